//! Values that are partly known when a rule is compiled.

use std::rc::Rc;

use super::GiveUp;
use super::code::Register;
use crate::term::{Bag, Constructor, Elem, Nested, Sort, Term};

/// Each unfolding of an equation such as `f(B) = f(B + pi1(B))` doubles the parts of a sum.
const MOST_UNKNOWN_PARTS: usize = 4096;

/// A term as far as the compiler knows it. The rest of it will be in registers.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Known(Term),
    /// A number, a truth value or a string.
    Scalar(Register),
    Elem(Register),
    Token(Token),
    Bag(Sum),
    /// A set of bags, as `choose` makes one. It can only be taken apart, or handed to an equation.
    Set(Register),
    /// A constructor with some argument that is not known.
    App(Constructor, Rc<[Value]>),
}

/// A net-token on a known place.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Token {
    pub place: Elem,
    pub inner: Sum,
}

/// A bag as a sum of parts. Keeping them apart lets most of a rule's arithmetic cancel out.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Sum {
    pub known: Nested,
    /// These may turn out to equal one another, or tokens in the other parts.
    pub tokens: Vec<(Token, u32)>,
    pub unknown: Vec<Register>,
}

impl Value {
    pub fn truth(value: bool) -> Self {
        Self::Known(Term::Bool(value))
    }

    pub fn number(value: u64) -> Self {
        Self::Known(Term::Nat(value))
    }

    pub fn known(&self) -> Option<&Term> {
        if let Self::Known(term) = self { Some(term) } else { None }
    }

    pub fn into_sum(self) -> Result<Sum, GiveUp> {
        match self {
            Self::Known(Term::Bag(known)) => Ok(known.into()),
            Self::Bag(sum) => Ok(sum),
            _ => Err(GiveUp),
        }
    }

    pub fn is_bag(&self) -> bool {
        matches!(self, Self::Bag(_) | Self::Known(Term::Bag(_)))
    }
}

/// The value in a register, if a register can hold terms of this sort.
pub(super) fn in_register(register: Register, sort: Sort) -> Result<Value, GiveUp> {
    match sort {
        Sort::Bool | Sort::Nat | Sort::NzNat | Sort::String => Ok(Value::Scalar(register)),
        Sort::Place | Sort::Token | Sort::Elem => Ok(Value::Elem(register)),
        Sort::Bag => Ok(Sum::from(register).into()),
        _ => Err(GiveUp),
    }
}

impl From<Sum> for Value {
    fn from(sum: Sum) -> Self {
        if sum.is_known() { Self::Known(Term::Bag(sum.known)) } else { Self::Bag(sum) }
    }
}

impl From<Token> for Value {
    fn from(token: Token) -> Self {
        if token.inner.is_known() {
            Self::Known(Term::Elem(token.place.holding(token.inner.known)))
        } else {
            Self::Token(token)
        }
    }
}

impl From<Nested> for Sum {
    fn from(known: Nested) -> Self {
        Self { known, ..Self::default() }
    }
}

impl From<Register> for Sum {
    fn from(bag: Register) -> Self {
        Self { unknown: vec![bag], ..Self::default() }
    }
}

impl Sum {
    pub fn of(token: Token, count: u32) -> Self {
        if token.inner.is_known() || count == 0 {
            return Bag::of(token.place.holding(token.inner.known), count).into();
        }
        Self { tokens: vec![(token, count)], ..Self::default() }
    }

    pub fn is_known(&self) -> bool {
        self.tokens.is_empty() && self.unknown.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.is_known() && self.known.is_empty()
    }

    pub fn plus(mut self, other: Sum) -> Result<Self, GiveUp> {
        self.known = self.known.plus(&other.known)?;
        self.tokens.extend(other.tokens);
        self.unknown.extend(other.unknown);
        if self.unknown.len() > MOST_UNKNOWN_PARTS { Err(GiveUp) } else { Ok(self) }
    }

    /// The parts that are left, if each part of `other` stands here too.
    pub fn without(&self, other: &Sum) -> Option<Self> {
        let mut rest = Self { known: self.known.minus(&other.known), ..self.clone() };
        for (token, count) in &other.tokens {
            let at = rest.tokens.iter().position(|(part, has)| part == token && has >= count)?;
            rest.tokens[at].1 -= count;
        }
        rest.tokens.retain(|(_, count)| *count > 0);
        for bag in &other.unknown {
            rest.unknown.remove(rest.unknown.iter().position(|part| part == bag)?);
        }
        if other.known.is_within(&self.known) { Some(rest) } else { None }
    }

    /// The elements that are spelled out, with their multiplicities.
    pub fn entries(&self) -> Vec<Entry> {
        let known = self.known.iter().map(|(elem, count)| Entry {
            place: elem.bare(),
            inner: elem.inner.clone().map(Sum::from),
            count,
        });
        let tokens = self.tokens.iter().map(|(token, count)| Entry {
            place: token.place.clone(),
            inner: Some(token.inner.clone()),
            count: *count,
        });
        known.chain(tokens).collect()
    }

    /// Whether the entries are all there is, and no two of them can turn out to be equal.
    pub fn is_spelled_out(&self) -> bool {
        let places = || self.known.elements().chain(self.tokens.iter().map(|(t, _)| &t.place));
        let is_alone =
            |token: &Token| places().filter(|e| e.place == token.place.place).count() == 1;
        self.unknown.is_empty() && self.tokens.iter().all(|(token, _)| is_alone(token))
    }
}

/// Equal elements on a known place.
pub(super) struct Entry {
    pub place: Elem,
    /// `None` for a bare place.
    pub inner: Option<Sum>,
    pub count: u32,
}

impl Entry {
    pub fn element(&self) -> Value {
        match self.inner.clone() {
            None => Value::Known(Term::Elem(self.place.clone())),
            Some(inner) => Token { place: self.place.clone(), inner }.into(),
        }
    }

    /// A bag of so many copies.
    pub fn times(&self, count: u32) -> Sum {
        match self.inner.clone() {
            None => Bag::of(self.place.clone(), count).into(),
            Some(inner) => Sum::of(Token { place: self.place.clone(), inner }, count),
        }
    }
}
