//! A rule file applied to one system, by the plain interpreter.

use std::borrow::Cow;
use std::ops::ControlFlow::Continue;
use std::sync::{Arc, OnceLock};

use super::candidates::Candidates;
use super::encode::Encoding;
use super::enumerate::return_if_break;
use super::interpreter::{Interpreter, Orders, Pruning, Within};
use crate::base::{Budget, Result};
use crate::net::{Eos, EventId, Marking, Perm};
use crate::rewrite::analyse::Local;
use crate::rewrite::rules::Rules;
use crate::rewrite::syntax::{Rule, Statement};
use crate::term::{Bindings, Constructor, Flow, Nested, Term};

/// One way to fire: an event with its mode (λ, ρ), and the marking μ − λ + ρ that follows.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Mode {
    /// The event, unless the rule that fired binds no variable of sort `Event`.
    pub event: Option<EventId>,
    /// The label of the rule that fired.
    pub rule: &'static str,
    /// The net-tokens taken.
    pub lambda: Marking,
    /// The net-tokens made.
    pub rho: Marking,
    /// The next marking.
    pub successor: Marking,
}

impl Eos {
    /// The event of a mode, or the label of its rule if it has none.
    pub fn show_firing(&self, mode: &Mode) -> String {
        mode.event.map_or_else(|| mode.rule.into(), |event| self.show_event(event))
    }

    /// As [`Eos::show_firing`].
    pub(crate) fn show_rewriting(&self, rewriting: &Rewriting) -> String {
        rewriting.event.map_or_else(|| rewriting.rule.into(), |event| self.show_event(event))
    }
}

/// One application of a rule.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rewriting {
    pub event: Option<EventId>,
    pub rule: &'static str,
    pub lambda: Nested,
    pub successor: Nested,
}

impl Rewriting {
    pub fn rho(&self, from: &Nested) -> Nested {
        self.successor.minus(&from.minus(&self.lambda))
    }

    pub fn mode(&self, from: &Nested) -> Mode {
        let [lambda, rho, successor] =
            [&self.lambda, &self.rho(from), &self.successor].map(Marking::of_term);
        Mode { event: self.event, rule: self.rule, lambda, rho, successor }
    }
}

/// How a run of the interpreter over a marking's modes ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coverage {
    All,
    /// Some modes were left out, because a count in them would overflow.
    Overflow,
    BrokenOff,
}

impl Coverage {
    /// Runs `solve`, and tells how that ended.
    fn of(interpreter: &Interpreter, solve: impl FnOnce(&Interpreter) -> Flow) -> Result<Self> {
        if solve(interpreter)?.is_break() {
            return Ok(Self::BrokenOff);
        }
        Ok(if interpreter.overflowed.get() { Self::Overflow } else { Self::All })
    }
}

/// A rule file with the system that it runs on.
pub(crate) struct Program {
    pub rules: Rules,
    pub encoding: Encoding,
    /// The value of `Os`.
    pub system: Term,
    /// The events of each rank, from the highest down. It is empty if no event outranks another.
    ranks: Vec<Term>,
    /// Once a marking has been expanded. It holds `None` if every event is to be tried.
    candidates: OnceLock<Option<Candidates>>,
    pub orders: Orders,
    pub budget: Budget,
}

impl Program {
    pub fn new(eos: &Arc<Eos>, rules: Rules, budget: &Budget) -> Self {
        let encoding = Encoding::new(eos);
        let (system, orders, budget) =
            (encoding.system(eos.events()), Orders::First, budget.clone());
        let ranked = if eos.has_priorities() { eos.events().collect() } else { Vec::new() };
        let ranks = encoding.sets_by_rank(ranked);
        Self { rules, encoding, system, ranks, candidates: OnceLock::new(), orders, budget }
    }

    pub fn eos(&self) -> &Eos {
        &self.encoding.eos
    }

    pub(crate) fn interpreter<'a>(&'a self, pruning: Pruning<'a>) -> Interpreter<'a> {
        let mut interpreter = Interpreter::new(&self.rules, &self.budget);
        interpreter.encoding = Some(&self.encoding);
        (interpreter.pruning, interpreter.orders) = (pruning, self.orders);
        interpreter
    }

    /// Runs `solve`, and tells how that ended.
    pub(crate) fn cover(
        &self,
        pruning: Pruning,
        solve: impl FnOnce(&Interpreter) -> Flow,
    ) -> Result<Coverage> {
        Coverage::of(&self.interpreter(pruning), solve)
    }

    /// Runs every rule on `marking`, and sends each application of the highest rank that has one to
    /// `sink`. Of those that `symmetries` map to one another, some may be left out.
    pub fn each_rewriting(
        &self,
        marking: &Nested,
        symmetries: &[Perm],
        sink: &mut dyn FnMut(Rewriting) -> Flow,
    ) -> Result<Coverage> {
        let (system, ranks) = match self.few_candidates(marking) {
            None => (self.system.clone(), Cow::Borrowed(&self.ranks[..])),
            Some(events) => {
                let system = self.encoding.system(events.iter().copied());
                let ranked = if self.ranks.is_empty() { Vec::new() } else { events };
                (system, Cow::Owned(self.encoding.sets_by_rank(ranked)))
            }
        };
        if ranks.is_empty() {
            return self.each_rewriting_of(&system, None, marking, symmetries, sink);
        }
        for events in ranks.iter() {
            let mut has_mode = false;
            let coverage =
                self.each_rewriting_of(&system, Some(events), marking, symmetries, &mut |found| {
                    has_mode = true;
                    sink(found)
                })?;
            if has_mode || coverage != Coverage::All {
                return Ok(coverage);
            }
        }
        Ok(Coverage::All)
    }

    /// The only events that can have a mode, if they are so few that it pays to make a system of them.
    fn few_candidates(&self, marking: &Nested) -> Option<Vec<EventId>> {
        const FEW_EVENTS: usize = 32;
        let (eos, all) = (self.eos(), self.eos().events().len());
        let candidates = self.candidates.get_or_init(|| {
            let applies = all > FEW_EVENTS && self.rules.has_standard_modes();
            if applies { Some(Candidates::new(eos)) } else { None }
        });
        let events = candidates.as_ref()?.in_marking(eos, marking);
        if 4 * events.len() <= all { Some(events) } else { None }
    }

    /// Runs every rule for some events of a system or for all, whatever their ranks.
    fn each_rewriting_of(
        &self,
        system: &Term,
        events: Option<&Term>,
        marking: &Nested,
        symmetries: &[Perm],
        sink: &mut dyn FnMut(Rewriting) -> Flow,
    ) -> Result<Coverage> {
        let state = [system.clone(), Term::Bag(marking.clone())];
        let mut interpreter = self.interpreter(Pruning { symmetries, ..Pruning::default() });
        interpreter.foremost = events;
        Coverage::of(&interpreter, |interpreter| {
            for rule in &self.rules.module().rules {
                let taken = Local::of(&rule.statement).map(|local| local.taken);
                let mut found = |bindings: &mut Bindings| {
                    let taken = taken.and_then(|taken| bindings[taken.index()].as_ref()?.as_bag());
                    sink(self.rewriting(interpreter, rule, bindings, system, marking, taken)?)
                };
                let (within, rule) = (Within::Rule(&[]), &rule.statement);
                return_if_break!(interpreter.each_solution(within, rule, &state, &mut found));
            }
            Ok(Continue(()))
        })
    }

    /// Evaluates the right side of a rule for one solution of its conditions.
    fn rewriting(
        &self,
        interpreter: &Interpreter,
        rule @ Rule { label, statement, .. }: &Rule,
        bindings: &Bindings,
        system: &Term,
        from: &Nested,
        taken: Option<&Nested>,
    ) -> Result<Rewriting> {
        let next = interpreter.eval(&statement.right, bindings)?;
        let parts = next.arguments(Constructor::State).filter(|parts| parts[0] == *system);
        let Some(parts) = parts else {
            return Err(self.rules.fault(statement.span, "a rule must not change the system"));
        };
        let successor = self.marking(statement, &parts[1])?;
        // Where the rule does not say what it takes, the least that explains the step is shown.
        let taken = taken.filter(|taken| taken.is_within(from));
        let lambda = taken.cloned().unwrap_or_else(|| from.minus(&successor));
        let event = self.event(rule, bindings);
        Ok(Rewriting { event, rule: label.as_str(), lambda, successor })
    }

    /// The event that a solution of a rule fires, if the rule names one.
    pub(crate) fn event(&self, rule: &Rule, bindings: &Bindings) -> Option<EventId> {
        self.encoding.read_event(bindings[rule.event?.index()].as_ref()?)
    }

    /// The marking that a rule has made.
    pub(crate) fn marking(&self, rule: &Statement, term: &Term) -> Result<Nested> {
        let Some(marking) = term.as_bag().filter(|bag| self.eos().is_marking_of(None, bag)) else {
            let made = term.to_string();
            let cause = format!("the rule made `{made:.200}`, which is no well-typed marking");
            return Err(self.rules.fault(rule.span, &cause));
        };
        // The tokens on one place must be countable too.
        if marking.size() > u32::MAX.into() {
            marking.places_of_tokens()?;
        }
        Ok(marking.clone())
    }
}
