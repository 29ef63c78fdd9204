//! From measures to equations, and from their solutions to values.

use super::expression::Interval;
use super::markov::{Approximate, Effort, NEGLIGIBLE, Settings, Transient};
use super::reading::{READING_ERROR, Reading, Readings};
use super::{Chain, Measure, Quantity};
use crate::base::{Error, Meter, Result, Stop};
use crate::fire::Wide;

/// The relative error that a value may have.
const PROMISE: f64 = 1e-6;
/// The solvers aim lower, since errors add up on the way.
const AIM: f64 = 1e-7;
/// The aim for the two sides of a difference, which may nearly cancel.
const AIM_FOR_SIDES: f64 = 1e-13;
/// A difference that cannot be told from 0 counts as 0 if it is at most this share of its sides, and less
/// than [`PROMISE`] besides. Otherwise huge sides could hide a term of an ordinary size.
const SHARE_OF_SIDES: f64 = 1e-9;

/// What is known of a measure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Value {
    /// It is within a relative 10⁻⁶ of this number, which may be 0 or infinite.
    Near(f64),
    /// It is shown as 0, and its magnitude is below this power of ten.
    Below(f64),
    Unknown,
}

impl Value {
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Near(value) => Some(value),
            Self::Below(_) => Some(0.0),
            Self::Unknown => None,
        }
    }

    pub fn bound(self) -> Option<f64> {
        if let Self::Below(bound) = self { Some(bound) } else { None }
    }
}

/// The values of one measure, and the limit that left some of them unknown, if one did.
pub(crate) struct Curve {
    pub values: Vec<Value>,
    pub limit: Option<Stop>,
}

impl Chain {
    /// The value of a measure, by its position. It is within a relative 10⁻⁶, or else the error is
    /// [`Stop::Accuracy`]. Two kinds of value are given as 0: one that is below 10⁻²⁵⁰, and a difference
    /// below 10⁻⁶ that cannot be told from 0, and whose sides agree to nine digits.
    pub fn value(&self, measure: usize) -> Result<f64> {
        let Curve { values, limit } = self.solve(measure, None)?;
        Ok(values[0].number().ok_or(limit.unwrap_or(Stop::Accuracy))?)
    }

    /// The values of a mean at some times, or of a chance within them. Its own time is ignored. A value
    /// is `None` if it could not be had to that accuracy.
    pub fn curve(&self, measure: usize, times: &[f64]) -> Result<Vec<Option<f64>>> {
        match self.solve(measure, Some(times))? {
            Curve { limit: Some(stop), .. } => Err(stop.into()),
            Curve { values, .. } => Ok(values.into_iter().map(Value::number).collect()),
        }
    }

    /// A value for each of the times, or else the one value that the measure itself asks for.
    pub(crate) fn solve(&self, position: usize, times: Option<&[f64]>) -> Result<Curve> {
        let missing = || Error::Unsupported(format!("the chain has no measure {position}"));
        let measure = self.measures.get(position).ok_or_else(missing)?;
        if let Some(times) = times {
            measure.require_curve()?;
            if let Some(time) = times.iter().find(|time| !(time.is_finite() && **time >= 0.0)) {
                let cause = format!("a time must be finite and not negative, and one is {time}");
                return Err(Error::Unsupported(cause));
            }
        }
        let aim = if measure.expression.may_cancel() {
            AIM_FOR_SIDES
        } else {
            AIM / measure.quantities.len() as f64
        };
        let (mut by_quantity, mut limit) = (Vec::new(), None);
        for quantity in &measure.quantities {
            let mut solutions = vec![Solution::Unknown; times.map_or(1, <[f64]>::len)];
            let ended = match (times, quantity.horizon()) {
                // A small chain is solved without a look at the limits, and there may be very many measures.
                _ if let Err(stop) = self.monitor.budget.check_time() => Err(stop.into()),
                (Some(times), _) => self.at_times(quantity, times, aim, &mut solutions),
                (None, Some(time)) => self.at_times(quantity, &[time], aim, &mut solutions),
                (None, None) => self.untimed(quantity, aim).map(|found| solutions[0] = found),
            };
            match ended {
                Err(Error::Stopped(stop)) => limit = limit.or(Some(stop)),
                other => other?,
            }
            by_quantity.push(solutions);
        }
        let value = |time: usize| match (measure.plain(), by_quantity[0][time].value()) {
            (Some(Quantity::Chance { .. }), Value::Near(chance)) => {
                Ok(Value::Near(chance.min(1.0)))
            }
            (Some(_), value) => Ok(value),
            (None, _) => {
                let operands = Vec::from_iter(by_quantity.iter().map(|each| each[time].interval()));
                value_of_arithmetic(measure, measure.expression.value(&operands))
            }
        };
        Ok(Curve { values: (0..by_quantity[0].len()).map(value).collect::<Result<_>>()?, limit })
    }

    /// A quantity that names no time.
    fn untimed(&self, quantity: &Quantity, aim: f64) -> Result<Solution> {
        let (rates, subject) = (&self.rates, self.readings(&quantity.subject()));
        let meter = Meter::default();
        let aiming_at = |aim| Settings::new(aim, Effort::unlimited(&self.monitor, &meter));
        let durations = || {
            Vec::from_iter(
                self.is_vanishing.iter().map(|&is_vanishing| f64::from(!is_vanishing).into()),
            )
        };
        let total = |gains: &[Vec<Wide>]| {
            let total =
                rates.totals_until(&self.ends(quantity), gains, aiming_at(aim_for(gains, aim)))?;
            Ok(total.map_or(Solution::Infinite, Solution::Sides))
        };
        match quantity {
            Quantity::Time(_) => total(&[durations()]),
            Quantity::TotalUntil(..) | Quantity::TotalWithin(..) => total(&sides(subject)),
            Quantity::Chance { .. } => {
                let chance =
                    rates.chance_of(&is_met(subject), &self.ends(quantity), aiming_at(aim))?;
                Ok(Solution::Sides(vec![chance]))
            }
            Quantity::Mean(..) => {
                let sides = sides(subject);
                let means =
                    rates.long_run_means(&sides, &durations(), aiming_at(aim_for(&sides, aim)))?;
                Ok(Solution::Sides(means))
            }
        }
    }

    /// Fills in a quantity at some times. Those that it has found stay if a limit ends the work.
    fn at_times(
        &self,
        quantity: &Quantity,
        times: &[f64],
        aim: f64,
        solutions: &mut [Solution],
    ) -> Result<()> {
        let (subject, monitor) = (self.readings(&quantity.subject()), &self.monitor);
        let chain = if let Quantity::Chance { .. } = quantity {
            // A chance within a time is the mean of a chain in which the goal absorbs.
            let (is_goal, is_end) = (is_met(subject), self.ends(quantity));
            let (rates, states) = self.rates.until(&is_goal, &is_end);
            let is_vanishing =
                Vec::from_iter(states.iter().map(|&at| self.is_vanishing[at] && !is_end[at]));
            let mut chain = rates.without_vanishing(&is_vanishing, &[], monitor)?;
            let at_goal = chain.states.iter().map(|&kept| f64::from(is_goal[states[kept]]).into());
            chain.gains = vec![at_goal.collect()];
            chain
        } else {
            self.rates.without_vanishing(&self.is_vanishing, &sides(subject), monitor)?
        };
        let (mut found, aim) = (vec![None; times.len()], aim_for(&chain.gains, aim));
        let ended = match quantity {
            Quantity::TotalWithin(..) => chain.fill_totals(&mut found, times, aim, monitor),
            _ => Transient::new(&chain.rates, &chain.initial).fill(
                &mut found,
                &chain.gains,
                times,
                aim,
                monitor,
            ),
        };
        for (solution, sides) in solutions.iter_mut().zip(found) {
            *solution = sides.map_or(Solution::Unknown, Solution::Sides);
        }
        Ok(ended?)
    }
}

/// What the solvers have found of a quantity.
#[derive(Clone)]
enum Solution {
    /// What it gains, and perhaps what it loses.
    Sides(Vec<Approximate>),
    Infinite,
    Unknown,
}

impl Solution {
    fn value(&self) -> Value {
        match self {
            Self::Sides(sides) => difference(sides),
            Self::Infinite => Value::Near(f64::INFINITY),
            Self::Unknown => Value::Unknown,
        }
    }

    fn interval(&self) -> Interval {
        match self {
            Self::Sides(sides) if let Some((reading, error)) = with_error(sides) => {
                let (middle, size) = (reading.to_f64(), (reading.gain + reading.loss).to_f64());
                let radius =
                    if error.is_zero() { 0.0 } else { error.to_f64().max(f64::MIN_POSITIVE) };
                if size.is_finite() { Interval { middle, radius, size } } else { Interval::UNKNOWN }
            }
            Self::Infinite => Interval::exactly(f64::INFINITY),
            _ => Interval::UNKNOWN,
        }
    }
}

fn value_of_arithmetic(
    measure: &Measure,
    Interval { middle, radius, size }: Interval,
) -> Result<Value> {
    if middle.is_nan() {
        let name = measure.name();
        let cause = format!("`{name}` has no value: it comes to 0/0, 0*inf, inf/inf or inf - inf");
        return Err(Error::Unsupported(cause));
    } else if middle.is_infinite() {
        return Ok(Value::Near(middle));
    } else if !radius.is_finite() || !size.is_finite() {
        return Ok(Value::Unknown);
    }
    Ok(verdict(middle, middle.abs().into(), radius.into(), size.into()))
}

fn is_met(readings: &Readings) -> Vec<bool> {
    readings.iter().map(Reading::is_met).collect()
}

fn is_ever_positive(side: &[Wide]) -> bool {
    side.iter().any(|value| !value.is_zero())
}

/// The solvers never subtract, which is why they are accurate. So they get what a reward gains, and if it
/// is ever negative, what it loses.
fn sides(readings: &Readings) -> Vec<Vec<Wide>> {
    let [gains, losses] = [&readings.gains, &readings.losses].map(|all| Vec::from_iter(all.iter()));
    if is_ever_positive(&losses) { vec![gains, losses] } else { vec![gains] }
}

fn aim_for(sides: &[Vec<Wide>], aim: f64) -> f64 {
    match sides {
        [gains, _] if is_ever_positive(gains) => AIM_FOR_SIDES,
        _ => aim,
    }
}

/// The two sides, and a bound on the error of their difference, if there is one.
fn with_error(sides: &[Approximate]) -> Option<(Reading, Wide)> {
    let (gain, loss) = (sides[0].value, sides.get(1).map_or(Wide::ZERO, |side| side.value));
    let error = sides.iter().map(|side| side.error()).sum::<Option<Wide>>()?;
    Some((Reading { gain, loss }, error + (gain + loss) * READING_ERROR.into()))
}

/// The first side less the second, if there is one.
fn difference(sides: &[Approximate]) -> Value {
    let Some((reading @ Reading { gain, loss }, error)) = with_error(sides) else {
        return Value::Unknown;
    };
    verdict(reading.to_f64(), gain.distance(loss), error, gain + loss)
}

/// This is the one place where a bound on the error becomes a verdict. `size` is what the value would be if
/// no part of it cancelled another.
fn verdict(value: f64, magnitude: Wide, error: Wide, size: Wide) -> Value {
    let bound = magnitude + error;
    let is_accurate = error <= magnitude * (0.99 * PROMISE).into();
    let is_balanced = bound <= size * SHARE_OF_SIDES.into() && bound < PROMISE.into();
    if bound.is_zero() {
        Value::Near(0.0)
    } else if bound < NEGLIGIBLE.into() {
        Value::Below(NEGLIGIBLE)
    } else if is_accurate && magnitude.to_f64().is_finite() {
        Value::Near(value)
    } else if magnitude <= error && is_balanced {
        // Parsing gives the `f64` that prints as the power of ten, which `powf` need not.
        let exponent = bound.to_f64().log10().floor() + 1.0;
        Value::Below(format!("1e{exponent}").parse().unwrap_or(PROMISE))
    } else {
        Value::Unknown
    }
}
