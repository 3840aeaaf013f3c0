//! The stencils, laid out four offsets to a vector, and the cells that those steps cross.
#![allow(unsafe_code)]

use std::array::from_fn;
use std::ops::Range;

use causalmarch_update::lanes::Leg;
use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use rustc_hash::FxHashMap;

use super::records::Records;
use crate::grid::{Cell, place_of};
use crate::scheme::{Assignment, Equations, Fan};

/// The offsets in a row.
pub(super) const ROW: usize = 4;

/// A place in a row: its link, if any, and whether that spans an edge with the place before.
type Spoke = (Option<u32>, bool);

/// Four offsets. A spare place has the stride zero.
#[derive(Clone)]
#[repr(align(32))]
struct Row<const D: usize> {
    /// The direction of travel, by axis.
    steps: [[f64; ROW]; D],
    /// The share of each step that the reader's cell pays for.
    own_shares: [f64; ROW],
    strides: [isize; ROW],
    /// The other cells that pay, in the order of the steps.
    columns: Range<usize>,
    /// Zero where a place has a link, and where it spans an edge with the one before. Otherwise infinity.
    floors: [f64; ROW],
    joined: [f64; ROW],
}

/// One cell of each step of a row. A step that has no more has the reader's, with no share.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Column {
    shares: [f64; ROW],
    strides: [isize; ROW],
}

/// The rows of a fan, without and with the axis steps that it lacks, and the least and the greatest stride in them.
struct Wheel {
    rows: [Range<usize>; 2],
    span: [isize; 2],
}

/// The rows of every fan. Equal ones are stored once.
///
/// In 2D the places follow the edges, so a ring ends with its first offset again. In 3D they are the fan's slots.
#[derive(Default)]
pub(super) struct Wheels<const D: usize> {
    wheels: Vec<Wheel>,
    numbers: Vec<u32>,
    rows: Vec<Row<D>>,
    columns: Vec<Column>,
}

/// The rows of one node. Every stride in them leads to a node of the grid.
pub(super) struct Rows<'a, const D: usize, const W: usize> {
    wheels: &'a Wheels<D>,
    numbers: &'a [u32],
    node: usize,
    /// Each has a value for every node.
    labels: &'a [f64],
    medium: Records<'a, D, W>,
}

/// The legs of a row to known neighbours, where the reader's metric is Euclidean, each stretched to its cost.
#[derive(Clone, Copy)]
pub(super) struct Legs<S: Simd, const D: usize> {
    /// A unit vector.
    pub(super) direction: [f64x4<S>; D],
    /// The length of the step, and the neighbour's time with the toll of the one-form.
    pub(super) leg: Leg<f64x4<S>>,
    pub(super) stretch: f64x4<S>,
    /// The neighbour's time, infinite where there is no leg, and the time of the step.
    pub(super) time: f64x4<S>,
    pub(super) cost: f64x4<S>,
    /// Zero where a place spans an edge with the one before, and otherwise infinity.
    pub(super) joined: f64x4<S>,
}

impl<const D: usize> Wheels<D> {
    /// `sign` is that of the [`Direction`](crate::Direction).
    pub(super) fn new(equations: &Equations<D>, sign: isize) -> Self {
        let (mut all, mut known) = (Self::default(), FxHashMap::default());
        for fan in &equations.stencils.fans {
            let (start, mut span) = (all.numbers.len(), [0; 2]);
            let spokes = Self::spokes(equations, fan);
            let free = spokes.len() - (fan.links(true).len() - fan.links(false).len());
            for part in [&spokes[..free], &spokes[free..]] {
                for spokes in part.chunks(ROW) {
                    let spokes: [Spoke; ROW] =
                        from_fn(|i| spokes.get(i).copied().unwrap_or_default());
                    let (number, own) = *known
                        .entry(spokes)
                        .or_insert_with(|| all.add_row(equations, sign, spokes));
                    all.numbers.push(number);
                    span = [span[0].min(own[0]), span[1].max(own[1])];
                }
            }
            all.wheels.push(Wheel {
                rows: [start..start + free.div_ceil(ROW), start..all.numbers.len()],
                span,
            });
        }
        all
    }

    /// The rows of a node that has no border within reach.
    #[inline(always)]
    pub(super) fn free<'a, const W: usize>(
        &'a self,
        node: usize,
        assignment: Assignment,
        labels: &'a [f64],
        medium: Records<'a, D, W>,
    ) -> Rows<'a, D, W> {
        let (wheel, count) = (&self.wheels[assignment.fan()], medium.records.len());
        assert!(
            labels.len() == count
                && wheel.span.iter().all(|&stride| node.wrapping_add_signed(stride) < count)
        );
        Rows { wheels: self, numbers: &self.numbers[wheel.rows[0].clone()], node, labels, medium }
    }

    /// The rows of any open node, copied into `spare` without the steps that leave the grid.
    #[inline(never)]
    pub(super) fn hemmed<'a, const W: usize>(
        &self,
        equations: &Equations<D>,
        sign: isize,
        node: usize,
        labels: &'a [f64],
        medium: Records<'a, D, W>,
        spare: &'a mut Self,
    ) -> Rows<'a, D, W> {
        let (grid, count) = (&equations.domain.grid, medium.records.len());
        assert!(labels.len() == count && grid.len() == count && node < count);
        let (cell, wheel) =
            (place_of(grid.cell(node)), &self.wheels[equations.stencils.fan_number(node)]);
        let (sign, ends) = (sign as f64, grid.shape().map(|length| length as f64));
        spare.numbers.clear();
        spare.rows.clear();
        spare.columns.clear();
        for (place, &number) in (0..).zip(&self.numbers[wheel.rows[1].clone()]) {
            let (mut row, first) = (self.rows[number as usize].clone(), spare.columns.len());
            spare.columns.extend(&self.columns[row.columns]);
            row.columns = first..spare.columns.len();
            // The cells of a step lie in the box of its ends.
            for lane in 0..ROW {
                if (0..D).any(|axis| {
                    !(0.0..ends[axis]).contains(&(cell[axis] + sign * row.steps[axis][lane]))
                }) {
                    (row.strides[lane], row.floors[lane]) = (0, f64::INFINITY);
                    spare.columns[first..].iter_mut().for_each(|column| column.strides[lane] = 0);
                }
            }
            spare.numbers.push(place);
            spare.rows.push(row);
        }
        Rows { wheels: spare, numbers: &spare.numbers, node, labels, medium }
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
        let (first, longest) =
            (self.columns.len(), cells.iter().fold(1, |most, cells| most.max(cells.len())));
        self.columns.extend((1..longest).map(|depth| Column {
            shares: cells.map(|cells| cells.get(depth).map_or(0.0, |&(_, share)| share)),
            strides: cells.map(|cells| cells.get(depth).map_or(0, |&(cell, _)| stride(cell))),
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
        let strides =
            self.columns[first..].iter().flat_map(|column| column.strides).chain(row.strides);
        let span =
            strides.fold([0; 2], |[least, most], stride| [stride.min(least), stride.max(most)]);
        self.rows.push(row);
        (self.rows.len() as u32 - 1, span)
    }
}

impl<const D: usize, const W: usize> Rows<'_, D, W> {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.numbers.len()
    }

    /// The legs of a row to the neighbours that are known and earlier than `last`, if it has any.
    #[inline(always)]
    pub(super) fn legs<S: Simd>(
        &self,
        simd: S,
        place: usize,
        last: f64x4<S>,
    ) -> Option<Legs<S, D>> {
        let (&Self { wheels, node, labels, medium, .. }, never) =
            (self, f64x4::splat(simd, f64::INFINITY));
        let row = &wheels.rows[self.numbers[place] as usize];
        // SAFETY: every stride leads to a node, as `free` and `hemmed` made sure.
        let label = f64x4::from_fn(
            simd,
            #[inline(always)]
            |lane| unsafe { *labels.as_ptr().add(node).offset(row.strides[lane]) },
        );
        let is_known = label.simd_ge(f64x4::load_array(simd, row.floors)) & label.simd_lt(last);
        if !is_known.any_true() {
            return None;
        }
        let mut step = [never; D];
        for axis in 0..D {
            step[axis] = f64x4::load_array(simd, row.steps[axis]);
        }
        // SAFETY: as above.
        let record = |stride: isize| unsafe { &*medium.records.as_ptr().add(node).offset(stride) };
        let own = medium.whiten(&Records::<D, W>::gather(simd, &[record(0); ROW]), step);
        let mut cost = own.gauge * f64x4::load_array(simd, row.own_shares);
        for Column { shares, strides } in &wheels.columns[row.columns.clone()] {
            let records =
                [record(strides[0]), record(strides[1]), record(strides[2]), record(strides[3])];
            cost += medium.whiten(&Records::<D, W>::gather(simd, &records), step).gauge
                * f64x4::load_array(simd, *shares);
        }
        let time = is_known.select(label, never);
        let shrink = own.length.recip();
        for axis in 0..D {
            step[axis] = own.step[axis] * shrink;
        }
        let (stretch, leg) = if Records::<D, W>::IS_CENTRED {
            (cost * shrink, Leg { cost, time })
        } else {
            let stretch = cost / own.gauge;
            (stretch, Leg { cost: own.length * stretch, time: time + own.toll * stretch })
        };
        Some(Legs {
            direction: step,
            leg,
            stretch,
            time,
            cost,
            joined: f64x4::load_array(simd, row.joined),
        })
    }
}
