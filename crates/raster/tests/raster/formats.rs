//! Binary formats, against files that other libraries wrote.

use std::fs;

use approx::assert_abs_diff_eq;
use causalmarch_raster::{ErrorKind, Limits, Raster, RawLayout, ReadOptions, Unit};
use ndarray::{ArrayD, Axis};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::folder::{Folder, assert_refused, cells, sample};

const FILES: [(&str, &[usize]); 16] = [
    ("lzw.tif", &[18, 19]),
    ("packbits.tif", &[18, 19]),
    ("planar.tif", &[18, 19, 2]),
    ("big.tif", &[18, 19, 2]),
    ("scaled.tif", &[18, 19]),
    ("white.tif", &[18, 19]),
    ("point.tif", &[18, 19]),
    ("feet.tif", &[18, 19]),
    ("turned.tif", &[18, 19]),
    ("plain.tif", &[18, 19]),
    ("one.npz", &[18, 19]),
    ("two.npz", &[18, 19, 2]),
    ("qform.nii", &[18, 19, 2]),
    ("sform.nii.gz", &[18, 19, 2]),
    ("ibm.sgy", &[3, 19]),
    ("ieee.sgy", &[2, 3, 2]),
];

fn ramp(shape: &[usize]) -> ArrayD<f64> {
    ArrayD::from_shape_fn(shape, |index| {
        (0..shape.len()).map(|axis| [100, 1, 2000][axis] * index[axis]).sum::<usize>() as f64 - 50.0
    })
}

fn options(name: &str) -> ReadOptions {
    ReadOptions::default().with_array(if name == "one.npz" { "speed" } else { "volume" })
}

fn read(name: &str) -> Raster {
    Raster::read_with(sample(name), &options(name)).unwrap()
}

#[test]
fn every_encoding_gives_the_same_values() {
    for (name, shape) in FILES {
        assert_eq!(read(name).values(), ramp(shape), "{name}");
    }
}

#[test]
fn nodata_and_masks_have_no_value() {
    let mut expected = ramp(&[18, 19]);
    (expected[[0, 0]], expected[[1, 3]]) = (f64::NAN, f64::NAN);
    assert_eq!(cells(read("masked.tif").values()), cells(&expected));
}

#[test]
fn a_palette_leaves_the_classes_as_they_are() {
    assert_eq!(read("palette.tif").values(), ramp(&[18, 19]).mapv(|x| x.rem_euclid(256.0)));
}

#[test]
fn a_tile_that_was_never_written_has_no_value() {
    let mut expected = ramp(&[18, 19]);
    expected.slice_axis_mut(Axis(0), (16..).into()).fill(f64::NAN);
    assert_eq!(cells(read("sparse.tif").values()), cells(&expected));
}

#[test]
fn an_archive_that_is_altered_or_cut_is_refused() {
    let (folder, mut bytes) = (Folder::new(), fs::read(sample("one.npz")).unwrap());
    assert_refused(folder.read("cut.npz", &bytes[..500]), "truncated");
    bytes[500] ^= 1;
    assert_refused(folder.read("altered.npz", bytes), "checksum");
}

#[test]
fn a_band_or_an_array_can_be_chosen() {
    let band =
        |name, band| Raster::read_with(sample(name), &ReadOptions::default().with_band(band));
    for name in ["planar.tif", "big.tif"] {
        assert_eq!(band(name, 2).unwrap().values(), ramp(&[18, 19, 2]).index_axis(Axis(2), 1));
        assert_refused(band(name, 3), "from 1 to 2");
        assert_refused(read(name).frame::<3>(), "choose one");
    }
    assert_refused(Raster::read(sample("two.npz")), r#"["plane", "volume"]"#);
    assert_eq!(Raster::read(sample("one.npz")).unwrap().values(), ramp(&[18, 19]));
}

#[test]
fn nodes_lie_at_the_centres_of_pixels() {
    let position = |name| read(name).frame().unwrap().position([1.0, 2.0]);
    assert_eq!(position("lzw.tif"), [1075.0, 4970.0]);
    assert_eq!(position("point.tif"), [1075.0, 4970.0]);
    assert_eq!(position("plain.tif"), [2.0, 1.0]);
    assert_abs_diff_eq!(position("turned.tif")[..], [29.5, 21.0][..], epsilon = 1e-12);
    assert_refused(Raster::read(sample("sheared.tif")), "sheared");
    for name in ["qform.nii", "sform.nii.gz"] {
        let position = read(name).frame().unwrap().position([1.0, 2.0, 3.0]);
        assert_abs_diff_eq!(position[..], [6.0, 31.4, 25.2][..], epsilon = 1e-5);
    }
}

#[test]
fn units_are_those_of_the_file() {
    assert_eq!(read("lzw.tif").crs().to_string(), "EPSG:32632, in metres");
    assert_eq!(read("feet.tif").crs().unit(), Unit::Metres(1200.0 / 3937.0));
    assert_eq!(read("feet.tif").crs().vertical_metres(), Some(0.3048));
    assert_eq!(read("qform.nii").crs().unit(), Unit::Metres(0.001));
    assert_eq!(read("plain.tif").crs().unit(), Unit::Unstated);
}

#[test]
fn raw_files_must_fit_their_layout() {
    let folder = Folder::new();
    let path = folder.put("model.bin", [9, 0, 1, 0, 2, 0, 3, 255, 254]);
    let layout = RawLayout::new([2, 2], "int16be".parse().unwrap());
    let read = |layout| Raster::read_with(&path, &ReadOptions::default().with_raw(layout));
    assert_refused(read(layout.clone()), "takes 8 bytes, and the file has 9");
    let values = read(layout.with_offset(1).with_fortran_order(true)).unwrap().into_values();
    assert_eq!(cells(&values), [1.0, 3.0, 2.0, -2.0].map(Some));
    assert_refused(Raster::read(&path), "raw binary");
}

#[test]
fn every_format_obeys_the_limits() {
    let folder = Folder::new();
    image::GrayImage::new(4, 4).save(folder.path("a.png")).unwrap();
    let grid = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 1 1 1 1 1";
    let others = [
        folder.path("a.png"),
        folder.put("a.pgm", "P2 3 2 1 1 1 1 1 1 1"),
        folder.put("a.csv", "1,1,1\n1,1,1"),
        folder.put("a.asc", grid),
    ];
    for path in FILES.map(|(name, _)| sample(name)).into_iter().chain(others) {
        let options = options(path.file_name().unwrap().to_str().unwrap());
        let read = |limits| Raster::read_with(&path, &options.clone().with_limits(limits));
        assert_refused(read(Limits::default().with_nodes(5)), "limit of 5 nodes");
        assert_refused(read(Limits::default().with_bytes(40)), "memory limit");
    }
    assert!(Limits::default().check(&[401; 3], 200).is_ok());
    assert!(Limits::default().check(&[8193; 2], 200).is_ok());
}

#[test]
fn a_header_that_promises_too_much_is_refused() {
    let mut bytes = fs::read(sample("qform.nii")).unwrap();
    bytes[42..48].fill(0x7f);
    let error = Folder::new().read("huge.nii", bytes).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::ShortOfShape { .. }), "{error}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_truncated_file_is_refused_or_lost_nothing(file in 0..FILES.len(), end: prop::sample::Index) {
        let (name, shape) = FILES[file];
        let (folder, bytes) = (Folder::new(), fs::read(sample(name)).unwrap());
        let path = folder.put(name, &bytes[..end.index(bytes.len())]);
        if let Ok(raster) = Raster::read_with(path, &options(name)) {
            // SEG-Y does not count its traces, so a cut between two of them leaves a valid file.
            let kept = if name.ends_with("sgy") { raster.values().len() } else { usize::MAX };
            prop_assert!(raster.values().iter().eq(ramp(shape).iter().take(kept)), "{name}");
        }
    }

    #[test]
    fn an_altered_file_is_refused_or_within_the_limits(
        file in 0..FILES.len(),
        changes in prop::collection::vec((0..400_usize, prop_oneof![Just(0), Just(255), 0..20_u8, any::<u8>()]), 1..5),
        region in 0..3_usize,
    ) {
        let (name, _) = FILES[file];
        let (folder, mut bytes) = (Folder::new(), fs::read(sample(name)).unwrap());
        // Headers lie at the start, at the end, or after SEG-Y's page of text.
        let length = bytes.len();
        for (place, byte) in changes {
            bytes[([0, length.saturating_sub(400), 3200][region] + place) % length] = byte;
        }
        let options = options(name).with_limits(Limits::default().with_bytes(1 << 20));
        if let Ok(raster) = Raster::read_with(folder.put(name, bytes), &options) {
            prop_assert!(raster.values().len() <= 1 << 17);
        }
    }
}
