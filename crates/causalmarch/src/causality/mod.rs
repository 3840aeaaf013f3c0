//! Whether a stencil is causal for a profile, why not, and what to use instead.
//!
//! A simplex is *δ-causal* if the time that it yields exceeds by δ the time at every vertex that it
//! used. Causality (δ = 0) is what Dijkstra's method needs, and δ > 0 is what Dial's needs.
//!
//! | for | use |
//! |---|---|
//! | one profile, with a suggestion if its stencil fails | [`Assessment`] |
//! | the verdicts and witnesses alone | [`check`] |
//! | each geometric test on one simplex | [`Sector`] |
//! | every node of a medium | [`Survey`], or [`Solver::certificate`](crate::Solver::certificate) |
//! | a stencil that passes | [`Stencil::causal`](crate::Stencil::causal) |

mod assessment;
mod survey;

#[doc(inline)]
pub use causalmarch_stencil::{
    CheckError, Evidence, Fan, Report, Sector, Verdict, Witness, check, convex_hull,
};

pub use self::assessment::{Assessment, Simplexes};
pub use self::survey::Survey;
