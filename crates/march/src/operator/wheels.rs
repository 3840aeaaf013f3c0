//! The stencils, laid out four offsets to a vector, and the cells that those steps cross.

use std::array::from_fn;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::records::width;
use crate::grid::Cell;
use crate::scheme::{Equations, Fan};

/// The offsets in a row.
pub(super) const ROW: usize = 4;

/// The most offsets of a ring whose turns are stored. Twice as many bits fit in a word.
const SHORT: usize = 24;

/// A place in a row: its link, if any, and whether that spans an edge with the place before.
type Spoke = (Option<u32>, bool);

/// Four offsets. A spare place has the stride zero.
#[derive(Clone)]
#[repr(align(32))]
pub(super) struct Row<const D: usize> {
    /// The direction of travel, by axis.
    pub(super) steps: [[f64; ROW]; D],
    /// The share of each step that the reader's cell pays for.
    pub(super) own_shares: [f64; ROW],
    pub(super) strides: [isize; ROW],
    /// The other cells that pay, in the order of the steps.
    pub(super) columns: Range<usize>,
    /// Zero where a place has a link, and where it spans an edge with the one before. Otherwise infinity.
    pub(super) floors: [f64; ROW],
    pub(super) joined: [f64; ROW],
}

/// One cell of each step of a row. A step that has no more has the reader's, with no share.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Column {
    pub(super) shares: [f64; ROW],
    /// Counted in the numbers of the medium's records.
    pub(super) strides: [isize; ROW],
}

/// The rows of a fan, without and with the axis steps that it lacks, and the least and the greatest stride in them.
pub(super) struct Wheel {
    pub(super) rows: [Range<usize>; 2],
    /// For a short ring in 2D, the row that starts at each of its offsets. Otherwise empty.
    pub(super) turns: Range<usize>,
    pub(super) span: [isize; 2],
}

/// The rows of every fan. Equal ones are stored once.
///
/// In 2D the places follow the edges, so a ring ends with its first offset again. In 3D they are the fan's slots.
#[derive(Default)]
pub(super) struct Wheels<const D: usize> {
    pub(super) wheels: Vec<Wheel>,
    pub(super) numbers: Vec<u32>,
    pub(super) rows: Vec<Row<D>>,
    pub(super) columns: Vec<Column>,
}

impl<const D: usize> Wheels<D> {
    /// `sign` is that of the [`Direction`](crate::Direction).
    pub(super) fn new(equations: &Equations<D>, sign: isize) -> Self {
        let (mut all, mut known) = (Self::default(), FxHashMap::default());
        for fan in &equations.stencils.fans {
            let (start, mut span) = (all.numbers.len(), [0; 2]);
            let spokes = Self::spokes(equations, fan);
            let free = spokes.len() - (fan.links(true).len() - fan.links(false).len());
            // Simplexes may overlap, and then form several chains or one that does not close.
            let is_whole = D == 2
                && spokes[0].0 == spokes[free - 1].0
                && spokes[1..free].iter().all(|&(_, is_joined)| is_joined);
            let ring = if is_whole && free <= SHORT + 1 { free - 1 } else { 0 };
            let pad = |spokes: &[Spoke]| from_fn(|i| spokes.get(i).copied().unwrap_or_default());
            let rows = spokes[..free].chunks(ROW).chain(spokes[free..].chunks(ROW)).map(pad);
            let turns = (0..ring).map(|first| from_fn(|i| (spokes[(first + i) % ring].0, true)));
            for spokes in rows.chain(turns) {
                let (number, own) =
                    *known.entry(spokes).or_insert_with(|| all.add_row(equations, sign, spokes));
                all.numbers.push(number);
                span = [span[0].min(own[0]), span[1].max(own[1])];
            }
            let end = all.numbers.len() - ring;
            all.wheels.push(Wheel {
                rows: [start..start + free.div_ceil(ROW), start..end],
                turns: end..end + ring,
                span,
            });
        }
        all.rows.shrink_to_fit();
        all.columns.shrink_to_fit();
        all
    }

    /// A fan's places: those of its stencil, and then the axis steps that it lacks.
    fn spokes(equations: &Equations<D>, fan: &Fan<D>) -> Vec<Spoke> {
        let (links, mut spokes) = (fan.links(true), Vec::new());
        let offset = |slot: usize| equations.stencils.links[links[slot] as usize].offset;
        let turn = |[a, b]: [usize; 2]| {
            if offset(a)[0] * offset(b)[1] > offset(a)[1] * offset(b)[0] { [a, b] } else { [b, a] }
        };
        let mut edges: Vec<_> = fan
            .mesh
            .simplexes
            .iter()
            .filter(|_| D == 2)
            .map(|simplex| turn([simplex[0], simplex[1]]))
            .collect();
        while let Some(&[mut slot, _]) = edges.first() {
            spokes.push((Some(links[slot]), false));
            while let Some(next) = edges.iter().position(|edge| edge[0] == slot) {
                slot = edges.remove(next)[1];
                spokes.push((Some(links[slot]), true));
            }
        }
        let rest = &links[if D == 2 { fan.links(false).len() } else { 0 }..];
        spokes.extend(rest.iter().map(|&link| (Some(link), false)));
        spokes
    }

    /// The number of the new row, and the least and the greatest stride in it.
    fn add_row(
        &mut self,
        equations: &Equations<D>,
        sign: isize,
        spokes: [Spoke; ROW],
    ) -> (u32, [isize; 2]) {
        let stride = |cell: Cell<D>| sign * equations.domain.grid.stride(cell);
        let links =
            spokes.map(|(link, _)| link.map(|link| &equations.stencils.links[link as usize]));
        let cells = links.map(|link| {
            link.filter(|_| equations.is_midpoint).map_or(&[([0; D], 1.0)][..], |link| &link.cells)
        });
        let width = width(&equations.domain.medium) as isize;
        let (first, longest) =
            (self.columns.len(), cells.iter().fold(1, |most, cells| most.max(cells.len())));
        self.columns.extend((1..longest).map(|depth| Column {
            shares: cells.map(|cells| cells.get(depth).map_or(0.0, |&(_, share)| share)),
            strides:
                cells.map(|cells| cells.get(depth).map_or(0, |&(cell, _)| width * stride(cell))),
        }));
        let zero_if = |holds: bool| if holds { 0.0 } else { f64::INFINITY };
        let row = Row {
            steps: from_fn(|axis| links.map(|link| link.map_or(1.0, |link| link.step[axis]))),
            own_shares: cells.map(|cells| cells[0].1),
            strides: links.map(|link| link.map_or(0, |link| stride(link.offset))),
            columns: first..self.columns.len(),
            floors: links.map(|link| zero_if(link.is_some())),
            joined: spokes.map(|(_, is_joined)| zero_if(is_joined)),
        };
        let strides = cells
            .iter()
            .flat_map(|cells| cells.iter().map(|&(cell, _)| stride(cell)))
            .chain(row.strides);
        let span =
            strides.fold([0; 2], |[least, most], stride| [stride.min(least), stride.max(most)]);
        self.rows.push(row);
        (self.rows.len() as u32 - 1, span)
    }
}
