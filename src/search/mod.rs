//! The search of the condensed state space.

mod batch;
mod bfs;
mod classes;
mod condensed;
mod engine;
mod job;
mod listing;
mod options;
mod parents;
mod soundness;
mod space;
mod step;
mod store;
mod tally;
mod trace;
mod tree;
mod unbounded;
mod worker;

pub use classes::{Class, canonical_terms};
pub(crate) use condensed::Condensed;
pub use engine::Engine;
pub(crate) use job::{Goal, Job, Met, StateTest};
pub(crate) use listing::Listing;
pub use options::Options;
pub(crate) use options::Progress;
pub use space::Space;
pub(crate) use store::StateId;
pub use tally::Counts;
pub use trace::Trace;
