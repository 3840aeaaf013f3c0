//! The simplex along which a node takes its differences, chosen from first-order times.

use super::Pass;
use super::shape::Shape;
use crate::grid::{Cell, dot, shifted};
use crate::scheme::Fan;

/// A neighbour is left out if the front comes from further beyond its simplex than this, in radians or so.
pub(super) const OVERHANG: f64 = 0.1;

/// A medium is rough where the time of a step differs by this factor between neighbours.
pub(super) const CONTRAST: f64 = 1.25;

/// One offset of the simplex, and the nodes along it.
#[derive(Clone, Copy)]
pub(super) struct Arm<const D: usize> {
    link: u32,
    /// In the direction of travel.
    pub(super) step: [f64; D],
    /// From the node to its neighbour.
    pub(super) offset: Cell<D>,
    /// The first `length` of these are earlier than the node, and only the last of those may be fixed.
    pub(super) nodes: [usize; 3],
    pub(super) length: usize,
}

/// The best single step from a node, and those that complete its simplex.
pub(super) struct Upwind<const D: usize> {
    pub(super) arms: [Arm<D>; D],
    /// The time of the first arm's step.
    pub(super) cost: f64,
}

/// A reached node with no wall within reach. If `IS_INNER`, three times any offset stays in the grid.
pub(super) struct Spot<'p, 'a, S, const D: usize, const IS_INNER: bool> {
    pub(super) pass: &'p Pass<'a, S, D>,
    pub(super) node: usize,
    pub(super) cell: Cell<D>,
    pub(super) fan: &'p Fan<D>,
    pub(super) profile: S,
}

impl<'a, S: Shape<'a, D>, const D: usize, const IS_INNER: bool> Spot<'_, 'a, S, D, IS_INNER> {
    /// `None` if no neighbour is earlier.
    #[inline(always)]
    pub(super) fn upwind(&self) -> Option<Upwind<D>> {
        let links = self.fan.links(false);
        let (mut best, mut fall, mut cost) = (usize::MAX, 0.0, 1.0);
        for (slot, &link) in links.iter().enumerate() {
            let own_fall = self.fall(link, 1);
            if own_fall > 0.0 {
                let own_cost = self.profile.gauge(self.step(link));
                if own_fall * cost > fall * own_cost {
                    (best, fall, cost) = (slot, own_fall, own_cost);
                }
            }
        }
        let first = *links.get(best)?;
        let (gradient, rate, least) =
            (self.profile.gradient(self.step(first), cost), fall / cost, -OVERHANG * cost);
        let spoke = self.fan.mesh.spoke(best);
        // Each link of the simplex, with how much leaning toward it would gain. The least gain stands for leaving it out.
        let (mut simplex, mut most) = ([(first, 0.0); D], f64::NEG_INFINITY);
        for face in 0..if D == 2 { spoke.partners.len() } else { spoke.triangles.len() } {
            let (mut own, mut total) = (simplex, 0.0);
            for i in 1..D {
                let place = if D == 2 { face } else { spoke.triangles[face][i - 1] as usize };
                let link = links[spoke.partners[place] as usize];
                let fall = self.fall(link, 1);
                let gain = fall - rate * dot(gradient, self.step(link));
                own[i] = (link, if fall > 0.0 && gain > least { gain } else { least });
                total += own[i].1;
            }
            if total > most {
                (simplex, most) = (own, total);
            }
        }
        let empty = Arm { link: 0, step: [0.0; D], offset: [0; D], nodes: [0; 3], length: 0 };
        let mut upwind = Upwind { arms: [empty; D], cost };
        for (arm, (link, gain)) in upwind.arms.iter_mut().zip(simplex) {
            *arm = self.arm(link, gain > least);
        }
        Some(upwind)
    }

    /// The central difference of the first-order times along an arm, if neither side is earlier and neither is a `cost` later.
    #[inline(never)]
    pub(super) fn valley(&self, offset: Cell<D>, cost: f64) -> Option<f64> {
        let rise = |side: isize| {
            let node = self.pass.equations.domain.grid.node(shifted(self.cell, side, offset))?;
            Some(self.pass.first_order[node] - self.pass.first_order[self.node])
                .filter(|rise| (0.0..cost).contains(rise))
        };
        Some((rise(-1)? - rise(1)?) / 2.0)
    }

    #[inline(always)]
    fn arm(&self, link: u32, is_used: bool) -> Arm<D> {
        let offset = shifted(
            [0; D],
            self.pass.sign,
            self.pass.equations.stencils.links[link as usize].offset,
        );
        let mut arm = Arm { link, step: self.step(link), offset, nodes: [0; 3], length: 0 };
        // Only long offsets need the third node.
        let most = if S::IS_ISOTROPIC || self.fan.reach == [1; D] { 2 } else { 3 };
        for count in 0..most {
            if !(is_used && self.fall(link, count as isize + 1) > 0.0) {
                break;
            }
            (arm.nodes[count], arm.length) = (self.along(link, count as isize + 1), count + 1);
            if self.pass.fixed.contains(arm.nodes[count]) {
                break;
            }
        }
        arm
    }

    /// Whether the medium is much the same in the cells of a step, and a step before and after it.
    #[inline(always)]
    pub(super) fn is_smooth_along(&self, arm @ &Arm { link, .. }: &Arm<D>) -> bool {
        let (domain, cells) =
            (&self.pass.equations.domain, &self.pass.equations.stencils.links[link as usize].cells);
        let own = S::scale(&domain.medium, self.node);
        let (mut least, mut most) = (own, own);
        let (last, ahead) = (arm.length.saturating_sub(1), self.along(link, -1));
        let ends = if arm.length > 0 {
            [ahead, arm.nodes[0], arm.nodes[arm.length / 2], arm.nodes[last]]
        } else {
            [ahead; 4]
        };
        for node in ends {
            widen(&mut least, &mut most, S::scale(&domain.medium, node));
        }
        for &(crossed, _) in if arm.length > 0 { &cells[1..cells.len() - 1] } else { &[] } {
            let node = match IS_INNER {
                true => self.node.wrapping_add_signed(self.pass.sign * domain.grid.stride(crossed)),
                false => domain
                    .grid
                    .node(shifted(self.cell, self.pass.sign, crossed))
                    .unwrap_or(self.node),
            };
            widen(&mut least, &mut most, S::scale(&domain.medium, node));
        }
        most <= CONTRAST * own && own <= CONTRAST * least
    }

    #[inline(always)]
    fn step(&self, link: u32) -> [f64; D] {
        self.pass.equations.stencils.links[link as usize].step
    }

    /// By how much the node `count` offsets upwind is earlier; zero if there is none.
    #[inline(always)]
    fn fall(&self, link: u32, count: isize) -> f64 {
        self.pass.first_order[self.node] - self.pass.first_order[self.along(link, count)]
    }

    /// The node `count` offsets upwind, or this one if there is none.
    #[inline(always)]
    fn along(&self, link: u32, count: isize) -> usize {
        let equations = self.pass.equations;
        if IS_INNER {
            return self.node.wrapping_add_signed(count * self.pass.strides[link as usize]);
        }
        let cell = shifted(
            self.cell,
            count * self.pass.sign,
            equations.stencils.links[link as usize].offset,
        );
        equations.domain.grid.node(cell).unwrap_or(self.node)
    }
}

/// Makes a range hold `value`, unless that is NaN.
#[inline(always)]
pub(super) fn widen(least: &mut f64, most: &mut f64, value: f64) {
    (*least, *most) =
        (if value < *least { value } else { *least }, if value > *most { value } else { *most });
}
