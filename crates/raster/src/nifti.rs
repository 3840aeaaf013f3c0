//! NIfTI-1 in a single file, as `nifti1.h` defines it.
//!
//! The first axis varies fastest. The frame is the sform if there is one, else the qform, else the
//! bare voxel sizes.
//!
//! The `nifti` crate, as of 0.18, would spare only the table of offsets below: it panics on a qform
//! whose `qfac` is 0, which the standard reads as 1, and writes only to a path that it opens itself.

use std::array::from_fn;
use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use ndarray::{ArrayD, IxDyn, ShapeBuilder};

use crate::field::Field;
use crate::header::Fields;
use crate::limits::{DEFLATE_EXPANSION, product};
use crate::placement::{Placement, resize};
use crate::{Crs, ErrorKind, Format, Raster, ReadOptions, SampleType, TensorOrder, Unit};

const HEADER: usize = 348;
// Where the header's fields lie.
const DIM: usize = 40;
const INTENT: usize = 68;
const DATATYPE: usize = 70;
const PIXDIM: usize = 76;
const VOX_OFFSET: usize = 108;
const SCALE: usize = 112;
const UNITS: usize = 123;
const QFORM_CODE: usize = 252;
const SFORM_CODE: usize = 254;
const QUATERNION: usize = 256;
const SFORM: usize = 280;
const MAGIC: usize = 344;

const SYMMETRIC_MATRIX: u64 = 1005;
const VECTOR: u16 = 1007;
/// The metres in units 1, 2 and 3.
const LENGTHS: [f64; 3] = [1.0, 1e-3, 1e-6];

pub(crate) fn read(
    file: &mut dyn Read,
    length: u64,
    gzip: bool,
    options: &ReadOptions,
) -> Result<Raster, ErrorKind> {
    if gzip {
        let most_bytes = length.saturating_mul(DEFLATE_EXPANSION);
        read_plain(&mut MultiGzDecoder::new(file), length, most_bytes, options)
    } else {
        read_plain(file, length, length, options)
    }
}

fn read_plain(
    file: &mut dyn Read,
    length: u64,
    most_bytes: u64,
    options: &ReadOptions,
) -> Result<Raster, ErrorKind> {
    let failed = |cause| ErrorKind::reading(Format::Nifti, cause);
    let mut bytes = [0; HEADER];
    file.read_exact(&mut bytes).map_err(failed)?;
    let header = Fields { bytes: &bytes, big_endian: bytes[0] == 0 };
    match &bytes[MAGIC..] {
        b"n+1\0" if header.at(0, 4) == HEADER as u64 => {}
        b"ni1\0" => return Err(unsupported("a separate .img file")),
        _ if &bytes[4..7] == b"n+2" => return Err(unsupported("a version 2 header")),
        _ => return Err(ErrorKind::UnknownFormat),
    }
    let sample = sample_type(header)?;
    let (mut shape, placement) = grid(header)?;
    let [offset] = floats(header, VOX_OFFSET);
    if !(offset >= 0.0 && offset <= most_bytes as f64) {
        return Err(ErrorKind::Truncated { format: Format::Nifti });
    }
    // The specification takes any smaller offset to mean 352.
    let offset = (offset as u64).max(HEADER as u64 + 4);
    let capacity = most_bytes.saturating_sub(offset) / sample.size as u64;
    if product(&shape) > capacity {
        return Err(ErrorKind::ShortOfShape { shape, bytes: length });
    }
    let (mut before, all) = (0, product(&shape) * sample.size as u64);
    options.limits.check_bytes(all.saturating_add(offset))?;
    if let (Some(band), &[bands]) = (options.band, &shape[placement.axes..]) {
        if !(1..=bands).contains(&band) {
            return Err(ErrorKind::Band { band, bands });
        }
        shape.pop();
        before = all / bands as u64 * (band as u64 - 1);
    }
    let (mut values, count) = options.limits.reserve(&shape, length, capacity)?;
    let skip = |file: &mut dyn Read, bytes| {
        io::copy(&mut file.take(bytes), &mut io::sink()).map_err(failed)
    };
    skip(file, offset - HEADER as u64 + before)?;
    sample.read(file, count, &mut values).map_err(failed)?;
    // Reading past the end verifies gzip's checksum.
    skip(file, all - before - (count * sample.size) as u64 + 1)?;

    let [slope, intercept] = floats(header, SCALE);
    if slope.is_finite() && slope != 0.0 {
        let intercept = if intercept.is_finite() { intercept } else { 0.0 };
        values.iter_mut().for_each(|value| *value = *value * slope + intercept);
    }
    let values =
        ArrayD::from_shape_vec(IxDyn(&shape).f(), values).expect("every voxel has been read");
    let unit = LENGTHS.get(usize::from(bytes[UNITS] & 7).wrapping_sub(1));
    let space = [SFORM_CODE, QFORM_CODE]
        .map(|at| header.at(at, 2) as u16)
        .into_iter()
        .find(|&code| code > 0);
    Ok(Raster {
        placement: Some(placement),
        crs: Crs {
            unit: unit.copied().map_or(Unit::Unstated, Unit::Metres),
            nifti_space: space,
            ..Crs::default()
        },
        tensor_order: (header.at(INTENT, 2) == SYMMETRIC_MATRIX).then_some(TensorOrder::Lower),
        ..Raster::new(Format::Nifti, values)
    })
}

fn unsupported(feature: &str) -> ErrorKind {
    ErrorKind::unsupported(
        Format::Nifti,
        feature,
        "save it as NIfTI-1 of real numbers in one .nii file",
    )
}

fn floats<const N: usize>(header: Fields, offset: usize) -> [f64; N] {
    from_fn(|k| f32::from_bits(header.at(offset + 4 * k, 4) as u32).into())
}

fn sample_type(header: Fields) -> Result<SampleType, ErrorKind> {
    let (kind, size) = match header.at(DATATYPE, 2) {
        2 => ('u', 1),
        4 => ('i', 2),
        8 => ('i', 4),
        16 => ('f', 4),
        64 => ('f', 8),
        256 => ('i', 1),
        512 => ('u', 2),
        768 => ('u', 4),
        1024 => ('i', 8),
        1280 => ('u', 8),
        code => return Err(unsupported(&format!("datatype {code}"))),
    };
    Ok(SampleType::new(kind, size, header.big_endian).expect("these types exist"))
}

/// The shape, without axes of length 1 beyond the grid's, and where the grid lies.
fn grid(header: Fields) -> Result<(Vec<usize>, Placement), ErrorKind> {
    let dim: [i16; 8] = from_fn(|k| header.at(DIM + 2 * k, 2) as i16);
    let lengths = dim
        .get(1..=dim[0].max(0) as usize)
        .filter(|dim| !dim.is_empty() && dim.iter().all(|&n| n > 0));
    let lengths =
        lengths.ok_or_else(|| ErrorKind::damaged(Format::Nifti, "its dimensions are invalid"))?;
    let length = |axis| lengths.get(axis).map_or(1, |&length: &i16| length as usize);
    let (steps, origin) = affine(header);
    let has_plane_vectors = length(2) == 1 && length(3) == 1 && length(4) == 2;
    let is_plane =
        (lengths.len() <= 2 || has_plane_vectors) && steps[0][2] == 0.0 && steps[1][2] == 0.0;
    let placement = if is_plane {
        Placement::new::<2>(from_fn(|axis| resize(&steps[axis])), resize(&origin))
    } else {
        Placement::new(steps, origin)
    }?;
    let components = (3..7).map(length).filter(|&length| length > 1);
    Ok(((0..placement.axes).map(length).chain(components).collect(), placement))
}

/// The step along each array axis, and the first voxel's centre.
fn affine(header: Fields) -> ([[f64; 3]; 3], [f64; 3]) {
    if header.at(SFORM_CODE, 2) > 0 {
        let rows: [[f64; 4]; 3] = from_fn(|k| floats(header, SFORM + 16 * k));
        return (from_fn(|axis| rows.map(|row| row[axis])), rows.map(|row| row[3]));
    }
    let [handedness, sizes @ ..] = floats::<4>(header, PIXDIM);
    let mut sizes = sizes.map(|size| if size == 0.0 { 1.0 } else { size.abs() });
    let has_qform = header.at(QFORM_CODE, 2) > 0;
    let [b, c, d, origin @ ..] = if has_qform { floats(header, QUATERNION) } else { [0.0; 6] };
    if has_qform && handedness < 0.0 {
        sizes[2] = -sizes[2];
    }
    // In single precision, a half turn leaves a remainder whose root would tilt the grid.
    let squared = b * b + c * c + d * d;
    let a = if 1.0 - squared < 1e-7 { 0.0 } else { (1.0 - squared).sqrt() };
    let columns = [
        [a * a + b * b - c * c - d * d, 2.0 * (b * c + a * d), 2.0 * (b * d - a * c)],
        [2.0 * (b * c - a * d), a * a + c * c - b * b - d * d, 2.0 * (c * d + a * b)],
        [2.0 * (b * d + a * c), 2.0 * (c * d - a * b), a * a + d * d - b * b - c * c],
    ];
    (from_fn(|axis| columns[axis].map(|x| x * sizes[axis] / (a * a + squared))), origin)
}

pub(crate) fn write(field: &Field, gzip: bool, file: &mut dyn Write) -> io::Result<()> {
    if gzip {
        let mut encoder = GzEncoder::new(file, Compression::fast());
        write(field, false, &mut encoder)?;
        return encoder.try_finish();
    }
    let mut header = [0; HEADER + 4];
    let mut put =
        |offset: usize, bytes: &[u8]| header[offset..][..bytes.len()].copy_from_slice(bytes);
    let shorts = |values: &[u16]| values.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>();
    let floats =
        |values: &[f64]| values.iter().flat_map(|&x| (x as f32).to_le_bytes()).collect::<Vec<_>>();

    let ([l, m, n], components) =
        (field.shape().map(|length| length as u16), field.components() as u16);
    let (rank, intent) = if components > 1 { (5, VECTOR) } else { (field.axes as u16, 0) };
    let ([dx, dy, dz], steps) = (field.spacing, field.steps());
    let unit = LENGTHS.iter().position(|&size| field.crs.unit == Unit::Metres(size));
    put(0, &(HEADER as u32).to_le_bytes());
    put(DIM, &shorts(&[rank, l, m, n, 1, components, 1, 1]));
    put(INTENT, &shorts(&[intent]));
    put(DATATYPE, &shorts(if field.are_labels { &[8, 32] } else { &[64, 64] }));
    put(PIXDIM, &floats(&[1.0, dx, dy, dz, 1.0, 1.0, 1.0, 1.0]));
    put(VOX_OFFSET, &floats(&[HEADER as f64 + 4.0]));
    put(SCALE, &floats(&[1.0, 0.0]));
    put(UNITS, &[unit.map_or(0, |k| k as u8 + 1)]);
    put(SFORM_CODE, &shorts(&[field.crs.nifti_space.unwrap_or(2)]));
    for k in 0..3 {
        put(SFORM + 16 * k, &floats(&[steps[0][k], steps[1][k], steps[2][k], field.origin[k]]));
    }
    put(MAGIC, b"n+1\0");
    file.write_all(&header)?;
    field.write_binary(file, field.values.t())
}
