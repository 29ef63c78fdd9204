//! Residual programs that come to a vector addition on a net-token's marking.
//!
//! A small flat net-token has a *dense code*: one word with a counter for each place. Many programs
//! only pool such tokens into one, test its counts and change them. That takes a few operations on the
//! code, for all places at once and with no cache. It is how a net-token with a large state space of
//! its own takes its steps.

use crate::fire::behaviour::Behaviour;
use crate::net::{NetId, PlaceId};
use crate::rewrite::code::{Code, Output, Primitive, Register, Step};
use crate::rewrite::{InstanceId, Op, Plan};
use crate::state::{Counters, Item, TokenId, Tokens};

/// Every counter at its greatest value. The top bit of a code is always clear.
const NO_LIMITS: u64 = u64::MAX >> 1;

/// "If `least <= marking <= most`, put `marking - minus + plus` on `place`." All four vectors are laid
/// out as dense codes are.
#[derive(Default)]
pub(in crate::fire) struct VectorAddition {
    least: u64,
    most: u64,
    minus: u64,
    plus: u64,
    /// The bits at which a carry or a borrow out of a counter arrives.
    carries: u64,
    pub net: NetId,
    pub place: PlaceId,
    /// The black tokens that it makes as well.
    pub black: Vec<Item>,
}

/// The counts of a bag in their counters, if they fit.
fn pack(counters: Counters, bag: impl IntoIterator<Item = Item>) -> Option<u64> {
    let mut word = 0;
    for item in bag {
        if item.token != TokenId::BARE || item.count > counters.most() {
            return None;
        }
        word += u64::from(item.count) << counters.shift(item.place)?;
    }
    Some(word)
}

/// Removes a register from a list, or gives `None` if it is not there.
fn remove(list: &mut Vec<Register>, register: Register) -> Option<Register> {
    Some(list.remove(list.iter().position(|&listed| listed == register)?))
}

impl VectorAddition {
    /// The vector addition that an instance's program comes to, if it is one.
    pub fn of(behaviour: &Behaviour, plan: &Plan, tokens: &Tokens, id: InstanceId) -> Option<Self> {
        let (instance, inputs) = (plan.instance(id), &behaviour.inputs[id.index()]);
        let net = tokens.type_of(inputs.typed.first()?.0)?;
        let has_one_type =
            inputs.typed.iter().all(|&(place, _)| tokens.type_of(place) == Some(net));
        if !has_one_type || plan.residual_reads_marking(instance) {
            return None;
        }
        let code = plan.residual(&behaviour.program, instance)?;
        let addition =
            Self::recognise(code, tokens.counters(net)?, net, inputs.net_tokens as usize)?;
        if tokens.type_of(addition.place) == Some(net) { Some(addition) } else { None }
    }

    /// Matches code that takes so many net-tokens of `net`. It must read each token and add them up to a
    /// pool. It may then test the pool from below, test it from above and change it, once each.
    fn recognise(code: &Code, counters: Counters, net: NetId, taken: usize) -> Option<Self> {
        let [steps] = &code.ways[..] else { return None };
        let carries = counters.carries();
        let mut addition = Self { most: NO_LIMITS, carries, net, ..Self::default() };
        let mut unread_tokens = Vec::from_iter((1..=taken).map(Register::new));
        let mut summands = Vec::new();
        // The test from above is three steps: a bag of limits, `below`, and the demand that it holds.
        let mut limits: Option<(Register, &[Item])> = None;
        let mut is_below = None;
        let mut changed_pool = None;
        for step in steps {
            let pool = match summands[..] {
                [sum] if unread_tokens.is_empty() => Some(sum),
                _ => None,
            };
            match *step {
                Step::Apply { out, primitive: Primitive::Inside, arguments: [token, _] } => {
                    remove(&mut unread_tokens, token)?;
                    summands.push(out);
                }
                Step::Apply { out, primitive: Primitive::Native(Op::Sum), arguments: [a, b] } => {
                    remove(&mut summands, a)?;
                    remove(&mut summands, b)?;
                    summands.push(out);
                }
                Step::Covers { bag, ref least } if Some(bag) == pool && addition.least == 0 => {
                    addition.least = pack(counters, least.iter().copied())?;
                }
                Step::Bag { out, ref items } if limits.is_none() => limits = Some((out, items)),
                Step::Apply { out, primitive: Primitive::Native(Op::Below), arguments: [a, b] }
                    if Some(a) == pool && b == limits?.0 =>
                {
                    is_below = Some(out);
                }
                Step::Require(test) if Some(test) == is_below && addition.most == NO_LIMITS => {
                    is_below = None;
                    let forbidden_values = |limit: &Item| Item {
                        count: counters.most().saturating_sub(limit.count - 1),
                        ..*limit
                    };
                    addition.most -= pack(counters, limits?.1.iter().map(forbidden_values))?;
                }
                Step::Shift { out, bag, ref minus, ref plus }
                    if Some(bag) == pool && changed_pool.is_none() =>
                {
                    changed_pool = Some(out);
                    addition.minus = pack(counters, minus.iter().copied())?;
                    addition.plus = pack(counters, plus.iter().copied())?;
                }
                // A difference of bags stops at zero, and a subtraction of words would not. So the test
                // must ensure that all of `minus` is there.
                Step::Emit(ref outputs)
                    if addition.borrows(addition.least, addition.minus) == 0 =>
                {
                    let is_only_moved = taken == 1 && changed_pool.is_none();
                    return addition.with_outputs(outputs, changed_pool.or(pool), is_only_moved);
                }
                _ => return None,
            }
        }
        None
    }

    /// Accepts outputs that are black tokens and exactly one net-token, whose marking is `result`.
    fn with_outputs(
        mut self,
        outputs: &[Output],
        result: Option<Register>,
        is_only_moved: bool,
    ) -> Option<Self> {
        let mut places = Vec::new();
        for output in outputs {
            match *output {
                Output::Black(item) => self.black.push(item),
                Output::Moved { place, count: 1, .. } if is_only_moved => places.push(place),
                Output::Made { place, inner, count: 1, .. } if Some(inner) == result => {
                    places.push(place)
                }
                _ => return None,
            }
        }
        let [place] = places[..] else { return None };
        Some(Self { place, ..self })
    }

    /// The borrows between counters in `a - b`. There are none exactly if no count of `b` is greater
    /// than that of `a`.
    #[inline(always)]
    fn borrows(&self, a: u64, b: u64) -> u64 {
        (a ^ b ^ a.wrapping_sub(b)) & self.carries
    }

    #[inline(always)]
    pub fn is_enabled(&self, code: u64) -> bool {
        let too_few = self.borrows(code, self.least);
        let too_many = self.borrows(self.most, code);
        (too_few | too_many) == 0
    }

    /// The next code, unless a count outgrows its counter.
    #[inline(always)]
    pub fn apply(&self, code: u64) -> Option<u64> {
        self.sum(code - self.minus, self.plus | Counters::EMPTY)
    }

    /// The code of two markings together, unless a count outgrows its counter. Each code includes
    /// `Counters::EMPTY` as a tag, and the sum must have it once.
    #[inline(always)]
    pub fn sum(&self, a: u64, b: u64) -> Option<u64> {
        let sum = a + (b - Counters::EMPTY);
        let overflows = (a ^ b ^ sum) & self.carries;
        if overflows == 0 { Some(sum) } else { None }
    }
}
