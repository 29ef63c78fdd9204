//! Cached firings of instances that take one net-token from each of two places.
//!
//! Where the second place has few kinds of token, the first token gets a table from the number of the
//! second to the firings of the pair.

use std::ops::Range;

use super::candidates::Candidates;
use crate::base::ones;
use crate::fire::span::Span;
use crate::net::PlaceId;
use crate::rewrite::InstanceId;
use crate::state::{Field, Layout, Shape, TokenId};

/// The most kinds of second token, and the most entries in all tables of a thread.
const MOST_KINDS: u64 = 64;
const MOST_ENTRIES: usize = 1 << 18;

/// The table of one instance and one first token.
#[derive(Clone, Copy)]
pub(in crate::fire) struct PairTable {
    pub instance: InstanceId,
    pub second_place: PlaceId,
    /// Where its entries start. Tokens are numbered from 1, and entry 0 stands for no token.
    start: usize,
    /// The number of the second token, if its place has room for only one. Otherwise this reads as 0.
    only_token: Field,
}

#[derive(Clone, Copy)]
pub(super) enum PairEntry {
    Unseen,
    Cached(Span),
    /// The instance must be run in each state.
    Uncached,
}

#[derive(Default)]
pub(in crate::fire) struct PairTables {
    pub tables: Vec<PairTable>,
    entries: Vec<PairEntry>,
}

impl PairTables {
    /// Adds a table, unless it would be too large. Returns whether it did.
    pub fn add(&mut self, layout: &Layout, instance: InstanceId, second_place: PlaceId) -> bool {
        let (site, start) = (layout.site(second_place), self.entries.len());
        let kinds = match site.shape {
            Shape::Tally { cells, .. } => cells.into(),
            Shape::List { token_bits, .. } => (1 << token_bits) - 1,
        };
        if kinds > MOST_KINDS || start > MOST_ENTRIES {
            return false;
        }
        // An empty place has no firings. One with room for several always reads as 0, so its entry 0
        // sends the caller on to look at each token.
        let (only_token, entry_zero) = if site.is_single() {
            (site.cell(0), PairEntry::Cached(Span::default()))
        } else {
            (Field::default(), PairEntry::Uncached)
        };
        self.tables.push(PairTable { instance, second_place, start, only_token });
        self.entries.push(entry_zero);
        self.entries.resize(start + 1 + kinds as usize, PairEntry::Unseen);
        true
    }

    #[inline(always)]
    pub(super) fn entry(&mut self, table: PairTable, second: TokenId) -> &mut PairEntry {
        &mut self.entries[table.start + second.index()]
    }

    /// Lists the firings of those among up to 64 tables that one look at the state settles. Returns a
    /// bit for each of the others. Most tables have no firing, so a first pass drops those without
    /// branching.
    #[inline(always)]
    pub fn list(&self, tables: Range<usize>, state: &[u64], candidates: &mut Candidates) -> u64 {
        let entry =
            |table: &PairTable| self.entries[table.start + table.only_token.get(state) as usize];
        let (tables, mut unsettled) = (&self.tables[tables], 0);
        for table in tables.iter().rev() {
            let is_idle = matches!(entry(table), PairEntry::Cached(firings) if firings.is_empty());
            unsettled = unsettled << 1 | u64::from(!is_idle);
        }
        for at in ones(unsettled) {
            if let PairEntry::Cached(firings) = entry(&tables[at]) {
                candidates.push_all(firings);
                unsettled ^= 1 << at;
            }
        }
        unsettled
    }
}
