//! A strategy as a search runs it: a list of passes over the keys of the system places.

use num_bigint::BigUint;

use super::enumerate::{ImageHashes, Listing};
use super::factored::Method;
use super::redundancy::Footprints;
use super::strategy::Route;
use super::{Chosen, graph};
use crate::base::Result;
use crate::net::{EventId, Perm, PlaceId};
use crate::symmetry::{Blocks, Count, Group, Subgroup, Values};

enum Pass<'e> {
    Sort(&'e Blocks),
    /// By its index among the listings.
    List(usize),
    Graph(&'e Subgroup),
}

/// What the threads of a search share. None of it depends on the layout of states.
pub(crate) struct Passes<'e> {
    pub(super) group: &'e Group,
    pub(super) route: &'e Route,
    /// A sort of inner blocks comes before the sort of the blocks that hold them.
    passes: Vec<Pass<'e>>,
    listings: Vec<Listing<'e>>,
    /// For each system place, the passes that move it.
    by_place: Vec<Vec<u32>>,
    /// Set if events are to be left out up to the stabiliser.
    footprints: Option<Footprints>,
}

impl<'e> Passes<'e> {
    pub fn new(group: &'e Group, chosen: &'e Chosen, skips_events: bool) -> Result<Self> {
        let (mut passes, mut listings) = (Vec::new(), Vec::new());
        let mut by_place = vec![Vec::new(); group.eos().places_of(None).len()];
        let mut add = |pass, places: &[PlaceId]| {
            places.iter().for_each(|place| by_place[place.index()].push(passes.len() as u32));
            passes.push(pass);
        };
        for (factor, method) in chosen.route.factored().iter().flat_map(|split| &split.factors) {
            match method {
                Method::Sort => factor.sorts().iter().for_each(|b| add(Pass::Sort(b), &b.concat())),
                Method::List => {
                    add(Pass::List(listings.len()), &factor.places);
                    listings.push(Listing::new(factor)?);
                }
                Method::Graph => {
                    factor.prefer_sketch()?;
                    add(Pass::Graph(factor), &factor.places);
                }
            }
        }
        let mut all =
            Self { group, route: &chosen.route, passes, listings, by_place, footprints: None };
        if skips_events && !group.generators().is_empty() {
            all.footprints = Some(Footprints::new(group.eos(), &Vec::from_iter(all.sorts())));
        }
        Ok(all)
    }

    fn sorts(&self) -> impl Iterator<Item = &'e Blocks> {
        self.passes.iter().filter_map(|pass| if let Pass::Sort(b) = pass { Some(*b) } else { None })
    }

    /// The automorphisms that act on object places, one for each way. The first is the identity.
    pub(super) fn cosets(&self) -> &'e [Perm] {
        self.route.factored().map_or(&[], |split| &split.cosets.representatives)
    }

    /// Whether every state is canonical as it is.
    pub fn is_identity(&self) -> bool {
        self.passes.is_empty() && self.cosets().len() == 1
    }

    #[inline]
    pub(super) fn moves(&self, place: PlaceId) -> bool {
        !self.by_place[place.index()].is_empty()
    }
}

/// One thread's room to run the passes in, and what it knows about the state under expansion.
pub(super) struct Arranger<'p> {
    shared: &'p Passes<'p>,
    due: Vec<u32>,
    order: Vec<usize>,
    /// For each block of each sort, whether it equals the block before it.
    twins: Vec<bool>,
    /// For each listing, the hashes of images, and the elements that fix the state.
    listed: Vec<(ImageHashes, Vec<usize>)>,
    /// Whether any of those is not the identity.
    is_fixed: bool,
    /// The events that nauty's generators show to be redundant, and the order that it found.
    redundant: Vec<bool>,
    labelled_order: BigUint,
}

impl<'p> Arranger<'p> {
    pub fn new(shared: &'p Passes<'p>) -> Self {
        let listed = shared.listings.iter().map(|listing| (listing.hashes(), Vec::new())).collect();
        let (due, order, twins, is_fixed, redundant) = Default::default();
        Self { shared, due, order, twins, listed, is_fixed, redundant, labelled_order: 1u32.into() }
    }

    /// Canonizes keys that were canonical, or all zero, before the places that are touched were set.
    #[inline]
    pub fn arrange(&mut self, values: &mut Values) -> Result<()> {
        self.due.clear();
        for place in values.touched() {
            self.due.extend_from_slice(&self.shared.by_place[place.index()]);
        }
        if self.shared.passes.len() > 1 {
            self.due.sort_unstable();
        }
        self.due.dedup();
        for &pass in &self.due {
            match self.shared.passes[pass as usize] {
                Pass::Sort(blocks) => values.sort(blocks, &mut self.order),
                Pass::List(at) => self.shared.listings[at].arrange(values, &mut self.listed[at].0),
                Pass::Graph(factor) => graph::arrange(factor, values)?,
            }
        }
        Ok(())
    }

    /// Finds what fixes a state, factor by factor. `whole` draws it for a strategy with no factors.
    pub fn observe(
        &mut self,
        values: &Values,
        count: Count,
        whole: impl FnOnce() -> Result<crate::symmetry::Graph>,
    ) -> Result<()> {
        let shared = self.shared;
        let is_wanted = shared.footprints.is_some() || count == Count::Exactly;
        let mut graphs = Vec::new();
        self.twins.clear();
        self.is_fixed = false;
        for pass in &shared.passes {
            match *pass {
                Pass::Sort(blocks) => {
                    self.twins.push(false);
                    self.twins.extend(
                        blocks.windows(2).map(|two| values.compare(&two[0], &two[1]).is_eq()),
                    );
                }
                Pass::List(at) => {
                    let (hashes, stabiliser) = &mut self.listed[at];
                    shared.listings[at].observe(values, hashes, stabiliser);
                    self.is_fixed |= stabiliser.len() > 1;
                }
                Pass::Graph(factor) => {
                    graphs.extend(is_wanted.then(|| graph::draw(factor, values)))
                }
            }
        }
        graphs.extend((is_wanted && shared.route.factored().is_none()).then(whole).transpose()?);
        if graphs.is_empty() {
            return Ok(());
        }
        let mut generators = Vec::new();
        self.labelled_order = 1u32.into();
        for graph in graphs {
            let labelling = graph.label(count, shared.group.budget())?;
            generators.extend(labelling.generators);
            self.labelled_order *= labelling.order;
        }
        if let Some(footprints) = &shared.footprints {
            footprints.mark_redundant(&generators, &mut self.redundant);
        }
        Ok(())
    }

    /// Whether an event's successors are equivalent to those of another, in the observed state.
    #[inline(always)]
    pub fn is_redundant(&self, event: EventId) -> bool {
        let Some(footprints) = &self.shared.footprints else { return false };
        footprints.has_lighter_twin(event, &self.twins)
            | (self.redundant.get(event.index()) == Some(&true))
            | (self.is_fixed && self.has_lighter_image(footprints, event))
    }

    fn has_lighter_image(&self, footprints: &Footprints, event: EventId) -> bool {
        self.shared.listings.iter().zip(&self.listed).any(|(listing, (_, stabiliser))| {
            let lighter =
                |&element| footprints.is_lighter_under(event, |p| listing.image(element, p));
            stabiliser[1..].iter().any(lighter)
        })
    }

    /// The number of elements of the factors that fix the state, if it was observed with
    /// [`Count::Exactly`].
    pub fn stabiliser_order(&self) -> BigUint {
        let mut order = self.labelled_order.clone();
        let mut run = 1u64;
        for &is_twin in &self.twins {
            run = if is_twin { run + 1 } else { 1 };
            if is_twin {
                order *= run;
            }
        }
        self.listed.iter().for_each(|(_, stabiliser)| order *= stabiliser.len());
        order
    }
}
