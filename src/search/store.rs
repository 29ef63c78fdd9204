//! The visited set. It keeps whole states, never hashes alone.

use std::sync::{Mutex, MutexGuard};

use crate::base::{Budget, Stop, index_type, lock};
use crate::pack::Layout;

index_type! {
    /// A stored class: its index in its shard, with the shard in the low bits.
    pub(crate) StateId
}

/// The number of words in a state: `W`, or `words` where `W` is zero. The usual sizes are compiled
/// one by one, which turns loops over words into straight code.
#[inline(always)]
pub(super) fn width<const W: usize>(words: usize) -> usize {
    if W == 0 { words } else { W }
}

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

#[inline(always)]
fn prefetch<T>(item: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that cannot fault, and every x86-64 has it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(item.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}

/// Asks for large pages behind a vector. Probes go all over a table, and with small pages most of
/// them miss the processor's cache of addresses.
fn advise_huge_pages<T>(vector: &Vec<T>) {
    #[cfg(target_os = "linux")]
    if vector.capacity() * size_of::<T>() >= 2 << 20 {
        let start = vector.as_ptr().map_addr(|address| address & !4095);
        let length = vector.as_ptr().addr() - start.addr() + vector.capacity() * size_of::<T>();
        // SAFETY: this advice changes no content, and an error only means that it is not taken.
        unsafe { libc::madvise(start.cast_mut().cast(), length, libc::MADV_HUGEPAGE) };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = vector;
}

/// In a batch, each state follows its hash and its parent.
pub(super) const HEADER: usize = 2;

/// A share of the states, in the order of their discovery. So a level of the search is a range,
/// and needs no queue.
#[repr(align(128))]
pub(super) struct Shard {
    /// Open addressing. A slot holds an index plus one, and hash bits where the index has none.
    slots: Vec<u32>,
    pub states: Vec<u64>,
    parents: Vec<StateId>,
}

/// What became of a batch.
#[derive(Default)]
pub(super) struct Inserted {
    pub added: u64,
    /// New states for which there was no room.
    pub refused: u64,
}

impl Shard {
    pub fn len(&self) -> usize {
        self.parents.len()
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        (hash >> (64 - self.slots.len().trailing_zeros())) as usize
    }

    /// The index of a state, or else the free slot for it.
    #[inline(always)]
    fn probe(&self, hash: u64, state: &[u64]) -> Result<usize, usize> {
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
    fn slot(&self, hash: u64, index: usize) -> u32 {
        hash as u32 & !((self.slots.len() - 1) as u32) | (index as u32 + 1)
    }

    /// Builds a table of `size` slots from the states.
    fn rebuild(&mut self, size: usize, words: usize) {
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

    fn make_room(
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

pub(super) struct Store {
    shards: Vec<Mutex<Shard>>,
    pub words: usize,
    /// One mask for each bit of a shard's number, which is the parity of the state under it.
    masks: Vec<u64>,
}

impl Store {
    /// `shards` is a power of two.
    pub fn new(shards: usize, layout: &Layout) -> Self {
        let shard =
            |_| Mutex::new(Shard { slots: vec![0; 256], states: Vec::new(), parents: Vec::new() });
        let masks = layout.parity_masks(shards.ilog2());
        Self { shards: (0..shards).map(shard).collect(), words: layout.words, masks }
    }

    pub fn shards(&self) -> usize {
        self.shards.len()
    }

    pub fn shard(&self, shard: usize) -> MutexGuard<'_, Shard> {
        lock(&self.shards[shard])
    }

    /// Whether another thread holds the shard just now.
    pub fn is_busy(&self, shard: usize) -> bool {
        self.shards[shard].try_lock().is_err()
    }

    /// Unlike the hash, this does not depend on the layout, so repacking moves no state.
    #[inline(always)]
    pub fn shard_of(&self, state: &[u64]) -> usize {
        self.masks.chunks_exact(state.len()).fold(0, |shard, mask| {
            let bits = mask.iter().zip(state).fold(0, |bits, (mask, word)| bits ^ mask & word);
            shard << 1 | bits.count_ones() as usize & 1
        })
    }

    #[inline(always)]
    pub fn id(&self, shard: usize, index: usize) -> StateId {
        StateId::new(index * self.shards() + shard)
    }

    /// The shard and the index.
    pub fn position(&self, id: StateId) -> (usize, usize) {
        (id.index() % self.shards(), id.index() / self.shards())
    }

    pub fn lengths(&self) -> Vec<usize> {
        (0..self.shards()).map(|shard| self.shard(shard).len()).collect()
    }

    pub fn ids(&self) -> impl Iterator<Item = StateId> {
        let shards = self.lengths().into_iter().enumerate();
        shards.flat_map(move |(shard, length)| (0..length).map(move |index| self.id(shard, index)))
    }

    pub fn state(&self, id: StateId) -> Vec<u64> {
        let (shard, index) = self.position(id);
        self.shard(shard).states[index * self.words..][..self.words].to_vec()
    }

    pub fn find(&self, state: &[u64]) -> Option<StateId> {
        let shard = self.shard_of(state);
        self.shard(shard).probe(hash(state), state).ok().map(|index| self.id(shard, index))
    }

    /// The classes from the initial one, which is its own parent, to `id`.
    pub fn path(&self, id: StateId) -> Vec<StateId> {
        let parent = |&id: &StateId| {
            let (shard, index) = self.position(id);
            Some(self.shard(shard).parents[index]).filter(|&parent| parent != id)
        };
        let mut path: Vec<_> = std::iter::successors(Some(id), parent).collect();
        path.reverse();
        path
    }

    /// Inserts a batch into one shard, adding at most `room` states, and reports each edge whose
    /// target is stored. Working in batches lets the probes be prefetched.
    #[inline(always)]
    pub fn insert<const W: usize>(
        &self,
        number: usize,
        batch: &[u64],
        room: u64,
        budget: &Budget,
        mut edge: impl FnMut(StateId, StateId),
    ) -> Result<Inserted, Stop> {
        const AHEAD: usize = 24;
        let words = width::<W>(self.words);
        let stride = HEADER + words;
        let shard = &mut *self.shard(number);
        let most = (u32::MAX as usize / self.shards()).min(3 << 30);
        shard.make_room(batch.len() / stride, words, most, budget)?;
        for entry in batch.chunks_exact(stride).take(AHEAD) {
            prefetch(&shard.slots[shard.home(entry[0])]);
        }
        let mut inserted = Inserted::default();
        for (at, entry) in batch.chunks_exact(stride).enumerate() {
            if let Some(&later) = batch.get((at + AHEAD) * stride) {
                prefetch(&shard.slots[shard.home(later)]);
            }
            if let Some(&soon) = batch.get((at + AHEAD / 3) * stride) {
                let slot = shard.slots[shard.home(soon)];
                let mask = shard.slots.len() - 1;
                let index =
                    if (slot ^ soon as u32) as usize <= mask { slot as usize & mask } else { 0 };
                prefetch(shard.states.as_ptr().wrapping_add(index.saturating_sub(1) * words));
            }
            let (hash, parent, state) = (entry[0], StateId(entry[1] as u32), &entry[HEADER..]);
            let index = match shard.probe(hash, state) {
                Ok(index) => index,
                Err(_) if inserted.added == room => {
                    inserted.refused += 1;
                    continue;
                }
                Err(free) => {
                    shard.slots[free] = shard.slot(hash, shard.len());
                    shard.states.extend_from_slice(state);
                    shard.parents.push(parent);
                    inserted.added += 1;
                    shard.len() - 1
                }
            };
            edge(parent, self.id(number, index));
        }
        Ok(inserted)
    }

    /// Every bit that is set in some state.
    pub fn used_bits(&self) -> Vec<u64> {
        let mut used = vec![0; self.words];
        for shard in 0..self.shards() {
            for state in self.shard(shard).states.chunks_exact(self.words) {
                used.iter_mut().zip(state).for_each(|(used, word)| *used |= word);
            }
        }
        used
    }

    /// Moves every state to a wider layout, in place. On an error nothing has changed.
    pub fn repack(&mut self, old: &Layout, new: &Layout, budget: &Budget) -> Result<(), Stop> {
        let extra = new.words - old.words;
        budget.reserve(8 * extra * self.lengths().iter().sum::<usize>())?;
        for mut shard in self.shards.iter().map(lock) {
            let more = extra * shard.len();
            shard.states.try_reserve(more).map_err(|_| Stop::Memory)?;
        }
        let mut state = vec![0; new.words];
        for mut shard in self.shards.iter().map(lock) {
            let (length, slots) = (shard.len(), shard.slots.len());
            shard.states.resize(length * new.words, 0);
            for index in (0..length).rev() {
                state.fill(0);
                let source = &shard.states[index * old.words..][..old.words];
                old.each_marked(source, |place, value| new.field(place).set(&mut state, value));
                shard.states[index * new.words..][..new.words].copy_from_slice(&state);
            }
            shard.rebuild(slots, new.words);
        }
        (self.words, self.masks) = (new.words, new.parity_masks(self.shards().ilog2()));
        Ok(())
    }
}
