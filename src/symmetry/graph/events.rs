//! Transitions and events in the graph, without the names of their pools.

use std::collections::BTreeMap;

use super::{Colour, Graph, Vertex};
use crate::net::{Eos, Event, PlaceId, Servers, Transition, TransitionId, Trigger, Unfolding};
use crate::term::Bag;

impl Graph {
    /// Adds a vertex for each transition, right after the places, and then the events.
    pub(super) fn add_behaviour(&mut self, eos: &Eos) {
        let mut events = vec![0; eos.transitions.len()];
        for event in &eos.events {
            if let Trigger::Transition(id) = event.part.trigger {
                events[id.index()] += 1;
            }
        }
        for (transition, &events) in eos.transitions.iter().zip(&events) {
            self.add(Colour::Transition { net: transition.net, is_event: events == 1 });
        }
        for (id, transition) in (0..).map(TransitionId).zip(&eos.transitions) {
            self.link_arcs(eos, self.vertex(Trigger::Transition(id)), transition);
        }
        for event in &eos.events {
            let vertex = match event.part.trigger {
                trigger @ Trigger::Transition(id) if events[id.index()] == 1 => {
                    self.vertex(trigger)
                }
                trigger => self.attach(self.vertex(trigger), Colour::Event),
            };
            self.link_calls(eos, vertex, event);
        }
    }

    /// Leaves only the automorphisms that keep each transition's rate and servers.
    pub fn add_rates(&mut self, eos: &Eos) {
        for (id, own) in eos.all_transitions().zip(&eos.transitions) {
            if (own.rate, own.servers) != (1.0, Servers::ONE) {
                self.attach(
                    self.vertex(Trigger::Transition(id)),
                    Colour::Rate(own.rate.to_bits(), own.servers),
                );
            }
        }
    }

    /// Singles out one event.
    pub fn add_firing(&mut self, eos: &Eos, event: &Event) {
        let firing = self.attach(self.vertex(event.part.trigger), Colour::Firing);
        self.link_calls(eos, firing, event);
    }

    fn vertex(&self, trigger: Trigger) -> Vertex {
        match trigger {
            Trigger::Transition(id) => self.places as Vertex + id.0,
            Trigger::Idle(place) => place.0,
        }
    }

    fn link_arcs(&mut self, eos: &Eos, vertex: Vertex, transition: &Transition) {
        let mut places: Vec<_> = transition.arcs.places().collect();
        places.sort_unstable();
        places.dedup();
        let weights = |place: PlaceId| transition.arcs.bags().map(|bag| bag.count(&place));
        let colour = |weights| (weights != [1, 0, 0]).then_some(Colour::Arcs(weights));
        self.link(vertex, places.into_iter().map(|place| (place.0, colour(weights(place)))));
        if transition.named.is_empty() {
            return;
        }
        // A name tells nothing new unless it sets a pool apart from another of its type.
        let pools = eos.pools(transition);
        for own in &pools {
            if pools.iter().filter(|other| other.net == own.net).count() > 1 {
                let pool = self.attach(vertex, Colour::Pool(Some(own.net)));
                self.link_flow(vertex, pool, &own.takes, &own.puts);
            }
        }
    }

    fn link_calls(&mut self, eos: &Eos, vertex: Vertex, event: &Event) {
        let is_shallow = event.part.calls.elements().all(|called| called.part.calls.is_empty())
            && event
                .inner
                .pre
                .elements()
                .chain(event.inner.post.elements())
                .all(|&place| eos.type_of(place).is_none());
        if event.separates_pools || !is_shallow {
            return self.link_unfolding(vertex, &eos.unfold(event));
        }
        // As in the paper, the types alone say where each object transition fires.
        let mut step = BTreeMap::new();
        for (called, count) in event.part.calls.iter() {
            *step.entry(self.vertex(called.part.trigger)).or_default() += i64::from(count);
        }
        self.link_counted(vertex, step);
    }

    /// Draws the tree of calls, with the pool in which each fires and the pools on its arcs.
    fn link_unfolding(&mut self, root: Vertex, event: &Unfolding) {
        let pools: Vec<Vertex> =
            event.pools.iter().map(|pool| self.attach(root, Colour::Pool(pool.net))).collect();
        let mut vertices: Vec<Vertex> = Vec::new();
        for firing in &event.firings {
            let vertex = firing.caller.map_or(root, |caller| {
                let own = self.attach(vertices[caller], Colour::Called(firing.copies));
                self.edges.push((own, self.vertex(firing.trigger)));
                self.edges.push((own, pools[firing.host.index()]));
                own
            });
            for flow in &firing.flows {
                self.link_flow(vertex, pools[flow.pool.index()], &flow.takes, &flow.puts);
            }
            vertices.push(vertex);
        }
    }

    fn link_flow(&mut self, from: Vertex, pool: Vertex, takes: &Bag<PlaceId>, puts: &Bag<PlaceId>) {
        let only_put = puts.elements().filter(|place| takes.count(place) == 0);
        for place in takes.elements().chain(only_put) {
            let arcs = self.attach(from, Colour::Flow([takes.count(place), puts.count(place)]));
            self.edges.extend([(arcs, pool), (arcs, place.0)]);
        }
    }
}
