//! Markings as e-graph terms.

use egg::{Analysis, CostFunction, DidMerge, EGraph, Id, Language};

use crate::term::{Bag, Elem, Nested};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Node {
    /// A bare place.
    Place(Elem),
    /// A place and a bag.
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
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    Elem(Elem),
    Bag(Nested),
    /// An `act` that has not been carried out, or an orbit.
    Unknown,
}

impl Value {
    /// The value of a constructor, from those of its children.
    fn of(node: &Node, mut child: impl FnMut(Id) -> Value) -> Self {
        match node {
            Node::Place(place) => Self::Elem(place.clone()),
            Node::Token(parts) => match parts.map(child) {
                [Self::Elem(place), Self::Bag(inner)] => Self::Elem(place.holding(inner)),
                _ => Self::Unknown,
            },
            Node::Bag(counts, ids) => {
                let entry = |(&id, &count)| {
                    if let Self::Elem(e) = child(id) { Some((e, count)) } else { None }
                };
                let entries: Option<Vec<_>> = ids.iter().zip(counts).map(entry).collect();
                entries.map_or(Self::Unknown, |entries| Self::Bag(Bag::from_distinct(entries)))
            }
            Node::Act(..) | Node::Orbit(_) => Self::Unknown,
        }
    }
}

pub(super) type Terms = EGraph<Node, Evaluate>;

pub(super) fn add_bag(egraph: &mut Terms, bag: &Nested) -> Id {
    let (counts, ids) = bag.iter().map(|(elem, count)| (count, add_elem(egraph, elem))).unzip();
    egraph.add(Node::Bag(counts, ids))
}

fn add_elem(egraph: &mut Terms, elem: &Elem) -> Id {
    let place = egraph.add(Node::Place(elem.bare()));
    let Some(inner) = &elem.inner else { return place };
    let inner = add_bag(egraph, inner);
    egraph.add(Node::Token([place, inner]))
}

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
