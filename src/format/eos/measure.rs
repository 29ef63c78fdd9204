//! Measures, and the real numbers inside `mean`.

use super::arithmetic::Arithmetic;
use super::expander::Expander;
use super::lexer::Token;
use super::operators;
use super::parser::{Grammar, Parser};
use super::phrase::{CALLS, Form, Phrase};
use super::rounding::{Position, Use};
use super::scope::Scope;
use super::syntax::{Expr, NameRef, Operation};
use crate::base::{Parsed, Result, Source, Span, with_stack};
use crate::logic::Condition;
use crate::measure::{Expression, Measure, Operator, Quantity, Reward, Summand};
use crate::net::{Eos, Statement, StatementKind};

const FORMS: &str = "write `mean(N)`, `mean(N at T)`, `time(P)`, `chance(P)`, `chance(P U Q within T)`, \
                     `total(N within T)` or `total(N until P)`";
const KINDS: [&str; 4] = ["mean", "time", "chance", "total"];

/// A measure as it is written.
pub(super) enum Written<'a> {
    /// One of `KINDS`, with what stands in its brackets.
    Quantity(Token<'a>, Box<Phrase<'a>>, Option<(Expr, Span)>),
    Constant(Expr, Span),
    /// A param, or a measure that the file states.
    Name(NameRef),
    Chain(Box<Written<'a>>, Vec<Operation<Written<'a>>>),
}

impl<'a> Parser<'a> {
    pub fn measure(&mut self) -> Parsed<Written<'a>> {
        self.chain_of_measures(Arithmetic::ADDITIVE, |parser| {
            parser.chain_of_measures(
                &[Arithmetic::Multiply, Arithmetic::Divide],
                Self::operand_of_measure,
            )
        })
    }

    fn chain_of_measures(
        &mut self,
        operators: &[Arithmetic],
        operand: Grammar<'a, Written<'a>>,
    ) -> Parsed<Written<'a>> {
        let (first, rest) = (operand(self)?, self.operations(operators, operand)?);
        Ok(if rest.is_empty() { first } else { Written::Chain(first.into(), rest) })
    }

    fn operand_of_measure(&mut self) -> Parsed<Written<'a>> {
        let first = self.tokens.peek();
        let is_name = || Parser::within(self.tokens.clone(), self.depth).name().is_ok();
        match first.text {
            word if KINDS.contains(&word) && self.tokens.second().text == "(" => self.quantity(),
            "(" => self.between("(", ")", Self::measure),
            "-" => {
                let (operator, span) = (Arithmetic::Subtract, self.tokens.bump().span);
                let operand = self.nested(Self::operand_of_measure)?;
                let zero = Written::Constant(Expr::Number(0), span);
                Ok(Written::Chain(zero.into(), vec![Operation { operator, operand, span }]))
            }
            _ if first.is_number() => Ok(Written::Constant(self.atom()?, first.span)),
            word if !CALLS.contains(&word) && is_name() => self.name().map(Written::Name),
            word => Err(first.unexpected("a measure").help(FORMS).suggest(word, KINDS)),
        }
    }

    fn quantity(&mut self) -> Parsed<Written<'a>> {
        let word = self.tokens.bump();
        let link = match word.text {
            "mean" => Some("at"),
            "time" => None,
            _ => Some("within"),
        };
        self.tokens.expect("(")?;
        let subject = self.formula()?;
        let time = match self.tokens.eat_any(&["at", "within"]) {
            Some(found) if Some(found.text) != link => {
                return Err(found.unexpected("`)`").help(FORMS));
            }
            Some(_) => {
                let start = self.tokens.peek().span;
                Some((self.expr()?, start.to(self.tokens.last)))
            }
            None => None,
        };
        self.tokens.expect(")")?;
        Ok(Written::Quantity(word, Box::new(subject), time))
    }
}

/// Reads the whole of a text as a measure.
pub(super) fn measure(eos: &Eos, scope: &mut Scope, text: &str) -> Parsed<Measure> {
    let mut expansion = Expansion { eos, quantities: Vec::new(), depth: 0 };
    let expression = expansion.of_text(scope, text)?;
    if expansion.quantities.is_empty() {
        return Err(Span::from(0..text.len())
            .error("expected a measure, found a constant")
            .help(FORMS));
    }
    Ok(Measure {
        quantities: expansion.quantities,
        expression,
        name: text.trim().into(),
        notes: Vec::new(),
    })
}

/// Resolves the names in a measure, and gathers its quantities.
struct Expansion<'e> {
    eos: &'e Eos,
    quantities: Vec<Quantity>,
    /// The stated measures that are being expanded.
    depth: usize,
}

impl Expansion<'_> {
    fn of_text(&mut self, scope: &mut Scope, text: &str) -> Parsed<Expression> {
        let mut parser = Parser::new(text);
        let written = parser.measure()?;
        let expression = self.expression(scope, &written)?;
        parser.tokens.peek().expect_end().map(|()| expression)
    }

    fn expression(&mut self, scope: &mut Scope, written: &Written) -> Parsed<Expression> {
        match written {
            Written::Quantity(word, subject, time) => {
                let quantity = self.quantity(scope, *word, subject, time.as_ref())?;
                let known = self.quantities.iter().position(|known| *known == quantity);
                Ok(Expression::Quantity(known.unwrap_or_else(|| {
                    self.quantities.push(quantity);
                    self.quantities.len() - 1
                })))
            }
            Written::Constant(expr, span) => scope.real(expr, *span).map(Expression::Constant),
            Written::Name(NameRef { base, indices, span })
                if indices.is_empty() && scope.find(*base).is_some() =>
            {
                scope.real(&Expr::Var(*base, *span), *span).map(Expression::Constant)
            }
            Written::Name(name) => self.stated(scope, name),
            Written::Chain(first, rest) => {
                let (first, mut operations) = (self.expression(scope, first)?, Vec::new());
                for Operation { operator, operand, span } in rest {
                    let operand = self.expression(scope, operand)?;
                    let operator = match operator {
                        Arithmetic::Add => Operator::Add,
                        Arithmetic::Subtract => Operator::Subtract,
                        Arithmetic::Multiply => Operator::Multiply,
                        _ if operand == Expression::Constant(0.0) => {
                            return Err(span.error("division by zero"));
                        }
                        _ => Operator::Divide,
                    };
                    operations.push((operator, operand));
                }
                Ok(Expression::Chain(first.into(), operations))
            }
        }
    }

    /// A measure that the file states. Each can name only earlier ones, so they cannot go round in a circle.
    fn stated(&mut self, scope: &mut Scope, name: &NameRef) -> Parsed<Expression> {
        let label = scope.label(name)?;
        let Some(Statement { text, locals, start, .. }) =
            self.eos.statements.find(StatementKind::Measure, &label)
        else {
            let measures = self.eos.statements.of_kind(StatementKind::Measure);
            let error = name.span.error(format!("expected a measure, found `{label}`")).help(FORMS);
            let known = measures.map(|stated| stated.label.text()).chain(KINDS.map(String::from));
            return Err(error.suggest(label.base.as_str(), known));
        };
        name.span.nest(self.depth)?;
        scope.spend(text.len() as u64, name.span)?;
        let outer = std::mem::replace(&mut scope.locals, locals.clone());
        let outer_start = std::mem::replace(&mut scope.rounding.origin, Position::in_file(*start));
        self.depth += 1;
        let expression = with_stack(|| self.of_text(scope, text));
        self.depth -= 1;
        (scope.locals, scope.rounding.origin) = (outer, outer_start);
        expression.map_err(|fault| name.span.error(fault.message))
    }

    fn quantity(
        &self,
        scope: &mut Scope,
        word: Token,
        subject: &Phrase,
        time: Option<&(Expr, Span)>,
    ) -> Parsed<Quantity> {
        let time = time.map(|(expr, span)| match scope.real(expr, *span)? {
            time if time < 0.0 => {
                Err(span.error(format!("a time cannot be negative, and this is {time}")))
            }
            time => Ok(time),
        });
        let (expander, time) = (Expander::on_markings(self.eos), time.transpose()?);
        let until = match &subject.form {
            Form::Apply(sign, sides) if sign.operator == operators::Operator::Until => {
                Some((&sides[0], &sides[1]))
            }
            _ => None,
        };
        Ok(match (word.text, until, time) {
            ("mean", ..) => Quantity::Mean(expander.reward(scope, subject)?, time),
            ("time", ..) => Quantity::Time(expander.condition(scope, subject)?),
            ("chance", Some((way, goal)), within) => {
                let (way, goal) =
                    (expander.condition(scope, way)?, expander.condition(scope, goal)?);
                Quantity::Chance { way, goal, within }
            }
            ("chance", None, within) => {
                let (way, goal) = (Condition::constant(true), expander.condition(scope, subject)?);
                Quantity::Chance { way, goal, within }
            }
            (_, Some((reward, goal)), None) => Quantity::TotalUntil(
                expander.reward(scope, reward)?,
                expander.condition(scope, goal)?,
            ),
            (_, None, Some(time)) => Quantity::TotalWithin(expander.reward(scope, subject)?, time),
            _ => {
                return Err(word
                    .span
                    .error("a total ends either `within` a time or `until` a condition")
                    .help(FORMS));
            }
        })
    }
}

impl Measure {
    /// Reads a measure, such as `mean(count(p))`, or finds one that the spec states by its name.
    pub fn parse(eos: &Eos, text: &str) -> Result<Self> {
        let (source, stated) = (Source::new("measure", text), eos.measures()?);
        if let Some(measure) = stated.iter().find(|measure| measure.name == source.text.trim()) {
            return Ok(measure.clone());
        }
        let mut scope = Scope::of_argument(eos);
        let found = measure(eos, &mut scope, &source.text).map_err(|fault| {
            let name = source.text.trim();
            let is_property = |stated: &Statement| {
                stated.kind == StatementKind::Property && stated.label.text() == name
            };
            source.error(if eos.statements.iter().any(is_property) {
                fault.help(format!("`{name}` is a property, which `eosym check` checks"))
            } else {
                fault.suggest(name, stated.iter().map(Measure::name))
            })
        })?;
        Ok(Self { notes: scope.rounding.new_warnings(eos), ..found })
    }
}

impl Expander<'_> {
    /// A number in real arithmetic. A condition counts as 0 or 1.
    pub(super) fn reward(&self, scope: &mut Scope, phrase: &Phrase) -> Parsed<Reward> {
        scope.spend(1, phrase.span)?;
        if let Some(reward) = self.defined(scope, phrase, Self::reward_of_definition)? {
            return Ok(reward);
        }
        let reward = match &phrase.form {
            Form::Constant(expr) => match scope.real(expr, phrase.span) {
                Ok(value) => Reward::constant(value),
                Err(fault) => return Err(self.number(scope, phrase).err().unwrap_or(fault)),
            },
            Form::Count(..) | Form::CountOn(..) => Reward::of_linear(self.number(scope, phrase)?),
            Form::Throughput(name) => {
                Reward::of(Summand::Throughput(scope.transition_of_any_net(self.eos, name)?))
            }
            Form::Binder("sum", range, body) => {
                let mut sum = Reward::default();
                scope.each(range, |scope| {
                    let summand = self.reward(scope, body)?;
                    sum = combine(
                        scope,
                        std::mem::take(&mut sum),
                        Arithmetic::Add,
                        summand,
                        body.span,
                    )?;
                    Ok(())
                })?;
                sum
            }
            Form::Arithmetic(first, rest) => {
                let mut left = self.reward(scope, first)?;
                for Operation { operator, operand, .. } in rest {
                    let right = self.reward(scope, operand)?;
                    left = combine(scope, left, *operator, right, operand.span)?;
                }
                left
            }
            _ => Reward::of(Summand::Truth(self.condition(scope, phrase)?)),
        };
        if !reward.0.values().all(|factor| factor.abs() <= 1e100) {
            return Err(phrase.span.error("overflow: a factor is greater than 1e100"));
        }
        Ok(reward)
    }

    /// A definition keeps the value that it has in a property, where `1/2` rounds down.
    fn reward_of_definition(&self, scope: &mut Scope, phrase: &Phrase) -> Parsed<Reward> {
        let Ok(number) = self.number(scope, phrase) else {
            scope.rounding.pending.clear();
            return self.reward(scope, phrase);
        };
        scope.rounding.warn_of_pending(Use::Real);
        scope.rounding.whole_as_real(number.constant, phrase.span);
        Ok(Reward::of_linear(number))
    }
}

/// `left op right`, if that is linear. Each factor is worked out by itself, so that it is warned of
/// if it loses digits.
fn combine(
    scope: &mut Scope,
    left: Reward,
    operator: Arithmetic,
    right: Reward,
    span: Span,
) -> Parsed<Reward> {
    let mut apply = |a, b| scope.rounding.on_reals(a, operator, b, span);
    let (reward, constant) = match (operator, left.as_constant(), right.as_constant()) {
        (_, Some(a), Some(b)) => return Ok(Reward::constant(apply(a, b)?)),
        (Arithmetic::Add | Arithmetic::Subtract, ..) => {
            let mut sum = left;
            for (summand, factor) in right.0 {
                let before = sum.0.remove(&summand).unwrap_or(0.0);
                sum = sum.plus(apply(before, factor)?, &Reward::of(summand));
            }
            return Ok(sum);
        }
        (Arithmetic::Multiply, Some(constant), _) => (right, constant),
        (Arithmetic::Multiply | Arithmetic::Divide, _, Some(constant)) => (left, constant),
        _ => return Err(span.error(
            "what depends on the marking can only be added, or multiplied or divided by a constant",
        )),
    };
    let mut scaled = Reward::default();
    for (summand, factor) in reward.0 {
        scaled = scaled.plus(apply(factor, constant)?, &Reward::of(summand));
    }
    Ok(scaled)
}
