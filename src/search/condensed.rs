//! The condensed graph with its labels, for output.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow::Continue;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Space;
use crate::base::{Error, Result};
use crate::net::SortKey;
use crate::term::Nested;

pub(crate) struct Class {
    /// The least marking, or a reachable one.
    pub marking: SortKey,
    pub initial: bool,
    pub dead: bool,
}

pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    /// The events that lead from the source's marking into the target's class.
    pub events: Vec<String>,
    /// Where the first of them really leads.
    pub successor: SortKey,
}

pub(crate) struct Condensed {
    /// Ascending.
    pub classes: Vec<Class>,
    pub edges: Vec<Edge>,
}

impl Space<'_> {
    /// Every edge is a firing of the plain interpreter from the marking of its source. That is the
    /// least of its class, or else a `reachable` one.
    pub(crate) fn condensed(&self, reachable: bool) -> Result<Condensed> {
        let (engine, eos) = (self.engine, self.engine.eos());
        if !engine.strategy().guarantee().is_exact() {
            let name = engine.strategy().name();
            return Err(Error::Unsupported(format!(
                "a graph of classes needs an exact strategy, and `{name}` is not"
            )));
        }
        engine.budget().check()?;
        let mut least = self.least_of(&self.ids())?;
        if reachable {
            self.reach(&mut least)?;
        }
        let numbers: FxHashMap<_, _> =
            least.iter().enumerate().map(|(number, (_, id))| (*id, number)).collect();
        let dead: FxHashSet<_> = self.dead().iter().collect();
        let mut reader = self.reader();
        let mut graph = Condensed { classes: Vec::new(), edges: Vec::new() };
        for (from, (marking, id)) in least.into_iter().enumerate() {
            engine.budget().check()?;
            let mut edges = BTreeMap::new();
            let (term, mut modes) = (marking.term(eos), BTreeSet::new());
            engine.each_rewriting(&term, &mut |rewriting| {
                modes.insert(rewriting.mode(&term));
                Ok(Continue(()))
            })?;
            for mode in modes {
                let next: Nested = eos.trusted_term(&mode.successor);
                let Some(&to) = reader.locate(&next)?.and_then(|id| numbers.get(&id)) else {
                    continue;
                };
                let edge =
                    || Edge { from, to, events: Vec::new(), successor: SortKey::new(eos, &next) };
                let events = &mut edges.entry(to).or_insert_with(edge).events;
                events.push(eos.show_firing(&mode));
                events.dedup();
            }
            graph.edges.extend(edges.into_values());
            graph.classes.push(Class {
                marking,
                initial: id.index() == 0,
                dead: dead.contains(&id),
            });
        }
        if self.counts().stopped.is_none() && graph.edges.len() as u64 != self.counts().edges {
            return Err(Error::Unsound(
                "the interpreter and the search find different edges".into(),
            ));
        }
        Ok(graph)
    }
}
