//! A strategy as a search runs it: a list of passes over the keys of the system places.

use std::cell::LazyCell;

use rustc_hash::FxHashMap;

use super::redundancy::Footprints;
use crate::base::{Error, Result};
use crate::canon::choice::{Auto, PreparedStrategy, Route};
use crate::canon::factor::{Factor, Factored, Listing, Method, UserRunner};
use crate::canon::strategy::{Guarantee, Strategy};
use crate::net::{Perm, PlaceId};
use crate::symmetry::{Blocks, FastPath, Group, Points, Subgroup};

/// One method on the places of one factor. A wreath product has a pass for each list of blocks.
pub(super) enum Pass<'e> {
    Sort(Sort),
    List(Listing<'e>),
    Refine(&'e Subgroup, &'e Points),
}

pub(super) struct Sort {
    pub blocks: Blocks,
    /// The number of its first block, among those of all sorts.
    pub first_block: usize,
}

/// What the threads of a search share. None of it depends on the layout of states.
pub(crate) struct Passes<'e> {
    auto: &'e Auto,
    pub(super) group: &'e Group,
    pub(super) route: &'e Route,
    /// `None` if the group cannot be split.
    pub(super) factored: Option<&'e Factored>,
    /// The group and its points, if it is refined as a whole. There are then no passes.
    pub(super) coupled: Option<(&'e Subgroup, &'e Points)>,
    /// A pass inside a block comes before the sort of the blocks that hold it. A strategy on
    /// terms or of the user has one pass for each factor, only to find the stabilisers of states.
    pub(super) passes: Vec<Pass<'e>>,
    /// The number of blocks in all sorts.
    pub(super) blocks: usize,
    /// For each system place, the passes that move it.
    pub(super) by_place: Vec<Vec<u32>>,
    /// Set if events are to be left out up to the stabiliser.
    pub(super) footprints: Option<Footprints>,
}

impl<'e> Passes<'e> {
    /// With `skips_events`, the canonizers can tell which events are redundant in a state.
    pub fn new(auto: &'e Auto, prepared: &'e PreparedStrategy, skips_events: bool) -> Result<Self> {
        let group = &*auto.group;
        let (route, factored) = match &prepared.route {
            route @ Route::Factors(factored) => (route, Some(&**factored)),
            route @ Route::Coupled(_) => (route, None),
            route @ Route::Terms(_) => (route, auto.factored.as_deref()),
        };
        // Every strategy finds stabilisers by keys. So after a collision nauty replaces it, even one on terms.
        let (route, factored) =
            if auto.keys_have_collided() { (&auto.without_keys, None) } else { (route, factored) };
        let mut coupled = None;
        if let Route::Coupled(group) = route {
            FastPath::CoupledRefining.note();
            coupled = Some((&**group, group.points()?));
        }
        let by_place = vec![Vec::new(); group.eos().places_of(None).len()];
        let mut all = Self {
            auto,
            group,
            route,
            factored,
            coupled,
            passes: Vec::new(),
            blocks: 0,
            by_place,
            footprints: None,
        };
        let ranks = LazyCell::new(|| {
            let marked = group.eos().initial().elements().map(|token| token.place);
            FxHashMap::from_iter(group.eos().markable(marked).into_iter().zip(0..))
        });
        let lateness = |place| ranks.get(&place).copied().unwrap_or(usize::MAX);
        for Factor { group: factor, method } in factored.iter().flat_map(|split| &split.factors) {
            // Where something else canonizes, the pass only finds the stabiliser. A sort cannot do that,
            // since it compares only the neighbours in a state that it has sorted.
            let method = match (route, method) {
                (Route::Terms(_), _) | (_, Method::User(_)) => &Method::list_or_refine(factor),
                _ => method,
            };
            match method {
                Method::Sort => {
                    for part in factor.listed_parts() {
                        all.add(Pass::List(Listing::new(part)?), &part.places);
                    }
                    factor.sorts().iter().for_each(|blocks| all.add_sort(blocks, &lateness));
                }
                Method::List => all.add(Pass::List(Listing::new(factor)?), &factor.places),
                Method::Refine | Method::User(_) => {
                    all.add(Pass::Refine(factor, factor.points()?), &factor.places)
                }
            }
        }
        if skips_events && !group.generators().is_empty() {
            let sorts = Vec::from_iter(all.passes.iter().filter_map(|pass| match pass {
                Pass::Sort(Sort { blocks, .. }) => Some(blocks),
                _ => None,
            }));
            FastPath::RedundantEvents.note();
            all.footprints = Some(Footprints::new(group.eos(), &sorts));
        }
        Ok(all)
    }

    fn add(&mut self, pass: Pass<'e>, places: &[PlaceId]) {
        match pass {
            Pass::Sort(_) => FastPath::SortingPass.note(),
            Pass::List(_) => FastPath::ListingPass.note(),
            Pass::Refine(..) => FastPath::RefiningPass.note(),
        }
        if !self.passes.is_empty() {
            FastPath::DuePasses.note();
        }
        places.iter().for_each(|place| self.by_place[place.index()].push(self.passes.len() as u32));
        self.passes.push(pass);
    }

    /// Adds the pass that sorts some blocks. They are compared from the front, and in a long one
    /// most places are empty nearly always. So the places go first that a run can mark soonest.
    fn add_sort(&mut self, blocks: &Blocks, lateness: &dyn Fn(PlaceId) -> usize) {
        const LONG: usize = 64;
        let mut columns = Vec::from_iter(0..blocks[0].len());
        if columns.len() > LONG {
            FastPath::LongBlocks.note();
            columns.sort_by_cached_key(|&at| blocks.iter().map(|block| lateness(block[at])).min());
        }
        let reordered = blocks.iter().map(|block| columns.iter().map(|&at| block[at]).collect());
        let sort = Sort { blocks: reordered.collect(), first_block: self.blocks };
        self.add(Pass::Sort(sort), &blocks.concat());
        self.blocks += blocks.len();
    }

    /// The automorphisms that act on object places, one for each way. The first is the identity.
    pub(super) fn cosets(&self) -> &'e [Perm] {
        self.factored.map_or(&[], |split| &split.cosets.representatives)
    }

    /// Notes that two contents have one key, and gives the error that ends this try. The driver in
    /// `search` then starts again, so the user sees the message only where that is impossible.
    #[cold]
    pub(super) fn collision(&self) -> Error {
        self.auto.note_collision();
        let cause = "two different contents have the same hash, and this search cannot start again \
                     without hashes; a plain search on one process can";
        Error::Unsound(cause.into())
    }

    /// Whether a search unpacks each state to canonize it.
    #[inline]
    pub fn works_on_terms(&self) -> bool {
        matches!(self.route, Route::Terms(_))
    }

    /// Whether a search canonizes with a user's [`PackedStrategy`](crate::PackedStrategy).
    pub fn runs_user_methods(&self) -> bool {
        let mut factors = self.factored.iter().flat_map(|split| &split.factors);
        factors.any(|factor| matches!(factor.method, Method::User(_)))
    }

    /// A runner for each factor, if the methods are the user's, and otherwise none.
    pub(super) fn user_runners(&self) -> Vec<UserRunner<'e>> {
        let runner = |factor: &'e Factor| match &factor.method {
            Method::User(method) => Some(UserRunner::new(method, &factor.group.places)),
            _ => None,
        };
        self.factored.iter().flat_map(|split| &split.factors).filter_map(runner).collect()
    }

    /// Whether every state is canonical as it is.
    pub fn is_identity(&self) -> bool {
        self.passes.is_empty() && self.cosets().len() == 1 && !self.works_on_terms()
    }

    /// What a strategy promises about the states that a search stores. The keys of a packed state
    /// are hashes, so its form is never the least on purpose.
    pub fn guarantee(&self, strategy: &dyn Strategy) -> Guarantee {
        match self.route {
            Route::Terms(on_terms) => on_terms.guarantee(),
            _ if strategy.guarantee().is_exact() => Guarantee::Exact,
            _ => Guarantee::Inexact,
        }
    }

    /// About how many steps of [`Work`](crate::canon::egraph::Work) it takes to canonize a marking
    /// of so many tokens with no parent to start from. A function on terms may call nauty on the
    /// whole system.
    pub fn steps_of_call(&self, tokens: usize) -> usize {
        let eos = self.group.eos();
        if self.works_on_terms() {
            return 200 + 8 * (tokens + eos.places().len() + eos.events().len());
        }
        if let Some((group, _)) = self.coupled {
            return 20 + 12 * tokens + 4 * group.places.len();
        }
        let steps_of_pass = |pass: &Pass| match pass {
            Pass::Sort(Sort { blocks, .. }) => blocks.len() * blocks[0].len() / 4,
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
            Route::Terms(on_terms) => on_terms.egraph.as_ref().map_or(0, |pass| pass.most_bytes()),
            Route::Factors(_) | Route::Coupled(_) => 0,
        };
        lists + cosets + egraph
    }

    /// Whether some pass moves a system place.
    #[inline]
    pub(super) fn moves(&self, place: PlaceId) -> bool {
        !self.by_place[place.index()].is_empty()
    }
}
