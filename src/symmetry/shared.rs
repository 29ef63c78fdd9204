//! The symmetry that two systems share.
//!
//! One system's graph is drawn beside the other's, and places of the same name are joined. An
//! automorphism of the result is a pair of automorphisms that agree on those places. So a marking
//! that both systems have gets the same class in both.

use std::collections::BTreeSet;

use super::graph::{Colour, Graph, Vertex, ranks};
use super::system::{Group, Rigidity};
use crate::net::{Eos, Label, NetId, PlaceId};

impl Group {
    /// Draws this group on the graph of another system, which keeps only the automorphisms that
    /// this group has too. Returns the vertex of this system's first place.
    pub(crate) fn draw_beside(&self, eos: &Eos, graph: &mut Graph, rigidity: Rigidity) -> Vertex {
        let beside = match rigidity {
            Rigidity::Whole => self.whole.graph(),
            Rigidity::Parts(net) => {
                let net = self.eos().find_net(eos.net_label(net));
                match net.and_then(|net| self.tokens.group(net)) {
                    Some(token_wise) => token_wise.graph(),
                    None => self.whole.graph().fixing_all_but(|_| false),
                }
            }
        };
        let first = graph.colours.len() as Vertex;
        graph.colours.extend(ranks(&beside.colours).0.into_iter().map(Colour::Beside));
        graph.edges.extend(beside.edges.iter().map(|&(a, b)| (first + a, first + b)));
        for place in eos.places() {
            if let Some(namesake) = eos.namesake(place, self.eos()) {
                graph.edges.push((place.0, first + namesake.0));
            }
        }
        let confusable = confusable_nets(eos, self.eos());
        places_in(eos, &confusable).for_each(|place| graph.fix(place.0));
        places_in(self.eos(), &confusable).for_each(|place| graph.fix(first + place.0));
        first
    }

    /// Whether a subgroup of this group is all of it, with all its token-wise symmetry.
    pub(crate) fn is_no_larger_than(&self, subgroup: &Group) -> bool {
        let token_wise = |group: &Group, net| group.tokens.group(net).map(|g| g.order.clone());
        self.order() == subgroup.order()
            && self.eos().nets().all(|net| token_wise(self, net) == token_wise(subgroup, net))
    }
}

fn places_in<'a>(eos: &'a Eos, nets: &'a BTreeSet<&Label>) -> impl Iterator<Item = PlaceId> + 'a {
    let nets = nets.iter().filter_map(|label| eos.find_net(label));
    nets.flat_map(|net| eos.places_of(Some(net)))
}

/// The types of each place whose namesake has another type, and all nets that lie inside those.
///
/// A marking does not name the types, so `p[a]` may mean `N.a` in one system and `M.a` in the
/// other. Those two are not joined, and so neither may move.
fn confusable_nets<'a>(one: &'a Eos, other: &'a Eos) -> BTreeSet<&'a Label> {
    let type_name = |eos: &'a Eos, place| eos.type_of(place).map(|net: NetId| eos.net_label(net));
    let mut open = Vec::new();
    for place in one.places() {
        let Some(namesake) = one.namesake(place, other) else { continue };
        if let (Some(a), Some(b)) = (type_name(one, place), type_name(other, namesake))
            && a != b
        {
            open.extend([a, b]);
        }
    }
    let mut nets = BTreeSet::new();
    while let Some(label) = open.pop() {
        if !nets.insert(label) {
            continue;
        }
        for eos in [one, other] {
            if let Some(net) = eos.find_net(label) {
                open.extend(eos.places_of(Some(net)).filter_map(|place| type_name(eos, place)));
            }
        }
    }
    nets
}
