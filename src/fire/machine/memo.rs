//! Remembers what a residual program made of some net-tokens.
//!
//! Instances often differ only in their system places, as `meet(1, 2)` and `meet(3, 4)` do. Their
//! programs are then of one *class*, and what one has made serves them all. The memo is a
//! direct-mapped cache: a key has one position, and pushes out whatever was there.
//!
//! Where an instance's tokens never recur, the memo would only cost waits for memory. Such an instance
//! uses it for a sample of its keys, which shows when they begin to recur.

use rustc_hash::FxHashMap;

use crate::fire::behaviour::Behaviour;
use crate::fire::span::Span;
use crate::net::{NetId, PlaceId};
use crate::rewrite::code::Code;
use crate::rewrite::{InstanceId, Plan};
use crate::state::{Item, hash, prefetch};

/// The bounds of one thread's memo, which come to nine megabytes.
const MOST_ENTRIES: usize = 1 << 17;
const MOST_ITEMS: usize = 1 << 19;

/// An instance is judged after so many insertions. It uses one key in `SAMPLE` unless it had at least
/// `LEAST_HITS` meanwhile.
const WINDOW: u32 = 2048;
const LEAST_HITS: u64 = 256;
const SAMPLE: u64 = 16;

/// Whether a recalled item is the mark that ends an outcome. No bag has an item of no tokens.
#[inline(always)]
pub(in crate::fire) fn ends_outcome(item: Item) -> bool {
    item.count == 0
}

/// A class of programs with the numbers of the tokens taken, which share 64 bits equally. Classes are
/// numbered from 1, so the default marks a vacant entry.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::fire) struct MemoKey {
    class: u32,
    /// In halves, so that an entry needs no padding.
    tokens: [u32; 2],
}

/// The most tokens that a key has room for.
const MOST_TOKENS: u64 = 32;

/// The numbers of some tokens side by side, unless one is too great for its share of the bits.
fn side_by_side(taken: &[Item]) -> Option<[u32; 2]> {
    let tokens: u64 = taken.iter().map(|item| u64::from(item.count)).sum();
    if tokens == 0 || tokens > MOST_TOKENS {
        return None;
    }
    let (bits, mut all) = (64 / tokens.max(2), 0);
    for item in taken {
        let number = u64::from(item.token.0);
        if number >> bits != 0 {
            return None;
        }
        (0..item.count).for_each(|_| all = all << bits | number);
    }
    Some([(all >> 32) as u32, all as u32])
}

impl MemoKey {
    #[inline(always)]
    fn hash(self) -> u64 {
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        let tokens = u64::from(self.tokens[0]) << 32 | u64::from(self.tokens[1]);
        hash(&[tokens ^ u64::from(self.class).wrapping_mul(GOLDEN_RATIO)])
    }
}

#[derive(Clone, Copy, Default)]
struct Entry {
    key: MemoKey,
    outcomes: Span,
}

/// How an instance uses the entries of its class.
#[derive(Clone, Default)]
struct Member {
    class: u32,
    /// The instance's output places, ascending. Entries hold positions in this list, and no places.
    /// Where they are not known, the instance has its class to itself, and entries hold the places.
    places: Option<Box<[PlaceId]>>,
    /// These two count since it was last judged.
    lookups: u64,
    insertions: u32,
    is_sampled: bool,
}

impl Member {
    fn count_insertion(&mut self) {
        self.insertions += 1;
        if self.insertions == WINDOW {
            self.is_sampled = self.lookups < u64::from(WINDOW) + LEAST_HITS;
            (self.lookups, self.insertions) = (0, 0);
        }
    }
}

#[derive(Default)]
pub(in crate::fire) struct Memo {
    /// By instance.
    members: Vec<Option<Member>>,
    /// By the code without its places, and the types of its input tokens and output places.
    classes: FxHashMap<(Code, Vec<Option<NetId>>), u32>,
    /// Its length is zero or a power of two.
    entries: Vec<Entry>,
    /// The outcomes of the entries, each followed by the mark of [`ends_outcome`].
    items: Vec<Item>,
    insertions: usize,
}

impl Memo {
    /// The key of a choice, unless its outcomes are not to be remembered.
    #[inline(always)]
    pub fn key(
        &mut self,
        behaviour: &Behaviour,
        plan: &Plan,
        id: InstanceId,
        taken: &[Item],
    ) -> Option<MemoKey> {
        let tokens = match *taken {
            [Item { token, count: 1, .. }] => [0, token.0],
            [a @ Item { count: 1, .. }, b @ Item { count: 1, .. }] => [a.token.0, b.token.0],
            _ => side_by_side(taken)?,
        };
        let member = match self.members.get_mut(id.index()) {
            Some(Some(member)) => member,
            _ => self.classify(behaviour, plan, id)?,
        };
        let key = MemoKey { class: member.class, tokens };
        // The low bits of the hash are the position, so the sample goes by the high ones.
        if member.is_sampled && key.hash() > u64::MAX / SAMPLE {
            return None;
        }
        member.lookups += 1;
        Some(key)
    }

    /// Finds the class of an instance. It has none if its outcomes depend on the whole marking.
    #[cold]
    fn classify(
        &mut self,
        behaviour: &Behaviour,
        plan: &Plan,
        id: InstanceId,
    ) -> Option<&mut Member> {
        let instance = plan.instance(id);
        if plan.residual_reads_marking(instance) {
            return None;
        }
        let mut member = Member { class: id.0 + 1, ..Member::default() };
        if let Some((code, places)) =
            plan.residual(&behaviour.program, instance).and_then(Code::without_places)
        {
            let inputs = behaviour.inputs[id.index()].typed.iter();
            let inputs =
                inputs.flat_map(|(place, count)| std::iter::repeat_n(place, *count as usize));
            let types = inputs.chain(&places).map(|&place| behaviour.eos().type_of(place));
            member.class = *self.classes.entry((code, types.collect())).or_insert(member.class);
            member.places = Some(places.into());
        }
        self.members.resize(plan.instances.len(), None);
        Some(self.members[id.index()].insert(member))
    }

    /// While there are no entries, the position is out of bounds.
    #[inline(always)]
    fn position(&self, key: MemoKey) -> usize {
        key.hash() as usize & self.entries.len().wrapping_sub(1)
    }

    /// Starts to fetch the entry of a key.
    #[inline(always)]
    pub fn prefetch_entry(&self, key: MemoKey) {
        if let Some(entry) = self.entries.get(self.position(key)) {
            prefetch(entry);
        }
    }

    /// Starts to fetch the outcomes in that entry.
    #[inline(always)]
    pub fn prefetch_outcomes(&self, key: MemoKey) {
        if let Some(entry) = self.entries.get(self.position(key))
            && let Some(first) = self.items.get(entry.outcomes.range().start)
        {
            prefetch(first);
        }
    }

    fn places(&self, id: InstanceId) -> Option<&[PlaceId]> {
        self.members[id.index()].as_ref()?.places.as_deref()
    }

    /// The items of the remembered outcomes, on the places of the instance `id`. The mark of
    /// [`ends_outcome`] follows each outcome.
    #[inline(always)]
    pub fn recall(
        &self,
        key: MemoKey,
        id: InstanceId,
    ) -> Option<impl ExactSizeIterator<Item = Item>> {
        let entry = self.entries.get(self.position(key)).filter(|entry| entry.key == key)?;
        let (items, places) = (entry.outcomes.of(&self.items), self.places(id).unwrap_or_default());
        let place = move |item: &Item| *places.get(item.place.index()).unwrap_or(&item.place);
        Some(items.iter().map(move |item| Item { place: place(item), ..*item }))
    }

    /// Stores the outcomes that the instance `id` has made.
    pub fn remember<'o>(
        &mut self,
        key: MemoKey,
        id: InstanceId,
        outcomes: impl Iterator<Item = &'o [Item]>,
    ) {
        if let Some(member) = &mut self.members[id.index()] {
            member.count_insertion();
        }
        self.make_room();
        let (mut items, at) = (std::mem::take(&mut self.items), self.position(key));
        let (start, places) = (items.len(), self.places(id));
        let stored_place = |place| match places {
            Some(places) => PlaceId::new(places.partition_point(|&earlier| earlier < place)),
            None => place,
        };
        for outcome in outcomes {
            items.extend(
                outcome.iter().map(|&item| Item { place: stored_place(item.place), ..item }),
            );
            items.push(Item::default());
        }
        self.entries[at] = Entry { key, outcomes: Span::since(start, &items) };
        self.items = items;
    }

    /// Empties a full memo, or enlarges one that is getting crowded.
    #[inline]
    fn make_room(&mut self) {
        self.insertions += 1;
        if self.items.len() > MOST_ITEMS {
            self.entries.fill(Entry::default());
            self.items.clear();
        } else if 2 * self.insertions > self.entries.len() && self.entries.len() < MOST_ENTRIES {
            let larger = vec![Entry::default(); (4 * self.entries.len()).max(512)];
            for entry in std::mem::replace(&mut self.entries, larger) {
                let at = self.position(entry.key);
                self.entries[at] = entry;
            }
        }
    }
}

#[test]
fn an_instance_is_sampled_only_while_it_has_few_hits() {
    let mut member = Member::default();
    for (hits, is_sampled) in [(LEAST_HITS - 1, true), (LEAST_HITS, false), (0, true)] {
        member.lookups = u64::from(WINDOW) + hits;
        (0..WINDOW).for_each(|_| member.count_insertion());
        assert_eq!(member.is_sampled, is_sampled);
    }
}
