//! The coloured graph whose automorphisms are those of an EOS.

use std::collections::BTreeMap;

use crate::net::{Combination, NetId, Perm, PlaceId, Rank, Servers};
use crate::term::{Elem, Nested};

/// A vertex. The first ones are the places, with their own numbers.
pub(crate) type Vertex = u32;

/// What a net-token in the graph stands for. No automorphism maps one role to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    /// Part of the marking under study. It is drawn once at most.
    Marking,
    /// The initial marking.
    Initial,
    /// What a mode takes, and what it makes.
    Taken,
    Made,
    /// In a minimal image: the part that is settled, a net-token that is partly so, and the rest
    /// of that net-token.
    Settled,
    Partial,
    Current,
    /// A token that a property names.
    Condition,
}

/// What a vertex stands for. An automorphism keeps every colour.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Colour {
    /// `tokens` counts the empty net-tokens of [`Role::Marking`], which need no vertex.
    Place {
        owner: Option<NetId>,
        holds: Option<NetId>,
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
    /// It joins a transition to its rate, and has its servers.
    Rate(Servers),
    Event,
    /// Copies of a transition inside an event.
    Called(u32),
    /// A pool of a transition or of an event.
    Pool(Option<NetId>),
    /// The input and output weights between a place and a pool.
    Flow([u32; 2]),
    /// The event of a mode under study.
    Firing,
    /// A multiplicity on an edge.
    Times(i64),
    /// Equal tokens, with their multiplicity.
    Token(Role, u32),
    /// A net-token whose marking the group cannot change.
    Opaque(Role, u32, Nested),
    /// A net-token's own copy of a vertex, with the kind of that vertex.
    Copy(u32),
    /// A place in a tuple that a supplied subgroup must map into the same orbit.
    Tuple {
        orbit: u32,
        position: u32,
    },
    /// A vertex of another system's graph, with the rank of the colour that it has there.
    Beside(u32),
    /// The two versions that an event has in two systems.
    Change,
    /// A node of a property, as the checker numbers them.
    Formula(u8, i64),
    /// The rank of a transition or of an event, unless it is the default.
    Rank(Rank),
    /// It joins a transition or a pool to its guard.
    Guard,
    /// The nodes of a guard. A comparison has its constant.
    Comparison(i64),
    Conjunction,
    Disjunction,
    /// The nodes of a rate. A constant has its bits.
    Constant(u64),
    Count,
    Negated,
    Reciprocal,
    Combined(Combination),
    /// The position of a place among those that a factor of a token-wise group moves.
    PositionInFactor(u32),
}

/// An undirected graph. nauty has no edge colours, so a labelled edge goes through a vertex.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub colours: Vec<Colour>,
    pub edges: Vec<(Vertex, Vertex)>,
    /// The number of places.
    pub places: usize,
}

impl Graph {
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
    pub(super) fn link(
        &mut self,
        from: Vertex,
        targets: impl IntoIterator<Item = (Vertex, Option<Colour>)>,
    ) {
        let mut label_vertices = BTreeMap::new();
        for (target, label) in targets {
            let via = label.map(|label| {
                *label_vertices.entry(label.clone()).or_insert_with(|| self.attach(from, label))
            });
            self.edges.push((via.unwrap_or(from), target));
        }
    }

    /// Joins `from` to distinct targets, each with a multiplicity.
    pub fn link_counted(&mut self, from: Vertex, targets: impl IntoIterator<Item = (Vertex, i64)>) {
        let label = |count| if count == 1 { None } else { Some(Colour::Times(count)) };
        self.link(from, targets.into_iter().map(|(target, count)| (target, label(count))));
    }

    /// Joins the vertex of a net-token to the places of the black tokens in its marking.
    pub fn link_black_tokens(&mut self, holder: Vertex, marking: &Nested) {
        let black = marking.iter().filter(|(token, _)| token.inner.is_none());
        self.link_counted(holder, black.map(|(token, count)| (token.place.0, count.into())));
    }

    /// Draws equal tokens as they are, with all that lies inside them.
    pub fn add_token(&mut self, role: Role, token: &Elem, count: u32) -> Vertex {
        let vertex = self.attach(token.place.0, Colour::Token(role, count));
        self.link_black_tokens(vertex, token.inside());
        for (inner, count) in token.inside().iter().filter(|(inner, _)| inner.inner.is_some()) {
            let inner = self.add_token(role, inner, count);
            self.edges.push((vertex, inner));
        }
        vertex
    }

    pub fn add_tokens(&mut self, role: Role, tokens: &Nested) {
        for (token, count) in tokens.iter() {
            self.add_token(role, token, count);
        }
    }

    /// Fixes each net-token of type `net` that has been drawn since the graph had `edges` edges.
    pub fn fix_tokens(&mut self, net: NetId, edges: usize) {
        for at in edges..self.edges.len() {
            let (place, token) = self.edges[at];
            if let Colour::Place { holds, .. } = self.colours[place as usize]
                && let Colour::Token(..) = self.colours[token as usize]
                && holds == Some(net)
            {
                self.fix(token);
            }
        }
    }

    /// Puts `count` empty net-tokens of [`Role::Marking`] on a place.
    pub fn mark(&mut self, place: PlaceId, count: u32) {
        match &mut self.colours[place.index()] {
            Colour::Place { tokens, .. } => *tokens = count,
            _ => drop(self.attach(place.0, Colour::Token(Role::Marking, count))),
        }
    }

    /// Leaves only the automorphisms that fix a vertex.
    pub fn fix(&mut self, vertex: Vertex) {
        self.colours[vertex as usize] = Colour::Fixed(vertex);
    }

    /// A copy in which each place has the number of its image. No marking may be drawn yet.
    pub fn renumbered(&self, numbers: &Perm) -> Graph {
        let image = |vertex: Vertex| numbers.image(PlaceId(vertex)).0;
        let mut colours = self.colours.clone();
        for &(from, to) in numbers.moves() {
            colours[to.index()] = match &self.colours[from.index()] {
                Colour::Fixed(_) => Colour::Fixed(to.0),
                colour => colour.clone(),
            };
        }
        let edges = self.edges.iter().map(|&(a, b)| (image(a), image(b))).collect();
        Graph { colours, edges, places: self.places }
    }

    /// A copy whose automorphisms fix every place that is not `free`.
    pub fn fixing_all_but(&self, free: impl Fn(PlaceId) -> bool) -> Graph {
        let mut graph = self.clone();
        (0..self.places as u32).filter(|&p| !free(PlaceId(p))).for_each(|place| graph.fix(place));
        graph
    }
}
