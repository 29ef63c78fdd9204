//! The compiler's state, and its two tasks.

use std::ops::ControlFlow::{self, Continue};

use super::eval::held;
use super::scope::Scope;
use super::{GiveUp, Sum, Token, Value};
use crate::rewrite::code::{Code, Step};
use crate::rewrite::interpreter::Interpreter;
use crate::rewrite::split::Split;
use crate::rewrite::syntax::{Condition, Expr, FunctionId};
use crate::rewrite::{Instance, Program, Pruning};
use crate::term::{Bag, Name, Term};

/// The most net-tokens that one step takes or makes, and the most ways that one tail may have.
pub(super) const MOST_TOKENS: u64 = 256;
pub(super) const MOST_WAYS: usize = 256;

pub(super) type Flow = Result<ControlFlow<()>, GiveUp>;
pub(super) type Bindings = Vec<Option<Value>>;
/// What is compiled after each solution.
pub(super) type Next<'n, 'p> = &'n mut dyn FnMut(&mut Compiler<'p>, &mut Bindings) -> Flow;

pub(super) struct Compiler<'p> {
    pub program: &'p Program,
    /// For the terms that are known.
    pub interpreter: Interpreter<'p>,
    /// The block that is being written.
    pub scope: Scope,
    pub code: Code,
    /// For each function of the code, the operator and those arguments that no register can hold.
    pub functions: Vec<(FunctionId, Vec<Option<Term>>)>,
    /// The strings in the rule that name no net.
    pub strings: Vec<Name>,
    /// The work that is left, since unfolding a user's equations need not end.
    fuel: usize,
}

/// Compiles what an instance does once it has chosen its net-tokens.
pub(crate) fn tail(program: &Program, split: &Split, instance: &Instance) -> Option<Code> {
    let (mut compiler, mut bindings) = Compiler::new(program, split, instance);
    if let Some(choice) = &split.choice {
        bindings[choice.taken.index()] = Some(compiler.taken(instance).ok()?.into());
    }
    compiler.finish(&split.tail, Some(&split.made), &mut bindings)
}

/// Compiles an instance's conditions on the whole marking.
pub(crate) fn guard(program: &Program, split: &Split, instance: &Instance) -> Option<Code> {
    let (compiler, mut bindings) = Compiler::new(program, split, instance);
    compiler.finish(&split.guard, None, &mut bindings)
}

/// Whether a condition is a test that an instance passes in every marking and every mode. For an
/// event with two input tokens, `size(pre(Ev)) > 1 or size(Mu) < 9` is one.
pub(crate) fn always_holds(
    program: &Program,
    split: &Split,
    instance: &Instance,
    condition: &Condition,
) -> bool {
    let Condition::Test(test) = condition else { return false };
    let (mut compiler, mut bindings) = Compiler::new(program, split, instance);
    let sorts = &program.rules.module().rules[instance.rule].statement.vars;
    for (binding, &sort) in bindings.iter_mut().zip(sorts) {
        if binding.is_none() {
            *binding = held(compiler.register(), sort).ok();
        }
    }
    compiler.eval(test, &bindings).is_ok_and(|value| value == Value::truth(true))
}

impl<'p> Compiler<'p> {
    fn new(program: &'p Program, split: &Split, instance: &Instance) -> (Self, Bindings) {
        let (scope, code, functions, strings) = Default::default();
        let interpreter = program.interpreter(Pruning::default());
        let mut compiler =
            Self { program, interpreter, scope, code, functions, strings, fuel: 20_000 };
        let mut bindings = instance.bindings(split, Value::Known);
        bindings[split.marking.index()] = Some(Sum::from(compiler.register()).into());
        (compiler, bindings)
    }

    /// λ, with a register for each of its net-tokens.
    fn taken(&mut self, instance: &Instance) -> Result<Sum, GiveUp> {
        let eos = self.program.eos();
        let (typed, black): (Vec<_>, Vec<_>) =
            instance.takes.iter().partition(|(place, _)| eos.type_of(*place).is_some());
        if typed.iter().map(|&&(_, count)| u64::from(count)).sum::<u64>() > MOST_TOKENS {
            return Err(GiveUp);
        }
        let black = black.into_iter().map(|&(place, count)| (eos.token(place, Bag::new()), count));
        let mut lambda = Sum::from(Bag::from_distinct(black));
        let places = typed.into_iter().flat_map(|&(place, count)| (0..count).map(move |_| place));
        let inputs: Vec<_> = places.map(|place| (eos.place_term(place), self.register())).collect();
        self.scope.inputs = inputs.len();
        for (place, token) in inputs {
            let inner = self.inside(&place, token).into();
            lambda.tokens.push((Token { place, inner }, 1));
        }
        Ok(lambda)
    }

    fn finish(
        mut self,
        conditions: &[Condition],
        made: Option<&Expr>,
        bindings: &mut Bindings,
    ) -> Option<Code> {
        let solved = self.solve(conditions, bindings, &mut |this, bindings| {
            let made =
                made.map_or(Ok(Sum::default()), |made| this.eval(made, bindings)?.into_sum())?;
            let outputs = this.outputs(&made)?;
            let mut way = this.block(Step::Emit(outputs));
            super::fuse::fuse(&mut way, this.program.eos(), this.code.registers);
            if !this.code.ways.contains(&way) {
                this.code.ways.push(way);
            }
            if this.code.ways.len() > MOST_WAYS { Err(GiveUp) } else { Ok(Continue(())) }
        });
        solved.ok().map(|_| self.code)
    }

    pub fn spend(&mut self) -> Result<(), GiveUp> {
        self.fuel = self.fuel.checked_sub(1).ok_or(GiveUp)?;
        Ok(())
    }
}
