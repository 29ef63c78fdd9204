//! The coloured graph whose automorphisms are those of an EOS.

use std::collections::BTreeMap;

use crate::net::{Called, Entry, Eos, Event, Inner, NetId, PlaceId, TransitionId, Trigger};

/// A vertex. The first ones are the places, with their own numbers.
pub(crate) type Vertex = u32;

/// What a net-token in the graph stands for. No automorphism maps one role to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    /// Part of the marking under study. It is drawn once at most.
    Marking,
    Initial,
    Taken,
    Made,
    /// The part of a smallest image that is settled, the net-token that is partly so, and all of it.
    Settled,
    Partial,
    Current,
    Condition,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Colour {
    /// `tokens` counts the empty net-tokens of [`Role::Marking`], which need no vertex.
    Place {
        object: bool,
        net: Option<NetId>,
        tokens: u32,
    },
    /// A place in a sketch, with the least place of its orbit.
    Sketched {
        orbit: PlaceId,
        tokens: u32,
    },
    /// A vertex that every automorphism fixes.
    Fixed(Vertex),
    /// A system transition with a single event stands for that event too.
    Transition {
        net: Option<NetId>,
        is_event: bool,
    },
    /// The input, output and inhibitor weights of some arcs of one transition.
    Arcs([u32; 3]),
    Event,
    /// The event of a mode under study.
    Firing,
    /// A multiplicity on an edge.
    Times(i64),
    Token(Role, u32),
    /// A net-token whose marking the group cannot change.
    Opaque(Role, u32, Inner),
    /// One of the markings that a net-token has up to token-wise symmetry.
    Member,
    /// A node of a property, as the checker numbers them.
    Formula(u8, i64),
}

/// An undirected graph. nauty has no edge colours, so a labelled edge goes through a vertex.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub colours: Vec<Colour>,
    pub edges: Vec<(Vertex, Vertex)>,
    pub places: usize,
}

impl Graph {
    /// The system net, the object nets and the events.
    pub fn new(eos: &Eos) -> Self {
        let place = |p| Colour::Place {
            object: eos.owner(p).is_some(),
            net: eos.net_in_rules(p),
            tokens: 0,
        };
        let colours = eos.places().map(place).collect();
        let mut graph = Self { colours, edges: Vec::new(), places: eos.places().len() };
        let mut events = vec![0; eos.transitions.len()];
        for event in &eos.events {
            if let Trigger::Transition(id) = event.part.trigger {
                events[id.index()] += 1;
            }
        }
        for (transition, &events) in eos.transitions.iter().zip(&events) {
            graph.add(Colour::Transition { net: transition.net, is_event: events == 1 });
        }
        for (index, transition) in eos.transitions.iter().enumerate() {
            let vertex = graph.transition(TransitionId::new(index));
            let mut places: Vec<_> = transition.arcs.places().collect();
            places.sort_unstable();
            places.dedup();
            let weights = |place: PlaceId| transition.arcs.bags().map(|bag| bag.count(&place));
            let colour = |weights| (weights != [1, 0, 0]).then_some(Colour::Arcs(weights));
            graph.link(vertex, places.into_iter().map(|place| (place.0, colour(weights(place)))));
        }
        for event in &eos.events {
            let vertex = match event.part.trigger {
                Trigger::Transition(id) if events[id.index()] == 1 => graph.transition(id),
                Trigger::Transition(id) => graph.attach(graph.transition(id), Colour::Event),
                Trigger::Idle(place) => graph.attach(place.0, Colour::Event),
            };
            graph.link_step(vertex, event);
        }
        graph
    }

    fn link_step(&mut self, from: Vertex, event: &Event) {
        let callee = |(called, count): (&Called, u32)| match called.part.trigger {
            Trigger::Transition(id) => (self.transition(id), count.into()),
            Trigger::Idle(place) => (place.0, count.into()),
        };
        let step: Vec<_> = event.part.calls.iter().map(callee).collect();
        self.link_counted(from, step);
    }

    /// Singles out one event.
    pub fn add_firing(&mut self, event: &Event) {
        let trigger = match event.part.trigger {
            Trigger::Transition(id) => self.transition(id),
            Trigger::Idle(place) => place.0,
        };
        let firing = self.attach(trigger, Colour::Firing);
        self.link_step(firing, event);
    }

    fn transition(&self, id: TransitionId) -> Vertex {
        self.places as Vertex + id.0
    }

    pub fn add(&mut self, colour: Colour) -> Vertex {
        self.colours.push(colour);
        self.colours.len() as Vertex - 1
    }

    /// Adds a vertex with an edge to `to`.
    pub fn attach(&mut self, to: Vertex, colour: Colour) -> Vertex {
        let vertex = self.add(colour);
        self.edges.push((to, vertex));
        vertex
    }

    /// Joins `from` to distinct targets, through one vertex for each label.
    fn link(&mut self, from: Vertex, targets: impl IntoIterator<Item = (Vertex, Option<Colour>)>) {
        let mut hubs = BTreeMap::new();
        for (target, label) in targets {
            let hub = label.map(|label| {
                *hubs.entry(label.clone()).or_insert_with(|| self.attach(from, label))
            });
            self.edges.push((hub.unwrap_or(from), target));
        }
    }

    /// Joins `from` to distinct targets, each with a multiplicity.
    pub fn link_counted(&mut self, from: Vertex, targets: impl IntoIterator<Item = (Vertex, i64)>) {
        let label = |count| (count != 1).then_some(Colour::Times(count));
        self.link(from, targets.into_iter().map(|(target, count)| (target, label(count))));
    }

    pub fn link_places(&mut self, from: Vertex, places: &[(PlaceId, u32)]) {
        self.link_counted(from, places.iter().map(|&(place, count)| (place.0, count.into())));
    }

    /// Draws equal net-tokens as they are.
    pub fn add_token(&mut self, role: Role, entry: &Entry) -> Vertex {
        let token = self.attach(entry.place.0, Colour::Token(role, entry.count));
        self.link_places(token, &entry.inner);
        token
    }

    /// Puts `count` empty net-tokens of [`Role::Marking`] on a place.
    pub fn mark(&mut self, place: PlaceId, count: u32) {
        match &mut self.colours[place.index()] {
            Colour::Place { tokens, .. } | Colour::Sketched { tokens, .. } => *tokens = count,
            _ => drop(self.attach(place.0, Colour::Token(Role::Marking, count))),
        }
    }

    pub fn fix(&mut self, vertex: Vertex) {
        self.colours[vertex as usize] = Colour::Fixed(vertex);
    }

    /// A copy whose automorphisms fix every place that is not `free`.
    pub fn fixing_all_but(&self, free: impl Fn(PlaceId) -> bool) -> Graph {
        let mut graph = self.clone();
        (0..self.places as u32).filter(|&p| !free(PlaceId(p))).for_each(|place| graph.fix(place));
        graph
    }
}
