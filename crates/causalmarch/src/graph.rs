//! Stochastic shortest paths on graphs: pruning, the causality conditions and the solvers.
//!
//! Build a [`Graph`] in code, or parse a [`NamedGraph`] from JSON. For a file in any common
//! encoding, get the text from `raster::read_text`.
//!
//! ```
//! use causalmarch::graph::{Method, NamedGraph};
//!
//! let named = NamedGraph::from_json(
//!     r#"{"target": "t", "actions": [{"from": "a", "cost": 1, "to": {"a": 0.75, "t": 0.25}}]}"#,
//! )?;
//! let solution = named.graph().solve(Method::Auto)?;
//! assert_eq!(solution.values()[named.node("a").unwrap()], 4.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[doc(inline)]
pub use causalmarch_ossp::{
    Certificate, Choice, Condition, Curve, Error, Fault, FormatError, Graph, GraphBuilder, Method,
    Mode, NamedGraph, Solution, Witness,
};
