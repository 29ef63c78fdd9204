//! The edges between classes, at four bytes each.

use super::id::StateId;
use crate::base::{Stop, has_addresses_for};

/// Marks the length of a list of targets from which some may be missing.
const OPEN: u32 = 1 << 31;

/// One thread's edges on one level: for each source its number, its label, a length and the targets.
#[derive(Default)]
pub(in crate::search) struct Records(Vec<u32>);

impl Records {
    #[inline]
    pub fn push(&mut self, source: StateId, label: u32, is_open: bool, targets: &[u32]) {
        self.0.extend([source.0, label, targets.len() as u32 | if is_open { OPEN } else { 0 }]);
        self.0.extend_from_slice(targets);
    }
}

/// The edges may be most of the memory, and under `ulimit -v` there is then no room to double them.
fn make_room(words: &mut Vec<u32>, more: usize) -> Result<(), Stop> {
    const LARGE: usize = 1 << 20;
    if words.len() + more > words.capacity().max(LARGE) {
        let growth = more.max(words.len() / 4);
        if !has_addresses_for(4 * growth) {
            return Err(Stop::Memory);
        }
        words.reserve_exact(growth);
    }
    Ok(())
}

/// A dead class has an edge to itself.
#[derive(Default)]
pub(crate) struct ClassGraph {
    /// For each class, where its targets start in `words`, or zero if it has not been expanded.
    starts: Vec<u32>,
    /// Each list of targets comes after its label and its length.
    words: Vec<u32>,
}

impl ClassGraph {
    pub(in crate::search) fn absorb(
        &mut self,
        records: &mut Records,
        states: usize,
    ) -> Result<(), Stop> {
        // A search that keeps no edges must not pay four bytes a state for them.
        if records.0.is_empty() {
            return Ok(());
        }
        u32::try_from(self.words.len() + records.0.len()).map_err(|_| Stop::Overflow)?;
        let new_classes = states - self.starts.len();
        make_room(&mut self.starts, new_classes)?;
        make_room(&mut self.words, records.0.len())?;
        self.starts.resize(states, 0);
        let mut rest = &records.0[..];
        while let [source, _, length, ..] = *rest {
            let (record, later) = rest.split_at(3 + (length & !OPEN) as usize);
            self.starts[source as usize] = self.words.len() as u32 + 2;
            self.words.extend_from_slice(&record[1..]);
            rest = later;
        }
        records.0.clear();
        Ok(())
    }

    #[inline(always)]
    fn start(&self, class: u32) -> Option<usize> {
        self.starts.get(class as usize).filter(|&&start| start > 0).map(|&start| start as usize)
    }

    #[inline(always)]
    pub fn targets(&self, class: u32) -> &[u32] {
        let targets =
            |start: usize| &self.words[start..][..(self.words[start - 1] & !OPEN) as usize];
        self.start(class).map_or(&[], targets)
    }

    /// `None` if the class has not been expanded.
    #[inline(always)]
    pub fn label(&self, class: u32) -> Option<u32> {
        self.start(class).map(|start| self.words[start - 2])
    }

    /// Whether a class may have more edges than these.
    pub fn is_open(&self, class: u32) -> bool {
        self.start(class).is_none_or(|start| self.words[start - 1] & OPEN != 0)
    }
}
