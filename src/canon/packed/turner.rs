//! The group's action on object places, for packed states.
//!
//! Each coset turns the net-tokens in its own way. A hash of the turned net-tokens that ignores
//! their places is the same however the rest of the group arranges them. So only the cosets with
//! the least hash need their image built, and there is usually one.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::Result;
use crate::canon::factored::Factored;
use crate::net::{Flat, NetId, PlaceId};
use crate::pack::{InnerId, Layout, Lexicon, Packed};

#[derive(Default)]
pub(super) struct Turner {
    /// The fields of the state at hand that are not zero.
    pub values: Vec<(PlaceId, u32)>,
    /// Its hash under each coset.
    pub keys: Vec<u32>,
    /// For each net-token's marking, the hash of its image under each coset.
    rows: FxHashMap<InnerId, Vec<u32>>,
    /// The image of a content under a coset.
    turned: FxHashMap<(usize, NetId, u32), u32>,
}

impl Turner {
    pub fn read(&mut self, layout: &Layout, state: &[u64]) {
        self.values.clear();
        layout.each_marked(state, |place, value| self.values.push((place, value)));
    }

    /// Fills `keys` for `values`.
    pub fn hash(&mut self, split: &Factored, lexicon: &mut Lexicon) -> Packed {
        let cosets = &split.cosets.representatives;
        self.keys.clear();
        self.keys.resize(cosets.len(), 0);
        for &(place, value) in &self.values {
            let Some(net) = lexicon.type_of(place) else { continue };
            for at in 0..lexicon.content(net, value).len() {
                let (token, count) = lexicon.content(net, value)[at];
                let row = match self.rows.entry(token) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(hashes(split, lexicon, token)?),
                };
                for (key, hash) in self.keys.iter_mut().zip(row) {
                    *key = key.wrapping_add(hash.wrapping_mul(count));
                }
            }
        }
        Ok(())
    }

    /// Packs the image of `values` under a coset.
    pub fn build(
        &mut self,
        split: &Factored,
        coset: usize,
        layout: &Layout,
        lexicon: &mut Lexicon,
        image: &mut [u64],
    ) -> Packed {
        let perm = &split.cosets.representatives[coset];
        image.fill(0);
        for &(place, mut value) in &self.values {
            if let Some(net) = lexicon.type_of(place).filter(|_| coset != 0) {
                value = match self.turned.entry((coset, net, value)) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => {
                        let mut entries = Vec::new();
                        lexicon.entries(place, value, &mut entries);
                        let turned = split.group.act_flat(perm, &Flat(entries))?;
                        *new.insert(lexicon.values(&turned)?[0].1)
                    }
                };
            }
            layout.put(image, perm.image(place), value)?;
        }
        Ok(())
    }
}

/// The hash of a net-token's marking under each coset.
fn hashes(split: &Factored, lexicon: &mut Lexicon, token: InnerId) -> Result<Vec<u32>> {
    split.group.budget().check()?;
    let mut row = Vec::new();
    for coset in &split.cosets.representatives {
        let image = split.group.tokens.least(&coset.apply_inner(lexicon.inner(token)))?;
        // Fx is close to linear, so sums of its hashes would collide unless they are mixed.
        row.push(fastrand::Rng::with_seed(FxBuildHasher.hash_one(image)).u32(..));
    }
    Ok(row)
}
