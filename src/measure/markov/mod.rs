//! Solvers for continuous-time Markov chains. Nothing here knows of nets.
//!
//! Every question with no time in it comes down to one: how much is gained, from each state, until a set
//! of states is left. Gains are never negative, so each value can be had to a relative accuracy, however
//! far apart the rates are.
//!
//! Rates and values are [`Wide`] numbers, which do not underflow. The methods that need the speed of `f64`
//! scale their input, and account for what lies below [`TINY`] by an absolute error.

mod certify;
mod eliminate;
mod equations;
mod krylov;
mod rates;
mod regeneration;
mod squaring;
mod stepper;
mod substochastic;
mod transient;
mod untimed;

use std::sync::Arc;

pub(super) use rates::Rates;
pub(super) use transient::Transient;

use crate::base::{Budget, Stop, lock};
use crate::fire::Wide;
use crate::search::Progress;

/// The least share of its greatest input that a method in `f64` resolves.
const TINY: f64 = 1e-280;

/// A value that is smaller than this need only be shown to be so.
pub(super) const NEGLIGIBLE: f64 = 1e-250;

/// The true value `x` is within `relative * x + absolute` of `value`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Approximate {
    pub value: Wide,
    /// It is infinite if nothing is known.
    pub relative: f64,
    pub absolute: Wide,
}

impl Approximate {
    const UNKNOWN: Self = Self { value: Wide::ZERO, relative: f64::INFINITY, absolute: Wide::ZERO };

    pub fn exactly(value: Wide) -> Self {
        Self { value, relative: 0.0, absolute: Wide::ZERO }
    }

    /// A bound on the distance to the true value, if there is one.
    pub fn error(self) -> Option<Wide> {
        if self.relative < 0.5 {
            let error = Wide::from(self.relative) * self.value + self.absolute;
            Some(error / Wide::from(1.0 - self.relative))
        } else {
            None
        }
    }

    /// Both parts of the error, as one relative error.
    fn whole_relative_error(self) -> f64 {
        if self.absolute.is_zero() {
            self.relative
        } else if self.absolute * Wide::from(4.0) < self.value && self.relative < 0.5 {
            // The true value is then at least half of this one.
            self.relative + 2.0 * (self.absolute / self.value).to_f64()
        } else {
            f64::INFINITY
        }
    }

    /// Whether a method with a wider range than `f64` would tell more.
    fn suffers_from_underflow(self) -> bool {
        self.absolute > self.value * Wide::from(1e-8)
            && self.value + self.absolute > Wide::from(NEGLIGIBLE / 2.0)
    }
}

/// The relative error of a sum of so many products, and of a division after it.
fn rounding_of_sum(terms: usize) -> f64 {
    (terms + 4) as f64 * f64::EPSILON
}

/// Where a long solve looks for its limits, and shows how far it is.
pub(super) struct Clock {
    budget: Budget,
    progress: Arc<Progress>,
}

impl Clock {
    pub fn new(budget: Budget, progress: Arc<Progress>) -> Self {
        Self { budget, progress }
    }

    pub fn check(&self) -> Result<(), Stop> {
        self.budget.check()
    }

    pub fn tell(&self, task: impl FnOnce() -> String) {
        *lock(&self.progress.task) = Some(task());
    }
}
