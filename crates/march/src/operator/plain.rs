//! Any convex profile, by the scalar update. The search on each face outweighs all else.

use std::sync::Arc;

use super::{Delays, News, Operator, Scratch, Timing};
use crate::driver::{GeometricMean, Post};
use crate::scheme::{Dependents, Equations};

pub(crate) struct Plain<const D: usize> {
    equations: Arc<Equations<D>>,
    sign: isize,
    delays: Delays,
    dependents: Dependents<D>,
}

impl<const D: usize> Plain<D> {
    /// `sign` is that of the [`Direction`](crate::Direction).
    pub(crate) fn new(equations: Arc<Equations<D>>, sign: isize) -> Self {
        let (delays, dependents) =
            (Delays::new(D, equations.least_delay), Dependents::new(&equations, sign));
        Self { equations, sign, delays, dependents }
    }
}

impl<const D: usize> Operator<D> for Plain<D> {
    fn update(&self, nodes: &[u32], labels: &[f64], times: &mut [f64], _: &mut Scratch<D>) {
        for (&node, time) in nodes.iter().zip(times) {
            *time = self.equations.update(node as usize, self.sign, labels);
        }
    }

    fn call(
        &self,
        News { nodes, times }: News<'_>,
        labels: &[f64],
        timing: Timing,
        post: &mut Post,
    ) -> GeometricMean {
        let (medium, mut sender) = (&self.equations.domain.medium, post.sender());
        for (&node, &time) in nodes.iter().zip(times) {
            for (reader, link) in self.dependents.readers(node) {
                let label = labels[reader as usize];
                if (self.delays.each.is_none() || time < label.abs())
                    && !medium.is_wall(reader as usize)
                    && let Some(cost) = self.equations.site(reader as usize, self.sign).cost(link)
                    && let Some(due) = self.delays.due(timing, time, cost, label)
                {
                    sender.send(reader, due);
                }
            }
        }
        GeometricMean::of(nodes.iter().map(|&node| medium.typical_step(node as usize)))
    }

    fn widest_bucket(&self) -> f64 {
        0.25 * self.delays.widest_bucket()
    }
}
