//! A strategy as a search runs it: a list of passes over the keys of the system places.

use std::cell::LazyCell;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::auto::unsorted_method;
use super::enumerate::Listing;
use super::factored::{Factored, Method};
use super::redundancy::Footprints;
use super::strategy::{Route, Unpacked};
use super::{Auto, Chosen, Guarantee, Strategy};
use crate::base::{Error, Result};
use crate::net::{Perm, PlaceId};
use crate::symmetry::{Blocks, Group, Points, Subgroup};

pub(super) enum Pass<'e> {
    /// With the position of its first block among those of all sorts.
    Sort(Blocks, usize),
    List(Listing<'e>),
    Refine(&'e Subgroup, &'e Points),
}

/// What the threads of a search share. None of it depends on the layout of states.
pub(crate) struct Passes<'e> {
    auto: &'e Auto,
    pub(super) group: &'e Group,
    pub(super) route: &'e Route,
    /// `None` if the group cannot be split.
    pub(super) factored: Option<&'e Factored>,
    /// A sort of inner blocks comes before the sort of the blocks that hold them. A strategy that
    /// does not use the passes has one for each factor, only to find what fixes a state.
    pub(super) passes: Vec<Pass<'e>>,
    pub(super) blocks: usize,
    /// For each system place, the passes that move it.
    pub(super) by_place: Vec<Vec<u32>>,
    /// Set if events are to be left out up to the stabiliser.
    pub(super) footprints: Option<Footprints>,
}

impl<'e> Passes<'e> {
    pub fn new(auto: &'e Auto, chosen: &'e Chosen, skips_events: bool) -> Result<Self> {
        let group = &*auto.group;
        let (route, factored) = match &chosen.route {
            _ if auto.keys_have_collided() => (&auto.without_keys, None),
            route @ (Route::Factors(split) | Route::Custom(split, _)) => (route, Some(&**split)),
            route @ Route::Terms(_) => (route, auto.factored.as_deref()),
        };
        let by_place = vec![Vec::new(); group.eos().places_of(None).len()];
        let (passes, blocks, footprints) = Default::default();
        let mut all = Self { auto, group, route, factored, passes, blocks, by_place, footprints };
        let ranks = LazyCell::new(|| {
            let marked = group.eos().initial().elements().map(|token| token.place);
            FxHashMap::from_iter(group.eos().markable(marked).into_iter().zip(0..))
        });
        let lateness = |place| ranks.get(&place).copied().unwrap_or(usize::MAX);
        for (factor, method) in factored.iter().flat_map(|split| &split.factors) {
            // A sort finds twins only in a state that it has sorted.
            match if matches!(route, Route::Factors(_)) { *method } else { unsorted_method(factor) }
            {
                Method::Sort => {
                    factor.sorts().iter().for_each(|blocks| all.add_sort(blocks, &lateness))
                }
                Method::List => all.add(Pass::List(Listing::new(factor)?), &factor.places),
                Method::Refine => all.add(Pass::Refine(factor, factor.points()?), &factor.places),
            }
        }
        if skips_events && !group.generators().is_empty() {
            let sorts = Vec::from_iter(all.passes.iter().filter_map(|pass| match pass {
                Pass::Sort(blocks, _) => Some(blocks),
                _ => None,
            }));
            all.footprints = Some(Footprints::new(group.eos(), &sorts));
        }
        Ok(all)
    }

    fn add(&mut self, pass: Pass<'e>, places: &[PlaceId]) {
        places.iter().for_each(|place| self.by_place[place.index()].push(self.passes.len() as u32));
        self.passes.push(pass);
    }

    /// Blocks are compared from the front. In a long one most places are empty nearly always, so
    /// those go first that are marked soonest.
    fn add_sort(&mut self, blocks: &Blocks, lateness: &dyn Fn(PlaceId) -> usize) {
        const LONG: usize = 64;
        let mut columns = Vec::from_iter(0..blocks[0].len());
        if columns.len() > LONG {
            columns.sort_by_cached_key(|&at| blocks.iter().map(|block| lateness(block[at])).min());
        }
        let own = blocks.iter().map(|block| columns.iter().map(|&at| block[at]).collect());
        self.add(Pass::Sort(own.collect(), self.blocks), &blocks.concat());
        self.blocks += blocks.len();
    }

    /// The automorphisms that act on object places, one for each way. The first is the identity.
    pub(super) fn cosets(&self) -> &'e [Perm] {
        self.factored.map_or(&[], |split| &split.cosets.representatives)
    }

    /// Notes that two contents have one key, so that later passes use none, and ends this search.
    #[cold]
    pub(super) fn collision(&self) -> Error {
        self.auto.has_collided.store(true, Relaxed);
        let cause = "two different contents have the same hash, and this search cannot start again \
                     without hashes; a plain search on one process can";
        Error::Unsound(cause.into())
    }

    /// Whether every state is canonical as it is.
    pub fn is_identity(&self) -> bool {
        self.passes.is_empty() && self.cosets().len() == 1 && !matches!(self.route, Route::Terms(_))
    }

    /// What a strategy promises about the states that a search stores. The keys of a packed state are
    /// hashes, so its form is never the least on purpose.
    pub(super) fn guarantee(&self, strategy: &dyn Strategy) -> Guarantee {
        match self.route {
            Route::Terms(unpacked) => unpacked.guarantee,
            _ if strategy.guarantee().is_exact() => Guarantee::Exact,
            _ => Guarantee::Inexact,
        }
    }

    /// About how many steps of [`Work`](super::egraph::Work) it takes to canonize a marking of so many
    /// tokens with no parent to start from. A function on terms may call nauty on the whole system.
    pub(super) fn steps_of_call(&self, tokens: usize) -> usize {
        let eos = self.group.eos();
        if matches!(self.route, Route::Terms(_)) {
            return 200 + 8 * (tokens + eos.places().len() + eos.events().len());
        }
        let steps_of_pass = |pass: &Pass| match pass {
            Pass::Sort(blocks, _) => blocks.len() * blocks[0].len() / 4,
            Pass::List(listing) => listing.bytes() / 512,
            Pass::Refine(factor, _) => 4 * factor.places.len(),
        };
        let steps_of_passes: usize = self.passes.iter().map(steps_of_pass).sum();
        20 + 12 * tokens + self.cosets().len() * (tokens + steps_of_passes)
    }

    /// The bytes of the tables that grow with the group: lists of its elements, and the e-graph.
    pub fn bytes(&self) -> usize {
        let bytes_of_pass = |pass: &Pass| match pass {
            Pass::List(listing) => listing.bytes(),
            _ => 0,
        };
        let lists: usize = self.passes.iter().map(bytes_of_pass).sum();
        let cosets: usize = self.cosets().iter().map(|coset| size_of_val(coset.moves())).sum();
        let egraph = match self.route {
            Route::Terms(Unpacked { egraph: Some(pass), .. }) => pass.most_bytes(),
            _ => 0,
        };
        lists + cosets + egraph
    }

    #[inline]
    pub(super) fn moves(&self, place: PlaceId) -> bool {
        !self.by_place[place.index()].is_empty()
    }
}
