//! Interned net-tokens and place contents.

use std::hash::Hash;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::{Layout, Packed};
use crate::base::{Stop, index_type, lock};
use crate::net::{Entry, Eos, Flat, Inner, NetId, PlaceId};

index_type! {
    /// An interned bag of object places. The default is the empty one.
    pub(crate) InnerId
}

/// The net-tokens on one typed place, ascending. Content 0 is none.
type Content = Arc<[(InnerId, u32)]>;

/// Numbers for slices, shared by all threads.
struct Interner<T>(Mutex<Numbering<Arc<[T]>>>);

/// Values by number, and numbers by value.
type Numbering<V> = (Vec<V>, FxHashMap<V, u32>);

impl<T: Clone + Eq + Hash> Interner<T> {
    fn new() -> Self {
        let interner = Self(Mutex::default());
        interner.intern(&[]);
        interner
    }

    fn intern(&self, value: &[T]) -> u32 {
        let (values, numbers) = &mut *lock(&self.0);
        numbers.get(value).copied().unwrap_or_else(|| {
            let (value, number) = (Arc::<[T]>::from(value), values.len() as u32);
            values.push(value.clone());
            numbers.insert(value, number);
            number
        })
    }

    /// Brings a thread's own copy up to date. Slices are copied, so that threads share no counters.
    #[cold]
    fn refresh(&self, copy: &mut Vec<Arc<[T]>>) {
        copy.extend(lock(&self.0).0[copy.len()..].iter().map(|value| Arc::from(&value[..])));
    }

    #[inline]
    fn read<'a>(&self, copy: &'a mut Vec<Arc<[T]>>, number: u32) -> &'a Arc<[T]> {
        if number as usize >= copy.len() {
            self.refresh(copy);
        }
        &copy[number as usize]
    }
}

/// What the threads of one search share. Contents are numbered by type, which keeps fields narrow.
pub(crate) struct Dictionary {
    types: Vec<Option<NetId>>,
    inners: Interner<(PlaceId, u32)>,
    contents: Vec<Interner<(InnerId, u32)>>,
}

impl Dictionary {
    pub fn new(eos: &Eos) -> Arc<Self> {
        let types = eos.places_of(None).map(|place| eos.type_of(place)).collect();
        Arc::new(Self {
            types,
            inners: Interner::new(),
            contents: eos.nets().map(|_| Interner::new()).collect(),
        })
    }

    /// For each typed place, the greatest content that has a number and fits its field.
    pub fn greatest_contents(&self, layout: &Layout) -> Vec<(PlaceId, u32)> {
        let greatest: Vec<u32> =
            self.contents.iter().map(|contents| lock(&contents.0).0.len() as u32 - 1).collect();
        let typed =
            (0..).map(PlaceId).zip(&self.types).filter_map(|(place, net)| Some((place, (*net)?)));
        typed
            .map(|(place, net)| (place, greatest[net.index()].min(layout.field(place).max)))
            .collect()
    }
}

/// One thread's view of a [`Dictionary`], which it reads without locks.
pub(crate) struct Lexicon {
    shared: Arc<Dictionary>,
    inners: Vec<Inner>,
    contents: Vec<Vec<Content>>,
    pools: FxHashMap<u64, InnerId>,
    sums: Vec<FxHashMap<u64, u32>>,
}

/// Two numbers as one key, which hashes in a single step.
#[inline(always)]
pub(crate) fn pair(a: u32, b: u32) -> u64 {
    u64::from(a) << 32 | u64::from(b)
}

/// The sum of pairs in any order.
fn merged<T: Ord + Copy>(mut pairs: Vec<(T, u32)>) -> Result<Vec<(T, u32)>, Stop> {
    pairs.retain(|pair| pair.1 > 0);
    pairs.sort_unstable();
    let total = |run: &[(T, u32)]| run.iter().try_fold(0u32, |sum, pair| sum.checked_add(pair.1));
    pairs
        .chunk_by(|a, b| a.0 == b.0)
        .map(|run| Ok((run[0].0, total(run).ok_or(Stop::Overflow)?)))
        .collect()
}

impl Lexicon {
    pub fn new(shared: &Arc<Dictionary>) -> Self {
        let nets = shared.contents.len();
        let (inners, pools) = Default::default();
        let (contents, sums) = (vec![Vec::new(); nets], vec![FxHashMap::default(); nets]);
        Self { shared: shared.clone(), inners, contents, pools, sums }
    }

    #[inline]
    pub fn type_of(&self, place: PlaceId) -> Option<NetId> {
        self.shared.types[place.index()]
    }

    pub fn inner(&mut self, id: InnerId) -> &Inner {
        self.shared.inners.read(&mut self.inners, id.0)
    }

    pub fn content(&mut self, net: NetId, value: u32) -> &Content {
        self.shared.contents[net.index()].read(&mut self.contents[net.index()], value)
    }

    pub fn intern_content(&mut self, net: NetId, tokens: Vec<(InnerId, u32)>) -> Result<u32, Stop> {
        tokens
            .iter()
            .try_fold(0u32, |size, token| size.checked_add(token.1))
            .ok_or(Stop::Overflow)?;
        Ok(self.shared.contents[net.index()].intern(&merged(tokens)?))
    }

    /// The sum of two contents.
    #[inline]
    pub fn plus(&mut self, net: NetId, a: u32, b: u32) -> Result<u32, Stop> {
        if a == 0 {
            return Ok(b);
        }
        match self.sums[net.index()].get(&pair(a, b)) {
            Some(&sum) => Ok(sum),
            None => self.first_plus(net, a, b),
        }
    }

    #[cold]
    fn first_plus(&mut self, net: NetId, a: u32, b: u32) -> Result<u32, Stop> {
        let mut tokens = self.content(net, a).to_vec();
        tokens.extend_from_slice(self.content(net, b));
        let sum = self.intern_content(net, tokens)?;
        self.sums[net.index()].insert(pair(a, b), sum);
        Ok(sum)
    }

    /// Π² of some net-tokens.
    pub fn pool(&mut self, tokens: &[(InnerId, u32)]) -> Result<InnerId, Stop> {
        let mut pairs = Vec::new();
        for &(id, copies) in tokens {
            for &(place, count) in self.inner(id).iter() {
                pairs.push((place, count.checked_mul(copies).ok_or(Stop::Overflow)?));
            }
        }
        Ok(InnerId(self.shared.inners.intern(&merged(pairs)?)))
    }

    /// The sum of two pools.
    #[inline]
    pub fn join(&mut self, a: InnerId, b: InnerId) -> Result<InnerId, Stop> {
        if a.0 == 0 || b.0 == 0 {
            return Ok(a.max(b));
        }
        match self.pools.get(&pair(a.0, b.0)) {
            Some(&sum) => Ok(sum),
            None => self.first_join(a, b),
        }
    }

    #[cold]
    fn first_join(&mut self, a: InnerId, b: InnerId) -> Result<InnerId, Stop> {
        let sum = self.pool(&[(a, 1), (b, 1)])?;
        self.pools.insert(pair(a.0, b.0), sum);
        Ok(sum)
    }

    /// The net-tokens in a field, and those plus the tokens inside them.
    pub fn measure(&mut self, place: PlaceId, value: u32) -> (u64, u64) {
        let Some(net) = self.type_of(place) else { return (value.into(), value.into()) };
        let (mut size, mut weight) = (0, 0u64);
        for at in 0..self.content(net, value).len() {
            let (id, copies) = self.content(net, value)[at];
            let inside: u64 = self.inner(id).iter().map(|pair| u64::from(pair.1)).sum();
            size += u64::from(copies);
            weight = weight.saturating_add((inside + 1).saturating_mul(copies.into()));
        }
        (size, weight)
    }

    /// The value of each field that is not zero.
    pub fn values(&mut self, marking: &Flat) -> Result<Vec<(PlaceId, u32)>, Stop> {
        let value = |entries: &[Entry]| {
            let Entry { place, count, .. } = entries[0];
            let Some(net) = self.type_of(place) else { return Ok((place, count)) };
            let tokens =
                entries.iter().map(|e| (InnerId(self.shared.inners.intern(&e.inner)), e.count));
            Ok((place, self.intern_content(net, tokens.collect())?))
        };
        marking.0.chunk_by(|a, b| a.place == b.place).map(value).collect()
    }

    pub fn pack(&mut self, layout: &Layout, marking: &Flat, state: &mut [u64]) -> Packed {
        state.fill(0);
        self.values(marking)?
            .into_iter()
            .try_for_each(|(place, value)| layout.put(state, place, value))
    }

    /// Appends the entries that a field stands for.
    pub fn entries(&mut self, place: PlaceId, value: u32, entries: &mut Vec<Entry>) {
        let Some(net) = self.type_of(place) else {
            return entries.push(Entry {
                place,
                inner: self.inner(InnerId::default()).clone(),
                count: value,
            });
        };
        for at in 0..self.content(net, value).len() {
            let (id, count) = self.content(net, value)[at];
            entries.push(Entry { place, inner: self.inner(id).clone(), count });
        }
    }

    pub fn unpack(&mut self, layout: &Layout, state: &[u64]) -> Flat {
        let mut entries =
            Vec::with_capacity(state.iter().map(|word| word.count_ones() as usize).sum());
        layout.each_marked(state, |place, value| self.entries(place, value, &mut entries));
        entries.reverse();
        entries.sort();
        Flat(entries)
    }
}
