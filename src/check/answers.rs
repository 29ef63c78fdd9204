//! The answers that a check has found so far, where another thread can read them. They can then be
//! reported even if the check never returns.

use std::sync::{Arc, Mutex};

use super::outcome::{Outcome, Verdict};
use crate::base::{Error, Stop, lock};

/// Is told what a search knows of a question, by its position, as soon as that is known. A later
/// outcome replaces an earlier one.
pub(super) type Listener<'l> = &'l (dyn Fn(usize, Outcome) + Sync);

/// The listener for a search whose caller needs only its result.
pub(super) const NOBODY: Listener = &|_, _| {};

#[derive(Clone)]
pub(crate) struct Answer {
    pub outcome: Outcome,
    /// Why the verdict is unknown, if that is no limit.
    pub error: Option<Error>,
}

/// Nothing is allocated under a lock, since a thread that is refused memory never goes on.
pub(crate) struct Answers(Vec<Mutex<Slot>>);

#[derive(Default)]
struct Slot {
    answer: Option<Arc<Answer>>,
    /// Set once a procedure has ended with the verdict. Another may still be at work on the property, and
    /// is then not listened to.
    is_closed: bool,
}

impl Answers {
    pub fn new(properties: usize) -> Self {
        Self((0..properties).map(|_| Mutex::default()).collect())
    }

    /// A verdict is never taken back, even if another search for it has met a limit.
    pub fn record(&self, position: usize, outcome: Outcome) {
        let has_verdict = |answer: &Arc<Answer>| answer.outcome.verdict != Verdict::Unknown;
        if outcome.verdict == Verdict::Unknown
            && lock(&self.0[position]).answer.as_ref().is_some_and(has_verdict)
        {
            return;
        }
        self.set(position, Answer { outcome, error: None });
    }

    /// Keeps what is known of a property as it is.
    pub(super) fn close(&self, position: usize) {
        lock(&self.0[position]).is_closed = true;
    }

    /// Whether a property has its verdict, with the trace if there is to be one.
    pub(super) fn is_answered(&self, position: usize) -> bool {
        lock(&self.0[position]).answer.as_ref().is_some_and(|answer| {
            answer.outcome.verdict != Verdict::Unknown && !answer.outcome.awaits_trace
        })
    }

    /// Notes that the work on a property has ended early. What was found of it stays.
    pub fn end(&self, position: usize, cause: &Error) {
        self.set(position, self.ended_by(position, cause));
    }

    /// An answer for each property. Those that are still being worked on count as ended by `stop`.
    pub fn so_far(&self, stop: Stop) -> Vec<Answer> {
        (0..self.0.len()).map(|position| self.ended_by(position, &stop.into())).collect()
    }

    /// The answers of a check that has run to its end.
    pub fn all(&self) -> Vec<Answer> {
        (0..self.0.len()).filter_map(|position| self.get(position)).collect()
    }

    pub(super) fn outcomes(&self) -> Vec<Outcome> {
        self.all().into_iter().map(|answer| answer.outcome).collect()
    }

    /// Whether nothing is known of any property.
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|slot| lock(slot).answer.is_none())
    }

    fn ended_by(&self, position: usize, cause: &Error) -> Answer {
        let blank = || Answer { outcome: Outcome::not_begun(), error: None };
        let mut answer = self.get(position).unwrap_or_else(blank);
        let has_reason = answer.error.is_some() || answer.outcome.counts.stopped.is_some();
        if answer.outcome.verdict == Verdict::Unknown && !has_reason {
            match cause {
                Error::Stopped(stop) => answer.outcome.counts.stopped = Some(*stop),
                error => answer.error = Some(error.clone()),
            }
        }
        answer
    }

    /// What is known of a property, if anything is.
    pub fn get(&self, position: usize) -> Option<Answer> {
        let shared = lock(&self.0[position]).answer.clone();
        shared.map(Arc::unwrap_or_clone)
    }

    fn set(&self, position: usize, answer: Answer) {
        let answer = Arc::new(answer);
        let mut slot = lock(&self.0[position]);
        if !slot.is_closed {
            slot.answer = Some(answer);
        }
    }
}

impl Error {
    /// Whether the verdicts of other searches can still be trusted. They cannot if a strategy or the
    /// engine has been caught at a mistake.
    pub(crate) fn spares_other_properties(&self) -> bool {
        !matches!(self, Self::Unsound(_))
    }
}
