//! A system and its markings as terms of the prelude, and back.

use super::native::token_parts;
use crate::net::{Arcs, Entry, Eos, EventId, Flat, Inner, NetId, PlaceId};
use crate::term::{Bag, Constructor, Name, Term};

pub(crate) struct Encoding {
    /// The net in each place's term.
    nets: Vec<Name>,
    system_places: usize,
    events: usize,
}

/// A net's name as `.eos` writes it. That is never "", which stands for black tokens.
fn net_name(eos: &Eos, net: NetId) -> Name {
    Name::new(&eos.net_label(net).to_string())
}

impl Encoding {
    pub fn net(eos: &Eos, net: NetId) -> Term {
        Term::Text(net_name(eos, net))
    }

    pub fn new(eos: &Eos) -> Self {
        let names: Vec<_> = eos.nets().map(|net| net_name(eos, net)).collect();
        let black = Name::new("");
        let nets =
            eos.places().map(|p| eos.net_in_rules(p).map_or(black, |net| names[net.index()]));
        Self {
            nets: nets.collect(),
            system_places: eos.places_of(None).len(),
            events: eos.events.len(),
        }
    }

    pub fn place(&self, place: PlaceId) -> Term {
        Term::Place(place.0, self.nets[place.index()])
    }

    pub fn places(&self, pairs: &[(PlaceId, u32)]) -> Term {
        Term::bag(Bag::from_distinct(
            pairs.iter().map(|&(place, count)| (self.place(place), count)),
        ))
    }

    pub fn event(&self, eos: &Eos, id: EventId) -> Term {
        let arcs = |arcs: &Arcs| {
            let bags = arcs.bags().map(|bag| Term::bag(bag.rename(|&place| self.place(place))));
            Term::app(Constructor::Arcs, bags)
        };
        let event = eos.event(id);
        Term::app(
            Constructor::Event,
            [Term::Nat(id.0.into()), arcs(&event.outer), arcs(&event.inner)],
        )
    }

    pub fn marking(&self, marking: &Flat) -> Term {
        Term::bag(Bag::from_distinct(marking.0.iter().map(|entry| {
            let parts = [self.place(entry.place), self.places(&entry.inner)];
            (Term::app(Constructor::Token, parts), entry.count)
        })))
    }

    fn read_place(&self, term: &Term) -> Option<PlaceId> {
        let Term::Place(index, net) = term else { return None };
        (self.nets.get(*index as usize) == Some(net)).then_some(PlaceId(*index))
    }

    /// The pairs of a bag of this system's places.
    pub fn read_places(&self, bag: &Bag<Term>) -> Option<Vec<(PlaceId, u32)>> {
        bag.iter().map(|(place, count)| Some((self.read_place(place)?, count))).collect()
    }

    pub fn is_system_place(&self, place: PlaceId) -> bool {
        place.index() < self.system_places
    }

    pub fn is_black(&self, place: PlaceId) -> bool {
        self.nets[place.index()].as_str().is_empty()
    }

    pub fn same_net(&self, a: PlaceId, b: PlaceId) -> bool {
        self.nets[a.index()] == self.nets[b.index()]
    }

    pub fn read_event(&self, term: &Term) -> Option<EventId> {
        match term.arguments(Constructor::Event)? {
            [Term::Nat(index), ..] if *index < self.events as u64 => Some(EventId(*index as u32)),
            _ => None,
        }
    }

    /// `None` unless the term is a well-typed marking of this system.
    pub fn read_marking(&self, term: &Term) -> Option<Flat> {
        let entry = |(token, count)| {
            let (place, inner) = token_parts(token)?;
            let place = self.read_place(place).filter(|&place| self.is_system_place(place))?;
            let inner = self.read_places(inner)?;
            let fits = |&(p, _): &(PlaceId, u32)| {
                !self.is_system_place(p) && self.nets[p.index()] == self.nets[place.index()]
            };
            inner.iter().all(fits).then(|| {
                let inner = if inner.is_empty() { Inner::default() } else { inner.into() };
                Entry { place, inner, count }
            })
        };
        term.as_bag()?.iter().map(entry).collect::<Option<_>>().map(Flat)
    }
}
