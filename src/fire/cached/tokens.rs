//! What one token on one place can do, worked out once for each such pair.

use rustc_hash::FxHashMap;

use super::Behaviour;
use super::joins::{Join, Joins, Partner};
use super::moves::{Moves, Precondition, masks_tell};
use super::outcomes::{Choice, Tails};
use super::shifts::Shift;
use super::shortlist::Span;
use crate::net::PlaceId;
use crate::rewrite::{InstanceId, Plan};
use crate::state::{Halt, Item, Layout, Packer};

/// The most slots and moves that a thread keeps for net-tokens. Each comes to a few megabytes.
const MOST_SLOTS: usize = 1 << 16;
const MOST_MOVES: usize = 1 << 15;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Status {
    #[default]
    Unseen,
    /// Where net-tokens hardly recur, moves would be made only to be used once. So they wait until
    /// the token comes again.
    SeenOnce,
    /// The moves are all that the token can do.
    Moves,
    /// Some instances must also be run in each state.
    MovesAndMore,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub moves: Span,
    pub joins: Span,
    /// The instances that have no moves, since they take many net-tokens or read the state.
    pub more: Span,
    pub status: Status,
}

/// The instances that a place triggers, for its tokens that have a dense code and no slot.
#[derive(Default)]
pub(super) struct Sorted {
    pub shifts: Vec<(InstanceId, Precondition, Shift)>,
    /// Where the others are in [`Slots::others`].
    pub others: Span,
}

/// One thread's slots, for one layout.
pub(super) struct Slots {
    pub moves: Moves,
    /// For each place, by the number of the token.
    by_place: Vec<Vec<Slot>>,
    /// For the instances that take nothing.
    untriggered: Option<Slot>,
    pub more: Vec<InstanceId>,
    pub joins: Joins,
    poolings: FxHashMap<InstanceId, Option<Shift>>,
    /// By place, as far as it has been needed.
    pub sorted: Vec<Option<Sorted>>,
    pub others: Vec<InstanceId>,
    preconditions: Vec<Option<Precondition>>,
    /// For each word, the bits of the places that trigger some instance.
    pub triggers: Vec<u64>,
    slots: usize,
}

impl Slots {
    pub fn new(behaviour: &Behaviour, layout: &Layout) -> Self {
        let triggers = layout.bits_of(behaviour.inputs.iter().filter_map(|inputs| inputs.trigger));
        Self {
            moves: Moves::default(),
            by_place: vec![Vec::new(); behaviour.triggered.len()],
            untriggered: None,
            more: Vec::new(),
            joins: Joins::default(),
            poolings: FxHashMap::default(),
            sorted: Vec::new(),
            others: Vec::new(),
            preconditions: vec![None; behaviour.inputs.len()],
            triggers,
            slots: 0,
        }
    }

    #[inline(always)]
    pub fn get(&self, item: Item) -> Slot {
        self.by_place[item.place.index()].get(item.token.index() - 1).copied().unwrap_or_default()
    }

    /// Whether no slot so far can do more than its moves.
    pub fn has_only_moves(&self) -> bool {
        self.more.is_empty() && self.joins.all.is_empty()
    }

    fn is_full(&self) -> bool {
        self.moves.len() > MOST_MOVES + self.preconditions.len()
    }

    #[inline(always)]
    pub fn precondition(
        &mut self,
        behaviour: &Behaviour,
        plan: &Plan,
        layout: &Layout,
        id: InstanceId,
    ) -> Precondition {
        let made =
            || self.moves.precondition(layout, plan.instance(id), &behaviour.inputs[id.index()]);
        *self.preconditions[id.index()].get_or_insert_with(made)
    }

    #[inline(always)]
    pub fn untriggered(
        &mut self,
        plan: &Plan,
        tails: &mut Tails,
        packer: &mut Packer,
    ) -> Result<Slot, Halt> {
        if self.untriggered.is_none() {
            self.untriggered = Some(self.make(plan, tails, packer, None)?);
        }
        Ok(self.untriggered.unwrap_or_default())
    }

    /// Notes that a token with no moves has been met, and makes them if it is time.
    pub fn meet(
        &mut self,
        plan: &Plan,
        tails: &mut Tails,
        packer: &mut Packer,
        item: Item,
    ) -> Result<Option<Slot>, Halt> {
        let (is_black, at) = (packer.tokens.type_of(item.place).is_none(), item.token.index() - 1);
        let (is_full, slots) = (self.is_full(), &mut self.by_place[item.place.index()]);
        let missing = (at + 1).saturating_sub(slots.len());
        if !is_black && (self.slots + missing > MOST_SLOTS || is_full) {
            return Ok(None);
        }
        self.slots += if is_black { 0 } else { missing };
        slots.resize(slots.len() + missing, Slot::default());
        if !is_black && slots[at].status == Status::Unseen {
            slots[at].status = Status::SeenOnce;
            return Ok(None);
        }
        let slot = self.make(plan, tails, packer, Some(item))?;
        self.by_place[item.place.index()][at] = slot;
        Ok(Some(slot))
    }

    #[cold]
    fn make(
        &mut self,
        plan: &Plan,
        tails: &mut Tails,
        packer: &mut Packer,
        trigger: Option<Item>,
    ) -> Result<Slot, Halt> {
        let behaviour = tails.behaviour;
        let instances =
            trigger.map_or(&behaviour.untriggered, |item| &behaviour.triggered[item.place.index()]);
        let (moves, joins, more) = (self.moves.len(), self.joins.all.len(), self.more.len());
        for &id in instances {
            let inputs = &behaviour.inputs[id.index()];
            let taken =
                trigger.filter(|_| inputs.tokens == 1).map(|item| Item { count: 1, ..item });
            let is_settled = is_foreseeable(plan, &packer.layout, id)
                && match inputs.typed[..] {
                    [] | [(_, 1)] => {
                        self.add_moves(plan, tails, packer, id, taken.as_slice())?.is_some()
                    }
                    [(_, 1), (second, 1)] => self.joins.add(&packer.layout, id, second),
                    _ => false,
                };
            self.more.extend((!is_settled).then_some(id));
        }
        let moves = Span::since(moves, &self.moves.preconditions);
        let (joins, more) = (Span::since(joins, &self.joins.all), Span::since(more, &self.more));
        let is_all = joins.is_empty() && more.is_empty();
        Ok(Slot {
            moves,
            joins,
            more,
            status: if is_all { Status::Moves } else { Status::MovesAndMore },
        })
    }

    /// `None` if the outcomes cannot be told without a state.
    #[cold]
    fn add_moves(
        &mut self,
        plan: &Plan,
        tails: &mut Tails,
        packer: &mut Packer,
        id: InstanceId,
        taken: &[Item],
    ) -> Result<Option<Span>, Halt> {
        let outcomes =
            match tails.outcomes(plan, packer, Choice { instance: id, taken, state: None }) {
                // The instance may never be enabled. If it is, the fault will come again.
                Err(Halt::Fail(error)) if super::expand::is_for_interpreter(&error) => None,
                outcomes => outcomes?,
            };
        let (behaviour, first) = (tails.behaviour, self.moves.len());
        for made in tails.outcomes.of(outcomes.unwrap_or_default()) {
            let precondition = self.precondition(behaviour, plan, &packer.layout, id);
            let instance = (id, &behaviour.inputs[id.index()], precondition);
            self.moves.add(&packer.layout, instance, taken, made);
        }
        Ok(outcomes.map(|_| Span::since(first, &self.moves.preconditions)))
    }

    /// The moves of a join that takes these two net-tokens, unless it must be run in each state.
    #[inline(always)]
    pub fn pair(
        &mut self,
        plan: &Plan,
        (tails, packer): (&mut Tails, &mut Packer),
        join: Join,
        taken: [Item; 2],
    ) -> Result<Option<Span>, Halt> {
        let partner = *self.joins.partner(join, taken[1].token);
        Ok(match partner {
            Partner::Moves(moves) => Some(moves),
            Partner::Unseen if !self.is_full() => {
                let moves = self.add_moves(plan, tails, packer, join.instance, &taken)?;
                *self.joins.partner(join, taken[1].token) =
                    moves.map_or(Partner::Direct, Partner::Moves);
                moves
            }
            Partner::Unseen | Partner::Direct => None,
        })
    }

    /// The shift of an instance that takes many net-tokens, if it is one.
    #[inline(always)]
    pub fn pooling(
        &mut self,
        behaviour: &Behaviour,
        plan: &Plan,
        packer: &Packer,
        id: InstanceId,
    ) -> Option<&Shift> {
        self.poolings
            .entry(id)
            .or_insert_with(|| Shift::of(behaviour, plan, &packer.tokens, id))
            .as_ref()
    }

    /// Fills the place's entry in `sorted`.
    #[cold]
    pub fn sort(&mut self, behaviour: &Behaviour, plan: &Plan, packer: &Packer, place: PlaceId) {
        let (mut sorted, Packer { tokens, layout }) = (Sorted::default(), packer);
        let start = self.others.len();
        for &id in &behaviour.triggered[place.index()] {
            let is_plain =
                behaviour.inputs[id.index()].tokens == 1 && is_foreseeable(plan, layout, id);
            match is_plain.then(|| Shift::of(behaviour, plan, tokens, id)).flatten() {
                Some(shift) => {
                    sorted.shifts.push((id, self.precondition(behaviour, plan, layout, id), shift));
                }
                None => self.others.push(id),
            }
        }
        sorted.others = Span::since(start, &self.others);
        self.sorted.resize_with(self.sorted.len().max(place.index() + 1), || None);
        self.sorted[place.index()] = Some(sorted);
    }
}

/// Whether an instance needs no more of a state than masks can tell, apart from its guard.
fn is_foreseeable(plan: &Plan, layout: &Layout, id: InstanceId) -> bool {
    let instance = plan.instance(id);
    !plan.tail_reads_marking(instance)
        && instance.below.iter().all(|&(place, limit)| masks_tell(layout, place, limit))
}
