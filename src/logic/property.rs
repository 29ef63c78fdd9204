//! Questions about a system.

use super::condition::{Atom, Condition};
use super::formula::Formula;
use super::predicate::Predicate;
use crate::net::{Label, Linear, NetId};

#[derive(Clone, Debug)]
pub(crate) enum Question {
    Invariant(Condition),
    Reach(Condition),
    Bound(Linear),
    Live,
    QuasiLive,
    Ctl(Formula),
    Ltl(Formula, Option<Fairness>),
    Each(Box<Each>),
}

/// An invariant or an LTL formula about every token of a net, from the marking in which that first exists.
#[derive(Clone, Debug)]
pub(crate) struct Each {
    pub variable: Label,
    pub net: NetId,
    /// Its conditions know the token by [`Eos::marker`](crate::Eos).
    pub question: Question,
}

impl Question {
    /// What it asks of each token, or else itself.
    pub fn without_each(&self) -> &Self {
        if let Self::Each(each) = self { &each.question } else { self }
    }

    /// Whether it speaks of things that the group may permute, and so needs a search of its own.
    pub fn has_fairness_constraints(&self) -> bool {
        match self {
            Self::Live | Self::QuasiLive | Self::Ltl(_, Some(_)) => true,
            Self::Ltl(formula, None) => !formula.negated().without_recurrences().1.is_empty(),
            Self::Each(each) => each.question.has_fairness_constraints(),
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
    /// What it follows, if it is a property of each token.
    pub(crate) fn each(&self) -> Option<&Each> {
        if let Question::Each(each) = &self.question { Some(each) } else { None }
    }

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

    /// The function is true of every reachable marking.
    pub fn invariant_by(predicate: Predicate) -> Self {
        Self::of("invariant", Question::Invariant(Condition::Is(Atom::Function(predicate), true)))
    }

    /// The function is true of some reachable marking.
    pub fn reach_by(predicate: Predicate) -> Self {
        Self::of("reach", Question::Reach(Condition::Is(Atom::Function(predicate), true)))
    }

    /// The same property over the fair runs only. That changes nothing but an LTL formula.
    pub fn fair(mut self, fairness: Fairness) -> Self {
        let question = match &mut self.question {
            Question::Each(each) => &mut each.question,
            question => question,
        };
        if let Question::Ltl(_, assumed) = question {
            *assumed = Some(fairness);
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
