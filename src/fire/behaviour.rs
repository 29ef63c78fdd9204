//! What the threads share about firing: the rules, their instances, and when to try each.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::base::index_type;
use crate::net::{Eos, EventId, PlaceId};
use crate::rewrite::{Instance, InstanceId, Plan, Program};
use crate::state::{Item, TokenId};
use crate::symmetry::Group;

/// How successors are made. The counts of an exact search are the same for all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Firing {
    /// Compiled rules, leaving out modes that are symmetric to another in the present marking
    #[default]
    Symbolic,
    /// Compiled rules, and every mode
    All,
    /// The plain interpreter, and every mode
    Interpreted,
}

index_type! {
    /// What an edge is labelled with: an event, or past the events, a rule that fires none.
    pub(crate) ActionId
}

/// What an instance takes, in the form that firing needs.
pub(super) struct Inputs {
    pub action: ActionId,
    pub black: Box<[Item]>,
    pub typed: Box<[(PlaceId, u32)]>,
    /// The number of net-tokens in `typed`.
    pub tokens: u64,
    /// The instance is tried for each kind of token on this place.
    pub trigger: Option<PlaceId>,
    /// Whether it makes the whole next marking, and not only ρ.
    pub replaces_marking: bool,
}

pub(crate) struct Behaviour {
    pub program: Program,
    pub plan: Option<Plan>,
    pub group: Arc<Group>,
    pub(super) firing: Firing,
    /// One firing's outcomes are cut off past this number.
    pub(super) most_outcomes: usize,
    pub(super) inputs: Vec<Inputs>,
    /// For each system place, the instances that it triggers.
    pub(super) triggered: Vec<Vec<InstanceId>>,
    /// The instances that take nothing.
    pub(super) untriggered: Vec<InstanceId>,
}

impl Behaviour {
    pub fn new(
        program: Program,
        plan: Option<Plan>,
        group: &Arc<Group>,
        firing: Firing,
        max_states: Option<u64>,
    ) -> Self {
        const PLENTY: u64 = 100_000;
        // Without symmetry each outcome is another state, so a limit on states also limits them.
        let limit = max_states.filter(|_| group.generators().is_empty());
        let most_outcomes = limit.map_or(usize::MAX, |limit| limit.max(PLENTY) as usize);
        let triggered = vec![Vec::new(); group.eos().places_of(None).len()];
        let (group, inputs, untriggered) = (group.clone(), Vec::new(), Vec::new());
        let mut behaviour =
            Self { program, plan, group, firing, most_outcomes, inputs, triggered, untriggered };
        let instances = behaviour.plan.iter().flat_map(|plan| &plan.instances);
        let mut takers = vec![0; behaviour.triggered.len()];
        instances.clone().flat_map(|i| &i.takes).for_each(|(place, _)| takers[place.index()] += 1);
        for token in behaviour.eos().initial().elements() {
            takers[token.place.index()] += usize::MAX / 2 * usize::from(token.marking.is_empty());
        }
        behaviour.inputs =
            instances.map(|instance| behaviour.inputs_of(instance, &takers)).collect();
        for (id, inputs) in (0..).map(InstanceId).zip(&behaviour.inputs) {
            let list = inputs.trigger.map(|place| &mut behaviour.triggered[place.index()]);
            list.unwrap_or(&mut behaviour.untriggered).push(id);
        }
        behaviour
    }

    fn inputs_of(&self, instance: &Instance, takers: &[usize]) -> Inputs {
        let (typed, black): (Vec<_>, Vec<_>) =
            instance.takes.iter().partition(|(place, _)| self.eos().type_of(*place).is_some());
        // A net-token decides the most. A place with many takers, such as a lock, decides the least,
        // and so does one that is marked at the start, since it tends to be marked often.
        let rarest = || black.iter().min_by_key(|(place, _)| takers[place.index()]);
        let label = self.program.rules.module().rules[instance.rule].label;
        Inputs {
            action: self.action(instance.event, label.as_str()),
            trigger: typed.first().or_else(rarest).map(|&(place, _)| place),
            tokens: typed.iter().map(|&(_, count)| u64::from(count)).sum(),
            black: black
                .iter()
                .map(|&(place, count)| Item { place, token: TokenId::BLACK, count })
                .collect(),
            typed: typed.into(),
            replaces_marking: self.plan.as_ref().is_some_and(|p| p.replaces_marking(instance)),
        }
    }

    pub fn eos(&self) -> &Eos {
        self.group.eos()
    }

    /// The plan, unless the interpreter is to run.
    pub(super) fn compiled(&self) -> Option<&Plan> {
        self.plan.as_ref().filter(|_| self.firing != Firing::Interpreted)
    }

    /// Whether compiled code makes one edge for each mode, and knows the tokens that it takes.
    pub(super) fn tells_modes(&self) -> bool {
        let (mut seen, rules) = (FxHashSet::default(), &self.program.rules.module().rules);
        let mut instances = self.plan.iter().flat_map(|plan| &plan.instances);
        self.inputs.iter().all(|inputs| !inputs.replaces_marking)
            && instances.all(|instance| seen.insert((rules[instance.rule].label, instance.event)))
    }

    /// Whether modes are left out up to the stabiliser.
    pub fn is_symbolic(&self) -> bool {
        self.firing == Firing::Symbolic && !self.group.generators().is_empty()
    }

    pub fn actions(&self) -> usize {
        self.eos().events().len() + self.program.rules.module().rules.len()
    }

    /// The label of the first rule that can fire an event.
    pub fn rule_of(&self, event: Option<EventId>) -> &'static str {
        let rules = &self.program.rules.module().rules;
        let own = || self.plan.as_ref()?.instances.iter().find(|own| own.event == event);
        rules[if rules.len() == 1 { 0 } else { own().map_or(0, |own| own.rule) }].label.as_str()
    }

    /// Rules with one label and no event count as one action.
    pub fn action(&self, event: Option<EventId>, label: &str) -> ActionId {
        let earlier =
            self.program.rules.module().rules.iter().take_while(|r| r.label.as_str() != label);
        ActionId::new(
            event.map_or_else(|| self.eos().events().len() + earlier.count(), EventId::index),
        )
    }

    #[inline(always)]
    pub fn event(&self, action: ActionId) -> Option<EventId> {
        (action.index() < self.eos().events.len()).then_some(EventId(action.0))
    }

    /// The instances of an event, if they are known and read only what they take and test.
    pub fn local_instances(&self, event: Option<EventId>) -> Option<Vec<&Instance>> {
        let plan = self.plan.as_ref()?;
        let own = plan.instances.iter().filter(|instance| instance.event == event);
        own.map(|instance| plan.is_local(instance).then_some(instance)).collect()
    }
}
