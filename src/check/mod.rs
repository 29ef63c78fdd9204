//! Questions about a system: deadlocks, invariants, reachability, bounds, liveness, CTL and LTL.

mod agenda;
mod answers;
mod compiled;
mod components;
mod condition;
mod conjuncts;
mod ctl;
mod decide;
mod detour;
mod fair;
mod formula;
mod kripke;
mod live;
mod ltl;
mod outcome;
mod partial;
mod predicate;
mod prefix;
mod property;
#[cfg(feature = "cluster")]
mod quest;
mod seek;
mod sharing;
mod sum;
mod tableau;
mod temporal;

pub(crate) use answers::{Answer, Answers};
pub(crate) use compiled::Tests;
pub(crate) use components::{Components, Cursor, Node, Walk};
use condition::Renaming;
pub(crate) use condition::{Condition, Counter, Linear};
pub use decide::{check, check_all};
pub(crate) use decide::{check_each, check_one};
pub(crate) use formula::{Formula, Paths};
pub use outcome::{Outcome, Verdict};
pub use predicate::Predicate;
pub(crate) use property::Question;
pub use property::{Fairness, Property};
#[cfg(feature = "cluster")]
pub(crate) use quest::Quest;
pub(crate) use sum::Sum;

use crate::base::Result;
use crate::canon::Canon;
use crate::fire::Firing;
use crate::net::Eos;
use crate::search::{Engine, Options};
use crate::symmetry::{Conditions, Symmetry};

/// An engine whose group keeps what `conditions` draws, and whose paths can be replayed.
fn engine(eos: &Eos, options: &Options, conditions: Conditions) -> Result<Engine> {
    let engine = Engine::preserving(eos, options, conditions)?;
    engine.require_exact("a check")?;
    Ok(engine)
}

/// The options under which duties can be followed through the classes. Each edge must be there with one
/// permutation of the whole marking, and only `auto` tells that.
fn for_threads(options: &Options) -> Options {
    let symmetry =
        if options.symmetry == Symmetry::Tokens { Symmetry::Net } else { options.symmetry };
    let firing = if options.firing == Firing::Symbolic { Firing::All } else { options.firing };
    Options { symmetry, firing, canon: Canon::Auto, custom: None, ..options.clone() }
}
