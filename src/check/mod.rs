//! Decides properties: deadlocks, invariants, reachability, bounds, liveness, CTL and LTL.
//!
//! A property comes in as a [`Question`](crate::logic::Question), and leaves as an [`Outcome`]. Every search
//! runs on the space condensed by the automorphisms that preserve the question, and every trace is
//! replayed on real markings. Start with `schedule/mod.rs::check`, and follow one kind of question down.
//!
//! | Part | Job |
//! | --- | --- |
//! | `schedule/` | The entry points. It chooses a search for each question, and which questions share one. |
//! | `safety/` | Questions that one marking can answer. Its search keeps no edges, and may use stubborn sets. |
//! | `temporal/` | CTL, LTL, fairness and liveness. Its searches keep the edges, and work on that graph. |
//! | `evaluate/` | The truth of a condition in a packed state, for both of those and for `measure` |
//! | `preserve.rs` | The group that preserves a question, and an engine that has it |
//! | `components.rs` | Strongly connected components and shortest paths |
//! | `prefix.rs` | When to look for an answer in the part of a space that is built |
//! | `outcome.rs`, `answers.rs` | A verdict with its evidence, and the verdicts so far |
//!
//! A new atom needs a case in `logic`, `evaluate/conditions.rs` and `preserve.rs`. A new kind of question
//! needs a search, and a case in `schedule/checker.rs::decide_together`.

mod answers;
mod components;
mod evaluate;
mod outcome;
mod prefix;
mod preserve;
mod safety;
mod schedule;
mod temporal;

pub(crate) use answers::{Answer, Answers};
pub(crate) use components::{ComponentSearch, Cursor, ImplicitGraph, Node};
pub(crate) use evaluate::{Sum, Tests};
pub use outcome::{Outcome, Verdict};
#[cfg(feature = "cluster")]
pub(crate) use safety::ReachabilityQuery;
pub use schedule::{check, check_all};
pub(crate) use schedule::{check_each, check_one};
