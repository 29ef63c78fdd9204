//! Takes several properties through their searches, so that what ends one search spares the others.

use super::decide::{Checker, together, with_remarks};
use super::sharing::batches;
use super::{Answers, Outcome, Property, Question};
use crate::base::{Error, Result, Stop, release_freed_memory};
use crate::net::Eos;
use crate::search::Options;

/// Several properties, and where their answers go.
pub(super) struct Agenda<'a> {
    pub properties: &'a [Property],
    pub options: &'a Options,
    pub answers: &'a Answers,
    /// Whether an error becomes the answer of the properties that it concerns, and ends no others.
    pub outlives_errors: bool,
}

impl Agenda<'_> {
    pub fn run(&self, eos: &Eos) -> Result<()> {
        let checker = Checker::new(eos, self.options);
        let (mut local, mut temporal) = (Vec::new(), Vec::new());
        for (at, Property { question, .. }) in self.properties.iter().enumerate() {
            let listener = |_, outcome| self.record(at, outcome);
            match checker.begin().and_then(|()| checker.unless_shared(question, &listener)) {
                Ok(Some(outcome)) => self.finish(&[at], Ok(vec![outcome]))?,
                Ok(None) if matches!(question, Question::Ctl(_) | Question::Ltl(..)) => {
                    temporal.push(at)
                }
                Ok(None) => local.push(at),
                Err(error) => self.finish(&[at], Err(error))?,
            }
        }
        for pool in [local, temporal].into_iter().filter(|pool| !pool.is_empty()) {
            let found = match batches(eos, &self.questions(&pool), &checker.options()) {
                Err(Error::Stopped(_)) => vec![Vec::from_iter(0..pool.len())],
                found => found?,
            };
            for batch in found {
                self.search(&checker, &Vec::from_iter(batch.iter().map(|&at| pool[at])))?;
            }
        }
        Ok(())
    }

    fn questions(&self, positions: &[usize]) -> Vec<&Question> {
        positions.iter().map(|&at| &self.properties[at].question).collect()
    }

    /// Decides the properties at some positions in one search.
    fn search(&self, checker: &Checker, batch: &[usize]) -> Result<()> {
        let listener = |member: usize, outcome| self.record(batch[member], outcome);
        let outcomes = checker.begin().and_then(|()| {
            together(checker.eos, &self.questions(batch), &checker.options(), &listener)
        });
        match outcomes {
            // A refusal comes before the search, and may be due to one member alone.
            Err(Error::Unsupported(_) | Error::NotApplicable { .. })
                if self.outlives_errors && batch.len() > 1 =>
            {
                batch.iter().try_for_each(|&at| self.search(checker, &[at]))
            }
            outcomes => self.finish(batch, outcomes),
        }
    }

    fn record(&self, at: usize, outcome: Outcome) {
        self.answers.record(at, with_remarks(outcome, &self.properties[at], self.options));
    }

    /// Takes the result of a search for the properties at some positions.
    fn finish(&self, batch: &[usize], outcomes: Result<Vec<Outcome>>) -> Result<()> {
        let mut lacked_memory = false;
        match outcomes {
            Ok(outcomes) => {
                for (&at, outcome) in batch.iter().zip(outcomes) {
                    lacked_memory |= outcome.counts.stopped == Some(Stop::Memory);
                    self.record(at, outcome);
                }
            }
            Err(error) => {
                let is_limit = matches!(error, Error::Stopped(_));
                if !(is_limit || self.outlives_errors && error.spares_other_properties()) {
                    return Err(error);
                }
                lacked_memory = matches!(error, Error::Stopped(Stop::Memory));
                batch.iter().for_each(|&at| self.answers.end(at, &error));
            }
        }
        if lacked_memory {
            release_freed_memory();
        }
        Ok(())
    }
}
