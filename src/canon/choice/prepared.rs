//! The one way in which a strategy enters the engine.

use std::sync::Arc;

use crate::base::Result;
use crate::canon::factor::{Factor, Factored};
use crate::canon::{EGraphPass, Guarantee, Strategy};
use crate::net::Marking;
use crate::symmetry::{Group, Subgroup};
use crate::term::Nested;

/// A strategy that has been made for one group.
pub(crate) struct PreparedStrategy {
    /// What it does to a single marking.
    pub strategy: Arc<dyn Strategy>,
    /// What a search does to its packed states.
    pub route: Route,
}

/// How a search canonizes a packed state.
#[derive(Clone)]
pub(crate) enum Route {
    /// It moves the contents within the state, by the method of each factor.
    Factors(Arc<Factored>),
    /// It refines under this group, which moves system places and object places.
    Coupled(Arc<Subgroup>),
    /// It unpacks the state, calls a function on the term, and packs the result.
    Terms(Arc<TermStrategy>),
}

impl PreparedStrategy {
    /// A strategy that is a function on terms.
    pub(super) fn on_terms(strategy: TermStrategy) -> Self {
        let strategy = Arc::new(strategy);
        Self { strategy: strategy.clone(), route: Route::Terms(strategy) }
    }

    /// A strategy that is a method for each factor.
    pub(super) fn by_factors(name: &str, guarantee: Guarantee, factored: Factored) -> Self {
        let (group, factored) = (factored.group.clone(), Arc::new(factored));
        let route = Route::Factors(factored.clone());
        let function: TermFunction =
            Box::new(move |_, marking| factored.least_over_cosets(marking, Factor::canonize));
        let strategy = TermStrategy::new(name, guarantee, &group, function);
        Self { strategy: Arc::new(strategy), route }
    }

    /// A user's strategy on markings. A search runs it as a function on terms.
    pub fn outside(group: &Arc<Group>, strategy: Arc<dyn Strategy>) -> Self {
        let on_markings = strategy.clone();
        let function: TermFunction = Box::new(move |group, marking| {
            group.eos().term(&on_markings.canonize(&Marking::of_term(marking))?)
        });
        let on_terms = TermStrategy::new(strategy.name(), strategy.guarantee(), group, function);
        Self { strategy, ..Self::on_terms(on_terms) }
    }
}

pub(crate) type TermFunction = Box<dyn Fn(&Group, &Nested) -> Result<Nested> + Send + Sync>;

/// A function on terms, with its name and its promise.
pub(crate) struct TermStrategy {
    pub(super) name: String,
    pub(super) guarantee: Guarantee,
    pub(super) group: Arc<Group>,
    pub(super) function: TermFunction,
    /// The e-graph that the function fills, if it has one. A search reports its memory.
    pub egraph: Option<Arc<EGraphPass>>,
}

impl TermStrategy {
    pub fn new(
        name: &str,
        guarantee: Guarantee,
        group: &Arc<Group>,
        function: TermFunction,
    ) -> Self {
        Self { name: name.into(), guarantee, group: group.clone(), function, egraph: None }
    }

    pub fn canonize_term(&self, marking: &Nested) -> Result<Nested> {
        (self.function)(&self.group, marking)
    }
}

impl Strategy for TermStrategy {
    fn name(&self) -> &str {
        &self.name
    }

    fn guarantee(&self) -> Guarantee {
        self.guarantee
    }

    fn canonize(&self, marking: &Marking) -> Result<Marking> {
        Ok(Marking::of_term(&self.canonize_term(&self.group.eos().term(marking)?)?))
    }
}
