//! Edits a sorted list of tokens that lies within one word, as most do. All its cells then move by one
//! shift.

use super::Shape;
use super::site::Site;
use crate::state::Item;

/// A cell has a token's number in its low bits, and its count less one above them. The empty cells come
/// last.
pub(super) struct ShortList<'s> {
    site: &'s Site,
    cells: u32,
    token_bits: u32,
    width: u32,
}

/// A list cut in two, before the first cell that is empty or whose number is at least some token's.
struct Cut {
    earlier: u64,
    /// The later cells, shifted down by `at` bits.
    later: u64,
    at: u32,
}

impl<'s> ShortList<'s> {
    /// The list of a site, if it has several cells in one word.
    #[inline(always)]
    pub fn of(site: &'s Site) -> Option<Self> {
        match site.shape {
            Shape::List { cells: cells @ 2.., token_bits, count_bits } if site.words == 1 => {
                Some(Self { site, cells, token_bits, width: token_bits + count_bits })
            }
            _ => None,
        }
    }

    /// The number of the token in the lowest of some cells.
    #[inline(always)]
    fn first_token(&self, cells: u64) -> u64 {
        cells & ((1 << self.token_bits) - 1)
    }

    #[inline(always)]
    fn first_count(&self, cells: u64) -> u64 {
        ((cells & ((1 << self.width) - 1)) >> self.token_bits) + 1
    }

    #[inline(always)]
    fn cut(&self, word: u64, token: u64) -> Cut {
        let all = (word & self.site.mask) >> self.site.shift;
        let (mut later, mut at) = (all, 0);
        // An empty cell has the number zero, which the wrapping puts after all others.
        while self.first_token(later).wrapping_sub(1) < token - 1 {
            later >>= self.width;
            at += self.width;
        }
        // If all 64 bits were passed then no cell is later, so the wrapping does no harm.
        Cut { earlier: all ^ later.wrapping_shl(at), later, at }
    }

    #[inline(always)]
    fn join(&self, word: &mut u64, Cut { earlier, later, at }: Cut) {
        *word = *word & !self.site.mask | (earlier | later << at) << self.site.shift;
    }

    /// Adds tokens. It returns false, and changes nothing, if they do not fit.
    #[inline(always)]
    pub fn insert(&self, state: &mut [u64], item: Item) -> bool {
        let (token, count) = (u64::from(item.token.0), u64::from(item.count));
        let (word, most) = (&mut state[self.site.word], 1 << (self.width - self.token_bits));
        let mut cut = self.cut(*word, token);
        if self.first_token(cut.later) == token {
            if self.first_count(cut.later) + count > most {
                return false;
            }
            cut.later += count << self.token_bits;
        } else {
            let last_cell =
                (*word & self.site.mask) >> (self.site.shift + (self.cells - 1) * self.width);
            if last_cell != 0 || count > most || self.first_token(token) != token {
                return false;
            }
            cut.later = cut.later << self.width | (count - 1) << self.token_bits | token;
        }
        self.join(word, cut);
        true
    }

    /// Removes tokens that are there, and closes the gap that an emptied cell leaves.
    #[inline(always)]
    pub fn remove(&self, state: &mut [u64], item: Item) {
        let (word, count) = (&mut state[self.site.word], u64::from(item.count));
        let mut cut = self.cut(*word, item.token.0.into());
        if self.first_count(cut.later) > count {
            cut.later -= count << self.token_bits;
        } else {
            cut.later >>= self.width;
        }
        self.join(word, cut);
    }
}
