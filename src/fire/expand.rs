//! The edges out of one state.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

use super::direct::Direct;
use super::slots::Status;
use super::{Edges, Successors};
use crate::base::{Error, Stop, ones};
use crate::rewrite::{Coverage, Plan};
use crate::state::{Halt, width};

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
        let Some(plan) = self.behaviour.compiled() else { return self.interpret(state, edges) };
        match self.run_plan::<W>(plan, state, edges) {
            Err(Halt::Fail(error)) if is_for_interpreter(&error) => self.interpret(state, edges),
            done => done,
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
        if self.has_guards {
            self.guards.next_state();
        }
        if !self.sifting.sift(state, &mut self.shortlist) {
            self.follow_tokens::<W>(plan, state, edges)?;
        }
        if self.has_guards {
            self.keep_guarded(plan, state)?;
        }
        let (moves, indices) = (&self.slots.moves, self.shortlist.indices());
        if edges.tells_inputs() {
            indices.iter().for_each(|&at| edges.note_inputs(moves.taken(at as usize)));
        }
        let given = (&*self.layout, &self.behaviour.inputs[..]);
        let (actions, states) = edges.append(indices.len(), words);
        for ((action, next), &index) in
            actions.iter_mut().zip(states.chunks_exact_mut(words)).zip(indices)
        {
            next.copy_from_slice(&state[..words]);
            *action = moves.fire::<W>(index as usize, given, state, next)?;
        }
        Ok(())
    }

    /// Asks each token what it can do. That lists the enabled moves, and adds the other edges.
    #[inline(always)]
    fn follow_tokens<const W: usize>(
        &mut self,
        plan: &Plan,
        state: &[u64],
        edges: &mut Edges,
    ) -> Result<(), Halt> {
        self.unsettled.clear();
        let mut tokens = 0;
        for (word, (&bits, &triggers)) in state.iter().zip(&self.slots.triggers).enumerate() {
            if W == 0 && bits & triggers == 0 {
                continue;
            }
            for item in self.layout.items_in(word, bits & triggers) {
                let slot = self.slots.get(item);
                self.shortlist.push_all(slot.moves);
                tokens += 1;
                if slot.status != Status::Moves {
                    self.unsettled.push(item);
                }
            }
        }
        if !self.unsettled.is_empty() || !self.behaviour.untriggered.is_empty() {
            self.run_unsettled(plan, state, edges)?;
        }
        if self.sifting.count(tokens, self.shortlist.indices().len()) {
            self.sifting.renew(self.behaviour, plan, &self.layout, &self.slots);
        }
        let moves = &self.slots.moves;
        self.shortlist.retain(
            #[inline(always)]
            |index| moves.passes::<W>(&moves.preconditions[index], state),
        );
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
        let Self { behaviour, layout, packer, tails, slots, chooser, shortlist, .. } = self;
        let guards = self.has_guards.then_some(&mut self.guards);
        let pairs = &mut self.pairs;
        pairs.clear();
        tails.is_cut = false;
        let mut direct =
            Direct { behaviour, plan, layout, packer, tails, guards, state, edges, pairs };
        if !behaviour.untriggered.is_empty() {
            let slot = slots.untriggered(plan, direct.tails, direct.packer)?;
            shortlist.push_all(slot.moves);
            slot.more.range().try_for_each(|at| {
                let id = slots.more[at];
                direct.run((slots, chooser), id, None)
            })?;
        }
        for &item in &self.unsettled {
            let mut slot = slots.get(item);
            if slot.status != Status::MovesAndMore {
                let Some(made) = slots.meet(plan, direct.tails, direct.packer, item)? else {
                    direct.run_all((slots, chooser), item)?;
                    continue;
                };
                slot = made;
                shortlist.push_all(slot.moves);
            }
            for start in slot.joins.range().step_by(64) {
                let open =
                    slots.joins.list(start..slot.joins.end().min(start + 64), state, shortlist);
                for at in ones(open) {
                    let join = slots.joins.all[start + at];
                    direct.join((slots, shortlist), join, item)?;
                }
            }
            for at in slot.more.range() {
                let id = slots.more[at];
                direct.run((slots, chooser), id, Some(item))?;
            }
        }
        direct.finish()?;
        edges.cut = tails.is_cut.then_some(Stop::MaxStates);
        Ok(())
    }

    /// Replaces `edges` by what the plain interpreter finds.
    #[cold]
    pub(super) fn interpret(&mut self, state: &[u64], edges: &mut Edges) -> Result<(), Halt> {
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
            if edges.tells_inputs() {
                let typed =
                    rewriting.lambda.filter(|token| behaviour.eos().type_of(token.place).is_some());
                edges.note_inputs(&self.packer.tokens.items(&typed)?);
            }
            let next = edges.push(behaviour.action(rewriting.event, rewriting.rule), state);
            self.packer.pack(&behaviour.group.tokens.normalise(&rewriting.successor)?, next)?;
        }
        Ok(())
    }
}
