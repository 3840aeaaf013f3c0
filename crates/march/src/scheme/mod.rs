//! The discrete equations: a stencil at every node, and what its steps cost.

mod dependents;
mod fan;
mod fitting;
mod mesh;
mod stencils;
mod update;

use std::sync::Arc;

pub(crate) use self::dependents::{Dependents, QUIVER};
pub(crate) use self::fan::Fan;
pub(crate) use self::fitting::Observer;
pub(crate) use self::mesh::Mesh;
pub(crate) use self::stencils::{Assignment, Stencils};
pub(crate) use self::update::{Choice, Site};
use crate::problem::Domain;

/// A problem with its stencils and its rule for the cost of a step.
pub(crate) struct Equations<const D: usize> {
    pub(crate) domain: Arc<Domain<D>>,
    pub(crate) stencils: Stencils<D>,
    /// Whether a step pays for each cell that it crosses, rather than for the updated node's alone.
    pub(crate) is_midpoint: bool,
    /// If the stencils are causal, a share of a step by which a node is later than any neighbour that it uses.
    pub(crate) least_delay: Option<f64>,
}

/// Where the stencils are not causal, a face is left out if its offsets' stretches differ by more than this.
///
/// Stretching one offset `r` times more than another divides its weight by `r`, and a cycle of
/// nodes would then take `r` times as many rounds to converge.
pub(crate) const MOST_STRETCH: f64 = 16.0;
