//! One thread's canonizer: it reads the keys of a state, has the passes permute them, and moves the
//! contents to match.
//!
//! Two contents may share a key, about once in 2⁶³ pairs. Wherever that could matter, the contents
//! themselves are compared, and if they differ the search starts again with no keys.

use num_bigint::BigUint;

use super::cosets::CosetSearch;
use super::hashing::{KeyCache, key_of_place};
use super::passes::Passes;
use super::runner::PassRunner;
use crate::base::Result;
use crate::canon::choice::Route;
use crate::canon::factor::{CoupledRefiner, StateContents};
use crate::net::{EventId, Perm, PlaceId};
use crate::state::{Halt, Item, Layout, Packer};
use crate::symmetry::{GroupOrder, Key, PlaceKeys};
use crate::term::Nested;

/// One thread's canonizer.
pub(crate) struct Canonizer<'p> {
    passes: &'p Passes<'p>,
    runner: PassRunner<'p>,
    /// The state under expansion, and its keys.
    parent: Vec<u64>,
    keys: PlaceKeys,
    /// The words with places that some pass moves, each with the bits of those places.
    moved: Vec<(usize, u64)>,
    /// The same for such places that hold net-tokens.
    hashed: Vec<(usize, u64)>,
    known: KeyCache,
    /// A copy of the state whose contents are being moved.
    original: Vec<u64>,
    cosets: CosetSearch<'p>,
    /// Under a coupled group, this does the work of the passes and of `cosets`.
    coupled: Option<Box<CoupledRefiner<'p>>>,
    /// The keys of typed places, sorted to find the equal ones.
    typed: Vec<(Key, PlaceId)>,
}

fn read_items(layout: &Layout, state: &[u64], items: &mut Vec<Item>) {
    items.clear();
    layout.each_item(state, |item| items.push(item));
}

/// The words that have bits of some places, each with those bits.
fn words_of(layout: &Layout, places: impl Iterator<Item = PlaceId>) -> Vec<(usize, u64)> {
    layout.bits_of(places).into_iter().enumerate().filter(|&(_, bits)| bits != 0).collect()
}

fn moved_bits(passes: &Passes, layout: &Layout) -> Vec<(usize, u64)> {
    words_of(layout, passes.group.eos().places_of(None).filter(|&place| passes.moves(place)))
}

fn hashed_bits(passes: &Passes, layout: &Layout) -> Vec<(usize, u64)> {
    let eos = passes.group.eos();
    let is_hashed = |&place: &PlaceId| passes.moves(place) && eos.type_of(place).is_some();
    words_of(layout, eos.places_of(None).filter(is_hashed))
}

impl<'p> Canonizer<'p> {
    pub fn new(passes: &'p Passes<'p>, layout: &Layout) -> Self {
        let places =
            if passes.is_identity() { 0 } else { passes.group.eos().places_of(None).len() };
        let coupled = passes.coupled.map(|(group, points)| {
            Box::new(CoupledRefiner::new(group, points, passes.group.eos().places().len()))
        });
        Self {
            passes,
            coupled,
            runner: PassRunner::new(passes),
            parent: vec![0; layout.words],
            keys: PlaceKeys::new(places),
            moved: moved_bits(passes, layout),
            hashed: hashed_bits(passes, layout),
            known: KeyCache::default(),
            original: vec![0; layout.words],
            cosets: CosetSearch::new(passes, places),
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
        self.hashed = hashed_bits(self.passes, layout);
        self.known.clear();
        self.keys.clear();
        self.runner.reset();
    }

    /// Sets the keys of the places on which a state differs from the parent.
    #[inline(always)]
    fn read(&mut self, packer: &mut Packer, state: &[u64]) {
        let Packer { tokens, layout } = packer;
        for &(word, moved) in &self.moved {
            layout.each_place_in(word, (self.parent[word] ^ state[word]) & moved, &mut |place| {
                let site = layout.site(place);
                let bits = (state[site.word] & site.mask) >> site.shift;
                // A place of several words is reported once for each word that differs.
                if site.words > 1 && self.keys.touched().last() == Some(&place) {
                    return;
                }
                let holds = tokens.type_of(place);
                let mut compute = || key_of_place(tokens, layout, state, place);
                let key = match holds {
                    None => bits,
                    Some(_) if site.words > 1 => compute(),
                    Some(_) => self.known.key(place, bits, compute),
                };
                self.keys.set(place, key);
            });
        }
    }

    /// Makes a stored state the parent: finds its keys and its stabiliser, before its successors
    /// are canonized. `count` says whether the order of the stabiliser will be asked for.
    pub fn observe(&mut self, packer: &mut Packer, state: &[u64], count: GroupOrder) -> Result<()> {
        if let Some(coupled) = &mut self.coupled {
            read_items(&packer.layout, state, &mut coupled.marking);
            return coupled.observe(&mut packer.tokens);
        } else if self.passes.factored.is_none() {
            let drawn = || self.passes.group.draw(&packer.unpack(state));
            return self.runner.observe_drawn(count, drawn);
        }
        self.known.allocate();
        self.read(packer, state);
        let has_changed = !self.keys.touched().is_empty();
        let observed = self.runner.observe(&self.keys);
        if has_changed {
            self.keys.keep();
            self.check_keys(packer, state)?;
        }
        self.parent.copy_from_slice(state);
        observed
    }

    /// Fails if two places of a state have one key and different contents. The passes may leave
    /// such places in either order, and may wrongly conclude that to swap them fixes the state. Every
    /// stored state is observed, so this finds each such case.
    fn check_keys(&mut self, packer: &Packer, state: &[u64]) -> Result<()> {
        let Packer { tokens, layout } = packer;
        self.typed.clear();
        for &(word, bits) in &self.hashed {
            let add = &mut |place| self.typed.push((self.keys.key(place), place));
            layout.each_place_in(word, state[word] & bits, add);
        }
        self.typed.sort_unstable_by_key(|&(key, _)| key);
        // Only places of one type and one shape can take one another's contents. So each place is
        // compared with the nearest earlier one that has its key and is of its kind.
        let kind = |place| (tokens.type_of(place), layout.site(place).shape);
        for (at, &(key, place)) in self.typed.iter().enumerate() {
            let mut earlier = self.typed[..at].iter().rev().take_while(|other| other.0 == key);
            if let Some(&(_, other)) = earlier.find(|other| kind(other.1) == kind(place))
                && !layout.hold_the_same(state, place, other)
            {
                return Err(self.passes.collision());
            }
        }
        Ok(())
    }

    /// Whether an event's successors are equivalent to those of another, in the observed state.
    #[inline(always)]
    pub fn is_redundant(&self, event: EventId) -> bool {
        match (&self.coupled, &self.passes.footprints) {
            (Some(coupled), Some(footprints)) => {
                coupled.refiner.has_lighter_image(footprints.of(event))
            }
            _ => self.runner.is_redundant(event),
        }
    }

    /// The number of automorphisms that fix the state, which was observed with [`GroupOrder::Wanted`].
    pub fn stabiliser_order(&mut self, packer: &mut Packer) -> Result<BigUint> {
        if let Some(coupled) = &self.coupled {
            return Ok(coupled.refiner.stabiliser_order());
        }
        let order = self.runner.stabiliser_order();
        if self.passes.cosets().len() <= 1 {
            return Ok(order);
        }
        read_items(&packer.layout, &self.parent, &mut self.cosets.marking);
        Ok(order * self.cosets.search(&mut self.runner, &mut packer.tokens)?)
    }

    /// Canonizes a state. Some state must have been observed, and it is fastest on a successor of
    /// that.
    #[inline(always)]
    pub fn canonize(&mut self, packer: &mut Packer, state: &mut [u64]) -> Result<(), Halt> {
        if self.passes.works_on_terms() {
            return self.form(&packer.unpack(state), packer, state);
        }
        if self.passes.cosets().len() != 1 {
            read_items(&packer.layout, state, self.marking());
            return self.pack_best_image(packer, state);
        }
        self.read(packer, state);
        if self.keys.touched().is_empty() { Ok(()) } else { self.run_passes(&packer.layout, state) }
    }

    /// Runs the passes on a successor whose keys have been read, and then goes back to the keys of
    /// the parent.
    #[inline(always)]
    fn run_passes(&mut self, layout: &Layout, state: &mut [u64]) -> Result<(), Halt> {
        let mut target = StateContents { layout, state, original: &mut self.original };
        let outcome = self.runner.canonize(&mut self.keys, &mut target);
        self.keys.undo();
        Ok(outcome?)
    }

    /// Packs the form that a search stores for any marking. It needs no parent.
    pub fn form(
        &mut self,
        marking: &Nested,
        packer: &mut Packer,
        state: &mut [u64],
    ) -> Result<(), Halt> {
        let group = self.passes.group;
        let marking = group.tokens.normalise(marking)?;
        if let Route::Terms(on_terms) = self.passes.route {
            group.budget().check()?;
            return packer.pack(&on_terms.canonize_term(&marking)?, state);
        } else if self.passes.is_identity() {
            return packer.pack(&marking, state);
        }
        // The marking itself need not fit the layout, as long as the image that is stored does.
        *self.marking() = packer.tokens.items(&marking)?;
        self.pack_best_image(packer, state)
    }

    /// Where a marking is put that is canonized as a whole, with no parent to start from.
    fn marking(&mut self) -> &mut Vec<Item> {
        match &mut self.coupled {
            Some(coupled) => &mut coupled.marking,
            None => &mut self.cosets.marking,
        }
    }

    /// The automorphism that has led from that marking to its canonical form.
    fn applied(&self) -> Perm {
        match &self.coupled {
            Some(coupled) => coupled.applied(),
            None => self.cosets.best_perm(self.passes.cosets()),
        }
    }

    /// Makes `state` the canonical form of `marking`.
    fn pack_best_image(&mut self, packer: &mut Packer, state: &mut [u64]) -> Result<(), Halt> {
        if let Some(coupled) = &mut self.coupled {
            coupled.canonize(&mut packer.tokens)?;
            return packer.layout.pack(&coupled.marking, state);
        }
        self.cosets.search(&mut self.runner, &mut packer.tokens)?;
        self.cosets.pack_best(&packer.layout, state, &mut self.original)
    }

    /// As `canonize` under `auto`, and tells the automorphism that it used.
    pub fn trace_state(&mut self, packer: &mut Packer, state: &mut [u64]) -> Result<Perm, Halt> {
        if self.passes.factored.is_none() && self.coupled.is_none() {
            return self.trace_marking(&packer.unpack(state), packer, state);
        } else if self.passes.is_identity() {
            return Ok(Perm::default());
        }
        self.cosets.track_whole_permutation();
        read_items(&packer.layout, state, self.marking());
        self.pack_best_image(packer, state)?;
        Ok(self.applied())
    }

    /// As `form` under `auto`, and tells the automorphism that it used.
    pub fn trace_marking(
        &mut self,
        marking: &Nested,
        packer: &mut Packer,
        state: &mut [u64],
    ) -> Result<Perm, Halt> {
        let group = self.passes.group;
        if self.passes.factored.is_none() && self.coupled.is_none() {
            let perm = group.whole.canonical_element(&group.draw(marking)?)?;
            return packer.pack(&perm.act(marking), state).map(|()| perm);
        }
        self.cosets.track_whole_permutation();
        self.form(marking, packer, state)?;
        Ok(self.applied())
    }
}
