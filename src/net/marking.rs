//! Nested markings, their projections and their orders.

use super::PlaceId;
use crate::base::Stop;
use crate::term::Bag;

/// A net-token on a system place. A black token is one whose marking is empty.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NetToken {
    /// The system place that it lies on.
    pub place: PlaceId,
    /// Its own marking.
    pub marking: Bag<PlaceId>,
}

/// A marking of an EOS: a bag of net-tokens. [`Bag::is_within`] is the paper's order ⊑, and `Ord` is
/// the order in which a representative is least.
pub type Marking = Bag<NetToken>;

impl Bag<NetToken> {
    /// Π¹: the system places, without the net-tokens' markings.
    pub fn pi1(&self) -> Result<Bag<PlaceId>, Stop> {
        self.map(|token| token.place)
    }

    /// Π²: the sum of the net-tokens' markings. Object nets are disjoint, so one bag holds the
    /// projections for all types.
    pub fn pi2(&self) -> Result<Bag<PlaceId>, Stop> {
        Bag::sum(self.iter().map(|(token, count)| (&token.marking, count)))
    }

    /// The paper's order ≼: each net-token here has one of its own in `other`, on the same place,
    /// with at least its marking.
    pub fn is_covered_by(&self, other: &Marking) -> bool {
        super::Flat::of(self).is_covered_by(&super::Flat::of(other))
    }
}
