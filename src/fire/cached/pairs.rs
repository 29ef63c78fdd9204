//! Instances that take one net-token from each of two places, where the second is of few kinds. A
//! slot then has a table from the second token to the moves of the pair.

use std::ops::Range;

use super::shortlist::{Shortlist, Span};
use crate::base::ones;
use crate::net::PlaceId;
use crate::rewrite::InstanceId;
use crate::state::{Field, Layout, Shape, TokenId};

/// The most kinds of second token, and the most entries in all tables of a thread.
const MOST_KINDS: u64 = 64;
const MOST_PARTNERS: usize = 1 << 18;

#[derive(Clone, Copy)]
pub(super) struct Join {
    pub instance: InstanceId,
    pub second: PlaceId,
    /// Where its table starts.
    partners: usize,
    /// The number of the token on the second place, if that has room for only one. Otherwise zero.
    only: Field,
}

#[derive(Clone, Copy)]
pub(super) enum Partner {
    Unseen,
    Moves(Span),
    /// The instance must be run in each state.
    Direct,
}

#[derive(Default)]
pub(super) struct Joins {
    pub all: Vec<Join>,
    partners: Vec<Partner>,
}

impl Joins {
    /// Adds a join, unless the second place has too many kinds of tokens.
    pub fn add(&mut self, layout: &Layout, instance: InstanceId, second: PlaceId) -> bool {
        let (site, partners) = (layout.site(second), self.partners.len());
        let kinds = match site.shape {
            Shape::Tally { cells, .. } => cells.into(),
            Shape::List { token_bits, .. } => (1 << token_bits) - 1,
        };
        if kinds > MOST_KINDS || partners > MOST_PARTNERS {
            return false;
        }
        let (only, if_zero) = match site.is_single() {
            true => (site.cell(0), Partner::Moves(Span::default())),
            false => (Field::default(), Partner::Direct),
        };
        self.all.push(Join { instance, second, partners, only });
        self.partners.push(if_zero);
        self.partners.resize(partners + 1 + kinds as usize, Partner::Unseen);
        true
    }

    #[inline(always)]
    pub fn partner(&mut self, join: Join, second: TokenId) -> &mut Partner {
        &mut self.partners[join.partners + second.index()]
    }

    /// Lists the moves of those among up to 64 joins that one look at the state settles. Returns a
    /// bit for each of the others.
    #[inline(always)]
    pub fn list(&self, joins: Range<usize>, state: &[u64], list: &mut Shortlist) -> u64 {
        let partner = |join: &Join| self.partners[join.partners + join.only.get(state) as usize];
        let (joins, mut open) = (&self.all[joins], 0);
        for join in joins.iter().rev() {
            let is_idle = matches!(partner(join), Partner::Moves(moves) if moves.is_empty());
            open = open << 1 | u64::from(!is_idle);
        }
        for at in ones(open) {
            if let Partner::Moves(moves) = partner(&joins[at]) {
                list.push_all(moves);
                open ^= 1 << at;
            }
        }
        open
    }
}
