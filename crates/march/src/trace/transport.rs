//! What the characteristics carry: labels, quantities, and their own directions.

use std::array::from_fn;

use ndarray::{Array, ArrayD, Dim, Dimension};

use super::ancestry::{Ancestry, mean};
use super::{dot, moved};
use crate::field::Reader;
use crate::grid::{Place, place_of};
use crate::memory::map_pieces;
use crate::sources::{Origin, Seed};
use crate::{Error, Field, Solution};

impl<const D: usize> Solution<D>
where
    Dim<[usize; D]>: Dimension,
{
    /// For each node, the source whose front came first, counted from 0 in the order given; -1 where none came.
    ///
    /// A mask, a field of times, a contour or the border is one source.
    pub fn labels(&self) -> Array<i32, Dim<[usize; D]>> {
        let (grid, ancestry) = (&self.domain().grid, Ancestry::new(self));
        // Following the heaviest parent would bend a boundary toward the stencil's offsets. So the
        // mean starting place is carried too, and a node takes the parent's root that is nearest to it.
        let start =
            |root: Seed| moved(place_of(grid.cell(root.node as usize)), 1.0, self.to_source(root));
        let starts: Vec<Place<D>> = ancestry.roots.iter().map(|&root| start(root)).collect();
        let mut carried = vec![(u32::MAX, [0.0; D]); grid.len()];
        for (number, root) in ancestry.roots.iter().enumerate() {
            carried[root.node as usize] = (number as u32, starts[number]);
        }
        for &node in &ancestry.order {
            let parents = ancestry.parents[node as usize]
                .iter()
                .map(|(parent, _, weight)| (carried[parent], weight));
            let known = parents.filter(|((root, _), _)| *root != u32::MAX);
            let Some(((_, first), _)) = known.clone().next() else { continue };
            let lean = |axis: usize| {
                mean(
                    known
                        .clone()
                        .map(|((_, place), weight)| (grid.shortest(first, place)[axis], weight)),
                )
            };
            let place = moved(first, 1.0, from_fn(lean));
            let distance =
                |root: u32| grid.length(place, grid.shortest(place, starts[root as usize]));
            let source = |root: u32| ancestry.roots[root as usize].source;
            let roots = known.clone().map(|((root, _), _)| root);
            let nearest = roots.min_by(|&a, &b| {
                distance(a).total_cmp(&distance(b)).then(source(a).cmp(&source(b)))
            });
            carried[node as usize] = (nearest.unwrap_or(u32::MAX), place);
        }
        let label = |&(root, _): &(u32, _)| {
            ancestry.roots.get(root as usize).map_or(-1, |root| root.source as i32)
        };
        grid.array(carried.iter().map(label).collect())
    }

    /// Spreads `quantity` from the sources so that it is constant along the characteristics; NaN where no front came.
    ///
    /// It is read only at the sources, by interpolation where they lie between nodes. NaN is no value.
    /// From a contour, this gives the extension velocities of a level-set method.
    ///
    /// # Errors
    /// The array does not fit the grid.
    pub fn extend<'a>(
        &self,
        quantity: impl Into<Field<'a>>,
    ) -> Result<Array<f64, Dim<[usize; D]>>, Error> {
        let (grid, quantity) = (&self.domain().grid, quantity.into());
        let column = quantity.fit("quantity", grid, &[&[]])?;
        let (ancestry, mut values) = (Ancestry::new(self), vec![f64::NAN; grid.len()]);
        for &root in &ancestry.roots {
            values[root.node as usize] = self.at_source(root, column.reader());
        }
        ancestry.transport(&mut values);
        Ok(grid.array(values))
    }

    /// The optimal direction of travel at each node, as a unit vector along a last axis of length `D`.
    ///
    /// In an anisotropic medium it is not that of the gradient. It is zero at a source, and NaN where no front came.
    pub fn directions(&self) -> ArrayD<f64> {
        let (grid, sign) = (&self.domain().grid, self.direction.sign() as f64);
        let sizes = grid.cell_sizes();
        let mut directions = vec![f64::NAN; grid.len() * D];
        map_pieces(&mut directions, D, |first, piece| {
            for (node, direction) in (first..)
                .zip(piece.chunks_exact_mut(D))
                .filter(|&(node, _)| self.times[node].is_finite())
            {
                let heading = self.heading(node);
                let step: [f64; D] = from_fn(|axis| sign * heading[axis] * sizes.at(node)[axis]);
                direction.copy_from_slice(&moved(
                    [0.0; D],
                    dot(step, step).sqrt().max(f64::MIN_POSITIVE).recip(),
                    step,
                ));
            }
        });
        ArrayD::from_shape_vec([&grid.shape()[..], &[D]].concat(), directions)
            .expect("there are D values a node")
    }

    pub(crate) fn at_source(&self, root: Seed, quantity: Reader<'_>) -> f64 {
        let (domain, node) = (self.domain(), root.node as usize);
        let at = |step: [f64; D]| {
            let place = moved(place_of(domain.grid.cell(node)), 1.0, step);
            mean(
                domain
                    .corners_around(place)
                    .map(|(corner, _, weight)| (quantity.scalar(corner), weight)),
            )
        };
        let value = match &self.seeds.origins[root.source as usize] {
            // The traditional start: the values at the crossings, by the inverse squares of their distances.
            Origin::Contour(contour) if !self.equations.is_midpoint && root.time > 0.0 => {
                let crossings = contour.approach(node).crossings;
                let steps = (0..D)
                    .filter(|&axis| crossings[axis] != 0.0)
                    .map(|axis| from_fn(|k| if k == axis { crossings[k] } else { 0.0 }));
                mean(steps.map(|step| {
                    (at(step), domain.grid.length(place_of(domain.grid.cell(node)), step).powi(-2))
                }))
            }
            _ => at(self.to_source(root)),
        };
        if value.is_nan() { quantity.scalar(node) } else { value }
    }
}
