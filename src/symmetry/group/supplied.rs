//! A subgroup that the caller supplies, as additions to the system's graph.
//!
//! Everything here finds groups as the automorphisms of a graph. So orbits of places, of pairs and
//! of longer tuples are drawn on that graph, until it has no automorphism outside the subgroup.

use std::collections::BTreeSet;

use super::chain::Chain;
use super::{Colour, Count, Graph};
use crate::base::{Budget, Error, Result};
use crate::net::{Eos, Perm, PlaceId};

/// The most places in all the tuples of one orbit.
const LARGEST_ORBIT: usize = 200_000;

/// Orbits of tuples that, among the system's automorphisms, only those of the subgroup keep.
#[derive(Default)]
pub(crate) struct Supplied(Vec<BTreeSet<Vec<PlaceId>>>);

impl Supplied {
    pub fn new(eos: &Eos, generators: &[Perm], budget: &Budget) -> Result<Self> {
        let plain = Graph::new(eos);
        for generator in generators {
            if !plain.has_automorphism(generator, budget)? {
                let is_own = generator.support().all(|place| place.index() < plain.places);
                let name = if is_own { eos.show_perm(generator) } else { "a generator".into() };
                return Err(Error::Unsupported(format!("{name} is no automorphism of the system")));
            }
        }
        let (chain, mut supplied) = (Chain::guessed(generators, budget)?, Self::default());
        loop {
            let mut graph = plain.clone();
            supplied.draw(&mut graph);
            let found = graph.automorphisms(Count::Skip, budget)?.generators;
            let mut strangers = Vec::from_iter(found.iter().filter(|own| !chain.contains(own)));
            let known = supplied.0.len();
            // One orbit often tells several of them from the subgroup's elements.
            while let Some(stranger) = strangers.pop() {
                let orbit = broken_orbit(stranger, generators, &chain, budget)?;
                strangers.retain(|other| keeps(other, &orbit));
                supplied.0.push(orbit);
            }
            if supplied.0.len() == known {
                return Ok(supplied);
            }
        }
    }

    /// Each tuple is a path with a vertex for each of its places.
    pub fn draw(&self, graph: &mut Graph) {
        for (orbit, number) in self.0.iter().zip(0..) {
            for tuple in orbit {
                let mut previous = None;
                for (place, position) in tuple.iter().zip(0..) {
                    let vertex = graph.attach(place.0, Colour::Tuple { orbit: number, position });
                    graph.edges.extend(previous.replace(vertex).map(|before| (before, vertex)));
                }
            }
        }
    }
}

fn image(perm: &Perm, tuple: &[PlaceId]) -> Vec<PlaceId> {
    tuple.iter().map(|&place| perm.image(place)).collect()
}

fn keeps(perm: &Perm, orbit: &BTreeSet<Vec<PlaceId>>) -> bool {
    orbit.iter().all(|tuple| orbit.contains(&image(perm, tuple)))
}

/// An orbit of the subgroup that `stranger` does not keep, with tuples as short as can be found.
fn broken_orbit(
    stranger: &Perm,
    generators: &[Perm],
    chain: &Chain,
    budget: &Budget,
) -> Result<BTreeSet<Vec<PlaceId>>> {
    const MOST_PAIRS: usize = 200;
    let moved = || stranger.support();
    let others = || moved().chain(chain.base());
    let pairs = moved().flat_map(|a| others().map(move |b| vec![a, b])).take(MOST_PAIRS);
    // Only one element of the subgroup can agree with the stranger on the base, and that one must
    // differ from it on some place.
    let whole = Vec::from_iter(chain.base().chain(chain.witness(stranger)));
    for tuple in moved().map(|place| vec![place]).chain(pairs).chain([whole]) {
        budget.check()?;
        let (mut orbit, mut open) = (BTreeSet::from([tuple.clone()]), vec![tuple.clone()]);
        while let Some(next) = open.pop().filter(|_| orbit.len() * tuple.len() <= LARGEST_ORBIT) {
            let images = generators.iter().map(|generator| image(generator, &next));
            open.extend(images.filter(|image| orbit.insert(image.clone())));
        }
        if orbit.len() * tuple.len() <= LARGEST_ORBIT && !orbit.contains(&image(stranger, &tuple)) {
            return Ok(orbit);
        }
    }
    Err(Error::Unsupported(
        "the subgroup is too large to list, and a larger group has the same orbits on places and on pairs of places"
            .into(),
    ))
}

impl Graph {
    /// Whether some automorphism acts on the places as `perm` does.
    pub fn has_automorphism(&self, perm: &Perm, budget: &Budget) -> Result<bool> {
        if perm.support().any(|place| place.index() >= self.places) {
            return Ok(false);
        }
        let named = |perm: &Perm| {
            let mut graph = self.clone();
            for place in (0..self.places).map(PlaceId::new) {
                graph.attach(perm.image(place).0, Colour::Fixed(place.0));
            }
            graph.label(Count::Skip, budget).map(|labelling| graph.certificate(&labelling))
        };
        Ok(named(perm)? == named(&Perm::default())?)
    }
}
