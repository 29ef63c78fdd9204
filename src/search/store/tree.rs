//! Tree compression of wide states (Laarman, van de Pol and Weber, SPIN 2011).
//!
//! A state is cut into chunks, and each chunk is replaced by its number in a table. The numbers are
//! cut into chunks again, until few words are left. States share most of their chunks, and a
//! successor shares all but a few with its parent, so only those are looked up.

use crate::base::{Budget, Stop};
use crate::state::{Table, Width};

/// The words in a chunk.
const CHUNK: usize = 4;
/// A state of so many words is stored as it is.
pub(super) const PLAIN: usize = 8;

/// One thread's handle on the chunks, with all levels of the state that it read last.
#[derive(Clone)]
pub(super) struct Tree {
    /// A chunk goes by its number plus one, and one of zeros by zero.
    chunks: Table,
    /// From the state itself up to its root. Each word of a level has two numbers for the one below.
    parent: Vec<Vec<u64>>,
    /// Room for the same levels of a successor.
    successor: Vec<Vec<u64>>,
}

fn number_at(level: &[u64], at: usize) -> u32 {
    (level[at / 2] >> (32 * (at % 2))) as u32
}

impl Tree {
    pub fn new(words: usize, budget: &Budget) -> Result<Self, Stop> {
        let above = |&words: &usize| (words > CHUNK).then(|| words.div_ceil(CHUNK).div_ceil(2));
        let sizes: Vec<usize> = std::iter::successors(Some(words), above).collect();
        let is_root = |at: usize| at + 1 == sizes.len();
        let level = |(at, &size): (usize, &usize)| {
            vec![0; if is_root(at) { size } else { size.next_multiple_of(CHUNK) }]
        };
        let parent: Vec<_> = sizes.iter().enumerate().map(level).collect();
        Ok(Self {
            chunks: Table::new(Width::Words(CHUNK), budget)?,
            successor: parent.clone(),
            parent,
        })
    }

    pub fn bytes(&self) -> usize {
        self.chunks.bytes()
    }

    pub fn root_words(&self) -> usize {
        self.parent[self.parent.len() - 1].len()
    }

    /// Makes the state with this root the parent, and returns it with some zeros after it.
    pub fn unfold(&mut self, root: &[u64]) -> &[u64] {
        self.replace(self.parent.len() - 1, 0, root);
        &self.parent[0]
    }

    /// Sets some words of a level above the lowest, and all below that changes with them.
    fn replace(&mut self, level: usize, start: usize, words: &[u64]) {
        for (at, &new) in (start..).zip(words) {
            let changed = std::mem::replace(&mut self.parent[level][at], new) ^ new;
            if changed as u32 != 0 {
                self.fill(level - 1, 2 * at * CHUNK, new as u32);
            }
            if changed >> 32 != 0 {
                self.fill(level - 1, (2 * at + 1) * CHUNK, (new >> 32) as u32);
            }
        }
    }

    /// Writes the chunk that has a number into a level.
    fn fill(&mut self, level: usize, start: usize, number: u32) {
        let (mut chunk, mut filled) = ([0; CHUNK], 0);
        if let Some(number) = number.checked_sub(1) {
            self.chunks.each_word(number, |word| (chunk[filled], filled) = (word, filled + 1));
        }
        match level {
            0 => self.parent[0][start..][..CHUNK].copy_from_slice(&chunk),
            _ => self.replace(level, start, &chunk),
        }
    }

    /// The root of any state. It is quickest for one that is much like the parent.
    #[inline(always)]
    pub fn fold(&mut self, state: &[u64]) -> Result<&[u64], Stop> {
        self.successor[0][..state.len()].copy_from_slice(state);
        for level in 1..self.parent.len() {
            let (below, above) = self.successor.split_at_mut(level);
            let (chunks, numbers) = (below[level - 1].as_chunks::<CHUNK>().0, &mut above[0]);
            numbers.copy_from_slice(&self.parent[level]);
            let known = self.parent[level - 1].as_chunks::<CHUNK>().0;
            for (at, (chunk, _)) in
                chunks.iter().zip(known).enumerate().filter(|(_, (a, b))| a != b)
            {
                let number = if *chunk == [0; CHUNK] { 0 } else { self.chunks.intern(chunk)? + 1 };
                numbers[at / 2] ^= u64::from(number_at(numbers, at) ^ number) << (32 * (at % 2));
            }
        }
        Ok(&self.successor[self.successor.len() - 1])
    }
}
