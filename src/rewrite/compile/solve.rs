//! Conditions and patterns on values that are partly known.

use std::ops::ControlFlow::{Break, Continue};

use super::eval::Position;
use super::{Bindings, Compiler, Flow, GiveUp, MOST_WAYS, Next, Primitive, Step, Sum, Value};
use crate::base::with_stack;
use crate::rewrite::interpret::return_if_break;
use crate::rewrite::operators::Op;
use crate::rewrite::syntax::{Condition, Expr, Kind, Statement};
use crate::term::{Pattern, Sort, Term, Var};

const FAILS: Flow = Ok(Continue(()));

impl<'p> Compiler<'p> {
    /// Writes the test of a truth value. Returns whether it can pass.
    pub(super) fn require(&mut self, value: &Value) -> bool {
        if let Value::Scalar(register) = value {
            self.scope.steps.push(Step::Require(*register));
            return true;
        }
        *value == Value::truth(true)
    }

    /// Compiles `next` after each way in which an equation or a rule may apply.
    pub(super) fn each_solution(
        &mut self,
        statement: &Statement,
        arguments: &[Value],
        next: Next<'_, 'p>,
    ) -> Flow {
        let mut bindings = vec![None; statement.vars.len()];
        self.alternative(|this| {
            this.match_all(&statement.patterns, arguments, &mut bindings, &mut |this, bindings| {
                this.solve(&statement.conditions, bindings, next)
            })
        })
    }

    pub(super) fn solve(
        &mut self,
        conditions: &[Condition],
        bindings: &mut Bindings,
        next: Next<'_, 'p>,
    ) -> Flow {
        let [condition, later @ ..] = conditions else { return next(self, bindings) };
        let next: Next = &mut |this, bindings| with_stack(|| this.solve(later, bindings, next));
        match condition {
            Condition::Test(test) if self.test(test, bindings)? => next(self, bindings),
            Condition::Test(_) => FAILS,
            Condition::Match(pattern, subject) => {
                let value = self.eval(subject, bindings)?;
                self.match_value(pattern, value, bindings, next)
            }
            Condition::Pick { item, set, .. } => self.pick(item, set, bindings, next),
            Condition::Rewrite { result, job, .. } => {
                self.rewrite(job, &bindings.clone(), &mut |this, done| {
                    this.match_value(result, done, bindings, next)
                })
            }
        }
    }

    fn test(&mut self, test: &Expr, bindings: &Bindings) -> Result<bool, GiveUp> {
        if let Some([least, bag]) = test.applied(Op::Within)
            && let Value::Known(Term::Bag(least)) = self.eval(least, bindings)?
            && self.items(&least).is_some()
        {
            let bag = self.eval(bag, bindings)?.into_sum()?;
            return self.require_within(&least, &bag);
        }
        Ok(self.reduce(test, bindings, Position::Test)?.is_some_and(|value| self.require(&value)))
    }

    fn pick(
        &mut self,
        item: &Pattern,
        set: &Expr,
        bindings: &mut Bindings,
        next: Next<'_, 'p>,
    ) -> Flow {
        let Kind::Native(op @ (Op::Choose | Op::Distribute | Op::Spread), _) = set.kind else {
            let items = match self.eval(set, bindings)? {
                Value::Known(set) => set.items().elements().cloned().map(Value::Known).collect(),
                only => vec![only],
            };
            for value in items {
                return_if_break!(
                    self.alternative(|this| this.match_value(item, value, bindings, next))
                );
            }
            return FAILS;
        };
        let [Value::Known(Term::Bag(places)), from] = &self.arguments(set, bindings)?[..] else {
            return Err(GiveUp);
        };
        if places.elements().any(|place| place.inner.is_some()) {
            return FAILS;
        }
        let from = from.clone().into_sum()?;
        let mut found =
            |this: &mut Self, bag: Sum| this.match_value(item, bag.into(), bindings, next);
        let made = match op {
            Op::Choose => return self.choose(places, &from, &mut found),
            Op::Distribute => self.distribute(places, &from)?,
            _ => self.spread(places, &from)?,
        };
        made.map_or(FAILS, |made| found(self, made))
    }

    /// Unfolds the rules of a job, and compiles `next` after each way to finish it.
    fn rewrite(
        &mut self,
        job: &Expr,
        bindings: &Bindings,
        next: &mut dyn FnMut(&mut Self, Value) -> Flow,
    ) -> Flow {
        let Kind::Call(id, _) = job.kind else {
            let done = self.eval(job, bindings)?;
            return next(self, done);
        };
        let arguments = self.arguments(job, bindings)?;
        for rule in &self.program.rules.module().functions[id.index()].equations {
            return_if_break!(self.each_solution(rule, &arguments, &mut |this, inner| {
                with_stack(|| this.rewrite(&rule.right, inner, next))
            }));
        }
        FAILS
    }

    fn match_all(
        &mut self,
        patterns: &[Pattern],
        values: &[Value],
        bindings: &mut Bindings,
        next: Next<'_, 'p>,
    ) -> Flow {
        let ([pattern, patterns @ ..], [value, values @ ..]) = (patterns, values) else {
            return next(self, bindings);
        };
        self.match_value(pattern, value.clone(), bindings, &mut |this, bindings| {
            with_stack(|| this.match_all(patterns, values, bindings, next))
        })
    }

    fn match_value(
        &mut self,
        pattern: &Pattern,
        value: Value,
        bindings: &mut Bindings,
        next: Next<'_, 'p>,
    ) -> Flow {
        let mut parts = |this: &mut Self, patterns: &[Pattern], values: &[Value]| {
            this.match_all(patterns, values, bindings, next)
        };
        match (pattern, value) {
            (Pattern::Var(var, sort), value) if self.has_sort(&value, *sort)? => {
                self.bind(*var, value, bindings, next)
            }
            (Pattern::Var(..), _) => FAILS,
            (_, Value::Known(term)) => self.match_known(pattern, &term, bindings, next),
            (Pattern::Literal(term), value) => {
                let same = self.equal(&Value::Known(term.clone()), &value)?;
                if self.require(&same) { next(self, bindings) } else { FAILS }
            }
            (Pattern::Successor(inner), number) if self.has_sort(&number, Sort::NzNat)? => {
                let less = self.native(Op::Distance, &[number, Value::Known(Term::Nat(1))])?;
                self.match_value(inner, Value::Scalar(less), bindings, next)
            }
            (Pattern::Token(patterns), Value::Token(token)) => parts(
                self,
                &patterns[..],
                &[Value::Known(Term::Elem(token.place)), token.inner.into()],
            ),
            (Pattern::Token(patterns), Value::Elem(token)) => {
                if !self.has_sort(&Value::Elem(token), Sort::Token)? {
                    return FAILS;
                }
                let place = self.primitive(Primitive::PlaceOf, token, token);
                self.facts(place).is_place = true;
                let inner = Sum::from(self.primitive(Primitive::Inside, token, token));
                parts(self, &patterns[..], &[Value::Elem(place), inner.into()])
            }
            (Pattern::App(wanted, patterns), Value::App(found, values)) => {
                if *wanted == found {
                    parts(self, patterns, &values)
                } else {
                    FAILS
                }
            }
            (Pattern::Bag { entries, rest }, Value::Bag(sum)) => {
                self.match_bag(entries, rest, sum, bindings, next)
            }
            _ => Err(GiveUp),
        }
    }

    /// Lets the interpreter's matcher find the matches.
    fn match_known(
        &mut self,
        pattern: &Pattern,
        term: &Term,
        bindings: &mut Bindings,
        next: Next<'_, 'p>,
    ) -> Flow {
        let mut matches = Vec::new();
        let all = pattern.each_match(term, &mut vec![None; bindings.len()], &mut |found| {
            let bound =
                (0..).map(Var).zip(found).filter_map(|(var, term)| Some((var, term.clone()?)));
            let pair =
                |(var, term): (Var, Term)| (Pattern::Var(var, term.sort()), Value::Known(term));
            matches.push(bound.map(pair).unzip::<_, _, Vec<_>, Vec<_>>());
            Ok(if matches.len() > MOST_WAYS { Break(()) } else { Continue(()) })
        })?;
        if all.is_break() {
            return Err(GiveUp);
        }
        for (vars, values) in matches {
            return_if_break!(
                self.alternative(|this| this.match_all(&vars, &values, bindings, next))
            );
        }
        FAILS
    }

    fn match_bag(
        &mut self,
        entries: &[[Pattern; 2]],
        rest: &[Var],
        sum: Sum,
        bindings: &mut Bindings,
        next: Next<'_, 'p>,
    ) -> Flow {
        let [entry, others @ ..] = entries else {
            let whole = match rest {
                [] => Pattern::Literal(Term::Bag(Default::default())),
                [var] => Pattern::Var(*var, Sort::Bag),
                _ => return Err(GiveUp),
            };
            return self.match_value(&whole, sum.into(), bindings, next);
        };
        let mut found = |this: &mut Self, values: [Value; 2], left: Sum| {
            this.match_all(entry, &values, bindings, &mut |this, bindings| {
                this.match_bag(others, rest, left.clone(), bindings, next)
            })
        };
        if sum.is_spelled_out() {
            for candidate in sum.entries() {
                let left = sum.without(&candidate.times(candidate.count)).ok_or(GiveUp)?;
                let values = [Value::Known(Term::Nat(candidate.count.into())), candidate.element()];
                return_if_break!(self.alternative(|this| found(this, values, left)));
            }
            return FAILS;
        }
        let (from, count, element) = (self.load_bag(&sum)?, self.register(), self.register());
        let left = self.write(|rest| Step::Entry { from, count, element, rest });
        let bare_of = self.bare_of(&sum);
        (self.facts(element).bare_of, self.facts(left).bare_of) = (bare_of, bare_of);
        found(self, [Value::Scalar(count), Value::Elem(element)], left.into())
    }

    /// Writes the test that a value has a sort. Returns whether it can pass.
    fn has_sort(&mut self, value: &Value, sort: Sort) -> Result<bool, GiveUp> {
        let test = match (value, sort) {
            (Value::Known(term), _) => return Ok(term.sort().is(sort)),
            (Value::Token(_), _) => return Ok(Sort::Token.is(sort)),
            (Value::Bag(_), _) => return Ok(Sort::Bag.is(sort)),
            (Value::App(constructor, _), _) => return Ok(constructor.sort().is(sort)),
            (Value::Scalar(_), Sort::NzNat) => {
                self.native(Op::Greater, &[value.clone(), Value::Known(Term::Nat(0))])?
            }
            (Value::Elem(elem), Sort::Place | Sort::Token) => {
                if self.facts(*elem).is_place || self.facts(*elem).bare_of.is_some() {
                    return Ok(sort == Sort::Place);
                }
                let is_token = self.primitive(Primitive::IsToken, *elem, *elem);
                if sort == Sort::Token {
                    is_token
                } else {
                    self.native(Op::Not, &[Value::Scalar(is_token)])?
                }
            }
            (Value::Scalar(_) | Value::Elem(_), _) => return Ok(true),
        };
        Ok(self.require(&Value::Scalar(test)))
    }

    fn bind(
        &mut self,
        var: Var,
        value: Value,
        bindings: &mut Bindings,
        next: Next<'_, 'p>,
    ) -> Flow {
        if let Some(bound) = bindings[var.index()].clone() {
            let same = self.equal(&bound, &value)?;
            return if self.require(&same) { next(self, bindings) } else { FAILS };
        }
        bindings[var.index()] = Some(value);
        let flow = next(self, bindings);
        bindings[var.index()] = None;
        flow
    }
}
