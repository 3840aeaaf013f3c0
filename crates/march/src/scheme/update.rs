//! The scalar update of one node: the reference for the vector code, and the path beside walls.
//!
//! ```text
//! U(x) = min over faces, and weights ξ on a face, of  F_x(Σ ξᵢ rᵢ zᵢ) + Σ ξᵢ U(x ± zᵢ).
//! ```
//!
//! In the nodal scheme `rᵢ = 1`. In the midpoint scheme each offset is stretched until it costs what
//! the step along it really does: `rᵢ = cᵢ / F_x(zᵢ)`, where `cᵢ` sums the gauge over the cells that
//! the step crosses. Stretching changes no angle, so a causal stencil stays causal and the closed
//! forms still apply. It averages costs rather than metrics, and no thin layer can be jumped.

use std::array::from_fn;

use causalmarch_update::scalar::{self, Minimum, Vertex};

use super::fan::Fan;
use super::{Equations, MOST_STRETCH};
use crate::driver::known_time;
use crate::grid::{Cell, shifted};
use crate::problem::Local;

/// An open node, about to be updated.
pub(crate) struct Site<'a, const D: usize> {
    equations: &'a Equations<D>,
    node: usize,
    cell: Cell<D>,
    sign: isize,
    profile: Local<'a, D>,
    fan: &'a Fan<D>,
    links: &'a [u32],
    is_near_wall: bool,
    is_near_end: bool,
}

/// The least time over some faces, and where it is reached.
#[derive(Clone, Copy)]
pub(crate) struct Choice<const D: usize> {
    pub(crate) time: f64,
    slots: [usize; D],
    weights: [f64; D],
}

impl<const D: usize> Choice<D> {
    /// The slots that have a weight, with that weight.
    pub(crate) fn legs(self) -> impl Iterator<Item = (usize, f64)> {
        self.slots.into_iter().zip(self.weights).filter(|&(_, weight)| weight > 0.0)
    }

    #[inline]
    fn of<const N: usize>(legs: [Leg<D>; N], Minimum { time, weights }: Minimum<N>) -> Self {
        let slots = from_fn(|i| legs.get(i).map_or(0, |leg| leg.slot));
        Self { time, slots, weights: from_fn(|i| weights.get(i).copied().unwrap_or(0.0)) }
    }

    fn none(bound: f64) -> Self {
        Self::of([], Minimum { time: bound, weights: [] })
    }
}

/// A step that no wall blocks, to a neighbour that has a time.
#[derive(Clone, Copy)]
struct Leg<const D: usize> {
    slot: usize,
    /// The direction of travel, stretched.
    step: [f64; D],
    stretch: f64,
    cost: f64,
    time: f64,
}

impl<const D: usize> Equations<D> {
    /// The least of a node's label and its time from the known ones around it.
    #[inline(never)]
    pub(crate) fn update(&self, node: usize, sign: isize, labels: &[f64]) -> f64 {
        let own = labels[node].abs();
        if self.domain.medium.is_wall(node) {
            return own;
        }
        self.site(node, sign).update(own, &|other| known_time(labels[other])).time
    }

    /// `sign` is that of the [`Direction`](crate::Direction).
    #[inline]
    pub(crate) fn site(&self, node: usize, sign: isize) -> Site<'_, D> {
        let cell = self.domain.grid.cell(node);
        let assignment = self.stencils.assignment(&self.domain, node, cell);
        let fan = &self.stencils.fans[assignment.fan()];
        Site {
            equations: self,
            node,
            cell,
            is_near_end: self.domain.grid.is_near_end(cell, fan.reach),
            sign,
            profile: self.domain.medium.profile(node),
            fan,
            links: fan.links(assignment.is_hemmed()),
            is_near_wall: assignment.is_near_wall(),
        }
    }
}

impl<const D: usize> Site<'_, D> {
    /// The least of `bound` and the times over the whole stencil. `times` gives infinity for a node
    /// that may not be used.
    pub(crate) fn update(&self, bound: f64, times: &impl Fn(usize) -> f64) -> Choice<D> {
        // A leg is of no use to a causal face if its neighbour is too late to beat the best time.
        let share = self.equations.least_delay.unwrap_or(f64::NEG_INFINITY);
        let (mut best, last) =
            (Choice::none(bound), if share < 0.0 { f64::INFINITY } else { bound });
        let times = |node| Some(times(node)).filter(|&time| time < last).unwrap_or(f64::INFINITY);
        let legs: Vec<_> = (0..self.links.len()).map(|slot| self.leg(slot, &times)).collect();
        for &leg in legs.iter().flatten() {
            if leg.time + leg.cost < best.time {
                best = Choice::of([leg], Minimum { time: leg.time + leg.cost, weights: [1.0] });
            }
        }
        // Each face is left to its lowest slot.
        for own in legs.iter().flatten() {
            let useful = |slot: u32, best: f64| {
                legs[slot as usize]
                    .filter(|leg| leg.slot >= own.slot && leg.time + share * leg.cost <= best)
            };
            let Some(own) = useful(own.slot as u32, best.time) else { continue };
            let spoke = self.fan.mesh.spoke(own.slot);
            for &[second, third] in spoke.triangles {
                if let Some(second) = useful(spoke.partners[second as usize], best.time)
                    && let Some(third) = useful(spoke.partners[third as usize], best.time)
                {
                    best = self.face(best, [own, second, third], scalar::triangle);
                }
            }
            for &other in spoke.partners {
                if let Some(other) = useful(other, best.time) {
                    best = self.face(best, [own, other], scalar::edge);
                }
            }
        }
        best
    }

    /// The time of the step along `link`, if the site has it and no wall blocks it.
    pub(crate) fn cost(&self, link: u32) -> Option<f64> {
        Some(self.leg(self.links.iter().position(|&own| own == link)?, &|_| 0.0)?.cost)
    }

    /// The slot and the neighbour of each step that can be taken, and the time that it gives.
    pub(crate) fn steps(
        &self,
        times: &impl Fn(usize) -> f64,
    ) -> impl Iterator<Item = (usize, usize, f64)> {
        let legs = (0..self.links.len()).filter_map(|slot| self.leg(slot, times));
        legs.filter_map(|leg| Some((leg.slot, self.neighbour(leg.slot)?, leg.time + leg.cost)))
    }

    /// The longest component of any offset.
    pub(crate) fn reach(&self) -> isize {
        self.fan.reach.into_iter().fold(1, isize::max)
    }

    /// From the site to a neighbour.
    #[inline]
    pub(crate) fn offset(&self, slot: usize) -> Cell<D> {
        shifted([0; D], self.sign, self.equations.stencils.links[self.links[slot] as usize].offset)
    }

    #[inline]
    pub(crate) fn neighbour(&self, slot: usize) -> Option<usize> {
        self.node_at(self.equations.stencils.links[self.links[slot] as usize].offset)
    }

    /// The node that an offset within reach leads to.
    #[inline(always)]
    fn node_at(&self, offset: Cell<D>) -> Option<usize> {
        let grid = &self.equations.domain.grid;
        match self.is_near_end {
            true => grid.node(shifted(self.cell, self.sign, offset)),
            false => Some(self.node.wrapping_add_signed(self.sign * grid.stride(offset))),
        }
    }

    /// Lowers `best` by the interior of one face, unless a wall lies in the way.
    #[inline]
    fn face<const N: usize>(
        &self,
        best: Choice<D>,
        legs: [Leg<D>; N],
        closed_form: impl Fn([Vertex<D>; N]) -> Option<Minimum<N>>,
    ) -> Choice<D> {
        let is_lopsided =
            || legs.iter().any(|a| legs.iter().any(|b| a.stretch > MOST_STRETCH * b.stretch));
        if self.equations.least_delay.is_none() && is_lopsided() {
            return best;
        }
        let minimum = self.profile.face(
            legs.map(|leg| leg.step),
            legs.map(|leg| leg.time),
            best.time,
            closed_form,
        );
        let is_clear = || {
            !self.is_near_wall
                || self.equations.domain.is_clear(self.cell, &legs.map(|leg| self.offset(leg.slot)))
        };
        minimum
            .filter(|minimum| minimum.time < best.time && is_clear())
            .map_or(best, |minimum| Choice::of(legs, minimum))
    }

    #[inline]
    fn leg(&self, slot: usize, times: &impl Fn(usize) -> f64) -> Option<Leg<D>> {
        let time = self.neighbour(slot).map(times).filter(|time| time.is_finite())?;
        let Equations { domain, stencils, is_midpoint, .. } = self.equations;
        let link = &stencils.links[self.links[slot] as usize];
        let nodal = self.profile.gauge(link.step);
        let mut cost = if *is_midpoint { nodal * link.cells[0].1 } else { nodal };
        for &(cell, share) in link.cells[1..].iter().filter(|_| *is_midpoint || self.is_near_wall) {
            let node = self
                .node_at(cell)
                .filter(|&node| !(self.is_near_wall && domain.medium.is_wall(node)))?;
            if *is_midpoint {
                cost += share * domain.medium.gauge(node, link.step);
            }
        }
        let is_sealed = |&[from, to]: &[Cell<D>; 2]| {
            domain.is_sealed(shifted(self.cell, self.sign, from), shifted(self.cell, self.sign, to))
        };
        if self.is_near_wall && link.contacts.iter().any(is_sealed) {
            return None;
        }
        let stretch = cost / nodal;
        Some(Leg { slot, step: link.step.map(|length| length * stretch), stretch, cost, time })
    }
}
