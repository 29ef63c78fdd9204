//! Markings as e-graph terms.

use egg::{Analysis, DidMerge, EGraph, Id, Language};

use crate::term::{Bag, Elem, Nested};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Node {
    /// A bare place.
    Place(Elem),
    /// A place and a bag.
    Token([Id; 2]),
    /// Multiplicities and elements, ascending by class. egg does not match modulo associativity
    /// and commutativity, so a bag is one node in normal form.
    Bag(Vec<u32>, Vec<Id>),
    /// The image of a term under the generator of this number.
    Act(usize, Id),
    /// The orbit of a whole bag. Only these nodes are merged for being symmetric: `a` and `b` may
    /// be symmetric while `p[a] + q[a]` and `p[a] + q[b]` are not.
    Orbit(Vec<u32>, Vec<Id>),
}

impl Node {
    /// The elements of a bag, with their multiplicities.
    pub fn entries(&self) -> impl Iterator<Item = (Id, u32)> {
        let counts = if let Self::Bag(counts, _) | Self::Orbit(counts, _) = self {
            &counts[..]
        } else {
            &[]
        };
        self.children().iter().copied().zip(counts.iter().copied())
    }

    /// Gives a bag other elements, in normal form.
    pub fn set_entries(&mut self, entries: &mut [(Id, u32)]) {
        let (Self::Bag(counts, ids) | Self::Orbit(counts, ids)) = self else { return };
        entries.sort_unstable();
        counts.clear();
        counts.extend(entries.iter().map(|entry| entry.1));
        ids.clear();
        ids.extend(entries.iter().map(|entry| entry.0));
    }
}

impl Language for Node {
    type Discriminant = std::mem::Discriminant<Self>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(self)
    }

    fn matches(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Place(a), Self::Place(b)) => a == b,
            (Self::Bag(a, _), Self::Bag(b, _)) | (Self::Orbit(a, _), Self::Orbit(b, _)) => a == b,
            (Self::Act(a, _), Self::Act(b, _)) => a == b,
            _ => self.discriminant() == other.discriminant(),
        }
    }

    fn children(&self) -> &[Id] {
        match self {
            Self::Place(_) => &[],
            Self::Token(parts) => parts,
            Self::Bag(_, elements) | Self::Orbit(_, elements) => elements,
            Self::Act(_, term) => std::slice::from_ref(term),
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Self::Place(_) => &mut [],
            Self::Token(parts) => parts,
            Self::Bag(_, elements) | Self::Orbit(_, elements) => elements,
            Self::Act(_, term) => std::slice::from_mut(term),
        }
    }
}

/// What a term denotes. The derived order is the order on markings, and `Unknown` is last.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    Elem(Elem),
    Bag(Nested),
    /// An `act` that has not been carried out.
    Unknown,
}

impl Value {
    /// The value of a constructor, from those of its children.
    pub fn of(node: &Node, mut child: impl FnMut(Id) -> Value) -> Self {
        match node {
            Node::Place(place) => Self::Elem(place.clone()),
            Node::Token(parts) => match parts.map(child) {
                [Self::Elem(place), Self::Bag(inner)] => Self::Elem(place.holding(inner)),
                _ => Self::Unknown,
            },
            Node::Bag(counts, ids) | Node::Orbit(counts, ids) => {
                let entry = |(&id, &count)| {
                    if let Self::Elem(e) = child(id) { Some((e, count)) } else { None }
                };
                let entries: Option<Vec<_>> = ids.iter().zip(counts).map(entry).collect();
                entries.map_or(Self::Unknown, |entries| Self::Bag(Bag::from_distinct(entries)))
            }
            Node::Act(..) => Self::Unknown,
        }
    }
}

pub(super) type Terms = EGraph<Node, Evaluate>;

/// The e-node for the orbit of a bag. Its elements are added, but it is not.
pub(super) fn add_orbit(egraph: &mut Terms, bag: &Nested) -> Node {
    with_elements(egraph, bag, Node::Orbit(Vec::new(), Vec::new()))
}

fn with_elements(egraph: &mut Terms, bag: &Nested, mut node: Node) -> Node {
    node.set_entries(&mut Vec::from_iter(
        bag.iter().map(|(token, count)| (add_elem(egraph, token), count)),
    ));
    node
}

pub(super) fn add_elem(egraph: &mut Terms, elem: &Elem) -> Id {
    let place = egraph.add(Node::Place(elem.bare()));
    let Some(inner) = &elem.inner else { return place };
    let inner = with_elements(egraph, inner, Node::Bag(Vec::new(), Vec::new()));
    let inner = egraph.add(inner);
    egraph.add(Node::Token([place, inner]))
}

/// Gives each class the least value of its terms.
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
