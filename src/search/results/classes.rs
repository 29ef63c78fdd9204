//! The classes with their labelled edges, for callers: all at once, or while a search goes on.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{self, Continue};

use rustc_hash::FxHashMap;

use super::listing::Listing;
use crate::base::{Result, Stop};
use crate::net::{Eos, Marking};
use crate::rewrite::Mode;
use crate::search::engine::Engine;
use crate::search::job::Job;
use crate::search::options::Options;
use crate::search::space::Space;
use crate::search::store::{ClassReader, StateId};
use crate::term::Nested;

/// A node of the condensed graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Class {
    /// The number by which edges name it.
    pub number: usize,
    /// Its least marking.
    pub marking: Marking,
    /// Whether it holds the initial marking.
    pub is_initial: bool,
    /// The modes of that marking, each with the number of the class that it leads into. Every enabled
    /// event is there, but of modes that are symmetric to one another some may be missing.
    pub edges: Vec<(Mode, usize)>,
}

impl Space<'_> {
    /// The condensed graph. The classes ascend, and each is numbered by its position.
    ///
    /// ```
    /// use eosym::{Engine, Eos, Options};
    ///
    /// let eos = Eos::load("specs/kitchen.eos")?;
    /// let graph = Engine::new(&eos, &Options::default())?.explore()?.graph()?;
    /// let first = graph.iter().find(|class| class.is_initial).unwrap();
    /// for (mode, target) in &first.edges {
    ///     println!("{} leads to {}", eos.show_firing(mode), eos.show(&graph[*target].marking));
    /// }
    /// assert_eq!(graph.len(), 5);
    /// # Ok::<(), eosym::Error>(())
    /// ```
    pub fn graph(&self) -> Result<Vec<Class>> {
        self.engine.require_exact("a graph of classes")?;
        self.classes_of(&self.least_of(&self.ids())?).collect()
    }

    /// The graph on a listing of all classes. Each is numbered by its position, and has the listed marking.
    pub(super) fn classes_of(&self, listing: &Listing) -> impl Iterator<Item = Result<Class>> {
        let numbers = FxHashMap::from_iter(listing.classes().zip(0..));
        let mut reader = self.reader();
        listing.keys().zip(listing.classes()).map(move |(key, id)| {
            self.class(&mut reader, id, &key.term(self.engine.eos()), &|id| numbers[&id])
        })
    }

    fn class(
        &self,
        reader: &mut ClassReader,
        id: StateId,
        term: &Nested,
        number: &dyn Fn(StateId) -> usize,
    ) -> Result<Class> {
        let edges = self.modes_into_classes(reader, term)?;
        let edges = edges.into_iter().map(|(mode, to)| (mode, number(to))).collect();
        Ok(Class {
            number: number(id),
            marking: Marking::of_term(term),
            is_initial: id.0 == 0,
            edges,
        })
    }

    /// The interpreter's modes of a marking, ascending, if they lead into a stored class.
    pub(in crate::search) fn modes_into_classes(
        &self,
        reader: &mut ClassReader,
        term: &Nested,
    ) -> Result<BTreeSet<(Mode, StateId)>> {
        self.engine.budget().check()?;
        let mut modes = BTreeSet::new();
        self.engine.each_rewriting(term, &mut |rewriting| {
            modes.extend(reader.locate(&rewriting.successor)?.map(|to| (rewriting.mode(term), to)));
            Ok(Continue(()))
        })?;
        Ok(modes)
    }
}

impl Engine {
    /// As [`Engine::explore`], and shows each class to `visitor` once its edges are known. The classes
    /// are numbered as they are found, nearest first. If the visitor breaks off, the search ends with
    /// [`Stop::Interrupted`].
    ///
    /// ```
    /// use eosym::{Engine, Eos, Options};
    /// use std::ops::ControlFlow::{Break, Continue};
    ///
    /// let engine = Engine::new(&Eos::load("specs/ring.eos")?, &Options::default())?;
    /// let mut dead = None;
    /// engine.visit(|class| {
    ///     dead = class.edges.is_empty().then_some(class.marking);
    ///     if dead.is_some() { Break(()) } else { Continue(()) }
    /// })?;
    /// assert_eq!(dead.map(|marking| marking.size()), Some(5));
    /// # Ok::<(), eosym::Error>(())
    /// ```
    pub fn visit(&self, mut visitor: impl FnMut(Class) -> ControlFlow<()>) -> Result<Space<'_>> {
        self.require_exact("a visit to the classes")?;
        self.search_by_levels(&Job { is_serial: true, ..Job::default() }, &mut |space, level| {
            let mut reader = space.reader();
            for id in level.map(StateId::new) {
                let least = self.least(reader.marking(id))?;
                let class = space.class(&mut reader, id, &least, &StateId::index)?;
                if visitor(class).is_break() {
                    return Err(Stop::Interrupted.into());
                }
            }
            Ok(Continue(()))
        })
    }
}

/// The least marking of each reachable class, one a line and ascending, as `explore --list` prints
/// them. The text is the same for every exact strategy and any number of threads, and a search that
/// stops early is an error. So it makes a good snapshot.
///
/// ```
/// let eos = eosym::Eos::load("specs/kitchen.eos")?;
/// insta::assert_snapshot!(eosym::canonical_terms(&eos, &Default::default())?, @r"
/// S(1)[p0]
/// S(1)[p1 + p2]
/// S(1)[p1 + p4]
/// S(1)[p3 + p4]
/// S(1)[p5]
/// ");
/// # Ok::<(), eosym::Error>(())
/// ```
pub fn canonical_terms(eos: &Eos, options: &Options) -> Result<String> {
    let engine = Engine::new(eos, options)?;
    engine.require_exact("a list of canonical terms")?;
    let space = engine.explore()?;
    space.counts().stopped.map_or(Ok(()), Err)?;
    Ok(space.classes()?.map(|class| eos.show(&class) + "\n").collect())
}
