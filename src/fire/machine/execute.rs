//! The register machine that executes the steps of `rewrite/compile/code.rs` on packed bags.
//!
//! It searches by backtracking. A step with several solutions, such as a way to spread a pool, runs
//! all later steps once for each, and a test that fails returns to the last such step.
//!
//! A register holds a number, a `BagRef` or an *element*: a place and a token's number in one word.
//! `BARE` stands for the place alone, as in a bag of places. A set of bags is held as a bag whose elements
//! are `BagRef`s. The first register is the marking, and the tokens taken follow.

use super::arena::{Arena, BagRef};
use super::outcomes::Outcomes;
use crate::base::{Budget, Error, Stop, maximum, with_stack};
use crate::net::{NetId, PlaceId};
use crate::rewrite::code::{Code, Content, Output, Register, Step};
use crate::state::{Halt, Item, TokenId, Tokens, count_in, covers};

/// The rule goes wrong here, or needs a term that packed bags cannot hold. The interpreter takes
/// the state over, and says what is wrong if anything is.
#[cold]
pub(super) fn needs_interpreter() -> Halt {
    Error::Rule(String::new()).into()
}

/// Whether compiled code has met a fault that the interpreter must look at. The interpreter tries
/// the conditions in their order, so it may never get that far, and it goes on past a mode that
/// overflows.
pub(in crate::fire) fn is_for_interpreter(error: &Error) -> bool {
    matches!(error, Error::Rule(_) | Error::Stopped(Stop::Overflow))
}

/// How some steps ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    /// They have no more solutions.
    Exhausted,
    /// An equation or a branch has given its value.
    Returned(u64),
    /// They have used up the spreads or the outcomes that were allowed.
    Capped,
}

/// The room that a machine works in. It serves one run after another.
#[derive(Default)]
pub(super) struct Memory {
    pub arena: Arena,
    registers: Vec<u64>,
}

/// One run of compiled code, with the limits that end it early.
pub(super) struct Machine<'m> {
    pub code: &'m Code,
    pub memory: &'m mut Memory,
    pub tokens: &'m mut Tokens,
    pub budget: &'m Budget,
    pub outcomes: &'m mut Outcomes,
    /// The ways to spread a pool that may still be tried.
    pub spreads_left: usize,
    /// The choices and calls that may still be made. Only a run for a cache has a limit, and past that
    /// its instance stays uncached.
    pub steps_left: u64,
    /// The outcomes that may still be made.
    pub outcomes_left: usize,
}

/// The registers of one call, by the index of the first.
#[derive(Clone, Copy)]
struct Frame {
    base: usize,
    depth: usize,
}

type Ending = Result<End, Halt>;

impl Machine<'_> {
    /// Adds the outcomes for the net-tokens `taken`. `marking` is needed if the code reads it.
    #[inline]
    pub fn run(&mut self, taken: &[Item], marking: &[Item]) -> Ending {
        let Memory { arena, registers } = &mut *self.memory;
        arena.items.clear();
        registers.resize(registers.len().max(self.code.registers), 0);
        registers[Register::MARKING.index()] = match marking {
            [] => BagRef::default().0,
            _ => arena.make(|items| items.extend_from_slice(marking)).0,
        };
        let mut next = Register::MARKING.index();
        for item in taken {
            registers[next + 1..][..item.count as usize].fill(item.element());
            next += item.count as usize;
        }
        // Each of these is an alternative list of steps, and their outcomes add up.
        for way in &self.code.ways {
            if self.steps(way, Frame { base: 0, depth: 0 })? == End::Capped {
                return Ok(End::Capped);
            }
        }
        Ok(End::Exhausted)
    }

    #[inline(always)]
    fn get(&self, frame: Frame, register: Register) -> u64 {
        self.memory.registers[frame.base + register.index()]
    }

    #[inline(always)]
    fn bag(&self, frame: Frame, register: Register) -> BagRef {
        BagRef(self.get(frame, register))
    }

    #[inline(always)]
    fn set(&mut self, frame: Frame, register: Register, value: u64) {
        self.memory.registers[frame.base + register.index()] = value;
    }

    /// Counts a choice or a call, and now and then looks at the budget.
    #[inline]
    pub fn tick(&mut self) -> Result<(), Halt> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or_else(needs_interpreter)?;
        if self.steps_left.is_multiple_of(1024) {
            self.budget.check()?;
        }
        Ok(())
    }

    /// Runs `steps` in order. Most of them only compute a value for their register `out`.
    fn steps(&mut self, steps: &[Step], frame: Frame) -> Ending {
        for (at, step) in steps.iter().enumerate() {
            let later = &steps[at + 1..];
            let (out, value) = match *step {
                Step::Scalar { out, value } => (out, value),
                Step::Bag { out, ref items } => {
                    (out, self.memory.arena.make(|all| all.extend_from_slice(items)).0)
                }
                Step::Apply { out, primitive, arguments: [a, b] } => {
                    (out, self.apply(primitive, self.get(frame, a), self.get(frame, b))?)
                }
                Step::Shift { out, bag, ref minus, ref plus } => {
                    let (bag, arena) = (self.bag(frame, bag), &mut self.memory.arena);
                    let rest = arena.recount(bag, |_, item| {
                        item.count.saturating_sub(count_in(minus, item.element()))
                    });
                    (out, plus.iter().try_fold(rest, |sum, &item| arena.add(sum, item))?.0)
                }
                Step::Put { out, bag, place, content, count } => {
                    let item = Item { place, token: self.token(content, frame)?, count };
                    (out, self.memory.arena.with(self.bag(frame, bag), item)?.0)
                }
                Step::Holds { out, ref guard, host } => {
                    let (host, tokens) =
                        (self.memory.arena.get(self.bag(frame, host)), &mut *self.tokens);
                    (out, guard.holds_by(&mut |counter| tokens.value_of(counter, host))?.into())
                }
                Step::If { out, test, ref branches } => {
                    let [if_true, if_false] = branches;
                    let branch = if self.get(frame, test) != 0 { if_true } else { if_false };
                    match self.steps(branch, frame)? {
                        End::Returned(value) => (out, value),
                        _ => return Err(needs_interpreter()),
                    }
                }
                Step::Call { out, function, ref arguments, is_test } => {
                    match self.call(function, arguments, frame)? {
                        Some(value) => (out, value),
                        None if is_test => (out, 0),
                        None => return Err(needs_interpreter()),
                    }
                }
                Step::Require(test) if self.get(frame, test) != 0 => continue,
                Step::Covers { bag, ref least }
                    if covers(self.memory.arena.get(self.bag(frame, bag)), least) =>
                {
                    continue;
                }
                Step::Require(_) | Step::Covers { .. } => break,
                Step::Entry { from, count, element, rest } => {
                    return self.pick(self.bag(frame, from), later, frame, rest, |this, item| {
                        this.set(frame, count, item.count.into());
                        this.set(frame, element, item.element());
                        Some(item.count)
                    });
                }
                Step::Take { from, place, after, token, rest } => {
                    let least = after.map_or(0, |after| self.get(frame, after));
                    return self.pick(self.bag(frame, from), later, frame, rest, |this, item| {
                        this.set(frame, token, item.element());
                        let is_net_token = item.place == place && item.token != TokenId::BARE;
                        if is_net_token && item.element() >= least { Some(1) } else { None }
                    });
                }
                Step::Spread { pool, ref shares } => {
                    return self.spread(self.bag(frame, pool), None, shares, later, frame);
                }
                Step::Return(value) => return Ok(End::Returned(self.get(frame, value))),
                Step::Emit(ref outputs) => return self.emit(outputs, frame),
            };
            self.set(frame, out, value);
        }
        Ok(End::Exhausted)
    }

    /// The number of the net-token that has some content.
    #[inline(always)]
    fn token(&mut self, content: Content, frame: Frame) -> Result<TokenId, Halt> {
        match content {
            Content::AsIn(token) => Ok(Item::of(self.get(frame, token), 1).token),
            Content::Marking(net, bag) => match self.memory.arena.get(self.bag(frame, bag)) {
                inner if self.tokens.is_marking_of(net, inner) => {
                    Ok(self.tokens.intern(net, inner)?)
                }
                _ => Err(needs_interpreter()),
            },
        }
    }

    /// Runs `later` once for each item of the bag `from`, with the remainder in `rest`. `takes` says
    /// how many copies of the item leave the bag, or `None` to pass it over.
    #[inline(always)]
    fn pick(
        &mut self,
        from: BagRef,
        later: &[Step],
        frame: Frame,
        rest: Register,
        takes: impl Fn(&mut Self, Item) -> Option<u32>,
    ) -> Ending {
        let top = self.memory.arena.items.len();
        for at in from.range() {
            let item = self.memory.arena.items[at];
            let Some(taken) = takes(self, item) else { continue };
            self.tick()?;
            self.memory.arena.items.truncate(top);
            let count_left = |_: &[Item], other: Item| {
                other.count - if other.element() == item.element() { taken } else { 0 }
            };
            let remainder = if at == from.range().start && taken == item.count {
                from.without_first()
            } else {
                self.memory.arena.recount(from, count_left)
            };
            self.set(frame, rest, remainder.0);
            match self.steps(later, frame)? {
                End::Exhausted => {}
                end => return Ok(end),
            }
        }
        Ok(End::Exhausted)
    }

    /// Gives the first of `shares` each part of `left` in turn, and the last all that remains.
    ///
    /// A share that goes to the same place as the `previous` one is its twin. To swap twins gives the
    /// same outcome, so only the descending order of the two is made.
    fn spread(
        &mut self,
        left: BagRef,
        previous: Option<BagRef>,
        shares: &[(Register, bool)],
        later: &[Step],
        frame: Frame,
    ) -> Ending {
        let [(register, is_twin), others @ ..] = shares else { return Err(needs_interpreter()) };
        let twin = if *is_twin { previous } else { None };
        let is_in_order =
            |arena: &Arena, share| twin.is_none_or(|twin| arena.get(share) <= arena.get(twin));
        if others.is_empty() {
            if !is_in_order(&self.memory.arena, left) {
                return Ok(End::Exhausted);
            }
            let Some(fewer) = self.spreads_left.checked_sub(1) else { return Ok(End::Capped) };
            self.spreads_left = fewer;
            self.set(frame, *register, left.0);
            return self.steps(later, frame);
        }
        // The counts of the share run down like an odometer, starting with all that is left.
        let counts = self.memory.arena.recount(left, |_, item| item.count);
        let top = self.memory.arena.items.len();
        loop {
            self.tick()?;
            let arena = &mut self.memory.arena;
            arena.items.truncate(top);
            let share = arena.recount(counts, |_, item| item.count);
            if is_in_order(arena, share) {
                let mut given = counts.range();
                let rest = arena.recount(left, |all, item| {
                    item.count - given.next().map_or(0, |at| all[at].count)
                });
                self.set(frame, *register, share.0);
                match self.spread(rest, Some(share), others, later, frame)? {
                    End::Exhausted => {}
                    end => return Ok(end),
                }
            }
            let items = &mut self.memory.arena.items;
            let Some(turned) = counts.range().rfind(|&at| items[at].count > 0) else {
                return Ok(End::Exhausted);
            };
            items[turned].count -= 1;
            let refilled =
                left.range().start + (turned + 1 - counts.range().start)..left.range().end;
            items.copy_within(refilled, turned + 1);
        }
    }

    /// The value of the first equation of a function that applies, if one does.
    fn call(
        &mut self,
        function: usize,
        arguments: &[Register],
        caller: Frame,
    ) -> Result<Option<u64>, Halt> {
        let frame = Frame { base: caller.base + self.code.registers, depth: caller.depth + 1 };
        if frame.depth >= maximum::CALL_DEPTH {
            return Err(needs_interpreter());
        }
        self.tick()?;
        let registers = &mut self.memory.registers;
        if registers.len() < frame.base + self.code.registers {
            registers.resize(frame.base + self.code.registers, 0);
        }
        for (at, argument) in arguments.iter().enumerate() {
            registers[frame.base + at] = registers[caller.base + argument.index()];
        }
        for equation in &self.code.functions[function] {
            // A look at the stack costs as much as a short equation.
            let end = if frame.depth.is_multiple_of(16) {
                with_stack(|| self.steps(equation, frame))?
            } else {
                self.steps(equation, frame)?
            };
            if let End::Returned(value) = end {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    /// Adds the outcome that consists of `outputs`.
    fn emit(&mut self, outputs: &[Output], frame: Frame) -> Ending {
        for output in outputs {
            let made = match *output {
                Output::Black(item) => item,
                Output::Moved { place, token, count } => {
                    let taken = Item::of(self.get(frame, token), count);
                    if self.tokens.type_of(taken.place) != self.tokens.type_of(place) {
                        return Err(needs_interpreter());
                    }
                    Item { place, ..taken }
                }
                Output::Made { place, net, inner, count } => {
                    Item { place, token: self.make(net, self.bag(frame, inner))?, count }
                }
                Output::Any(bag) => {
                    for at in self.bag(frame, bag).range() {
                        let made = self.checked(self.memory.arena.items[at])?;
                        self.outcomes.push(made);
                    }
                    continue;
                }
            };
            self.outcomes.push(made);
        }
        self.outcomes.finish()?;
        self.outcomes_left = self.outcomes_left.saturating_sub(1);
        Ok(if self.outcomes_left == 0 { End::Capped } else { End::Exhausted })
    }

    /// The number of the least net-token that is symmetric to the marking `inner`.
    #[inline(always)]
    fn make(&mut self, net: NetId, inner: BagRef) -> Result<TokenId, Halt> {
        let inner = self.memory.arena.get(inner);
        if !self.tokens.is_marking_of(net, inner) {
            return Err(needs_interpreter());
        }
        Ok(self.tokens.intern_least(net, inner)?)
    }

    /// Checks tokens that a rule has put together by itself, and gives them the form that states hold.
    fn checked(&mut self, item: Item) -> Result<Item, Halt> {
        let is_system = |place: PlaceId| self.tokens.eos().owner(place).is_none();
        if item.token == TokenId::BARE || !is_system(item.place) {
            return Err(needs_interpreter());
        }
        let Some(net) = self.tokens.type_of(item.place) else { return Ok(item) };
        let inner = self.memory.arena.make(|items| self.tokens.read_item(item, items));
        Ok(Item { token: self.make(net, inner)?, ..item })
    }
}
