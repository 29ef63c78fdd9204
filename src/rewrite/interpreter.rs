//! The plain interpreter: it reduces terms by equations, and solves conditions by backtracking.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

use super::enumerate::{self, go_on};
use super::native::{self, Op};
use super::syntax::{Condition, Expr, Function, Kind};
use super::{Pruning, Rules};
use crate::base::{Budget, Error, Result, Span, maximum, with_stack};
use crate::net::{Perm, PlaceId};
use crate::term::{Bag, Bindings, Flow, Pattern, Sort, Term, Var};

pub(crate) struct Machine<'a> {
    rules: &'a Rules,
    budget: &'a Budget,
    pruning: Pruning<'a>,
    depth: Cell<usize>,
    steps: Cell<u32>,
    /// The items that `distribute` has given to the rule's own conditions.
    distributed: Cell<usize>,
    /// The last `pi1` and its argument. A rule asks for the same one once for each event.
    projection: RefCell<Option<(Arc<Bag<Term>>, Term)>>,
}

impl<'a> Machine<'a> {
    pub fn new(rules: &'a Rules, budget: &'a Budget, pruning: Pruning<'a>) -> Self {
        let (depth, steps, distributed, projection) = Default::default();
        Self { rules, budget, pruning, depth, steps, distributed, projection }
    }

    pub fn fault(&self, span: Span, cause: &str) -> Error {
        Error::Rule(format!("{}: {cause}", self.rules.position(span)))
    }

    fn tick(&self) -> Result<()> {
        self.steps.set(self.steps.get().wrapping_add(1));
        if self.steps.get().is_multiple_of(256) {
            self.budget.check()?;
        }
        Ok(())
    }

    /// The normal form of `expr`.
    pub fn eval(&self, expr: &Expr, bindings: &Bindings) -> Result<Term> {
        self.reduce(expr, bindings)?.ok_or_else(|| {
            let text: String = self.rules.text_at(expr.span).chars().take(80).collect();
            self.fault(
                expr.span,
                &format!("`{text}` has no value: no equation covers its arguments"),
            )
        })
    }

    /// As `eval`, but `None` where the outermost operator does not reduce.
    pub fn reduce(&self, expr: &Expr, bindings: &Bindings) -> Result<Option<Term>> {
        let arguments = || -> Result<Vec<Term>> {
            with_stack(|| expr.children().iter().map(|child| self.eval(child, bindings)).collect())
        };
        match &expr.kind {
            Kind::Var(var) => Ok(bindings[var.index()].clone()),
            Kind::Literal(term) => Ok(Some(term.clone())),
            Kind::If(parts) => {
                let holds = self.eval(&parts[0], bindings)? == Term::Bool(true);
                self.reduce(&parts[if holds { 1 } else { 2 }], bindings)
            }
            Kind::Native(Op::Pi1, _) => self.project(&arguments()?),
            Kind::Native(op, _) => native::apply(*op, &arguments()?, self.budget),
            Kind::Call(id, _) => {
                let function = &self.rules.module().functions[id.index()];
                let arguments = arguments()?;
                if self.depth.get() == maximum::CALL_DEPTH {
                    let (name, limit) = (function.name, maximum::CALL_DEPTH);
                    let cause =
                        format!("the equations of `{name}` do not end within {limit} nested calls");
                    return Err(self.fault(expr.span, &cause));
                }
                self.tick()?;
                self.depth.set(self.depth.get() + 1);
                let value = with_stack(|| self.call(function, &arguments));
                self.depth.set(self.depth.get() - 1);
                value
            }
        }
    }

    fn project(&self, arguments: &[Term]) -> Result<Option<Term>> {
        let [Term::Bag(marking)] = arguments else { return Ok(None) };
        let mut last = self.projection.borrow_mut();
        if last.as_ref().is_none_or(|(argument, _)| !Arc::ptr_eq(argument, marking)) {
            let value = native::apply(Op::Pi1, arguments, self.budget)?;
            *last = value.map(|value| (marking.clone(), value));
        }
        Ok(last.as_ref().map(|(_, value)| value.clone()))
    }

    fn call(&self, function: &Function, arguments: &[Term]) -> Result<Option<Term>> {
        for equation in function.equations.iter().chain(&function.fallbacks) {
            let mut solution = None;
            let mut bindings = vec![None; equation.vars.len()];
            let _ =
                Pattern::each_match_all(&equation.patterns, arguments, &mut bindings, &mut |b| {
                    self.solve(&equation.conditions, b, &mut |bindings| {
                        solution = Some(bindings.clone());
                        Ok(Break(()))
                    })
                })?;
            if let Some(bindings) = solution {
                return self.reduce(&equation.right, &bindings);
            }
        }
        Ok(None)
    }

    /// Calls `next` with each solution of `conditions`. It breaks off if `next` does, or if the
    /// pruning's cap is passed.
    pub fn solve(
        &self,
        conditions: &[Condition],
        bindings: &mut Bindings,
        next: &mut dyn FnMut(&mut Bindings) -> Flow,
    ) -> Flow {
        self.tick()?;
        let [condition, later @ ..] = conditions else { return next(bindings) };
        let mut go_on = |bindings: &mut Bindings| with_stack(|| self.solve(later, bindings, next));
        match condition {
            // A test that does not reduce is not true, as in Maude.
            Condition::Test(test) => match self.reduce(test, bindings)? {
                Some(Term::Bool(true)) => go_on(bindings),
                _ => Ok(Continue(())),
            },
            Condition::Match(pattern, subject) => {
                pattern.each_match(&self.eval(subject, bindings)?, bindings, &mut go_on)
            }
            Condition::Pick { item, set, live } => {
                let Kind::Native(op @ (Op::Choose | Op::Distribute), arguments) = &set.kind else {
                    for element in self.eval(set, bindings)?.items().elements() {
                        go_on!(item.each_match(element, bindings, &mut go_on));
                    }
                    return Ok(Continue(()));
                };
                let (places, from) =
                    (self.eval(&arguments[0], bindings)?, self.eval(&arguments[1], bindings)?);
                let (Some(slots), Some(pool)) = (places.as_bag(), from.as_bag()) else {
                    return Ok(Continue(()));
                };
                let prunable = *op == Op::Distribute && self.depth.get() == 0;
                let symmetries =
                    if prunable { self.usable(&places, pool, live, bindings) } else { Vec::new() };
                enumerate::each(*op, slots, pool, &symmetries, self.budget, &mut |element| {
                    self.distributed.set(self.distributed.get() + usize::from(prunable));
                    if prunable && self.pruning.cap.is_some_and(|cap| self.distributed.get() > cap)
                    {
                        return Ok(Break(()));
                    }
                    item.each_match(&element, bindings, &mut go_on)
                })
            }
        }
    }

    /// The symmetries that fix everything which the rest of the rule reads. The rule's solutions
    /// are then closed under them, so one of each orbit is enough.
    fn usable(
        &self,
        places: &Term,
        pool: &Bag<Term>,
        live: &[Var],
        bindings: &Bindings,
    ) -> Vec<&Perm> {
        let read = live.iter().filter_map(|var| bindings[var.index()].as_ref());
        // An automorphism fixes the system, though not its events one by one.
        let read: Vec<&Term> = read
            .filter(|term| term.sort() != Sort::Eos)
            .chain([places])
            .chain(pool.elements())
            .collect();
        let fixes = |perm: &&Perm| {
            read.iter()
                .all(|&term| term.rename_places(&|index| perm.image(PlaceId(index)).0) == *term)
        };
        self.pruning.symmetries.iter().filter(fixes).collect()
    }
}
