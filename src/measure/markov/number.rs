//! The two kinds of number that dense matrices hold.

use std::iter::Sum;
use std::ops::{AddAssign, Div, Mul};

use crate::base::Work;
use crate::fire::Wide;

/// The entries of a matrix: `f64` for speed, or [`Wide`] where too much would underflow.
pub(super) trait Number:
    Copy
    + PartialOrd
    + From<f64>
    + Into<Wide>
    + AddAssign
    + Mul<Output = Self>
    + Div<Output = Self>
    + Sum
{
    /// How many times as long a product takes as one in `f64`, in a dense matrix.
    const SLOWNESS: Work;
    /// A smaller number may have lost digits by underflow.
    const LEAST: f64;

    /// The nearest number of this type.
    fn near(value: Wide) -> Self;

    /// The entries that are left out of a product, if those below `wanted` may be.
    fn floor(wanted: Wide) -> Self;
}

impl Number for f64 {
    const SLOWNESS: Work = 1;
    const LEAST: f64 = 1e-300;

    fn near(value: Wide) -> Self {
        value.to_f64()
    }

    fn floor(_: Wide) -> Self {
        Self::LEAST
    }
}

impl Number for Wide {
    const SLOWNESS: Work = 16;
    const LEAST: f64 = 0.0;

    fn near(value: Wide) -> Self {
        value
    }

    fn floor(wanted: Wide) -> Self {
        wanted
    }
}
