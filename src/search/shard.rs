//! One hash table of the store.

use super::StateId;
use super::hints::{advise_huge_pages, prefetch};
use crate::base::{Budget, Stop};

#[inline(always)]
pub(super) fn hash(state: &[u64]) -> u64 {
    let fold = |x: u64, factor: u64| {
        let product = u128::from(x) * u128::from(factor);
        (product >> 64) as u64 ^ product as u64
    };
    let mixed =
        state.iter().fold(0x243f_6a88_85a3_08d3, |h, &word| fold(h ^ word, 0x9e37_79b9_7f4a_7c15));
    fold(mixed, 0xbf58_476d_1ce4_e5b9)
}

/// A share of the states, in the order of their discovery. So a level of the search is a range,
/// and needs no queue.
#[repr(align(128))]
pub(super) struct Shard {
    /// Open addressing. A slot holds an index plus one, and hash bits where the index has none.
    pub slots: Vec<u32>,
    pub states: Vec<u64>,
    pub parents: Vec<StateId>,
}

impl Shard {
    pub fn new() -> Self {
        Self { slots: vec![0; 256], states: Vec::new(), parents: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    #[inline(always)]
    pub fn home(&self, hash: u64) -> usize {
        (hash >> (64 - self.slots.len().trailing_zeros())) as usize
    }

    /// The index of a state, or else the free slot for it.
    #[inline(always)]
    pub fn probe(&self, hash: u64, state: &[u64]) -> Result<usize, usize> {
        let mask = self.slots.len() - 1;
        let mut at = self.home(hash);
        loop {
            let slot = self.slots[at];
            if slot == 0 {
                return Err(at);
            }
            let index = (slot as usize & mask) - 1;
            if (slot ^ hash as u32) as usize <= mask
                && self.states[index * state.len()..][..state.len()] == *state
            {
                return Ok(index);
            }
            at = (at + 1) & mask;
        }
    }

    #[inline(always)]
    pub fn slot(&self, hash: u64, index: usize) -> u32 {
        hash as u32 & !((self.slots.len() - 1) as u32) | (index as u32 + 1)
    }

    /// Builds a table of `size` slots from the states.
    pub fn rebuild(&mut self, size: usize, words: usize) {
        self.slots.clear();
        self.slots.resize(size, 0);
        let mut hashes = [0; 64];
        for (block, states) in self.states.chunks(hashes.len() * words).enumerate() {
            for (kept, state) in hashes.iter_mut().zip(states.chunks_exact(words)) {
                *kept = hash(state);
                prefetch(&self.slots[self.home(*kept)]);
            }
            for (index, &hash) in (block * hashes.len()..).zip(&hashes[..states.len() / words]) {
                let mut at = self.home(hash);
                while self.slots[at] != 0 {
                    at = (at + 1) & (size - 1);
                }
                self.slots[at] = self.slot(hash, index);
            }
        }
    }

    pub fn make_room(
        &mut self,
        more: usize,
        words: usize,
        most: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let wanted = self.len() + more;
        if wanted > most {
            return Err(Stop::Overflow);
        }
        let capacity = self.states.capacity();
        self.states
            .try_reserve(more * words)
            .and(self.parents.try_reserve(more))
            .map_err(|_| Stop::Memory)?;
        if self.states.capacity() != capacity {
            advise_huge_pages(&self.states);
        }
        if wanted > self.slots.len() / 4 * 3 {
            let size = (wanted.div_ceil(3) * 4).next_power_of_two();
            if size > 1 << 16 {
                budget.reserve(4 * (size - self.slots.len()))?;
            }
            // The old table is freed before the new one is touched, which keeps the peak low.
            let mut slots = Vec::new();
            slots.try_reserve_exact(size).map_err(|_| Stop::Memory)?;
            advise_huge_pages(&slots);
            self.slots = slots;
            self.rebuild(size, words);
        }
        Ok(())
    }
}
