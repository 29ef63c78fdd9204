//! A small graph with the same automorphisms as a system's. nauty runs for every successor, and
//! most of a system's transitions only repeat what others say about its symmetry.

use std::collections::BTreeSet;

use super::{Colour, Count, Family, Graph, Partition, Subgroup};
use crate::base::Result;
use crate::net::PlaceId;

const MOST_PAIRS: usize = 200_000;
const MOST_TRIES: usize = 32;

/// A graph on the places alone. Its edges are whole orbits of pairs, so every element of the group
/// preserves it, and equal orders prove that nothing else does.
pub(super) fn sketch(group: &Subgroup, graph: &Graph) -> Result<Option<Graph>> {
    let Some(pairs) = neighbours(group, graph) else { return Ok(None) };
    let family = Family::new(pairs.iter().map(|&(a, b)| vec![(a, ()), (b, ())]).collect());
    let mut orbits = family.orbits(&group.generators).sets();
    orbits.sort_by_key(Vec::len);

    let colours =
        group.orbits().into_iter().map(|orbit| Colour::Sketched { orbit, tokens: 0 }).collect();
    let mut sketch = Graph { colours, edges: Vec::new(), places: graph.places };
    let mut magnitude = f64::INFINITY;
    for orbit in orbits.iter().take(MOST_TRIES) {
        let known = sketch.edges.len();
        sketch.edges.extend(orbit.iter().map(|&pair| (pairs[pair].0.0, pairs[pair].1.0)));
        if sketch.edges.len() > graph.edges.len() {
            break;
        }
        // A proper subgroup has at most half the elements, so floats tell the orders apart.
        let smaller = sketch.label(Count::Skip, &group.budget)?.magnitude;
        if smaller < group.magnitude() + 0.1 {
            return Ok(Some(sketch));
        } else if smaller > magnitude - 0.1 {
            sketch.edges.truncate(known);
        }
        magnitude = magnitude.min(smaller);
    }
    Ok(None)
}

/// The pairs of moved places that share a transition, unless they are too many.
fn neighbours(group: &Subgroup, graph: &Graph) -> Option<Vec<(PlaceId, PlaceId)>> {
    let is_part =
        |v: u32| matches!(graph.colours[v as usize], Colour::Transition { .. } | Colour::Arcs(_));
    let mut transitions = Partition::new(graph.colours.len());
    for &(a, b) in graph
        .edges
        .iter()
        .filter(|&&(a, b)| is_part(a) && matches!(graph.colours[b as usize], Colour::Arcs(_)))
    {
        transitions.join(a as usize, b as usize);
    }
    let arcs = graph.edges.iter().filter(|&&(from, to)| is_part(from) && group.moves(PlaceId(to)));
    let mut arcs: Vec<_> =
        arcs.map(|&(from, to)| (transitions.find(from as usize), PlaceId(to))).collect();
    arcs.sort_unstable();
    let mut pairs = BTreeSet::new();
    for places in arcs.chunk_by(|a, b| a.0 == b.0) {
        if pairs.len() + places.len().pow(2) > MOST_PAIRS {
            return None;
        }
        for (at, (_, first)) in places.iter().enumerate() {
            pairs.extend(places[at + 1..].iter().map(|(_, second)| (*first, *second)));
        }
    }
    Some(pairs.into_iter().collect())
}
