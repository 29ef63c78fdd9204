//! From measures to equations, and from their solutions to values.

use super::markov::{Approximate, Transient};
use super::{Chain, Measure, Quantity};
use crate::base::{Error, Result, Stop};

/// The relative error that a value may have.
const PROMISE: f64 = 1e-6;
/// The solvers aim lower, since errors add up on the way.
const AIM: f64 = 1e-7;
/// The aim for the two sides of a difference, which may nearly cancel.
const AIM_FOR_SIDES: f64 = 1e-13;

impl Chain {
    /// The value of a measure, by its position. It is within a relative 10⁻⁶, or else the error is
    /// [`Stop::Accuracy`]. A difference whose sides agree to ten digits counts as zero.
    pub fn value(&self, measure: usize) -> Result<f64> {
        let (own, readings) = self.measure(measure)?;
        if let Some(time) = own.horizon() {
            return Ok(self.curve(measure, &[time])?[0].ok_or(Stop::Accuracy)?);
        }
        let (rates, clock) = (&self.rates, &self.clock);
        let value = match own.quantity {
            Quantity::Time(_) => certain(rates.time_until(&is_met(readings), AIM, clock)?),
            Quantity::Chance(..) => certain(rates.chance_of(&is_met(readings), AIM, clock)?),
            Quantity::Mean(..) => {
                let (sides, aim) = sides(readings);
                difference(&rates.long_run_means(&sides, aim, clock)?)
            }
        };
        Ok(value.ok_or(Stop::Accuracy)?)
    }

    /// The values of a mean at some times, or of a chance within them. Its own time is ignored. A value
    /// is `None` if it could not be had to that accuracy.
    pub fn curve(&self, measure: usize, times: &[f64]) -> Result<Vec<Option<f64>>> {
        let (own, readings) = self.measure(measure)?;
        own.require_curve()?;
        if let Some(time) = times.iter().find(|time| !(time.is_finite() && **time >= 0.0)) {
            return Err(Error::Unsupported(format!(
                "a time must be finite and not negative, and one is {time}"
            )));
        }
        let before_goal = own.goal().map(|_| self.rates.until(&is_met(readings)));
        let (rates, readings) =
            before_goal.as_ref().map_or((&self.rates, readings), |own| (&own.0, &own.1));
        let (transient, (sides, aim)) = (Transient::new(rates), sides(readings));
        let curves = sides.iter().map(|side| transient.means(side, times, aim, &self.clock));
        let curves = curves.collect::<Result<Vec<_>>>()?;
        Ok((0..times.len())
            .map(|at| difference(&Vec::from_iter(curves.iter().map(|own| own[at]))))
            .collect())
    }

    fn measure(&self, position: usize) -> Result<&(Measure, Vec<f64>)> {
        let missing = || Error::Unsupported(format!("the chain has no measure {position}"));
        self.measures.get(position).ok_or_else(missing)
    }
}

fn is_met(readings: &[f64]) -> Vec<bool> {
    readings.iter().map(|&own| own != 0.0).collect()
}

/// The solvers never subtract, which is why they are accurate. So they get what a reward gains, and if it
/// is ever negative, what it loses.
fn sides(readings: &[f64]) -> (Vec<Vec<f64>>, f64) {
    let [gains, losses] =
        [1.0, -1.0].map(|sign| Vec::from_iter(readings.iter().map(|own| (sign * own).max(0.0))));
    match [&gains, &losses].map(|side| side.iter().any(|&own| own > 0.0)) {
        [_, false] => (vec![gains], AIM),
        [has_gains, true] => (vec![gains, losses], if has_gains { AIM_FOR_SIDES } else { AIM }),
    }
}

fn difference(sides: &[Approximate]) -> Option<f64> {
    let &[gain, loss] = sides else { return certain(sides[0]) };
    let (value, size) = (gain.value - loss.value, gain.value + loss.value);
    let error = gain.value * gain.error + loss.value * loss.error;
    if value.abs() + error <= 1e-10 * size {
        return Some(0.0);
    }
    certain(Approximate { value, error: error / value.abs() })
}

fn certain(Approximate { value, error }: Approximate) -> Option<f64> {
    // Near the least `f64`, the solvers' bounds no longer hold.
    let is_tiny = value != 0.0 && value.abs() < 1e-250;
    (error <= PROMISE && !is_tiny && !value.is_nan()).then_some(value)
}
