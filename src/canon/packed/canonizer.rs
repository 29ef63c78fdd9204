//! Canonization of packed states: what a search runs for every edge.
//!
//! The content of each place is reduced to a key, the passes permute the keys, and the contents
//! follow. A key is made of fingerprints, never of the tokens' numbers, so the form that is stored
//! does not depend on the order in which tokens were found, nor on the layout.
//!
//! Two contents may share a key, about once in 2⁶³ pairs. Wherever that could matter, the contents
//! themselves are compared, and if they differ the search starts again with no keys.

use num_bigint::BigUint;

use super::Passes;
use super::arranger::Arranger;
use super::carry::{OnKeys, OnState};
use super::images::TokenImages;
use super::strategy::Route;
use crate::base::Result;
use crate::net::{EventId, Perm, PlaceId};
use crate::state::{Halt, Item, Layout, Packer, Tokens, hash};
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
    /// Some typed places, each with its bits and the key for those. No bits have the key 0.
    known: Vec<(PlaceId, u64, Key)>,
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
    coset: usize,
    image: Vec<Item>,
    moves: Vec<(PlaceId, PlaceId)>,
    keys: Vec<(PlaceId, Key)>,
    /// The image after the moves, ascending, once it has been needed.
    marking: Vec<Item>,
}

impl Arranged {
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

/// The key of the tokens on one place: the count of black ones, or else a hash.
#[inline(always)]
fn key_of_items(tokens: &mut Tokens, items: impl Iterator<Item = Item>) -> Key {
    let mut key: Key = 0;
    for item in items {
        let Some(net) = tokens.type_of(item.place) else { return item.count.into() };
        // The count is hashed too. As a factor, it would let small counts be chosen to cancel.
        let share = hash(&[tokens.fingerprint(net, item.token), item.count.into()]);
        // Each share is even but for the bit set here, so that only an empty place has the key 0.
        key = key.wrapping_add(share & !1) | 1;
    }
    key
}

#[inline(never)]
fn key(tokens: &mut Tokens, layout: &Layout, state: &[u64], place: PlaceId) -> Key {
    key_of_items(tokens, layout.items_on(state, place))
}

/// The contents whose keys are kept. The same few come again and again.
const KNOWN: usize = 1 << 12;

#[inline(always)]
fn known_slot(place: PlaceId, bits: u64) -> usize {
    let word = bits.wrapping_add(u64::from(place.0) << 40).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (word >> (64 - KNOWN.ilog2())) as usize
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
            known: Vec::new(),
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

    pub fn is_identity(&self) -> bool {
        self.passes.is_identity()
    }

    /// Goes on with states in another layout.
    pub fn set_layout(&mut self, layout: &Layout) {
        (self.parent, self.original) = (vec![0; layout.words], vec![0; layout.words]);
        self.moved = moved_bits(self.passes, layout);
        self.known.clear();
        self.values.clear();
        self.arranger.reset();
    }

    /// Sets the keys of the places on which a state differs from the parent.
    #[inline(always)]
    fn read(&mut self, packer: &mut Packer, state: &[u64]) {
        let Packer { tokens, layout } = packer;
        layout.each_difference(
            [&self.parent, state],
            self.moved.iter().copied(),
            #[inline(always)]
            |place| {
                let site = layout.site(place);
                let bits = (state[site.word] & site.mask) >> site.shift;
                let key = match tokens.type_of(place) {
                    _ if site.words > 1 && self.values.touched().last() == Some(&place) => return,
                    None => bits,
                    Some(_) if site.words > 1 => key(tokens, layout, state, place),
                    Some(_) => {
                        let slot = &mut self.known[known_slot(place, bits)];
                        if (slot.0, slot.1) != (place, bits) {
                            *slot = (place, bits, key(tokens, layout, state, place));
                        }
                        slot.2
                    }
                };
                self.values.set(place, key);
            },
        );
    }

    /// Studies a stored state before its successors are canonized.
    pub fn observe(&mut self, packer: &mut Packer, state: &[u64], count: Count) -> Result<()> {
        if self.passes.factored.is_none() {
            let drawn = || self.passes.group.draw(&packer.unpack(state));
            return self.arranger.observe_drawn(count, drawn);
        }
        self.known.resize(KNOWN, Default::default());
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

    /// If two places have one key and different contents, the passes may leave them in either order,
    /// and may take them for twins. Every stored state is observed, so this finds each such case.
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
        // Only places of one type and one shape can take one another's contents.
        let kind =
            |&(key, place): &(Key, PlaceId)| (key, tokens.type_of(place), layout.site(place).shape);
        self.typed.sort_unstable_by_key(kind);
        let collides = |[a, b]: &[(Key, PlaceId); 2]| {
            a.0 == b.0 && kind(a) == kind(b) && !layout.hold_the_same(state, a.1, b.1)
        };
        if self.typed.array_windows().any(collides) {
            return Err(self.passes.collision());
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

    /// Canonizes a state. Some state must have been observed, and it is fastest on a successor of that.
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

    #[inline(always)]
    fn rearrange(&mut self, layout: &Layout, state: &mut [u64]) -> Result<(), Halt> {
        let mut carrier = OnState { layout, state, original: &mut self.original };
        let arranged = self.arranger.arrange(&mut self.values, &mut carrier);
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
        if let Route::Terms(unpacked) = self.passes.route {
            group.budget().check()?;
            return packer.pack(&(unpacked.canonize)(&marking)?, state);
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

    /// As `canonize` under `auto`, and tells the automorphism that it used.
    pub fn trace_state(&mut self, packer: &mut Packer, state: &mut [u64]) -> Result<Perm, Halt> {
        if self.passes.factored.is_none() {
            return self.trace_marking(&packer.unpack(state), packer, state);
        } else if self.passes.is_identity() {
            return Ok(Perm::default());
        }
        self.cosets.values.tracks_all = true;
        self.cosets.list(packer, state)?;
        self.cosets.search(&mut self.arranger, &mut packer.tokens)?;
        self.pack_best(&packer.layout, state).map(|()| self.best_perm())
    }

    /// The same for `form`.
    pub fn trace_marking(
        &mut self,
        marking: &Nested,
        packer: &mut Packer,
        state: &mut [u64],
    ) -> Result<Perm, Halt> {
        let group = self.passes.group;
        if self.passes.factored.is_none() {
            let perm = group.whole.straighten(&group.draw(marking)?)?;
            return packer.pack(&perm.act(marking), state).map(|()| perm);
        }
        self.cosets.values.tracks_all = true;
        self.form(marking, packer, state).map(|()| self.best_perm())
    }

    fn best_perm(&self) -> Perm {
        let Arranged { coset, moves, .. } = &self.cosets.best;
        let mut moves = Vec::from_iter(moves.iter().map(|&(to, from)| (from, to)));
        moves.sort_unstable();
        moves.dedup();
        self.passes.cosets()[*coset].then(&Perm::from_pairs(moves))
    }

    fn pack_best(&mut self, layout: &Layout, state: &mut [u64]) -> Result<(), Halt> {
        let Arranged { image, moves, .. } = &self.cosets.best;
        layout.pack(image, state)?;
        layout.rearrange(state, &mut self.original, moves.iter().copied());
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
        if let ([only], true) = (&self.candidates[..], arranger.has_no_passes()) {
            self.best.coset = *only;
            return self
                .images
                .image(tokens, *only, &self.marking, &mut self.best.image)
                .map(|()| 1);
        }
        let mut ties = 0;
        for &coset in &self.candidates {
            self.images.image(tokens, coset, &self.marking, &mut self.image)?;
            for items in self.image.chunk_by(|a, b| a.place == b.place) {
                self.values.set(items[0].place, key_of_items(tokens, items.iter().copied()));
            }
            let arranged = arranger.arrange(&mut self.values, &mut OnKeys);
            self.other.coset = coset;
            let Arranged { image, moves, keys, marking, .. } = &mut self.other;
            marking.clear();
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
            } else if self.other.keys == self.best.keys {
                if !self.other.is_same_marking(&mut self.best) {
                    return Err(arranger.passes().collision());
                }
                ties += 1;
            }
        }
        Ok(ties)
    }
}
