//! Conditions as tests on packed states.

use rustc_hash::FxHashMap;

use super::condition::Atom;
use super::{Condition, Counter, Linear, Predicate};
use crate::base::{Result, Stop};
use crate::net::{Eos, PlaceId};
use crate::search::{Goal, Met, StateTest};
use crate::state::{Item, Packer, Tokens};
use crate::term::Nested;

enum Test<'c> {
    Deadlock,
    AtMostZero(Sum<'c>),
    Covers(&'c Nested),
    Equals(&'c Nested),
    Function(&'c Predicate),
    Not(Box<Test<'c>>),
    All(Vec<Test<'c>>),
    Any(Vec<Test<'c>>),
}

struct Sum<'c> {
    constant: i128,
    /// The terms that count all tokens on a system place, which its cells tell.
    plain: Vec<(PlaceId, i128)>,
    /// The terms that look inside net-tokens, and the system places where they may find something.
    deep: Vec<(&'c Counter, i128)>,
    places: Vec<PlaceId>,
    /// What one net-token on one of those places adds to the sum.
    shares: FxHashMap<u64, i128>,
}

impl Goal for Condition {
    fn test(&self, eos: &Eos) -> StateTest<'_> {
        let mut test = Test::new(eos, self);
        Box::new(move |packer, state| test.run(packer, state, &mut None))
    }
}

impl<'c> Test<'c> {
    fn new(eos: &Eos, condition: &'c Condition) -> Self {
        let each = |parts: &'c [Condition]| parts.iter().map(|part| Self::new(eos, part)).collect();
        let (atom, is_asserted) = match condition {
            Condition::All(parts) => return Self::All(each(parts)),
            Condition::Any(parts) => return Self::Any(each(parts)),
            Condition::Is(atom, is_asserted) => (atom, *is_asserted),
        };
        let test = match atom {
            Atom::Deadlock => Self::Deadlock,
            Atom::AtMostZero(sum) => Self::AtMostZero(Sum::new(eos, sum)),
            Atom::Covers(least) => Self::Covers(least),
            Atom::Equals(marking) => Self::Equals(marking),
            Atom::Function(predicate) => Self::Function(predicate),
        };
        if is_asserted { test } else { Self::Not(Box::new(test)) }
    }

    /// `term` keeps the state's term, for the atoms that need it.
    fn run(
        &mut self,
        packer: &mut Packer,
        state: &[u64],
        term: &mut Option<Nested>,
    ) -> Result<Met> {
        let is_all = matches!(self, Self::All(_));
        Ok(match self {
            Self::Deadlock => Met { if_dead: true, if_live: false },
            Self::AtMostZero(sum) => Met::either_way(sum.value(packer, state)? <= 0),
            Self::Covers(least) => {
                Met::either_way(least.embeds_in(term.get_or_insert_with(|| packer.unpack(state))))
            }
            Self::Equals(other) => {
                Met::either_way(*other == term.get_or_insert_with(|| packer.unpack(state)))
            }
            Self::Function(predicate) => {
                let term = term.get_or_insert_with(|| packer.unpack(state));
                Met::either_way(predicate.holds(packer.tokens.group(), term)?)
            }
            Self::Not(test) => test
                .run(packer, state, term)
                .map(|m| Met { if_dead: !m.if_dead, if_live: !m.if_live })?,
            Self::All(parts) | Self::Any(parts) => {
                let join = |a: bool, b: bool| if is_all { a && b } else { a || b };
                let mut met = Met::either_way(is_all);
                for part in parts {
                    let own = part.run(packer, state, term)?;
                    met = Met {
                        if_dead: join(met.if_dead, own.if_dead),
                        if_live: join(met.if_live, own.if_live),
                    };
                    if met == Met::either_way(!is_all) {
                        break;
                    }
                }
                met
            }
        })
    }
}

impl<'c> Sum<'c> {
    fn new(eos: &Eos, sum: &'c Linear) -> Self {
        let (mut plain, mut deep, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for (counter, &coefficient) in &sum.terms {
            match counter.whole_place().filter(|&place| eos.owner(place).is_none()) {
                Some(place) => plain.push((place, coefficient.into())),
                None => deep.push((counter, coefficient.into())),
            }
        }
        places.extend(deep.iter().map(|(counter, _)| counter.0.place));
        if places.iter().any(|&place| eos.owner(place).is_some()) {
            places = eos.places_of(None).filter(|&place| eos.type_of(place).is_some()).collect();
        }
        places.dedup();
        Self { constant: sum.constant.into(), plain, deep, places, shares: FxHashMap::default() }
    }

    fn value(
        &mut self,
        Packer { tokens, layout }: &mut Packer,
        state: &[u64],
    ) -> Result<i128, Stop> {
        let plain = self
            .plain
            .iter()
            .map(|&(place, factor)| factor * i128::from(layout.size_on(state, place)));
        let mut sum = Some(self.constant + plain.sum::<i128>());
        for at in 0..self.places.len() {
            layout.items_on(state, self.places[at]).for_each(|item| {
                let share =
                    self.share(tokens, item).and_then(|each| each.checked_mul(item.count.into()));
                sum = sum.zip(share).and_then(|(sum, share)| sum.checked_add(share));
            });
        }
        sum.ok_or(Stop::Overflow)
    }

    fn share(&mut self, tokens: &mut Tokens, item: Item) -> Option<i128> {
        if let Some(&known) = self.shares.get(&item.element()) {
            return Some(known);
        }
        let mut share = Some(0i128);
        tokens.term(&[Item { count: 1, ..item }]).each_within(1, &mut |token, copies| {
            let counts = |Counter(least): &Counter| {
                least.place == token.place && least.inside().embeds_in(token.inside())
            };
            let factor: i128 =
                self.deep.iter().filter(|term| counts(term.0)).map(|term| term.1).sum();
            let more = if factor == 0 {
                Some(0)
            } else {
                i128::try_from(copies).ok().and_then(|k| k.checked_mul(factor))
            };
            share = share.zip(more).and_then(|(share, more)| share.checked_add(more));
        });
        if self.shares.len() == 1 << 16 {
            self.shares.clear();
        }
        self.shares.insert(item.element(), share?);
        share
    }
}
