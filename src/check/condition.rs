//! Conditions on one marking, in a normal form that shows their symmetry.

use std::collections::BTreeMap;

use super::Predicate;
use crate::net::{Perm, PlaceId, TransitionId};
use crate::symmetry::{Colour, Graph, Rigidity, Role, Vertex};
use crate::term::{Elem, Nested};

/// The tokens that lie on the place of this one, at whatever level, and whose markings cover its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Counter(pub Elem);

impl Counter {
    /// The place, if all its tokens count.
    pub(super) fn whole_place(&self) -> Option<PlaceId> {
        self.0.inside().is_empty().then_some(self.0.place)
    }
}

/// A constant plus multiples of counters. Coefficients stay within 32 bits.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Linear {
    pub constant: i64,
    pub terms: BTreeMap<Counter, i32>,
}

impl Linear {
    pub fn number(constant: i64) -> Self {
        Self { constant, terms: BTreeMap::new() }
    }

    pub fn counter(counter: Counter) -> Self {
        Self { constant: 0, terms: BTreeMap::from([(counter, 1)]) }
    }

    pub fn as_number(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// `self + factor * other`, or `None` if that overflows.
    pub fn plus(mut self, factor: i64, other: &Linear) -> Option<Self> {
        self.constant = self.constant.checked_add(factor.checked_mul(other.constant)?)?;
        for (counter, &coefficient) in &other.terms {
            let old = self.terms.remove(counter).unwrap_or(0);
            let new =
                i32::try_from(factor.checked_mul(coefficient.into())?.checked_add(old.into())?)
                    .ok()?;
            self.terms.extend((new != 0).then(|| (counter.clone(), new)));
        }
        Some(self)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Atom {
    Deadlock,
    AtMostZero(Linear),
    Covers(Nested),
    Equals(Nested),
    Function(Predicate),
    /// Some enabled event holds this transition.
    Enabled(TransitionId),
}

/// An automorphism, as it acts on conditions.
#[derive(Clone, Copy)]
pub(super) struct Renaming<'r> {
    pub places: &'r Perm,
    /// The image of each transition, if a condition names any.
    pub transitions: &'r [TransitionId],
}

/// Negations are on atoms, and the operands of `All` and `Any` are flat, sorted and distinct.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Condition {
    /// An atom, and the truth value that it must have.
    Is(Atom, bool),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    pub const DEADLOCK: Self = Self::Is(Atom::Deadlock, true);

    pub fn constant(value: bool) -> Self {
        if value { Self::All(Vec::new()) } else { Self::Any(Vec::new()) }
    }

    pub fn covers(marking: Nested) -> Self {
        Self::Is(Atom::Covers(marking), true)
    }

    pub fn equals(marking: Nested) -> Self {
        Self::Is(Atom::Equals(marking), true)
    }

    pub fn enabled(transition: TransitionId) -> Self {
        Self::Is(Atom::Enabled(transition), true)
    }

    /// A condition that has just the symmetry of a number.
    pub fn on_value(sum: Linear) -> Self {
        Self::Is(Atom::AtMostZero(sum), true)
    }

    /// `sum <= 0`
    pub fn at_most_zero(sum: Linear) -> Self {
        let mut coefficients = sum.terms.values();
        match (coefficients.clone().all(|&c| c < 0), coefficients.all(|&c| c > 0)) {
            (true, _) if sum.constant <= 0 => Self::constant(true),
            (_, true) if sum.constant > 0 => Self::constant(false),
            _ => Self::Is(Atom::AtMostZero(sum), true),
        }
    }

    /// The conjunction of the parts, or with `all` false their disjunction.
    pub fn combine(all: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::All(inner) if all => flat.extend(inner),
                Self::Any(inner) if !all => flat.extend(inner),
                _ if part == Self::constant(!all) => return part,
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match <[Self; 1]>::try_from(flat) {
            Ok([only]) => only,
            Err(flat) if all => Self::All(flat),
            Err(flat) => Self::Any(flat),
        }
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Is(atom, value) => {
                // `not (s <= 0)` is `1 - s <= 0`, so both spellings have one normal form.
                let Atom::AtMostZero(sum) = atom else { return Self::Is(atom.clone(), !value) };
                let opposite = Linear::number(1).plus(-1, sum).filter(|_| *value);
                opposite.map_or_else(|| Self::Is(atom.clone(), !value), Self::at_most_zero)
            }
            Self::All(parts) => Self::combine(false, parts.iter().map(Self::negated)),
            Self::Any(parts) => Self::combine(true, parts.iter().map(Self::negated)),
        }
    }

    fn any_atom(&self, test: fn(&Atom) -> bool) -> bool {
        match self {
            Self::Is(atom, _) => test(atom),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.any_atom(test)),
        }
    }

    pub(super) fn names_transitions(&self) -> bool {
        self.any_atom(|atom| matches!(atom, Atom::Enabled(_)))
    }

    /// Whether it asks what can fire.
    pub(super) fn reads_enabling(&self) -> bool {
        self.any_atom(|atom| matches!(atom, Atom::Deadlock | Atom::Enabled(_)))
    }

    pub(super) fn renamed(&self, by: Renaming) -> Self {
        let each =
            |all, parts: &[Self]| Self::combine(all, parts.iter().map(|part| part.renamed(by)));
        let (atom, value) = match self {
            Self::All(parts) => return each(true, parts),
            Self::Any(parts) => return each(false, parts),
            Self::Is(atom, value) => (atom, *value),
        };
        let image = match atom {
            Atom::Deadlock | Atom::Function(_) => atom.clone(),
            Atom::Enabled(transition) => Atom::Enabled(by.transitions[transition.index()]),
            Atom::Covers(marking) => Atom::Covers(by.places.act(marking)),
            Atom::Equals(marking) => Atom::Equals(by.places.act(marking)),
            Atom::AtMostZero(Linear { constant, terms }) => {
                let terms =
                    terms.iter().map(|(own, &k)| (Counter(by.places.act_on_token(&own.0)), k));
                Atom::AtMostZero(Linear { constant: *constant, terms: terms.collect() })
            }
        };
        Self::Is(image, value)
    }

    pub fn size(&self) -> u64 {
        match self {
            Self::Is(Atom::AtMostZero(sum), _) => 1 + sum.terms.len() as u64,
            Self::Is(..) => 1,
            Self::All(parts) | Self::Any(parts) => 1 + parts.iter().map(Self::size).sum::<u64>(),
        }
    }

    /// Adds the condition's syntax tree to the system's graph. An automorphism of the result only
    /// reorders operands of sums, conjunctions and disjunctions, so it preserves the condition.
    pub fn draw(&self, graph: &mut Graph, rigidity: Rigidity) {
        let root = self.draw_part(graph, rigidity);
        graph.fix(root);
    }

    pub fn draw_part(&self, graph: &mut Graph, rigidity: Rigidity) -> Vertex {
        let (kind, number) = match self {
            Self::All(_) => (0, 0),
            Self::Any(_) => (1, 0),
            Self::Is(Atom::Deadlock, value) => (2 + u8::from(*value), 0),
            Self::Is(Atom::AtMostZero(sum), value) => (4 + u8::from(*value), sum.constant),
            Self::Is(Atom::Covers(_), value) => (6 + u8::from(*value), 0),
            Self::Is(Atom::Equals(_), value) => (8 + u8::from(*value), 0),
            Self::Is(Atom::Function(_), value) => (10 + u8::from(*value), 0),
            Self::Is(Atom::Enabled(_), value) => (12 + u8::from(*value), 0),
        };
        let vertex = graph.add(Colour::Formula(kind, number));
        let mut operands = Vec::new();
        match self {
            Self::All(parts) | Self::Any(parts) => {
                operands.extend(parts.iter().map(|part| (part.draw_part(graph, rigidity), 1)));
            }
            Self::Is(Atom::Function(own), _) if !own.is_symmetric => {
                (0..graph.places as Vertex).for_each(|place| graph.fix(place));
            }
            Self::Is(Atom::Deadlock | Atom::Function(_), _) => {}
            Self::Is(Atom::Enabled(own), _) => operands.push((graph.places as Vertex + own.0, 1)),
            Self::Is(Atom::AtMostZero(sum), _) => {
                for (counter, &coefficient) in &sum.terms {
                    let edges = graph.edges.len();
                    let place = counter.whole_place().map(|place| place.0);
                    let target =
                        place.unwrap_or_else(|| graph.add_token(Role::Condition, &counter.0, 1));
                    // Each counted token stands alone in the sum, so terms may trade places. But
                    // `p[x[a]]` and `p[x[b]]` count a token once or twice, as one `x` in it is turned.
                    if let Rigidity::Parts(net) = rigidity {
                        graph.fix_tokens(net, edges + 1);
                    }
                    operands.push((target, coefficient.into()));
                }
            }
            Self::Is(Atom::Covers(marking) | Atom::Equals(marking), _) => {
                let edges = graph.edges.len();
                operands.extend(
                    marking
                        .iter()
                        .map(|(token, k)| (graph.add_token(Role::Condition, token, k), 1)),
                );
                if let Rigidity::Parts(net) = rigidity {
                    graph.fix_tokens(net, edges);
                }
            }
        }
        graph.link_counted(vertex, operands);
        if rigidity != Rigidity::Whole {
            graph.fix(vertex);
        }
        vertex
    }
}
