//! What can be wrong with a road network.

/// Why a network was refused. `owner` is the part of the file at fault.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum Error {
    #[error("line {line}: {message}")]
    #[non_exhaustive]
    Syntax { line: usize, message: String },
    #[error("version {0} of the format is unknown; this program reads version 1")]
    Version(i64),
    #[error("{owner}: {key} must be {expected}, not {value:?}")]
    #[non_exhaustive]
    Number { owner: String, key: &'static str, expected: &'static str, value: f64 },
    #[error("the road name {0:?} must not be empty, nor hold ':' or '@'")]
    RoadName(String),
    #[error("two roads are named {0:?}; rename one")]
    SameName(String),
    #[error(
        "{owner}: {key} = {value:?} is not a whole number of cells of {cell:?}; change it, or cell"
    )]
    #[non_exhaustive]
    Fraction { owner: String, key: &'static str, value: f64, cell: f64 },
    #[error(
        "road {road:?} has {lanes} lanes and {costs} costs; give one cost, or one for each lane"
    )]
    #[non_exhaustive]
    CostCount { road: String, lanes: usize, costs: usize },
    #[error("road {road:?} has no lane {lane}; its lanes run from 0 on the right to {last}")]
    #[non_exhaustive]
    Lane { road: String, lane: usize, last: usize },
    #[error(
        "road {road:?}: the zone from {from:?} to {to:?} holds no node; they lie from 0 to {last}"
    )]
    #[non_exhaustive]
    EmptyZone { road: String, from: f64, to: f64, last: f64 },
    #[error(
        "road {0:?}: give either a line through distinct, finite points, or a circle of positive radius"
    )]
    Geometry(String),
    #[error("road {0:?} has several lanes and no cost of changing them; add a [lane_change] table")]
    NoModel(String),
    #[error(
        "{0}: the levels must rise in urgency, from above 0 to exactly 1, and not fall in cost"
    )]
    Levels(String),
    #[error("{owner}: a bezier model takes 2 levels, one tentative and one forced, not {found}")]
    #[non_exhaustive]
    BezierLevels { owner: String, found: usize },
    #[error(
        "at {node}, no convex curve through the levels is causal for delta = {delta}: the cost at \
         urgency {urgency} is {cost}, and must lie strictly between {low} and {high}; change the \
         levels, or lower delta"
    )]
    #[non_exhaustive]
    BezierFit { node: String, delta: f64, urgency: f64, cost: f64, low: f64, high: f64 },
    #[error(
        "the network is not causal for delta = {asked} at {node}; lower delta or leave it out, or make forcing cheaper"
    )]
    #[non_exhaustive]
    Delta { asked: f64, node: String },
    #[error("{0:?} is not a place; write ROAD, ROAD:LANE, ROAD@DISTANCE or ROAD:LANE@DISTANCE")]
    Place(String),
    #[error("no road is named {name:?}; {}", suggestion.as_ref().map_or("add it as a [[road]]".into(), |near| format!("did you mean {near:?}?")))]
    #[non_exhaustive]
    UnknownRoad { name: String, suggestion: Option<String> },
    #[error("{place:?} needs a lane, since the road has several; write {road}:0 for the right one")]
    #[non_exhaustive]
    WhichLane { place: String, road: String },
    #[error("{place:?} is not at a node; they lie every {cell} from 0 to {last}")]
    #[non_exhaustive]
    Distance { place: String, cell: f64, last: f64 },
    #[error(
        "road {road:?} takes the network beyond {limit} {what}; use a longer cell, or fewer lanes or levels"
    )]
    #[non_exhaustive]
    TooLarge { road: String, limit: usize, what: &'static str },
    #[error("the cost at {0} is too large to compute with; use a larger unit")]
    Overflow(String),
    #[error(
        "no lane change is possible at {0}; choose a node beside another lane, before its road ends"
    )]
    NoLaneChange(String),
    #[error("the network has no lane change, so there is no cost to show")]
    NoLaneChanges,
    #[error("{nodes} nodes are too many to draw; the limit is {limit}")]
    #[non_exhaustive]
    TooLargeToDraw { nodes: usize, limit: usize },
    #[error("cannot solve the network: {0}")]
    Solver(Box<dyn std::error::Error + Send + Sync>),
}

/// Checks numbers on behalf of one part of the file.
pub(crate) struct Owner(pub(crate) String);

impl Owner {
    pub(crate) fn positive(&self, key: &'static str, value: f64) -> Result<f64, Error> {
        self.require(value > 0.0, key, "positive and finite", value)
    }

    pub(crate) fn not_negative(&self, key: &'static str, value: f64) -> Result<f64, Error> {
        self.require(value >= 0.0, key, "finite and not negative", value)
    }

    fn require(
        &self,
        holds: bool,
        key: &'static str,
        expected: &'static str,
        value: f64,
    ) -> Result<f64, Error> {
        if holds && value.is_finite() {
            Ok(value)
        } else {
            Err(Error::Number { owner: self.0.clone(), key, expected, value })
        }
    }
}
