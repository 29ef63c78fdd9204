//! One search for some CTL and LTL formulas.

use std::ops::ControlFlow::{Break, Continue};

use super::fair::{AnnotatedGraph, Constraints, MustFire};
use super::kripke::{Kripke, Labels, Run};
use super::{ctl, ltl};
use crate::base::{Error, Result, Resumable, Stop, release_freed_memory};
use crate::check::answers::Listener;
use crate::check::outcome::{Outcome, Verdict};
use crate::check::prefix::{EarlyTries, PREFIX, allow_conclusions};
use crate::check::preserve::{draw_those_that_matter, engine_preserving, with_edge_permutations};
use crate::check::procedure::{Ending, Procedure, Task};
use crate::logic::{Condition, Fairness, Formula, Question};
use crate::net::Eos;
use crate::search::{SMALL_SPACE, Space, Trace};
use crate::symmetry::Graph;

pub(in crate::check) struct TemporalSearch;

impl Procedure for TemporalSearch {
    fn name(&self) -> &'static str {
        "search for CTL and LTL"
    }

    fn decide<'t>(&'t self, task: Task<'t>) -> Resumable<'t, Result<Ending>> {
        Box::pin(async move { search(task, None).await.map(Ending::Outcomes) })
    }
}

/// A formula as the search needs it.
enum Claim<'e> {
    /// With its negation.
    Ctl([Formula; 2]),
    /// What a counterexample satisfies, and the fairness constraints on it.
    Ltl(Formula, Constraints<'e>),
}

/// A verdict, with the run that shows it.
type Answer = (Verdict, Option<Run>);

impl<'e> Claim<'e> {
    fn new(eos: &'e Eos, question: &Question) -> Option<Self> {
        Some(match question {
            Question::Ctl(formula) => Self::Ctl([formula.clone(), formula.negated()]),
            Question::Ltl(formula, fairness) => {
                // Each conjunct `[] <> p` of the negation becomes a constraint, which the group may
                // permute.
                let (rest, assumptions) = formula.negated().without_recurrences();
                let must_fire = fairness.map(|fairness| match fairness {
                    Fairness::Weak => MustFire::IfAlwaysEnabled,
                    Fairness::Strong => MustFire::IfOftenEnabled,
                });
                Self::Ltl(rest, Constraints::new(eos, assumptions, must_fire))
            }
            _ => return None,
        })
    }

    fn decide(&self, kripke: &Kripke, is_last_try: bool) -> Result<Option<Answer>> {
        let verdict = |holds| if holds { Verdict::Holds } else { Verdict::Fails };
        match self {
            Self::Ctl([formula, _]) => {
                let answer = ctl::decide(kripke, formula)?;
                Ok(answer.map(|(holds, run)| (verdict(holds), run)))
            }
            Self::Ltl(negation, constraints) => {
                // A finite bad prefix can always go on so that it is fair to the transitions, but not so
                // that it meets assumptions. So without those it counts at the last try. With no
                // fairness either, it counts from `PREFIX` classes on: a smaller space is searched to
                // its end, since it has a lasso to show.
                let is_due =
                    is_last_try || kripke.classes as usize >= PREFIX && constraints.is_empty();
                let takes_prefix = kripke.is_partial && is_due && constraints.conditions.is_empty();
                let run = ltl::find_run(
                    kripke,
                    negation,
                    &mut AnnotatedGraph::new(kripke, constraints),
                    takes_prefix,
                )?;
                let is_open = run.is_none() && kripke.is_partial;
                Ok(if is_open { None } else { Some((verdict(run.is_none()), run)) })
            }
        }
    }
}

/// The outcomes of the questions, in their order. If they are the parts of one formula, the search
/// may end as soon as one has the `decisive` verdict, and the open ones are then left out.
pub(super) async fn search(task: Task<'_>, decisive: Option<Verdict>) -> Result<Vec<Outcome>> {
    let Task { eos, questions, options, listener, .. } = task;
    let claims = Vec::from_iter(questions.iter().filter_map(|question| Claim::new(eos, question)));
    // The group must keep each of the first list. Those of the second need only a label.
    let (mut preserved, mut labelled, mut constrained) = (Vec::new(), Vec::new(), Vec::new());
    for claim in &claims {
        match claim {
            Claim::Ctl([formula, negation]) => {
                preserved.extend(formula.conditions());
                labelled.extend(negation.conditions());
            }
            Claim::Ltl(negation, constraints) => {
                preserved.extend(negation.conditions());
                labelled.extend(&constraints.conditions);
                if !constraints.is_empty() {
                    constrained.push(constraints);
                }
            }
        }
    }
    let options =
        if constrained.is_empty() { options.clone() } else { with_edge_permutations(options) };
    let engine = engine_preserving(eos, &options, &|graph, rigidity| {
        let draw = |condition: &&Condition, graph: &mut Graph| condition.draw(graph, rigidity);
        draw_those_that_matter(graph, &preserved, &draw, &options.limits);
        constrained.iter().for_each(|constraints| constraints.draw(graph, rigidity));
    })?;
    let names_transitions =
        preserved.iter().chain(&labelled).any(|condition| condition.names_transitions());
    if names_transitions || constrained.iter().any(|each| each.must_fire.is_some()) {
        engine.require_events()?;
    }
    let labels = Labels::new([preserved, labelled].concat());
    let states = claims.iter().map(|_| ClaimState::Open).collect();
    let mut tries = Tries { claims: &claims, labels: &labels, listener, states };
    // Counterexamples to LTL tend to lie near the start. CTL needs the whole space as a rule.
    let is_all_ltl = claims.iter().all(|claim| matches!(claim, Claim::Ltl(..)));
    let mut schedule = if is_all_ltl { EarlyTries::eager() } else { EarlyTries::patient() };
    let mut after_level = |space: &Space, level| {
        schedule.after_level(space, &level, || tries.try_all(space, false))?;
        let has_all = tries.outcomes().count() == claims.len();
        let has_decisive = tries.outcomes().any(|outcome| Some(outcome.verdict) == decisive);
        let is_done =
            has_all && schedule.may_end(space) || has_decisive && space.len() >= SMALL_SPACE;
        Ok(if is_done { Break(()) } else { Continue(()) })
    };
    let space = engine.search_with_pauses(&labels.job(), task.meter, &mut after_level).await?;
    if space.has_ended_early {
        return Ok(tries.outcomes().map(|early| early.clone().with_figures_of(&space)).collect());
    }
    allow_conclusions(&space);
    let stopped = match tries.try_all(&space, true) {
        Ok(()) => space.counts().stopped,
        // If the search ran out of time or memory, that is the reason. After any other limit, it is what
        // has stopped the last try.
        Err(Error::Stopped(stop)) => {
            space.counts().stopped.filter(|first| !first.leaves_prefix()).or(Some(stop))
        }
        Err(error) => return Err(error),
    };
    tries.states.into_iter().map(|state| state.into_outcome(&space, stopped)).collect()
}

enum ClaimState {
    Open,
    /// The last try at this formula lacked memory.
    TooLarge,
    /// The outcome has its trace and no numbers of classes, so it stands if the search starts again.
    Answered(Box<Outcome>),
}

impl ClaimState {
    fn into_outcome(self, space: &Space, stopped: Option<Stop>) -> Result<Outcome> {
        let left_open = || Error::Unsound("a complete search left the property open".into());
        let stop = match self {
            Self::Answered(outcome) => return Ok(outcome.with_figures_of(space)),
            Self::TooLarge => Stop::Memory,
            Self::Open => stopped.ok_or_else(left_open)?,
        };
        let mut outcome = Outcome::of(space, Verdict::Unknown);
        outcome.counts.stopped = Some(stop);
        Ok(outcome)
    }
}

/// What the tries on a growing space have found.
struct Tries<'t> {
    claims: &'t [Claim<'t>],
    labels: &'t Labels<'t>,
    listener: Listener<'t>,
    states: Vec<ClaimState>,
}

impl Tries<'_> {
    fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.states.iter().filter_map(|state| match state {
            ClaimState::Answered(outcome) => Some(&**outcome),
            _ => None,
        })
    }

    fn try_all(&mut self, space: &Space, is_last_try: bool) -> Result<()> {
        let kripke = Kripke::new(space, self.labels)?;
        // The automaton of an LTL formula may take all the time that there is, so those come last.
        let mut order = Vec::from_iter(0..self.claims.len());
        order.sort_by_key(|&at| matches!(self.claims[at], Claim::Ltl(..)));
        for at in order {
            let is_answered = matches!(self.states[at], ClaimState::Answered(_));
            // In a small space a formula is tried again, since more classes may hold a shorter run.
            if is_answered && space.len() >= SMALL_SPACE {
                continue;
            }
            match self.claims[at].decide(&kripke, is_last_try) {
                Ok(Some((verdict, run))) => {
                    let mut outcome = Outcome::so_far(space.engine, verdict);
                    let has_run = run.is_some();
                    if let Some(run) = run {
                        if !is_answered {
                            (self.listener)(at, outcome.clone().before_its_trace());
                        }
                        outcome = outcome.with_trace(|| trace_of(run, space, is_last_try))?;
                    }
                    let lacks_trace = has_run && outcome.trace.is_none();
                    if !(is_answered && lacks_trace) {
                        (self.listener)(at, outcome.clone());
                        self.states[at] = ClaimState::Answered(Box::new(outcome));
                    }
                }
                Ok(None) => {}
                Err(Error::Stopped(Stop::Memory)) => {
                    release_freed_memory();
                    if is_last_try && !is_answered {
                        self.states[at] = ClaimState::TooLarge;
                    }
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

fn trace_of(run: Run, space: &Space, is_last_try: bool) -> Result<Trace> {
    match run {
        Run::Classes { stem, cycle } => space.lift_run(&stem, &cycle),
        Run::Prefix(stem) if is_last_try => space.lift_run(&stem, &[]),
        Run::Prefix(stem) => space.engine.closed_somehow(space.lift(&stem)?),
        Run::Markings(trace) => trace,
    }
}
