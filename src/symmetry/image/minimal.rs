//! The smallest image of a marking, by a chain of stabilisers (after Linton).
//!
//! The image is settled from its front, one place at a time. The candidates are the images that
//! start with what is settled, taken up to the stabiliser of that start. Each step finds the least
//! continuation that any candidate can reach within that stabiliser.

use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::TokenWise;
use super::{Colour, Count, Graph, Partition, Role, Subgroup, Vertex};
use crate::base::{Result, lock};
use crate::net::{Perm, PlaceId};
use crate::term::{Bag, Elem, Nested};

/// The settled front of the image.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Prefix {
    /// The whole tokens that the marking starts with.
    settled: Nested,
    /// The net-tokens that are begun, each inside the one before, with the part that is settled.
    open: Vec<Elem>,
}

/// An image that starts with the prefix, by what it has besides.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    rest: Nested,
    /// For each open net-token, the rest of its marking, and its multiplicity.
    open: Vec<(Nested, u32)>,
}

/// A continuation of the prefix. These are ordered as the markings that they lead to.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Next {
    /// The end of the innermost open net-token, with its multiplicity.
    Close(u32),
    /// A token on some place. If the group can change its marking, that is left out for now, and
    /// the multiplicity is not known yet.
    Token(Elem, Option<u32>),
}

impl Prefix {
    /// Adds whole tokens to the innermost open net-token, or else to the marking.
    fn extend(&mut self, token: Elem, count: u32) {
        let open = self.open.last_mut().and_then(|open| open.inner.as_mut());
        open.unwrap_or(&mut self.settled).set(token, count);
    }

    fn settle(&mut self, next: Next) {
        match next {
            Next::Token(token, Some(count)) => self.extend(token, count),
            Next::Token(token, None) => self.open.push(token),
            Next::Close(count) => {
                if let Some(token) = self.open.pop() {
                    self.extend(token, count);
                }
            }
        }
    }

    /// The whole image that a candidate stands for.
    fn complete(mut self, mut candidate: Candidate) -> Nested {
        loop {
            candidate.innermost().iter().for_each(|(token, k)| self.extend(token.clone(), k));
            let Some((_, count)) = candidate.open.pop() else { return self.settled };
            self.settle(Next::Close(count));
        }
    }
}

impl Candidate {
    /// The tokens among which the next one is chosen.
    fn innermost(&self) -> &Nested {
        self.open.last().map_or(&self.rest, |(rest, _)| rest)
    }

    fn bags(&mut self) -> impl DoubleEndedIterator<Item = &mut Nested> {
        std::iter::once(&mut self.rest).chain(self.open.iter_mut().map(|(rest, _)| rest))
    }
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
    pub(crate) fn smallest_image(&self, marking: &Nested, tokens: &TokenWise) -> Result<Nested> {
        let mut search = Search { group: self, tokens, prefix: Prefix::default() };
        let mut candidates = vec![Candidate { rest: marking.clone(), open: Vec::new() }];
        loop {
            self.budget.check()?;
            let level = search.level()?;
            let options = candidates.iter().flat_map(|candidate| search.options(&level, candidate));
            let Some(best) = options.min().filter(|_| !level.generators.is_empty()) else { break };
            candidates = search.advance(&level, &candidates, &best)?;
            search.prefix.settle(best);
        }
        let images = candidates.into_iter().map(|rest| search.prefix.clone().complete(rest));
        Ok(images.min().unwrap_or_default())
    }
}

struct Search<'a> {
    group: &'a Subgroup,
    tokens: &'a TokenWise,
    prefix: Prefix,
}

impl Search<'_> {
    /// The graph with the prefix on it, and the vertex of each open net-token.
    fn graph(&self) -> Result<(Graph, Vec<Vertex>)> {
        let (mut graph, mut open) = (self.group.graph(), Vec::<Vertex>::new());
        self.tokens.draw(&mut graph, Role::Settled, None, &self.prefix.settled)?;
        for token in &self.prefix.open {
            let vertex = graph.attach(token.place.0, Colour::Token(Role::Partial, 0));
            graph.edges.extend(open.last().map(|&holder| (holder, vertex)));
            self.tokens.draw(&mut graph, Role::Settled, Some(vertex), token.inside())?;
            open.push(vertex);
        }
        Ok((graph, open))
    }

    fn graph_with(&self, candidate: &Candidate) -> Result<Graph> {
        let (mut graph, open) = self.graph()?;
        self.tokens.draw(&mut graph, Role::Marking, None, &candidate.rest)?;
        for (&token, (rest, count)) in open.iter().zip(&candidate.open) {
            let vertex = graph.attach(token, Colour::Token(Role::Current, *count));
            self.tokens.draw(&mut graph, Role::Marking, Some(vertex), rest)?;
        }
        Ok(graph)
    }

    fn level(&self) -> Result<Arc<Level>> {
        const MOST: usize = 10_000;
        let known = &self.group.stabilisers.0;
        if let Some(level) = lock(known).get(&self.prefix) {
            return Ok(level.clone());
        }
        let labelling = self.graph()?.0.label(Count::Skip, &self.group.budget)?;
        let level = Arc::new(Level::new(labelling.generators, labelling.magnitude));
        let mut known = lock(known);
        if known.len() >= MOST {
            known.clear();
        }
        known.insert(self.prefix.clone(), level.clone());
        Ok(level)
    }

    /// The best continuation through each token that may come next.
    fn options(&self, level: &Level, candidate: &Candidate) -> Vec<Next> {
        if let Some((_, count)) = candidate.open.last().filter(|(rest, _)| rest.is_empty()) {
            return vec![Next::Close(*count)];
        }
        let next = |(token, count): (&Elem, u32)| {
            let token = Elem { place: level.least(token.place), ..token.clone() };
            match self.tokens.is_opaque(token.place) {
                true => Next::Token(token, Some(count)),
                false => Next::Token(token.holding(Bag::new()), None),
            }
        };
        candidate.innermost().iter().map(next).collect()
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
                let graph = self.graph_with(candidate)?;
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
        let tokens: Vec<&Elem> = candidate.innermost().elements().collect();
        let mut orbits = Partition::new(tokens.len());
        for generator in generators {
            for &choice in choices {
                let image = self.tokens.least_token(&generator.act_on_token(tokens[choice]))?;
                if let Ok(other) = tokens.binary_search(&&image) {
                    orbits.join(choice, other);
                }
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
        let mut next = candidate.clone();
        let Some((token, count)) = candidate.innermost().iter().nth(choice) else {
            next.open.pop();
            return Ok(next);
        };
        next.bags().next_back().into_iter().for_each(|bag| bag.set(token.clone(), 0));
        if matches!(best, Next::Token(_, None)) {
            next.open.push((token.inside().clone(), count));
        }
        let perm = level.lower(token.place);
        for bag in next.bags() {
            *bag = self.tokens.normalise(&perm.act(bag))?;
        }
        Ok(next)
    }
}
