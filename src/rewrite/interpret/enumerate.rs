//! `choose`, `distribute` and `spread`, one item at a time.

use std::cmp::Ordering;
use std::ops::ControlFlow::Continue;

use crate::base::{Budget, Partition, with_stack};
use crate::net::{Perm, PlaceId};
use crate::rewrite::operators::Op;
use crate::term::{Bag, Elem, Flow, Name, Nested};

type Sink<'a> = &'a mut dyn FnMut(Nested) -> Flow;

/// Leaves the enclosing function if an enumeration was broken off.
macro_rules! return_if_break {
    ($flow:expr) => {
        if let stop @ std::ops::ControlFlow::Break(()) = $flow? {
            return Ok(stop);
        }
    };
}
pub(crate) use return_if_break;

/// Sends each item of `op(places, from)` to `sink`, once.
///
/// `symmetries` must fix `places` and each element of `from`. `distribute` and `spread` then
/// leave out items that they map to others, and keep at least one item of each orbit.
pub(crate) fn each(
    op: Op,
    places: &Nested,
    from: &Nested,
    symmetries: &[&Perm],
    budget: &Budget,
    sink: Sink,
) -> Flow {
    if places.elements().any(|place| place.inner.is_some()) {
        return Ok(Continue(()));
    }
    let slot = |(place, count): (&Elem, u32)| Slot {
        place: place.clone(),
        net: if op == Op::Distribute { Some(place.net) } else { None },
        count,
    };
    let slots: Vec<Slot> = places.iter().map(slot).collect();
    if op == Op::Choose {
        return choose(&slots, from, sink);
    }
    distribute(&slots, from, symmetries, budget, sink)
}

/// A place, and how many net-tokens it gives or gets.
struct Slot {
    place: Elem,
    /// The net whose places its tokens may hold, or `None` if they may hold anything.
    net: Option<Name>,
    count: u32,
}

impl Slot {
    fn may_hold(&self, elem: &Elem) -> bool {
        self.net.is_none_or(|net| elem.inner.is_none() && elem.net == net)
    }
}

/// Sends each way to take from `marking` as many net-tokens as each slot asks for.
fn choose(slots: &[Slot], marking: &Nested, sink: Sink) -> Flow {
    // The slots and the tokens both ascend by place, so one pass over the tokens serves all slots.
    let (mut groups, mut ahead) = (Vec::new(), marking.iter().peekable());
    let mut here: Vec<(&Elem, u32)> = Vec::new();
    for slot in slots {
        here.retain(|(elem, _)| elem.place == slot.place.place);
        while let Some(token) = ahead.next_if(|(elem, _)| elem.place <= slot.place.place) {
            if token.0.place == slot.place.place {
                here.push(token);
            }
        }
        let (tokens, counts): (Vec<&Elem>, Vec<u32>) = here
            .iter()
            .copied()
            .filter(|(elem, _)| elem.inner.is_some() && elem.net == slot.place.net)
            .unzip();
        if tokens.is_empty() {
            return Ok(Continue(()));
        }
        groups.push(Candidates { tokens, counts, wanted: slot.count });
    }
    choose_from(&groups, &Bag::new(), sink)
}

/// The net-tokens on one place, with their multiplicities, and how many are to be taken.
struct Candidates<'a> {
    tokens: Vec<&'a Elem>,
    counts: Vec<u32>,
    wanted: u32,
}

fn choose_from(groups: &[Candidates], chosen: &Nested, sink: Sink) -> Flow {
    let [Candidates { tokens, counts, wanted }, others @ ..] = groups else {
        return sink(chosen.clone());
    };
    for taken in Selections::new(counts, *wanted) {
        let mut chosen = chosen.clone();
        tokens.iter().zip(taken).for_each(|(&token, count)| chosen.set(token.clone(), count));
        return_if_break!(with_stack(|| choose_from(others, &chosen, sink)));
    }
    Ok(Continue(()))
}

/// The sub-multisets of one size, in descending lexicographic order. Each says how many it takes of
/// each element.
pub(crate) struct Selections<'a> {
    multiplicities: &'a [u32],
    next: Option<Vec<u32>>,
}

impl<'a> Selections<'a> {
    pub fn new(multiplicities: &'a [u32], wanted: u32) -> Self {
        let mut first = vec![0; multiplicities.len()];
        let fits = Self::fill(multiplicities, &mut first, wanted);
        Self { multiplicities, next: if fits { Some(first) } else { None } }
    }

    /// Takes as much as possible of the first elements. Returns whether that was enough.
    fn fill(multiplicities: &[u32], taken: &mut [u32], mut wanted: u32) -> bool {
        for (taken, &available) in taken.iter_mut().zip(multiplicities) {
            *taken = available.min(wanted);
            wanted -= *taken;
        }
        wanted == 0
    }
}

impl Iterator for Selections<'_> {
    type Item = Vec<u32>;

    fn next(&mut self) -> Option<Vec<u32>> {
        let current = self.next.take()?;
        // Take one less of the last element that has spare copies of others after it.
        let (mut after, mut room) = (0, false);
        for at in (0..current.len()).rev() {
            if room && current[at] > 0 {
                let mut next = current.clone();
                next[at] -= 1;
                Self::fill(&self.multiplicities[at + 1..], &mut next[at + 1..], after + 1);
                self.next = Some(next);
                break;
            }
            after += current[at];
            room |= current[at] < self.multiplicities[at];
        }
        Some(current)
    }
}

/// Sends each way to share out `pool` among the net-tokens of the slots.
fn distribute(
    slots: &[Slot],
    pool: &Nested,
    symmetries: &[&Perm],
    budget: &Budget,
    sink: Sink,
) -> Flow {
    if !pool.elements().all(|elem| slots.iter().any(|slot| slot.may_hold(elem))) {
        return Ok(Continue(()));
    }
    let (elements, left) = pool.iter().unzip();
    let shares = vec![Vec::new(); slots.len()];
    let slot_permutations = slot_permutations(slots, symmetries);
    Distribution { slots, elements, left, shares, slot_permutations, budget, steps: 0, sink }
        .fill(0)
}

/// How the symmetries permute the slots.
fn slot_permutations(slots: &[Slot], symmetries: &[&Perm]) -> Vec<Vec<(usize, usize)>> {
    if symmetries.is_empty() {
        return Vec::new();
    }
    let position =
        |place: PlaceId| slots.binary_search_by_key(&place, |slot| slot.place.place).ok();
    let mut slot_permutations = Vec::new();
    let mut swappable = Partition::new(slots.len());
    for symmetry in symmetries {
        let moves = symmetry.moves().iter();
        let moves: Vec<_> = moves.filter_map(|&(a, b)| position(a).zip(position(b))).collect();
        if let [(a, b), _] = moves[..] {
            swappable.join(a, b);
        } else {
            slot_permutations.push(moves);
        }
    }
    // Transpositions generate all orders of their slots, and only those between neighbours leave
    // exactly the sorted one.
    for neighbours in swappable.sets().iter().flat_map(|set| set.windows(2)) {
        slot_permutations
            .push(vec![(neighbours[0], neighbours[1]), (neighbours[1], neighbours[0])]);
    }
    slot_permutations
}

/// One net-token's part of the pool: a count for each element.
type Share = Vec<u32>;

struct Distribution<'a> {
    slots: &'a [Slot],
    elements: Vec<&'a Elem>,
    left: Share,
    /// For each slot, the shares of its net-tokens that are not empty, descending.
    shares: Vec<Vec<Share>>,
    slot_permutations: Vec<Vec<(usize, usize)>>,
    budget: &'a Budget,
    steps: u32,
    sink: Sink<'a>,
}

impl Distribution<'_> {
    /// Gives slot `at` one more share in each way, or none, and goes on.
    fn fill(&mut self, at: usize) -> Flow {
        let Some(slot) = self.slots.get(at) else { return self.emit() };
        let fits = |(elem, &left): (&&Elem, &u32)| if slot.may_hold(elem) { left } else { 0 };
        let most: Share = self.elements.iter().zip(&self.left).map(fits).collect();
        let exhausted = most.iter().all(|&count| count == 0);
        let last_of_type = self.slots[at + 1..].iter().all(|later| later.net != slot.net);
        let free = slot.count - self.shares[at].len() as u32;

        let mut share = if free > 0 && !exhausted { Some(most.clone()) } else { None };
        while let Some(current) = share {
            self.steps = self.steps.wrapping_add(1);
            if self.steps.is_multiple_of(256) {
                self.budget.check()?;
            }
            share = if last_of_type && free == 1 { None } else { next_smaller(&current, &most) };
            if self.shares[at].last().is_none_or(|previous| current <= *previous) {
                self.left.iter_mut().zip(&current).for_each(|(left, given)| *left -= given);
                self.shares[at].push(current);
                return_if_break!(with_stack(|| self.fill(at)));
                let returned = self.shares[at].pop().unwrap_or_default();
                self.left.iter_mut().zip(returned).for_each(|(left, given)| *left += given);
            }
        }
        if (exhausted || !last_of_type) && self.may_be_greatest(at) {
            return with_stack(|| self.fill(at + 1));
        }
        Ok(Continue(()))
    }

    /// Whether the slots up to `at` can start an assignment that no symmetry makes greater. The
    /// greatest member of an orbit always passes. This is lex-leader symmetry breaking (Crawford,
    /// Ginsberg, Luks and Roy, KR 1996).
    fn may_be_greatest(&self, at: usize) -> bool {
        self.slot_permutations.iter().all(|permutation| {
            let known = permutation.iter().take_while(|&&(a, b)| a.max(b) <= at);
            let mut orders = known.map(|&(a, b)| self.shares[a].cmp(&self.shares[b]));
            orders.find(|order| order.is_ne()) != Some(Ordering::Less)
        })
    }

    fn emit(&mut self) -> Flow {
        let mut marking = Bag::new();
        for (slot, shares) in self.slots.iter().zip(&self.shares) {
            let token = |inner| slot.place.holding(inner);
            for share in shares {
                let inner = self.elements.iter().zip(share).map(|(&x, &count)| (x.clone(), count));
                marking.add(token(Bag::from_distinct(inner)), 1)?;
            }
            marking.add(token(Bag::new()), slot.count - shares.len() as u32)?;
        }
        (self.sink)(marking)
    }
}

/// The share before `share` in lexicographic order that fits `most` and is not empty.
fn next_smaller(share: &[u32], most: &[u32]) -> Option<Share> {
    let at = share.iter().rposition(|&count| count > 0)?;
    let next = [&share[..at], &[share[at] - 1], &most[at + 1..]].concat();
    if next.iter().any(|&count| count > 0) { Some(next) } else { None }
}
