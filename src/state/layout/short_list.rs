//! A list of tokens that lies within one word, where a shift moves all later cells at once.

use super::Shape;
use crate::state::Item;

#[derive(Clone, Copy, Debug)]
pub(super) struct ShortList {
    /// The bits of all cells.
    mask: u64,
    /// Where the first cell starts, and the last.
    first: u8,
    last: u8,
    width: u8,
    token_bits: u8,
}

/// The lowest so many bits.
#[inline(always)]
fn low(bits: u8) -> u64 {
    !u64::MAX.unbounded_shl(bits.into())
}

impl ShortList {
    /// The list of this shape whose first cell starts at the bit `first`.
    pub fn new(shape: Shape, first: u32, token_bits: u32) -> Self {
        let (first, width, cells) = (first as u8, shape.width() as u8, shape.cells() as u8);
        let (mask, last) = (low(cells * width) << first, first + (cells.max(1) - 1) * width);
        Self { mask, first, last, width, token_bits: token_bits as u8 }
    }

    /// Where the cell starts that has this token, or should have it, and what is in that cell.
    #[inline(always)]
    fn seek(self, cells: u64, token: u64) -> (u8, u64) {
        let mut at = self.first;
        // An empty cell has the number zero, which this puts after all others.
        while at < self.last && (cells >> at & low(self.token_bits)).wrapping_sub(1) < token - 1 {
            at += self.width;
        }
        (at, cells >> at & low(self.width))
    }

    /// Removes tokens that are there.
    #[inline(never)]
    pub fn take(self, word: &mut u64, item: Item) {
        let (cells, count) = (*word & self.mask, u64::from(item.count));
        let (at, cell) = self.seek(cells, item.token.0.into());
        if cell >> self.token_bits >= count {
            *word -= count << self.token_bits << at;
        } else {
            let later = cells.unbounded_shr(self.width.into()) & !low(at);
            *word = *word & !self.mask | cells & low(at) | later;
        }
    }

    /// Adds tokens. Returns false, and changes nothing, if they do not fit.
    #[inline(never)]
    pub fn put(self, word: &mut u64, item: Item) -> bool {
        let (cells, token, count) = (*word & self.mask, item.token.0.into(), u64::from(item.count));
        let ((at, cell), most) = (self.seek(cells, token), 1 << (self.width - self.token_bits));
        if cell & low(self.token_bits) == token && (cell >> self.token_bits) + count < most {
            *word += count << self.token_bits << at;
            return true;
        }
        let is_new = cell & low(self.token_bits) != token;
        let fits =
            is_new && token <= low(self.token_bits) && count <= most && cells >> self.last == 0;
        if fits {
            let (new_cell, later) = (token | (count - 1) << self.token_bits, cells & !low(at));
            let later = later.unbounded_shl(self.width.into());
            *word = *word & !self.mask | cells & low(at) | new_cell << at | later;
        }
        fits
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::state::TokenId;

    #[test]
    fn a_word_holds_what_a_map_does_and_its_other_bits_stay() {
        let mut random = fastrand::Rng::with_seed(1);
        for (first, cells, token_bits, count_bits) in
            [(5, 3, 3, 2), (0, 8, 8, 0), (0, 1, 32, 32), (52, 2, 4, 2)]
        {
            let (width, mut held) = (token_bits + count_bits, BTreeMap::<u32, u64>::new());
            let (mask, last) = (low(cells * width) << first, first + (cells - 1) * width);
            let (list, mut word) = (ShortList { mask, first, last, width, token_bits }, !mask);
            for _ in 0..2000 {
                let (token, count) = (random.u32(1..20), random.u32(1..4));
                let item = Item { token: TokenId(token), count, ..Item::default() };
                let (had, count) = (held.get(&token).copied().unwrap_or(0), u64::from(count));
                if had >= count && random.bool() {
                    list.take(&mut word, item);
                    held.insert(token, had - count);
                } else {
                    let has_cell = had > 0 || held.len() < cells.into();
                    let fits = has_cell
                        && u64::from(token) <= low(token_bits)
                        && had + count <= 1 << count_bits;
                    assert_eq!(list.put(&mut word, item), fits);
                    held.extend(fits.then_some((token, had + count)));
                }
                held.retain(|_, count| *count > 0);
                let cell = |((&token, count), at): ((&u32, &u64), u8)| {
                    (u64::from(token) | (count - 1) << token_bits) << (first + at * width)
                };
                assert_eq!(word, !mask | held.iter().zip(0..).map(cell).sum::<u64>());
            }
        }
    }
}
