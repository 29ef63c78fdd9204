//! The gains until a set of states is left, one strongly connected block after another.
//!
//! A state's value is its gain for the time that it lasts, and then the value of the next state:
//! `exit * value = gain + sum(rate * value of target)`.

use super::eliminate::eliminate;
use super::krylov::Iteration;
use super::{Clock, Rates, TINY};
use crate::base::Result;

/// A result that is this good is kept, even if the aim was lower.
const GOOD_ENOUGH: f64 = 2e-7;
/// The steps of elimination that are spent where iteration has failed.
const LAST_EFFORT: usize = 4_000_000_000;

#[derive(Clone, Copy)]
pub(super) struct Settings<'c> {
    /// The relative error to aim for.
    aim: f64,
    /// How many more states may be set aside, one after another, where exits are very rare.
    hubs: u32,
    clock: &'c Clock,
}

impl<'c> Settings<'c> {
    pub fn new(aim: f64, clock: &'c Clock) -> Self {
        Self { aim, hubs: 3, clock }
    }
}

/// Rates, and for each state the rate at which it leaves them all.
#[derive(Clone, Copy)]
pub(super) struct Leaky<'r> {
    pub rates: &'r Rates,
    /// It is empty if nothing leaks.
    pub leaks: &'r [f64],
}

/// The values for each list of gains, and a bound on the relative error of every one.
pub(super) struct Solution {
    pub values: Vec<Vec<f64>>,
    pub error: f64,
}

impl<'r> Leaky<'r> {
    pub fn closed(rates: &'r Rates) -> Self {
        Self { rates, leaks: &[] }
    }

    fn leak(&self, state: usize) -> f64 {
        self.leaks.get(state).copied().unwrap_or(0.0)
    }

    /// Fills in the values of some blocks, which come after those that they lead to. The values of other
    /// states are given. Returns a bound on the relative error that it has added.
    pub fn solve(
        &self,
        blocks: &[&[u32]],
        gains: &[Vec<f64>],
        values: &mut [Vec<f64>],
        settings: Settings,
    ) -> Result<f64> {
        const OUTSIDE: u32 = u32::MAX;
        // Errors add up along a path of blocks, which is seldom longer than this.
        let depth = (blocks.iter().filter(|block| block.len() > 20).count() as f64).sqrt().max(1.0);
        let settings = Settings { aim: settings.aim / depth, ..settings };
        let (mut errors, mut positions) =
            (vec![0f32; self.rates.len()], vec![OUTSIDE; self.rates.len()]);
        let (mut row, mut worst) = (Vec::new(), 0f64);
        for (number, &block) in blocks.iter().enumerate() {
            if block.len() > 20 || number % 4096 == 0 {
                settings.clock.check()?;
                settings.clock.tell(|| format!("solving part {} of {}", number + 1, blocks.len()));
            }
            let states = || block.iter().map(|&state| state as usize);
            let inherited = states()
                .flat_map(|state| self.rates.row(state))
                .fold(0f32, |most, own| most.max(errors[own.0]));
            let mut error = 0.0;
            if let [only] = *block {
                let (only, exit) =
                    (only as usize, self.rates.exit(only as usize) + self.leak(only as usize));
                for (gains, values) in gains.iter().zip(&mut *values) {
                    let income = gains[only] + self.rates.inflow(only, values);
                    values[only] = if income > 0.0 { (income / exit).max(TINY) } else { 0.0 };
                }
            } else {
                states().zip(0..).for_each(|(state, at)| positions[state] = at);
                let (mut inner, mut leaks, mut incomes) =
                    (Rates::default(), Vec::new(), vec![Vec::new(); gains.len()]);
                for state in states() {
                    let outer = self.rates.row(state).filter(|own| positions[own.0] == OUTSIDE);
                    leaks.push(outer.clone().fold(self.leak(state), |sum, own| sum + own.1));
                    for ((incomes, gains), values) in incomes.iter_mut().zip(gains).zip(&*values) {
                        incomes.push(
                            outer
                                .clone()
                                .fold(gains[state], |sum, (to, rate)| sum + rate * values[to]),
                        );
                    }
                    row.extend(
                        self.rates
                            .row(state)
                            .map(|(to, rate)| (positions[to], rate))
                            .filter(|own| own.0 != OUTSIDE),
                    );
                    inner.push_row(&mut row);
                }
                states().for_each(|state| positions[state] = OUTSIDE);
                let solution =
                    Leaky { rates: &inner, leaks: &leaks }.solve_block(&incomes, settings)?;
                for ((values, found), incomes) in
                    values.iter_mut().zip(&solution.values).zip(&incomes)
                {
                    let least = if incomes.iter().any(|&own| own > 0.0) { TINY } else { 0.0 };
                    states().zip(found).for_each(|(state, value)| values[state] = value.max(least));
                }
                error = solution.error;
            }
            // Each sum and division rounds a little too.
            let error = f64::from(inherited) + error + 8.0 * f64::EPSILON;
            states().for_each(|state| errors[state] = (error as f32).next_up());
            worst = worst.max(error);
        }
        Ok(worst)
    }

    /// Solves a strongly connected system, by the cheapest method that proves its result.
    fn solve_block(&self, gains: &[Vec<f64>], settings: Settings) -> Result<Solution> {
        let Settings { aim, hubs, clock } = settings;
        if let Some(exact) = eliminate(*self, gains, 8 * self.rates.targets.len() + 20_000, clock)?
        {
            return Ok(exact);
        }
        let iterated = Iteration::new(*self, clock).solve_all(gains, aim)?;
        if iterated.error <= aim {
            return Ok(iterated);
        }
        let effort =
            if iterated.error <= GOOD_ENOUGH { LAST_EFFORT / 100 } else { LAST_EFFORT / 20 };
        if let Some(exact) = eliminate(*self, gains, effort, clock)? {
            return Ok(exact);
        } else if iterated.error <= GOOD_ENOUGH {
            return Ok(iterated);
        }
        if hubs > 0 {
            let around =
                self.solve_around_hub(gains, Settings { aim: aim / 4.0, hubs: hubs - 1, clock })?;
            if around.error <= 4.0 * GOOD_ENOUGH {
                return Ok(around);
            }
        }
        let is_outermost = hubs == Settings::new(aim, clock).hubs;
        let exact = if is_outermost { eliminate(*self, gains, LAST_EFFORT, clock)? } else { None };
        Ok(exact.unwrap_or(iterated))
    }

    /// Where a run takes billions of steps to leave, no residual is small enough to prove anything. But
    /// the way to a busy state is short. So this solves for the gain until the run leaves or comes to that
    /// hub, and for the chance of each, and puts the three together without a subtraction.
    fn solve_around_hub(&self, gains: &[Vec<f64>], settings: Settings) -> Result<Solution> {
        let size = self.rates.len();
        let hub = self.rates.busiest(&Vec::from_iter(0..size as u32));
        let blocks = self.rates.blocks(0..size, &|state| state != hub, settings.clock)?;
        let all = [&[vec![0.0; size], self.leaks.to_vec()], gains].concat();
        let mut values = vec![vec![0.0; size]; all.len()];
        values[0][hub] = 1.0;
        let error = self.solve(&Vec::from_iter(blocks.iter()), &all, &mut values, settings)?;
        let mut own = values.split_off(2);
        let (returns, escape) = (&values[0], self.leaks[hub] + self.rates.inflow(hub, &values[1]));
        for (values, gains) in own.iter_mut().zip(gains) {
            let at_hub = (gains[hub] + self.rates.inflow(hub, values)) / escape;
            values.iter_mut().zip(returns).for_each(|(value, chance)| *value += chance * at_hub);
        }
        Ok(Solution {
            values: own,
            error: if escape < 1e-250 { f64::INFINITY } else { 3.0 * error },
        })
    }
}
