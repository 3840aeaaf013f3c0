//! The rows of one node, and the costs of its steps to known neighbours.
#![allow(unsafe_code)]

use causalmarch_update::lanes::Leg;
use fearless_simd::prelude::*;
use fearless_simd::{f64x4, mask64x4};

use super::records::Records;
use super::wheels::{Column, ROW, Row, Wheels};
use crate::grid::place_of;
use crate::scheme::{Assignment, Equations};

/// The rows of one node. Every stride in them leads to a node of the grid.
pub(super) struct Rows<'a, const D: usize, const W: usize> {
    wheels: &'a Wheels<D>,
    numbers: &'a [u32],
    /// Whether there is a row for each offset of a ring, which starts with that offset.
    are_turns: bool,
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

/// The places of some rows of a node, each with whether it goes on from the one before.
pub(super) struct Cover {
    place: usize,
    length: usize,
    are_turns: bool,
    /// With turns, a bit for each known offset that is still to cover, from `place` on.
    left: u64,
}

impl Iterator for Cover {
    type Item = (usize, bool);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if !self.are_turns {
            self.place += 1;
            return (self.place <= self.length).then_some((self.place - 1, true));
        }
        let skipped = (self.left != 0).then(|| self.left.trailing_zeros() as usize)?;
        let place = self.place + skipped;
        let place = if place < self.length { place } else { place - self.length };
        (self.place, self.left) = (place + ROW, self.left >> (skipped + ROW));
        Some((place, skipped == 0))
    }
}

impl<const D: usize> Wheels<D> {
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
        let are_turns = D == 2 && !wheel.turns.is_empty();
        let numbers = &self.numbers[if are_turns { &wheel.turns } else { &wheel.rows[0] }.clone()];
        Rows { wheels: self, numbers, are_turns, node, labels, medium }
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
        Rows { wheels: spare, numbers: &spare.numbers, are_turns: false, node, labels, medium }
    }
}

impl<const D: usize, const W: usize> Rows<'_, D, W> {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.numbers.len()
    }

    /// The rows that cover the neighbours earlier than `last`, in 2D.
    ///
    /// Those mostly form one arc of the ring, and rows that start with it have the fewest idle lanes.
    #[inline(always)]
    pub(super) fn cover<S: Simd>(&self, simd: S, last: f64x4<S>) -> Cover {
        let length = self.numbers.len();
        if !self.are_turns {
            return Cover { place: 0, length, are_turns: false, left: 0 };
        }
        let (mut known, mut place) = (0, 0);
        while place < length {
            known |= self.known(simd, self.row(place), last).1.to_bitmask() << place;
            place += ROW;
        }
        // With the ring twice over, a shift rotates it. An arc starts at a known offset whose predecessor is not.
        let all = (1 << length) - 1;
        let twice = known & all | known << length;
        let (place, left) = match (twice & !(twice >> (length - 1)) & all).trailing_zeros() as usize
        {
            // An arc that closes has no first offset, and needs one of them twice.
            64 => (0, twice & (all << 1 | 1)),
            first => (first, twice >> first & all),
        };
        Cover { place, length, are_turns: true, left }
    }

    /// Hints that the cells of the rows with a known neighbour will soon be read.
    #[inline(always)]
    pub(super) fn prefetch<S: Simd>(&self, simd: S) {
        for place in 0..self.len() {
            let row = self.row(place);
            if self.known(simd, row, f64x4::splat(simd, f64::INFINITY)).1.any_true() {
                for column in &self.wheels.columns[row.columns.clone()] {
                    for stride in column.strides {
                        self.medium.prefetch((self.node * W).wrapping_add_signed(stride));
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn row(&self, place: usize) -> &Row<D> {
        &self.wheels.rows[self.numbers[place] as usize]
    }

    /// The labels along one of these rows, and which of them are known and earlier than `last`.
    #[inline(always)]
    fn known<S: Simd>(&self, simd: S, row: &Row<D>, last: f64x4<S>) -> (f64x4<S>, mask64x4<S>) {
        let label = f64x4::from_fn(
            simd,
            #[inline(always)]
            // SAFETY: every stride leads to a node, as `free` and `hemmed` made sure.
            |lane| unsafe { *self.labels.as_ptr().add(self.node).offset(row.strides[lane]) },
        );
        (label, label.simd_ge(f64x4::load_array(simd, row.floors)) & label.simd_lt(last))
    }

    /// The legs of a row to the neighbours that are known and earlier than `last`, if it has any.
    #[inline(always)]
    pub(super) fn legs<S: Simd>(
        &self,
        simd: S,
        place: usize,
        last: f64x4<S>,
    ) -> Option<Legs<S, D>> {
        let (&Self { wheels, node, medium, .. }, never) = (self, f64x4::splat(simd, f64::INFINITY));
        let row = self.row(place);
        let (label, is_known) = self.known(simd, row, last);
        if !is_known.any_true() {
            return None;
        }
        let mut step = [never; D];
        for axis in 0..D {
            step[axis] = f64x4::load_array(simd, row.steps[axis]);
        }
        // SAFETY: the strides of the columns lead to records, as `free` and `hemmed` made sure.
        let record =
            |stride: isize| unsafe { &*medium.records.as_ptr().add(node).byte_offset(8 * stride) };
        let own = medium.whiten(&Records::<D, W>::repeat(simd, record(0)), step);
        let mut cost = own.gauge * f64x4::load_array(simd, row.own_shares);
        for Column { shares, strides } in &wheels.columns[row.columns.clone()] {
            let records =
                [record(strides[0]), record(strides[1]), record(strides[2]), record(strides[3])];
            cost += medium.whiten(&Records::<D, W>::gather(simd, records), step).gauge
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
