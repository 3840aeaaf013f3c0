//! Ellipsoids on any stencils.
//!
//! A node's legs are costed four at a time. In 2D, neighbouring lanes then span its edges; in 3D the
//! faces of a batch of nodes are listed. Neither sees a wall or the seam of a periodic axis, so
//! nodes near one take the scalar update.

use std::sync::Arc;

use causalmarch_update::lanes::{self, Leg};
use fearless_simd::f64x4;
use fearless_simd::prelude::*;

use super::faces::Faces;
use super::readers::Readers;
use super::records::{Records, specialise};
use super::rows::{Legs, Rows};
use super::wheels::{ROW, Wheels};
use super::{BATCH, News, Operator, Timing};
use crate::driver::{GeometricMean, Post};
use crate::memory::prefetch;
use crate::scheme::{Assignment, Equations, MOST_STRETCH};

/// A node's own data is prefetched this many nodes ahead.
const AHEAD: usize = 8;

pub(crate) struct General<const D: usize> {
    equations: Arc<Equations<D>>,
    sign: isize,
    wheels: Wheels<D>,
    readers: Readers<D>,
}

/// Working memory.
#[derive(Default)]
pub(crate) struct Scratch<const D: usize> {
    /// The rows of a node near the border.
    spare: Wheels<D>,
    faces: Faces<D>,
}

impl<const D: usize> General<D> {
    /// `sign` is that of the [`Direction`](crate::Direction).
    pub(crate) fn new(equations: Arc<Equations<D>>, sign: isize) -> Self {
        let readers = Readers::new(Arc::clone(&equations), sign);
        Self { wheels: Wheels::new(&equations, sign), equations, sign, readers }
    }

    /// The best time of each of the first nodes, but for the faces that are left in `scratch`.
    #[inline(always)]
    fn update_batch<S: Simd, const W: usize>(
        &self,
        simd: S,
        medium: Records<'_, D, W>,
        nodes: &[u32],
        labels: &[f64],
        best: &mut [f64; BATCH],
        scratch: &mut Scratch<D>,
    ) {
        let (equations, Scratch { spare, faces }) = (&*self.equations, scratch);
        let (assignments, share) =
            (&equations.stencils.assignments[..labels.len()], equations.least_delay);
        for (place, (&node, best)) in nodes.iter().zip(best).enumerate() {
            if let Some(&next) = nodes.get(place + AHEAD) {
                prefetch(assignments, next as usize);
                prefetch(medium.records, next as usize);
            }
            // A front in 3D outgrows the nearer caches.
            if let Some(&next) = nodes.get(place + 1).filter(|_| D == 3)
                && let assignment = Assignment(assignments[next as usize])
                && assignment.is_free()
            {
                self.wheels.free(next as usize, assignment, labels, medium).prefetch(simd);
            }
            let (node, assignment) = (node as usize, Assignment(assignments[node as usize]));
            let rows = if assignment.is_free() {
                self.wheels.free(node, assignment, labels, medium)
            } else if !assignment.is_near_wall() && !assignment.is_near_seam() {
                self.wheels.hemmed(equations, self.sign, node, labels, medium, spare)
            } else {
                *best = equations.update(node, self.sign, labels);
                continue;
            };
            let mut least = f64x4::splat(simd, labels[node].abs());
            let last = if share.is_some() { least } else { f64x4::splat(simd, f64::INFINITY) };
            if D == 2 {
                *best = around_ring(simd, &rows, last, share.is_none()).min(least).reduce_min();
                continue;
            }
            let first = faces.len();
            for row in 0..rows.len() {
                let legs = rows.legs(simd, row, last);
                if let Some(legs) = &legs {
                    least = least.min(legs.time + legs.cost);
                }
                faces.push(place, legs.as_ref(), share);
            }
            *best = least.reduce_min();
            faces.list(first..faces.len(), &equations.stencils.fans[assignment.fan()].mesh, *best);
        }
    }
}

/// In each lane, the least time over some of a node's steps and edges in 2D.
#[inline(always)]
fn around_ring<S: Simd, const D: usize, const W: usize>(
    simd: S,
    rows: &Rows<'_, D, W>,
    last: f64x4<S>,
    is_stretch_limited: bool,
) -> f64x4<S> {
    let never = f64x4::splat(simd, f64::INFINITY);
    let (mut best, mut last_times, mut last_row) = (never, never, [never; 4]);
    for (row, goes_on) in rows.cover(simd, last) {
        if !goes_on {
            last_times = never;
        }
        let Some(Legs { direction, leg, stretch, time, cost, joined }) = rows.legs(simd, row, last)
        else {
            last_times = never;
            continue;
        };
        // Each lane takes the edge with the place before it.
        let (own, mut before) = ([direction[0], direction[1], leg.cost, stretch], last_row);
        for (before, own) in before.iter_mut().zip(own) {
            *before = before.slide::<{ ROW - 1 }>(own);
        }
        let mut other =
            Leg { cost: before[2], time: last_times.slide::<{ ROW - 1 }>(leg.time) + joined };
        if is_stretch_limited {
            other.time = stretch
                .max(before[3])
                .simd_gt(stretch.min(before[3]) * MOST_STRETCH)
                .select(never, other.time);
        }
        let angle =
            [before[0] * own[0] + before[1] * own[1], before[0] * own[1] - before[1] * own[0]];
        best = best.min(time + cost).min(
            lanes::is_inside(leg, other, angle[0]).select(lanes::wedge(leg, other, angle), never),
        );
        (last_times, last_row) = (leg.time, own);
    }
    best
}

impl<const D: usize> Operator<D> for General<D> {
    fn update(&self, nodes: &[u32], labels: &[f64], times: &mut [f64], scratch: &mut Scratch<D>) {
        let mut best = [0.0; BATCH];
        for (first, times) in (0..).step_by(BATCH).zip(times.chunks_mut(BATCH)) {
            scratch.faces.clear();
            specialise!(&self.equations.domain.medium, |simd, medium| self.update_batch(
                simd,
                medium,
                &nodes[first..],
                labels,
                &mut best,
                scratch
            ));
            if const { D == 3 } {
                scratch.faces.minimise(self.equations.least_delay.is_none(), &mut best);
            }
            times.copy_from_slice(&best[..times.len()]);
        }
    }

    fn call(
        &self,
        news: News<'_>,
        labels: &[f64],
        timing: Timing,
        post: &mut Post,
    ) -> GeometricMean {
        specialise!(&self.equations.domain.medium, |simd, medium| self
            .readers
            .call(simd, medium, news, labels, timing, post))
    }

    fn widest_bucket(&self) -> f64 {
        2.0 * self.readers.delays.widest_bucket()
    }
}
