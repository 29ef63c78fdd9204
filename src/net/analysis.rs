//! What the structure of a system shows without a search.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Counter, Eos, Event, EventId, NetId, PlaceId, Pool, PoolArcs, Rate, Transition, TransitionId,
    Trigger,
};

impl Eos {
    /// Whether every transition gives back each type of net-token that it takes. A pool that a
    /// channel carries is given back if the partner does that.
    pub fn is_conservative(&self) -> bool {
        self.lossy_transitions().next().is_none()
    }

    /// The transitions that are not conservative.
    pub(crate) fn lossy_transitions(&self) -> impl Iterator<Item = TransitionId> {
        self.all_transitions().filter(|&id| {
            let transition = self.transition(id);
            let carried: Vec<_> = transition.carried().collect();
            let mut pools = self.pools(transition).into_iter();
            pools.any(|pool| pool.puts.is_empty() && !carried.contains(&&pool.name))
        })
    }

    /// Whether some transition has a rate or servers other than 1.
    pub(crate) fn has_rates(&self) -> bool {
        self.transitions.iter().any(Transition::has_rate)
    }

    pub(crate) fn has_constant_rates(&self) -> bool {
        self.transitions.iter().all(|transition| transition.rate.as_constant().is_some())
    }

    /// Whether a transition of the event has the rate 0, so that all its modes have.
    pub(crate) fn has_rate_zero(&self, event: EventId) -> bool {
        self.transitions_in(event)
            .into_iter()
            .any(|id| self.transition(id).rate == Rate::Constant(0.0))
    }

    /// An event that takes two or more net-tokens of type `net`, counted over all levels.
    pub(crate) fn joining_event(&self, net: NetId) -> Option<EventId> {
        self.joining_events.get_or_init(|| self.find_joining_events()).get(&net).copied()
    }

    /// The first such event for each type that has one.
    fn find_joining_events(&self) -> FxHashMap<NetId, EventId> {
        let mut joining = FxHashMap::default();
        for event in self.events() {
            let (Event { outer, inner, .. }, mut types) = (self.event(event), FxHashSet::default());
            for (&place, count) in outer.pre.iter().chain(inner.pre.iter()) {
                if let Some(net) = self.type_of(place)
                    && (count > 1 || !types.insert(net))
                {
                    joining.entry(net).or_insert(event);
                }
            }
        }
        joining
    }

    /// Whether some event puts net-tokens on more than one place, counted over all levels.
    pub(crate) fn has_choice_of_outputs(&self) -> bool {
        let has_several = |event: &Event| {
            let outputs = event.outer.post.elements().chain(event.inner.post.elements());
            outputs.filter(|&&place| self.type_of(place).is_some()).count() > 1
        };
        *self.has_choice_of_outputs.get_or_init(|| self.events.iter().any(has_several))
    }

    /// The pools of an event that have no output token, and so must end empty.
    pub(crate) fn closed_pools(&self, event: EventId) -> impl Iterator<Item = (NetId, Pool)> {
        let pools = self.unfold(self.event(event)).pools.into_iter();
        pools.filter(|pool| pool.puts.is_empty()).filter_map(|pool| Some((pool.net?, pool)))
    }

    /// Why each of some transitions cannot fire, where the structure alone shows it: in all its
    /// events, tokens are put into a pool that has no output token to hold them. Or it takes
    /// net-tokens into such a pool, and nothing can empty it.
    pub(crate) fn blocked(&self, transitions: &[TransitionId]) -> Vec<(TransitionId, NetId)> {
        if transitions.is_empty() || self.is_pt_like() {
            return Vec::new();
        }
        // A transition's entry becomes `None` at the first of its events that may fire.
        let mut blockers: FxHashMap<TransitionId, Option<NetId>> = FxHashMap::default();
        for event in self.events() {
            let fills = |(_, pool): &(NetId, Pool)| {
                !pool.arcs.post.is_empty() || pool.arcs.pre.is_empty() && pool.takes.is_empty()
            };
            let blocker = self.closed_pools(event).find(fills).map(|(net, _)| net);
            self.event(event).part.each_transition(&mut |id| {
                let known = blockers.entry(id).or_insert(blocker);
                *known = known.and(blocker);
            });
        }
        transitions.iter().filter_map(|id| Some((*id, (*blockers.get(id)?)?))).collect()
    }

    /// The system places that could ever be marked, if an event needed only that each of its input
    /// places was marked at some time. Those nearest to the marked ones come first.
    pub(crate) fn markable(&self, marked: impl Iterator<Item = PlaceId>) -> Vec<PlaceId> {
        let mut takers = vec![Vec::new(); self.places_of(None).len()];
        let (mut open, mut waiting) = (std::collections::VecDeque::from_iter(marked), Vec::new());
        for (id, Event { outer, .. }) in self.events.iter().enumerate() {
            outer.pre.elements().for_each(|place| takers[place.index()].push(id));
            waiting.push(outer.pre.distinct());
            if outer.pre.is_empty() {
                open.extend(outer.post.elements());
            }
        }
        let (mut is_known, mut markable) = (vec![false; takers.len()], Vec::new());
        while let Some(place) = open.pop_front() {
            if std::mem::replace(&mut is_known[place.index()], true) {
                continue;
            }
            markable.push(place);
            for &id in &takers[place.index()] {
                waiting[id] -= 1;
                if waiting[id] == 0 {
                    open.extend(self.events[id].outer.post.elements());
                }
            }
        }
        markable
    }

    /// The transitions that take part in none of the `fired` events.
    pub(crate) fn unfired(&self, fired: impl Iterator<Item = EventId>) -> Vec<TransitionId> {
        let mut used = vec![false; self.transitions.len()];
        for event in fired.map(|event| self.event(event)) {
            event.part.each_transition(&mut |id| used[id.index()] = true);
        }
        (0..used.len()).filter(|&index| !used[index]).map(TransitionId::new).collect()
    }

    /// Likely slips in the model, and whatever its reader had to guess: one sentence each.
    pub fn warnings(&self) -> Vec<String> {
        [self.notes.clone(), self.slips()].concat()
    }

    /// Warns of each marked place that no arc touches, and of each channel that has only one side.
    pub(crate) fn slips(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let mut touched: FxHashSet<PlaceId> =
            self.transitions.iter().flat_map(|transition| transition.arcs.places()).collect();
        touched.extend(
            self.events.iter().flat_map(|event| event.outer.places().chain(event.inner.places())),
        );
        for Transition { guard, rate, .. } in &self.transitions {
            touched.extend(guard.places());
            touched.extend(rate.counters().into_iter().flat_map(Counter::places));
        }
        self.initial_term().each_within(1, &mut |token, _| {
            if touched.insert(token.place) {
                let place = self.show_place(token.place);
                warnings.push(format!("place `{place}` is marked, but no arc touches it"));
            }
        });

        let (mut offered, mut called) = (Vec::new(), Vec::new());
        for transition in &self.transitions {
            let on = transition.net.zip(transition.on.as_ref());
            offered.extend(on.map(|(net, on)| (net, &on.name)));
            called.extend(transition.calls().map(|call| (call.net, &call.channel.name)));
        }
        let callers =
            if self.why_not_elementary().is_none() { "system transition" } else { "transition" };
        let uncalled = &*format!("no {callers} has it in its `sync`");
        for (side, other, lack) in
            [(&called, &offered, "no object transition is `on` it"), (&offered, &called, uncalled)]
        {
            let mut known: FxHashSet<_> = other.iter().collect();
            for channel @ (net, label) in side {
                if known.insert(channel) {
                    let net = self.net_label(*net);
                    warnings.push(format!("channel `{net}.{label}` has no partner: {lack}"));
                }
            }
        }
        warnings
    }

    /// Remarks on what is legal, but often not what the modeller meant: one sentence each. One
    /// is a transition which pools the markings of the net-tokens that it synchronises with.
    pub fn advice(&self) -> &[String] {
        &self.advice
    }

    /// Each transition that takes two or more tokens of a type and returns two or more, with no
    /// names, and synchronises with them. It comes with that type. Such a transition pools their
    /// markings, where a rendezvous was likely meant.
    pub(crate) fn unnamed_meetings(&self) -> Vec<(TransitionId, NetId)> {
        let mut listed = FxHashSet::default();
        for Event { part, .. } in self.events.iter().filter(|event| event.listed) {
            listed.extend(part.calls.elements().map(|called| (part.trigger, &called.pool)));
        }
        let mut meetings = Vec::new();
        for (id, transition) in self.numbered_transitions() {
            let unnamed = &self.pools(transition)[transition.named.len()..];
            for PoolArcs { name, net, takes, puts } in unnamed {
                let synchronises = transition.calls().any(|call| call.pool == *name)
                    || listed.contains(&(Trigger::Transition(id), name));
                if synchronises && takes.size() >= 2 && puts.size() >= 2 {
                    meetings.push((id, *net));
                }
            }
        }
        meetings
    }
}
