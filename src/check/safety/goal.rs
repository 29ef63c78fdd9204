//! The condition that settles a question, and the trace to a marking that meets it.

use crate::base::{Error, Result};
use crate::check::evaluate::Tests;
use crate::check::outcome::{Outcome, Verdict};
use crate::logic::{Condition, Question};
use crate::search::{Enabled, Engine, Space, StateId, StateView, Trace};
use crate::state::Packer;

pub(crate) struct Goal {
    pub(super) condition: Condition,
    /// The answer if some reachable marking meets the condition.
    pub(super) verdict: Verdict,
}

impl Goal {
    pub(super) fn of(question: &Question) -> Option<Self> {
        let (condition, verdict) = match question {
            Question::Invariant(condition) => (condition.negated(), Verdict::Fails),
            Question::Reach(condition) => (condition.clone(), Verdict::Holds),
            _ => return None,
        };
        Some(Self { condition, verdict })
    }

    /// The outcome of a search that has ended. `found` is the first class that meets the goal.
    pub(super) fn outcome(&self, space: &Space, found: Option<StateId>) -> Result<Outcome> {
        match found {
            Some(class) => Outcome::of(space, self.verdict).with_trace(|| self.trace(space, class)),
            None => Ok(Outcome::if_complete(space, self.verdict.opposite())),
        }
    }

    pub(super) fn trace(&self, space: &Space, class: StateId) -> Result<Trace> {
        let trace = space.lift(&space.path(class))?;
        if !self.is_met_at_end(space.engine, &trace)? {
            let cause = "the replayed trace does not end as the search said";
            return Err(Error::Unsound(cause.into()));
        }
        Ok(trace)
    }

    /// Whether the last marking of a trace meets the goal, by the plain interpreter.
    pub(super) fn is_met_at_end(&self, engine: &Engine, trace: &Trace) -> Result<bool> {
        let (goal, last) = (&self.condition, engine.eos().trusted_term(trace.last()));
        let actions =
            if goal.reads_enabling() { Some(engine.enabled_actions(&last)?) } else { None };
        let enabled = match &actions {
            Some((actions, true)) => Enabled::Exactly(actions),
            Some((actions, false)) => Enabled::AtLeast(actions),
            None => Enabled::Unknown,
        };
        Packer::new(engine.group(), &last)?.with_room(|packer| {
            let mut state = vec![0; packer.layout.words];
            packer.pack(&last, &mut state)?;
            let mut view = StateView { id: StateId(0), packer, state: &state, enabled };
            Ok(Tests::new(engine.eos(), [goal]).truth(0, &mut view)? == Some(true))
        })
    }
}
