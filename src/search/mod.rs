//! The search of the condensed state space.

mod annotated;
mod batch;
mod bfs;
mod classes;
mod condensed;
mod dependencies;
mod dive;
mod engine;
mod graph;
mod job;
mod labelled;
mod listing;
mod options;
mod parents;
mod reader;
mod recent;
#[cfg(feature = "cluster")]
mod shard;
mod soundness;
mod space;
mod step;
mod store;
mod stubborn;
mod tally;
mod trace;
mod tree;
mod unbounded;
mod why;
mod worker;

pub(crate) use annotated::Annotator;
pub use classes::{Class, canonical_terms};
pub(crate) use condensed::Condensed;
pub(crate) use dependencies::Dependencies;
pub use engine::Engine;
pub(crate) use graph::ClassGraph;
pub(crate) use job::{Enabled, Finding, Inquiry, Inspector, Job, Sight};
pub(crate) use listing::Listing;
pub(crate) use options::Progress;
pub use options::{Options, Reduce};
pub(crate) use reader::ClassReader;
pub use space::Space;
pub(crate) use store::StateId;
pub(crate) use stubborn::Landmarks;
pub use tally::Counts;
pub use trace::Trace;
pub(crate) use trace::{LONGEST_LOOP, long_loop};
pub use why::Obstacle;
#[cfg(feature = "cluster")]
pub(crate) use {batch::Lookups, shard::Shard, tally::Savings};
