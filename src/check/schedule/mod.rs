//! The entry points of `check`, and the choice of a search for each question.
//!
//! One property goes straight to a [`Checker`], which holds the time-out and picks the search. Several
//! go through an [`Agenda`]. It first decides those that are better off alone, then lets `sharing.rs`
//! sort the rest into batches by their groups, and runs one search for each batch.

mod agenda;
mod checker;
mod sharing;

use self::agenda::Agenda;
use self::checker::Checker;
use super::answers::{Answers, NOBODY};
use super::outcome::Outcome;
use super::preserve::remarks;
use crate::base::Result;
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
    let outcome = Checker::new(eos, options).decide(&property.question, NOBODY)?;
    Ok(outcome.with_first_notes(remarks(property, options)))
}

/// As [`check`], with the outcome in `answers` as soon as it is known.
pub(crate) fn check_one(
    eos: &Eos,
    property: &Property,
    options: &Options,
    answers: &Answers,
) -> Result<()> {
    let record = |_, outcome: Outcome| {
        answers.record(0, outcome.with_first_notes(remarks(property, options)))
    };
    record(0, Checker::new(eos, options).decide(&property.question, &record)?);
    Ok(())
}

/// Decides several properties, in as few searches as pays. The time-out is for all of them together.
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
    Agenda { properties, options, answers: &answers, outlives_errors: false }.run(eos)?;
    Ok(answers.all().into_iter().map(|answer| answer.outcome).collect())
}

/// As [`check_all`], with each outcome in `answers` as soon as it is known. An error that concerns
/// some of the properties becomes their answer, and the others go on.
pub(crate) fn check_each(
    eos: &Eos,
    properties: &[Property],
    options: &Options,
    answers: &Answers,
) -> Result<()> {
    Agenda { properties, options, answers, outlives_errors: true }.run(eos)
}
