//! The values of params.

use std::fmt;

/// What a `param` holds. `Display` writes it as `.eos` reads it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Param {
    Integer(i64),
    /// For rates and times only, even if it has no fraction.
    Decimal(f64),
}

impl Param {
    pub fn real(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Decimal(value) => value,
        }
    }
}

impl fmt::Display for Param {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            // The text has no negative numbers, only a minus sign, and this one has no opposite.
            Self::Integer(i64::MIN) => write!(f, "{} - 1", i64::MIN + 1),
            Self::Integer(value) => write!(f, "{value}"),
            // `Debug` writes a point or an exponent, and enough digits to give the same number.
            Self::Decimal(value) => write!(f, "{value:?}"),
        }
    }
}
