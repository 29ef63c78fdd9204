//! Decides properties: deadlocks, invariants, reachability, bounds, liveness, CTL and LTL.
//!
//! A property comes in as a [`Question`](crate::logic::Question), and leaves as an [`Outcome`]. A *procedure*
//! is one way to decide some kinds of question, and one scheduler shares the work among the procedures of
//! all open questions. As a rule a search runs on the space *condensed* by the automorphisms that
//! preserve its questions. Its nodes are *classes*: orbits of markings, each stored as one
//! representative. Every trace is replayed on real markings. Start with `procedure.rs` and
//! `schedule/plan.rs`, and then follow one kind of question down.
//!
//! | Part | Job |
//! | --- | --- |
//! | `schedule/` | The entry points, the procedures for each kind of question, and the scheduler |
//! | `procedure.rs` | The trait between the scheduler and the two folders below |
//! | `safety/` | Procedures for questions that one marking can answer, and for bounds. They keep no edges, and may use stubborn sets. |
//! | `temporal/` | Procedures for CTL, LTL, fairness and liveness. All but that for quasi-liveness keep the edges, and work on that graph. |
//! | `each.rs` | The procedure for a question about each net-token, which hands a marked system to those |
//! | `evaluate/` | The truth of a condition in a packed state, for both of those and for `measure` |
//! | `preserve.rs`, `sharing.rs` | The group that preserves a question, and which questions share a search |
//! | `race.rs` | What the plain and the reduced search for one goal share |
//! | `components.rs` | Strongly connected components and shortest paths |
//! | `prefix.rs` | When to look for an answer in the part of a space that is built |
//! | `outcome.rs`, `answers.rs` | A verdict with its evidence, and the verdicts so far |
//!
//! A new atom needs a case in `logic`, `evaluate/conditions.rs` and `preserve.rs`, and partial symmetry
//! must refuse it if it reads what is enabled. A new way to decide questions implements `Procedure`. To
//! run after another has declined, or as a *reduction* beside the plain procedures, it goes into
//! `schedule/plan.rs`. To take turns with a reduction, that one calls `Task::start_fallback`, as
//! `safety/search.rs` does.

mod answers;
mod components;
mod each;
mod evaluate;
mod outcome;
mod prefix;
mod preserve;
mod procedure;
mod race;
mod safety;
mod schedule;
mod sharing;
mod temporal;

pub(crate) use answers::{Answer, Answers};
pub(crate) use components::{ComponentSearch, Cursor, ImplicitGraph, Node};
pub(crate) use evaluate::Tests;
pub use outcome::{Outcome, Verdict};
pub(crate) use preserve::with_exact_strategy;
pub(crate) use safety::NO_REDUCTION_UNDER_PRIORITIES;
#[cfg(feature = "cluster")]
pub(crate) use safety::ReachabilityQuery;
pub use schedule::{check, check_all};
pub(crate) use schedule::{check_each, check_one};
