//! Canonization with no parent to start from, or under a group with several cosets.
//!
//! `search` runs the passes on the image of `marking` under each coset that is worth trying, and
//! keeps the one with the least keys. `pack_best` and `best_perm` give the result.

use super::hashing::key_of_items;
use super::images::TokenImages;
use super::passes::Passes;
use super::runner::PassRunner;
use crate::base::Result;
use crate::canon::factor::KeysOnly;
use crate::net::{Perm, PlaceId};
use crate::state::{Halt, Item, Layout, Tokens};
use crate::symmetry::{Key, PlaceKeys};

/// Room to try cosets in.
pub(super) struct CosetSearch<'p> {
    images: TokenImages<'p>,
    /// All zero between uses.
    keys: PlaceKeys,
    /// The marking to canonize, and the cosets to try on it.
    pub marking: Vec<Item>,
    candidates: Vec<usize>,
    best: Candidate,
    other: Candidate,
}

/// An image of a marking, with the moves that canonize it and the keys that result.
#[derive(Default)]
struct Candidate {
    coset: usize,
    image: Vec<Item>,
    /// Pairs `(to, from)`.
    moves: Vec<(PlaceId, PlaceId)>,
    /// The keys that are not zero, by their places. They are listed only if there is a coset to
    /// compare with.
    keys: Vec<(PlaceId, Key)>,
    /// The image after the moves, ascending, once it has been needed.
    marking: Vec<Item>,
}

impl Candidate {
    fn is_same_marking(&mut self, other: &mut Self) -> bool {
        self.make_marking();
        other.make_marking();
        self.marking == other.marking
    }

    fn make_marking(&mut self) {
        if !self.marking.is_empty() {
            return;
        }
        self.moves.sort_unstable_by_key(|&(_, from)| from);
        for &item in &self.image {
            let found = self.moves.binary_search_by_key(&item.place, |&(_, from)| from);
            let place = found.map_or(item.place, |at| self.moves[at].0);
            self.marking.push(Item { place, ..item });
        }
        self.marking.sort_unstable();
    }
}

impl<'p> CosetSearch<'p> {
    pub fn new(passes: &Passes<'p>, places: usize) -> Self {
        Self {
            images: TokenImages::new(passes.group, passes.cosets()),
            keys: PlaceKeys::new(places),
            marking: Vec::new(),
            candidates: Vec::new(),
            best: Candidate::default(),
            other: Candidate::default(),
        }
    }

    /// Makes all later searches record the moves of empty places too, which `best_perm` needs.
    pub fn track_whole_permutation(&mut self) {
        self.keys.tracks_empty_places = true;
    }

    /// The automorphism that leads to the best image.
    pub fn best_perm(&self, cosets: &[Perm]) -> Perm {
        let mut moves = Vec::from_iter(self.best.moves.iter().map(|&(to, from)| (from, to)));
        moves.sort_unstable();
        moves.dedup();
        cosets[self.best.coset].then(&Perm::from_pairs(moves))
    }

    /// Writes the best image to `state`. `room` is for a copy of it.
    pub fn pack_best(
        &self,
        layout: &Layout,
        state: &mut [u64],
        room: &mut [u64],
    ) -> Result<(), Halt> {
        layout.pack(&self.best.image, state)?;
        layout.rearrange(state, room, self.best.moves.iter().copied());
        Ok(())
    }

    /// Finds the best canonized image of `marking`, and returns how many candidates lead to it.
    pub fn search(&mut self, runner: &mut PassRunner, tokens: &mut Tokens) -> Result<u64> {
        self.images.best_cosets(tokens, &self.marking, &mut self.candidates)?;
        let mut ties = 0;
        for &coset in &self.candidates {
            let Candidate { image, moves, keys: result, marking, .. } = &mut self.other;
            self.images.image(tokens, coset, &self.marking, image)?;
            for items in image.chunk_by(|a, b| a.place == b.place) {
                self.keys.set(items[0].place, key_of_items(tokens, items.iter().copied()));
            }
            let outcome = runner.canonize(&mut self.keys, &mut KeysOnly);
            marking.clear();
            moves.clear();
            moves.extend(self.keys.moves());
            result.clear();
            if self.candidates.len() > 1 {
                let touched = self.keys.touched().iter();
                let with_keys = touched.map(|&place| (place, self.keys.key(place)));
                result.extend(with_keys.filter(|&(_, key)| key != 0));
                result.sort_unstable();
                result.dedup();
            }
            self.keys.undo();
            outcome?;
            self.other.coset = coset;
            if ties == 0 || self.other.keys < self.best.keys {
                std::mem::swap(&mut self.best, &mut self.other);
                ties = 1;
            } else if self.other.keys == self.best.keys {
                // Equal keys must mean equal markings, or the choice between them would be
                // arbitrary.
                if !self.other.is_same_marking(&mut self.best) {
                    return Err(runner.passes().collision());
                }
                ties += 1;
            }
        }
        Ok(ties)
    }
}
