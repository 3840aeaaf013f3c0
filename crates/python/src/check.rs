//! The causality checker, for one profile.

use std::sync::Arc;

use causalmarch::causality::{Assessment, Evidence, Report};
use causalmarch::{ProfileSpec, Transformed};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arguments::{ProfileArgument, StencilArgument, invalid, vector};

/// The dimension that the text of a profile suggests.
#[pyfunction]
pub(crate) fn profile_dimension(text: &str) -> PyResult<usize> {
    Ok(text.parse::<ProfileSpec>().map_err(invalid)?.dimensions().next().unwrap_or(2))
}

#[pyfunction]
pub(crate) fn check(
    py: Python<'_>,
    profile: ProfileArgument,
    drift: Option<Vec<f64>>,
    stencil: Option<StencilArgument>,
    spacing: Vec<f64>,
    delta: Option<f64>,
) -> PyResult<Bound<'_, PyDict>> {
    let question = Question { profile, drift, stencil, spacing, delta };
    match question.spacing.len() {
        2 => question.answer::<2>(py),
        3 => question.answer::<3>(py),
        other => Err(invalid(format!("a profile has 2 or 3 dimensions, not {other}"))),
    }
}

struct Question {
    profile: ProfileArgument,
    drift: Option<Vec<f64>>,
    stencil: Option<StencilArgument>,
    spacing: Vec<f64>,
    delta: Option<f64>,
}

impl Question {
    fn answer<'py, const D: usize>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let assessment = py.detach(|| {
            let mut profile = self.profile.profile::<D>()?;
            if let Some(drift) = &self.drift {
                let shifted = Transformed::new(profile).with_drift(vector("drift", drift)?);
                profile = Arc::new(shifted.map_err(invalid)?);
            }
            let simplexes = self.stencil.as_ref().map(StencilArgument::simplexes).transpose()?;
            Assessment::new(profile, simplexes, vector("spacing", &self.spacing)?, self.delta)
                .map_err(invalid)
        })?;
        describe(py, assessment.report(), &assessment.simplexes().offsets())
    }
}

fn describe<'py, const D: usize>(
    py: Python<'py>,
    report: &Report<D>,
    stencil: &[[[f64; D]; D]],
) -> PyResult<Bound<'py, PyDict>> {
    let verdict = |delta: Option<f64>, passes: bool| {
        let fields = PyDict::new(py);
        fields.set_item("causal", delta.is_some())?;
        fields.set_item("delta", delta)?;
        fields.set_item("passes", passes).map(|()| fields)
    };
    let mut simplexes = Vec::new();
    for (simplex, &offsets) in report.simplexes.iter().zip(stencil) {
        let witness = simplex.witness.as_ref().map(|witness| {
            (witness.velocity, witness.values, witness.late, witness.update, witness.label_setting)
        });
        let fields = verdict(simplex.delta, simplex.passes)?;
        fields.set_item("offsets", offsets)?;
        fields.set_item("witness", witness)?;
        simplexes.push(fields);
    }
    let hull = report.hull.as_ref().map(|hull| describe(py, hull, stencil)).transpose()?;
    let fields = verdict(report.delta, report.passes)?;
    fields.set_item("exact", report.evidence == Evidence::Exact)?;
    fields.set_item("simplexes", simplexes)?;
    fields.set_item("hull", hull)?;
    Ok(fields)
}
