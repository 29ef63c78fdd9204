//! What a search is asked to do, beyond counting.

use super::engine::Engine;
use super::reduce::{Dependencies, Landmarks};
use super::store::StateView;
use crate::base::{Result, Work};
use crate::fire::Edges;
use crate::state::{Halt, Packer};
use crate::symmetry::{GroupOrder, Symmetry};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Finding {
    /// The search goes on. If it keeps its graph, the state gets this label.
    Label(u32),
    /// That depends on what the state enables.
    Unsure,
    /// The search goes on, but not from this state.
    Leaf,
    /// Every question is answered.
    Done,
}

/// One thread's part of a [`Visitor`].
pub(crate) trait ThreadVisitor: Send {
    /// It may get a state more than once.
    fn inspect(&mut self, view: &mut StateView) -> Result<Finding>;

    /// Replaces the edges of a state, if the job asks for that.
    fn make_edges(&mut self, _: &mut Packer, _state: &[u64], _: &mut Edges) -> Result<(), Halt> {
        Ok(())
    }

    /// What it has cost since the last call, if that can be much more than the states themselves do.
    fn take_work(&mut self) -> Work {
        0
    }

    /// Says what must fire on any way from a state to an answer.
    fn landmarks(
        &mut self,
        _: &mut StateView,
        _: &Dependencies,
        marks: &mut Landmarks,
    ) -> Result<()> {
        marks.is_everything = true;
        Ok(())
    }
}

/// Questions that a search puts to each state.
pub(crate) trait Visitor {
    fn thread_visitor<'i>(&'i self, engine: &'i Engine) -> Result<Box<dyn ThreadVisitor + 'i>>;

    /// Forgets all states, since the search starts again and numbers them anew.
    fn restart(&self) {}
}

#[derive(Default)]
pub(crate) struct Job<'a> {
    /// It is shown each state before it is expanded, and again afterwards if it is unsure.
    pub visitor: Option<&'a dyn Visitor>,
    /// Set if only the events of a stubborn set are to fire.
    pub dependencies: Option<&'a Dependencies>,
    /// Set if only the modes of a positive rate are to fire, which the visitor then lists.
    pub visitor_makes_edges: bool,
    pub keep_edges: bool,
    pub time_calls: bool,
    /// Once the system is proved unbounded or a count overflows, the search goes on until it has more
    /// classes than this, since a part of the space can hold an answer. With 0 it stops after that
    /// level.
    pub persist_until: usize,
    /// A limit on states that, unlike the caller's, still lets the system be proved unbounded.
    pub most_states: Option<u64>,
    /// Set if the search must never start again. It then runs on one thread, and a collision of hashes
    /// is an error.
    pub is_serial: bool,
}

impl Job<'_> {
    /// Whether the orders of stabilisers are wanted, to count the markings by.
    pub(super) fn stabiliser_orders(&self, engine: &Engine) -> GroupOrder {
        if self.sees_all_classes() && engine.group().symmetry() == Symmetry::Initial {
            GroupOrder::Wanted
        } else {
            GroupOrder::NotWanted
        }
    }

    /// A visitor that keeps no edges may leave classes out, by stubborn sets or by making some states leaves.
    pub(super) fn sees_all_classes(&self) -> bool {
        self.visitor.is_none() || self.keep_edges
    }

    pub(super) fn restart(&self) {
        if let Some(visitor) = self.visitor {
            visitor.restart();
        }
    }

    pub(super) fn may_give_trace(&self) -> bool {
        self.keep_edges || self.visitor.is_some()
    }
}
