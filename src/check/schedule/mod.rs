//! The entry points of `check`.
//!
//! They differ only in which errors end the whole check. Each hands its properties to `scheduler.rs`, which
//! runs the procedures that `plan.rs` lists for them, in the order that `queue.rs` gives.

mod plan;
mod queue;
mod scheduler;

use self::scheduler::Request;
use super::answers::Answers;
use super::outcome::{Outcome, only};
use crate::base::{Error, Result};
use crate::logic::Property;
use crate::net::Eos;
use crate::search::Options;

/// Decides a property on the space condensed by the automorphisms that preserve each of its
/// conditions on markings. That space is bisimilar to the full one, so symmetry changes no verdict.
///
/// ```
/// use eosym::{Eos, Options, Property, Verdict, check};
///
/// let eos = Eos::load("specs/mutex.eos")?;
/// let exclusion = Property::invariant(&eos, "sum(i in 1..N: count(critical(i))) <= 1")?;
/// let outcome = check(&eos, &exclusion, &Options::default())?;
/// assert_eq!((outcome.verdict, outcome.group_order), (Verdict::Holds, 24u32.into()));
/// # Ok::<(), eosym::Error>(())
/// ```
pub fn check(eos: &Eos, property: &Property, options: &Options) -> Result<Outcome> {
    let answers = Answers::new(1);
    check_one(eos, property, options, &answers)?;
    only(answers.outcomes())
}

/// As [`check`], with the outcome in `answers` as soon as it is known.
pub(crate) fn check_one(
    eos: &Eos,
    property: &Property,
    options: &Options,
    answers: &Answers,
) -> Result<()> {
    let properties = std::slice::from_ref(property);
    Request { eos, properties, options, answers, is_fatal: |_| true }.run()
}

/// Decides several properties, in as few searches as pays. The searches take turns, and the time-out is for
/// all of them together.
///
/// ```
/// use eosym::{Eos, Options, Verdict, check_all};
///
/// let eos = Eos::load("specs/mutex.eos")?;
/// let properties = eos.properties()?;
/// let outcomes = check_all(&eos, &properties, &Options::default())?;
/// assert_eq!((properties[0].name(), outcomes[0].verdict), ("exclusion", Verdict::Holds));
/// # Ok::<(), eosym::Error>(())
/// ```
pub fn check_all(eos: &Eos, properties: &[Property], options: &Options) -> Result<Vec<Outcome>> {
    let answers = Answers::new(properties.len());
    let is_fatal = |error: &Error| !matches!(error, Error::Stopped(_));
    Request { eos, properties, options, answers: &answers, is_fatal }.run()?;
    Ok(answers.outcomes())
}

/// As [`check_all`], with each outcome in `answers` as soon as it is known. An error that concerns
/// some of the properties becomes their answer, and the others go on.
pub(crate) fn check_each(
    eos: &Eos,
    properties: &[Property],
    options: &Options,
    answers: &Answers,
) -> Result<()> {
    let is_fatal = |error: &Error| !error.spares_other_properties();
    Request { eos, properties, options, answers, is_fatal }.run()
}
