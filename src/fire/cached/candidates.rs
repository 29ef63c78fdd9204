//! The cached firings that one state may enable.

use crate::base::ones;
use crate::fire::span::Span;

/// Indices of cached firings. Whether one is enabled is hard for a processor to predict, so the list
/// is filled and filtered without branching on that.
#[derive(Default)]
pub(in crate::fire) struct Candidates {
    /// It is longer than the list, so that a write past the list's end needs no test.
    buffer: Vec<u32>,
    length: usize,
}

impl Candidates {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.length = 0;
    }

    /// Adds all indices in a span. They are written in whole blocks, so that the usual short span takes
    /// one vector store, whatever its length.
    #[inline(always)]
    pub fn push_all(&mut self, span: Span) {
        const BLOCK: usize = 8;
        let (mut at, mut first) = (self.length, span.start);
        self.length += (span.end - span.start) as usize;
        if self.buffer.len() < self.length + BLOCK {
            self.buffer.resize(2 * self.length + BLOCK, 0);
        }
        loop {
            let block: [u32; BLOCK] = std::array::from_fn(|offset| first + offset as u32);
            self.buffer[at..at + BLOCK].copy_from_slice(&block);
            at += BLOCK;
            first += BLOCK as u32;
            if at >= self.length {
                break;
            }
        }
    }

    /// Adds `first` plus the position of each one in `bits`.
    #[inline(always)]
    pub fn push_bits(&mut self, first: usize, bits: u64) {
        if self.buffer.len() < self.length + 64 {
            self.buffer.resize(2 * self.length + 64, 0);
        }
        let room = &mut self.buffer[self.length..][..64];
        ones(bits).zip(room).for_each(|(bit, index)| *index = (first + bit) as u32);
        self.length += bits.count_ones() as usize;
    }

    /// Keeps the indices that `keep` accepts. Its answers are gathered as bits, 64 at a time.
    #[inline(always)]
    pub fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        let (indices, mut kept) = (&mut self.buffer[..self.length], 0);
        for start in (0..indices.len()).step_by(64) {
            let mut bits = 0;
            for (bit, &index) in indices[start..].iter().take(64).enumerate() {
                bits |= u64::from(keep(index as usize)) << bit;
            }
            for bit in ones(bits) {
                indices[kept] = indices[start + bit];
                kept += 1;
            }
        }
        self.length = kept;
    }

    #[inline(always)]
    pub fn indices(&self) -> &[u32] {
        &self.buffer[..self.length]
    }
}
