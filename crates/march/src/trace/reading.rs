//! The time between nodes.
//!
//! It is interpolated from the reached nodes that can be seen. Next to a point source the times are
//! a cone, which interpolation would blunt, so the cone is taken out first and put back after.

use crate::grid::{Place, place_of};
use crate::sources::{Origin, travel};
use crate::{Error, Solution};

/// A time between nodes, as a linear function of those on nodes.
pub(super) struct Reading {
    /// Nodes and their weights. There are none where no front came.
    pub(super) terms: Vec<(usize, f64)>,
    /// A time that is added, and the node to whose slowness it is proportional.
    pub(super) tip: Option<(usize, f64)>,
}

impl<const D: usize> Solution<D> {
    /// The time at a position, on or between nodes. It is infinite in a wall and where no front came.
    ///
    /// # Errors
    /// The point is outside the grid.
    pub fn time_at(&self, point: [f64; D]) -> Result<f64, Error> {
        let reading = self.reading(self.domain().grid.locate(point)?);
        let mean = reading
            .terms
            .iter()
            .map(|&(node, weight)| weight * self.times[node])
            .reduce(|a, b| a + b);
        Ok(mean.map_or(f64::INFINITY, |mean| mean + reading.tip.map_or(0.0, |tip| tip.1)))
    }

    /// [`time_at`](Self::time_at), with the sign that [`signed_times`](Self::signed_times) has there.
    ///
    /// # Errors
    /// The point is outside the grid.
    pub fn signed_time_at(&self, point: [f64; D]) -> Result<f64, Error> {
        let (time, domain) = (self.time_at(point)?, self.domain());
        let is_negative = |node| {
            let mut origins = self.seeds.origins.iter();
            origins.any(|origin| matches!(origin, Origin::Contour(c) if c.negative.contains(node)))
        };
        // Beyond a narrow band there is no time to weigh a side by.
        let size = |node: usize| match self.times[node] {
            _ if time.is_infinite() => 1.0,
            own if own.is_finite() => own.abs(),
            _ => 0.0,
        };
        let balance: f64 = domain
            .corners_around(domain.grid.locate(point)?)
            .map(|(node, _, weight)| size(node) * if is_negative(node) { -weight } else { weight })
            .sum();
        Ok(if balance < 0.0 { -time.abs() } else { time })
    }

    pub(super) fn reading(&self, place: Place<D>) -> Reading {
        let (domain, sign) = (self.domain(), self.direction.sign());
        let mut corners: Vec<_> = domain
            .corners_around(place)
            .filter(|&(node, ..)| self.times[node].is_finite())
            .collect();
        let total: f64 = corners.iter().map(|corner| corner.2).sum();
        corners.iter_mut().for_each(|corner| corner.2 /= total);
        let mut terms: Vec<_> = corners.iter().map(|&(node, _, weight)| (node, weight)).collect();
        if corners.len() < 2 || self.unfold(&mut terms) {
            return Reading { terms, tip: None };
        }
        let earliest = corners.iter().min_by(|a, b| self.times[a.0].total_cmp(&self.times[b.0]));
        let tip = earliest.and_then(|&(node, ..)| {
            let seed = self.seed(node)?;
            let Origin::Point(source) = &self.seeds.origins[seed.source as usize] else {
                return None;
            };
            let apex = super::moved(place, 1.0, domain.grid.shortest(place, source.place));
            let here = domain.node_at(place)?;
            let cone = |place| domain.medium.gauge(here, travel(sign, apex, place));
            let blunt: f64 =
                corners.iter().map(|&(_, cell, weight)| weight * cone(place_of(cell))).sum();
            let elapsed: f64 = corners
                .iter()
                .map(|&(node, _, weight)| weight * (self.times[node] - source.start))
                .sum();
            // Another front, or a rough medium, leaves times that are not this cone's.
            (elapsed >= 0.8 * blunt && elapsed + cone(place) - blunt >= -1e-12 * blunt)
                .then(|| (here, cone(place) - blunt))
        });
        Reading { terms, tip }
    }

    /// If a contour passes between the nodes, negates the weights on its far side, and says so.
    fn unfold(&self, terms: &mut [(usize, f64)]) -> bool {
        let crossing = self.seeds.origins.iter().find_map(|origin| {
            let Origin::Contour(contour) = origin else { return None };
            let sides = terms.iter().map(|&(node, _)| contour.negative.contains(node));
            (sides.clone().any(|side| side) && !sides.clone().all(|side| side))
                .then_some(&contour.negative)
        });
        let Some(negative) = crossing else { return false };
        let side = |node| if negative.contains(node) { -1.0 } else { 1.0 };
        let own = terms
            .iter()
            .map(|&(node, weight)| side(node) * weight * self.times[node])
            .sum::<f64>()
            .signum();
        terms.iter_mut().for_each(|(node, weight)| *weight *= own * side(*node));
        true
    }
}
