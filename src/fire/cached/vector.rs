//! Tails that pool flat net-tokens into one, test it and change its counts, as arithmetic on dense
//! codes. They are how a net-token with a large state space of its own takes its steps.

use super::Behaviour;
use crate::net::{NetId, PlaceId};
use crate::rewrite::code::{Code, Output, Primitive, Register, Step};
use crate::rewrite::{InstanceId, Op, Plan};
use crate::state::{Counters, Item, TokenId, Tokens};

/// All words are laid out as dense codes are.
pub(super) struct Shift {
    least: u64,
    most: u64,
    minus: u64,
    plus: u64,
    carries: u64,
    pub net: NetId,
    /// Where the net-token goes.
    pub place: PlaceId,
    pub black: Vec<Item>,
}

/// The counts of a bag in their counters, if they fit.
fn pack(counters: Counters, bag: &[Item]) -> Option<u64> {
    let fits = |item: &&Item| item.token == TokenId::BARE && item.count <= counters.most();
    let field =
        |item| Some(u64::from(Some(item).filter(fits)?.count) << counters.shift(item.place)?);
    bag.iter().map(field).sum()
}

impl Shift {
    /// The shift that an instance's tail comes to, if it is one.
    pub fn of(behaviour: &Behaviour, plan: &Plan, tokens: &Tokens, id: InstanceId) -> Option<Self> {
        let (instance, inputs) = (plan.instance(id), &behaviour.inputs[id.index()]);
        let net = tokens.type_of(inputs.typed.first()?.0)?;
        let is_alike = inputs.typed.iter().all(|&(place, _)| tokens.type_of(place) == Some(net));
        if !is_alike || plan.tail_reads_marking(instance) {
            return None;
        }
        Self::of_code(plan.tail(&behaviour.program, instance)?, tokens, net, inputs.tokens as usize)
    }

    /// The code takes so many net-tokens of `net`.
    fn of_code(code: &Code, tokens: &Tokens, net: NetId, taken: usize) -> Option<Self> {
        let ([way], counters) = (&code.ways[..], tokens.counters(net)?) else { return None };
        let (mut limits, mut verdict, mut shifted) = (None, None, None);
        // The bags that are still to be added up, and the tokens that are still to be read.
        let (mut parts, mut unread) = (Vec::new(), Vec::from_iter((1..=taken).map(Register::new)));
        let remove = |list: &mut Vec<Register>, one| {
            list.iter().position(|&own| own == one).map(|at| list.remove(at))
        };
        let (least, most, minus, plus, black) = (0, u64::MAX >> 1, 0, 0, Vec::new());
        let mut shift = Self {
            least,
            most,
            minus,
            plus,
            black,
            net,
            carries: counters.carries(),
            place: PlaceId(0),
        };
        for step in way {
            let inside = parts.first().copied().filter(|_| parts.len() == 1 && unread.is_empty());
            match *step {
                Step::Apply { out, primitive: Primitive::Inside, arguments: [token, _] } => {
                    remove(&mut unread, token)?;
                    parts.push(out);
                }
                Step::Apply { out, primitive: Primitive::Native(Op::Sum), arguments: [a, b] } => {
                    remove(&mut parts, a).and(remove(&mut parts, b))?;
                    parts.push(out);
                }
                Step::Covers { bag, ref least } if Some(bag) == inside && shift.least == 0 => {
                    shift.least = pack(counters, least)?;
                }
                Step::Bag { out, ref items } if limits.is_none() => limits = Some((out, items)),
                Step::Apply { out, primitive: Primitive::Native(Op::Below), arguments: [a, b] }
                    if Some(a) == inside && b == limits?.0 =>
                {
                    verdict = Some(out);
                }
                Step::Require(test) if Some(test) == verdict.take() && shift.most == most => {
                    let excess = |item: &Item| Item {
                        count: counters.most().saturating_sub(item.count - 1),
                        ..*item
                    };
                    shift.most -= pack(counters, &Vec::from_iter(limits?.1.iter().map(excess)))?;
                }
                Step::Shift { out, bag, ref minus, ref plus }
                    if Some(bag) == inside && shifted.replace(out).is_none() =>
                {
                    (shift.minus, shift.plus) = (pack(counters, minus)?, pack(counters, plus)?);
                }
                // A difference stops at zero, and a subtraction would not.
                Step::Emit(ref outputs) if shift.borrows(shift.least, shift.minus) == 0 => {
                    return shift
                        .emitting(outputs, shifted.or(inside), taken == 1 && shifted.is_none())
                        .filter(|shift| tokens.type_of(shift.place) == Some(net));
                }
                _ => return None,
            }
        }
        None
    }

    fn emitting(
        mut self,
        outputs: &[Output],
        last: Option<Register>,
        is_unchanged: bool,
    ) -> Option<Self> {
        let mut places = Vec::new();
        for output in outputs {
            match *output {
                Output::Black(item) => self.black.push(item),
                Output::Moved { place, count: 1, .. } if is_unchanged => places.push(place),
                Output::Made { place, inner, count: 1, .. } if Some(inner) == last => {
                    places.push(place);
                }
                _ => return None,
            }
        }
        let [place] = places[..] else { return None };
        Some(Self { place, ..self })
    }

    /// Not zero if some count of `b` is greater than that of `a`.
    #[inline(always)]
    fn borrows(&self, a: u64, b: u64) -> u64 {
        (a ^ b ^ a.wrapping_sub(b)) & self.carries
    }

    #[inline(always)]
    pub fn is_enabled(&self, code: u64) -> bool {
        self.borrows(code, self.least) | self.borrows(self.most, code) == 0
    }

    /// The next code, unless a count outgrows its counter.
    #[inline(always)]
    pub fn apply(&self, code: u64) -> Option<u64> {
        self.sum(code - self.minus, self.plus | Counters::EMPTY)
    }

    /// The code of two markings together, unless a count outgrows its counter.
    #[inline(always)]
    pub fn sum(&self, a: u64, b: u64) -> Option<u64> {
        let sum = a + (b - Counters::EMPTY);
        ((a ^ b ^ sum) & self.carries == 0).then_some(sum)
    }
}
