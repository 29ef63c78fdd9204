//! The method that tries every element of a factor.
//!
//! A search needs one image of each class, not the least. So it hashes all images at once, and only
//! those with the least hash go on to be compared. The hash of an image is the sum, over the
//! positions, of a fixed weight times the key that comes there. That is linear in the keys, and a
//! successor differs from its parent on few places. So its hashes are those of the parent, plus one
//! row of a table for each such place.
//!
//! A state with a large stabiliser has many elements with the least hash, and a wide one has many places.
//! So in those cases only the marked places are compared and moved.

use std::cmp::Reverse;

use super::permute::Permute;
use crate::base::{Result, ones};
use crate::net::PlaceId;
use crate::state::{hash, positions_of};
use crate::symmetry::{Key, PlaceKeys, Subgroup};

const LANES: usize = 32;
/// It is faster to move so many places than to find out which of them are marked.
const FEW_PLACES: usize = 64;

/// A number for each of [`LANES`] elements, which form a *chunk*. Loops over it become vector
/// instructions.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([i16; LANES]);

/// A factor's elements, with the table that hashes its images.
pub(crate) struct Listing<'g> {
    pub places: &'g [PlaceId],
    /// Each has the position that it takes each position to.
    elements: &'g [Vec<u32>],
    /// A row for each place, with the weight of the position that each element takes it to.
    rows: Vec<Lanes>,
    /// The length of a row.
    chunks: usize,
    /// For each place from the first of `places` to the last, its position among them. There is no
    /// such table if it would be mostly gaps.
    positions: Option<Vec<Option<u32>>>,
}

/// One thread's hashes of all images.
pub(crate) struct ImageHashes {
    /// The keys of the last parent, shortened, and the hashes of its images.
    parent: Vec<i16>,
    base: Vec<Lanes>,
    /// Where the last state differs from the parent, and the hashes of its images.
    changes: Vec<Change>,
    current: Vec<Lanes>,
    /// The positions that the parent marks, as a list and as a flag for each.
    parent_marked: Vec<u32>,
    is_marked_in_parent: Vec<bool>,
    /// The positions that the last state marks, with their keys.
    marked: Vec<(u32, Key)>,
    /// The key that an element brings to each position. All are zero between calls.
    image: Vec<Key>,
    /// Pairs `(to, from)`.
    moves: Vec<(PlaceId, PlaceId)>,
    /// The elements that `select` has found.
    candidates: Vec<usize>,
    /// The elements that fix the parent, the identity first.
    pub stabiliser: Vec<usize>,
}

/// A place whose key differs from the parent's.
#[derive(Clone, Copy, Default)]
struct Change {
    /// Where the row of the place starts.
    row: usize,
    difference: i16,
}

/// Folds a key into the width of a lane.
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
            for (from, &to) in elements[lane.min(elements.len() - 1)].iter().enumerate() {
                rows[from * chunks + lane / LANES].0[lane % LANES] = weights[to as usize];
            }
        }
        let span =
            places.first().zip(places.last()).map_or(0..0, |(a, b)| a.index()..b.index() + 1);
        let position = |at| places.binary_search(&PlaceId::new(at)).ok().map(|found| found as u32);
        let is_dense = span.len() <= 8 * places.len() + 256;
        let positions = if is_dense { Some(span.map(position).collect()) } else { None };
        Ok(Self { places, elements, rows, chunks, positions })
    }

    /// The bytes of the elements and of the table.
    pub fn bytes(&self) -> usize {
        let element = size_of::<Vec<u32>>() + size_of::<u32>() * self.places.len();
        element * self.elements.len() + size_of_val(&self.rows[..])
    }

    /// One thread's working memory, for a parent whose places are all empty.
    pub fn hashes(&self) -> ImageHashes {
        let (parent, base) = (vec![0; self.places.len()], vec![Lanes::default(); self.chunks]);
        // `find_changes` writes one entry past those that it counts.
        let changes = vec![Change::default(); self.places.len() + 1];
        ImageHashes {
            parent,
            current: base.clone(),
            base,
            changes,
            parent_marked: vec![],
            is_marked_in_parent: vec![false; self.places.len()],
            marked: vec![],
            image: vec![0; self.places.len()],
            moves: vec![],
            candidates: vec![],
            stabiliser: vec![],
        }
    }

    /// Lists the rows on which the keys differ from the parent's, and returns their number. If the
    /// keys are the parent's apart from the touched ones, only those need a look.
    #[inline(always)]
    fn find_changes(
        &self,
        keys: &PlaceKeys,
        hashes: &mut ImageHashes,
        is_near_parent: bool,
    ) -> usize {
        let ImageHashes { parent, changes, .. } = hashes;
        let mut changed = 0;
        // Every place is written and only a changed one is counted, which spares a branch.
        let mut compare = |at: usize, place: PlaceId| {
            let difference = shorten(keys.key(place)).wrapping_sub(parent[at]);
            changes[changed] = Change { row: at * self.chunks, difference };
            changed += usize::from(difference != 0);
        };
        match &self.positions {
            Some(positions) if is_near_parent => {
                for &place in keys.touched() {
                    if let Some(&Some(at)) =
                        positions.get(place.index().wrapping_sub(self.places[0].index()))
                    {
                        compare(at as usize, place);
                    }
                }
            }
            _ => self.places.iter().enumerate().for_each(|(at, &place)| compare(at, place)),
        }
        changed
    }

    /// Hashes all images from the first `changed` changes, and lists the elements with the wanted
    /// hash.
    #[inline(always)]
    fn select(&self, changed: usize, hashes: &mut ImageHashes, wanted: Wanted) {
        let ImageHashes { base, changes, current, candidates, .. } = hashes;
        let mut least = [i16::MAX; LANES];
        for chunk in 0..self.chunks {
            let mut lanes = base[chunk].0;
            for &Change { row, difference } in &changes[..changed] {
                for (lane, weight) in lanes.iter_mut().zip(&self.rows[row + chunk].0) {
                    *lane = lane.wrapping_add(weight.wrapping_mul(difference));
                }
            }
            least.iter_mut().zip(&lanes).for_each(|(least, lane)| *least = (*least).min(*lane));
            current[chunk].0 = lanes;
        }
        let wanted = match wanted {
            Wanted::Least => least.iter().fold(i16::MAX, |a, &b| a.min(b)),
            Wanted::Identity => current[0].0[0],
        };
        candidates.clear();
        for (chunk, lanes) in current.iter().enumerate() {
            let found =
                ones(positions_of(&lanes.0, wanted).into()).map(|lane| chunk * LANES + lane);
            candidates.extend(found.take_while(|&element| element < self.elements.len()));
        }
    }

    /// Takes the keys for the parent's, and finds their stabiliser.
    pub fn observe(&self, keys: &PlaceKeys, hashes: &mut ImageHashes) {
        self.select(self.find_changes(keys, hashes, false), hashes, Wanted::Identity);
        std::mem::swap(&mut hashes.base, &mut hashes.current);
        let ImageHashes { parent, parent_marked, is_marked_in_parent, .. } = hashes;
        // Every position is written and only a marked one is counted, which spares a branch.
        parent_marked.resize(self.places.len(), 0);
        let mut count = 0;
        for (at, &place) in self.places.iter().enumerate() {
            let key = keys.key(place);
            (parent[at], is_marked_in_parent[at]) = (shorten(key), key != 0);
            parent_marked[count] = at as u32;
            count += usize::from(key != 0);
        }
        parent_marked.truncate(count);
        let key = |at: u32| keys.key(self.places[at as usize]);
        let fixes = |&&element: &&usize| {
            let images = &self.elements[element];
            element == 0 || parent_marked.iter().all(|&at| key(images[at as usize]) == key(at))
        };
        hashes.stabiliser.clear();
        hashes.stabiliser.extend(hashes.candidates.iter().filter(fixes));
    }

    /// Applies the element that, among those with the least hash, makes the keys greatest. Equal
    /// hashes almost always mean equal images, but nothing rests on that.
    #[inline(always)]
    pub fn canonize<C: Permute>(
        &self,
        keys: &mut PlaceKeys,
        hashes: &mut ImageHashes,
        is_read_again: bool,
        target: &mut C,
    ) {
        self.select(self.find_changes(keys, hashes, C::IS_NEAR_PARENT), hashes, Wanted::Least);
        let is_sparse = |marked: usize| self.places.len() > FEW_PLACES.max(4 * marked);
        let may_be_sparse = is_sparse(hashes.parent_marked.len());
        let mut best = hashes.candidates[0];
        if may_be_sparse || hashes.candidates.len() > 1 {
            self.list_marked(keys, hashes, C::IS_NEAR_PARENT);
            best = self.best_candidate(hashes);
        }
        if best == 0 {
            return;
        }
        if may_be_sparse && is_sparse(hashes.marked.len()) && !keys.tracks_empty_places {
            self.list_moves_of_marked(best, keys, hashes);
            target.permute(keys, is_read_again, hashes.moves.iter().copied());
        } else {
            let moves = self.elements[best].iter().zip(self.places);
            target.permute(
                keys,
                is_read_again,
                moves.map(|(&to, &from)| (self.places[to as usize], from)),
            );
        }
    }

    /// Fills `marked`. Near the parent, only its marked places and the touched ones need a look.
    fn list_marked(&self, keys: &PlaceKeys, hashes: &mut ImageHashes, is_near_parent: bool) {
        let ImageHashes { parent_marked, is_marked_in_parent, marked, .. } = hashes;
        let with_key = |at: u32| (at, keys.key(self.places[at as usize]));
        marked.clear();
        if is_near_parent {
            let touched = keys.touched().iter().filter_map(|&place| self.position(place));
            let fresh = touched.filter(|&at| !is_marked_in_parent[at as usize]);
            marked.extend(parent_marked.iter().copied().chain(fresh).map(with_key));
        } else {
            marked.extend((0..self.places.len() as u32).map(with_key));
        }
        marked.retain(|&(_, key)| key != 0);
    }

    /// The first of the candidates whose image is the greatest.
    fn best_candidate(&self, hashes: &mut ImageHashes) -> usize {
        let ImageHashes { marked, image, candidates, .. } = hashes;
        let (first, others) = (candidates[0], &candidates[1..]);
        if others.is_empty() {
            return first;
        }
        let arrivals = |element: usize| {
            let images = &self.elements[element];
            marked.iter().map(|&(at, key)| (images[at as usize] as usize, key))
        };
        arrivals(first).for_each(|(to, key)| image[to] = key);
        let agrees = |&other: &usize| arrivals(other).all(|(to, key)| image[to] == key);
        let all_agree = others.iter().all(agrees);
        arrivals(first).for_each(|(to, _)| image[to] = 0);
        if all_agree {
            return first;
        }
        let whole_image = |&element: &usize| {
            let mut whole = vec![0; self.places.len()];
            arrivals(element).for_each(|(to, key)| whole[to] = key);
            Reverse(whole)
        };
        candidates.iter().copied().min_by_key(whole_image).unwrap_or(first)
    }

    /// Fills `moves` with a permutation that agrees with an element on the marked places.
    fn list_moves_of_marked(&self, element: usize, keys: &PlaceKeys, hashes: &mut ImageHashes) {
        let ImageHashes { marked, image, moves, .. } = hashes;
        let destination = |at: u32| self.elements[element][at as usize];
        let place = |at: u32| self.places[at as usize];
        moves.clear();
        for &(at, key) in marked.iter() {
            image[destination(at) as usize] = key;
            moves.push((place(destination(at)), place(at)));
        }
        // A place that nothing comes to must be emptied. It gets the content of the next empty place on
        // its cycle, which is being filled.
        for &(left, _) in marked.iter().filter(|&&(at, _)| image[at as usize] == 0) {
            let mut empty = destination(left);
            while keys.key(place(empty)) != 0 {
                empty = destination(empty);
            }
            moves.push((place(left), place(empty)));
        }
        marked.iter().for_each(|&(at, _)| image[destination(at) as usize] = 0);
    }

    /// The position of a place that the factor moves.
    #[inline]
    pub fn position(&self, place: PlaceId) -> Option<u32> {
        match &self.positions {
            Some(positions) => {
                *positions.get(place.index().wrapping_sub(self.places[0].index()))?
            }
            None => self.places.binary_search(&place).ok().map(|at| at as u32),
        }
    }

    /// Where an element takes a place.
    #[inline]
    pub fn image(&self, element: usize, place: PlaceId) -> PlaceId {
        let images = &self.elements[element];
        self.position(place).map_or(place, |at| self.places[images[at as usize] as usize])
    }
}

/// The hash to look for: the least one to canonize, and that of the identity to find the
/// stabiliser.
#[derive(Clone, Copy)]
enum Wanted {
    Least,
    Identity,
}
