//! Numbers for keys, shared by all threads. Net-tokens, the nodes of compressed states and the
//! visited set are each a table.
//!
//! A key that is known is found with no lock. New keys are added by one thread at a time.

use std::sync::{Arc, Mutex, MutexGuard};

use super::index::{Index, hash};
use super::rows::{Rows, Width};
use crate::base::{Budget, Stop, lock};

/// Numbers have 32 bits, and the index needs some room beyond its keys.
const MOST_KEYS: usize = 3 << 30;

struct Shared {
    rows: Rows,
    budget: Budget,
    growth: Mutex<Growth>,
}

/// On a cache line of its own, which the readers never touch.
#[repr(align(128))]
struct Growth {
    index: Arc<Index>,
    length: usize,
}

/// One thread's handle on a table. A clone is another handle on the same table.
#[derive(Clone)]
pub(crate) struct Table {
    shared: Arc<Shared>,
    /// This may be an index that has been outgrown. It then misses the newest keys, and the lock
    /// that a miss leads to brings the present one.
    index: Arc<Index>,
}

impl Table {
    pub fn new(width: Width, budget: &Budget) -> Result<Self, Stop> {
        let index = Arc::new(Index::new(0, budget)?);
        let growth = Mutex::new(Growth { index: index.clone(), length: 0 });
        let shared = Shared { rows: Rows::new(width), budget: budget.clone(), growth };
        Ok(Self { shared: Arc::new(shared), index })
    }

    pub fn len(&self) -> usize {
        lock(&self.shared.growth).length
    }

    #[inline(always)]
    pub fn each_word(&self, number: u32, f: impl FnMut(u64)) {
        self.shared.rows.each_word(number as usize, f);
    }

    /// The number of a key, which is added if it is new.
    #[inline(always)]
    pub fn intern(&mut self, key: &[u64]) -> Result<u32, Stop> {
        let hash = hash(key);
        match self.index.find(
            hash,
            #[inline(always)]
            |number| self.shared.rows.equals(number, key),
        ) {
            Ok(number) => Ok(number),
            Err(_) => self.add(hash, key),
        }
    }

    #[inline(never)]
    fn add(&mut self, hash: u64, key: &[u64]) -> Result<u32, Stop> {
        let number = self.writer().intern(hash, key, usize::MAX)?;
        number.ok_or(Stop::Overflow)
    }

    pub fn find(&mut self, key: &[u64]) -> Option<u32> {
        self.writer().intern(hash(key), key, 0).ok().flatten()
    }

    /// Starts to fetch what `guess` will read.
    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        self.index.prefetch(hash);
    }

    /// The number that a key most likely has, if the table is not empty. It also starts to fetch
    /// what `is` will read. A batch of guesses thus waits for memory only once.
    #[inline(always)]
    pub fn guess(&self, hash: u64) -> u32 {
        let number = self.index.guess(hash).saturating_sub(1);
        self.shared.rows.prefetch(number as usize);
        number
    }

    #[inline(always)]
    pub fn is(&self, number: u32, key: &[u64]) -> bool {
        self.shared.rows.equals(number as usize, key)
    }

    /// Takes the lock.
    pub fn writer(&mut self) -> Writer<'_> {
        let growth = lock(&self.shared.growth);
        if !Arc::ptr_eq(&self.index, &growth.index) {
            self.index = growth.index.clone();
        }
        Writer { shared: &self.shared, growth, index: &mut self.index }
    }
}

/// The right to add keys.
pub(crate) struct Writer<'t> {
    shared: &'t Shared,
    growth: MutexGuard<'t, Growth>,
    index: &'t mut Arc<Index>,
}

impl Writer<'_> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.growth.length
    }

    /// The number of a key. A new one is added unless the table has `most` keys already.
    #[inline(always)]
    pub fn intern(&mut self, hash: u64, key: &[u64], most: usize) -> Result<Option<u32>, Stop> {
        let (rows, number) = (&self.shared.rows, self.len());
        let vacancy = match self.index.find(
            hash,
            #[inline(always)]
            |other| rows.equals(other, key),
        ) {
            Ok(known) => return Ok(Some(known)),
            Err(_) if number >= most => return Ok(None),
            Err(vacancy) => vacancy,
        };
        if number < self.index.capacity() {
            rows.push(number, key, &self.shared.budget)?;
            self.index.fill(vacancy, hash, number as u32);
        } else {
            self.reindex()?;
            rows.push(number, key, &self.shared.budget)?;
            self.index.add(hash, number as u32);
        }
        self.growth.length += 1;
        Ok(Some(number as u32))
    }

    /// Adds a key that is known to be new, and leaves it out of the index until `reindex`.
    pub fn append(&mut self, key: &[u64]) -> Result<(), Stop> {
        self.shared.rows.push(self.len(), key, &self.shared.budget)?;
        self.growth.length += 1;
        Ok(())
    }

    /// Makes an index with room for more keys. A large one grows by half only, since it is a good
    /// part of a search's memory. The old one is freed before the pages of the new one are touched.
    #[cold]
    pub fn reindex(&mut self) -> Result<(), Stop> {
        let length = self.len();
        if length >= MOST_KEYS {
            return Err(Stop::Overflow);
        }
        let keys = if length < 1 << 17 { 4 * length + 12 } else { length + length / 2 };
        if keys > 1 << 16 {
            self.shared.budget.reserve(5 * keys.saturating_sub(self.index.capacity()))?;
        }
        *self.index = Arc::new(Index::new(keys.min(MOST_KEYS), &self.shared.budget)?);
        self.growth.index = self.index.clone();
        let (mut key, mut hashes) = (Vec::new(), [0; 64]);
        for start in (0..length).step_by(hashes.len()) {
            for (number, kept) in (start..length).zip(&mut hashes) {
                key.clear();
                self.shared.rows.each_word(number, |word| key.push(word));
                *kept = hash(&key);
                self.index.prefetch(*kept);
            }
            (start..length).zip(hashes).for_each(|(n, hash)| self.index.add(hash, n as u32));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashMap;

    use super::*;
    use crate::base::in_parallel;

    #[test]
    fn threads_agree_on_one_number_for_each_key_of_every_width() {
        for width in [Width::Bits(13), Width::Bits(64), Width::Words(3), Width::Ragged] {
            let key = |seed: u64| {
                let mut random = fastrand::Rng::with_seed(seed);
                match width {
                    Width::Bits(bits) => vec![random.u64(..) >> (64 - bits)],
                    Width::Words(words) => (0..words).map(|_| random.u64(..)).collect(),
                    Width::Ragged => (0..random.usize(1..4)).map(|_| random.u64(..9)).collect(),
                }
            };
            let table = Table::new(width, &Budget::default()).unwrap();
            let found = in_parallel(0..3, |thread| {
                let mut table = table.clone();
                let keys = (0..20_000).map(|round| key((round * (thread + 1)) % 15_000));
                keys.map(|key| (table.intern(&key).unwrap(), key)).collect::<Vec<_>>()
            });
            let mut numbers = FxHashMap::default();
            for (number, key) in found.concat() {
                let mut read = Vec::new();
                table.each_word(number, |word| read.push(word));
                assert_eq!(read, key);
                assert_eq!(*numbers.entry(key).or_insert(number), number);
            }
            assert_eq!(numbers.len(), table.len());
        }
    }
}
