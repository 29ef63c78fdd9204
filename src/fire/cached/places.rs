//! The instances that one place triggers, indexed by what they need inside its net-tokens.
//!
//! An object net may have thousands of transitions, of which a token enables a few. So an instance gets
//! an *inner trigger*: a place that its program needs marked inside the token. It is tried only for the
//! tokens in which that place is marked.

use rustc_hash::FxHashMap;

use super::dense::DenseAddition;
use super::preconditions::{Precondition, Preconditions, is_cacheable};
use super::vector::VectorAddition;
use crate::fire::behaviour::Behaviour;
use crate::net::PlaceId;
use crate::rewrite::{InstanceId, Plan};
use crate::state::{Item, Packer, Tokens};

/// To try so many instances costs less than to read all the levels of a token.
const FEW_INSTANCES: usize = 32;

/// An instance that a place triggers.
pub(in crate::fire) struct Triggered {
    pub id: InstanceId,
    /// It is there if the instance takes one net-token, and its program comes to a vector addition.
    pub addition: Option<VectorAddition>,
    /// Whether it is also among the place's dense instances.
    pub is_dense: bool,
}

/// An instance whose vector addition has a dense form, and whose precondition is all that it asks of
/// the state.
pub(in crate::fire) struct DenseInstance {
    pub precondition: Precondition,
    pub addition: DenseAddition,
    /// Its position among the place's instances.
    pub position: usize,
}

/// What one place of net-tokens triggers, for one layout.
#[derive(Default)]
pub(in crate::fire) struct PlaceEntry {
    pub instances: Vec<Triggered>,
    pub dense: Vec<DenseInstance>,
    /// The positions of the instances that have no inner trigger, and of the others by theirs.
    always_tried: Vec<usize>,
    by_inner_trigger: FxHashMap<PlaceId, Vec<usize>>,
    /// Whether some inner trigger lies deeper than in the token's own marking.
    has_deep_triggers: bool,
}

/// The entries of the places, as far as they have been needed, with room for the work on one token.
#[derive(Default)]
pub(in crate::fire) struct PlaceEntries {
    entries: Vec<Option<PlaceEntry>>,
    room: TokenRoom,
}

#[derive(Default)]
pub(in crate::fire) struct TokenRoom {
    /// The marking of the token, and the positions of the instances that it may enable.
    pub marking: Vec<Item>,
    pub positions: Vec<usize>,
    pub next_marking: Vec<Item>,
    inner_items: Vec<Item>,
}

impl PlaceEntries {
    /// The entry of a place of net-tokens.
    #[inline(always)]
    pub fn get(
        &mut self,
        behaviour: &Behaviour,
        plan: &Plan,
        packer: &Packer,
        preconditions: &mut Preconditions,
        place: PlaceId,
    ) -> (&PlaceEntry, &mut TokenRoom) {
        if self.entries.len() <= place.index() {
            self.entries.resize_with(place.index() + 1, || None);
        }
        let new = || PlaceEntry::new(behaviour, plan, packer, preconditions, place);
        (self.entries[place.index()].get_or_insert_with(new), &mut self.room)
    }
}

impl PlaceEntry {
    #[cold]
    fn new(
        behaviour: &Behaviour,
        plan: &Plan,
        Packer { tokens, layout }: &Packer,
        preconditions: &mut Preconditions,
        place: PlaceId,
    ) -> Self {
        let (mut entry, mut needs) = (Self::default(), Vec::new());
        for (position, &id) in behaviour.triggered[place.index()].iter().enumerate() {
            let mut triggered = Triggered { id, addition: None, is_dense: false };
            let mut needed = Vec::new();
            if behaviour.inputs[id.index()].net_tokens == 1
                && let Some(code) = plan.residual(&behaviour.program, plan.instance(id))
            {
                needed = code.places_needed_inside();
                triggered.addition = VectorAddition::of(behaviour, plan, tokens, id);
            }
            if let Some(addition) = &triggered.addition
                && is_cacheable(plan, layout, id)
                && let Some(addition) = DenseAddition::of(addition, tokens)
            {
                let precondition = preconditions.of(behaviour, plan, layout, id);
                entry.dense.push(DenseInstance { precondition, addition, position });
                triggered.is_dense = true;
            }
            entry.instances.push(triggered);
            needs.push(needed);
        }
        let is_deep = |needed: PlaceId| tokens.eos().owner(needed) != tokens.type_of(place);
        entry.choose_inner_triggers(needs, is_deep);
        entry
    }

    /// Of the places that an instance needs, it gets the one that the fewest others need too.
    fn choose_inner_triggers(
        &mut self,
        needs: Vec<Vec<PlaceId>>,
        is_deep: impl Fn(PlaceId) -> bool,
    ) {
        let mut needed_by: FxHashMap<PlaceId, usize> = FxHashMap::default();
        for &place in needs.iter().flatten() {
            *needed_by.entry(place).or_default() += 1;
        }
        let may_be_deep = needs.len() > FEW_INSTANCES;
        for (position, needed) in needs.into_iter().enumerate() {
            let usable = needed.into_iter().filter(|&place| may_be_deep || !is_deep(place));
            match usable.min_by_key(|place| needed_by[place]) {
                Some(trigger) => {
                    self.by_inner_trigger.entry(trigger).or_default().push(position);
                    self.has_deep_triggers |= is_deep(trigger);
                }
                None => self.always_tried.push(position),
            }
        }
    }

    /// Reads a token into `room.marking`, and lists in `room.positions` the instances that it may enable.
    #[inline(always)]
    pub fn list_instances(&self, tokens: &Tokens, token: Item, room: &mut TokenRoom) {
        let TokenRoom { marking, positions, inner_items, .. } = room;
        marking.clear();
        tokens.read_item(token, marking);
        let mut marked = &marking[..];
        if self.has_deep_triggers {
            inner_items.clone_from(marking);
            let mut next = 0;
            while let Some(&inner) = inner_items.get(next) {
                tokens.read_item(inner, inner_items);
                next += 1;
            }
            inner_items.sort_unstable();
            marked = inner_items;
        }
        positions.clone_from(&self.always_tried);
        for on_one_place in marked.chunk_by(|a, b| a.place == b.place) {
            if let Some(triggered) = self.by_inner_trigger.get(&on_one_place[0].place) {
                positions.extend(triggered);
            }
        }
    }
}
