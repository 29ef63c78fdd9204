//! Params and loop variables, and the arithmetic on them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::rounding::{Position, Remainder, Warnings};
use super::syntax::{BagExpr, Expr, NameRef, Part, Range, Test};
use crate::base::{Diagnostic, Parsed, Span, maximum};
use crate::net::{Label, Param};
use crate::term::{Bag, Name};

pub(super) struct Scope {
    pub params: FxHashMap<Name, Param>,
    pub locals: Vec<(Name, i64)>,
    /// The loop rounds and items so far, which the limit on expansion is about.
    spent: u64,
    /// Where the text that spans count from starts in the file, or `None` for an argument.
    pub text_start: Option<usize>,
    pub warnings: Warnings,
    /// The remainders that the values of params have lost.
    pub rounded_params: FxHashMap<Name, Vec<Remainder>>,
    /// Those of the number that is being expanded, whose use is not yet known.
    pub unsettled: BTreeMap<Position, Remainder>,
}

/// `a op b`. Division rounds down, and the remainder has the sign of the divisor.
pub(super) fn arithmetic(a: i64, operator: u8, b: i64, span: Span) -> Parsed<i64> {
    let floor = || Some(a.checked_div(b)? - i64::from(a % b != 0 && (a < 0) != (b < 0)));
    let value = match operator {
        b'+' => a.checked_add(b),
        b'-' => a.checked_sub(b),
        b'*' => a.checked_mul(b),
        _ if b == 0 => return Err(division_by_zero(span)),
        b'/' => floor(),
        _ => floor().and_then(|quotient| a.checked_sub(quotient.checked_mul(b)?)),
    };
    value.ok_or_else(|| span.error("overflow: the result does not fit in 64 bits"))
}

pub(super) fn real_arithmetic(a: f64, operator: u8, b: f64, span: Span) -> Parsed<f64> {
    let value = match operator {
        b'+' => a + b,
        b'-' => a - b,
        b'*' => a * b,
        _ if b == 0.0 => return Err(division_by_zero(span)),
        b'/' => a / b,
        _ => a - b * (a / b).floor(),
    };
    if value.is_finite() {
        Ok(value)
    } else {
        Err(span.error("overflow: the result is not finite"))
    }
}

fn division_by_zero(span: Span) -> Diagnostic {
    span.error("division by zero").help("an `if` can leave this case out")
}

impl Scope {
    pub fn new(params: &[(Name, Param)]) -> Self {
        Self {
            params: params.iter().copied().collect(),
            locals: Vec::new(),
            spent: 0,
            text_start: Some(0),
            warnings: Warnings::new(),
            rounded_params: FxHashMap::default(),
            unsettled: BTreeMap::new(),
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.spent > maximum::EXPANSION
    }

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

    /// The value in integer arithmetic.
    pub fn value(&self, expr: &Expr) -> Parsed<i64> {
        let decimal = |span: &Span, found: String| {
            let error = span.error(format!("expected an integer, found {found}"));
            Err(error.help("a decimal can stand only in a rate, a time or a factor of a mean"))
        };
        match expr {
            Expr::Number(value) => Ok(*value),
            Expr::Decimal { value, span, .. } => decimal(span, format!("the decimal {value:?}")),
            Expr::Var(name, span) => match self.variable(*name, *span)? {
                Param::Integer(value) => Ok(value),
                value => decimal(span, format!("`{name}`, which is the decimal {value}")),
            },
            Expr::Chain(first, rest) => {
                rest.iter().try_fold(self.value(first)?, |left, (operator, right, span)| {
                    arithmetic(left, *operator, self.value(right)?, *span)
                })
            }
        }
    }

    pub fn has_decimal(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Number(_) => false,
            Expr::Decimal { .. } => true,
            Expr::Var(name, _) => matches!(self.find(*name), Some(Param::Decimal(_))),
            Expr::Chain(first, rest) => {
                self.has_decimal(first) || rest.iter().any(|(_, right, _)| self.has_decimal(right))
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
            let weight = match self.amount(&item.weight)? {
                weight @ ..0 => {
                    let error = item.span.error(format!("the weight {weight} is negative"));
                    return Err(
                        error.help("a weight is 0 or more; an `if` can leave this case out")
                    );
                }
                weight => u32::try_from(weight)
                    .ok()
                    .and_then(|w| w.checked_mul(factor))
                    .ok_or_else(too_large)?,
            };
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
