//! The direct solver: states are removed one by one, and the rates through them are passed on.
//!
//! A state's exit is always summed from its rates, and never found by a subtraction (Grassmann, Taksar and
//! Heyman, Operations Research, 1985). So stiffness costs no accuracy.
//!
//! `eliminate.rs` first removes the states whose removal adds no rates, which are all those of a line or a tree.
//! The others are the *core*. `dissection.rs` puts those in order, which tells the cost before it is paid, and
//! `fronts.rs` removes them in dense matrices.

mod dissection;
mod eliminate;
mod fronts;
mod unknowns;

use self::dissection::Dissection;
pub(super) use self::eliminate::Elimination;
use self::fronts::Factors;
pub(super) use self::unknowns::Unknowns;
use super::Rates;
use super::monitor::Effort;
use super::number::Number;
use super::substochastic::{Solution, Substochastic, Values};
use crate::base::{Result, Work};
use crate::fire::Wide;

/// A system of at most so many states has no core.
const FEW_STATES: usize = 16;

/// The order in which to remove the states of a system that every run leaves.
pub(super) struct Plan {
    sparse: Elimination,
    /// The states of the core. The other fields number them by their positions here.
    core: Vec<usize>,
    rates: Rates,
    leaks: Vec<Wide>,
    dissection: Dissection,
    /// Whether wide numbers are affordable, should `f64` prove too narrow.
    may_widen: bool,
}

impl Plan {
    /// It is `None` if to carry it out would take more than `most` work.
    pub fn new(system: Substochastic, most: Work, effort: Effort) -> Result<Option<Self>> {
        let (size, edges) = (system.rates.len(), system.rates.targets.len());
        let mut sparse = Elimination::new(system, effort.monitor)?;
        let most_growth = if size <= FEW_STATES { i64::MAX } else { 0 };
        // Such a removal is still dear next to a state with a very long row, so it gets only part of the work.
        let steps = usize::try_from(most / 8).unwrap_or(usize::MAX);
        sparse.remove(|_| true, most_growth, steps, effort.monitor)?;
        effort.spend(100 * edges)?;
        let core = sparse.states_left();
        let (rates, leaks) = sparse.system_of(&core, effort.monitor)?;
        let Some(dissection) = Dissection::new(&rates, most, effort)? else { return Ok(None) };
        let may_widen = dissection.work <= most / Wide::SLOWNESS;
        Ok(Some(Self { sparse, core, rates, leaks, dissection, may_widen }))
    }

    pub fn values(&self, gains: &[Vec<Wide>], effort: Effort) -> Result<Option<Solution>> {
        let Some(values) = self.solve(Unknowns::Values, gains, effort)? else { return Ok(None) };
        let error = 4.0 * self.sparse.len() as f64 * f64::EPSILON;
        Ok(Some(Solution { values: values.into_iter().map(Values::exactly).collect(), error }))
    }

    /// The solution for each right-hand side. It is `None` if that needs wide numbers, and those cost too much.
    pub fn solve(
        &self,
        unknowns: Unknowns,
        columns: &[Vec<Wide>],
        effort: Effort,
    ) -> Result<Option<Vec<Vec<Wide>>>> {
        match self.solve_in::<f64>(unknowns, columns, effort)? {
            None if self.may_widen => self.solve_in::<Wide>(unknowns, columns, effort),
            solved => Ok(solved),
        }
    }

    /// It is `None` if too much underflows in these numbers.
    fn solve_in<N: Number>(
        &self,
        unknowns: Unknowns,
        columns: &[Vec<Wide>],
        effort: Effort,
    ) -> Result<Option<Vec<Vec<Wide>>>> {
        let core = Substochastic { rates: &self.rates, leaks: &self.leaks };
        let Some(factors) = Factors::<N>::new(core, &self.dissection.separators, effort)? else {
            return Ok(None);
        };
        let mut columns = columns.to_vec();
        for column in &mut columns {
            effort.monitor.check()?;
            self.sparse.pass_on(unknowns, column);
            let mut in_core = Vec::from_iter(self.core.iter().map(|&state| column[state]));
            factors.solve(unknowns, &mut in_core, effort)?;
            if !factors.is_accurate(unknowns, &in_core) {
                return Ok(None);
            }
            self.core.iter().zip(in_core).for_each(|(&state, found)| column[state] = found);
            self.sparse.substitute_back(unknowns, column);
        }
        Ok(Some(columns))
    }
}
