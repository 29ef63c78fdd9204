//! Partial symmetry: search a more symmetric system, replay what it finds, and refine.
//!
//! The *relaxed* system has every run of the given one. So if it cannot reach the goal, neither can
//! the given one. If it can, a real run is sought along the same classes. Failing that, the change
//! that made the false run possible is taken back. That ends at the given system at the latest.
//! This is counterexample-guided abstraction refinement (Clarke, Grumberg, Jha, Lu and Veith, 2000).
//! `relax.rs` guesses the relaxed system, and `goal.rs` keeps it from hiding a deadlock.

mod goal;
mod relax;

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashSet;

use self::goal::RelaxedGoal;
use self::relax::{Relaxed, Relaxer};
use super::goal::Goal;
use super::search::SafetySearch;
use crate::base::{Budget, Error, Result, Resumable, Stop, Work};
use crate::check::outcome::Outcome;
use crate::check::preserve::engine_preserving;
use crate::check::procedure::{Ending, Procedure, Task, work_of_an_engine};
use crate::net::TransitionId;
use crate::rewrite::Mode;
use crate::search::{Engine, Job, Options, Reduce, SMALL_SPACE, Space, StateId, Trace};
use crate::symmetry::Symmetry;

/// How the search of one relaxed system ended.
enum Round {
    Decided(Box<Outcome>),
    /// The changes that this transition is to blame for must be taken back.
    Refuted {
        culprit: TransitionId,
        with_its_family: bool,
    },
    Stopped(Stop),
}

pub(in crate::check) struct PartialSymmetry;

impl Procedure for PartialSymmetry {
    fn name(&self) -> &'static str {
        "partial symmetry"
    }

    fn decide<'t>(&'t self, task: Task<'t>) -> Resumable<'t, Result<Ending>> {
        Box::pin(refine(task))
    }
}

async fn refine(task: Task<'_>) -> Result<Ending> {
    let Task { eos, options, .. } = task;
    let goal = Goal::of(task.questions[0]).ok_or_else(Symmetry::misplaced_partial)?;
    let mut fallback =
        if options.reduce == Reduce::Off { None } else { Some(SafetySearch::Reduced) };
    // Relaxing changes arcs, which adds runs only if the rule reads nothing else into them.
    let can_relax = options.rules.for_system(eos)?.is_determined_by_arcs();
    if !can_relax
        || eos.has_guards_or_priorities()
        || options.subgroup.is_some()
        || goal.condition.names_transitions()
    {
        let note = if eos.has_guards_or_priorities() {
            "`partial` acts as `tokens`: it changes arcs, which under guards or priorities can take runs away"
        } else {
            "`partial` acts as `tokens`: it needs a rule that is known to follow the arcs alone, no supplied subgroup, and a property without `enabled`"
        };
        fallback.into_iter().for_each(|search| task.start_fallback(search));
        return Ok(Ending::Inapplicable(note.into()));
    }
    task.meter.pay_in_advance(work_of_an_engine(eos)).await;
    let given = Engine::new(eos, &Options { symmetry: Symmetry::Off, ..options.clone() })?;
    let budget = Budget::new(&options.limits);
    let mut relaxer = Relaxer::new(eos, &goal.condition, &budget, task.meter).await?;
    while let Some(relaxed) = relaxer.relax().await? {
        let attempt = Attempt { given: &given, relaxed: &relaxed, goal: &goal };
        match attempt.run(task, &mut fallback).await? {
            Round::Decided(outcome) => return Ok(Ending::Outcomes(vec![*outcome])),
            Round::Refuted { culprit, with_its_family } => relaxer.keep(culprit, with_its_family),
            Round::Stopped(stop @ (Stop::Timeout | Stop::Interrupted)) => return Err(stop.into()),
            Round::Stopped(_) => break,
        }
    }
    fallback.into_iter().for_each(|search| task.start_fallback(search));
    Ok(Ending::Declined("no more symmetric system gives the verdict"))
}

struct Attempt<'a> {
    given: &'a Engine,
    relaxed: &'a Relaxed,
    goal: &'a Goal,
}

impl Attempt<'_> {
    /// `fallback` is the reduced search of the given system, until that has been started.
    async fn run(&self, task: Task<'_>, fallback: &mut Option<SafetySearch>) -> Result<Round> {
        let options = Options { symmetry: Symmetry::Net, ..task.options.clone() };
        let work_of_engine = work_of_an_engine(&self.relaxed.eos);
        task.meter.pay_in_advance(work_of_engine).await;
        let engine = engine_preserving(&self.relaxed.eos, &options, &|graph, rigidity| {
            self.goal.condition.draw(graph, rigidity);
        })?;
        let goal =
            RelaxedGoal::new(&self.goal.condition, self.given, self.relaxed, engine.group())?;
        let job = Job { visitor: Some(&goal), ..Job::default() };
        let mut after_level = |space: &Space, _| {
            // The relaxed system may be far larger than the given one, so from here on the two take turns.
            if let Some(search) = fallback.take_if(|_| space.len() > SMALL_SPACE) {
                task.start_fallback(search);
            }
            Ok(Continue(()))
        };
        // To rule out a deadlock, the visitor unpacks each class and fires it in the given system.
        task.meter.set_surcharge(if self.goal.condition.reads_enabling() { 3 } else { 0 });
        let space = engine.search_with_pauses(&job, task.meter, &mut after_level).await?;
        task.meter.set_surcharge(0);
        if let Some(found) = space.found {
            // Each step of a run is made by the interpreter, which looks at every event.
            let steps = space.path(found).len() as Work;
            task.meter.pay_in_advance(steps.saturating_mul(work_of_engine / 8)).await;
        }
        let (verdict, trace) = match (space.found, space.counts().stopped) {
            (None, None) => (self.goal.verdict.opposite(), None),
            (None, Some(stop)) => {
                let culprit = space.pumping_run().map(|run| self.false_step(run)).transpose()?;
                return Ok(culprit.flatten().map_or(Round::Stopped(stop), |id| self.refuted(id)));
            }
            (Some(found), _) => match self.follow(&space, &space.path(found))? {
                Some(trace) => (self.goal.verdict, Some(trace)),
                None => return self.refute(&space, &space.lift(&space.path(found))?),
            },
        };
        let mut outcome = Outcome { trace, ..Outcome::of(&space, verdict) };
        let blamed = std::collections::BTreeSet::from_iter(self.relaxed.blame.values());
        outcome.broken_by =
            blamed.into_iter().map(|&id| self.given.eos().show_transition(id)).collect();
        Ok(Round::Decided(Box::new(outcome)))
    }

    /// A run of the given system through the classes of a path that ends in the goal, if a short
    /// search finds one.
    fn follow(&self, space: &Space, path: &[StateId]) -> Result<Option<Trace>> {
        let (eos, mut reader, mut seen) = (self.given.eos(), space.reader(), FxHashSet::default());
        let mut trace =
            Trace { initial: eos.initial().clone(), steps: Vec::new(), loop_start: None };
        // Each step that is still to be tried, with the number of steps before it.
        let mut open: Vec<(usize, Mode)> = Vec::new();
        for _ in 0..100 + 4 * path.len() {
            let (last, depth) = (eos.trusted_term(trace.last()), trace.steps.len());
            let Some(&class) = path.get(depth + 1) else {
                if self.goal.is_met_at_end(self.given, &trace)? {
                    return Ok(Some(trace));
                }
                let Some((depth, mode)) = open.pop() else { break };
                trace.steps.splice(depth.., [mode]);
                continue;
            };
            let known = open.len();
            self.given.each_rewriting(&last, &mut |rewriting| {
                let next = &rewriting.successor;
                if reader.locate(next)? == Some(class) && seen.insert(next.clone()) {
                    open.push((depth, rewriting.mode(&last)));
                }
                Ok(if open.len() - known < 100 { Continue(()) } else { Break(()) })
            })?;
            open[known..].reverse();
            let Some((depth, mode)) = open.pop() else { break };
            trace.steps.splice(depth.., [mode]);
        }
        Ok(None)
    }

    /// A changed transition in the first step of a relaxed run that the given system cannot make.
    fn false_step(&self, run: &Trace) -> Result<Option<TransitionId>> {
        let eos = self.given.eos();
        for (from, mode) in run.markings().zip(&run.steps) {
            let Some(changed) = self.changed(mode) else { continue };
            let (next, mut is_real) = (eos.trusted_term(&mode.successor), false);
            self.given.each_rewriting(&eos.trusted_term(from), &mut |rewriting| {
                is_real = rewriting.successor == next;
                Ok(if is_real { Break(()) } else { Continue(()) })
            })?;
            if !is_real {
                return Ok(Some(changed));
            }
        }
        Ok(None)
    }

    fn changed(&self, mode: &Mode) -> Option<TransitionId> {
        let mut transitions = self.relaxed.eos.transitions_in(mode.event?).into_iter();
        transitions.find(|id| self.relaxed.blame.contains_key(id))
    }

    /// Blames a changed transition. If it is an added copy, its whole family must stay as it is, since
    /// the relatives of its original would bring the copy back.
    fn refuted(&self, changed: TransitionId) -> Round {
        let culprit = self.relaxed.blame[&changed];
        Round::Refuted { culprit, with_its_family: culprit != changed }
    }

    fn refute(&self, space: &Space, run: &Trace) -> Result<Round> {
        if let Some(changed) = self.false_step(run)? {
            return Ok(self.refuted(changed));
        }
        // The run is real, but only the relaxed system took its end for dead, or for alive.
        let (eos, blame) = (self.given.eos(), &self.relaxed.blame);
        let like = |id: TransitionId| {
            let name = |id: &TransitionId| self.relaxed.eos.transition(*id).label.base;
            blame.values().copied().find(|other| name(other) == name(&id))
        };
        let mut culprit = None;
        space.engine.each_rewriting(&eos.trusted_term(run.last()), &mut |rewriting| {
            let mut fired = rewriting
                .event
                .into_iter()
                .flat_map(|event| self.relaxed.eos.transitions_in(event));
            culprit = fired.find_map(like);
            Ok(if culprit.is_some() { Break(()) } else { Continue(()) })
        })?;
        let unchanged = || Error::Unsound(format!("no run leads to `{}`", eos.show(run.last())));
        let culprit = culprit.or(blame.values().next().copied()).ok_or_else(unchanged)?;
        Ok(Round::Refuted { culprit, with_its_family: true })
    }
}
