//! Compares eosym's markings and edges with Maude's.

mod maude_graph;

use std::collections::VecDeque;
use std::fmt;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use self::maude_graph::StateGraph;
use crate::base::{Error, Result};
use crate::net::Eos;
use crate::rewrite::Rules;
use crate::search::{Engine, Job, Options, StateId};
use crate::symmetry::Symmetry;
use crate::term::Nested;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Side {
    Eosym,
    Maude,
}

/// The first marking or edge, in breadth-first order, that one side lacks.
#[derive(Debug)]
pub(crate) struct Difference {
    only_in: Side,
    is_edge: bool,
    /// Whether the full spaces agree, and only the condensed ones differ.
    in_classes: bool,
    /// From the initial marking to the marking, or over the edge.
    pub path: Vec<String>,
}

impl Difference {
    pub fn side(&self) -> &'static str {
        if self.only_in == Side::Maude { "Maude" } else { "eosym" }
    }

    pub fn kind(&self) -> &'static str {
        match (self.is_edge, self.in_classes) {
            (false, false) => "marking",
            (false, true) => "class",
            (true, false) => "edge",
            (true, true) => "edge between classes",
        }
    }
}

/// The result of [`crosscheck`]. It prints as the report of `eosym crosscheck`.
#[derive(Debug)]
pub struct Crosscheck {
    /// Markings and edges of eosym's full space, then, with symmetry, of the condensed one.
    pub(crate) sizes: Vec<(usize, usize)>,
    pub(crate) difference: Option<Difference>,
    pub(crate) notes: Vec<String>,
}

impl Crosscheck {
    /// Whether both found the same markings, classes and edges.
    pub fn agrees(&self) -> bool {
        self.difference.is_none()
    }
}

impl fmt::Display for Crosscheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(difference) = &self.difference else {
            return self.sizes.iter().zip(["markings", "classes"]).try_for_each(
                |((nodes, edges), what)| {
                    writeln!(f, "eosym and Maude agree on {nodes} {what} and {edges} edges.")
                },
            );
        };
        let (side, kind) = (difference.side(), difference.kind());
        writeln!(f, "eosym and Maude differ. Only {side} has the {kind} at the end of this path:")?;
        difference
            .path
            .iter()
            .enumerate()
            .try_for_each(|(at, marking)| writeln!(f, "{at:3}  {marking}"))
    }
}

/// Has Maude search a system by the same rule file, and compares the markings and the edges. With
/// symmetry it also compares the classes, as the strategy in `options` finds them. `maude` is the
/// program, which by default is sought on the `PATH`.
///
/// ```no_run
/// let eos = eosym::Eos::load("specs/kitchen.eos")?;
/// let result = eosym::crosscheck(&eos, &Default::default(), None)?;
/// assert!(result.agrees(), "{result}");
/// # Ok::<(), eosym::Error>(())
/// ```
pub fn crosscheck(eos: &Eos, options: &Options, maude: Option<&Path>) -> Result<Crosscheck> {
    crosscheck_with(eos, options, maude, &options.rules)
}

pub(crate) fn crosscheck_with(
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
        difference: difference(eos, &ours, &theirs, false),
        notes: reducing.notes().to_vec(),
    };
    if result.difference.is_none() && reducing.group().symmetry() != Symmetry::Off {
        let ours = own_graph(&reducing)?;
        let least = theirs.markings.into_iter().map(|marking| {
            reducing.budget().check().map_err(Error::from).and(reducing.least(marking))
        });
        let theirs = StateGraph { markings: least.collect::<Result<_>>()?, edges: theirs.edges };
        result.sizes.push((ours.markings.len(), ours.edges.len()));
        result.difference = difference(eos, &ours, &theirs, true);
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
    // The graph gives a dead class an edge to itself, and Maude's does not.
    let dead = FxHashSet::from_iter(space.dead());
    let alive = least.iter().map(|own| own.1).filter(|id| !dead.contains(id));
    let edges = alive
        .flat_map(|from| space.graph.targets(from.0).iter().map(move |&to| (from, StateId(to))));
    let edges = edges.map(|(from, to)| (numbers[&from], numbers[&to])).collect();
    Ok(StateGraph {
        markings: least.into_iter().map(|(key, _)| key.term(engine.eos())).collect(),
        edges,
    })
}

fn difference(
    eos: &Eos,
    ours: &StateGraph,
    theirs: &StateGraph,
    in_classes: bool,
) -> Option<Difference> {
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
        let path = path.iter().map(|marking| eos.show_term(marking)).collect();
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
