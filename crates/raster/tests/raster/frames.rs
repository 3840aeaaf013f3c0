//! A change of frame keeps lengths, costs and directions.

use approx::assert_abs_diff_eq;
use causalmarch_raster::{Frame, Raster, write_array};
use ndarray::{ArrayD, ShapeBuilder, array};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn raster(values: ArrayD<f64>) -> Raster {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("field.npy");
    write_array(&path, &values).unwrap();
    Raster::read(&path).unwrap()
}

#[test]
fn a_picture_has_x_along_its_rows() {
    let frame = Frame::picture().unwrap().with_spacing([2.0, 5.0]).with_origin([100.0, 10.0]);
    assert_eq!(frame.axis_spacing(), [5.0, 2.0]);
    assert_eq!(frame.axis_origin(), [10.0, 100.0]);
    assert_eq!(frame.position([1.0, 3.0]), [106.0, 15.0]);
    assert_eq!(frame.offset_to_axes([2, -1]), [-1, 2]);
    assert_eq!(frame.turn_to_axes(30.0), -30.0);
    assert_eq!(frame.to_axes([f64::INFINITY, 1.0]), [1.0, f64::INFINITY]);
    assert!(Frame::<3>::picture().is_none());
}

#[test]
fn a_north_up_map_counts_rows_southward() {
    let frame = Frame::world([[0.0, -30.0], [20.0, 0.0]]).unwrap().with_origin([500.0, 900.0]);
    assert_eq!(frame.axis_spacing(), [30.0, 20.0]);
    assert_eq!(frame.index([540.0, 870.0]), [1.0, 2.0]);
    assert_eq!(frame.offset_to_axes([0, 1]), [-1, 0]);
    assert_eq!(frame.to_axes([0.0, 1.0]), [-1.0, 0.0]);
}

#[test]
fn sheared_and_flat_grids_have_no_frame() {
    assert!(Frame::world([[1.0, 0.0], [0.1, 1.0]]).is_none());
    assert!(Frame::world([[1.0, 0.0], [0.0, 0.0]]).is_none());
}

#[test]
fn fields_change_their_components_and_keep_their_nodes() {
    let frame = Frame::<2>::picture().unwrap();
    let vectors = raster(array![[[1.0, 2.0], [3.0, 4.0]]].into_dyn()).into_vectors(&frame);
    assert_eq!(vectors.unwrap(), array![[[2.0, 1.0], [4.0, 3.0]]].into_dyn());

    let full = ArrayD::from_shape_vec(vec![1, 1, 2, 2].f(), vec![1.0, 2.0, 2.0, 9.0]).unwrap();
    let full = raster(full).into_tensors(&frame);
    assert_eq!(full.unwrap(), array![[[[9.0, 2.0], [2.0, 1.0]]]].into_dyn());

    let cycled = Frame::world([[0.0, 1.0, 0.0], [0.0, 0.0, -1.0], [1.0, 0.0, 0.0]]).unwrap();
    let packed = raster(array![[[[11.0, 12.0, 13.0, 22.0, 23.0, 33.0]]]].into_dyn());
    let expected = array![[[[22.0, -23.0, 12.0, 33.0, -13.0, 11.0]]]].into_dyn();
    assert_eq!(packed.into_tensors(&cycled).unwrap(), expected);

    assert!(raster(ArrayD::zeros(vec![4, 4, 3])).into_vectors(&frame).is_err());
    assert!(raster(ArrayD::zeros(vec![4, 4, 2])).into_tensors(&frame).is_err());
    assert!(raster(ArrayD::zeros(vec![0, 4, 3])).into_tensors(&frame).unwrap().is_empty());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn an_oblique_frame_keeps_geometry(
        tilt in -3.2..3.2_f64,
        mirrored: bool,
        degrees in -180.0..180.0_f64,
        index in [0.0..50.0, 0.0..50.0],
        offset in [-5..5, -5..5],
    ) {
        let (sin, cos) = tilt.sin_cos();
        let second = if mirrored { -3.0 } else { 3.0 };
        let frame = Frame::world([[2.0 * cos, 2.0 * sin], [-second * sin, second * cos]]).unwrap();
        let frame = frame.with_origin([7.0, -4.0]);

        let (point, origin) = (frame.position(index), frame.axis_origin());
        let on_grid = [origin[0] + 2.0 * index[0], origin[1] + 3.0 * index[1]];
        assert_abs_diff_eq!(frame.to_axes(point)[..], on_grid[..], epsilon = 1e-12);
        assert_abs_diff_eq!(frame.index(point)[..], index[..], epsilon = 1e-12);
        prop_assert_eq!(frame.offset_to_user(frame.offset_to_axes(offset)), offset);

        let unit = |degrees: f64| [degrees.to_radians().cos(), degrees.to_radians().sin()];
        let [x, y] = frame.to_axes([1.0, 0.0]);
        let (v, turned) = (unit(degrees), unit(y.atan2(x).to_degrees() + frame.turn_to_axes(degrees)));
        assert_abs_diff_eq!(frame.to_axes(v)[..], turned[..], epsilon = 1e-12);

        let cost = |m: [[f64; 2]; 2], [x, y]: [f64; 2]| {
            m[0][0] * x * x + (m[0][1] + m[1][0]) * x * y + m[1][1] * y * y
        };
        let metric = [[2.0, 0.7], [0.7, 5.0]];
        let in_axes = cost(frame.tensor_to_axes(metric), turned);
        assert_abs_diff_eq!(in_axes, cost(metric, v), epsilon = 1e-12);
    }
}
