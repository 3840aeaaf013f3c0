//! Reading the nearest neighbours of a node, with one check a node instead of one a load.
#![allow(unsafe_code)]

use std::array::from_fn;
use std::marker::PhantomData;

use crate::Grid;
use crate::grid::Cell;
use crate::memory::prefetch;

/// The most rays of a star.
pub(super) const RAYS: usize = 8;

/// The offset along a ray of a star with `rays` of them, or zero beyond the last.
///
/// With 8, the axes come first, in turn, and then the diagonal that follows each. Otherwise these
/// are the two sides of each axis.
#[inline(always)]
pub(super) fn offset<const D: usize>(rays: usize, ray: usize) -> Cell<D> {
    const EIGHT: [[isize; 2]; 8] =
        [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]];
    let mut offset = [0; D];
    if rays == 8 {
        (offset[0], offset[1]) = EIGHT[ray].into();
    } else if ray < rays {
        offset[ray / 2] = if ray.is_multiple_of(2) { 1 } else { -1 };
    }
    offset
}

/// How to find the neighbours on one grid.
#[derive(Clone, Copy)]
pub(super) struct Layout<const D: usize> {
    grid: Grid<D>,
    /// Ahead and back, along each axis. Having both spares a subtraction a load.
    strides: [[isize; 2]; D],
    /// How many nodes lie at no end of the first axis.
    inner: usize,
    ends: [Ends; D],
}

/// The labels and the slownesses of a grid, for a star with `N` rays.
pub(super) struct Stars<'a, const D: usize, const N: usize> {
    layout: &'a Layout<D>,
    /// Each has a value for every node.
    labels: &'a [f64],
    slowness: &'a [f64],
}

/// The values of one node and its neighbours. Outside the grid lies a wall.
pub(super) struct Star<'a, const D: usize, const N: usize> {
    /// Each points into an array that reaches to every ray's end, under `strides`.
    labels: *const f64,
    slowness: *const f64,
    strides: [[isize; 2]; D],
    pub(super) is_on_border: bool,
    arrays: PhantomData<&'a [f64]>,
}

/// Room for a copy of the labels and the slownesses around a node on the border: three a side.
#[derive(Default)]
pub(super) struct Patch([[f64; 27]; 2]);

/// The first and last nodes along one axis, recognised without a division.
///
/// `node / period` has the fractional part `node × reciprocal`, in units of 2⁻⁶⁴. Its error is
/// below 2³², and its steps are above 2³³.
#[derive(Clone, Copy)]
struct Ends {
    reciprocal: u64,
    /// The fraction of one stride. Adding it brings the last nodes to just before the first.
    shift: u64,
    /// The greatest fraction that any of these then has.
    limit: u64,
}

impl<const D: usize> Layout<D> {
    pub(super) fn new(grid: Grid<D>) -> Self {
        let strides: [usize; D] = from_fn(|axis| grid.shape()[axis + 1..].iter().product());
        Self {
            grid,
            strides: strides.map(|stride| [stride as isize, -(stride as isize)]),
            inner: grid.len().saturating_sub(2 * strides[0]),
            ends: from_fn(|axis| Ends::new(strides[axis], grid.shape()[axis])),
        }
    }

    #[inline(always)]
    pub(super) fn stars<'a, const N: usize>(
        &'a self,
        labels: &'a [f64],
        slowness: &'a [f64],
    ) -> Stars<'a, D, N> {
        Stars {
            layout: self,
            labels: &labels[..self.grid.len()],
            slowness: &slowness[..self.grid.len()],
        }
    }
}

impl<const D: usize, const N: usize> Stars<'_, D, N> {
    #[inline(always)]
    pub(super) fn at<'b>(&'b self, node: u32, patch: &'b mut Patch) -> Star<'b, D, N> {
        let (node, Layout { grid, strides, inner, ends }) = (node as usize, self.layout);
        let is_on_border = node.wrapping_add_signed(strides[0][1]) >= *inner
            || ends[1].hold(node)
            || ends[D - 1].hold(node);
        let (labels, slowness, strides) = if is_on_border {
            patch.copy::<D, N>(grid, node, self.labels, self.slowness);
            let centre = |values: &[f64]| values.as_ptr().wrapping_add(Patch::CENTRE);
            (
                centre(&patch.0[0]),
                centre(&patch.0[1]),
                from_fn(|axis| [1, -1].map(|side| side * Patch::STRIDES[3 - D + axis])),
            )
        } else {
            (
                self.labels.as_ptr().wrapping_add(node),
                self.slowness.as_ptr().wrapping_add(node),
                *strides,
            )
        };
        Star { labels, slowness, strides, is_on_border, arrays: PhantomData }
    }

    /// Hints that a node's star will soon be read.
    #[inline(always)]
    pub(super) fn prefetch(&self, node: u32) {
        let near = |stride: isize| (node as usize).wrapping_add_signed(stride);
        for values in [self.labels, self.slowness] {
            // A front that runs along the rows first meets each cache line at the end of a ray.
            for &stride in self.layout.strides[..D - 1].as_flattened() {
                for side in if N == 8 { &[-1, 1][..] } else { &[0] } {
                    prefetch(values, near(stride + side));
                }
            }
            if N < 8 {
                prefetch(values, near(-1));
                prefetch(values, near(1));
            }
        }
    }
}

impl<const D: usize, const N: usize> Star<'_, D, N> {
    /// Beyond the last ray, this is the node's own.
    #[inline(always)]
    pub(super) fn label(&self, ray: usize) -> f64 {
        // SAFETY: see `labels`. A node at no end of an axis has all its neighbours in the grid, and a patch is large enough.
        unsafe { *self.labels.offset(self.stride(offset(N, ray))) }
    }

    #[inline(always)]
    pub(super) fn slowness(&self, ray: usize) -> f64 {
        // SAFETY: as above.
        unsafe { *self.slowness.offset(self.stride(offset(N, ray))) }
    }

    #[inline(always)]
    pub(super) fn own_slowness(&self) -> f64 {
        // SAFETY: as above.
        unsafe { *self.slowness }
    }

    #[inline(always)]
    fn stride(&self, offset: Cell<D>) -> isize {
        let mut stride = offset[D - 1];
        for axis in 0..D - 1 {
            stride += if offset[axis] == 0 {
                0
            } else {
                self.strides[axis][usize::from(offset[axis] < 0)]
            };
        }
        stride
    }
}

impl Patch {
    const CENTRE: usize = 13;
    const STRIDES: [isize; 3] = [9, 3, 1];

    #[cold]
    fn copy<const D: usize, const N: usize>(
        &mut self,
        grid: &Grid<D>,
        node: usize,
        labels: &[f64],
        slowness: &[f64],
    ) {
        let (cell, shape) = (grid.cell(node), grid.shape());
        (self.0[0][Self::CENTRE], self.0[1][Self::CENTRE]) = (labels[node], slowness[node]);
        // For each axis, how the node's number changes by a step ahead and back. Outside, it leaves the range.
        let (mut moves, mut stride) = ([[0; 2]; D], 1);
        for axis in (0..D).rev() {
            let last = shape[axis] as isize - 1;
            let across = |side: isize| {
                if grid.periodic()[axis] { side * last * stride } else { isize::MIN / 4 }
            };
            moves[axis] = [
                if cell[axis] < last { stride } else { across(-1) },
                if cell[axis] > 0 { -stride } else { across(1) },
            ];
            stride *= last + 1;
        }
        for ray in 0..N {
            let (offset, mut other, mut place) = (offset::<D>(N, ray), node, Self::CENTRE);
            for axis in (0..D).filter(|&axis| offset[axis] != 0) {
                other = other.wrapping_add_signed(moves[axis][usize::from(offset[axis] < 0)]);
                place = place.wrapping_add_signed(offset[axis] * Self::STRIDES[3 - D + axis]);
            }
            (self.0[0][place], self.0[1][place]) = labels
                .get(other)
                .map_or((f64::INFINITY, f64::INFINITY), |&label| (label, slowness[other]));
        }
    }
}

impl Ends {
    fn new(stride: usize, length: usize) -> Self {
        let reciprocal = (u64::MAX / (stride * length) as u64).saturating_add(1);
        let limit = reciprocal.checked_mul(2 * stride as u64).map_or(u64::MAX, |end| end - 1);
        Self { reciprocal, shift: reciprocal.wrapping_mul(stride as u64), limit }
    }

    #[inline(always)]
    fn hold(self, node: usize) -> bool {
        (node as u64).wrapping_mul(self.reciprocal).wrapping_add(self.shift) <= self.limit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_of_an_axis_are_its_first_and_last_nodes() {
        let small = (1..20).flat_map(|stride| (1..20).map(move |length| (stride, length)));
        for (stride, length) in
            small.chain([(1290, 1290), (1, 715_827_882), (238_609_294, 3), (3, 238_609_294)])
        {
            let (ends, period, most) =
                (Ends::new(stride, length), stride * length, i32::MAX as usize);
            for rim in [0, stride, period - stride, period, most / period * period, most] {
                for node in rim.saturating_sub(500)..most.min(rim + 500) {
                    assert_eq!(
                        ends.hold(node),
                        [0, length - 1].contains(&(node / stride % length)),
                        "{stride}, {length}, {node}"
                    );
                }
            }
        }
    }
}
