//! Conditions on one marking, in a normal form that shows their symmetry.

use super::predicate::Predicate;
use crate::net::{Guard, Junction, Linear, Perm, TransitionId};
use crate::term::Nested;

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

impl Atom {
    pub fn renamed_places(&self, places: &Perm) -> Self {
        match self {
            Self::Deadlock | Self::Function(_) | Self::Enabled(_) => self.clone(),
            Self::Covers(marking) => Self::Covers(places.act(marking)),
            Self::Equals(marking) => Self::Equals(places.act(marking)),
            Self::AtMostZero(sum) => Self::AtMostZero(sum.renamed(&|place| places.image(place))),
        }
    }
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

impl Junction for Condition {
    fn of_operands(all: bool, operands: Vec<Self>) -> Self {
        if all { Self::All(operands) } else { Self::Any(operands) }
    }

    fn into_operands(self, all: bool) -> Result<Vec<Self>, Self> {
        match self {
            Self::All(operands) if all => Ok(operands),
            Self::Any(operands) if !all => Ok(operands),
            other => Err(other),
        }
    }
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
        Self::in_normal_form(all, parts)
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
        self.with_atoms(&|atom| match atom.renamed_places(by.places) {
            Atom::Enabled(transition) => Self::enabled(by.transitions[transition.index()]),
            image => Self::Is(image, true),
        })
    }

    /// The condition with each atom replaced.
    pub fn with_atoms(&self, image: &impl Fn(&Atom) -> Self) -> Self {
        let each = |part: &Self| part.with_atoms(image);
        match self {
            Self::All(parts) => Self::combine(true, parts.iter().map(each)),
            Self::Any(parts) => Self::combine(false, parts.iter().map(each)),
            Self::Is(atom, true) => image(atom),
            Self::Is(atom, false) => image(atom).negated(),
        }
    }

    /// The same condition as a guard, if it only compares counts.
    pub fn to_guard(&self) -> Option<Guard> {
        let each = |parts: &[Self]| parts.iter().map(Self::to_guard).collect::<Option<Vec<_>>>();
        match self {
            Self::Is(Atom::AtMostZero(sum), true) => Some(Guard::AtMostZero(sum.clone())),
            Self::Is(..) => None,
            Self::All(parts) => Some(Guard::all(each(parts)?)),
            Self::Any(parts) => Some(Guard::any(each(parts)?)),
        }
    }

    pub fn size(&self) -> u64 {
        match self {
            Self::Is(Atom::AtMostZero(sum), _) => 1 + sum.terms.len() as u64,
            Self::Is(..) => 1,
            Self::All(parts) | Self::Any(parts) => 1 + parts.iter().map(Self::size).sum::<u64>(),
        }
    }
}
