//! Works out, once, what can fire when a place has a certain content.

use super::{Entry, Expander};
use crate::net::{NetId, PlaceId};
use crate::pack::{Halt, InnerId, Packed};
use crate::rewrite::{Key, Plan, Selections};
use crate::search::choices::Choice;
use crate::search::moves::{Change, Guard};
use crate::search::outcomes::{Answer, FEW, Output, Question};
use crate::search::shortlist::Span;
use crate::search::triggers::InstanceId;

impl Expander<'_> {
    /// Compiles each content of `state` that is new.
    #[cold]
    pub(super) fn compile_contents(&mut self, state: &[u64]) -> Packed {
        let mut fresh = Vec::new();
        self.reduction.layout.each_marked(state, |place, value| {
            fresh.extend(
                self.compiled.tables[place.index()].get(value).is_none().then_some((place, value)),
            );
        });
        fresh.into_iter().try_for_each(|(place, value)| self.compile(place, value))
    }

    fn compile(&mut self, place: PlaceId, value: u32) -> Packed {
        let context = self.context;
        let (first_move, first_join) = (self.compiled.moves.all.len(), self.compiled.joins.len());
        let triggered = context.plan.into_iter().flat_map(|plan| {
            context.triggers.by_place[place.index()].iter().map(move |&instance| (plan, instance))
        });
        for (plan, instance) in triggered {
            let start = self.compiled.moves.all.len();
            match self.compile_instance(plan, instance, place, value) {
                Ok(true) => continue,
                Err(widen @ Halt::Widen(..)) => return Err(widen),
                // The instance may never be enabled. If it is, the error will come again.
                Ok(false) | Err(Halt::Fail(_)) => context.engine.budget().check()?,
            }
            self.compiled.moves.all.truncate(start);
            self.compiled.joins.push(instance);
        }
        let moves = Span::since(first_move, &self.compiled.moves.all);
        let joins = Span::since(first_join, &self.compiled.joins);
        let table = &mut self.compiled.tables[place.index()];
        let key = value & table.key_mask;
        let (size, weight) = self.lexicon.measure(place, key);
        let entry = Entry { moves, joins, size, weight };
        table.entries.resize(table.entries.len().max(key as usize + 1), None);
        table.entries[key as usize] = Some(entry);
        Ok(())
    }

    /// Adds the instance's moves, unless they depend on more than this content and some bits.
    fn compile_instance(
        &mut self,
        plan: &Plan,
        id: InstanceId,
        place: PlaceId,
        value: u32,
    ) -> Packed<bool> {
        let context = self.context;
        let instance = &plan.instances[id.index()];
        let typed = &context.triggers.typed[id.index()];
        if typed.len() > 1
            || instance.below.iter().any(|&(p, k)| k > 1 && self.lexicon.type_of(p).is_some())
        {
            return Ok(false);
        }
        let choices = match (&typed[..], self.lexicon.type_of(place)) {
            ([(_, count @ 2..)], Some(net)) if self.has_many_choices(net, value, *count) => {
                return Ok(false);
            }
            ([(_, count)], Some(net)) => Some(self.choices.of(
                net,
                value,
                *count,
                &mut self.lexicon,
                context.engine.budget(),
            )?),
            _ => None,
        };
        let guard = self.guard(plan, id);
        // With no typed input there is one choice: to take no net-token.
        for at in choices.clone().unwrap_or(0..1) {
            let choice = choices.as_ref().map(|_| self.choices.all[at]);
            let pool = choice.map_or(InnerId::default(), |choice| choice.pool);
            let taken =
                choice.filter(|_| plan.key(instance) == Key::Lambda).map(|choice| choice.taken);
            let question =
                Question { instance: id, pool, taken: Vec::from_iter(taken), symmetries: None };
            let Answer::Outputs(outputs) =
                context.outcomes.ask(context.engine, plan, &question, &mut self.lexicon)?
            else {
                return Ok(false);
            };
            let source = choice.map(|Choice { left, .. }| (place, value, left));
            outputs
                .iter()
                .try_for_each(|output| self.add_move(plan, (id, guard), source, output))?;
        }
        Ok(true)
    }

    fn has_many_choices(&mut self, net: NetId, content: u32, count: u32) -> bool {
        let heaps: Vec<u32> =
            self.lexicon.content(net, content).iter().map(|token| token.1).collect();
        Selections::new(&heaps, count).nth(FEW).is_some()
    }

    /// The tests that fields can decide.
    #[inline(always)]
    pub(super) fn guard(&mut self, plan: &Plan, id: InstanceId) -> Guard {
        self.compiled.guards[id.index()].unwrap_or_else(|| self.compile_guard(plan, id))
    }

    /// An instance is tried only if its trigger is marked, so that needs no test.
    #[cold]
    fn compile_guard(&mut self, plan: &Plan, id: InstanceId) -> Guard {
        let marked = self.context.triggers.places[id.index()];
        let instance = &plan.instances[id.index()];
        let is_black = |place| self.lexicon.type_of(place).is_none();
        let needs = instance
            .takes
            .iter()
            .map(|&(place, count)| (place, if is_black(place) { count } else { 1 }));
        let needs = needs.filter(|&(place, least)| least > 1 || Some(place) != marked);
        let limits = instance.below.iter().filter(|&&(place, limit)| is_black(place) || limit == 1);
        let bounds = needs.map(|(place, least)| (place, least, u32::MAX));
        let bounds = bounds.chain(limits.map(|&(place, limit)| (place, 0, limit - 1)));
        let guard = self.compiled.moves.guard(&self.reduction.layout, bounds);
        *self.compiled.guards[id.index()].insert(guard)
    }

    /// Adds the move that takes the instance's black tokens and makes `output`. `source` is the
    /// change to a typed place whose content is known.
    pub(super) fn add_move(
        &mut self,
        plan: &Plan,
        (id, guard): (InstanceId, Guard),
        mut source: Option<Change>,
        output: &Output,
    ) -> Packed {
        let takes = plan.instances[id.index()].takes.iter();
        let black = takes.filter(|(place, _)| self.lexicon.type_of(*place).is_none());
        let mut changes: Vec<Change> = black.map(|&(place, count)| (place, count, 0)).collect();
        let mut puts = Vec::new();
        for &(place, value) in output {
            match (self.lexicon.type_of(place), &mut source) {
                (None, _) => changes.push((place, 0, value)),
                (Some(net), Some((own, _, left))) if *own == place => {
                    *left = self.lexicon.plus(net, *left, value)?
                }
                (Some(net), _) => puts.push((place, net, value)),
            }
        }
        changes.extend(source);
        self.compiled.moves.add(&self.reduction.layout, (id, guard), &changes, puts.into_iter())
    }
}
