//! What is kept from one solve to the next.

mod plan;
mod solve;
mod table;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use causalmarch_stencil::Stencil;
use ndarray::{Array, Dim, Dimension};

use self::plan::Plan;
use crate::certificate::delta_map;
use crate::driver::Dial;
use crate::scheme::Equations;
use crate::{Certificate, Direction, Error, Options, Problem, Solution, Sources, Stop};

/// Solves one [`Problem`] for any sources. Keep it, and later solves skip building stencils.
///
/// A clone shares the stencils, so each thread can have its own solver for next to nothing.
pub struct Solver<const D: usize> {
    plan: Arc<Plan<D>>,
    dial: Dial<D>,
}

impl<const D: usize> Solver<D> {
    /// Builds the stencils.
    ///
    /// # Errors
    /// A single pass is not certified or contradicts another option, or the medium is too anisotropic.
    pub fn new(problem: &Problem<D>, options: Options<D>) -> Result<Self, Error> {
        Self::with_observer(problem, options, |_| ControlFlow::Continue(()))
    }

    /// [`new`](Self::new), calling `observer` now and then, from one thread at a time, with the share of the stencils that are fitted.
    ///
    /// # Errors
    /// As for `new`; or [`Error::Cancelled`] if the observer breaks.
    pub fn with_observer(
        problem: &Problem<D>,
        options: Options<D>,
        observer: impl FnMut(f64) -> ControlFlow<()> + Send,
    ) -> Result<Self, Error> {
        let observer = Mutex::new(observer);
        let observer =
            |share| observer.lock().map_or(ControlFlow::Break(()), |mut observer| observer(share));
        Ok(Self { plan: Arc::new(Plan::new(problem, options, &observer)?), dial: Dial::default() })
    }

    /// Whether the stencils are causal, and for what δ. It is computed when first asked for.
    pub fn certificate(&self) -> &Certificate<D> {
        self.plan.certificate()
    }

    /// Each node's largest δ: negative infinity where a simplex is not causal, and NaN at a wall.
    pub fn delta_map(&self) -> Array<f64, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        self.plan.equations.domain.grid.array(delta_map(&self.plan.equations))
    }

    /// The stencil of a node; `None` at a wall or outside.
    pub fn stencil_at(&self, index: [usize; D]) -> Option<Stencil<D>> {
        let (Equations { domain, stencils, .. }, cell) =
            (&*self.plan.equations, index.map(|index| index as isize));
        let assignment = stencils.assignment(domain, domain.open_node(cell)?, cell);
        Stencil::new(stencils.simplexes(&stencils.fans[assignment.fan()])).ok()
    }

    /// The time at every node, from the sources or to them.
    ///
    /// # Errors
    /// There is no source, one lies outside the grid or on a wall, or a start time is not finite.
    pub fn solve(
        &mut self,
        direction: Direction,
        sources: &Sources<'_, D>,
    ) -> Result<Solution<D>, Error> {
        self.solve_until(direction, sources, Stop::new())
    }
}

impl<const D: usize> Clone for Solver<D> {
    fn clone(&self) -> Self {
        Self { plan: Arc::clone(&self.plan), dial: Dial::default() }
    }
}

impl<const D: usize> fmt::Debug for Solver<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Solver");
        fields
            .field("grid", &self.plan.equations.domain.grid)
            .field("scheme", &self.plan.scheme)
            .field("method", &self.plan.method);
        fields.finish_non_exhaustive()
    }
}
