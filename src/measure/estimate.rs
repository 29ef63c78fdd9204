//! From the values of some runs to an estimate with a confidence interval.

use super::reading::{READING_ERROR, Reading};
use super::{Expression, Operator, quantile};
use crate::fire::Wide;

/// The chance that the interval of a measure misses its value.
pub(super) const CHANCE_OF_MISS: f64 = 0.05;

/// The average of a measure over some runs, with a 95% confidence interval.
///
/// The ends are infinite if the runs tell nothing of the error. That is so if all gave one value, though
/// the measure may have others of any size. It is so too if the measure divides by what may be 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The average, or for arithmetic on measures, that arithmetic on their averages.
    pub value: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
}

impl Estimate {
    /// Does the arithmetic of a measure on the estimates of its quantities. Whenever all their intervals
    /// hold their values, the resulting one holds that of the measure (interval arithmetic).
    pub(super) fn of_expression(expression: &Expression, quantities: &[Self]) -> Self {
        match *expression {
            Expression::Quantity(position) => quantities[position],
            Expression::Constant(value) => Self { value, low: value, high: value },
            Expression::Chain(ref first, ref rest) => {
                let mut result = Self::of_expression(first, quantities);
                for (operator, operand) in rest {
                    result = result.combined(*operator, Self::of_expression(operand, quantities));
                }
                result
            }
        }
    }

    fn without_interval(value: f64) -> Self {
        Self { value, low: f64::NEG_INFINITY, high: f64::INFINITY }
    }

    fn combined(self, operator: Operator, other: Self) -> Self {
        let apply = |a: f64, b: f64| match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => a / b,
        };
        let value = apply(self.value, other.value);
        // Each operator is monotone in either operand, so its extremes lie at their ends.
        let corners = [self.low, self.high].map(|a| [apply(a, other.low), apply(a, other.high)]);
        let corners = corners.as_flattened();
        let has_finite_ends =
            [other.low, other.high].iter().chain(corners).all(|end| end.is_finite());
        let may_divide_by_zero =
            operator == Operator::Divide && other.low <= 0.0 && 0.0 <= other.high;
        if !has_finite_ends || may_divide_by_zero {
            return Self::without_interval(value);
        }
        let low = corners.iter().copied().fold(value, f64::min);
        Self { value, low, high: corners.iter().copied().fold(value, f64::max) }
    }
}

/// The values of the runs so far.
#[derive(Default)]
pub(super) struct Sample {
    pub runs: u64,
    /// The first three different values, each with the number of runs that gave it.
    kinds: Vec<(f64, u64)>,
    has_no_other_values: bool,
    /// The mean distance from the first value, so that a large common part costs no digits.
    mean_offset: f64,
    /// The sum of squared deviations, which does not cancel (Welford's update, 1962).
    squares: Wide,
    /// The most that a value may be off by.
    rounding: f64,
}

impl Sample {
    /// The sample of a measure that can have no values but these two.
    pub fn among(values: [f64; 2]) -> Self {
        let kinds = values.map(|value| (value, 0)).into();
        Self { kinds, has_no_other_values: true, ..Self::default() }
    }

    pub fn add(&mut self, reading: Reading) {
        let value = reading.to_f64();
        self.runs += 1;
        if let Some((_, runs)) = self.kinds.iter_mut().find(|(kind, _)| *kind == value) {
            *runs += 1;
        } else if self.kinds.len() < 3 {
            self.kinds.push((value, 1));
        }
        let size = reading.gain + reading.loss;
        if !size.is_zero() {
            let rounding = (size.to_f64() * READING_ERROR).max(f64::MIN_POSITIVE);
            self.rounding = self.rounding.max(rounding);
        }
        let offset = value - self.kinds[0].0;
        let before = offset - self.mean_offset;
        self.mean_offset += before / self.runs as f64;
        let after = offset - self.mean_offset;
        if before.is_finite() && after.is_finite() {
            self.squares += Wide::from(before.abs()) * Wide::from(after.abs());
        }
    }

    /// It is `None` with less than two runs, or if a value is beyond `f64`. `is_certain` tells that no run
    /// could have had another value than the first.
    pub fn estimate(&self, is_certain: bool, confidence: f64) -> Option<Estimate> {
        let value = self.kinds.first()?.0 + self.mean_offset;
        if self.runs < 2 || !value.is_finite() {
            return None;
        }
        let free = self.runs - 1;
        let variance_of_mean = self.squares / Wide::from(free as f64 * self.runs as f64);
        let reach =
            quantile::student(confidence, free) * variance_of_mean.sqrt().to_f64() + self.rounding;
        let student = Estimate { value, low: value - reach, high: value + reach };
        Some(match self.kinds.len() {
            1 if !is_certain => Estimate::without_interval(value),
            2 if self.has_no_other_values => self.between_two_values(confidence),
            // Student's interval is too narrow if one value is rare, and Wilson's if there is a third.
            2 => {
                let Estimate { value, low, high } = self.between_two_values(confidence);
                Estimate { value, low: low.min(student.low), high: high.max(student.high) }
            }
            _ => student,
        })
    }

    /// Wilson's score interval (1927) for the chance of the greater value, which is sound for rare events too.
    fn between_two_values(&self, confidence: f64) -> Estimate {
        let (first, second) = (self.kinds[0], self.kinds[1]);
        let ((least, _), (most, hits)) =
            if first.0 < second.0 { (first, second) } else { (second, first) };
        let (runs, z) = (self.runs as f64, quantile::normal(confidence));
        let (share, pull) = (hits as f64 / runs, z * z / runs);
        let middle = (share + pull / 2.0) / (1.0 + pull);
        let reach = z * (share * (1.0 - share) / runs + pull / runs / 4.0).sqrt() / (1.0 + pull);
        let scaled = |share: f64| least * (1.0 - share) + most * share;
        Estimate {
            value: scaled(share),
            low: scaled((middle - reach).clamp(0.0, share)),
            high: scaled((middle + reach).clamp(share, 1.0)),
        }
    }
}
