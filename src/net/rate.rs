//! Rates, which may read a transition's host. That of an immediate transition is its weight.

use super::{Counter, PlaceId};

/// A sum that is no greater than this share of its terms consists of their rounding errors.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rate {
    /// It is finite. As a whole rate it is not negative either.
    Constant(f64),
    Count(Counter),
    Negated(Box<Rate>),
    Reciprocal(Box<Rate>),
    /// It has two or more operands, in any order.
    Combined(Combination, Vec<Rate>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Combination {
    Sum,
    Product,
    Min,
    Max,
}

impl Rate {
    pub const ONE: Self = Self::Constant(1.0);

    /// Joins one or more operands. Those that are joined in the same way are taken apart, so that a
    /// symmetry may exchange their parts.
    pub fn combined(combination: Combination, operands: Vec<Self>) -> Self {
        let mut flat = Vec::new();
        for operand in operands {
            match operand {
                // A long sum grows by one term at a time, so its list is kept and not copied.
                Self::Combined(inner, parts) if inner == combination && flat.is_empty() => {
                    flat = parts
                }
                Self::Combined(inner, parts) if inner == combination => flat.extend(parts),
                other => flat.push(other),
            }
        }
        if flat.len() == 1 {
            return flat.remove(0);
        }
        let rate = Self::Combined(combination, flat);
        if rate.has_counter() { rate } else { Self::Constant(rate.value_by(&mut |_| 0.0)) }
    }

    fn has_counter(&self) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Count(_) => true,
            Self::Negated(operand) | Self::Reciprocal(operand) => operand.has_counter(),
            Self::Combined(_, operands) => operands.iter().any(Self::has_counter),
        }
    }

    pub fn as_constant(&self) -> Option<f64> {
        if let Self::Constant(value) = self { Some(*value) } else { None }
    }

    /// The value, given that of each counter. It may be negative, infinite or not a number.
    pub fn value_by(&self, count: &mut impl FnMut(&Counter) -> f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Count(counter) => count(counter),
            Self::Negated(operand) => -operand.value_by(count),
            Self::Reciprocal(operand) => operand.value_by(count).recip(),
            Self::Combined(combination, operands) => {
                combination.of(operands.iter().map(|operand| operand.value_by(count)))
            }
        }
    }

    pub fn counters(&self) -> Vec<&Counter> {
        match self {
            Self::Constant(_) => Vec::new(),
            Self::Count(counter) => vec![counter],
            Self::Negated(operand) | Self::Reciprocal(operand) => operand.counters(),
            Self::Combined(_, operands) => operands.iter().flat_map(Self::counters).collect(),
        }
    }

    /// Whether its form shows that it is positive and finite in every marking.
    pub fn is_always_positive(&self) -> bool {
        match self {
            Self::Constant(value) => *value > 0.0,
            Self::Count(_) | Self::Negated(_) => false,
            Self::Reciprocal(operand) => operand.is_always_positive(),
            Self::Combined(Combination::Sum | Combination::Max, operands) => {
                self.is_never_negative() && operands.iter().any(Self::is_always_positive)
            }
            Self::Combined(_, operands) => operands.iter().all(Self::is_always_positive),
        }
    }

    fn is_never_negative(&self) -> bool {
        match self {
            Self::Constant(value) => *value >= 0.0,
            Self::Count(_) => true,
            Self::Negated(_) | Self::Reciprocal(_) => self.is_always_positive(),
            Self::Combined(_, operands) => operands.iter().all(Self::is_never_negative),
        }
    }

    /// The image under a one-to-one map of places.
    pub fn renamed(&self, image: &impl Fn(PlaceId) -> PlaceId) -> Self {
        match self {
            Self::Constant(_) => self.clone(),
            Self::Count(counter) => Self::Count(counter.renamed(image)),
            Self::Negated(operand) => Self::Negated(operand.renamed(image).into()),
            Self::Reciprocal(operand) => Self::Reciprocal(operand.renamed(image).into()),
            Self::Combined(combination, operands) => {
                Self::Combined(*combination, operands.iter().map(|x| x.renamed(image)).collect())
            }
        }
    }
}

impl Combination {
    fn of(self, values: impl Iterator<Item = f64>) -> f64 {
        match self {
            Self::Product => values.product(),
            Self::Min => extreme(values, f64::min),
            Self::Max => extreme(values, f64::max),
            // `0.3 - 0.1*count(p)` must be 0 for three tokens, and not just below it.
            Self::Sum => {
                let (sum, size) =
                    values.fold((0.0, 0.0), |(sum, size), x| (sum + x, size + x.abs()));
                if sum.is_finite() && sum.abs() <= ROUNDING * size { 0.0 } else { sum }
            }
        }
    }
}

/// The least or the greatest value. `pick` alone would hide an operand that is not a number.
fn extreme(values: impl Iterator<Item = f64>, pick: fn(f64, f64) -> f64) -> f64 {
    let pick_or_nan = |a: f64, b: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) };
    values.reduce(pick_or_nan).unwrap_or(f64::NAN)
}
