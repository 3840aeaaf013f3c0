//! Arrays as the caller holds them.

use ndarray::{ArrayBase, ArrayView, ArrayViewD, CowArray, Data, Dimension, IxDyn};

use crate::{Error, Grid};

/// Values on a grid: an `ndarray` array or view of any layout, or one value for every node.
///
/// An array has the grid's shape, followed by the axes of the components, if any. A number, a Rust
/// array, or an array with only the components' axes holds the same value everywhere. A contiguous
/// `f64` array, in C or Fortran order, is read where it lies; others are copied or converted.
#[derive(Clone, Debug)]
pub struct Field<'a>(CowArray<'a, f64, IxDyn>);

mod sealed {
    use ndarray::{ArrayViewD, CowArray, IxDyn};

    pub trait Sample: Copy + Into<f64> {
        fn widen(view: ArrayViewD<'_, Self>) -> CowArray<'_, f64, IxDyn> {
            view.mapv(Into::into).into()
        }
    }

    impl Sample for f64 {
        fn widen(view: ArrayViewD<'_, Self>) -> CowArray<'_, f64, IxDyn> {
            view.into()
        }
    }
    impl Sample for f32 {}
    impl Sample for u8 {}
    impl Sample for bool {}
}

impl<'a, A: sealed::Sample, E: Dimension> From<ArrayView<'a, A, E>> for Field<'a> {
    fn from(view: ArrayView<'a, A, E>) -> Self {
        Self(A::widen(view.into_dyn()))
    }
}

impl<'a, A: sealed::Sample + 'a, S: Data<Elem = A>, E: Dimension> From<&'a ArrayBase<S, E>>
    for Field<'a>
{
    fn from(array: &'a ArrayBase<S, E>) -> Self {
        array.view().into()
    }
}

impl From<f64> for Field<'_> {
    fn from(value: f64) -> Self {
        Self(ndarray::arr0(value).into_dyn().into())
    }
}

impl<const N: usize> From<[f64; N]> for Field<'_> {
    fn from(vector: [f64; N]) -> Self {
        Self(ndarray::arr1(&vector).into_dyn().into())
    }
}

impl<const N: usize> From<[[f64; N]; N]> for Field<'_> {
    fn from(matrix: [[f64; N]; N]) -> Self {
        Self(ndarray::arr2(&matrix).into_dyn().into())
    }
}

/// A field that fits its grid, in one block of memory.
pub(crate) struct Column<'a> {
    values: CowArray<'a, f64, IxDyn>,
    width: usize,
    is_uniform: bool,
    /// Unless the values are in the order of the nodes.
    scatter: Option<Scatter>,
}

/// Where the values lie in an array of another order, such as Fortran's.
struct Scatter {
    /// The length and the stride of each axis of the grid, from the last.
    axes: Vec<(u32, usize)>,
    /// The stride to each component.
    components: Vec<usize>,
}

/// A [`Column`] ready for reading.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a> {
    values: &'a [f64],
    width: usize,
    stride: usize,
    scatter: Option<&'a Scatter>,
}

impl Field<'_> {
    pub(crate) fn shape(&self) -> &[usize] {
        self.0.shape()
    }

    /// Checks the shape against the grid's, followed by one of the shapes in `components`.
    pub(crate) fn fit<const D: usize>(
        &self,
        name: &'static str,
        grid: &Grid<D>,
        components: &[&[usize]],
    ) -> Result<Column<'_>, Error> {
        let shape = self.shape();
        let is_uniform = components.contains(&shape);
        let own = if is_uniform { Some(shape) } else { shape.strip_prefix(&grid.shape()) };
        match own.filter(|own| components.contains(own)) {
            Some(own) => {
                let scatter = Scatter::of(&self.0.view(), D).filter(|_| !is_uniform);
                let values = if scatter.is_some() {
                    self.0.view().into()
                } else {
                    self.0.as_standard_layout()
                };
                Ok(Column { values, width: own.iter().product(), is_uniform, scatter })
            }
            None => {
                let expected = [&grid.shape(), components[0]].concat();
                Err(Error::Shape { field: name, found: shape.into(), expected })
            }
        }
    }
}

impl Scatter {
    /// `None` if the array is in the standard order, or has gaps or a reversed axis.
    fn of(array: &ArrayViewD<'_, f64>, dimension: usize) -> Option<Self> {
        array.as_slice_memory_order().filter(|_| !array.is_standard_layout())?;
        let axes = array
            .shape()
            .iter()
            .zip(array.strides())
            .map(|(&length, &stride)| Some((length as u32, stride.try_into().ok()?)));
        let axes: Vec<(u32, usize)> = axes.collect::<Option<_>>()?;
        let (grid, own) = axes.split_at_checked(dimension)?;
        let count = own.iter().map(|&(length, _)| length as usize).product();
        let own: Vec<_> = own.iter().copied().rev().collect();
        Some(Self {
            axes: grid.iter().copied().rev().collect(),
            components: (0..count).map(|i| Self::place(&own, i)).collect(),
        })
    }

    #[inline]
    fn place(axes: &[(u32, usize)], number: usize) -> usize {
        let step = |(place, rest): (usize, u32), &(length, stride): &(u32, usize)| {
            (place + (rest % length) as usize * stride, rest / length)
        };
        axes.iter().fold((0, number as u32), step).0
    }
}

impl Column<'_> {
    pub(crate) fn reader(&self) -> Reader<'_> {
        let values = self.values.as_slice_memory_order().expect("a column is one block");
        Reader {
            values,
            width: self.width,
            stride: if self.is_uniform { 0 } else { self.width },
            scatter: self.scatter.as_ref(),
        }
    }
}

impl<'a> Reader<'a> {
    /// All the values, if there is one for each node in turn.
    pub(crate) fn as_slice(&self) -> Option<&'a [f64]> {
        (self.stride > 0 && self.scatter.is_none()).then_some(self.values)
    }

    /// The number of components.
    #[inline(always)]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// The first `N` components at `node`.
    #[inline(always)]
    pub(crate) fn at<const N: usize>(&self, node: usize) -> [f64; N] {
        match self.scatter {
            None => {
                *self.values[node * self.stride..].first_chunk().expect("a node has its components")
            }
            Some(scatter) => self.scattered(scatter, node),
        }
    }

    /// The value at `node` of a field without components.
    #[inline(always)]
    pub(crate) fn scalar(&self, node: usize) -> f64 {
        self.at::<1>(node)[0]
    }

    #[inline(never)]
    fn scattered<const N: usize>(&self, scatter: &Scatter, node: usize) -> [f64; N] {
        let first = Scatter::place(&scatter.axes, node);
        std::array::from_fn(|i| self.values[first + scatter.components[i]])
    }

    /// Whether a mask holds `node`: its value is neither zero nor NaN.
    #[inline]
    pub(crate) fn holds(&self, node: usize) -> bool {
        self.scalar(node).abs() > 0.0
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array3, ShapeBuilder};

    use super::*;

    #[test]
    fn an_array_in_fortran_order_is_read_where_it_lies() {
        let array = Array3::from_shape_fn((4, 5, 2).f(), |(i, j, k)| (100 * i + 10 * j + k) as f64);
        let field = Field::from(&array);
        let column = field.fit("drift", &Grid::new([4, 5]), &[&[2]]).unwrap();
        assert_eq!(column.reader().values.as_ptr(), array.as_ptr());
        assert_eq!(column.reader().at(3 * 5 + 2), [320.0, 321.0]);
    }
}
