//! A group split into cosets and factors, with a method for each factor.

use std::sync::Arc;

use super::{Canon, Guarantee};
use crate::base::{Error, Result};
use crate::symmetry::{Cosets, Group, Subgroup, Values};
use crate::term::Nested;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Sort,
    List,
    Refine,
}

pub(crate) struct Factored {
    pub group: Arc<Group>,
    pub cosets: Cosets,
    pub factors: Vec<(Subgroup, Method)>,
}

pub(super) fn not_applicable(canon: Canon, reason: String) -> Error {
    Error::NotApplicable { strategy: canon.name().into(), reason }
}

impl Factored {
    /// Splits the group, unless it acts on object places in more than `most_cosets` ways.
    pub(super) fn new(
        canon: Canon,
        group: &Arc<Group>,
        most_cosets: usize,
        method: impl Fn(&Subgroup) -> Result<Method, String>,
    ) -> Result<Self> {
        let cosets = Cosets::new(group, most_cosets)?.map_err(|ways| {
            let reason = format!("the group permutes object places in {ways} ways, and this strategy handles at most {most_cosets}");
            not_applicable(canon, reason)
        })?;
        let with_method = |factor| match method(&factor) {
            Ok(method) => Ok((factor, method)),
            Err(reason) => Err(not_applicable(canon, reason)),
        };
        let factors =
            cosets.system.factors()?.into_iter().map(with_method).collect::<Result<_>>()?;
        Ok(Self { group: group.clone(), cosets, factors })
    }

    /// The least result over all cosets, when `arrange` rearranges the values under each factor.
    /// It also gets the position of the factor.
    pub(super) fn best(
        &self,
        marking: &Nested,
        arrange: impl Fn(usize, &Subgroup, &mut Values) -> Result<()>,
    ) -> Result<Nested> {
        if self.group.generators().is_empty() {
            return Ok(marking.clone());
        }
        self.cosets.least(&self.group, marking, |values| {
            self.factors.iter().enumerate().try_for_each(|(at, own)| arrange(at, &own.0, values))
        })
    }

    /// What the factors' own methods promise.
    pub(super) fn guarantee(&self) -> Guarantee {
        let least = |(factor, method): &(Subgroup, Method)| match method {
            Method::Sort => factor.least_sort().is_some(),
            Method::List => true,
            Method::Refine => false,
        };
        if self.factors.iter().all(least) { Guarantee::Least } else { Guarantee::Exact }
    }
}
