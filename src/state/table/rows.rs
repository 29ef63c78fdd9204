//! The keys of a table, by number, in as little room as their kind allows.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::column::Column;
use crate::base::{Budget, Stop};
use crate::state::hints::prefetch;

/// Marks the entry of a ragged key that has several words. It says where they start in the heap.
const SPILLED: u64 = 1 << 63;

/// What a table's keys are like.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Width {
    /// One word, of which only so many low bits are used.
    Bits(u32),
    Words(usize),
    /// One word or more, each with its top bit clear.
    Ragged,
}

/// Where a key that is not ragged lies.
#[derive(Clone, Copy, Default)]
pub(super) struct Row<'r> {
    words: &'r [AtomicU64],
    shift: u32,
}

impl Row<'_> {
    /// `mask` has the bits in use, if a key is one word.
    #[inline(always)]
    pub fn equals(self, key: &[u64], mask: u64) -> bool {
        match *key {
            [only] => self.bits() & mask == only,
            _ => {
                let words = self.words[..key.len()].iter();
                words.zip(key).fold(0, |all, (word, wanted)| all | word.load(Relaxed) ^ wanted) == 0
            }
        }
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        let (high, low) = (self.words[1].load(Relaxed), self.words[0].load(Relaxed));
        ((u128::from(high) << 64 | u128::from(low)) >> (self.shift % 64)) as u64
    }
}

impl Width {
    fn entry_bits(self) -> usize {
        match self {
            Self::Bits(bits) => bits.max(1) as usize,
            Self::Words(words) => 64 * words,
            Self::Ragged => 64,
        }
    }

    /// The bits that a word of a key may use.
    #[inline(always)]
    pub(super) fn mask(self) -> u64 {
        if let Self::Bits(bits) = self { u64::MAX >> (64 - bits.max(1)) } else { u64::MAX }
    }
}

pub(super) struct Rows {
    pub width: Width,
    entries: Column,
    /// The words of long ragged keys. Each but a key's last has its top bit set.
    heap: Column,
    heap_length: AtomicUsize,
}

impl Rows {
    pub fn new(width: Width) -> Self {
        let (entries, heap) = (Column::new(width.entry_bits()), Column::new(64));
        Self { width, entries, heap, heap_length: AtomicUsize::new(0) }
    }

    /// The bytes in use, if there are so many keys.
    pub fn bytes(&self, keys: usize) -> usize {
        (keys * self.width.entry_bits()).div_ceil(8) + 8 * self.heap_length.load(Relaxed)
    }

    /// Passes the words of a key to `f`, as long as that returns true.
    #[inline(always)]
    fn all(&self, number: usize, mut f: impl FnMut(u64) -> bool) -> bool {
        let (words, shift) = self.entries.row(number);
        let load = |word: &AtomicU64| word.load(Relaxed);
        match self.width {
            Width::Bits(_) => f(Row { words, shift }.bits() & self.width.mask()),
            Width::Words(length) => words[..length].iter().all(|word| f(load(word))),
            Width::Ragged if load(&words[0]) < SPILLED => f(load(&words[0])),
            Width::Ragged => {
                for at in (load(&words[0]) - SPILLED) as usize.. {
                    let word = load(self.heap.word(at));
                    if !f(word & !SPILLED) {
                        return false;
                    } else if word < SPILLED {
                        break;
                    }
                }
                true
            }
        }
    }

    /// A ragged key, unless it has several words.
    #[inline(always)]
    pub fn only_word(&self, number: usize) -> Option<u64> {
        Some(self.entries.word(number).load(Relaxed)).filter(|&word| word < SPILLED)
    }

    #[inline(always)]
    pub fn equals(&self, number: usize, key: &[u64]) -> bool {
        if self.width != Width::Ragged {
            let (words, shift) = self.entries.row(number);
            return Row { words, shift }.equals(key, self.width.mask());
        }
        let mut key = key.iter();
        self.all(
            number,
            #[inline(always)]
            |word| key.next() == Some(&word),
        ) && key.next().is_none()
    }

    #[inline(always)]
    pub fn each_word(&self, number: usize, mut f: impl FnMut(u64)) {
        self.all(
            number,
            #[inline(always)]
            |word| {
                f(word);
                true
            },
        );
    }

    /// Finds a key that is not ragged, and starts to fetch it.
    #[inline(always)]
    pub fn locate(&self, number: usize) -> Row<'_> {
        let (words, shift) = self.entries.row(number);
        prefetch(&words[0]);
        Row { words, shift }
    }

    /// Writes the next key. Only one thread at a time may call this.
    #[inline(always)]
    pub fn push(&self, number: usize, key: &[u64], budget: &Budget) -> Result<(), Stop> {
        self.entries.make(number, budget)?;
        let (words, shift) = self.entries.row(number);
        match (self.width, key) {
            (Width::Bits(_), [only]) => {
                let both = u128::from(*only) << shift;
                words[0].store(words[0].load(Relaxed) | both as u64, Relaxed);
                words[1].store((both >> 64) as u64, Relaxed);
            }
            (Width::Ragged, [_, _, ..]) => {
                let start = self.heap_length.load(Relaxed);
                for (offset, &word) in key.iter().enumerate() {
                    self.heap.make(start + offset, budget)?;
                    let more = if offset + 1 < key.len() { SPILLED } else { 0 };
                    self.heap.word(start + offset).store(word | more, Relaxed);
                }
                self.heap_length.store(start + key.len(), Relaxed);
                words[0].store(SPILLED | start as u64, Relaxed);
            }
            _ => words.iter().zip(key).for_each(|(word, &value)| word.store(value, Relaxed)),
        }
        Ok(())
    }
}
