//! `choose`, `distribute` and `spread` on bags that are partly known. Where a condition picks from one
//! of them, its set is never built: the code tries the items one by one.

use std::ops::ControlFlow::Continue;

use super::scope::Remainder;
use super::value::Entry;
use super::{Compiler, Flow, GiveUp, MOST_TOKENS, Step, Sum, Token, Value};
use crate::rewrite::interpret::{Selections, return_if_break};
use crate::rewrite::operators::Op;
use crate::rewrite::syntax::Expr;
use crate::term::{Elem, Name, Nested, Term};

/// Compiled code tries all orders of the shares on one place, and keeps one. The interpreter makes
/// only that one, so it is faster where there are many.
const MOST_ON_ONE_PLACE: u32 = 4;

type Chosen<'n, 'p> = &'n mut dyn FnMut(&mut Compiler<'p>, Sum) -> Flow;

impl<'p> Compiler<'p> {
    /// Compiles `next` after each way to take a net-token from a bag for each of some places.
    pub(super) fn choose(&mut self, places: &Nested, from: &Sum, next: Chosen<'_, 'p>) -> Flow {
        if from.unknown.is_empty() {
            return self.choose_among(&places.pairs(), &from.entries(), Sum::default(), next);
        }
        let eos = self.program.eos();
        if places.size() > MOST_TOKENS || !places.elements().all(|place| eos.has_place(place)) {
            return Err(GiveUp);
        }
        let (mut rest, mut chosen) = (self.load_bag(from)?, Sum::default());
        for (place, count) in places.iter() {
            let mut after = None;
            for _ in 0..count {
                let (from, token) = (rest, self.register());
                rest =
                    self.write(|rest| Step::Take { from, place: place.place, after, token, rest });
                after = Some(token);
                let inner = self.inside(place, token).into();
                chosen.tokens.push((Token { place: place.clone(), inner }, 1));
            }
        }
        self.scope.rests.push(Remainder { from: from.clone(), taken: chosen.clone(), rest });
        next(self, chosen)
    }

    /// Writes a `choose` whose whole set is needed, as it is where an equation gets it.
    pub(super) fn set_of_choices(&mut self, choose: &Expr) -> Result<Value, GiveUp> {
        let (eos, arguments) = (self.program.eos(), self.arguments(choose)?);
        let Value::Known(Term::Bag(places)) = &arguments[0] else { return Err(GiveUp) };
        let is_place = |place: &Elem| place.inner.is_none() && eos.has_place(place);
        if places.size() > MOST_TOKENS || !places.elements().all(is_place) {
            return Err(GiveUp);
        }
        Ok(Value::Set(self.native(Op::Choose, &arguments)?))
    }

    /// Where the tokens to choose from are spelled out, each choice is a way of its own.
    fn choose_among(
        &mut self,
        wanted: &[(Elem, u32)],
        entries: &[Entry],
        chosen: Sum,
        next: Chosen<'_, 'p>,
    ) -> Flow {
        let [(place, count), others @ ..] = wanted else { return next(self, chosen) };
        let here: Vec<&Entry> =
            entries.iter().filter(|e| e.place == *place && e.inner.is_some()).collect();
        let multiplicities: Vec<u32> = here.iter().map(|entry| entry.count).collect();
        for taken in Selections::new(&multiplicities, *count) {
            let mut parts = here.iter().zip(taken).map(|(entry, count)| entry.times(count));
            let chosen = parts.try_fold(chosen.clone(), Sum::plus)?;
            return_if_break!(
                self.alternative(|this| this.choose_among(others, entries, chosen, next))
            );
        }
        Ok(Continue(()))
    }

    /// Spreads the places of each net over the output tokens of that type. Nothing may be left over.
    pub(super) fn distribute(
        &mut self,
        places: &Nested,
        pool: &Sum,
    ) -> Result<Option<Sum>, GiveUp> {
        let mut nets: Vec<Name> = places.elements().map(|place| place.net).collect();
        nets.sort_unstable();
        nets.dedup();
        let (mut made, mut placed) = (Sum::default(), Sum::default());
        for net in nets {
            let share = self.only(net, pool)?;
            let Some(tokens) = self.spread(&places.filter(|place| place.net == net), &share)?
            else {
                return Ok(None);
            };
            (made, placed) = (made.plus(tokens)?, placed.plus(share)?);
        }
        let left = self.difference(pool, &placed)?;
        Ok(self.spread(&Nested::new(), &left)?.map(|_| made))
    }

    /// The output tokens, each with a register for its share, or `None` if there is no way.
    pub(super) fn spread(&mut self, places: &Nested, pool: &Sum) -> Result<Option<Sum>, GiveUp> {
        let token = |place: &Elem, inner: Sum| Token { place: place.clone(), inner };
        if pool.is_empty() {
            return Ok(Some(places.rename(|place| place.holding(Nested::new())).into()));
        }
        let is_crowded = places.iter().any(|(_, count)| count > MOST_ON_ONE_PLACE);
        if is_crowded || places.size() > MOST_TOKENS {
            return Err(GiveUp);
        }
        let slots: Vec<_> =
            places.iter().flat_map(|(p, count)| (0..count).map(move |at| (p, at > 0))).collect();
        Ok(match slots[..] {
            [] => {
                let is_empty = self.equal(&pool.clone().into(), &Value::from(Sum::default()))?;
                if self.require(&is_empty) { Some(Sum::default()) } else { None }
            }
            [(only, _)] => Some(Sum::of(token(only, pool.clone()), 1)),
            _ => {
                let (bare_of, pool) = (self.bare_of(pool), self.load_bag(pool)?);
                let (mut made, mut shares) = (Sum::default(), Vec::new());
                for (place, is_twin) in slots {
                    let share = self.register();
                    self.facts(share).bare_of = bare_of;
                    made.tokens.push((token(place, share.into()), 1));
                    shares.push((share, is_twin));
                }
                self.scope.steps.push(Step::Spread { pool, shares: shares.into() });
                Some(made)
            }
        })
    }
}
