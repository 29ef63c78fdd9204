//! `choose` on interned contents: the ways to take net-tokens from one place.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::base::{Budget, Stop};
use crate::net::NetId;
use crate::pack::{InnerId, Lexicon};
use crate::rewrite::Selections;

#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// The content taken, and the content that stays.
    pub taken: u32,
    pub left: u32,
    /// Π² of what is taken.
    pub pool: InnerId,
}

#[derive(Default)]
pub(super) struct Choices {
    pub all: Vec<Choice>,
    known: FxHashMap<(NetId, u32, u32), Range<usize>>,
    /// The same for a single net-token, by type and content. An empty range is not known yet.
    single: Vec<Vec<Range<usize>>>,
}

impl Choices {
    /// The ways to take `count` net-tokens from a content, as a range of `all`.
    #[inline(always)]
    pub fn of(
        &mut self,
        net: NetId,
        content: u32,
        count: u32,
        lexicon: &mut Lexicon,
        budget: &Budget,
    ) -> Result<Range<usize>, Stop> {
        let single = self.single.get(net.index()).and_then(|ranges| ranges.get(content as usize));
        match single
            .filter(|range| count == 1 && range.start < range.end)
            .or_else(|| self.known.get(&(net, content, count)))
        {
            Some(range) => Ok(range.clone()),
            None => self.list((net, content, count), lexicon, budget),
        }
    }

    #[cold]
    fn list(
        &mut self,
        (net, content, count): (NetId, u32, u32),
        lexicon: &mut Lexicon,
        budget: &Budget,
    ) -> Result<Range<usize>, Stop> {
        let (ids, heaps): (Vec<InnerId>, Vec<u32>) =
            lexicon.content(net, content).iter().copied().unzip();
        let start = self.all.len();
        for selection in Selections::new(&heaps, count) {
            if self.all.len().is_multiple_of(256) {
                budget.check()?;
            }
            let left = ids
                .iter()
                .zip(&heaps)
                .zip(&selection)
                .map(|((&id, heap), taken)| (id, heap - taken));
            let left = lexicon.intern_content(net, left.collect())?;
            let taken: Vec<_> = ids.iter().copied().zip(selection).collect();
            let pool = lexicon.pool(&taken)?;
            self.all.push(Choice { taken: lexicon.intern_content(net, taken)?, left, pool });
        }
        let range = start..self.all.len();
        if count == 1 {
            self.single.resize(self.single.len().max(net.index() + 1), Vec::new());
            let ranges = &mut self.single[net.index()];
            ranges.resize(ranges.len().max(content as usize + 1), 0..0);
            ranges[content as usize] = range.clone();
        } else {
            self.known.insert((net, content, count), range.clone());
        }
        Ok(range)
    }
}
