//! The edges out of one state.
//!
//! First the enabled cached firings are listed: by the enabling table if it can, and otherwise by asking
//! each token. A token that can do more than its cached firings has those other edges made on the way,
//! by `direct.rs`. Then the listed firings are made, all in one loop. Under priorities, the outranked
//! edges are dropped last.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

use super::cached::Status;
use super::direct::DirectFiring;
use super::edges::Edges;
use super::machine::is_for_interpreter;
use super::stats::Counter;
use super::successors::Successors;
use crate::base::Stop;
use crate::rewrite::{Coverage, Plan};
use crate::state::{Halt, width};

impl Successors<'_> {
    /// Replaces `edges` by those of a state in this packer's layout. `W` is the number of words in a
    /// state, or 0 if that is known only at run time.
    #[inline(always)]
    pub(crate) fn expand<const W: usize>(
        &mut self,
        state: &[u64],
        edges: &mut Edges,
    ) -> Result<(), Halt> {
        debug_assert!(std::sync::Arc::ptr_eq(&self.layout, &self.packer.layout));
        debug_assert_eq!(state.len(), self.layout.words);
        edges.clear();
        let Some(plan) = self.behaviour.compiled() else { return self.interpret(state, edges) };
        match self.expand_compiled::<W>(plan, state, edges) {
            Err(Halt::Fail(error)) if is_for_interpreter(&error) => {
                self.runner.uncompiled_runs += 1;
                self.interpret(state, edges)
            }
            done => done,
        }
    }

    #[inline(always)]
    fn expand_compiled<const W: usize>(
        &mut self,
        plan: &Plan,
        state: &[u64],
        edges: &mut Edges,
    ) -> Result<(), Halt> {
        let words = width::<W>(state.len());
        self.candidates.clear();
        if self.has_guards {
            self.guards.next_state();
        }
        if self.enabling.list_enabled(state, &mut self.candidates) {
            self.runner.stats[Counter::StatesByEnablingTable] += 1;
        } else {
            self.runner.stats[Counter::StatesByTokens] += 1;
            self.ask_each_token::<W>(plan, state, edges)?;
        }
        if self.has_guards {
            self.apply_guards(plan, state)?;
        }
        let (firings, enabled) = (&self.cache.firings, self.candidates.indices());
        self.runner.stats[Counter::CachedFirings] += enabled.len() as u64;
        if edges.tells_inputs() {
            enabled.iter().for_each(|&index| edges.note_inputs(firings.taken(index as usize)));
        }
        let (layout, inputs) = (&*self.layout, &self.behaviour.inputs[..]);
        let (actions, states) = edges.append(enabled.len(), words);
        for ((action, next), &index) in
            actions.iter_mut().zip(states.chunks_exact_mut(words)).zip(enabled)
        {
            next.copy_from_slice(&state[..words]);
            *action = firings.fire::<W>(index as usize, layout, inputs, state, next)?;
        }
        if !self.behaviour.ranks.is_empty() {
            edges.keep_highest_rank(&self.behaviour.ranks, words);
        }
        Ok(())
    }

    /// Lists the cached firings whose preconditions hold, and adds the edges that are not cached.
    #[inline(always)]
    fn ask_each_token<const W: usize>(
        &mut self,
        plan: &Plan,
        state: &[u64],
        edges: &mut Edges,
    ) -> Result<(), Halt> {
        self.uncached_tokens.clear();
        let mut tokens = 0;
        for (word, (&bits, &triggers)) in state.iter().zip(&self.cache.triggers).enumerate() {
            // Most words of a wide state are empty. In a narrow one the test would not pay.
            if W == 0 && bits & triggers == 0 {
                continue;
            }
            for item in self.layout.items_in(word, bits & triggers) {
                let entry = self.cache.get(item);
                self.candidates.push_all(entry.firings);
                tokens += 1;
                if entry.status != Status::Cached {
                    self.uncached_tokens.push(item);
                }
            }
        }
        if !self.uncached_tokens.is_empty() || !self.behaviour.untriggered.is_empty() {
            self.fire_uncached(plan, state, edges)?;
        }
        if self.enabling.count_miss(tokens, self.candidates.indices().len()) {
            self.enabling.rebuild(self.behaviour, plan, &self.layout, &self.cache);
        }
        let cache = &self.cache;
        self.candidates.retain(
            #[inline(always)]
            |index| cache.preconditions.holds::<W>(&cache.firings.preconditions[index], state),
        );
        Ok(())
    }

    /// Drops the listed firings whose guards do not hold.
    fn apply_guards(&mut self, plan: &Plan, state: &[u64]) -> Result<(), Halt> {
        let mut outcome = Ok(());
        self.candidates.retain(|index| {
            let id = self.cache.firings.instance(index);
            let holds = self.guards.hold(plan, &mut self.runner, &mut self.packer, id, state);
            holds.unwrap_or_else(|halt| {
                outcome = Err(halt);
                false
            })
        });
        outcome
    }

    /// Deals with the instances that take nothing, and with the tokens that have no cached firings yet
    /// or can do more than those.
    #[inline(never)]
    fn fire_uncached(&mut self, plan: &Plan, state: &[u64], edges: &mut Edges) -> Result<(), Halt> {
        self.pending_pairs.clear();
        self.runner.is_cut = false;
        let mut direct = DirectFiring {
            behaviour: self.behaviour,
            plan,
            layout: &self.layout,
            packer: &mut self.packer,
            runner: &mut self.runner,
            guards: if self.has_guards { Some(&mut self.guards) } else { None },
            state,
            edges,
            candidates: &mut self.candidates,
            pending_pairs: &mut self.pending_pairs,
        };
        if !self.behaviour.untriggered.is_empty() {
            direct.fire_untriggered(&mut self.cache)?;
        }
        for &item in &self.uncached_tokens {
            direct.fire_token(&mut self.cache, &mut self.places, item)?;
        }
        direct.fire_pending_pairs()?;
        if self.runner.is_cut {
            edges.cut = Some(Stop::MaxStates);
        }
        Ok(())
    }

    /// Replaces `edges` by what the plain interpreter finds.
    #[cold]
    pub(super) fn interpret(&mut self, state: &[u64], edges: &mut Edges) -> Result<(), Halt> {
        self.runner.stats[Counter::StatesInterpreted] += 1;
        let (behaviour, marking) = (self.behaviour, self.packer.unpack(state));
        let symmetries = if behaviour.is_symbolic() {
            behaviour.group.stabiliser_generators(&marking)?
        } else {
            Vec::new()
        };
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
