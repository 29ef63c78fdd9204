//! Fires the instances that have no cached firing, in one state.
//!
//! The functions go from the whole to the part: a token, one instance that it triggers, and one choice
//! of net-tokens for that instance.

use super::behaviour::{Behaviour, Inputs};
use super::cached::{
    Candidates, DenseAddition, DenseInstance, Outputs, PairTable, PlaceEntries, Preconditions,
    Status, TokenCache, TokenRoom, VectorAddition, masks_decide,
};
use super::edges::Edges;
use super::machine::{Choice, Guards, MemoKey, Runner, ends_outcome};
use super::span::Span;
use super::stats::Counter;
use crate::base::ones;
use crate::rewrite::{InstanceId, Plan};
use crate::state::{Counters, Halt, Item, Layout, Packer, TokenId};

/// So many pairs are looked up in the memo together, so that their waits for memory overlap.
const PAIRS_IN_A_BATCH: usize = 32;

/// Two net-tokens that wait to be fired, while their entry in the memo is fetched.
pub(super) struct PendingPair {
    instance: InstanceId,
    taken: [Item; 2],
    key: Option<MemoKey>,
}

/// The state under expansion, with the parts of a `Successors` that make its edges.
pub(super) struct DirectFiring<'d, 'b> {
    pub behaviour: &'b Behaviour,
    pub plan: &'d Plan,
    pub layout: &'d Layout,
    pub packer: &'d mut Packer,
    pub runner: &'d mut Runner<'b>,
    /// `None` if the rules have no guards.
    pub guards: Option<&'d mut Guards>,
    pub state: &'d [u64],
    pub edges: &'d mut Edges,
    pub candidates: &'d mut Candidates,
    pub pending_pairs: &'d mut Vec<PendingPair>,
}

#[inline(always)]
fn one_of(item: Item) -> Item {
    Item { count: 1, ..item }
}

/// Adds an edge, and returns its next state with the inputs taken out.
#[inline(always)]
fn start_edge<'e>(
    edges: &'e mut Edges,
    layout: &Layout,
    state: &[u64],
    inputs: &Inputs,
    taken: &[Item],
) -> &'e mut [u64] {
    edges.note_inputs(taken);
    let next = edges.push(inputs.action, state);
    if inputs.replaces_marking {
        next.fill(0);
    }
    for &item in &inputs.black {
        layout.take(next, item);
    }
    for &item in taken {
        layout.take(next, item);
    }
    next
}

impl DirectFiring<'_, '_> {
    /// Lists the cached firings of the instances that take nothing, and fires the others of them.
    pub fn fire_untriggered(&mut self, cache: &mut TokenCache) -> Result<(), Halt> {
        let entry = cache.untriggered(self.plan, self.runner, self.packer)?;
        self.candidates.push_all(entry.firings);
        self.fire_instances(cache, entry.uncached, None)
    }

    /// Fires what a token triggers, apart from the cached firings. Those that it caches now, and those
    /// of its pair tables, it adds to `candidates`.
    #[inline(always)]
    pub fn fire_token(
        &mut self,
        cache: &mut TokenCache,
        places: &mut PlaceEntries,
        item: Item,
    ) -> Result<(), Halt> {
        let mut entry = cache.get(item);
        // A token that is wholly cached never comes here, so this one has no entry yet.
        if entry.status != Status::PartlyCached {
            let Some(new_entry) = cache.meet(self.plan, self.runner, self.packer, places, item)?
            else {
                return self.fire_without_entry(cache, places, item);
            };
            entry = new_entry;
            self.candidates.push_all(entry.firings);
        }
        let tables = entry.pair_tables.range();
        for start in tables.clone().step_by(64) {
            let unsettled =
                cache.pairs.list(start..tables.end.min(start + 64), self.state, self.candidates);
            for at in ones(unsettled) {
                let table = cache.pairs.tables[start + at];
                self.fire_pair_table(cache, table, item)?;
            }
        }
        self.fire_instances(cache, entry.uncached, Some(item))
    }

    /// Lists the cached firings of `first` with each second token, and fires the pairs that have none.
    #[inline]
    fn fire_pair_table(
        &mut self,
        cache: &mut TokenCache,
        table: PairTable,
        first: Item,
    ) -> Result<(), Halt> {
        for second in self.layout.items_on(self.state, table.second_place) {
            let taken = [one_of(first), one_of(second)];
            if let Some(firings) = cache.pair(self.plan, self.runner, self.packer, table, taken)? {
                self.candidates.push_all(firings);
            } else if self.is_allowed(cache, table.instance)? {
                self.postpone_pair(table.instance, taken)?;
            }
        }
        Ok(())
    }

    /// Fires all instances that a net-token triggers, where the cache has no entry for it.
    #[inline(always)]
    fn fire_without_entry(
        &mut self,
        cache: &mut TokenCache,
        places: &mut PlaceEntries,
        item: Item,
    ) -> Result<(), Halt> {
        let (place, room) = places.get(
            self.behaviour,
            self.plan,
            self.packer,
            &mut cache.preconditions,
            item.place,
        );
        let tokens = &self.packer.tokens;
        let code = tokens.type_of(item.place).and_then(|net| tokens.dense_code(net, item.token));
        if let Some(code) = code {
            self.fire_dense_additions(&cache.preconditions, &place.dense, one_of(item), code)?;
            if place.dense.len() == place.instances.len() {
                return Ok(());
            }
        }
        place.list_instances(&self.packer.tokens, item, room);
        let TokenRoom { marking, positions, next_marking, .. } = room;
        for instance in positions.iter().map(|&at| &place.instances[at]) {
            if instance.is_dense && code.is_some() {
                continue;
            }
            let Some(addition) = instance.addition(self.behaviour, self.plan, &self.packer.tokens)
            else {
                self.fire_instance(cache, instance.id, Some(item))?;
                continue;
            };
            if self.is_allowed(cache, instance.id)?
                && addition.is_enabled(&mut self.packer.tokens, marking)?
            {
                self.runner.tick(Counter::SparseVectorAdditions)?;
                addition.apply(marking, next_marking)?;
                let token = self.packer.tokens.intern_least(addition.outputs.net, next_marking)?;
                self.add_edge_of_addition(instance.id, &addition.outputs, &[one_of(item)], token)?;
            }
        }
        Ok(())
    }

    /// Fires the enabled ones among a place's dense instances on one net-token, whose code is `code`.
    #[inline(always)]
    fn fire_dense_additions(
        &mut self,
        preconditions: &Preconditions,
        instances: &[DenseInstance],
        taken: Item,
        code: u64,
    ) -> Result<(), Halt> {
        for instances in instances.chunks(64) {
            let mut enabled = 0;
            for instance in instances.iter().rev() {
                enabled = enabled << 1 | u64::from(instance.addition.is_enabled(code));
            }
            // The new tokens are looked up in a large table, so all those fetches are started first.
            for next in ones(enabled).filter_map(|at| instances[at].addition.apply(code)) {
                self.packer.tokens.prefetch(instances[0].addition.outputs.net, next);
            }
            for DenseInstance { id, precondition, addition } in
                ones(enabled).map(|at| &instances[at])
            {
                if preconditions.holds::<0>(precondition, self.state) && self.guard_holds(*id)? {
                    self.runner.stats[Counter::VectorAdditions] += 1;
                    self.fire_dense_addition(*id, addition, &[taken], code)?;
                }
            }
        }
        Ok(())
    }

    /// Fires a span of the cache's uncached instances.
    #[inline(always)]
    fn fire_instances(
        &mut self,
        cache: &mut TokenCache,
        instances: Span,
        trigger: Option<Item>,
    ) -> Result<(), Halt> {
        for at in instances.range() {
            let id = cache.uncached[at];
            self.fire_instance(cache, id, trigger)?;
        }
        Ok(())
    }

    /// Fires an instance for each choice of net-tokens whose least is `trigger`. Each choice has one
    /// least token, so it is made once.
    #[inline]
    fn fire_instance(
        &mut self,
        cache: &mut TokenCache,
        id: InstanceId,
        trigger: Option<Item>,
    ) -> Result<(), Halt> {
        if !self.is_allowed(cache, id)? {
            return Ok(());
        }
        match (&self.behaviour.inputs[id.index()].typed[..], trigger) {
            ([], _) | (_, None) => self.fire_choice(id, &[]),
            ([(_, 1)], Some(first)) => self.fire_choice(id, &[one_of(first)]),
            (_, Some(first)) => self.fire_with_partners(cache, id, first),
        }
    }

    /// As `fire_instance`, for an allowed instance that takes several net-tokens.
    #[inline(always)]
    fn fire_with_partners(
        &mut self,
        cache: &mut TokenCache,
        id: InstanceId,
        first: Item,
    ) -> Result<(), Halt> {
        let (layout, state) = (self.layout, self.state);
        let typed = &self.behaviour.inputs[id.index()].typed;
        let pooled = cache.pooled_additions[id.index()].get_or_init(|| {
            let addition = VectorAddition::of(self.behaviour, self.plan, &self.packer.tokens, id)?;
            DenseAddition::of(&addition, &self.packer.tokens).map(Box::new)
        });
        let (&[(_, 1), (second_place, 1)] | &[(second_place, 2)]) = &typed[..] else {
            return cache.chooser.each(layout, state, typed, first, &mut |taken| match pooled {
                Some(pooled) => self.fire_pooled_addition(id, pooled, taken),
                None => self.fire_choice(id, taken),
            });
        };
        for second in layout.items_on(state, second_place) {
            if second.element() > first.element() {
                let taken = [one_of(first), one_of(second)];
                match pooled {
                    Some(pooled) => self.fire_pooled_addition(id, pooled, &taken)?,
                    None => self.postpone_pair(id, taken)?,
                }
            } else if second == first && first.count > 1 {
                self.fire_choice(id, &[Item { count: 2, ..first }])?;
            }
        }
        Ok(())
    }

    /// Whether the state meets all that an instance asks before it looks into net-tokens.
    #[inline(always)]
    fn is_allowed(&mut self, cache: &mut TokenCache, id: InstanceId) -> Result<bool, Halt> {
        let (layout, state) = (self.layout, self.state);
        let precondition = cache.preconditions.of(self.behaviour, self.plan, layout, id);
        let is_below = |&(place, limit): &(_, u32)| {
            masks_decide(layout, place, limit) || layout.size_on(state, place) < limit.into()
        };
        Ok(cache.preconditions.holds::<0>(&precondition, state)
            && self.plan.instance(id).below.iter().all(is_below)
            && self.guard_holds(id)?)
    }

    #[inline(always)]
    fn guard_holds(&mut self, id: InstanceId) -> Result<bool, Halt> {
        let Some(guards) = &mut self.guards else { return Ok(true) };
        guards.hold(self.plan, self.runner, self.packer, id, self.state)
    }

    /// As `fire_choice`, but the edges are only sure to be there after `fire_pending_pairs`.
    #[inline(always)]
    fn postpone_pair(&mut self, instance: InstanceId, taken: [Item; 2]) -> Result<(), Halt> {
        let key = self.runner.memo.key(self.behaviour, self.plan, instance, &taken);
        if let Some(key) = key {
            self.runner.memo.prefetch_entry(key);
        }
        self.pending_pairs.push(PendingPair { instance, taken, key });
        if self.pending_pairs.len() < PAIRS_IN_A_BATCH { Ok(()) } else { self.fire_pending_pairs() }
    }

    pub fn fire_pending_pairs(&mut self) -> Result<(), Halt> {
        for key in self.pending_pairs.iter().filter_map(|pair| pair.key) {
            self.runner.memo.prefetch_outcomes(key);
        }
        while let Some(PendingPair { instance, taken, key }) = self.pending_pairs.pop() {
            self.fire_by_key(instance, &taken, key)?;
        }
        Ok(())
    }

    /// Fires a vector addition on the sum of several net-tokens, or the program if they have no dense sum.
    #[inline(always)]
    fn fire_pooled_addition(
        &mut self,
        id: InstanceId,
        addition: &DenseAddition,
        taken: &[Item],
    ) -> Result<(), Halt> {
        let mut pool = Counters::EMPTY;
        for item in taken {
            let code = self.packer.tokens.dense_code(addition.outputs.net, item.token);
            match code.and_then(|code| addition.sum(pool, code)) {
                Some(sum) if item.count == 1 => pool = sum,
                _ => return self.fire_choice(id, taken),
            }
        }
        self.runner.tick(Counter::PooledVectorAdditions)?;
        if addition.is_enabled(pool) {
            self.fire_dense_addition(id, addition, taken, pool)
        } else {
            Ok(())
        }
    }

    /// Adds the edge of an enabled vector addition. `code` is that of the tokens taken, together.
    #[inline(always)]
    fn fire_dense_addition(
        &mut self,
        id: InstanceId,
        addition: &DenseAddition,
        taken: &[Item],
        code: u64,
    ) -> Result<(), Halt> {
        let token = match (addition.apply(code), taken) {
            (Some(same), [only]) if same == code => only.token,
            (Some(next), _) => self.packer.tokens.intern_code(addition.outputs.net, next)?,
            (None, _) => return self.fire_choice(id, taken),
        };
        self.add_edge_of_addition(id, &addition.outputs, taken, token)
    }

    /// Adds the edge of a vector addition that has made `token` of the tokens `taken`.
    #[inline(always)]
    fn add_edge_of_addition(
        &mut self,
        id: InstanceId,
        outputs: &Outputs,
        taken: &[Item],
        token: TokenId,
    ) -> Result<(), Halt> {
        let inputs = &self.behaviour.inputs[id.index()];
        let next = start_edge(self.edges, self.layout, self.state, inputs, taken);
        self.layout.put(next, Item { place: outputs.place, token, count: 1 })?;
        for &item in &outputs.black {
            self.layout.put(next, item)?;
        }
        Ok(())
    }

    /// Adds the edges of an allowed instance that takes these net-tokens.
    #[inline(never)]
    fn fire_choice(&mut self, id: InstanceId, taken: &[Item]) -> Result<(), Halt> {
        let key = self.runner.memo.key(self.behaviour, self.plan, id, taken);
        self.fire_by_key(id, taken, key)
    }

    /// Adds an edge for each outcome, from the memo if it has them under `key`.
    #[inline(always)]
    fn fire_by_key(
        &mut self,
        id: InstanceId,
        taken: &[Item],
        key: Option<MemoKey>,
    ) -> Result<(), Halt> {
        let (layout, state) = (self.layout, self.state);
        let inputs = &self.behaviour.inputs[id.index()];
        self.runner.tick(Counter::Choices)?;
        if let Some(mut items) = key.and_then(|key| self.runner.memo.recall(key, id)) {
            while items.len() > 0 {
                let next = start_edge(self.edges, layout, state, inputs, taken);
                for item in items.by_ref().take_while(|&item| !ends_outcome(item)) {
                    layout.put(next, item)?;
                }
            }
            return Ok(());
        }
        let choice = Choice { plan: self.plan, instance: id, taken, state: Some(state) };
        let outcomes = self.runner.work_out(self.packer, choice, key)?;
        for made in self.runner.outcomes.of(outcomes.unwrap_or_default()) {
            let next = start_edge(self.edges, layout, state, inputs, taken);
            for &item in made {
                layout.put(next, item)?;
            }
        }
        Ok(())
    }
}
