//! What the solvers are given, and what they return.

use super::Rates;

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

    pub fn leak(&self, state: usize) -> f64 {
        self.leaks.get(state).copied().unwrap_or(0.0)
    }
}
