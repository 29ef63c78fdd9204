//! Takes tokens out of a state and puts them in.

use super::cells::demand_of;
use super::list::ShortList;
use super::site::Site;
use super::{Layout, Shape};
use crate::base::Stop;
use crate::state::{Halt, Item};

impl Layout {
    /// How many tokens of an item's kind a state holds.
    pub fn count(&self, state: &[u64], item: Item) -> u32 {
        self.items_on(state, item.place)
            .find(|held| held.token == item.token)
            .map_or(0, |held| held.count)
    }

    /// Removes tokens that are there.
    #[inline(always)]
    pub fn take(&self, state: &mut [u64], item: Item) {
        let site = self.site(item.place);
        if site.is_single {
            state[site.word] &= !site.mask;
        } else if let Some(list) = ShortList::of(site) {
            list.remove(state, item);
        } else {
            take_from(site, state, item);
        }
    }

    /// Adds tokens. On an error the state is as before.
    #[inline(always)]
    pub fn put(&self, state: &mut [u64], item: Item) -> Result<(), Halt> {
        let site = self.site(item.place);
        let (word, token) = (&mut state[site.word], u64::from(item.token.0));
        if site.is_single
            && item.count == 1
            && *word & site.mask == 0
            && token <= site.mask >> site.shift
        {
            *word |= token << site.shift;
            return Ok(());
        }
        if !site.may_overflow
            && let Some(list) = ShortList::of(site)
            && list.insert(state, item)
        {
            return Ok(());
        }
        self.put_on(site, state, item)
    }

    /// As `put`, for a place of any shape.
    #[inline(never)]
    fn put_on(&self, site: &Site, state: &mut [u64], item: Item) -> Result<(), Halt> {
        let count = u64::from(item.count);
        if site.may_overflow && self.size_on(state, item.place) + count > u32::MAX.into() {
            return Err(Stop::Overflow.into());
        }
        match site.shape {
            Shape::Tally { cells, .. } if item.token.0 <= cells => {
                let field = site.cell(item.token.0 - 1);
                if field.get(state) + count <= field.max {
                    state[field.word] += count << field.shift;
                    return Ok(());
                }
            }
            Shape::List { cells, token_bits, .. } if u64::from(item.token.0) >> token_bits == 0 => {
                let (number, token) =
                    (|cell: u64| cell & ((1u64 << token_bits) - 1), u64::from(item.token.0));
                // An empty cell has the number zero, which the wrapping puts after all others.
                let is_after =
                    |at: &u32| number(site.cell(*at).get(state)).wrapping_sub(1) >= token - 1;
                let at = (0..cells - 1).find(is_after).unwrap_or(cells - 1);
                let (field, most) = (site.cell(at), site.shape.most());
                if number(field.get(state)) == token {
                    if (field.get(state) >> token_bits) + count < most {
                        state[field.word] += count << token_bits << field.shift;
                        return Ok(());
                    }
                } else if site.cell(cells - 1).get(state) == 0 && count <= most {
                    for later in (at + 1..cells).rev() {
                        site.cell(later).set(state, site.cell(later - 1).get(state));
                    }
                    field.set(state, token | (count - 1) << token_bits);
                    return Ok(());
                }
            }
            _ => {}
        }
        Err(self.outgrown(state, item))
    }

    /// The halt that asks for room for what a place holds, and for an item more.
    #[cold]
    fn outgrown(&self, state: &[u64], item: Item) -> Halt {
        let mut content = Vec::from_iter(self.items_on(state, item.place).chain([item]));
        match Item::normalise(&mut content, 0) {
            Ok(()) => Halt::Outgrown(item.place, demand_of(&content)),
            Err(stop) => stop.into(),
        }
    }

    /// Makes `state` hold a packed marking.
    pub fn pack(&self, items: &[Item], state: &mut [u64]) -> Result<(), Halt> {
        state.fill(0);
        items.iter().try_for_each(|&item| self.put(state, item))
    }
}

/// As `take`, for a place of any shape. A list closes the gap that an emptied cell leaves.
#[inline(never)]
fn take_from(site: &Site, state: &mut [u64], item: Item) {
    let Shape::List { cells, token_bits, .. } = site.shape else {
        let field = site.cell(item.token.0 - 1);
        state[field.word] -= u64::from(item.count) << field.shift;
        return;
    };
    let is_it =
        |at: &u32| site.cell(*at).get(state) & ((1 << token_bits) - 1) == u64::from(item.token.0);
    let at = (0..cells - 1).find(is_it).unwrap_or(cells - 1);
    let field = site.cell(at);
    if field.get(state) >> token_bits >= item.count.into() {
        state[field.word] -= u64::from(item.count) << token_bits << field.shift;
        return;
    }
    for later in at + 1..cells {
        site.cell(later - 1).set(state, site.cell(later).get(state));
    }
    site.cell(cells - 1).set(state, 0);
}
