//! Finds what an instance makes of the net-tokens that it takes, in the cheapest way that applies.

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashMap;

use super::execute::{End, Machine, Memory};
use super::memo::{Memo, MemoKey, ends_outcome};
use super::outcomes::Outcomes;
use crate::base::{Result, Stop};
use crate::fire::behaviour::Behaviour;
use crate::fire::span::Span;
use crate::fire::stats::{Counter, FiringStats};
use crate::net::Perm;
use crate::rewrite::{Coverage, InstanceId, Plan, Pruning};
use crate::state::{Halt, Item, Packer};
use crate::term::Nested;

/// Up to this many ways to spread a pool are worked out ahead, and all kept. More are left until the
/// instance is enabled, and then it pays to find the marking's stabiliser.
const FEW_SPREADS: usize = 256;
/// A run that takes more steps than this is also left until the instance is enabled.
const MOST_STEPS_AHEAD: u32 = 1 << 14;
/// The cache of interpreted runs starts afresh when its outcomes have more items than this,
const MOST_KEPT_ITEMS: usize = 1 << 18;
/// or when its keys take about this many bytes.
const MOST_KEY_BYTES: usize = 1 << 24;

/// An instance with the net-tokens that it takes.
#[derive(Clone, Copy)]
pub(in crate::fire) struct Choice<'c> {
    pub plan: &'c Plan,
    pub instance: InstanceId,
    pub taken: &'c [Item],
    /// The state that they are in. It is `None` when the outcomes are worked out ahead, for a cache.
    pub state: Option<&'c [u64]>,
}

impl Choice<'_> {
    fn reads_marking(self) -> bool {
        self.plan.residual_reads_marking(self.plan.instance(self.instance))
    }
}

/// Some of a runner's outcomes, or `None` if the run was given up because they are too many.
pub(in crate::fire) type Found = Result<Option<Span>, Halt>;

/// All that an interpreted run depends on, unless it reads the marking.
#[derive(PartialEq, Eq, Hash)]
struct InterpretedRun {
    instance: InstanceId,
    taken: Vec<Item>,
    symmetries: Vec<Perm>,
}

/// One thread's runs of residual programs.
pub(in crate::fire) struct Runner<'b> {
    pub behaviour: &'b Behaviour,
    pub(super) memory: Memory,
    pub outcomes: Outcomes,
    pub memo: Memo,
    /// The interpreter is slow, so its outcomes are kept. `None` says that they passed the cap.
    interpreted: FxHashMap<InterpretedRun, Option<Span>>,
    key_bytes: usize,
    /// The number of outcomes that `interpreted` refers to. Later ones are dropped before each run.
    kept: usize,
    /// The tokens of the state, for a program that reads them.
    marking: Vec<Item>,
    /// Set when an instance had more outcomes than the limit on states allows.
    pub is_cut: bool,
    /// The states and the instances that were interpreted because there is no code for them.
    pub uncompiled_runs: u64,
    /// The counts of the whole thread, since every way of firing has the runner at hand.
    pub stats: FiringStats,
}

impl<'b> Runner<'b> {
    pub fn new(behaviour: &'b Behaviour) -> Self {
        Self {
            behaviour,
            memory: Memory::default(),
            outcomes: Outcomes::default(),
            memo: Memo::default(),
            interpreted: FxHashMap::default(),
            key_bytes: 0,
            kept: 0,
            marking: Vec::new(),
            is_cut: false,
            uncompiled_runs: 0,
            stats: FiringStats::default(),
        }
    }

    #[inline(always)]
    pub fn drop_unkept(&mut self) {
        self.outcomes.truncate(self.kept);
    }

    /// Counts a choice, and now and then looks at the budget, since one state may have billions.
    #[inline(always)]
    pub fn tick(&mut self, counter: Counter) -> Result<(), Stop> {
        self.stats[counter] += 1;
        if self.stats[counter].is_multiple_of(1024) {
            self.behaviour.group.budget().check()?;
        }
        Ok(())
    }

    /// The outcomes of an instance for these net-tokens in any state, or `None` if they are too many
    /// to keep. They are valid until the next run.
    pub fn outcomes_ahead(&mut self, packer: &mut Packer, choice: Choice) -> Found {
        let Choice { plan, instance, taken, state } = choice;
        debug_assert!(state.is_none());
        self.drop_unkept();
        self.tick(Counter::Choices)?;
        let key = self.memo.key(self.behaviour, plan, instance, taken);
        let start = self.outcomes.len();
        if let Some(items) = key.and_then(|key| self.memo.recall(key, instance)) {
            for item in items {
                if ends_outcome(item) { self.outcomes.close() } else { self.outcomes.push(item) }
            }
            return Ok(Some(self.outcomes.since(start)));
        }
        self.work_out(packer, choice, key)
    }

    /// The outcomes of a choice that the memo does not have. They go into the memo under `key`. The
    /// answer can be `None` only if the choice has no state.
    #[inline(always)]
    pub fn work_out(&mut self, packer: &mut Packer, choice: Choice, key: Option<MemoKey>) -> Found {
        if self.kept > 0 && self.outcomes.size().max(self.kept) > MOST_KEPT_ITEMS {
            self.forget_interpreted();
        }
        self.drop_unkept();
        self.stats[Counter::MemoMisses] += 1;
        let outcomes = self.run_unreduced(packer, choice)?;
        match (outcomes, choice.state, key) {
            (None, Some(state), _) => return self.run_up_to_symmetry(packer, choice, state),
            // Many outcomes would crowd the others out, and the run is a small part of their cost.
            (Some(all), _, Some(key)) if !self.is_cut && all.range().len() <= FEW_SPREADS => {
                self.memo.remember(key, choice.instance, self.outcomes.of(all));
            }
            _ => {}
        }
        Ok(outcomes)
    }

    #[cold]
    fn forget_interpreted(&mut self) {
        self.interpreted.clear();
        (self.kept, self.key_bytes) = (0, 0);
    }

    /// All outcomes. It gives `None` where they are many and the work can be spared: the instance may
    /// never be enabled, or symmetry may leave most of them out.
    #[inline(never)]
    fn run_unreduced(&mut self, packer: &mut Packer, choice: Choice) -> Found {
        let mut pruning = Pruning::default();
        if choice.state.is_none() {
            (pruning.cap, pruning.patience) = (Some(FEW_SPREADS), Some(MOST_STEPS_AHEAD));
        } else if self.behaviour.is_symbolic() {
            pruning.cap = Some(FEW_SPREADS);
        }
        self.run(packer, choice, pruning)
    }

    /// One outcome from each orbit under the stabiliser of the tokens that stay. These hold for this
    /// state alone.
    #[cold]
    fn run_up_to_symmetry(&mut self, packer: &mut Packer, choice: Choice, state: &[u64]) -> Found {
        debug_assert!(self.behaviour.is_symbolic());
        let mut staying = packer.unpack(state);
        if !choice.reads_marking() {
            staying = staying.minus(&self.lambda(packer, choice));
        }
        let symmetries = &self.behaviour.group.stabiliser_generators(&staying)?;
        self.run(packer, choice, Pruning { symmetries, ..Pruning::default() })
    }

    /// Runs the residual program, or the interpreter if there is none or if symmetries are to be used.
    /// It gives `None` if the pruning's cap was passed.
    #[inline]
    fn run(&mut self, packer: &mut Packer, choice: Choice, pruning: Pruning) -> Found {
        let (behaviour, instance) = (self.behaviour, choice.plan.instance(choice.instance));
        let code = match choice.plan.residual(&behaviour.program, instance) {
            Some(code) if pruning.symmetries.is_empty() => code,
            _ => return self.interpret(packer, choice, pruning),
        };
        self.marking.clear();
        if let Some(state) = choice.state
            && choice.reads_marking()
        {
            packer.layout.each_item(state, |item| self.marking.push(item));
        }
        let start = self.outcomes.len();
        let mut machine = Machine {
            code,
            memory: &mut self.memory,
            tokens: &mut packer.tokens,
            budget: behaviour.group.budget(),
            outcomes: &mut self.outcomes,
            spreads_left: pruning.cap.unwrap_or(usize::MAX),
            steps_left: pruning.patience.map_or(u64::MAX, u64::from),
            outcomes_left: behaviour.most_outcomes.saturating_add(1),
        };
        if machine.run(choice.taken, &self.marking)? == End::Capped {
            // Either the spreads ran out, and the caller tries another way, or the outcomes did, and the
            // edges are cut.
            let has_passed_cap = machine.outcomes_left > 0;
            if has_passed_cap || choice.state.is_none() {
                self.outcomes.truncate(start);
                return Ok(None);
            }
            self.is_cut = true;
        }
        Ok(Some(self.outcomes.distinct_since(start)))
    }

    /// All tokens that a choice takes, as a term: the paper's λ.
    fn lambda(&self, packer: &mut Packer, choice: Choice) -> Nested {
        let black = &self.behaviour.inputs[choice.instance.index()].black;
        packer.tokens.term(&[choice.taken, black].concat())
    }

    /// As `run`, on the interpreter and with its cache.
    #[cold]
    fn interpret(&mut self, packer: &mut Packer, choice: Choice, pruning: Pruning) -> Found {
        if let Some(state) = choice.state
            && choice.reads_marking()
        {
            let marking = packer.unpack(state);
            return self.interpret_afresh(packer, choice, pruning, Some(marking));
        }
        let run = InterpretedRun {
            instance: choice.instance,
            taken: choice.taken.to_vec(),
            symmetries: pruning.symmetries.to_vec(),
        };
        if let Some(&known) = self.interpreted.get(&run)
            && (known.is_some() || pruning.cap.is_some())
        {
            self.stats[Counter::InterpretedRunsReused] += 1;
            return Ok(known);
        }
        let outcomes = self.interpret_afresh(packer, choice, pruning, None)?;
        if !self.is_cut {
            if self.key_bytes > MOST_KEY_BYTES {
                self.forget_interpreted();
            }
            let images = run.symmetries.len() * self.behaviour.eos().places().len();
            self.key_bytes += size_of_val(&run) + size_of_val(choice.taken) + 4 * images;
            self.interpreted.insert(run, outcomes);
            self.kept = self.outcomes.len();
        }
        Ok(outcomes)
    }

    fn interpret_afresh(
        &mut self,
        packer: &mut Packer,
        choice: Choice,
        pruning: Pruning,
        marking: Option<Nested>,
    ) -> Found {
        self.stats[Counter::InterpretedRuns] += 1;
        let (behaviour, instance) = (self.behaviour, choice.plan.instance(choice.instance));
        self.uncompiled_runs +=
            u64::from(choice.plan.residual(&behaviour.program, instance).is_none());
        let (start, given) = (self.outcomes.len(), (self.lambda(packer, choice), marking));
        let coverage = choice.plan.interpret_residual(
            &behaviour.program,
            instance,
            given,
            pruning,
            &mut |made| {
                for item in packer.tokens.items(&behaviour.group.tokens.normalise(&made)?)? {
                    self.outcomes.push(item);
                }
                self.outcomes.finish()?;
                let has_enough = self.outcomes.len() - start > behaviour.most_outcomes;
                Ok(if has_enough { Break(()) } else { Continue(()) })
            },
        )?;
        match coverage {
            Coverage::Overflow => return Err(Stop::Overflow.into()),
            Coverage::BrokenOff if pruning.cap.is_some() => {
                self.outcomes.truncate(start);
                return Ok(None);
            }
            Coverage::BrokenOff => self.is_cut = true,
            Coverage::All => {}
        }
        Ok(Some(self.outcomes.distinct_since(start)))
    }
}
