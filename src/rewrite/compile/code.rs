//! What a rule is compiled to: steps on registers that hold numbers and packed bags.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::base::index_type;
use crate::net::{Guard, NetId, PlaceId};
use crate::rewrite::operators::Op;
use crate::state::Item;

index_type! {
    /// A register. It holds a number, a truth value, a net's number plus one, an element, a bag or a set of bags.
    pub(crate) Register
}

impl Register {
    /// A residual program starts with the marking here, if it reads that. The net-tokens taken follow.
    pub const MARKING: Self = Self(0);
}

/// An operation with one or two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Primitive {
    /// An operator of the prelude. `==` compares anything but bags.
    Native(Op),
    SameBag,
    IsToken,
    PlaceOf,
    /// The marking of a net-token.
    Inside,
}

/// Steps that run in order. One that fails goes back to the last that has another way to go.
pub(crate) type Block = Vec<Step>;

/// An instruction. One with an `out` only fills that register, and the others test, choose or end a block.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    /// Loads a constant that is no bag.
    Scalar { out: Register, value: u64 },
    /// Loads a constant bag.
    Bag { out: Register, items: Box<[Item]> },
    /// An operation with one argument has it twice.
    Apply { out: Register, primitive: Primitive, arguments: [Register; 2] },
    /// `(bag - minus) + plus`
    Shift { out: Register, bag: Register, minus: Box<[Item]>, plus: Box<[Item]> },
    /// The bag with so many copies of a net-token added on a place.
    Put { out: Register, bag: Register, place: PlaceId, content: Content, count: u32 },
    /// Whether a guard of the system holds in a bag.
    Holds { out: Register, guard: Arc<Guard>, host: Register },
    /// Runs the first branch if the test holds, and else the second. Each ends with a `Return`.
    If { out: Register, test: Register, branches: [Block; 2] },
    /// Where no equation applies, a call that `is_test` gives false.
    Call { out: Register, function: usize, arguments: Box<[Register]>, is_test: bool },
    /// Fails unless the register holds true.
    Require(Register),
    /// Fails unless the bag holds at least these items.
    Covers { bag: Register, least: Box<[Item]> },
    /// Goes on with each element of a bag, its multiplicity, and the other elements. A set counts as
    /// the bag of its items.
    Entry { from: Register, count: Register, element: Register, rest: Register },
    /// Goes on with each net-token on a place that is not before `after`, and the bag without it.
    Take {
        from: Register,
        place: PlaceId,
        after: Option<Register>,
        token: Register,
        rest: Register,
    },
    /// Goes on with each way to split a bag into shares. A share that is marked as a twin goes to the
    /// same place as the one before it, so only one order of the two is made.
    Spread { pool: Register, shares: Box<[(Register, bool)]> },
    /// Ends a branch or an equation with its value.
    Return(Register),
    /// Ends a residual program with one of its outcomes.
    Emit(Box<[Output]>),
}

/// The marking of a net-token that is put into a bag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    /// The same as that of this net-token, which is of the same type.
    AsIn(Register),
    Marking(NetId, Register),
}

/// A part of what a residual program makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Output {
    /// Black tokens on a system place.
    Black(Item),
    /// Copies of a net-token that was taken, as it was.
    Moved { place: PlaceId, token: Register, count: u32 },
    /// Copies of a net-token whose marking is in a register.
    Made { place: PlaceId, net: NetId, inner: Register, count: u32 },
    /// Tokens on places that are not known beforehand.
    Any(Register),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Code {
    /// All of these run.
    pub ways: Vec<Block>,
    /// For each function, its equations. The first that returns counts.
    pub functions: Vec<Vec<Block>>,
    /// The registers that one call needs.
    pub registers: usize,
}

impl Code {
    /// The places that a residual program may put tokens on, unless they could be any.
    pub fn output_places(&self) -> Option<Vec<PlaceId>> {
        let outputs = self.ways.iter().flat_map(|way| match way.last() {
            Some(Step::Emit(outputs)) => &outputs[..],
            _ => &[],
        });
        let place = |output: &Output| match *output {
            Output::Black(Item { place, .. })
            | Output::Moved { place, .. }
            | Output::Made { place, .. } => Some(place),
            Output::Any(_) => None,
        };
        outputs.map(place).collect()
    }

    /// The output places, ascending, and this code with their positions in their stead.
    pub fn without_places(&self) -> Option<(Self, Vec<PlaceId>)> {
        let places = Vec::from_iter(BTreeSet::from_iter(self.output_places()?));
        let mut code = self.clone();
        for way in &mut code.ways {
            let Some(Step::Emit(outputs)) = way.last_mut() else { continue };
            for output in outputs {
                if let Output::Black(Item { place, .. })
                | Output::Moved { place, .. }
                | Output::Made { place, .. } = output
                {
                    *place = PlaceId::new(places.partition_point(|other| other < place));
                }
            }
        }
        Some((code, places))
    }
}

impl Step {
    /// The register of a step that does nothing but fill it.
    pub(super) fn result(&self) -> Option<Register> {
        match *self {
            Self::Scalar { out, .. }
            | Self::Bag { out, .. }
            | Self::Apply { out, .. }
            | Self::Shift { out, .. }
            | Self::Put { out, .. }
            | Self::Holds { out, .. }
            | Self::If { out, .. }
            | Self::Call { out, .. } => Some(out),
            _ => None,
        }
    }

    /// Whether the step may find that a term has no value. That is an error even if nothing reads it.
    pub(super) fn may_be_stuck(&self) -> bool {
        match self {
            Self::Apply { primitive, .. } => {
                matches!(primitive, Primitive::Native(Op::Quotient | Op::Remainder))
            }
            Self::If { branches, .. } => branches.iter().flatten().any(Self::may_be_stuck),
            other => matches!(other, Self::Call { .. }),
        }
    }

    /// The registers that the step reads.
    fn inputs(&self) -> Vec<Register> {
        match self {
            Self::Scalar { .. } | Self::Bag { .. } => Vec::new(),
            Self::Apply { arguments, .. } => arguments.to_vec(),
            Self::Call { arguments, .. } => arguments.to_vec(),
            Self::Put { bag, content: Content::AsIn(only) | Content::Marking(_, only), .. } => {
                vec![*bag, *only]
            }
            Self::Take { from, after, .. } => after.iter().chain([from]).copied().collect(),
            Self::Shift { bag: only, .. }
            | Self::Holds { host: only, .. }
            | Self::If { test: only, .. }
            | Self::Require(only)
            | Self::Covers { bag: only, .. }
            | Self::Entry { from: only, .. }
            | Self::Spread { pool: only, .. }
            | Self::Return(only) => vec![*only],
            Self::Emit(outputs) => {
                Vec::from_iter(outputs.iter().filter_map(|output| match *output {
                    Output::Black(_) => None,
                    Output::Moved { token: only, .. }
                    | Output::Made { inner: only, .. }
                    | Output::Any(only) => Some(only),
                }))
            }
        }
    }
}

/// Drops the steps whose results nothing reads. `read` has the registers that later steps read.
pub(super) fn drop_unread(block: &mut Block, read: &mut [bool]) {
    for mut step in std::mem::take(block).into_iter().rev() {
        let is_unread = step.result().is_some_and(|out| !std::mem::take(&mut read[out.index()]));
        if is_unread && !step.may_be_stuck() {
            continue;
        }
        if let Step::If { branches, .. } = &mut step {
            branches.iter_mut().for_each(|branch| drop_unread(branch, read));
        }
        step.inputs().into_iter().for_each(|input| read[input.index()] = true);
        block.push(step);
    }
    block.reverse();
}
