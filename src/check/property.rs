//! Questions about a system.

use super::{Condition, Formula, Linear};
use crate::symmetry::{Graph, Rigidity};

#[derive(Clone, Debug)]
pub(crate) enum Question {
    Invariant(Condition),
    Reach(Condition),
    Bound(Linear),
    Live,
    QuasiLive,
    Ctl(Formula),
    Ltl(Formula, Option<Fairness>),
}

impl Question {
    /// Leaves a graph the automorphisms that keep each of the question's conditions.
    pub(super) fn draw(&self, graph: &mut Graph, rigidity: Rigidity) {
        match self {
            Self::Invariant(condition) | Self::Reach(condition) => condition.draw(graph, rigidity),
            Self::Bound(sum) => Condition::on_value(sum.clone()).draw(graph, rigidity),
            Self::Live | Self::QuasiLive => {}
            Self::Ctl(formula) | Self::Ltl(formula, _) => {
                formula.conditions().into_iter().for_each(|own| own.draw(graph, rigidity));
            }
        }
    }

    /// Whether it speaks of things that the group may permute, and so needs a search of its own.
    pub(super) fn has_duties(&self) -> bool {
        match self {
            Self::Live | Self::QuasiLive | Self::Ltl(_, Some(_)) => true,
            Self::Ltl(formula, None) => !formula.negated().without_recurrences().1.is_empty(),
            _ => false,
        }
    }
}

/// The runs that count for an LTL formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Fairness {
    /// A transition that is enabled from some point on fires infinitely often
    Weak,
    /// A transition that is enabled infinitely often fires infinitely often
    Strong,
}

/// A question about one system.
#[derive(Clone, Debug)]
pub struct Property {
    pub(crate) question: Question,
    pub(crate) name: String,
    /// Where its text may not mean what its writer thinks.
    pub(crate) notes: Vec<String>,
}

impl Property {
    /// No reachable marking is dead.
    pub fn deadlock_free() -> Self {
        Self::of("deadlock_free", Question::Invariant(Condition::DEADLOCK.negated()))
    }

    /// Every transition of every net can always fire again.
    pub fn live() -> Self {
        Self::of("live", Question::Live)
    }

    /// Every transition of every net can fire at least once.
    pub fn quasi_live() -> Self {
        Self::of("quasi_live", Question::QuasiLive)
    }

    /// The same property over the fair runs only. That changes nothing but an LTL formula.
    pub fn fair(mut self, fairness: Fairness) -> Self {
        if let Question::Ltl(_, own) = &mut self.question {
            *own = Some(fairness);
        }
        self
    }

    /// Its name in a spec or a formula file, or else its text.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn of(name: impl Into<String>, question: Question) -> Self {
        Self { question, name: name.into(), notes: Vec::new() }
    }
}
