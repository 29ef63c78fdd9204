//! The structure of an EOS: the paper's Definition 2.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::maude_notation::MaudeImport;
use super::{
    Event, EventId, Label, Marking, NetId, Param, PlaceId, Statements, Transition, TransitionId,
};
use crate::term::Name;

/// The string that rules see as the type of black tokens.
static BLACK: LazyLock<Name> = LazyLock::new(|| Name::new(""));

#[derive(Clone, Debug)]
struct Place {
    label: Label,
    printed: String,
    /// The object net that it belongs to, or `None` for the system net.
    owner: Option<NetId>,
    /// The type of its tokens, or `None` for black ones.
    holds: Option<NetId>,
}

#[derive(Clone, Debug)]
struct Net {
    label: Label,
    name: Name,
    places: std::ops::Range<usize>,
    /// A range that holds all its transitions, once that is known.
    transitions: Option<std::ops::Range<usize>>,
    height: OnceLock<usize>,
    nets_inside: OnceLock<FxHashSet<NetId>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Place(PlaceId),
    Transition(TransitionId),
}

/// A marked Elementary Object System: a system net, its object nets, a typing, the events and an
/// initial marking. A p/t net is the case with black tokens only.
#[derive(Clone, Debug, Default)]
pub struct Eos {
    places: Vec<Place>,
    system_places: usize,
    nets: Vec<Net>,
    names: FxHashMap<(Option<NetId>, Label), PlaceId>,
    net_names: FxHashMap<Label, NetId>,
    pub(crate) transitions: Vec<Transition>,
    /// The events Θ.
    pub(crate) events: Vec<Event>,
    pub(crate) initial: Marking,
    /// The values that properties and markings may name.
    pub(crate) params: Vec<(Name, Param)>,
    pub(crate) statements: Statements,
    /// The ids of the PNML nodes that go by another label.
    pub(crate) place_ids: FxHashMap<Label, PlaceId>,
    pub(crate) transition_ids: FxHashMap<Label, TransitionId>,
    /// Where an editor has drawn the nodes, if the file says.
    pub(crate) positions: FxHashMap<Node, [f64; 2]>,
    /// Once a transition has been looked up by its name.
    transition_names: OnceLock<FxHashMap<(Option<NetId>, Label), TransitionId>>,
    /// Once [`Eos::joining_event`] has been asked.
    pub(super) joining_events: OnceLock<FxHashMap<NetId, EventId>>,
    /// Once [`Eos::has_choice_of_outputs`] has been asked.
    pub(super) has_choice_of_outputs: OnceLock<bool>,
    /// Set if the system was read from a Maude term.
    pub(crate) maude_import: Option<MaudeImport>,
    /// What the reader had to guess or leave out.
    pub(crate) notes: Vec<String>,
    /// The timing that the file has and the system lacks, as in "transition `t` has urgency". With it
    /// left out, the system's Markov chain is not the file's.
    pub(crate) unread_timing: Option<String>,
    /// See [`Eos::advice`].
    pub(crate) advice: Vec<String>,
}

impl Eos {
    /// A system with its places. A reader adds the types and transitions, then calls `derive_events`.
    pub(crate) fn with_places(system: Vec<Label>, nets: Vec<(Label, Vec<Label>)>) -> Self {
        let mut eos = Self { system_places: system.len(), ..Self::default() };
        let place = |owner| {
            move |label: Label| Place { printed: label.to_string(), label, owner, holds: None }
        };
        eos.places.extend(system.into_iter().map(place(None)));
        for (label, places) in nets {
            let (net, start) = (NetId::new(eos.nets.len()), eos.places.len());
            eos.places.extend(places.into_iter().map(place(Some(net))));
            eos.net_names.insert(label.clone(), net);
            let name = Name::new(&label.to_string());
            let places = start..eos.places.len();
            let (transitions, height, nets_inside) = Default::default();
            eos.nets.push(Net { label, name, places, transitions, height, nets_inside });
        }
        for place in eos.places() {
            eos.names.entry((eos.owner(place), eos.label(place).clone())).or_insert(place);
        }
        eos
    }

    /// Gives a place its type.
    pub(crate) fn set_type(&mut self, place: PlaceId, net: NetId) {
        self.places[place.index()].holds = Some(net);
    }

    /// The initial marking, as it was written.
    pub fn initial(&self) -> &Marking {
        &self.initial
    }

    /// All places: those of the system net, then those of each object net.
    pub fn places(&self) -> impl ExactSizeIterator<Item = PlaceId> + Clone + use<> {
        (0..self.places.len()).map(PlaceId::new)
    }

    /// The events Θ.
    pub fn events(&self) -> impl ExactSizeIterator<Item = EventId> + use<> {
        (0..self.events.len()).map(EventId::new)
    }

    /// Replaces Θ, and forgets what was known of it.
    pub(crate) fn set_events(&mut self, events: Vec<Event>) {
        self.has_choice_of_outputs.take();
        (self.events, self.joining_events) = (events, OnceLock::new());
    }

    pub(crate) fn event(&self, event: EventId) -> &Event {
        &self.events[event.index()]
    }

    pub(crate) fn transition(&self, transition: TransitionId) -> &Transition {
        &self.transitions[transition.index()]
    }

    /// The transitions of an object net, or of the system net.
    pub(crate) fn transitions_of(
        &self,
        net: Option<NetId>,
    ) -> impl Iterator<Item = (TransitionId, &Transition)> {
        let range = net.and_then(|net| self.nets[net.index()].transitions.clone());
        let ids = range.unwrap_or(0..self.transitions.len()).map(TransitionId::new);
        ids.map(|id| (id, self.transition(id))).filter(move |(_, transition)| transition.net == net)
    }

    /// Notes where the transitions of each object net lie, so that to list them net by net takes one
    /// pass. The system must have all its transitions.
    pub(super) fn locate_transitions(&mut self) {
        let mut ranges = vec![None; self.nets.len()];
        for (index, transition) in self.transitions.iter().enumerate() {
            if let Some(net) = transition.net {
                ranges[net.index()].get_or_insert(index..index).end = index + 1;
            }
        }
        for (net, range) in self.nets.iter_mut().zip(ranges) {
            net.transitions = Some(range.unwrap_or_default());
        }
    }

    /// The transitions of all nets.
    pub(super) fn numbered_transitions(&self) -> impl Iterator<Item = (TransitionId, &Transition)> {
        (0..).map(TransitionId).zip(&self.transitions)
    }

    /// The places of an object net, or of the system net.
    pub fn places_of(
        &self,
        net: Option<NetId>,
    ) -> impl ExactSizeIterator<Item = PlaceId> + Clone + use<> {
        let range = net.map_or(0..self.system_places, |net| self.nets[net.index()].places.clone());
        range.map(PlaceId::new)
    }

    /// The object nets.
    pub fn nets(&self) -> impl ExactSizeIterator<Item = NetId> + use<> {
        (0..self.nets.len()).map(NetId::new)
    }

    pub(crate) fn net_label(&self, net: NetId) -> &Label {
        &self.nets[net.index()].label
    }

    pub(crate) fn find_net(&self, label: &Label) -> Option<NetId> {
        self.net_names.get(label).copied()
    }

    pub(crate) fn label(&self, place: PlaceId) -> &Label {
        &self.places[place.index()].label
    }

    /// The label as `.eos` writes it.
    pub(super) fn printed(&self, place: PlaceId) -> &str {
        &self.places[place.index()].printed
    }

    /// The place with this label, or else with this id. Only a net with no object nets has ids.
    pub(crate) fn find_place(&self, owner: Option<NetId>, label: &Label) -> Option<PlaceId> {
        self.names.get(&(owner, label.clone())).or_else(|| self.place_ids.get(label)).copied()
    }

    /// The system place with this id, or else with this label.
    pub(crate) fn find_place_by_id(&self, id: &Label) -> Option<PlaceId> {
        self.place_ids.get(id).copied().or_else(|| self.find_place(None, id))
    }

    /// The system transition with this id, or else with this label.
    pub(crate) fn find_transition_by_id(&self, id: &Label) -> Option<TransitionId> {
        self.transition_ids.get(id).copied().or_else(|| self.find_transition(None, id))
    }

    /// Whether the id of some node is the label of another.
    pub(crate) fn has_hidden_ids(&self) -> bool {
        self.place_ids.iter().any(|(id, &place)| self.find_place(None, id) != Some(place))
            || (self.transition_ids.iter())
                .any(|(id, &transition)| self.find_transition(None, id) != Some(transition))
    }

    /// The transition with this label, or else with this id. The first call builds an index, so the
    /// system must have all its transitions by then.
    pub(crate) fn find_transition(
        &self,
        net: Option<NetId>,
        label: &Label,
    ) -> Option<TransitionId> {
        let names = self.transition_names.get_or_init(|| {
            let all = self.numbered_transitions();
            all.map(|(id, transition)| ((transition.net, transition.label.clone()), id)).collect()
        });
        let named = names.get(&(net, label.clone()));
        if net.is_none() {
            named.or(self.transition_ids.get(label)).copied()
        } else {
            named.copied()
        }
    }

    /// The typing d: the net whose tokens a place holds, with `None` for black tokens.
    pub fn type_of(&self, place: PlaceId) -> Option<NetId> {
        self.places[place.index()].holds
    }

    /// The object net that a place belongs to, or `None` for a system place.
    pub fn owner(&self, place: PlaceId) -> Option<NetId> {
        self.places[place.index()].owner
    }

    /// A net's name as `.eos` writes it. That is never "", which rules see for black tokens.
    pub(crate) fn net_name(&self, net: Option<NetId>) -> Name {
        net.map_or(*BLACK, |net| self.nets[net.index()].name)
    }

    /// The levels of net-tokens inside a token of this type: 0 if it holds only black tokens.
    pub(crate) fn height(&self, net: NetId) -> usize {
        *self.nets[net.index()].height.get_or_init(|| {
            let types = self.places_of(Some(net)).filter_map(|place| self.type_of(place));
            types.map(|inner| self.height(inner) + 1).max().unwrap_or(0)
        })
    }

    /// The types of the net-tokens that can lie at any depth inside a token of this type.
    pub(crate) fn nets_inside(&self, net: NetId) -> &FxHashSet<NetId> {
        self.nets[net.index()].nets_inside.get_or_init(|| {
            let mut found = FxHashSet::default();
            for inner in self.places_of(Some(net)).filter_map(|place| self.type_of(place)) {
                if found.insert(inner) {
                    found.extend(self.nets_inside(inner));
                }
            }
            found
        })
    }

    /// Why the paper's rule cannot express the system, if it cannot: a place makes a third level, or
    /// an event keeps two pools of one type apart.
    pub(crate) fn why_not_elementary(&self) -> Option<String> {
        let mut object_places = self.places().skip(self.system_places);
        if let Some(place) = object_places.find(|&place| self.type_of(place).is_some()) {
            return Some(format!("`{}` holds net-tokens", self.show_place(place)));
        }
        let event = self.events().find(|&event| self.event(event).separates_pools)?;
        Some(format!("event {} has two pools of one type", self.show_event(event)))
    }

    /// Whether every system place holds black tokens.
    pub fn is_pt_like(&self) -> bool {
        self.places_of(None).all(|place| self.type_of(place).is_none())
    }
}
