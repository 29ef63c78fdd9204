//! A subgroup that has the classes of the whole group, and never needs a net-token to be normalised.
//!
//! The token-wise automorphisms form a normal subgroup `T`, which does nothing to a class. So any
//! *complement* will do: a subgroup `H` such that each automorphism is an element of `T` times one of `H`.
//! If each step of a job has two like branches, `T` swaps the branches of a step. `H` then permutes the
//! steps, and takes first branches to first ones, so that a net-token that was least stays least.

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::{Colour, Group, Subgroup};
use crate::base::Result;
use crate::net::{Perm, PlaceId};

impl Group {
    /// A complement that takes normalised markings to normalised ones, if the order of the places gives
    /// one. It fixes the places of each opaque type.
    pub(crate) fn complement_of_token_wise(&self) -> Result<Option<Subgroup>> {
        let (eos, tokens) = (self.eos(), &self.tokens);
        let is_free = |place| !eos.owner(place).is_some_and(|net| tokens.is_opaque_type(net));
        let permuted_types = eos.nets().filter(|&net| !tokens.is_opaque_type(net));
        let factors: FxHashSet<&[PlaceId]> =
            permuted_types.flat_map(|net| tokens.factors(net)).map(Subgroup::places).collect();
        if factors.is_empty() {
            return self.whole.restricted(is_free).map(Some);
        }
        // What is least under a factor depends only on the order of its places and on that of their
        // contents. So the complement must keep the first, and must not change the contents.
        let mut graph = self.whole.graph().fixing_all_but(is_free);
        let mut in_order = Vec::from_iter(&factors);
        in_order.sort_unstable();
        for (&place, position) in in_order.into_iter().flat_map(|places| places.iter().zip(0..)) {
            if !tokens.is_opaque(place) {
                return Ok(None);
            }
            graph.attach(place.0, Colour::PositionInFactor(position));
        }
        let complement = Subgroup::of(graph, self.budget())?;
        let permutes_factors = |generator: &Perm| {
            factors.iter().all(|places| {
                let image = Vec::from_iter(places.iter().map(|&place| generator.image(place)));
                factors.contains(&image[..])
            })
        };
        // Only the identity is in both subgroups, so their orders tell whether they give the whole.
        let token_wise: BigUint =
            eos.nets().filter_map(|net| tokens.group(net)).map(Subgroup::order).product();
        let is_whole = token_wise * complement.order() == *self.order();
        if is_whole && complement.generators().iter().all(permutes_factors) {
            return Ok(Some(complement));
        }
        Ok(None)
    }
}
