//! Words that one thread appends while others read.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;

use crate::base::{Budget, Stop};
use crate::state::hints::advise_huge_pages;

/// Zeroed words. The system hands out their pages only as they are touched.
pub(super) fn zeroed(length: usize, budget: &Budget) -> Result<Box<[AtomicU64]>, Stop> {
    if length >= 1 << 17 {
        budget.reserve_addresses(8 * length)?;
    }
    // SAFETY: all zero bits are a valid `AtomicU64`.
    let words = unsafe { Box::<[AtomicU64]>::new_zeroed_slice(length).assume_init() };
    advise_huge_pages(&words);
    Ok(words)
}

/// The first segment has `1 << FIRST` rows.
const FIRST: u32 = 7;

/// Rows of equal size, in segments that double. Growing moves nothing, so a reader needs no lock,
/// and the memory in use never doubles for a moment as a vector's does.
pub(super) struct Column {
    segments: [OnceLock<Box<[AtomicU64]>>; 40],
    /// The size of a row in bits.
    bits: usize,
}

impl Column {
    pub fn new(bits: usize) -> Self {
        Self { segments: std::array::from_fn(|_| OnceLock::new()), bits }
    }

    #[inline(always)]
    fn position(&self, row: usize) -> (usize, usize) {
        let shifted = row + (1 << FIRST);
        let top = shifted.ilog2();
        ((top - FIRST) as usize, (shifted - (1 << top)) * self.bits)
    }

    /// The words from a row's first to the end of its segment, and the bit at which the row starts.
    /// There is always one word more than the row needs.
    #[inline(always)]
    pub fn row(&self, row: usize) -> (&[AtomicU64], u32) {
        let (segment, bit) = self.position(row);
        (&self.segment(segment)[bit / 64..], (bit % 64) as u32)
    }

    /// A row of a column whose rows are words.
    #[inline(always)]
    pub fn word(&self, row: usize) -> &AtomicU64 {
        let shifted = row + (1 << FIRST);
        &self.segment((shifted.ilog2() - FIRST) as usize)[shifted - (1 << shifted.ilog2())]
    }

    #[inline(always)]
    fn segment(&self, segment: usize) -> &[AtomicU64] {
        self.segments[segment].get().expect("a row is read only after it is made")
    }

    /// Makes sure that a row has its memory.
    #[inline(always)]
    pub fn make(&self, row: usize, budget: &Budget) -> Result<(), Stop> {
        let segment = self.position(row).0;
        if self.segments[segment].get().is_some() { Ok(()) } else { self.allocate(segment, budget) }
    }

    #[cold]
    fn allocate(&self, segment: usize, budget: &Budget) -> Result<(), Stop> {
        let words = zeroed((self.bits << (FIRST as usize + segment)) / 64 + 1, budget)?;
        self.segments[segment].get_or_init(|| words);
        Ok(())
    }
}
