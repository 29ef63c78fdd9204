//! Invariants, reachability and bounds: questions that one marking can answer, or add to.
//!
//! An invariant or a reachability question has a *goal*, the condition that settles it once a marking meets
//! it (`goal.rs`). Start with `search.rs`, which runs one breadth-first search for some goals and bounds.
//! `visitor.rs` looks at each state of it. As a reduction it has one goal and stubborn sets, and `fallback.rs` tells when
//! another procedure should be tried beside those. `partial/` searches a more symmetric system first, and
//! `query.rs` offers the parts of a search for one goal to `cluster`.

mod fallback;
mod goal;
mod partial;
#[cfg(feature = "cluster")]
mod query;
mod search;
mod visitor;

pub(super) use partial::PartialSymmetry;
#[cfg(feature = "cluster")]
pub(crate) use query::ReachabilityQuery;
pub(crate) use search::NO_REDUCTION_UNDER_PRIORITIES;
pub(super) use search::SafetySearch;
