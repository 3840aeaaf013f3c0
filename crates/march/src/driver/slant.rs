//! A clock that runs later from one end of the grid to the other.
//!
//! Fronts from a crowd of sources cover the whole grid at once, and each round would read all of it
//! from memory. On a slanted clock they advance in a band, which sweeps along the first axis and
//! stays in the cache. Neighbours differ by a small share of the quickest step, so they keep their order.

use crate::memory::map_ranges;
use crate::problem::{Domain, Medium};

/// This many seeds are a crowd.
const CROWD: usize = 80_000;

/// The share of the quickest step by which the clock is later after a step along the first axis.
const SHARE: f64 = 0.1;

/// By how much each node's clock is later than that of the node before it. The default is level.
#[derive(Clone, Copy, Default)]
pub(super) struct Slant(f64);

impl Slant {
    /// For a march that goes on to the end. Only an isotropic medium is so quick that memory is the limit.
    pub(super) fn new<const D: usize>(domain: &Domain<D>, seeds: usize) -> Self {
        let (Medium::Isotropic { slowness, spacing }, grid) = (&domain.medium, &domain.grid) else {
            return Self::default();
        };
        if seeds < CROWD || grid.periodic()[0] {
            return Self::default();
        }
        let least = |values: &[f64]| values.iter().copied().fold(f64::INFINITY, f64::min);
        let step = least(&map_ranges(grid.len(), |nodes| least(&slowness[nodes]))) * least(spacing);
        Self(SHARE * step * grid.shape()[0] as f64 / grid.len() as f64)
    }

    pub(super) fn is_level(self) -> bool {
        self.0 == 0.0
    }

    /// What the clock shows at a node's time.
    #[inline(always)]
    pub(super) fn clock(self, node: u32, time: f64) -> f64 {
        time + self.0 * f64::from(node)
    }
}
