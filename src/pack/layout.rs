//! Where each place's field lies.

use super::{Halt, Packed};
use crate::net::PlaceId;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Field {
    pub word: usize,
    pub shift: u32,
    /// The greatest value, which is also the mask before shifting.
    pub max: u32,
}

impl Field {
    pub fn width(self) -> u32 {
        self.max.count_ones()
    }

    #[inline]
    pub fn place(self, value: u32) -> u64 {
        u64::from(value) << self.shift
    }

    #[inline]
    pub fn mask(self) -> u64 {
        self.place(self.max)
    }

    #[inline]
    pub fn get(self, state: &[u64]) -> u32 {
        (state[self.word] >> self.shift) as u32 & self.max
    }

    #[inline]
    pub fn set(self, state: &mut [u64], value: u32) {
        state[self.word] = state[self.word] & !self.mask() | self.place(value);
    }
}

/// The bits of some places, as (word, mask) pairs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Region(pub Vec<(usize, u64)>);

impl Region {
    #[inline(always)]
    pub fn differs(&self, a: &[u64], b: &[u64]) -> bool {
        self.0.iter().fold(0, |bits, &(word, mask)| bits | (a[word] ^ b[word]) & mask) != 0
    }
}

/// Fields start as narrow as the initial marking allows, and widen when a value does not fit.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub words: usize,
    fields: Vec<Field>,
    /// The place that owns each bit, with its field.
    owners: Vec<(PlaceId, Field)>,

    /// For each word, the top bit of each field.
    tops: Vec<u64>,
    /// The places, from the high bits of the first word onwards.
    order: Vec<PlaceId>,
    /// Places that must be equally wide share a class, named by one of them.
    classes: Vec<PlaceId>,
    /// For each class, the bits that it is known to need.
    needs: Vec<u32>,
    widenings: u32,
}

impl Layout {
    pub fn new(order: Vec<PlaceId>, classes: Vec<PlaceId>, values: &[(PlaceId, u32)]) -> Self {
        let needs = vec![1; order.len()];
        let (fields, owners, tops) = Default::default();
        let empty = Self { words: 1, fields, owners, tops, order, classes, needs, widenings: 0 };
        empty.holding(values)
    }

    /// A layout in which `values` fit, and so does every state whose bits are in `used`. A field
    /// that needs less than it has may get narrower.
    pub fn widened(&self, used: &[u64], mut values: Vec<(PlaceId, u32)>) -> Self {
        self.each_marked(used, |place, value| values.push((place, value)));
        Self { widenings: self.widenings + 1, ..self.clone() }.holding(&values)
    }

    fn holding(mut self, values: &[(PlaceId, u32)]) -> Self {
        for &(place, value) in values {
            let need = &mut self.needs[self.classes[place.index()].index()];
            *need = (*need).max(u32::BITS - value.leading_zeros());
        }
        // Each widening repacks the whole store. So fields that have grown get the spare bits, and
        // if places keep growing one by one, all of them grow.
        let floor = 1 + self.widenings / 32;
        let width =
            |need: u32, spare| (if need > 1 { need + spare } else { 1 }).clamp(floor.min(32), 32);
        let words = self.arrange(|need| width(need, 0));
        for spare in (0..=3).rev() {
            if self.arrange(|need| width(need, spare)) == words {
                break;
            }
        }
        self.owners = vec![Default::default(); 64 * words];
        self.tops = vec![0; words];
        for &place in &self.order {
            let field = self.fields[place.index()];
            let low = 64 * field.word + field.shift as usize;
            self.owners[low..low + field.width() as usize].fill((place, field));
            self.tops[field.word] |= 1 << (field.shift + field.width() - 1);
        }
        Self { words, ..self }
    }

    /// Lays the fields out, and returns the number of words. No field straddles two.
    fn arrange(&mut self, width: impl Fn(u32) -> u32) -> usize {
        self.fields.resize(self.order.len(), Field::default());
        let (mut word, mut free) = (0, 64);
        for place in &self.order {
            let width = width(self.needs[self.classes[place.index()].index()]);
            if width > free {
                (word, free) = (word + 1, 64);
            }
            free -= width;
            self.fields[place.index()] = Field { word, shift: free, max: u32::MAX >> (32 - width) };
        }
        word + 1
    }

    #[inline]
    pub fn field(&self, place: PlaceId) -> Field {
        self.fields[place.index()]
    }

    #[inline]
    pub fn owner(&self, word: usize, bit: u32) -> (PlaceId, Field) {
        self.owners[64 * word + bit as usize]
    }

    /// The field of `place`, provided that `value` fits.
    #[inline]
    pub fn fitting(&self, place: PlaceId, value: u32) -> Packed<Field> {
        let field = self.field(place);
        if value <= field.max { Ok(field) } else { Err(Halt::Widen(place, value)) }
    }

    #[inline]
    pub fn put(&self, state: &mut [u64], place: PlaceId, value: u32) -> Packed {
        self.fitting(place, value).map(|field| field.set(state, value))
    }

    /// The bits just above the fields of a word, where a carry out of one would arrive.
    pub fn carries(&self, word: usize) -> u64 {
        self.tops[word] << 1
    }

    /// The fields of one word that are not zero, with their values.
    #[inline(always)]
    pub fn marked(&self, word: usize, bits: u64) -> impl Iterator<Item = (PlaceId, u32)> {
        // Adding ones to the lower bits of a field carries into its top bit unless they are zero.
        let tops = self.tops[word];
        let mut left = ((bits & !tops).wrapping_add(!tops) | bits) & tops;
        let owners = &self.owners[64 * word..][..64];
        std::iter::from_fn(move || {
            let (place, field) = *owners.get(left.trailing_zeros() as usize)?;
            left &= left - 1;
            Some((place, (bits >> field.shift) as u32 & field.max))
        })
    }

    /// Calls `f` with each field that is not zero.
    #[inline]
    pub fn each_marked(&self, state: &[u64], mut f: impl FnMut(PlaceId, u32)) {
        for (word, &bits) in state.iter().enumerate() {
            self.marked(word, bits).for_each(|(place, value)| f(place, value));
        }
    }

    /// `count` random masks, one after another. Each bit of a place's value is in the same masks
    /// under every layout.
    pub fn parity_masks(&self, count: u32) -> Vec<u64> {
        let mut random = fastrand::Rng::with_seed(0);
        let mut masks = vec![0; count as usize * self.words];
        for mask in masks.chunks_exact_mut(self.words) {
            self.fields.iter().for_each(|field| field.set(mask, random.u32(..) & field.max));
        }
        masks
    }

    pub fn region<'a>(&self, places: impl IntoIterator<Item = &'a PlaceId>) -> Region {
        let mut masks = std::collections::BTreeMap::new();
        for field in places.into_iter().map(|&place| self.field(place)) {
            *masks.entry(field.word).or_insert(0) |= field.mask();
        }
        Region(masks.into_iter().collect())
    }
}
