//! One search for some goals and bounds.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::ops::ControlFlow::{Break, Continue};

use super::fallback::Fallbacks;
use super::goal::Goal;
use super::visitor::{GoalVisitor, Record};
use crate::base::{Result, Stop};
use crate::check::answers::{Listener, NOBODY};
use crate::check::outcome::{Outcome, Verdict, only};
use crate::check::prefix::allow_conclusions;
use crate::check::preserve::engine_preserving;
use crate::logic::{Linear, Question};
use crate::net::Eos;
use crate::search::{Dependencies, Engine, Job, Options, Reduce, Space};

/// The outcomes of the questions, in their order.
pub(in crate::check) fn decide(
    eos: &Eos,
    questions: &[&Question],
    options: &Options,
    listener: Listener,
) -> Result<Vec<Outcome>> {
    search(eos, questions, options, IfReductionFails::GoOn, listener)
}

pub(super) fn decide_one(eos: &Eos, question: &Question, options: &Options) -> Result<Outcome> {
    only(decide(eos, &[question], options, NOBODY)?)
}

/// Leaves the question open if stubborn sets do not shrink its search. It may then as well share a
/// search with other questions.
pub(in crate::check) fn decide_if_reduction_pays(
    eos: &Eos,
    question: &Question,
    options: &Options,
    listener: Listener,
) -> Result<Option<Outcome>> {
    Ok(search(eos, &[question], options, IfReductionFails::GiveUp, listener)?.pop())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum IfReductionFails {
    GoOn,
    GiveUp,
}

/// It has no outcomes if it gives up.
fn search(
    eos: &Eos,
    questions: &[&Question],
    options: &Options,
    if_reduction_fails: IfReductionFails,
    listener: Listener,
) -> Result<Vec<Outcome>> {
    let engine = engine_preserving(eos, options, &|graph, rigidity| {
        questions.iter().for_each(|question| question.draw(graph, rigidity));
    })?;
    let (mut goals, mut bounds) = (Vec::new(), Vec::new());
    for (position, &question) in questions.iter().enumerate() {
        if let Question::Bound(sum) = question {
            bounds.push((position, sum));
        } else if let Some(goal) = Goal::of(question) {
            goals.push((position, goal));
        }
    }
    if goals.iter().any(|(_, goal)| goal.condition.names_transitions()) {
        engine.require_events()?;
    }
    let on_goal = |at: usize| {
        let (position, goal) = &goals[at];
        listener(*position, Outcome::so_far(&engine, goal.verdict).before_its_trace());
    };
    let conditions = goals.iter().map(|(_, goal)| &goal.condition);
    let visitor = GoalVisitor::new(conditions, bounds.iter().map(|(_, sum)| *sum), &on_goal);

    let wants_reduction = options.reduce == Reduce::Auto && goals.len() == 1 && bounds.is_empty();
    let dependencies = if wants_reduction { Dependencies::new(&engine)? } else { None };
    let search_again = |options: &Options| decide_one(eos, questions[0], options);
    let fallbacks = dependencies
        .as_ref()
        .map(|dependencies| RefCell::new(Fallbacks::new(&goals[0].1, dependencies, &search_again)));
    let results = RefCell::new(Results {
        visitor: &visitor,
        goals: &goals,
        bounds: &bounds,
        listener,
        met: vec![None; goals.len()],
        bounds_due_at: 0,
    });
    let after_level = |space: &Space, level| {
        results.borrow_mut().after_level(space)?;
        let Some(mut fallbacks) = fallbacks.as_ref().map(RefCell::borrow_mut) else {
            return Ok(Continue(()));
        };
        fallbacks.consider(space, level)?;
        let gives_up =
            if_reduction_fails == IfReductionFails::GiveUp && space.reduction_is_futile();
        Ok(if gives_up || fallbacks.outcome.is_some() { Break(()) } else { Continue(()) })
    };
    let space = engine.search(&Job {
        visitor: Some(&visitor),
        dependencies: dependencies.as_ref(),
        after_level: Some(&after_level),
        // In an infinite space a goal may still be met, but no greatest value is ever known.
        persist_until: if goals.is_empty() { 0 } else { usize::MAX },
        ..Job::default()
    })?;

    let was_broken_off = space.is_answered && space.found.is_none();
    if was_broken_off {
        return Ok(Vec::from_iter(fallbacks.and_then(|tried| tried.into_inner().outcome)));
    }
    allow_conclusions(&space);
    let mut outcomes = results.into_inner().finish(&space)?;
    if wants_reduction && dependencies.is_none() {
        outcomes.iter_mut().for_each(|outcome| outcome.notes.push(reduction_is_off(&engine)));
    }
    Ok(outcomes)
}

/// Tells what a shared search has found while it goes on for the other questions. A trace is made at
/// once, since there may be no time or memory for it later.
struct Results<'r> {
    visitor: &'r GoalVisitor<'r>,
    /// Each goal and each bound has its position among all questions.
    goals: &'r [(usize, Goal)],
    bounds: &'r [(usize, &'r Linear)],
    listener: Listener<'r>,
    /// For each goal that is met, its outcome.
    met: Vec<Option<Outcome>>,
    /// The number of classes at which the bounds are next told.
    bounds_due_at: usize,
}

impl Results<'_> {
    fn after_level(&mut self, space: &Space) -> Result<()> {
        for (at, (position, goal)) in self.goals.iter().enumerate() {
            if self.met[at].is_none()
                && let Some(class) = self.visitor.class_that_meets(at)
            {
                let outcome = Outcome::so_far(space.engine, goal.verdict)
                    .with_trace(|| goal.trace(space, class))?;
                (self.listener)(*position, outcome.clone());
                self.met[at] = Some(outcome);
            }
        }
        if space.len() >= self.bounds_due_at {
            self.bounds_due_at = space.len() + space.len() / 4;
            for (at, &(position, _)) in self.bounds.iter().enumerate() {
                let at_least = self.visitor.record(at).map(|(value, _)| value);
                let outcome = Outcome::so_far(space.engine, Verdict::Unknown);
                (self.listener)(position, Outcome { at_least, ..outcome });
            }
        }
        // Only bounds are left, and no part of an infinite space can answer those.
        if space.pumping_run().is_some() && self.met.iter().all(Option::is_some) {
            return Err(Stop::Unbounded.into());
        }
        Ok(())
    }

    /// The outcomes of all questions, in their order.
    fn finish(mut self, space: &Space) -> Result<Vec<Outcome>> {
        let mut outcomes = Vec::new();
        for (at, &(position, ref goal)) in self.goals.iter().enumerate() {
            let outcome = match self.met[at].take() {
                Some(early) if early.trace.is_some() => early.with_figures_of(space),
                _ => goal.outcome(space, self.visitor.class_that_meets(at))?,
            };
            (self.listener)(position, outcome.clone());
            outcomes.push((position, outcome));
        }
        for (at, &(position, _)) in self.bounds.iter().enumerate() {
            let tell = |early| (self.listener)(position, early);
            let outcome = outcome_of_bound(space, self.visitor.record(at), tell)?;
            tell(outcome.clone());
            outcomes.push((position, outcome));
        }
        outcomes.sort_by_key(|(position, _)| *position);
        Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
    }
}

/// `tell` gets the outcome before its trace is made.
fn outcome_of_bound(space: &Space, record: Record, tell: impl Fn(Outcome)) -> Result<Outcome> {
    let mut outcome = Outcome::if_complete(space, Verdict::Holds);
    let Some((value, Reverse(class))) = record else { return Ok(outcome) };
    if !outcome.complete {
        return Ok(Outcome { at_least: Some(value), ..outcome });
    }
    outcome.value = Some(value);
    tell(outcome.clone().before_its_trace());
    outcome.with_trace(|| space.lift(&space.path(class)))
}

pub(super) fn reduction_is_off(engine: &Engine) -> String {
    let name = engine.rules().name();
    format!(
        "the reduction is off: it is not known which places {name} reads and writes for each event"
    )
}
