//! Token-wise symmetry: each net-token is permuted on its own, wherever it lies.
//!
//! A type whose net-tokens no event joins has a *token-wise group*: the automorphisms that move only its
//! places. A join adds markings, so it would see how each was permuted. To *normalise* a marking is to
//! replace each net-token by its least image under that group, from the inside out. Markings are kept
//! normalised, so the rest of the program deals only with automorphisms of the whole system.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::keys::{Key, PlaceKeys, ranked, rearranged};
use super::net_copy::NetCopy;
use crate::base::Result;
use crate::net::{Eos, NetId, Perm, PlaceId};
use crate::symmetry::FastPath;
use crate::symmetry::graph::{Colour, Graph, Role, Vertex};
use crate::symmetry::group::{SharedCache, Subgroup};
use crate::term::{Bag, Elem, Nested};

/// About the most bytes that the least markings of net-tokens take in their cache.
const MOST_CACHED_BYTES: usize = 64 << 20;

/// What the automorphisms of the whole system can do to a net-token's marking.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Action {
    /// Nothing, once it is least among its token-wise images.
    #[default]
    None,
    /// They permute it, and the type has no token-wise symmetry.
    Permute,
    /// They permute it beyond its token-wise symmetry.
    PermuteClass,
}

#[derive(Default)]
struct TokenType {
    /// Its token-wise group with that group's factors, unless it is trivial.
    group: Option<(Subgroup, Vec<Subgroup>)>,
    /// Whether this type, or one that lies inside it, has such a group.
    is_normalised: bool,
    action: Action,
    net_copy: OnceLock<NetCopy>,
}

/// The default has no token-wise symmetry, and takes every net-token for a plain value.
#[derive(Default)]
pub(crate) struct TokenWise {
    types: Vec<TokenType>,
    /// The type of each place.
    holds: Vec<Option<NetId>>,
    /// The least image of each marking of a net-token that has been asked for of late.
    least: SharedCache<Nested, Nested, MOST_CACHED_BYTES>,
}

impl TokenWise {
    /// `groups` has the token-wise group of each type that may have one, and `whole` the
    /// automorphisms of the system.
    pub fn new(eos: &Eos, whole: &Subgroup, groups: Vec<(NetId, Subgroup)>) -> Result<Self> {
        let types = eos.nets().map(|_| TokenType::default()).collect();
        let holds = eos.places().map(|place| eos.type_of(place)).collect();
        let mut tokens = Self { types, holds, ..Self::default() };
        for (net, group) in groups.into_iter().filter(|(_, group)| !group.generators.is_empty()) {
            let factors = group.factors()?;
            tokens.types[net.index()].group = Some((group, factors));
        }
        let mut changed = FxHashSet::default();
        let inward = |generator: &&Perm| generator.support().any(|p| eos.owner(p).is_some());
        let identity = tokens.fingerprint(eos, &Perm::default())?;
        for generator in whole.generators.iter().filter(inward) {
            let print = tokens.fingerprint(eos, generator)?;
            let differing = eos.places().filter(|p| print[p.index()] != identity[p.index()]);
            changed.extend(differing.map(|place| eos.owner(place)));
        }
        let mut inner_first: Vec<NetId> = eos.nets().collect();
        inner_first.sort_by_key(|&net| eos.height(net));
        for net in inner_first {
            let inside = || eos.places_of(Some(net)).filter_map(|place| tokens.of(place));
            let is_changed =
                changed.contains(&Some(net)) || inside().any(|inner| inner.action != Action::None);
            let holds_normalised = inside().any(|inner| inner.is_normalised);
            let of_type = &mut tokens.types[net.index()];
            of_type.is_normalised = holds_normalised || of_type.group.is_some();
            of_type.action = match (is_changed, &of_type.group) {
                (false, _) => Action::None,
                (true, None) => Action::Permute,
                (true, Some(_)) => Action::PermuteClass,
            };
        }
        Ok(tokens)
    }

    /// A list that is equal for two automorphisms exactly if they act alike on object places, up to
    /// token-wise symmetry. It is the least image of a marking that gives each object place a key
    /// to itself.
    pub fn fingerprint(&self, eos: &Eos, perm: &Perm) -> Result<Vec<Key>> {
        let mut labels = PlaceKeys::new(self.holds.len());
        for place in eos.places().filter(|&place| eos.owner(place).is_some()) {
            labels.set(perm.image(place), ranked(place.0 + 1));
        }
        for (_, factors) in self.types.iter().filter_map(|of_type| of_type.group.as_ref()) {
            factors.iter().try_for_each(|factor| factor.least_keys(&mut labels))?;
        }
        Ok(eos.places().map(|place| labels.key(place)).collect())
    }

    /// The token-wise group of a type, unless it is trivial.
    pub fn group(&self, net: NetId) -> Option<&Subgroup> {
        self.types.get(net.index())?.group.as_ref().map(|(group, _)| group)
    }

    /// The factors of that group.
    pub fn factors(&self, net: NetId) -> &[Subgroup] {
        self.types[net.index()].group.as_ref().map_or(&[], |(_, factors)| factors)
    }

    /// Whether normalising can change a net-token of this type.
    pub fn normalises(&self, net: NetId) -> bool {
        self.types[net.index()].is_normalised
    }

    fn type_of(&self, place: PlaceId) -> Option<NetId> {
        *self.holds.get(place.index())?
    }

    /// What is known of the type of the tokens on a place.
    fn of(&self, place: PlaceId) -> Option<&TokenType> {
        Some(&self.types[self.type_of(place)?.index()])
    }

    /// The generators that may be applied to the marking of one net-token on `place`.
    pub fn generators(&self, place: PlaceId) -> &[Perm] {
        self.type_of(place).and_then(|net| self.group(net)).map_or(&[], |group| &group.generators)
    }

    /// Whether automorphisms only move the tokens on `place`, and leave their markings.
    pub fn is_opaque(&self, place: PlaceId) -> bool {
        self.of(place).is_none_or(|of_type| of_type.action == Action::None)
    }

    /// Whether automorphisms leave the normalised markings of a type as they are.
    pub fn is_opaque_type(&self, net: NetId) -> bool {
        self.types[net.index()].action == Action::None
    }

    /// The least token-wise image of the marking of a net-token of type `net`.
    pub fn least_marking(&self, net: NetId, inner: &Nested) -> Result<Nested> {
        if let Some(known) = self.least.get(inner) {
            FastPath::LeastTokenCache.note();
            return Ok(known);
        }
        let mut least = self.normalise(inner)?;
        if let Some((_, factors)) = &self.types[net.index()].group {
            least = rearranged(&least, self.holds.len(), |keys| {
                factors.iter().try_for_each(|factor| factor.least_keys(keys))
            })?;
        }
        // Both the marking and its image are kept, each with a slot and an allocation.
        let bytes = 2 * (128 + inner.distinct() * size_of::<(Elem, u32)>());
        self.least.insert(inner.clone(), least.clone(), bytes);
        Ok(least)
    }

    /// The least token-wise image of a token.
    pub fn least_token(&self, token: &Elem) -> Result<Elem> {
        match self.type_of(token.place) {
            Some(net) if self.normalises(net) => {
                Ok(token.holding(self.least_marking(net, token.inside())?))
            }
            _ => Ok(token.clone()),
        }
    }

    /// Whether normalising can change a token, as far as its place tells.
    pub fn may_change(&self, token: &Elem) -> bool {
        self.type_of(token.place).is_some_and(|net| self.normalises(net))
    }

    /// A bag with each net-token, at every level, replaced by its least token-wise image.
    pub fn normalise(&self, bag: &Nested) -> Result<Nested> {
        if !bag.elements().any(|token| self.may_change(token)) {
            return Ok(bag.clone());
        }
        let least = |(token, count)| Ok((self.least_token(token)?, count));
        Ok(Bag::from_counts(bag.iter().map(least).collect::<Result<Vec<_>>>()?)?)
    }

    /// Draws normalised tokens so that the graph cannot tell their token-wise images apart.
    /// `holder` is the vertex of the net-token that they lie in.
    pub fn draw(
        &self,
        graph: &mut Graph,
        role: Role,
        holder: Option<Vertex>,
        tokens: &Nested,
    ) -> Result<()> {
        if let Some(holder) = holder {
            graph.link_black_tokens(holder, tokens);
        }
        let needs_vertex = |token: &Elem| holder.is_none() || token.inner.is_some();
        for (token, count) in tokens.iter().filter(|(token, _)| needs_vertex(token)) {
            let (place, inner) = (token.place, token.inside());
            if role == Role::Marking && holder.is_none() && inner.is_empty() {
                graph.mark(place, count);
                continue;
            }
            let action = self.of(place).map_or(Action::None, |of_type| of_type.action);
            let colour = match action {
                Action::None => Colour::Opaque(role, count, inner.clone()),
                _ => Colour::Token(role, count),
            };
            let vertex = graph.attach(place.0, colour);
            graph.edges.extend(holder.map(|holder| (holder, vertex)));
            match action {
                Action::None => {}
                Action::Permute => self.draw(graph, role, Some(vertex), inner)?,
                Action::PermuteClass => self.draw_on_copy(graph, role, vertex, token)?,
            }
        }
        Ok(())
    }

    /// Draws a net-token's marking on a copy of its net that it has to itself.
    fn draw_on_copy(
        &self,
        graph: &mut Graph,
        role: Role,
        vertex: Vertex,
        token: &Elem,
    ) -> Result<()> {
        let Some(TokenType { group: Some((group, _)), net_copy, .. }) = self.of(token.place) else {
            return Ok(());
        };
        let first_edge = graph.edges.len();
        self.draw(graph, role, Some(vertex), token.inside())?;
        net_copy.get_or_init(|| NetCopy::new(group)).copy(graph, vertex, first_edge);
        Ok(())
    }
}
