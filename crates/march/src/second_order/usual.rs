//! The update of the usual node, with a fraction of the work.
//!
//! That is a node in a smooth isotropic medium on 4, 8 or 6 points, whose arms all have two earlier
//! nodes of one source. The result is that of the general update, which takes every other node.

use std::array::from_fn;

use super::carry::Carry;
use super::shape::Shape;
use super::update::Trial;
use super::upwind::{CONTRAST, OVERHANG, widen};
use super::{Factored, Pass};
use crate::grid::{Cell, dot};
use crate::problem::Medium;
use crate::scheme::Equations;

/// The offsets of the one stencil, and the medium.
pub(super) struct Rays<'a, const D: usize> {
    rays: Vec<Ray<D>>,
    slowness: &'a [f64],
    spacing: [f64; D],
}

struct Ray<const D: usize> {
    stride: isize,
    /// The direction of travel in units of length, its length, and one over that.
    step: [f64; D],
    length: f64,
    shrink: f64,
    /// For each further arm of a simplex, the two rays that it may take.
    partners: [[Partner; 2]; 2],
}

#[derive(Clone, Copy, Default)]
struct Partner {
    ray: usize,
    /// The cosine of the angle to it, and one over the sine.
    cos: f64,
    cosec: f64,
}

impl<'a, const D: usize> Rays<'a, D> {
    /// `None` for any other medium or stencil. `strides` are those of the links.
    pub(super) fn new(
        Equations { domain, stencils, .. }: &'a Equations<D>,
        strides: &[isize],
    ) -> Option<Self> {
        let Medium::Isotropic { slowness, spacing } = &domain.medium else { return None };
        let fan = stencils.fans.first().filter(|_| stencils.assignments.is_empty())?;
        let links = fan.links(false);
        let step = |slot: usize| -> [f64; D] {
            from_fn(|axis| stencils.links[links[slot] as usize].step[axis] * spacing[axis])
        };
        let length = |slot: usize| step(slot).into_iter().fold(0.0, f64::hypot);
        let unit = |slot: usize| step(slot).map(|component| component / length(slot));
        let ray = |slot: usize| {
            let mut others = fan.mesh.spoke(slot).partners.to_vec();
            others.sort_by_key(|&other| {
                step(other as usize)
                    .iter()
                    .position(|&component| component != 0.0)
                    .filter(|_| D == 3)
            });
            let partner = |ray: usize| {
                let (a, b) = (unit(slot), unit(ray));
                Partner {
                    ray,
                    cos: dot(a, b),
                    cosec: if D == 2 { (a[0] * b[1] - a[1] * b[0]).abs().recip() } else { 1.0 },
                }
            };
            let partners = from_fn(|arm| {
                from_fn(|side| partner(others[(2 * arm + side) % others.len()] as usize))
            });
            Ray {
                stride: strides[links[slot] as usize],
                step: step(slot),
                length: length(slot),
                shrink: length(slot).recip(),
                partners,
            }
        };
        Some(Self { rays: (0..links.len()).map(ray).collect(), slowness, spacing: *spacing })
    }
}

impl<'a, S: Shape<'a, D>, const D: usize> Pass<'a, S, D> {
    /// As [`compute`](Self::compute), for a node that is two nodes from every end; `None` if it is not usual.
    #[inline(always)]
    pub(super) fn compute_usual(
        &self,
        Rays { rays, slowness, spacing }: &Rays<'_, D>,
        node: usize,
        cell: Cell<D>,
    ) -> Option<Result<Factored, usize>> {
        let (times, slowness) = (self.first_order, &slowness[..self.first_order.len()]);
        let (own, own_slowness) = (times[node], slowness[node]);
        let (arms, turn) = simplex(rays, times, node, own_slowness)?;
        let cost = own_slowness * arms[0].length;

        // Two values along each arm, in a smooth medium and from one source.
        let (mut values, mut least, mut most) =
            ([[Factored { tau: 0.0, source: 0 }; 2]; D], own_slowness, own_slowness);
        for (arm, values) in arms.iter().zip(&mut values) {
            let along = |count: isize| node.wrapping_add_signed(count * arm.stride);
            if times[along(2)] >= own || self.fixed.contains(along(1)) {
                return None;
            }
            for other in [slowness[along(-1)], slowness[along(1)], slowness[along(2)]] {
                widen(&mut least, &mut most, other);
            }
            *values = match (self.known(along(1)), self.known(along(2))) {
                (Some(near), Some(far)) => [near, far],
                (near, _) => return Some(Err(along(if near.is_some() { 2 } else { 1 }))),
            };
        }
        let Factored { tau: base, source } = values[0][0];
        if most > CONTRAST * own_slowness
            || own_slowness > CONTRAST * least
            || values.as_flattened().iter().any(|value| value.source != source)
        {
            return None;
        }

        // The cone's height here and at each neighbour, and its derivative along each arm.
        let (mut start, mut height, mut heights, mut alongs, mut curvature) =
            (0.0, 1.0, [1.0; D], [0.0; D], 0.0);
        if let Some(cone) = self.cone(source) {
            if self.equations.domain.grid.periodic().contains(&true) {
                return None;
            }
            let cells = self.travel(cone, cell);
            let travel: [f64; D] = from_fn(|axis| cells[axis] * spacing[axis]);
            let distance = dot(travel, travel).sqrt();
            (start, height, curvature) =
                (cone.start, cone.scale * distance, dot(cells, cells).sqrt().recip());
            for i in 0..D {
                let back: [f64; D] = from_fn(|axis| travel[axis] - arms[i].step[axis]);
                (heights[i], alongs[i]) = (
                    cone.scale * dot(back, back).sqrt(),
                    dot(travel, arms[i].step) * (cone.scale / distance),
                );
            }
        }
        // The derivative along each arm, over the slowness and the length, is rate × (τ − base) + offset.
        let (mut rates, mut offsets, mut bends, mut carry) =
            ([0.0; D], [0.0; D], [0.0; D], Carry::new(own));
        for i in 0..D {
            let ([near, far], shrink) =
                (values[i].map(|value| value.tau), arms[i].shrink / own_slowness);
            let falls = [height * (base - near), height * (near - far)];
            (rates[i], bends[i]) = ((alongs[i] + 1.5 * height) * shrink, falls[0] - falls[1]);
            offsets[i] = (base * alongs[i] + 1.5 * falls[0] - 0.5 * falls[1]) * shrink;
            carry.add(
                start + near * heights[i],
                near,
                times[node.wrapping_add_signed(arms[i].stride)],
            );
        }
        if !rates.iter().all(|&rate| rate > 0.0) {
            return None;
        }
        if D == 2 {
            (rates[1], offsets[1]) = (
                (rates[1] - turn.cos * rates[0]) * turn.cosec,
                (offsets[1] - turn.cos * offsets[0]) * turn.cosec,
            );
        }
        // Those are now the components of a unit vector.
        let twist = |i: usize, j: usize| (rates[i] * offsets[j] - rates[j] * offsets[i]).powi(2);
        let twists = twist(0, 1) + if D == 3 { twist(0, D - 1) + twist(1, D - 1) } else { 0.0 };
        let rise =
            ((dot(rates, rates) - twists).sqrt() - dot(rates, offsets)) * dot(rates, rates).recip();
        let trial = Trial {
            time: start + (base + rise) * height,
            bends: bends.map(|bend| bend + rise * height),
            curvature,
            cost,
            is_whole: true,
        };
        trial
            .is_trusted(&carry)
            .then(|| Ok(self.limited(node, cell, Factored { tau: base + rise, source }, &carry)))
    }
}

/// The steepest ray and those that complete its simplex, with the angle to the last; `None` if an arm is left out.
#[inline(always)]
fn simplex<'r, const D: usize>(
    rays: &'r [Ray<D>],
    times: &[f64],
    node: usize,
    own_slowness: f64,
) -> Option<([&'r Ray<D>; D], Partner)> {
    let own = times[node];
    // The fall of the first-order time for each unit of length.
    let slope = |ray: &Ray<D>| (own - times[node.wrapping_add_signed(ray.stride)]) * ray.shrink;
    let (mut first, mut steepest) = (&rays[0], 0.0);
    for ray in rays {
        if slope(ray) > steepest {
            (first, steepest) = (ray, slope(ray));
        }
    }
    let (mut arms, mut turn, cost) = ([first; D], Partner::default(), own_slowness * first.length);
    for (arm, partners) in arms[1..].iter_mut().zip(first.partners) {
        let gain = |partner: Partner| match slope(&rays[partner.ray]) {
            slope if slope > 0.0 => (slope - steepest * partner.cos) * rays[partner.ray].length,
            _ => f64::NEG_INFINITY,
        };
        let gains = [gain(partners[0]), gain(partners[1])];
        turn = partners[usize::from(gains[1] > gains[0])];
        *arm = (gains[0] > -OVERHANG * cost || gains[1] > -OVERHANG * cost)
            .then(|| &rays[turn.ray])?;
    }
    Some((arms, turn))
}
