//! What a mode's rate owes to the insides of its net-tokens.
//!
//! Nothing fires here. The rule has said which tokens a mode takes and makes, so each pool's content is
//! known both before and after. The weight is the sum, over all ways to account for that change by the
//! event's arcs, of the servers, the ways to take individual tokens, and the odds of the spreading.

use super::edges::binomial;
use crate::base::{Budget, Result, with_stack};
use crate::net::{Eos, PlaceId, PoolId, Servers, Trigger, Unfolding};
use crate::rewrite::Selections;
use crate::term::{Bag, Elem, Nested};

/// How closely a mode must keep to the event's arcs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Accounting {
    Strict,
    /// With one pool of each type there is one way at most. So it can be left to the rule what
    /// inhibits the event, and what becomes of a pool with no output token.
    Lenient,
}

/// The net-tokens that the transitions of one host take from a place, or put there, for one pool.
#[derive(Clone, Copy)]
struct Share {
    pool: PoolId,
    place: PlaceId,
    count: u32,
}

/// What is known of a pool once the pools that hold its tokens are accounted for.
#[derive(Clone, Default)]
struct Contents {
    before: Nested,
    /// The marking of each output token, with the number of those that have it.
    outputs: Vec<(Nested, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Taken,
    Made,
}

pub(super) struct Scales<'s> {
    pub eos: &'s Eos,
    pub event: &'s Unfolding,
    pub accounting: Accounting,
    pub budget: &'s Budget,
}

/// Gets the pools with the tokens that were chosen, the tokens that are left, and a factor for the choice.
type Next<'n> = &'n mut dyn FnMut(&[Contents], &Nested, f64) -> Result<()>;

/// The factor for one transition's servers, given how many tokens its host has on a place.
pub(super) fn servers(eos: &Eos, trigger: Trigger, tokens_on: impl Fn(PlaceId) -> u64) -> f64 {
    let Trigger::Transition(id) = trigger else { return 1.0 };
    let transition = eos.transition(id);
    let most = match transition.servers {
        Servers::ONE => return 1.0,
        Servers::AtMost(most) => most.into(),
        Servers::All => u64::MAX,
    };
    let black = transition.arcs.pre.iter().filter(|(place, _)| eos.type_of(**place).is_none());
    let degree = black.map(|(&place, weight)| tokens_on(place) / u64::from(weight)).min();
    degree.unwrap_or(1).min(most) as f64
}

fn tokens_on(bag: &Nested, place: PlaceId) -> u64 {
    bag.iter().filter(|(token, _)| token.place == place).map(|(_, count)| u64::from(count)).sum()
}

/// The ways to put groups of equal things in a row.
fn arrangements(counts: impl Iterator<Item = u32>) -> f64 {
    let step = |(placed, ways): (u32, f64), count: u32| {
        (placed + count, ways * binomial(placed + count, count))
    };
    counts.fold((0, 1.0), step).1
}

impl Scales<'_> {
    /// The weight of a mode, with the rates of its transitions, if its tokens stand alone in the marking.
    /// It is `None` if the arcs cannot account for the mode.
    pub fn weigh(&self, taken: &Nested, made: &Nested) -> Result<Option<f64>> {
        let mut pools = vec![Contents::default(); self.event.pools.len()];
        pools[0] = Contents { before: taken.clone(), outputs: vec![(made.clone(), 1)] };
        let mut sum = None;
        self.account(PoolId(0), &pools, 1.0, &mut sum)?;
        let rates = self.event.firings.iter().map(|firing| match firing.trigger {
            Trigger::Transition(id) => self.eos.transition(id).rate.powf(firing.copies.into()),
            Trigger::Idle(_) => 1.0,
        });
        Ok(sum.map(|sum| sum * rates.product::<f64>()))
    }

    /// Adds to `sum` each way to account for the pools from `host` on.
    fn account(
        &self,
        host: PoolId,
        pools: &[Contents],
        weight: f64,
        sum: &mut Option<f64>,
    ) -> Result<()> {
        self.budget.check()?;
        let Some(pool) = self.event.pools.get(host.index()) else {
            *sum.get_or_insert(0.0) += weight;
            return Ok(());
        };
        let Contents { before, outputs } = &pools[host.index()];
        let after = Bag::sum(outputs.iter().map(|(marking, count)| (marking, *count)))?;
        let black =
            |places: &Bag<PlaceId>| places.rename(|&place| self.eos.token(place, Bag::new()));
        let (needs, gives) = (black(&pool.arcs.pre), black(&pool.arcs.post));
        let is_strict = self.accounting == Accounting::Strict;
        let is_dropped = !is_strict && outputs.is_empty();
        // The marking's own inhibitor arcs and servers depend on tokens that the mode leaves alone.
        let is_inner = host != PoolId(0);
        let is_inhibited = || {
            pool.arcs.inhibit.iter().any(|(&place, limit)| tokens_on(before, place) >= limit.into())
        };
        if !needs.is_within(before)
            || !(is_dropped || gives.is_within(&after))
            || is_strict && is_inner && is_inhibited()
        {
            return Ok(());
        }
        let inner = self.event.firings.iter().filter(|firing| is_inner && firing.host == host);
        let busy = inner.map(|own| {
            servers(self.eos, own.trigger, |p| tokens_on(before, p)).powf(own.copies.into())
        });
        let weight = weight * busy.product::<f64>() * spreading(&after, outputs);
        let (after, next) = (after.minus(&gives), PoolId(host.0 + 1));
        let [takes, puts] = [Side::Taken, Side::Made].map(|side| self.shares(host, side));
        choose(
            Side::Taken,
            &takes,
            (pools, &before.minus(&needs), weight),
            &mut |pools, left, weight| {
                if !is_dropped && !left.is_within(&after) {
                    return Ok(());
                }
                choose(
                    Side::Made,
                    &puts,
                    (pools, &after.minus(left), weight),
                    &mut |pools, rest, weight| {
                        if rest.is_empty() {
                            with_stack(|| self.account(next, pools, weight, sum))
                        } else {
                            Ok(())
                        }
                    },
                )
            },
        )
    }

    fn shares(&self, host: PoolId, side: Side) -> Vec<Share> {
        let flows =
            self.event.firings.iter().filter(|own| own.host == host).flat_map(|own| &own.flows);
        let shares = flows.flat_map(|flow| {
            let places = if side == Side::Taken { &flow.takes } else { &flow.puts };
            places.iter().map(|(&place, count)| Share { pool: flow.pool, place, count })
        });
        shares.collect()
    }
}

/// The odds that each token of a pool goes to the very output token that has it.
fn spreading(pool: &Nested, outputs: &[(Nested, u32)]) -> f64 {
    let slots: f64 = outputs.iter().map(|own| f64::from(own.1)).sum();
    if slots <= 1.0 {
        return 1.0;
    }
    let odds = |(token, total): (&Elem, u32)| {
        let holders =
            outputs.iter().map(|(marking, copies)| (marking.count(token), *copies as usize));
        let shares = holders
            .filter(|own| own.0 > 0)
            .flat_map(|(share, copies)| std::iter::repeat_n(share, copies));
        arrangements(shares) / slots.powf(total.into())
    };
    pool.iter().map(odds).product()
}

/// Gives net-tokens of `from` to each of some arcs, in every way. Tokens that are taken are individuals, so
/// the choices among equal ones count. For those that are made it is the arc's slots that can be told apart.
fn choose(
    side: Side,
    shares: &[Share],
    (pools, from, weight): (&[Contents], &Nested, f64),
    next: Next,
) -> Result<()> {
    let Some((share, later)) = shares.split_first() else { return next(pools, from, weight) };
    let (kinds, heaps): (Vec<&Elem>, Vec<u32>) =
        from.iter().filter(|own| own.0.place == share.place).unzip();
    for counts in Selections::new(&heaps, share.count) {
        let chosen = Bag::from_distinct(
            kinds.iter().zip(&counts).filter(|own| *own.1 > 0).map(|(&kind, &k)| (kind.clone(), k)),
        );
        let mut pools = pools.to_vec();
        let own = &mut pools[share.pool.index()];
        let ways = if side == Side::Taken {
            own.before = own.before.plus(&chosen.pool()?)?;
            heaps.iter().zip(&counts).map(|(&heap, &count)| binomial(heap, count)).product()
        } else {
            own.outputs.extend(chosen.iter().map(|(token, count)| (token.inside().clone(), count)));
            arrangements(counts.iter().copied())
        };
        with_stack(|| choose(side, later, (&pools, &from.minus(&chosen), weight * ways), next))?;
    }
    Ok(())
}
