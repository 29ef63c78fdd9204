//! A rule file applied to one system.

use std::ops::ControlFlow::{self, Continue};

use super::enumerate::go_on;
use super::interpreter::Machine;
use super::native::Op;
use super::pattern::operands;
use super::syntax::{Expr, Rule, Statement};
use super::{Encoding, Rules};
use crate::base::{Budget, Result};
use crate::net::{Eos, EventId, Flat, Marking, Perm};
use crate::term::{Bindings, Constructor, Flow, Pattern, Term, Var};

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
}

/// Which of the ways to distribute a pool may be left out.
#[derive(Clone, Copy)]
pub(crate) struct Pruning<'a> {
    /// Automorphisms that fix the net-tokens which stay. One mode of each orbit is enough.
    pub symmetries: &'a [Perm],
    /// Break off after this many ways.
    pub cap: Option<usize>,
}

impl Pruning<'_> {
    pub const NONE: Pruning<'static> = Pruning { symmetries: &[], cap: None };
}

pub(crate) struct Program {
    pub rules: Rules,
    pub encoding: Encoding,
    /// The value of `Os`.
    pub system: Term,
}

impl Program {
    pub fn new(eos: &Eos, rules: &Rules) -> Self {
        let encoding = Encoding::new(eos);
        let events = Term::set(eos.events().map(|event| encoding.event(eos, event)));
        Self { rules: rules.clone(), encoding, system: Term::app(Constructor::Eos, [events]) }
    }

    /// Runs every rule on `marking` with the plain interpreter, and sends each mode to `sink`.
    pub fn each_mode(
        &self,
        marking: &Marking,
        symmetries: &[Perm],
        budget: &Budget,
        sink: &mut dyn FnMut(Mode) -> Result<ControlFlow<()>>,
    ) -> Flow {
        let machine = Machine::new(&self.rules, budget, Pruning { symmetries, cap: None });
        let state = [self.system.clone(), self.encoding.marking(&Flat::of(marking))];
        for rule in &self.rules.module().rules {
            let Statement { patterns, conditions, vars, .. } = &rule.statement;
            let mut bindings = vec![None; vars.len()];
            go_on!(Pattern::each_match_all(patterns, &state, &mut bindings, &mut |bindings| {
                machine.solve(conditions, bindings, &mut |bindings| {
                    sink(self.mode(&machine, rule, bindings, marking)?)
                })
            }));
        }
        Ok(Continue(()))
    }

    fn mode(
        &self,
        machine: &Machine,
        rule: &Rule,
        bindings: &Bindings,
        from: &Marking,
    ) -> Result<Mode> {
        let statement = &rule.statement;
        let next = machine.eval(&statement.right, bindings)?;
        let parts = next.arguments(Constructor::State).filter(|parts| parts[0] == self.system);
        let parts = parts
            .ok_or_else(|| machine.fault(statement.span, "a rule must not change the system"))?;
        let successor = self.read(machine, statement, &parts[1])?.marking();
        // Where the rule does not say what it takes, the least that explains the step is shown.
        let taken = Local::of(statement).and_then(|local| bindings[local.taken.index()].as_ref());
        let lambda =
            match taken.and_then(|taken| self.encoding.read_marking(taken)).map(|l| l.marking()) {
                Some(lambda) if lambda.is_within(from) => lambda,
                _ => from.minus(&successor),
            };
        let rho = successor.minus(&from.minus(&lambda));
        let event = self.event(statement, bindings);
        Ok(Mode { event, rule: rule.label.as_str(), lambda, rho, successor })
    }

    pub(super) fn event(&self, statement: &Statement, bindings: &Bindings) -> Option<EventId> {
        self.encoding.read_event(bindings[statement.event_var()?.index()].as_ref()?)
    }

    pub(super) fn read(
        &self,
        machine: &Machine,
        statement: &Statement,
        term: &Term,
    ) -> Result<Flat> {
        self.encoding.read_marking(term).ok_or_else(|| {
            let cause = format!(
                "the rule made `{:.200}`, which is no well-typed marking",
                term.to_string()
            );
            machine.fault(statement.span, &cause)
        })
    }
}

/// The parts of a rule of the shape `sys(Os, Mu) => sys(Os, (Mu - Lambda) + ...)`.
pub(super) struct Local<'a> {
    pub system: Var,
    pub marking: Var,
    pub taken: Var,
    pub made: Vec<&'a Expr>,
}

impl<'a> Local<'a> {
    pub fn of(statement: &'a Statement) -> Option<Self> {
        let [Pattern::Var(system, _), Pattern::Var(marking, _)] = statement.patterns[..] else {
            return None;
        };
        let [kept, next] = statement.right.applied(Op::Build(Constructor::State))? else {
            return None;
        };
        let mut made = operands(next, Op::Sum);
        let rest = made.iter().position(|part| part.applied(Op::Difference).is_some())?;
        let [from, taken] = made.remove(rest).children() else { return None };
        let fits = kept.var() == Some(system) && from.var() == Some(marking);
        fits.then_some(Self { system, marking, taken: taken.var()?, made })
    }
}
