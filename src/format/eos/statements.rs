//! `define`, `property` and `measure` in a spec.

use rustc_hash::{FxHashMap, FxHashSet};

use super::each::{EachRef, Subject};
use super::expander::Expander;
use super::files::Files;
use super::lexer::Lexer;
use super::measure::measure;
use super::parser::Parser;
use super::phrase::{CALLS, Phrase, WORDS};
use super::property::Kind;
use super::scope::Scope;
use super::syntax::{Decl, StatementRef};
use crate::base::{Parsed, Result, Source, Span};
use crate::logic::{Fairness, Property};
use crate::measure::Measure;
use crate::net::{Eos, Label, Statement, StatementKind};
use crate::term::Name;

/// What follows the name of a property.
pub(super) enum Claim<'a> {
    Plain(Property),
    Of(Option<EachRef>, Kind, Phrase<'a>, Option<Fairness>),
}

impl<'a> Parser<'a> {
    pub fn claim(&mut self) -> Parsed<Claim<'a>> {
        const KINDS: [&str; 8] =
            ["deadlock_free", "live", "quasi_live", "bound", "invariant", "reach", "ctl", "ltl"];
        let each = if self.tokens.eat("each") { Some(self.each()?) } else { None };
        let word = self.tokens.bump();
        let kind = match word.text {
            other if each.is_some() && !["invariant", "ltl"].contains(&other) => {
                return Err(word
                    .unexpected("`invariant` or `ltl`")
                    .help("`each` goes before one of those two"));
            }
            "deadlock_free" => return Ok(Claim::Plain(Property::deadlock_free())),
            "live" => return Ok(Claim::Plain(Property::live())),
            "quasi_live" => return Ok(Claim::Plain(Property::quasi_live())),
            "bound" => Kind::Bound,
            "invariant" => Kind::Invariant,
            "reach" => Kind::Reach,
            "ctl" => Kind::Ctl,
            "ltl" => Kind::Ltl,
            _ => {
                let error = word.unexpected(&format!("one of `{}`", KINDS.join("`, `")));
                return Err(match word.text {
                    "deadlock" => error.help("write `deadlock_free`, or `reach deadlock`"),
                    _ => error
                        .help("the kind comes first, as in `invariant count(p) <= 1` or `ctl AG EF deadlock`")
                        .suggest(word.text, KINDS),
                });
            }
        };
        let phrase = self.formula()?;
        let Some(fair) = self.tokens.eat_any(&["fair"]) else {
            return Ok(Claim::Of(each, kind, phrase, None));
        };
        let word = self.tokens.bump();
        let fairness = match (kind, word.text) {
            (Kind::Ltl, "weak") => Some(Fairness::Weak),
            (Kind::Ltl, "strong") => Some(Fairness::Strong),
            (Kind::Ltl, _) => return Err(word.unexpected("`weak` or `strong`")),
            _ => return Err(fair.span.error("`fair` follows only an `ltl` formula")),
        };
        Ok(Claim::Of(each, kind, phrase, fairness))
    }
}

pub(super) struct StatementReader {
    /// Also those that are declared after a statement.
    params: FxHashSet<Name>,
    /// Those that have been read, each with where its name stands.
    declared: FxHashMap<(StatementKind, Label), Span>,
    /// The definitions that have an error, or that rest on one that has.
    faulty: FxHashSet<Name>,
}

impl StatementReader {
    pub fn new(eos: &Eos) -> Self {
        let params = eos.params.iter().map(|&(name, _)| name).collect();
        Self { params, declared: FxHashMap::default(), faulty: FxHashSet::default() }
    }

    /// Checks a declaration, if it is a statement, and adds it to the system.
    pub fn add(
        &mut self,
        eos: &mut Eos,
        files: &Files,
        scope: &mut Scope,
        decl: &Decl,
    ) -> Parsed<()> {
        let Decl::Statement(written) = decl else { return Ok(()) };
        let is_left_out = self.names_faulty_definition(files.text(written.body));
        let outcome =
            if is_left_out { Ok(()) } else { self.check_and_add(eos, files, scope, written) };
        if written.kind == StatementKind::Definition && (is_left_out || outcome.is_err()) {
            self.faulty.insert(written.name.base);
        }
        outcome
    }

    /// Whether a statement names a definition that has an error. It would only get a second error, about
    /// a name that is not defined.
    fn names_faulty_definition(&self, text: &str) -> bool {
        let mut tokens = Lexer::new(text);
        while !self.faulty.is_empty() && !tokens.peek().text.is_empty() {
            if tokens.bump().as_name().is_some_and(|name| self.faulty.contains(&name)) {
                return true;
            }
        }
        false
    }

    fn check_and_add(
        &mut self,
        eos: &mut Eos,
        files: &Files,
        scope: &mut Scope,
        written: &StatementRef,
    ) -> Parsed<()> {
        let &StatementRef { kind, ref name, body } = written;
        let (label, text) = (scope.label(name)?, files.text(body));
        if let Some(first) = self.declared.insert((kind, label.clone()), name.span) {
            let error = name.span.error(format!("`{label}` is declared twice"));
            return Err(error.help(files.duplicate_hint(first, name.span)));
        }
        if kind == StatementKind::Definition {
            let is_word = CALLS.iter().chain(&WORDS).any(|word| *word == label.base.as_str());
            if is_word || label.indices.is_empty() && self.params.contains(&label.base) {
                return Err(name.span.error(format!("`{}` has a meaning already", label.base)));
            }
            scope.read_again(body, |scope| check_definition(eos, scope, text))?;
        } else if kind == StatementKind::Measure {
            scope.read_again(body, |scope| measure(eos, scope, text))?;
        } else {
            scope.read_again(body, |scope| property(eos, scope, text))?;
        }
        let (text, locals) = (text.into(), scope.locals.clone());
        eos.statements.push(Statement { kind, label, text, start: body.start, locals });
        Ok(())
    }
}

fn check_definition(eos: &Eos, scope: &mut Scope, text: &str) -> Parsed<()> {
    let (expander, phrase) = (Expander::on_markings(eos), Parser::new(text).formula()?);
    // Whatever is no whole number can stand in a mean.
    let is_whole = expander.number(scope, &phrase).is_ok();
    // Whether a dropped remainder matters is seen where the definition is used.
    scope.rounding.pending.clear();
    if is_whole { Ok(()) } else { expander.reward(scope, &phrase).map(drop) }
}

fn property(eos: &Eos, scope: &mut Scope, text: &str) -> Parsed<Property> {
    let mut parser = Parser::new(text);
    Ok(match parser.claim()? {
        Claim::Plain(property) => property,
        Claim::Of(each, kind, phrase, fairness) => {
            let subject = each.map(|each| Subject::new(eos, scope, &each)).transpose()?;
            let mut property = Property::of(text, kind.question(eos, scope, subject, &phrase)?);
            property.notes = parser.notes;
            if let Some(fairness) = fairness { property.fair(fairness) } else { property }
        }
    })
}

impl Eos {
    /// The properties that its spec states, in their order.
    pub fn properties(&self) -> Result<Vec<Property>> {
        self.stated(StatementKind::Property, |scope, text, name| {
            Ok(Property { name, ..property(self, scope, text)? })
        })
    }

    /// The measures that its spec states, in their order.
    pub fn measures(&self) -> Result<Vec<Measure>> {
        self.stated(StatementKind::Measure, |scope, text, name| {
            Ok(Measure { name, ..measure(self, scope, text)? })
        })
    }

    /// `read` gets the text and the name of each statement of a kind.
    fn stated<T>(
        &self,
        kind: StatementKind,
        read: impl Fn(&mut Scope, &str, String) -> Parsed<T>,
    ) -> Result<Vec<T>> {
        let mut scope = Scope::new(&self.params);
        let one = |Statement { label, text, locals, .. }: &Statement| {
            scope.locals.clone_from(locals);
            read(&mut scope, text, label.text())
                .map_err(|fault| Source::new("statement", text).error(fault))
        };
        self.statements.of_kind(kind).map(one).collect()
    }
}
