//! A group split into cosets and factors, with a method for each factor.

use std::sync::Arc;

use super::{KeysOnly, Refiner, UserMethod, UserRunner};
use crate::base::{Error, Result};
use crate::symmetry::{Cosets, Group, PlaceKeys, Subgroup};
use crate::term::Nested;

/// The most ways to permute object places that `enumerate` and the user's methods accept.
pub(crate) const MOST_COSETS: usize = 50_000;

/// How the keys are canonized under one factor.
pub(crate) enum Method {
    /// Sort the blocks of a wreath product by their keys, inner blocks first. A *block* is the list of
    /// the places of one interchangeable part, such as a client. A small group inside each block is listed.
    Sort,
    /// Try every element.
    List,
    /// Search by individualisation and refinement.
    Refine,
    /// Ask a user's strategy.
    User(UserMethod),
}

impl Method {
    pub fn cheapest(factor: &Subgroup) -> Self {
        match (&factor.wreath, Self::list_or_refine(factor)) {
            (Some(wreath), _) if wreath.listed.is_empty() => Self::Sort,
            (Some(_), Self::Refine) => Self::Sort,
            (_, general) => general,
        }
    }

    /// The cheaper of the two methods that serve any factor.
    ///
    /// A listed element takes a fraction of a nanosecond for each successor, while the table stays
    /// in the processor's cache. Refining takes a microsecond or two. But it tries the rotations of
    /// a ring one by one, so a group that is small beside its places is listed too.
    pub fn list_or_refine(factor: &Subgroup) -> Self {
        const FEW_ELEMENTS: usize = 4096;
        const CACHED_TABLE: u64 = 1 << 22;
        let is_small = factor.order <= FEW_ELEMENTS.max(16 * factor.places.len()).into();
        match factor.table_size() {
            Some(..=CACHED_TABLE) if is_small => Self::List,
            _ => Self::Refine,
        }
    }
}

/// A direct factor of the automorphisms that move only system places.
pub(crate) struct Factor {
    pub group: Subgroup,
    pub method: Method,
}

impl Factor {
    /// Runs the method once, for a single marking. A search keeps working memory, in `packed/`.
    pub fn canonize(&self, keys: &mut PlaceKeys) -> Result<()> {
        let group = &self.group;
        match &self.method {
            Method::Sort => group.sort_keys(keys),
            Method::List => group.least_keys_by_listing(keys),
            Method::Refine => Refiner::new(group, group.points()?).canonize(keys, &mut KeysOnly),
            Method::User(method) => {
                UserRunner::new(method, &group.places).canonize(keys, &mut KeysOnly)
            }
        }
    }
}

/// Each automorphism is the representative of a coset, followed by an element of each factor.
pub(crate) struct Factored {
    pub group: Arc<Group>,
    pub cosets: Cosets,
    pub factors: Vec<Factor>,
}

impl Factored {
    /// Splits the group for the strategy of this name. The strategy does not apply if the group has
    /// more than `most_cosets` cosets, or if `method` gives [`Error::Unsupported`] for a factor.
    pub fn new(
        strategy: &str,
        group: &Arc<Group>,
        most_cosets: usize,
        method: impl Fn(&Subgroup) -> Result<Method>,
    ) -> Result<Self> {
        let not_applicable = |reason| Error::NotApplicable { strategy: strategy.into(), reason };
        let cosets = Cosets::new(group, most_cosets)?.map_err(|ways| {
            not_applicable(format!(
                "the group permutes object places in {ways} ways, and this strategy handles at most {most_cosets}"
            ))
        })?;
        let with_method = |factor| match method(&factor) {
            Ok(method) => Ok(Factor { group: factor, method }),
            Err(Error::Unsupported(reason) | Error::NotApplicable { reason, .. }) => {
                Err(not_applicable(reason))
            }
            Err(error) => Err(error),
        };
        let factors =
            cosets.system.factors()?.into_iter().map(with_method).collect::<Result<_>>()?;
        Ok(Self { group: group.clone(), cosets, factors })
    }

    /// Splits the group, unless it has so many cosets that nauty on the whole marking is faster. A
    /// coset costs a hundred nanoseconds for each new net-token, and a call of nauty a hundred
    /// microseconds or more.
    pub fn if_faster_than_nauty(
        group: &Arc<Group>,
        method: impl Fn(&Subgroup) -> Method,
    ) -> Result<Option<Self>> {
        const BREAK_EVEN_COSETS: usize = 720;
        match Self::new("graph", group, BREAK_EVEN_COSETS, |factor| Ok(method(factor))) {
            Err(Error::NotApplicable { .. }) => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// Whether it is faster to try the cosets than to refine under the whole group. That takes a microsecond
    /// or two, but much longer if there are large factors that could be sorted.
    pub fn is_faster_than_refining(&self) -> bool {
        const FEW_COSETS: usize = 48;
        const MANY_PLACES: usize = 64;
        self.cosets.representatives.len() <= FEW_COSETS
            || self.cosets.system.places.len() > MANY_PLACES
    }

    /// Applies each coset to a marking and then `canonize` for each factor, and returns the least
    /// of the results.
    pub fn least_over_cosets(
        &self,
        marking: &Nested,
        canonize: impl Fn(&Factor, &mut PlaceKeys) -> Result<()>,
    ) -> Result<Nested> {
        if self.group.generators().is_empty() {
            return Ok(marking.clone());
        }
        self.cosets.least(&self.group, marking, |keys| {
            self.factors.iter().try_for_each(|factor| canonize(factor, keys))
        })
    }
}
