//! Packed bags: sorted slices in which a net-token is a number.

use crate::base::{Stop, index_type};
use crate::net::PlaceId;

index_type! {
    /// A net-token's marking, by its number among those of its type. Numbers start at 1.
    pub(crate) TokenId
}

impl TokenId {
    /// No marking at all: the item is a bare place.
    pub const BARE: Self = Self(0);
    /// The marking of a black token on a system place.
    pub const BLACK: Self = Self(1);
}

/// Equal tokens on one place. A packed bag is a slice of these, ascending by place and number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Item {
    pub place: PlaceId,
    pub token: TokenId,
    pub count: u32,
}

impl Item {
    /// The place and the token as one number, by which bags are ordered.
    #[inline(always)]
    pub fn element(self) -> u64 {
        u64::from(self.place.0) << 32 | u64::from(self.token.0)
    }

    #[inline(always)]
    pub fn of(element: u64, count: u32) -> Self {
        Self { place: PlaceId((element >> 32) as u32), token: TokenId(element as u32), count }
    }

    /// Makes a bag of the items from `start` on, which are in any order.
    pub fn normalise(items: &mut Vec<Item>, start: usize) -> Result<(), Stop> {
        items[start..].sort_unstable_by_key(|item| item.element());
        let mut end = start;
        for at in start..items.len() {
            let item = items[at];
            if end > start && items[end - 1].element() == item.element() {
                let sum = items[end - 1].count.checked_add(item.count);
                items[end - 1].count = sum.ok_or(Stop::Overflow)?;
            } else if item.count > 0 {
                items[end] = item;
                end += 1;
            }
        }
        items.truncate(end);
        Ok(())
    }
}

/// The multiplicity of an element.
#[inline(always)]
pub(crate) fn count_in(bag: &[Item], element: u64) -> u32 {
    if bag.len() > 16 {
        return bag
            .binary_search_by_key(&element, |item| item.element())
            .map_or(0, |at| bag[at].count);
    }
    // Where the element stands is hard for a processor to predict, so this looks at all.
    bag.iter().fold(0, |count, item| count | if item.element() == element { item.count } else { 0 })
}

/// Whether `bag` holds at least the items of `least`.
#[inline(always)]
pub(crate) fn covers(bag: &[Item], least: &[Item]) -> bool {
    least.iter().all(|item| item.count <= count_in(bag, item.element()))
}
