//! A greedy search for a deadlock, for spaces too wide to search level by level.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::batch::{Batch, Lookups};
use super::{Engine, Space, StateId, Trace};
use crate::base::Result;
use crate::fire::{Edges, Successors};
use crate::state::Halt;

/// The words of successors that a dive may make before it gives up.
const EFFORT: usize = 100_000_000;

struct Dive<'e> {
    space: Space<'e>,
    successors: Successors<'e>,
    edges: Edges,
    batch: Batch,
    effort: usize,
}

impl Engine {
    /// A run to a deadlock, if one is soon found by always going on from the state with the fewest
    /// edges. The engine has no symmetry.
    pub(crate) fn dive(&self) -> Result<Option<Trace>> {
        let space = Space::start(self, &self.passes()?, None)?;
        let successors = Successors::new(&self.behaviour, space.packer.clone());
        let (edges, batch, effort) = Default::default();
        let mut dive = Dive { space, successors, edges, batch, effort };
        // Of two states with as many edges, the one that was found later comes first.
        let (mut open, mut rated) = (BinaryHeap::new(), 0);
        while dive.effort < EFFORT {
            self.budget().check()?;
            for id in (rated..dive.space.len()).map(StateId::new) {
                let edges = dive.expand(id)?;
                if edges == 0 && dive.edges.cut.is_none() {
                    return dive.space.lift(&dive.space.path(id)).map(Some);
                }
                open.push((Reverse(edges), id));
            }
            rated = dive.space.len();
            let Some((_, best)) = open.pop() else { break };
            dive.store_successors(best)?;
        }
        Ok(None)
    }
}

impl Dive<'_> {
    /// Fills `edges`, and returns their number.
    fn expand(&mut self, id: StateId) -> Result<usize> {
        loop {
            let mut state = vec![0; self.space.packer.layout.words];
            self.space.store.read::<0>(id, &mut state);
            match self.successors.expand::<0>(&state, &mut self.edges) {
                Ok(()) => break,
                Err(Halt::Fail(error)) => return Err(*error),
                Err(Halt::Outgrown(place, demand)) => {
                    self.space.widen((place, demand))?;
                    self.successors.set_layout(&self.space.packer.layout);
                }
            }
        }
        let edges = self.edges.actions().len();
        self.effort += (edges + 8) * (self.space.packer.layout.words + 8);
        Ok(edges)
    }

    fn store_successors(&mut self, id: StateId) -> Result<()> {
        self.expand(id)?;
        let (store, words) = (&mut self.space.store, self.space.packer.layout.words);
        self.edges.sort(words);
        self.batch.admit(id, store.keys_of::<0>(self.edges.states(words), words)?, Lookups::All);
        store.insert::<0>(&mut self.batch, usize::MAX)?;
        self.batch.length = 0;
        Ok(())
    }
}
