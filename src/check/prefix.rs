//! When to look for an answer in the part of a space that a search has built so far.

use std::cell::Cell;
use std::ops::Range;

use crate::base::{Error, Result, Stop, release_freed_memory};
use crate::search::Space;

/// The classes of an infinite space in which a formula is looked at, unless the caller sets a limit.
pub(super) const PREFIX: usize = 10_000;
/// A space with fewer classes is soon searched to its end, and the report then has its exact figures.
pub(super) const SMALL_SPACE: usize = 20_000;
/// The first try is on so many classes or more, and the next when those have grown so many times.
/// All the early tries together then cost about as much as the last one, or less.
const FIRST_TRY: usize = 1000;
const GROWTH: usize = 8;

/// Tries come between levels, and by size, so they are the same for any number of threads.
pub(super) struct EarlyTries {
    next: Cell<usize>,
    includes_small_spaces: bool,
}

impl EarlyTries {
    pub fn in_any_space() -> Self {
        Self { next: Cell::new(FIRST_TRY), includes_small_spaces: true }
    }

    pub fn in_large_spaces() -> Self {
        Self { includes_small_spaces: false, ..Self::in_any_space() }
    }

    /// Calls `attempt` if a try is due after this level. One that finds no memory does not end the
    /// search, which may still fit.
    pub fn after_level(
        &self,
        space: &Space,
        level: &Range<usize>,
        attempt: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let size = match space.len() {
            stored if stored >= SMALL_SPACE => stored,
            _ if self.includes_small_spaces => level.end,
            _ => 0,
        };
        if size < self.next.get() || level.end == space.len() {
            return Ok(());
        }
        self.next.set(size.saturating_mul(GROWTH));
        match attempt() {
            Err(Error::Stopped(Stop::Memory)) => {
                release_freed_memory();
                Ok(())
            }
            other => other,
        }
    }
}

/// After a search that ran out of time or memory, allows a little more of both, for a last try and
/// for traces.
pub(super) fn allow_conclusions(space: &Space) {
    let stopped = space.counts().stopped;
    if stopped == Some(Stop::Memory) {
        release_freed_memory();
    }
    if matches!(stopped, Some(Stop::Timeout | Stop::Interrupted | Stop::Memory)) {
        space.engine.budget().grant_overtime();
    }
}
