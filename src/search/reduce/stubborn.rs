//! Stubborn sets: the events that are enough to fire in a state (Valmari, 1990; for goals, Schmidt, 1999).
//!
//! Every way to a goal fires some event of the set, and the first such event can be moved to the front.
//! That gives a way of the same length, so the search still finds a shortest one.

use super::dependencies::{Dependencies, ListId, Need};
use crate::base::Work;
use crate::fire::ActionId;
use crate::net::{EventId, PlaceId};

/// What it costs to look at a member of the set, and at each of its needs. An entry of a list costs 1.
const WORK_OF_A_MEMBER: Work = 4;
const WORK_OF_A_NEED: Work = 2;
/// A search cannot pause within a state, so after this much work on one no further key is tried.
const MOST_WORK_ON_KEYS: Work = 1 << 20;

/// What must happen on any way from a state to a goal.
#[derive(Default)]
pub(crate) struct Landmarks {
    /// One of these fires,
    pub events: Vec<EventId>,
    /// or one of these enabled events becomes disabled,
    pub disabled: Vec<EventId>,
    /// or all enabled events do.
    pub is_dead: bool,
    /// Nothing is known.
    pub is_everything: bool,
}

/// One thread's stubborn set.
pub(in crate::search) struct Stubborn<'d> {
    pub dependencies: &'d Dependencies,
    pub landmarks: Landmarks,
    /// What the sets have cost since the worker last took this.
    pub work: Work,
    /// For each system place, the last round in which its tokens were counted, and their number. A
    /// round is one state.
    tokens: Vec<(u64, u64)>,
    round: u64,
    /// The enabled events, ascending, and for each event whether it is one, and has been tried as
    /// the start of a set.
    enabled: Vec<EventId>,
    is_enabled: Vec<bool>,
    is_tried: Vec<bool>,
    /// The members in the order of their entry, and the lists that have been entered whole.
    members: Vec<EventId>,
    is_member: Vec<bool>,
    lists: Vec<ListId>,
    is_entered: Vec<bool>,
    /// The enabled members, and whether one of them has been tried before.
    firing: Vec<EventId>,
    meets_tried: bool,
    best: Vec<EventId>,
}

/// How far a set had grown, so that later entries can be taken back.
#[derive(Clone, Copy, Default)]
struct Lengths {
    members: usize,
    lists: usize,
    firing: usize,
}

impl<'d> Stubborn<'d> {
    pub fn new(dependencies: &'d Dependencies) -> Self {
        let none = vec![false; dependencies.events.len()];
        Self {
            dependencies,
            landmarks: Landmarks::default(),
            work: 0,
            tokens: vec![(0, 0); dependencies.places()],
            round: 0,
            enabled: Vec::new(),
            is_enabled: none.clone(),
            is_tried: none.clone(),
            members: Vec::new(),
            is_member: none,
            lists: Vec::new(),
            is_entered: vec![false; dependencies.lists.len()],
            firing: Vec::new(),
            meets_tried: false,
            best: Vec::new(),
        }
    }

    /// The enabled events of a small stubborn set for the landmarks, ascending, unless they are all.
    /// `tokens_on` counts the state's tokens on a system place.
    pub fn choose(
        &mut self,
        tokens_on: &impl Fn(PlaceId) -> u64,
        actions: &[ActionId],
    ) -> Option<&[EventId]> {
        self.round += 1;
        self.work += WORK_OF_A_MEMBER * actions.len() as Work + self.landmarks.events.len() as Work;
        self.enabled.clear();
        self.enabled.extend(actions.iter().map(|action| EventId(action.0)));
        self.enabled.sort_unstable();
        self.enabled.dedup();
        self.enabled.iter().for_each(|event| self.is_enabled[event.index()] = true);
        self.best.clone_from(&self.enabled);
        let mut marks = std::mem::take(&mut self.landmarks);
        marks.events.drain(..).for_each(|event| self.add(event));
        marks.disabled.drain(..).for_each(|event| self.add_key(event));
        if !marks.is_everything && self.close(0, tokens_on) {
            if marks.is_dead {
                self.try_keys(tokens_on);
            } else {
                self.best.clone_from(&self.firing);
            }
        }
        self.landmarks = Landmarks { is_dead: false, is_everything: false, ..marks };
        self.rewind(Lengths::default());
        for event in &self.enabled {
            (self.is_enabled[event.index()], self.is_tried[event.index()]) = (false, false);
        }
        self.best.sort_unstable();
        debug_assert!(self.best.iter().all(|event| self.enabled.binary_search(event).is_ok()));
        if self.best.len() < self.enabled.len() { Some(&self.best) } else { None }
    }

    /// On the way to a deadlock each enabled event is disabled, so any one will do to start with.
    /// A set that takes in an earlier start is no smaller than that one's, and is given up.
    fn try_keys(&mut self, tokens_on: &impl Fn(PlaceId) -> u64) {
        let start = Lengths {
            members: self.members.len(),
            lists: self.lists.len(),
            firing: self.firing.len(),
        };
        let most_work = self.work + MOST_WORK_ON_KEYS;
        for at in 0..self.enabled.len() {
            let key = self.enabled[at];
            self.add_key(key);
            if self.close(start.members, tokens_on) {
                self.best.clone_from(&self.firing);
            }
            self.rewind(start);
            self.is_tried[key.index()] = true;
            if self.best.len() <= start.firing.max(1) || self.work > most_work {
                break;
            }
        }
    }

    fn rewind(&mut self, Lengths { members, lists, firing }: Lengths) {
        self.members.drain(members..).for_each(|event| self.is_member[event.index()] = false);
        self.lists.drain(lists..).for_each(|list| self.is_entered[list.index()] = false);
        self.firing.truncate(firing);
        self.meets_tried = false;
    }

    fn add(&mut self, event: EventId) {
        if !std::mem::replace(&mut self.is_member[event.index()], true) {
            self.members.push(event);
            if self.is_enabled[event.index()] {
                self.firing.push(event);
                self.meets_tried |= self.is_tried[event.index()];
            }
        }
    }

    /// Adds an enabled event, so that nothing outside the set can disable it.
    fn add_key(&mut self, event: EventId) {
        self.add(event);
        self.add_lists(&self.dependencies.events[event.index()].disablers);
    }

    fn add_lists(&mut self, lists: &[ListId]) {
        self.work += lists.len() as Work;
        for &list in lists {
            if !std::mem::replace(&mut self.is_entered[list.index()], true) {
                self.lists.push(list);
                let events = &self.dependencies.lists[list.index()];
                self.work += events.len() as Work;
                events.iter().for_each(|&event| self.add(event));
            }
        }
    }

    /// Adds what the members from position `next` on call for. Returns whether the set is then
    /// better than the best so far.
    fn close(&mut self, mut next: usize, tokens_on: &impl Fn(PlaceId) -> u64) -> bool {
        while self.firing.len() < self.best.len() && !self.meets_tried {
            let Some(&event) = self.members.get(next) else { return true };
            let links = &self.dependencies.events[event.index()];
            self.work += WORK_OF_A_MEMBER;
            if self.is_enabled[event.index()] {
                self.add_lists(&links.conflict_set);
            } else {
                match self.cheapest_enabling_set(&links.needs, tokens_on) {
                    Some(cheapest) => self.add_lists(&[cheapest]),
                    None => self.add_lists(&links.enabling_set),
                }
            }
            next += 1;
        }
        false
    }

    /// One unmet need keeps an event disabled, so the one that adds least to the set is taken.
    fn cheapest_enabling_set(
        &mut self,
        needs: &[Need],
        tokens_on: &impl Fn(PlaceId) -> u64,
    ) -> Option<ListId> {
        let (mut cheapest, mut least_cost) = (None, usize::MAX);
        for need in needs {
            self.work += WORK_OF_A_NEED;
            let (round, tokens) = &mut self.tokens[need.place.index()];
            if *round != self.round {
                (*round, *tokens) = (self.round, tokens_on(need.place));
                self.work += WORK_OF_A_NEED;
            }
            if need.tokens.contains(tokens) {
                continue;
            }
            let cost = self.cost(need.necessary_enabling_set);
            if cost < least_cost {
                (cheapest, least_cost) = (Some(need.necessary_enabling_set), cost);
            }
            if cost == 0 {
                break;
            }
        }
        cheapest
    }

    /// How much a list would add to the set. An enabled event counts for several others, and a long list
    /// is only estimated.
    fn cost(&mut self, list: ListId) -> usize {
        const LONG: usize = 16;
        let events = &self.dependencies.lists[list.index()];
        if self.is_entered[list.index()] {
            0
        } else if events.len() >= LONG {
            4 * events.len()
        } else {
            self.work += events.len() as Work;
            let new = events.iter().filter(|event| !self.is_member[event.index()]);
            new.map(|event| if self.is_enabled[event.index()] { 8 } else { 1 }).sum()
        }
    }
}
