//! From sources to the first times on nodes.

use std::ops::Range;

use rayon::prelude::*;

use super::contour::Contour;
use super::point::{PointSource, start_up_radius};
use super::{Source, Sources};
use crate::Error;
use crate::memory::{PIECE, map_ranges};
use crate::problem::Domain;
use crate::scheme::Equations;

/// The start-up of point sources is split into at least this many tasks.
const SLICES: usize = 4;

/// More sources than this are placed in parallel.
const CLOUD: usize = 1000;

/// This many nodes are tested at once for a source.
const RUN: usize = 32;

/// A time offered to a node before the march.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed {
    pub(crate) node: u32,
    /// The place of its source in the caller's list.
    pub(crate) source: u32,
    pub(crate) time: f64,
}

/// A set of nodes. The default is empty and takes no memory.
#[derive(Clone, Default)]
pub(crate) struct NodeSet(Vec<u64>);

impl NodeSet {
    pub(super) fn of(nodes: usize, holds: impl Fn(usize) -> bool + Sync) -> Self {
        let word = |first| {
            (first..nodes.min(first + 64))
                .rev()
                .fold(0, |word, node| word << 1 | u64::from(holds(node)))
        };
        Self(map_ranges(nodes, |nodes| nodes.step_by(64).map(word).collect::<Vec<_>>()).concat())
    }

    #[inline]
    pub(crate) fn contains(&self, node: usize) -> bool {
        self.0.get(node / 64).is_some_and(|word| word >> (node % 64) & 1 == 1)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn insert(&mut self, node: usize) {
        self.0.resize(self.0.len().max(node / 64 + 1), 0);
        self.0[node / 64] |= 1 << (node % 64);
    }
}

/// What a solution must remember of a source.
#[derive(Clone)]
pub(crate) enum Origin<const D: usize> {
    Point(PointSource<D>),
    /// A mask, a field of times or the border.
    Nodes,
    Contour(Box<Contour<D>>),
}

/// Everything that a march starts from. There is at least one seed.
#[derive(Clone)]
pub(crate) struct Seeds<const D: usize> {
    pub(crate) list: Vec<Seed>,
    /// The nodes whose times may not change.
    pub(crate) fixed: NodeSet,
    /// For each source.
    pub(crate) origins: Vec<Origin<D>>,
}

impl<const D: usize> Seeds<D> {
    /// The seeds on the sources' own nodes. `sign` is that of the [`Direction`](crate::Direction).
    pub(crate) fn new(
        equations: &Equations<D>,
        sign: isize,
        sources: &Sources<'_, D>,
    ) -> Result<Self, Error> {
        let domain = &*equations.domain;
        let mut seeds = Self { list: Vec::new(), fixed: NodeSet::default(), origins: Vec::new() };
        let of_source = |source| Self::of_source(equations, sign, source);
        let each: Vec<_> = match sources.list.len() > CLOUD && domain.grid.len() > PIECE {
            true => sources.list.par_iter().map(of_source).collect(),
            false => sources.list.iter().map(of_source).collect(),
        };
        for (number, found) in (0..).zip(each) {
            let (origin, times) = found?;
            let is_fixed = sources.are_fixed || matches!(origin, Origin::Contour(_));
            for (node, time) in times {
                if !time.is_finite() {
                    return Err(Error::StartTime(time));
                }
                seeds.list.push(Seed { node: node as u32, source: number, time });
                if is_fixed {
                    seeds.fixed.insert(node);
                }
            }
            seeds.origins.push(origin);
        }
        debug_assert!(seeds.list.iter().all(|seed| !domain.medium.is_wall(seed.node as usize)));
        match (&seeds.list[..], &seeds.origins[..]) {
            ([], [Origin::Contour(_)]) => Err(Error::NoContour),
            ([], _) => Err(Error::NoSource),
            _ => Ok(seeds),
        }
    }

    /// Each point source, with its place in the caller's list.
    pub(crate) fn points(&self) -> impl Iterator<Item = (u32, &PointSource<D>)> {
        (0..).zip(&self.origins).filter_map(|(number, origin)| match origin {
            Origin::Point(point) => Some((number, point)),
            _ => None,
        })
    }

    /// Offers the time along the straight line to the nodes near each point source.
    pub(crate) fn start_up(&mut self, domain: &Domain<D>, sign: isize) {
        let radius = start_up_radius(D, domain.grid.len(), self.points().count());
        let points: Vec<_> = self.points().collect();
        // One source's ball is work enough to share too, so each is dealt out in slices.
        let is_large = domain.grid.len() > PIECE;
        let slices = if is_large { SLICES.div_ceil(points.len().max(1)) } else { 1 };
        let slice = |task: usize| {
            let (source, point) = points[task / slices];
            let cells = point.cells_within(domain, radius).skip(task % slices).step_by(slices);
            point.ball(domain, sign, cells, &self.fixed).map(move |(node, time)| Seed {
                node: node as u32,
                source,
                time,
            })
        };
        let tasks = 0..points.len() * slices;
        let balls: Vec<_> = if is_large {
            tasks.into_par_iter().flat_map_iter(slice).collect()
        } else {
            tasks.flat_map(slice).collect()
        };
        self.list.extend(balls);
    }

    fn of_source(
        equations: &Equations<D>,
        sign: isize,
        source: &Source<'_, D>,
    ) -> Result<(Origin<D>, Vec<(usize, f64)>), Error> {
        let (domain, grid) = (&*equations.domain, &equations.domain.grid);
        Ok(match source {
            &Source::Point(position, start) => {
                let point = PointSource { place: grid.locate(position)?, start };
                (Origin::Point(point), point.own_nodes(equations, sign, position)?)
            }
            Source::Border => (
                Origin::Nodes,
                on_nodes(domain, |node| {
                    grid.is_near_border(grid.cell(node), [1; D]).then_some(0.0)
                }),
            ),
            Source::Mask(mask) => {
                let column = mask.fit("source mask", grid, &[&[]])?;
                let mask = column.reader();
                (Origin::Nodes, on_nodes(domain, |node| mask.holds(node).then_some(0.0)))
            }
            Source::Times(times) => {
                let column = times.fit("start times", grid, &[&[]])?;
                let times = column.reader();
                (
                    Origin::Nodes,
                    on_nodes(domain, |node| {
                        Some(times.scalar(node)).filter(|&time| time < f64::INFINITY)
                    }),
                )
            }
            Source::Contour(field) => {
                let contour =
                    Contour::new(equations, sign, field.fit("level set", grid, &[&[]])?.reader())?;
                let times = contour.times().collect();
                (Origin::Contour(contour.into()), times)
            }
        })
    }
}

/// The open nodes at which `value` gives something, in order.
pub(super) fn on_nodes<T: Send, const D: usize>(
    domain: &Domain<D>,
    value: impl Fn(usize) -> Option<T> + Sync,
) -> Vec<(usize, T)> {
    on_nodes_outside(domain, |_| false, value)
}

/// [`on_nodes`], without the runs of nodes that a quicker test shows to be empty.
pub(super) fn on_nodes_outside<T: Send, const D: usize>(
    domain: &Domain<D>,
    is_empty: impl Fn(Range<usize>) -> bool + Sync,
    value: impl Fn(usize) -> Option<T> + Sync,
) -> Vec<(usize, T)> {
    let piece = |nodes: Range<usize>| -> Vec<_> {
        let runs = nodes.clone().step_by(RUN).map(|first| first..nodes.end.min(first + RUN));
        runs.filter(|run| !is_empty(run.clone()))
            .flatten()
            .filter_map(|node| Some((node, value(node).filter(|_| !domain.medium.is_wall(node))?)))
            .collect()
    };
    map_ranges(domain.grid.len(), piece).into_iter().flatten().collect()
}
