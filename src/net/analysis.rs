//! What the structure of a system shows without a search.

use rustc_hash::FxHashSet;

use super::{Arcs, Eos, EventId, Marking, NetId, PlaceId, TransitionId};
use crate::term::Bag;

impl Eos {
    /// Whether every system transition gives back each type of net-token that it takes.
    pub fn is_conservative(&self) -> bool {
        self.lossy_transitions().next().is_none()
    }

    /// The system transitions that are not conservative.
    pub(crate) fn lossy_transitions(&self) -> impl Iterator<Item = TransitionId> {
        self.transitions_of(None).filter(|(_, t)| !self.conserves(&t.arcs)).map(|(id, _)| id)
    }

    /// Whether arcs of the system net give back each type of net-token that they take.
    pub(crate) fn conserves(&self, arcs: &Arcs) -> bool {
        let types = |bag: &Bag<PlaceId>| -> FxHashSet<NetId> {
            bag.elements().filter_map(|&place| self.type_of(place)).collect()
        };
        types(&arcs.pre).is_subset(&types(&arcs.post))
    }

    /// An event that takes two or more net-tokens of type `net`.
    pub(crate) fn joining_event(&self, net: NetId) -> Option<EventId> {
        self.events().find(|&event| {
            let inputs = self.event(event).outer.pre.iter();
            let of_type = inputs.filter(|(place, _)| self.type_of(**place) == Some(net));
            of_type.map(|(_, count)| u64::from(count)).sum::<u64>() > 1
        })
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

    pub(crate) fn slips(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let mut touched: FxHashSet<PlaceId> =
            self.transitions.iter().flat_map(|transition| transition.arcs.places()).collect();
        touched.extend(self.events.iter().flat_map(|event| event.outer.places()));
        let mut marked = Vec::new();
        marked_places(&self.initial, &mut marked);
        for place in marked.into_iter().filter(|&place| touched.insert(place)) {
            let place = self.show_place(place);
            warnings.push(format!("place `{place}` is marked, but no arc touches it"));
        }

        let (mut offered, mut called) = (Vec::new(), Vec::new());
        for transition in &self.transitions {
            let on = transition.net.zip(transition.on.as_ref());
            offered.extend(on.map(|(net, on)| (net, on.name.clone())));
            let calls = transition.sync.iter().flat_map(Bag::elements);
            called.extend(calls.map(|call| (call.net, call.channel.name.clone())));
        }
        for (side, other, lack) in [
            (&called, &offered, "no object transition is `on` it"),
            (&offered, &called, "no system transition has it in its `sync`"),
        ] {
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
}

/// Adds the place of each token, followed by those of the tokens inside it.
fn marked_places(marking: &Marking, places: &mut Vec<PlaceId>) {
    for token in marking.elements() {
        places.push(token.place);
        marked_places(&token.tokens(), places);
    }
}
