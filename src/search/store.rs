//! The visited set. It keeps whole states, never hashes alone.
//!
//! States are numbered in the order of their discovery. So a level of the search is a range of
//! numbers, and needs no queue.

use std::sync::{Arc, Mutex};

use super::parents::Parents;
use super::tree::{PLAIN, Tree};
use crate::base::{Budget, Stop, index_type, lock};
use crate::state::{Halt, Layout, Table, Width, hash, width};

index_type! {
    /// A stored class. The initial one is 0.
    pub(crate) StateId
}

/// One thread's handle on the visited set. A clone is another handle on the same set.
#[derive(Clone)]
pub(super) struct Store {
    /// The states, or if they are wide, their roots in `tree`.
    keys: Table,
    key_words: usize,
    tree: Option<Tree>,
    parents: Arc<Mutex<Parents>>,
}

/// Edges that wait for their targets to be looked up.
#[derive(Default)]
pub(super) struct Batch {
    /// The hash of each target, and the source.
    edges: Vec<(u64, StateId)>,
    keys: Vec<u64>,
    guesses: Vec<u32>,
    /// The edges whose targets were not found at the first guess.
    unknown: Vec<u32>,
    /// Finds the repeats among one state's successors: open addressing, with the round in which a
    /// slot was filled and the index of the edge.
    seen: Vec<(u32, u32)>,
    round: u32,
}

impl Batch {
    pub fn len(&self) -> usize {
        self.edges.len()
    }

    /// Starts on the edges of another state, of which there are at most `edges`.
    #[inline(always)]
    pub fn next_source(&mut self, edges: usize) {
        self.round = self.round.wrapping_add(1);
        if self.seen.len() < 4 * edges || self.round == 0 {
            self.seen = vec![(0, 0); (4 * edges).next_power_of_two().max(512)];
            self.round = 1;
        }
    }

    pub fn truncate(&mut self, edges: usize, store: &Store) {
        self.edges.truncate(edges);
        self.keys.truncate(edges * store.key_words);
    }
}

impl Store {
    pub fn new(layout: &Layout, budget: &Budget) -> Result<Self, Stop> {
        let tree = (layout.words > PLAIN).then(|| Tree::new(layout.words, budget)).transpose()?;
        let key_words = tree.as_ref().map_or(layout.words, Tree::root_words);
        let width =
            if layout.words == 1 { Width::Bits(layout.bits) } else { Width::Words(key_words) };
        Ok(Self { keys: Table::new(width, budget)?, key_words, tree, parents: Arc::default() })
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    #[inline(always)]
    pub fn read<const W: usize>(&mut self, id: StateId, state: &mut [u64]) {
        let mut filled = 0;
        self.keys.each_word(
            id.0,
            #[inline(always)]
            |word| (state[filled], filled) = (word, filled + 1),
        );
        if let Some(tree) = self.tree.as_mut().filter(|_| W == 0) {
            let words = state.len();
            let whole = tree.unfold(&state[..filled]);
            state.copy_from_slice(&whole[..words]);
        }
    }

    pub fn find(&mut self, state: &[u64]) -> Result<Option<StateId>, Stop> {
        let key = self.tree.as_mut().map_or(Ok(state), |tree| tree.fold(state))?;
        Ok(self.keys.find(key).map(StateId))
    }

    /// The classes from the initial one, which is its own parent, to `id`.
    pub fn path(&self, id: StateId) -> Vec<StateId> {
        let parents = lock(&self.parents);
        let parent = |&id: &StateId| (id.0 != 0).then(|| parents.of(id));
        let mut path: Vec<_> = std::iter::successors(Some(id), parent).collect();
        path.reverse();
        path
    }

    pub fn parent(&self, id: StateId) -> StateId {
        lock(&self.parents).of(id)
    }

    /// Stores the initial state.
    pub fn start(&mut self, state: &[u64]) -> Result<(), Stop> {
        self.keys.intern(self.tree.as_mut().map_or(Ok(state), |tree| tree.fold(state))?)?;
        lock(&self.parents).push(StateId(0));
        Ok(())
    }

    /// Adds an edge to a batch, unless its source has one to this target already.
    #[inline(always)]
    pub fn enqueue<const W: usize>(
        &mut self,
        batch: &mut Batch,
        source: StateId,
        target: &[u64],
    ) -> Result<(), Stop> {
        let key = match self.tree.as_mut().filter(|_| W == 0) {
            Some(tree) => tree.fold(target)?,
            None => &target[..width::<W>(target.len())],
        };
        let (hash, mask) = (hash(key), batch.seen.len() - 1);
        self.keys.prefetch(hash);
        let mut at = hash as usize & mask;
        while batch.seen[at].0 == batch.round {
            let other = batch.seen[at].1 as usize;
            if batch.edges[other].0 == hash && batch.keys[other * key.len()..][..key.len()] == *key
            {
                return Ok(());
            }
            at = (at + 1) & mask;
        }
        batch.seen[at] = (batch.round, batch.edges.len() as u32);
        batch.edges.push((hash, source));
        batch.keys.extend_from_slice(key);
        Ok(())
    }

    /// Looks up the targets of a batch, and stores the new ones while there are fewer than `most`.
    /// `edge` gets each source, with its target unless that was refused. Returns the number of states.
    #[inline(always)]
    pub fn insert<const W: usize>(
        &mut self,
        batch: &mut Batch,
        most: usize,
        mut edge: impl FnMut(StateId, Option<StateId>),
    ) -> Result<usize, Stop> {
        let Batch { edges, keys, guesses, unknown, .. } = batch;
        let words = width::<W>(self.key_words);
        guesses.clear();
        guesses.extend(edges.iter().map(
            #[inline(always)]
            |&(hash, _)| self.keys.guess(hash),
        ));
        // Most targets are known. Which are not is hard for a processor to predict, so they are
        // collected with no branch, and only they need the lock.
        unknown.resize(edges.len() + 1, 0);
        let mut unknowns = 0;
        for (at, (key, &guess)) in keys.chunks_exact(words).zip(guesses.iter()).enumerate() {
            unknown[unknowns] = at as u32;
            unknowns += usize::from(!self.keys.is(guess, key));
        }
        let mut writer = self.keys.writer();
        let mut parents = lock(&self.parents);
        for &at in &unknown[..unknowns] {
            let ((hash, source), new) = (edges[at as usize], writer.len() as u32);
            let target = writer.intern(hash, &keys[at as usize * words..][..words], most)?;
            if target == Some(new) {
                parents.push(source);
            }
            guesses[at as usize] = target.unwrap_or(u32::MAX);
        }
        let states = writer.len();
        drop((writer, parents));
        for (&(_, source), &target) in edges.iter().zip(guesses.iter()) {
            edge(source, (target != u32::MAX).then_some(StateId(target)));
        }
        edges.clear();
        keys.clear();
        Ok(states)
    }

    /// Calls `f` with each state.
    pub fn each_state(&mut self, layout: &Layout, f: &mut dyn FnMut(&[u64])) {
        let mut state = vec![0; layout.words];
        for id in 0..self.len() {
            self.read::<0>(StateId::new(id), &mut state);
            f(&state);
        }
    }

    /// The same states, with the same numbers, in a wider layout.
    pub fn repacked(&mut self, old: &Layout, new: &Layout, budget: &Budget) -> Result<Self, Halt> {
        let mut store = Self { parents: self.parents.clone(), ..Self::new(new, budget)? };
        let (mut before, mut after) = (vec![0; old.words], vec![0; new.words]);
        let mut writer = store.keys.writer();
        for id in 0..self.len() {
            if id % 4096 == 4095 {
                budget.check()?;
            }
            self.read::<0>(StateId::new(id), &mut before);
            new.repack(old, &before, &mut after)?;
            let Some(tree) = &mut store.tree else {
                writer.append(&after)?;
                continue;
            };
            // The next state is much like this one.
            let root = tree.fold(&after)?.to_vec();
            tree.unfold(&root);
            writer.append(&root)?;
        }
        writer.reindex()?;
        drop(writer);
        Ok(store)
    }
}
