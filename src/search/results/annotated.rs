//! The edges of a class once more, each with its event and with the permutation that canonized it.

use crate::base::{Error, Result};
use crate::fire::{Edges, Successors};
use crate::net::{EventId, Perm};
use crate::search::space::Space;
use crate::search::store::{ClassReader, StateId};
use crate::state::Halt;
use crate::term::Nested;

/// A class, with the automorphism that takes a successor to its stored marking.
type Arrival = (StateId, Perm);

/// The search must have made every mode, and used the strategy `auto`.
pub(crate) struct Annotator<'s> {
    pub reader: ClassReader<'s>,
    successors: Successors<'s>,
    edges: Edges,
}

fn failure(halt: Halt) -> Error {
    match halt {
        Halt::Fail(error) => *error,
        Halt::Outgrown(..) => {
            Error::Unsound("a stored state has a successor that the search never made".into())
        }
    }
}

impl<'s> Annotator<'s> {
    pub fn new(space: &'s Space) -> Self {
        let successors = Successors::new(&space.engine.behaviour, space.packer.clone());
        Self { reader: space.reader(), successors, edges: Edges::default() }
    }

    /// For each mode of an expanded class: its event, and where it arrives, unless its target was refused.
    pub fn edges(&mut self, id: StateId) -> Result<Vec<(Option<EventId>, Option<Arrival>)>> {
        let ClassReader { store, packer, canonizer, state } = &mut self.reader;
        store.read::<0>(id, state);
        self.successors.expand::<0>(state, &mut self.edges).map_err(failure)?;
        self.edges.sort(state.len());
        let mut all = Vec::new();
        for (&action, next) in
            self.edges.actions().iter().zip(self.edges.states(state.len()).chunks(state.len()))
        {
            state.copy_from_slice(next);
            let perm = canonizer.trace_state(packer, state).map_err(failure)?;
            all.push((self.successors.event(action), store.find(state)?.map(|to| (to, perm))));
        }
        Ok(all)
    }

    /// An automorphism that takes a marking to the stored one of its class.
    pub fn frame(&mut self, marking: &Nested) -> Result<Perm> {
        let ClassReader { packer, canonizer, state, .. } = &mut self.reader;
        canonizer.trace_marking(marking, packer, state).map_err(failure)
    }
}
