//! Ranges of the compiled lists, and the moves that one state may make.

use crate::base::ones;

/// A range in one of the compiled lists.
#[derive(Clone, Copy, Default)]
pub(super) struct Span(u32, u32);

impl Span {
    /// What has been pushed onto `list` since it had the length `start`.
    pub fn since<T>(start: usize, list: &[T]) -> Self {
        Self(start as u32, list.len() as u32)
    }

    pub fn append<T>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = list.len();
        list.extend(items);
        Self::since(start, list)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == self.1
    }

    #[inline(always)]
    pub fn end(self) -> usize {
        self.1 as usize
    }

    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.0 as usize..self.1 as usize
    }

    #[inline(always)]
    pub fn of<T>(self, list: &[T]) -> &[T] {
        &list[self.0 as usize..self.1 as usize]
    }
}

/// Indices of moves. Whether a move is enabled is hard for a processor to predict, so the list is
/// filled and filtered without branching on that.
#[derive(Default)]
pub(super) struct Shortlist {
    /// Longer than the list, so that a write past its end needs no test.
    slots: Vec<u32>,
    length: usize,
}

impl Shortlist {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.length = 0;
    }

    #[inline(always)]
    pub fn push_all(&mut self, Span(mut from, to): Span) {
        const BLOCK: usize = 8;
        let mut at = self.length;
        self.length += (to - from) as usize;
        if self.slots.len() < self.length + BLOCK {
            self.slots.resize(2 * self.length + BLOCK, 0);
        }
        loop {
            let block: [u32; BLOCK] = std::array::from_fn(|offset| from + offset as u32);
            self.slots[at..at + BLOCK].copy_from_slice(&block);
            (at, from) = (at + BLOCK, from + BLOCK as u32);
            if at >= self.length {
                break;
            }
        }
    }

    /// Adds `first` plus the position of each one in `bits`.
    #[inline(always)]
    pub fn push_bits(&mut self, first: usize, bits: u64) {
        if self.slots.len() < self.length + 64 {
            self.slots.resize(2 * self.length + 64, 0);
        }
        let slots = &mut self.slots[self.length..][..64];
        ones(bits).zip(slots).for_each(|(bit, slot)| *slot = (first + bit) as u32);
        self.length += bits.count_ones() as usize;
    }

    #[inline(always)]
    pub fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        let (slots, mut kept) = (&mut self.slots[..self.length], 0);
        for start in (0..slots.len()).step_by(64) {
            let mut bits = 0;
            for (bit, &index) in slots[start..].iter().take(64).enumerate() {
                bits |= u64::from(keep(index as usize)) << bit;
            }
            for bit in ones(bits) {
                slots[kept] = slots[start + bit];
                kept += 1;
            }
        }
        self.length = kept;
    }

    #[inline(always)]
    pub fn indices(&self) -> &[u32] {
        &self.slots[..self.length]
    }
}
