//! Guards: conditions that a transition puts on its host.

use super::{Counter, Junction, Linear, PlaceId};
use crate::base::Stop;
use crate::term::Nested;

/// A condition on counts, with no negation. Its operands are flat, sorted and distinct, so a
/// permutation of places keeps it if it maps it to an equal one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Guard {
    AtMostZero(Linear),
    All(Vec<Guard>),
    Any(Vec<Guard>),
}

pub(super) static ALWAYS: Guard = Guard::All(Vec::new());

impl Default for Guard {
    fn default() -> Self {
        ALWAYS.clone()
    }
}

impl Junction for Guard {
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

impl Guard {
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::in_normal_form(true, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::in_normal_form(false, parts)
    }

    /// Whether it is the guard of a transition that has none.
    pub fn is_trivial(&self) -> bool {
        *self == ALWAYS
    }

    pub fn holds(&self, host: &Nested) -> Result<bool, Stop> {
        self.holds_by(&mut |counter| counter.value(host))
    }

    /// Whether it holds, given the value of each counter.
    pub fn holds_by(&self, count: &mut impl FnMut(&Counter) -> u128) -> Result<bool, Stop> {
        let (parts, decisive) = match self {
            Self::AtMostZero(sum) => return Ok(sum.value_by(count).ok_or(Stop::Overflow)? <= 0),
            Self::All(parts) => (parts, false),
            Self::Any(parts) => (parts, true),
        };
        for part in parts {
            if part.holds_by(count)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }

    /// Each counter with its coefficient. More tokens can make the guard fail only where that is
    /// positive, and make it hold only where it is negative.
    pub fn terms(&self) -> Vec<(&Counter, i32)> {
        match self {
            Self::AtMostZero(sum) => sum.terms.iter().map(|(counter, &k)| (counter, k)).collect(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::terms).collect(),
        }
    }

    /// The places that it names, at every level.
    pub fn places(&self) -> Vec<PlaceId> {
        self.terms().into_iter().flat_map(|(counter, _)| counter.places()).collect()
    }

    /// The image under a one-to-one map of places.
    pub fn renamed(&self, image: &impl Fn(PlaceId) -> PlaceId) -> Self {
        match self {
            Self::AtMostZero(sum) => Self::AtMostZero(sum.renamed(image)),
            Self::All(parts) => Self::all(parts.iter().map(|part| part.renamed(image))),
            Self::Any(parts) => Self::any(parts.iter().map(|part| part.renamed(image))),
        }
    }
}
