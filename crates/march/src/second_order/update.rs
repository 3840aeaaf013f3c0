//! The second-order update of one node.
//!
//! With `U = start + τ T₀`, the derivative along an offset `z`, from the values `τ₁` and `τ₂` one and
//! two offsets upwind, is
//!
//! ```text
//! ∇U·z = τ ∇T₀·z + T₀ (3τ − 4τ₁ + τ₂) / 2.
//! ```
//!
//! That is linear in `τ`, and the offsets of a simplex give the whole gradient, so `F*(∇U) = 1` is one
//! equation for `τ`. `τ` is smooth at a point source, where `U` is not. Where the profile has lost the
//! shape that it has at the source, the cone only adds curvature, and differences are of `U` itself.
//! Long offsets have larger errors, so half of the next term of the series is added: as much as keeps
//! the difference stable.
//!
//! The update gives way to the fallback beside walls, in a rough medium, where fronts meet, where the
//! second differences are large, and where it departs from the fallback by more than an error of
//! first order could explain.

use std::array::from_fn;

use super::carry::Carry;
use super::shape::Shape;
use super::upwind::{Arm, Spot, Upwind, widen};
use super::{Factored, Pass};
use crate::grid::{Cell, dot, shifted};

/// The range of smooth second differences, in steps. A thin slow layer leaves a negative one behind it.
const BENDS: [f64; 2] = [-0.15, 0.4];

/// The least where there is no cone. The front inside a closed contour collapses, and bends ever more.
const COLLAPSE: f64 = -0.35;

/// The update may depart from the fallback by this share of a step, beyond what curvature explains.
const SMOOTH: f64 = 0.05;

/// A time of second order, and what tells whether to trust it.
#[derive(Clone, Copy)]
pub(super) struct Trial<const D: usize> {
    pub(super) time: f64,
    /// The second difference along each arm; NaN if it has none.
    pub(super) bends: [f64; D],
    /// That of the source's cone over a step, as a share of the `cost` of one.
    pub(super) curvature: f64,
    pub(super) cost: f64,
    /// Whether no arm was left out.
    pub(super) is_whole: bool,
}

impl<const D: usize> Trial<D> {
    #[inline(always)]
    pub(super) fn is_trusted(&self, carry: &Carry) -> bool {
        let (Self { time, bends, curvature, cost, is_whole }, mut least, mut most) =
            (*self, 0.0, 0.0);
        for bend in bends {
            widen(&mut least, &mut most, bend);
        }
        let is_smooth = least
            >= (if curvature == 0.0 { COLLAPSE } else { BENDS[0] - curvature }) * cost
            && most <= (BENDS[1] + curvature) * cost;
        // First order is late where the front is convex, and leaving an arm out can only make the update late.
        let early = (SMOOTH + 1.5 * curvature) * cost + most;
        let late = if is_whole { SMOOTH * cost - least } else { 1e-4 * cost };
        is_smooth && (-early..=late).contains(&(time - carry.time())) && time > carry.earliest
    }
}

/// What is known along one arm.
#[derive(Clone, Copy)]
struct Line {
    /// The first `length` belong to the node's own source.
    taus: [f64; 3],
    length: usize,
    /// The time of the first.
    time: f64,
}

impl<'a, S: Shape<'a, D>, const D: usize> Pass<'a, S, D> {
    /// The value of a reached node, or a node that must be known first.
    #[inline(always)]
    pub(super) fn compute(&self, node: usize, cell: Cell<D>) -> Result<Factored, usize> {
        let (domain, stencils) = (&*self.equations.domain, &self.equations.stencils);
        if domain.has_walls && stencils.assignment(domain, node, cell).is_near_wall() {
            return self.carry_by_scheme(node, cell);
        }
        if S::IS_ISOTROPIC
            && let Some(rays) = &self.rays
            && !domain.grid.is_near_end(cell, [2; D])
            && let Some(value) = self.compute_usual(rays, node, cell)
        {
            return value;
        }
        self.compute_any(node, cell)
    }

    #[inline(never)]
    fn compute_any(&self, node: usize, cell: Cell<D>) -> Result<Factored, usize> {
        let (domain, stencils) = (&*self.equations.domain, &self.equations.stencils);
        let (fan, profile) =
            (&stencils.fans[stencils.fan_number(node)], S::at(&domain.medium, node));
        if domain.grid.is_near_end(
            cell,
            from_fn(|axis| if S::IS_ISOTROPIC { 2 } else { 3 } * fan.reach[axis]),
        ) {
            Spot::<S, D, false> { pass: self, node, cell, fan, profile }.compute_apart()
        } else {
            Spot::<S, D, true> { pass: self, node, cell, fan, profile }.compute()
        }
    }
}

impl<'a, S: Shape<'a, D>, const D: usize, const IS_INNER: bool> Spot<'_, 'a, S, D, IS_INNER> {
    #[inline(never)]
    fn compute_apart(self) -> Result<Factored, usize> {
        self.compute()
    }

    #[inline(always)]
    fn compute(self) -> Result<Factored, usize> {
        let Self { pass, node, cell, .. } = self;
        let Some(upwind) = self.upwind() else { return pass.carry_by_scheme(node, cell) };
        let first = upwind.arms[0].nodes[0];
        let source = pass.known(first).ok_or(first)?.source;
        let (mut carry, mut is_smooth) = (Carry::new(pass.first_order[node]), true);
        let mut lines = [Line { taus: [0.0; 3], length: 0, time: 0.0 }; D];
        for (line, arm) in lines.iter_mut().zip(&upwind.arms) {
            for count in 0..if S::IS_ISOTROPIC { 2 } else { 3 } {
                if count >= arm.length {
                    break;
                }
                let value = pass.known(arm.nodes[count]).ok_or(arm.nodes[count])?;
                if count == 0 {
                    line.time = pass.time(value, shifted(cell, 1, arm.offset));
                    carry.add(line.time, value.tau, pass.first_order[arm.nodes[0]]);
                    is_smooth &= value.source == source;
                }
                if value.source != source {
                    break;
                }
                (line.taus[count], line.length) = (value.tau, count + 1);
            }
        }
        for arm in &upwind.arms {
            is_smooth &= self.is_smooth_along(arm);
        }
        let value = match if is_smooth { self.tau(&upwind, &lines, source, &carry) } else { None } {
            Some(tau) => Factored { tau, source },
            None => pass.factored(source, cell, carry.time()),
        };
        Ok(pass.limited(node, cell, value, &carry))
    }

    /// The node's `τ`, if it can be trusted.
    #[inline(always)]
    fn tau(
        &self,
        &Upwind { ref arms, cost, .. }: &Upwind<D>,
        lines: &[Line; D],
        source: u32,
        carry: &Carry,
    ) -> Option<f64> {
        let (mut start, mut height, mut slope, mut curvature, mut is_factored) =
            (0.0, 1.0, [0.0; D], 0.0, true);
        if let Some(cone) = self.pass.cone(source) {
            let step = self.pass.travel(cone, self.cell);
            (start, height) = (cone.start, cone.profile.gauge(step));
            (slope, is_factored) =
                (cone.profile.gradient(step, height), cone.profile.resembles(&self.profile));
            curvature =
                self.fan.reach.into_iter().fold(1, isize::max) as f64 / dot(step, step).sqrt();
        }
        // The derivative along each arm is rate × (τ − base) + offset, and the second difference is bend + height × (τ − base).
        let base = lines[0].taus[0];
        let (mut steps, mut rates, mut offsets, mut bends) =
            ([[0.0; D]; D], [1.0; D], [0.0; D], [f64::NAN; D]);
        let mut is_whole = true;
        for i in 0..D {
            let (arm, &Line { taus, length, time }) = (&arms[i], &lines[i]);
            let mut along = dot(slope, arm.step);
            // The falls over the first, second and third offset upwind, as times.
            let mut falls =
                [base - taus[0], taus[0] - taus[1], taus[1] - taus[2]].map(|fall| height * fall);
            if !is_factored && length > 1 {
                let far = self
                    .pass
                    .time(Factored { tau: taus[1], source }, shifted(self.cell, 2, arm.offset));
                (falls, along) = ([start + base * height - time, time - far, 0.0], 0.0);
            }
            let (weight, derivative) = match length {
                0 => {
                    let valley = self.valley(arm.offset, cost);
                    is_whole &= valley.is_some();
                    along = 0.0;
                    (
                        1e-9,
                        valley.map_or(f64::NEG_INFINITY, |valley| {
                            valley + base * self.cone_defect(source, arm)
                        }),
                    )
                }
                1 => (1.0, falls[0]),
                3 if is_factored => {
                    (5.0 / 3.0, (10.0 * falls[0] - 5.0 * falls[1] + falls[2]) / 6.0)
                }
                _ => (1.5, 1.5 * falls[0] - 0.5 * falls[1]),
            };
            (steps[i], rates[i], offsets[i]) =
                (arm.step, along + weight * height, base * along + derivative);
            if length > 1 {
                bends[i] = falls[0] - falls[1];
            }
            if rates[i].is_nan() || rates[i] <= 0.0 {
                return None;
            }
        }
        let rise = self.profile.solve(steps, rates, offsets);
        let (time, bends) =
            (start + (base + rise) * height, bends.map(|bend| bend + rise * height));
        Trial { time, bends, curvature, cost, is_whole }.is_trusted(carry).then_some(base + rise)
    }

    /// By how much the central difference of a source's cone along an arm falls short of the derivative.
    #[inline(never)]
    fn cone_defect(&self, source: u32, arm: &Arm<D>) -> f64 {
        self.pass.cone(source).map_or(0.0, |cone| {
            let travel = self.pass.travel(cone, self.cell);
            let at =
                |by: f64| cone.profile.gauge(from_fn(|axis| travel[axis] + by * arm.step[axis]));
            dot(cone.profile.gradient(travel, at(0.0)), arm.step) - (at(1.0) - at(-1.0)) / 2.0
        })
    }
}
