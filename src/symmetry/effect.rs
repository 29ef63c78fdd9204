//! What an event does to the places, whatever its transitions and pools are called.
//!
//! Events with the same effect are *twins*, as `accept : p -> q` and `reject : p -> q` are. A
//! permutation of places cannot tell twins apart, but it does map effects to effects.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Colour, Graph, GroupOrder, Role, Vertex};
use crate::base::{Budget, Result};
use crate::net::{Arcs, Counter, Eos, EventId, Guard, PlaceId, PoolId, Rank};
use crate::term::{Bag, Elem};

/// Whether the firing rule may depend on how the pools of an event are numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PoolOrder {
    Ignored,
    Observed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Direction {
    Input,
    Output,
    Inhibitor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct PooledArc {
    place: PlaceId,
    direction: Direction,
    weight: u32,
    /// The pool in which the place lies, and the pool of the net-tokens on the arc. Both are `None`
    /// in an event with no guard and one pool for each type, where the place decides them.
    host: Option<PoolId>,
    pool: Option<PoolId>,
}

/// The arcs, guards and rank of an event in a normal form, so that twins have equal ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Effect {
    arcs: Vec<PooledArc>,
    /// Each with the pool in which it is tested.
    guards: Vec<(PoolId, Guard)>,
    rank: Rank,
    pool_order: PoolOrder,
}

impl Effect {
    pub fn new(eos: &Eos, id: EventId, pool_order: PoolOrder, budget: &Budget) -> Result<Self> {
        let event = eos.event(id);
        let mut effect =
            Self { arcs: Vec::new(), guards: Vec::new(), rank: event.rank, pool_order };
        let is_guarded =
            !eos.guard_of(event.part.trigger).is_trivial() || !eos.inner_guard(event).is_trivial();
        if !event.separates_pools && !is_guarded && pool_order == PoolOrder::Ignored {
            effect.add_arcs(&event.outer, None);
            effect.add_arcs(&event.inner, None);
            return effect.normalised(budget);
        }
        for (number, pool) in eos.unfold(event).pools.iter().enumerate() {
            let here = Some(PoolId::new(number));
            effect.add_arcs(&pool.arcs, here);
            if !pool.guard.is_trivial() {
                effect.guards.push((PoolId::new(number), pool.guard.clone()));
            }
            for (inner, places) in &pool.takes {
                effect.add(places, Direction::Input, here, Some(*inner));
            }
            for (host, places) in &pool.puts {
                effect.add(places, Direction::Output, Some(*host), here);
            }
        }
        effect.normalised(budget)
    }

    fn add_arcs(&mut self, arcs: &Arcs, host: Option<PoolId>) {
        self.add(&arcs.pre, Direction::Input, host, None);
        self.add(&arcs.post, Direction::Output, host, None);
        self.add(&arcs.inhibit, Direction::Inhibitor, host, None);
    }

    fn add(
        &mut self,
        places: &Bag<PlaceId>,
        direction: Direction,
        host: Option<PoolId>,
        pool: Option<PoolId>,
    ) {
        let arc = |(&place, weight)| PooledArc { place, direction, weight, host, pool };
        self.arcs.extend(places.iter().map(arc));
    }

    pub fn has_guards(&self) -> bool {
        !self.guards.is_empty()
    }

    pub(super) fn places(&self) -> impl Iterator<Item = PlaceId> {
        let read = self.guards.iter().flat_map(|(_, guard)| guard.places());
        self.arcs.iter().map(|arc| arc.place).chain(read)
    }

    /// The effect with each place replaced by its image. Arcs and guards with a place that has none
    /// are left out.
    pub fn mapped(
        &self,
        image: impl Fn(PlaceId) -> Option<PlaceId>,
        budget: &Budget,
    ) -> Result<Self> {
        let moved = |arc: &PooledArc| Some(PooledArc { place: image(arc.place)?, ..*arc });
        let arcs = self.arcs.iter().filter_map(moved).collect();
        let mut guards = self.guards.clone();
        guards.retain(|(_, guard)| guard.places().into_iter().all(|place| image(place).is_some()));
        for (_, guard) in &mut guards {
            *guard = guard.renamed(&|place| image(place).unwrap_or(place));
        }
        Self { arcs, guards, ..*self }.normalised(budget)
    }

    /// Sorts the arcs, after a canonical labelling has given the pools their numbers.
    fn normalised(mut self, budget: &Budget) -> Result<Self> {
        budget.check()?;
        let has_pools = self.has_guards() || self.arcs.iter().any(|arc| arc.host.is_some());
        if has_pools && self.pool_order == PoolOrder::Ignored {
            let mut graph = Graph { colours: Vec::new(), edges: Vec::new(), places: 0 };
            // This graph has no system in it, so its colours are only tags: for the root, for a pool's
            // number, and for a spacer.
            let root = graph.add(Colour::Firing);
            let pools =
                self.draw_at(&mut graph, root, |graph, place| graph.add(Colour::Fixed(place.0)));
            let pools: FxHashMap<Vertex, PoolId> =
                pools.into_iter().map(|(pool, vertex)| (vertex, pool)).collect();
            let canonical_order = graph.label(GroupOrder::NotWanted, budget)?.vertices;
            let pools_in_order = canonical_order.iter().filter_map(|vertex| pools.get(vertex));
            let numbers: FxHashMap<_, _> = pools_in_order.zip((0..).map(PoolId)).collect();
            for arc in &mut self.arcs {
                arc.host = arc.host.map(|host| numbers[&host]);
                arc.pool = arc.pool.map(|pool| numbers[&pool]);
            }
            self.guards.iter_mut().for_each(|(host, _)| *host = numbers[host]);
        }
        self.arcs.sort_unstable();
        self.guards.sort_unstable();
        Ok(self)
    }

    /// Draws the effect below `root`, on a graph in which the places start at `first_place`.
    pub fn draw(&self, graph: &mut Graph, root: Vertex, first_place: Vertex) {
        self.draw_at(graph, root, |_, place| first_place + place.0);
    }

    /// Returns the vertex of each pool.
    fn draw_at(
        &self,
        graph: &mut Graph,
        root: Vertex,
        vertex_of: impl Fn(&mut Graph, PlaceId) -> Vertex,
    ) -> BTreeMap<PoolId, Vertex> {
        let mut pools = BTreeMap::new();
        let mut pool_vertex = |graph: &mut Graph, pool: PoolId| {
            let colour = match self.pool_order {
                PoolOrder::Ignored => Colour::Pool(None),
                PoolOrder::Observed => Colour::Times(pool.0.into()),
            };
            *pools.entry(pool).or_insert_with(|| graph.attach(root, colour))
        };
        for arc in &self.arcs {
            let mut weights = [0; 3];
            weights[arc.direction as usize] = arc.weight;
            let host = arc.host.map_or(root, |host| pool_vertex(graph, host));
            let vertex = graph.attach(host, Colour::Arcs(weights));
            let place = vertex_of(graph, arc.place);
            graph.edges.push((vertex, place));
            if let Some(pool) = arc.pool {
                // The vertex in between tells this pool from the host.
                let flow = graph.attach(vertex, Colour::Flow([0, 0]));
                let pool = pool_vertex(graph, pool);
                graph.edges.push((flow, pool));
            }
        }
        let counted =
            |graph: &mut Graph, counter: &Counter| draw_token(graph, &counter.least, 1, &vertex_of);
        for (host, guard) in &self.guards {
            let (host, guard) = (pool_vertex(graph, *host), graph.add_guard(guard, &counted));
            let link = graph.attach(host, Colour::Guard);
            graph.edges.push((link, guard));
        }
        if self.rank != Rank::default() {
            graph.attach(root, Colour::Rank(self.rank));
        }
        pools
    }
}

/// Draws some equal tokens with all that lies inside them, and returns their vertex.
fn draw_token(
    graph: &mut Graph,
    token: &Elem,
    count: u32,
    vertex_of: &impl Fn(&mut Graph, PlaceId) -> Vertex,
) -> Vertex {
    let place = vertex_of(graph, token.place);
    let vertex = graph.attach(place, Colour::Token(Role::Condition, count));
    for (inner, count) in token.inside().iter() {
        let inner = draw_token(graph, inner, count, vertex_of);
        graph.edges.push((vertex, inner));
    }
    vertex
}
