//! What one token on one place can do, worked out once for each such token and place.

use std::cell::OnceCell;

use super::dense::DenseAddition;
use super::firings::CachedFirings;
use super::pairs::{PairEntry, PairTable, PairTables};
use super::places::PlaceEntries;
use super::preconditions::{Preconditions, is_cacheable};
use crate::fire::behaviour::Behaviour;
use crate::fire::choices::Chooser;
use crate::fire::machine::{Choice, Found, Runner, is_for_interpreter};
use crate::fire::span::Span;
use crate::fire::stats::Counter;
use crate::rewrite::{InstanceId, Plan};
use crate::state::{Halt, Item, Layout, Packer};

/// The most that a thread keeps for net-tokens. Each comes to a few megabytes. Black tokens always get
/// their entries, since they need only one for each place.
const MOST_ENTRIES: usize = 1 << 16;
const MOST_FIRINGS: usize = 1 << 15;
const MOST_UNCACHED: usize = 1 << 20;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::fire) enum Status {
    #[default]
    Unseen,
    /// Where net-tokens hardly recur, firings would be cached only to be used once. So they wait until
    /// the token comes again.
    SeenOnce,
    /// The cached firings are all that the token can do.
    Cached,
    /// It also has pair tables or uncached instances, which need a look at each state.
    PartlyCached,
}

/// The instances that one token triggers on one place, as spans of the lists in [`TokenCache`].
#[derive(Clone, Copy, Default)]
pub(in crate::fire) struct TokenEntry {
    pub firings: Span,
    pub pair_tables: Span,
    /// The instances that take many net-tokens, read the state, or have too many outcomes.
    pub uncached: Span,
    pub status: Status,
}

/// One thread's cache, for one layout.
#[derive(Default)]
pub(in crate::fire) struct TokenCache {
    pub preconditions: Preconditions,
    pub firings: CachedFirings,
    pub pairs: PairTables,
    pub uncached: Vec<InstanceId>,
    /// For each word, the bits of the places that trigger some instance.
    pub triggers: Vec<u64>,
    /// For each place, by the number of the token less one.
    entries: Vec<Vec<TokenEntry>>,
    net_token_entries: usize,
    /// The entry for the instances that take nothing.
    untriggered: Option<TokenEntry>,
    /// Whether some entry has the status `PartlyCached`.
    pub has_partly_cached: bool,
    /// For each instance that takes several net-tokens: its vector addition, if it comes to a dense one.
    pub pooled_additions: Vec<OnceCell<Option<Box<DenseAddition>>>>,
    /// Room to list the choices of such an instance.
    pub chooser: Chooser,
}

impl TokenCache {
    pub fn new(behaviour: &Behaviour, layout: &Layout) -> Self {
        Self {
            preconditions: Preconditions::new(behaviour.inputs.len()),
            triggers: layout.bits_of(behaviour.inputs.iter().filter_map(|inputs| inputs.trigger)),
            entries: vec![Vec::new(); behaviour.triggered.len()],
            pooled_additions: behaviour.inputs.iter().map(|_| OnceCell::new()).collect(),
            ..Self::default()
        }
    }

    #[inline(always)]
    pub fn get(&self, item: Item) -> TokenEntry {
        self.entries[item.place.index()].get(item.token.index() - 1).copied().unwrap_or_default()
    }

    /// The bounds are on top of one firing for each instance, which a large p/t net needs anyway.
    fn is_full(&self, plan: &Plan) -> bool {
        let instances = plan.instances.len();
        self.firings.len() > MOST_FIRINGS + instances
            || self.uncached.len() > MOST_UNCACHED + instances
    }

    /// The entry for the instances that take nothing.
    #[inline(always)]
    pub fn untriggered(
        &mut self,
        plan: &Plan,
        runner: &mut Runner,
        packer: &mut Packer,
    ) -> Result<TokenEntry, Halt> {
        if self.untriggered.is_none() {
            let instances = &runner.behaviour.untriggered;
            self.untriggered = Some(self.make_entry(plan, runner, packer, instances, None)?);
        }
        Ok(self.untriggered.unwrap_or_default())
    }

    /// Notes that a token with no entry has been met. It gets one if it is black, or if it has been
    /// met before and there is room.
    pub fn meet(
        &mut self,
        plan: &Plan,
        runner: &mut Runner,
        packer: &mut Packer,
        places: &mut PlaceEntries,
        item: Item,
    ) -> Result<Option<TokenEntry>, Halt> {
        let (place, at) = (item.place.index(), item.token.index() - 1);
        let is_net_token = packer.tokens.type_of(item.place).is_some();
        let missing = (at + 1).saturating_sub(self.entries[place].len());
        if is_net_token {
            if self.net_token_entries + missing > MOST_ENTRIES || self.is_full(plan) {
                return Ok(None);
            }
            self.net_token_entries += missing;
        }
        let entries = &mut self.entries[place];
        entries.resize(entries.len() + missing, TokenEntry::default());
        if is_net_token && entries[at].status == Status::Unseen {
            entries[at].status = Status::SeenOnce;
            return Ok(None);
        }
        let behaviour = runner.behaviour;
        let entry = if is_net_token {
            let (triggered, room) =
                places.get(behaviour, plan, packer, &mut self.preconditions, item.place);
            triggered.list_instances(&packer.tokens, item, room);
            let instances =
                Vec::from_iter(room.positions.iter().map(|&at| triggered.instances[at].id));
            self.make_entry(plan, runner, packer, &instances, Some(item))?
        } else {
            self.make_entry(plan, runner, packer, &behaviour.triggered[place], Some(item))?
        };
        self.entries[place][at] = entry;
        Ok(Some(entry))
    }

    /// Sorts the instances that a token triggers into cached firings, pair tables and the rest.
    #[cold]
    fn make_entry(
        &mut self,
        plan: &Plan,
        runner: &mut Runner,
        packer: &mut Packer,
        instances: &[InstanceId],
        trigger: Option<Item>,
    ) -> Result<TokenEntry, Halt> {
        let behaviour = runner.behaviour;
        let one_trigger = trigger.map(|item| Item { count: 1, ..item });
        let first_firing = self.firings.len();
        let first_table = self.pairs.tables.len();
        let first_uncached = self.uncached.len();
        for &id in instances {
            let inputs = &behaviour.inputs[id.index()];
            let is_cached = match inputs.typed[..] {
                _ if !is_cacheable(plan, &packer.layout, id) => false,
                [] | [(_, 1)] => {
                    let taken = if inputs.typed.is_empty() { &[] } else { one_trigger.as_slice() };
                    let choice = Choice { plan, instance: id, taken, state: None };
                    self.add_firings(runner, packer, choice)?.is_some()
                }
                [(_, 1), (second, 1)] => self.pairs.add(&packer.layout, id, second),
                _ => false,
            };
            if !is_cached {
                self.uncached.push(id);
            }
        }
        let pair_tables = Span::since(first_table, &self.pairs.tables);
        let uncached = Span::since(first_uncached, &self.uncached);
        let is_complete = pair_tables.is_empty() && uncached.is_empty();
        self.has_partly_cached |= !is_complete;
        let status = if is_complete { Status::Cached } else { Status::PartlyCached };
        Ok(TokenEntry { firings: self.firings.since(first_firing), pair_tables, uncached, status })
    }

    /// Caches a firing for each outcome of an instance. It gives `None` if the outcomes cannot be told
    /// without a state.
    #[cold]
    fn add_firings(&mut self, runner: &mut Runner, packer: &mut Packer, choice: Choice) -> Found {
        let Choice { plan, instance: id, taken, .. } = choice;
        let outcomes = match runner.outcomes_ahead(packer, choice) {
            // The instance may never be enabled. If it is, the fault will come again.
            Err(Halt::Fail(error)) if is_for_interpreter(&error) => None,
            outcomes => outcomes?,
        };
        let Some(outcomes) = outcomes else { return Ok(None) };
        let (behaviour, layout, first) = (runner.behaviour, &packer.layout, self.firings.len());
        for made in runner.outcomes.of(outcomes) {
            let precondition = self.preconditions.of(behaviour, plan, layout, id);
            self.firings.add(layout, id, &behaviour.inputs[id.index()], precondition, taken, made);
        }
        Ok(Some(self.firings.since(first)))
    }

    /// The cached firings that take these two net-tokens, unless the instance must be run in each state.
    #[inline(always)]
    pub fn pair(
        &mut self,
        plan: &Plan,
        runner: &mut Runner,
        packer: &mut Packer,
        table: PairTable,
        taken: [Item; 2],
    ) -> Result<Option<Span>, Halt> {
        let second = taken[1].token;
        let entry = *self.pairs.entry(table, second);
        Ok(match entry {
            PairEntry::Cached(firings) => Some(firings),
            PairEntry::Unseen if !self.is_full(plan) => {
                let choice = Choice { plan, instance: table.instance, taken: &taken, state: None };
                let firings = self.add_firings(runner, packer, choice)?;
                runner.stats[Counter::PairsCached] += u64::from(firings.is_some());
                *self.pairs.entry(table, second) =
                    firings.map_or(PairEntry::Uncached, PairEntry::Cached);
                firings
            }
            PairEntry::Unseen | PairEntry::Uncached => None,
        })
    }
}
