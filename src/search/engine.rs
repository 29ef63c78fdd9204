//! A system with its rules, its group and a strategy.

use std::sync::Arc;

use super::{Job, Options, Space};
use crate::base::{Budget, Result, lock};
use crate::canon::{Auto, Canon, Canonizer, EGraphPass, Guarantee, Rewrite, Strategy};
use crate::net::{Eos, Flat, Marking};
use crate::rewrite::{Instance, Plan, Program};
use crate::symmetry::{Conditions, Group, Symmetry};

/// Everything that is worked out before a search: the planned rules, the automorphisms and the
/// canonization strategy.
pub struct Engine {
    pub(crate) program: Program,
    pub(crate) plan: Option<Plan>,
    pub(crate) auto: Arc<Auto>,
    pub(crate) canonizer: Canonizer,
    pub(crate) options: Options,
    notes: Vec<String>,
}

impl Engine {
    /// Plans the rules and finds the group. The clock of [`Limits::timeout`](crate::Limits) starts.
    pub fn new(eos: &Eos, options: &Options) -> Result<Self> {
        Self::preserving(eos, options, &|_, _| {})
    }

    /// An engine whose group also preserves `conditions`.
    pub(crate) fn preserving(eos: &Eos, options: &Options, conditions: Conditions) -> Result<Self> {
        if !eos.is_elementary() {
            let cause =
                "the paper's rule cannot express more than two levels, or two pools of one type";
            return Err(crate::base::Error::Unsupported(cause.into()));
        }
        let budget = Budget::new(&options.limits);
        let program = Program::new(eos, &options.rules);
        let plan = Plan::new(&program, &budget)?;
        let (symmetry, note) = sound_symmetry(eos, options, plan.as_ref());
        let mut notes: Vec<String> =
            options.rules.warning().cloned().into_iter().chain(note).collect();
        if plan.is_none() {
            let name = options.rules.name();
            notes.push(format!(
                "{name} has a rule that the planner cannot cache, so it runs on the plain interpreter"
            ));
        }
        let group = Arc::new(Group::new(Arc::new(eos.clone()), symmetry, conditions, &budget)?);
        *lock(&options.progress.group_order) = Some(group.order().clone());
        let auto = Arc::new(Auto::new(&group)?);
        let canonizer = options.canon.canonizer(&auto)?;
        Ok(Self { program, plan, auto, canonizer, options: options.clone(), notes })
    }

    /// The same engine with a strategy of the caller's own.
    pub fn with_strategy(self, strategy: Arc<dyn Strategy>) -> Self {
        Self { canonizer: Canonizer::whole(strategy), ..self }
    }

    /// The system.
    pub fn eos(&self) -> &Eos {
        self.group().eos()
    }

    /// The group in use.
    pub fn group(&self) -> &Arc<Group> {
        &self.auto.group
    }

    /// The strategy in use.
    pub fn strategy(&self) -> &dyn Strategy {
        &*self.canonizer.strategy
    }

    /// Where the engine does less than it was asked to, and why: one sentence each.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn budget(&self) -> &Budget {
        self.group().budget()
    }

    /// Builds the condensed state space. A limit that ends the search is no error: the result then
    /// holds what was found, and [`Counts::stopped`](super::Counts::stopped) says why.
    pub fn explore(&self) -> Result<Space<'_>> {
        self.search(&Job::default())
    }

    /// The least marking of a class. An inexact strategy gives its own result instead.
    pub fn representative(&self, marking: &Marking) -> Result<Marking> {
        self.eos().well_typed(marking)?;
        let form = self.strategy().canonize(marking)?;
        match self.strategy().guarantee() {
            Guarantee::Exact => Ok(self.auto.least(self.eos().well_typed(&form)?)?.marking()),
            _ => Ok(form),
        }
    }

    /// The marking that a search starts from: for `auto`, the e-graph's representative if it fits.
    pub(super) fn start(&self) -> Result<Marking> {
        let initial = self.eos().initial();
        let least =
            if self.options.canon == Canon::Auto { self.auto.by_egraph(initial)? } else { None };
        least.map_or_else(|| self.group().normalise(initial), Ok)
    }

    /// As `representative`, for a form that the search has stored.
    pub(crate) fn least(&self, stored: Flat) -> Result<Flat> {
        if self.strategy().guarantee().is_exact() { self.auto.least(stored) } else { Ok(stored) }
    }

    /// The generators that lead from a marking to its representative. They come from the e-graph,
    /// so the orbit must fit its budget.
    pub fn explain(&self, marking: &Marking) -> Result<Vec<Rewrite>> {
        self.eos().well_typed(marking)?;
        EGraphPass::new(self.group()).explain(marking)
    }
}

/// The strongest setting, up to the one asked for, that the rule file is known to respect.
fn sound_symmetry(eos: &Eos, options: &Options, plan: Option<&Plan>) -> (Symmetry, Option<String>) {
    let takes_its_preset = |instance: &Instance| {
        instance.event.is_some_and(|event| eos.event(event).outer.pre.pairs() == instance.takes)
    };
    match (options.symmetry, options.rules.breaks_symmetry()) {
        (Symmetry::Off, _) => (Symmetry::Off, None),
        (_, Some(position)) => {
            let note =
                format!("{position} can tell symmetric places or events apart, so symmetry is off");
            (Symmetry::Off, Some(note))
        }
        (Symmetry::Tokens, _)
            if !plan.is_some_and(|plan| plan.instances.iter().all(takes_its_preset)) =>
        {
            let name = options.rules.name();
            let note = format!(
                "`tokens` acts as `net`: it is not established that {name} reads only the net-tokens in an event's preset"
            );
            (Symmetry::Net, Some(note))
        }
        (asked, _) => (asked, None),
    }
}
