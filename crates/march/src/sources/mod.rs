//! Where fronts start.

mod contour;
mod point;
mod seeds;

pub(crate) use self::point::travel;
pub(crate) use self::seeds::{NodeSet, Origin, Seed, Seeds};
use crate::Field;

/// Where and when fronts start; or, toward targets, where trips end and what ending there costs.
///
/// A start time is an offer, which an earlier front may overtake, unless the sources are
/// [`fixed`](Self::fixed). Walls among the nodes of a mask, a field or the border are left out.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Sources<'a, const D: usize> {
    pub(crate) list: Vec<Source<'a, D>>,
    pub(crate) are_fixed: bool,
    /// See [`skfmm`](crate::skfmm).
    pub(crate) follows_skfmm: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Source<'a, const D: usize> {
    Point([f64; D], f64),
    Border,
    Mask(Field<'a>),
    Times(Field<'a>),
    Contour(Field<'a>),
}

impl<'a, const D: usize> Sources<'a, D> {
    /// No source yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a position, on a node or between nodes, that starts at time zero.
    pub fn point(self, point: [f64; D]) -> Self {
        self.timed_point(point, 0.0)
    }

    /// Adds a position that starts at `time`.
    pub fn timed_point(self, point: [f64; D], time: f64) -> Self {
        self.with(Source::Point(point, time))
    }

    /// Adds the nodes on the border of the grid, at time zero. A periodic axis has no border.
    pub fn border(self) -> Self {
        self.with(Source::Border)
    }

    /// Adds the nodes where `mask` is neither zero, `false` nor NaN, at time zero.
    pub fn mask(self, mask: impl Into<Field<'a>>) -> Self {
        self.with(Source::Mask(mask.into()))
    }

    /// Adds every node with its start time. NaN or positive infinity is no source.
    pub fn times(self, times: impl Into<Field<'a>>) -> Self {
        self.with(Source::Times(times.into()))
    }

    /// Adds the zero contour of `field`, found between the nodes. Fronts leave it on both sides at time zero.
    ///
    /// The nodes beside it are fixed. NaN is no value. See [`signed_times`](crate::Solution::signed_times).
    pub fn contour(self, field: impl Into<Field<'a>>) -> Self {
        self.with(Source::Contour(field.into()))
    }

    /// Keeps the sources' values as given, even where another front comes earlier.
    ///
    /// This is the paper's exit penalty. A point between nodes fixes the nodes around it.
    pub fn fixed(self, are_fixed: bool) -> Self {
        Self { are_fixed, ..self }
    }

    fn with(mut self, source: Source<'a, D>) -> Self {
        self.list.push(source);
        self
    }
}

impl<const D: usize> FromIterator<[f64; D]> for Sources<'_, D> {
    fn from_iter<I: IntoIterator<Item = [f64; D]>>(points: I) -> Self {
        points.into_iter().fold(Self::new(), Self::point)
    }
}
