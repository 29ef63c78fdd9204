//! Questions about a system: deadlocks, invariants, reachability, CTL and LTL.

mod compiled;
mod condition;
mod ctl;
mod decide;
mod formula;
mod kripke;
mod ltl;
mod partial;
mod predicate;
mod property;
mod tableau;

pub(crate) use condition::{Condition, Counter, Linear};
pub use decide::check;
pub(crate) use formula::{Formula, Paths};
pub use predicate::Predicate;
pub(crate) use property::Question;
pub use property::{Outcome, Property, Verdict};
