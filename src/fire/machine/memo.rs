//! Remembers what a tail made of one or two net-tokens.
//!
//! Instances often differ only in their system places, as `meet(1, 2)` and `meet(3, 4)` do. Their
//! tails are then of one *kind*, and what one has made serves them all.

use rustc_hash::FxHashMap;

use super::Behaviour;
use super::outcomes::Choice;
use super::shortlist::Span;
use crate::net::{NetId, PlaceId};
use crate::rewrite::code::Code;
use crate::rewrite::{InstanceId, Plan};
use crate::state::{Item, hash, prefetch};

/// The bounds of one thread's memo, which come to nine megabytes.
const MOST_ENTRIES: usize = 1 << 17;
const MOST_ITEMS: usize = 1 << 19;

/// A kind of tail with the numbers of the tokens taken. The default stands for none.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Key {
    kind: u32,
    tokens: [u32; 2],
}

impl Key {
    #[inline(always)]
    fn hash(self) -> u64 {
        let tokens = u64::from(self.tokens[0]) << 32 | u64::from(self.tokens[1]);
        hash(&[tokens ^ u64::from(self.kind).wrapping_mul(0x9e37_79b9_7f4a_7c15)])
    }

    #[inline(always)]
    fn is_sampled(self) -> bool {
        self.hash() >> 59 == 0
    }
}

#[derive(Clone)]
struct Kind {
    number: u32,
    /// The instance's output places, ascending. The memo has their positions here in their stead.
    /// Where they are not known, the instance has its kind to itself.
    places: Option<Box<[PlaceId]>>,
}

#[derive(Default)]
pub(super) struct Memo {
    kinds: Vec<Option<Kind>>,
    /// By the code without its places, and the types of its inputs and outputs.
    numbers: FxHashMap<(Code, Vec<Option<NetId>>), u32>,
    /// An entry gives way to the next with its hash.
    entries: Vec<(Key, Span)>,
    /// The outcomes of the entries. An item of no tokens ends each.
    items: Vec<Item>,
    insertions: usize,
    /// For each kind, its hits and misses among the keys that are always looked up.
    records: Vec<(u32, u32)>,
}

impl Memo {
    /// `None` if the outcomes of a choice are not remembered.
    #[inline(always)]
    pub fn key(&mut self, behaviour: &Behaviour, plan: &Plan, choice: Choice) -> Option<Key> {
        let tokens = match *choice.taken {
            [a @ Item { count: 1, .. }] => [a.token.0, 0],
            [a @ Item { count: 1, .. }, b @ Item { count: 1, .. }]
            | [a @ b @ Item { count: 2, .. }] => [a.token.0, b.token.0],
            _ => return None,
        };
        let kind = match self.kinds.get(choice.instance.index()) {
            Some(Some(kind)) => kind.number,
            _ => self.classify(behaviour, plan, choice.instance)?,
        };
        // Where a kind's keys hardly recur, only a sample of them is kept, to notice if they start to.
        let (key, (hits, misses)) = (Key { kind, tokens }, self.records[kind as usize]);
        (misses < 64 + 8 * hits || key.is_sampled()).then_some(key)
    }

    #[cold]
    fn classify(&mut self, behaviour: &Behaviour, plan: &Plan, id: InstanceId) -> Option<u32> {
        let instance = Some(plan.instance(id)).filter(|own| !plan.tail_reads_marking(own))?;
        let mut kind = Kind { number: id.0 + 1, places: None };
        if let Some((code, places)) =
            plan.tail(&behaviour.program, instance).and_then(Code::without_places)
        {
            let inputs = behaviour.inputs[id.index()].typed.iter().map(|(place, _)| place);
            let types = inputs.chain(&places).map(|&place| behaviour.eos().type_of(place));
            kind.number = *self.numbers.entry((code, types.collect())).or_insert(kind.number);
            kind.places = Some(places.into());
        }
        self.kinds.resize(plan.instances.len(), None);
        self.records.resize(plan.instances.len() + 1, (0, 0));
        Some(self.kinds[id.index()].insert(kind).number)
    }

    #[inline(always)]
    fn position(&self, key: Key) -> usize {
        key.hash() as usize & self.entries.len().wrapping_sub(1)
    }

    /// Starts to fetch the entry of a key.
    #[inline(always)]
    pub fn prefetch_entry(&self, key: Key) {
        self.entries.get(self.position(key)).into_iter().for_each(|own| prefetch(own));
    }

    /// Starts to fetch the outcomes in that entry.
    #[inline(always)]
    pub fn prefetch_outcomes(&self, key: Key) {
        let entry = self.entries.get(self.position(key));
        entry
            .and_then(|entry| self.items.get(entry.1.range().start))
            .into_iter()
            .for_each(|own| prefetch(own));
    }

    fn places(&self, id: InstanceId) -> Option<&[PlaceId]> {
        self.kinds[id.index()].as_ref()?.places.as_deref()
    }

    /// The remembered outcomes, on the places of the instance `id`. An item of no tokens ends each.
    #[inline(always)]
    pub fn recall(
        &mut self,
        key: Key,
        id: InstanceId,
    ) -> Option<impl ExactSizeIterator<Item = Item>> {
        let entry = self.entries.get(self.position(key)).filter(|entry| entry.0 == key).copied();
        if key.is_sampled() {
            let (hits, misses) = &mut self.records[key.kind as usize];
            *(if entry.is_some() { &mut *hits } else { &mut *misses }) += 1;
            // The recent past counts most.
            let halving = u32::from(*hits + *misses > 1024);
            (*hits, *misses) = (*hits >> halving, *misses >> halving);
        }
        let (items, places) = (entry?.1.of(&self.items), self.places(id).unwrap_or_default());
        let place = move |item: &Item| *places.get(item.place.index()).unwrap_or(&item.place);
        Some(items.iter().map(move |item| Item { place: place(item), ..*item }))
    }

    pub fn remember<'o>(
        &mut self,
        key: Key,
        id: InstanceId,
        outcomes: impl Iterator<Item = &'o [Item]>,
    ) {
        self.insertions += 1;
        if self.items.len() > MOST_ITEMS {
            self.entries.fill(Default::default());
            self.items.clear();
        } else if 2 * self.insertions > self.entries.len() && self.entries.len() < MOST_ENTRIES {
            let larger = vec![Default::default(); (4 * self.entries.len()).max(512)];
            for entry in std::mem::replace(&mut self.entries, larger) {
                let at = self.position(entry.0);
                self.entries[at] = entry;
            }
        }
        let (mut items, at) = (std::mem::take(&mut self.items), self.position(key));
        let (start, places) = (items.len(), self.places(id));
        for outcome in outcomes {
            items.extend(outcome.iter().map(|&item| {
                let position = |places: &[PlaceId]| places.partition_point(|&own| own < item.place);
                Item { place: places.map(position).map_or(item.place, PlaceId::new), ..item }
            }));
            items.push(Item::default());
        }
        self.entries[at] = (key, Span::since(start, &items));
        self.items = items;
    }
}
