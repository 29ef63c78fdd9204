//! The limits, the progress line and the count of work of a long solve.

use std::sync::Arc;

use crate::base::{Budget, Meter, Stop, Work, lock};
use crate::search::Progress;

/// Where a long solve looks for its limits, and shows how far it is.
pub(crate) struct Monitor {
    pub budget: Budget,
    pub progress: Arc<Progress>,
}

impl Monitor {
    pub fn check(&self) -> Result<(), Stop> {
        self.budget.check()
    }

    /// For a loop whose rounds are too short to look at the clock in each.
    #[inline(always)]
    pub fn check_now_and_then(&self, round: usize) -> Result<(), Stop> {
        if round % 4096 == 4095 { self.check() } else { Ok(()) }
    }

    pub fn tell(&self, task: String) {
        *lock(&self.progress.task) = Some(task);
    }
}

/// The work that a method may do before it gives way to another.
#[derive(Clone, Copy)]
pub(crate) struct Effort<'e> {
    pub monitor: &'e Monitor,
    meter: &'e Meter,
    /// The reading of the meter at which it is used up.
    end: Work,
}

impl<'e> Effort<'e> {
    pub fn unlimited(monitor: &'e Monitor, meter: &'e Meter) -> Self {
        Self { monitor, meter, end: Work::MAX }
    }

    /// A part of what is left, from now.
    pub(super) fn at_most(self, work: Work) -> Self {
        Self { end: self.meter.spent() + work.min(self.left()), ..self }
    }

    pub(super) fn left(self) -> Work {
        self.end.saturating_sub(self.meter.spent())
    }

    pub(super) fn is_used_up(self) -> bool {
        self.left() == 0
    }

    /// Counts some work, and looks at the limits.
    pub(super) fn spend(self, work: usize) -> Result<(), Stop> {
        self.meter.add(work as Work);
        self.monitor.check()
    }
}
