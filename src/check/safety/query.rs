//! The search for one goal, taken apart so that several processes can share it.

use super::goal::Goal;
use super::search::reduction_is_off;
use super::visitor::GoalVisitor;
use crate::base::{Error, Result, Stop};
use crate::check::outcome::Outcome;
use crate::check::preserve::{engine_preserving, remarks, with_exact_strategy};
use crate::logic::Property;
use crate::net::Eos;
use crate::search::{Dependencies, Engine, Options, Reduce, Space, Visitor};

pub(crate) struct ReachabilityQuery {
    pub engine: Engine,
    pub dependencies: Option<Dependencies>,
    goal: Goal,
    notes: Vec<String>,
}

impl Property {
    /// Fails unless a single marking can answer it.
    pub(crate) fn require_goal(&self) -> Result<Goal> {
        if self.each().is_some() {
            return Err(Error::Unsupported(format!(
                "several processes cannot follow a token with `each`; `{}` needs one process",
                self.name
            )));
        }
        Goal::of(&self.question).ok_or_else(|| {
            Error::Unsupported(format!(
                "several processes check only deadlocks, invariants and reachability, since they keep no edges and \
                 no values; `{}` needs one process",
                self.name
            ))
        })
    }
}

impl ReachabilityQuery {
    pub fn new(eos: &Eos, property: &Property, options: &Options) -> Result<Self> {
        let (goal, mut notes) = (property.require_goal()?, remarks(property, options));
        let draw = &|graph: &mut _, rigidity| property.question.draw(graph, rigidity);
        let engine = engine_preserving(eos, &with_exact_strategy(options), draw)?;
        if goal.condition.names_transitions() {
            engine.require_events()?;
        }
        let wants_reduction = options.reduce == Reduce::Auto;
        let dependencies = if wants_reduction { Dependencies::new(&engine)? } else { None };
        if wants_reduction && dependencies.is_none() {
            notes.push(reduction_is_off(&engine));
        }
        Ok(Self { engine, dependencies, goal, notes })
    }

    pub fn visitor(&self) -> impl Visitor {
        GoalVisitor::new([&self.goal.condition], [], &|_| {})
    }

    pub fn outcome(&self, space: &Space) -> Result<Outcome> {
        Ok(self.goal.outcome(space, space.found)?.with_first_notes(self.notes.clone()))
    }

    /// The outcome where the goal has just been met.
    pub fn outcome_before_trace(&self) -> Outcome {
        let outcome = Outcome::so_far(&self.engine, self.goal.verdict).before_its_trace();
        outcome.with_first_notes(self.notes.clone())
    }

    /// The outcome where the goal has been met. `stop` tells if a limit has kept the trace from being made.
    pub fn outcome_without_trace(&self, space: &Space, stop: Option<Stop>) -> Result<Outcome> {
        let outcome = Outcome { complete: false, ..Outcome::of(space, self.goal.verdict) };
        match stop {
            Some(stop) => outcome.with_trace(|| Err(stop.into())),
            None => Ok(outcome),
        }
    }
}
