//! One profile on one stencil: the verdict, and what to use instead.

use std::array::from_fn;
use std::fmt;
use std::sync::Arc;

use super::{CheckError, Fan, Report, check};
use crate::{Profile, Stencil, StencilError};

/// The simplexes about a node, as offsets that the spacing has yet to multiply.
#[derive(Clone, Debug, PartialEq)]
pub enum Simplexes<const D: usize> {
    /// Whole numbers of nodes, which a solve can use.
    Grid(Stencil<D>),
    /// Real vectors, as about a vertex of a mesh, which can only be checked.
    Mesh(Fan<D>),
}

impl<const D: usize> Simplexes<D> {
    /// A stencil for a grid if every component is whole, and otherwise one for a mesh.
    ///
    /// # Errors
    /// A simplex is degenerate, or some direction lies in none.
    pub fn new(offsets: &[[[f64; D]; D]]) -> Result<Self, StencilError> {
        if offsets.as_flattened().as_flattened().iter().all(|component| component.fract() == 0.0) {
            let whole = offsets.iter().map(|simplex| simplex.map(|z| z.map(|x| x as i32)));
            Stencil::new(whole).map(Self::Grid)
        } else {
            Fan::new(offsets.iter().copied()).map(Self::Mesh)
        }
    }

    /// The offsets that span each simplex.
    pub fn offsets(&self) -> Vec<[[f64; D]; D]> {
        match self {
            Self::Grid(stencil) => {
                stencil.simplexes().map(|s| s.map(|z| z.map(f64::from))).collect()
            }
            Self::Mesh(fan) => fan.simplexes().to_vec(),
        }
    }

    /// The number of distinct offsets.
    pub fn points(&self) -> usize {
        let offsets = self.offsets().into_flattened();
        (0..offsets.len()).filter(|&k| !offsets[..k].contains(&offsets[k])).count()
    }

    fn spaced(&self, spacing: [f64; D]) -> Result<Fan<D>, StencilError> {
        match self {
            Self::Grid(stencil) => stencil.spaced(spacing),
            Self::Mesh(fan) => {
                if let Some(&h) = spacing.iter().find(|h| !(h.is_finite() && **h > 0.0)) {
                    return Err(StencilError::Spacing(h));
                }
                let step = |z: [f64; D]| from_fn(|k| z[k] * spacing[k]);
                Fan::new(fan.simplexes().iter().map(|simplex| simplex.map(step)))
            }
        }
    }
}

/// A checked stencil, together with the question that it was asked.
///
/// ```
/// use std::sync::Arc;
/// use causalmarch::causality::{Assessment, Simplexes};
/// use causalmarch::{Ellipsoid, Stencil};
///
/// let needle = Arc::new(Ellipsoid::ellipse(4.0, 1.0, 30.0)?);
/// let eight = Simplexes::Grid(Stencil::standard(8)?);
/// let assessment = Assessment::new(needle, Some(eight), [1.0, 1.0], None)?;
/// assert!(!assessment.is_usable());
/// assert!(assessment.suggestion()?.is_usable());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Assessment<const D: usize> {
    pub(crate) profile: Arc<dyn Profile<D>>,
    pub(crate) spacing: [f64; D],
    delta: Option<f64>,
    simplexes: Simplexes<D>,
    report: Report<D>,
}

impl<const D: usize> Assessment<D> {
    /// Checks `simplexes` for causality, or for δ-causality if `delta` is given.
    ///
    /// Without simplexes, a stencil is built. If none can reach `delta`, it is merely causal, and fails.
    ///
    /// # Errors
    /// An argument is not valid, or not even a causal stencil can be built.
    pub fn new(
        profile: Arc<dyn Profile<D>>,
        simplexes: Option<Simplexes<D>>,
        spacing: [f64; D],
        delta: Option<f64>,
    ) -> Result<Self, CheckError> {
        let build = |delta| Stencil::causal(&*profile, spacing, delta);
        let simplexes = match simplexes {
            Some(given) => given,
            None if delta.is_some() => Simplexes::Grid(build(delta).or_else(|_| build(None))?),
            None => Simplexes::Grid(build(None)?),
        };
        let report = check(&*profile, &simplexes.spaced(spacing)?, delta)?;
        Ok(Self { profile, spacing, delta, simplexes, report })
    }

    /// The stencil that was checked.
    pub fn simplexes(&self) -> &Simplexes<D> {
        &self.simplexes
    }

    /// The δ that was asked for.
    pub fn required_delta(&self) -> Option<f64> {
        self.delta
    }

    /// The verdicts, in the order of [`Simplexes::offsets`].
    pub fn report(&self) -> &Report<D> {
        &self.report
    }

    /// Whether the stencil passes for the profile as given, and for its hull, which a solve uses.
    pub fn is_usable(&self) -> bool {
        self.report.passes && self.report.hull.as_ref().is_none_or(|hull| hull.passes)
    }

    /// The same question of a small stencil that passes.
    ///
    /// # Errors
    /// There is none of sensible size, or δ exceeds the time of a step.
    pub fn suggestion(&self) -> Result<Self, CheckError> {
        self.of(Stencil::suggest(&*self.profile, self.spacing, self.delta)?)
    }

    /// The same question of this stencil, less the points that it can spare.
    ///
    /// `None` for real vectors, and for a stencil that is not [usable](Self::is_usable).
    pub fn reduced(&self) -> Option<Self> {
        let Simplexes::Grid(stencil) = &self.simplexes else { return None };
        self.of(stencil.reduced(&*self.profile, self.spacing, self.delta).ok()?).ok()
    }

    fn of(&self, stencil: Stencil<D>) -> Result<Self, CheckError> {
        Self::new(self.profile.clone(), Some(Simplexes::Grid(stencil)), self.spacing, self.delta)
    }
}

impl<const D: usize> fmt::Debug for Assessment<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Assessment").field("report", &self.report).finish_non_exhaustive()
    }
}
