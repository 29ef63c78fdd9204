//! Conditions on one marking, in a normal form that shows their symmetry.

use std::collections::BTreeMap;

use crate::net::{Entry, Flat, Inner, PlaceId};
use crate::symmetry::{Colour, Graph, Rigidity, Role, Vertex};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Counter {
    /// The net-tokens on a system place whose marking covers a bag.
    Tokens(PlaceId, Inner),
    /// The tokens on an object place, over all net-tokens.
    Inside(PlaceId),
}

impl Counter {
    fn value(&self, marking: &Flat) -> i128 {
        let weighted = |entry: &Entry, each: u32| i128::from(entry.count) * i128::from(each);
        match self {
            Self::Tokens(place, least) => {
                marking.on(*place).iter().map(|e| weighted(e, e.holds(least).into())).sum()
            }
            Self::Inside(place) => {
                marking.0.iter().map(|entry| weighted(entry, entry.tokens_on(*place))).sum()
            }
        }
    }
}

/// A constant plus multiples of counters. Coefficients stay within 32 bits, so that no value
/// overflows.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Linear {
    constant: i64,
    terms: BTreeMap<Counter, i32>,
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
    Covers(Flat),
    Equals(Flat),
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

    pub fn covers(marking: Flat) -> Self {
        Self::Is(Atom::Covers(marking), true)
    }

    pub fn equals(marking: Flat) -> Self {
        Self::Is(Atom::Equals(marking), true)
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

    pub fn holds(&self, marking: &Flat, dead: bool) -> bool {
        match self {
            Self::Is(Atom::Deadlock, value) => dead == *value,
            Self::Is(Atom::AtMostZero(sum), value) => {
                let terms =
                    sum.terms.iter().map(|(counter, &c)| i128::from(c) * counter.value(marking));
                (terms.sum::<i128>() + i128::from(sum.constant) <= 0) == *value
            }
            Self::Is(Atom::Covers(least), value) => least.is_covered_by(marking) == *value,
            Self::Is(Atom::Equals(other), value) => (marking == other) == *value,
            Self::All(parts) => parts.iter().all(|part| part.holds(marking, dead)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(marking, dead)),
        }
    }

    pub fn size(&self) -> u64 {
        match self {
            Self::Is(Atom::AtMostZero(sum), _) => 1 + sum.terms.len() as u64,
            Self::Is(..) => 1,
            Self::All(parts) | Self::Any(parts) => 1 + parts.iter().map(Self::size).sum::<u64>(),
        }
    }

    pub fn reads_deadlock(&self) -> bool {
        match self {
            Self::Is(atom, _) => *atom == Atom::Deadlock,
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::reads_deadlock),
        }
    }

    /// Adds the condition's syntax tree to the system's graph. An automorphism of the result only
    /// reorders operands of sums, conjunctions and disjunctions, so it preserves the condition.
    pub fn draw(&self, graph: &mut Graph, rigidity: Rigidity) {
        let root = self.draw_part(graph, rigidity);
        graph.fix(root);
    }

    fn draw_part(&self, graph: &mut Graph, rigidity: Rigidity) -> Vertex {
        let (kind, number) = match self {
            Self::All(_) => (0, 0),
            Self::Any(_) => (1, 0),
            Self::Is(Atom::Deadlock, value) => (2 + u8::from(*value), 0),
            Self::Is(Atom::AtMostZero(sum), value) => (4 + u8::from(*value), sum.constant),
            Self::Is(Atom::Covers(_), value) => (6 + u8::from(*value), 0),
            Self::Is(Atom::Equals(_), value) => (8 + u8::from(*value), 0),
        };
        let vertex = graph.add(Colour::Formula(kind, number));
        let mut operands = Vec::new();
        match self {
            Self::All(parts) | Self::Any(parts) => {
                operands.extend(parts.iter().map(|part| (part.draw_part(graph, rigidity), 1)));
            }
            Self::Is(Atom::Deadlock, _) => {}
            Self::Is(Atom::AtMostZero(sum), _) => {
                operands.extend(sum.terms.iter().map(|(counter, &coefficient)| {
                    let target = match counter {
                        Counter::Tokens(place, inner) if !inner.is_empty() => graph.add_token(
                            Role::Condition,
                            &Entry { place: *place, inner: inner.clone(), count: 1 },
                        ),
                        Counter::Tokens(place, _) | Counter::Inside(place) => place.0,
                    };
                    (target, coefficient.into())
                }));
            }
            Self::Is(Atom::Covers(marking) | Atom::Equals(marking), _) => {
                operands.extend(
                    marking.0.iter().map(|entry| (graph.add_token(Role::Condition, entry), 1)),
                );
                if rigidity == Rigidity::Parts {
                    operands.iter().for_each(|&(token, _)| graph.fix(token));
                }
            }
        }
        graph.link_counted(vertex, operands);
        if rigidity == Rigidity::Parts {
            graph.fix(vertex);
        }
        vertex
    }
}
