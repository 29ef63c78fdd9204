//! Random systems of three and four levels, with planted symmetry.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use fastrand::Rng;

use super::events::{EventPool, MARKING};
use super::marking::add;
use super::planted::{Planted, UNDOING, VARIANTS, map};
use super::{Channel, FullSpace, Line, Marking, Place, Pool, SYSTEM, Step, System};
use super::{Token, Transition, act, count_everywhere, features};
use crate::oracle::random::{close, draw, scaled};
use crate::oracle::{Bag, Trigger, bag};

const MOST_MARKINGS: usize = 50;

/// Deep events are seldom there by chance, and seldom enabled. So systems are drawn until
/// enough have an event with each of these features, and each gets a marking made for that event.
const AIMS: [&str; 12] = [
    "rendezvous",
    "change of level",
    "carried with no arc",
    "passed on",
    "taken from two hosts",
    "called twice",
    "on and sync",
    "four levels",
    "inner creation",
    "inner destruction",
    "inner split",
    "inner join",
];

pub struct Case {
    pub system: System,
    pub space: FullSpace,
    pub automorphisms: Vec<Vec<usize>>,
}

/// Seeded systems whose spaces are small, but more than a few markings. They are made once for all
/// tests. `EOSYM_SEEDS` multiplies their number.
pub fn cases() -> &'static [Case] {
    static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
        let (mut cases, mut open) = (Vec::new(), AIMS.map(|aim| (scaled(12), aim)));
        for seed in 0.. {
            open.sort_by_key(|&(missing, _)| std::cmp::Reverse(missing));
            let aims = Vec::from_iter(open.iter().filter(|aim| aim.0 > 0).map(|aim| aim.1));
            if aims.is_empty() {
                break;
            }
            let Some((system, aim)) = Generator::new(seed).system(&aims) else { continue };
            let space = FullSpace::new(&system, MOST_MARKINGS);
            if let Some(space) = space.filter(|space| space.markings.len() > 5) {
                cases.push(Case { automorphisms: system.automorphisms(), system, space });
                open[aim].0 -= 1;
            }
        }
        cases
    });
    &CASES
}

/// Seeded systems that are too large for brute force. Most are unbounded.
pub fn oversized() -> impl Iterator<Item = System> {
    let systems = (0..).filter_map(|seed| Generator::new(seed).system(&AIMS));
    systems.map(|(system, _)| system).filter(|s| FullSpace::new(s, MOST_MARKINGS).is_none())
}

fn insert<T: Ord>(items: &mut Bag<T>, x: T) {
    *items.entry(x).or_default() += 1;
}

impl Transition {
    /// The transition that takes this one back. It keeps a system alive and bounded.
    fn undoing(&self) -> Self {
        let channel = |c: &Channel| Channel { number: c.number ^ UNDOING, ..c.clone() };
        Self {
            net: self.net,
            pre: self.post.clone(),
            post: self.pre.clone(),
            inhibit: Bag::new(),
            on: self.on.as_ref().map(channel),
            sync: map(&self.sync, |(host, c)| (*host, channel(c))),
        }
    }

    pub(super) fn pools_on_arcs(&self) -> BTreeSet<Pool> {
        self.pre.keys().chain(self.post.keys()).filter_map(|arc| arc.1).collect()
    }
}

/// A channel on which a net takes a token into the carried pool, if there is one. The undoing
/// channel puts one out of it.
#[derive(Clone, Copy)]
struct Offer {
    net: usize,
    number: usize,
    carries: Option<usize>,
}

struct Generator {
    random: Rng,
    system: System,
    planted: Vec<Planted>,
    offers: Vec<Offer>,
    /// Whether to take every chance of a call and of a carried pool, and to keep all else small.
    /// Long chains of calls are too rare otherwise.
    eager: bool,
}

impl Generator {
    fn new(seed: u64) -> Self {
        let (system, planted, offers) = Default::default();
        Self { random: Rng::with_seed(seed), system, planted, offers, eager: false }
    }

    fn pick<T: Copy>(&mut self, from: &[T]) -> T {
        from[self.random.usize(..from.len())]
    }

    fn one_in(&mut self, odds: u8) -> bool {
        self.random.u8(..odds) == 0
    }

    fn one_or_two(&mut self) -> usize {
        if self.takes_chance() { 1 } else { 2 }
    }

    fn takes_chance(&mut self) -> bool {
        self.eager || !self.one_in(4)
    }

    /// A system, with the index of the first of `aims` that one of its events has. `None` if there
    /// is none, or if it is too large for brute force.
    fn system(mut self, aims: &[&str]) -> Option<(System, usize)> {
        self.eager = aims.iter().all(|aim| ["passed on", "taken from two hosts"].contains(aim));
        self.places();
        self.planted = (0..self.one_or_two()).map(|_| self.symmetry()).collect();
        for net in (0..self.system.nets).rev() {
            let mut own = Vec::new();
            for _ in 0..self.one_or_two() {
                let transition = self.transition(net);
                let has_undoing = transition.on.is_some() || !self.one_in(3);
                own.extend(has_undoing.then(|| transition.undoing()).filter(|t| *t != transition));
                own.push(transition);
            }
            for source in own.iter_mut().filter(|t| t.pre.is_empty() && !self.one_in(4)) {
                // Without a limit on its outputs, few such systems would be bounded.
                source.inhibit = map(&source.post, |arc| arc.0);
            }
            let images = |t: &Transition| self.planted.iter().map(|p| p.transition(t)).collect();
            self.system.transitions.extend(close(own, images));
        }
        let all = &self.system.transitions;
        if all.len() > 20 || all.iter().any(|t| self.choices(t) > 16) {
            return None;
        }
        if self.one_in(3) {
            let images = |planted: &Planted, line: &Line| planted.line(&self.system, line);
            let first = Vec::from_iter(line(&mut self.random, &self.system));
            self.system.lines =
                close(first, |l| self.planted.iter().map(|p| images(p, l)).collect());
        }
        let events =
            Some(self.system.events()).filter(|events| (1..=40).contains(&events.len()))?;
        let steps: Vec<Step> = events.iter().map(|event| self.system.resolve(event)).collect();
        let inputs = |step: &Step| step.all().iter().map(|part| part.pre.len()).sum::<usize>();
        let outputs = |step: &Step, pool| {
            step.all().iter().flat_map(|part| &part.post).filter(|arc| arc.1 == Some(pool)).count()
        };
        let spreads_far = |step: &Step| step.pools().iter().any(|&pool| outputs(step, pool) > 3);
        if steps.iter().any(|s| s.pools().len() > 6 || inputs(s) > 8 || spreads_far(s)) {
            return None;
        }
        let aim = |(event, step)| {
            let features = features::of_event(&self.system, event, step);
            Some((aims.iter().position(|&aim| features.contains(&(aim, true)))?, step))
        };
        let mut aimed = Vec::from_iter(events.iter().zip(&steps).filter_map(aim));
        self.random.shuffle(&mut aimed);
        let (aim, step) = aimed.into_iter().min_by_key(|&(aim, _)| aim)?;
        let mut initial = self.inputs(step, MARKING);
        let more = match self.random.u8(..4) {
            0 => Marking::new(),
            1 => bag([(self.token(SYSTEM), 1)]),
            _ => act(&self.planted[0].places, &initial),
        };
        add(&mut initial, &more);
        let is_small = count_everywhere(&initial, &|_| true) <= 10;
        is_small.then_some((System { initial, ..self.system }, aim))
    }

    /// A bound on the number of a transition's events, which could be too many to list.
    fn choices(&self, transition: &Transition) -> u32 {
        transition.sync.iter().fold(1, |product: u32, ((host, channel), &copies)| {
            let answers = |t: &&Transition| {
                t.net == host.net && t.on.as_ref().is_some_and(|on| on.number == channel.number)
            };
            let partners = self.system.transitions.iter().filter(answers);
            let sum = partners.map(|t| self.choices(t)).fold(0, u32::saturating_add);
            product.saturating_mul(sum.saturating_pow(copies))
        })
    }

    /// Each net but the last holds the next, and may hold any later one.
    fn places(&mut self) {
        let nets = if self.eager { 4 } else { self.pick(&[3, 4]) };
        self.system.nets = nets;
        for net in 0..nets {
            let next = Some(net + 1).filter(|&next| next < nets);
            let mut types = vec![next; self.pick(&[1, 2, 2])];
            let later = next.map(|next| self.random.usize(next..nets));
            let last = next.map(|_| nets - 1);
            let other = if self.eager { last } else { self.pick(&[None, later, last]) };
            types.extend(vec![
                other;
                self.pick(&[0, 1, 1, 2]).max(self.eager.into()).min(3 - types.len())
            ]);
            self.system.places.extend(types.into_iter().map(|holds| Place { net, holds }));
        }
    }

    /// It leaves some nets alone, so that token-wise groups arise.
    fn symmetry(&mut self) -> Planted {
        let mut places = Vec::from_iter(0..self.system.places.len());
        let moving: Vec<usize> = (0..self.system.nets).filter(|_| !self.one_in(3)).collect();
        for (place, kind) in self.system.places.iter().enumerate() {
            let peers = (0..place).filter(|&other| self.system.places[other] == *kind);
            let peer = self.random.choice(Vec::from_iter(peers));
            places.swap(place, peer.filter(|_| moving.contains(&kind.net)).unwrap_or(place));
        }
        let coupled = self.random.choice(moving.into_iter().skip(1).collect::<Vec<_>>());
        Planted { places, renames: self.random.bool(), coupled }
    }

    /// One of a net's places that hold this type.
    fn place(&mut self, net: usize, holds: Option<usize>) -> Option<usize> {
        let places = self.system.places_of(net).into_iter();
        self.random.choice(Vec::from_iter(places.filter(|&p| self.system.places[p].holds == holds)))
    }

    /// Adds input and output arcs for one pool, or for black tokens, if the net has such places.
    fn arcs(&mut self, transition: &mut Transition, pool: Option<Pool>, weights: [u8; 2]) {
        for (side, weight) in [&mut transition.pre, &mut transition.post].into_iter().zip(weights) {
            for _ in 0..weight {
                let place = self.place(transition.net, pool.map(|pool| pool.net));
                place.into_iter().for_each(|place| insert(side, (place, pool)));
            }
        }
    }

    fn transition(&mut self, net: usize) -> Transition {
        let mut transition = Transition { net, ..Transition::default() };
        let places = self.system.places_of(net);
        for name in ['x', 'y'].into_iter().take(self.one_or_two()) {
            let place = if self.eager && name == 'x' { places[0] } else { self.pick(&places) };
            let name = self.pick(&[None, Some(name), Some(name)]);
            let pool = self.system.places[place].holds.map(|net| Pool { net, name });
            let uneven = self.pick(&[[1, 2], [2, 1], [2, 2], [0, 1], [0, 1], [1, 0], [1, 0]]);
            let weights = if self.takes_chance() { [1, 1] } else { uneven };
            self.arcs(&mut transition, pool, weights);
        }
        let is_called = net != SYSTEM && self.takes_chance();
        let mut handed_up = None;
        for host in transition.pools_on_arcs() {
            if self.takes_chance() {
                self.call(&mut transition, host, is_called.then_some(&mut handed_up));
            }
        }
        if self.one_in(20) && net + 1 < self.system.nets {
            // The called net may have no arc here, and then its pool is empty.
            self.call(&mut transition, Pool { net: net + 1, name: None }, None);
        }
        if is_called {
            self.offer(&mut transition, handed_up);
        } else if self.one_in(5) {
            // With its own image added, a symmetry maps it to itself by exchanging the names.
            let image = self.planted[0].transition(&transition);
            transition.pre.extend(image.pre);
            transition.post.extend(image.post);
            transition.sync.extend(image.sync);
        }
        if self.one_in(4) {
            let size = self.pick(&[1, 1, 2]);
            transition.inhibit = draw(&mut self.random, &places, size);
            // A threshold that the inputs reach by themselves would disable it for good.
            for (&(place, _), taken) in &transition.pre {
                transition.inhibit.entry(place).and_modify(|limit| *limit += taken);
            }
        }
        transition
    }

    /// Calls into `host`. A token that the channel carries is handed up to the transition's own
    /// caller, or put on one of its places, or handed down again.
    fn call(&mut self, transition: &mut Transition, host: Pool, up: Option<&mut Option<Pool>>) {
        let offers = self.offers.iter().filter(|offer| offer.net == host.net).copied();
        let mut offers = Vec::from_iter(offers);
        self.random.shuffle(&mut offers);
        let preferred = offers.iter().find(|offer| offer.carries.is_some());
        let Some(&Offer { number, carries, .. }) = preferred.or(offers.first()) else { return };
        let pool = carries.map(|net| Pool { net, name: Some('c') });
        let channel = |number| Channel { number, carried: Vec::from_iter(pool) };
        let copies = self.pick(&[1, 1, 1, 1, 2]);
        *transition.sync.entry((host, channel(number))).or_default() += copies;
        let Some(carried) = pool else { return };
        match up {
            Some(up) if self.takes_chance() => *up = pool,
            _ if self.place(transition.net, carries).is_some() && !self.one_in(3) => {
                self.arcs(transition, pool, [0, copies as u8]);
            }
            _ => {
                let other = Pool { net: host.net, name: Some('z') };
                let target = if self.one_in(3) { host } else { other };
                if target != host && self.place(transition.net, Some(host.net)).is_some() {
                    self.arcs(transition, Some(other), [1, 1]);
                }
                let has_arc = transition.pools_on_arcs().contains(&target);
                insert(
                    &mut transition.sync,
                    (if has_arc { target } else { host }, channel(number ^ UNDOING)),
                );
            }
        }
        if self.one_in(4) {
            self.arcs(transition, Some(carried), [1, 1]);
        }
    }

    /// Puts a transition on a channel. Unless it has a pool to hand up, it may take a token for that.
    fn offer(&mut self, transition: &mut Transition, mut carried: Option<Pool>) {
        let net = transition.net;
        let place = self.pick(&self.system.places_of(net));
        if let (None, Some(held), true) =
            (carried, self.system.places[place].holds, self.takes_chance())
        {
            carried = Some(Pool { net: held, name: Some('d') });
            if self.random.bool() && transition.sync.is_empty() {
                *transition = Transition { net, ..Transition::default() };
            }
            insert(&mut transition.pre, (place, carried));
            if self.one_in(3) && self.offers.iter().any(|offer| offer.net == held) {
                self.call(transition, Pool { net: held, name: Some('d') }, None);
            }
        }
        let carries = carried.map(|pool| pool.net);
        let alike = self.offers.iter().find(|offer| (offer.net, offer.carries) == (net, carries));
        let fresh = self.offers.len() * VARIANTS;
        let number = alike.filter(|_| self.random.bool()).map_or(fresh, |offer| offer.number);
        self.offers.push(Offer { net, number, carries });
        transition.on = Some(Channel { number, carried: Vec::from_iter(carried) });
    }

    /// The tokens that an event takes from one of its pools. Each holds what the event takes from
    /// it in turn, and now and then more.
    fn inputs(&mut self, event: &Step, host: EventPool) -> Marking {
        let mut tokens = Marking::new();
        for step in event.all().into_iter().filter(|step| step.host == host) {
            for &(place, pool) in &step.pre {
                let mut inside = Marking::new();
                if let Some(pool) = pool {
                    inside = self.inputs(event, pool);
                    if self.one_in(if inside.is_empty() { 2 } else { 6 }) {
                        insert(&mut inside, self.token(pool.0));
                    }
                }
                insert(&mut tokens, Token { place, inside });
            }
        }
        tokens
    }

    fn token(&mut self, net: usize) -> Token {
        let place = self.pick(&self.system.places_of(net));
        let held = self.system.places[place].holds.filter(|_| !self.one_in(4));
        Token { place, inside: bag(held.map(|net| (self.token(net), 1))) }
    }
}

/// An `event` line. Its object transitions have no `sync` and carry no pool.
fn line(random: &mut Rng, system: &System) -> Option<Line> {
    let numbers = |wanted: &dyn Fn(&Transition) -> bool| -> Vec<usize> {
        (0..system.transitions.len()).filter(|&t| wanted(&system.transitions[t])).collect()
    };
    let trigger = if random.bool() {
        Trigger::Transition(random.choice(numbers(&|t| t.net == SYSTEM))?)
    } else {
        Trigger::Idle(random.choice(system.places_of(SYSTEM))?)
    };
    let (hosts, mut fired) = (system.transition(trigger).pools_on_arcs(), Bag::new());
    for _ in 0..random.usize(1..=2) {
        let host = *random.choice(&hosts)?;
        let is_plain = |t: &Transition| {
            t.net == host.net && t.sync.is_empty() && t.on.iter().all(|on| on.carried.is_empty())
        };
        insert(&mut fired, (host, random.choice(numbers(&is_plain))?));
    }
    Some((trigger, fired))
}
