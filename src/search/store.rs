//! The visited set. It keeps whole states, never hashes alone.

use std::sync::{Mutex, MutexGuard};

use super::hints::prefetch;
use super::shard::{Shard, hash};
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

/// In a batch, each state follows its hash and its parent.
pub(super) const HEADER: usize = 2;

/// What became of a batch.
#[derive(Default)]
pub(super) struct Inserted {
    pub added: u64,
    /// New states for which there was no room.
    pub refused: u64,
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
        let shard = |_| Mutex::new(Shard::new());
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

    /// Moves every state to a layout with no fewer words, in place. On an error nothing has changed.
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
