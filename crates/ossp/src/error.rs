//! Why a graph or a method was refused.

use crate::Witness;

/// Why a graph could not be built or solved. Actions are counted from 0, in the order of adding.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum Error {
    #[error("action {action} at node {node}: {fault}")]
    #[non_exhaustive]
    Action { action: usize, node: usize, fault: Fault },
    #[error("the target is node {target}, but there are only {nodes} nodes")]
    #[non_exhaustive]
    Target { target: usize, nodes: usize },
    #[error("a graph must have fewer than 2^32 nodes, actions and transitions")]
    TooLarge,
    #[error("label-setting is not certified: {0}; use the method auto")]
    NotCausal(Box<Witness>),
    #[error(
        "Dial's method needs a positive delta, and action {action} at node {node} allows only 0; \
         use the method dijkstra"
    )]
    #[non_exhaustive]
    ZeroDelta { action: usize, node: usize },
    #[error("the graph has a cycle, so one sweep cannot solve it; use the method auto")]
    Cyclic,
    #[error("the values still change after {sweeps} sweeps; use the method auto")]
    #[non_exhaustive]
    NotConverged { sweeps: usize },
    #[error("an expected cost is too large for floating point; scale the costs down")]
    Overflow,
}

/// What is wrong with one action.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum Fault {
    #[error("the cost must be positive and finite, not {0}")]
    Cost(f64),
    #[error("a probability must lie between 0 and 1, not {0}")]
    Probability(f64),
    #[error("the probabilities must sum to 1, not {0}")]
    Sum(f64),
    #[error("the graph has no node {0}")]
    UnknownNode(usize),
    #[error("the cost curve must be convex, with finite values and slopes")]
    NotConvex,
    #[error("a Bezier curve needs a positive weight, and a control point with 0 < p < 1")]
    Control,
}
