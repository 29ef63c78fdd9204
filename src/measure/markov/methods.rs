//! Which method solves a strongly connected system.
//!
//! None is the best for all, and only elimination knows its cost beforehand. So the others take turns under
//! allowances of work, which grow until one of them proves its result, or they have spent what elimination costs.
//! A bad guess then costs a small factor.

use std::collections::VecDeque;

use super::direct::Plan;
use super::iterative::{ByLevels, Haste};
use super::monitor::Effort;
use super::substochastic::{Solution, Substochastic};
use crate::base::{Result, Work};
use crate::fire::Wide;

/// A result that is this good is kept, even if the aim was lower.
const GOOD_ENOUGH: f64 = 2e-7;
/// The most work that an elimination may take, which is about a minute.
const MOST_FOR_ELIMINATION: Work = 60_000_000_000;
/// An elimination that takes at most so much is done to get more digits than are good enough.
const CHEAP_ELIMINATION: Work = 200_000_000;
/// A system of at most so many states, or with so few rates for each, is planned for elimination at once.
const FEW_STATES: usize = 200;
const FEW_RATES: usize = 2;
/// What an elimination may take before the first turns, and a method in its first turn. Both count passes over
/// the system, for each list of gains and twice more for the preparation.
const PASSES_FOR_ELIMINATION: Work = 250;
const PASSES_OF_A_TURN: Work = 700;
/// Regeneration states are set aside at most so many times over.
const MOST_DEPTH: u32 = 2;

/// What a solve is asked for.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'s> {
    /// The relative error to aim for.
    pub(super) aim: f64,
    /// How many times regeneration states have been set aside on the way to this system.
    depth: u32,
    pub(super) effort: Effort<'s>,
}

impl<'s> Settings<'s> {
    pub fn new(aim: f64, effort: Effort<'s>) -> Self {
        Self { aim, depth: 0, effort }
    }

    pub(super) fn aiming_at(self, aim: f64) -> Self {
        Self { aim, ..self }
    }
}

#[derive(Clone, Copy)]
enum Method {
    Krylov,
    /// With regeneration at one state, if runs hardly ever leave.
    Multilevel,
    /// At a state of each group, for runs that hardly ever pass from one to another.
    Regeneration,
}

/// A method that waits for its turn, with the work that it may then do.
struct Turn {
    method: Method,
    allowance: Work,
}

fn error_of(solution: Option<&Solution>) -> f64 {
    solution.map_or(f64::INFINITY, |solution| solution.error)
}

impl Substochastic<'_> {
    /// The result is `None` if no method has a useful bound.
    pub fn solve_block(&self, gains: &[Vec<Wide>], settings: Settings) -> Result<Option<Solution>> {
        let (size, edges, effort) = (self.rates.len(), self.rates.targets.len(), settings.effort);
        let mut best = None;
        // Most systems need no more than this first attempt.
        if size > FEW_STATES && edges > FEW_RATES * size && !self.rates.is_nearly_decomposable() {
            best = self.solve_by_krylov(gains, settings.aim, Haste::GiveUpIfSlow, effort)?;
        }
        let pass = ((edges + 8 * size) * (gains.len() + 2)) as Work;
        let mut affordable = PASSES_FOR_ELIMINATION * pass;
        // Aggregation succeeds the most often by far, so it gets the most work.
        let shares = [(Method::Multilevel, 4), (Method::Krylov, 1), (Method::Regeneration, 1)];
        let mut turns =
            VecDeque::from(shares.map(|(method, share)| Turn {
                method,
                allowance: share * PASSES_OF_A_TURN * pass,
            }));
        // Haste may have cut short the search for many digits.
        let mut is_good = error_of(best.as_ref()) <= GOOD_ENOUGH.min(100.0 * settings.aim);
        loop {
            if error_of(best.as_ref()) <= settings.aim || effort.is_used_up() {
                return Ok(best);
            } else if is_good {
                turns.clear();
                affordable = CHEAP_ELIMINATION;
            } else if turns.is_empty() {
                affordable = MOST_FOR_ELIMINATION;
            }
            if let Some(plan) = Plan::new(*self, affordable.min(effort.left()), effort)?
                && let Some(exact) = plan.values(gains, effort)?
            {
                return Ok(Some(exact));
            }
            let Some(Turn { method, allowance }) = turns.pop_front() else { return Ok(best) };
            let (turn, before) = (effort.at_most(allowance), effort.left());
            let found = self.attempt(method, gains, Settings { effort: turn, ..settings })?;
            affordable += before - effort.left();
            if error_of(found.as_ref()) < error_of(best.as_ref()) {
                best = found;
            }
            // A method that has stopped by itself would do no better with more.
            if turn.is_used_up() {
                turns.push_back(Turn { method, allowance: allowance.saturating_mul(4) });
            } else {
                is_good = error_of(best.as_ref()) <= GOOD_ENOUGH;
            }
        }
    }

    fn attempt(
        &self,
        method: Method,
        gains: &[Vec<Wide>],
        settings: Settings,
    ) -> Result<Option<Solution>> {
        let Settings { aim, depth, effort } = settings;
        let kept = match method {
            Method::Krylov => return self.solve_by_krylov(gains, aim, Haste::Persist, effort),
            Method::Multilevel => match self.solve_by_levels(gains, aim, effort)? {
                ByLevels::Tried(found) => return Ok(found),
                ByLevels::Trapped(state) if depth < MOST_DEPTH => vec![state],
                ByLevels::Trapped(_) => return Ok(None),
            },
            Method::Regeneration if depth < MOST_DEPTH => self.rates.regeneration_states(effort)?,
            Method::Regeneration => return Ok(None),
        };
        // The error of the chances to arrive counts twice for each of those states.
        let aim = aim / (4 * kept.len() + 4) as f64;
        self.solve_by_regeneration(&kept, gains, Settings { aim, depth: depth + 1, effort })
    }
}
