//! The reverse of the stencils: which nodes read a given one.
//!
//! Exact lists would take more memory than the medium, and longer to build than the solve. Nearby
//! nodes are read along nearly the same offsets, so a run of consecutive nodes shares one list: the
//! offsets along which any of them is read. A node that does not read along its offset is at
//! worst updated in vain.

use std::array::from_fn;
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Assignment, Equations};
use crate::grid::shifted;
use crate::memory::{PIECE, prefetch};

/// The number of consecutive nodes that share a list.
const RUN: usize = 16;

/// Arrows are stored this many together, for vector lanes.
pub(crate) const QUIVER: usize = 4;

/// A way in which a node may be read.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Arrow {
    /// The number of the node that is read, less that of its reader, modulo 2³².
    stride: u32,
    link: u32,
}

/// Arrows that point in much the same direction. A spare place has the stride zero.
#[derive(Clone, Copy)]
pub(crate) struct Quiver<const D: usize> {
    pub(crate) strides: [u32; QUIVER],
    pub(crate) links: [u32; QUIVER],
    /// The direction of travel, by axis.
    pub(crate) steps: [[i16; QUIVER]; D],
}

/// For each node, a superset of the ways in which it is read.
pub(crate) struct Dependents<const D: usize> {
    nodes: usize,
    /// A slab has the nodes that agree in all but this many low bits.
    shift: u32,
    slabs: Vec<Slab<D>>,
}

struct Slab<const D: usize> {
    /// Where each run's list lies in `quivers`. Equal lists are stored once, so they stay in the cache.
    lists: Box<[[u32; 2]]>,
    quivers: Box<[Quiver<D>]>,
}

impl<const D: usize> Dependents<D> {
    /// `sign` is that of the [`Direction`](crate::Direction).
    pub(crate) fn new(equations: &Equations<D>, sign: isize) -> Self {
        let grid = &equations.domain.grid;
        // A slab is read only from near it, unless an axis is periodic. Thin slabs need little memory.
        let (runs, longest) = (grid.len().div_ceil(RUN), longest_stride(equations) as usize);
        let least = if grid.periodic().contains(&true) { grid.len() } else { 2 * longest };
        let shift = least.clamp(PIECE, grid.len().max(PIECE)).next_power_of_two().ilog2();
        let length = (1 << shift) / RUN;
        let slab = |first: usize| Self::slab(equations, sign, first..runs.min(first + length));
        let slabs = if runs <= length {
            vec![slab(0)]
        } else {
            (0..runs).into_par_iter().step_by(length).map(slab).collect()
        };
        Self { nodes: grid.len(), shift, slabs }
    }

    /// Sorts the arrows by counting.
    fn slab(equations: &Equations<D>, sign: isize, runs: Range<usize>) -> Slab<D> {
        let mut found = Vec::new();
        let mut starts = vec![0; runs.len() + 1];
        for_each_arrow(equations, sign, &runs, |run, arrow| {
            starts[run - runs.start] += 1;
            found.push(((run - runs.start) as u32, arrow));
        });
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut arrows = vec![Arrow::default(); total];
        for (run, arrow) in found {
            starts[run as usize] -= 1;
            arrows[starts[run as usize]] = arrow;
        }
        starts.windows(2).for_each(|ends| {
            arrows[ends[0]..ends[1]].sort_unstable_by_key(|arrow| (arrow.link, arrow.stride))
        });
        let links = &equations.stencils.links;
        let bearings: Vec<f64> =
            links.iter().map(|link| link.step[1].atan2(link.step[0])).collect();
        let (mut quivers, mut known) = (Vec::new(), FxHashMap::default());
        let lists = starts.windows(2).map(|ends| {
            *known.entry(&arrows[ends[0]..ends[1]]).or_insert_with_key(|list: &&[Arrow]| {
                let (start, mut list) = (quivers.len(), list.to_vec());
                list.sort_by(|a, b| {
                    bearings[a.link as usize].total_cmp(&bearings[b.link as usize])
                });
                quivers.extend(list.chunks(QUIVER).map(|arrows| Quiver {
                    strides: from_fn(|i| arrows.get(i).map_or(0, |arrow| arrow.stride)),
                    links: from_fn(|i| arrows[i % arrows.len()].link),
                    steps: from_fn(|axis| {
                        from_fn(|i| {
                            links[arrows[i % arrows.len()].link as usize].offset[axis] as i16
                        })
                    }),
                }));
                [start as u32, quivers.len() as u32]
            })
        });
        Slab { lists: lists.collect(), quivers: quivers.into() }
    }

    /// The slab of a node, and the place of its run there.
    #[inline(always)]
    fn locate(&self, node: u32) -> (&Slab<D>, usize) {
        (
            &self.slabs[(node >> self.shift) as usize],
            (node & ((1 << self.shift) - 1)) as usize / RUN,
        )
    }

    #[inline]
    pub(crate) fn of(&self, node: u32) -> &[Quiver<D>] {
        let (slab, run) = self.locate(node);
        let [start, end] = slab.lists[run];
        &slab.quivers[start as usize..end as usize]
    }

    /// Hints that the place of a node's list will soon be read.
    #[inline(always)]
    pub(crate) fn prefetch_place(&self, node: u32) {
        let (slab, run) = self.locate(node);
        prefetch(&slab.lists, run);
    }

    /// Hints that a node's list will soon be read.
    #[inline(always)]
    pub(crate) fn prefetch_list(&self, node: u32) {
        let list = self.of(node);
        (0..list.len()).for_each(|place| prefetch(list, place));
    }

    /// The nodes that may read `node`, each with the link along which.
    #[inline]
    pub(crate) fn readers(&self, node: u32) -> impl Iterator<Item = (u32, u32)> {
        let arrows = self.of(node).iter().flat_map(move |quiver| {
            (0..QUIVER).map(move |i| (node.wrapping_sub(quiver.strides[i]), quiver.links[i]))
        });
        arrows.filter(move |&(reader, _)| reader != node && (reader as usize) < self.nodes)
    }
}

fn longest_stride<const D: usize>(Equations { domain, stencils, .. }: &Equations<D>) -> isize {
    stencils.links.iter().map(|link| domain.grid.stride(link.offset).abs()).max().unwrap_or(0)
}

/// Visits each pair of one of `runs` and an arrow into it, once.
fn for_each_arrow<const D: usize>(
    equations: &Equations<D>,
    sign: isize,
    runs: &Range<usize>,
    mut visit: impl FnMut(usize, Arrow),
) {
    let (grid, stencils) = (&equations.domain.grid, &equations.stencils);
    let strides: Vec<isize> =
        stencils.links.iter().map(|link| sign * grid.stride(link.offset)).collect();
    // Along one link, later readers read later runs, so one mark a link is enough to avoid repeats.
    let mut unvisited = vec![0; strides.len()];
    let (wanted, longest) = (
        [runs.start, runs.end].map(|run| (run * RUN).min(grid.len()) as isize),
        longest_stride(equations),
    );
    let readers =
        (wanted[0] - longest).max(0) as usize..grid.len().min((wanted[1] + longest) as usize);
    let (mut end, mut last_wrapped) =
        (readers.start as isize, vec![(usize::MAX, 0); strides.len()]);
    for alike in stencils.assignments[readers].chunk_by(|a, b| a == b) {
        let (start, assignment) = (end, Assignment(alike[0]));
        end += alike.len() as isize;
        if assignment == Assignment::WALL {
            continue;
        }
        for &link in stencils.fans[assignment.fan()].links(assignment.is_hemmed()) {
            for reader in start..if assignment.is_near_seam() { end } else { start } {
                let cell =
                    shifted(grid.cell(reader as usize), sign, stencils.links[link as usize].offset);
                if let Some(read) = grid.node(cell).filter(|_| !grid.holds(cell)) {
                    let (run, stride) = (read / RUN, (read as isize - reader) as u32);
                    if std::mem::replace(&mut last_wrapped[link as usize], (run, stride))
                        != (run, stride)
                    {
                        visit(run, Arrow { stride, link });
                    }
                }
            }
            let (stride, unvisited) = (strides[link as usize], &mut unvisited[link as usize]);
            let read =
                [start, end].map(|node| (node + stride).clamp(wanted[0], wanted[1]) as usize);
            if read[0] < read[1] {
                let arrow = Arrow { stride: stride as u32, link };
                ((read[0] / RUN).max(*unvisited)..read[1].div_ceil(RUN))
                    .for_each(|run| visit(run, arrow));
                *unvisited = read[1].div_ceil(RUN);
            }
        }
    }
}
