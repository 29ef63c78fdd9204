//! Conditions on one marking, in a normal form that shows their symmetry.

use std::collections::BTreeMap;

use super::predicate::Predicate;
use crate::net::{Perm, PlaceId, TransitionId};
use crate::term::{Elem, Nested};

/// The tokens that lie on the place of this one, at whatever level, and whose markings cover its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Counter(pub Elem);

impl Counter {
    /// The place, if all its tokens count.
    pub fn whole_place(&self) -> Option<PlaceId> {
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
            if new != 0 {
                self.terms.insert(counter.clone(), new);
            }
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
pub(crate) struct Renaming<'r> {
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
        // Counts are never negative, so the signs alone may decide it.
        if sum.constant <= 0 && sum.terms.values().all(|&coefficient| coefficient < 0) {
            Self::constant(true)
        } else if sum.constant > 0 && sum.terms.values().all(|&coefficient| coefficient > 0) {
            Self::constant(false)
        } else {
            Self::Is(Atom::AtMostZero(sum), true)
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
                if let (Atom::AtMostZero(sum), true) = (atom, value)
                    && let Some(opposite) = Linear::number(1).plus(-1, sum)
                {
                    return Self::at_most_zero(opposite);
                }
                Self::Is(atom.clone(), !value)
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

    pub fn names_transitions(&self) -> bool {
        self.any_atom(|atom| matches!(atom, Atom::Enabled(_)))
    }

    /// Whether it asks what can fire.
    pub fn reads_enabling(&self) -> bool {
        self.any_atom(|atom| matches!(atom, Atom::Deadlock | Atom::Enabled(_)))
    }

    pub fn renamed(&self, by: Renaming) -> Self {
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
                let terms = terms
                    .iter()
                    .map(|(Counter(token), &k)| (Counter(by.places.act_on_token(token)), k));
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
}
