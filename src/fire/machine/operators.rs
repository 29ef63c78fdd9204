//! The operators of the prelude, on the contents of the machine's registers.

use super::arena::BagRef;
use super::execute::{Machine, needs_interpreter};
use crate::base::Stop;
use crate::rewrite::code::Primitive;
use crate::rewrite::{Op, Selections, scalar};
use crate::state::{Halt, Item, TokenId, count_in, covers};

impl Machine<'_> {
    /// Applies an operation to the contents of two registers. One that takes a single argument ignores `b`.
    #[inline(always)]
    pub fn apply(&mut self, primitive: Primitive, a: u64, b: u64) -> Result<u64, Halt> {
        let (arena, elem) = (&mut self.memory.arena, Item::of(a, 1));
        Ok(match primitive {
            Primitive::Inside => arena.make(|items| self.tokens.read_item(elem, items)).0,
            Primitive::SameBag => (arena.get(BagRef(a)) == arena.get(BagRef(b))).into(),
            Primitive::IsToken => (elem.token != TokenId::BARE).into(),
            Primitive::PlaceOf => Item { token: TokenId::BARE, ..elem }.element(),
            Primitive::Native(Op::Choose) => self.choose(BagRef(a), BagRef(b))?.0,
            Primitive::Native(op) => self.native(op, a, b)?,
        })
    }

    /// Applies an operator of the prelude to the contents of two registers.
    fn native(&mut self, op: Op, a: u64, b: u64) -> Result<u64, Halt> {
        let (arena, tokens) = (&mut self.memory.arena, &mut *self.tokens);
        let (left, right) = (BagRef(a), BagRef(b));
        let multiplicity = || u32::try_from(a).map_err(|_| Stop::Overflow);
        // A register holds a type as the net's number plus one, and the type of black tokens as zero.
        let type_number = |place| {
            let net = tokens.eos().owner(place).or(tokens.type_of(place));
            net.map_or(0, |net| u64::from(net.0) + 1)
        };
        Ok(match op {
            Op::Sum => arena.sum(left, right)?.0,
            Op::Difference => {
                let less = |all: &[Item], item: Item| {
                    item.count.saturating_sub(count_in(&all[right.range()], item.element()))
                };
                arena.recount(left, less).0
            }
            Op::Entry => {
                let item = Item::of(b, multiplicity()?);
                let bag: &[Item] = if item.count > 0 { &[item] } else { &[] };
                arena.make(|items| items.extend_from_slice(bag)).0
            }
            Op::Token => {
                let place = Item::of(a, 1).place;
                let token = match (tokens.type_of(place), arena.get(right)) {
                    (Some(net), inner) if tokens.is_marking_of(net, inner) => {
                        tokens.intern(net, inner)?
                    }
                    (None, []) if tokens.eos().owner(place).is_none() => TokenId::BLACK,
                    _ => return Err(needs_interpreter()),
                };
                Item { place, token, count: 1 }.element()
            }
            Op::Type => type_number(Item::of(a, 1).place),
            Op::Count => count_in(arena.get(right), a).into(),
            Op::Size => arena.get(left).iter().map(|item| u64::from(item.count)).sum(),
            Op::Within => covers(arena.get(right), arena.get(left)).into(),
            Op::Below => {
                let is_below =
                    |limit: &Item| count_in(arena.get(left), limit.element()) < limit.count;
                arena.get(right).iter().all(is_below).into()
            }
            Op::Only => {
                let is_kept =
                    |item: Item| item.token == TokenId::BARE && type_number(item.place) == a;
                arena.recount(right, |_, item| if is_kept(item) { item.count } else { 0 }).0
            }
            Op::Times => {
                let copies = multiplicity()?;
                let times =
                    |item, items: &mut Vec<Item>| multiply(items, copies, |items| items.push(item));
                arena.gather(right, times)?.0
            }
            Op::Pi1 => {
                let place = |item: Item, items: &mut Vec<Item>| {
                    if item.token != TokenId::BARE {
                        items.push(Item { token: TokenId::BARE, ..item });
                    }
                    Ok(())
                };
                arena.gather(left, place)?.0
            }
            Op::Pi2 => {
                let inside = |item: Item, items: &mut Vec<Item>| {
                    multiply(items, item.count, |items| tokens.read_item(item, items))
                };
                arena.gather(left, inside)?.0
            }
            _ => scalar(op, a, b)?.ok_or_else(needs_interpreter)?,
        })
    }

    /// The set of the ways to take a net-token from a bag for each of some places.
    #[inline(never)]
    fn choose(&mut self, places: BagRef, from: BagRef) -> Result<BagRef, Halt> {
        let mut choices = vec![BagRef::default()];
        for at in places.range() {
            let arena = &self.memory.arena;
            let wanted = arena.items[at];
            let is_offered =
                |item: &&Item| item.place == wanted.place && item.token != TokenId::BARE;
            let offers: Vec<Item> = arena.get(from).iter().filter(is_offered).copied().collect();
            let multiplicities: Vec<u32> = offers.iter().map(|offer| offer.count).collect();
            let earlier_choices = std::mem::take(&mut choices);
            for counts in Selections::new(&multiplicities, wanted.count) {
                let taken =
                    offers.iter().zip(counts).map(|(&offer, count)| Item { count, ..offer });
                let taken = taken.filter(|item| item.count > 0);
                let taken = self.memory.arena.make(|items| items.extend(taken));
                for &earlier in &earlier_choices {
                    self.tick()?;
                    choices.push(self.memory.arena.sum(earlier, taken)?);
                }
            }
            if choices.is_empty() {
                break;
            }
        }
        Ok(self
            .memory
            .arena
            .make(|items| items.extend(choices.iter().map(|bag| Item::of(bag.0, 1)))))
    }
}

/// Appends `copies` of what `fill` appends.
fn multiply(
    items: &mut Vec<Item>,
    copies: u32,
    fill: impl FnOnce(&mut Vec<Item>),
) -> Result<(), Stop> {
    let start = items.len();
    fill(items);
    for item in &mut items[start..] {
        item.count = item.count.checked_mul(copies).ok_or(Stop::Overflow)?;
    }
    Ok(())
}
