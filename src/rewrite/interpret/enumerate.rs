//! `choose`, `distribute` and `spread`, one item at a time.

use std::cmp::Ordering;
use std::ops::ControlFlow::Continue;

use crate::base::{Budget, with_stack};
use crate::net::{Perm, PlaceId};
use crate::term::{Bag, Elem, Flow, Name, Nested};

type Sink<'a> = &'a mut dyn FnMut(Nested) -> Flow;

/// Leaves the enclosing function if an enumeration was broken off.
macro_rules! go_on {
    ($flow:expr) => {
        if let stop @ std::ops::ControlFlow::Break(()) = $flow? {
            return Ok(stop);
        }
    };
}
pub(crate) use go_on;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Enumeration {
    Choose,
    Distribute,
    Spread,
}

/// Sends each item of `op(places, from)` to `sink`, once.
///
/// `symmetries` must fix `places` and each element of `from`. `distribute` and `spread` then
/// leave out items that they map to others, and keep at least one item of each orbit.
pub(crate) fn each(
    op: Enumeration,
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
        net: (op == Enumeration::Distribute).then_some(place.net),
        count,
    };
    let slots: Vec<Slot> = places.iter().map(slot).collect();
    if op == Enumeration::Choose {
        choose(&slots, from, sink)
    } else {
        distribute(&slots, from, symmetries, budget, sink)
    }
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

fn choose(slots: &[Slot], marking: &Nested, sink: Sink) -> Flow {
    let mut groups = Vec::new();
    for slot in slots {
        let here = marking.iter().skip_while(|(elem, _)| elem.place < slot.place.place);
        let here = here.take_while(|(elem, _)| elem.place == slot.place.place);
        let (tokens, counts): (Vec<&Elem>, Vec<u32>) =
            here.filter(|(elem, _)| elem.inner.is_some() && elem.net == slot.place.net).unzip();
        if tokens.is_empty() {
            return Ok(Continue(()));
        }
        groups.push((tokens, counts, slot.count));
    }
    choose_from(&groups, &Bag::new(), sink)
}

fn choose_from(groups: &[(Vec<&Elem>, Vec<u32>, u32)], chosen: &Nested, sink: Sink) -> Flow {
    let [(tokens, counts, wanted), others @ ..] = groups else { return sink(chosen.clone()) };
    for taken in Selections::new(counts, *wanted) {
        let mut chosen = chosen.clone();
        tokens.iter().zip(taken).for_each(|(&token, count)| chosen.set(token.clone(), count));
        go_on!(with_stack(|| choose_from(others, &chosen, sink)));
    }
    Ok(Continue(()))
}

/// The ways to take a fixed number of things from heaps of the given sizes.
pub(crate) struct Selections<'a> {
    heaps: &'a [u32],
    next: Option<Vec<u32>>,
}

impl<'a> Selections<'a> {
    pub fn new(heaps: &'a [u32], wanted: u32) -> Self {
        let mut first = vec![0; heaps.len()];
        let fits = Self::fill(heaps, &mut first, wanted);
        Self { heaps, next: fits.then_some(first) }
    }

    /// Takes as much as possible from the first heaps.
    fn fill(heaps: &[u32], taken: &mut [u32], mut wanted: u32) -> bool {
        for (taken, &heap) in taken.iter_mut().zip(heaps) {
            *taken = heap.min(wanted);
            wanted -= *taken;
        }
        wanted == 0
    }
}

impl Iterator for Selections<'_> {
    type Item = Vec<u32>;

    fn next(&mut self) -> Option<Vec<u32>> {
        let current = self.next.take()?;
        // Move one thing to the right, from the last heap that has spare room after it.
        let (mut after, mut room) = (0, false);
        for at in (0..current.len()).rev() {
            if room && current[at] > 0 {
                let mut next = current.clone();
                next[at] -= 1;
                Self::fill(&self.heaps[at + 1..], &mut next[at + 1..], after + 1);
                self.next = Some(next);
                break;
            }
            after += current[at];
            room |= current[at] < self.heaps[at];
        }
        Some(current)
    }
}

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
    let mirrors = mirrors(slots, symmetries);
    Distribution { slots, elements, left, shares, mirrors, budget, steps: 0, sink }.fill(0)
}

/// How the symmetries permute the slots.
fn mirrors(slots: &[Slot], symmetries: &[&Perm]) -> Vec<Vec<(usize, usize)>> {
    let position =
        |place: PlaceId| slots.binary_search_by_key(&place, |slot| slot.place.place).ok();
    let mut mirrors = Vec::new();
    let mut class: Vec<usize> = (0..slots.len()).collect();
    for symmetry in symmetries {
        let moves = symmetry.moves().iter();
        let moves: Vec<_> = moves.filter_map(|&(a, b)| position(a).zip(position(b))).collect();
        if let [(a, b), _] = moves[..] {
            let (old, new) = (class[a], class[b]);
            class.iter_mut().filter(|class| **class == old).for_each(|class| *class = new);
        } else {
            mirrors.push(moves);
        }
    }
    // Transpositions generate all orders of their slots, and only those between neighbours leave
    // exactly the sorted one.
    for a in (0..slots.len()).filter(|_| !symmetries.is_empty()) {
        let next = (a + 1..slots.len()).find(|&b| class[a] == class[b]);
        mirrors.extend(next.map(|b| vec![(a, b), (b, a)]));
    }
    mirrors
}

/// One net-token's part of the pool: a count for each element.
type Share = Vec<u32>;

struct Distribution<'a> {
    slots: &'a [Slot],
    elements: Vec<&'a Elem>,
    left: Share,
    /// For each slot, the shares of its net-tokens that are not empty, descending.
    shares: Vec<Vec<Share>>,
    mirrors: Vec<Vec<(usize, usize)>>,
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

        let mut share = (free > 0 && !exhausted).then(|| most.clone());
        while let Some(current) = share {
            self.steps = self.steps.wrapping_add(1);
            if self.steps.is_multiple_of(256) {
                self.budget.check()?;
            }
            share = if last_of_type && free == 1 { None } else { next_smaller(&current, &most) };
            if self.shares[at].last().is_none_or(|previous| current <= *previous) {
                self.left.iter_mut().zip(&current).for_each(|(left, given)| *left -= given);
                self.shares[at].push(current);
                go_on!(with_stack(|| self.fill(at)));
                let returned = self.shares[at].pop().unwrap_or_default();
                self.left.iter_mut().zip(returned).for_each(|(left, given)| *left += given);
            }
        }
        if (exhausted || !last_of_type) && self.may_lead(at) {
            return with_stack(|| self.fill(at + 1));
        }
        Ok(Continue(()))
    }

    /// Whether the slots up to `at` can start an assignment that no mirror makes greater. The
    /// greatest member of an orbit always passes.
    fn may_lead(&self, at: usize) -> bool {
        self.mirrors.iter().all(|mirror| {
            let known = mirror.iter().take_while(|&&(a, b)| a.max(b) <= at);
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
    next.iter().any(|&count| count > 0).then_some(next)
}
