//! The orders in which nodes are updated.
//!
//! A node is *settled* once the march has passed its time. If it can still be improved, it is
//! *reopened*. A monotone scheme then reaches its one fixed point in any order, on any stencil.
//! With a causal stencil and buckets no wider than δ, nothing reopens.

mod crew;
mod dial;

mod iterate;
mod label_setting;
mod labels;
mod pacing;
mod post;
mod shard;
mod slant;
mod territory;

pub(crate) use self::dial::Dial;
pub(crate) use self::iterate::iterate;
pub(crate) use self::label_setting::{dijkstra, single_pass};
pub(crate) use self::labels::{is_known_before, known_time};
pub(crate) use self::pacing::GeometricMean;
pub(crate) use self::post::Post;
use self::slant::Slant;
use crate::Error;
use crate::sources::{NodeSet, Seed};

/// A known time is replaced only by one below this multiple of it. A stencil that is not causal
/// converges only in the limit, and rounding must not reopen a node.
const WORTH_REOPENING: f64 = 1.0 - 1e-14;

/// Hears how many more nodes have a time, the front, and the labels. Says whether the march goes on.
///
/// If it may stop and the stencils are causal, the times below that front are final when it returns.
pub(crate) type Lookout<'a> = dyn FnMut(usize, f64, &[f64]) -> Result<bool, Error> + 'a;

/// What a march starts from.
#[derive(Clone, Copy)]
pub(crate) struct Sown<'a> {
    pub(crate) seeds: &'a [Seed],
    /// `None` if no node is fixed.
    pub(crate) fixed: Option<&'a NodeSet>,
    /// Whether the march may be stopped at a time, which its clock must then tell truly.
    pub(crate) may_stop: bool,
}

impl Sown<'_> {
    #[inline(always)]
    fn is_fixed(&self, node: usize) -> bool {
        self.fixed.is_some_and(|fixed| fixed.contains(node))
    }
}
