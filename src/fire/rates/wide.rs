//! Numbers with the digits of `f64`, and an exponent that neither overflows nor underflows.
//!
//! To spread 5,000 tokens in one particular way has the chance 2⁻⁵⁰⁰⁰, and in the long run even such a
//! rate can decide where a chain ends. The form is that of Fukushima's X-numbers (J. Geodesy 86, 2012).

use std::cmp::Ordering;
use std::fmt;
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, Mul};

use num_bigint::BigUint;
use num_traits::ToPrimitive;

const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

const RADIX_BITS: i64 = 512;
const RADIX: f64 = power_of_two(RADIX_BITS);
/// Between these, the product and the quotient of two mantissas are ordinary `f64`s.
const LEAST_MANTISSA: f64 = power_of_two(-RADIX_BITS / 2);
const MANTISSA_LIMIT: f64 = power_of_two(RADIX_BITS / 2);

/// A finite number that is not negative: `mantissa * RADIX^scale`. Each operation rounds as that of `f64`
/// does, so a result is 0 only if it is exactly 0. Every number has one form, and that of 0 has the scale 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Wide {
    mantissa: f64,
    scale: i64,
}

impl Wide {
    pub const ZERO: Self = Self { mantissa: 0.0, scale: 0 };
    pub const ONE: Self = Self { mantissa: 1.0, scale: 0 };

    #[inline(always)]
    fn new(mantissa: f64, scale: i64) -> Self {
        if (LEAST_MANTISSA..MANTISSA_LIMIT).contains(&mantissa) {
            Self { mantissa, scale }
        } else if mantissa == 0.0 {
            Self::ZERO
        } else {
            Self::rescaled(mantissa, scale)
        }
    }

    #[cold]
    fn rescaled(mut mantissa: f64, mut scale: i64) -> Self {
        assert!(mantissa > 0.0 && mantissa.is_finite(), "{mantissa} is no wide number");
        while mantissa >= MANTISSA_LIMIT {
            (mantissa, scale) = (mantissa / RADIX, scale + 1);
        }
        while mantissa < LEAST_MANTISSA {
            (mantissa, scale) = (mantissa * RADIX, scale - 1);
        }
        Self { mantissa, scale }
    }

    /// Two to any power.
    pub fn exp2(exponent: i64) -> Self {
        Self::new(power_of_two(exponent.rem_euclid(RADIX_BITS)), exponent.div_euclid(RADIX_BITS))
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// The nearest `f64`, which may be 0 or infinite.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match self.scale {
            0 => self.mantissa,
            1 => self.mantissa * RADIX,
            2 => self.mantissa * RADIX * RADIX,
            3.. => f64::INFINITY,
            -1 => self.mantissa / RADIX,
            -2 => self.mantissa / RADIX / RADIX,
            ..=-3 => 0.0,
        }
    }

    pub fn log2(self) -> f64 {
        self.mantissa.log2() + (self.scale * RADIX_BITS) as f64
    }

    pub fn sqrt(self) -> Self {
        let mantissa = if self.scale % 2 == 0 { self.mantissa } else { self.mantissa * RADIX };
        Self::new(mantissa.sqrt(), self.scale.div_euclid(2))
    }

    pub fn pow(self, mut exponent: u64) -> Self {
        let (mut square, mut power) = (self, Self::ONE);
        while exponent > 0 {
            if exponent % 2 == 1 {
                power = power * square;
            }
            (square, exponent) = (square * square, exponent / 2);
        }
        power
    }

    pub fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    /// The greater less the smaller.
    pub fn distance(self, other: Self) -> Self {
        let (greater, smaller) = if self > other { (self, other) } else { (other, self) };
        let aligned = Self { scale: smaller.scale - greater.scale, ..smaller };
        let subtrahend = if smaller.is_zero() { 0.0 } else { aligned.to_f64() };
        Self::new(greater.mantissa - subtrahend, greater.scale)
    }

    fn add_across_scales(self, other: Self) -> Self {
        let (greater, smaller) = if self > other { (self, other) } else { (other, self) };
        if smaller.scale + 1 == greater.scale {
            Self::new(greater.mantissa + smaller.mantissa / RADIX, greater.scale)
        } else {
            greater
        }
    }
}

impl From<f64> for Wide {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl From<&BigUint> for Wide {
    fn from(value: &BigUint) -> Self {
        let dropped = value.bits().saturating_sub(128);
        let leading = (value >> dropped).to_f64().expect("128 bits are within the range of f64");
        Self::from(leading) * Self::exp2(dropped as i64)
    }
}

impl PartialOrd for Wide {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if self.scale == other.scale || self.is_zero() || other.is_zero() {
            self.mantissa.partial_cmp(&other.mantissa)
        } else {
            self.scale.partial_cmp(&other.scale)
        }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        if self.scale == other.scale {
            Self::new(self.mantissa + other.mantissa, self.scale)
        } else {
            self.add_across_scales(other)
        }
    }
}

impl AddAssign for Wide {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.scale + other.scale)
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self::new(self.mantissa / other.mantissa, self.scale - other.scale)
    }
}

impl Sum for Wide {
    #[inline(always)]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl Product for Wide {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::ONE, Mul::mul)
    }
}

/// As `f64` writes it in full, also where the exponent is beyond that type.
impl fmt::Display for Wide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_zero() || self.to_f64().is_normal() {
            return write!(f, "{:?}", self.to_f64());
        }
        let exponent = (self.log2() * std::f64::consts::LOG10_2).floor();
        let power = Self::from(10.0).pow(exponent.abs() as u64);
        let leading = if exponent < 0.0 { *self * power } else { *self / power };
        write!(f, "{:?}e{exponent}", leading.to_f64())
    }
}

/// The ways to pick `taken` of `present` individuals.
pub(in crate::fire) fn binomial(present: u32, taken: u32) -> Wide {
    // The leading 96 bits are kept, so the result is rounded only once that matters, at the end.
    let (mut ways, mut dropped_bits) = (1u128, 0);
    for step in 1..=taken.min(present.saturating_sub(taken)) {
        ways = ways * u128::from(present - step + 1) / u128::from(step);
        let excess = 32u32.saturating_sub(ways.leading_zeros());
        ways >>= excess;
        dropped_bits += i64::from(excess);
    }
    Wide::from(ways as f64) * Wide::exp2(dropped_bits)
}

/// A list of wide numbers. While all are of an ordinary size, it is as small as one of `f64`s.
#[derive(Clone, Default)]
pub(crate) struct WideVec {
    mantissas: Vec<f64>,
    /// The scales past its end are 0.
    scales: Vec<i64>,
}

impl WideVec {
    pub fn len(&self) -> usize {
        self.mantissas.len()
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Wide {
        let scale = if index < self.scales.len() { self.scales[index] } else { 0 };
        Wide { mantissa: self.mantissas[index], scale }
    }

    pub fn iter(&self) -> impl Iterator<Item = Wide> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    #[inline(always)]
    pub fn push(&mut self, value: Wide) {
        if value.scale != 0 {
            self.scales.resize(self.mantissas.len(), 0);
            self.scales.push(value.scale);
        }
        self.mantissas.push(value.mantissa);
    }

    pub fn append(&mut self, other: Self) {
        if !other.scales.is_empty() {
            self.scales.resize(self.mantissas.len(), 0);
            self.scales.extend(other.scales);
        }
        self.mantissas.extend(other.mantissas);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whole numbers of up to 3,000 bits, so that every distance between two scales occurs.
    #[test]
    fn arithmetic_agrees_with_that_of_big_integers() {
        let mut random = fastrand::Rng::with_seed(1);
        let is_near = |found: Wide, wanted: &BigUint| {
            found.distance(wanted.into()) <= found * Wide::from(4.0 * f64::EPSILON)
        };
        for _ in 0..3000 {
            let [a, b] = [(); 2].map(|()| BigUint::from(random.u32(1..)) << random.u32(..3000));
            let [wide_a, wide_b] = [&a, &b].map(Wide::from);
            assert_eq!(wide_a.partial_cmp(&wide_b), a.partial_cmp(&b));
            assert!(is_near(wide_a + wide_b, &(&a + &b)));
            assert!(is_near(wide_a * wide_b, &(&a * &b)));
            assert!(is_near(wide_a.pow(2).sqrt(), &a));
            assert!(is_near(Wide::ONE / (wide_b / wide_a) * wide_b, &a));
            assert!(is_near(wide_a.distance(wide_b), &((&a).max(&b) - (&a).min(&b))));
            assert_eq!(Some(wide_a.to_f64()), a.to_f64());
            assert_eq!(Wide::ZERO + Wide::ONE / wide_a, Wide::ONE / wide_a);
        }
    }
}
