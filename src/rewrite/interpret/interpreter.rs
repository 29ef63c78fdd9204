//! The plain interpreter: it reduces terms by equations, and solves conditions by backtracking.
//! It is the reference for the compiler, and it makes every trace.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashMap;

use super::encode::{Encoding, GuardOf};
use super::enumerate::{self, return_if_break};
use super::memo::Memo;
use super::native;
use crate::base::{Budget, Error, Result, Span, Stop, maximum, with_stack};
use crate::net::Perm;
use crate::rewrite::operators::Op;
use crate::rewrite::rules::Rules;
use crate::rewrite::syntax::{Condition, Expr, Form, Function, FunctionId, Kind, Statement};
use crate::term::{Bindings, Flow, Nested, Pattern, Sort, Term, Var};

/// The most matches of one equation that are listed to compare their results.
const MOST_MATCHES: usize = 1 << 12;
/// Once so many calls have been compared, only the first and the last match of each are tried.
const MANY_CALLS: usize = 1 << 14;

/// Which of the ways to spread a pool may be left out.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pruning<'a> {
    /// Automorphisms that fix the net-tokens which stay. One mode of each orbit is enough.
    pub symmetries: &'a [Perm],
    /// Break off after this many ways.
    pub cap: Option<usize>,
    /// Fail after this many steps, because the answer may never be needed.
    pub patience: Option<u32>,
}

/// Whether an operator that may depend on the order of a bag is tried in other orders too.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Orders {
    #[default]
    First,
    Compared,
}

/// Where a condition stands.
#[derive(Clone, Copy)]
pub(super) enum Within<'t> {
    /// In an equation, which needs one solution.
    Equation,
    /// In a rule, where each solution leads to modes. The rules that wait for this one to finish
    /// will go on to read these terms.
    Rule(&'t [Term]),
}

/// What is called with each solution, and with each item or result.
type Next<'n> = &'n mut dyn FnMut(&mut Bindings) -> Flow;
type Found<'n> = &'n mut dyn FnMut(Term) -> Flow;

struct Call {
    arguments: Vec<Term>,
    value: Option<Term>,
}

pub(crate) struct Interpreter<'a> {
    rules: &'a Rules,
    budget: &'a Budget,
    pub(super) encoding: Option<&'a Encoding>,
    pub(super) pruning: Pruning<'a>,
    pub(super) orders: Orders,
    /// The events of the rank that is being tried. If it is `None`, all are.
    pub(super) foremost: Option<&'a Term>,
    /// Whether some mode was left out because a count in it would overflow.
    pub(super) overflowed: Cell<bool>,
    depth: Cell<usize>,
    steps: Cell<u32>,
    /// The ways to spread a pool that the rules have tried.
    spread: Cell<usize>,
    /// The last `pi1` and its argument. A rule asks for the same one once for each event.
    projection: RefCell<Option<(Nested, Term)>>,
    /// For each operator, the last call that a rule's own conditions have made. One on the whole
    /// marking comes again for each event.
    last_calls: RefCell<FxHashMap<FunctionId, Call>>,
    /// The calls whose orders have been compared.
    compared: RefCell<Memo>,
}

impl<'a> Interpreter<'a> {
    pub fn new(rules: &'a Rules, budget: &'a Budget) -> Self {
        Self {
            rules,
            budget,
            encoding: None,
            pruning: Pruning::default(),
            orders: Orders::First,
            foremost: None,
            overflowed: Cell::new(false),
            depth: Cell::new(0),
            steps: Cell::new(0),
            spread: Cell::new(0),
            projection: RefCell::default(),
            last_calls: RefCell::default(),
            compared: RefCell::default(),
        }
    }

    /// Counts a step, and now and then looks at the limits.
    fn tick(&self) -> Result<()> {
        self.steps.set(self.steps.get().wrapping_add(1));
        if self.steps.get().is_multiple_of(256) {
            self.budget.check()?;
            if self.pruning.patience.is_some_and(|most| self.steps.get() > most) {
                return Err(Error::Rule("the rule was given up, since it took too long".into()));
            }
        }
        Ok(())
    }

    /// The normal form of `expr`.
    pub fn eval(&self, expr: &Expr, bindings: &Bindings) -> Result<Term> {
        self.reduce(expr, bindings)?.ok_or_else(|| {
            let text: String = self.rules.text_at(expr.span).chars().take(80).collect();
            let cause = format!("`{text}` has no value: no equation covers its arguments");
            self.rules.fault(expr.span, &cause)
        })
    }

    fn arguments(&self, expr: &Expr, bindings: &Bindings) -> Result<Vec<Term>> {
        with_stack(|| expr.children().iter().map(|child| self.eval(child, bindings)).collect())
    }

    /// As `eval`, but `None` where the outermost operator does not reduce.
    pub fn reduce(&self, expr: &Expr, bindings: &Bindings) -> Result<Option<Term>> {
        match &expr.kind {
            Kind::Var(var) => Ok(bindings[var.index()].clone()),
            Kind::Literal(term) => Ok(Some(term.clone())),
            Kind::If(parts) => {
                let holds = self.eval(&parts[0], bindings)? == Term::Bool(true);
                self.reduce(&parts[if holds { 1 } else { 2 }], bindings)
            }
            Kind::Native(op, _) => self.apply(*op, &self.arguments(expr, bindings)?),
            Kind::Call(id, _) => self.call(*id, self.arguments(expr, bindings)?, expr.span),
        }
    }

    /// Applies an operator of the prelude.
    pub fn apply(&self, op: Op, arguments: &[Term]) -> Result<Option<Term>> {
        match (op, arguments) {
            (Op::Pools, [event]) if let Some(encoding) = self.encoding => {
                Ok(encoding.read_event(event).map(|event| encoding.pools(event).clone()))
            }
            (Op::Foremost, _) => match self.foremost {
                Some(events) => Ok(Some(events.clone())),
                None => native::apply(Op::Events, arguments, self.budget),
            },
            (_, [event, between @ .., Term::Bag(host)])
                if let Some((of, encoding)) =
                    GuardOf::tested_by(op, between).zip(self.encoding) =>
            {
                let guard = encoding.read_event(event).and_then(|event| encoding.guard(event, of));
                Ok(Some(Term::Bool(guard.map_or(Ok(true), |guard| guard.holds(host))?)))
            }
            (Op::Pi1, [Term::Bag(marking)]) => {
                let mut last = self.projection.borrow_mut();
                if last.as_ref().is_none_or(|(argument, _)| !argument.is_shared_with(marking)) {
                    *last = Some((marking.clone(), Term::Bag(marking.places_of_tokens()?)));
                }
                Ok(last.as_ref().map(|(_, value)| value.clone()))
            }
            _ => native::apply(op, arguments, self.budget),
        }
    }

    /// Runs `body` one call deeper.
    fn deeper<T>(&self, of: &Function, span: Span, body: impl FnOnce() -> Result<T>) -> Result<T> {
        // A job that is done stays on the stack while the rest of the rule runs.
        let (kind, limit) = match of.result {
            Sort::Job => ("rules", 5 * maximum::CALL_DEPTH),
            _ => ("equations", maximum::CALL_DEPTH),
        };
        if self.depth.get() >= limit {
            let cause =
                format!("the {kind} of `{}` do not end within {limit} nested calls", of.name);
            return Err(self.rules.fault(span, &cause));
        }
        self.tick()?;
        self.depth.set(self.depth.get() + 1);
        let value = with_stack(body);
        self.depth.set(self.depth.get() - 1);
        value
    }

    /// Applies an operator of the rule file.
    pub fn call(&self, id: FunctionId, arguments: Vec<Term>, span: Span) -> Result<Option<Term>> {
        if self.depth.get() > 0 {
            return self.call_afresh(id, arguments, span);
        }
        if let Some(last) = self.last_calls.borrow().get(&id)
            && last.arguments == arguments
        {
            return Ok(last.value.clone());
        }
        let value = self.call_afresh(id, arguments.clone(), span)?;
        self.last_calls.borrow_mut().insert(id, Call { arguments, value: value.clone() });
        Ok(value)
    }

    fn call_afresh(
        &self,
        id: FunctionId,
        arguments: Vec<Term>,
        span: Span,
    ) -> Result<Option<Term>> {
        let function = &self.rules.module().functions[id.index()];
        if self.orders == Orders::First || function.is_order_free {
            return self.deeper(function, span, || {
                let Some((equation, first)) = self.matches(function, &arguments, 1)? else {
                    return Ok(None);
                };
                self.reduce(&equation.right, &first[0])
            });
        }
        let key = (id, arguments);
        if let Some(known) = self.compared.borrow().get(&key) {
            return Ok(known.clone());
        }
        let value = self.deeper(function, span, || self.in_every_order(function, &key.1))?;
        self.compared.borrow_mut().insert(key, value.clone());
        Ok(value)
    }

    /// The first equation that applies, with up to `most` of its solutions.
    fn matches<'f>(
        &self,
        function: &'f Function,
        arguments: &[Term],
        most: usize,
    ) -> Result<Option<(&'f Statement, Vec<Bindings>)>> {
        for equation in function.all_equations() {
            let mut solutions = Vec::new();
            let _ = self.each_solution(Within::Equation, equation, arguments, &mut |bindings| {
                solutions.push(bindings.clone());
                Ok(if solutions.len() < most { Continue(()) } else { Break(()) })
            })?;
            if !solutions.is_empty() {
                return Ok(Some((equation, solutions)));
            }
        }
        Ok(None)
    }

    /// The one result that all matches of an equation lead to. A permutation changes the order in
    /// which matches are found, so only then does the operator commute with the group.
    fn in_every_order(&self, function: &Function, arguments: &[Term]) -> Result<Option<Term>> {
        let Some((equation, mut solutions)) = self.matches(function, arguments, MOST_MATCHES)?
        else {
            return Ok(None);
        };
        // Trying all orders of n elements takes 2ⁿ calls, and trying the two ends takes n².
        if solutions.len() > maximum::ORDERS_TRIED || self.compared.borrow().len() > MANY_CALLS {
            solutions.drain(1.min(solutions.len() - 1)..solutions.len() - 1);
        }
        let first = self.reduce(&equation.right, &solutions[0])?;
        for bindings in &solutions[1..] {
            let other = self.reduce(&equation.right, bindings)?;
            if other != first {
                let show = |term: &Term| format!("{:.300}", term.to_string());
                let [first, other] =
                    [first, other].map(|r| r.as_ref().map_or("no value".into(), show));
                let arguments = Vec::from_iter(arguments.iter().map(show)).join(", ");
                let cause = format!(
                    "the result of `{0}` depends on the order of a bag, so symmetry is not sound for this rule\n  \
                     {0}({arguments})\n  gives {first}\n  or    {other}\n\
                     Make the equations agree, or run with --symmetry off.",
                    function.name
                );
                return Err(self.rules.fault(equation.span, &cause));
            }
        }
        Ok(first)
    }

    /// Calls `next` with each solution of a rule's conditions. It breaks off if `next` does, or if
    /// the pruning's cap is passed.
    pub fn solve(&self, conditions: &[Condition], bindings: &mut Bindings, next: Next) -> Flow {
        self.solve_within(Within::Rule(&[]), conditions, bindings, next)
    }

    /// Calls `next` with each way in which an equation or a rule applies to some arguments.
    pub(super) fn each_solution(
        &self,
        within: Within,
        statement: &Statement,
        arguments: &[Term],
        next: Next,
    ) -> Flow {
        let mut bindings = vec![None; statement.vars.len()];
        Pattern::each_match_all(&statement.patterns, arguments, &mut bindings, &mut |bindings| {
            self.solve_within(within, &statement.conditions, bindings, next)
        })
    }

    /// Solves conditions from left to right, by backtracking.
    fn solve_within(
        &self,
        within: Within,
        conditions: &[Condition],
        bindings: &mut Bindings,
        next: Next,
    ) -> Flow {
        self.tick()?;
        let flow = match conditions {
            [] => next(bindings),
            [condition, later @ ..] => {
                self.solve_one(within, condition, bindings, &mut |bindings| {
                    with_stack(|| self.solve_within(within, later, bindings, next))
                })
            }
        };
        // One mode that overflows must not hide the others.
        if let (Err(Error::Stopped(Stop::Overflow)), Within::Rule(_)) = (&flow, within) {
            self.overflowed.set(true);
            return Ok(Continue(()));
        }
        flow
    }

    /// Calls `next` with each solution of one condition.
    fn solve_one(
        &self,
        within: Within,
        condition: &Condition,
        bindings: &mut Bindings,
        next: Next,
    ) -> Flow {
        let Condition { form, pattern, subject, live } = condition;
        match (form, &subject.kind) {
            // A test that does not reduce is not true, as in Maude.
            (Form::Test, _) => match self.reduce(subject, bindings)? {
                Some(Term::Bool(true)) => next(bindings),
                _ => Ok(Continue(())),
            },
            (Form::Match, _) => pattern.each_match(&self.eval(subject, bindings)?, bindings, next),
            (Form::Rewrite, _) => {
                let (read, before) = (self.still_read(within, live, bindings), bindings.clone());
                let mut found = |done| pattern.each_match(&done, bindings, next);
                self.rewrite(&read, subject, &before, &mut found)
            }
            (Form::Pick, &Kind::Native(op, _)) if op.enumerates() => {
                let arguments = self.arguments(subject, bindings)?;
                let read = if op == Op::Choose {
                    Vec::new()
                } else {
                    self.still_read(within, live, bindings)
                };
                let mut found = |item| pattern.each_match(&item, bindings, next);
                self.enumerate(within, op, &arguments, read, &mut found)
            }
            (Form::Pick, _) => {
                for item in self.eval(subject, bindings)?.items().elements() {
                    return_if_break!(pattern.each_match(item, bindings, next));
                }
                Ok(Continue(()))
            }
        }
    }

    /// Calls `next` with each item of `choose`, `distribute` or `spread`. In a rule, the last two are
    /// pruned by the symmetries that fix their arguments and all that is `read` afterwards. The rule's
    /// solutions are closed under those, so one of each orbit is enough.
    fn enumerate(
        &self,
        within: Within,
        op: Op,
        arguments: &[Term],
        mut read: Vec<Term>,
        next: Found,
    ) -> Flow {
        let [Term::Bag(places), Term::Bag(from)] = arguments else { return Ok(Continue(())) };
        let is_pruned = op != Op::Choose && matches!(within, Within::Rule(_));
        let mut symmetries = Vec::new();
        // It takes long to test thousands of symmetries against the whole marking. An empty pool has
        // only one distribution, and a symmetry that moves none of the places prunes nothing.
        if is_pruned && !from.is_empty() && !self.pruning.symmetries.is_empty() {
            read.extend(from.elements().cloned().map(Term::Elem).chain([arguments[0].clone()]));
            let fixes = |perm: &Perm, term: &Term| term.rename_places(&|p| perm.image(p)) == *term;
            let moves_a_place =
                |perm: &&Perm| places.elements().any(|slot| perm.image(slot.place) != slot.place);
            let moving = self.pruning.symmetries.iter().filter(moves_a_place);
            symmetries.extend(moving.filter(|perm| read.iter().all(|term| fixes(perm, term))));
        }
        enumerate::each(op, places, from, &symmetries, self.budget, &mut |item| {
            self.spread.set(self.spread.get() + usize::from(is_pruned));
            if self.pruning.cap.is_some_and(|cap| self.spread.get() > cap) {
                return Ok(Break(()));
            }
            next(Term::Bag(item))
        })
    }

    /// Calls `next` with each result that a job can be rewritten to.
    fn rewrite(&self, read: &[Term], job: &Expr, bindings: &Bindings, next: Found) -> Flow {
        let Kind::Call(id, _) = job.kind else { return next(self.eval(job, bindings)?) };
        let function = &self.rules.module().functions[id.index()];
        let arguments = self.arguments(job, bindings)?;
        self.deeper(function, job.span, || {
            for rule in &function.equations {
                let go_on: Next = &mut |inner| self.rewrite(read, &rule.right, inner, next);
                return_if_break!(self.each_solution(Within::Rule(read), rule, &arguments, go_on));
            }
            Ok(Continue(()))
        })
    }

    /// Everything that is read after a condition, if there are symmetries to hold against it.
    fn still_read(&self, within: Within, live: &[Var], bindings: &Bindings) -> Vec<Term> {
        let Within::Rule(outer) = within else { return Vec::new() };
        if self.pruning.symmetries.is_empty() {
            return Vec::new();
        }
        let values = live.iter().filter_map(|var| bindings[var.index()].as_ref());
        // An automorphism fixes the system, though not its events one by one.
        values.filter(|term| term.sort() != Sort::Eos).chain(outer).cloned().collect()
    }
}
