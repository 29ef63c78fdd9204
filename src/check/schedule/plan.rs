//! Which procedures a question is given to.

use std::rc::Rc;

use crate::check::each::EachToken;
use crate::check::procedure::Procedure;
use crate::check::safety::{PartialSymmetry, SafetySearch};
use crate::check::temporal::{Liveness, QuasiLiveness, SymmetricParts, TemporalSearch};
use crate::logic::Question;
use crate::search::{Options, Reduce};
use crate::symmetry::Symmetry;

/// One procedure in the plan for a question.
pub(super) enum Stage {
    /// It takes the question by itself.
    Alone(Rc<dyn Procedure>),
    /// It takes the question together with others, where `sharing.rs` finds that cheaper.
    Shared(Rc<dyn Procedure>),
}

/// The procedure that runs beside a question's plan, with a share of the work. It may be much faster than
/// the plan, or much slower.
pub(super) fn reduction(question: &Question, options: &Options) -> Option<Rc<dyn Procedure>> {
    if !matches!(question.without_each(), Question::Invariant(_) | Question::Reach(_)) {
        return None;
    }
    let is_of_each = matches!(question, Question::Each(_));
    match (options.symmetry, options.reduce) {
        (Symmetry::Partial, _) if is_of_each => None,
        (Symmetry::Partial, _) => Some(Rc::new(PartialSymmetry)),
        (_, Reduce::Off) => None,
        _ if is_of_each => Some(Rc::new(EachToken(SafetySearch::Reduced))),
        _ => Some(Rc::new(SafetySearch::Reduced)),
    }
}

/// The plain procedures for a question. Each is started if the one before it declines, and the last
/// never does.
pub(super) fn plan(question: &Question, options: &Options) -> Vec<Stage> {
    use Stage::{Alone, Shared};
    match question {
        Question::Invariant(_) | Question::Reach(_) => vec![Shared(Rc::new(SafetySearch::Plain))],
        // It refuses all other questions.
        _ if options.symmetry == Symmetry::Partial => vec![Alone(Rc::new(PartialSymmetry))],
        Question::Bound(_) => vec![Shared(Rc::new(SafetySearch::Plain))],
        Question::Each(_) => vec![Alone(Rc::new(EachToken(SafetySearch::Plain)))],
        Question::Live => vec![Alone(Rc::new(Liveness))],
        Question::QuasiLive => vec![Alone(Rc::new(QuasiLiveness))],
        Question::Ltl(..) if question.has_fairness_constraints() => {
            vec![Alone(Rc::new(SymmetricParts)), Alone(Rc::new(TemporalSearch))]
        }
        Question::Ctl(_) | Question::Ltl(..) => {
            vec![Alone(Rc::new(SymmetricParts)), Shared(Rc::new(TemporalSearch))]
        }
    }
}
