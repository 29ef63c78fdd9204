//! The structure of an EOS: the paper's Definition 2.

use rustc_hash::FxHashMap;

use super::{Entry, Event, EventId, Flat, Label, Marking};
use crate::base::{Error, Result, index_type};
use crate::term::{Bag, Name};

index_type! {
    /// A place of the system net or of an object net. System places come first, and each net's
    /// places are in the order of their declaration.
    pub PlaceId
}
index_type! {
    /// An object net.
    pub(crate) NetId
}
index_type! {
    /// A transition of any net.
    pub(crate) TransitionId
}

/// The arcs of a transition or of an event. `inhibit` holds thresholds: a place must hold fewer.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Arcs {
    pub pre: Bag<PlaceId>,
    pub post: Bag<PlaceId>,
    pub inhibit: Bag<PlaceId>,
}

impl Arcs {
    pub fn bags(&self) -> [&Bag<PlaceId>; 3] {
        [&self.pre, &self.post, &self.inhibit]
    }

    /// Every place with an arc, once for each kind of arc.
    pub fn places(&self) -> impl Iterator<Item = PlaceId> {
        self.bags().into_iter().flat_map(Bag::elements).copied()
    }

    /// Adds an inhibitor arc. Of two on one place, the stricter counts.
    pub fn add_inhibitor(&mut self, place: PlaceId, threshold: u32) {
        let old = self.inhibit.count(&place);
        self.inhibit.set(place, if old == 0 { threshold } else { old.min(threshold) });
    }
}

/// How a transition synchronises.
#[derive(Clone, Debug, Default)]
pub(crate) enum Channel {
    #[default]
    None,
    /// An object transition's `on`.
    Offers(Label),
    /// A system transition's `sync`.
    Calls(Bag<(NetId, Label)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub label: Label,
    /// `None` for the system net.
    pub net: Option<NetId>,
    pub arcs: Arcs,
    pub channel: Channel,
}

#[derive(Clone, Debug)]
struct Place {
    label: Label,
    printed: String,
    /// A system place's type, or the net that an object place belongs to.
    net: Option<NetId>,
}

#[derive(Clone, Debug)]
struct Net {
    label: Label,
    places: std::ops::Range<usize>,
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
    pub(crate) params: Vec<(Name, i64)>,
    /// What the reader had to guess or leave out.
    pub(crate) notes: Vec<String>,
}

impl Eos {
    /// A system with its places. A reader adds the types and transitions, then calls `derive_events`.
    pub(crate) fn with_places(system: Vec<Label>, nets: Vec<(Label, Vec<Label>)>) -> Self {
        let mut eos = Self { system_places: system.len(), ..Self::default() };
        eos.places.extend(system.into_iter().map(|label| Place {
            printed: label.to_string(),
            label,
            net: None,
        }));
        for (label, places) in nets {
            let (net, start) = (Some(NetId::new(eos.nets.len())), eos.places.len());
            eos.places.extend(places.into_iter().map(|label| Place {
                printed: label.to_string(),
                label,
                net,
            }));
            eos.net_names.insert(label.clone(), NetId::new(eos.nets.len()));
            eos.nets.push(Net { label, places: start..eos.places.len() });
        }
        for place in eos.places() {
            eos.add_alias(eos.label(place).clone(), place);
        }
        eos
    }

    /// Gives a system place its type.
    pub(crate) fn set_type(&mut self, place: PlaceId, net: NetId) {
        self.places[place.index()].net = Some(net);
    }

    /// Lets `label` name `place`, unless it names another.
    pub(crate) fn add_alias(&mut self, label: Label, place: PlaceId) {
        self.names.entry((self.owner(place), label)).or_insert(place);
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
        let all = self.transitions.iter().enumerate();
        all.filter(move |(_, t)| t.net == net).map(|(index, t)| (TransitionId::new(index), t))
    }

    /// The places of an object net, or of the system net.
    pub(crate) fn places_of(
        &self,
        net: Option<NetId>,
    ) -> impl ExactSizeIterator<Item = PlaceId> + Clone + use<> {
        let range = net.map_or(0..self.system_places, |net| self.nets[net.index()].places.clone());
        range.map(PlaceId::new)
    }

    pub(crate) fn nets(&self) -> impl ExactSizeIterator<Item = NetId> + use<> {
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

    pub(crate) fn find_place(&self, owner: Option<NetId>, label: &Label) -> Option<PlaceId> {
        self.names.get(&(owner, label.clone())).copied()
    }

    /// The typing d of a system place, with `None` for black tokens. For an object place, its net.
    pub(crate) fn type_of(&self, place: PlaceId) -> Option<NetId> {
        self.places[place.index()].net
    }

    /// The object net that a place belongs to, or `None` for a system place.
    pub(crate) fn owner(&self, place: PlaceId) -> Option<NetId> {
        self.type_of(place).filter(|_| place.index() >= self.system_places)
    }

    /// Checks a marking that a caller made, since its places could be any.
    pub(crate) fn well_typed(&self, marking: &Marking) -> Result<Flat> {
        let marking = Flat::of(marking);
        let fits = |entry: &Entry| {
            let net = || self.type_of(entry.place);
            let inside =
                |place: PlaceId| place.index() < self.places.len() && self.owner(place) == net();
            entry.place.index() < self.system_places
                && entry.inner.iter().all(|&(place, _)| net().is_some() && inside(place))
        };
        if marking.0.iter().all(fits) {
            return Ok(marking);
        }
        Err(Error::Unsupported(
            "the marking does not fit the places and types of this system".into(),
        ))
    }

    /// Whether every system place holds black tokens.
    pub fn is_pt_like(&self) -> bool {
        self.places_of(None).all(|place| self.type_of(place).is_none())
    }
}
