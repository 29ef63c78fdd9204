//! One thread's room to run the passes in, and what it knows about the state under expansion.

use num_bigint::BigUint;

use super::Passes;
use super::carry::Carrier;
use super::custom::Foreign;
use super::enumerate::{ImageHashes, Listing};
use super::passes::Pass;
use super::refine::Refiner;
use super::strategy::Route;
use crate::base::Result;
use crate::net::EventId;
use crate::symmetry::{Blocks, Count, Graph, Values};

/// A pass with its working memory.
enum Running<'p> {
    /// With the position of its first block.
    Sort(&'p Blocks, usize),
    /// With the elements that fix the state.
    List(&'p Listing<'p>, ImageHashes, Vec<usize>),
    Refine(Box<Refiner<'p>>),
}

pub(super) struct Arranger<'p> {
    shared: &'p Passes<'p>,
    running: Vec<Running<'p>>,
    /// A strategy of the caller's own, which arranges in place of each pass.
    foreign: Vec<Foreign<'p>>,
    due: Vec<u32>,
    is_due: Vec<bool>,
    order: Vec<usize>,
    has_observed: bool,
    /// For each block of each sort, whether it equals the block before it.
    twins: Vec<bool>,
    /// The other passes that have found more than the identity to fix the state.
    fixing: Vec<u32>,
    /// For a group with no factors: the events that nauty's generators show to be redundant, and the
    /// order that it found.
    redundant: Vec<bool>,
    labelled_order: BigUint,
}

impl<'p> Arranger<'p> {
    pub fn new(shared: &'p Passes<'p>) -> Self {
        let start = |pass: &'p Pass<'p>| match pass {
            Pass::Sort(blocks, first) => Running::Sort(blocks, *first),
            Pass::List(listing) => Running::List(listing, listing.hashes(), Vec::new()),
            Pass::Refine(factor, points) => Running::Refine(Box::new(Refiner::new(factor, points))),
        };
        let foreign = match shared.route {
            Route::Custom(split, prepared) => prepared.for_thread(split),
            _ => Vec::new(),
        };
        let (due, order, has_observed, fixing, redundant) = Default::default();
        Self {
            shared,
            running: shared.passes.iter().map(start).collect(),
            foreign,
            due,
            is_due: vec![false; shared.passes.len()],
            order,
            has_observed,
            twins: vec![false; shared.blocks],
            fixing,
            redundant,
            labelled_order: 1u32.into(),
        }
    }

    pub fn passes(&self) -> &'p Passes<'p> {
        self.shared
    }

    pub fn has_no_passes(&self) -> bool {
        self.running.is_empty()
    }

    /// Forgets the observed state.
    pub fn reset(&mut self) {
        self.has_observed = false;
    }

    /// Lists the passes that move a place that was touched.
    #[inline(always)]
    fn list_due(&mut self, values: &Values) {
        if self.running.len() == 1 {
            self.due.resize(values.touched().len().min(1), 0);
            return;
        }
        self.due.clear();
        for place in values.touched() {
            for &pass in &self.shared.by_place[place.index()] {
                if !std::mem::replace(&mut self.is_due[pass as usize], true) {
                    self.due.push(pass);
                }
            }
        }
        self.due.iter().for_each(|&pass| self.is_due[pass as usize] = false);
        self.due.sort_unstable();
    }

    /// Canonizes keys that were canonical, or all zero, before the places that are touched were set.
    #[inline(always)]
    pub fn arrange(&mut self, values: &mut Values, carrier: &mut impl Carrier) -> Result<()> {
        self.list_due(values);
        for &pass in &self.due {
            match (self.foreign.get_mut(pass as usize), &mut self.running[pass as usize]) {
                (Some(foreign), _) => foreign.arrange(values, carrier)?,
                (_, Running::Sort(blocks, _)) => {
                    if let Some(moves) = values.sorting(blocks, &mut self.order) {
                        let is_inner =
                            self.shared.by_place[blocks[0][0].index()].last() != Some(&pass);
                        carrier.carry(values, is_inner, moves);
                    }
                }
                (_, Running::List(listing, hashes, _)) => listing.arrange(values, hashes, carrier),
                (_, Running::Refine(refiner)) => refiner.arrange(values, carrier)?,
            }
        }
        Ok(())
    }

    /// Finds what fixes a state that differs from the last one on the places that are touched.
    pub fn observe(&mut self, values: &Values) -> Result<()> {
        self.list_due(values);
        if !std::mem::replace(&mut self.has_observed, false) {
            self.due = Vec::from_iter(0..self.running.len() as u32);
        }
        for &pass in &self.due {
            self.foreign.get_mut(pass as usize).into_iter().for_each(|own| own.expanding(values));
            let is_fixed = match &mut self.running[pass as usize] {
                Running::Sort(blocks, first) => {
                    for (is_twin, two) in self.twins[*first + 1..].iter_mut().zip(blocks.windows(2))
                    {
                        *is_twin = values.compare(&two[0], &two[1]).is_eq();
                    }
                    continue;
                }
                Running::List(listing, hashes, stabiliser) => {
                    listing.observe(values, hashes, stabiliser);
                    stabiliser.len() > 1
                }
                Running::Refine(refiner) => refiner.observe(values).map(|()| refiner.is_fixed())?,
            };
            self.fixing.retain(|&other| other != pass);
            self.fixing.extend(is_fixed.then_some(pass));
        }
        self.has_observed = true;
        Ok(())
    }

    /// The same for a group with no factors, from its graph with the state on it.
    pub fn observe_drawn(
        &mut self,
        count: Count,
        graph: impl FnOnce() -> Result<Graph>,
    ) -> Result<()> {
        if self.shared.footprints.is_some() || count == Count::Exactly {
            let fixers = graph()?.automorphisms(count, self.shared.group.budget())?;
            self.labelled_order = fixers.order;
            if let Some(footprints) = &self.shared.footprints {
                footprints.mark_redundant(&fixers.generators, &mut self.redundant);
            }
        }
        Ok(())
    }

    /// Whether an event's successors are equivalent to those of another, in the observed state.
    #[inline(always)]
    pub fn is_redundant(&self, event: EventId) -> bool {
        let Some(footprints) = &self.shared.footprints else { return false };
        let has_lighter_image = |&pass: &u32| match &self.running[pass as usize] {
            Running::Sort(..) => false,
            Running::List(listing, _, stabiliser) => stabiliser[1..].iter().any(|&element| {
                footprints.is_lighter_under(event, |place| listing.image(element, place))
            }),
            Running::Refine(refiner) => refiner.has_lighter_image(footprints.of(event)),
        };
        footprints.has_lighter_twin(event, &self.twins)
            | (self.redundant.get(event.index()) == Some(&true))
            || self.fixing.iter().any(has_lighter_image)
    }

    /// The number of elements of the factors that fix the observed state. For a group with no
    /// factors, it must have been observed with [`Count::Exactly`].
    pub fn stabiliser_order(&self) -> BigUint {
        let mut order = self.labelled_order.clone();
        let mut run = 1u64;
        for &is_twin in &self.twins {
            run = if is_twin { run + 1 } else { 1 };
            if is_twin {
                order *= run;
            }
        }
        for &pass in &self.fixing {
            match &self.running[pass as usize] {
                Running::Sort(..) => {}
                Running::List(.., stabiliser) => order *= stabiliser.len(),
                Running::Refine(refiner) => order *= refiner.stabiliser_order(),
            }
        }
        order
    }
}
