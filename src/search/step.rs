//! The modes of one marking, from the plain interpreter.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashSet;

use super::Engine;
use crate::base::Result;
use crate::net::{Flat, Marking, Perm};
use crate::rewrite::Mode;
use crate::symmetry::{Count, Role};

impl Engine {
    /// Every enabled event with each of its modes, in the order of the events.
    pub fn step(&self, marking: &Marking) -> Result<Vec<Mode>> {
        self.eos().well_typed(marking)?;
        self.modes(marking, &[])
    }

    /// One mode for each orbit of the marking's stabiliser. Most of the others are never made.
    pub fn step_symbolic(&self, marking: &Marking) -> Result<Vec<Mode>> {
        let (eos, group) = (self.eos(), self.group());
        let marked = group.draw_exactly(&eos.well_typed(marking)?);
        let modes = self.covering_modes(marking)?;
        if group.generators().is_empty() {
            return Ok(modes);
        }
        let (mut seen, mut kept) = (FxHashSet::default(), Vec::new());
        for mode in modes {
            let mut graph = marked.clone();
            for (role, tokens) in [(Role::Taken, &mode.lambda), (Role::Made, &mode.rho)] {
                for entry in &Flat::of(tokens).0 {
                    graph.add_token(role, entry);
                }
            }
            if let Some(event) = mode.event {
                graph.add_firing(eos.event(event));
            }
            if seen
                .insert((mode.rule, graph.certificate(&graph.label(Count::Skip, self.budget())?)))
            {
                kept.push(mode);
            }
        }
        Ok(kept)
    }

    /// Whether no event is enabled.
    pub(crate) fn is_dead(&self, marking: &Marking) -> Result<bool> {
        Ok(self
            .program
            .each_mode(marking, &[], self.budget(), &mut |_| Ok(Break(())))?
            .is_continue())
    }

    /// Some modes, with at least one of each orbit of the marking's stabiliser.
    pub(crate) fn covering_modes(&self, marking: &Marking) -> Result<Vec<Mode>> {
        self.modes(marking, &self.group().fixers(&Flat::of(marking))?)
    }

    fn modes(&self, marking: &Marking, symmetries: &[Perm]) -> Result<Vec<Mode>> {
        let mut modes = BTreeSet::new();
        let _ = self.program.each_mode(marking, symmetries, self.budget(), &mut |mode| {
            modes.insert(mode);
            Ok(Continue(()))
        })?;
        Ok(modes.into_iter().collect())
    }
}
