//! A formula for each process keeps no symmetry as a whole. But an automorphism that fixes the initial
//! marking maps one of its parts to another with the same verdict, so one part of each orbit is enough.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::fair::Obligations;
use super::{Condition, Formula, Paths, Question, Renaming, Verdict};
use crate::base::Result;
use crate::net::Eos;
use crate::search::Options;
use crate::symmetry::{Symmetry, TransitionAction};

/// An orbit is followed for so many images for each part, since it may pass through formulas that are
/// none.
const IMAGES_PER_PART: usize = 20;

pub(super) struct Split {
    /// One part of each orbit.
    pub parts: Vec<Question>,
    pub all: usize,
    /// The verdict of a part that decides the whole.
    pub decisive: Verdict,
}

/// The parts of a conjunction, or with `all` false of a disjunction. `always` distributes over the
/// one, and `eventually` over the other.
fn parts(formula: &Formula, all: bool) -> Vec<Formula> {
    let paths_fit =
        |paths| matches!((paths, all), (Paths::All | Paths::This, true) | (Paths::Some, false));
    let inside = |both: &[Formula; 2]| parts(&both[1], all).into_iter();
    match formula {
        Formula::And(own) if all => own.iter().flat_map(|part| parts(part, all)).collect(),
        Formula::Or(own) if !all => own.iter().flat_map(|part| parts(part, all)).collect(),
        Formula::Release(paths, both) if all && paths_fit(*paths) => inside(both)
            .map(|part| Formula::Release(*paths, Arc::new([both[0].clone(), part])))
            .collect(),
        Formula::Until(paths, both) if !all && paths_fit(*paths) => inside(both)
            .map(|part| Formula::Until(*paths, Arc::new([both[0].clone(), part])))
            .collect(),
        _ => vec![formula.clone()],
    }
}

/// `None` if no two parts are symmetric.
pub(super) fn split(eos: &Eos, question: &Question, options: &Options) -> Result<Option<Split>> {
    let (mut assumptions, mut decisive) = (Vec::new(), Verdict::Fails);
    let mut all = match question {
        _ if options.symmetry == Symmetry::Off => return Ok(None),
        Question::Ctl(formula) => match parts(formula, true) {
            whole if whole.len() == 1 => {
                decisive = Verdict::Holds;
                parts(formula, false)
            }
            several => several,
        },
        Question::Ltl(formula, _) => {
            let rest;
            (rest, assumptions) = formula.negated().without_recurrences();
            parts(&rest.negated(), true)
        }
        _ => return Ok(None),
    };
    let count = all.len();
    if count < 2 {
        return Ok(None);
    }
    let names_transitions =
        all.iter().flat_map(Formula::conditions).any(Condition::names_transitions);
    let (owed, action) = (Obligations::new(eos, assumptions, None), TransitionAction::new(eos));
    let fixing = Options { symmetry: Symmetry::Initial, ..super::for_threads(options) };
    let engine = super::engine(eos, &fixing, &|graph, rigidity| {
        owed.draw(graph, rigidity);
        names_transitions.then(|| action.draw(graph));
    })?;
    let images = |perm| if names_transitions { action.images(perm) } else { Vec::new() };
    let generators =
        Vec::from_iter(engine.group().generators().iter().map(|own| (own, images(own))));
    let (mut seen, mut chosen) = (FxHashSet::default(), Vec::new());
    for part in all.drain(..) {
        let mut open = Vec::from_iter(seen.insert(part.clone()).then(|| part.clone()));
        chosen.extend((!open.is_empty()).then_some(part));
        while let Some(next) = open.pop().filter(|_| seen.len() < IMAGES_PER_PART * count) {
            engine.budget().check()?;
            let images = generators
                .iter()
                .map(|(places, transitions)| next.renamed(Renaming { places, transitions }));
            open.extend(images.filter(|image| seen.insert(image.clone())));
        }
    }
    let ask = |part: Formula| match question {
        Question::Ltl(_, fairness) => {
            let broken =
                owed.conditions.iter().map(|own| Formula::recurring(own.clone()).negated());
            Question::Ltl(Formula::combine(false, broken.chain([part])), *fairness)
        }
        _ => Question::Ctl(part),
    };
    Ok((chosen.len() < count).then(|| Split {
        parts: chosen.into_iter().map(ask).collect(),
        all: count,
        decisive,
    }))
}
