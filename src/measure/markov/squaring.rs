//! Means at times that lie billions of steps ahead, for small chains: the matrix of a short time is squared
//! until it is that of the whole time.

use super::{Approximate, Clock, Rates};
use crate::base::Result;

/// A matrix of chances, row by row.
#[derive(Clone)]
pub(super) struct Dense(Vec<Vec<f64>>);

impl Dense {
    /// The chances of one step, at so many steps in a unit of time.
    pub fn of(rates: &Rates, pace: f64) -> Self {
        let row = |state: usize| {
            let mut row = vec![0.0; rates.len()];
            rates.row(state).for_each(|(to, rate)| row[to] = rate / pace);
            row[state] = 1.0 - row.iter().sum::<f64>();
            row
        };
        Self((0..rates.len()).map(row).collect())
    }

    fn times(&self, other: &Self, clock: &Clock) -> Result<Self> {
        let mut product = vec![vec![0.0; self.0.len()]; self.0.len()];
        for (sums, row) in product.iter_mut().zip(&self.0) {
            clock.check()?;
            for (&factor, theirs) in row.iter().zip(&other.0).filter(|own| *own.0 > 1e-300) {
                sums.iter_mut().zip(theirs).for_each(|(sum, own)| *sum += factor * own);
            }
        }
        Ok(Self(product))
    }

    /// Makes each row add up to 1. Otherwise each squaring would double the rounding errors.
    fn normalised(mut self) -> Self {
        for row in &mut self.0 {
            let total: f64 = row.iter().sum();
            row.iter_mut().for_each(|own| *own /= total);
        }
        self
    }

    /// The mean of a reward after a Poisson number of steps from state 0, whose mean is `steps`.
    pub fn mean(&self, reward: &[f64], steps: f64, clock: &Clock) -> Result<Approximate> {
        const TERMS: u32 = 24;
        if !steps.is_finite() {
            return Ok(Approximate { value: 0.0, error: f64::INFINITY });
        }
        // There are more slices than steps and than states, so hardly any run needs many steps in one.
        let squarings = steps.max(self.0.len() as f64).log2().ceil() as i32 + 1;
        let (slice, mut matrix) =
            (steps * 0.5f64.powi(squarings), Self(vec![vec![0.0; self.0.len()]; self.0.len()]));
        for term in (1..=TERMS).rev() {
            matrix = self.times(&matrix, clock)?;
            for (state, row) in matrix.0.iter_mut().enumerate() {
                row.iter_mut().for_each(|own| *own *= slice / f64::from(term));
                row[state] += 1.0;
            }
        }
        matrix = matrix.normalised();
        for done in 0..squarings {
            clock.tell(|| format!("squaring {done} of {squarings}"));
            matrix = matrix.times(&matrix, clock)?.normalised();
        }
        let value =
            matrix.0[0].iter().zip(reward).fold(0.0, |sum, (chance, reward)| sum + chance * reward);
        Ok(Approximate {
            value,
            error: f64::from(squarings + 8) * self.0.len() as f64 * f64::EPSILON,
        })
    }
}
