//! One solve: seeds, a march, perhaps a pass of second order, and the cut at the horizon.

use std::sync::{Arc, OnceLock};

use super::Solver;
use crate::driver::{self, Sown};
use crate::memory::{map_pieces, zeroed};
use crate::scheme::Dependents;
use crate::second_order::refine;
use crate::sources::{Seed, Seeds};
use crate::stop::Watch;
use crate::{Direction, Error, Method, Report, Scheme, Solution, Sources, Stop, skfmm};

impl<const D: usize> Solver<D> {
    /// [`solve`](Self::solve), ending at a time or at points, or under the eye of an observer.
    ///
    /// # Errors
    /// As for `solve`; or a point to stop at lies outside the grid, or the observer cancels.
    pub fn solve_until(
        &mut self,
        direction: Direction,
        sources: &Sources<'_, D>,
        stop: Stop<'_, D>,
    ) -> Result<Solution<D>, Error> {
        let plan = Arc::clone(&self.plan);
        let (equations, sign, is_second_order) =
            (&plan.equations, direction.sign(), plan.scheme == Scheme::SecondOrder);
        let domain = &*equations.domain;
        let mut watch = stop.watch(domain, 1 + usize::from(is_second_order))?;
        let mut seeds = Seeds::new(equations, sign, sources)?;
        if equations.is_midpoint {
            seeds.start_up(domain, sign);
        }
        if sources.follows_skfmm {
            skfmm::widen(equations, &mut seeds);
        }
        let mut times = zeroed(domain.grid.len());
        let mut report = self.march(direction, &seeds, &mut watch, &mut times)?;
        if is_second_order {
            times = refine(equations, sign, &seeds, &times, &mut watch)?;
        }
        let last = watch.horizon.last(&times);
        if last < f64::INFINITY {
            let cut = |time: &mut f64| {
                if *time <= last {
                    1
                } else {
                    *time = f64::INFINITY;
                    0
                }
            };
            report.reached =
                map_pieces(&mut times, 1, |_, piece| piece.iter_mut().map(cut).sum::<usize>())
                    .into_iter()
                    .sum();
        }
        Ok(Solution {
            equations: Arc::clone(equations),
            direction,
            times,
            seeds,
            first_seeds: OnceLock::new(),
            report: Report { method: plan.method, scheme: plan.scheme, ..report },
        })
    }

    /// Leaves the scheme's solution in `times`, up to the horizon at least, and infinity where it is not known.
    fn march(
        &mut self,
        direction: Direction,
        seeds: &Seeds<D>,
        watch: &mut Watch<'_>,
        times: &mut [f64],
    ) -> Result<Report, Error> {
        let (plan, given, fixed) =
            (&*self.plan, &seeds.list, Some(&seeds.fixed).filter(|fixed| !fixed.is_empty()));
        let equations = &*plan.equations;
        // The march keeps a flag in the sign of each time, so its clock starts no later than the first source.
        let first = given.iter().fold(f64::INFINITY, |first, seed| seed.time.min(first));
        let epoch = first.min(0.0);
        if let Some(seed) = given.iter().find(|seed| (seed.time - epoch).is_infinite()) {
            return Err(Error::StartTime(seed.time));
        }
        let seeds: Vec<Seed> =
            given.iter().map(|&seed| Seed { time: seed.time - epoch, ..seed }).collect();
        map_pieces(times, 1, |_, piece| piece.fill(f64::INFINITY));

        // Second order moves times back across the horizon, by much less than this share.
        let overrun = if plan.scheme == Scheme::SecondOrder { 0.25 } else { 0.0 };
        let mut horizon = watch.horizon.since(epoch, first, overrun);
        let (sown, mut has_stopped) =
            (Sown { seeds: &seeds, fixed, may_stop: horizon.is_set() }, false);
        // Without causality, no time is final before the end.
        let mut goes_on = |settled, front, labels: &[f64]| {
            has_stopped = equations.least_delay.is_some() && horizon.is_passed(front, labels);
            watch.advance(settled).map(|()| !has_stopped)
        };
        let report = match (plan.method, plan.single_pass) {
            (Method::Iterate, _) => {
                let dependents = Dependents::new(equations, direction.sign());
                driver::iterate(sown, times, equations, &dependents, direction.sign(), &mut goes_on)
            }
            (Method::Dijkstra, delta) => driver::dijkstra(
                sown,
                times,
                plan.operator(direction),
                delta.is_none(),
                &mut goes_on,
            ),
            (Method::Dial, Some(delta)) => {
                driver::single_pass(sown, times, plan.operator(direction), delta, &mut goes_on)
            }
            (Method::Dial, None) => {
                self.dial.run(sown, times, plan.operator(direction), equations, &mut goes_on)
            }
        }?;

        if has_stopped || epoch < 0.0 {
            let kept: Vec<_> = given
                .iter()
                .filter(|seed| times[seed.node as usize] == seed.time - epoch)
                .collect();
            let restore = |time: &mut f64| {
                *time = if time.is_sign_negative() { f64::INFINITY } else { *time + epoch }
            };
            map_pieces(times, 1, |_, piece| piece.iter_mut().for_each(restore));
            kept.into_iter().for_each(|seed| times[seed.node as usize] = seed.time);
        }
        Ok(report)
    }
}
