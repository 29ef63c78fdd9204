//! The answer to a property.

use std::sync::atomic::Ordering::Relaxed;

use num_bigint::BigUint;

use crate::base::{Error, Result};
use crate::net::{Marking, Perm};
use crate::search::{Counts, Engine, Space, Trace};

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
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Unknown => "unknown",
        }
    }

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
    /// For a property of each token: the token that the trace is about, in each of its markings in which that
    /// exists. One that lies inside other tokens comes with those, and with nothing else of theirs.
    pub followed: Vec<Option<Marking>>,
    /// Set if the trace to a deadlock was found greedily, because the space is too wide to search for a
    /// shortest one.
    pub may_not_be_shortest: bool,
    /// For a bound, the greatest value. The verdict is then [`Verdict::Holds`].
    pub value: Option<i128>,
    /// For liveness and quasi-liveness, the transitions that fail.
    pub transitions: Vec<String>,
    /// For a bound that a limit has left unknown, the greatest value among the markings that were seen.
    pub at_least: Option<i128>,
    /// For quasi-liveness that a limit has left unknown, the transitions that were not seen to fire.
    pub undecided: Vec<String>,
    /// Whether stubborn sets left out some firings, so that the figures are of a smaller space.
    pub is_reduced: bool,
    /// For a formula with symmetric parts: how many parts stood for the others, and how many it has.
    pub parts: Option<(usize, usize)>,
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
    /// Set while the trace is being made.
    pub(super) awaits_trace: bool,
}

impl Outcome {
    /// The outcome of a property that has had no search.
    pub(super) fn not_begun() -> Self {
        Self::blank(Verdict::Unknown, Counts::default())
    }

    fn blank(verdict: Verdict, counts: Counts) -> Self {
        Self {
            verdict,
            trace: None,
            followed: Vec::new(),
            may_not_be_shortest: false,
            value: None,
            transitions: Vec::new(),
            at_least: None,
            undecided: Vec::new(),
            counts,
            complete: false,
            is_reduced: false,
            parts: None,
            group_order: 1u32.into(),
            generators: Vec::new(),
            token_wise: Vec::new(),
            broken_by: Vec::new(),
            notes: Vec::new(),
            awaits_trace: false,
        }
    }

    pub(super) fn of(space: &Space, verdict: Verdict) -> Self {
        Self::so_far(space.engine, verdict).with_figures_of(space)
    }

    /// An outcome from a search that is still running.
    pub(super) fn so_far(engine: &Engine, verdict: Verdict) -> Self {
        let (eos, group, progress) = (engine.eos(), engine.group(), &engine.options.progress);
        let with_order = |net| Some((eos.show_net(net), group.tokens.group(net)?.order.clone()));
        let counts = Counts {
            states: progress.states.load(Relaxed),
            edges: progress.edges.load(Relaxed),
            depth: progress.depth.load(Relaxed),
            deadlocks: progress.deadlocks.load(Relaxed),
            ..Counts::default()
        };
        Self {
            group_order: group.order().clone(),
            generators: group.generators().to_vec(),
            token_wise: eos.nets().filter_map(with_order).collect(),
            notes: engine.notes().to_vec(),
            ..Self::blank(verdict, counts)
        }
    }

    /// The same answer, with the figures of a search that has ended.
    pub(super) fn with_figures_of(self, space: &Space) -> Self {
        Self {
            counts: space.counts().clone(),
            complete: space.counts().stopped.is_none() && !space.has_ended_early,
            is_reduced: space.is_reduced(),
            ..self
        }
    }

    /// Puts some notes before those that it has.
    pub(super) fn with_first_notes(mut self, notes: Vec<String>) -> Self {
        self.notes.splice(..0, notes);
        self
    }

    /// What to report if the program is ended while the trace is being made.
    pub(super) fn before_its_trace(mut self) -> Self {
        self.notes.push("the verdict stands, but there is no trace: the check ended first".into());
        self.awaits_trace = true;
        self
    }

    /// The outcome of a verdict that needs the whole space.
    pub(super) fn if_complete(space: &Space, verdict: Verdict) -> Self {
        Self::of(space, if space.counts().stopped.is_none() { verdict } else { Verdict::Unknown })
    }

    /// Adds a trace, or a note if a limit keeps it from being made.
    pub(super) fn with_trace(mut self, make: impl FnOnce() -> Result<Trace>) -> Result<Self> {
        match make() {
            Err(cause @ (Error::Stopped(_) | Error::Unsupported(_))) => {
                self.notes.push(format!("the verdict stands, but there is no trace: {cause}"));
            }
            trace => self.trace = Some(trace?),
        }
        Ok(self)
    }
}

/// The outcome of a search that had one question.
pub(super) fn only(mut outcomes: Vec<Outcome>) -> Result<Outcome> {
    outcomes.pop().ok_or_else(|| Error::Unsound("a search gave no outcome".into()))
}
