//! Expands parsed phrases into formulas and numbers over one system, for properties, guards and measures.

use std::sync::Arc;

use super::arithmetic::Arithmetic;
use super::each::Subject;
use super::expansions::Mention;
use super::formula_hints::unknown_function;
use super::operators::{Operator, Sign};
use super::parser::Parser;
use super::phrase::{Form, Phrase, WORDS};
use super::resolve::{describe, suggest};
use super::rounding::{Position, Use};
use super::scope::Scope;
use super::syntax::{Comparison, Expr, NameRef, Operation, TokenRef};
use crate::base::{Diagnostic, Parsed, Span, with_stack};
use crate::logic::{Condition, Formula, Paths};
use crate::net::{
    Counter, Eos, Label, Linear, NetId, Statement, StatementKind, is_identifier_part,
};

/// Which temporal operators a formula may have. One on `Markings` has none.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Logic {
    Markings,
    Ctl,
    Ltl,
}

/// What a phrase can see.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum View {
    System,
    /// The tokens in the host of a transition of this net, as for a guard or a rate.
    Host(Option<NetId>),
    /// The system, and the token that `each` follows.
    Following(Subject),
}

/// All that the meaning of a definition depends on, where it is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Context {
    logic: Logic,
    view: View,
}

fn overflow(span: Span) -> Diagnostic {
    span.error("overflow: a constant takes more than 64 bits, or a count's factor more than 32")
}

/// Turns phrases into formulas and linear sums: it resolves names, runs `sum`, `exists` and `forall`,
/// and puts each definition in the place of its name.
#[derive(Clone, Copy)]
pub(super) struct Expander<'a> {
    pub eos: &'a Eos,
    logic: Logic,
    view: View,
    /// The definitions that are being expanded.
    depth: usize,
}

impl<'a> Expander<'a> {
    pub fn on_markings(eos: &'a Eos) -> Self {
        Self { eos, logic: Logic::Markings, view: View::System, depth: 0 }
    }

    /// `subject` is the token that `each` follows, if the property has one.
    pub fn of_property(eos: &'a Eos, logic: Logic, subject: Option<Subject>) -> Self {
        Self { eos, logic, view: subject.map_or(View::System, View::Following), depth: 0 }
    }

    pub fn in_host(eos: &'a Eos, host: Option<NetId>) -> Self {
        Self { view: View::Host(host), ..Self::on_markings(eos) }
    }

    /// With no temporal operator, a formula is a single condition.
    pub fn condition(&self, scope: &mut Scope, phrase: &Phrase) -> Parsed<Condition> {
        Ok(Condition::combine(true, self.formula(scope, phrase)?.conditions().into_iter().cloned()))
    }

    /// Expands the definition that a phrase names, if it names one. A definition sees its own loop
    /// variables, and only earlier definitions, so it cannot go round in a circle.
    ///
    /// The result is kept by its type, so each type must go with one `expand`.
    pub fn defined<T: Clone + 'static>(
        &self,
        scope: &mut Scope,
        phrase: &Phrase,
        expand: fn(&Self, &mut Scope, &Phrase) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        let label = match &phrase.form {
            Form::Constant(Expr::Var(name, _)) if scope.find(*name).is_none() => {
                Label { base: *name, indices: Vec::new() }
            }
            Form::Defined(name) if self.eos.statements.defines(name.base) => scope.label(name)?,
            Form::Defined(name) => {
                let applied = self.as_prefix_operator(scope, name, phrase.span)?;
                return expand(self, scope, &applied).map(Some);
            }
            _ => return Ok(None),
        };
        let Some(definition) = self.eos.statements.find(StatementKind::Definition, &label) else {
            if matches!(phrase.form, Form::Defined(_)) {
                let error = phrase.span.error(format!("`{label}` is not defined"));
                let definitions = self.eos.statements.of_kind(StatementKind::Definition);
                return Err(suggest(error, &label, definitions.map(|known| &known.label)));
            }
            self.refuse_name_of_question(&label, phrase.span)?;
            // Maude writes `True`, and LoLA `DEADLOCK`.
            let word =
                WORDS.into_iter().find(|word| word.eq_ignore_ascii_case(label.base.as_str()));
            let word = word.map(|word| Phrase { form: Form::Word(word), span: phrase.span });
            return word.map(|word| expand(self, scope, &word)).transpose();
        };
        let Statement { text, start, locals, .. } = definition;
        phrase.span.nest(self.depth)?;
        let inner = Self { depth: self.depth + 1, ..*self };
        let outer = std::mem::replace(&mut scope.locals, locals.clone());
        let outer_start = std::mem::replace(&mut scope.rounding.origin, Position::in_file(*start));
        let context = Context { logic: self.logic, view: self.view };
        let mention =
            Mention { label: label.clone(), context, depth: self.depth, span: phrase.span };
        let expanded = scope.expand_once(mention, |scope| {
            with_stack(|| expand(&inner, scope, &Parser::new(text).formula()?))
        });
        (scope.locals, scope.rounding.origin) = (outer, outer_start);
        let at_use = |fault: Diagnostic| match self.depth {
            0 => phrase.span.error(format!("in `{label}`: {}", fault.message)),
            _ => fault,
        };
        expanded.map(Some).map_err(at_use)
    }

    /// Reads a name with indices that no definition has. It can only be an operator with its operand,
    /// as `NOT (safe)` is.
    fn as_prefix_operator(
        &self,
        scope: &Scope,
        name: &NameRef,
        span: Span,
    ) -> Parsed<Phrase<'static>> {
        let word = name.base.as_str();
        if let [Expr::Var(operand, span)] = name.indices[..]
            && let Some(operators) = Operator::prefixes(word)
        {
            let operand = Phrase { form: Form::Constant(Expr::Var(operand, span)), span };
            return Ok(operand.under(&operators, word, name.span));
        }
        if let Ok(label) = scope.label(name) {
            self.refuse_name_of_question(&label, span)?;
        }
        let Span { start, end } = name.span;
        Err(unknown_function(word, (start..end.min(start + word.len())).into()))
    }

    /// Fails if a name that is not defined is that of one of the spec's properties or measures.
    fn refuse_name_of_question(&self, name: &Label, span: Span) -> Parsed<()> {
        let is_stated = |kind| self.eos.statements.find(kind, name).is_some();
        let (what, command, effect) = if is_stated(StatementKind::Property) {
            ("property", "check", "checks it")
        } else if is_stated(StatementKind::Measure) {
            ("measure", "measure", "gives its value")
        } else {
            return Ok(());
        };
        let text = name.text();
        let is_plain = text.chars().all(is_identifier_part);
        let argument = if is_plain { text } else { format!("'{text}'") };
        let error = span.error(format!("`{name}` is a {what}, and no condition or number"));
        Err(error.help(format!("`eosym {command} FILE {argument}` {effect}")))
    }

    /// A formula of this logic, in negation normal form.
    pub fn formula(&self, scope: &mut Scope, phrase: &Phrase) -> Parsed<Formula> {
        scope.spend(1, phrase.span)?;
        if let Some(formula) = self.defined(scope, phrase, Self::formula)? {
            return Ok(formula);
        }
        let condition = match &phrase.form {
            Form::Enabled(_) | Form::Word("deadlock") if matches!(self.view, View::Host(_)) => {
                let error = phrase.span.error("a guard cannot ask what is enabled");
                return Err(error.help("`priority` lets one transition go before another"));
            }
            Form::Marking(word, _) if matches!(self.view, View::Host(_)) => {
                let error = phrase.span.error(format!("a guard cannot use `{word}`"));
                return Err(error.help("it compares counts, as in `count(p[a]) >= 2`"));
            }
            Form::Enabled(name) => Condition::enabled(scope.transition_of_any_net(self.eos, name)?),
            Form::Word("deadlock") => Condition::DEADLOCK,
            Form::Word(word) => Condition::constant(*word == "true"),
            Form::Marking(word, bag) => {
                let marking = self.eos.trusted_term(&scope.marking(self.eos, bag)?);
                if *word == "covers" {
                    Condition::covers(marking)
                } else {
                    Condition::equals(marking)
                }
            }
            Form::Compare(comparison, sides) => {
                let (left, right) =
                    (self.number(scope, &sides[0])?, self.number(scope, &sides[1])?);
                let has_counts = left.as_number().is_none() || right.as_number().is_none();
                let used = if has_counts { Use::WithCounts } else { Use::Whole };
                scope.rounding.warn_of_pending(used);
                compare(*comparison, &left, &right).ok_or_else(|| overflow(phrase.span))?
            }
            Form::Binder(word @ ("exists" | "forall"), range, body) => {
                let mut parts = Vec::new();
                scope
                    .each(range, |scope| self.formula(scope, body).map(|part| parts.push(part)))?;
                return Ok(Formula::combine(*word == "forall", parts));
            }
            Form::Apply(sign, operands) => {
                self.refuse_ambiguous_arrow(*sign, operands)?;
                return self.apply(scope, *sign, operands, Paths::This);
            }
            Form::Constant(Expr::Var(name, span)) if !scope.params.contains_key(name) => {
                let error = span
                    .error(format!("`{name}` is no condition"))
                    .help("a marked place `p` is `count(p) > 0`");
                let definitions = self.eos.statements.of_kind(StatementKind::Definition);
                let defined = definitions.map(|stated| stated.label.base.as_str());
                return Err(error.suggest(name.as_str(), WORDS.into_iter().chain(defined)));
            }
            _ => {
                let error = phrase.span.error("expected a condition, found a number");
                return Err(error.help("compare it, as in `count(p) > 0`"));
            }
        };
        Ok(Formula::State(condition))
    }

    /// Refuses a `=>` that may be a typo for `>=`, or that Maude and PRISM would read differently.
    fn refuse_ambiguous_arrow(&self, sign: Sign, operands: &[Phrase]) -> Parsed<()> {
        if sign.written == "=>"
            && matches!(operands[0].form, Form::Count(..) | Form::Arithmetic(..))
        {
            let error = sign.span.error("`=>` is an implication, and a number stands before it");
            return Err(error.help("write `>=`"));
        }
        // A definition is a condition, wherever it is used.
        if sign.implies_always_in_maude() && self.logic == Logic::Ltl && self.depth == 0 {
            let plain = sign.written.replace('=', "-");
            let error = sign.span.error(format!("`{}` has two meanings in LTL", sign.written));
            return Err(error
                .help(format!("write `p {plain} q`, or for Maude's meaning `[] (p {plain} q)`")));
        }
        Ok(())
    }

    /// `paths` is the quantifier that stands before the operator, if one does.
    fn apply(
        &self,
        scope: &mut Scope,
        sign: Sign,
        operands: &[Phrase],
        paths: Paths,
    ) -> Parsed<Formula> {
        let paths = match sign.operator {
            Operator::AllPaths => Paths::All,
            Operator::SomePath => Paths::Some,
            Operator::LeadsTo if self.logic == Logic::Ctl => Paths::All,
            _ => paths,
        };
        let is_quantifier = sign.operator.is_path_quantifier();
        if is_quantifier || sign.operator.is_temporal() || sign.operator == Operator::LeadsTo {
            self.admit(sign, paths)?;
        }
        if let Form::Apply(inner, parts) = &operands[0].form {
            if is_quantifier && inner.operator.is_temporal() {
                return self.apply(scope, *inner, parts, paths);
            }
            // Right after `[]`, both meanings of `=>` come to the same.
            let is_always_in_ltl = sign.operator == Operator::Always && self.logic == Logic::Ltl;
            if is_always_in_ltl && inner.implies_always_in_maude() {
                return Ok(Formula::always(paths, self.apply(scope, *inner, parts, Paths::This)?));
            }
        }
        if is_quantifier {
            let error = sign.span.error("a temporal operator must follow, as in `A(p U q)`");
            return Err(error.help("`F`, `G` and `X` bind most tightly, so write `E[F (p and q)]`"));
        }
        let mut parts: Vec<Formula> =
            operands.iter().map(|part| self.formula(scope, part)).collect::<Parsed<_>>()?;
        match sign.operator {
            Operator::And => return Ok(Formula::combine(true, parts)),
            Operator::Or => return Ok(Formula::combine(false, parts)),
            // These copy their operands, so nesting them doubles the formula.
            Operator::Iff | Operator::WeakUntil => {
                let size = parts.iter().map(Formula::size).sum::<u64>();
                scope.spend(size.saturating_mul(4), sign.span)?;
            }
            _ => {}
        }
        let last = parts.pop().unwrap_or(Formula::constant(true));
        let implies = |a: &Formula, b: &Formula| Formula::combine(false, [a.negated(), b.clone()]);
        Ok(match (sign.operator, parts.pop()) {
            (Operator::Implies, Some(first)) => implies(&first, &last),
            (Operator::Iff, Some(first)) => {
                Formula::combine(true, [implies(&first, &last), implies(&last, &first)])
            }
            (Operator::Until, Some(first)) => Formula::Until(paths, Arc::new([first, last])),
            (Operator::Release, Some(first)) => Formula::Release(paths, Arc::new([first, last])),
            (Operator::WeakUntil, Some(first)) => Formula::Release(
                paths,
                Arc::new([last.clone(), Formula::combine(false, [first, last])]),
            ),
            (Operator::LeadsTo, Some(first)) => {
                Formula::always(paths, implies(&first, &Formula::eventually(paths, last)))
            }
            (Operator::Always, _) => Formula::always(paths, last),
            (Operator::Eventually, _) => Formula::eventually(paths, last),
            (Operator::Next, _) => Formula::Next(paths, Arc::new(last)),
            _ => last.negated(),
        })
    }

    /// Fails unless the logic has this temporal operator under these paths.
    fn admit(&self, sign: Sign, paths: Paths) -> Parsed<()> {
        let error = |what: &str, help: &str| {
            Err(sign.span.error(format!("`{}` {what}", sign.written)).help(help))
        };
        match (self.logic, paths) {
            _ if matches!(self.view, View::Host(_)) => {
                error("is a temporal operator", "a guard reads only the present marking")
            }
            (Logic::Markings, _) => error("is a temporal operator", "use --ltl or --ctl"),
            (Logic::Ctl, Paths::This) => {
                error("needs a path quantifier in CTL", "write `AG p` or `E(p U q)`, or use --ltl")
            }
            (Logic::Ltl, Paths::All | Paths::Some) => error("quantifies over paths", "use --ctl"),
            _ => Ok(()),
        }
    }

    /// Gives a better hint where a `count` names an object place without its net.
    fn with_net_hint(&self, scope: &Scope, name: &NameRef, error: Diagnostic) -> Diagnostic {
        if error.span == name.span
            && let Ok(label) = scope.label(name)
            && let Some(place) =
                self.eos.nets().find_map(|net| self.eos.find_place(Some(net), &label))
        {
            return error.help(format!("write `count({})`", self.eos.show_place(place)));
        }
        error
    }

    /// Gives a better hint where a place stands for the number of its tokens.
    fn with_count_hint(&self, scope: &Scope, expr: &Expr, error: Diagnostic) -> Diagnostic {
        if let Expr::Var(name, _) = *expr
            && scope.find(name).is_none()
            && let Some(place) = self.eos.places().find(|&place| self.eos.label(place).base == name)
        {
            let place = self.eos.show_place(place);
            return error.help(format!("the tokens on a place are `count({place})`"));
        }
        error
    }

    fn counter(
        &self,
        scope: &mut Scope,
        net: Option<&NameRef>,
        token: &TokenRef,
        span: Span,
    ) -> Parsed<Counter> {
        let owner = match (net, self.view) {
            (Some(name), View::Following(subject)) if subject.is_named(name) => {
                return subject.count_inside(self.eos, scope, token);
            }
            (Some(net), _) => Some(scope.net(self.eos, net)?),
            // A definition stands outside all nets, wherever it is used.
            (None, View::Host(host)) if self.depth == 0 => host,
            (None, _) => None,
        };
        let token = scope.token(self.eos, owner, token).map_err(|error| {
            if owner.is_none() { self.with_net_hint(scope, &token.place, error) } else { error }
        })?;
        let counter =
            Counter::new(self.eos.token(token.place, self.eos.trusted_term(&token.tokens())));
        if let View::Host(host) = self.view {
            require_inside(self.eos, host, &counter, span)?;
        }
        Ok(counter)
    }

    /// A whole number, which must be linear in the counts of tokens.
    pub fn number(&self, scope: &mut Scope, phrase: &Phrase) -> Parsed<Linear> {
        scope.spend(1, phrase.span)?;
        if let Some(number) = self.defined(scope, phrase, Self::number)? {
            return Ok(number);
        }
        match &phrase.form {
            Form::Constant(expr) => {
                let mut dropped = Vec::new();
                let value = scope.evaluate(expr, &mut dropped);
                scope.rounding.defer(dropped);
                value.map(Linear::number).map_err(|error| self.with_count_hint(scope, expr, error))
            }
            Form::Count(net, token) => {
                Ok(Linear::counter(self.counter(scope, net.as_ref(), token, phrase.span)?))
            }
            Form::CountOn(variable, net, place) => {
                match self.view {
                    View::Following(subject) if subject.is_named(variable) => {
                        subject.count_on(self.eos, scope, net.as_ref(), place).map(Linear::counter)
                    }
                    _ => {
                        let error = variable
                            .span
                            .error(format!("`{}` is no variable of `each`", variable.base));
                        Err(error.help("write `each x : Net` before `invariant` or `ltl`, or pass --each x:Net"))
                    }
                }
            }
            Form::Binder("sum", range, body) => {
                let mut sum = Linear::default();
                scope.each(range, |scope| {
                    sum = std::mem::take(&mut sum)
                        .plus(1, &self.number(scope, body)?)
                        .ok_or_else(|| overflow(phrase.span))?;
                    Ok(())
                })?;
                Ok(sum)
            }
            Form::Arithmetic(first, rest) => {
                let (mut left, mut is_literal) = (self.number(scope, first)?, first.is_literal());
                for Operation { operator, operand, .. } in rest {
                    let (right, span) = (self.number(scope, operand)?, operand.span);
                    is_literal &= operand.is_literal();
                    if let (Some(a), Arithmetic::Divide, Some(b)) =
                        (left.as_number(), operator, right.as_number())
                    {
                        scope.rounding.defer(scope.rounding.remainder(a, b, is_literal, span));
                    }
                    left = combine(left, *operator, &right, span)?;
                }
                Ok(left)
            }
            Form::Throughput(..) => Err(phrase
                .span
                .error("`throughput` is a number only inside `mean`, and cannot be compared")),
            _ => Err(phrase.span.error("expected a number, found a condition")),
        }
    }
}

/// Fails unless a transition of `host` can see what a counter counts.
fn require_inside(eos: &Eos, host: Option<NetId>, counter: &Counter, span: Span) -> Parsed<()> {
    let Some(net) = host else { return Ok(()) };
    let is_inside = |owner: NetId| owner == net || eos.nets_inside(net).contains(&owner);
    if eos.owner(counter.least.place).is_some_and(is_inside) {
        return Ok(());
    }
    let (place, net) = (eos.show_place(counter.least.place), describe(eos, host));
    let error = span.error(format!("a transition of {net} cannot read `{place}`"));
    Err(error
        .help("it sees only its own net-token; an outer transition can test that, and call it"))
}

/// Equality is two bounds, so that its sides can change places under a symmetry.
fn compare(comparison: Comparison, left: &Linear, right: &Linear) -> Option<Condition> {
    let at_most = Condition::at_most_zero(left.clone().plus(-1, right)?);
    let at_least = Condition::at_most_zero(right.clone().plus(-1, left)?);
    Some(match comparison {
        Comparison::AtMost => at_most,
        Comparison::AtLeast => at_least,
        Comparison::Less => at_least.negated(),
        Comparison::Greater => at_most.negated(),
        Comparison::Equal => Condition::combine(true, [at_most, at_least]),
        Comparison::Unequal => Condition::combine(true, [at_most, at_least]).negated(),
    })
}

/// `left op right`, if that is linear.
fn combine(left: Linear, operator: Arithmetic, right: &Linear, span: Span) -> Parsed<Linear> {
    let result = match (operator, left.as_number(), right.as_number()) {
        (_, Some(a), Some(b)) => Some(Linear::number(operator.on_integers(a, b, span)?)),
        (Arithmetic::Add, ..) => left.plus(1, right),
        (Arithmetic::Subtract, ..) => left.plus(-1, right),
        (Arithmetic::Multiply, Some(factor), _) => Linear::default().plus(factor, right),
        (Arithmetic::Multiply, _, Some(factor)) => Linear::default().plus(factor, &left),
        _ => return Err(span.error("a count can only be added, or multiplied by a constant")),
    };
    result.ok_or_else(|| overflow(span))
}
