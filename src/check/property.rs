//! Properties, and the answers to them.

use num_bigint::BigUint;

use super::{Condition, Formula};
use crate::net::Perm;
use crate::search::{Counts, Space, Trace};

#[derive(Clone, Debug)]
pub(crate) enum Question {
    Invariant(Condition),
    Reach(Condition),
    Ctl(Formula),
    Ltl(Formula),
}

/// A question about one system.
#[derive(Clone, Debug)]
pub struct Property {
    pub(crate) question: Question,
    /// Where its text may not mean what its writer thinks.
    pub(crate) notes: Vec<String>,
}

impl Property {
    /// No reachable marking is dead.
    pub fn deadlock_free() -> Self {
        Self::of(Question::Invariant(Condition::DEADLOCK.negated()))
    }

    pub(crate) fn of(question: Question) -> Self {
        Self { question, notes: Vec::new() }
    }
}

/// The answer to a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds.
    Holds,
    /// It fails.
    Fails,
    /// A limit came first. [`Counts::stopped`] says which.
    Unknown,
}

impl Verdict {
    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Holds => Self::Fails,
            Self::Fails => Self::Holds,
            Self::Unknown => Self::Unknown,
        }
    }
}

/// A verdict with its evidence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer.
    pub verdict: Verdict,
    /// A witness or a counterexample, where one run can be that. If it could not be made within the
    /// limits, a note says so.
    pub trace: Option<Trace>,
    /// The figures of the search, as far as it went.
    pub counts: Counts,
    /// Whether the search built the whole space, and did not end at an answer or a limit.
    pub complete: bool,
    /// The order of the subgroup that preserves the property's conditions.
    pub group_order: BigUint,
    /// Generators of that subgroup.
    pub generators: Vec<Perm>,
    /// Under [`Symmetry::Partial`](crate::Symmetry::Partial), the transitions that break its symmetry.
    pub broken_by: Vec<String>,
    /// The object nets whose tokens were still permuted on their own, with those groups' orders.
    pub token_wise: Vec<(String, BigUint)>,
    /// Warnings about the text of the property, and [`Engine::notes`](crate::Engine::notes).
    pub notes: Vec<String>,
}

impl Outcome {
    pub(super) fn of(space: &Space, verdict: Verdict, trace: Option<Trace>) -> Self {
        let (eos, group) = (space.engine.eos(), space.engine.group());
        let own = |net| Some((eos.show_net(net), group.tokens.group(net)?.order.clone()));
        Self {
            verdict,
            trace,
            counts: space.counts().clone(),
            complete: space.counts().stopped.is_none() && space.found.is_none(),
            group_order: group.order().clone(),
            generators: group.generators().to_vec(),
            token_wise: eos.nets().filter_map(own).collect(),
            broken_by: Vec::new(),
            notes: space.engine.notes().to_vec(),
        }
    }
}
