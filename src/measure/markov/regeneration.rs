//! Regeneration states, which runs come back to often: how seeded random walks find them, and how they split a system.

use fastrand::Rng;

use super::Rates;
use super::direct::Plan;
use super::equations::Block;
use super::methods::Settings;
use super::monitor::Effort;
use super::substochastic::{Column, Solution, Substochastic, Values};
use crate::base::{Result, Work};
use crate::fire::Wide;

const MOST_REGENERATION_STATES: usize = 40;
const STARTS: usize = 200;

impl Rates {
    /// The state that a walk from `start` visits most often. It is `None` if the walk comes to one of the
    /// states in `ends`.
    fn busiest_from(
        &self,
        start: usize,
        steps: usize,
        ends: &[usize],
        effort: Effort,
    ) -> Result<Option<usize>> {
        let (mut state, mut visited, mut random) =
            (start, Vec::new(), Rng::with_seed(start as u64));
        for step in 0..steps {
            if ends.contains(&state) {
                return Ok(None);
            } else if step % 1024 == 1023 {
                effort.spend(1024 * 8 * self.degree(state))?;
            }
            let (drawn, mut passed) = (Wide::from(random.f64()) * self.exit(state), Wide::ZERO);
            for (to, rate) in self.row(state) {
                passed += rate;
                if passed >= drawn {
                    state = to;
                    break;
                }
            }
            visited.push(state);
        }
        // The first half may only be the way from an unlikely start.
        let late = &mut visited[steps / 2..];
        late.sort_unstable();
        Ok(late.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).map(|same| same[0]))
    }

    /// A busy state of a set that no run leaves. The walk starts `share` of the way through the members.
    pub(super) fn busiest(&self, members: &[u32], share: f64, effort: Effort) -> Result<usize> {
        let start = members[((members.len() - 1) as f64 * share) as usize] as usize;
        let steps = 20 * (members.len() - 1).min(1000) + members.len() / 4;
        Ok(self.busiest_from(start, steps, &[], effort)?.unwrap_or(start))
    }

    /// A busy state in each group of states that runs stay in for long.
    pub(super) fn regeneration_states(&self, effort: Effort) -> Result<Vec<usize>> {
        let (mut chosen, mut random) = (Vec::new(), Rng::with_seed(0));
        for _ in 0..STARTS {
            let (start, steps) = (random.usize(..self.len()), 50_000 + self.len());
            chosen.extend(self.busiest_from(start, steps, &chosen, effort)?);
            if chosen.len() == MOST_REGENERATION_STATES || effort.is_used_up() {
                break;
            }
        }
        Ok(chosen)
    }
}

impl Substochastic<'_> {
    /// Where a run takes billions of steps to leave, no residual is small enough to prove anything. But the
    /// way to the nearest busy state is short. So this solves for the gain until a run leaves or comes to
    /// such a regeneration state, and for the chance of each ending. What remains is a small system of
    /// those states alone (the stochastic complement of Meyer, SIAM Review, 1989).
    pub fn solve_by_regeneration(
        &self,
        kept: &[usize],
        gains: &[Vec<Wide>],
        settings: Settings,
    ) -> Result<Option<Solution>> {
        let (size, effort) = (self.rates.len(), settings.effort);
        let blocks = self.rates.blocks(0..size, &|state| !kept.contains(&state), effort.monitor)?;
        let mut columns = Vec::new();
        for &state in kept {
            let mut arrives = vec![Wide::ZERO; size];
            arrives[state] = Wide::ONE;
            columns.push(Column::of_final_values(Values::exactly(arrives)));
        }
        columns.push(Column::of_gains(self.leaks));
        columns.extend(gains.iter().map(|gains| Column::of_gains(gains)));
        let error = self.solve(&Vec::from_iter(blocks.iter()), &mut columns, settings)?;

        let (small, entry_error) = self.stochastic_complement(kept, &columns, error);
        if entry_error.is_infinite() {
            return Ok(None);
        }
        let Some(plan) = Plan::new(small.system(), Work::MAX, effort)? else { return Ok(None) };
        let Some(solved) = plan.values(&small.gains, effort)? else { return Ok(None) };
        let until_arrival = columns.split_off(kept.len() + 1);
        let mut values = Vec::from_iter(until_arrival.into_iter().map(|column| column.values));
        for (values, at_kept) in values.iter_mut().zip(&solved.values) {
            for (arrivals, &later) in columns.iter().zip(&at_kept.of_states) {
                let chances = &arrivals.values;
                for (value, &chance) in values.of_states.iter_mut().zip(&chances.of_states) {
                    *value += chance * later;
                }
                values.absolute_error += chances.absolute_error * later;
            }
        }
        // Each kept state's value is a ratio of sums of products, with one entry for each such state in a
        // product (by the matrix-tree theorem).
        let error = solved.error + (2 * kept.len() + 1) as f64 * entry_error;
        Ok(Some(Solution { values, error }))
    }

    /// The system of the kept states, and the relative error of its entries. The columns are the chances to
    /// arrive at each of them, the chance to leave, and then the gains.
    fn stochastic_complement(
        &self,
        kept: &[usize],
        columns: &[Column],
        error: f64,
    ) -> (Block, f64) {
        let mut worst = error;
        let mut entry = |column: &Column, from: usize| {
            let income = column.income(self.rates, from, error);
            worst = worst.max(income.whole_relative_error());
            income.value
        };
        let gains = vec![Vec::new(); columns.len() - kept.len() - 1];
        let mut block = Block { rates: Rates::default(), leaks: Vec::new(), gains };
        let mut row = Vec::new();
        for (at, &from) in kept.iter().enumerate() {
            for to in (0..kept.len()).filter(|&to| to != at) {
                row.push((to as u32, entry(&columns[to], from)));
            }
            row.retain(|(_, rate)| !rate.is_zero());
            block.rates.push_row(&mut row);
            block.leaks.push(entry(&columns[kept.len()], from));
            for (gains, column) in block.gains.iter_mut().zip(&columns[kept.len() + 1..]) {
                gains.push(entry(column, from));
            }
        }
        (block, worst)
    }
}
