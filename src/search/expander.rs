//! One thread's successor function on packed states.
//!
//! Nothing here knows the firing rule. The plan says which net-tokens an instance takes and which
//! thresholds it tests, and the interpreter, through [`Outcomes`], says what it makes of them.

mod compile;
mod joins;

use std::ops::ControlFlow::Continue;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::choices::Choices;
use super::moves::{Guard, Moves};
use super::outcomes::{Outcomes, Question};
use super::shortlist::{Shortlist, Span};
use super::triggers::{InstanceId, Triggers};
use super::{Engine, Firing};
use crate::canon::{Footprints, Reducer, Reduction};
use crate::net::{EventId, Flat};
use crate::pack::{Dictionary, Lexicon, Packed};
use crate::rewrite::Plan;

/// What the threads of a search share and never replace.
pub(super) struct Context<'e> {
    pub engine: &'e Engine,
    /// `None` if the interpreter is to run.
    pub plan: Option<&'e Plan>,
    pub dictionary: Arc<Dictionary>,
    pub footprints: Option<Arc<Footprints>>,
    pub triggers: Triggers,
    pub outcomes: Outcomes,
}

/// What can fire when a place has a certain content.
#[derive(Clone, Copy)]
struct Entry {
    moves: Span,
    /// The instances that depend on more, and are worked out for each state.
    joins: Span,
    size: u64,
    weight: u64,
}

/// The entries of one place, by content. A black place has one for all its values.
#[derive(Clone)]
struct Table {
    key_mask: u32,
    entries: Vec<Option<Entry>>,
}

impl Table {
    #[inline(always)]
    fn get(&self, value: u32) -> Option<&Entry> {
        self.entries.get((value & self.key_mask) as usize)?.as_ref()
    }
}

/// All that depends on the layout.
#[derive(Default)]
struct Compiled {
    moves: Moves,
    tables: Vec<Table>,
    joins: Vec<InstanceId>,
    guards: Vec<Option<Guard>>,
    /// The moves of joins, or `None` for [`Answer::Many`](super::outcomes::Answer::Many).
    answers: FxHashMap<Question, Option<Span>>,
    /// The same for the usual question, which is only an instance and a pool.
    by_pool: FxHashMap<u64, Span>,
}

/// The token counts of the state that was expanded last.
#[derive(Clone, Copy, Default)]
pub(super) struct Measures {
    pub in_place: u64,
    pub size: u64,
    /// The size, with the tokens inside net-tokens.
    pub weight: u64,
}

/// Counts the distinct events that are enabled in a state.
pub(super) struct Enabled {
    /// For each event, and then each rule without one, the last round in which it was enabled.
    rounds: Vec<u64>,
    /// For each instance, its index in `rounds`.
    slots: Vec<u32>,
    round: u64,
    pub count: u64,
}

impl Enabled {
    /// A firing with no event counts as one of its rule's label.
    fn slot(engine: &Engine, event: Option<EventId>, label: &str) -> usize {
        let rules = engine.options.rules.module().rules.iter();
        let by_label = || {
            engine.eos().events().len()
                + rules.take_while(|rule| rule.label.as_str() != label).count()
        };
        event.map_or_else(by_label, EventId::index)
    }

    #[inline(always)]
    fn note(&mut self, slot: usize) {
        self.count +=
            u64::from(std::mem::replace(&mut self.rounds[slot], self.round) != self.round);
    }

    #[inline(always)]
    fn note_instance(&mut self, instance: InstanceId) {
        self.note(self.slots[instance.index()] as usize);
    }

    pub fn has_fired(&self, event: EventId) -> bool {
        self.rounds[event.index()] != 0
    }
}

pub(super) struct Expander<'c> {
    context: &'c Context<'c>,
    pub reduction: Arc<Reduction>,
    pub reducer: Reducer,
    pub lexicon: Lexicon,
    choices: Choices,
    compiled: Compiled,
    shortlist: Shortlist,
    pending: Vec<InstanceId>,
    scratch: joins::Scratch,
    /// The successors, one after another.
    pub out: Vec<u64>,
    pub enabled: Enabled,
    pub measures: Measures,
}

impl<'c> Expander<'c> {
    pub fn new(context: &'c Context<'c>, reduction: &Arc<Reduction>) -> Self {
        let (engine, events) = (context.engine, context.engine.eos().events().len());
        let rules = &engine.options.rules.module().rules;
        let instances = context.plan.iter().flat_map(|plan| &plan.instances);
        let slots = instances
            .map(|i| Enabled::slot(engine, i.event, rules[i.rule].label.as_str()) as u32)
            .collect();
        let rounds = vec![0; events + rules.len()];
        let (choices, compiled, shortlist, pending, scratch, out, measures) = Default::default();
        let mut expander = Self {
            context,
            reduction: reduction.clone(),
            reducer: Reducer::new(reduction, None),
            lexicon: Lexicon::new(&context.dictionary),
            enabled: Enabled { rounds, slots, round: 0, count: 0 },
            choices,
            compiled,
            shortlist,
            pending,
            scratch,
            out,
            measures,
        };
        expander.reset(reduction);
        expander
    }

    /// Starts over for a new layout.
    pub fn reset(&mut self, reduction: &Arc<Reduction>) {
        let eos = self.context.engine.eos();
        let table = |place| Table {
            key_mask: eos.type_of(place).map_or(0, |_| u32::MAX),
            entries: Vec::new(),
        };
        let (tables, guards) =
            (eos.places_of(None).map(table).collect(), vec![None; self.enabled.slots.len()]);
        self.compiled = Compiled { tables, guards, ..Compiled::default() };
        self.reducer = Reducer::new(reduction, self.context.footprints.clone());
        self.reduction = reduction.clone();
    }

    /// Whether it is time to look at the clock, which costs as much as an edge.
    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.enabled.round.is_multiple_of(32) || self.out.len() > 512
    }

    pub fn unpack(&mut self, state: &[u64]) -> Flat {
        self.lexicon.unpack(&self.reduction.layout, state)
    }

    /// Fills `out` with the successors of a state that the reducer has observed. Those of planned
    /// rules are not canonical yet.
    #[inline(always)]
    pub fn expand<const W: usize>(&mut self, state: &[u64]) -> Packed {
        while !self.gather(state) {
            self.compile_contents(state)?;
        }
        self.out.clear();
        (self.enabled.round, self.enabled.count) = (self.enabled.round + 1, 0);
        let Self { shortlist, enabled, reducer, out, lexicon, .. } = self;
        let (moves, layout) = (&self.compiled.moves, &self.reduction.layout);
        shortlist.retain(
            #[inline(always)]
            |index| moves.passes::<W>(&moves.all[index].guard, state),
        );
        if self.context.footprints.is_some() {
            shortlist.retain(
                #[inline(always)]
                |index| {
                    enabled.note_instance(moves.all[index].instance);
                    !reducer.skips(moves.all[index].instance.index())
                },
            );
        }
        for &index in shortlist.indices() {
            let step = &moves.all[index as usize];
            enabled.note_instance(step.instance);
            moves.fire::<W>(step, state, out, layout, lexicon)?;
        }
        let Some(plan) = self.context.plan else { return self.interpret(state) };
        for at in 0..self.pending.len() {
            let instance = self.pending[at];
            let guard = self.guard(plan, instance);
            if self.compiled.moves.passes::<W>(&guard, state) {
                self.join::<W>(plan, instance, state)?;
            }
        }
        Ok(())
    }

    /// Collects the moves and joins of the marked places, and measures the state. It fails at a
    /// content that is not compiled yet.
    #[inline(always)]
    fn gather(&mut self, state: &[u64]) -> bool {
        self.shortlist.clear();
        self.pending.clone_from(&self.context.triggers.always);
        let mut measures = Measures::default();
        for (word, &bits) in state.iter().enumerate() {
            for (place, value) in self.reduction.layout.marked(word, bits) {
                let table = &self.compiled.tables[place.index()];
                let Some(entry) = table.get(value) else {
                    return false;
                };
                let black = u64::from(value & !table.key_mask);
                measures.in_place = measures.in_place.max(entry.size + black);
                measures.size += entry.size + black;
                measures.weight = measures.weight.saturating_add(entry.weight + black);
                self.shortlist.push_all(entry.moves);
                if !entry.joins.is_empty() {
                    self.pending.extend_from_slice(entry.joins.of(&self.compiled.joins));
                }
            }
        }
        self.measures = measures;
        true
    }

    /// Runs the plain interpreter. Its successors come out canonical.
    fn interpret(&mut self, state: &[u64]) -> Packed {
        let (engine, marking) = (self.context.engine, self.unpack(state));
        let symbolic = engine.options.firing == Firing::Symbolic;
        let symmetries = if symbolic { engine.group().fixers(&marking)? } else { Vec::new() };
        let mut successors = Vec::new();
        let _ = engine.program.each_mode(
            &marking.marking(),
            &symmetries,
            engine.budget(),
            &mut |mode| {
                self.enabled.note(Enabled::slot(engine, mode.event, mode.rule));
                successors.push(Flat::of(&mode.successor));
                Ok(Continue(()))
            },
        )?;
        self.out.resize(successors.len() * state.len(), 0);
        let slots = self.out.chunks_exact_mut(state.len());
        successors
            .into_iter()
            .zip(slots)
            .try_for_each(|(next, slot)| self.reducer.form(next, slot, &mut self.lexicon))
    }
}
