//! What an instance makes of the net-tokens that it takes, and the caches for that.

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::{FxHashMap, FxHashSet};

use super::machine::{End, Machine, Memory};
use super::memo::{Key, Memo};
use super::shortlist::Span;
use super::{Behaviour, Firing};
use crate::base::{Result, Stop};
use crate::net::Perm;
use crate::rewrite::{Coverage, InstanceId, Plan, Pruning};
use crate::state::{Halt, Item, Packer};
use crate::term::Nested;

/// Up to this many ways to spread a pool are worked out ahead, and all kept. More are left until the
/// instance is enabled, and then it pays to find the marking's stabiliser.
const FEW: usize = 256;
/// The same holds for a run that takes more than this many steps.
const PATIENCE: u32 = 1 << 14;

/// A list of outcomes. Each is a packed bag: one ρ.
#[derive(Default)]
pub(super) struct Outcomes {
    items: Vec<Item>,
    /// The items of each outcome.
    spans: Vec<Span>,
    /// Where the outcome that is being made starts.
    open: usize,
}

impl Outcomes {
    #[inline(always)]
    pub fn push(&mut self, item: Item) {
        self.items.push(item);
    }

    #[inline(always)]
    pub fn finish(&mut self) -> Result<(), Stop> {
        if self.items.len() > self.open + 1 {
            Item::normalise(&mut self.items, self.open)?;
        }
        self.close();
        Ok(())
    }

    /// Ends an outcome whose items are a bag already.
    #[inline(always)]
    pub fn close(&mut self) {
        self.spans.push(Span::since(self.open, &self.items));
        self.open = self.items.len();
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    #[inline(always)]
    pub fn since(&self, start: usize) -> Span {
        Span::since(start, &self.spans)
    }

    #[inline(always)]
    pub fn of(&self, outcomes: Span) -> impl Iterator<Item = &[Item]> {
        outcomes.of(&self.spans).iter().map(|span| span.of(&self.items))
    }

    /// Keeps the first `outcomes`.
    #[inline(always)]
    fn truncate(&mut self, outcomes: usize) {
        self.spans.truncate(outcomes);
        self.open = self.spans.last().map_or(0, |last| last.end());
        self.items.truncate(self.open);
    }

    /// The outcomes from `start` on, each once.
    #[inline(always)]
    fn distinct_since(&mut self, start: usize) -> Span {
        let (items, fresh) = (&self.items, &self.spans[start..]);
        let repeats =
            |at: usize| fresh[..at].iter().any(|other| other.of(items) == fresh[at].of(items));
        if fresh.len() > 8 || (1..fresh.len()).any(repeats) {
            let mut seen = FxHashSet::with_capacity_and_hasher(fresh.len(), Default::default());
            let kept: Vec<Span> =
                fresh.iter().copied().filter(|span| seen.insert(span.of(items))).collect();
            self.spans.splice(start.., kept);
        }
        self.since(start)
    }
}

/// The tokens that an instance takes, and the state that they are in, unless that is not known yet.
#[derive(Clone, Copy)]
pub(super) struct Choice<'c> {
    pub instance: InstanceId,
    pub taken: &'c [Item],
    pub state: Option<&'c [u64]>,
}

/// One thread's runs of the rules' tails.
pub(super) struct Tails<'b> {
    pub behaviour: &'b Behaviour,
    pub memory: Memory,
    pub outcomes: Outcomes,
    /// The outcomes that some cache refers to. Later ones are dropped before the next run.
    kept: usize,
    pub memo: Memo,
    /// The choices that have been tried, to know when to look at the budget.
    choices: u32,
    /// For the runs that took long: by the instance, the tokens taken and the symmetries used.
    costly: FxHashMap<(InstanceId, Vec<Item>, Vec<Perm>), Option<Span>>,
    marking: Vec<Item>,
    /// Set when an instance had more outcomes than the limit on states allows.
    pub is_cut: bool,
}

impl<'b> Tails<'b> {
    pub fn new(behaviour: &'b Behaviour) -> Self {
        let (memory, outcomes, kept, memo, choices, costly, marking, is_cut) = Default::default();
        Self { behaviour, memory, outcomes, kept, memo, choices, costly, marking, is_cut }
    }

    #[inline(always)]
    pub fn drop_unkept(&mut self) {
        self.outcomes.truncate(self.kept);
    }

    /// Counts a choice, and now and then looks at the budget.
    #[inline(always)]
    pub fn tick(&mut self) -> Result<(), Stop> {
        self.choices = self.choices.wrapping_add(1);
        if self.choices.is_multiple_of(1024) {
            self.behaviour.group.budget().check()
        } else {
            Ok(())
        }
    }

    /// The outcomes of a choice. They are valid until the next call. If the state is not known, the
    /// answer is `None` where they are too many to keep.
    pub fn outcomes(
        &mut self,
        plan: &Plan,
        packer: &mut Packer,
        choice: Choice,
    ) -> Result<Option<Span>, Halt> {
        self.drop_unkept();
        self.tick()?;
        let (key, start) = (self.memo.key(self.behaviour, plan, choice), self.outcomes.len());
        if let Some(items) = key.and_then(|key| self.memo.recall(key, choice.instance)) {
            for item in items {
                if item.count == 0 { self.outcomes.close() } else { self.outcomes.push(item) }
            }
            return Ok(Some(self.outcomes.since(start)));
        }
        self.work_out(plan, packer, choice, key)
    }

    /// As `outcomes`, for a choice that the memo does not have under its key.
    #[inline(always)]
    pub fn work_out(
        &mut self,
        plan: &Plan,
        packer: &mut Packer,
        choice: Choice,
        key: Option<Key>,
    ) -> Result<Option<Span>, Halt> {
        const MOST_KEPT: usize = 1 << 18;
        if self.outcomes.items.len().max(self.kept) > MOST_KEPT && self.kept > 0 {
            self.kept = 0;
            self.costly.clear();
        }
        self.drop_unkept();
        let (outcomes, is_for_any_state) = self.run(plan, packer, choice)?;
        // Many outcomes would crowd the others out, and the run is a small part of their cost.
        let kept = outcomes.filter(|all| is_for_any_state && all.range().len() <= FEW);
        if let Some((key, outcomes)) = key.zip(kept) {
            self.memo.remember(key, choice.instance, self.outcomes.of(outcomes));
        }
        Ok(outcomes)
    }

    /// Also tells whether the outcomes are all that there are.
    #[inline(never)]
    fn run(
        &mut self,
        plan: &Plan,
        packer: &mut Packer,
        choice: Choice,
    ) -> Result<(Option<Span>, bool), Halt> {
        let is_capped = choice.state.is_none() || self.behaviour.is_symbolic();
        let (cap, patience) =
            (is_capped.then_some(FEW), choice.state.is_none().then_some(PATIENCE));
        let few = self.attempt(plan, packer, choice, Pruning { symmetries: &[], cap, patience })?;
        match (few, choice.state) {
            (None, Some(state)) => Ok((self.up_to_symmetry(plan, packer, choice, state)?, false)),
            _ => Ok((few, !self.is_cut)),
        }
    }

    /// Only one of the outcomes that the stabiliser of the other tokens maps to one another.
    #[cold]
    fn up_to_symmetry(
        &mut self,
        plan: &Plan,
        packer: &mut Packer,
        choice: Choice,
        state: &[u64],
    ) -> Result<Option<Span>, Halt> {
        debug_assert_eq!(self.behaviour.firing, Firing::Symbolic);
        let mut staying = packer.unpack(state);
        if !plan.tail_reads_marking(plan.instance(choice.instance)) {
            staying = staying.minus(&self.lambda(packer, choice));
        }
        let symmetries = self.behaviour.group.fixers(&staying)?;
        self.attempt(
            plan,
            packer,
            choice,
            Pruning { symmetries: &symmetries, ..Pruning::default() },
        )
    }

    /// `None` if the pruning's cap was passed.
    #[inline]
    fn attempt(
        &mut self,
        plan: &Plan,
        packer: &mut Packer,
        choice: Choice,
        pruning: Pruning,
    ) -> Result<Option<Span>, Halt> {
        let (behaviour, instance) = (self.behaviour, plan.instance(choice.instance));
        let code =
            plan.tail(&behaviour.program, instance).filter(|_| pruning.symmetries.is_empty());
        let Some(code) = code else { return self.interpret(plan, packer, choice, pruning) };
        self.marking.clear();
        if let Some(state) = choice.state.filter(|_| plan.tail_reads_marking(instance)) {
            packer.layout.each_item(state, |item| self.marking.push(item));
        }
        let start = self.outcomes.spans.len();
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
            if machine.outcomes_left > 0 || choice.state.is_none() {
                self.outcomes.truncate(start);
                return Ok(None);
            }
            self.is_cut = true;
        }
        Ok(Some(self.outcomes.distinct_since(start)))
    }

    fn lambda(&self, packer: &mut Packer, choice: Choice) -> Nested {
        let black = &self.behaviour.inputs[choice.instance.index()].black;
        packer.tokens.term(&[choice.taken, black].concat())
    }

    #[cold]
    fn interpret(
        &mut self,
        plan: &Plan,
        packer: &mut Packer,
        choice: Choice,
        pruning: Pruning,
    ) -> Result<Option<Span>, Halt> {
        let (behaviour, instance) = (self.behaviour, plan.instance(choice.instance));
        let marking = choice
            .state
            .filter(|_| plan.tail_reads_marking(instance))
            .map(|state| packer.unpack(state));
        let key = marking
            .is_none()
            .then(|| (choice.instance, choice.taken.to_vec(), pruning.symmetries.to_vec()));
        match key.as_ref().and_then(|key| self.costly.get(key)) {
            Some(&known) if known.is_some() || pruning.cap.is_some() => return Ok(known),
            _ => {}
        }
        let (start, given) = (self.outcomes.spans.len(), (self.lambda(packer, choice), marking));
        let coverage =
            plan.interpret_tail(&behaviour.program, instance, given, pruning, &mut |made| {
                let items = packer.tokens.items(&behaviour.group.tokens.normalise(&made)?)?;
                items.into_iter().for_each(|item| self.outcomes.push(item));
                self.outcomes.finish()?;
                Ok(if self.outcomes.spans.len() - start > behaviour.most_outcomes {
                    Break(())
                } else {
                    Continue(())
                })
            })?;
        let outcomes = match coverage {
            Coverage::Overflow => return Err(Stop::Overflow.into()),
            Coverage::BrokenOff if pruning.cap.is_some() => {
                self.outcomes.truncate(start);
                None
            }
            _ => Some(self.outcomes.distinct_since(start)),
        };
        self.is_cut |= outcomes.is_some() && coverage == Coverage::BrokenOff;
        if let Some(key) = key.filter(|_| !self.is_cut) {
            if self.costly.len() == 1 << 16 {
                self.costly.clear();
            }
            self.costly.insert(key, outcomes);
            self.kept = self.outcomes.spans.len();
        }
        Ok(outcomes)
    }
}
