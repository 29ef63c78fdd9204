//! The smallest image of a marking, by a chain of stabilisers (after Linton).
//!
//! The image is settled from its front, one place at a time. The candidates are the images that
//! start with what is settled, taken up to the stabiliser of that start. Each step finds the least
//! continuation that any candidate can reach within that stabiliser.

use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::TokenWise;
use super::{Count, Graph, Partition, Role, Subgroup};
use crate::base::{Result, lock};
use crate::net::{Entry, Flat, Inner, Perm, PlaceId};

/// The settled front of the image: whole entries, then perhaps the start of one more.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Prefix {
    settled: Vec<Entry>,
    partial: Option<Entry>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The entry that the prefix's partial one starts.
    current: Option<Entry>,
    rest: Flat,
}

/// A continuation of the prefix. The variants that can meet are ordered as markings are.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Next {
    /// An entry on this place: all of it, if the group cannot change its marking.
    Open(PlaceId, Option<(Inner, u32)>),
    /// The end of the partial entry, with its multiplicity.
    Close(u32),
    /// One more object place in the partial entry.
    Extend(PlaceId, u32),
}

/// The stabiliser of a prefix.
struct Level {
    generators: Vec<Perm>,
    /// Whether it is so small that equality alone keeps the candidates few.
    small: bool,
    /// For each place that can get smaller: the least place it reaches, and a first step there.
    descents: FxHashMap<PlaceId, (PlaceId, Arc<Perm>)>,
}

/// The levels met so far. Markings of one system share many prefixes.
#[derive(Default)]
pub(super) struct Stabilisers(Mutex<FxHashMap<Prefix, Arc<Level>>>);

impl Level {
    fn new(generators: Vec<Perm>, magnitude: f64) -> Self {
        let mut arcs: Vec<(PlaceId, PlaceId, Arc<Perm>)> = Vec::new();
        for generator in &generators {
            let back = Arc::new(generator.inverse());
            arcs.extend(generator.moves().iter().map(|&(from, to)| (from, to, back.clone())));
        }
        arcs.sort_by_key(|arc| arc.0);
        let mut descents = FxHashMap::default();
        for root in arcs.iter().map(|arc| arc.0) {
            let mut open = std::collections::VecDeque::from_iter(
                (!descents.contains_key(&root)).then_some(root),
            );
            while let Some(place) = open.pop_front() {
                let from_here = arcs[arcs.partition_point(|arc| arc.0 < place)..].iter();
                for (_, to, back) in from_here.take_while(|arc| arc.0 == place) {
                    if *to != root && !descents.contains_key(to) {
                        descents.insert(*to, (root, back.clone()));
                        open.push_back(*to);
                    }
                }
            }
        }
        Self { generators, small: magnitude < 2.0, descents }
    }

    fn least(&self, place: PlaceId) -> PlaceId {
        self.descents.get(&place).map_or(place, |descent| descent.0)
    }

    /// An element that takes `place` to the least of its orbit.
    fn lower(&self, mut place: PlaceId) -> Perm {
        let mut perm = Perm::default();
        while let Some((_, step)) = self.descents.get(&place) {
            (perm, place) = (perm.then(step), step.image(place));
        }
        perm
    }
}

impl Subgroup {
    /// The least image of a marking whose net-tokens are each least already.
    pub fn smallest_image(&self, marking: &Flat, tokens: &TokenWise) -> Result<Flat> {
        let mut search = Search { group: self, tokens, prefix: Prefix::default() };
        let mut candidates = vec![Candidate { current: None, rest: marking.clone() }];
        loop {
            self.budget.check()?;
            let level = search.level()?;
            let options = candidates.iter().flat_map(|candidate| search.options(&level, candidate));
            let Some(best) = options.min().filter(|_| !level.generators.is_empty()) else { break };
            candidates = search.advance(&level, &candidates, &best)?;
            search.settle(best);
        }
        let image = |candidate: Candidate| {
            let settled = search.prefix.settled.iter().cloned();
            Flat(settled.chain(candidate.current).chain(candidate.rest.0).collect())
        };
        Ok(candidates.into_iter().map(image).map(sorted).min().unwrap_or_default())
    }
}

fn sorted(mut marking: Flat) -> Flat {
    marking.0.sort_unstable();
    marking
}

struct Search<'a> {
    group: &'a Subgroup,
    tokens: &'a TokenWise,
    prefix: Prefix,
}

impl Search<'_> {
    fn graph(&self) -> Result<Graph> {
        let mut graph = self.group.graph();
        self.tokens.draw(&mut graph, Role::Settled, &self.prefix.settled)?;
        if let Some(partial) = &self.prefix.partial {
            graph.add_token(Role::Partial, partial);
        }
        Ok(graph)
    }

    fn level(&self) -> Result<Arc<Level>> {
        const MOST: usize = 10_000;
        let known = &self.group.stabilisers.0;
        if let Some(level) = lock(known).get(&self.prefix) {
            return Ok(level.clone());
        }
        let labelling = self.graph()?.label(Count::Skip, &self.group.budget)?;
        let level = Arc::new(Level::new(labelling.generators, labelling.magnitude));
        let mut known = lock(known);
        if known.len() >= MOST {
            known.clear();
        }
        known.insert(self.prefix.clone(), level.clone());
        Ok(level)
    }

    /// The object places of the current entry that are not settled.
    fn open<'c>(&self, current: &'c Entry) -> &'c [(PlaceId, u32)] {
        &current.inner[self.prefix.partial.as_ref().map_or(0, |partial| partial.inner.len())..]
    }

    /// The best continuation through each entry of the rest, or each open place of the current one.
    fn options(&self, level: &Level, candidate: &Candidate) -> Vec<Next> {
        let open = |entry: &Entry| {
            let whole =
                self.tokens.is_opaque(entry.place).then(|| (entry.inner.clone(), entry.count));
            Next::Open(level.least(entry.place), whole)
        };
        match candidate.current.as_ref().map(|current| (current, self.open(current))) {
            None => candidate.rest.0.iter().map(open).collect(),
            Some((current, [])) => vec![Next::Close(current.count)],
            Some((_, places)) => {
                places.iter().map(|&(p, k)| Next::Extend(level.least(p), k)).collect()
            }
        }
    }

    /// The candidates that continue with `best`.
    fn advance(
        &self,
        level: &Level,
        candidates: &[Candidate],
        best: &Next,
    ) -> Result<Vec<Candidate>> {
        let mut seen = FxHashSet::default();
        let mut next = Vec::new();
        for candidate in candidates {
            let options = self.options(level, candidate);
            let mut choices: Vec<usize> =
                (0..options.len()).filter(|&at| options[at] == *best).collect();
            if !level.small && !choices.is_empty() && choices.len() + candidates.len() > 2 {
                let mut graph = self.graph()?;
                self.tokens.draw(&mut graph, Role::Marking, &candidate.rest.0)?;
                if let Some(current) = &candidate.current {
                    graph.add_token(Role::Current, current);
                }
                let labelling = graph.label(Count::Skip, &self.group.budget)?;
                if candidates.len() > 1 && !seen.insert(graph.certificate(&labelling)) {
                    continue;
                }
                choices = self.one_of_each_orbit(candidate, &choices, &labelling.generators)?;
            }
            for choice in choices {
                next.push(self.take(level, candidate, choice, best)?);
            }
        }
        next.sort_unstable();
        next.dedup();
        Ok(next)
    }

    fn one_of_each_orbit(
        &self,
        candidate: &Candidate,
        choices: &[usize],
        generators: &[Perm],
    ) -> Result<Vec<usize>> {
        if let [only] = choices {
            return Ok(vec![*only]);
        }
        let mut orbits = Partition::new(choices.last().map_or(0, |last| last + 1));
        for generator in generators {
            for &choice in choices {
                let image = match candidate.current.as_ref().map(|current| self.open(current)) {
                    Some(open) => {
                        open.binary_search(&(generator.image(open[choice].0), open[choice].1))
                    }
                    None => {
                        let moved = generator.apply_entry(&candidate.rest.0[choice]);
                        candidate.rest.0.binary_search(&Entry {
                            inner: self.tokens.least(&moved.inner)?,
                            ..moved
                        })
                    }
                };
                image.into_iter().for_each(|image| orbits.join(choice, image));
            }
        }
        Ok(choices.iter().copied().filter(|&choice| orbits.find(choice) == choice).collect())
    }

    /// The image of a candidate in which its option `choice` has become `best`.
    fn take(
        &self,
        level: &Level,
        candidate: &Candidate,
        choice: usize,
        best: &Next,
    ) -> Result<Candidate> {
        let Candidate { mut current, mut rest } = candidate.clone();
        let place = match (best, &current) {
            (Next::Close(_), _) => return Ok(Candidate { current: None, rest }),
            (_, Some(current)) => self.open(current)[choice].0,
            (_, None) => {
                let entry = rest.0.remove(choice);
                let place = entry.place;
                current = matches!(best, Next::Open(_, None)).then_some(entry);
                place
            }
        };
        let perm = level.lower(place);
        let current = current.map(|current| perm.apply_entry(&current));
        Ok(Candidate { current, rest: self.tokens.normalise(perm.apply_flat(&rest))? })
    }

    fn settle(&mut self, next: Next) {
        let Prefix { settled, partial } = &mut self.prefix;
        match next {
            Next::Open(place, Some((inner, count))) => settled.push(Entry { place, inner, count }),
            Next::Open(place, None) => {
                *partial = Some(Entry { place, inner: Inner::default(), count: 0 })
            }
            Next::Close(count) => {
                settled.extend(partial.take().map(|entry| Entry { count, ..entry }))
            }
            Next::Extend(place, count) => {
                if let Some(entry) = partial {
                    entry.inner = entry.inner.iter().copied().chain([(place, count)]).collect();
                }
            }
        }
    }
}
