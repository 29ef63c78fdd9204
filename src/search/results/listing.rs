//! Classes as markings to print: the least member of each, or a reachable one.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow::{Break, Continue};
use std::time::Instant;

use crate::base::{
    Budget, Error, Grace, Result, Stop, UnfinishedSort, in_parallel, sort_within_limits,
};
use crate::canon::Auto;
use crate::net::SortKey;
use crate::search::space::Space;
use crate::search::store::StateId;
use crate::term::Nested;

/// Markings, each with its class. Their keys lie end to end, since an allocation for each would take
/// more memory than a short marking's text.
#[derive(Default)]
pub(crate) struct Listing {
    keys: Vec<u8>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    start: usize,
    length: u32,
    class: StateId,
}

impl Entry {
    fn key(self, keys: &[u8]) -> &[u8] {
        &keys[self.start..][..self.length as usize]
    }
}

impl Listing {
    pub fn push(&mut self, key: &SortKey, class: StateId) {
        self.entries.push(Entry {
            start: self.keys.len(),
            length: key.bytes().len() as u32,
            class,
        });
        self.keys.extend(key.bytes());
    }

    fn append(&mut self, other: Self) {
        let moved = |entry: Entry| Entry { start: self.keys.len() + entry.start, ..entry };
        self.entries.extend(other.entries.into_iter().map(moved));
        self.keys.extend(other.keys);
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn key(&self, position: usize) -> SortKey {
        SortKey::from_bytes(self.entries[position].key(&self.keys))
    }

    pub fn keys(&self) -> impl Iterator<Item = SortKey> {
        (0..self.len()).map(|position| self.key(position))
    }

    pub fn classes(&self) -> impl Iterator<Item = StateId> {
        self.entries.iter().map(|entry| entry.class)
    }

    /// Makes the markings ascend. If time runs out, only the least ones are kept.
    pub fn sort(&mut self, budget: &Budget) -> Result<(), Stop> {
        let (Self { keys, entries }, grace) = (self, Grace::new(budget));
        let by_key = |a: &Entry, b: &Entry| a.key(keys).cmp(b.key(keys));
        let outcome = sort_within_limits(entries, &by_key, &|| grace.check());
        outcome.map_err(|UnfinishedSort { stop, sorted }| {
            entries.truncate(sorted);
            stop
        })
    }
}

/// The least marking of a class, which is one of so many `classes` in a list. The e-graph keeps every
/// token of each orbit, so it is asked only if it can afford a whole list of markings of this size.
pub(crate) fn least_in_list(auto: &Auto, marking: &Nested, classes: usize) -> Result<Nested> {
    if auto.group.generators().is_empty() {
        return Ok(marking.clone());
    }
    let mut tokens = 0;
    marking.each_within(1, &mut |_, _| tokens += 1);
    if auto.affords(classes.saturating_mul(tokens)) {
        auto.representative(marking)
    } else {
        auto.least(marking)
    }
}

impl Space<'_> {
    /// The least markings of some classes, ascending.
    pub(crate) fn least_of(&self, ids: &[StateId]) -> Result<Listing> {
        let (least, stopped) = self.least_within_budget(ids)?;
        stopped.map_or(Ok(least), |stop| Err(stop.into()))
    }

    /// As many of them as the budget allows, and why that is not all. If it is spent already, they
    /// are those that can be made in a moment.
    pub(crate) fn least_within_budget(&self, ids: &[StateId]) -> Result<(Listing, Option<Stop>)> {
        let (start, engine) = (Instant::now(), self.engine);
        let by_egraph = engine.lists_by_egraph(ids.len());
        let least_of = |stored| {
            if by_egraph {
                least_in_list(&engine.auto, &stored, ids.len())
            } else {
                engine.least(stored)
            }
        };
        let convert = |ids: &[StateId]| -> Result<(Listing, Option<Stop>)> {
            let (mut reader, mut least) = (self.reader(), Listing::default());
            for &id in ids {
                if let Err(stop) = engine.budget().check()
                    && start.elapsed() >= Grace::LENGTH
                {
                    return Ok((least, Some(stop)));
                }
                match least_of(reader.marking(id)) {
                    Ok(marking) => least.push(&SortKey::new(engine.eos(), &marking), id),
                    Err(Error::Stopped(stop)) => return Ok((least, Some(stop))),
                    Err(error) => return Err(error),
                }
            }
            Ok((least, None))
        };
        let shares = ids.chunks(ids.len().div_ceil(engine.threads()).max(64));
        let mut parts = in_parallel(shares, convert).into_iter();
        let (mut least, mut stopped) = parts.next().transpose()?.unwrap_or_default();
        for part in parts {
            let (markings, stop) = part?;
            least.append(markings);
            stopped = stopped.or(stop);
        }
        let unsorted = least.sort(engine.budget()).err();
        Ok((least, stopped.or(unsorted)))
    }

    /// Whether every member of a class that is reached can be reached itself.
    pub(crate) fn has_only_reachable_members(&self) -> bool {
        let (group, initial) = (self.engine.group(), self.engine.eos().initial_term());
        group.eos().nets().all(|net| !group.tokens.normalises(net))
            && group.generators().iter().all(|generator| generator.act(&initial) == initial)
    }

    /// Replaces each marking of a listing by a member of its class that a shortest run reaches.
    pub(crate) fn reach(&self, listing: &mut Listing) -> Result<()> {
        if self.has_only_reachable_members() {
            return Ok(());
        }
        let (engine, eos, mut reader) = (self.engine, self.engine.eos(), self.reader());
        let mut children: BTreeMap<StateId, BTreeSet<StateId>> = BTreeMap::new();
        let mut is_needed = vec![false; self.store.len()];
        for mut id in listing.classes() {
            while id.0 != 0 && !std::mem::replace(&mut is_needed[id.index()], true) {
                children.entry(self.store.parent(id)).or_default().insert(id);
                id = self.store.parent(id);
            }
        }
        let mut members = vec![None; is_needed.len()];
        members[0] = Some(SortKey::new(eos, &eos.initial_term()));
        // A parent has a lower number than its children.
        for (parent, mut wanted) in children {
            let Some(from) = members[parent.index()].as_ref().map(|key| key.term(eos)) else {
                break;
            };
            engine.each_rewriting(&from, &mut |rewriting| {
                let class = reader.locate(&rewriting.successor)?;
                if let Some(class) = class
                    && wanted.remove(&class)
                {
                    members[class.index()] = Some(SortKey::new(eos, &rewriting.successor));
                }
                Ok(if wanted.is_empty() { Break(()) } else { Continue(()) })
            })?;
        }
        let mut reached = Listing::default();
        for id in listing.classes() {
            let lost = || {
                Error::Unsound("the interpreter cannot replay the search's way to a class".into())
            };
            reached.push(&members[id.index()].take().ok_or_else(lost)?, id);
        }
        *listing = reached;
        Ok(())
    }
}
