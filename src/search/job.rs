//! What a search is asked to do, beyond counting.

use std::ops::Range;

use super::Space;
use crate::base::Result;
use crate::net::Eos;
use crate::state::Packer;

/// When a marking meets a condition that may also ask whether it is dead.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Met {
    pub if_dead: bool,
    pub if_live: bool,
}

impl Met {
    pub const NEVER: Self = Self::either_way(false);

    pub const fn either_way(is_met: bool) -> Self {
        Self { if_dead: is_met, if_live: is_met }
    }

    pub fn given(self, is_dead: bool) -> bool {
        if is_dead { self.if_dead } else { self.if_live }
    }

    pub fn is_certain(self) -> bool {
        self.if_dead && self.if_live
    }
}

/// A condition on packed states, with one thread's caches.
pub(crate) type StateTest<'a> = Box<dyn FnMut(&mut Packer, &[u64]) -> Result<Met> + Send + 'a>;

/// The classes at which a search ends.
pub(crate) trait Goal {
    fn test(&self, eos: &Eos) -> StateTest<'_>;
}

/// Gets the numbers of some classes that have just been expanded.
type LevelVisitor<'a> = &'a dyn Fn(&Space, Range<usize>) -> Result<()>;

#[derive(Default)]
pub(crate) struct Job<'a> {
    pub goal: Option<&'a dyn Goal>,
    pub keep_edges: bool,
    pub time_calls: bool,
    /// The classes to find in any case, even if the system turns out to be unbounded or a count
    /// overflows. A part of an infinite space can hold the answer to a question.
    pub persist_until: usize,
    /// A limit on states that, unlike the caller's, still lets the system be proved unbounded.
    pub most_states: Option<u64>,
    pub after_level: Option<LevelVisitor<'a>>,
}

impl Job<'_> {
    pub(super) fn may_give_trace(&self) -> bool {
        self.keep_edges || self.goal.is_some()
    }
}
