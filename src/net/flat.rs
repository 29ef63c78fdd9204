//! Markings as plain sorted arrays, for code that handles them in bulk.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Marking, NetToken, PlaceId};
use crate::base::Stop;
use crate::term::Bag;

/// A net-token's own marking, ascending.
pub(crate) type Inner = Arc<[(PlaceId, u32)]>;

/// Equal net-tokens on one place.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Entry {
    pub place: PlaceId,
    pub inner: Inner,
    pub count: u32,
}

impl Entry {
    /// Whether the net-token's marking is at least `least`.
    pub fn holds(&self, least: &[(PlaceId, u32)]) -> bool {
        least.iter().all(|&(place, count)| count <= self.tokens_on(place))
    }

    pub fn tokens_on(&self, place: PlaceId) -> u32 {
        self.inner.binary_search_by_key(&place, |pair| pair.0).map_or(0, |at| self.inner[at].1)
    }
}

/// The entries of a marking, ascending. Flat markings are ordered as markings are, and take a
/// hundredth of the memory.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Flat(pub Vec<Entry>);

impl Flat {
    pub fn of(marking: &Marking) -> Self {
        let entry = |(token, count): (&NetToken, u32)| {
            let inner = if token.marking.is_empty() {
                Inner::default()
            } else {
                token.marking.pairs().into()
            };
            Entry { place: token.place, inner, count }
        };
        Self(marking.iter().map(entry).collect())
    }

    /// The sum of entries in any order.
    pub fn sum(mut entries: Vec<Entry>) -> Result<Self, Stop> {
        entries.sort_unstable();
        let mut sum: Vec<Entry> = Vec::with_capacity(entries.len());
        for entry in entries {
            match sum.last_mut() {
                Some(last) if last.place == entry.place && last.inner == entry.inner => {
                    last.count = last.count.checked_add(entry.count).ok_or(Stop::Overflow)?;
                }
                _ => sum.push(entry),
            }
        }
        Ok(Self(sum))
    }

    pub fn marking(&self) -> Marking {
        Bag::from_distinct(self.0.iter().map(|entry| {
            let marking = Bag::from_distinct(entry.inner.iter().copied());
            (NetToken { place: entry.place, marking }, entry.count)
        }))
    }

    /// The entries on one place.
    pub fn on(&self, place: PlaceId) -> &[Entry] {
        let from = self.0.partition_point(|entry| entry.place < place);
        let to = self.0.partition_point(|entry| entry.place <= place);
        &self.0[from..to]
    }

    /// The paper's order ≼.
    pub fn is_covered_by(&self, other: &Flat) -> bool {
        let mut places = self.0.chunk_by(|a, b| a.place == b.place);
        places.all(|small| injects(small, other.on(small[0].place)))
    }
}

/// Whether each token of `small` gets its own in `large` that holds its marking. A greedy choice
/// can fail where another succeeds, so this is a maximum flow, by shortest augmenting paths.
fn injects(small: &[Entry], large: &[Entry]) -> bool {
    let mut free: Vec<u32> = large.iter().map(|entry| entry.count).collect();
    let mut flow = vec![vec![0u32; large.len()]; small.len()];
    for start in 0..small.len() {
        let mut wanted = small[start].count;
        while wanted > 0 {
            // `via[l]` is the small entry from which the large entry `l` was reached, and
            // `back[s]` the large entry that `s` would give up.
            let mut via = vec![None; large.len()];
            let mut back = vec![None; small.len()];
            let mut queue = VecDeque::from([start]);
            while let Some(s) = queue.pop_front() {
                for l in 0..large.len() {
                    if via[l].is_some() || !large[l].holds(&small[s].inner) {
                        continue;
                    }
                    via[l] = Some(s);
                    for other in 0..small.len() {
                        if other != start && back[other].is_none() && flow[other][l] > 0 {
                            back[other] = Some(l);
                            queue.push_back(other);
                        }
                    }
                }
            }
            let Some(end) = (0..large.len()).find(|&l| via[l].is_some() && free[l] > 0) else {
                return false;
            };
            let step = |l: usize| via[l].map(|s| (s, l));
            let path: Vec<_> = std::iter::successors(step(end), |&(s, _)| step(back[s]?)).collect();
            let given_up = path.iter().filter_map(|&(s, _)| Some(flow[s][back[s]?]));
            let amount = given_up.fold(wanted.min(free[end]), u32::min);
            for (s, l) in path {
                flow[s][l] += amount;
                if let Some(old) = back[s] {
                    flow[s][old] -= amount;
                }
            }
            free[end] -= amount;
            wanted -= amount;
        }
    }
    true
}
