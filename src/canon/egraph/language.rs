//! Markings as e-graph terms.

use std::sync::Arc;

use egg::{Analysis, CostFunction, DidMerge, EGraph, Id, Language};

use crate::net::{Entry, Flat, Inner, Perm, PlaceId};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Node {
    Place(PlaceId),
    /// A system place and a bag.
    Token([Id; 2]),
    /// Multiplicities and elements, ascending by element. egg does not match modulo associativity
    /// and commutativity, so a bag is one node in normal form.
    Bag(Vec<u32>, Vec<Id>),
    /// The image of a term under the generator of this number.
    Act(usize, Id),
    /// The orbit of a whole term. Only these nodes are merged for being symmetric: `a` and `b` may
    /// be symmetric while `p[a] + q[a]` and `p[a] + q[b]` are not.
    Orbit(Id),
}

impl Language for Node {
    type Discriminant = std::mem::Discriminant<Self>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(self)
    }

    fn matches(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Place(a), Self::Place(b)) => a == b,
            (Self::Bag(a, _), Self::Bag(b, _)) => a == b,
            (Self::Act(a, _), Self::Act(b, _)) => a == b,
            _ => self.discriminant() == other.discriminant(),
        }
    }

    fn children(&self) -> &[Id] {
        match self {
            Self::Place(_) => &[],
            Self::Token(parts) => parts,
            Self::Bag(_, elements) => elements,
            Self::Act(_, term) | Self::Orbit(term) => std::slice::from_ref(term),
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Self::Place(_) => &mut [],
            Self::Token(parts) => parts,
            Self::Bag(_, elements) => elements,
            Self::Act(_, term) | Self::Orbit(term) => std::slice::from_mut(term),
        }
    }
}

/// What a term denotes. The derived order is the order on markings, and `Unknown` is last.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Value {
    Place(PlaceId),
    Token(Arc<[Value; 2]>),
    Bag(Arc<[(Value, u32)]>),
    Unknown,
}

impl Value {
    /// The value of a constructor, from those of its children.
    fn of(node: &Node, mut child: impl FnMut(Id) -> Value) -> Self {
        match node {
            Node::Place(place) => Self::Place(*place),
            Node::Token(parts) => Self::Token(Arc::new(parts.map(child))),
            Node::Bag(counts, ids) => {
                Self::Bag(ids.iter().zip(counts).map(|(&id, &k)| (child(id), k)).collect())
            }
            Node::Act(..) | Node::Orbit(_) => Self::Unknown,
        }
    }

    pub fn from_inner(inner: &Inner) -> Self {
        Self::Bag(inner.iter().map(|&(place, count)| (Self::Place(place), count)).collect())
    }

    pub fn from_marking(marking: &Flat) -> Self {
        let token =
            |e: &Entry| Self::Token(Arc::new([Self::Place(e.place), Self::from_inner(&e.inner)]));
        Self::Bag(marking.0.iter().map(|entry| (token(entry), entry.count)).collect())
    }

    fn elements(&self) -> &[(Value, u32)] {
        if let Self::Bag(elements) = self { elements } else { &[] }
    }

    pub fn inner(&self) -> Inner {
        let place = |(value, k): &(Value, u32)| {
            if let Self::Place(p) = value { Some((*p, *k)) } else { None }
        };
        self.elements().iter().filter_map(place).collect()
    }

    pub fn marking(&self) -> Flat {
        let entry = |(value, count): &(Value, u32)| {
            let Self::Token(parts) = value else { return None };
            let [Self::Place(place), inner] = &**parts else { return None };
            Some(Entry { place: *place, inner: inner.inner(), count: *count })
        };
        Flat(self.elements().iter().filter_map(entry).collect())
    }

    /// Whether `perm` moves any place in the term.
    pub fn is_touched_by(&self, perm: &Perm) -> bool {
        match self {
            Self::Place(place) => perm.image(*place) != *place,
            Self::Token(parts) => parts.iter().any(|part| part.is_touched_by(perm)),
            _ => self.elements().iter().any(|(element, _)| element.is_touched_by(perm)),
        }
    }

    pub fn add_to(&self, egraph: &mut Terms) -> Id {
        let node = match self {
            Self::Place(place) => Node::Place(*place),
            Self::Token(parts) => Node::Token([parts[0].add_to(egraph), parts[1].add_to(egraph)]),
            _ => {
                let (counts, ids) =
                    self.elements().iter().map(|(x, k)| (*k, x.add_to(egraph))).unzip();
                Node::Bag(counts, ids)
            }
        };
        egraph.add(node)
    }
}

pub(super) type Terms = EGraph<Node, Evaluate>;

/// Gives each class its value, by which the elements of a bag are sorted.
#[derive(Default)]
pub(super) struct Evaluate;

impl Analysis<Node> for Evaluate {
    type Data = Value;

    fn make(egraph: &mut Terms, node: &Node, _: Id) -> Value {
        Value::of(node, |id| egraph[id].data.clone())
    }

    fn merge(&mut self, kept: &mut Value, other: Value) -> DidMerge {
        egg::merge_min(kept, other)
    }
}

/// Extraction takes the least term, with every `act` carried out.
pub(super) struct LeastTerm;

impl CostFunction<Node> for LeastTerm {
    type Cost = Value;

    fn cost<C: FnMut(Id) -> Value>(&mut self, node: &Node, mut costs: C) -> Value {
        match node {
            Node::Orbit(term) => costs(*term),
            _ => Value::of(node, costs),
        }
    }
}
