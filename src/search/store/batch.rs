//! Edges that wait for their targets to be looked up.

use super::id::StateId;
use super::recent::Recent;
use crate::state::hash;

/// With more edges than this, a source's own targets would crowd one another out of the recent ones.
const MANY_EDGES: usize = 256;

/// Which targets must be looked up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lookups {
    /// The caller needs each target's number, or the visited set may refuse some.
    All,
    /// An edge to a target that is in this batch or in an earlier one need only be counted.
    OnlyUnseen,
}

/// The lists are longer than the batch, so that filling them needs no tests.
#[derive(Default)]
pub(in crate::search) struct Batch {
    pub length: usize,
    /// The edges that were left out, since their targets are known.
    pub skipped: u64,
    pub sources: Vec<StateId>,
    pub keys: Vec<u64>,
    /// The hash of each key, once they are looked up.
    pub hashes: Vec<u64>,
    /// The number of each target once it has been looked up.
    pub targets: Vec<u32>,
    /// A bit for each target that was not found at the first guess.
    pub doubts: Vec<u64>,
    pub recent: Recent,
    /// Room to find repeats in: open addressing, with the position of an edge plus one.
    seen: Vec<u32>,
}

impl Batch {
    #[inline(always)]
    fn reserve(&mut self, edges: usize, words: usize) {
        let end = self.length + edges;
        if self.hashes.len() < end || self.keys.len() < end * words {
            self.grow(end, words);
        }
    }

    #[cold]
    fn grow(&mut self, edges: usize, words: usize) {
        let edges = (edges + 1024).max(self.hashes.len());
        self.sources.resize(edges, StateId::default());
        self.keys.resize(edges * words, 0);
        self.hashes.resize(edges, 0);
        self.targets.resize(edges, 0);
    }

    /// Makes these keys the batch. The sources stay zero, so no parent is kept.
    #[cfg(feature = "cluster")]
    #[inline(always)]
    pub fn replace(&mut self, (keys, words): (&[u64], usize)) {
        self.length = 0;
        self.reserve(keys.len() / words, words);
        self.length = keys.len() / words;
        self.keys[..keys.len()].copy_from_slice(keys);
    }

    /// Adds the edges of one source, but only one to each target.
    #[inline(always)]
    pub fn admit(&mut self, source: StateId, (keys, words): (&[u64], usize), lookups: Lookups) {
        let (edges, start) = (keys.len() / words, self.length);
        self.reserve(edges, words);
        if lookups == Lookups::All {
            self.recent.forget();
        }
        if edges > MANY_EDGES || !self.admit_unknown(source, keys, words) {
            self.length = start;
            self.admit_distinct(source, keys, words);
        }
        // These targets may be refused, and a later edge to one must then be refused too.
        if lookups == Lookups::All {
            self.recent.forget();
        }
    }

    /// Returns false, and counts nothing, if it may have missed a repeat.
    #[inline(always)]
    fn admit_unknown(&mut self, source: StateId, keys: &[u64], words: usize) -> bool {
        let (edges, mut round) = (keys.len() / words, self.recent.next_round(words));
        let (sources, mut kept) = (&mut self.sources[self.length..][..edges], 0);
        let room = &mut self.keys[self.length * words..][..edges * words];
        // No processor could predict which targets are known, so each is written, and only some are kept.
        for key in keys.chunks_exact(words) {
            sources[kept] = source;
            room[kept * words..][..words].copy_from_slice(key);
            kept += usize::from(!round.meet(key));
        }
        self.length += kept;
        self.skipped += if round.has_evicted { 0 } else { (edges - kept - round.repeats) as u64 };
        !round.has_evicted
    }

    #[inline(always)]
    fn admit_distinct(&mut self, source: StateId, keys: &[u64], words: usize) {
        let mask = (4 * keys.len() / words).next_power_of_two() - 1;
        self.seen.clear();
        self.seen.resize(mask + 1, 0);
        let (seen, room) = (&mut self.seen[..], &mut self.keys[..]);
        let mut end = self.length;
        'edges: for key in keys.chunks_exact(words) {
            let mut at = hash(key) as usize & mask;
            while let Some(other) = (seen[at] as usize).checked_sub(1) {
                if room[other * words..][..words] == *key {
                    continue 'edges;
                }
                at = (at + 1) & mask;
            }
            (seen[at], self.sources[end]) = (end as u32 + 1, source);
            room[end * words..][..words].copy_from_slice(key);
            end += 1;
        }
        self.length = end;
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;

    use super::*;

    #[test]
    fn each_distinct_edge_is_counted_and_only_known_targets_are_left_out() {
        let (mut random, mut batch, mut skipped) =
            (fastrand::Rng::with_seed(1), Batch::default(), 0);
        for words in [1, 3, 1] {
            let mut accepted = FxHashSet::default();
            for source in (0..3000).map(StateId) {
                let lookups =
                    if random.u32(..50) == 0 { Lookups::All } else { Lookups::OnlyUnseen };
                let (most, spread) = random.choice([(9, 12), (9, 900), (300, 900)]).unwrap();
                let targets = (0..random.usize(..most)).map(|_| vec![random.u64(..spread); words]);
                let keys = Vec::from_iter(targets.flatten());
                (batch.length, batch.skipped) = (0, 0);
                batch.admit(source, (&keys, words), lookups);

                let wanted = FxHashSet::from_iter(keys.chunks(words).map(<[u64]>::to_vec));
                let kept = batch.keys.chunks(words).take(batch.length).map(<[u64]>::to_vec);
                let kept = FxHashSet::from_iter(kept);
                assert_eq!(batch.length + batch.skipped as usize, wanted.len());
                assert!(kept.len() == batch.length && kept.is_subset(&wanted));
                match lookups {
                    Lookups::All => assert_eq!(kept, wanted),
                    Lookups::OnlyUnseen => accepted.extend(kept),
                }
                assert!(lookups == Lookups::All || wanted.is_subset(&accepted));
                skipped += batch.skipped;
            }
        }
        assert!(skipped > 1000);
    }
}
