//! Sorting blocks of fields inside a packed state.

use crate::net::PlaceId;
use crate::pack::{Layout, Region};

/// A run of bits that is contiguous both in the state and in its block's key.
#[derive(Clone, Copy)]
struct Segment {
    word: u32,
    shift: u32,
    /// The word among the keys of all blocks.
    slot: u32,
    key_shift: u32,
    mask: u64,
}

struct Step {
    region: Region,
    segments: Vec<Segment>,
    blocks: usize,
    /// The words in one block's key.
    width: usize,
    /// Whether each block is a single segment, and so its own key.
    plain: bool,
}

pub(super) struct Sorter(Vec<Step>);

impl Step {
    fn new(blocks: &[Vec<PlaceId>], layout: &Layout) -> Self {
        let (mut width, mut free) = (1, 64);
        let mut columns = Vec::new();
        for bits in blocks[0].iter().map(|&place| layout.field(place).width()) {
            if bits > free {
                (width, free) = (width + 1, 64);
            }
            free -= bits;
            columns.push((width - 1, free));
        }
        let mut segments: Vec<Segment> = Vec::new();
        for (index, block) in blocks.iter().enumerate() {
            for (&place, &(key_word, key_shift)) in block.iter().zip(&columns) {
                let field = layout.field(place);
                let (word, slot) = (field.word as u32, (index * width + key_word) as u32);
                let mut mask = u64::from(field.max);
                let continues = |last: &mut Segment| {
                    (last.word, last.slot, last.shift) == (word, slot, field.shift + field.width())
                };
                if let Some(last) = segments.pop_if(continues) {
                    mask |= last.mask << field.width();
                }
                segments.push(Segment { word, shift: field.shift, slot, key_shift, mask });
            }
        }
        let plain = segments.len() == blocks.len();
        Self {
            region: layout.region(blocks.iter().flatten()),
            segments,
            blocks: blocks.len(),
            width,
            plain,
        }
    }

    #[inline(always)]
    fn read<'a>(&self, state: &[u64], keys: &'a mut [u64]) -> &'a mut [u64] {
        let keys = &mut keys[..self.blocks * self.width];
        let bits = |segment: &Segment| state[segment.word as usize] >> segment.shift & segment.mask;
        if self.plain {
            keys.iter_mut().zip(&self.segments).for_each(|(key, segment)| *key = bits(segment));
        } else {
            keys.fill(0);
            self.segments.iter().for_each(|s| keys[s.slot as usize] |= bits(s) << s.key_shift);
        }
        keys
    }

    #[inline(always)]
    fn write(&self, state: &mut [u64], keys: &[u64]) {
        for segment in &self.segments {
            let key = keys[segment.slot as usize];
            let bits = if self.plain { key } else { key >> segment.key_shift & segment.mask };
            let word = &mut state[segment.word as usize];
            *word = *word & !(segment.mask << segment.shift) | bits << segment.shift;
        }
    }

    /// Sorts descending, by insertion: a firing leaves most blocks in order.
    #[inline(always)]
    fn sort(&self, state: &mut [u64], keys: &mut [u64]) {
        let keys = self.read(state, keys);
        let (width, mut moved) = (self.width, false);
        for next in 1..self.blocks {
            let mut at = next;
            if width == 1 {
                let key = keys[next];
                while at > 0 && keys[at - 1] < key {
                    keys[at] = keys[at - 1];
                    at -= 1;
                }
                keys[at] = key;
            } else {
                while at > 0 && keys[(at - 1) * width..][..width] < keys[at * width..][..width] {
                    keys[(at - 1) * width..][..2 * width].rotate_left(width);
                    at -= 1;
                }
            }
            moved |= at != next;
        }
        if moved {
            self.write(state, keys);
        }
    }
}

impl Sorter {
    pub fn new<'a>(steps: impl Iterator<Item = &'a Vec<Vec<PlaceId>>>, layout: &Layout) -> Self {
        Self(steps.map(|blocks| Step::new(blocks, layout)).collect())
    }

    /// Room for the keys of any step.
    pub fn scratch(&self) -> Vec<u64> {
        vec![0; self.0.iter().map(|step| step.blocks * step.width).max().unwrap_or(0)]
    }

    /// Sorts `state`. Steps on which it agrees with a `sorted` state are left out.
    #[inline(always)]
    pub fn sort(&self, state: &mut [u64], sorted: Option<&[u64]>, keys: &mut [u64]) {
        for step in &self.0 {
            if sorted.is_none_or(|sorted| step.region.differs(state, sorted)) {
                step.sort(state, keys);
            }
        }
    }

    /// For each block of each step, whether it equals the block before it.
    #[inline(always)]
    pub fn twins(&self, state: &[u64], keys: &mut [u64], twins: &mut Vec<bool>) {
        twins.clear();
        for step in &self.0 {
            let keys = step.read(state, keys);
            twins.push(false);
            if step.width == 1 {
                twins.extend(keys.windows(2).map(|pair| pair[0] == pair[1]));
            } else {
                let rows = keys.chunks(step.width);
                twins.extend(rows.clone().zip(rows.skip(1)).map(|(a, b)| a == b));
            }
        }
    }
}
