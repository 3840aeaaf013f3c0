//! The conventions of scikit-fmm, for the Python module that stands in for it.
//!
//! Its first-order march departs from the upwind scheme in two small ways, which a drop-in must
//! share to give the same numbers. A node reads a neighbour beside the contour even if that starts
//! later than itself. And where two fronts meet on the positive side, an extension takes the
//! neighbour that is less early. Both are followed only on equal spacing and smooth speeds, where
//! they change a time by a few hundredths of a cell. Elsewhere the upwind scheme holds.

use std::array::from_fn;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use causalmarch_queue::Heap;
use ndarray::{Array, Dim, Dimension};
use rustc_hash::FxHashMap;

use crate::field::Reader;
use crate::grid::Cell;
use crate::memory::{map_pieces, prefetch, share, zeroed};
use crate::problem::Medium;
use crate::scheme::Equations;
use crate::sources::{NodeSet, Origin, Seed, Seeds};
use crate::sweep::{Recurrence, sweep};
use crate::{Error, Field, Grid, Solution, Sources};

/// Speeds are smooth if none differs by this factor from a neighbour's, beside the contour.
const ROUGH: f64 = 1.5;

/// The zero contour of `field`, from which the nodal scheme on the axes starts as scikit-fmm does.
pub fn contour<'a, const D: usize>(field: impl Into<Field<'a>>) -> Sources<'a, D> {
    Sources { follows_skfmm: true, ..Sources::new().contour(field) }
}

/// [`Solution::extend`] from a [`contour`] at speed 1, by upwind differences along the axes.
///
/// # Errors
/// The array does not fit the grid, or the source was not a contour.
pub fn extend<'a, const D: usize>(
    solution: &Solution<D>,
    quantity: impl Into<Field<'a>>,
) -> Result<Array<f64, Dim<[usize; D]>>, Error>
where
    Dim<[usize; D]>: Dimension,
{
    let (grid, quantity, seeds) = (&solution.domain().grid, quantity.into(), &solution.seeds);
    let column = quantity.fit("quantity", grid, &[&[]])?;
    let Some(Origin::Contour(contour)) = seeds.origins.first() else {
        return Err(Error::NoContour);
    };
    let mut values = zeroed(grid.len());
    let mut extension = Extension {
        grid,
        quantity: column.reader(),
        times: &solution.times,
        values: share(&mut values),
        weights: grid.spacing().map(|spacing| (grid.spacing()[0] / spacing).powi(2)),
        starts: NodeSet::default(),
        negative: (seeds.origins.len() > 1).then_some(&contour.negative),
    };
    for &seed in seeds.list.iter().filter(|seed| seed.source == 0) {
        extension.publish(seed.node as usize, solution.at_source(seed, column.reader()));
        extension.starts.insert(seed.node as usize);
    }
    sweep(grid, &solution.times, &extension, |_| Ok(()))?;
    map_pieces(&mut values, 1, |_, piece| {
        piece.iter_mut().for_each(|value| *value = decode(value.to_bits()))
    });
    Ok(grid.array(values))
}

/// Fixes the nodes that are earlier than the last start, as one more source, if scikit-fmm is to be followed.
pub(crate) fn widen<const D: usize>(equations: &Equations<D>, seeds: &mut Seeds<D>) {
    let grid = &equations.domain.grid;
    let Medium::Isotropic { slowness, spacing } = &equations.domain.medium else { return };
    let neighbours = |node: usize| -> [[usize; 2]; D] { around(grid, node, grid.cell(node)) };
    let open = |node: usize| {
        neighbours(node).into_iter().flatten().filter(|&other| slowness[other].is_finite())
    };
    let is_smooth = |node: usize| {
        open(node).all(|other| (1.0 / ROUGH..ROUGH).contains(&(slowness[other] / slowness[node])))
    };
    let is_equal = spacing.iter().all(|length| (length / spacing[0] - 1.0).abs() < 1e-12);
    if equations.is_midpoint
        || !is_equal
        || !seeds.list.iter().all(|seed| is_smooth(seed.node as usize))
    {
        return;
    }

    let mut frozen: FxHashMap<usize, f64> =
        seeds.list.iter().map(|seed| (seed.node as usize, seed.time)).collect();
    let last = frozen.values().copied().fold(0.0, f64::max);
    let (mut heap, mut trial, mut fresh) = (
        Heap::default(),
        FxHashMap::default(),
        Vec::from_iter(seeds.list.iter().map(|seed| seed.node as usize)),
    );
    seeds.origins.push(Origin::Nodes);
    loop {
        let mut readers: Vec<_> =
            fresh.drain(..).flat_map(open).filter(|&node| !seeds.fixed.contains(node)).collect();
        readers.sort_unstable();
        readers.dedup();
        for node in readers {
            let time_of =
                |other| if seeds.fixed.contains(other) { frozen[&other] } else { f64::INFINITY };
            let time = over_all(
                neighbours(node).map(|[a, b]| time_of(a).min(time_of(b))),
                slowness[node] * spacing[0],
            );
            if trial.insert(node, time).is_some() || time < last {
                heap.push(time, node as u32);
            }
        }
        // A time may have risen since it was queued.
        let mut current = std::iter::from_fn(|| heap.pop()).filter(|&(time, node)| {
            !seeds.fixed.contains(node as usize) && trial[&(node as usize)] == time
        });
        let Some((time, node)) = current.next().filter(|&(time, _)| time < last) else { return };
        seeds.list.push(Seed { node, source: 1, time });
        seeds.fixed.insert(node as usize);
        frozen.insert(node as usize, time);
        fresh.push(node as usize);
    }
}

/// The greater root of `Σ (U − Uᵢ)² = cost²` over the finite times, without the latest while there is none.
fn over_all<const D: usize>(mut times: [f64; D], cost: f64) -> f64 {
    times.sort_unstable_by(f64::total_cmp);
    let root = |count: usize| {
        let lags = times[..count].iter().map(|time| (time - times[0]) / cost);
        let (sum, squares) =
            lags.fold((0.0, 0.0), |(sum, squares), lag| (sum + lag, squares + lag * lag));
        times[0] + cost * (sum + (sum * sum + count as f64 * (1.0 - squares)).sqrt()) / count as f64
    };
    (1..=D).rev().map(root).find(|time| time.is_finite()).unwrap_or(f64::INFINITY)
}

/// The neighbours back and ahead along each axis. The node stands in for one that is outside.
#[inline(always)]
fn around<const D: usize>(grid: &Grid<D>, node: usize, cell: Cell<D>) -> [[usize; 2]; D] {
    let (mut all, is_inner) = ([[node; 2]; D], !grid.is_near_end(cell, [1; D]));
    for axis in 0..D {
        let stride = grid.stride(from_fn(|k| isize::from(k == axis))) as usize;
        all[axis] = match is_inner {
            true => [node - stride, node + stride],
            false => [-1, 1].map(|side| {
                grid.node(from_fn(|k| cell[k] + if k == axis { side } else { 0 })).unwrap_or(node)
            }),
        };
    }
    all
}

/// Solves `∇value · ∇time = 0`.
struct Extension<'a, const D: usize> {
    grid: &'a Grid<D>,
    quantity: Reader<'a>,
    times: &'a [f64],
    /// The complement of the bits of each value, so that zero is one that is not yet known.
    values: &'a [AtomicU64],
    /// For each axis, in proportion to the inverse square of its spacing.
    weights: [f64; D],
    starts: NodeSet,
    /// The negative side, if scikit-fmm is followed.
    negative: Option<&'a NodeSet>,
}

impl<const D: usize> Extension<'_, D> {
    #[inline(always)]
    fn publish(&self, node: usize, value: f64) {
        self.values[node]
            .store(!(if value.is_nan() { f64::NAN } else { value }).to_bits(), Relaxed);
    }
}

impl<const D: usize> Recurrence<D> for Extension<'_, D> {
    #[inline(always)]
    fn is_known(&self, node: usize) -> bool {
        self.values[node].load(Relaxed) != 0
    }

    #[inline(always)]
    fn prefetch(&self, node: usize) {
        prefetch(self.values, node);
    }

    #[inline(always)]
    fn settle(&self, node: usize, cell: Cell<D>) -> Result<(), usize> {
        let (mut sum, mut total, mut is_fed, own) = (0.0, 0.0, false, self.times[node]);
        for ([a, b], weight) in around(self.grid, node, cell).into_iter().zip(self.weights) {
            let fall = |other: usize| own - self.times[other];
            let is_read = |other: usize| {
                fall(other) > 0.0 || self.negative.is_some() && self.starts.contains(other)
            };
            let other =
                match (is_read(a), is_read(b)) {
                    (false, false) => continue,
                    (true, true)
                        if self.negative.is_some_and(|negative| !negative.contains(node)) =>
                    {
                        if fall(b) < fall(a) { b } else { a }
                    }
                    (true, true) => {
                        if fall(b) > fall(a) {
                            b
                        } else {
                            a
                        }
                    }
                    (is_a, _) => {
                        if is_a {
                            a
                        } else {
                            b
                        }
                    }
                };
            let value = decode(
                Some(self.values[other].load(Relaxed)).filter(|&bits| bits != 0).ok_or(other)?,
            );
            is_fed = true;
            if !value.is_nan() {
                (sum, total) =
                    (sum + weight * fall(other).abs() * value, total + weight * fall(other).abs());
            }
        }
        // Second order may leave a node with no earlier neighbour.
        self.publish(node, if is_fed { sum / total } else { self.quantity.scalar(node) });
        Ok(())
    }
}

/// The value that these bits stand for. Zero gives a NaN.
#[inline(always)]
fn decode(bits: u64) -> f64 {
    f64::from_bits(!bits)
}
