//! Compares eosym's markings and edges with Maude's.

use std::collections::VecDeque;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::maude_graph::{self, StateGraph};
use crate::base::{Error, Result};
use crate::net::Eos;
use crate::rewrite::Rules;
use crate::search::{Engine, Job, Options};
use crate::symmetry::Symmetry;
use crate::term::Nested;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Eosym,
    Maude,
}

/// The first marking or edge, in breadth-first order, that one side lacks.
pub(crate) struct Difference {
    pub only_in: Side,
    pub is_edge: bool,
    /// Whether the full spaces agree, and only the condensed ones differ.
    pub in_classes: bool,
    /// From the initial marking to the marking, or over the edge.
    pub path: Vec<Nested>,
}

pub(crate) struct Crosscheck {
    /// Markings and edges of eosym's full space, then, with symmetry, of the condensed one.
    pub sizes: Vec<(usize, usize)>,
    pub difference: Option<Difference>,
    pub notes: Vec<String>,
}

pub(crate) fn crosscheck(
    eos: &Eos,
    options: &Options,
    maude: Option<&Path>,
    maude_rules: &Rules,
) -> Result<Crosscheck> {
    let maude_rules = &maude_rules.for_system(eos)?;
    if let Some(misreading) = &maude_rules.file().misreading {
        return Err(Error::Unsupported(format!("{misreading}; mend that before a cross-check")));
    }
    // Both engines are made now, so that their clocks start together.
    let (plain, reducing) = (
        Engine::new(eos, &Options { symmetry: Symmetry::Off, ..options.clone() })?,
        Engine::new(eos, options)?,
    );
    if !reducing.strategy().guarantee().is_exact() {
        return Err(Error::Unsupported("a cross-check of classes needs an exact strategy".into()));
    }
    let ours = own_graph(&plain)?;
    // One state more than ours is enough to show a difference, even if Maude's space is infinite.
    let theirs = maude_graph::search(&plain, maude_rules, maude, ours.markings.len() as u64 + 1)?;
    let sizes = vec![(ours.markings.len(), ours.edges.len())];
    let mut result = Crosscheck {
        sizes,
        difference: difference(&ours, &theirs, false),
        notes: reducing.notes().to_vec(),
    };
    if result.difference.is_none() && reducing.group().symmetry() != Symmetry::Off {
        let ours = own_graph(&reducing)?;
        let least = theirs.markings.into_iter().map(|marking| {
            reducing.budget().check().map_err(Error::from).and(reducing.least(marking))
        });
        let theirs = StateGraph { markings: least.collect::<Result<_>>()?, edges: theirs.edges };
        result.sizes.push((ours.markings.len(), ours.edges.len()));
        result.difference = difference(&ours, &theirs, true);
    }
    Ok(result)
}

/// The graph of the tuned search itself, so that the caches are checked too.
fn own_graph(engine: &Engine) -> Result<StateGraph> {
    let space = engine.search(&Job { keep_edges: true, ..Job::default() })?;
    if let Some(stop) = space.counts().stopped {
        return Err(stop.into());
    }
    let mut least = space.least_of(&space.ids())?;
    least.sort_by_key(|(_, id)| id.index() != 0);
    let numbers: FxHashMap<_, _> =
        least.iter().enumerate().map(|(number, (_, id))| (*id, number)).collect();
    let edges = space.edges().iter().map(|(from, to)| (numbers[from], numbers[to])).collect();
    Ok(StateGraph {
        markings: least.into_iter().map(|(key, _)| key.term(engine.eos())).collect(),
        edges,
    })
}

fn difference(ours: &StateGraph, theirs: &StateGraph, in_classes: bool) -> Option<Difference> {
    // If Maude was cut short it has a marking too many, and that is found first.
    let checks =
        [(Side::Maude, false), (Side::Eosym, false), (Side::Maude, true), (Side::Eosym, true)];
    checks.into_iter().find_map(|(only_in, is_edge)| {
        let (graph, other) = if only_in == Side::Maude { (theirs, ours) } else { (ours, theirs) };
        let markings: FxHashSet<&Nested> = other.markings.iter().collect();
        let edges: FxHashSet<_> =
            other.edges.iter().map(|&(a, b)| (&other.markings[a], &other.markings[b])).collect();
        let path = graph.first_path(|from, to| {
            if is_edge { !edges.contains(&(from, to)) } else { !markings.contains(to) }
        });
        let path = if markings.contains(&graph.markings[0]) {
            path?
        } else {
            vec![graph.markings[0].clone()]
        };
        Some(Difference { only_in, is_edge, in_classes, path })
    })
}

impl StateGraph {
    /// A shortest path whose last edge is `wanted`.
    fn first_path(&self, wanted: impl Fn(&Nested, &Nested) -> bool) -> Option<Vec<Nested>> {
        let mut edges = self.edges.clone();
        edges.sort_unstable();
        let (mut parents, mut open) = (FxHashMap::from_iter([(0, None)]), VecDeque::from([0]));
        while let Some(from) = open.pop_front() {
            let own = edges[edges.partition_point(|edge| edge.0 < from)..]
                .iter()
                .take_while(|edge| edge.0 == from);
            for &(_, to) in own {
                if wanted(&self.markings[from], &self.markings[to]) {
                    let back =
                        [to].into_iter().chain(std::iter::successors(Some(from), |at| parents[at]));
                    let mut path: Vec<Nested> = back.map(|at| self.markings[at].clone()).collect();
                    path.reverse();
                    return Some(path);
                }
                parents.entry(to).or_insert_with(|| {
                    open.push_back(to);
                    Some(from)
                });
            }
        }
        None
    }
}
