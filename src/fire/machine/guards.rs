//! A rule's conditions on the whole marking. Instances whose conditions compile to the same code
//! share it, and it runs once for each state.

use rustc_hash::FxHashMap;

use super::machine::{End, Machine, stuck};
use super::outcomes::Tails;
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
pub(super) struct Guards {
    guards: Vec<Guard>,
    by_code: FxHashMap<Code, usize>,
    by_instance: Vec<Option<usize>>,
    round: u64,
    /// The tokens of the present state, if they have been needed.
    marking: Option<Vec<Item>>,
    spare: Vec<Item>,
}

impl Guards {
    pub fn next_state(&mut self) {
        self.round += 1;
        self.marking.take().into_iter().for_each(|marking| self.spare = marking);
    }

    #[inline(always)]
    pub fn hold(
        &mut self,
        plan: &Plan,
        tails: &mut Tails,
        packer: &mut Packer,
        (id, state): (InstanceId, &[u64]),
    ) -> Result<bool, Halt> {
        match self.by_instance.get(id.index()).copied().flatten().map(|at| &self.guards[at]) {
            Some(guard) if guard.round == self.round => Ok(guard.holds),
            _ => self.run(plan, tails, packer, id, state),
        }
    }

    fn run(
        &mut self,
        plan: &Plan,
        tails: &mut Tails,
        packer: &mut Packer,
        id: InstanceId,
        state: &[u64],
    ) -> Result<bool, Halt> {
        let behaviour = tails.behaviour;
        self.by_instance.resize(plan.instances.len(), None);
        let at = match self.by_instance[id.index()] {
            Some(at) => at,
            None => {
                let code = plan.guard(&behaviour.program, plan.instance(id)).ok_or_else(stuck)?;
                *self.by_instance[id.index()].insert(
                    *self.by_code.entry(code.clone()).or_insert_with(|| {
                        self.guards.push(Guard { code, round: 0, holds: false });
                        self.guards.len() - 1
                    }),
                )
            }
        };
        let guard = &mut self.guards[at];
        if guard.round != self.round {
            let marking = self.marking.get_or_insert_with(|| {
                let mut marking = std::mem::take(&mut self.spare);
                marking.clear();
                packer.layout.each_item(state, |item| marking.push(item));
                marking
            });
            let mut machine = Machine {
                code: &guard.code,
                memory: &mut tails.memory,
                tokens: &mut packer.tokens,
                budget: behaviour.group.budget(),
                outcomes: &mut tails.outcomes,
                spreads_left: usize::MAX,
                steps_left: u64::MAX,
                // One solution is enough.
                outcomes_left: 1,
            };
            (guard.holds, guard.round) = (machine.run(&[], marking)? == End::Capped, self.round);
            tails.drop_unkept();
        }
        Ok(guard.holds)
    }
}
