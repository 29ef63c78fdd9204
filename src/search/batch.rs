//! Edges that wait for their targets to be looked up.

use super::StateId;
use crate::state::hash;

/// The lists are longer than the batch, so that filling them needs no tests.
#[derive(Default)]
pub(super) struct Batch {
    pub length: usize,
    pub sources: Vec<StateId>,
    pub keys: Vec<u64>,
    pub hashes: Vec<u64>,
    /// The number of each target once it has been looked up.
    pub targets: Vec<u32>,
    /// A bit for each target that was not found at the first guess.
    pub doubts: Vec<u64>,
    /// Room to find repeats in: open addressing, with the position of an edge plus one.
    seen: Vec<u32>,
}

impl Batch {
    /// Room for the keys of `edges` more. [`Batch::admit`] adds them.
    #[inline(always)]
    pub fn room(&mut self, edges: usize, words: usize) -> &mut [u64] {
        let end = self.length + edges;
        if self.hashes.len() < end || self.keys.len() < end * words {
            self.grow(end, words);
        }
        &mut self.keys[self.length * words..end * words]
    }

    #[cold]
    fn grow(&mut self, edges: usize, words: usize) {
        let edges = (edges + 1024).max(self.hashes.len());
        self.sources.resize(edges, StateId::default());
        self.keys.resize(edges * words, 0);
        self.hashes.resize(edges, 0);
        self.targets.resize(edges, 0);
    }

    /// Adds the `edges` of one source, but only one to each target.
    #[inline(always)]
    pub fn admit(&mut self, source: StateId, edges: usize, words: usize) {
        let keys = self.keys[self.length * words..].chunks_exact(words);
        // Three tiny Bloom filters, which stay in registers, rule repeats out for most states.
        let (mut filters, mut may_repeat) = ([0u64; 3], 0);
        let room =
            self.hashes[self.length..][..edges].iter_mut().zip(&mut self.sources[self.length..]);
        for ((kept, own), key) in room.zip(keys) {
            let hash = hash(key);
            (*kept, *own) = (hash, source);
            let bits = [hash % 64, (hash >> 6) % 64, (hash >> 12) % 64];
            may_repeat |= filters[0] >> bits[0] & filters[1] >> bits[1] & filters[2] >> bits[2];
            filters =
                [filters[0] | 1 << bits[0], filters[1] | 1 << bits[1], filters[2] | 1 << bits[2]];
        }
        match may_repeat & 1 {
            0 => self.length += edges,
            _ => self.admit_distinct(edges, words),
        }
    }

    #[inline(always)]
    fn admit_distinct(&mut self, edges: usize, words: usize) {
        let mask = (4 * edges).next_power_of_two() - 1;
        self.seen.clear();
        self.seen.resize(mask + 1, 0);
        let (seen, hashes, keys) = (&mut self.seen[..], &mut self.hashes[..], &mut self.keys[..]);
        let mut end = self.length;
        'edges: for edge in self.length..self.length + edges {
            let (hash, key) = (hashes[edge], edge * words..(edge + 1) * words);
            let mut at = (hash >> 18) as usize & mask;
            while let Some(other) = (seen[at] as usize).checked_sub(1) {
                if hashes[other] == hash && keys[other * words..][..words] == keys[key.clone()] {
                    continue 'edges;
                }
                at = (at + 1) & mask;
            }
            (seen[at], hashes[end]) = (end as u32 + 1, hash);
            keys.copy_within(key, end * words);
            end += 1;
        }
        self.length = end;
    }
}
