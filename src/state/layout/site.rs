//! The position of one place's cells in the words of a state.

use super::Shape;
use crate::state::TokenId;

/// The cells of one place. They lie within one word, or else have whole words to themselves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub word: usize,
    pub words: usize,
    pub shift: u32,
    /// The place's bits in each of its words.
    pub mask: u64,
    pub shape: Shape,
    /// Whether the cells together could hold more tokens than a place may have.
    pub may_overflow: bool,
    pub(super) is_single: bool,
    pub(super) cells_in_word: u32,
}

/// One bit field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Field {
    pub word: usize,
    pub shift: u32,
    /// The greatest value, which is also the mask before shifting.
    pub max: u64,
}

impl Field {
    #[inline(always)]
    pub fn get(self, state: &[u64]) -> u64 {
        state[self.word] >> self.shift & self.max
    }

    #[inline(always)]
    pub fn set(self, state: &mut [u64], value: u64) {
        state[self.word] = state[self.word] & !(self.max << self.shift) | value << self.shift;
    }
}

impl Site {
    #[inline(always)]
    pub fn cell(&self, index: u32) -> Field {
        let width = self.shape.width();
        let (word, at) = match self.words {
            1 => (0, index),
            _ => (index / self.cells_in_word, index % self.cells_in_word),
        };
        let max = u64::MAX >> (64 - width);
        Field { word: self.word + word as usize, shift: self.shift + at * width, max }
    }

    /// Whether it is a list with room for one token.
    pub fn is_single(&self) -> bool {
        self.is_single
    }

    /// The token in such a list.
    #[inline(always)]
    pub fn only_token(&self, state: &[u64]) -> Option<TokenId> {
        let number = (state[self.word] & self.mask) >> self.shift;
        if number == 0 { None } else { Some(TokenId(number as u32)) }
    }
}
