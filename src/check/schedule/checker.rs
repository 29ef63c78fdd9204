//! Hands each question to the search that decides it.

use std::time::Instant;

use super::sharing::batches;
use crate::base::{Budget, Error, Result, Stop};
use crate::check::answers::Listener;
use crate::check::outcome::{Outcome, Verdict, only};
use crate::check::preserve::with_exact_strategy;
use crate::check::temporal::{Split, split};
use crate::check::{safety, temporal};
use crate::logic::Question;
use crate::net::Eos;
use crate::search::{Options, Reduce};
use crate::symmetry::Symmetry;

/// Runs searches that share one time-out.
pub(super) struct Checker<'c> {
    eos: &'c Eos,
    options: Options,
    start: Instant,
}

impl<'c> Checker<'c> {
    pub fn new(eos: &'c Eos, options: &Options) -> Self {
        Self { eos, options: with_exact_strategy(options), start: Instant::now() }
    }

    /// The options for a search that starts now.
    pub fn options(&self) -> Options {
        let mut options = self.options.clone();
        options.limits.timeout =
            options.limits.timeout.map(|all| all.saturating_sub(self.start.elapsed()));
        options
    }

    /// Fails if the time is up, so that no group is sought for a search that cannot run.
    pub fn require_time(&self) -> Result<()> {
        match Budget::new(&self.options().limits).check() {
            Ok(()) | Err(Stop::Memory) => Ok(()),
            Err(stop) => Err(stop.into()),
        }
    }

    pub fn decide(&self, question: &Question, listener: Listener) -> Result<Outcome> {
        if self.options.symmetry == Symmetry::Partial {
            return safety::decide_by_partial_symmetry(self.eos, question, &|| self.options());
        }
        match split(self.eos, question, &self.options())? {
            Some(split) => self.decide_by_parts(&split, listener),
            None => only(self.decide_together(&[question], listener)?),
        }
    }

    /// Decides a question if it needs a search of its own, or is better off with one.
    pub fn decide_unless_shared(
        &self,
        question: &Question,
        listener: Listener,
    ) -> Result<Option<Outcome>> {
        let options = self.options();
        if options.symmetry == Symmetry::Partial || question.has_fairness_constraints() {
            return self.decide(question, listener).map(Some);
        }
        match question {
            Question::Invariant(_) | Question::Reach(_) if options.reduce != Reduce::Off => {
                safety::decide_if_reduction_pays(self.eos, question, &options, listener)
            }
            _ => match split(self.eos, question, &options)? {
                Some(split) => self.decide_by_parts(&split, listener).map(Some),
                None => Ok(None),
            },
        }
    }

    /// The questions are all of a kind that one search can serve.
    pub fn decide_together(
        &self,
        questions: &[&Question],
        listener: Listener,
    ) -> Result<Vec<Outcome>> {
        let (eos, options) = (self.eos, &self.options());
        match questions[0] {
            Question::Live => Ok(vec![temporal::live(eos, options, listener)?]),
            Question::QuasiLive => Ok(vec![temporal::quasi_live(eos, options)?]),
            Question::Ctl(_) | Question::Ltl(..) => {
                temporal::decide(eos, questions, options, None, listener)
            }
            Question::Invariant(_) | Question::Reach(_) | Question::Bound(_) => {
                safety::decide(eos, questions, options, listener)
            }
        }
    }

    /// Decides a conjunction or a disjunction by one part of each orbit.
    fn decide_by_parts(&self, split: &Split, listener: Listener) -> Result<Outcome> {
        let Split { parts, total, decisive } = split;
        let counts_of_parts = Some((parts.len(), *total));
        let tell_if_decisive = |_, outcome: Outcome| {
            if outcome.verdict == *decisive {
                listener(0, Outcome { parts: counts_of_parts, ..outcome });
            }
        };
        // A decisive part settles the whole. Without one, a part that is unknown leaves it unknown.
        let precedence =
            |part: &Outcome| (part.verdict != *decisive, part.verdict != Verdict::Unknown);
        let mut outcomes = Vec::new();
        for batch in batches(self.eos, &Vec::from_iter(parts), &self.options())? {
            let batch = Vec::from_iter(batch.iter().map(|&at| &parts[at]));
            let options = self.options();
            let decided =
                temporal::decide(self.eos, &batch, &options, Some(*decisive), &tell_if_decisive)?;
            outcomes.extend(decided.into_iter().min_by_key(precedence));
            if outcomes.last().is_some_and(|last| last.verdict == *decisive) {
                break;
            }
        }
        let states = outcomes.iter().map(|part| part.counts.states).sum();
        let edges = outcomes.iter().map(|part| part.counts.edges).sum();
        let whole = outcomes.into_iter().min_by_key(precedence);
        let mut whole = whole.ok_or_else(|| Error::Unsound("a formula has no parts".into()))?;
        (whole.counts.states, whole.counts.edges) = (states, edges);
        Ok(Outcome { parts: counts_of_parts, ..whole })
    }
}
