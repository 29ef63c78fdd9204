//! The targets that one thread has met lately.
//!
//! Independent events lead to the same state in either order, so in a breadth-first search most
//! targets have been targets shortly before. This small table finds those with no look at the
//! visited set. It also finds two edges of one source that have the same target.

/// The table starts small, and grows to fit a processor's second cache beside the rest.
const LEAST_ENTRIES: usize = 1 << 8;
const MOST_WORDS: usize = 1 << 15;

/// What is known of one target.
pub(super) struct Sighting {
    /// It was met before, and not so long ago that it is forgotten.
    pub is_known: bool,
    /// The present source has led to it before.
    pub is_repeat: bool,
    /// It took the entry of another target of the present source. A repeat of that one would now be missed.
    pub has_evicted: bool,
}

#[derive(Default)]
pub(super) struct Recent {
    /// Each entry is a round and a key, and gives way to the next key with its hash.
    entries: Vec<u64>,
    words: usize,
    /// The number of entries, less one.
    mask: usize,
    /// Each source has a round of its own, from 1 on.
    round: u64,
    /// The entries of this round and of earlier ones are forgotten.
    forgotten: u64,
}

/// The table while the targets of one source pass through it.
pub(super) struct Round<'r> {
    entries: &'r mut [u64],
    mask: usize,
    round: u64,
    forgotten: u64,
}

impl Recent {
    pub fn forget(&mut self) {
        self.forgotten = self.round;
    }

    /// Goes on to the next source, whose targets have keys of so many words.
    #[inline(always)]
    pub fn next_round(&mut self, words: usize) -> Round<'_> {
        self.round += 1;
        if words != self.words || self.round.is_power_of_two() {
            self.resize(words);
        }
        let Self { mask, round, forgotten, .. } = *self;
        Round { entries: &mut self.entries, mask, round, forgotten }
    }

    #[cold]
    fn resize(&mut self, words: usize) {
        let wanted = (4 * self.round as usize).max(LEAST_ENTRIES).min(MOST_WORDS / (words + 1));
        let entries = 1 << wanted.max(1).ilog2();
        if (words, entries - 1) != (self.words, self.mask) {
            (self.words, self.mask) = (words, entries - 1);
            self.entries = vec![0; entries * (words + 1)];
        }
    }
}

impl Round<'_> {
    /// Notes a target. It takes no branch, since no processor could predict one.
    #[inline(always)]
    pub fn meet(&mut self, hash: u64, key: &[u64]) -> Sighting {
        let at = ((hash >> 16) as usize & self.mask) * (key.len() + 1);
        let entry = &mut self.entries[at..][..key.len() + 1];
        let round = std::mem::replace(&mut entry[0], self.round);
        let swap = |all, (old, &new)| all | std::mem::replace(old, new) ^ new;
        let is_same = entry[1..].iter_mut().zip(key).fold(0u64, swap) == 0;
        Sighting {
            is_known: is_same & (round > self.forgotten),
            is_repeat: is_same & (round == self.round),
            has_evicted: !is_same & (round == self.round),
        }
    }
}
