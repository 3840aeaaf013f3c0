//! The hot half of a march: updating nodes, and finding the nodes that a new time may improve.
//!
//! Whether a neighbour is known, and whether it matters, are close to coin tosses, so the work runs
//! in vector lanes and in stages without branches.

mod compact;
mod faces;
mod general;
mod plain;
mod readers;
mod records;
mod rows;
mod sieve;
mod star;
mod wheels;

pub(crate) use self::compact::Compact;
pub(crate) use self::general::{General, Scratch};
pub(crate) use self::plain::Plain;
use crate::driver::{GeometricMean, Post};

/// Nodes are worked on this many at a time: a bit each in one word, and their lists in the nearest cache.
const BATCH: usize = 64;

/// The most lanes that any instruction set has.
const WIDEST: usize = 8;

/// The scheme's equations, arranged for speed.
pub(crate) trait Operator<const D: usize>: Send + Sync {
    /// The time of each node from the known times around it. One that would not improve it may be any such time.
    fn update(&self, nodes: &[u32], labels: &[f64], times: &mut [f64], scratch: &mut Scratch<D>);

    /// Calls each known reader that the news may improve, and each other reader that it makes due sooner.
    ///
    /// Returns the time of a short step at the nodes of the news.
    fn call(
        &self,
        news: News<'_>,
        labels: &[f64],
        timing: Timing,
        post: &mut Post,
    ) -> GeometricMean;

    /// The share of a typical step beyond which a wider bucket costs more updates than it saves.
    fn widest_bucket(&self) -> f64;
}

/// Nodes that have just become known, and their times.
#[derive(Clone, Copy)]
pub(crate) struct News<'a> {
    pub(crate) nodes: &'a [u32],
    pub(crate) times: &'a [f64],
}

/// When a call is due.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timing {
    /// At the soonest.
    Eager,
    /// As late as the reader's own time allows, so that one update sees all the neighbours that it needs.
    Patient,
}

/// By what shares of a step a node is later than the neighbours that it uses.
#[derive(Clone, Copy)]
struct Delays {
    /// Than each of them; `None` if it may be earlier.
    each: Option<f64>,
    /// Than one of them.
    some: f64,
}

impl Delays {
    /// A neighbour that is earlier by less than this share of a step changes a time by less than 1e-14 of it.
    const NEGLIGIBLE: f64 = 1e-7;

    /// For simplexes whose angles have at least this cosine.
    ///
    /// A front is as far from all the vertices as it can be when it comes from their centre.
    fn new(dimension: usize, cosine: Option<f64>) -> Self {
        let some =
            ((1.0 + (dimension - 1) as f64 * cosine.unwrap_or(0.0)) / dimension as f64).sqrt();
        Self { each: cosine.map(|cosine| cosine.max(Self::NEGLIGIBLE)), some }
    }

    fn even(share: f64) -> Self {
        Self { each: Some(share), some: share }
    }

    /// The shares of a step after which a neighbour can first matter, and after which its call is due.
    #[inline(always)]
    fn shares(self, timing: Timing) -> [f64; 2] {
        let soonest = self.each.unwrap_or(0.0);
        [soonest, if timing == Timing::Eager { soonest } else { self.some }]
    }

    /// When a call over a step of this cost is due, if it matters to a reader with this label.
    #[inline]
    fn due(self, timing: Timing, time: f64, cost: f64, label: f64) -> Option<f64> {
        let soonest = self.each.map_or(0.0, |share| time + share * cost);
        let due = if timing == Timing::Eager { soonest } else { time + self.some * cost };
        (soonest < label || due < label.abs()).then_some(due)
    }

    fn widest_bucket(self) -> f64 {
        self.each.map_or(0.5, |share| 0.05 + 0.7 * share)
    }
}

/// The places of the bits that are set.
#[inline(always)]
fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| word.trailing_zeros() as usize % 64);
        word &= word.wrapping_sub(1);
        place
    })
}
