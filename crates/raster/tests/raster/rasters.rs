//! Reading and writing rasters, against bytes laid out here from each format's definition.

use std::fs;
use std::io::{self, Cursor};

use causalmarch_raster::{Error, ErrorKind, Raster, check_output, write_array, write_whole};
use image::{DynamicImage, GrayImage, ImageBuffer, ImageFormat, Luma, RgbaImage};
use ndarray::{ArrayD, array};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn read(bytes: &[u8]) -> Result<ArrayD<f64>, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    Raster::read(&file).map(Raster::into_values)
}

fn npy(descriptor: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descriptor}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

fn encode(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn samples() -> [Vec<u8>; 5] {
    let ramp = || GrayImage::from_fn(24, 16, |x, y| Luma([(7 * x + 3 * y) as u8]));
    [
        npy("<i2", "False", "2, 2", &[1; 8]),
        b"P5 2 2 255\n\x01\x02\x03\x04".to_vec(),
        b"P2 2 2 9 1 2 3 4".to_vec(),
        encode(ramp(), ImageFormat::Jpeg),
        encode(ramp(), ImageFormat::Png),
    ]
}

#[test]
fn every_real_dtype_reads_in_both_byte_orders() {
    let mut cases: Vec<(&str, Vec<u8>, f64)> = vec![
        ("b1", vec![1], 1.0),
        ("i1", vec![0xfe], -2.0),
        ("u1", vec![0xfe], 254.0),
        ("i2", (-300_i16).to_le_bytes().into(), -300.0),
        ("u2", 65000_u16.to_le_bytes().into(), 65000.0),
        ("i4", (-70000_i32).to_le_bytes().into(), -70000.0),
        ("u4", 4_000_000_000_u32.to_le_bytes().into(), 4e9),
        ("i8", (-5_000_000_000_i64).to_le_bytes().into(), -5e9),
        ("u8", 10_u64.pow(19).to_le_bytes().into(), 1e19),
        ("f2", vec![0x00, 0xbe], -1.5),
        ("f4", 0.375_f32.to_le_bytes().into(), 0.375),
        ("f8", 0.1_f64.to_le_bytes().into(), 0.1),
    ];
    if cfg!(target_arch = "x86_64") {
        cases.push(("f16", 0xc000_c000_0000_0000_0000_u128.to_le_bytes().into(), -3.0));
    }
    for (code, mut bytes, value) in cases {
        for order in ['<', '>'] {
            // More values than one block of the reader holds.
            let file = npy(&format!("{order}{code}"), "False", "100, 90", &bytes.repeat(9000));
            assert_eq!(read(&file).unwrap(), ArrayD::from_elem(vec![100, 90], value), "{code}");
            bytes.reverse();
        }
    }
}

#[test]
fn both_layouts_read() {
    let expected = array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]].into_dyn();
    assert_eq!(read(&npy("|u1", "False", "2, 3", &[1, 2, 3, 4, 5, 6])).unwrap(), expected);
    assert_eq!(read(&npy("|u1", "True", "2, 3", &[1, 4, 2, 5, 3, 6])).unwrap(), expected);
}

#[test]
fn other_dtypes_are_refused() {
    for descriptor in ["<c16", "|O", "<U3", "<M8[s]", ""] {
        let error = read(&npy(descriptor, "False", "1, 1", &[0; 16])).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Dtype { .. }), "{error}");
    }
}

#[test]
fn headers_that_promise_too_much_are_refused() {
    let mut jpeg = samples()[3].clone();
    let frame = jpeg.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap();
    jpeg[frame + 5..frame + 9].fill(0x30);
    for file in [
        npy("<f8", "False", "1000000, 1000000", &[0; 8]),
        npy("<f8", "False", "4294967296, 4294967296, 16", &[]),
        b"P5 1000000 1000000 255\n0".to_vec(),
        b"P2 1000000 1000000 255\n0".to_vec(),
        jpeg,
    ] {
        let error = read(&file).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::ShortOfShape { .. }), "{error}");
    }
    let error = read(b"\x93NUMPY\x02\x00\xff\xff\xff\xff{").unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Truncated { .. }), "{error}");
}

#[test]
fn headers_that_promise_too_little_are_refused() {
    for file in [&npy("<f4", "False", "1, 1", &[0; 8])[..], b"P2 1 1 9 1 2", b"P5 1 1 255\nab"] {
        assert!(matches!(read(file).unwrap_err().kind(), ErrorKind::BeyondShape { .. }));
    }
}

#[test]
fn a_cut_file_never_gives_other_values() {
    for whole in samples() {
        let values = read(&whole).unwrap();
        for end in 0..whole.len() {
            // A PNG's pixels are complete before its last chunk.
            assert!(read(&whole[..end]).ok().is_none_or(|cut| cut == values), "cut at {end}");
        }
        assert!(read(&whole[..whole.len() / 2]).is_err());
    }
}

#[test]
fn a_grey_map_is_scaled_by_its_own_maximum() {
    let expected = array![[0.1, 1.0, 0.0]].into_dyn();
    assert_eq!(read(b"P2\n# made here\n3 1\n10\n1 10 # row\n0\n").unwrap(), expected);
    assert_eq!(read(b"\xef\xbb\xbfP2\r\n3 1\r\n10\r\n1 10 0\r\n").unwrap(), expected);
    assert_eq!(read(b"P5 3 1 100\n\x0a\x64\x00").unwrap(), expected);
    assert_eq!(read(b"P5 3 1 1000\n\x00\x64\x03\xe8\x00\x00").unwrap(), expected);
    assert!(read(b"P2 1 1 10 11").unwrap_err().to_string().contains("exceeds"));
}

#[test]
fn pictures_give_grey_levels_and_no_data_where_transparent() {
    let pixels = vec![51, 51, 51, 255, 255, 0, 0, 1, 255, 255, 255, 0];
    let levels =
        read(&encode(RgbaImage::from_raw(3, 1, pixels).unwrap(), ImageFormat::Png)).unwrap();
    assert_eq!((levels.shape(), levels[[0, 0]], levels[[0, 1]]), (&[1, 3][..], 0.2, 0.299));
    assert!(levels[[0, 2]].is_nan());

    let deep = ImageBuffer::from_pixel(1, 1, Luma([1_u16]));
    assert_eq!(read(&encode(deep, ImageFormat::Png)).unwrap()[[0, 0]], 1.0 / 65535.0);
}

#[test]
fn a_photograph_is_turned_upright() {
    let jpeg = &samples()[3];
    // Exif orientation 6: turn clockwise by a quarter.
    let exif =
        b"\xff\xe1\0\x22Exif\0\0MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let upright = read(&[&jpeg[..2], exif, &jpeg[2..]].concat()).unwrap();
    assert_eq!(upright.shape(), [24, 16]);
    assert_eq!(upright[[23, 0]], read(jpeg).unwrap()[[15, 23]]);
}

#[test]
fn a_failed_write_leaves_the_earlier_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("times.npy");
    let times = array![[0.0, 1.5], [f64::INFINITY, 2.0]];
    check_output(&path).unwrap();
    assert!(!path.exists());
    write_array(&path, &times.t()).unwrap();
    let failed = write_whole(&path, |file| {
        file.write_all(&[0; 100_000])?;
        Err(io::ErrorKind::StorageFull.into())
    });
    assert!(matches!(failed.unwrap_err().kind(), ErrorKind::Write(_)));
    assert_eq!(Raster::read(&path).unwrap().into_values(), times.t().into_dyn());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
#[ignore = "needs the folder named by CAUSALMARCH_DATA"]
fn every_pngsuite_picture_loads() {
    let folder = std::path::PathBuf::from(std::env::var_os("CAUSALMARCH_DATA").unwrap());
    let mut count = 0;
    for entry in fs::read_dir(folder.join("pngsuite")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|ending| ending == "png") {
            let levels = Raster::read(&path).unwrap().into_values();
            assert!(levels.iter().all(|level| level.is_nan() || (0.0..=1.0).contains(level)));
            // The suite's names begin with "tb" where the background is transparent.
            let name = path.file_name().unwrap().to_string_lossy();
            assert!(!name.starts_with("tb") || levels[[0, 0]].is_nan(), "{name}");
            count += 1;
        }
    }
    assert_eq!(count, 70);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn an_altered_file_gives_an_error_or_bounded_values(
        sample in 0..5_usize,
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
    ) {
        let mut bytes = samples()[sample].clone();
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        if let Ok(values) = read(&bytes) {
            prop_assert!(sample == 0 || values.iter().all(|level| (0.0..=1.0).contains(level)));
        }
    }
}
