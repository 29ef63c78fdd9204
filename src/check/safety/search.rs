//! One search for some goals and bounds.

use std::cmp::Reverse;
use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use super::fallback::{GreedyRun, decline_at_limit, is_narrow};
use super::goal::Goal;
use super::visitor::{GoalVisitor, Record};
use crate::base::{Result, Resumable, Stop};
use crate::check::answers::{Listener, NOBODY};
use crate::check::outcome::{Outcome, Verdict};
use crate::check::prefix::allow_conclusions;
use crate::check::preserve::engine_preserving;
use crate::check::procedure::{Ending, Procedure, Task};
use crate::logic::{Condition, Question};
use crate::net::Linear;
use crate::search::{Dependencies, Engine, Job, Reduce, Space};
use crate::symmetry::Symmetry;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::check) enum SafetySearch {
    ToTheEnd,
    /// It declines its one goal if stubborn sets do not shrink the search. That may then as well be shared
    /// with other questions.
    WhileReductionPays,
    /// The fallback for a narrow search. It declines unless it gets through the whole reduced space, since
    /// a goal that can be met is no further away under symmetry.
    WithoutSymmetry,
}

impl Procedure for SafetySearch {
    fn name(&self) -> &'static str {
        match self {
            Self::ToTheEnd => "search for goals and bounds",
            Self::WhileReductionPays => "search for one goal",
            Self::WithoutSymmetry => "search without symmetry",
        }
    }

    fn decide<'t>(&'t self, task: Task<'t>) -> Resumable<'t, Result<Ending>> {
        Box::pin(async move {
            if *self != Self::WithoutSymmetry {
                return search(task, *self).await;
            }
            let options = &task.options.without_symmetry();
            match search(Task { options, listener: NOBODY, ..task }, *self).await {
                Ok(Ending::Outcomes(outcomes)) if !outcomes[0].complete => {
                    Ok(Ending::Declined("it has not seen the whole space"))
                }
                ending => decline_at_limit(ending),
            }
        })
    }
}

async fn search(task: Task<'_>, kind: SafetySearch) -> Result<Ending> {
    let Task { eos, questions, listener, .. } = task;
    let mut options = task.options.clone();
    // `partial/` hands the given system over to this search.
    if options.symmetry == Symmetry::Partial {
        options.symmetry = Symmetry::Tokens;
    }
    let engine = engine_preserving(eos, &options, &|graph, rigidity| {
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
    let mut results = Results {
        visitor: &visitor,
        goals: &goals,
        bounds: &bounds,
        listener,
        met: vec![None; goals.len()],
        bounds_due_at: 0,
    };
    // One run starts each fallback once at most, and a fallback starts none itself.
    let may_fall_back = dependencies.is_some() && kind != SafetySearch::WithoutSymmetry;
    let mut may_drop_symmetry = may_fall_back;
    let mut may_try_greedy_run = may_fall_back && goals[0].1.condition == Condition::DEADLOCK;
    let mut after_level = |space: &Space, level: Range<usize>| {
        results.after_level(space)?;
        if may_try_greedy_run && let Some(dependencies) = &dependencies {
            let outcome = || Outcome::of(space, goals[0].1.verdict);
            if let Some(greedy) = GreedyRun::if_too_wide(space, &level, dependencies, outcome)? {
                may_try_greedy_run = false;
                task.start_fallback(greedy);
            }
        }
        if may_drop_symmetry && is_narrow(space) {
            may_drop_symmetry = false;
            task.start_fallback(SafetySearch::WithoutSymmetry);
        }
        let gives_up = kind == SafetySearch::WhileReductionPays && space.reduction_is_futile();
        Ok(if gives_up { Break(()) } else { Continue(()) })
    };
    let job = Job {
        visitor: Some(&visitor),
        dependencies: dependencies.as_ref(),
        // The search goes on after the space is proved to be infinite, since a goal may still be met
        // there. No greatest value is ever known.
        persist_until: if goals.is_empty() { 0 } else { usize::MAX },
        ..Job::default()
    };
    let space = engine.search_with_pauses(&job, task.meter, &mut after_level).await?;
    // With no goal met, only `gives_up` can have ended it.
    if space.has_ended_early && space.found.is_none() {
        return Ok(Ending::Declined("stubborn sets leave out too little"));
    }
    allow_conclusions(&space);
    let mut outcomes = results.finish(&space)?;
    if wants_reduction && dependencies.is_none() {
        outcomes.iter_mut().for_each(|outcome| outcome.notes.push(reduction_is_off(&engine)));
    }
    Ok(Ending::Outcomes(outcomes))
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

pub(crate) const NO_REDUCTION_UNDER_PRIORITIES: &str =
    "the reduction is off: under priorities, any firing may enable an event that outranks another";

pub(super) fn reduction_is_off(engine: &Engine) -> String {
    if engine.eos().has_priorities() {
        return NO_REDUCTION_UNDER_PRIORITIES.into();
    }
    let name = engine.rules().name();
    format!(
        "the reduction is off: it is not known which places {name} reads and writes for each event"
    )
}
