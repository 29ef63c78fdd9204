//! The firing rule, one token at a time.

use std::collections::{BTreeMap, BTreeSet};

use super::events::{EventPool, MARKING};
use super::marking::{add, without};
use super::{Marking, Step, Token};
use crate::oracle::{bag, firing::exchange};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mode {
    pub lambda: Marking,
    pub rho: Marking,
    pub successor: Marking,
}

/// What each pool holds, part of the way through a firing.
type Contents = BTreeMap<EventPool, Marking>;

impl Step {
    pub fn modes(&self, marking: &Marking) -> BTreeSet<Mode> {
        let mut modes = BTreeSet::new();
        for mut contents in self.downwards(marking) {
            // With the rest of the marking set aside, what the outermost pool ends with is ρ.
            let rest = std::mem::take(contents.get_mut(&MARKING).unwrap());
            let lambda = exchange(marking, &rest, &Marking::new());
            for rho in self.upwards(contents) {
                let successor = exchange(marking, &lambda, &rho);
                modes.insert(Mode { lambda: lambda.clone(), rho, successor });
            }
        }
        modes
    }

    fn downwards(&self, marking: &Marking) -> BTreeSet<Contents> {
        let pools = self.pools();
        let mut start: Contents = pools.iter().map(|&pool| (pool, Marking::new())).collect();
        start.insert(MARKING, marking.clone());
        let mut ways = BTreeSet::from([start]);
        for host in pools {
            let hosted = || self.all().into_iter().filter(|step| step.host == host);
            for (&place, &limit) in hosted().flat_map(|step| &step.inhibit) {
                ways.retain(|way| {
                    way[&host].iter().filter(|(t, _)| t.place == place).map(|(_, k)| k).sum::<u32>()
                        < limit
                });
            }
            for &(place, into) in hosted().flat_map(|step| &step.pre) {
                for way in std::mem::take(&mut ways) {
                    for token in way[&host].keys().filter(|token| token.place == place) {
                        let mut next = way.clone();
                        next.insert(host, without(&way[&host], token));
                        if let Some(pool) = into {
                            add(next.get_mut(&pool).unwrap(), &token.inside);
                        }
                        ways.insert(next);
                    }
                }
            }
        }
        ways
    }

    fn upwards(&self, mut contents: Contents) -> Vec<Marking> {
        let mut outputs = BTreeMap::<EventPool, Vec<(EventPool, usize)>>::new();
        for step in self.all() {
            for &(place, from) in &step.post {
                match from {
                    Some(pool) => outputs.entry(pool).or_default().push((step.host, place)),
                    None => put(&mut contents, step.host, Token::empty(place)),
                }
            }
        }
        let mut ways = BTreeSet::from([contents]);
        for pool in self.pools().into_iter().skip(1).rev() {
            let slots = outputs.remove(&pool).unwrap_or_default();
            for mut way in std::mem::take(&mut ways) {
                for shares in spread(&way.remove(&pool).unwrap(), slots.len()) {
                    let mut next = way.clone();
                    for (&(host, place), inside) in slots.iter().zip(shares) {
                        put(&mut next, host, Token { place, inside });
                    }
                    ways.insert(next);
                }
            }
        }
        ways.into_iter().flat_map(Contents::into_values).collect()
    }
}

fn put(contents: &mut Contents, pool: EventPool, token: Token) {
    add(contents.get_mut(&pool).unwrap(), &bag([(token, 1)]));
}

/// Every way to give each token to one of `slots` shares.
fn spread(tokens: &Marking, slots: usize) -> BTreeSet<Vec<Marking>> {
    let Some(token) = tokens.keys().next() else {
        return BTreeSet::from([vec![Marking::new(); slots]]);
    };
    let mut ways = BTreeSet::new();
    for shares in spread(&without(tokens, token), slots) {
        for slot in 0..slots {
            let mut shares = shares.clone();
            *shares[slot].entry(token.clone()).or_default() += 1;
            ways.insert(shares);
        }
    }
    ways
}
