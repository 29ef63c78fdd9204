//! Trying every element of a small group on a packed state.
//!
//! The canonical image is the one with the least hash, and among those the least. The hash of an
//! image is the XOR of a key for each of its bits. A successor differs from its parent in a few
//! bits, so each of those costs one row of a table, for all elements at once, and only the winning
//! image is built.

use crate::base::Result;
use crate::net::PlaceId;
use crate::pack::{Layout, Region};
use crate::symmetry::Subgroup;

const LANES: usize = 16;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([u32; LANES]);

impl Lanes {
    /// A bit for each lane that holds `key`.
    #[inline(always)]
    fn equal_to(&self, key: u32) -> u32 {
        let mut bits = 0;
        for (lane, &own) in self.0.iter().enumerate() {
            bits |= u32::from(own == key) << lane;
        }
        bits
    }
}

pub(super) struct Lister {
    pub region: Region,
    places: Vec<PlaceId>,
    elements: usize,
    chunks: usize,
    bits: usize,
    /// The number of each bit of the state among the factor's bits.
    numbers: Vec<u32>,
    /// For each bit, the key of its image under each element.
    rows: Vec<Lanes>,
    /// For each element, where each bit goes.
    targets: Vec<u32>,
}

/// One thread's keys for all images of the last parent, and of the last successor.
pub(super) struct Images {
    parent: Vec<u64>,
    base: Vec<Lanes>,
    keys: Vec<Lanes>,
    changed: Vec<usize>,
    best: Vec<u64>,
    other: Vec<u64>,
}

#[inline(always)]
fn each_bit(region: &Region, bits: impl Fn(usize) -> u64, mut f: impl FnMut(usize)) {
    for &(word, mask) in &region.0 {
        let mut left = bits(word) & mask;
        while left != 0 {
            f(64 * word + left.trailing_zeros() as usize);
            left &= left - 1;
        }
    }
}

impl Lister {
    pub fn new(factor: &Subgroup, layout: &Layout) -> Result<Self> {
        let (elements, region) = (factor.elements()?, layout.region(&factor.places));
        let fields: Vec<_> = factor.places.iter().map(|&place| layout.field(place)).collect();
        let low = |at: usize| 64 * fields[at].word as u32 + fields[at].shift;
        let bits: Vec<(usize, u32)> = (0..fields.len())
            .flat_map(|at| (0..fields[at].width()).map(move |bit| (at, bit)))
            .collect();
        factor.budget.reserve(8 * bits.len() * elements.len())?;
        let mut numbers = vec![0; 64 * layout.words];
        bits.iter()
            .zip(0..)
            .for_each(|(&(at, bit), number)| numbers[(low(at) + bit) as usize] = number);
        let targets: Vec<u32> = elements
            .iter()
            .flat_map(|e| bits.iter().map(|&(at, bit)| low(e[at] as usize) + bit))
            .collect();

        // A key belongs to a bit of a place's value, so a wider layout picks the same images.
        let mut keys = vec![0; numbers.len()];
        for &(at, bit) in &bits {
            let seed = 32 * at as u64 + u64::from(bit);
            keys[(low(at) + bit) as usize] = fastrand::Rng::with_seed(seed).u32(..);
        }
        let chunks = elements.len().div_ceil(LANES);
        let mut rows = vec![Lanes::default(); bits.len() * chunks];
        for lane in 0..chunks * LANES {
            // Spare lanes repeat the last element.
            let images = &targets[lane.min(elements.len() - 1) * bits.len()..][..bits.len()];
            for (bit, &target) in images.iter().enumerate() {
                rows[bit * chunks + lane / LANES].0[lane % LANES] = keys[target as usize];
            }
        }
        let places = factor.places.clone();
        Ok(Self {
            region,
            places,
            elements: elements.len(),
            chunks,
            bits: bits.len(),
            numbers,
            rows,
            targets,
        })
    }

    pub fn images(&self) -> Images {
        let (state, keys) = (vec![0; self.numbers.len() / 64], vec![Lanes::default(); self.chunks]);
        Images {
            parent: state.clone(),
            base: keys.clone(),
            keys,
            changed: Vec::new(),
            best: state.clone(),
            other: state,
        }
    }

    /// Fills `images.keys` for `state`, and returns the least key.
    #[inline(always)]
    fn keys(&self, state: &[u64], images: &mut Images) -> u32 {
        let Images { parent, base, keys, changed, .. } = images;
        changed.clear();
        each_bit(
            &self.region,
            |word| state[word] ^ parent[word],
            |bit| {
                changed.push(self.numbers[bit] as usize * self.chunks);
            },
        );
        // Plain loops over fixed arrays, which the compiler turns into vector instructions.
        let mut least = [u32::MAX; LANES];
        for chunk in 0..self.chunks {
            let mut lanes = base[chunk].0;
            for &row in changed.iter() {
                for (lane, bits) in lanes.iter_mut().zip(&self.rows[row + chunk].0) {
                    *lane ^= bits;
                }
            }
            for (least, lane) in least.iter_mut().zip(&lanes) {
                *least = (*least).min(*lane);
            }
            keys[chunk].0 = lanes;
        }
        least.iter().fold(u32::MAX, |a, &b| a.min(b))
    }

    /// Calls `f` with each element whose key is `key`.
    #[inline(always)]
    fn each_with(&self, keys: &[Lanes], key: u32, mut f: impl FnMut(usize)) {
        for (pair, chunks) in keys.chunks(2).enumerate() {
            let mut found = 0;
            for (half, lanes) in chunks.iter().enumerate() {
                found |= lanes.equal_to(key) << (half * LANES);
            }
            while found != 0 {
                let element = 2 * pair * LANES + found.trailing_zeros() as usize;
                if element < self.elements {
                    f(element);
                }
                found &= found - 1;
            }
        }
    }

    #[inline(always)]
    fn build(&self, element: usize, state: &[u64], image: &mut [u64]) {
        let targets = &self.targets[element * self.bits..][..self.bits];
        let target = |bit: usize| targets[self.numbers[bit] as usize];
        if let ([word], [image], [(_, mask)]) = (state, &mut *image, &self.region.0[..]) {
            // A single word is built in a register.
            let mut bits = word & !mask;
            each_bit(&self.region, |_| *word, |bit| bits |= 1 << (target(bit) % 64));
            *image = bits;
            return;
        }
        image.copy_from_slice(state);
        self.region.0.iter().for_each(|&(word, mask)| image[word] &= !mask);
        each_bit(
            &self.region,
            |word| state[word],
            |bit| image[target(bit) as usize / 64] |= 1 << (target(bit) % 64),
        );
    }

    /// Makes `state` the parent, and lists the elements that fix it. The identity is first.
    #[inline(always)]
    pub fn observe(&self, state: &[u64], images: &mut Images, stabiliser: &mut Vec<usize>) {
        self.keys(state, images);
        std::mem::swap(&mut images.base, &mut images.keys);
        images.parent.copy_from_slice(state);
        stabiliser.clear();
        self.each_with(&images.base, images.base[0].0[0], |element| {
            if element != 0 {
                self.build(element, state, &mut images.other);
            }
            stabiliser.extend((element == 0 || images.other == state).then_some(element));
        });
    }

    #[inline(always)]
    pub fn canonize(&self, state: &mut [u64], images: &mut Images) {
        let least = self.keys(state, images);
        let Images { keys, best, other, .. } = images;
        let mut first = true;
        // Equal hashes almost always mean equal images, but nothing rests on that.
        self.each_with(
            keys,
            least,
            #[inline(always)]
            |element| {
                self.build(element, state, other);
                if std::mem::take(&mut first) || other < best {
                    std::mem::swap(best, other);
                }
            },
        );
        state.copy_from_slice(best);
    }

    /// Where an element takes a place.
    pub fn image(&self, layout: &Layout, element: usize, place: PlaceId) -> PlaceId {
        if self.places.binary_search(&place).is_err() {
            return place;
        }
        let field = layout.field(place);
        let number = self.numbers[64 * field.word + field.shift as usize];
        let target = self.targets[element * self.bits + number as usize];
        layout.owner(target as usize / 64, target % 64).0
    }
}
