//! Means at times that lie billions of steps ahead, for small chains: the matrix of a short time is squared
//! until it is that of the whole time. This is the scaling and squaring method for the matrix exponential.

use super::number::Number;
use super::{Approximate, Monitor, NEGLIGIBLE, Rates};
use crate::base::Stop;
use crate::fire::Wide;

/// The terms of the exponential series for the short time.
const TERMS: u32 = 24;

/// A matrix of chances, row by row.
pub(super) struct Dense<C>(Vec<Vec<C>>);

impl<C: Number> Dense<C> {
    fn zeros(size: usize) -> Self {
        Self(vec![vec![C::from(0.0); size]; size])
    }

    /// The chances of one step, at so many steps in a unit of time.
    pub fn of(rates: &Rates, step_rate: Wide) -> Self {
        let mut matrix = Self::zeros(rates.len());
        for (state, row) in matrix.0.iter_mut().enumerate() {
            rates.row(state).for_each(|(to, rate)| row[to] = C::near(rate / step_rate));
            row[state] = C::from(1.0 - (rates.exit(state) / step_rate).to_f64());
        }
        matrix
    }

    /// The matrix product, without the entries of `self` that are at most `floor`.
    fn times(&self, other: &Self, floor: C, monitor: &Monitor) -> Result<Self, Stop> {
        let mut product = Self::zeros(self.0.len());
        for (sums, row) in product.0.iter_mut().zip(&self.0) {
            monitor.check()?;
            for (&factor, theirs) in row.iter().zip(&other.0) {
                if factor > floor {
                    sums.iter_mut().zip(theirs).for_each(|(sum, &entry)| *sum += factor * entry);
                }
            }
        }
        Ok(product)
    }

    /// Makes each row add up to 1. Otherwise each squaring would double the rounding errors.
    fn normalised(mut self) -> Self {
        for row in &mut self.0 {
            let total: C = row.iter().copied().sum();
            row.iter_mut().for_each(|entry| *entry = *entry / total);
        }
        self
    }

    /// The mean of each reward after a Poisson number of steps, whose mean is `steps`.
    pub fn means(
        &self,
        initial: &[(u32, Wide)],
        rewards: &[Vec<Wide>],
        steps: Wide,
        monitor: &Monitor,
    ) -> Result<Vec<Approximate>, Stop> {
        let size = self.0.len() as f64;
        // There are more slices than steps and than states, so hardly any run needs many steps in one.
        let squarings = steps.max(size.into()).log2().ceil() as i64 + 1;
        let slice = C::near(steps / Wide::exp2(squarings));
        // A product loses at most the floor for each pair of entries, and each squaring doubles the loss.
        let growth = Wide::exp2(squarings) * Wide::from(4.0 * f64::from(TERMS) * size * size);
        let greatest = rewards.iter().flatten().copied().fold(Wide::ONE, Wide::max);
        let floor = C::floor(Wide::from(NEGLIGIBLE * 1e-20) / growth / greatest);

        let mut matrix = Self::zeros(self.0.len());
        for term in (1..=TERMS).rev() {
            matrix = self.times(&matrix, floor, monitor)?;
            let factor = slice / C::from(f64::from(term));
            for (state, row) in matrix.0.iter_mut().enumerate() {
                row.iter_mut().for_each(|entry| *entry = *entry * factor);
                row[state] += C::from(1.0);
            }
        }
        matrix = matrix.normalised();
        for done in 0..squarings {
            monitor.tell(format!("squaring {done} of {squarings}"));
            matrix = matrix.times(&matrix, floor, monitor)?.normalised();
        }
        let mean = |reward: &Vec<Wide>| {
            let from = |&(state, share): &(u32, Wide)| {
                let terms = matrix.0[state as usize].iter().zip(reward);
                share * terms.map(|(&chance, &reward)| chance.into() * reward).sum()
            };
            let value: Wide = initial.iter().map(from).sum();
            let greatest = reward.iter().copied().fold(Wide::ZERO, Wide::max);
            // A chance that decays to 2⁻ⁿ has its relative error doubled until it is n times as great.
            let halvings = if value.is_zero() { 0.0 } else { (greatest / value).log2() };
            let roundings = (squarings + 8) as f64 + halvings;
            let absolute = floor.into() * growth * greatest;
            Approximate { value, relative: roundings * size * f64::EPSILON, absolute }
        };
        Ok(rewards.iter().map(mean).collect())
    }
}
