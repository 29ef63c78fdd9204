//! Why the events of a transition are disabled.
//!
//! The rule says which are. For each of those, this goes down through the event's pools with every choice
//! of net-tokens, and tells what stopped the choice that got furthest.

use std::collections::BTreeSet;

use super::engine::Engine;
use crate::base::{Result, with_stack};
use crate::net::{Eos, EventId, Marking, PlaceId, TransitionId, Trigger, Unfolding};
use crate::term::{Bag, Elem, Nested};

/// The choices of net-tokens that are tried for one event.
const MOST_CHOICES: usize = 20_000;

/// What [`Engine::why`] has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obstacle {
    /// The event, or `None` if the transition has no event at all.
    pub event: Option<EventId>,
    /// What keeps it from firing, a sentence each. There is none if the event is enabled.
    pub reasons: Vec<String>,
}

impl Engine {
    /// For each event in which a transition fires, why it is disabled in a marking.
    pub fn why(&self, marking: &Marking, transition: TransitionId) -> Result<Vec<Obstacle>> {
        let (eos, term) = (self.eos(), self.eos().term(marking)?);
        self.require_events()?;
        let enabled = BTreeSet::from_iter(
            self.enabled_actions(&term)?.0.iter().map(|action| EventId(action.0)),
        );
        let explain = |event| {
            self.budget().check()?;
            let mut reasons = Vec::new();
            if !enabled.contains(&event) {
                let (unfolding, furthest) = (&eos.unfold(eos.event(event)), Default::default());
                let mut pools = vec![Bag::new(); unfolding.pools.len()];
                pools[0] = term.clone();
                let mut walk =
                    Walk { eos, unfolding, choices: MOST_CHOICES, furthest, has_passed: false };
                walk.enter(0, &pools);
                let other =
                    || vec![format!("the arcs allow it, but {} does not", self.rules().name())];
                reasons = if walk.has_passed { other() } else { walk.furthest.1 };
            }
            Ok(Obstacle { event: Some(event), reasons })
        };
        let all: Vec<Obstacle> = eos.events_with(transition).map(explain).collect::<Result<_>>()?;
        let lonely = || vec![Obstacle { event: None, reasons: missing_partners(eos, transition) }];
        Ok(if all.is_empty() { lonely() } else { all })
    }
}

/// Why a transition is part of no event.
fn missing_partners(eos: &Eos, id: TransitionId) -> Vec<String> {
    let (transition, mut reasons) = (eos.transition(id), Vec::new());
    for call in transition.calls() {
        let mut partners =
            eos.transitions_of(Some(call.net)).filter_map(|other| other.1.on.as_ref());
        if !partners.any(|on| on.name == call.channel.name) {
            let (net, channel) = (eos.net_label(call.net), &call.channel.name);
            reasons.push(format!(
                "its call `{call}` has no partner: no transition of `{net}` is `on {channel}`"
            ));
        }
    }
    if let Some((net, on)) = transition.net.zip(transition.on.as_ref()) {
        let mut calls = eos.transitions.iter().flat_map(|other| other.calls());
        if !calls.any(|call| call.net == net && call.channel.name == on.name) {
            reasons.push(format!(
                "it has no partner: no transition has `{}.{}` in its `sync`",
                eos.net_label(net),
                on.name
            ));
        }
    } else if let Some(net) =
        transition.net.filter(|&net| eos.places().all(|place| eos.type_of(place) != Some(net)))
    {
        reasons.push(format!("no place holds tokens of `{}`", eos.net_label(net)));
    }
    let indirect = "no transition that it could synchronise with can take part: each calls a channel that nothing offers, or no place holds its net";
    reasons.extend(reasons.is_empty().then(|| indirect.into()));
    reasons
}

struct Walk<'w> {
    eos: &'w Eos,
    unfolding: &'w Unfolding,
    choices: usize,
    /// How far a choice has got, and what stopped it.
    furthest: (usize, Vec<String>),
    has_passed: bool,
}

impl Walk<'_> {
    /// Tests the pool at a position, whose content is now known.
    fn enter(&mut self, at: usize, pools: &[Nested]) {
        let Some(pool) = self.unfolding.pools.get(at) else { return self.leave(pools) };
        let reasons = self.obstacles(at, &pools[at]);
        if !reasons.is_empty() {
            return self.note(at, reasons);
        }
        let mut pools = pools.to_vec();
        let black = |(&place, count)| {
            let token = if at == 0 {
                self.eos.token(place, Bag::new())
            } else {
                self.eos.place_term(place)
            };
            (token, count)
        };
        pools[at] = pools[at].minus(&Bag::from_distinct(pool.arcs.pre.iter().map(black)));
        let arcs = pool
            .takes
            .iter()
            .flat_map(|(into, places)| places.iter().map(|(&p, k)| (into.index(), p, k)));
        self.take(at, &pools, &Vec::from_iter(arcs), None);
    }

    /// Takes the net-tokens for the first of `arcs`, from `least` on, and then for the others.
    fn take(
        &mut self,
        at: usize,
        pools: &[Nested],
        arcs: &[(usize, PlaceId, u32)],
        least: Option<&Elem>,
    ) {
        let [(into, place, wanted), ref later @ ..] = *arcs else {
            return self.enter(at + 1, pools);
        };
        for token in pools[at].elements().filter(|each| each.place == place && Some(*each) >= least)
        {
            let mut next = pools.to_vec();
            next[at] = pools[at].minus(&Bag::of(token.clone(), 1));
            let Ok(sum) = pools[into].plus(token.inside()) else { continue };
            next[into] = sum;
            let arcs = [&[(into, place, wanted - 1)][..usize::from(wanted > 1)], later].concat();
            with_stack(|| self.take(at, &next, &arcs, Some(token).filter(|_| wanted > 1)));
            self.choices = self.choices.saturating_sub(1);
            if self.has_passed || self.choices == 0 {
                return;
            }
        }
    }

    /// All inputs are taken. What is left in a pool needs an output token to go to.
    fn leave(&mut self, rests: &[Nested]) {
        let mut reasons = Vec::new();
        for (at, pool) in self
            .unfolding
            .pools
            .iter()
            .enumerate()
            .filter(|(at, each)| *at > 0 && each.puts.is_empty())
        {
            let arriving = self
                .unfolding
                .pools
                .iter()
                .flat_map(|other| &other.puts)
                .filter(|put| put.0.index() == at);
            let made =
                arriving.map(|put| &put.1).chain([&pool.arcs.post]).filter(|put| !put.is_empty());
            let left = (!rests[at].is_empty()).then(|| self.eos.show_term(&rests[at]));
            let all =
                Vec::from_iter(left.into_iter().chain(made.map(|bag| self.eos.show_bag(bag))));
            if let Some(net) = pool.net.filter(|_| !all.is_empty()) {
                let (net, all) = (self.eos.net_label(net), all.join(" + "));
                reasons.push(format!(
                    "its pool of type `{net}` would hold `{all}`, and has no output token to go to"
                ));
            }
        }
        self.has_passed |= reasons.is_empty();
        self.note(rests.len(), reasons);
    }

    fn note(&mut self, reached: usize, reasons: Vec<String>) {
        if reached > self.furthest.0 || self.furthest.1.is_empty() {
            self.furthest = (reached, reasons);
        }
    }

    /// The tokens that a pool lacks, and those of which it has too many.
    fn obstacles(&self, at: usize, content: &Nested) -> Vec<String> {
        let (eos, pool) = (self.eos, &self.unfolding.pools[at]);
        let held = |place| {
            content
                .iter()
                .filter(|entry| entry.0.place == place)
                .map(|entry| u64::from(entry.1))
                .sum::<u64>()
        };
        let hosted = self.unfolding.firings.iter().filter(|firing| firing.host.index() == at);
        let names = Vec::from_iter(hosted.map(|firing| match firing.trigger {
            Trigger::Transition(id) => format!("`{}`", eos.show_transition(id)),
            Trigger::Idle(_) => "the step inside a net-token".into(),
        }));
        let inside = if at == 0 {
            String::new()
        } else {
            format!(
                " in `[{}]`",
                if content.is_empty() { String::new() } else { eos.show_term(content) }
            )
        };
        let (who, mut needed) = (names.join(" with "), pool.arcs.pre.clone());
        pool.takes.iter().for_each(|take| needed = needed.plus(&take.1).unwrap_or_default());
        let tokens =
            |count: u64| if count == 1 { "1 token".into() } else { format!("{count} tokens") };
        let lacks = needed.iter().filter(|&(&place, count)| held(place) < count.into()).map(
            |(&place, count)| {
                format!(
                    "{who} needs {} on `{}`, and finds {}{inside}",
                    tokens(count.into()),
                    eos.label(place),
                    held(place)
                )
            },
        );
        let excess =
            pool.arcs.inhibit.iter().filter(|&(&place, limit)| held(place) >= limit.into()).map(
                |(&place, limit)| {
                    format!(
                        "{who} is inhibited by {} on `{}`, and finds {}{inside}",
                        tokens(limit.into()),
                        eos.label(place),
                        held(place)
                    )
                },
            );
        lacks.chain(excess).collect()
    }
}
