//! Every node of a medium against one δ.

use std::array::from_fn;

use ndarray::{Array, ArrayView, Dim, Dimension};

use super::CheckError;
use crate::Solver;

/// A δ that falls short of the one asked for by less than this share of it differs only by rounding.
const TOLERANCE: f64 = 1e-9;

/// Which nodes of a medium have a stencil that allows buckets of a given width.
///
/// ```
/// use causalmarch::causality::Survey;
/// use causalmarch::{Ellipsoid, Grid, Options, Problem, Solver, Stencil};
///
/// let needle = Ellipsoid::ellipse(4.0, 1.0, 30.0)?;
/// let problem = Problem::builder(Grid::new([5, 6])).profile(needle).build()?;
/// let solver = Solver::new(&problem, Options::new().stencil(Stencil::standard(8)?))?;
/// assert_eq!(Survey::new(&solver, None)?.failing_nodes(), 30);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Survey<const D: usize>
where
    Dim<[usize; D]>: Dimension,
{
    map: Array<f64, Dim<[usize; D]>>,
    threshold: f64,
}

impl<const D: usize> Survey<D>
where
    Dim<[usize; D]>: Dimension,
{
    /// Checks the solver's stencils for causality, or for δ-causality if `delta` is given.
    ///
    /// # Errors
    /// `delta` is negative or not finite.
    pub fn new(solver: &Solver<D>, delta: Option<f64>) -> Result<Self, CheckError> {
        let delta = delta.unwrap_or(0.0);
        if !(delta.is_finite() && delta >= 0.0) {
            return Err(CheckError::Delta(delta));
        }
        Ok(Self { map: solver.delta_map(), threshold: delta * (1.0 - TOLERANCE) })
    }

    /// Each node's largest δ, as [`Solver::delta_map`] gives it.
    pub fn map(&self) -> ArrayView<'_, f64, Dim<[usize; D]>> {
        self.map.view()
    }

    /// The least δ that passes: the one asked for, less an allowance for rounding.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The number of nodes that are not walls.
    pub fn open_nodes(&self) -> usize {
        self.map.iter().filter(|delta| !delta.is_nan()).count()
    }

    /// The number of open nodes that do not pass.
    pub fn failing_nodes(&self) -> usize {
        self.map.iter().filter(|&&delta| delta < self.threshold).count()
    }

    /// The first node with the least δ, and that δ, which is negative if it is not causal.
    ///
    /// `None` if every node is a wall.
    pub fn worst(&self) -> Option<([usize; D], f64)> {
        let open = self.map.iter().enumerate().filter(|(_, delta)| !delta.is_nan());
        let (place, &delta) = open.min_by(|a, b| a.1.total_cmp(b.1))?;
        let shape = self.map.shape();
        Some((from_fn(|k| place / shape[k + 1..].iter().product::<usize>() % shape[k]), delta))
    }
}
