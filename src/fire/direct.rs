//! Fires instances in one state, where no moves stand for them.

use super::behaviour::Inputs;
use super::choices::Chooser;
use super::guards::Guards;
use super::joins::Join;
use super::memo::Key;
use super::moves::{Moves, Precondition, masks_tell};
use super::outcomes::{Choice, Tails};
use super::shifts::Shift;
use super::shortlist::Shortlist;
use super::slots::Slots;
use super::{Behaviour, Edges};
use crate::base::ones;
use crate::rewrite::{InstanceId, Plan};
use crate::state::{Counters, Halt, Item, Layout, Packer, accelerated};

/// The pairs of net-tokens that wait to be fired together, so that their lookups overlap.
pub(super) type Pairs = Vec<(InstanceId, [Item; 2], Option<Key>)>;

pub(super) struct Direct<'d, 'b> {
    pub behaviour: &'b Behaviour,
    pub plan: &'d Plan,
    pub layout: &'d Layout,
    pub packer: &'d mut Packer,
    pub tails: &'d mut Tails<'b>,
    /// `None` if the rules have no guards.
    pub guards: Option<&'d mut Guards>,
    pub state: &'d [u64],
    pub edges: &'d mut Edges,
    pub pairs: &'d mut Pairs,
}

/// Adds an edge, and returns its next state with the inputs taken out.
#[inline(always)]
fn start_edge<'e>(
    edges: &'e mut Edges,
    (layout, state): (&Layout, &[u64]),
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

impl Direct<'_, '_> {
    #[inline(always)]
    fn guard_holds(&mut self, id: InstanceId) -> Result<bool, Halt> {
        let Self { plan, tails, packer, state, .. } = self;
        let Some(guards) = &mut self.guards else { return Ok(true) };
        guards.hold(plan, tails, packer, (id, state))
    }

    /// Whether the state meets all that an instance asks before it looks into net-tokens.
    #[inline(always)]
    fn allows(&mut self, slots: &mut Slots, id: InstanceId) -> Result<bool, Halt> {
        let (layout, state) = (self.layout, self.state);
        let precondition = slots.precondition(self.behaviour, self.plan, layout, id);
        let is_below = |&(place, limit): &(_, u32)| {
            masks_tell(layout, place, limit) || layout.size_on(state, place) < limit.into()
        };
        Ok(slots.moves.passes::<0>(&precondition, state)
            && self.plan.instance(id).below.iter().all(is_below)
            && self.guard_holds(id)?)
    }

    /// Adds the edges of an instance whose first net-token, if it takes any, is `trigger`.
    #[inline]
    pub fn run(
        &mut self,
        (slots, chooser): (&mut Slots, &mut Chooser),
        id: InstanceId,
        trigger: Option<Item>,
    ) -> Result<(), Halt> {
        if !self.allows(slots, id)? {
            return Ok(());
        }
        let (layout, state) = (self.layout, self.state);
        let (one, typed) =
            (|item| Item { count: 1, ..item }, &self.behaviour.inputs[id.index()].typed);
        match (&typed[..], trigger) {
            ([], _) | (_, None) => self.fire(id, &[]),
            ([(_, 1)], Some(first)) => self.fire(id, &[one(first)]),
            (&[(_, 1), (place, 1)] | &[(place, 2)], Some(first)) => {
                for second in layout.items_on(state, place) {
                    if second.element() > first.element() {
                        self.postpone(id, [one(first), one(second)])?;
                    } else if second == first && first.count > 1 {
                        self.fire(id, &[Item { count: 2, ..first }])?;
                    }
                }
                Ok(())
            }
            (_, Some(first)) => {
                let shift = slots.pooling(self.behaviour, self.plan, self.packer, id);
                chooser.each((layout, state), typed, first, &mut |taken| match shift {
                    Some(shift) => self.pool(id, shift, taken),
                    None => self.fire(id, taken),
                })
            }
        }
    }

    /// Lists the moves of a join whose first token is `first`, and fires the pairs that have none.
    #[inline]
    pub fn join(
        &mut self,
        (slots, list): (&mut Slots, &mut Shortlist),
        join: Join,
        first: Item,
    ) -> Result<(), Halt> {
        for second in self.layout.items_on(self.state, join.second) {
            let taken = [Item { count: 1, ..first }, Item { count: 1, ..second }];
            match slots.pair(self.plan, (self.tails, self.packer), join, taken)? {
                Some(moves) => list.push_all(moves),
                None if self.allows(slots, join.instance)? => {
                    self.postpone(join.instance, taken)?
                }
                None => {}
            }
        }
        Ok(())
    }

    /// As `fire`, but the edges are only sure to be there after `finish`.
    #[inline(always)]
    fn postpone(&mut self, id: InstanceId, taken: [Item; 2]) -> Result<(), Halt> {
        let choice = Choice { instance: id, taken: &taken, state: None };
        let key = self.tails.memo.key(self.behaviour, self.plan, choice);
        key.into_iter().for_each(|key| self.tails.memo.prefetch_entry(key));
        self.pairs.push((id, taken, key));
        if self.pairs.len() < 32 { Ok(()) } else { self.finish() }
    }

    pub fn finish(&mut self) -> Result<(), Halt> {
        let keys = self.pairs.iter().filter_map(|pair| pair.2);
        keys.for_each(|key| self.tails.memo.prefetch_outcomes(key));
        while let Some((id, taken, key)) = self.pairs.pop() {
            self.fire_by_key(id, &taken, key)?;
        }
        Ok(())
    }

    /// Fires a shift on the sum of several net-tokens.
    #[inline(always)]
    fn pool(&mut self, id: InstanceId, shift: &Shift, taken: &[Item]) -> Result<(), Halt> {
        let mut sum = Some(Counters::EMPTY);
        for item in taken {
            let code = self.packer.tokens.dense_code(shift.net, item.token);
            sum = sum.zip(code).filter(|_| item.count == 1).and_then(|(a, b)| shift.sum(a, b));
        }
        match sum {
            Some(code) if shift.is_enabled(code) => self.shift(id, shift, taken, code),
            Some(_) => Ok(self.tails.tick()?),
            None => self.fire(id, taken),
        }
    }

    /// Adds the edge of an enabled shift. `code` is that of the tokens taken, together.
    #[inline(always)]
    fn shift(
        &mut self,
        id: InstanceId,
        shift: &Shift,
        taken: &[Item],
        code: u64,
    ) -> Result<(), Halt> {
        let token = match (shift.apply(code), taken) {
            (Some(same), [only]) if same == code => only.token,
            (Some(next), _) => self.packer.tokens.intern_code(shift.net, next)?,
            (None, _) => return self.fire(id, taken),
        };
        let next = start_edge(
            self.edges,
            (self.layout, self.state),
            &self.behaviour.inputs[id.index()],
            taken,
        );
        self.layout.put(next, Item { place: shift.place, token, count: 1 })?;
        for &item in &shift.black {
            self.layout.put(next, item)?;
        }
        Ok(())
    }

    /// Adds the edges of an allowed instance that takes these net-tokens.
    #[inline(never)]
    fn fire(&mut self, id: InstanceId, taken: &[Item]) -> Result<(), Halt> {
        let choice = Choice { instance: id, taken, state: None };
        let key = self.tails.memo.key(self.behaviour, self.plan, choice);
        self.fire_by_key(id, taken, key)
    }

    #[inline(always)]
    fn fire_by_key(
        &mut self,
        id: InstanceId,
        taken: &[Item],
        key: Option<Key>,
    ) -> Result<(), Halt> {
        let (layout, state) = (self.layout, self.state);
        let inputs = &self.behaviour.inputs[id.index()];
        self.tails.tick()?;
        if let Some(mut items) = key.and_then(|key| self.tails.memo.recall(key, id)) {
            while items.len() > 0 {
                let next = start_edge(self.edges, (layout, state), inputs, taken);
                for item in items.by_ref().take_while(|item| item.count > 0) {
                    layout.put(next, item)?;
                }
            }
            return Ok(());
        }
        let choice = Choice { instance: id, taken, state: Some(state) };
        let outcomes = self.tails.work_out(self.plan, self.packer, choice, key)?;
        for made in self.tails.outcomes.of(outcomes.unwrap_or_default()) {
            let next = start_edge(self.edges, (layout, state), inputs, taken);
            for &item in made {
                layout.put(next, item)?;
            }
        }
        Ok(())
    }

    /// Adds the edges of all instances whose first net-token is `item`.
    pub fn run_all(
        &mut self,
        (slots, chooser): (&mut Slots, &mut Chooser),
        item: Item,
    ) -> Result<(), Halt> {
        let (behaviour, tokens) = (self.behaviour, &self.packer.tokens);
        let Some(code) =
            tokens.type_of(item.place).and_then(|net| tokens.dense_code(net, item.token))
        else {
            let mut all = behaviour.triggered[item.place.index()].iter();
            return all.try_for_each(|&id| self.run((slots, chooser), id, Some(item)));
        };
        let sorted = loop {
            match slots.sorted.get(item.place.index()) {
                Some(Some(sorted)) => break sorted,
                _ => slots.sort(behaviour, self.plan, self.packer, item.place),
            }
        };
        let (all, taken) = ((&slots.moves, &sorted.shifts[..]), Item { count: 1, ..item });
        accelerated(
            &mut *self,
            #[inline(always)]
            |this| this.run_shifts(all, taken, code),
            |this| this.run_shifts(all, taken, code),
        )?;
        sorted.others.range().try_for_each(|at| {
            let id = slots.others[at];
            self.run((slots, chooser), id, Some(item))
        })
    }

    #[inline(always)]
    fn run_shifts(
        &mut self,
        (moves, all): (&Moves, &[(InstanceId, Precondition, Shift)]),
        taken: Item,
        code: u64,
    ) -> Result<(), Halt> {
        for shifts in all.chunks(64) {
            let mut enabled = 0;
            for (_, precondition, shift) in shifts.iter().rev() {
                let passes = moves.passes::<0>(precondition, self.state);
                enabled = enabled << 1 | u64::from(passes & shift.is_enabled(code));
            }
            for next in ones(enabled).filter_map(|at| shifts[at].2.apply(code)) {
                self.packer.tokens.prefetch(shifts[0].2.net, next);
            }
            for (id, _, shift) in ones(enabled).map(|at| &shifts[at]) {
                if self.guard_holds(*id)? {
                    self.shift(*id, shift, &[taken], code)?;
                }
            }
        }
        Ok(())
    }
}
