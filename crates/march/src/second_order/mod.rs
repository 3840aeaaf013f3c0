//! Second order: a second pass over the times `U₁` of the midpoint scheme.
//!
//! Second differences are not monotone, so they must be taken of final values only. `U₁` settles who
//! reads whom: each node gets a simplex of neighbours with earlier `U₁`, which makes the dependencies
//! acyclic. Each node is then computed once, after those that it reads. Its value depends on
//! nothing else, so threads need no coordination beyond publishing it.

mod carry;
mod shape;
mod update;
mod upwind;
mod usual;

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

use self::shape::{Ball, Shape};
use self::usual::Rays;
use crate::grid::{Cell, Place, place_of};
use crate::memory::{map_ranges, prefetch, share, zeroed};
use crate::problem::{Local, Medium};
use crate::scheme::Equations;
use crate::sources::{NodeSet, Origin, Seed, Seeds};
use crate::stop::Watch;
use crate::sweep::{Recurrence, sweep};
use crate::{Ellipsoid, Error};

/// The times `T₀` that a point source would give if the medium were everywhere as at the source.
struct Cone<S, const D: usize> {
    apex: Place<D>,
    start: f64,
    profile: S,
    /// See [`Shape::scale`].
    scale: f64,
}

/// A node's time as `start + τ T₀` for the cone of its source, or as `τ` itself if that is not a point.
#[derive(Clone, Copy)]
struct Factored {
    tau: f64,
    source: u32,
}

/// The state of the pass.
struct Pass<'a, S, const D: usize> {
    equations: &'a Equations<D>,
    sign: isize,
    /// For each link, the change of a node's number.
    strides: Vec<isize>,
    rays: Option<Rays<'a, D>>,
    first_order: &'a [f64],
    fixed: &'a NodeSet,
    /// For each source.
    cones: Vec<Option<Cone<S, D>>>,
    /// The complement of the bits of each `τ`, so that zero is a NaN: not yet known.
    taus: &'a [AtomicU64],
    /// For each node; empty if there is one source.
    sources: Vec<AtomicU32>,
}

/// The times of second order, from the midpoint scheme's. `sign` is that of the [`Direction`](crate::Direction).
pub(crate) fn refine<const D: usize>(
    equations: &Equations<D>,
    sign: isize,
    seeds: &Seeds<D>,
    times: &[f64],
    watch: &mut Watch<'_>,
) -> Result<Vec<f64>, Error> {
    let mut taus = zeroed(times.len());
    let run = match equations.domain.medium {
        Medium::Isotropic { .. } => run::<Ball<D>, D>,
        Medium::Ellipsoids(_) => run::<Ellipsoid<D>, D>,
        Medium::Convex(_) => run::<Local<'_, D>, D>,
    };
    run(equations, sign, seeds, times, share(&mut taus), watch)?;
    Ok(taus)
}

/// Leaves the times in `taus`.
fn run<'a, S: Shape<'a, D>, const D: usize>(
    equations: &'a Equations<D>,
    sign: isize,
    seeds: &'a Seeds<D>,
    times: &'a [f64],
    taus: &'a [AtomicU64],
    watch: &mut Watch<'_>,
) -> Result<(), Error> {
    let (domain, grid) = (&*equations.domain, &equations.domain.grid);
    let cone = |origin: &Origin<D>| {
        let Origin::Point(point) = origin else { return None };
        let node = domain.node_at(point.place)?;
        Some(Cone {
            apex: point.place,
            start: point.start,
            profile: S::at(&domain.medium, node),
            scale: S::scale(&domain.medium, node),
        })
    };
    let strides: Vec<_> =
        equations.stencils.links.iter().map(|link| sign * grid.stride(link.offset)).collect();
    let pass = Pass {
        equations,
        sign,
        rays: Rays::new(equations, &strides),
        strides,
        first_order: times,
        fixed: &seeds.fixed,
        cones: seeds.origins.iter().map(cone).collect(),
        taus,
        sources: (0..if seeds.origins.len() > 1 { grid.len() } else { 0 })
            .map(|_| AtomicU32::new(0))
            .collect(),
    };
    let roots: Vec<_> = seeds
        .list
        .iter()
        .filter(|seed| pass.is_root(seed))
        .map(|seed| (seed.node as usize, seed.source))
        .collect();
    for &(node, source) in roots.iter().rev() {
        pass.publish(node, pass.factored(source, grid.cell(node), times[node]));
    }
    sweep(grid, times, &pass, |nodes| watch.advance(nodes))?;
    map_ranges(grid.len(), |nodes| {
        for (node, cell) in nodes.clone().zip(grid.cells_from(nodes.start)) {
            let time = pass.known(node).map_or(times[node], |value| pass.time(value, cell));
            // Factoring rounds, which must not reorder nodes that the fallback left as they were.
            let time =
                if (time - times[node]).abs() <= 1e-13 * time.abs() { times[node] } else { time };
            pass.taus[node].store(time.to_bits(), Relaxed);
        }
    });
    roots.into_iter().for_each(|(node, _)| taus[node].store(times[node].to_bits(), Relaxed));
    Ok(())
}

impl<'a, S: Shape<'a, D>, const D: usize> Recurrence<D> for Pass<'a, S, D> {
    #[inline(always)]
    fn is_known(&self, node: usize) -> bool {
        self.known(node).is_some()
    }

    #[inline(always)]
    fn prefetch(&self, node: usize) {
        prefetch(self.taus, node);
        match &self.equations.domain.medium {
            Medium::Isotropic { slowness, .. } => prefetch(slowness, node),
            Medium::Ellipsoids(ellipsoids) => ellipsoids.prefetch(node),
            Medium::Convex(_) => {}
        }
    }

    #[inline(always)]
    fn settle(&self, node: usize, cell: Cell<D>) -> Result<(), usize> {
        self.publish(node, self.compute(node, cell)?);
        Ok(())
    }
}

impl<'a, S: Shape<'a, D>, const D: usize> Pass<'a, S, D> {
    /// Whether a seed's node keeps its time: it is a source's own, or its stencil reaches past the source.
    fn is_root(&self, seed: &Seed) -> bool {
        let (node, time) = (seed.node as usize, self.first_order[seed.node as usize]);
        let Some(cone) = self.cone(seed.source) else { return seed.time <= time };
        let stencils = &self.equations.stencils;
        let (step, reach) = (
            self.travel(cone, self.equations.domain.grid.cell(node)),
            stencils.fans[stencils.fan_number(node)].reach,
        );
        let is_close = (0..D).all(|axis| step[axis].abs() < (2 * reach[axis] + 1) as f64);
        is_close && time.is_finite() && seed.time - time <= 0.01 * (time - cone.start)
    }

    #[inline(always)]
    fn known(&self, node: usize) -> Option<Factored> {
        let bits = self.taus[node].load(Acquire);
        let source = self.sources.get(node).map_or(0, |source| source.load(Relaxed));
        (bits != 0).then(|| Factored { tau: f64::from_bits(!bits), source })
    }

    #[inline(always)]
    fn publish(&self, node: usize, value: Factored) {
        self.sources.get(node).inspect(|source| source.store(value.source, Relaxed));
        self.taus[node].store(!value.tau.to_bits(), Release);
    }

    #[inline(always)]
    fn cone(&self, source: u32) -> Option<&Cone<S, D>> {
        self.cones.get(source as usize)?.as_ref()
    }

    /// The step that is travelled between a cone's apex and a cell.
    #[inline(always)]
    fn travel(&self, cone: &Cone<S, D>, cell: Cell<D>) -> [f64; D] {
        self.equations
            .domain
            .grid
            .shortest(place_of(cell), cone.apex)
            .map(|length| self.sign as f64 * length)
    }

    #[inline(always)]
    fn time(&self, Factored { tau, source }: Factored, cell: Cell<D>) -> f64 {
        let Some(cone) = self.cone(source) else { return tau };
        cone.start + tau * cone.profile.gauge(self.travel(cone, cell))
    }

    #[inline]
    fn factored(&self, source: u32, cell: Cell<D>, time: f64) -> Factored {
        let tau = self.cone(source).map_or(time, |cone| {
            match cone.profile.gauge(self.travel(cone, cell)) {
                0.0 => 1.0,
                height => (time - cone.start) / height,
            }
        });
        Factored { tau, source }
    }
}
