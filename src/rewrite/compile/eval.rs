//! Terms whose value is partly known, and calls of the rule file's operators.

use std::ops::ControlFlow::{Break, Continue};

use super::scope::Scope;
use super::value::in_register;
use super::{Compiler, GiveUp, MOST_WAYS, Register, Step, Sum, Token, Value};
use crate::base::with_stack;
use crate::rewrite::interpret::GuardOf;
use crate::rewrite::operators::Op;
use crate::rewrite::syntax::{Expr, FunctionId, Kind};
use crate::term::{Sort, Term};

/// Where a term stands. A test that does not reduce is false, and any other such term is a fault.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Test,
    Argument,
}

fn all_known(values: &[Value]) -> Option<Vec<Term>> {
    values.iter().map(|value| value.known().cloned()).collect()
}

impl Compiler<'_> {
    /// The value of a term, with steps for the part of it that is not known.
    pub(super) fn eval(&mut self, expr: &Expr) -> Result<Value, GiveUp> {
        self.reduce(expr, Position::Argument)?.ok_or(GiveUp)
    }

    pub(super) fn eval_bag(&mut self, expr: &Expr) -> Result<Sum, GiveUp> {
        self.eval(expr)?.into_sum()
    }

    pub(super) fn arguments(&mut self, expr: &Expr) -> Result<Vec<Value>, GiveUp> {
        with_stack(|| expr.children().iter().map(|child| self.eval(child)).collect())
    }

    /// As `eval`, but `None` if the outermost operator is known not to reduce.
    pub(super) fn reduce(
        &mut self,
        expr: &Expr,
        position: Position,
    ) -> Result<Option<Value>, GiveUp> {
        match &expr.kind {
            Kind::Var(var) => Ok(self.bindings[var.index()].clone()),
            Kind::Literal(term) => Ok(Some(Value::Known(term.clone()))),
            Kind::If(parts) => match self.eval(&parts[0])? {
                Value::Scalar(test) => self.branch(test, expr).map(Some),
                test if test == Value::truth(true) => self.reduce(&parts[1], position),
                _ => self.reduce(&parts[2], position),
            },
            Kind::Native(Op::Choose, _) => self.set_of_choices(expr).map(Some),
            // Such a set may be huge, and is built only by the interpreter, when it must be.
            Kind::Native(op, _) if op.enumerates() => Err(GiveUp),
            Kind::Native(op, _) => {
                let arguments = self.arguments(expr)?;
                match all_known(&arguments) {
                    Some(terms) => Ok(self.interpreter.apply(*op, &terms)?.map(Value::Known)),
                    None => self.apply(*op, arguments, expr.sort).map(Some),
                }
            }
            Kind::Call(id, _) => {
                let arguments = self.arguments(expr)?;
                match all_known(&arguments) {
                    Some(terms) => {
                        Ok(self.interpreter.call(*id, terms, expr.span)?.map(Value::Known))
                    }
                    None => with_stack(|| self.call(*id, &arguments, position)),
                }
            }
        }
    }

    /// Writes both branches of an `if` whose test is known only at run time.
    fn branch(&mut self, test: Register, expr: &Expr) -> Result<Value, GiveUp> {
        let was_conditional = std::mem::replace(&mut self.scope.is_conditional, true);
        let mut branches = [Vec::new(), Vec::new()];
        for (block, part) in branches.iter_mut().zip(&expr.children()[1..]) {
            let mark = self.scope.mark();
            let value = self.eval(part)?;
            let last = Step::Return(self.load(&value)?);
            *block = self.scope.rewind(mark);
            block.push(last);
        }
        self.scope.is_conditional = was_conditional;
        in_register(self.write(|out| Step::If { out, test, branches }), expr.sort)
    }

    /// Applies an operator of the prelude to values that are not all known.
    fn apply(&mut self, op: Op, arguments: Vec<Value>, sort: Sort) -> Result<Value, GiveUp> {
        use Value::Known;
        let sum = |at: usize| arguments[at].clone().into_sum();
        Ok(match (op, &arguments[..]) {
            // The cases before the last need no step, or a cheaper one than the operator itself.
            (Op::Build(constructor), _) => Value::App(constructor, arguments.into()),
            (Op::Sum, _) => {
                (0..arguments.len()).try_fold(Sum::default(), |all, at| all.plus(sum(at)?))?.into()
            }
            (Op::Token, [Known(Term::Elem(place)), _]) => {
                Token { place: place.clone(), inner: sum(1)? }.into()
            }
            (Op::Entry, [Known(Term::Nat(count)), Value::Token(token)]) => {
                Sum::of(token.clone(), u32::try_from(*count).map_err(|_| GiveUp)?).into()
            }
            (Op::Difference, _) => self.difference(&sum(0)?, &sum(1)?)?.into(),
            (Op::Pi1, _) => self.pi1(&sum(0)?)?.into(),
            (Op::Pi2, _) => self.pi2(&sum(0)?)?.into(),
            (Op::Size, _) => self.size(&sum(0)?)?,
            (Op::Only, [Known(Term::Text(net)), _]) => self.only(*net, &sum(1)?)?.into(),
            (Op::Within, _) if sum(1)?.without(&sum(0)?).is_some() => Value::truth(true),
            (Op::Guard | Op::InnerGuard | Op::PoolGuard, [known @ .., host]) => {
                self.guard(op, &all_known(known).ok_or(GiveUp)?, &host.clone().into_sum()?)?
            }
            (Op::Below, _) if sum(1)?.is_empty() => Value::truth(true),
            (Op::Type, [Value::Elem(place)]) if let Some(net) = self.facts(*place).bare_of => {
                Known(Term::Text(net))
            }
            (Op::Equal, [a, b]) => self.equal(a, b)?,
            (Op::Unequal, [a, b]) => match self.equal(a, b)? {
                Known(same) => Value::truth(same == Term::Bool(false)),
                same => Value::Scalar(self.native(Op::Not, &[same])?),
            },
            (
                Op::And | Op::Or,
                [Known(Term::Bool(known)), other] | [other, Known(Term::Bool(known))],
            ) => {
                let is_identity = *known == (op == Op::And);
                if is_identity { other.clone() } else { Value::truth(*known) }
            }
            // No register can hold their arguments or their results.
            (Op::Place | Op::Union | Op::Events | Op::Foremost | Op::Arc(..) | Op::Pools, _) => {
                return Err(GiveUp);
            }
            _ => in_register(self.native(op, &arguments)?, sort)?,
        })
    }

    /// Whether one of an event's guards holds in a bag. `arguments` are those before the bag.
    fn guard(&mut self, op: Op, arguments: &[Term], host: &Sum) -> Result<Value, GiveUp> {
        let ([event, between @ ..], encoding) = (arguments, &self.program.encoding) else {
            return Err(GiveUp);
        };
        let of = GuardOf::tested_by(op, between).ok_or(GiveUp)?;
        let Some(guard) = encoding.guard(encoding.read_event(event).ok_or(GiveUp)?, of) else {
            return Ok(Value::truth(true));
        };
        let host = self.load_bag(host)?;
        Ok(Value::Scalar(self.write(|out| Step::Holds { out, guard, host })))
    }

    /// The value of `a == b`.
    pub(super) fn equal(&mut self, a: &Value, b: &Value) -> Result<Value, GiveUp> {
        if a == b || a.known().is_some() && b.known().is_some() {
            Ok(Value::truth(a == b))
        } else if let (&Value::Set(set), Value::Known(Term::Set(items)))
        | (Value::Known(Term::Set(items)), &Value::Set(set)) = (a, b)
            && items.is_empty()
        {
            self.same_bag(&set.into(), &Sum::default())
        } else if a.is_bag() || b.is_bag() {
            // This gives up if the other is an event or a set.
            self.same_bag(&a.clone().into_sum()?, &b.clone().into_sum()?)
        } else {
            Ok(Value::Scalar(self.native(Op::Equal, &[a.clone(), b.clone()])?))
        }
    }

    /// Applies an operator of the rule file. Where it is known which equation applies, that equation
    /// is unfolded in place. Otherwise the operator becomes a function of the code.
    fn call(
        &mut self,
        id: FunctionId,
        arguments: &[Value],
        position: Position,
    ) -> Result<Option<Value>, GiveUp> {
        let function = &self.program.rules.module().functions[id.index()];
        // Packed bags are ordered by the numbers of their tokens, and those differ from run to run.
        if !function.is_order_free {
            return Err(GiveUp);
        }
        if self.scope.is_conditional {
            return self.write_call(id, arguments, position).map(Some);
        }
        for equation in function.all_equations() {
            let (mark, mut solution) = (self.scope.mark(), None);
            let _ = self.each_solution(equation, arguments, &mut |this| {
                solution = Some(this.bindings.clone());
                Ok(Break(()))
            })?;
            let Some(bindings) = solution else { continue };
            // If no step on the way can fail, this is the equation that applies.
            if self.scope.steps[mark.steps..].iter().all(|step| step.result().is_some()) {
                return self.with_bindings(bindings, |this| this.reduce(&equation.right, position));
            }
            self.scope.rewind(mark);
            return self.write_call(id, arguments, position).map(Some);
        }
        Ok(None)
    }

    /// Writes a call that chooses its equation at run time.
    fn write_call(
        &mut self,
        id: FunctionId,
        arguments: &[Value],
        position: Position,
    ) -> Result<Value, GiveUp> {
        let function = &self.program.rules.module().functions[id.index()];
        let (mut registers, mut fixed) = (Vec::new(), Vec::new());
        for (argument, &sort) in arguments.iter().zip(&function.arguments) {
            if let (&Value::Set(set), Sort::Set) = (argument, sort) {
                registers.push(set);
                fixed.push(None);
            } else if in_register(Register::default(), sort).is_ok() {
                registers.push(self.load(argument)?);
                fixed.push(None);
            } else {
                fixed.push(Some(argument.known().cloned().ok_or(GiveUp)?));
            }
        }
        let (index, is_test) = (self.function(id, fixed)?, position == Position::Test);
        let call = |out| Step::Call { out, function: index, arguments: registers.into(), is_test };
        in_register(self.write(call), function.result)
    }

    /// The code of an operator, for the `fixed` arguments that no register can hold.
    fn function(&mut self, id: FunctionId, fixed: Vec<Option<Term>>) -> Result<usize, GiveUp> {
        let (function, key) = (&self.program.rules.module().functions[id.index()], (id, fixed));
        if let Some(known) = self.functions.iter().position(|other| *other == key) {
            return Ok(known);
        }
        let (index, caller) = (self.functions.len(), std::mem::take::<Scope>(&mut self.scope));
        let parameter = |(fixed, &sort): (&Option<Term>, _)| match fixed {
            Some(term) => Ok(Value::Known(term.clone())),
            None if sort == Sort::Set => Ok(Value::Set(self.register())),
            None => in_register(self.register(), sort),
        };
        let arguments: Vec<Value> =
            key.1.iter().zip(&function.arguments).map(parameter).collect::<Result<_, _>>()?;
        self.functions.push(key);
        self.code.functions.push(Vec::new());
        for equation in function.all_equations() {
            let _ = self.each_solution(equation, &arguments, &mut |this| {
                let value = this.eval(&equation.right)?;
                let last = Step::Return(this.load(&value)?);
                let block = this.block(last);
                let blocks = &mut this.code.functions[index];
                blocks.push(block);
                if blocks.len() > MOST_WAYS { Err(GiveUp) } else { Ok(Continue(())) }
            })?;
        }
        self.scope = caller;
        Ok(index)
    }
}
