//! A group split into cosets and factors, with a method for each factor.

use std::sync::Arc;

use super::{Canon, Guarantee, Strategy};
use crate::base::{Error, Result};
use crate::net::{Flat, Marking};
use crate::symmetry::{Cosets, Group, Subgroup};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Sort,
    List,
    Graph,
}

pub(crate) struct Factored {
    pub canon: Canon,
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
            let reason = format!("the group permutes object places in {ways} ways, and it tries at most {most_cosets}");
            not_applicable(canon, reason)
        })?;
        let with_method = |factor| match method(&factor) {
            Ok(method) => Ok((factor, method)),
            Err(reason) => Err(not_applicable(canon, reason)),
        };
        let factors =
            cosets.system.factors()?.into_iter().map(with_method).collect::<Result<_>>()?;
        Ok(Self { canon, group: group.clone(), cosets, factors })
    }

    /// The least result over all cosets, when `arrange` rearranges the values under each factor.
    pub(super) fn best(
        &self,
        marking: &Flat,
        arrange: fn(&Subgroup, &mut [u32]) -> Result<()>,
    ) -> Result<Flat> {
        if self.group.generators().is_empty() {
            return Ok(marking.clone());
        }
        self.cosets.least(&self.group, marking, |values| {
            self.factors.iter().try_for_each(|(factor, _)| arrange(factor, values))
        })
    }
}

impl Strategy for Factored {
    fn name(&self) -> &str {
        self.canon.name()
    }

    fn guarantee(&self) -> Guarantee {
        let least = |(factor, method): &(Subgroup, Method)| {
            *method != Method::Sort || factor.least_sort().is_some()
        };
        if self.factors.iter().all(least) { Guarantee::Least } else { Guarantee::Exact }
    }

    fn canonize(&self, marking: &Marking) -> Result<Marking> {
        let arrange = match self.canon {
            Canon::Sort => Subgroup::sorted_values,
            Canon::Enumerate => Subgroup::least_values_listed,
            _ => Subgroup::least_values,
        };
        Ok(self.best(&Flat::of(marking), arrange)?.marking())
    }
}
