//! Params and loop variables, and the values of expressions, ranges and bags over them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::Arithmetic;
use super::expansions::Expansions;
use super::parser::Parser;
use super::rounding::{Position, Remainder, Rounding, Use};
use super::syntax::{BagExpr, Expr, NameRef, Operation, Part, Range, Test};
use crate::base::{Parsed, Span, maximum};
use crate::net::{Eos, Label, NetId, Param, StatementKind};
use crate::term::{Bag, Name};

/// The variables that an expression sees, and what its evaluation keeps count of.
#[derive(Default)]
pub(super) struct Scope {
    pub params: FxHashMap<Name, Param>,
    /// The loop variables, the innermost last.
    pub locals: Vec<(Name, i64)>,
    /// The loop rounds and items so far, which the limit on expansion is about.
    spent: u64,
    pub rounding: Rounding,
    pub expansions: Expansions,
    /// The nets whose tokens `each` is known to be able to follow. To find that out takes all events.
    pub followable_nets: FxHashSet<NetId>,
}

impl Scope {
    pub fn new(params: &[(Name, Param)]) -> Self {
        Self { params: params.iter().copied().collect(), ..Self::default() }
    }

    /// The scope of a property or measure that is given apart from the file. The params that lost a
    /// remainder are evaluated again, so that a use of one can be warned of.
    pub fn of_argument(eos: &Eos) -> Self {
        let mut scope = Self::new(&eos.params);
        for param in eos.statements.iter().take_while(|first| first.kind == StatementKind::Param) {
            scope.locals.clone_from(&param.locals);
            scope.rounding.origin = Position::in_file(param.start);
            if let Ok(expr) = Parser::new(&param.text).expr() {
                let _known_value = scope.value_of_param(param.label.base, &expr);
            }
        }
        scope.locals.clear();
        scope.rounding.origin = Position::START_OF_ARGUMENT;
        scope
    }

    /// Runs `read` on a part of the file that is parsed again by itself, so that its spans count from
    /// its own start. Errors and warnings get their places in the file.
    pub fn read_again<T>(
        &mut self,
        part: Span,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.rounding.origin = Position::in_file(part.start);
        let outcome = read(self);
        self.rounding.origin = Position::in_file(0);
        outcome.map_err(|mut fault| {
            fault.span = (part.start + fault.span.start..part.start + fault.span.end).into();
            fault
        })
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn is_exhausted(&self) -> bool {
        self.spent > maximum::EXPANSION
    }

    /// Counts loop rounds or items against the limit on expansion.
    pub fn spend(&mut self, amount: u64, span: Span) -> Parsed<()> {
        self.spent = self.spent.saturating_add(amount);
        if self.is_exhausted() {
            let limit = maximum::EXPANSION;
            return Err(
                span.error(format!("this expands past the limit of {limit} loop rounds and items"))
            );
        }
        Ok(())
    }

    /// The value of a loop variable or a param.
    pub fn find(&self, name: Name) -> Option<Param> {
        let local = self.locals.iter().rfind(|(bound, _)| *bound == name);
        local.map(|&(_, value)| Param::Integer(value)).or_else(|| self.params.get(&name).copied())
    }

    pub fn variable(&self, name: Name, span: Span) -> Parsed<Param> {
        self.find(name).ok_or_else(|| {
            let mut known: Vec<_> =
                self.params.keys().chain(self.locals.iter().map(|(n, _)| n)).collect();
            known.sort_unstable();
            let error = span.error(format!("unknown param or loop variable `{name}`"));
            error.help("a `param` is declared before it is used").suggest(name.as_str(), known)
        })
    }

    /// The value in integer arithmetic, where rounding down is meant: in an index, a range or an `if`.
    pub fn value(&self, expr: &Expr) -> Parsed<i64> {
        self.evaluate(expr, &mut Vec::new())
    }

    /// The same for a whole param, whose remainders are kept until it is used.
    pub fn value_of_param(&mut self, name: Name, expr: &Expr) -> Parsed<i64> {
        let mut dropped = Vec::new();
        let value = self.evaluate(expr, &mut dropped)?;
        self.rounding.remember_param(name, dropped);
        Ok(value)
    }

    /// The same, with a warning for each remainder that is surprising in this use.
    pub fn value_for(&mut self, expr: &Expr, used: Use) -> Parsed<i64> {
        let mut dropped = Vec::new();
        let value = self.evaluate(expr, &mut dropped)?;
        self.rounding.warn_of(dropped, used);
        Ok(value)
    }

    /// The value in integer arithmetic. The remainders that it has lost, also in the params that it
    /// names, are added to `dropped`.
    pub fn evaluate(&self, expr: &Expr, dropped: &mut Vec<Remainder>) -> Parsed<i64> {
        let decimal = |span: &Span, found: String| {
            let error = span.error(format!("expected an integer, found {found}"));
            Err(error.help("a decimal can stand only in a rate, a time or a factor of a mean"))
        };
        match expr {
            Expr::Number(value) => Ok(*value),
            Expr::Decimal { value, span, .. } => decimal(span, format!("the decimal {value:?}")),
            Expr::Var(name, span) => {
                if let Some(remainders) = self.rounding.of_params.get(name)
                    && self.locals.iter().all(|(local, _)| local != name)
                {
                    dropped.extend(remainders);
                }
                match self.variable(*name, *span)? {
                    Param::Integer(value) => Ok(value),
                    value => decimal(span, format!("`{name}`, which is the decimal {value}")),
                }
            }
            Expr::Chain(first, rest) => {
                let (mut left, mut is_literal) =
                    (self.evaluate(first, dropped)?, first.is_literal());
                for Operation { operator, operand, span } in rest {
                    let right = self.evaluate(operand, dropped)?;
                    is_literal = is_literal && operand.is_literal();
                    if *operator == Arithmetic::Divide {
                        dropped.extend(self.rounding.remainder(left, right, is_literal, *span));
                    }
                    left = operator.on_integers(left, right, *span)?;
                }
                Ok(left)
            }
        }
    }

    /// The value in real arithmetic, inside brackets too. It is finite. `span` is where it stands.
    pub fn real(&mut self, expr: &Expr, span: Span) -> Parsed<f64> {
        match *expr {
            Expr::Number(value) => Ok(self.rounding.whole_as_real(value, span)),
            Expr::Decimal { value, span, is_rounded } => {
                if is_rounded {
                    self.rounding.warn(span, || {
                        format!(
                            "a decimal is rounded to {value:?}, the nearest that 64 bits can hold"
                        )
                    });
                }
                Ok(value)
            }
            Expr::Var(name, span) => {
                if let Param::Decimal(value) = self.variable(name, span)? {
                    return Ok(value);
                }
                let value = self.value_for(expr, Use::Real)?;
                Ok(self.rounding.whole_as_real(value, span))
            }
            Expr::Chain(ref first, ref rest) => {
                let mut left = self.real(first, span)?;
                for Operation { operator, operand, span } in rest {
                    let right = self.real(operand, *span)?;
                    left = self.rounding.on_reals(left, *operator, right, *span)?;
                }
                Ok(left)
            }
        }
    }

    /// Whether each name in it is a param or a loop variable.
    pub fn knows(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Number(_) | Expr::Decimal { .. } => true,
            Expr::Var(name, _) => self.find(*name).is_some(),
            Expr::Chain(first, rest) => {
                self.knows(first) && rest.iter().all(|next| self.knows(&next.operand))
            }
        }
    }

    /// Whether a decimal stands in it, which makes a param a decimal.
    pub fn has_decimal(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Number(_) => false,
            Expr::Decimal { .. } => true,
            Expr::Var(name, _) => matches!(self.find(*name), Some(Param::Decimal(_))),
            Expr::Chain(first, rest) => {
                self.has_decimal(first) || rest.iter().any(|next| self.has_decimal(&next.operand))
            }
        }
    }

    /// `and` and `or` stop at the first operand that decides, so that one can guard a division.
    pub fn holds(&self, test: &Test) -> Parsed<bool> {
        let any_is = |parts: &[Test], wanted| {
            parts.iter().try_fold(false, |found, part| Ok(found || self.holds(part)? == wanted))
        };
        match test {
            Test::Compare(left, comparison, right) => {
                Ok(comparison.accepts(self.value(left)?.cmp(&self.value(right)?)))
            }
            Test::Not(inner) => self.holds(inner).map(|holds| !holds),
            Test::All(parts) => any_is(parts, false).map(|some_fails| !some_fails),
            Test::Any(parts) => any_is(parts, true),
        }
    }

    pub fn label(&self, name: &NameRef) -> Parsed<Label> {
        let indices = name.indices.iter().map(|index| self.value(index)).collect::<Parsed<_>>()?;
        Ok(Label { base: name.base, indices })
    }

    /// Runs `body` for each value of the range. A range that is too long is refused at once.
    pub fn each(
        &mut self,
        range: &Range,
        mut body: impl FnMut(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        let (from, to) = (self.value(&range.from)?, self.value(&range.to)?);
        self.spend(if from <= to { to.abs_diff(from).saturating_add(1) } else { 0 }, range.span)?;
        (from..=to).try_for_each(|value| {
            self.locals.push((range.var, value));
            let outcome = body(self);
            self.locals.pop();
            outcome
        })
    }

    /// The bag whose elements `element` resolves.
    pub fn bag<X, T: Ord + Clone>(
        &mut self,
        items: &BagExpr<X>,
        element: &mut dyn FnMut(&mut Self, &X) -> Parsed<T>,
    ) -> Parsed<Bag<T>> {
        let mut bag = Bag::new();
        self.add(items, 1, &mut bag, element)?;
        Ok(bag)
    }

    /// Adds `factor` copies of the items to `bag`.
    fn add<X, T: Ord + Clone>(
        &mut self,
        items: &BagExpr<X>,
        factor: u32,
        bag: &mut Bag<T>,
        element: &mut dyn FnMut(&mut Self, &X) -> Parsed<T>,
    ) -> Parsed<()> {
        for item in items {
            self.spend(1, item.span)?;
            let too_large =
                || item.span.error(format!("the weight is above the maximum of {}", u32::MAX));
            let weight = self.value_for(&item.weight, Use::Whole)?;
            if weight < 0 {
                let error = item.span.error(format!("the weight {weight} is negative"));
                return Err(error.help("a weight is 0 or more; an `if` can leave this case out"));
            }
            let weight = u32::try_from(weight).ok().and_then(|weight| weight.checked_mul(factor));
            let weight = weight.ok_or_else(too_large)?;
            match &item.part {
                Part::Zero => {}
                Part::One(x) => bag.add(element(self, x)?, weight).map_err(|_| too_large())?,
                Part::Sum(range, inner) => {
                    self.each(range, |scope| scope.add(inner, weight, bag, element))?
                }
            }
        }
        Ok(())
    }
}
