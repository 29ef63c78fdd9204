//! The prelude's operators on bags that are partly known.

use super::scope::Remainder;
use super::{Compiler, GiveUp, Primitive, Register, Step, Sum, Value};
use crate::rewrite::operators::Op;
use crate::term::{Bag, Elem, Name, Nested, Term};

/// The bare places of a bag that have this string.
fn only(net: Name, bag: &Nested) -> Nested {
    bag.filter(|elem| elem.inner.is_none() && elem.net == net)
}

impl Compiler<'_> {
    fn on_bag(&mut self, op: Op, bag: Register) -> Register {
        self.primitive(Primitive::Native(op), bag, bag)
    }

    pub(super) fn pi1(&mut self, sum: &Sum) -> Result<Sum, GiveUp> {
        let places =
            Bag::from_counts(sum.tokens.iter().map(|(t, count)| (t.place.clone(), *count)))?;
        let mut image = Sum::from(sum.known.places_of_tokens()?.plus(&places)?);
        image.unknown =
            self.with_tokens(sum).into_iter().map(|bag| self.on_bag(Op::Pi1, bag)).collect();
        Ok(image)
    }

    pub(super) fn pi2(&mut self, sum: &Sum) -> Result<Sum, GiveUp> {
        let mut pool = Sum::from(sum.known.pool()?);
        pool.unknown =
            self.with_tokens(sum).into_iter().map(|bag| self.on_bag(Op::Pi2, bag)).collect();
        for (token, count) in &sum.tokens {
            pool = pool.plus(match count {
                1 => token.inner.clone(),
                _ => {
                    let copies = Value::Known(Term::Nat((*count).into()));
                    self.native(Op::Times, &[copies, token.inner.clone().into()])?.into()
                }
            })?;
        }
        Ok(pool)
    }

    /// The unknown parts that may hold net-tokens.
    fn with_tokens(&mut self, sum: &Sum) -> Vec<Register> {
        sum.unknown.iter().copied().filter(|&bag| self.facts(bag).bare_of.is_none()).collect()
    }

    pub(super) fn size(&mut self, sum: &Sum) -> Result<Value, GiveUp> {
        let spelled = sum.entries().iter().map(|entry| u64::from(entry.count)).sum();
        let mut size = Value::Known(Term::Nat(spelled));
        for &bag in &sum.unknown {
            let more = Value::Scalar(self.on_bag(Op::Size, bag));
            size = match size {
                Value::Known(Term::Nat(0)) => more,
                _ => Value::Scalar(self.native(Op::Add, &[size, more])?),
            };
        }
        Ok(size)
    }

    pub(super) fn only(&mut self, net: Name, sum: &Sum) -> Result<Sum, GiveUp> {
        let mut kept = Sum::from(only(net, &sum.known));
        for &bag in &sum.unknown {
            match self.facts(bag).bare_of {
                Some(of_bag) if of_bag == net => kept.unknown.push(bag),
                Some(_) => {}
                None => {
                    let part = self.native(
                        Op::Only,
                        &[Value::Known(Term::Text(net)), Sum::from(bag).into()],
                    )?;
                    self.facts(part).bare_of = Some(net);
                    kept.unknown.push(part);
                }
            }
        }
        Ok(kept)
    }

    /// Splits a bag, with a known one beside it, into parts that share no element. A pool of several
    /// types is then never added up, only to be taken apart again.
    fn by_net(&mut self, sum: &Sum, beside: &Nested) -> Result<Vec<(Sum, Nested)>, GiveUp> {
        let nets: Option<Vec<Name>> =
            sum.unknown.iter().map(|&bag| self.facts(bag).bare_of).collect();
        let (Some(mut nets), []) = (nets, &sum.tokens[..]) else {
            return Ok(vec![(sum.clone(), beside.clone())]);
        };
        nets.sort_unstable();
        nets.dedup();
        let is_other = |elem: &Elem| elem.inner.is_some() || !nets.contains(&elem.net);
        let mut parts = vec![(sum.known.filter(is_other).into(), beside.filter(is_other))];
        for &net in &nets {
            parts.push((self.only(net, sum)?, only(net, beside)));
        }
        Ok(parts)
    }

    pub(super) fn difference(&mut self, from: &Sum, taken: &Sum) -> Result<Sum, GiveUp> {
        let is_this = |choice: &&Remainder| choice.from == *from && choice.taken == *taken;
        if let Some(rest) = from.without(taken) {
            return Ok(rest);
        } else if let Some(choice) = self.scope.rests.iter().find(is_this) {
            return Ok(choice.rest.into());
        } else if from.is_empty() {
            return Ok(Sum::default());
        } else if !taken.is_known() || self.items(&taken.known).is_none() {
            let rest = self.native(Op::Difference, &[from.clone().into(), taken.clone().into()])?;
            self.facts(rest).bare_of = self.bare_of(from);
            return Ok(rest.into());
        }
        let mut rest = Sum::default();
        for (part, minus) in self.by_net(from, &taken.known)? {
            rest = rest.plus(if part.is_known() || minus.is_within(&part.known) {
                Sum { known: part.known.minus(&minus), ..part }
            } else {
                let (bag, minus) = (self.load_bag(&part)?, self.items(&minus).ok_or(GiveUp)?);
                let difference = Some((bag, minus.clone()));
                let out = self.write(|out| Step::Shift { out, bag, minus, plus: [].into() });
                (self.facts(out).bare_of, self.facts(out).difference) =
                    (self.bare_of(&part), difference);
                out.into()
            })?;
        }
        Ok(rest)
    }

    /// Writes the test that a bag holds at least `least`. Returns whether it can pass.
    pub(super) fn require_within(&mut self, least: &Nested, sum: &Sum) -> Result<bool, GiveUp> {
        for (part, least) in self.by_net(sum, least)? {
            if least.is_within(&part.known) {
                continue;
            } else if part.is_known() {
                return Ok(false);
            }
            let (bag, least) = (self.load_bag(&part)?, self.items(&least).ok_or(GiveUp)?);
            self.scope.steps.push(Step::Covers { bag, least });
        }
        Ok(true)
    }

    pub(super) fn same_bag(&mut self, a: &Sum, b: &Sum) -> Result<Value, GiveUp> {
        let holds_something = |sum: &Sum| !sum.known.is_empty() || !sum.tokens.is_empty();
        if a.is_empty() && holds_something(b) || b.is_empty() && holds_something(a) {
            return Ok(Value::truth(false));
        }
        let (a, b) = (self.load_bag(a)?, self.load_bag(b)?);
        Ok(Value::Scalar(self.primitive(Primitive::SameBag, a, b)))
    }
}
