//! The results of a factor's searches, by the keys of its places.
//!
//! A factor is often a small part of a system, so its places hold the same in many states.

use std::sync::Arc;

use crate::net::PlaceId;
use crate::symmetry::{FastPath, Key, PlaceKeys, Points, SharedCache};

const MOST_BYTES: usize = 8 << 20;
/// A search among so few points costs little more than to store its result.
const FEW_POINTS: usize = 32;

pub(super) struct Memo<V> {
    known: SharedCache<Vec<(PlaceId, Key)>, Arc<V>, MOST_BYTES>,
    /// The marked places of the last lookup, if the factor is large enough for one.
    marked: Option<Vec<(PlaceId, Key)>>,
}

impl<V: Clone> Memo<V> {
    pub fn new() -> Self {
        Self { known: SharedCache::default(), marked: None }
    }

    #[inline]
    pub fn get(&mut self, points: &Points, keys: &PlaceKeys) -> Option<Arc<V>> {
        if points.weights.len() <= FEW_POINTS {
            return None;
        }
        let marked = self.marked.get_or_insert_default();
        marked.clear();
        let with_keys = points.places.iter().map(|linked| (linked.place, keys.key(linked.place)));
        marked.extend(with_keys.filter(|&(_, key)| key != 0));
        let known = self.known.get(marked)?;
        FastPath::RefinementCache.note();
        Some(known)
    }

    /// Keeps a result of so many bytes, for the keys of the last lookup.
    #[inline]
    pub fn remember(&mut self, result: &V, bytes: usize) {
        const BYTES_OF_AN_ENTRY: usize = 192;
        if let Some(marked) = &self.marked {
            let bytes = BYTES_OF_AN_ENTRY + size_of_val(&marked[..]) + bytes;
            self.known.insert(marked.clone(), Arc::new(result.clone()), bytes);
        }
    }
}
