//! The grammar of properties. Numbers and formulas share it, and are told apart afterwards, since
//! a bracket can open either.

use super::declarations::{CONTROL_WORDS, FILE_WORDS};
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::slips::unknown_function;
use super::syntax::{BagExpr, Comparison, Expr, NameRef, Range, TokenRef};
use crate::base::{Parsed, Span};

pub(super) struct Phrase<'a> {
    pub form: Form<'a>,
    pub span: Span,
}

pub(super) enum Form<'a> {
    Constant(Expr),
    /// `true`, `false` or `deadlock`.
    Word(&'a str),
    /// A token on a place of the named net, or else of the system net.
    Count(Option<NameRef>, TokenRef),
    /// A transition of the named net, or else of the system net.
    Enabled(Option<NameRef>, NameRef),
    /// The same, for the rate at which it fires.
    Throughput(Option<NameRef>, NameRef),
    /// A definition with indices, or a quoted one. Any other is read as a constant.
    Defined(NameRef),
    /// `covers` or `marking`.
    Marking(&'a str, BagExpr<TokenRef>),
    /// `sum`, `exists` or `forall`.
    Binder(&'a str, Box<Range>, Box<Phrase<'a>>),
    Arithmetic(Box<Phrase<'a>>, Vec<(u8, Phrase<'a>)>),
    Compare(Comparison, Box<[Phrase<'a>; 2]>),
    /// A Boolean or temporal operator, by one of its spellings.
    Apply(Token<'a>, Vec<Phrase<'a>>),
}

pub(super) const CALLS: [&str; 8] =
    ["count", "throughput", "covers", "marking", "enabled", "sum", "exists", "forall"];

/// In a file, a formula ends before these.
fn starts_declaration(word: &str) -> bool {
    FILE_WORDS.contains(&word) || CONTROL_WORDS.contains(&word)
}

const PREFIXES: [&str; 12] = ["G", "F", "X", "O", "AG", "EG", "AF", "EF", "AX", "EX", "A", "E"];

impl<'a> Parser<'a> {
    fn phrase(&self, start: Span, form: Form<'a>) -> Phrase<'a> {
        Phrase { form, span: start.to(self.tokens.last) }
    }

    /// The precedences are Maude's: `->` binds least, then `U`, `R` and `W`, `or`, `and`, and the
    /// prefix operators.
    pub fn formula(&mut self) -> Parsed<Phrase<'a>> {
        self.right_nested(&["->", "<->"], |parser| {
            parser.right_nested(&["U", "R", "W"], |parser| {
                parser
                    .listed(&["or", "\\/"], |parser| parser.listed(&["and", "/\\"], Self::prefixed))
            })
        })
    }

    fn right_nested(
        &mut self,
        operators: &[&str],
        operand: fn(&mut Self) -> Parsed<Phrase<'a>>,
    ) -> Parsed<Phrase<'a>> {
        let mut signs = Vec::new();
        let phrase = self.rest_of_chain(operators, operand, &mut signs)?;
        // Maude finds these pairs ambiguous, and takes the first operator first. It does so for two
        // `<->` as well, but there both readings mean the same.
        let differs = |pair: &&[&str]| !["->", "<->"].contains(&pair[0]) || *pair == ["->", "<->"];
        if let Some([first, second]) = signs.windows(2).find(differs) {
            let note = format!(
                "`a {first} b {second} c` is read as `a {first} (b {second} c)`, but Maude reads \
                 it as `(a {first} b) {second} c`; add brackets to say which is meant"
            );
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
        Ok(phrase)
    }

    /// Also adds the operators that it reads to `signs`.
    fn rest_of_chain(
        &mut self,
        operators: &[&str],
        operand: fn(&mut Self) -> Parsed<Phrase<'a>>,
        signs: &mut Vec<&'a str>,
    ) -> Parsed<Phrase<'a>> {
        let left = operand(self)?;
        let Some(operator) = self.tokens.eat_any(operators) else { return Ok(left) };
        signs.push(operator.text);
        let right = self.nested(|parser| parser.rest_of_chain(operators, operand, signs))?;
        Ok(self.phrase(left.span, Form::Apply(operator, vec![left, right])))
    }

    fn listed(
        &mut self,
        spellings: &[&str],
        operand: fn(&mut Self) -> Parsed<Phrase<'a>>,
    ) -> Parsed<Phrase<'a>> {
        let first = operand(self)?;
        let Some(operator) = self.tokens.eat_any(spellings) else { return Ok(first) };
        let mut operands = vec![first, operand(self)?];
        while self.tokens.eat_any(spellings).is_some() {
            operands.push(operand(self)?);
        }
        Ok(self.phrase(operands[0].span, Form::Apply(operator, operands)))
    }

    fn prefixed(&mut self) -> Parsed<Phrase<'a>> {
        let (mut first, second) = (self.tokens.peek(), self.tokens.second());
        // A param may be called `X` too. It is the operator if a formula follows.
        let opens = second.kind == Kind::Word && !starts_declaration(second.text)
            || second.kind == Kind::Quoted
            || second.is_number()
            || ["(", "[", "<>", "~", "!"].contains(&second.text);
        if (first.text, second.text) == ("[", "]") {
            self.tokens.bump();
            first = Token { text: "[]", span: first.span.to(second.span), ..first };
        } else if !(["not", "~", "!", "<>"].contains(&first.text)
            || PREFIXES.contains(&first.text) && opens)
        {
            return self.comparison();
        }
        self.tokens.bump();
        let bracket = ["A", "E"].contains(&first.text) && self.tokens.peek().text == "[";
        let operand = if bracket {
            self.between("[", "]", Self::formula)
        } else {
            self.nested(Self::prefixed)
        }?;
        Ok(self.phrase(first.span, Form::Apply(first, vec![operand])))
    }

    fn comparison(&mut self) -> Parsed<Phrase<'a>> {
        let left = self.number()?;
        let sign = self.tokens.peek().text;
        let Some(comparison) = Comparison::of(if sign == "=" { "==" } else { sign }) else {
            return Ok(left);
        };
        self.tokens.bump();
        let (start, right) = (left.span, self.number()?);
        Ok(self.phrase(start, Form::Compare(comparison, Box::new([left, right]))))
    }

    fn number(&mut self) -> Parsed<Phrase<'a>> {
        self.arithmetic(&["+", "-"], |parser| parser.arithmetic(&["*", "/", "%"], Self::primary))
    }

    fn arithmetic(
        &mut self,
        operators: &[&str],
        operand: fn(&mut Self) -> Parsed<Phrase<'a>>,
    ) -> Parsed<Phrase<'a>> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(operator) = self.tokens.eat_any(operators) {
            rest.push((operator.text.as_bytes()[0], operand(self)?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            self.phrase(first.span, Form::Arithmetic(Box::new(first), rest))
        })
    }

    fn primary(&mut self) -> Parsed<Phrase<'a>> {
        let first = self.tokens.peek();
        let form = match first.text {
            "(" => return self.between("(", ")", Self::formula),
            "true" | "false" | "deadlock" => Form::Word(self.tokens.bump().text),
            "-" => {
                let zero =
                    Phrase { form: Form::Constant(Expr::Number(0)), span: self.tokens.bump().span };
                Form::Arithmetic(Box::new(zero), vec![(b'-', self.nested(Self::primary)?)])
            }
            _ if first.kind == Kind::Quoted => Form::Defined(self.name()?),
            _ if first.kind == Kind::Word && self.tokens.second().text == "(" => {
                let mut ahead = Parser::within(self.tokens.clone(), self.depth);
                if !CALLS.contains(&first.text)
                    && let Ok(name) = ahead.name()
                {
                    self.tokens = ahead.tokens;
                    return Ok(self.phrase(first.span, Form::Defined(name)));
                }
                match self.tokens.bump().text {
                    "count" => self.between("(", ")", Self::counter)?,
                    word @ ("enabled" | "throughput") => {
                        let (net, name) = self.between("(", ")", Self::transition_name)?;
                        if word == "enabled" {
                            Form::Enabled(net, name)
                        } else {
                            Form::Throughput(net, name)
                        }
                    }
                    word @ ("covers" | "marking") => {
                        Form::Marking(word, self.between("(", ")", Self::marking)?)
                    }
                    word @ ("sum" | "exists" | "forall") => self
                        .binder(Self::formula)
                        .map(|(range, body)| Form::Binder(word, range, Box::new(body)))?,
                    _ => return Err(unknown_function(first.text, first.span)),
                }
            }
            word if word.len() > 1
                && word.chars().all(|c| "AEFGOX".contains(c))
                && self.tokens.second().kind == Kind::Word
                && !["and", "or", "U", "R", "W"].contains(&self.tokens.second().text)
                && !starts_declaration(self.tokens.second().text) =>
            {
                let error = first.span.error(format!("unknown operator `{word}`"));
                return Err(error.help("put a space between operators, as in `G F p` or `AG EF p`"));
            }
            _ if first.is_number() || first.is_identifier() => Form::Constant(self.atom()?),
            _ => return Err(first.unexpected("a condition or a number")),
        };
        Ok(self.phrase(first.span, form))
    }

    fn transition_name(&mut self) -> Parsed<(Option<NameRef>, NameRef)> {
        let first = self.name()?;
        Ok(if self.tokens.eat(".") { (Some(first), self.name()?) } else { (None, first) })
    }

    fn counter(&mut self) -> Parsed<Form<'a>> {
        let token = self.token()?;
        let count = if token.marking.is_empty() && self.tokens.eat(".") {
            Form::Count(Some(token.place), self.token()?)
        } else {
            Form::Count(None, token)
        };
        if let Some(sign) = self.tokens.eat_any(&["+", ","]) {
            let help = "`count` takes one place; write `count(p) + count(q)`";
            return Err(sign.unexpected("`)`").help(help));
        }
        Ok(count)
    }
}
