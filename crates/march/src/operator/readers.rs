//! Calling the readers of a node in a medium of ellipsoids, one reader to a lane.
//!
//! The profiles at the two ends of a step estimate its cost. They also bound it, since each end has
//! at least half a cell of the step. A call that passes by that measure is checked more closely
//! where it is likely to be in vain: near a wall, and where the stencils change quickly.

use std::sync::Arc;

use fearless_simd::f64x4;
use fearless_simd::prelude::*;

use super::records::Records;
use super::{Delays, News, Timing, bits};
use crate::driver::{GeometricMean, Post};
use crate::scheme::{Assignment, Dependents, Equations, Fan, QUIVER};

/// Calls are sent once this many quivers have some: a bit for each arrow, in one word.
const QUIVERS: usize = 64 / QUIVER;

/// Lists are prefetched this many nodes ahead.
const AHEAD: usize = 8;

/// A list of this many quivers has few arrows that are in vain.
const FEW: usize = 4;

pub(super) struct Readers<const D: usize> {
    equations: Arc<Equations<D>>,
    sign: isize,
    pub(super) delays: Delays,
    dependents: Dependents<D>,
    /// For each fan, a bit for each of its links, by their numbers modulo 256.
    link_sets: Vec<[u64; 4]>,
}

impl<const D: usize> Readers<D> {
    /// `sign` is that of the [`Direction`](crate::Direction).
    pub(super) fn new(equations: Arc<Equations<D>>, sign: isize) -> Self {
        let link_set = |fan: &Fan<D>| {
            let mut set = [0; 4];
            fan.links(true)
                .iter()
                .for_each(|&link| set[link as usize / 64 % 4] |= 1 << (link % 64));
            set
        };
        Self {
            delays: Delays::new(D, equations.least_delay),
            dependents: Dependents::new(&equations, sign),
            link_sets: equations.stencils.fans.iter().map(link_set).collect(),
            equations,
            sign,
        }
    }

    #[inline(always)]
    pub(super) fn call<S: Simd, const W: usize>(
        &self,
        simd: S,
        medium: Records<'_, D, W>,
        news: News<'_>,
        labels: &[f64],
        timing: Timing,
        post: &mut Post,
    ) -> GeometricMean {
        let (labels, zero) = (&labels[..medium.records.len()], f64x4::splat(simd, 0.0));
        let ([to_soonest, to_due], is_causal) =
            (self.delays.shares(timing), self.delays.each.is_some());
        let Equations { domain, stencils, is_midpoint, .. } = &*self.equations;
        let (is_midpoint, has_walls) = (*is_midpoint, domain.has_walls);
        let (mut sender, mut steps) = (post.sender(), GeometricMean::default());
        let (mut called, mut dues, mut that_matter, mut count) =
            ([[0; QUIVER]; QUIVERS], [[0.0; QUIVER]; QUIVERS], 0, 0);
        // The nodes that were updated last are the likeliest to be in the cache.
        for (place, (&node, &time)) in news.nodes.iter().zip(news.times).enumerate().rev() {
            let ahead = |count: usize| news.nodes[place.saturating_sub(count)];
            self.dependents.prefetch_place(ahead(AHEAD));
            if D == 3 {
                self.dependents.prefetch_list(ahead(AHEAD / 2));
                medium.prefetch(ahead(AHEAD / 2) as usize * W);
            }

            let own = &medium.records[node as usize];
            let earliest = f64x4::splat(simd, if is_causal { time } else { 0.0 });
            steps.add(medium.typical_step(node), 1);
            let quivers = self.dependents.of(node);
            // In a smooth medium, a node is read along little more than its own offsets.
            let is_doubtful = quivers.len() > FEW
                && quivers.len() * QUIVER
                    > stencils.fans[stencils.fan_number(node as usize)].links(false).len() * 3 / 2;
            for quiver in quivers {
                // A spare arrow, or one that leaves the grid, leads back to the node.
                let mut readers = [node as usize; QUIVER];
                for (reader, stride) in readers.iter_mut().zip(quiver.strides) {
                    let other = node.wrapping_sub(stride) as usize;
                    if other < labels.len() {
                        *reader = other;
                    } else {
                        std::hint::cold_path();
                    }
                }
                let label = f64x4::from_fn(
                    simd,
                    #[inline(always)]
                    |lane| labels[readers[lane]],
                );
                let mut lanes = earliest.simd_lt(label.abs()).to_bitmask();
                if is_doubtful && lanes != 0 {
                    lanes &= self.having(readers, &quiver.links);
                }
                if lanes == 0 {
                    continue;
                }
                let (mut step, mut cells) = ([zero; D], zero);
                for axis in 0..D {
                    step[axis] = f64x4::from_fn(
                        simd,
                        #[inline(always)]
                        |lane| quiver.steps[axis][lane].into(),
                    );
                    cells = if axis == 0 { step[0].abs() } else { cells.max(step[axis].abs()) };
                }
                let record = |lane: usize| &medium.records[readers[lane]];
                let mut likely = medium
                    .whiten(
                        &Records::<D, W>::gather(
                            simd,
                            [record(0), record(1), record(2), record(3)],
                        ),
                        step,
                    )
                    .gauge;
                let mut least = likely;
                if is_midpoint {
                    likely = (likely
                        + medium.whiten(&Records::<D, W>::repeat(simd, own), step).gauge)
                        * 0.5;
                    least = likely / cells;
                }
                let soonest = earliest + least * to_soonest;
                let due = if timing == Timing::Eager { soonest } else { likely * to_due + time };
                (called[count % QUIVERS], dues[count % QUIVERS]) =
                    (readers.map(|reader| reader as u32), due.to_array());
                lanes &= (soonest.simd_lt(label) | due.simd_lt(label.abs())).to_bitmask();
                if has_walls && lanes != 0 {
                    lanes = self.confirm(
                        lanes,
                        (&called[count % QUIVERS], &quiver.links),
                        time,
                        labels,
                        timing,
                        &mut dues[count % QUIVERS],
                    );
                }
                that_matter |= lanes << (count * QUIVER);
                count += 1;
                if count == QUIVERS {
                    bits(that_matter).for_each(|bit| {
                        sender.send(called.as_flattened()[bit], dues.as_flattened()[bit])
                    });
                    (that_matter, count) = (0, 0);
                }
            }
        }
        bits(that_matter)
            .for_each(|bit| sender.send(called.as_flattened()[bit], dues.as_flattened()[bit]));
        steps
    }

    /// The lanes whose readers may have their links.
    #[inline(always)]
    fn having(&self, readers: [usize; QUIVER], links: &[u32; QUIVER]) -> u64 {
        let mut lanes = 0;
        for (lane, (reader, link)) in readers.into_iter().zip(links).enumerate() {
            let set =
                self.link_sets.get(Assignment(self.equations.stencils.assignments[reader]).fan());
            lanes |= set.map_or(0, |set| set[*link as usize / 64 % 4] >> (link % 64) & 1) << lane;
        }
        lanes
    }

    /// Those of these lanes that still matter when each step near a wall is costed in full.
    #[inline(never)]
    fn confirm(
        &self,
        lanes: u64,
        (readers, links): (&[u32; QUIVER], &[u32; QUIVER]),
        time: f64,
        labels: &[f64],
        timing: Timing,
        dues: &mut [f64; QUIVER],
    ) -> u64 {
        let stencils = &self.equations.stencils;
        let holds = |&lane: &usize| {
            let reader = readers[lane] as usize;
            match Assignment(stencils.assignments[reader]) {
                Assignment::WALL => false,
                assignment if assignment.is_near_wall() => {
                    let cost = self.equations.site(reader, self.sign).cost(links[lane]);
                    let due =
                        cost.and_then(|cost| self.delays.due(timing, time, cost, labels[reader]));
                    due.inspect(|&due| dues[lane] = due).is_some()
                }
                _ => true,
            }
        };
        bits(lanes).filter(holds).fold(0, |kept, lane| kept | 1 << lane)
    }
}
