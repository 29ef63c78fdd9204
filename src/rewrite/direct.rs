//! A tail that needs no interpreter: it adds and subtracts fixed bags, and then calls `distribute`
//! where that has no choice to make.
//!
//! The cache helps only when pools come again. In a system whose object net has many markings
//! they seldom do, and building terms for each would cost ten times the rest of the search.

use super::Encoding;
use super::native::Op;
use super::pattern::operands;
use super::syntax::Expr;
use crate::base::Stop;
use crate::net::{Entry, Flat, Inner, PlaceId};

pub(super) type Places = Vec<(PlaceId, u32)>;

#[derive(Clone, Copy, Debug)]
pub(super) enum Sign {
    Plus,
    Minus,
}

/// The changes that `expr` makes to the pool, in order, if it is the pool with fixed bags added and
/// subtracted.
pub(super) fn changes(
    expr: &Expr,
    is_pool: &impl Fn(&Expr) -> bool,
    is_fixed: &impl Fn(&Expr) -> bool,
) -> Option<Vec<(Sign, Expr)>> {
    let (first, sign, others) = match expr.applied(Op::Difference) {
        _ if is_pool(expr) => return Some(Vec::new()),
        Some([from, taken]) => (from, Sign::Minus, vec![taken]),
        _ => {
            let mut parts = operands(expr, Op::Sum);
            let first =
                parts.iter().position(|part| !is_fixed(part)).filter(|_| parts.len() > 1)?;
            (parts.remove(first), Sign::Plus, parts)
        }
    };
    let mut all =
        changes(first, is_pool, is_fixed).filter(|_| others.iter().all(|other| is_fixed(other)))?;
    all.extend(others.into_iter().map(|other| (sign, other.clone())));
    Some(all)
}

#[derive(Debug)]
pub(super) struct Direct {
    changes: Vec<(Sign, Places)>,
    slots: Places,
}

impl Direct {
    /// `None` if some type has several output tokens, or if the result could be ill-typed.
    pub fn new(encoding: &Encoding, slots: Places, changes: Vec<(Sign, Places)>) -> Option<Self> {
        let typed: Vec<_> = slots.iter().filter(|(place, _)| !encoding.is_black(*place)).collect();
        let is_alone = |(at, &&(place, count)): (usize, &&(PlaceId, u32))| {
            count == 1 && typed[..at].iter().all(|(other, _)| !encoding.same_net(place, *other))
        };
        let fits = typed.iter().enumerate().all(is_alone)
            && slots.iter().all(|&(place, _)| encoding.is_system_place(place))
            && changes
                .iter()
                .flat_map(|(_, bag)| bag)
                .all(|&(place, _)| !encoding.is_system_place(place));
        fits.then_some(Self { changes, slots })
    }

    /// The only ρ, unless part of the result has no net-token to go to.
    pub fn output(
        &self,
        encoding: &Encoding,
        pool: &[(PlaceId, u32)],
    ) -> Result<Option<Flat>, Stop> {
        let mut pool = pool.to_vec();
        for (sign, bag) in &self.changes {
            for &(place, count) in bag {
                match (sign, pool.binary_search_by_key(&place, |pair| pair.0)) {
                    (Sign::Plus, Ok(at)) => {
                        pool[at].1 = pool[at].1.checked_add(count).ok_or(Stop::Overflow)?
                    }
                    (Sign::Plus, Err(at)) => pool.insert(at, (place, count)),
                    (Sign::Minus, Ok(at)) if pool[at].1 > count => pool[at].1 -= count,
                    (Sign::Minus, Ok(at)) => _ = pool.remove(at),
                    (Sign::Minus, Err(_)) => {}
                }
            }
        }
        let entry = |&(place, count): &(PlaceId, u32)| {
            // Each net's places are numbered together.
            let start = pool.iter().take_while(|(own, _)| !encoding.same_net(*own, place)).count();
            let length =
                pool[start..].iter().take_while(|(own, _)| encoding.same_net(*own, place)).count();
            let inner =
                if length == 0 { Inner::default() } else { pool[start..start + length].into() };
            Entry { place, inner, count }
        };
        let entries: Vec<Entry> = self.slots.iter().map(entry).collect();
        Ok((entries.iter().map(|entry| entry.inner.len()).sum::<usize>() == pool.len())
            .then_some(Flat(entries)))
    }
}
