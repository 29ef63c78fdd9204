//! Hands each property to the search that decides it.

use std::time::Instant;

use super::conjuncts::{Split, split};
use super::partial::check_partially;
use super::seek::{Company, seek};
use super::sharing::batches;
use super::{Outcome, Property, Question, Verdict, live, temporal};
use crate::base::{Error, Result};
use crate::canon::Canon;
use crate::net::Eos;
use crate::search::{Options, Reduce};
use crate::symmetry::Symmetry;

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
    let mut outcome = Checker::new(eos, options).one(&property.question)?;
    outcome.notes.splice(..0, remarks(property, options));
    Ok(outcome)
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
    let questions = Vec::from_iter(properties.iter().map(|property| &property.question));
    let mut outcomes = Checker::new(eos, options).all(&questions)?;
    for (outcome, property) in outcomes.iter_mut().zip(properties) {
        outcome.notes.splice(..0, remarks(property, options));
    }
    Ok(outcomes)
}

pub(super) fn remarks(property: &Property, options: &Options) -> Vec<String> {
    let is_inexact = options.canon == Canon::Descent && options.custom.is_none();
    let note = "traces need an exact strategy, so `auto` runs instead of `descent`";
    property.notes.iter().cloned().chain(is_inexact.then(|| note.into())).collect()
}

/// Runs searches that share one time-out.
pub(super) struct Checker<'c> {
    pub eos: &'c Eos,
    options: Options,
    start: Instant,
}

impl<'c> Checker<'c> {
    fn new(eos: &'c Eos, options: &Options) -> Self {
        let canon = if options.canon == Canon::Descent { Canon::Auto } else { options.canon };
        Self { eos, options: Options { canon, ..options.clone() }, start: Instant::now() }
    }

    /// The options for a search that starts now.
    pub fn options(&self) -> Options {
        let mut options = self.options.clone();
        options.limits.timeout =
            options.limits.timeout.map(|all| all.saturating_sub(self.start.elapsed()));
        options
    }

    fn one(&self, question: &Question) -> Result<Outcome> {
        if self.options.symmetry == Symmetry::Partial {
            return check_partially(self, question);
        }
        match split(self.eos, question, &self.options())? {
            Some(split) => self.by_parts(&split),
            None => alone(self.eos, question, &self.options()),
        }
    }

    fn by_parts(&self, Split { parts, all, decisive }: &Split) -> Result<Outcome> {
        let mut outcomes = Vec::new();
        for batch in batches(self.eos, &Vec::from_iter(parts), &self.options())? {
            let batch = Vec::from_iter(batch.iter().map(|&at| &parts[at]));
            let rank = |own: &Outcome| (own.verdict != *decisive, own.verdict != Verdict::Unknown);
            outcomes.extend(
                temporal::decide(self.eos, &batch, &self.options())?.into_iter().min_by_key(rank),
            );
            if outcomes.last().is_some_and(|last| last.verdict == *decisive) {
                break;
            }
        }
        let (states, edges) = outcomes
            .iter()
            .fold((0, 0), |sum, own| (sum.0 + own.counts.states, sum.1 + own.counts.edges));
        let telling = outcomes
            .into_iter()
            .min_by_key(|own| (own.verdict != *decisive, own.verdict != Verdict::Unknown));
        let mut outcome = telling.ok_or_else(|| Error::Unsound("a formula has no parts".into()))?;
        (outcome.counts.states, outcome.counts.edges, outcome.parts) =
            (states, edges, Some((parts.len(), *all)));
        Ok(outcome)
    }

    fn all(&self, questions: &[&Question]) -> Result<Vec<Outcome>> {
        let (mut outcomes, mut local, mut temporal) = (Vec::new(), Vec::new(), Vec::new());
        for (at, &question) in questions.iter().enumerate() {
            match or_unknown(self.unless_shared(question).map(Vec::from_iter), 1)?.pop() {
                Some(outcome) => outcomes.push((at, outcome)),
                None if matches!(question, Question::Ctl(_) | Question::Ltl(..)) => {
                    temporal.push(at)
                }
                None => local.push(at),
            }
        }
        for pool in [local, temporal].into_iter().filter(|pool| !pool.is_empty()) {
            let own = Vec::from_iter(pool.iter().map(|&at| questions[at]));
            let found = match batches(self.eos, &own, &self.options()) {
                Err(Error::Stopped(_)) => vec![Vec::from_iter(0..own.len())],
                found => found?,
            };
            for batch in found {
                let members = Vec::from_iter(batch.iter().map(|&at| own[at]));
                let decided =
                    or_unknown(together(self.eos, &members, &self.options()), batch.len())?;
                outcomes.extend(batch.iter().map(|&at| pool[at]).zip(decided));
            }
        }
        outcomes.sort_by_key(|own| own.0);
        Ok(outcomes.into_iter().map(|own| own.1).collect())
    }

    /// The outcome of a question that needs a search of its own, or is better off with one.
    fn unless_shared(&self, question: &Question) -> Result<Option<Outcome>> {
        let (eos, options) = (self.eos, self.options());
        match question {
            _ if options.symmetry == Symmetry::Partial => self.one(question).map(Some),
            Question::Bound(_) => Ok(None),
            Question::Invariant(_) | Question::Reach(_) if options.reduce == Reduce::Off => {
                Ok(None)
            }
            Question::Invariant(_) | Question::Reach(_) => {
                Ok(seek(eos, &[question], &options, Company::MayShare)?
                    .and_then(|mut own| own.pop()))
            }
            _ => match split(eos, question, &options)? {
                Some(split) => self.by_parts(&split).map(Some),
                None if question.has_duties() => alone(eos, question, &self.options()).map(Some),
                None => Ok(None),
            },
        }
    }
}

/// A limit that ends the work before a search has begun leaves its questions open.
fn or_unknown(outcomes: Result<Vec<Outcome>>, count: usize) -> Result<Vec<Outcome>> {
    match outcomes {
        Err(Error::Stopped(stop)) => Ok(vec![Outcome::not_begun(stop); count]),
        other => other,
    }
}

pub(super) fn alone(eos: &Eos, question: &Question, options: &Options) -> Result<Outcome> {
    together(eos, &[question], options)?
        .pop()
        .ok_or_else(|| Error::Unsound("a search gave no outcome".into()))
}

/// The questions are all of a kind that one search can serve.
fn together(eos: &Eos, questions: &[&Question], options: &Options) -> Result<Vec<Outcome>> {
    Ok(match questions[0] {
        Question::Live => vec![live::live(eos, options)?],
        Question::QuasiLive => vec![live::quasi_live(eos, options)?],
        Question::Ctl(_) | Question::Ltl(..) => temporal::decide(eos, questions, options)?,
        _ => seek(eos, questions, options, Company::Alone)?.unwrap_or_default(),
    })
}
