//! `enumerate`: try every element of each factor.
//!
//! A search needs one image of each class, not the least. So it hashes all images at once, and only
//! those with the least hash go on to be compared. The hash is linear in the places' keys, and a
//! successor differs from its parent on a few places, so each of those costs one row of a table.

use std::sync::Arc;

use super::Canon;
use super::factored::{Factored, Method};
use crate::base::Result;
use crate::net::PlaceId;
use crate::state::hash;
use crate::symmetry::{Group, Key, LARGEST_TABLE, Subgroup, Values};

pub(super) const MOST_COSETS: usize = 50_000;

pub(super) fn plan(group: &Arc<Group>) -> Result<Factored> {
    Factored::new(Canon::Enumerate, group, MOST_COSETS, |factor| match factor.table_size() {
        Some(..=LARGEST_TABLE) => Ok(Method::List),
        _ => Err(format!("a factor of the group has {} elements, too many to list", factor.order)),
    })
}

const LANES: usize = 32;

/// One number for each of some elements. Loops over it become vector instructions.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([i16; LANES]);

/// A factor's elements, with the table that hashes its images.
pub(super) struct Listing<'g> {
    places: &'g [PlaceId],
    elements: &'g [Vec<u32>],
    /// For each place, the weight of the position that each element takes it to.
    rows: Vec<Lanes>,
    chunks: usize,
}

/// One thread's hashes of all images.
pub(super) struct ImageHashes {
    /// The keys of the last parent, shortened, and the hashes of its images.
    parent: Vec<i16>,
    base: Vec<Lanes>,
    /// The same for the last state: where it differs from the parent, and by how much.
    changes: Vec<(usize, i16)>,
    current: Vec<Lanes>,
    candidates: Vec<usize>,
}

#[inline(always)]
fn shorten(key: Key) -> i16 {
    (key ^ key >> 32) as i16
}

impl<'g> Listing<'g> {
    pub fn new(factor: &'g Subgroup) -> Result<Self> {
        let (places, elements) = (&factor.places[..], factor.elements()?);
        factor.budget.reserve(2 * places.len() * elements.len())?;
        let chunks = elements.len().div_ceil(LANES);
        let weights: Vec<i16> = (0..places.len() as u64).map(|at| hash(&[at]) as i16 | 1).collect();
        let mut rows = vec![Lanes::default(); places.len() * chunks];
        for lane in 0..chunks * LANES {
            // Spare lanes repeat the last element.
            for (&from, &weight) in elements[lane.min(elements.len() - 1)].iter().zip(&weights) {
                rows[from as usize * chunks + lane / LANES].0[lane % LANES] = weight;
            }
        }
        Ok(Self { places, elements, rows, chunks })
    }

    pub fn hashes(&self) -> ImageHashes {
        let (parent, base) = (vec![0; self.places.len()], vec![Lanes::default(); self.chunks]);
        ImageHashes { parent, current: base.clone(), base, changes: vec![], candidates: vec![] }
    }

    /// Hashes all images, and lists the elements whose hash is least, or else is the identity's.
    fn select(&self, values: &Values, hashes: &mut ImageHashes, wanted: Wanted) {
        let ImageHashes { parent, base, changes, current, candidates } = hashes;
        changes.resize(self.places.len() + 1, (0, 0));
        let mut changed = 0;
        for (at, (&place, &old)) in self.places.iter().zip(parent.iter()).enumerate() {
            changes[changed] = (at * self.chunks, shorten(values.key(place)).wrapping_sub(old));
            changed += usize::from(changes[changed].1 != 0);
        }
        let mut least = [i16::MAX; LANES];
        for chunk in 0..self.chunks {
            let mut lanes = base[chunk].0;
            for &(row, change) in &changes[..changed] {
                for (lane, weight) in lanes.iter_mut().zip(&self.rows[row + chunk].0) {
                    *lane = lane.wrapping_add(weight.wrapping_mul(change));
                }
            }
            least.iter_mut().zip(&lanes).for_each(|(least, lane)| *least = (*least).min(*lane));
            current[chunk].0 = lanes;
        }
        let wanted = match wanted {
            Wanted::Least => least.iter().fold(i16::MAX, |a, &b| a.min(b)),
            Wanted::Own => current[0].0[0],
        };
        candidates.clear();
        for (chunk, lanes) in current.iter().enumerate() {
            if !lanes.0.iter().fold(false, |found, &own| found | (own == wanted)) {
                continue;
            }
            let hits = lanes.0.iter().enumerate();
            let mut found =
                hits.fold(0u32, |bits, (lane, &own)| bits | u32::from(own == wanted) << lane);
            while found != 0 {
                candidates.push(chunk * LANES + found.trailing_zeros() as usize);
                found &= found - 1;
            }
        }
        candidates.retain(|&element| element < self.elements.len());
    }

    /// Takes the keys for the parent's, and lists the elements that fix them. The identity is first.
    pub fn observe(&self, values: &Values, hashes: &mut ImageHashes, stabiliser: &mut Vec<usize>) {
        self.select(values, hashes, Wanted::Own);
        std::mem::swap(&mut hashes.base, &mut hashes.current);
        let keys = self.places.iter().map(|&place| values.key(place));
        hashes.parent.iter_mut().zip(keys.clone()).for_each(|(short, key)| *short = shorten(key));
        let image = |element: usize| {
            self.elements[element].iter().map(|&at| values.key(self.places[at as usize]))
        };
        stabiliser.clear();
        stabiliser
            .extend(hashes.candidates.iter().filter(|&&e| e == 0 || image(e).eq(keys.clone())));
    }

    /// Equal hashes almost always mean equal images, but nothing rests on that.
    pub fn arrange(&self, values: &mut Values, hashes: &mut ImageHashes) {
        self.select(values, hashes, Wanted::Least);
        values.apply_best(self.places, hashes.candidates.iter().map(|&e| &self.elements[e][..]));
    }

    /// Where the inverse of an element takes a place.
    pub fn image(&self, element: usize, place: PlaceId) -> PlaceId {
        let position = self.places.binary_search(&place);
        position.map_or(place, |at| self.places[self.elements[element][at] as usize])
    }
}

#[derive(Clone, Copy)]
enum Wanted {
    Least,
    Own,
}
