//! Invariants, reachability and bounds: questions that one state can answer, or add to.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::answers::Listener;
use super::compiled::Tests;
use super::detour::Detours;
use super::prefix::allow_conclusions;
use super::sum::Sum;
use super::{Condition, Linear, Outcome, Question, Verdict};
use crate::base::{Error, Result, Stop, lock};
use crate::net::Eos;
use crate::search::{
    Dependencies, Enabled, Engine, Finding, Inquiry, Inspector, Job, Landmarks, Options, Reduce,
    Sight, Space, StateId, Trace,
};
use crate::state::Packer;

const NOT_FOUND: u32 = u32::MAX;

/// The greatest value so far, and the first class that has it.
type Record = Option<(i128, Reverse<StateId>)>;

/// What one search looks for.
#[derive(Default)]
pub(super) struct Seeking<'q> {
    /// Each with the first class that meets it.
    goals: Vec<(Condition, AtomicU32)>,
    bounds: Vec<(&'q Linear, Mutex<Record>)>,
    /// Is told at once of a goal that is met, by its position among the goals.
    on_goal: Option<&'q (dyn Fn(usize) + Sync)>,
}

#[cfg(feature = "cluster")]
impl Seeking<'_> {
    pub fn for_goal(goal: Condition) -> Self {
        Self { goals: vec![(goal, NOT_FOUND.into())], ..Self::default() }
    }
}

struct Seeker<'s> {
    shared: &'s Seeking<'s>,
    tests: Tests<'s>,
    sums: Vec<(Sum<'s>, Record)>,
}

impl Inquiry for Seeking<'_> {
    fn inspector<'i>(&'i self, engine: &'i Engine) -> Result<Box<dyn Inspector + 'i>> {
        let tests = Tests::new(engine.eos(), self.goals.iter().map(|goal| &goal.0));
        let sums = self.bounds.iter().map(|own| (Sum::new(engine.eos(), own.0), None)).collect();
        Ok(Box::new(Seeker { shared: self, tests, sums }))
    }

    fn restart(&self) {
        self.goals.iter().for_each(|goal| goal.1.store(NOT_FOUND, Relaxed));
        self.bounds.iter().for_each(|bound| *lock(&bound.1) = None);
    }
}

impl Inspector for Seeker<'_> {
    fn inspect(&mut self, sight: &mut Sight) -> Result<Finding> {
        for ((sum, own), (_, shared)) in self.sums.iter_mut().zip(&self.shared.bounds) {
            let record = Some((sum.value(sight.packer, sight.state)?, Reverse(sight.id)));
            if record > *own {
                let mut shared = lock(shared);
                (*own, *shared) = (record, record.max(*shared));
            }
        }
        self.tests.forget();
        let (mut is_done, mut is_sure) = (self.sums.is_empty(), true);
        for (at, (_, found)) in self.shared.goals.iter().enumerate() {
            if found.load(Relaxed) == NOT_FOUND {
                match self.tests.truth(at, sight)? {
                    Some(true) => {
                        if found.fetch_min(sight.id.0, Relaxed) == NOT_FOUND
                            && let Some(on_goal) = self.shared.on_goal
                        {
                            on_goal(at);
                        }
                    }
                    truth => (is_done, is_sure) = (false, is_sure && truth.is_some()),
                }
            }
        }
        Ok(match (is_done, is_sure) {
            (true, _) => Finding::Done,
            (_, true) => Finding::Label(0),
            _ => Finding::Unsure,
        })
    }

    /// Only a search for a single goal is reduced.
    fn landmarks(
        &mut self,
        sight: &mut Sight,
        all: &Dependencies,
        marks: &mut Landmarks,
    ) -> Result<()> {
        self.tests.forget();
        self.tests.landmarks(0, sight, (all, marks))
    }
}

impl Question {
    /// The condition that answers the question once a marking meets it, and that answer.
    pub(super) fn goal(&self) -> Option<(Condition, Verdict)> {
        match self {
            Self::Invariant(condition) => Some((condition.negated(), Verdict::Fails)),
            Self::Reach(condition) => Some((condition.clone(), Verdict::Holds)),
            _ => None,
        }
    }
}

/// Whether a search that stubborn sets do not shrink should be left to one that serves other
/// questions too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Company {
    Alone,
    MayShare,
}

/// Answers questions in one search, or leaves a single one open if it may share another's.
pub(super) fn seek(
    eos: &Eos,
    questions: &[&Question],
    options: &Options,
    company: Company,
    listener: Listener,
) -> Result<Option<Vec<Outcome>>> {
    let engine = super::engine(eos, options, &|graph, rigidity| {
        questions.iter().for_each(|question| question.draw(graph, rigidity));
    })?;
    let (mut seeking, mut goals, mut bounds) = (Seeking::default(), Vec::new(), Vec::new());
    for (position, &question) in questions.iter().enumerate() {
        if let Question::Bound(sum) = question {
            seeking.bounds.push((sum, Mutex::default()));
            bounds.push(position);
        } else if let Some((condition, verdict)) = question.goal() {
            seeking.goals.push((condition, NOT_FOUND.into()));
            goals.push(Goal { position, verdict });
        }
    }
    let on_goal = |at: usize| {
        let Goal { position, verdict } = goals[at];
        listener(position, Outcome::so_far(&engine, verdict).before_its_trace());
    };
    seeking.on_goal = Some(&on_goal);
    if seeking.goals.iter().any(|own| own.0.names_transitions()) {
        engine.require_events()?;
    }
    let reduces =
        options.reduce == Reduce::Auto && questions.len() == 1 && seeking.bounds.is_empty();
    let dependencies = reduces.then(|| Dependencies::new(&engine)).transpose()?.flatten();
    let detours = dependencies.as_ref().map(|all| RefCell::new(Detours::new(questions[0], all)));
    let interim = RefCell::new(Interim {
        seeking: &seeking,
        goals: &goals,
        bounds: &bounds,
        listener,
        met: vec![None; goals.len()],
        bounds_due_at: 0,
    });
    let after_level = |space: &Space, level| {
        interim.borrow_mut().after_level(space)?;
        let Some(mut detours) = detours.as_ref().map(RefCell::borrow_mut) else {
            return Ok(Continue(()));
        };
        detours.consider(space, level)?;
        let gives_up = company == Company::MayShare && space.reduction_is_futile();
        Ok(if gives_up || detours.outcome.is_some() { Break(()) } else { Continue(()) })
    };
    let space = engine.search(&Job {
        inquiry: Some(&seeking),
        dependencies: dependencies.as_ref(),
        after_level: Some(&after_level),
        // In an infinite space a goal may still be met, but no greatest value is ever known.
        persist_until: if seeking.goals.is_empty() { 0 } else { usize::MAX },
        ..Job::default()
    })?;
    if space.is_answered && space.found.is_none() {
        return Ok(detours.and_then(|own| own.into_inner().outcome).map(|own| vec![own]));
    }
    allow_conclusions(&space);
    let mut outcomes = interim.into_inner().finish(&space)?;
    if reduces && dependencies.is_none() {
        outcomes.iter_mut().for_each(|outcome| outcome.notes.push(reduction_is_off(&engine)));
    }
    Ok(Some(outcomes))
}

/// A question that a marking can answer: where it stands among all, and that answer.
#[derive(Clone, Copy)]
struct Goal {
    position: usize,
    verdict: Verdict,
}

/// Tells what a shared search has found while it goes on for the other questions. A trace is made at
/// once, since there may be no time or memory for it later.
struct Interim<'i> {
    seeking: &'i Seeking<'i>,
    goals: &'i [Goal],
    /// The position of each bound among all questions.
    bounds: &'i [usize],
    listener: Listener<'i>,
    /// For each goal that is met, its outcome.
    met: Vec<Option<Outcome>>,
    /// The number of classes at which the bounds are next told.
    bounds_due_at: usize,
}

impl Interim<'_> {
    fn class_that_meets(&self, goal: usize) -> Option<StateId> {
        let class = self.seeking.goals[goal].1.load(Relaxed);
        if class == NOT_FOUND { None } else { Some(StateId(class)) }
    }

    fn after_level(&mut self, space: &Space) -> Result<()> {
        for (at, &Goal { position, verdict }) in self.goals.iter().enumerate() {
            if self.met[at].is_none()
                && let Some(class) = self.class_that_meets(at)
            {
                let condition = &self.seeking.goals[at].0;
                let outcome = Outcome::so_far(space.engine, verdict)
                    .with_trace(|| trace_to_goal(space, condition, class))?;
                (self.listener)(position, outcome.clone());
                self.met[at] = Some(outcome);
            }
        }
        if space.len() >= self.bounds_due_at {
            self.bounds_due_at = space.len() + space.len() / 4;
            for (&position, (_, record)) in self.bounds.iter().zip(&self.seeking.bounds) {
                let at_least = lock(record).map(|(value, _)| value);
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
        for (at, &Goal { position, verdict }) in self.goals.iter().enumerate() {
            let outcome = match self.met[at].take() {
                Some(early) if early.trace.is_some() => early.with_figures_of(space),
                _ => met(space, &self.seeking.goals[at].0, self.class_that_meets(at), verdict)?,
            };
            (self.listener)(position, outcome.clone());
            outcomes.push((position, outcome));
        }
        for (&position, (_, record)) in self.bounds.iter().zip(&self.seeking.bounds) {
            let record = *lock(record);
            let outcome = greatest(space, record, |early| (self.listener)(position, early))?;
            (self.listener)(position, outcome.clone());
            outcomes.push((position, outcome));
        }
        outcomes.sort_by_key(|(position, _)| *position);
        Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
    }
}

pub(super) fn reduction_is_off(engine: &Engine) -> String {
    let name = engine.rules().name();
    format!(
        "the reduction is off: it is not known which places {name} reads and writes for each event"
    )
}

pub(super) fn met(
    space: &Space,
    goal: &Condition,
    found: Option<StateId>,
    verdict: Verdict,
) -> Result<Outcome> {
    let Some(found) = found else { return Ok(Outcome::if_complete(space, verdict.opposite())) };
    Outcome::of(space, verdict).with_trace(|| trace_to_goal(space, goal, found))
}

fn trace_to_goal(space: &Space, goal: &Condition, class: StateId) -> Result<Trace> {
    let trace = space.lift(&space.path(class))?;
    if !ends_in_goal(space.engine, goal, &trace)? {
        return Err(Error::Unsound("the replayed trace does not end as the search said".into()));
    }
    Ok(trace)
}

/// The outcome of a bound. `tell` gets it before its trace is made.
fn greatest(space: &Space, record: Record, tell: impl Fn(Outcome)) -> Result<Outcome> {
    let mut outcome = Outcome::if_complete(space, Verdict::Holds);
    let Some((value, Reverse(class))) = record else { return Ok(outcome) };
    if !outcome.complete {
        return Ok(Outcome { at_least: Some(value), ..outcome });
    }
    outcome.value = Some(value);
    tell(outcome.clone().before_its_trace());
    outcome.with_trace(|| space.lift(&space.path(class)))
}

/// Whether the last marking of a trace meets a goal, by the plain interpreter.
pub(super) fn ends_in_goal(engine: &Engine, goal: &Condition, trace: &Trace) -> Result<bool> {
    let last = engine.eos().trusted_term(trace.last());
    let actions = goal.reads_enabling().then(|| engine.enabled_actions(&last)).transpose()?;
    let enabled = match &actions {
        Some((actions, true)) => Enabled::Exactly(actions),
        Some((actions, false)) => Enabled::AtLeast(actions),
        None => Enabled::Unknown,
    };
    Packer::new(engine.group(), &last)?.with_room(|packer| {
        let mut state = vec![0; packer.layout.words];
        packer.pack(&last, &mut state)?;
        let mut sight = Sight { id: StateId(0), packer, state: &state, enabled };
        Ok(Tests::new(engine.eos(), [goal]).truth(0, &mut sight)? == Some(true))
    })
}
