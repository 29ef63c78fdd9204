//! Token-wise symmetry: each net-token is permuted on its own.

use std::sync::Mutex;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Colour, Graph, Role, Subgroup};
use crate::base::{Result, Stop, lock};
use crate::net::{Entry, Eos, Flat, Inner, NetId, Perm, PlaceId};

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
pub(crate) struct TokenWise {
    /// For each object net with token-wise symmetry, its group and that group's factors.
    groups: FxHashMap<NetId, (Subgroup, Vec<Subgroup>)>,
    /// The type of each place, and the effect on tokens of that type.
    places: Vec<(Option<NetId>, Effect)>,
    least: Mutex<FxHashMap<Inner, Inner>>,
}

impl TokenWise {
    pub fn new(eos: &Eos, whole: &Subgroup, groups: Vec<(NetId, Subgroup)>) -> Result<Self> {
        let places = eos.places().map(|place| (eos.net_in_rules(place), Effect::None)).collect();
        let mut tokens = Self { places, ..Self::default() };
        for (net, group) in groups.into_iter().filter(|(_, group)| !group.generators.is_empty()) {
            let factors = group.factors()?;
            tokens.groups.insert(net, (group, factors));
        }
        let identity = tokens.fingerprint(eos, &Perm::default())?;
        let mut changed = FxHashSet::default();
        for generator in
            whole.generators.iter().filter(|g| g.support().any(|p| eos.owner(p).is_some()))
        {
            let print = tokens.fingerprint(eos, generator)?;
            changed.extend(
                eos.places()
                    .filter(|p| print[p.index()] != identity[p.index()])
                    .map(|p| eos.owner(p)),
            );
        }
        for (net, effect) in tokens.places.iter_mut().filter(|(net, _)| changed.contains(net)) {
            let own = net.is_some_and(|net| tokens.groups.contains_key(&net));
            *effect = if own { Effect::PermuteClass } else { Effect::Permute };
        }
        Ok(tokens)
    }

    /// Equal for two automorphisms exactly if they act alike on object places, up to token-wise
    /// symmetry.
    pub fn fingerprint(&self, eos: &Eos, perm: &Perm) -> Result<Vec<u32>> {
        let mut labels = vec![0; self.places.len()];
        for place in eos.places().filter(|&place| eos.owner(place).is_some()) {
            labels[perm.image(place).index()] = place.0 + 1;
        }
        for factor in self.groups.values().flat_map(|(_, factors)| factors) {
            factor.least_values(&mut labels)?;
        }
        Ok(labels)
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// The token-wise group of a type, unless it is trivial.
    pub fn group(&self, net: NetId) -> Option<&Subgroup> {
        self.groups.get(&net).map(|(group, _)| group)
    }

    fn of(&self, inner: &Inner) -> Option<&(Subgroup, Vec<Subgroup>)> {
        self.groups.get(&self.places.get(inner.first()?.0.index())?.0?)
    }

    /// The generators that may be applied to this net-token's marking alone.
    pub fn generators(&self, inner: &Inner) -> &[Perm] {
        self.of(inner).map_or(&[], |(group, _)| &group.generators)
    }

    fn effect(&self, place: PlaceId) -> Effect {
        self.places.get(place.index()).map_or(Effect::None, |(_, effect)| *effect)
    }

    /// Whether automorphisms only move the net-tokens on `place`, and leave their markings.
    pub fn is_opaque(&self, place: PlaceId) -> bool {
        self.effect(place) == Effect::None
    }

    /// The least token-wise image of one net-token's marking.
    pub fn least(&self, inner: &Inner) -> Result<Inner> {
        let Some((_, factors)) = self.of(inner) else { return Ok(inner.clone()) };
        if let Some(known) = lock(&self.least).get(inner) {
            return Ok(known.clone());
        }
        let mut values = vec![0; self.places.len()];
        inner.iter().for_each(|&(place, count)| values[place.index()] = count);
        factors.iter().try_for_each(|factor| factor.least_values(&mut values))?;
        let least: Inner = (0..).map(PlaceId).zip(values).filter(|&(_, count)| count > 0).collect();
        lock(&self.least).insert(inner.clone(), least.clone());
        Ok(least)
    }

    /// The marking with each net-token replaced by its least token-wise image.
    pub fn normalise(&self, marking: Flat) -> Result<Flat> {
        if self.is_empty() {
            return Ok(marking);
        }
        let least = |entry: Entry| Ok(Entry { inner: self.least(&entry.inner)?, ..entry });
        Ok(Flat::sum(marking.0.into_iter().map(least).collect::<Result<_>>()?)?)
    }

    /// Draws net-tokens so that the graph cannot tell their token-wise images apart.
    pub fn draw(&self, graph: &mut Graph, role: Role, entries: &[Entry]) -> Result<()> {
        for entry @ Entry { place, inner, count } in entries {
            match self.effect(*place) {
                _ if role == Role::Marking && inner.is_empty() => graph.mark(*place, *count),
                Effect::None => {
                    _ = graph.attach(place.0, Colour::Opaque(role, *count, inner.clone()))
                }
                Effect::Permute => _ = graph.add_token(role, entry),
                Effect::PermuteClass => {
                    let token = graph.attach(place.0, Colour::Token(role, *count));
                    for image in self.images(inner)? {
                        let member = graph.attach(token, Colour::Member);
                        graph.link_places(member, &image);
                    }
                }
            }
        }
        Ok(())
    }

    fn images(&self, inner: &Inner) -> Result<Vec<Inner>> {
        const MOST: usize = 20_000;
        let mut seen = FxHashSet::from_iter([inner.clone()]);
        let (mut images, mut at) = (vec![inner.clone()], 0);
        while let Some(current) = images.get(at).cloned() {
            if images.len() > MOST {
                return Err(Stop::Orbit.into());
            }
            let next =
                self.generators(inner).iter().map(|generator| generator.apply_inner(&current));
            images.extend(next.filter(|image| seen.insert(image.clone())));
            at += 1;
        }
        Ok(images)
    }
}
