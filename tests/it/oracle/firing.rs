//! The events Θ and the enabling predicate φ, by generate and test.

use std::collections::BTreeSet;

use super::{Bag, Event, Marking, System, Trigger, bag, count};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Eos,
    Discard,
    Whole,
}

impl Rule {
    pub const ALL: [Rule; 3] = [Self::Eos, Self::Discard, Self::Whole];

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn load(self) -> eosym::Rules {
        eosym::Rules::load(self.name()).unwrap()
    }
}

pub struct Mode {
    pub event: Event,
    pub lambda: Marking,
    pub rho: Marking,
    pub successor: Marking,
}

fn sub_bags<T: Ord + Clone>(whole: &Bag<T>) -> Vec<Bag<T>> {
    whole.iter().fold(vec![Bag::new()], |parts, (x, &most)| {
        let with = |part: &Bag<T>, k| bag(part.clone().into_iter().chain([(x.clone(), k)]));
        parts.iter().flat_map(|part| (0..=most).map(move |k| with(part, k))).collect()
    })
}

fn within<T: Ord>(a: &Bag<T>, b: &Bag<T>) -> bool {
    a.iter().all(|(x, &k)| k <= count(b, x))
}

/// a − b + c
pub fn exchange<T: Ord + Clone>(a: &Bag<T>, b: &Bag<T>, c: &Bag<T>) -> Bag<T> {
    bag(a.iter().map(|(x, k)| (x.clone(), k - count(b, x))).chain(c.clone()))
}

fn pi1(marking: &Marking) -> Bag<usize> {
    bag(marking.iter().map(|((place, _), &k)| (*place, k)))
}

fn pi2(marking: &Marking) -> Bag<usize> {
    bag(marking
        .iter()
        .flat_map(|((_, inner), k)| inner.iter().map(move |(&place, j)| (place, j * k))))
}

impl System {
    pub fn events(&self) -> BTreeSet<Event> {
        let mut events: BTreeSet<Event> = self.listed.iter().cloned().collect();
        let is_listed = |t| {
            self.listed
                .iter()
                .any(|(trigger, step)| *trigger == Trigger::Transition(t) || step.contains_key(&t))
        };
        for (t, transition) in self.transitions.iter().enumerate() {
            match (transition.net, transition.channels.is_empty()) {
                (_, true) if is_listed(t) => {}
                (None, true) => _ = events.insert((Trigger::Transition(t), Bag::new())),
                (Some(net), true) => {
                    let places = (0..self.system_places).filter(|&p| self.types[p] == Some(net));
                    events.extend(places.map(|p| (Trigger::Idle(p), bag([(t, 1)]))));
                }
                (None, false) => {
                    let offered = |u: &usize| {
                        self.transitions[*u]
                            .channels
                            .keys()
                            .next()
                            .filter(|_| self.transitions[*u].net.is_some())
                    };
                    let partners = (0..self.transitions.len())
                        .filter_map(|u| Some((u, count(&transition.channels, offered(&u)?))));
                    let matches = |step: &Bag<usize>| {
                        bag(step.iter().map(|(u, &k)| (*offered(u).unwrap(), k)))
                            == transition.channels
                    };
                    events.extend(
                        sub_bags(&bag(partners))
                            .into_iter()
                            .filter(matches)
                            .map(|step| (Trigger::Transition(t), step)),
                    );
                }
                (Some(_), false) => {}
            }
        }
        events
    }

    pub fn outer_arcs(&self, trigger: Trigger) -> [Bag<usize>; 3] {
        match trigger {
            Trigger::Transition(t) => self.transitions[t].arcs.clone(),
            Trigger::Idle(p) => [bag([(p, 1)]), bag([(p, 1)]), Bag::new()],
        }
    }

    pub fn modes(&self, events: &BTreeSet<Event>, marking: &Marking, rule: Rule) -> Vec<Mode> {
        let allows = |inhibit: &Bag<usize>, tokens: &Bag<usize>| {
            inhibit.iter().all(|(p, &k)| count(tokens, p) < k)
        };
        let parts: Vec<_> =
            sub_bags(marking).into_iter().map(|lambda| (pi1(&lambda), lambda)).collect();
        let mut modes = Vec::new();
        for event @ (trigger, step) in events {
            let [pre, post, inhibit] = self.outer_arcs(*trigger);
            let inner = |kind: usize| {
                bag(step.iter().flat_map(|(&t, k)| {
                    self.transitions[t].arcs[kind].iter().map(move |(&p, j)| (p, j * k))
                }))
            };
            for (_, lambda) in
                parts.iter().filter(|(places, _)| *places == pre && allows(&inhibit, &pi1(marking)))
            {
                let pool = pi2(lambda);
                if !within(&inner(0), &pool)
                    || !step.keys().all(|&t| allows(&self.transitions[t].arcs[2], &pool))
                {
                    continue;
                }
                let mut result = exchange(&pool, &inner(0), &inner(1));
                if rule == Rule::Discard {
                    result.retain(|&p, _| post.keys().any(|&out| self.types[out] == self.types[p]));
                }
                let filled = |rho: &Marking, net| {
                    rho.iter()
                        .filter(|((p, m), _)| self.types[*p] == Some(net) && !m.is_empty())
                        .map(|(_, k)| k)
                        .sum::<u32>()
                };
                for rho in self.candidates(&post, &result) {
                    if pi2(&rho) == result
                        && (rule != Rule::Whole || (0..self.nets).all(|net| filled(&rho, net) <= 1))
                    {
                        let successor = exchange(marking, lambda, &rho);
                        modes.push(Mode {
                            event: event.clone(),
                            lambda: lambda.clone(),
                            rho,
                            successor,
                        });
                    }
                }
            }
        }
        modes
    }

    /// Every well-typed marking on the places of `post` whose net-tokens are each within `most`.
    fn candidates(&self, post: &Bag<usize>, most: &Bag<usize>) -> BTreeSet<Marking> {
        let slots = post.iter().flat_map(|(&place, &k)| std::iter::repeat_n(place, k as usize));
        slots.fold(BTreeSet::from([Marking::new()]), |markings, place| {
            let inners = sub_bags(&bag(most
                .clone()
                .into_iter()
                .filter(|(p, _)| self.types[*p] == self.types[place])));
            let with = |marking: &Marking, inner: &Bag<usize>| {
                bag(marking.clone().into_iter().chain([((place, inner.clone()), 1)]))
            };
            markings
                .iter()
                .flat_map(|marking| inners.iter().map(move |inner| with(marking, inner)))
                .collect()
        })
    }
}
