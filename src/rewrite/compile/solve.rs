//! Conditions and patterns on values that are partly known.

use std::ops::ControlFlow::{Break, Continue};

use super::eval::Position;
use super::{Compiler, Flow, GiveUp, Next, Primitive, Register, Step, Sum, Token, Value};
use crate::base::with_stack;
use crate::rewrite::interpret::return_if_break;
use crate::rewrite::operators::Op;
use crate::rewrite::syntax::{Condition, Expr, Form, Kind, Statement};
use crate::term::{Pattern, Sort, Term, Var, bound_values};

/// There is no solution here, or no further one, so the enumeration goes on with the next alternative.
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
        let Statement { patterns, conditions, vars, .. } = statement;
        let solve: Next = &mut |this| this.solve(conditions, next);
        self.with_bindings(vec![None; vars.len()], |this| {
            this.alternative(|this| this.match_all(patterns, arguments, solve))
        })
    }

    /// Compiles `next` after each way in which all conditions may hold.
    pub(super) fn solve(&mut self, conditions: &[Condition], next: Next<'_, 'p>) -> Flow {
        let [Condition { form, pattern, subject, .. }, later @ ..] = conditions else {
            return next(self);
        };
        let next: Next = &mut |this| with_stack(|| this.solve(later, next));
        match form {
            Form::Test if self.test(subject)? => next(self),
            Form::Test => FAILS,
            Form::Match => {
                let value = self.eval(subject)?;
                self.match_value(pattern, value, next)
            }
            Form::Pick => self.pick(pattern, subject, next),
            Form::Rewrite => {
                // The job's rules have variables of their own, and its result is matched with ours.
                let ours = self.bindings.clone();
                self.rewrite(subject, &mut |this, done| {
                    this.with_bindings(ours.clone(), |this| this.match_value(pattern, done, next))
                })
            }
        }
    }

    /// Writes a Boolean condition, and returns whether it can pass. `known <= bag` has a step of its own.
    fn test(&mut self, test: &Expr) -> Result<bool, GiveUp> {
        if let Some([least, bag]) = test.applied(Op::Within)
            && let Value::Known(Term::Bag(least)) = self.eval(least)?
            && self.items(&least).is_some()
        {
            let bag = self.eval_bag(bag)?;
            return self.require_within(&least, &bag);
        }
        Ok(self.reduce(test, Position::Test)?.is_some_and(|value| self.require(&value)))
    }

    /// Compiles `next` after each item of a set that matches a pattern.
    fn pick(&mut self, item: &Pattern, set: &Expr, next: Next<'_, 'p>) -> Flow {
        let Kind::Native(op @ (Op::Choose | Op::Distribute | Op::Spread), _) = set.kind else {
            let items = match self.eval(set)? {
                Value::Known(set) => set.items().elements().cloned().map(Value::Known).collect(),
                Value::Set(set) => {
                    let (bag, _) = self.each_item(set);
                    vec![bag]
                }
                only => vec![only],
            };
            for value in items {
                return_if_break!(self.alternative(|this| this.match_value(item, value, next)));
            }
            return FAILS;
        };
        let [Value::Known(Term::Bag(places)), from] = &self.arguments(set)?[..] else {
            return Err(GiveUp);
        };
        if places.elements().any(|place| place.inner.is_some()) {
            return FAILS;
        }
        let from = from.clone().into_sum()?;
        let mut found = |this: &mut Self, bag: Sum| this.match_value(item, bag.into(), next);
        let made = match op {
            Op::Choose => return self.choose(places, &from, &mut found),
            Op::Distribute => self.distribute(places, &from)?,
            _ => self.spread(places, &from)?,
        };
        made.map_or(FAILS, |made| found(self, made))
    }

    /// Unfolds the rules of a job, and compiles `next` after each way to finish it.
    fn rewrite(&mut self, job: &Expr, next: &mut dyn FnMut(&mut Self, Value) -> Flow) -> Flow {
        let Kind::Call(id, _) = job.kind else {
            let done = self.eval(job)?;
            return next(self, done);
        };
        let arguments = self.arguments(job)?;
        for rule in &self.program.rules.module().functions[id.index()].equations {
            return_if_break!(self.each_solution(rule, &arguments, &mut |this| {
                with_stack(|| this.rewrite(&rule.right, next))
            }));
        }
        FAILS
    }

    /// Matches patterns against values, side by side.
    fn match_all(&mut self, patterns: &[Pattern], values: &[Value], next: Next<'_, 'p>) -> Flow {
        let ([pattern, patterns @ ..], [value, values @ ..]) = (patterns, values) else {
            return next(self);
        };
        self.match_value(pattern, value.clone(), &mut |this| {
            with_stack(|| this.match_all(patterns, values, next))
        })
    }

    /// Writes the tests that a value matches a pattern, and compiles `next` after each way in which it may.
    fn match_value(&mut self, pattern: &Pattern, value: Value, next: Next<'_, 'p>) -> Flow {
        match (pattern, value) {
            (Pattern::Var(var, sort), value) if self.has_sort(&value, *sort)? => {
                self.bind(*var, value, next)
            }
            (Pattern::Var(..), _) => FAILS,
            (_, Value::Known(term)) => self.match_known(pattern, &term, next),
            (Pattern::Literal(term), value) => {
                self.if_equal(&Value::Known(term.clone()), &value, next)
            }
            (Pattern::Successor(parts), number) if self.has_sort(&number, Sort::NzNat)? => {
                let less = self.native(Op::Distance, &[number, Value::number(1)])?;
                self.match_all(parts, &[Value::Scalar(less)], next)
            }
            (Pattern::Token(parts), Value::Token(Token { place, inner })) => {
                self.match_all(parts, &[Value::Known(Term::Elem(place)), inner.into()], next)
            }
            (Pattern::Token(parts), Value::Elem(token)) => {
                if !self.has_sort(&Value::Elem(token), Sort::Token)? {
                    return FAILS;
                }
                let place = self.primitive(Primitive::PlaceOf, token, token);
                self.facts(place).is_place = true;
                let inner = Sum::from(self.primitive(Primitive::Inside, token, token));
                self.match_all(parts, &[Value::Elem(place), inner.into()], next)
            }
            (Pattern::App(wanted, _), Value::App(found, _)) if *wanted != found => FAILS,
            (Pattern::App(_, parts), Value::App(_, values)) => self.match_all(parts, &values, next),
            (Pattern::Bag { entries, rest }, Value::Bag(sum)) => {
                self.match_bag(entries, rest, sum, next)
            }
            (Pattern::Set { items, rest }, Value::Set(set)) => {
                self.match_set(items, rest, set, next)
            }
            _ => Err(GiveUp),
        }
    }

    /// Writes the step that goes on with each item of a set. Returns that item, and the set of the others.
    fn each_item(&mut self, from: Register) -> (Value, Register) {
        let (count, element) = (self.register(), self.register());
        let others = self.write(|rest| Step::Entry { from, count, element, rest });
        (Sum::from(element).into(), others)
    }

    /// Matches `X U ... U Rest` against a set that is known only at run time.
    fn match_set(
        &mut self,
        items: &[Pattern],
        rest: &[Var],
        set: Register,
        next: Next<'_, 'p>,
    ) -> Flow {
        let [item, later @ ..] = items else {
            let whole = match rest {
                [] => Pattern::Literal(Term::set([])),
                [var] => Pattern::Var(*var, Sort::Set),
                _ => return Err(GiveUp),
            };
            return self.match_value(&whole, Value::Set(set), next);
        };
        let (bag, others) = self.each_item(set);
        self.match_value(item, bag, &mut |this| this.match_set(later, rest, others, next))
    }

    /// Lets the interpreter's matcher find the matches.
    fn match_known(&mut self, pattern: &Pattern, term: &Term, next: Next<'_, 'p>) -> Flow {
        let mut flow = FAILS;
        // An equation needs only its first match, so each is compiled as soon as it is found.
        let _ = pattern.each_match(term, &mut vec![None; self.bindings.len()], &mut |found| {
            // A variable may have a value here already, so each is matched once more.
            let pair =
                |(var, term): (Var, Term)| (Pattern::Var(var, term.sort()), Value::Known(term));
            let (vars, values): (Vec<_>, Vec<_>) =
                bound_values(found).into_iter().map(pair).unzip();
            flow = self.alternative(|this| this.match_all(&vars, &values, next));
            Ok(if matches!(flow, Ok(Continue(()))) { Continue(()) } else { Break(()) })
        })?;
        flow
    }

    /// Matches `K . X + ... + Rest`. Entries that are spelled out are tried now, and others at run time.
    fn match_bag(
        &mut self,
        entries: &[[Pattern; 2]],
        rest: &[Var],
        sum: Sum,
        next: Next<'_, 'p>,
    ) -> Flow {
        let [entry, others @ ..] = entries else {
            let whole = match rest {
                [] => Pattern::Literal(Term::Bag(Default::default())),
                [var] => Pattern::Var(*var, Sort::Bag),
                _ => return Err(GiveUp),
            };
            return self.match_value(&whole, sum.into(), next);
        };
        let mut found = |this: &mut Self, values: [Value; 2], left: Sum| {
            this.match_all(entry, &values, &mut |this| {
                this.match_bag(others, rest, left.clone(), next)
            })
        };
        if sum.is_spelled_out() {
            for candidate in sum.entries() {
                let left = sum.without(&candidate.times(candidate.count)).ok_or(GiveUp)?;
                let values = [Value::number(candidate.count.into()), candidate.element()];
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
            (Value::Set(_), Sort::Set) => return Ok(true),
            // A set of one item is that item, so its sort is not known yet.
            (Value::Set(_), _) => return Err(GiveUp),
            (Value::App(constructor, _), _) => return Ok(constructor.sort().is(sort)),
            (Value::Scalar(_), Sort::NzNat) => {
                self.native(Op::Greater, &[value.clone(), Value::number(0)])?
            }
            (&Value::Elem(elem), Sort::Place | Sort::Token) if self.facts(elem).is_bare() => {
                return Ok(sort == Sort::Place);
            }
            (&Value::Elem(elem), Sort::Token) => self.primitive(Primitive::IsToken, elem, elem),
            (&Value::Elem(elem), Sort::Place) => {
                let is_token = self.primitive(Primitive::IsToken, elem, elem);
                self.native(Op::Not, &[Value::Scalar(is_token)])?
            }
            (Value::Scalar(_) | Value::Elem(_), _) => return Ok(true),
        };
        Ok(self.require(&Value::Scalar(test)))
    }

    /// Writes the test that two values are equal, and compiles `next` if it can pass.
    fn if_equal(&mut self, a: &Value, b: &Value, next: Next<'_, 'p>) -> Flow {
        let same = self.equal(a, b)?;
        if self.require(&same) { next(self) } else { FAILS }
    }

    /// Gives a variable its value while `next` is compiled. One that has a value is compared with it.
    fn bind(&mut self, var: Var, value: Value, next: Next<'_, 'p>) -> Flow {
        if let Some(bound) = self.bindings[var.index()].clone() {
            return self.if_equal(&bound, &value, next);
        }
        self.bindings[var.index()] = Some(value);
        let flow = next(self);
        self.bindings[var.index()] = None;
        flow
    }
}
