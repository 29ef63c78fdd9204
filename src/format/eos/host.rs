//! Guards and rates, which read the host of their transition.

use super::arithmetic::Arithmetic;
use super::expander::Expander;
use super::parser::Parser;
use super::phrase::{Form, Phrase};
use super::rounding::Use;
use super::scope::Scope;
use super::syntax::Operation;
use crate::base::{Parsed, Result, Source, Span};
use crate::net::{Combination, Eos, Guard, NetId, Rate};

/// Reads the whole of a text as the guard of a transition of `host`.
pub(super) fn guard(
    eos: &Eos,
    scope: &mut Scope,
    host: Option<NetId>,
    text: &str,
) -> Parsed<Guard> {
    let mut parser = Parser::new(text);
    let phrase = parser.formula()?;
    parser.tokens.peek().expect_end()?;
    let condition = Expander::in_host(eos, host).condition(scope, &phrase)?;
    condition.to_guard().ok_or_else(|| {
        phrase.span.error("overflow: a constant takes more than 64 bits, or a factor more than 32")
    })
}

/// Reads the whole of a text as the rate of a transition of `host`.
pub(super) fn rate(eos: &Eos, scope: &mut Scope, host: Option<NetId>, text: &str) -> Parsed<Rate> {
    let mut parser = Parser::new(text);
    let phrase = parser.rate()?;
    parser.tokens.peek().expect_end()?;
    match Expander::in_host(eos, host).rate(scope, &phrase)? {
        Rate::Constant(value) => constant_rate(value, phrase.span),
        rate => Ok(rate),
    }
}

pub(super) fn constant_rate(value: f64, span: Span) -> Parsed<Rate> {
    if value < 0.0 {
        let error = span.error(format!("a rate cannot be negative, and this is {value}"));
        return Err(error.help("an `if` can leave the transition out"));
    } else if !value.is_finite() {
        return Err(span.error("overflow: the result is not finite"));
    }
    // Symmetry compares the bits of rates, and those of -0 are not those of 0.
    Ok(Rate::Constant(value.abs()))
}

impl Eos {
    /// Reads the guard of a system transition, for a format that has it as text.
    pub(crate) fn read_guard(&self, text: &str) -> Result<Guard> {
        guard(self, &mut Scope::default(), None, text)
            .map_err(|fault| Source::new("guard", text).error(fault))
    }

    /// The same for a rate.
    pub(crate) fn read_rate(&self, text: &str) -> Result<Rate> {
        rate(self, &mut Scope::default(), None, text)
            .map_err(|fault| Source::new("rate", text).error(fault))
    }
}

impl Expander<'_> {
    /// A number in real arithmetic, in which counts may also be multiplied and divided.
    fn rate(&self, scope: &mut Scope, phrase: &Phrase) -> Parsed<Rate> {
        scope.spend(1, phrase.span)?;
        if let Some(rate) = self.defined(scope, phrase, Self::rate_of_definition)? {
            return Ok(rate);
        }
        match &phrase.form {
            Form::Constant(expr) => match scope.real(expr, phrase.span) {
                Ok(value) => Ok(Rate::Constant(value)),
                Err(fault) => Err(self.number(scope, phrase).err().unwrap_or(fault)),
            },
            Form::Count(..) | Form::CountOn(..) => self.rate_of_whole_number(scope, phrase),
            Form::Binder(word @ ("sum" | "min" | "max"), range, body) => {
                let mut operands = Vec::new();
                scope.each(range, |scope| self.rate(scope, body).map(|x| operands.push(x)))?;
                if operands.is_empty() && *word != "sum" {
                    return Err(range.span.error(format!("the range of this `{word}` is empty")));
                }
                Ok(Rate::combined(combination(word), operands))
            }
            Form::Extremum(word, operands) => {
                let operands = operands.iter().map(|operand| self.rate(scope, operand));
                Ok(Rate::combined(combination(word), operands.collect::<Parsed<_>>()?))
            }
            Form::Arithmetic(first, rest) => {
                let mut left = self.rate(scope, first)?;
                for Operation { operator, operand, span } in rest {
                    let right = self.rate(scope, operand)?;
                    left = apply(scope, left, *operator, right, *span)?;
                }
                Ok(left)
            }
            Form::Throughput(_) => Err(phrase.span.error("a rate cannot read a throughput")),
            _ => {
                let error = phrase.span.error("expected a number, found a condition");
                Err(error.help("a condition for firing follows `when`"))
            }
        }
    }

    /// A definition keeps the value that it has in a property, where `1/2` rounds down.
    fn rate_of_definition(&self, scope: &mut Scope, phrase: &Phrase) -> Parsed<Rate> {
        self.rate_of_whole_number(scope, phrase).or_else(|_| {
            scope.rounding.pending.clear();
            self.rate(scope, phrase)
        })
    }

    fn rate_of_whole_number(&self, scope: &mut Scope, phrase: &Phrase) -> Parsed<Rate> {
        let number = self.number(scope, phrase)?;
        scope.rounding.warn_of_pending(Use::Real);
        let mut summands = Vec::new();
        if number.constant != 0 {
            summands.push(Rate::Constant(number.constant as f64));
        }
        for (counter, factor) in number.terms {
            let mut factors = vec![Rate::Count(counter)];
            if factor != 1 {
                factors.push(Rate::Constant(factor.into()));
            }
            summands.push(Rate::combined(Combination::Product, factors));
        }
        Ok(Rate::combined(Combination::Sum, summands))
    }
}

fn combination(word: &str) -> Combination {
    match word {
        "min" => Combination::Min,
        "max" => Combination::Max,
        _ => Combination::Sum,
    }
}

/// `left op right`
fn apply(scope: &mut Scope, left: Rate, op: Arithmetic, right: Rate, span: Span) -> Parsed<Rate> {
    if let (Some(a), Some(b)) = (left.as_constant(), right.as_constant()) {
        return scope.rounding.on_reals(a, op, b, span).map(Rate::Constant);
    }
    let (combination, right) = match op {
        Arithmetic::Add => (Combination::Sum, right),
        Arithmetic::Subtract => (Combination::Sum, Rate::Negated(right.into())),
        Arithmetic::Multiply => (Combination::Product, right),
        Arithmetic::Divide if right.as_constant() == Some(0.0) => {
            return Err(span.error("division by zero"));
        }
        Arithmetic::Divide => (Combination::Product, Rate::Reciprocal(right.into())),
        Arithmetic::Modulo => return Err(span.error("`%` is only for constants, not for counts")),
    };
    Ok(Rate::combined(combination, vec![left, right]))
}
