//! Refinement under a *coupled* group: one that permutes system places and object places together, in
//! too many ways to try each.
//!
//! The whole group is searched as one factor. Black tokens on system places are keys, as for any factor,
//! and net-tokens go into the forest of `nested.rs`. Each key is a count, so none can collide.

use super::Refiner;
use crate::base::Result;
use crate::net::{Perm, PlaceId};
use crate::state::{Item, Tokens};
use crate::symmetry::{PlaceKeys, Points, Subgroup};

/// One thread's canonizer for whole markings.
pub(crate) struct CoupledRefiner<'p> {
    /// It knows the stabiliser of the observed marking.
    pub refiner: Refiner<'p>,
    /// The marking to work on, ascending. `canonize` replaces it by its canonical form, in any order.
    pub marking: Vec<Item>,
    keys: PlaceKeys,
    net_tokens: Vec<Item>,
}

impl<'p> CoupledRefiner<'p> {
    /// The system has so many places, over all its nets.
    pub fn new(group: &'p Subgroup, points: &'p Points, places: usize) -> Self {
        Self {
            refiner: Refiner::new(group, points),
            marking: Vec::new(),
            keys: PlaceKeys::new(places),
            net_tokens: Vec::new(),
        }
    }

    /// Hands the marking to the search, and leaves only its black tokens in `marking`.
    fn read(&mut self, tokens: &mut Tokens) {
        self.keys.undo();
        self.net_tokens.clear();
        self.marking.retain(|&item| {
            let is_black = tokens.type_of(item.place).is_none();
            if is_black {
                self.keys.set(item.place, item.count.into());
            } else {
                self.net_tokens.push(item);
            }
            is_black
        });
        self.refiner.search.colouring.forest.read(tokens, &self.net_tokens);
    }

    /// Finds the stabiliser of the marking.
    pub fn observe(&mut self, tokens: &mut Tokens) -> Result<()> {
        self.read(tokens);
        self.refiner.find_stabiliser(&self.keys)
    }

    pub fn canonize(&mut self, tokens: &mut Tokens) -> Result<()> {
        self.read(tokens);
        self.refiner.search.run(&self.keys)?;
        for item in &mut self.marking {
            item.place = self.refiner.destination(item.place);
        }
        let search = &self.refiner.search;
        search.colouring.forest.add_image(search.images(), tokens, &mut self.marking)
    }

    /// The automorphism that the last call of `canonize` has applied.
    pub fn applied(&self) -> Perm {
        let places = self.refiner.points.places.iter().map(|linked| linked.place);
        Perm::from_pairs(places.map(|place| (place, self.refiner.destination(place))))
    }
}

impl Refiner<'_> {
    /// Where the element that the last search has found takes a place.
    fn destination(&self, place: PlaceId) -> PlaceId {
        let images = self.search.images();
        match self.points.links_of(place) {
            [] => place,
            links => self.points.place(self.points.code(links, |point| images[point.index()])),
        }
    }
}
