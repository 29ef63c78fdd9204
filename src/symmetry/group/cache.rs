//! A cache with a bound, which threads share.

use std::hash::Hash;
use std::sync::Mutex;

use rustc_hash::FxHashMap;

use crate::base::lock;

/// A map whose entries together weigh at most `MOST_WEIGHT`. When it is full it starts afresh,
/// which costs less than to track what was used last.
pub(crate) struct SharedCache<K, V, const MOST_WEIGHT: usize>(Mutex<Entries<K, V>>);

struct Entries<K, V> {
    map: FxHashMap<K, V>,
    weight: usize,
}

impl<K, V, const MOST_WEIGHT: usize> Default for SharedCache<K, V, MOST_WEIGHT> {
    fn default() -> Self {
        Self(Mutex::new(Entries { map: FxHashMap::default(), weight: 0 }))
    }
}

impl<K: Eq + Hash, V: Clone, const MOST_WEIGHT: usize> SharedCache<K, V, MOST_WEIGHT> {
    pub fn get(&self, key: &K) -> Option<V> {
        lock(&self.0).map.get(key).cloned()
    }

    /// Adds an entry, unless it alone is past the bound.
    pub fn insert(&self, key: K, value: V, weight: usize) {
        if weight > MOST_WEIGHT {
            return;
        }
        let mut entries = lock(&self.0);
        if entries.weight + weight > MOST_WEIGHT {
            entries.map.clear();
            entries.weight = 0;
        }
        entries.map.insert(key, value);
        entries.weight += weight;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cache_never_holds_more_than_its_bound() {
        let cache = SharedCache::<u32, u32, 10>::default();
        let held = || Vec::from_iter((0..4).filter_map(|key| cache.get(&key)));
        cache.insert(0, 0, 4);
        cache.insert(1, 1, 6);
        cache.insert(2, 2, 11);
        assert_eq!(held(), [0, 1]);
        cache.insert(3, 3, 1);
        assert_eq!(held(), [3]);
    }
}
