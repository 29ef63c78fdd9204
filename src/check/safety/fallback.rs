//! Other ways to an answer, which a reduced search tries when its own looks bad.

use std::ops::Range;

use super::goal::Goal;
use crate::base::{Error, Result};
use crate::check::outcome::Outcome;
use crate::logic::Condition;
use crate::search::{Dependencies, Engine, Options, Space};
use crate::symmetry::Symmetry;

/// No fallback is tried in a smaller space.
const FIRST_TRY: usize = 1000;

pub(super) struct Fallbacks<'f> {
    goal: &'f Goal,
    dependencies: &'f Dependencies,
    /// Searches for the same goal under other options.
    search_again: &'f dyn Fn(&Options) -> Result<Outcome>,
    /// The number of classes from which on a search without symmetry is tried, or tried again.
    plain_from: usize,
    has_tried_greedy_run: bool,
    /// The answer, once a fallback has found it.
    pub outcome: Option<Outcome>,
}

impl<'f> Fallbacks<'f> {
    pub fn new(
        goal: &'f Goal,
        dependencies: &'f Dependencies,
        search_again: &'f dyn Fn(&Options) -> Result<Outcome>,
    ) -> Self {
        Self {
            goal,
            dependencies,
            search_again,
            plain_from: FIRST_TRY,
            has_tried_greedy_run: false,
            outcome: None,
        }
    }

    /// Looks at a search that has just expanded a level.
    pub fn consider(&mut self, space: &Space, level: Range<usize>) -> Result<()> {
        let limits = &space.engine.options.limits;
        if space.len() < FIRST_TRY || limits.max_depth.is_some() {
            return Ok(());
        }
        if !self.has_tried_greedy_run && self.is_too_wide(space, &level)? {
            self.has_tried_greedy_run = true;
            self.outcome = self.greedy_run_to_deadlock(space)?;
        } else if space.len() >= self.plain_from && is_narrow(space) {
            self.plain_from = 4 * space.len();
            self.outcome = self.without_symmetry(space)?;
        }
        Ok(())
    }

    /// Whether the goal is a deadlock, and the levels grow so fast that the search cannot get as far
    /// as the nearest one must be.
    fn is_too_wide(&self, space: &Space, level: &Range<usize>) -> Result<bool> {
        const OUT_OF_REACH: f64 = 1e15;
        let growth = (space.len() - level.end) as f64 / level.len() as f64;
        if growth < 4.0 || self.goal.condition != Condition::DEADLOCK {
            return Ok(false);
        }
        let distance = self.least_distance(space.engine)?;
        let levels_left = distance as f64 - space.counts().depth as f64 - 1.0;
        Ok(space.len() as f64 * growth.powf(levels_left) > OUT_OF_REACH)
    }

    /// A lower bound on the steps from the initial marking to a deadlock.
    fn least_distance(&self, engine: &Engine) -> Result<usize> {
        let mut successors = engine.successors()?;
        let initial = successors.state(engine.eos().initial())?;
        let mut enabled =
            Vec::from_iter(successors.edges(&initial)?.iter().flat_map(|edge| edge.event));
        enabled.sort_unstable();
        Ok(self.dependencies.steps_to_disable(&enabled))
    }

    fn greedy_run_to_deadlock(&self, space: &Space) -> Result<Option<Outcome>> {
        let eos = space.engine.eos();
        let Some(trace) = Engine::new(eos, &plain_options(space))?.greedy_run_to_deadlock()? else {
            return Ok(None);
        };
        if !space.engine.is_dead(&eos.trusted_term(trace.last()))? {
            return Err(Error::Unsound("a run to a deadlock does not end in one".into()));
        }
        let least = self.least_distance(space.engine)?;
        let mut outcome = Outcome { complete: false, ..Outcome::of(space, self.goal.verdict) };
        if trace.steps.len() > least {
            outcome.may_not_be_shortest = true;
            outcome.notes.push(format!(
                "the space grows too fast for a breadth-first search, so this run of {} steps comes from a heuristic; a shortest \
                 one has at least {least}, and --reduce off searches for it",
                trace.steps.len()
            ));
        }
        Ok(Some(Outcome { trace: Some(trace), ..outcome }))
    }

    /// A stubborn set of one event leaves a single path, which soon closes a cycle if the same marking
    /// always gets the same event. Under symmetry the choice turns with each representative, and the
    /// path may wander through all classes. The attempt gets as many states as the search has by now.
    fn without_symmetry(&self, space: &Space) -> Result<Option<Outcome>> {
        let mut options = plain_options(space);
        options.limits.max_states = Some(space.len() as u64);
        let outcome = (self.search_again)(&options)?;
        Ok(if outcome.complete { Some(outcome) } else { None })
    }
}

/// Whether a search with symmetry and stubborn sets has only a few classes on each level.
fn is_narrow(space: &Space) -> bool {
    const NARROW: u64 = 32;
    let is_symmetric = !space.engine.group().generators().is_empty();
    is_symmetric && space.is_reduced() && (space.len() as u64) < NARROW * space.counts().depth
}

/// The search's options with no symmetry, the time that it has left, and a progress report of their own.
fn plain_options(space: &Space) -> Options {
    let mut options = space.engine.options.clone();
    options.limits.timeout = space.engine.budget().time_left();
    Options {
        symmetry: Symmetry::Off,
        custom: None,
        subgroup: None,
        progress: Default::default(),
        ..options
    }
}
