//! What the plain search and the reduced search for one goal know of each other.
//!
//! The scheduler gives reductions a share of the work that the plain search needs. The more of that work
//! is known in advance, the less of it has to be done while a reduction is on its way to the answer.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::base::{Result, Work};
use crate::search::Engine;

#[derive(Default)]
pub(super) struct Race {
    /// Both searches use one engine, since on a large net that costs more than a short search.
    engine: RefCell<Option<Rc<Engine>>>,
    work_of_engine: Cell<Work>,
    /// No marking that is nearer to the initial one meets the goal.
    least_depth_of_goal: Cell<u64>,
    plain: Cell<Frontier>,
}

/// How far the plain search has got, at the end of a level.
#[derive(Clone, Copy, Default)]
pub(super) struct Frontier {
    /// The depth of the level that comes next, its classes, and whether it has more than the last.
    pub depth: u64,
    pub width: u64,
    pub is_growing: bool,
    /// The classes that have been expanded, and what that has cost.
    pub expanded: u64,
    pub work: Work,
}

impl Race {
    /// The engine of both searches. The first to ask makes it, which costs `work`.
    pub fn engine(&self, work: Work, make: impl FnOnce() -> Result<Engine>) -> Result<Rc<Engine>> {
        if let Some(engine) = &*self.engine.borrow() {
            return Ok(engine.clone());
        }
        let engine = Rc::new(make()?);
        self.engine.replace(Some(engine.clone()));
        self.work_of_engine.set(work);
        Ok(engine)
    }

    /// Lets the engine's tables be freed once no search uses them.
    pub fn release_engine(&self) {
        self.engine.take();
    }

    pub fn rule_out_goal_before(&self, depth: u64) {
        self.least_depth_of_goal.set(self.least_depth_of_goal.get().max(depth));
    }

    pub fn note_plain_search(&self, frontier: Frontier) {
        self.plain.set(frontier);
    }

    /// The work that the plain search is expected to need at least. It must expand every level before the
    /// goal's. The next one is stored already. Levels that have long been growing do not shrink at once, so
    /// some further ones are taken to be as wide.
    pub fn least_plain_work(&self) -> Work {
        let Frontier { depth, width, is_growing, expanded, work } = self.plain.get();
        let wide_levels = if is_growing { 1 + depth / 4 } else { 1 };
        let levels = wide_levels.min(self.least_depth_of_goal.get().saturating_sub(depth));
        let work_ahead = (work / expanded.max(1)).saturating_mul(width).saturating_mul(levels);
        work_ahead.saturating_add(work).saturating_add(self.work_of_engine.get())
    }
}
