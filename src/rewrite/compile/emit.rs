//! Writes steps, and puts values into registers when a step needs them there.

use super::code::drop_unread;
use super::scope::Facts;
use super::{Block, Compiler, Flow, GiveUp, Output, Primitive, Register, Step, Sum, Token, Value};
use crate::rewrite::operators::Op;
use crate::state::{Item, TokenId};
use crate::term::{Elem, Name, Nested, Term};

impl Compiler<'_> {
    /// Compiles one of several alternatives. Its steps are forgotten afterwards, unless it breaks off.
    pub(super) fn alternative(&mut self, compile: impl FnOnce(&mut Self) -> Flow) -> Flow {
        self.fuel = self.fuel.checked_sub(1).ok_or(GiveUp)?;
        let mark = self.scope.mark();
        let flow = compile(self)?;
        if flow.is_continue() {
            self.scope.rewind(mark);
        }
        Ok(flow)
    }

    /// The steps so far, ended by `last`.
    pub(super) fn block(&self, last: Step) -> Block {
        let mut block = self.scope.steps.clone();
        block.push(last);
        drop_unread(&mut block, &mut vec![false; self.code.registers]);
        block
    }

    pub(super) fn register(&mut self) -> Register {
        self.scope.facts.push(Facts::default());
        self.code.registers = self.code.registers.max(self.scope.facts.len());
        Register::new(self.scope.facts.len() - 1)
    }

    /// Writes a step that fills a new register.
    pub(super) fn write(&mut self, step: impl FnOnce(Register) -> Step) -> Register {
        let out = self.register();
        self.scope.steps.push(step(out));
        out
    }

    pub(super) fn primitive(&mut self, primitive: Primitive, a: Register, b: Register) -> Register {
        self.write(|out| Step::Apply { out, primitive, arguments: [a, b] })
    }

    /// Writes the application of an operator of the prelude to one or two values.
    pub(super) fn native(&mut self, op: Op, arguments: &[Value]) -> Result<Register, GiveUp> {
        let first = self.load(&arguments[0])?;
        let second = arguments.get(1).map_or(Ok(first), |value| self.load(value))?;
        Ok(self.primitive(Primitive::Native(op), first, second))
    }

    pub(super) fn facts(&mut self, register: Register) -> &mut Facts {
        &mut self.scope.facts[register.index()]
    }

    /// The string of all places in a bag, if they are known to be bare and to share one.
    pub(super) fn bare_of(&self, sum: &Sum) -> Option<Name> {
        if !sum.tokens.is_empty() || sum.known.elements().any(|elem| elem.inner.is_some()) {
            return None;
        }
        let unknown = sum.unknown.iter().map(|bag| self.scope.facts[bag.index()].bare_of);
        let nets = sum.known.elements().map(|elem| Some(elem.net)).chain(unknown);
        nets.reduce(|a, b| if a == b { a } else { None })?
    }

    /// The marking of a net-token that lies on `place`.
    pub(super) fn inside(&mut self, place: &Elem, token: Register) -> Register {
        let (eos, inner) = (self.program.eos(), self.primitive(Primitive::Inside, token, token));
        let flat = eos.type_of(place.place).filter(|&net| eos.height(net) == 0);
        let bare_of = flat.map(|_| eos.net_name(flat));
        *self.facts(inner) = Facts { bare_of, inside: Some(token), ..Facts::default() };
        inner
    }

    /// A known element as an item, unless it is a net-token, whose number is not known yet.
    fn item(&self, elem: &Elem, count: u32) -> Option<Item> {
        let eos = self.program.eos();
        let is_black = || eos.owner(elem.place).is_none() && eos.type_of(elem.place).is_none();
        if !eos.has_place(elem) {
            return None;
        }
        let token = match &elem.inner {
            None => TokenId::BARE,
            Some(inner) if inner.is_empty() && is_black() => TokenId::BLACK,
            Some(_) => return None,
        };
        Some(Item { place: elem.place, token, count })
    }

    pub(super) fn items(&self, bag: &Nested) -> Option<Box<[Item]>> {
        bag.iter().map(|(elem, count)| self.item(elem, count)).collect()
    }

    /// The number of a string in a register: 0 for black tokens, a net's number plus one, and then the others.
    fn string(&mut self, text: Name) -> u64 {
        let eos = self.program.eos();
        let nets = [None].into_iter().chain(eos.nets().map(Some)).map(|net| eos.net_name(net));
        let known = nets.chain(self.strings.iter().copied()).position(|name| name == text);
        known.unwrap_or_else(|| {
            self.strings.push(text);
            eos.nets().len() + self.strings.len()
        }) as u64
    }

    /// A register that holds a value.
    pub(super) fn load(&mut self, value: &Value) -> Result<Register, GiveUp> {
        let value = match value {
            Value::Scalar(register) | Value::Elem(register) => return Ok(*register),
            Value::Bag(sum) => return self.load_bag(sum),
            Value::Known(Term::Bag(known)) => return self.load_bag(&known.clone().into()),
            Value::Token(token) => return self.load_token(token),
            Value::Known(Term::Elem(elem)) if let Some(item) = self.item(elem, 1) => item.element(),
            Value::Known(Term::Elem(elem)) => {
                let inner = elem.inner.clone().ok_or(GiveUp)?.into();
                return self.load_token(&Token { place: elem.bare(), inner });
            }
            Value::Known(Term::Bool(truth)) => u64::from(*truth),
            Value::Known(Term::Nat(number)) => *number,
            Value::Known(Term::Text(text)) => self.string(*text),
            Value::Known(Term::App(..) | Term::Set(_)) | Value::App(..) | Value::Set(_) => {
                return Err(GiveUp);
            }
        };
        Ok(self.write(|out| Step::Scalar { out, value }))
    }

    fn load_token(&mut self, Token { place, inner }: &Token) -> Result<Register, GiveUp> {
        self.native(Op::Token, &[Value::Known(Term::Elem(place.clone())), inner.clone().into()])
    }

    /// A register that holds the sum of all parts of a bag.
    pub(super) fn load_bag(&mut self, sum: &Sum) -> Result<Register, GiveUp> {
        if let Some(&(_, known)) = self.scope.bags.iter().find(|(loaded, _)| loaded == sum) {
            return Ok(known);
        }
        let (mut parts, mut items) = (sum.unknown.clone(), Vec::new());
        for entry in sum.entries() {
            let element = entry.element();
            if let Value::Known(Term::Elem(elem)) = &element
                && let Some(item) = self.item(elem, entry.count)
            {
                items.push(item);
            } else {
                parts.push(self.native(Op::Entry, &[Value::number(entry.count.into()), element])?);
            }
        }
        let total =
            parts.into_iter().reduce(|a, b| self.primitive(Primitive::Native(Op::Sum), a, b));
        let out = match total {
            None => self.write(|out| Step::Bag { out, items: items.into() }),
            Some(bag) if items.is_empty() => bag,
            Some(bag) => {
                // A subtraction that came just before joins the addition in one step.
                let (bag, minus) = self.facts(bag).difference.clone().unwrap_or((bag, [].into()));
                self.write(|out| Step::Shift { out, bag, minus, plus: items.into() })
            }
        };
        self.facts(out).bare_of = self.bare_of(sum);
        self.scope.bags.push((sum.clone(), out));
        Ok(out)
    }

    /// What a residual program emits for the bag that the rule has made.
    pub(super) fn outputs(&mut self, made: &Sum) -> Result<Box<[Output]>, GiveUp> {
        let eos = self.program.eos();
        let mut outputs: Vec<Output> = made.unknown.iter().copied().map(Output::Any).collect();
        for entry in made.entries() {
            let (place, count) = (entry.place.place, entry.count);
            if !eos.has_place(&entry.place) || eos.owner(place).is_some() {
                return Err(GiveUp);
            }
            let inner = entry.inner.as_ref().ok_or(GiveUp)?;
            outputs.push(match eos.type_of(place) {
                None if inner.is_empty() => {
                    Output::Black(Item { place, token: TokenId::BLACK, count })
                }
                // Only the interpreter can tell what is wrong with a black token that holds something.
                None => Output::Any(self.load_bag(&entry.times(count))?),
                Some(net) => {
                    let (inner, inputs) = (self.load_bag(inner)?, 1..=self.scope.inputs);
                    match self.facts(inner).inside.filter(|token| inputs.contains(&token.index())) {
                        Some(token) => Output::Moved { place, token, count },
                        None => Output::Made { place, net, inner, count },
                    }
                }
            });
        }
        Ok(outputs.into())
    }
}
