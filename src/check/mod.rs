//! Questions about a system: deadlocks, invariants, reachability, CTL and LTL.

mod compiled;
mod condition;
mod ctl;
mod formula;
mod kripke;
mod ltl;
mod property;
mod tableau;

pub(crate) use condition::{Condition, Counter, Linear};
pub(crate) use formula::{Formula, Paths};
pub(crate) use property::Question;
pub use property::{Outcome, Property, Verdict, check};
