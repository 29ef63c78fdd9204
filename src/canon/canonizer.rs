//! Canonization of packed states: what a search runs for every edge.
//!
//! The content of each place is reduced to a key, the passes permute the keys, and the contents
//! follow. A key is made of fingerprints, never of the tokens' numbers, so the form that is stored
//! does not depend on the order in which tokens were found, nor on the layout.

use num_bigint::BigUint;

use super::Passes;
use super::arranger::Arranger;
use super::images::TokenImages;
use super::strategy::Route;
use crate::base::{Error, Result};
use crate::net::{EventId, PlaceId};
use crate::state::{Halt, Item, Layout, Packer, Shape, Tokens};
use crate::symmetry::{Count, Key, Values};
use crate::term::Nested;

/// One thread's canonizer.
pub(crate) struct Canonizer<'p> {
    passes: &'p Passes<'p>,
    arranger: Arranger<'p>,
    /// The state under expansion, and its keys.
    parent: Vec<u64>,
    values: Values,
    /// For each word, the bits of the places that some pass moves.
    moved: Vec<u64>,
    /// A copy of the state whose contents are being moved.
    original: Vec<u64>,
    cosets: CosetSearch<'p>,
    /// The keys of typed places, sorted to find the equal ones.
    typed: Vec<(Key, PlaceId)>,
}

/// Room to try cosets in.
struct CosetSearch<'p> {
    images: TokenImages<'p>,
    /// All zero between uses.
    values: Values,
    marking: Vec<Item>,
    candidates: Vec<usize>,
    image: Vec<Item>,
    best: Arranged,
    other: Arranged,
}

/// An image of a marking, with the moves that arrange it and the keys that result.
#[derive(Default)]
struct Arranged {
    image: Vec<Item>,
    moves: Vec<(PlaceId, PlaceId)>,
    keys: Vec<(PlaceId, Key)>,
}

/// What some tokens add to the key of their place.
#[inline(always)]
fn share(tokens: &mut Tokens, item: Item) -> Key {
    let each = tokens.type_of(item.place).map_or(1, |net| tokens.fingerprint(net, item.token));
    each.wrapping_mul(item.count.into())
}

/// Gives each place `to` of `state` the content that `from` has in `original`.
#[inline(always)]
fn carry(
    layout: &Layout,
    moves: impl Iterator<Item = (PlaceId, PlaceId)>,
    original: &[u64],
    state: &mut [u64],
) {
    moves.for_each(|(to, from)| layout.copy(original, from, state, to));
}

fn moved_bits(passes: &Passes, layout: &Layout) -> Vec<u64> {
    layout.bits_of(passes.group.eos().places_of(None).filter(|&place| passes.moves(place)))
}

impl<'p> Canonizer<'p> {
    pub fn new(passes: &'p Passes<'p>, layout: &Layout) -> Self {
        let values = || {
            Values::new(if passes.is_identity() {
                0
            } else {
                passes.group.eos().places_of(None).len()
            })
        };
        let (marking, candidates, image, best, other) = Default::default();
        let images = TokenImages::new(passes.group, passes.cosets());
        Self {
            passes,
            arranger: Arranger::new(passes),
            parent: vec![0; layout.words],
            values: values(),
            moved: moved_bits(passes, layout),
            original: vec![0; layout.words],
            cosets: CosetSearch {
                images,
                values: values(),
                marking,
                candidates,
                image,
                best,
                other,
            },
            typed: Vec::new(),
        }
    }

    /// Goes on with states in another layout.
    pub fn set_layout(&mut self, layout: &Layout) {
        (self.parent, self.original) = (vec![0; layout.words], vec![0; layout.words]);
        self.moved = moved_bits(self.passes, layout);
        self.values.clear();
        self.arranger.reset();
    }

    /// Sets the keys of the places on which a state differs from the parent.
    #[inline(always)]
    fn read(&mut self, packer: &mut Packer, state: &[u64]) {
        let Packer { tokens, layout } = packer;
        layout.each_difference([&self.parent, state], &self.moved, |place| {
            let key = match layout.site(place).shape {
                Shape::Tally { cells: 1, .. } if tokens.type_of(place).is_none() => {
                    layout.site(place).cell(0).get(state)
                }
                _ => layout
                    .items_on(state, place)
                    .fold(0, |key: Key, item| key.wrapping_add(share(tokens, item))),
            };
            self.values.set(place, key);
        });
    }

    /// Studies a stored state before its successors are canonized.
    pub fn observe(&mut self, packer: &mut Packer, state: &[u64], count: Count) -> Result<()> {
        if self.passes.factored.is_none() {
            let drawn = || self.passes.group.draw(&packer.unpack(state));
            return self.arranger.observe_drawn(count, drawn);
        }
        self.read(packer, state);
        let has_changed = !self.values.touched().is_empty();
        let observed = self.arranger.observe(&self.values);
        if has_changed {
            self.values.keep();
            self.check_keys(packer, state)?;
        }
        self.parent.copy_from_slice(state);
        observed
    }

    /// Two contents could share a key, about once in 2⁶⁴ pairs, and a class might then be stored
    /// twice. Both contents would be in a stored state, so this finds every such case.
    fn check_keys(&mut self, packer: &mut Packer, state: &[u64]) -> Result<()> {
        self.typed.clear();
        let Packer { tokens, layout } = &*packer;
        if tokens.eos().nets().len() == 0 {
            return Ok(());
        }
        layout.each_item(state, |Item { place, .. }| {
            if tokens.type_of(place).is_some() && self.passes.moves(place) {
                self.typed.push((self.values.key(place), place));
            }
        });
        self.typed.sort_unstable_by_key(|&(key, place)| (key, layout.site(place).shape));
        let collides = |two: &[(Key, PlaceId)]| {
            let [(key, a), (other, b)] = [two[0], two[1]];
            key == other
                && tokens.type_of(a) == tokens.type_of(b)
                && layout.site(a).shape == layout.site(b).shape
                && !layout.hold_the_same(state, a, b)
        };
        if self.typed.windows(2).any(collides) || self.typed.first().is_some_and(|own| own.0 == 0) {
            let cause = "two contents of places have one hash; --canon chain does not use those";
            return Err(Error::Unsound(cause.into()));
        }
        Ok(())
    }

    /// Whether an event's successors are equivalent to those of another, in the observed state.
    #[inline(always)]
    pub fn is_redundant(&self, event: EventId) -> bool {
        self.arranger.is_redundant(event)
    }

    /// The number of automorphisms that fix the state, which was observed with [`Count::Exactly`].
    pub fn stabiliser_order(&mut self, packer: &mut Packer) -> Result<BigUint> {
        let order = self.arranger.stabiliser_order();
        if self.passes.cosets().len() <= 1 {
            return Ok(order);
        }
        self.cosets.list(packer, &self.parent)?;
        Ok(order * self.cosets.search(&mut self.arranger, &mut packer.tokens)?)
    }

    /// Canonizes a state. It is fastest on a successor of the observed one.
    #[inline(always)]
    pub fn canonize(&mut self, packer: &mut Packer, state: &mut [u64]) -> Result<(), Halt> {
        if matches!(self.passes.route, Route::Terms(_)) {
            return self.form(&packer.unpack(state), packer, state);
        } else if self.passes.cosets().len() > 1 && self.cosets.list(packer, state)? != [0] {
            self.cosets.search(&mut self.arranger, &mut packer.tokens)?;
            return self.pack_best(&packer.layout, state);
        }
        self.read(packer, state);
        if self.values.touched().is_empty() {
            Ok(())
        } else {
            self.rearrange(&packer.layout, state)
        }
    }

    fn rearrange(&mut self, layout: &Layout, state: &mut [u64]) -> Result<(), Halt> {
        let read = self.values.touched().len();
        let arranged = self.arranger.arrange(&mut self.values);
        if self.values.touched().len() > read {
            self.original.copy_from_slice(state);
            carry(layout, self.values.moves().skip(read), &self.original, state);
        }
        self.values.undo();
        Ok(arranged?)
    }

    /// The stored form of any marking.
    pub fn form(
        &mut self,
        marking: &Nested,
        packer: &mut Packer,
        state: &mut [u64],
    ) -> Result<(), Halt> {
        let group = self.passes.group;
        let marking = group.tokens.normalise(marking)?;
        if let Route::Terms(canonize) = self.passes.route {
            group.budget().check()?;
            return packer.pack(&canonize(&marking)?, state);
        } else if self.passes.is_identity() {
            return packer.pack(&marking, state);
        }
        // The marking itself need not fit the layout, as long as the image that is stored does.
        let CosetSearch { images, marking: items, candidates, .. } = &mut self.cosets;
        *items = packer.tokens.items(&marking)?;
        images.best_cosets(&mut packer.tokens, items, candidates)?;
        self.cosets.search(&mut self.arranger, &mut packer.tokens)?;
        self.pack_best(&packer.layout, state)
    }

    fn pack_best(&mut self, layout: &Layout, state: &mut [u64]) -> Result<(), Halt> {
        let Arranged { image, moves, .. } = &self.cosets.best;
        layout.pack(image, state)?;
        self.original.copy_from_slice(state);
        carry(layout, moves.iter().copied(), &self.original, state);
        Ok(())
    }
}

impl CosetSearch<'_> {
    /// Takes a state for `marking`, and lists the cosets that are worth trying on it.
    fn list(&mut self, packer: &mut Packer, state: &[u64]) -> Result<&[usize]> {
        self.marking.clear();
        packer.layout.each_item(state, |item| self.marking.push(item));
        self.images.best_cosets(&mut packer.tokens, &self.marking, &mut self.candidates)?;
        Ok(&self.candidates)
    }

    /// Finds the best arranged image of `marking`, and returns how many candidates lead to it.
    fn search(&mut self, arranger: &mut Arranger, tokens: &mut Tokens) -> Result<u64> {
        let mut ties = 0;
        for &coset in &self.candidates {
            self.images.image(tokens, coset, &self.marking, &mut self.image)?;
            for &item in &self.image {
                self.values
                    .set(item.place, self.values.key(item.place).wrapping_add(share(tokens, item)));
            }
            let arranged = arranger.arrange(&mut self.values);
            let Arranged { image, moves, keys } = &mut self.other;
            std::mem::swap(image, &mut self.image);
            moves.clear();
            moves.extend(self.values.moves());
            keys.clear();
            if self.candidates.len() > 1 {
                let touched = self.values.touched().iter().map(|&p| (p, self.values.key(p)));
                keys.extend(touched.filter(|&(_, key)| key != 0));
                keys.sort_unstable();
                keys.dedup();
            }
            self.values.undo();
            arranged?;
            if ties == 0 || self.other.keys < self.best.keys {
                std::mem::swap(&mut self.best, &mut self.other);
                ties = 1;
            } else {
                ties += u64::from(self.other.keys == self.best.keys);
            }
        }
        Ok(ties)
    }
}
