//! What does not depend on the sources: stencils, their certificate, and the operators.

use std::sync::{Arc, OnceLock};

use causalmarch_stencil::{Fitter, Stencil};

use crate::operator::{Compact, General, Operator, Plain};
use crate::problem::Medium;
use crate::scheme::{Equations, Observer, Stencils};
use crate::{Certificate, Corners, Direction, Error, Method, Options, Problem, Scheme};

pub(super) struct Plan<const D: usize> {
    pub(super) equations: Arc<Equations<D>>,
    pub(super) scheme: Scheme,
    pub(super) method: Method,
    /// δ, if this is a single pass.
    pub(super) single_pass: Option<f64>,
    certificate: OnceLock<Certificate<D>>,
    /// For each direction that has been solved.
    operators: [OnceLock<Box<dyn Operator<D>>>; 2],
}

impl<const D: usize> Plan<D> {
    pub(super) fn new(
        problem: &Problem<D>,
        options: Options<D>,
        observer: Observer<'_>,
    ) -> Result<Self, Error> {
        let Options { scheme, mut method, stencil, single_pass } = options;
        let scheme = scheme.unwrap_or(if single_pass { Scheme::Nodal } else { Scheme::default() });
        if single_pass && scheme != Scheme::Nodal {
            return Err(Error::Conflict("a single pass", "a scheme other than nodal"));
        }
        if single_pass && method == Method::Iterate {
            return Err(Error::Conflict("a single pass", "the iterate method"));
        }
        let domain = Arc::clone(&problem.0);
        let is_isotropic = matches!(domain.medium, Medium::Isotropic { .. });
        let has_open_corners = domain.has_walls && domain.corners == Corners::Open;
        let stencil = match stencil {
            None if is_isotropic && D == 2 => Some(Stencil::standard(8)?),
            None if is_isotropic => Some(Stencil::standard(if has_open_corners { 26 } else { 6 })?),
            given => given,
        };
        let is_compact = is_isotropic && stencil.as_ref().is_some_and(Compact::supports);
        let (stencils, known_delay) = match stencil {
            Some(stencil) if is_compact && method != Method::Iterate => {
                (Stencils::implicit(stencil), Some(0.0))
            }
            Some(stencil) => (Stencils::uniform(&domain, stencil), None),
            None => {
                let (stencils, are_causal) = Stencils::fitted(&domain, observer)?;
                (stencils, are_causal.then_some(0.999 * Fitter::<D>::ACUTENESS))
            }
        };
        let mut equations = Equations {
            domain,
            stencils,
            is_midpoint: scheme != Scheme::Nodal,
            least_delay: known_delay,
        };
        let certificate = OnceLock::new();
        let certify = || certificate.get_or_init(|| Certificate::new(&equations));
        let single_pass = single_pass.then(|| certify().require()).transpose()?;
        if single_pass == Some(0.0) {
            method = Method::Dijkstra;
        }
        let least_delay = known_delay.or_else(|| certify().is_causal().then_some(0.0));
        equations.least_delay = least_delay;
        Ok(Self {
            equations: Arc::new(equations),
            scheme,
            method,
            single_pass,
            certificate,
            operators: Default::default(),
        })
    }

    pub(super) fn certificate(&self) -> &Certificate<D> {
        once(&self.certificate, || Certificate::new(&self.equations))
    }

    pub(super) fn operator(&self, direction: Direction) -> &dyn Operator<D> {
        let (equations, sign) = (Arc::clone(&self.equations), direction.sign());
        &**once(&self.operators[direction as usize], || {
            if equations.stencils.assignments.is_empty() {
                Box::new(Compact::new(equations))
            } else if matches!(equations.domain.medium, Medium::Convex(_)) {
                Box::new(Plain::new(equations, sign))
            } else {
                Box::new(General::new(equations, sign))
            }
        })
    }
}

/// Fills `cell` without holding its lock. `make` may wait for the pool, and a waiting thread steals
/// other tasks, which may come here too.
fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = make();
        cell.get_or_init(|| value)
    })
}
