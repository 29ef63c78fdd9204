//! The condensed graph with its labels, for output.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::base::{Error, Result};
use crate::net::SortKey;
use crate::search::space::Space;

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
        engine.require_exact("a graph of classes")?;
        engine.budget().check()?;
        let mut least = self.least_of(&self.ids())?;
        if reachable {
            self.reach(&mut least)?;
        }
        let dead: FxHashSet<_> = self.dead().iter().collect();
        let mut graph = Condensed { classes: Vec::new(), edges: Vec::new() };
        for (class, (marking, id)) in self.classes_of(&least).zip(least.keys().zip(least.classes()))
        {
            let (class, mut edges) = (class?, BTreeMap::new());
            for (mode, to) in class.edges {
                let (from, next) = (class.number, eos.trusted_term(&mode.successor));
                let edge =
                    || Edge { from, to, events: Vec::new(), successor: SortKey::new(eos, &next) };
                let events = &mut edges.entry(to).or_insert_with(edge).events;
                events.push(eos.show_firing(&mode));
                events.dedup();
            }
            graph.edges.extend(edges.into_values());
            graph.classes.push(Class {
                marking,
                initial: class.is_initial,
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
