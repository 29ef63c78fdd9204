//! A system in `f64`, and the proof of how close an approximate solution of it is.
//!
//! Write the equations as `A x = gain`. The inverse of `A` has no negative entry. So if a *witness* `z` has
//! `A z > 0`, and the residual of `x` is at most `d * A z` in each state, then `x` is off by at most `d * z`.

use crate::base::Result;
use crate::fire::Wide;
use crate::measure::markov::Monitor;
use crate::measure::markov::approximate::TINY;
use crate::measure::markov::substochastic::Substochastic;

/// A system whose equations are each divided by a power of two near its state's exit. That changes no
/// solution and rounds nothing, and brings all that matters into the range of `f64`.
pub(super) struct Scaled<'s> {
    pub starts: &'s [usize],
    pub targets: &'s [u32],
    pub rates: Vec<f64>,
    pub leaks: Vec<f64>,
    pub exits: Vec<f64>,
    divisors: Vec<Wide>,
    greatest_degree: usize,
}

/// Values with twice the digits of `f64`: each is the sum of two. To round a value would leave a residual of
/// 1e-16 of its flow, which proves nothing where runs take 1e10 steps.
#[derive(Clone)]
pub(super) struct Precise {
    pub rounded: Vec<f64>,
    remainders: Vec<f64>,
}

impl Precise {
    pub fn new(rounded: Vec<f64>) -> Self {
        Self { remainders: vec![0.0; rounded.len()], rounded }
    }

    /// The remainder is what the sum has lost by rounding (Knuth's two-sum).
    pub fn add(&mut self, state: usize, amount: f64) {
        let (value, amount) = (self.rounded[state], amount + self.remainders[state]);
        let sum = value + amount;
        let added = sum - value;
        self.rounded[state] = sum;
        self.remainders[state] = (value - (sum - added)) + (amount - added);
    }
}

/// A vector `z`, and a lower bound on `A z`.
pub(super) struct Witness {
    values: Vec<f64>,
    image: Vec<f64>,
}

fn power_of_two_near(value: Wide) -> Wide {
    if value.is_zero() { value } else { Wide::exp2(value.log2() as i64) }
}

impl<'s> Scaled<'s> {
    pub fn new(system: Substochastic<'s>, monitor: &Monitor) -> Result<Self> {
        let mut scaled = Self {
            starts: &system.rates.starts,
            targets: &system.rates.targets,
            rates: Vec::with_capacity(system.rates.targets.len()),
            leaks: Vec::new(),
            exits: Vec::new(),
            divisors: Vec::new(),
            greatest_degree: system.rates.greatest_degree(),
        };
        for state in 0..system.rates.len() {
            monitor.check_now_and_then(state)?;
            let exit = system.exit(state);
            let divisor = power_of_two_near(exit);
            scaled.exits.push((exit / divisor).to_f64());
            scaled.rates.extend(system.rates.row(state).map(|(_, rate)| (rate / divisor).to_f64()));
            scaled.leaks.push((system.leak(state) / divisor).to_f64());
            scaled.divisors.push(divisor);
        }
        Ok(scaled)
    }

    /// About the work of one pass over it.
    pub fn work(&self) -> usize {
        self.targets.len() + 8 * self.exits.len()
    }

    /// The gains for this system, of which the greatest is near 1, and the unit that its values then have.
    /// The unit is 0 if nothing is gained.
    pub fn scale(&self, gains: &[Wide]) -> (Vec<f64>, Wide) {
        let divided = gains.iter().zip(&self.divisors).map(|(&gain, &divisor)| gain / divisor);
        let unit = power_of_two_near(divided.clone().fold(Wide::ZERO, Wide::max));
        if unit.is_zero() {
            return (Vec::new(), unit);
        }
        (divided.map(|gain| (gain / unit).to_f64()).collect(), unit)
    }

    #[inline(always)]
    pub fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let edges = self.starts[state]..self.starts[state + 1];
        let targets = self.targets[edges.clone()].iter();
        targets.zip(&self.rates[edges]).map(|(&to, &rate)| (to as usize, rate))
    }

    /// One entry of `A x`, and a bound on its rounding error. Differences of neighbours are small where
    /// the values are large, so this rounds far less than `exit * value - inflow` would.
    #[inline(always)]
    fn apply_carefully(&self, state: usize, values: &Precise) -> (f64, f64) {
        let Precise { rounded, remainders } = values;
        let mut sum = self.leaks[state] * rounded[state];
        let (mut size, mut steps) = (sum.abs(), 6.0);
        for (to, rate) in self.row(state) {
            let (coarse, fine) = (rounded[state] - rounded[to], remainders[state] - remainders[to]);
            sum += rate * (coarse + fine);
            size += rate * (coarse.abs() + fine.abs());
            steps += 1.0;
        }
        (sum, size * steps * f64::EPSILON / 2.0)
    }

    /// `gain - A x`, with 0 wherever that may be nothing but rounding.
    pub fn residuals(&self, values: &Precise, gains: &[f64]) -> Vec<f64> {
        let residual = |(state, gain): (usize, &f64)| {
            let (sum, rounding) = self.apply_carefully(state, values);
            if (gain - sum).abs() <= rounding { 0.0 } else { gain - sum }
        };
        gains.iter().enumerate().map(residual).collect()
    }

    /// What an entry of `A x - gain` may lack because a rate, a gain or a product has underflowed.
    fn underflow(&self, values: &Precise) -> f64 {
        let greatest = values.rounded.iter().copied().fold(1.0, f64::max);
        (self.greatest_degree + 2) as f64 * f64::MIN_POSITIVE * greatest
    }

    pub fn witness(&self, values: &Precise) -> Witness {
        let underflow = self.underflow(values);
        let image = (0..self.exits.len()).map(|state| self.apply_carefully(state, values));
        let image = image.map(|(sum, rounding)| sum - rounding - underflow).collect();
        Witness { image, values: values.rounded.clone() }
    }

    /// A bound on the size of each entry of `gain - A x`.
    pub fn misses(&self, values: &Precise, gains: &[f64]) -> Vec<f64> {
        let underflow = self.underflow(values);
        let miss = |(state, gain): (usize, &f64)| {
            let (sum, rounding) = self.apply_carefully(state, values);
            (gain - sum).abs() + rounding + underflow
        };
        gains.iter().enumerate().map(miss).collect()
    }

    /// A number `e` such that the true solution is within `e * (x + TINY)` of each value `x`. It is infinite
    /// if the witness is none.
    pub fn error(&self, values: &Precise, gains: &[f64], witness: &Witness) -> f64 {
        let (mut residual, mut reach) = (0f64, 0f64);
        for (state, miss) in self.misses(values, gains).into_iter().enumerate() {
            if !(witness.image[state] > 0.0 && miss.is_finite()) {
                return f64::INFINITY;
            }
            residual = residual.max(miss / witness.image[state]);
            reach = reach.max(witness.values[state] / (values.rounded[state] + TINY));
        }
        residual * reach
    }
}
