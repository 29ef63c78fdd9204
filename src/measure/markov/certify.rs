//! Proves how close an approximate solution is.
//!
//! Write the equations as `A x = gain`. The inverse of `A` has no negative entry. So if a *witness* `z` has
//! `A z > 0`, and the residual of `x` is at most `d * A z` in each state, then `x` is off by at most `d * z`.

use super::TINY;
use super::leaky::Leaky;

/// A vector `z`, and a lower bound on `A z`.
pub(super) struct Witness {
    pub values: Vec<f64>,
    pub image: Vec<f64>,
}

impl Leaky<'_> {
    /// One entry of `A x`, and a bound on its rounding error. Differences of neighbours are small where
    /// the values are large, so this rounds far less than `exit * value - inflow` would.
    #[inline(always)]
    pub fn apply_carefully(&self, state: usize, values: &[f64]) -> (f64, f64) {
        let own = values[state];
        let start = (self.leaks[state] * own, self.leaks[state] * own.abs(), 4.0);
        let (sum, size, steps) =
            self.rates.row(state).fold(start, |(sum, size, steps), (to, rate)| {
                let term = rate * (own - values[to]);
                (sum + term, size + term.abs(), steps + 1.0)
            });
        (sum, size * steps * f64::EPSILON / 2.0)
    }

    pub fn witness(&self, values: Vec<f64>) -> Witness {
        let image = (0..values.len()).map(|state| self.apply_carefully(state, &values));
        Witness { image: image.map(|(sum, rounding)| sum - rounding).collect(), values }
    }

    /// A bound on the relative error of each value. It is infinite if the witness is none.
    pub fn error(&self, values: &[f64], gains: &[f64], witness: &Witness) -> f64 {
        let (mut residual, mut reach) = (0f64, 0f64);
        for (state, (&value, gain)) in values.iter().zip(gains).enumerate() {
            let (sum, rounding) = self.apply_carefully(state, values);
            if !(witness.image[state] > 0.0 && sum.is_finite()) {
                return f64::INFINITY;
            }
            residual = residual.max(((gain - sum).abs() + rounding) / witness.image[state]);
            reach = reach.max(witness.values[state] / (value + TINY));
        }
        if residual * reach < 0.5 {
            residual * reach / (1.0 - residual * reach)
        } else {
            f64::INFINITY
        }
    }
}
