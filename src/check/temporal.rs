//! One search for some CTL and LTL formulas.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow::{Break, Continue};

use super::fair::{Demand, Duties, Obligations};
use super::kripke::{Kripke, Labels};
use super::ltl::Run;
use super::{Fairness, Formula, Outcome, Question, Verdict, ctl, ltl};
use crate::base::{Error, Result, Stop};
use crate::net::Eos;
use crate::search::{Job, Options, Space};

/// The classes of an infinite space in which a formula is looked at, unless the caller sets a limit.
pub(super) const PREFIX: usize = 10_000;
/// LTL formulas are first tried on so many classes, and again each time that those have grown so
/// many times. All the early tries together cost about as much as the last one, or less.
const FIRST_TRY: usize = 1000;
const GROWTH: usize = 8;

/// A formula as the search needs it.
enum Task<'e> {
    /// With its negation.
    Ctl([Formula; 2]),
    /// What a counterexample satisfies, and what it owes besides.
    Ltl(Formula, Obligations<'e>),
}

/// A verdict, with the run that shows it.
type Answer = (Verdict, Option<Run>);

impl<'e> Task<'e> {
    fn new(eos: &'e Eos, question: &Question) -> Option<Self> {
        Some(match question {
            Question::Ctl(formula) => Self::Ctl([formula.clone(), formula.negated()]),
            Question::Ltl(formula, fairness) => {
                let (rest, assumptions) = formula.negated().without_recurrences();
                let demand = fairness.map(|own| match own {
                    Fairness::Weak => Demand::IfAlwaysEnabled,
                    Fairness::Strong => Demand::IfOftenEnabled,
                });
                Self::Ltl(rest, Obligations::new(eos, assumptions, demand))
            }
            _ => return None,
        })
    }

    fn decide(&self, kripke: &Kripke, is_last_try: bool) -> Result<Option<Answer>> {
        let verdict = |holds| if holds { Verdict::Holds } else { Verdict::Fails };
        match self {
            Self::Ctl([formula, _]) => {
                let answer = ctl::decide(kripke, formula)?;
                Ok(answer.map(|(holds, evidence)| (verdict(holds), evidence.map(Run::Classes))))
            }
            Self::Ltl(negation, obligations) => {
                // Any run can go on so that it is fair to the transitions, but not so that it meets
                // assumptions. A small space is searched to its end, since it has a lasso to show.
                let is_due =
                    is_last_try || kripke.classes as usize >= PREFIX && obligations.is_empty();
                let takes_prefix = kripke.is_partial && is_due && obligations.conditions.is_empty();
                let run = ltl::find_run(
                    kripke,
                    negation,
                    &mut Duties::new(kripke, obligations),
                    takes_prefix,
                )?;
                Ok((run.is_some() || !kripke.is_partial).then(|| (verdict(run.is_none()), run)))
            }
        }
    }
}

pub(super) fn decide(
    eos: &Eos,
    questions: &[&Question],
    options: &Options,
) -> Result<Vec<Outcome>> {
    let tasks = Vec::from_iter(questions.iter().filter_map(|question| Task::new(eos, question)));
    let (mut rigid, mut labelled, mut owed) = (Vec::new(), Vec::new(), Vec::new());
    for task in &tasks {
        match task {
            Task::Ctl([formula, negation]) => {
                rigid.extend(formula.conditions());
                labelled.extend(negation.conditions());
            }
            Task::Ltl(negation, obligations) => {
                rigid.extend(negation.conditions());
                labelled.extend(&obligations.conditions);
                owed.extend(Some(obligations).filter(|own| !own.is_empty()));
            }
        }
    }
    let options = if owed.is_empty() { options.clone() } else { super::for_threads(options) };
    let engine = super::engine(eos, &options, &|graph, rigidity| {
        rigid.iter().for_each(|condition| condition.draw(graph, rigidity));
        owed.iter().for_each(|obligations| obligations.draw(graph, rigidity));
    })?;
    let names_transitions = rigid.iter().chain(&labelled).any(|own| own.names_transitions());
    if names_transitions || owed.iter().any(|own| own.demand.is_some()) {
        engine.require_events()?;
    }
    let labels = Labels::new([rigid, labelled].concat());
    let answers = RefCell::new(Vec::from_iter(tasks.iter().map(|_| None)));
    let try_all = |space: &Space, is_last_try| -> Result<()> {
        let kripke = Kripke::new(space, &labels)?;
        for (task, answer) in tasks.iter().zip(answers.borrow_mut().iter_mut()) {
            if answer.is_none() {
                *answer = task.decide(&kripke, is_last_try)?;
            }
        }
        Ok(())
    };
    // A CTL formula needs the whole space as a rule, and then no early try can spare the search.
    let is_on_the_fly = tasks.iter().all(|task| matches!(task, Task::Ltl(..)));
    let next_try = Cell::new(if is_on_the_fly { FIRST_TRY } else { usize::MAX });
    let after_level = |space: &Space, level: std::ops::Range<usize>| {
        if level.end < next_try.get() || level.end == space.len() {
            return Ok(Continue(()));
        }
        next_try.set(level.end.saturating_mul(GROWTH));
        try_all(space, false)?;
        if answers.borrow().iter().all(Option::is_some) {
            return Ok(Break(()));
        }
        // The search may start again with other numbers for its classes, so no run is kept.
        answers.borrow_mut().fill_with(|| None);
        Ok(Continue(()))
    };
    let space = engine.search(&Job {
        inquiry: Some(&labels),
        after_level: Some(&after_level),
        keep_edges: true,
        persist_until: PREFIX,
        ..Job::default()
    })?;
    let mut stopped = space.counts().stopped;
    if !space.is_answered && stopped.is_none_or(Stop::leaves_prefix) {
        match try_all(&space, true) {
            Err(Error::Stopped(stop)) => stopped = Some(stop),
            other => other?,
        }
    }
    answers.take().into_iter().map(|answer| outcome(&space, answer, stopped)).collect()
}

fn outcome(space: &Space, answer: Option<Answer>, stopped: Option<Stop>) -> Result<Outcome> {
    let Some((verdict, run)) = answer else {
        let mut outcome = Outcome::of(space, Verdict::Unknown);
        let open = || Error::Unsound("a complete search left the property open".into());
        outcome.counts.stopped = Some(stopped.ok_or_else(open)?);
        return Ok(outcome);
    };
    let Some(run) = run else { return Ok(Outcome::of(space, verdict)) };
    Outcome::of(space, verdict).with_trace(|| match run {
        Run::Classes(evidence) => space.lift_run(&evidence.stem, &evidence.cycle),
        Run::Prefix(stem) if space.is_answered => space.engine.closed_somehow(space.lift(&stem)?),
        Run::Prefix(stem) => space.lift_run(&stem, &[]),
        Run::Markings(trace) => trace,
    })
}
