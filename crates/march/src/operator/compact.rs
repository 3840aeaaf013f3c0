//! Isotropic media on 4, 8 or 6 points.
//!
//! All that a node reads, and every wall that could block a step, is among its nearest neighbours,
//! and they are its readers too. So every offset and angle is a constant of the loop.

use std::array::from_fn;
use std::sync::Arc;

use causalmarch_stencil::Stencil;
use causalmarch_update::lanes::{self, Lanes, Leg};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4, f64x8, u32x8};

use super::star::{Layout, Patch, RAYS, Star, Stars, offset};
use super::{BATCH, Delays, News, Operator, Scratch, Timing, bits};
use crate::Corners;
use crate::driver::{GeometricMean, Post};
use crate::grid::{dot, shifted};
use crate::problem::Medium;
use crate::scheme::Equations;

/// Stars are prefetched this many nodes ahead.
const AHEAD: usize = 16;

/// The stars of about this many nodes stay in the cache from their update to their calls.
const CACHED: usize = 1024;

/// Calls are made for this many nodes at a time: a bit for each ray, in one word.
const CALLERS: usize = 64 / RAYS;

pub(crate) struct Compact<const D: usize> {
    equations: Arc<Equations<D>>,
    layout: Layout<D>,
    rays: usize,
    are_corners_sealed: bool,
    /// For each ray, in the order of [`offset`]. A step costs its half length times two slownesses.
    half_lengths: [f64; RAYS],
    delays: [Delays; RAYS],
    /// On 8 points, the cosine and the sine of the angle between each axis and a diagonal.
    angles: [[f64; 4]; 2],
}

/// Evaluates `$work` with the best instruction set, and with the number of rays and the scheme as constants.
macro_rules! specialise {
    ($compact:expr, |$simd:ident, $rays:ident, $is_midpoint:ident| $work:expr) => {
        if const { D == 3 } {
            specialise!($compact, 6, $simd, $rays, $is_midpoint, $work)
        } else if $compact.rays == 8 {
            specialise!($compact, 8, $simd, $rays, $is_midpoint, $work)
        } else {
            specialise!($compact, 4, $simd, $rays, $is_midpoint, $work)
        }
    };
    ($compact:expr, $count:literal, $simd:ident, $rays:ident, $is_midpoint:ident, $work:expr) => {{
        const $rays: usize = $count;
        if $compact.equations.is_midpoint {
            const $is_midpoint: bool = true;
            dispatch!(Level::new(), $simd => $work)
        } else {
            const $is_midpoint: bool = false;
            dispatch!(Level::new(), $simd => $work)
        }
    }};
}

impl<const D: usize> Compact<D> {
    pub(crate) fn supports(stencil: &Stencil<D>) -> bool {
        [2 * D, 8].into_iter().any(|points| Stencil::standard(points).as_ref() == Ok(stencil))
    }

    pub(crate) fn new(equations: Arc<Equations<D>>) -> Self {
        let (domain, rays) = (&equations.domain, equations.stencils.links.len());
        let size = domain.grid.cell_size([0.0; D]);
        let step = |ray: usize| -> [f64; D] {
            from_fn(|axis| offset::<D>(rays, ray)[axis] as f64 * size[axis])
        };
        let length = |ray| step(ray).into_iter().fold(0.0, f64::hypot);
        let cosine = |axis: usize| {
            let [a, b] = [axis % 4, 4 + axis % 4]
                .map(|ray| step(ray).map(|component| component / length(ray)));
            if rays == 8 { dot(a, b) } else { 0.0 }
        };
        // The margin keeps rounding from hiding a neighbour that would have won by one bit.
        let delays = from_fn(|ray| match rays {
            // Every simplex has a diagonal, whose call is then due first. So an axis's call can wait for almost its whole step.
            8 if ray < 4 => Delays { some: 0.999, ..Delays::new(D, Some(0.999 * cosine(ray))) },
            8 => Delays::even(0.999 * cosine(0).min(cosine(1))),
            _ => Delays::new(D, Some(0.0)),
        });
        Self {
            layout: Layout::new(domain.grid),
            rays,
            are_corners_sealed: domain.has_walls && domain.corners == Corners::Sealed,
            half_lengths: from_fn(|ray| if ray < rays { 0.5 * length(ray) } else { f64::NAN }),
            delays,
            angles: [from_fn(cosine), from_fn(|axis| cosine(axis + 1))],
            equations,
        }
    }

    #[inline(always)]
    fn stars<'a, const N: usize>(&'a self, labels: &'a [f64]) -> Stars<'a, D, N> {
        let domain = &*self.equations.domain;
        let Medium::Isotropic { slowness, .. } = &domain.medium else {
            unreachable!("only isotropic media are compact")
        };
        self.layout.stars(labels, slowness)
    }

    /// On 8 points, each lane takes an axis and the diagonals beside it.
    #[inline(always)]
    fn update_by_rays<S: Simd, const IS_MIDPOINT: bool>(
        &self,
        simd: S,
        nodes: &[u32],
        labels: &[f64],
        times: &mut [f64],
    ) {
        let (stars, mut patch) = (self.stars::<8>(labels), Patch::default());
        let (never, are_corners_sealed) =
            (f64x4::splat(simd, f64::INFINITY), self.are_corners_sealed);
        let half_lengths = [
            four(simd, 0, |ray| self.half_lengths[ray]),
            four(simd, 1, |ray| self.half_lengths[ray]),
        ];
        let angles =
            [f64x4::load_array(simd, self.angles[0]), f64x4::load_array(simd, self.angles[1])];
        nodes.iter().take(AHEAD).for_each(|&node| stars.prefetch(node));
        for (place, (&node, time)) in nodes.iter().zip(times).enumerate() {
            nodes.get(place + AHEAD).inspect(|&&node| stars.prefetch(node));
            let star = stars.at(node, &mut patch);
            let (own, mut legs) =
                (f64x4::splat(simd, star.own_slowness()), [Leg { cost: never, time: never }; 2]);
            for (half, leg) in legs.iter_mut().enumerate() {
                let (label, slowness) = around(simd, &star, half);
                *leg = Leg {
                    cost: cost::<_, _, IS_MIDPOINT>(own, slowness, half_lengths[half]),
                    time: label.simd_lt(0.0).select(never, label),
                };
            }
            if are_corners_sealed {
                let faster =
                    around(simd, &star, 0).1.min(four(simd, 0, |ray| star.slowness((ray + 1) % 4)));
                legs[1].time = faster.simd_eq(never).select(never, legs[1].time);
            }
            *time = lanes::ring(simd, legs, angles);
        }
    }

    /// On the axes, each lane takes a node.
    #[inline(always)]
    fn update_by_nodes<S: Simd, const N: usize, const IS_MIDPOINT: bool>(
        &self,
        simd: S,
        nodes: &[u32],
        labels: &[f64],
        times: &mut [f64],
    ) {
        let (stars, mut patch, width) =
            (self.stars::<N>(labels), Patch::default(), Lanes::<S>::LEN);
        let (mut own, mut labels, mut slowness) =
            ([1.0; BATCH], [[0.0; BATCH]; N], [[1.0; BATCH]; N]);
        let mut next = nodes.get(BATCH..).unwrap_or_default().chunks_exact(width);
        for (nodes, times) in nodes.chunks(BATCH).zip(times.chunks_mut(BATCH)) {
            for (place, &node) in (0..BATCH).zip(nodes) {
                let star = stars.at(node, &mut patch);
                own[place] = star.own_slowness();
                for ray in 0..N {
                    (labels[ray][place], slowness[ray][place]) =
                        (star.label(ray), star.slowness(ray));
                }
            }
            // Lanes beyond the last node hold values from before, whose results are dropped.
            let mut results = [0.0; BATCH];
            for first in (0..nodes.len().div_ceil(width)).map(|group| group * width % BATCH) {
                next.next().unwrap_or_default().iter().for_each(|&node| stars.prefetch(node));
                let never = Lanes::<S>::splat(simd, f64::INFINITY);
                let mut legs = [Leg { cost: never, time: never }; N];
                for (ray, leg) in legs.iter_mut().enumerate() {
                    let (label, half_length) = (
                        load(simd, &labels[ray], first),
                        Lanes::<S>::splat(simd, self.half_lengths[ray]),
                    );
                    leg.time = label.simd_lt(0.0).select(never, label);
                    leg.cost = cost::<_, _, IS_MIDPOINT>(
                        load(simd, &own, first),
                        load(simd, &slowness[ray], first),
                        half_length,
                    );
                }
                lanes::cross_of_axes::<S, D>(simd, &legs)
                    .store_slice(&mut results[first..][..width]);
            }
            times.copy_from_slice(&results[..nodes.len()]);
        }
    }

    /// Each lane takes a ray.
    #[inline(always)]
    fn call_by_rays<S: Simd, const N: usize, const IS_MIDPOINT: bool>(
        &self,
        simd: S,
        news: News<'_>,
        labels: &[f64],
        timing: Timing,
        post: &mut Post,
    ) -> GeometricMean {
        let (grid, stars, mut patch) =
            (&self.equations.domain.grid, self.stars::<N>(labels), Patch::default());
        let strides = u32x8::from_fn(simd, |ray| grid.stride(offset(N, ray)) as u32);
        // The soonest and the due time, for each unit of the sum of two slownesses.
        let delays = self.delays.map(|delays| delays.shares(timing));
        let delay = |which: usize, ray: usize| self.half_lengths[ray] * delays[ray][which];
        let (soonest, due) =
            (f64x8::from_fn(simd, |ray| delay(0, ray)), f64x8::from_fn(simd, |ray| delay(1, ray)));
        let (mut readers, mut dues) = ([[0; RAYS]; CALLERS], [[0.0; RAYS]; CALLERS]);
        let (mut slownesses, mut sender, mut that_matter) =
            (GeometricMean::default(), post.sender(), 0u64);
        // The nodes that were updated last are the likeliest to be in the cache.
        for (count, (&node, &time)) in news.nodes.iter().zip(news.times).enumerate().rev() {
            if news.nodes.len() > CACHED {
                stars.prefetch(news.nodes[count.saturating_sub(AHEAD)]);
            }
            let (star, place) = (stars.at(node, &mut patch), count % CALLERS);
            let own = f64x8::splat(simd, star.own_slowness());
            slownesses.add(star.own_slowness(), 1);
            let label = f64x8::from_fn(
                simd,
                #[inline(always)]
                |ray| star.label(ray),
            );
            let slowness = f64x8::from_fn(
                simd,
                #[inline(always)]
                |ray| star.slowness(ray),
            );
            let soonest = cost::<_, _, IS_MIDPOINT>(slowness, own, soonest) + time;
            let due = cost::<_, _, IS_MIDPOINT>(slowness, own, due) + time;
            dues[place] = due.to_array();
            let rays = (due.simd_lt(label.abs()) | soonest.simd_lt(label)).to_bitmask();
            (readers[place], that_matter) =
                ((strides + node).to_array(), that_matter << RAYS | rays);
            if star.is_on_border {
                self.cross_seams(node, rays, &mut readers[place]);
            }
            if place == 0 {
                for bit in bits(std::mem::take(&mut that_matter)) {
                    sender.send(readers.as_flattened()[bit], dues.as_flattened()[bit]);
                }
            }
        }
        slownesses.times(2.0 * self.half_lengths.into_iter().fold(f64::INFINITY, f64::min))
    }

    /// Corrects the readers along these rays, if they lie across the seam of a periodic axis.
    #[cold]
    fn cross_seams(&self, node: u32, rays: u64, readers: &mut [u32; RAYS]) {
        let grid = &self.equations.domain.grid;
        for ray in bits(rays).filter(|_| grid.periodic().contains(&true)) {
            let reader = grid.node(shifted(grid.cell(node as usize), 1, offset(self.rays, ray)));
            readers[ray] = reader.expect("a wall is never called") as u32;
        }
    }
}

impl<const D: usize> Operator<D> for Compact<D> {
    fn update(&self, nodes: &[u32], labels: &[f64], times: &mut [f64], _: &mut Scratch<D>) {
        specialise!(self, |simd, N, IS_MIDPOINT| if const { N == 8 } {
            self.update_by_rays::<_, IS_MIDPOINT>(simd, nodes, labels, times)
        } else {
            self.update_by_nodes::<_, N, IS_MIDPOINT>(simd, nodes, labels, times)
        });
    }

    fn call(
        &self,
        news: News<'_>,
        labels: &[f64],
        timing: Timing,
        post: &mut Post,
    ) -> GeometricMean {
        specialise!(self, |simd, N, IS_MIDPOINT| self
            .call_by_rays::<_, N, IS_MIDPOINT>(simd, news, labels, timing, post))
    }

    fn widest_bucket(&self) -> f64 {
        self.delays[RAYS - 1].widest_bucket()
    }
}

/// The time of a step between a reader and its neighbour.
#[inline(always)]
fn cost<S: Simd, V: SimdFloat<S, Element = f64>, const IS_MIDPOINT: bool>(
    at_reader: V,
    at_neighbour: V,
    half_length: V,
) -> V {
    (at_reader + if IS_MIDPOINT { at_neighbour } else { at_reader }) * half_length
}

/// The labels and the slownesses along the first or the second four rays.
#[inline(always)]
fn around<S: Simd, const D: usize, const N: usize>(
    simd: S,
    star: &Star<'_, D, N>,
    half: usize,
) -> (f64x4<S>, f64x4<S>) {
    (
        four(
            simd,
            half,
            #[inline(always)]
            |ray| star.label(ray),
        ),
        four(
            simd,
            half,
            #[inline(always)]
            |ray| star.slowness(ray),
        ),
    )
}

#[inline(always)]
fn four<S: Simd>(simd: S, half: usize, value: impl Fn(usize) -> f64) -> f64x4<S> {
    f64x4::from_fn(
        simd,
        #[inline(always)]
        |lane| value(4 * half + lane),
    )
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f64; BATCH], first: usize) -> Lanes<S> {
    Lanes::<S>::from_slice(simd, &values[first..][..Lanes::<S>::LEN])
}
