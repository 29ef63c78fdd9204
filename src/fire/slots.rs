//! What one token on one place can do, worked out once for each such pair.

use super::Behaviour;
use super::moves::{Moves, Precondition, masks_tell};
use super::outcomes::{Choice, Tails};
use super::shortlist::Span;
use crate::rewrite::{InstanceId, Plan};
use crate::state::{Halt, Item, Layout, Packer};

/// The most slots and moves that a thread keeps for net-tokens. Each comes to a few megabytes.
const MOST_SLOTS: usize = 1 << 18;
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
    /// The instances that have no moves, since they take several net-tokens or read the state.
    pub more: Span,
    pub status: Status,
}

/// One thread's slots, for one layout.
pub(super) struct Slots {
    pub moves: Moves,
    /// For each place, by the number of the token.
    by_place: Vec<Vec<Slot>>,
    /// For the instances that take nothing.
    untriggered: Option<Slot>,
    pub more: Vec<InstanceId>,
    preconditions: Vec<Option<Precondition>>,
    /// For each word, the bits of the places that trigger some instance.
    pub triggers: Vec<u64>,
    slots: usize,
}

impl Slots {
    pub fn new(behaviour: &Behaviour, layout: &Layout) -> Self {
        let mut triggers = vec![0; layout.words];
        for site in
            behaviour.inputs.iter().filter_map(|inputs| inputs.trigger).map(|p| layout.site(p))
        {
            triggers[site.word..][..site.words].iter_mut().for_each(|bits| *bits |= site.mask);
        }
        Self {
            moves: Moves::default(),
            by_place: vec![Vec::new(); behaviour.triggered.len()],
            untriggered: None,
            more: Vec::new(),
            preconditions: vec![None; behaviour.inputs.len()],
            triggers,
            slots: 0,
        }
    }

    #[inline(always)]
    pub fn get(&self, item: Item) -> Slot {
        self.by_place[item.place.index()].get(item.token.index() - 1).copied().unwrap_or_default()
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
        let slots = &mut self.by_place[item.place.index()];
        let missing = (at + 1).saturating_sub(slots.len());
        if !is_black
            && (self.slots + missing > MOST_SLOTS
                || self.moves.len() > MOST_MOVES + self.preconditions.len())
        {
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
        let (first_move, first_more) = (self.moves.len(), self.more.len());
        for &id in instances {
            let (instance, inputs) = (plan.instance(id), &behaviour.inputs[id.index()]);
            let taken =
                trigger.filter(|_| inputs.tokens == 1).map(|item| Item { count: 1, ..item });
            let is_known = inputs.tokens <= 1
                && !plan.tail_reads_marking(instance)
                && instance
                    .below
                    .iter()
                    .all(|&(place, limit)| masks_tell(&packer.layout, place, limit));
            let choice = Choice { instance: id, taken: taken.as_slice(), state: None };
            let outcomes = match is_known.then(|| tails.outcomes(plan, packer, choice)).transpose()
            {
                // The instance may never be enabled. If it is, the fault will come again.
                Err(Halt::Fail(error)) if super::expand::is_for_interpreter(&error) => None,
                outcomes => outcomes?.flatten(),
            };
            let Some(outcomes) = outcomes else {
                self.more.push(id);
                continue;
            };
            for made in tails.outcomes.of(outcomes) {
                let precondition = self.precondition(behaviour, plan, &packer.layout, id);
                self.moves.add(&packer.layout, (id, inputs, precondition), taken, made);
            }
        }
        let (moves, more) = (
            Span::since(first_move, &self.moves.preconditions),
            Span::since(first_more, &self.more),
        );
        Ok(Slot {
            moves,
            more,
            status: if more.is_empty() { Status::Moves } else { Status::MovesAndMore },
        })
    }
}
