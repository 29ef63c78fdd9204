//! Residual programs that come to a vector addition on a net-token's marking.
//!
//! Many programs only pool some net-tokens into one, test its black tokens and change them. That needs
//! neither the register machine nor a cache. It is how a net-token with a large state space of its own
//! takes its steps. `dense.rs` does the same on markings that fit one word.

use std::sync::Arc;

use crate::base::Stop;
use crate::fire::behaviour::Behaviour;
use crate::net::{Guard, NetId, PlaceId};
use crate::rewrite::code::{Code, Output, Primitive, Register, Step};
use crate::rewrite::{InstanceId, Op, Plan};
use crate::state::{Item, TokenId, Tokens, count_in, covers};

/// "If the marking covers `least`, stays below `limits` and satisfies `guards`, put
/// `marking - minus + plus` on `place`."
#[derive(Default)]
pub(in crate::fire) struct VectorAddition {
    pub(super) least: Box<[Item]>,
    pub(super) limits: Box<[Item]>,
    pub(super) guards: Vec<Arc<Guard>>,
    pub(super) minus: Box<[Item]>,
    pub(super) plus: Box<[Item]>,
    pub outputs: Outputs,
}

/// Where a vector addition puts its net-token, and the black tokens that it makes as well.
#[derive(Clone, Default)]
pub(in crate::fire) struct Outputs {
    pub net: NetId,
    pub place: PlaceId,
    pub black: Vec<Item>,
}

/// A test of the pool whose truth value is in a register, until a later step requires it.
enum Test<'c> {
    Below(&'c [Item]),
    Guard(&'c Arc<Guard>),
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
        let addition = Self::recognise(code, net, inputs.net_tokens as usize)?;
        let is_well_typed = tokens.type_of(addition.outputs.place) == Some(net)
            && addition.plus.iter().all(|item| item.token == TokenId::BARE)
            && tokens.is_marking_of(net, &addition.plus);
        if is_well_typed { Some(addition) } else { None }
    }

    /// Matches code that takes so many net-tokens of `net`. It must read each token and add them up to a
    /// pool. It may then test the pool, and change it once.
    fn recognise(code: &Code, net: NetId, taken: usize) -> Option<Self> {
        let [steps] = &code.ways[..] else { return None };
        let mut addition = Self::default();
        addition.outputs.net = net;
        let mut unread_tokens = Vec::from_iter((1..=taken).map(Register::new));
        let mut summands = Vec::new();
        let mut constant_bag: Option<(Register, &[Item])> = None;
        let mut last_test: Option<(Register, Test)> = None;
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
                Step::Covers { bag, ref least }
                    if Some(bag) == pool && addition.least.is_empty() =>
                {
                    addition.least = least.clone();
                }
                Step::Bag { out, ref items } => constant_bag = Some((out, items)),
                Step::Apply { out, primitive: Primitive::Native(Op::Below), arguments: [a, b] }
                    if Some(a) == pool && b == constant_bag?.0 =>
                {
                    last_test = Some((out, Test::Below(constant_bag?.1)));
                }
                Step::Holds { out, ref guard, host } if Some(host) == pool => {
                    last_test = Some((out, Test::Guard(guard)));
                }
                Step::Require(required) if required == last_test.as_ref()?.0 => {
                    match last_test.take()?.1 {
                        Test::Below(_) if !addition.limits.is_empty() => return None,
                        Test::Below(limits) => addition.limits = limits.into(),
                        Test::Guard(guard) => addition.guards.push(guard.clone()),
                    }
                }
                Step::Shift { out, bag, ref minus, ref plus }
                    if Some(bag) == pool && changed_pool.is_none() =>
                {
                    changed_pool = Some(out);
                    (addition.minus, addition.plus) = (minus.clone(), plus.clone());
                }
                Step::Emit(ref outputs) => {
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
                Output::Black(item) => self.outputs.black.push(item),
                Output::Moved { place, count: 1, .. } if is_only_moved => places.push(place),
                Output::Made { place, inner, count: 1, .. } if Some(inner) == result => {
                    places.push(place)
                }
                _ => return None,
            }
        }
        let [place] = places[..] else { return None };
        self.outputs.place = place;
        Some(self)
    }

    #[inline(always)]
    pub fn is_enabled(&self, tokens: &mut Tokens, marking: &[Item]) -> Result<bool, Stop> {
        let is_below = |limit: &Item| count_in(marking, limit.element()) < limit.count;
        if !covers(marking, &self.least) || !self.limits.iter().all(is_below) {
            return Ok(false);
        }
        for guard in &self.guards {
            if !guard.holds_by(&mut |counter| tokens.value_of(counter, marking))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Replaces `next` by the changed marking.
    #[inline(always)]
    pub fn apply(&self, marking: &[Item], next: &mut Vec<Item>) -> Result<(), Stop> {
        next.clear();
        next.extend_from_slice(marking);
        let position = |bag: &[Item], item: &Item| {
            bag.binary_search_by_key(&item.element(), |held| held.element())
        };
        for item in &self.minus {
            match position(next, item) {
                Ok(at) if next[at].count > item.count => next[at].count -= item.count,
                Ok(at) => _ = next.remove(at),
                Err(_) => {}
            }
        }
        for item in &self.plus {
            match position(next, item) {
                Ok(at) => {
                    next[at].count = next[at].count.checked_add(item.count).ok_or(Stop::Overflow)?
                }
                Err(at) => next.insert(at, *item),
            }
        }
        Ok(())
    }
}
