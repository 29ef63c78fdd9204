//! The cache in front of the interpreter: what a rule's tail makes from what it is given.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Engine;
use super::triggers::InstanceId;
use crate::base::{Result, lock};
use crate::net::{Flat, Perm, PlaceId};
use crate::pack::{InnerId, Lexicon};
use crate::rewrite::{Plan, Pruning};

/// Up to this many ways to choose or to distribute are worked out ahead, and all kept. More are left
/// until the instance is enabled, and then it pays to find the marking's stabiliser.
pub(super) const FEW: usize = 256;

/// Under a limit on states, one firing's outputs are cut off past that limit and this number.
const PLENTY: u64 = 100_000;

/// Everything that a tail's results depend on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub instance: InstanceId,
    pub pool: InnerId,
    /// The content taken from each typed place, if the tail reads more than the pool.
    pub taken: Vec<u32>,
    /// Automorphisms that fix the net-tokens which stay, once the answer has been [`Answer::Many`].
    pub symmetries: Option<Vec<Perm>>,
}

/// One ρ: the value to add to each field.
pub(super) type Output = Vec<(PlaceId, u32)>;

#[derive(Clone)]
pub(super) enum Answer {
    Outputs(Arc<[Output]>),
    /// So many that it pays to ask again with symmetries.
    Many,
}

/// Shared by all threads, and kept when the layout changes.
#[derive(Default)]
pub(super) struct Outcomes(Mutex<FxHashMap<Question, Answer>>);

impl Outcomes {
    pub fn ask(
        &self,
        engine: &Engine,
        plan: &Plan,
        question: &Question,
        lexicon: &mut Lexicon,
    ) -> Result<Answer> {
        let instance = &plan.instances[question.instance.index()];
        if !instance.admits(lexicon.inner(question.pool)) {
            return Ok(Answer::Outputs(Arc::default()));
        }
        let pool = lexicon.inner(question.pool).clone();
        let pack = |rho, lexicon: &mut Lexicon| -> Result<Output> {
            Ok(lexicon.values(&engine.group().tokens.normalise(rho)?)?)
        };
        if let Some(rho) = instance.direct_output(&engine.program, &pool) {
            return Ok(Answer::Outputs(
                rho?.map(|rho| pack(rho, lexicon)).transpose()?.into_iter().collect(),
            ));
        }
        if let Some(answer) = lock(&self.0).get(question) {
            return Ok(answer.clone());
        }
        let (mut lambda, mut taken) = (Vec::new(), question.taken.iter());
        for (place, count) in &instance.takes {
            let value = if lexicon.type_of(*place).is_some() { taken.next() } else { Some(count) };
            value.into_iter().for_each(|&value| lexicon.entries(*place, value, &mut lambda));
        }

        let symmetric = !engine.group().generators().is_empty();
        let cap = question.symmetries.is_none().then_some(FEW);
        let pruning =
            Pruning { symmetries: question.symmetries.as_deref().unwrap_or_default(), cap };
        // Without symmetry each output is another state, so the limit on states also limits them.
        let enough =
            engine.options.limits.max_states.filter(|_| !symmetric).unwrap_or(u64::MAX).max(PLENTY);
        let (mut outputs, mut seen) = (Vec::new(), FxHashSet::default());
        let given = (&pool[..], &Flat::sum(lambda)?);
        let flow = plan.each_output(
            &engine.program,
            instance,
            given,
            pruning,
            engine.budget(),
            &mut |rho| {
                let output = pack(rho, lexicon)?;
                if seen.insert(output.clone()) {
                    outputs.push(output);
                }
                Ok(if outputs.len() as u64 > enough { Break(()) } else { Continue(()) })
            },
        )?;
        let answer = if flow.is_break() && cap.is_some() {
            Answer::Many
        } else {
            Answer::Outputs(outputs.into())
        };
        lock(&self.0).insert(question.clone(), answer.clone());
        Ok(answer)
    }
}
