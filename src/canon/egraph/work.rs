//! A limit that counts steps and not time, so that a command gives the same report each time.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::base::Stop;

/// The steps that are left. A step takes about as long as finding one e-node.
pub(crate) struct Work(Option<AtomicUsize>);

impl Work {
    pub const fn unlimited() -> Self {
        Self(None)
    }

    /// A limit for one thread.
    pub fn of(steps: usize) -> Self {
        Self(Some(AtomicUsize::new(steps)))
    }

    pub fn is_limited(&self) -> bool {
        self.0.is_some()
    }

    pub fn left(&self) -> usize {
        self.0.as_ref().map_or(usize::MAX, |left| left.load(Relaxed))
    }

    /// Takes some steps, or gives [`Stop::Orbit`] if there are not so many.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), Stop> {
        if let Some(left) = &self.0 {
            left.store(left.load(Relaxed).checked_sub(steps).ok_or(Stop::Orbit)?, Relaxed);
        }
        Ok(())
    }
}
