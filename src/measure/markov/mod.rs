//! Solvers for continuous-time Markov chains. Nothing here knows of nets.
//!
//! Every question with no time in it comes down to one: how much is gained, from each state, until a set
//! of states is left. Gains are never negative, so each value can be had to a relative accuracy, however
//! far apart the rates are.

mod certify;
mod eliminate;
mod equations;
mod hubs;
mod krylov;
mod leaky;
mod rates;
mod squaring;
mod stepper;
mod transient;
mod untimed;

use std::sync::Arc;

pub(super) use rates::Rates;
pub(super) use transient::Transient;

use crate::base::{Budget, Stop, lock};
use crate::search::Progress;

/// What stands for a value that is positive, but too small for `f64`.
const TINY: f64 = 1e-290;

/// A value with a bound on its relative error.
#[derive(Clone, Copy, Debug)]
pub(super) struct Approximate {
    pub value: f64,
    pub error: f64,
}

impl Approximate {
    fn exactly(value: f64) -> Self {
        Self { value, error: 0.0 }
    }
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
