//! The outcomes of runs of compiled code, in one buffer.

use rustc_hash::FxHashSet;

use crate::base::Stop;
use crate::fire::span::Span;
use crate::state::Item;

/// A list of outcomes. Each is a packed bag of the tokens that a mode makes: the paper's ρ.
#[derive(Default)]
pub(in crate::fire) struct Outcomes {
    items: Vec<Item>,
    /// The items of each outcome.
    spans: Vec<Span>,
    /// Where the outcome that is being made starts.
    open: usize,
}

impl Outcomes {
    /// Adds an item to the outcome that is being made.
    #[inline(always)]
    pub fn push(&mut self, item: Item) {
        self.items.push(item);
    }

    /// Ends an outcome whose items came in any order.
    #[inline(always)]
    pub fn finish(&mut self) -> Result<(), Stop> {
        if self.items.len() > self.open + 1 {
            Item::normalise(&mut self.items, self.open)?;
        }
        self.close();
        Ok(())
    }

    /// Ends an outcome whose items are a bag already.
    #[inline(always)]
    pub fn close(&mut self) {
        self.spans.push(Span::since(self.open, &self.items));
        self.open = self.items.len();
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// The number of items in all outcomes together.
    pub fn size(&self) -> usize {
        self.items.len()
    }

    #[inline(always)]
    pub fn since(&self, start: usize) -> Span {
        Span::since(start, &self.spans)
    }

    #[inline(always)]
    pub fn of(&self, outcomes: Span) -> impl Iterator<Item = &[Item]> {
        outcomes.of(&self.spans).iter().map(|span| span.of(&self.items))
    }

    /// Keeps the first `outcomes`.
    #[inline(always)]
    pub fn truncate(&mut self, outcomes: usize) {
        self.spans.truncate(outcomes);
        self.open = self.spans.last().map_or(0, |last| last.range().end);
        self.items.truncate(self.open);
    }

    /// Drops repeats among the outcomes from `start` on, and returns the rest. A few are compared in
    /// pairs, which spares the hash set.
    #[inline(always)]
    pub fn distinct_since(&mut self, start: usize) -> Span {
        let (items, fresh) = (&self.items, &self.spans[start..]);
        let repeats =
            |at: usize| fresh[..at].iter().any(|other| other.of(items) == fresh[at].of(items));
        if fresh.len() > 8 || (1..fresh.len()).any(repeats) {
            let mut seen = FxHashSet::with_capacity_and_hasher(fresh.len(), Default::default());
            let kept: Vec<Span> =
                fresh.iter().copied().filter(|span| seen.insert(span.of(items))).collect();
            self.spans.splice(start.., kept);
        }
        self.since(start)
    }
}
