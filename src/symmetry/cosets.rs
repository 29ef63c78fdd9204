//! A group as its action on object places, times the part that moves only system places.

use std::cmp::Ordering;

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

use super::{Group, Subgroup};
use crate::base::Result;
use crate::net::{Entry, Flat, Perm, PlaceId};

/// Once its action on the object places is chosen, an automorphism only moves the contents of
/// system places around, and those can be treated as plain values.
pub(crate) struct Cosets {
    /// One automorphism for each action on object places, up to token-wise symmetry. The first is
    /// the identity.
    pub representatives: Vec<Perm>,
    /// The automorphisms that fix every object place.
    pub system: Subgroup,
}

impl Cosets {
    /// The split, or the number of cosets if that is above `most`.
    pub fn new(group: &Group, most: usize) -> Result<Result<Self, BigUint>> {
        let eos = group.eos();
        let system = group.whole.restricted(|place| eos.owner(place).is_none())?;
        let token_wise: BigUint =
            eos.nets().filter_map(|n| group.tokens.group(n)).map(|g| &g.order).product();
        let index = group.order() / (&system.order * token_wise);
        let Some(index) = index.to_usize().filter(|&index| index <= most) else {
            return Ok(Err(index));
        };

        let mut representatives = vec![Perm::default()];
        let mut seen = FxHashSet::from_iter([group.tokens.fingerprint(eos, &Perm::default())?]);
        let mut at = 0;
        while at < representatives.len() && representatives.len() < index {
            system.budget.check()?;
            for generator in group.generators() {
                let product = representatives[at].then(generator);
                if seen.insert(group.tokens.fingerprint(eos, &product)?) {
                    representatives.push(product);
                }
            }
            at += 1;
        }
        Ok(Ok(Self { representatives, system }))
    }

    /// The least result of `arrange` over all cosets. It gets a value for each system place, which
    /// ranks the place's content as the order on markings does, with zero for none.
    pub fn least(
        &self,
        group: &Group,
        marking: &Flat,
        arrange: impl Fn(&mut [u32]) -> Result<()>,
    ) -> Result<Flat> {
        let mut best: Option<Flat> = None;
        for coset in &self.representatives {
            let image = group.act_flat(coset, marking)?;
            let contents: Vec<_> = image.0.chunk_by(|a, b| a.place == b.place).collect();
            let order = |&a: &usize, &b: &usize| compare_contents(contents[a], contents[b]);
            let mut ranked: Vec<usize> = (0..contents.len()).collect();
            ranked.sort_unstable_by(order);
            let classes: Vec<_> = ranked.chunk_by(|a, b| order(a, b).is_eq()).collect();
            let mut values = vec![0; group.eos().places_of(None).len()];
            for (class, rank) in classes.iter().zip(1..) {
                class.iter().for_each(|&at| values[contents[at][0].place.index()] = rank);
            }
            arrange(&mut values)?;
            let mut entries = Vec::with_capacity(image.0.len());
            for (place, rank) in (0..).map(PlaceId).zip(values).filter(|&(_, rank)| rank > 0) {
                let content = contents[classes[rank as usize - 1][0]];
                entries.extend(content.iter().map(|entry| Entry { place, ..entry.clone() }));
            }
            best = best.into_iter().chain([Flat(entries)]).min();
        }
        Ok(best.unwrap_or_default())
    }
}

/// Orders what two images have on one place. They have equal sizes, so a content that ends first is
/// followed by a later place, and is the greater one.
fn compare_contents(a: &[Entry], b: &[Entry]) -> Ordering {
    let mut orders = a.iter().zip(b).map(|(a, b)| (&a.inner, a.count).cmp(&(&b.inner, b.count)));
    orders.find(|order| order.is_ne()).unwrap_or(b.len().cmp(&a.len()))
}
