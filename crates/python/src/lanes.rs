//! Lane-level routing, from the text of a network file.

use causalmarch::lanes::{Network, Saving, Side};
use pyo3::prelude::*;

use crate::arguments::invalid;

/// The aim, the side of the change, its urgency, and where a failure leads.
type Step = (String, Option<&'static str>, f64, Option<String>);
/// Its δ, the places with their values and steps, and the median, mean and greatest saving.
type Plan = (Option<f64>, Vec<String>, Vec<f64>, Vec<Option<Step>>, Option<(f64, f64, f64)>);

#[pyfunction]
pub(crate) fn solve_lanes(py: Python<'_>, text: &str) -> PyResult<Plan> {
    py.detach(|| {
        let network = Network::from_toml(text).map_err(invalid)?;
        let plan = network.plan().map_err(invalid)?;
        let saving = Saving::between(&plan, &network.deterministic_plan().map_err(invalid)?);
        let (nodes, name) = (0..network.node_count(), |node| network.name(node));
        let step = |node| {
            let step = plan.step(node)?;
            Some((
                name(step.to),
                step.change.map(Side::name),
                step.urgency,
                step.otherwise.map(name),
            ))
        };
        Ok((
            plan.delta(),
            nodes.clone().map(name).collect(),
            plan.values().to_vec(),
            nodes.map(step).collect(),
            saving.map(|saving| (saving.median, saving.mean, saving.max)),
        ))
    })
}
