//! The packed bags of one run of compiled code.

use crate::base::Stop;
use crate::state::Item;

/// Where a bag lies in the arena. The start is in the upper half and the end in the lower, so that
/// it fits a register.
#[derive(Clone, Copy, Default)]
pub(super) struct BagRef(pub u64);

impl BagRef {
    #[inline(always)]
    fn new(start: usize, end: usize) -> Self {
        Self((start as u64) << 32 | end as u64)
    }

    /// The bag without its first item, which it must have.
    #[inline(always)]
    pub fn without_first(self) -> Self {
        Self::new(self.range().start + 1, self.range().end)
    }

    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        (self.0 >> 32) as usize..self.0 as u32 as usize
    }
}

/// Bags are only ever added at the end, and going back to an earlier choice drops the later ones.
#[derive(Default)]
pub(super) struct Arena {
    pub items: Vec<Item>,
}

impl Arena {
    #[inline(always)]
    pub fn get(&self, bag: BagRef) -> &[Item] {
        &self.items[bag.range()]
    }

    /// The bag of what `fill` appends.
    #[inline(always)]
    pub fn make(&mut self, fill: impl FnOnce(&mut Vec<Item>)) -> BagRef {
        let start = self.items.len();
        fill(&mut self.items);
        BagRef::new(start, self.items.len())
    }

    /// A copy of a bag with new multiplicities. `count` also gets the arena's earlier items.
    #[inline(always)]
    pub fn recount(&mut self, bag: BagRef, mut count: impl FnMut(&[Item], Item) -> u32) -> BagRef {
        let start = self.items.len();
        for at in bag.range() {
            let item = Item { count: count(&self.items, self.items[at]), ..self.items[at] };
            if item.count > 0 {
                self.items.push(item);
            }
        }
        BagRef::new(start, self.items.len())
    }

    /// Adds an item to the bag that was made last.
    #[inline(always)]
    pub fn add(&mut self, last: BagRef, item: Item) -> Result<BagRef, Stop> {
        let start = last.range().start;
        let before =
            self.items[start..].iter().filter(|present| present.element() < item.element()).count();
        match self.items.get_mut(start + before) {
            Some(present) if present.element() == item.element() => {
                present.count = present.count.checked_add(item.count).ok_or(Stop::Overflow)?;
            }
            None => self.items.push(item),
            Some(_) => self.items.insert(start + before, item),
        }
        Ok(BagRef::new(start, self.items.len()))
    }

    /// A copy of any bag, with an item added.
    #[inline(always)]
    pub fn with(&mut self, bag: BagRef, mut item: Item) -> Result<BagRef, Stop> {
        let (start, mut left) = (self.items.len(), bag.range());
        while let Some(&present) = self.items[left.clone()].first()
            && present.element() <= item.element()
        {
            if present.element() == item.element() {
                item.count = item.count.checked_add(present.count).ok_or(Stop::Overflow)?;
            } else {
                self.items.push(present);
            }
            left.start += 1;
        }
        self.items.push(item);
        left.for_each(|at| self.items.push(self.items[at]));
        Ok(BagRef::new(start, self.items.len()))
    }

    /// The sum of two bags, by merging. Which has the lesser element is hard for a processor to
    /// predict, so the loop multiplies by that truth value and does not branch on it.
    pub fn sum(&mut self, a: BagRef, b: BagRef) -> Result<BagRef, Stop> {
        let (mut left, mut right, start) = (a.range(), b.range(), self.items.len());
        if left.is_empty() || right.is_empty() {
            return Ok(if left.is_empty() { b } else { a });
        }
        while !left.is_empty() && !right.is_empty() {
            let (x, y) = (self.items[left.start], self.items[right.start]);
            let (takes_x, takes_y) = (x.element() <= y.element(), y.element() <= x.element());
            let count = (x.count * u32::from(takes_x)).checked_add(y.count * u32::from(takes_y));
            self.items.push(Item::of(x.element().min(y.element()), count.ok_or(Stop::Overflow)?));
            left.start += usize::from(takes_x);
            right.start += usize::from(takes_y);
        }
        left.chain(right).for_each(|at| self.items.push(self.items[at]));
        Ok(BagRef::new(start, self.items.len()))
    }

    /// The bag of what `expand` appends for each item of another, in any order.
    pub fn gather(
        &mut self,
        bag: BagRef,
        mut expand: impl FnMut(Item, &mut Vec<Item>) -> Result<(), Stop>,
    ) -> Result<BagRef, Stop> {
        let start = self.items.len();
        bag.range().try_for_each(|at| expand(self.items[at], &mut self.items))?;
        Item::normalise(&mut self.items, start)?;
        Ok(BagRef::new(start, self.items.len()))
    }
}
