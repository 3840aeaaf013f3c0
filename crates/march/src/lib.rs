//! Arrival times on a grid.
//!
//! This crate is a part of `causalmarch`, which is the crate to depend on. Only what that one
//! re-exports is supported.
//!
//! Data goes one way. A [`Problem`] is a validated medium on a [`Grid`]. A [`Solver`] holds what does
//! not depend on the sources: stencils, their [`Certificate`], and scratch memory. It turns
//! [`Sources`] into a [`Solution`]. This crate knows no file.
//!
//! The scheme decides the answer. The method, the bucket width, the threads and the instruction set
//! decide only the time. Threads come from the current [`rayon`] pool, and their number never
//! changes a bit of the result.

mod certificate;
mod driver;
mod earth;
mod error;
mod field;
mod grid;
#[cfg(all(debug_assertions, not(test)))]
#[doc(hidden)]
pub mod instances;
mod memory;
mod operator;
mod options;
mod problem;
mod report;
mod scheme;
mod second_order;
mod segment;
mod shortcuts;
pub mod skfmm;
mod solution;
mod solver;
mod sources;
mod stop;
mod sweep;
mod trace;

pub use causalmarch_stencil::{
    Ellipsoid, NormBall, Polygon, Polytope, Profile, ProfileError, Stencil, StencilError,
    Transformed,
};
pub use certificate::Certificate;
pub use error::{Error, Fault};
pub use field::Field;
pub use grid::Grid;
pub use options::{Direction, Method, Options, Scheme};
pub use problem::{Corners, Problem, ProblemBuilder, Terrain};
pub use report::Report;
pub use shortcuts::{arrival_times, signed_distance};
pub use solution::Solution;
pub use solver::Solver;
pub use sources::Sources;
pub use stop::Stop;
pub use trace::Path;
