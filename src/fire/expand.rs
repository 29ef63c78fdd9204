//! The edges out of one state.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

use super::choices::binomial;
use super::moves::masks_tell;
use super::outcomes::Choice;
use super::slots::Status;
use super::{Edges, Label, Successors};
use crate::base::{Error, Stop};
use crate::rewrite::{Coverage, InstanceId, Plan};
use crate::state::{Halt, Item, width};

/// Whether compiled code has met a fault that the interpreter must look at. It tries the conditions
/// in their order, so it may never get that far, and it goes on past a mode that overflows.
pub(super) fn is_for_interpreter(error: &Error) -> bool {
    matches!(error, Error::Rule(_) | Error::Stopped(Stop::Overflow))
}

impl Successors<'_> {
    /// Replaces `edges` by those of a state in this packer's layout.
    #[inline(always)]
    pub(crate) fn expand<const W: usize>(
        &mut self,
        state: &[u64],
        edges: &mut Edges,
    ) -> Result<(), Halt> {
        edges.clear();
        match self.behaviour.compiled().map(
            #[inline(always)]
            |plan| self.run_plan::<W>(plan, state, edges),
        ) {
            Some(Err(Halt::Fail(error))) if is_for_interpreter(&error) => {
                self.interpret(state, edges)
            }
            Some(done) => done,
            None => self.interpret(state, edges),
        }
    }

    #[inline(always)]
    fn run_plan<const W: usize>(
        &mut self,
        plan: &Plan,
        state: &[u64],
        edges: &mut Edges,
    ) -> Result<(), Halt> {
        let words = width::<W>(state.len());
        self.shortlist.clear();
        self.unsettled.clear();
        for (word, (&bits, &triggers)) in state.iter().zip(&self.slots.triggers).enumerate() {
            for item in self.packer.layout.items_in(word, bits & triggers) {
                let slot = self.slots.get(item);
                self.shortlist.push_all(slot.moves);
                if slot.status != Status::Moves {
                    self.unsettled.push(item);
                }
            }
        }
        if self.has_guards {
            self.guards.next_state();
        }
        if !self.unsettled.is_empty() || !self.behaviour.untriggered.is_empty() {
            self.run_unsettled(plan, state, edges)?;
        }

        let moves = &self.slots.moves;
        self.shortlist.retain(
            #[inline(always)]
            |index| moves.passes::<W>(&moves.preconditions[index], state),
        );
        if self.has_guards {
            self.keep_guarded(plan, state)?;
        }
        let (moves, given) =
            (&self.slots.moves, (&*self.packer.layout, &self.behaviour.inputs[..]));
        let (labels, states) = edges.append(self.shortlist.indices().len(), words);
        let room = labels.iter_mut().zip(states.chunks_exact_mut(words));
        for ((label, next), &index) in room.zip(self.shortlist.indices()) {
            next.copy_from_slice(&state[..words]);
            *label = moves.fire::<W>(index as usize, given, state, next)?;
        }
        Ok(())
    }

    fn keep_guarded(&mut self, plan: &Plan, state: &[u64]) -> Result<(), Halt> {
        let mut outcome = Ok(());
        self.shortlist.retain(|index| {
            let at = (self.slots.moves.instance(index), state);
            let holds = self.guards.hold(plan, &mut self.tails, &mut self.packer, at);
            holds.map_err(|halt| outcome = Err(halt)).unwrap_or(false)
        });
        outcome
    }

    /// Deals with the tokens that have no moves yet, or that can do more than their moves.
    #[inline(never)]
    fn run_unsettled(&mut self, plan: &Plan, state: &[u64], edges: &mut Edges) -> Result<(), Halt> {
        self.tails.is_cut = false;
        let behaviour = self.behaviour;
        let triggers = (!behaviour.untriggered.is_empty()).then_some(None).into_iter();
        for at in triggers.chain((0..self.unsettled.len()).map(Some)) {
            let trigger = at.map(|at| self.unsettled[at]);
            let (slots, tails, packer) = (&mut self.slots, &mut self.tails, &mut self.packer);
            let (slot, is_listed) = match trigger {
                None => (Some(slots.untriggered(plan, tails, packer)?), false),
                Some(item) if slots.get(item).status == Status::MovesAndMore => {
                    (Some(slots.get(item)), true)
                }
                Some(item) => (slots.meet(plan, tails, packer, item)?, false),
            };
            if let Some(slot) = slot {
                if !is_listed {
                    self.shortlist.push_all(slot.moves);
                }
                for at in slot.more.range() {
                    self.run_instance(plan, (self.slots.more[at], trigger), state, edges)?;
                }
            } else if let Some(item) = trigger {
                for &id in &behaviour.triggered[item.place.index()] {
                    self.run_instance(plan, (id, trigger), state, edges)?;
                }
            }
        }
        edges.cut = self.tails.is_cut.then_some(Stop::MaxStates);
        Ok(())
    }

    /// Adds the edges of an instance whose first net-token, if it takes any, is `trigger`.
    #[inline(always)]
    fn run_instance(
        &mut self,
        plan: &Plan,
        (id, trigger): (InstanceId, Option<Item>),
        state: &[u64],
        edges: &mut Edges,
    ) -> Result<(), Halt> {
        let (behaviour, instance, layout) =
            (self.behaviour, plan.instance(id), &*self.packer.layout);
        let precondition = self.slots.precondition(behaviour, plan, layout, id);
        let is_below = |&(place, limit): &(_, u32)| {
            masks_tell(layout, place, limit) || layout.size_on(state, place) < limit.into()
        };
        if !self.slots.moves.passes::<0>(&precondition, state)
            || !instance.below.iter().all(is_below)
            || self.has_guards
                && !self.guards.hold(plan, &mut self.tails, &mut self.packer, (id, state))?
        {
            return Ok(());
        }
        let Self { tails, packer, chooser, layout, choices, .. } = self;
        let inputs = &behaviour.inputs[id.index()];
        let mut fire = |taken: &[Item], multiplicity: f64| {
            *choices = choices.wrapping_add(1);
            if choices.is_multiple_of(1024) {
                behaviour.group.budget().check()?;
            }
            let outcomes =
                tails.outcomes(plan, packer, Choice { instance: id, taken, state: Some(state) })?;
            for made in tails.outcomes.of(outcomes.unwrap_or_default()) {
                let next = edges.push(Label { action: inputs.action, multiplicity }, state);
                if plan.replaces_marking(instance) {
                    next.fill(0);
                }
                inputs
                    .black
                    .iter()
                    .chain(taken)
                    .for_each(|&item| _ = packer.layout.take(next, item));
                made.iter().try_for_each(|&item| packer.layout.put(next, item))?;
            }
            Ok(())
        };
        match trigger.filter(|_| inputs.tokens > 0) {
            None => fire(&[], 1.0),
            Some(item) if inputs.tokens == 1 => {
                fire(&[Item { count: 1, ..item }], item.count.into())
            }
            Some(item) => chooser.each((layout, state), &inputs.typed, item, &mut fire),
        }
    }

    /// Replaces `edges` by what the plain interpreter finds.
    #[cold]
    fn interpret(&mut self, state: &[u64], edges: &mut Edges) -> Result<(), Halt> {
        let (behaviour, marking) = (self.behaviour, self.packer.unpack(state));
        let symmetries =
            if behaviour.is_symbolic() { behaviour.group.fixers(&marking)? } else { Vec::new() };
        let mut found = BTreeSet::new();
        let coverage =
            behaviour.program.each_rewriting(&marking, &symmetries, &mut |rewriting| {
                found.insert(rewriting);
                Ok(if found.len() > behaviour.most_outcomes { Break(()) } else { Continue(()) })
            })?;
        edges.clear();
        edges.cut = match coverage {
            Coverage::All => None,
            Coverage::Overflow => Some(Stop::Overflow),
            Coverage::BrokenOff => Some(Stop::MaxStates),
        };
        for rewriting in found {
            let typed = rewriting
                .lambda
                .iter()
                .filter(|(token, _)| behaviour.eos().type_of(token.place).is_some());
            let multiplicity =
                typed.map(|(token, count)| binomial(marking.count(token), count)).product();
            let next = edges.push(
                Label { action: behaviour.action(rewriting.event, rewriting.rule), multiplicity },
                state,
            );
            self.packer.pack(&behaviour.group.tokens.normalise(&rewriting.successor)?, next)?;
        }
        Ok(())
    }
}
