//! Hands each property to the search that decides it.

use std::time::Instant;

use super::agenda::Agenda;
use super::answers::{Answers, Listener, NOBODY};
use super::conjuncts::{Split, split};
use super::partial::check_partially;
use super::seek::{Company, seek};
use super::sharing::batches;
use super::{Outcome, Property, Question, Verdict, live, temporal};
use crate::base::{Budget, Error, Result, Stop};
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
    let outcome = Checker::new(eos, options).one(&property.question, NOBODY)?;
    Ok(with_remarks(outcome, property, options))
}

/// As [`check`], with the outcome in `answers` as soon as it is known.
pub(crate) fn check_one(
    eos: &Eos,
    property: &Property,
    options: &Options,
    answers: &Answers,
) -> Result<()> {
    let record = |_, outcome| answers.record(0, with_remarks(outcome, property, options));
    record(0, Checker::new(eos, options).one(&property.question, &record)?);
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

pub(super) fn with_remarks(
    mut outcome: Outcome,
    property: &Property,
    options: &Options,
) -> Outcome {
    outcome.notes.splice(..0, remarks(property, options));
    outcome
}

/// Warnings about a property's text, and about the options that it cannot follow.
pub(super) fn remarks(property: &Property, options: &Options) -> Vec<String> {
    let mut notes = property.notes.clone();
    let question = &property.question;
    if options.canon == Canon::Descent && options.custom.is_none() {
        notes.push("traces need an exact strategy, so `auto` runs instead of `descent`".into());
    } else if (options.canon != Canon::Auto || options.custom.is_some())
        && question.has_duties()
        && !matches!(question, Question::QuasiLive)
    {
        notes.push(
            "liveness and fairness need the permutation on each edge, so for them `auto` runs \
             instead of the chosen strategy"
                .into(),
        );
    }
    notes
}

/// Runs searches that share one time-out.
pub(super) struct Checker<'c> {
    pub eos: &'c Eos,
    options: Options,
    start: Instant,
}

impl<'c> Checker<'c> {
    pub fn new(eos: &'c Eos, options: &Options) -> Self {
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

    /// Fails if the time is up, so that no group is sought for a search that cannot run.
    pub fn begin(&self) -> Result<()> {
        match Budget::new(&self.options().limits).check() {
            Ok(()) | Err(Stop::Memory) => Ok(()),
            Err(stop) => Err(stop.into()),
        }
    }

    fn one(&self, question: &Question, listener: Listener) -> Result<Outcome> {
        if self.options.symmetry == Symmetry::Partial {
            return check_partially(self, question);
        }
        match split(self.eos, question, &self.options())? {
            Some(split) => self.by_parts(&split, listener),
            None => only(together(self.eos, &[question], &self.options(), listener)?),
        }
    }

    fn by_parts(&self, split: &Split, listener: Listener) -> Result<Outcome> {
        let Split { parts, all, decisive } = split;
        let tell_if_decisive = |_, outcome: Outcome| {
            if outcome.verdict == *decisive {
                listener(0, Outcome { parts: Some((parts.len(), *all)), ..outcome });
            }
        };
        let mut outcomes = Vec::new();
        for batch in batches(self.eos, &Vec::from_iter(parts), &self.options())? {
            let (batch, options) =
                (Vec::from_iter(batch.iter().map(|&at| &parts[at])), self.options());
            let decided =
                temporal::decide(self.eos, &batch, &options, Some(*decisive), &tell_if_decisive)?;
            let rank =
                |part: &Outcome| (part.verdict != *decisive, part.verdict != Verdict::Unknown);
            outcomes.extend(decided.into_iter().min_by_key(rank));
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

    /// The outcome of a question that needs a search of its own, or is better off with one.
    pub fn unless_shared(
        &self,
        question: &Question,
        listener: Listener,
    ) -> Result<Option<Outcome>> {
        let (eos, options) = (self.eos, self.options());
        match question {
            _ if options.symmetry == Symmetry::Partial => self.one(question, listener).map(Some),
            Question::Bound(_) => Ok(None),
            Question::Invariant(_) | Question::Reach(_) if options.reduce == Reduce::Off => {
                Ok(None)
            }
            Question::Invariant(_) | Question::Reach(_) => {
                seek(eos, &[question], &options, Company::MayShare, listener)?.map(only).transpose()
            }
            _ => match split(eos, question, &options)? {
                Some(split) => self.by_parts(&split, listener).map(Some),
                None if question.has_duties() => {
                    only(together(eos, &[question], &self.options(), listener)?).map(Some)
                }
                None => Ok(None),
            },
        }
    }
}

pub(super) fn alone(eos: &Eos, question: &Question, options: &Options) -> Result<Outcome> {
    only(together(eos, &[question], options, NOBODY)?)
}

fn only(mut outcomes: Vec<Outcome>) -> Result<Outcome> {
    outcomes.pop().ok_or_else(|| Error::Unsound("a search gave no outcome".into()))
}

/// The questions are all of a kind that one search can serve.
pub(super) fn together(
    eos: &Eos,
    questions: &[&Question],
    options: &Options,
    listener: Listener,
) -> Result<Vec<Outcome>> {
    Ok(match questions[0] {
        Question::Live => vec![live::live(eos, options, listener)?],
        Question::QuasiLive => vec![live::quasi_live(eos, options)?],
        Question::Ctl(_) | Question::Ltl(..) => {
            temporal::decide(eos, questions, options, None, listener)?
        }
        _ => seek(eos, questions, options, Company::Alone, listener)?.unwrap_or_default(),
    })
}
