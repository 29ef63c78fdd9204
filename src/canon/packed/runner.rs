//! Runs the passes for one thread, and keeps what they know about the stabiliser of the observed
//! state.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::passes::{Pass, Passes, Sort};
use crate::base::Result;
use crate::canon::factor::{ImageHashes, Listing, Permute, Refiner, UserRunner};
use crate::net::{EventId, PlaceId};
use crate::symmetry::{Graph, GroupOrder, PlaceKeys};

/// A pass with its working memory.
enum PassState<'p> {
    Sort(&'p Sort),
    List(&'p Listing<'p>, Box<ImageHashes>),
    Refine(Box<Refiner<'p>>),
}

pub(super) struct PassRunner<'p> {
    shared: &'p Passes<'p>,
    states: Vec<PassState<'p>>,
    /// A user's method for each pass, or none at all. It canonizes, and the pass only observes.
    user_runners: Vec<UserRunner<'p>>,
    /// The passes that must run, ascending. `is_due` is all false between calls.
    due: Vec<u32>,
    is_due: Vec<bool>,
    /// Room to sort blocks in.
    order: Vec<usize>,
    /// Whether the passes know the last state, so that only those that are due need see the next.
    has_observed: bool,
    /// For each block of each sort, whether it is a *twin*: equal to the block before it.
    twins: Vec<bool>,
    /// The other passes that have found more than the identity to fix the state.
    fixing: Vec<u32>,
    /// For a group with too many cosets: the events that nauty's generators show to be redundant, and
    /// the order of the stabiliser that it found.
    redundant: Vec<bool>,
    labelled_order: BigUint,
    factorials: Factorials,
}

/// The large factorials that were needed of late, since idle blocks stay equal in state after state.
#[derive(Default)]
struct Factorials(FxHashMap<u64, BigUint>);

impl Factorials {
    /// Multiplies a number by the factorial of `n`.
    fn multiply(&mut self, number: &mut BigUint, n: u64) {
        const LAST_IN_A_WORD: u64 = 20;
        const MOST_KEPT: usize = 64;
        if n <= LAST_IN_A_WORD {
            *number *= (2..=n).product::<u64>();
            return;
        }
        if self.0.len() == MOST_KEPT {
            self.0.clear();
        }
        *number *= &*self.0.entry(n).or_insert_with(|| (2..=n).product());
    }
}

impl<'p> PassRunner<'p> {
    pub fn new(shared: &'p Passes<'p>) -> Self {
        let start = |pass: &'p Pass<'p>| match pass {
            Pass::Sort(sort) => PassState::Sort(sort),
            Pass::List(listing) => PassState::List(listing, Box::new(listing.hashes())),
            Pass::Refine(factor, points) => PassState::Refine(Refiner::new(factor, points).into()),
        };
        Self {
            shared,
            states: shared.passes.iter().map(start).collect(),
            user_runners: shared.user_runners(),
            due: Vec::new(),
            is_due: vec![false; shared.passes.len()],
            order: Vec::new(),
            has_observed: false,
            twins: vec![false; shared.blocks],
            fixing: Vec::new(),
            redundant: Vec::new(),
            labelled_order: 1u32.into(),
            factorials: Factorials::default(),
        }
    }

    pub fn passes(&self) -> &'p Passes<'p> {
        self.shared
    }

    /// Forgets the observed state.
    pub fn reset(&mut self) {
        self.has_observed = false;
    }

    /// Lists the passes that move a place that was touched.
    #[inline(always)]
    fn list_due(&mut self, keys: &PlaceKeys) {
        if self.states.len() == 1 {
            // A single pass is due if anything was touched at all.
            self.due.resize(keys.touched().len().min(1), 0);
            return;
        }
        self.due.clear();
        for place in keys.touched() {
            for &pass in &self.shared.by_place[place.index()] {
                if !std::mem::replace(&mut self.is_due[pass as usize], true) {
                    self.due.push(pass);
                }
            }
        }
        self.due.iter().for_each(|&pass| self.is_due[pass as usize] = false);
        self.due.sort_unstable();
    }

    /// Canonizes keys that were canonical, or all zero, before the places that are touched were
    /// set.
    #[inline(always)]
    pub fn canonize(&mut self, keys: &mut PlaceKeys, target: &mut impl Permute) -> Result<()> {
        self.list_due(keys);
        for &pass in &self.due {
            let is_inner =
                |place: PlaceId| self.shared.by_place[place.index()].last() != Some(&pass);
            match (self.user_runners.get_mut(pass as usize), &mut self.states[pass as usize]) {
                (Some(user), _) => user.canonize(keys, target)?,
                (_, PassState::Sort(Sort { blocks, .. })) => {
                    if let Some(moves) = keys.sorting(blocks, &mut self.order) {
                        target.permute(keys, is_inner(blocks[0][0]), moves);
                    }
                }
                (_, PassState::List(listing, hashes)) => {
                    listing.canonize(keys, hashes, is_inner(listing.places[0]), target);
                }
                (_, PassState::Refine(refiner)) => refiner.canonize(keys, target)?,
            }
        }
        Ok(())
    }

    /// Finds the stabiliser of a state that differs from the last one on the places that are
    /// touched.
    pub fn observe(&mut self, keys: &PlaceKeys) -> Result<()> {
        self.list_due(keys);
        // The flag stays false if a pass fails, since the passes then know different states.
        if !std::mem::replace(&mut self.has_observed, false) {
            self.due = Vec::from_iter(0..self.states.len() as u32);
        }
        for &pass in &self.due {
            if let Some(user) = self.user_runners.get_mut(pass as usize) {
                user.expanding(keys);
            }
            let is_fixed = match &mut self.states[pass as usize] {
                PassState::Sort(Sort { blocks, first_block }) => {
                    let twins = &mut self.twins[*first_block + 1..];
                    for (is_twin, two) in twins.iter_mut().zip(blocks.windows(2)) {
                        *is_twin = keys.compare(&two[0], &two[1]).is_eq();
                    }
                    continue;
                }
                PassState::List(listing, hashes) => {
                    listing.observe(keys, hashes);
                    hashes.stabiliser.len() > 1
                }
                PassState::Refine(refiner) => refiner.observe(keys).map(|()| refiner.is_fixed())?,
            };
            self.fixing.retain(|&other| other != pass);
            if is_fixed {
                self.fixing.push(pass);
            }
        }
        self.has_observed = true;
        Ok(())
    }

    /// Finds the stabiliser under a group with too many cosets, from its graph with the state drawn on
    /// it.
    pub fn observe_drawn(
        &mut self,
        count: GroupOrder,
        graph: impl FnOnce() -> Result<Graph>,
    ) -> Result<()> {
        if self.shared.footprints.is_some() || count == GroupOrder::Wanted {
            let stabiliser = graph()?.automorphisms(count, self.shared.group.budget())?;
            self.labelled_order = stabiliser.order;
            if let Some(footprints) = &self.shared.footprints {
                footprints.mark_redundant(&stabiliser.generators, &mut self.redundant);
            }
        }
        Ok(())
    }

    /// Whether an event's successors are equivalent to those of another, in the observed state.
    #[inline(always)]
    pub fn is_redundant(&self, event: EventId) -> bool {
        let Some(footprints) = &self.shared.footprints else { return false };
        let has_lighter_image = |&pass: &u32| match &self.states[pass as usize] {
            PassState::Sort(_) => false,
            PassState::List(listing, hashes) => {
                let is_moved = |&place| listing.position(place).is_some();
                let is_lighter = |&element: &usize| {
                    footprints.is_lighter_under(event, |place| listing.image(element, place))
                };
                footprints.of(event).iter().any(is_moved)
                    && hashes.stabiliser[1..].iter().any(is_lighter)
            }
            PassState::Refine(refiner) => refiner.has_lighter_image(footprints.of(event)),
        };
        // The first two tests are cheap, so `|` spares a branch between them.
        footprints.has_lighter_twin(event, &self.twins)
            | (self.redundant.get(event.index()) == Some(&true))
            || (!self.fixing.is_empty() && self.fixing.iter().any(has_lighter_image))
    }

    /// The number of elements of the factors that fix the observed state. For a group with too many
    /// cosets, it must have been observed with [`GroupOrder::Wanted`].
    pub fn stabiliser_order(&mut self) -> BigUint {
        let mut order = self.labelled_order.clone();
        // A run of k equal blocks can be permuted in k! ways.
        for twins in self.twins.split(|&is_twin| !is_twin).filter(|twins| !twins.is_empty()) {
            self.factorials.multiply(&mut order, twins.len() as u64 + 1);
        }
        for &pass in &self.fixing {
            match &self.states[pass as usize] {
                PassState::Sort(_) => {}
                PassState::List(_, hashes) => order *= hashes.stabiliser.len(),
                PassState::Refine(refiner) => order *= refiner.stabiliser_order(),
            }
        }
        order
    }
}
