//! Gauss-Seidel iteration of the scalar update. It needs no causality and no queue.

use super::{Lookout, Sown, WORTH_REOPENING};
use crate::grid::cells_between;
use crate::scheme::{Dependents, Equations};
use crate::{Error, Report};

/// The nodes that read a time which has changed since their last update.
struct Stale {
    nodes: Vec<bool>,
    /// How many there are in each row, so that a sweep through a maze can skip most rows.
    in_row: Vec<u32>,
    row_length: usize,
}

impl Stale {
    fn mark_readers<const D: usize>(&mut self, dependents: &Dependents<D>, node: u32) {
        for reader in dependents.readers(node).map(|(reader, _)| reader as usize) {
            if !self.nodes[reader] {
                self.nodes[reader] = true;
                self.in_row[reader / self.row_length] += 1;
            }
        }
    }
}

/// Sweeps the grid from each of its corners in turn, until no node is stale.
pub(crate) fn iterate<const D: usize>(
    sown: Sown<'_>,
    labels: &mut [f64],
    equations: &Equations<D>,
    dependents: &Dependents<D>,
    sign: isize,
    goes_on: &mut Lookout<'_>,
) -> Result<Report, Error> {
    let (grid, medium) = (&equations.domain.grid, &equations.domain.medium);
    let (last, row_length) = (grid.shape().map(|length| length as isize - 1), grid.shape()[D - 1]);
    let mut stale = Stale {
        nodes: vec![false; grid.len()],
        in_row: vec![0; grid.len() / row_length],
        row_length,
    };
    for seed in sown.seeds {
        labels[seed.node as usize] = labels[seed.node as usize].min(seed.time.abs());
        stale.mark_readers(dependents, seed.node);
    }
    let mut report = Report { threads: 1, ..Report::default() };
    let mut last_row = last;
    last_row[D - 1] = 0;
    for corner in (0..1 << D).cycle() {
        if stale.in_row.iter().all(|&count| count == 0) {
            break;
        }
        let from_corner =
            |axis: usize, i: isize| if corner >> axis & 1 == 1 { last[axis] - i } else { i };
        for row in cells_between([0; D], last_row) {
            let row = grid.stride(std::array::from_fn(|axis| from_corner(axis, row[axis])))
                as usize
                / row_length;
            for column in 0..if stale.in_row[row] > 0 { row_length as isize } else { 0 } {
                let node = row * row_length + from_corner(D - 1, column) as usize;
                if !std::mem::take(&mut stale.nodes[node]) {
                    continue;
                }
                stale.in_row[row] -= 1;
                if medium.is_wall(node) || sown.is_fixed(node) {
                    continue;
                }
                report.updates += 1;
                // No time is final before the end.
                goes_on(1, f64::NEG_INFINITY, labels)?;
                let (old, site) = (labels[node], equations.site(node, sign));
                let time = site.update(old, &|neighbour| labels[neighbour]).time;
                if time < old * WORTH_REOPENING {
                    report.reopened += usize::from(old.is_finite());
                    labels[node] = time;
                    stale.mark_readers(dependents, node as u32);
                }
            }
        }
    }
    Ok(Report { reached: labels.iter().filter(|time| time.is_finite()).count(), ..report })
}
