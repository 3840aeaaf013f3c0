//! Results written on their grid, in the format that the name's ending asks for.

use std::io::{self, Write};
use std::path::Path;

use ndarray::{ArrayRef, ArrayViewD, Dimension};

use crate::output::write_seekable;
use crate::placement::resize;
use crate::{Convention, Crs, Error, ErrorKind, Frame};
use crate::{check_output, write_array, write_integers, write_whole};

/// Writes `values` on the grid that `frame` places in `crs`. An axis after the first `D` holds
/// components, which are written as given.
///
/// | ending | holds | a value that is not finite becomes |
/// |---|---|---|
/// | `.npy` | anything, with no frame | itself |
/// | `.csv` | 2D numbers, with no frame | `inf` or `NaN` |
/// | `.tif`, `.tiff` | 2D, a band for each component | NaN, declared as nodata |
/// | `.asc` | 2D numbers, north up; the system goes in a `.prj` | -9999, or lower if values come near it |
/// | `.nii`, `.nii.gz` | 2D or 3D | NaN |
/// | `.vti` | 2D or 3D | NaN |
///
/// # Errors
/// The ending is unknown, its format cannot hold this grid, or the write fails; an earlier file of
/// that name is then untouched.
pub fn write_field<const D: usize>(
    path: impl AsRef<Path>,
    values: &ArrayRef<f64, impl Dimension>,
    frame: &Frame<D>,
    crs: &Crs,
) -> Result<(), Error> {
    let path = path.as_ref();
    match Target::of(path, values.shape(), frame)? {
        Target::Npy => write_array(path, values),
        target => Field::new(values.view().into_dyn(), false, frame, crs).write(path, target),
    }
}

/// Writes integers as [`write_field`] writes numbers. -1, for no label, is declared as nodata.
///
/// # Errors
/// As for [`write_field`].
pub fn write_labels<const D: usize>(
    path: impl AsRef<Path>,
    labels: &ArrayRef<i32, impl Dimension>,
    frame: &Frame<D>,
    crs: &Crs,
) -> Result<(), Error> {
    let path = path.as_ref();
    match Target::of(path, labels.shape(), frame)? {
        Target::Npy => write_integers(path, labels),
        target => Field::new(labels.mapv(f64::from).view().into_dyn(), true, frame, crs)
            .write(path, target),
    }
}

/// Checks, before the work is done, that [`write_field`] could write an array of `shape`.
///
/// # Errors
/// As for [`write_field`].
pub fn check_field_output<const D: usize>(
    path: impl AsRef<Path>,
    shape: &[usize],
    frame: &Frame<D>,
) -> Result<(), Error> {
    Target::of(path.as_ref(), shape, frame)?;
    check_output(path)
}

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Npy,
    Csv,
    Tiff,
    Ascii,
    Nifti { gzip: bool },
    Vti,
}

impl Target {
    fn of<const D: usize>(path: &Path, shape: &[usize], frame: &Frame<D>) -> Result<Self, Error> {
        let name = path.to_string_lossy().to_lowercase();
        let target = match name.rsplit_once('.').map_or("", |(_, ending)| ending) {
            "npy" => return Ok(Self::Npy),
            "csv" => Self::Csv,
            "tif" | "tiff" => Self::Tiff,
            "asc" => Self::Ascii,
            "nii" => Self::Nifti { gzip: false },
            "gz" if name.ends_with(".nii.gz") => Self::Nifti { gzip: true },
            "vti" => Self::Vti,
            _ => return Err(Error::new(path, ErrorKind::UnknownFieldFormat)),
        };
        let is_turned = || {
            let [down, across] = [0, 1].map(|axis| frame.axis_directions()[axis]);
            frame.convention() == Convention::World && (down[1] > -1.0 || across[0] < 1.0)
        };
        let (what, instead) = match target {
            _ if !(2..=3).contains(&D)
                || !(D..=D + 1).contains(&shape.len())
                || shape.contains(&0) =>
            {
                ("an array of this shape", ".npy")
            }
            Self::Csv | Self::Tiff | Self::Ascii if D == 3 => ("a volume", ".nii, .vti or .npy"),
            Self::Csv | Self::Ascii if shape.len() > D => ("vectors", ".tif, .vti or .npy"),
            Self::Ascii if is_turned() => ("a map that is not north up", ".tif"),
            Self::Tiff if shape.get(2) > Some(&65535) => ("so many bands", ".npy"),
            Self::Nifti { .. } if shape.iter().any(|&length| length > 32767) => {
                ("an axis of more than 32767 nodes", ".vti or .npy")
            }
            _ => return Ok(target),
        };
        Err(Error::new(path, ErrorKind::CannotHold { what, instead }))
    }
}

/// What every writer is given. A plane is padded with a unit third axis.
pub(crate) struct Field<'a> {
    pub(crate) values: ArrayViewD<'a, f64>,
    pub(crate) are_labels: bool,
    pub(crate) axes: usize,
    pub(crate) convention: Convention,
    pub(crate) directions: [[f64; 3]; 3],
    pub(crate) spacing: [f64; 3],
    pub(crate) origin: [f64; 3],
    pub(crate) crs: &'a Crs,
}

impl<'a> Field<'a> {
    pub(crate) fn new<const D: usize>(
        values: ArrayViewD<'a, f64>,
        are_labels: bool,
        frame: &Frame<D>,
        crs: &'a Crs,
    ) -> Self {
        let (mut directions, mut spacing) = ([[0.0, 0.0, 1.0]; 3], [1.0; 3]);
        for axis in 0..D {
            directions[axis] = resize(&frame.axis_directions()[axis]);
            spacing[axis] = frame.axis_spacing()[axis];
        }
        let (convention, origin) = (frame.convention(), resize(&frame.position([0.0; D])));
        Self { values, are_labels, axes: D, convention, directions, spacing, origin, crs }
    }

    fn write(&self, path: &Path, target: Target) -> Result<(), Error> {
        write_seekable(path, |file| match target {
            Target::Npy => unreachable!("an array is written with no frame"),
            Target::Csv => self.write_rows(file, ",", None),
            Target::Tiff => crate::tiff::write(self, file),
            Target::Ascii => crate::ascii::write(self, file),
            Target::Nifti { gzip } => crate::nifti::write(self, gzip, file),
            Target::Vti => crate::vti::write(self, file),
        })?;
        match self.crs.to_wkt().filter(|_| target == Target::Ascii) {
            Some(wkt) => write_whole(path.with_extension("prj"), |file| writeln!(file, "{wkt}")),
            None => Ok(()),
        }
    }

    /// The move for one step along each array axis.
    pub(crate) fn steps(&self) -> [[f64; 3]; 3] {
        [0, 1, 2].map(|axis| self.directions[axis].map(|x| x * self.spacing[axis]))
    }

    pub(crate) fn shape(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| if axis < self.axes { self.values.shape()[axis] } else { 1 })
    }

    pub(crate) fn components(&self) -> usize {
        self.values.shape().get(self.axes).copied().unwrap_or(1)
    }

    /// The bytes that one value takes.
    pub(crate) fn size(&self) -> usize {
        if self.are_labels { 4 } else { 8 }
    }

    /// Writes `values` as little-endian `i32` or `f64`, with the last axis fastest.
    pub(crate) fn write_binary(
        &self,
        file: &mut dyn Write,
        values: ArrayViewD<f64>,
    ) -> io::Result<()> {
        let mut block = Vec::new();
        for &value in &values {
            if self.are_labels {
                block.extend((value as i32).to_le_bytes());
            } else {
                block.extend(finite_or_nan(value).to_le_bytes());
            }
            if block.len() >= 1 << 16 {
                file.write_all(&block)?;
                block.clear();
            }
        }
        file.write_all(&block)
    }

    /// Writes a line for each row, in digits that read back exactly.
    pub(crate) fn write_rows(
        &self,
        file: &mut dyn Write,
        separator: &str,
        nodata: Option<f64>,
    ) -> io::Result<()> {
        for row in self.values.rows() {
            for (k, &value) in row.iter().enumerate() {
                let separator = if k == 0 { "" } else { separator };
                match nodata {
                    Some(nodata) if !value.is_finite() => write!(file, "{separator}{nodata}"),
                    _ if self.are_labels => write!(file, "{separator}{value}"),
                    _ => write!(file, "{separator}{value:?}"),
                }?;
            }
            writeln!(file)?;
        }
        Ok(())
    }
}

/// A value as binary formats hold it: where nothing arrived, there is no data.
pub(crate) fn finite_or_nan(value: f64) -> f64 {
    if value.is_finite() { value } else { f64::NAN }
}
