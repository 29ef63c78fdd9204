//! Quantiles of the normal distribution and of Student's, for two-sided confidence intervals.
//!
//! The numbers of the formulas are those of Abramowitz and Stegun, *Handbook of Mathematical Functions* (1964).

use std::f64::consts::{FRAC_PI_2, TAU};

/// With more degrees of freedom, the Cornish–Fisher series has all the digits that matter.
const MOST_FOR_EXACT_SUM: u64 = 200;

/// The `z` such that a standard normal variable lies between `-z` and `z` with this probability.
pub(super) fn normal(probability: f64) -> f64 {
    // This is the series 26.2.11.
    let within = |z: f64| {
        let (mut sum, mut term) = (0.0, z);
        for odd in (3..400).step_by(2) {
            sum += term;
            term *= z * z / f64::from(odd);
        }
        2.0 * sum * (-z * z / 2.0).exp() / TAU.sqrt()
    };
    bisect(within, probability, 8.0)
}

/// The same for Student's distribution.
pub(super) fn student(probability: f64, degrees_of_freedom: u64) -> f64 {
    let degrees = degrees_of_freedom as f64;
    if degrees_of_freedom <= MOST_FOR_EXACT_SUM {
        let within = |angle| student_within(angle, degrees_of_freedom);
        return degrees.sqrt() * bisect(within, probability, FRAC_PI_2).tan();
    }
    // These are the first terms of 26.7.5.
    let z = normal(probability);
    z + (z.powi(3) + z) / (4.0 * degrees)
        + (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / (96.0 * degrees.powi(2))
}

/// The probability that `|t|` is at most `sqrt(degrees) * tan(angle)`, by 26.7.3 and 26.7.4.
fn student_within(angle: f64, degrees: u64) -> f64 {
    let (sin, cos) = angle.sin_cos();
    let is_odd = degrees % 2 == 1;
    let (mut sum, mut term) = (0.0, if is_odd { cos } else { 1.0 });
    for power in (degrees % 2..degrees).step_by(2) {
        sum += term;
        term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd { (angle + sin * sum) / FRAC_PI_2 } else { sin * sum }
}

/// Where between 0 and `high` an increasing function has a value.
fn bisect(function: impl Fn(f64) -> f64, value: f64, mut high: f64) -> f64 {
    let mut low = 0.0;
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = f64::midpoint(low, high);
        if function(middle) < value { low = middle } else { high = middle }
    }
    high
}

#[cfg(test)]
mod tests {
    use super::{normal, student};

    #[test]
    fn quantiles_are_those_of_the_published_tables() {
        for (found, published) in [
            (normal(0.95), 1.960),
            (normal(0.999), 3.291),
            (student(0.95, 1), 12.706),
            (student(0.95, 2), 4.303),
            (student(0.99, 5), 4.032),
            (student(0.99, 30), 2.750),
            (student(0.95, 1000), 1.962),
            (student(0.99, 1000), 2.581),
        ] {
            assert!((found - published).abs() < 5e-4, "{found} is not {published}");
        }
    }
}
