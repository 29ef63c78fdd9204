//! Fires an instance whose modes depend on several places, by choosing λ in the state at hand.

use std::ops::Range;

use super::Expander;
use crate::pack::{InnerId, Packed, pair};
use crate::rewrite::{Key, Plan};
use crate::search::moves::Guard;
use crate::search::outcomes::{Answer, Question};
use crate::search::shortlist::Span;
use crate::search::triggers::InstanceId;

#[derive(Default)]
pub(super) struct Scratch {
    /// For each typed place, its choices and the current one.
    wheels: Vec<(Range<usize>, usize)>,
    /// The state without the net-tokens chosen.
    rest: Vec<u64>,
}

impl Expander<'_> {
    /// Adds the successors of an instance whose guard has passed.
    pub(super) fn join<const W: usize>(
        &mut self,
        plan: &Plan,
        id: InstanceId,
        state: &[u64],
    ) -> Packed {
        let (instance, typed) =
            (&plan.instances[id.index()], &self.context.triggers.typed[id.index()]);
        let budget = self.context.engine.budget();
        for &(place, limit) in instance.below.iter().filter(|(_, limit)| *limit > 1) {
            if self.lexicon.measure(place, self.reduction.layout.field(place).get(state)).0
                >= limit.into()
            {
                return Ok(());
            }
        }
        self.scratch.wheels.clear();
        for &(place, count) in typed {
            let content = self.reduction.layout.field(place).get(state);
            let Some(net) = self.lexicon.type_of(place) else { continue };
            let choices = self.choices.of(net, content, count, &mut self.lexicon, budget)?;
            if choices.is_empty() {
                return Ok(());
            }
            self.scratch.wheels.push((choices.clone(), choices.start));
        }
        self.scratch.rest.clear();
        self.scratch.rest.extend_from_slice(state);

        for round in 1u64.. {
            let mut pool = InnerId::default();
            for (&(place, _), &(_, current)) in typed.iter().zip(&self.scratch.wheels) {
                let choice = self.choices.all[current];
                self.reduction.layout.put(&mut self.scratch.rest, place, choice.left)?;
                pool = self.lexicon.join(pool, choice.pool)?;
            }
            let moves = match self.compiled.by_pool.get(&pair(id.0, pool.0)) {
                Some(moves) => *moves,
                None => self.answer(plan, id, pool)?,
            };
            if !moves.is_empty() {
                self.enabled.note_instance(id);
                if self.reducer.skips(id.index()) {
                    break;
                }
                let (compiled, layout) = (&self.compiled.moves, &self.reduction.layout);
                for step in moves.of(&compiled.all) {
                    compiled.fire::<W>(
                        step,
                        &self.scratch.rest,
                        &mut self.out,
                        layout,
                        &mut self.lexicon,
                    )?;
                }
            }
            if !turn(&mut self.scratch.wheels) {
                break;
            }
            if round.is_multiple_of(16) {
                budget.check()?;
            }
        }
        Ok(())
    }

    /// The moves for the current choices, if they are new, depend on more than the pool, or are so
    /// many that the stabiliser must thin them out.
    #[inline(never)]
    fn answer(&mut self, plan: &Plan, instance: InstanceId, pool: InnerId) -> Packed<Span> {
        let context = self.context;
        let by_lambda = plan.key(&plan.instances[instance.index()]) == Key::Lambda;
        let chosen = self.scratch.wheels.iter().filter(|_| by_lambda);
        let taken = chosen.map(|&(_, current)| self.choices.all[current].taken).collect();
        let mut question = Question { instance, pool, taken, symmetries: None };
        loop {
            let known = match self.compiled.answers.get(&question) {
                Some(known) => *known,
                None => {
                    let start = self.compiled.moves.all.len();
                    let known = match context.outcomes.ask(
                        context.engine,
                        plan,
                        &question,
                        &mut self.lexicon,
                    )? {
                        Answer::Many => None,
                        Answer::Outputs(outputs) => {
                            let head = (question.instance, Guard::default());
                            outputs
                                .iter()
                                .try_for_each(|output| self.add_move(plan, head, None, output))?;
                            Some(Span::since(start, &self.compiled.moves.all))
                        }
                    };
                    *self.compiled.answers.entry(question.clone()).or_insert(known)
                }
            };
            if let Some(moves) = known {
                if !by_lambda && (question.symmetries.is_none() || context.footprints.is_none()) {
                    self.compiled.by_pool.insert(pair(instance.0, pool.0), moves);
                }
                return Ok(moves);
            }
            if context.footprints.is_none() {
                question.symmetries = Some(Vec::new());
                continue;
            }
            let layout = &self.reduction.layout;
            let mut rest = self.scratch.rest.clone();
            for &(place, count) in &plan.instances[question.instance.index()].takes {
                if self.lexicon.type_of(place).is_none() {
                    let left = layout.field(place).get(&rest) - count;
                    layout.field(place).set(&mut rest, left);
                }
            }
            question.symmetries =
                Some(context.engine.group().fixers(&self.lexicon.unpack(layout, &rest))?);
        }
    }
}

/// Steps to the next combination of choices, if there is one.
fn turn(wheels: &mut [(Range<usize>, usize)]) -> bool {
    for (choices, current) in wheels {
        *current += 1;
        if *current < choices.end {
            return true;
        }
        *current = choices.start;
    }
    false
}
