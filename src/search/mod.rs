//! The search of the condensed state space.
//!
//! An [`Engine`] holds what is worked out beforehand: the rules for each event, the group and the strategy.
//! It takes a [`Job`], which says what to look for and what to keep, and gives a [`Space`]. For each state,
//! a worker asks the job's visitor, fires, drops edges by stubborn sets and by symmetry, canonizes the
//! targets, and stores them. Read `job.rs`, then `bfs/driver.rs::search_with_pauses`, and then
//! `bfs/worker.rs::visit`.
//!
//! A search can pause between the slices of a level. It starts again if a limit on states cuts a level
//! on several threads, or if two hashes collide in `canon`. A wider layout only repeats one state.
//!
//! | Part | Job |
//! | --- | --- |
//! | `options.rs`, `engine.rs` | What a caller chooses, and what is made of it |
//! | `soundness.rs` | How much symmetry the rule file allows |
//! | `step.rs`, `why.rs` | The modes of one marking, and why an event has none |
//! | `track.rs`, `why_token.rs` | The same for one net-token: what a mode does to it, and why none does |
//! | `store/` | The visited set, the parents and the edges |
//! | `reduce/` | Stubborn sets |
//! | `space.rs`, `tally.rs`, `trace.rs` | What a search has built, its figures, and runs |
//! | `results/` | Traces, listings and graphs of a space |
//! | `bfs/`, `greedy.rs` | The breadth-first search, and a best-first one for deadlocks |
//!
//! A new question about states is a visitor, and changes nothing here. A new figure is a field of both
//! `Tally` and `Counts`. `Worker::visit` counts it, `Tally::merge` joins the parts of the threads, and
//! `Driver::finish` copies it. `cluster` gathers its own `Counts`. A new way to drop edges goes into the
//! worker. For another order of search, follow `greedy.rs`.

mod bfs;
mod engine;
mod greedy;
mod job;
mod options;
mod reduce;
mod results;
mod soundness;
mod space;
mod step;
mod store;
mod tally;
mod trace;
mod track;
mod why;
mod why_token;

pub(crate) use bfs::SMALL_SPACE;
pub use engine::Engine;
pub(crate) use job::{Finding, Job, ThreadVisitor, Visitor};
pub(crate) use options::Progress;
pub use options::{Options, Reduce};
pub(crate) use reduce::{Dependencies, Landmarks};
pub use results::{Class, canonical_terms};
pub(crate) use results::{Condensed, Expander, LONGEST_LOOP, Listing, least_in_list, long_loop};
pub use space::Space;
pub(crate) use store::{ClassGraph, ClassReader, Enabled, OpenClass, StateId, StateView};
pub use tally::Counts;
pub use trace::Trace;
pub(crate) use track::{Direction, Fate, TokenPath, Tracker};
pub use why::Obstacle;
#[cfg(feature = "cluster")]
pub(crate) use {bfs::Shard, reduce::Savings, store::Lookups};
