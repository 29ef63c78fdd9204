//! The labelled edges of a finished search, made again from its packed states.
//!
//! A search keeps no labels. This pass costs about as much as the search did, which is far less
//! than the interpreter needs for the modes of each class.

use std::ops::Range;

use crate::base::{Error, Result};
use crate::fire::{ActionId, Edges, Successors};
use crate::search::space::Space;
use crate::search::store::{ClassReader, StateId};
use crate::state::Halt;
use crate::symmetry::Count;

/// An action, and the class that it leads into.
pub(crate) type Arrow = (ActionId, StateId);

impl Space<'_> {
    /// Shows `visit` each of some classes, with the arrows out of its stored marking. Of those that
    /// the marking's stabiliser maps to one another, some may be missing, and others may repeat.
    pub(crate) fn each_with_arrows(
        &self,
        classes: Range<usize>,
        mut visit: impl FnMut(StateId, &[Arrow]),
    ) -> Result<()> {
        let behaviour = &self.engine.behaviour;
        let mut expander = Expander {
            space: self,
            reader: self.reader(),
            successors: Successors::new(behaviour, self.packer.clone()),
            edges: Edges::default(),
        };
        let mut arrows = Vec::new();
        for id in classes.map(StateId::new) {
            self.engine.budget().check()?;
            arrows.clear();
            match expander.expand(id, &mut arrows) {
                Ok(()) => {}
                Err(Halt::Fail(error)) => return Err(*error),
                // The layout is only sure to fit the stored forms, and not every successor.
                Err(Halt::Outgrown(..)) => {
                    let marking = expander.reader.marking(id);
                    for (mode, to) in self.modes_into_classes(&mut expander.reader, &marking)? {
                        arrows.push((behaviour.action(mode.event, mode.rule), to));
                    }
                }
            }
            visit(id, &arrows);
        }
        Ok(())
    }
}

struct Expander<'s> {
    space: &'s Space<'s>,
    reader: ClassReader<'s>,
    successors: Successors<'s>,
    edges: Edges,
}

impl Expander<'_> {
    fn expand(&mut self, id: StateId, arrows: &mut Vec<Arrow>) -> Result<(), Halt> {
        let (engine, ClassReader { store, canonizer, state, .. }) =
            (self.space.engine, &mut self.reader);
        store.read::<0>(id, state);
        self.successors.expand::<0>(state, &mut self.edges)?;
        if let Some(stop) = self.edges.cut {
            return Err(stop.into());
        }
        let packer = &mut self.successors.packer;
        if !canonizer.is_identity() {
            canonizer.observe(packer, state, Count::Skip)?;
        }
        self.edges.retain(state.len(), |action, next| {
            if !canonizer.is_identity() {
                if engine.behaviour.event(action).is_some_and(|e| canonizer.is_redundant(e)) {
                    return Ok(false);
                }
                if arrows.len() % 256 == 255 {
                    engine.budget().check()?;
                }
                canonizer.canonize(packer, next)?;
            }
            let lost = || Error::Unsound("a successor lies in no class of the search".into());
            arrows.push((action, store.find(next)?.ok_or_else(lost)?));
            Ok(true)
        })
    }
}
