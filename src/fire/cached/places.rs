//! The instances that one place triggers, indexed by what they need inside its net-tokens.
//!
//! An object net may have thousands of transitions, of which a token enables a few. So an instance gets
//! an *inner trigger*: a place that its program needs marked inside the token. It is tried only for the
//! tokens in which that place is marked.

use std::cell::OnceCell;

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
    /// The places that it needs marked inside the token.
    needed: Vec<PlaceId>,
    addition: OnceCell<Option<VectorAddition>>,
    /// Whether it is also among the place's dense instances.
    pub is_dense: bool,
}

impl Triggered {
    /// Its vector addition, if it takes one net-token and its program comes to one.
    #[inline(always)]
    pub fn addition(
        &self,
        behaviour: &Behaviour,
        plan: &Plan,
        tokens: &Tokens,
    ) -> Option<&VectorAddition> {
        let recognise = || match behaviour.inputs[self.id.index()].net_tokens {
            1 => VectorAddition::of(behaviour, plan, tokens, self.id),
            _ => None,
        };
        self.addition.get_or_init(recognise).as_ref()
    }
}

/// An instance whose vector addition has a dense form, and whose precondition is all that it asks of
/// the state.
pub(in crate::fire) struct DenseInstance {
    pub precondition: Precondition,
    pub addition: DenseAddition,
    pub id: InstanceId,
}

/// What one place of net-tokens triggers, for one layout.
#[derive(Default)]
pub(in crate::fire) struct PlaceEntry {
    pub instances: Vec<Triggered>,
    pub dense: Vec<DenseInstance>,
    /// The positions of the instances that have no inner trigger, and of the others by theirs.
    always_tried: Vec<usize>,
    by_inner_trigger: FxHashMap<PlaceId, Vec<usize>>,
    /// Whether an inner trigger may lie deeper than in the token's own marking.
    reads_all_levels: bool,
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
        let mut entry = Self::default();
        let has_dense_codes = tokens.type_of(place).and_then(|net| tokens.counters(net)).is_some();
        for &id in &behaviour.triggered[place.index()] {
            let needed = match behaviour.inputs[id.index()].net_tokens {
                1 => plan.places_needed_inside(&behaviour.program, plan.instance(id)),
                _ => Vec::new(),
            };
            let mut triggered =
                Triggered { id, needed, addition: OnceCell::new(), is_dense: false };
            if has_dense_codes
                && let Some(addition) = triggered.addition(behaviour, plan, tokens)
                && is_cacheable(plan, layout, id)
                && let Some(addition) = DenseAddition::of(addition, tokens)
            {
                let precondition = preconditions.of(behaviour, plan, layout, id);
                entry.dense.push(DenseInstance { precondition, addition, id });
                triggered.is_dense = true;
            }
            entry.instances.push(triggered);
        }
        let is_deep = |needed: PlaceId| tokens.eos().owner(needed) != tokens.type_of(place);
        entry.choose_inner_triggers(is_deep);
        entry
    }

    /// Of the places that an instance needs, it gets the one that the fewest others need too.
    fn choose_inner_triggers(&mut self, is_deep: impl Fn(PlaceId) -> bool) {
        let mut needed_by: FxHashMap<PlaceId, usize> = FxHashMap::default();
        for &place in self.instances.iter().flat_map(|instance| &instance.needed) {
            *needed_by.entry(place).or_default() += 1;
        }
        self.reads_all_levels =
            self.instances.len() > FEW_INSTANCES && needed_by.keys().any(|&place| is_deep(place));
        for (position, instance) in self.instances.iter().enumerate() {
            let usable = instance
                .needed
                .iter()
                .copied()
                .filter(|&place| self.reads_all_levels || !is_deep(place));
            match usable.min_by_key(|place| needed_by[place]) {
                Some(trigger) => self.by_inner_trigger.entry(trigger).or_default().push(position),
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
        if self.reads_all_levels {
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
        // An event that passes through many levels is told from the others only by all its places together.
        if self.reads_all_levels {
            let is_marked =
                |place: &PlaceId| marked.binary_search_by_key(place, |item| item.place).is_ok();
            positions.retain(|&at| self.instances[at].needed.iter().all(is_marked));
        }
    }
}
