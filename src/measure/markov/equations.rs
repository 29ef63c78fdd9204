//! The gains until a set of states is left, one strongly connected block after another.
//!
//! A state's value is its gain for the time that it lasts, and then the value of the next state:
//! `exit * value = gain + sum(rate * value of target)`. So a value is a gain plus an average of later
//! values, and neither a relative nor an absolute error grows on its way to earlier states.

use super::approximate::rounding_of_sum;
use super::methods::Settings;
use super::substochastic::{Column, Substochastic};
use super::{Monitor, Rates};
use crate::base::Result;
use crate::fire::Wide;

/// The position of a state that is not in the block at hand.
pub(super) const OUTSIDE: u32 = u32::MAX;

/// A block as a system of its own. The values of the states that it leads to have become gains.
pub(super) struct Block {
    pub rates: Rates,
    pub leaks: Vec<Wide>,
    pub gains: Vec<Vec<Wide>>,
}

impl Block {
    pub fn system(&self) -> Substochastic<'_> {
        Substochastic { rates: &self.rates, leaks: &self.leaks }
    }
}

impl Substochastic<'_> {
    /// Fills in the values of some blocks, which come after those that they lead to. The values of other
    /// states are given. Returns a bound on the relative error that it has added, which is infinite if
    /// some block has resisted.
    pub fn solve(
        &self,
        blocks: &[&[u32]],
        columns: &mut [Column],
        settings: Settings,
    ) -> Result<f64> {
        // Errors add up along a path of blocks, which is seldom longer than this.
        let depth = (blocks.iter().filter(|block| block.len() > 20).count() as f64).sqrt().max(1.0);
        let settings = settings.aiming_at(settings.aim / depth);
        let mut errors = vec![0f64; self.rates.len()];
        let mut positions = vec![OUTSIDE; self.rates.len()];
        let (mut worst, monitor) = (0f64, settings.effort.monitor);
        for (number, &members) in blocks.iter().enumerate() {
            if members.len() > 20 || number % 4096 == 4095 {
                monitor.check()?;
                monitor.tell(format!("solving part {} of {}", number + 1, blocks.len()));
            }
            let states = || members.iter().map(|&state| state as usize);
            let targets = states().flat_map(|state| self.rates.row(state));
            let degree = states().map(|state| self.rates.degree(state)).max().unwrap_or(0);
            let mut error = targets.map(|(to, _)| errors[to]).fold(0.0, f64::max);
            error += rounding_of_sum(degree);
            if let [only] = *members {
                self.solve_state(only as usize, columns);
            } else {
                let block = self.cut_out(members, columns, &mut positions, monitor)?;
                let Some(solution) = block.system().solve_block(&block.gains, settings)? else {
                    return Ok(f64::INFINITY);
                };
                for (Column { values, .. }, found) in columns.iter_mut().zip(solution.values) {
                    states().zip(found.of_states).for_each(|(at, x)| values.of_states[at] = x);
                    values.absolute_error += found.absolute_error;
                }
                error += solution.error;
            }
            states().for_each(|state| errors[state] = error);
            worst = worst.max(error);
        }
        Ok(worst)
    }

    /// Solves a block of one state, whose targets all have their values.
    fn solve_state(&self, state: usize, columns: &mut [Column]) {
        let exit = self.exit(state);
        for column in columns {
            let values = &column.values.of_states;
            let inflow: Wide = self.rates.row(state).map(|(to, rate)| rate * values[to]).sum();
            column.values.of_states[state] = (column.gain(state) + inflow) / exit;
        }
    }

    /// Makes a system of its own of a block. `positions` is all [`OUTSIDE`], before and after.
    pub fn cut_out(
        &self,
        members: &[u32],
        columns: &[Column],
        positions: &mut [u32],
        monitor: &Monitor,
    ) -> Result<Block> {
        members.iter().zip(0..).for_each(|(&state, at)| positions[state as usize] = at);
        let gains = vec![Vec::with_capacity(members.len()); columns.len()];
        let mut block = Block { rates: Rates::default(), leaks: Vec::new(), gains };
        let mut row = Vec::new();
        for (at, &state) in members.iter().enumerate() {
            monitor.check_now_and_then(at)?;
            block.leaks.push(self.leak(state as usize));
            for (gains, column) in block.gains.iter_mut().zip(columns) {
                gains.push(column.gain(state as usize));
            }
            for (to, rate) in self.rates.row(state as usize) {
                if positions[to] != OUTSIDE {
                    row.push((positions[to], rate));
                    continue;
                }
                block.leaks[at] += rate;
                for (gains, column) in block.gains.iter_mut().zip(columns) {
                    gains[at] += rate * column.values.of_states[to];
                }
            }
            block.rates.push_row(&mut row);
        }
        members.iter().for_each(|&state| positions[state as usize] = OUTSIDE);
        Ok(block)
    }
}
