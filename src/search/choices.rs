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
}

impl Choices {
    /// The ways to take `count` net-tokens from a content, as a range of `all`.
    #[inline]
    pub fn of(
        &mut self,
        net: NetId,
        content: u32,
        count: u32,
        lexicon: &mut Lexicon,
        budget: &Budget,
    ) -> Result<Range<usize>, Stop> {
        match self.known.get(&(net, content, count)) {
            Some(range) => Ok(range.clone()),
            None => self.list(net, content, count, lexicon, budget),
        }
    }

    #[cold]
    fn list(
        &mut self,
        net: NetId,
        content: u32,
        count: u32,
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
        self.known.insert((net, content, count), start..self.all.len());
        Ok(start..self.all.len())
    }
}
