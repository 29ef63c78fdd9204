//! The gains until a set of states is left, one strongly connected block after another.
//!
//! A state's value is its gain for the time that it lasts, and then the value of the next state:
//! `exit * value = gain + sum(rate * value of target)`.

use super::eliminate::eliminate;
use super::krylov::Iteration;
use super::leaky::{Leaky, Solution};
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
    /// How many times hubs have been set aside on the way to this system.
    depth: u32,
    pub clock: &'c Clock,
}

impl<'c> Settings<'c> {
    pub fn new(aim: f64, clock: &'c Clock) -> Self {
        Self { aim, depth: 0, clock }
    }
}

impl Leaky<'_> {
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
        let Settings { aim, depth, clock } = settings;
        if let Some(exact) = eliminate(*self, gains, 8 * self.rates.targets.len() + 20_000, clock)?
        {
            return Ok(exact);
        }
        let iterated = Iteration::new(*self, clock).solve_all(gains, aim)?;
        let is_good = iterated.error <= GOOD_ENOUGH;
        if iterated.error <= aim || is_good && depth > 0 {
            return Ok(iterated);
        } else if let Some(exact) = eliminate(*self, gains, LAST_EFFORT / 100, clock)? {
            return Ok(exact);
        } else if is_good || depth == 2 {
            return Ok(iterated);
        }
        let around =
            self.solve_around_hubs(gains, Settings { aim: aim / 100.0, depth: depth + 1, clock })?;
        if around.error <= 4.0 * GOOD_ENOUGH || depth > 0 {
            return Ok(around);
        }
        Ok(eliminate(*self, gains, LAST_EFFORT, clock)?.unwrap_or(iterated))
    }

    /// Where a run takes billions of steps to leave, no residual is small enough to prove anything. But the
    /// way to the nearest busy state is short. So this solves for the gain until a run leaves or comes to
    /// such a hub, and for the chance of each ending. What remains is a small system of the hubs alone.
    fn solve_around_hubs(&self, gains: &[Vec<f64>], settings: Settings) -> Result<Solution> {
        let (size, hubs) = (self.rates.len(), self.rates.hubs());
        let blocks = self.rates.blocks(0..size, &|state| !hubs.contains(&state), settings.clock)?;
        let all = [&vec![vec![0.0; size]; hubs.len()][..], &[self.leaks.to_vec()], gains].concat();
        let mut values = vec![vec![0.0; size]; all.len()];
        hubs.iter().zip(&mut values).for_each(|(&hub, arrivals)| arrivals[hub] = 1.0);
        let error = self.solve(&Vec::from_iter(blocks.iter()), &all, &mut values, settings)?;

        let at_hubs = |at: usize| {
            Vec::from_iter(
                hubs.iter().map(|&hub| all[at][hub] + self.rates.inflow(hub, &values[at])),
            )
        };
        let (columns, mut between) =
            (Vec::from_iter((0..all.len()).map(at_hubs)), Rates::default());
        for from in 0..hubs.len() {
            let row = (0u32..).zip(columns[..hubs.len()].iter().map(|column| column[from]));
            between.push_row(
                &mut row.filter(|&(to, rate)| to as usize != from && rate > 0.0).collect(),
            );
        }
        let small = Leaky { rates: &between, leaks: &columns[hubs.len()] };
        let solved = eliminate(small, &columns[hubs.len() + 1..], usize::MAX, settings.clock)?;
        let mut own = values.split_off(hubs.len() + 1);
        for (own, at_hubs) in own.iter_mut().zip(solved.iter().flat_map(|solved| &solved.values)) {
            for (arrivals, at_hub) in values.iter().zip(at_hubs) {
                own.iter_mut().zip(arrivals).for_each(|(value, chance)| *value += chance * at_hub);
            }
        }
        // Each hub's value is a ratio of sums of products, with one rate for each hub in a product.
        let error = solved
            .map_or(f64::INFINITY, |solved| solved.error + (2 * hubs.len() + 1) as f64 * error);
        Ok(Solution { values: own, error })
    }
}
