//! Invariants, reachability and bounds: questions that one state can answer, or add to.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::compiled::Tests;
use super::detour::Detours;
use super::sum::Sum;
use super::{Condition, Linear, Outcome, Question, Verdict};
use crate::base::{Error, Result, lock};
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
}

#[cfg(feature = "cluster")]
impl Seeking<'_> {
    pub fn for_goal(goal: Condition) -> Self {
        Self { goals: vec![(goal, NOT_FOUND.into())], bounds: Vec::new() }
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
                    Some(true) => _ = found.fetch_min(sight.id.0, Relaxed),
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
) -> Result<Option<Vec<Outcome>>> {
    let mut seeking = Seeking::default();
    for &question in questions {
        match question {
            Question::Bound(sum) => seeking.bounds.push((sum, Mutex::default())),
            _ => seeking.goals.extend(question.goal().map(|own| (own.0, NOT_FOUND.into()))),
        }
    }
    let engine = super::engine(eos, options, &|graph, rigidity| {
        questions.iter().for_each(|question| question.draw(graph, rigidity));
    })?;
    if seeking.goals.iter().any(|own| own.0.names_transitions()) {
        engine.require_events()?;
    }
    let reduces =
        options.reduce == Reduce::Auto && questions.len() == 1 && seeking.bounds.is_empty();
    let dependencies = reduces.then(|| Dependencies::new(&engine)).transpose()?.flatten();
    let detours = dependencies.as_ref().map(|all| RefCell::new(Detours::new(questions[0], all)));
    let after_level = |space: &Space, level| {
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
    let (mut goals, mut bounds, mut outcomes) =
        (seeking.goals.iter(), seeking.bounds.iter(), Vec::new());
    for question in questions {
        let mut outcome = match question.goal() {
            Some((goal, verdict)) => {
                let found =
                    goals.next().map(|own| own.1.load(Relaxed)).filter(|&id| id != NOT_FOUND);
                met(&space, &goal, found.map(StateId), verdict)?
            }
            None => greatest(&space, bounds.next().and_then(|own| *lock(&own.1)))?,
        };
        outcome
            .notes
            .extend((reduces && dependencies.is_none()).then(|| reduction_is_off(&engine)));
        outcomes.push(outcome);
    }
    Ok(Some(outcomes))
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
    Outcome::of(space, verdict).with_trace(|| {
        let trace = space.lift(&space.path(found))?;
        let astray = || Error::Unsound("the replayed trace does not end as the search said".into());
        ends_in_goal(space.engine, goal, &trace)?.then_some(trace).ok_or_else(astray)
    })
}

fn greatest(space: &Space, record: Record) -> Result<Outcome> {
    let outcome = Outcome::if_complete(space, Verdict::Holds);
    let Some((value, Reverse(class))) = record.filter(|_| outcome.complete) else {
        return Ok(outcome);
    };
    Outcome { value: Some(value), ..outcome }.with_trace(|| space.lift(&space.path(class)))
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
