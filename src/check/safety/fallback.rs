//! Signs that a reduced search will not get to its goal, and a greedy run to a deadlock in its place.

use std::ops::Range;

use super::goal::Goal;
use super::search::SafetySearch;
use crate::base::{Error, Result, Resumable};
use crate::check::outcome::Outcome;
use crate::check::procedure::{Ending, Procedure, Task};
use crate::logic::Condition;
use crate::search::{Dependencies, Engine, Space};

/// No fallback is tried in a smaller space.
const FEW_CLASSES: usize = 1000;

fn may_fall_back(space: &Space) -> bool {
    space.len() >= FEW_CLASSES && space.engine.options.limits.max_depth.is_none()
}

/// Watches one reduced search, and starts each fallback once at most.
pub(super) struct Fallbacks<'f> {
    task: Task<'f>,
    goal: &'f Goal,
    dependencies: &'f Dependencies,
    may_drop_symmetry: bool,
    may_try_greedy_run: bool,
    /// A lower bound on the steps from the initial marking to a deadlock, once it has been needed.
    least_steps: Option<usize>,
}

impl<'f> Fallbacks<'f> {
    pub fn new(task: Task<'f>, goal: &'f Goal, dependencies: &'f Dependencies) -> Self {
        let may_try_greedy_run = goal.condition == Condition::DEADLOCK;
        Self {
            task,
            goal,
            dependencies,
            may_drop_symmetry: true,
            may_try_greedy_run,
            least_steps: None,
        }
    }

    /// `level` has just been expanded.
    pub fn after_level(&mut self, space: &Space, level: &Range<usize>) -> Result<()> {
        if self.may_try_greedy_run
            && let Some(greedy) = self.greedy_run_if_too_wide(space, level)?
        {
            self.may_try_greedy_run = false;
            self.task.start_fallback(greedy);
        }
        if self.may_drop_symmetry && is_narrow(space) {
            self.may_drop_symmetry = false;
            self.task.start_fallback(SafetySearch::WithoutSymmetry);
        }
        Ok(())
    }

    /// A greedy run is worth a try if the levels of a search for a deadlock grow so fast that the search
    /// cannot get as far as the nearest one must be.
    fn greedy_run_if_too_wide(
        &mut self,
        space: &Space,
        level: &Range<usize>,
    ) -> Result<Option<GreedyRun>> {
        const OUT_OF_REACH: f64 = 1e15;
        let growth = (space.len() - level.end) as f64 / level.len() as f64;
        if growth < 4.0 || !may_fall_back(space) {
            return Ok(None);
        }
        let least_steps = self.least_steps_to_deadlock(space.engine)?;
        let levels_left = least_steps as f64 - space.counts().depth as f64 - 1.0;
        if space.len() as f64 * growth.powf(levels_left) <= OUT_OF_REACH {
            return Ok(None);
        }
        Ok(Some(GreedyRun { outcome: Outcome::of(space, self.goal.verdict), least_steps }))
    }

    fn least_steps_to_deadlock(&mut self, engine: &Engine) -> Result<usize> {
        if let Some(known) = self.least_steps {
            return Ok(known);
        }
        let mut successors = engine.successors()?;
        let initial = successors.state(engine.eos().initial())?;
        let mut enabled =
            Vec::from_iter(successors.edges(&initial)?.iter().flat_map(|edge| edge.event));
        enabled.sort_unstable();
        let steps = self.dependencies.steps_to_disable(&enabled);
        if let Some(race) = self.task.race {
            race.rule_out_goal_before(steps as u64);
        }
        Ok(*self.least_steps.insert(steps))
    }
}

/// Whether a search with symmetry and stubborn sets has only a few classes on each level. It may then
/// end much sooner without symmetry: a stubborn set of one event leaves a single path, which soon closes
/// a cycle if the same marking always gets the same event. Under symmetry the choice turns with each
/// representative, and the path may wander through all classes.
fn is_narrow(space: &Space) -> bool {
    const NARROW: u64 = 32;
    may_fall_back(space)
        && !space.engine.group().generators().is_empty()
        && space.is_reduced()
        && (space.len() as u64) < NARROW * space.counts().depth
}

/// A best-first search for a deadlock. A constant bounds its work, so it never pauses. It is not
/// counted either, since it runs only where a plain search has no chance.
struct GreedyRun {
    /// What the breadth-first search would report if it met a deadlock now.
    outcome: Outcome,
    /// A lower bound on the steps from the initial marking to a deadlock.
    least_steps: usize,
}

impl GreedyRun {
    fn run(&self, task: Task) -> Result<Ending> {
        let engine = Engine::new(task.eos, &task.options.without_symmetry())?;
        let Some(trace) = engine.greedy_run_to_deadlock()? else {
            return Ok(Ending::Declined("it has met no deadlock"));
        };
        if !engine.is_dead(&task.eos.trusted_term(trace.last()))? {
            return Err(Error::Unsound("a run to a deadlock does not end in one".into()));
        }
        let mut outcome = Outcome { complete: false, ..self.outcome.clone() };
        if trace.steps.len() > self.least_steps {
            outcome.may_not_be_shortest = true;
            outcome.notes.push(format!(
                "the space grows too fast for a breadth-first search, so this run of {} steps comes from a heuristic; a shortest \
                 one has at least {}, and --reduce off searches for it",
                trace.steps.len(),
                self.least_steps
            ));
        }
        Ok(Ending::Outcomes(vec![Outcome { trace: Some(trace), ..outcome }]))
    }
}

impl Procedure for GreedyRun {
    fn name(&self) -> &'static str {
        "greedy run to a deadlock"
    }

    fn decide<'t>(&'t self, task: Task<'t>) -> Resumable<'t, Result<Ending>> {
        Box::pin(async move { self.run(task) })
    }
}
