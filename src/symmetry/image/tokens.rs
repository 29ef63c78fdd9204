//! Token-wise symmetry: each net-token is permuted on its own, wherever it lies.

use std::sync::{Mutex, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::stencil::Stencil;
use super::values::{Key, ranked, rearranged};
use super::{Colour, Graph, Role, Subgroup, Values, Vertex};
use crate::base::{Result, lock};
use crate::net::{Eos, NetId, Perm, PlaceId};
use crate::term::{Bag, Elem, Nested};

/// What the automorphisms of the whole system can do to a net-token's marking.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Effect {
    /// Nothing, once it is least among its token-wise images.
    #[default]
    None,
    /// They permute it, and the type has no token-wise symmetry.
    Permute,
    /// They permute it beyond its token-wise symmetry.
    PermuteClass,
}

#[derive(Default)]
struct Type {
    /// Its token-wise group with that group's factors, unless it is trivial.
    group: Option<(Subgroup, Vec<Subgroup>)>,
    /// Whether this type, or one that lies inside it, has such a group.
    is_normalised: bool,
    effect: Effect,
    stencil: OnceLock<Stencil>,
}

/// The default has no token-wise symmetry, and takes every net-token for a plain value.
#[derive(Default)]
pub(crate) struct TokenWise {
    types: Vec<Type>,
    /// The type of each place.
    holds: Vec<Option<NetId>>,
    least: Mutex<FxHashMap<Nested, Nested>>,
}

impl TokenWise {
    pub fn new(eos: &Eos, whole: &Subgroup, groups: Vec<(NetId, Subgroup)>) -> Result<Self> {
        let types = eos.nets().map(|_| Type::default()).collect();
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
                changed.contains(&Some(net)) || inside().any(|inner| inner.effect != Effect::None);
            let holds_normalised = inside().any(|inner| inner.is_normalised);
            let own = &mut tokens.types[net.index()];
            own.is_normalised = holds_normalised || own.group.is_some();
            own.effect = match (is_changed, &own.group) {
                (false, _) => Effect::None,
                (true, None) => Effect::Permute,
                (true, Some(_)) => Effect::PermuteClass,
            };
        }
        Ok(tokens)
    }

    /// Equal for two automorphisms exactly if they act alike on object places, up to token-wise
    /// symmetry.
    pub fn fingerprint(&self, eos: &Eos, perm: &Perm) -> Result<Vec<Key>> {
        let mut labels = Values::new(self.holds.len());
        for place in eos.places().filter(|&place| eos.owner(place).is_some()) {
            labels.set(perm.image(place), ranked(place.0 + 1));
        }
        for (_, factors) in self.types.iter().filter_map(|own| own.group.as_ref()) {
            factors.iter().try_for_each(|factor| factor.least_values(&mut labels))?;
        }
        Ok(eos.places().map(|place| labels.key(place)).collect())
    }

    /// The token-wise group of a type, unless it is trivial.
    pub fn group(&self, net: NetId) -> Option<&Subgroup> {
        self.types.get(net.index())?.group.as_ref().map(|(group, _)| group)
    }

    /// Whether normalising can change a net-token of this type.
    pub fn normalises(&self, net: NetId) -> bool {
        self.types[net.index()].is_normalised
    }

    /// The type of the tokens on a place.
    fn of(&self, place: PlaceId) -> Option<&Type> {
        self.holds.get(place.index())?.map(|net| &self.types[net.index()])
    }

    /// The generators that may be applied to the marking of one net-token on `place`.
    pub fn generators(&self, place: PlaceId) -> &[Perm] {
        self.of(place).and_then(|own| own.group.as_ref()).map_or(&[], |(g, _)| &g.generators)
    }

    /// Whether automorphisms only move the tokens on `place`, and leave their markings.
    pub fn is_opaque(&self, place: PlaceId) -> bool {
        self.of(place).is_none_or(|own| own.effect == Effect::None)
    }

    /// The least token-wise image of the marking of a net-token of type `net`.
    pub fn least_marking(&self, net: NetId, inner: &Nested) -> Result<Nested> {
        const MOST_REMEMBERED: usize = 100_000;
        if let Some(known) = lock(&self.least).get(inner) {
            return Ok(known.clone());
        }
        let mut least = self.normalise(inner)?;
        if let Some((_, factors)) = &self.types[net.index()].group {
            least = rearranged(&least, self.holds.len(), |values| {
                factors.iter().try_for_each(|factor| factor.least_values(values))
            })?;
        }
        let mut known = lock(&self.least);
        if known.len() == MOST_REMEMBERED {
            known.clear();
        }
        known.insert(inner.clone(), least.clone());
        Ok(least)
    }

    pub fn least_token(&self, token: &Elem) -> Result<Elem> {
        match self.holds.get(token.place.index()) {
            Some(&Some(net)) if self.normalises(net) => {
                Ok(token.holding(self.least_marking(net, token.inside())?))
            }
            _ => Ok(token.clone()),
        }
    }

    /// A bag with each net-token, at every level, replaced by its least token-wise image.
    pub fn normalise(&self, bag: &Nested) -> Result<Nested> {
        if !bag.elements().any(|token| self.of(token.place).is_some_and(|own| own.is_normalised)) {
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
        holder.into_iter().for_each(|holder| graph.link_black_tokens(holder, tokens));
        for (token, count) in tokens.iter().filter(|(t, _)| holder.is_none() || t.inner.is_some()) {
            let (place, inner) = (token.place, token.inside());
            if role == Role::Marking && holder.is_none() && inner.is_empty() {
                graph.mark(place, count);
                continue;
            }
            let effect = self.of(place).map_or(Effect::None, |own| own.effect);
            let vertex = graph.attach(
                place.0,
                match effect {
                    Effect::None => Colour::Opaque(role, count, inner.clone()),
                    _ => Colour::Token(role, count),
                },
            );
            graph.edges.extend(holder.map(|holder| (holder, vertex)));
            match effect {
                Effect::None => {}
                Effect::Permute => self.draw(graph, role, Some(vertex), inner)?,
                Effect::PermuteClass => self.draw_on_copy(graph, role, vertex, token)?,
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
        let Some(Type { group: Some((group, _)), stencil, .. }) = self.of(token.place) else {
            return Ok(());
        };
        let first_edge = graph.edges.len();
        self.draw(graph, role, Some(vertex), token.inside())?;
        stencil.get_or_init(|| Stencil::new(group)).copy(graph, vertex, first_edge);
        Ok(())
    }
}
