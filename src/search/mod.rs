//! The search of the condensed state space.

mod bfs;
mod choices;
mod condensed;
mod engine;
mod expander;
mod hints;
mod moves;
mod options;
mod outcomes;
mod shard;
mod shortlist;
mod space;
mod step;
mod store;
mod tally;
mod trace;
mod triggers;
mod unbounded;
mod worker;

pub(crate) use bfs::{Goal, Job};
pub(crate) use condensed::Condensed;
pub use engine::Engine;
pub(crate) use options::Progress;
pub use options::{Firing, Options};
pub use space::Space;
pub(crate) use store::StateId;
pub use tally::Counts;
pub use trace::Trace;
