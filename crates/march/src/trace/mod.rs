//! What follows from final times: where each came from, and what rides along.

mod ancestry;
mod gradient;
mod path;
mod reading;
mod transport;

use std::array::from_fn;

pub use self::path::Path;
use crate::Solution;
use crate::grid::{Place, dot, place_of};
use crate::scheme::{Choice, Site};
use crate::sources::{Origin, Seed};

impl<const D: usize> Solution<D> {
    fn site(&self, node: usize) -> Site<'_, D> {
        self.equations.site(node, self.direction.sign())
    }

    /// The face and the weights that give a reached node its time, unless that is a seed's.
    fn choice(&self, node: usize) -> Choice<D> {
        let last =
            if self.equations.least_delay.is_some() { self.times[node] } else { f64::INFINITY };
        self.site(node).update(f64::INFINITY, &|other| {
            if self.times[other] < last { self.times[other] } else { f64::INFINITY }
        })
    }

    /// From a seed's node to the point of its source that it is reached from, in cells.
    fn to_source(&self, seed: Seed) -> [f64; D] {
        let grid = &self.domain().grid;
        match &self.seeds.origins[seed.source as usize] {
            Origin::Point(point) => {
                grid.shortest(place_of(grid.cell(seed.node as usize)), point.place)
            }
            Origin::Nodes => [0.0; D],
            Origin::Contour(contour) => contour.approach(seed.node as usize).foot,
        }
    }

    /// The optimal direction from a reached node back toward the sources, in cells; zero at a source.
    fn heading(&self, node: usize) -> [f64; D] {
        if let Some(seed) = self.root(node) {
            return self.to_source(seed);
        }
        let (site, mut choice) = (self.site(node), self.choice(node));
        if choice.time == f64::INFINITY {
            // The last step was lost in the rounding of the time.
            choice = site.update(f64::INFINITY, &|other| self.times[other]);
        }
        choice
            .legs()
            .fold([0.0; D], |sum, (slot, weight)| moved(sum, weight, place_of(site.offset(slot))))
    }
}

fn moved<const D: usize>(place: Place<D>, by: f64, step: [f64; D]) -> Place<D> {
    from_fn(|axis| place[axis] + by * step[axis])
}
