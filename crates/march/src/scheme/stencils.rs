//! Which stencil each node has. A million nodes have a few hundred distinct ones, each stored once.

use causalmarch_stencil::{Fitter, Stencil};

use super::fan::{Fan, FanMaker, Link};
use super::fitting::{Fitted, Observer};
use crate::Error;
use crate::grid::Cell;
use crate::memory::{PIECE, map_pieces, zeroed};
use crate::problem::Domain;

/// A node's fan, and whether a wall, the border or the seam of a periodic axis lies within that fan's reach.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Assignment(pub(crate) u32);

impl Assignment {
    pub(crate) const WALL: Self = Self(u32::MAX);

    #[inline(always)]
    fn new<const D: usize>(domain: &Domain<D>, cell: Cell<D>, fan: u32, reach: Cell<D>) -> Self {
        if !domain.has_walls && !domain.grid.is_near_end(cell, reach) {
            return Self(fan << 3);
        }
        let is_near_wall = domain.is_near_wall(cell, reach);
        let is_hemmed = is_near_wall || domain.grid.is_near_border(cell, reach);
        let is_near_seam = domain.grid.is_near_seam(cell, reach);
        Self(
            fan << 3
                | u32::from(is_near_seam) << 2
                | u32::from(is_near_wall) << 1
                | u32::from(is_hemmed),
        )
    }

    #[inline]
    pub(crate) fn fan(self) -> usize {
        (self.0 >> 3) as usize
    }

    /// Whether no wall, border or seam is within reach.
    #[inline]
    pub(crate) fn is_free(self) -> bool {
        self.0 & 7 == 0
    }

    /// True of a wall too.
    #[inline]
    pub(crate) fn is_hemmed(self) -> bool {
        self.0 & 1 == 1
    }

    /// True of a wall too.
    #[inline]
    pub(crate) fn is_near_wall(self) -> bool {
        self.0 & 2 == 2
    }

    /// True of a wall too.
    #[inline]
    pub(crate) fn is_near_seam(self) -> bool {
        self.0 & 4 == 4
    }
}

/// The stencils of a problem.
pub(crate) struct Stencils<const D: usize> {
    pub(crate) fans: Vec<Fan<D>>,
    pub(crate) links: Vec<Link<D>>,
    /// The [`Assignment`] of each node. Empty where one short stencil serves all and nothing needs the list.
    pub(crate) assignments: Vec<u32>,
}

impl<const D: usize> Stencils<D> {
    /// One stencil for every node, without a list of assignments.
    pub(crate) fn implicit(stencil: Stencil<D>) -> Self {
        Self::of([stencil])
    }

    /// One stencil for every node.
    pub(crate) fn uniform(domain: &Domain<D>, stencil: Stencil<D>) -> Self {
        Self::implicit(stencil).assign(domain, zeroed(domain.grid.len()), |_, _| 0)
    }

    /// A stencil fitted to each node's profile, and whether all of them are causal.
    pub(crate) fn fitted(
        domain: &Domain<D>,
        observer: Observer<'_>,
    ) -> Result<(Self, bool), Error> {
        let Fitted { signatures, local_numbers, renumbered, are_causal } =
            Fitted::new(domain, observer)?;
        let stencils = Self::of(signatures.iter().map(|signature| Fitter::stencil(signature)))
            .assign(domain, local_numbers, |node, local| renumbered[node / PIECE][local as usize]);
        Ok((stencils, are_causal))
    }

    /// The offsets of each simplex of a fan.
    pub(crate) fn simplexes(&self, fan: &Fan<D>) -> impl Iterator<Item = [[i32; D]; D]> {
        let offset = |slot: usize| {
            self.links[fan.links(false)[slot] as usize].offset.map(|length| length as i32)
        };
        fan.mesh.simplexes.iter().map(move |simplex| simplex.map(offset))
    }

    /// The fan of an open node.
    #[inline]
    pub(crate) fn fan_number(&self, node: usize) -> usize {
        self.assignments.get(node).map_or(0, |&assignment| Assignment(assignment).fan())
    }

    /// The assignment of an open node.
    #[inline]
    pub(crate) fn assignment(&self, domain: &Domain<D>, node: usize, cell: Cell<D>) -> Assignment {
        match self.assignments.get(node) {
            Some(&assignment) => Assignment(assignment),
            None => Assignment::new(domain, cell, 0, self.fans[0].reach),
        }
    }

    fn of(stencils: impl IntoIterator<Item = Stencil<D>>) -> Self {
        let mut maker = FanMaker::default();
        let fans = stencils.into_iter().map(|stencil| maker.fan(&stencil)).collect();
        Self { fans, links: maker.links, assignments: Vec::new() }
    }

    /// Turns `values` into assignments; `fan_of` gives an open node's fan from its value.
    fn assign(
        self,
        domain: &Domain<D>,
        mut values: Vec<u32>,
        fan_of: impl Fn(usize, u32) -> u32 + Sync,
    ) -> Self {
        domain.index_walls();
        map_pieces(&mut values, 1, |first, piece| {
            for ((node, value), cell) in (first..).zip(piece).zip(domain.grid.cells_from(first)) {
                *value = if domain.has_walls && domain.medium.is_wall(node) {
                    Assignment::WALL.0
                } else {
                    let fan = fan_of(node, *value);
                    Assignment::new(domain, cell, fan, self.fans[fan as usize].reach).0
                };
            }
        });
        Self { assignments: values, ..self }
    }
}
