//! The user's coordinates, and how they relate to array axes.
//!
//! The node at `index` lies at `origin + Q (index * spacing)`, where column k of the orthogonal
//! matrix Q is the direction of array axis k. Q is the identity for an array, a swap for a picture,
//! a swap and a flip for a north-up map, and a rotation for an oblique scan. Multiplying by Q'
//! gives *axis coordinates*, in which the grid is simply `origin + index * spacing`. Since Q keeps
//! lengths, speeds and times are the same in both.

use std::array::from_fn;
use std::fmt;

/// What a frame's coordinates are called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Convention {
    /// One coordinate for each array axis, in that order.
    ArrayAxes,
    /// x,y: column and row from the top left.
    Picture,
    /// x,y and perhaps z, in a space where the grid may be flipped or turned.
    World,
}

impl fmt::Display for Convention {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ArrayAxes => "array-axis order",
            Self::Picture => "x,y (column and row from the top left)",
            Self::World => "world coordinates",
        })
    }
}

/// Places a grid of `D` axes in the user's coordinates.
///
/// Methods named `to_axes` go from those coordinates to array-axis order, and `to_user` back.
/// Spacing and origin are 1 and 0 until set; they are validated by whatever builds a grid of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame<const D: usize> {
    convention: Convention,
    /// The unit vector along each array axis, in the user's coordinates.
    directions: [[f64; D]; D],
    /// By array axis.
    spacing: [f64; D],
    /// In the user's coordinates.
    origin: [f64; D],
}

impl<const D: usize> Frame<D> {
    fn new(convention: Convention, directions: [[f64; D]; D]) -> Self {
        Self { convention, directions, spacing: [1.0; D], origin: [0.0; D] }
    }

    /// The frame whose coordinates are the array's axes.
    pub fn array() -> Self {
        Self::new(Convention::ArrayAxes, from_fn(|axis| from_fn(|k| f64::from(k == axis))))
    }

    /// The frame of a picture: x along axis 1, y along axis 0. `None` unless `D` is 2.
    pub fn picture() -> Option<Self> {
        let swapped = from_fn(|axis| from_fn(|k| f64::from(k != axis)));
        (D == 2).then(|| Self::new(Convention::Picture, swapped))
    }

    /// The frame in which a step along array axis k moves by `steps[k]`.
    ///
    /// `None` unless the steps are finite, non-zero and perpendicular to within 1e-5, which allows
    /// for headers in single precision.
    pub fn world(steps: [[f64; D]; D]) -> Option<Self> {
        let spacing = steps.map(|step| dot(step, step).sqrt());
        let directions: [_; D] = from_fn(|axis| steps[axis].map(|x| x / spacing[axis]));
        let orthonormal = (0..D).all(|a| {
            (0..D).all(|b| (dot(directions[a], directions[b]) - f64::from(a == b)).abs() < 1e-5)
        });
        orthonormal.then(|| Self { spacing, ..Self::new(Convention::World, directions) })
    }

    /// Sets the spacing, given in the order of the user's coordinates.
    #[must_use]
    pub fn with_spacing(self, spacing: [f64; D]) -> Self {
        Self { spacing: self.coordinate_of_axis().map(|k| spacing[k]), ..self }
    }

    /// Sets the position of the first node.
    #[must_use]
    pub fn with_origin(self, origin: [f64; D]) -> Self {
        Self { origin, ..self }
    }

    /// What the coordinates are called.
    pub fn convention(&self) -> Convention {
        self.convention
    }

    /// The spacing, in the order of the user's coordinates.
    pub fn spacing(&self) -> [f64; D] {
        let mut spacing = [0.0; D];
        for (axis, k) in self.coordinate_of_axis().into_iter().enumerate() {
            spacing[k] = self.spacing[axis];
        }
        spacing
    }

    /// The spacing along each array axis.
    pub fn axis_spacing(&self) -> [f64; D] {
        self.spacing
    }

    /// The unit vector along each array axis, in the user's coordinates.
    pub fn axis_directions(&self) -> [[f64; D]; D] {
        self.directions
    }

    /// The first node, in axis coordinates.
    pub fn axis_origin(&self) -> [f64; D] {
        self.to_axes(self.origin)
    }

    /// For each array axis, the user's coordinate that it follows most closely. No two are equal.
    pub fn coordinate_of_axis(&self) -> [usize; D] {
        let mut taken = [false; D];
        self.directions.map(|direction| {
            let closest = (0..D)
                .filter(|&k| !taken[k])
                .max_by(|&a, &b| direction[a].abs().total_cmp(&direction[b].abs()))
                .expect("there is a coordinate for each axis");
            taken[closest] = true;
            closest
        })
    }

    /// A point, vector or one-form in axis coordinates.
    pub fn to_axes(&self, user: [f64; D]) -> [f64; D] {
        self.directions.map(|direction| dot(direction, user))
    }

    /// A point, vector or one-form in the user's coordinates.
    pub fn to_user(&self, axes: [f64; D]) -> [f64; D] {
        from_fn(|k| dot(self.directions.map(|direction| direction[k]), axes))
    }

    /// The point at an array index, which may be fractional.
    pub fn position(&self, index: [f64; D]) -> [f64; D] {
        let step = self.to_user(from_fn(|axis| index[axis] * self.spacing[axis]));
        from_fn(|k| self.origin[k] + step[k])
    }

    /// The fractional array index of a point.
    pub fn index(&self, point: [f64; D]) -> [f64; D] {
        let step = self.to_axes(from_fn(|k| point[k] - self.origin[k]));
        from_fn(|axis| step[axis] / self.spacing[axis])
    }

    /// A tensor M in axis coordinates: Q' M Q.
    pub fn tensor_to_axes(&self, tensor: [[f64; D]; D]) -> [[f64; D]; D] {
        let rows = tensor.map(|row| self.to_axes(row));
        self.directions.map(|direction| from_fn(|b| dot(direction, rows.map(|row| row[b]))))
    }

    /// A stencil offset in index steps. Each axis takes the count of its closest coordinate.
    pub fn offset_to_axes(&self, offset: [i32; D]) -> [i32; D] {
        let closest = self.coordinate_of_axis();
        from_fn(|axis| offset[closest[axis]] * self.directions[axis][closest[axis]].signum() as i32)
    }

    /// The inverse of [`offset_to_axes`](Self::offset_to_axes).
    pub fn offset_to_user(&self, offset: [i32; D]) -> [i32; D] {
        let mut user = [0; D];
        for (axis, k) in self.coordinate_of_axis().into_iter().enumerate() {
            user[k] = offset[axis] * self.directions[axis][k].signum() as i32;
        }
        user
    }

    /// A rotation *by* so many degrees, which changes sign where the frame mirrors the axes.
    pub fn turn_to_axes(&self, degrees: f64) -> f64 {
        let (a, b) = (self.directions[0], self.directions[1]);
        degrees * (a[0] * b[1] - a[1] * b[0]).signum()
    }

    pub(crate) fn is_aligned(&self) -> bool {
        self.directions == Self::array().directions
    }
}

/// Zero weights are skipped: 0 * inf would turn a bad value into NaN, which means "no data".
fn dot<const D: usize>(weights: [f64; D], values: [f64; D]) -> f64 {
    let terms = weights.into_iter().zip(values).filter(|&(weight, _)| weight != 0.0);
    terms.fold(0.0, |sum, (weight, value)| sum + weight * value)
}
