//! One search for some goals and bounds.

use std::cmp::Reverse;
use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;
use std::rc::Rc;

use super::fallback::Fallbacks;
use super::goal::Goal;
use super::visitor::{GoalVisitor, Record};
use crate::base::{Result, Resumable, Stop, Work};
use crate::check::answers::{Listener, NOBODY};
use crate::check::outcome::{Outcome, Verdict};
use crate::check::prefix::allow_conclusions;
use crate::check::preserve::{draw_those_that_matter, engine_preserving};
use crate::check::procedure::{Ending, Procedure, Task, work_of_an_engine};
use crate::check::race::Frontier;
use crate::logic::Question;
use crate::net::Linear;
use crate::search::{Dependencies, Engine, Job, Space};
use crate::symmetry::{Graph, Symmetry};

/// While its stubborn sets are paused, a reduced search only repeats the plain one. Its work then counts for
/// so much more, which leaves it a smaller share.
const SURCHARGE_WHILE_PAUSED: Work = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::check) enum SafetySearch {
    /// It fires every event.
    Plain,
    /// It has one goal, and stubborn sets. If those do not shrink the search, it leaves the work of the
    /// reductions to other questions, if there are any.
    Reduced,
    /// The fallback for a narrow reduced search. It declines unless it gets through the whole reduced space,
    /// since a goal that can be met is no further away under symmetry.
    WithoutSymmetry,
}

impl Procedure for SafetySearch {
    fn name(&self) -> &'static str {
        match self {
            Self::Plain => "search for goals and bounds",
            Self::Reduced => "search for one goal",
            Self::WithoutSymmetry => "search without symmetry",
        }
    }

    fn decide<'t>(&'t self, task: Task<'t>) -> Resumable<'t, Result<Ending>> {
        Box::pin(async move {
            if *self != Self::WithoutSymmetry {
                return search(task, *self).await;
            }
            let options = &task.options.without_symmetry();
            match search(Task { options, listener: NOBODY, race: None, ..task }, *self).await? {
                Ending::Outcomes(outcomes) if !outcomes[0].complete => {
                    Ok(Ending::Declined("it has not seen the whole space"))
                }
                ending => Ok(ending),
            }
        })
    }
}

async fn engine_for(task: Task<'_>, kind: SafetySearch) -> Result<Rc<Engine>> {
    let mut options = task.options.clone();
    // `partial/` leaves the given system to this search.
    if options.symmetry == Symmetry::Partial {
        options.symmetry = Symmetry::Tokens;
    }
    let make = || {
        engine_preserving(task.eos, &options, &|graph, rigidity| {
            let draw = |question: &&Question, graph: &mut Graph| question.draw(graph, rigidity);
            draw_those_that_matter(graph, task.questions, &draw, &options.limits);
        })
    };
    let work = work_of_an_engine(task.eos);
    // The dependencies, and the tables of a second search, cost a part of what an engine does.
    let work_of_reduction = work / 4;
    match (kind, task.race) {
        (SafetySearch::Plain, _) => task.meter.add(work),
        (_, Some(_)) => task.meter.add(work_of_reduction),
        (_, None) => task.meter.pay_in_advance(work + work_of_reduction).await,
    }
    match task.race {
        Some(race) => race.engine(work, make),
        None => make().map(Rc::new),
    }
}

async fn search(task: Task<'_>, kind: SafetySearch) -> Result<Ending> {
    let Task { questions, listener, meter, race, .. } = task;
    let engine = &*engine_for(task, kind).await?;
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
        listener(*position, Outcome::so_far(engine, goal.verdict).before_its_trace());
    };
    let conditions = goals.iter().map(|(_, goal)| &goal.condition);
    let visitor = GoalVisitor::new(conditions, bounds.iter().map(|(_, sum)| *sum), &on_goal);

    let dependencies = match kind {
        SafetySearch::Plain => None,
        _ => match Dependencies::new(engine)? {
            None => return Ok(Ending::Inapplicable(reduction_is_off(engine))),
            dependencies => dependencies,
        },
    };
    let mut results = Results {
        visitor: &visitor,
        goals: &goals,
        bounds: &bounds,
        listener,
        met: vec![None; goals.len()],
        bounds_due_at: 0,
    };
    // A fallback starts none itself.
    let mut fallbacks = match (kind, &dependencies) {
        (SafetySearch::Reduced, Some(dependencies)) => {
            Some(Fallbacks::new(task, &goals[0].1, dependencies))
        }
        _ => None,
    };
    let work_of_set_up = meter.spent();
    let mut after_level = |space: &Space, level: Range<usize>| {
        results.after_level(space)?;
        if let Some(fallbacks) = &mut fallbacks {
            fallbacks.after_level(space, &level)?;
        }
        let (depth, width) = (space.counts().depth + 1, space.len() - level.end);
        match race {
            Some(race) if kind == SafetySearch::Plain => race.note_plain_search(Frontier {
                depth,
                width: width as u64,
                is_growing: width > level.len(),
                expanded: level.end as u64,
                work: meter.spent() - work_of_set_up,
            }),
            Some(race) => {
                race.rule_out_goal_before(depth);
                meter.set_surcharge(if space.reduction_is_paused() {
                    SURCHARGE_WHILE_PAUSED
                } else {
                    0
                });
            }
            None if space.reduction_is_paused() && width > 0 => return Ok(Break(())),
            None => {}
        }
        Ok(Continue(()))
    };
    let job = Job {
        visitor: Some(&visitor),
        dependencies: dependencies.as_ref(),
        // The search goes on after the space is proved to be infinite, since a goal may still be met
        // there. No greatest value is ever known.
        persist_until: if goals.is_empty() { 0 } else { usize::MAX },
        ..Job::default()
    };
    let space = engine.search_with_pauses(&job, meter, &mut after_level).await?;
    // With no goal met, only a paused reduction can have ended it.
    if space.has_ended_early && space.found.is_none() {
        return Ok(Ending::Declined("stubborn sets leave out too little"));
    }
    allow_conclusions(&space);
    results.finish(&space).map(Ending::Outcomes)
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
