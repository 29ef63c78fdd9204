//! `enumerate`: try every element of each factor.
//!
//! A search needs one image of each class, not the least. So it hashes all images at once, and only
//! those with the least hash go on to be compared. The hash is linear in the places' keys, and a
//! successor differs from its parent on a few places, so each of those costs one row of a table.

use std::sync::Arc;

use super::Canon;
use super::carry::{Carrier, of_element};
use super::factored::{Factored, Method};
use crate::base::{Result, ones};
use crate::net::PlaceId;
use crate::state::{hash, positions_of};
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
    /// The position in `places` of each place from the first on, unless they lie far apart.
    positions: Option<Vec<Option<u32>>>,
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
        let span =
            places.first().zip(places.last()).map_or(0..0, |(a, b)| a.index()..b.index() + 1);
        let position = |at| places.binary_search(&PlaceId::new(at)).ok().map(|own| own as u32);
        let positions =
            (span.len() <= 8 * places.len() + 256).then(|| span.map(position).collect());
        Ok(Self { places, elements, rows, chunks, positions })
    }

    /// The bytes of the elements and of the table.
    pub fn bytes(&self) -> usize {
        let element = size_of::<Vec<u32>>() + size_of::<u32>() * self.places.len();
        element * self.elements.len() + size_of_val(&self.rows[..])
    }

    pub fn hashes(&self) -> ImageHashes {
        let (parent, base) = (vec![0; self.places.len()], vec![Lanes::default(); self.chunks]);
        let changes = vec![(0, 0); self.places.len() + 1];
        ImageHashes { parent, current: base.clone(), base, changes, candidates: vec![] }
    }

    /// Lists the rows on which the keys differ from the parent's, and returns their number. If the keys
    /// are the parent's apart from the touched ones, only those need a look.
    #[inline(always)]
    fn find_changes(
        &self,
        values: &Values,
        hashes: &mut ImageHashes,
        is_near_parent: bool,
    ) -> usize {
        let (ImageHashes { parent, changes, .. }, mut changed) = (hashes, 0);
        let mut compare = |at: usize, place: PlaceId| {
            changes[changed] =
                (at * self.chunks, shorten(values.key(place)).wrapping_sub(parent[at]));
            changed += usize::from(changes[changed].1 != 0);
        };
        match self.positions.as_ref().filter(|_| is_near_parent) {
            Some(positions) => {
                for &place in values.touched() {
                    if let Some(&Some(at)) =
                        positions.get(place.index().wrapping_sub(self.places[0].index()))
                    {
                        compare(at as usize, place);
                    }
                }
            }
            None => self.places.iter().enumerate().for_each(|(at, &place)| compare(at, place)),
        }
        changed
    }

    /// Hashes all images, and lists the elements whose hash is least, or else is the identity's.
    #[inline(always)]
    fn select(&self, changed: usize, hashes: &mut ImageHashes, wanted: Wanted) {
        let ImageHashes { base, changes, current, candidates, .. } = hashes;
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
            let found =
                ones(positions_of(&lanes.0, wanted).into()).map(|lane| chunk * LANES + lane);
            candidates.extend(found.take_while(|&element| element < self.elements.len()));
        }
    }

    /// Takes the keys for the parent's, and lists the elements that fix them. The identity is first.
    pub fn observe(&self, values: &Values, hashes: &mut ImageHashes, stabiliser: &mut Vec<usize>) {
        self.select(self.find_changes(values, hashes, false), hashes, Wanted::Own);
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
    #[inline(always)]
    pub fn arrange<C: Carrier>(
        &self,
        values: &mut Values,
        hashes: &mut ImageHashes,
        carrier: &mut C,
    ) {
        self.select(self.find_changes(values, hashes, C::IS_NEAR_PARENT), hashes, Wanted::Least);
        if hashes.candidates == [0] {
            return;
        }
        let best =
            values.best(self.places, hashes.candidates.iter().map(|&e| &self.elements[e][..]));
        carrier.carry(values, false, of_element(self.places, best));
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
