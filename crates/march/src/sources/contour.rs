//! The zero contour of a field φ, as a source.
//!
//! Close to the contour φ is linear, so a node is `|φ| / F*(∇|φ|)` away from it, where `F*` is the
//! profile's support function. Each component of the gradient is the fall of φ toward the contour
//! along that axis. That is accurate to O(h²), and a steep field further out cannot spoil it.
//!
//! The nodal scheme starts as fast marching traditionally does: only from nodes with a crossing on
//! an axis, and only with the axes that have one.

use std::array::from_fn;
use std::ops::Range;

use super::seeds::{NodeSet, on_nodes_outside};
use crate::Error;
use crate::field::Reader;
use crate::grid::{Cell, shifted};
use crate::problem::Domain;
use crate::scheme::Equations;

/// With more links than this among all stencils, it is quicker to test each node along its own.
const FEW_LINKS: usize = 64;

/// How a node beside the contour gets there. Vectors are in cells, from the node.
#[derive(Clone, Copy)]
pub(crate) struct Approach<const D: usize> {
    time: f64,
    /// The point of the contour that is reached.
    pub(crate) foot: [f64; D],
    /// Along each axis, the nearest crossing, or zero if there is none within a cell.
    pub(crate) crossings: [f64; D],
}

#[derive(Clone)]
pub(crate) struct Contour<const D: usize> {
    /// In the order of the nodes.
    approaches: Vec<(usize, Approach<D>)>,
    pub(crate) negative: NodeSet,
}

impl<const D: usize> Contour<D> {
    pub(super) fn new(
        equations: &Equations<D>,
        sign: isize,
        field: Reader<'_>,
    ) -> Result<Self, Error> {
        let (domain, grid) = (&*equations.domain, &equations.domain.grid);
        // Runs of nodes are tested in loops that the compiler vectorises.
        let values = field.as_slice().unwrap_or_default();
        let is_finite = |run: Range<usize>| {
            values
                .get(run)
                .is_some_and(|run| run.iter().fold(true, |all, value| all & value.is_finite()))
        };
        let infinite = |node| Some(field.scalar(node)).filter(|value| value.is_infinite());
        if let Some(&(node, value)) = on_nodes_outside(domain, is_finite, infinite).first() {
            return Err(Error::LevelSet { node: grid.index(node).into(), value });
        }
        let strides: Vec<isize> =
            equations.stencils.links.iter().map(|link| sign * grid.stride(link.offset)).collect();
        let is_periodic = grid.periodic().contains(&true);
        let is_one_side = |run: Range<usize>| {
            let along = |stride: isize| {
                values.get(run.start.wrapping_add_signed(stride)..)?.get(..run.len())
            };
            let is_same_side = |&stride: &isize| {
                along(0).zip(along(stride)).is_some_and(|(own, others)| {
                    own.iter().zip(others).fold(true, |all, (a, b)| all & (a * b > 0.0))
                })
            };
            !is_periodic && strides.len() <= FEW_LINKS && strides.iter().all(is_same_side)
        };
        let approaches = on_nodes_outside(domain, is_one_side, |node| {
            let (own, cell) = (field.scalar(node), grid.cell(node));
            if own.is_nan() || domain.medium.is_wall(node) {
                return None;
            }
            let fan = &equations.stencils.fans[equations.stencils.fan_number(node)];
            let is_same_side = |&link: &u32| {
                field.scalar(node.wrapping_add_signed(strides[link as usize])) * own > 0.0
            };
            if !grid.is_near_end(cell, fan.reach) && fan.links(true).iter().all(is_same_side) {
                return None;
            }
            let offsets = fan
                .links(true)
                .iter()
                .map(|&link| shifted([0; D], sign, equations.stencils.links[link as usize].offset));
            Beside { domain, field, node, cell, sign }.approach(equations.is_midpoint, offsets)
        });
        Ok(Self { approaches, negative: NodeSet::of(grid.len(), |node| field.scalar(node) < 0.0) })
    }

    pub(super) fn times(&self) -> impl Iterator<Item = (usize, f64)> {
        self.approaches.iter().map(|&(node, approach)| (node, approach.time))
    }

    /// The approach of a node that has one.
    pub(crate) fn approach(&self, node: usize) -> &Approach<D> {
        &self.approaches[self.approaches.partition_point(|&(other, _)| other < node)].1
    }
}

/// An open node that may lie beside the contour.
struct Beside<'a, const D: usize> {
    domain: &'a Domain<D>,
    field: Reader<'a>,
    node: usize,
    cell: Cell<D>,
    sign: isize,
}

impl<const D: usize> Beside<'_, D> {
    fn approach(
        &self,
        is_midpoint: bool,
        offsets: impl Iterator<Item = Cell<D>>,
    ) -> Option<Approach<D>> {
        if self.field.scalar(self.node) == 0.0 {
            return Some(Approach { time: 0.0, foot: [0.0; D], crossings: [0.0; D] });
        }
        let falls: [f64; D] = from_fn(|axis| {
            let [back, ahead] =
                [-1, 1].map(|side| self.fall(from_fn(|k| if k == axis { side } else { 0 })));
            if ahead > back { ahead } else { -back }
        });
        let crossings = falls.map(|fall| if fall.abs() > 1.0 { fall.recip() } else { 0.0 });
        let (profile, sign) = (self.domain.medium.profile(self.node), self.sign as f64);
        let along = |foot: [f64; D]| Approach {
            time: profile.gauge(foot.map(|length| sign * length)),
            foot,
            crossings,
        };
        let to_plane = |falls: [f64; D]| {
            let (rate, step) = profile.support(falls.map(|fall| sign * fall));
            let closing: f64 = (0..D).map(|axis| falls[axis] * step[axis]).sum();
            Approach { time: rate.recip(), foot: step.map(|length| length / closing), crossings }
        };
        if !is_midpoint {
            return (crossings != [0.0; D])
                .then(|| to_plane(falls.map(|fall| if fall.abs() > 1.0 { fall } else { 0.0 })));
        }
        let crossed = offsets.filter_map(|offset| {
            let fall = self.fall(offset);
            (fall >= 1.0).then(|| along(offset.map(|length| length as f64 / fall)))
        });
        let nearest = crossed.min_by(|a, b| a.time.total_cmp(&b.time))?;
        Some(Some(to_plane(falls)).filter(|plane| plane.time < nearest.time).unwrap_or(nearest))
    }

    /// The share of the way to zero that φ goes along `offset`; none if it rises or a wall is in the way.
    fn fall(&self, offset: Cell<D>) -> f64 {
        let (own, other) = (self.field.scalar(self.node), shifted(self.cell, 1, offset));
        let fall = self
            .domain
            .open_node(other)
            .map_or(0.0, |other| (own - self.field.scalar(other)) / own);
        // The cap keeps a φ that is all but zero from overflowing the squares.
        if fall > 0.0
            && self
                .domain
                .can_see(self.cell.map(|index| index as f64), other.map(|index| index as f64))
        {
            fall.min(1e100)
        } else {
            0.0
        }
    }
}
