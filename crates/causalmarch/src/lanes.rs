//! Lane-level routing: when to change lanes, and how urgently. Start from [`Network`].
//!
//! The paper behind these models states that they are subject to provisional US patents
//! 10471-01-US and 10471-02-US. The `lanes` feature is therefore off by default.

#[cfg(feature = "plot")]
use causalmarch_lanes::Layout;
#[doc(inline)]
pub use causalmarch_lanes::{Cost, Error, Network, Plan, Saving, Side, Step};

#[cfg(feature = "plot")]
use crate::plot::{CostPlot, PolicyPlot};

/// The picture of a plan of `network`, coloured by urgency.
///
/// # Errors
/// The network is too large to draw.
#[cfg(feature = "plot")]
pub fn policy_plot(network: &Network, plan: &Plan) -> Result<PolicyPlot, Error> {
    let layout = Layout::new(network)?;
    let mut plot = PolicyPlot::new().target(layout.position(network.target()));
    plot = layout.lanes().fold(plot, |plot, (ends, is_congested)| plot.lane(ends, is_congested));
    plot = layout.labels().fold(plot, |plot, (centre, text)| plot.label(centre, text));
    for node in 0..network.node_count() {
        if let Some(step) = plan.step(node) {
            plot = plot.arrow(layout.arrow(node, step.to), step.urgency);
        }
    }
    Ok(plot)
}

/// The picture of K(p) at a node, by default the first where lanes can be changed.
///
/// The restriction lines are those of that cost's largest δ, or of 0 if it is not causal.
///
/// # Errors
/// No lane change starts at the node, or at any.
#[cfg(feature = "plot")]
pub fn cost_plot(network: &Network, node: Option<usize>) -> Result<CostPlot, Error> {
    const SAMPLES: u32 = 400;
    let first = || (0..network.node_count()).find(|&node| network.can_change_lane(node));
    let node = node.or_else(first).ok_or(Error::NoLaneChanges)?;
    let cost = network.cost(node)?;
    let urgencies = (0..=SAMPLES).map(|k| f64::from(k) / f64::from(SAMPLES));
    let curve = urgencies.filter(|_| cost.is_continuous()).filter_map(|p| Some([p, cost.at(p)?]));
    Ok(CostPlot::new(cost.levels().iter().copied())
        .curve(curve)
        .delta(cost.delta().unwrap_or(0.0))
        .title(format!("A lane change at {}", network.name(node))))
}
