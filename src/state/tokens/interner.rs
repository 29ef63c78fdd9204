//! The number of each net-token's marking, and the marking of each number.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Counters, coding};
use crate::base::{Result, Stop};
use crate::net::{Counter, Eos, NetId, PlaceId};
use crate::state::{Item, Table, TokenId, Width, hash};
use crate::symmetry::{FastPath, Group};
use crate::term::{Bag, Nested};

/// The most entries in one of the caches that save conversions.
const MOST_REMEMBERED: usize = 1 << 16;

/// One thread's handle on the net-tokens of a search. A clone shares the tables.
#[derive(Clone)]
pub(crate) struct Tokens {
    group: Arc<Group>,
    types: Vec<Type>,
    /// The type of each place.
    holds: Arc<[Option<NetId>]>,
    code: Vec<u64>,
    terms: FxHashMap<(NetId, TokenId), Nested>,
}

#[derive(Clone)]
struct Type {
    table: Table,
    first_place: u32,
    end_place: u32,
    /// Whether it holds only black tokens.
    is_flat: bool,
    counters: Option<Counters>,
    is_normalised: bool,
    /// The fingerprint of each token by its number, or zero if it is not known yet.
    fingerprints: Vec<u64>,
    /// The number of the least token-wise image, by the code of a marking.
    least: FxHashMap<Box<[u64]>, TokenId>,
}

impl Tokens {
    pub fn new(group: &Arc<Group>) -> Result<Self> {
        let eos = group.eos();
        let of_net = |net| {
            let first_place = eos.places_of(Some(net)).next().map_or(0, |place| place.0);
            let end_place = first_place + eos.places_of(Some(net)).len() as u32;
            let is_flat = eos.height(net) == 0;
            Ok(Type {
                table: Table::new(Width::Ragged, group.budget())?,
                first_place,
                end_place,
                is_flat,
                counters: if is_flat { Counters::new(first_place..end_place) } else { None },
                is_normalised: group.tokens.normalises(net),
                fingerprints: Vec::new(),
                least: FxHashMap::default(),
            })
        };
        let types = eos.nets().map(of_net).collect::<Result<_>>()?;
        let holds = eos.places().map(|place| eos.type_of(place)).collect();
        let (code, terms) = Default::default();
        Ok(Self { group: group.clone(), types, holds, code, terms })
    }

    /// The bytes of the tables of net-tokens.
    pub fn bytes(&self) -> usize {
        self.types.iter().map(|kind| kind.table.bytes()).sum()
    }

    pub fn group(&self) -> &Group {
        &self.group
    }

    pub fn eos(&self) -> &Eos {
        self.group.eos()
    }

    #[inline(always)]
    pub fn type_of(&self, place: PlaceId) -> Option<NetId> {
        self.holds[place.index()]
    }

    /// The greatest number that a token of this type has.
    pub fn known(&self, net: NetId) -> u32 {
        self.types[net.index()].table.len() as u32
    }

    /// The counters of a type's dense codes, if any such code stands for a token as it is.
    pub fn counters(&self, net: NetId) -> Option<Counters> {
        let kind = &self.types[net.index()];
        if kind.is_normalised { None } else { kind.counters }
    }

    /// The code of a token, if it is dense.
    #[inline(always)]
    pub fn dense_code(&self, net: NetId, token: TokenId) -> Option<u64> {
        let word = self.types[net.index()].table.only_word(token.0 - 1);
        word.filter(|word| word & Counters::EMPTY != 0)
    }

    /// Starts to fetch what `intern_code` will read.
    #[inline(always)]
    pub fn prefetch(&self, net: NetId, code: u64) {
        self.types[net.index()].table.prefetch(hash(&[code]));
    }

    /// The number of the token with a code of one word.
    #[inline(always)]
    pub fn intern_code(&mut self, net: NetId, code: u64) -> Result<TokenId, Stop> {
        Ok(TokenId(self.types[net.index()].table.intern_word(code)? + 1))
    }

    /// The last word of a marking's code. Any before it are left in `self.code`.
    #[inline(always)]
    fn encode(&mut self, net: NetId, marking: &[Item]) -> u64 {
        let kind = &self.types[net.index()];
        self.code.clear();
        match kind.counters.and_then(|counters| counters.encode(marking)) {
            Some(dense) => dense,
            None => coding::encode(kind.first_place, marking, &mut self.code),
        }
    }

    /// The number of a well-typed marking of `net`.
    pub fn intern(&mut self, net: NetId, marking: &[Item]) -> Result<TokenId, Stop> {
        let last = self.encode(net, marking);
        if self.code.is_empty() {
            return self.intern_code(net, last);
        }
        self.code.push(last);
        Ok(TokenId(self.types[net.index()].table.intern(&self.code)? + 1))
    }

    /// The number of its least token-wise image. The other images get no number, since each number
    /// costs room in a state.
    #[inline]
    pub fn intern_least(&mut self, net: NetId, marking: &[Item]) -> Result<TokenId> {
        if !self.types[net.index()].is_normalised {
            return Ok(self.intern(net, marking)?);
        }
        let last = self.encode(net, marking);
        self.code.push(last);
        match self.types[net.index()].least.get(&self.code[..]) {
            Some(&known) => Ok(known),
            None => self.normalise(net, marking),
        }
    }

    #[cold]
    fn normalise(&mut self, net: NetId, marking: &[Item]) -> Result<TokenId> {
        let (code, term) = (self.code[..].into(), self.term(marking));
        let least = self.items(&self.group.tokens.least_marking(net, &term)?)?;
        let number = self.intern(net, &least)?;
        let known = &mut self.types[net.index()].least;
        if known.len() == MOST_REMEMBERED {
            known.clear();
        }
        FastPath::LeastNumberCache.note();
        known.insert(code, number);
        Ok(number)
    }

    /// Whether a packed bag is a well-typed marking of `net`. A rule can make others.
    #[inline]
    pub fn is_marking_of(&self, net: NetId, bag: &[Item]) -> bool {
        let kind = &self.types[net.index()];
        let is_of_net = |item: &Item| (kind.first_place..kind.end_place).contains(&item.place.0);
        let has_marking =
            |item: &Item| item.token != TokenId::BARE || self.type_of(item.place).is_none();
        bag.first().is_none_or(is_of_net)
            && bag.last().is_none_or(is_of_net)
            && (kind.is_flat || bag.iter().all(has_marking))
    }

    /// Appends the marking of a token to `items`.
    pub fn read(&self, net: NetId, token: TokenId, items: &mut Vec<Item>) {
        let (kind, is_typed) = (&self.types[net.index()], |place| self.type_of(place).is_some());
        match (kind.table.only_word(token.0 - 1), kind.counters) {
            (Some(word), Some(counters)) if word & Counters::EMPTY != 0 => {
                counters.decode(word, items);
            }
            (Some(word), _) => coding::decode(kind.first_place, &[word], is_typed, items),
            (None, _) => self.read_long(net, token, items),
        }
    }

    /// Appends the marking of an item, if it is a net-token.
    #[inline(always)]
    pub fn read_item(&self, item: Item, items: &mut Vec<Item>) {
        if let Some(net) = self.type_of(item.place)
            && item.token != TokenId::BARE
        {
            self.read(net, item.token, items);
        }
    }

    #[inline(never)]
    fn read_long(&self, net: NetId, token: TokenId, items: &mut Vec<Item>) {
        let (kind, mut words) = (&self.types[net.index()], Vec::new());
        kind.table.each_word(token.0 - 1, |word| words.push(word));
        coding::decode(kind.first_place, &words, |place| self.type_of(place).is_some(), items);
    }

    /// A hash of a token's content. Unlike its number, it does not depend on the order in which
    /// tokens were found, so it is the same in every run and in every process.
    #[inline(always)]
    pub fn fingerprint(&mut self, net: NetId, token: TokenId) -> u64 {
        match self.types[net.index()].fingerprints.get(token.index()) {
            Some(&known @ 1..) => known,
            _ => self.first_fingerprint(net, token),
        }
    }

    #[cold]
    fn first_fingerprint(&mut self, net: NetId, token: TokenId) -> u64 {
        let mut items = Vec::new();
        self.read(net, token, &mut items);
        let mut sum = 0u64;
        for Item { place, token, count } in items {
            let inside = self.type_of(place).map_or(0, |net| self.fingerprint(net, token));
            sum = sum.wrapping_add(hash(&[place.0.into(), inside, count.into()]));
        }
        let known = &mut self.types[net.index()].fingerprints;
        known.resize(known.len().max(token.index() + 1), 0);
        FastPath::FingerprintCache.note();
        // Zero stands for a fingerprint that is not known yet.
        known[token.index()] = hash(&[sum]) | 1;
        known[token.index()]
    }

    /// The tokens of an item, with those inside them at every level.
    pub fn weight(&self, item: Item) -> u64 {
        let mut inside = Vec::new();
        if let Some(net) = self.type_of(item.place) {
            self.read(net, item.token, &mut inside);
        }
        let each =
            inside.into_iter().fold(1u64, |sum, inner| sum.saturating_add(self.weight(inner)));
        each.saturating_mul(item.count.into())
    }

    /// The value of a counter in a bag. Net-tokens are unpacked only if it looks into them.
    #[inline]
    pub fn value_of(&mut self, counter: &Counter, bag: &[Item]) -> u128 {
        let (place, whole_place) = (counter.least.place, counter.whole_place());
        let mut total = 0u128;
        for &item in bag {
            let may_hold_it = || {
                self.type_of(item.place).is_some()
                    && self.eos().owner(item.place) != self.eos().owner(place)
            };
            if whole_place == Some(item.place) {
                total = total.saturating_add(item.count.into());
            } else if item.place == place || may_hold_it() {
                total = total.saturating_add(counter.value(&self.term(&[item])));
            }
        }
        total
    }

    /// The term of a packed marking of any net.
    pub fn term(&mut self, items: &[Item]) -> Nested {
        Bag::from_distinct(items.iter().map(|item| {
            let inner = self.type_of(item.place).map(|net| self.marking(net, item.token));
            (self.eos().token(item.place, inner.unwrap_or_default()), item.count)
        }))
    }

    /// The marking of a token, as a term.
    pub fn marking(&mut self, net: NetId, token: TokenId) -> Nested {
        if let Some(known) = self.terms.get(&(net, token)) {
            return known.clone();
        }
        let mut items = Vec::new();
        self.read(net, token, &mut items);
        let term = self.term(&items);
        if self.terms.len() == MOST_REMEMBERED {
            self.terms.clear();
        }
        FastPath::TermCache.note();
        self.terms.insert((net, token), term.clone());
        term
    }

    /// The packed form of a well-typed marking of any net.
    pub fn items(&mut self, marking: &Nested) -> Result<Vec<Item>, Stop> {
        let mut items = Vec::with_capacity(marking.distinct());
        for (elem, count) in marking.iter() {
            let token = match (self.type_of(elem.place), &elem.inner) {
                (_, None) => TokenId::BARE,
                (None, Some(_)) => TokenId::BLACK,
                (Some(net), Some(inner)) => {
                    let inside = self.items(inner)?;
                    self.intern(net, &inside)?
                }
            };
            items.push(Item { place: elem.place, token, count });
        }
        items.sort_unstable();
        Ok(items)
    }
}
