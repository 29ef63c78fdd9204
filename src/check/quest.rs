//! The search for one goal, taken apart so that several processes can share it.

use super::seek::{Seeking, met, reduction_is_off};
use super::{Condition, Outcome, Property, Verdict};
use crate::base::{Error, Result, Stop};
use crate::canon::Canon;
use crate::net::Eos;
use crate::search::{Dependencies, Engine, Inquiry, Options, Reduce, Space};

pub(crate) struct Quest {
    pub engine: Engine,
    pub dependencies: Option<Dependencies>,
    goal: Condition,
    /// The answer if some marking meets the goal.
    verdict: Verdict,
    notes: Vec<String>,
}

impl Property {
    /// Fails unless a single marking can answer it.
    pub(crate) fn require_goal(&self) -> Result<(Condition, Verdict)> {
        self.question.goal().ok_or_else(|| {
            Error::Unsupported(format!(
                "several processes check only deadlocks, invariants and reachability, since they keep no edges and \
                 no values; `{}` needs one process",
                self.name
            ))
        })
    }
}

impl Quest {
    pub fn new(eos: &Eos, property: &Property, options: &Options) -> Result<Self> {
        let ((goal, verdict), mut notes) =
            (property.require_goal()?, super::decide::remarks(property, options));
        let canon = if options.canon == Canon::Descent { Canon::Auto } else { options.canon };
        let draw = &|graph: &mut _, rigidity| property.question.draw(graph, rigidity);
        let engine = super::engine(eos, &Options { canon, ..options.clone() }, draw)?;
        goal.names_transitions().then(|| engine.require_events()).transpose()?;
        let dependencies =
            (options.reduce == Reduce::Auto).then(|| Dependencies::new(&engine)).transpose()?;
        notes.extend(matches!(dependencies, Some(None)).then(|| reduction_is_off(&engine)));
        Ok(Self { engine, dependencies: dependencies.flatten(), goal, verdict, notes })
    }

    pub fn inquiry(&self) -> impl Inquiry {
        Seeking::for_goal(self.goal.clone())
    }

    pub fn outcome(&self, space: &Space) -> Result<Outcome> {
        let mut outcome = met(space, &self.goal, space.found, self.verdict)?;
        outcome.notes.splice(..0, self.notes.clone());
        Ok(outcome)
    }

    /// The outcome where the goal has just been met.
    pub fn outcome_before_trace(&self) -> Outcome {
        let mut outcome = Outcome::so_far(&self.engine, self.verdict).before_its_trace();
        outcome.notes.splice(..0, self.notes.clone());
        outcome
    }

    /// The outcome where the goal has been met. `stop` tells if a limit has kept the trace from being made.
    pub fn outcome_without_trace(&self, space: &Space, stop: Option<Stop>) -> Result<Outcome> {
        let outcome = Outcome { complete: false, ..Outcome::of(space, self.verdict) };
        stop.map_or(Ok(outcome.clone()), |stop| outcome.with_trace(|| Err(stop.into())))
    }
}
