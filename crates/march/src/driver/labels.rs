//! The times during a march.
//!
//! A node's *label* is its time if that is *known*, its key negated while it *waits* in a queue, and
//! otherwise infinity. One load thus gives both a neighbour's time and its state, and the array ends
//! as the answer.

use std::hint::select_unpredictable;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::memory::{prefetch, share};

const SIGN: u64 = 1 << 63;
const UNREACHED: u64 = f64::INFINITY.to_bits();

/// The time that a label holds if it is known, and otherwise infinity.
#[inline(always)]
pub(crate) fn known_time(label: f64) -> f64 {
    f64::from_bits(label.to_bits().min(UNREACHED))
}

#[inline(always)]
pub(crate) fn is_known_before(label: f64, time: f64) -> bool {
    label.to_bits() < time.to_bits()
}

/// The labels, while each thread changes those of its own nodes. Relaxed atomics are plain loads and stores.
#[derive(Clone, Copy)]
pub(super) struct SharedLabels<'a>(&'a [AtomicU64]);

impl<'a> SharedLabels<'a> {
    pub(super) fn new(labels: &'a mut [f64]) -> Self {
        Self(share(labels))
    }

    pub(super) fn len(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub(super) fn prefetch(self, node: u32) {
        prefetch(self.0, node as usize);
    }

    #[inline(always)]
    pub(super) fn get(self, node: u32) -> f64 {
        f64::from_bits(self.0[node as usize].load(Relaxed))
    }

    #[inline(always)]
    pub(super) fn set(self, node: u32, label: f64) {
        self.0[node as usize].store(label.to_bits(), Relaxed);
    }

    /// Drops the key of a node that came out of the queue, if `clock` puts it below `end`. False means that the entry was stale.
    #[inline(always)]
    pub(super) fn take(self, node: u32, end: f64, clock: impl Fn(u32, f64) -> f64) -> bool {
        let bits = self.get(node).to_bits();
        let key = f64::from_bits(bits ^ SIGN);
        let is_due = is_known_before(key, end) & is_known_before(clock(node, key), end);
        self.set(node, f64::from_bits(select_unpredictable(is_due, UNREACHED, bits)));
        is_due
    }
}
