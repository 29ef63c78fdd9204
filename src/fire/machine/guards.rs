//! A rule's conditions on the whole marking, such as "no urgent event is enabled".
//!
//! Instances whose conditions compile to the same code share it, and it runs once for each state.
//! There is at most one entry for each instance.

use rustc_hash::{FxHashMap, FxHashSet};

use super::execute::{End, Machine, needs_interpreter};
use super::runner::Runner;
use crate::fire::stats::Counter;
use crate::rewrite::code::Code;
use crate::rewrite::{InstanceId, Plan};
use crate::state::{Halt, Item, Packer};

struct Guard {
    code: Code,
    /// The last round in which it ran, and whether it held.
    round: u64,
    holds: bool,
}

#[derive(Default)]
pub(in crate::fire) struct Guards {
    guards: Vec<Guard>,
    /// Positions in `guards`.
    by_code: FxHashMap<Code, usize>,
    by_instance: Vec<Option<usize>>,
    /// The instances on whose guards the compiler has given up.
    uncompiled: FxHashSet<InstanceId>,
    /// Each state is one round.
    round: u64,
    /// The tokens of the present state. It is empty until a guard needs them.
    marking: Vec<Item>,
}

impl Guards {
    /// Forgets the verdicts on the last state.
    pub fn next_state(&mut self) {
        self.round += 1;
        self.marking.clear();
    }

    /// Whether the guard of an instance holds in the present state.
    #[inline(always)]
    pub fn hold(
        &mut self,
        plan: &Plan,
        runner: &mut Runner,
        packer: &mut Packer,
        id: InstanceId,
        state: &[u64],
    ) -> Result<bool, Halt> {
        let at = match self.by_instance.get(id.index()) {
            Some(&Some(at)) => at,
            _ => self.compile(plan, runner, id)?,
        };
        if self.guards[at].round != self.round {
            self.run(at, runner, packer, state)?;
        }
        Ok(self.guards[at].holds)
    }

    #[cold]
    fn compile(&mut self, plan: &Plan, runner: &Runner, id: InstanceId) -> Result<usize, Halt> {
        if self.uncompiled.contains(&id) {
            return Err(needs_interpreter());
        }
        let Some(code) = plan.guard(&runner.behaviour.program, plan.instance(id)) else {
            self.uncompiled.insert(id);
            return Err(needs_interpreter());
        };
        let at = *self.by_code.entry(code).or_insert_with_key(|code| {
            self.guards.push(Guard { code: code.clone(), round: 0, holds: false });
            self.guards.len() - 1
        });
        self.by_instance.resize(plan.instances.len(), None);
        self.by_instance[id.index()] = Some(at);
        Ok(at)
    }

    fn run(
        &mut self,
        at: usize,
        runner: &mut Runner,
        packer: &mut Packer,
        state: &[u64],
    ) -> Result<(), Halt> {
        runner.stats[Counter::GuardRuns] += 1;
        if self.marking.is_empty() {
            packer.layout.each_item(state, |item| self.marking.push(item));
        }
        let guard = &mut self.guards[at];
        let mut machine = Machine {
            code: &guard.code,
            memory: &mut runner.memory,
            tokens: &mut packer.tokens,
            budget: runner.behaviour.group.budget(),
            outcomes: &mut runner.outcomes,
            spreads_left: usize::MAX,
            steps_left: u64::MAX,
            // One solution is enough, so the guard holds if the run reaches this cap.
            outcomes_left: 1,
        };
        guard.holds = machine.run(&[], &self.marking)? == End::Capped;
        guard.round = self.round;
        runner.drop_unkept();
        Ok(())
    }
}
