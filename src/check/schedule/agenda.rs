//! Takes several properties through their searches, so that what ends one search spares the others.

use super::checker::Checker;
use super::sharing::batches;
use crate::base::{Error, Result, Stop, release_freed_memory};
use crate::check::answers::Answers;
use crate::check::outcome::Outcome;
use crate::check::preserve::remarks;
use crate::logic::{Property, Question};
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
        let (mut safety, mut temporal) = (Vec::new(), Vec::new());
        for (at, Property { question, .. }) in self.properties.iter().enumerate() {
            let listener = |_, outcome| self.record(at, outcome);
            match checker
                .require_time()
                .and_then(|()| checker.decide_unless_shared(question, &listener))
            {
                Ok(Some(outcome)) => self.finish(&[at], Ok(vec![outcome]))?,
                Ok(None) if matches!(question, Question::Ctl(_) | Question::Ltl(..)) => {
                    temporal.push(at)
                }
                Ok(None) => safety.push(at),
                Err(error) => self.finish(&[at], Err(error))?,
            }
        }
        for waiting in [safety, temporal].into_iter().filter(|waiting| !waiting.is_empty()) {
            let found = match batches(eos, &self.questions(&waiting), &checker.options()) {
                Err(Error::Stopped(_)) => vec![Vec::from_iter(0..waiting.len())],
                found => found?,
            };
            for batch in found {
                self.search(&checker, &Vec::from_iter(batch.iter().map(|&at| waiting[at])))?;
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
        let outcomes = checker
            .require_time()
            .and_then(|()| checker.decide_together(&self.questions(batch), &listener));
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
        let remarks = remarks(&self.properties[at], self.options);
        self.answers.record(at, outcome.with_first_notes(remarks));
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
