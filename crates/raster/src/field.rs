//! A result on its grid, as the writer of each format is given it.

use std::io::{self, Write};

use ndarray::ArrayViewD;

use crate::placement::resize;
use crate::{Convention, Crs, Frame};

/// A plane is padded with a unit third axis.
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
