//! What is written reads back with its values, its frame and its reference system.

use std::fs;

use causalmarch_raster::{
    Crs, Frame, Line, Raster, check_field_output, write_csv, write_field, write_geojson,
    write_labels,
};
use ndarray::{Array, array};
use serde_json::{Value, json};

use crate::folder::{Folder, assert_refused, cells, sample};

fn round_trip<const D: usize>(input: &str, output: &str) -> (Raster, Raster) {
    let (folder, input) = (Folder::new(), Raster::read(sample(input)).unwrap());
    let (path, frame) = (folder.path(output), input.frame::<D>().unwrap());
    let mut values = input.values() / 7.0;
    // Signed distances may take the usual nodata as a value.
    values.iter_mut().zip([f64::INFINITY, -9999.0, 0.0]).for_each(|(slot, value)| *slot = value);
    write_field(&path, &values, &frame, input.crs()).unwrap();
    let copy = Raster::read(&path).unwrap();
    *values.first_mut().unwrap() = f64::NAN;
    assert_eq!(cells(copy.values()), cells(&values), "{output}");
    copy.check_same_grid(&input, D).unwrap();
    assert_eq!(copy.frame::<D>().unwrap().convention(), frame.convention());

    let labels = input.values().mapv(|value| value.max(-1.0) as i32);
    write_labels(&path, &labels, &frame, input.crs()).unwrap();
    let none = if output.to_lowercase().contains("nii") { -1.0 } else { f64::NAN };
    let expected = labels.mapv(|label| if label < 0 { none } else { label.into() });
    assert_eq!(cells(Raster::read(&path).unwrap().values()), cells(&expected), "{output}");
    (input, copy)
}

#[test]
fn results_keep_their_place() {
    let maps = ["point.tif", "feet.tif", "turned.tif", "plain.tif", "planar.tif"];
    let planes = maps.map(|name| round_trip::<2>(name, "a.tif"));
    let others = [round_trip::<2>("lzw.tif", "a.asc"), round_trip::<3>("qform.nii", "a.NII.gz")];
    for (input, copy) in planes.iter().chain(&others) {
        assert_eq!(copy.crs().to_string(), input.crs().to_string());
        assert_eq!(copy.crs().vertical_metres(), input.crs().vertical_metres());
    }
    round_trip::<2>("planar.tif", "a.nii");
}

#[test]
fn a_format_that_cannot_hold_the_grid_is_refused_beforehand() {
    let (folder, plane) = (Folder::new(), Frame::<2>::array());
    let turned = Frame::world([[1.0, 1.0], [1.0, -1.0]]).unwrap();
    assert_refused(
        check_field_output(folder.path("a.tif"), &[2; 3], &Frame::<3>::array()),
        "a volume",
    );
    assert_refused(check_field_output(folder.path("a.asc"), &[2; 3], &plane), "vectors");
    assert_refused(check_field_output(folder.path("a.asc"), &[2; 2], &turned), "north up");
    assert_refused(check_field_output(folder.path("a.nii"), &[2, 40_000], &plane), "32767");
    assert_refused(check_field_output(folder.path("a.doc"), &[2; 2], &plane), ".vti");
}

#[test]
fn vtk_runs_through_components_and_then_the_first_axis() {
    let folder = Folder::new();
    let labels = array![[[1, 2], [5, 6]], [[3, 4], [7, 8]]];
    write_labels(folder.path("a.vti"), &labels, &Frame::<2>::array(), &Crs::default()).unwrap();
    let expected: Vec<_> = [32, 0].into_iter().chain(1..=8).flat_map(i32::to_le_bytes).collect();
    assert!(fs::read(folder.path("a.vti")).unwrap().windows(40).any(|bytes| bytes == expected));
}

#[test]
fn a_matrix_reads_back_exactly() {
    let (folder, values) =
        (Folder::new(), Array::from_shape_fn([2, 4], |(i, j)| j as f64 / (1 + 2 * i) as f64));
    write_field(folder.path("a.csv"), &values, &Frame::<2>::array(), &Crs::default()).unwrap();
    assert_eq!(Raster::read(folder.path("a.csv")).unwrap().values(), values.view().into_dyn());
    write_csv(folder.path("b.csv"), &array![[0.1, f64::INFINITY], [2.0, 1e-9]].t()).unwrap();
    assert_eq!(fs::read_to_string(folder.path("b.csv")).unwrap(), "0.1,2.0\ninf,1e-9\n");
}

#[test]
fn names_stay_text() {
    let (folder, name) = (Folder::new(), "=A1,\"x\"\n");
    let line = Line::new([[1.0, 2.0]]).with_text("name", name).with_number("time", f64::INFINITY);
    let map = Raster::read(sample("lzw.tif")).unwrap();
    write_geojson(folder.path("a.json"), &[line, Line::new([])], map.crs()).unwrap();
    let written: Value = serde_json::from_slice(&fs::read(folder.path("a.json")).unwrap()).unwrap();
    assert_eq!(written["crs"]["properties"]["name"], "urn:ogc:def:crs:EPSG::32632");
    assert_eq!(written["features"][0]["properties"], json!({"name": name, "time": null}));
    assert_eq!(written["features"][0]["geometry"]["coordinates"], json!([[1.0, 2.0], [1.0, 2.0]]));
}
