//! Random systems with planted symmetry.

use fastrand::Rng;

use super::automorphisms::rename;
use super::{Bag, FullSpace, Rule, System, Transition, Trigger, act, bag};

/// `count` seeded systems whose spaces are small, but more than a few markings. `EOSYM_SEEDS`
/// multiplies the count, for a longer run.
pub fn systems(
    first_seed: u64,
    count: usize,
    rule: Rule,
) -> impl Iterator<Item = (System, FullSpace)> {
    let with_space = move |seed| {
        let system = Some(system(&mut Rng::with_seed(seed)))
            .filter(|s| s.transitions.len() + s.listed.len() <= 14)?;
        FullSpace::new(&system, rule)
            .filter(|space| space.markings.len() > 5)
            .map(|space| (system, space))
    };
    (first_seed..).filter_map(with_space).take(scaled(count))
}

/// `count` times `EOSYM_SEEDS`.
pub fn scaled(count: usize) -> usize {
    count * std::env::var("EOSYM_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

pub fn draw(random: &mut Rng, from: &[usize], size: usize) -> Bag<usize> {
    bag((0..size).filter_map(|_| random.choice(from)).map(|&x| (x, 1)))
}

/// Closes a list under some maps.
pub fn close<T: PartialEq>(mut items: Vec<T>, images: impl Fn(&T) -> Vec<T>) -> Vec<T> {
    let mut at = 0;
    while at < items.len() {
        for image in images(&items[at]) {
            if !items.contains(&image) {
                items.push(image);
            }
        }
        at += 1;
    }
    items
}

fn system(random: &mut Rng) -> System {
    let mut system = System {
        nets: [0, 1, 1, 1, 2][random.usize(..5)],
        system_places: random.usize(2..=5),
        ..System::default()
    };
    for _ in 0..system.system_places {
        system
            .types
            .push((system.nets > 0 && random.u8(..4) > 0).then(|| random.usize(..system.nets)));
    }
    for net in 0..system.nets {
        system.types.extend(vec![Some(net); random.usize(2..=5 - system.nets)]);
    }
    let planted: Vec<Vec<usize>> =
        (0..random.usize(1..=2)).map(|_| permutation(random, &system)).collect();
    let image = |t: &Transition, perm: &[usize]| Transition {
        arcs: t.arcs.each_ref().map(|arcs| rename(perm, arcs)),
        ..t.clone()
    };

    let mut seeds = Vec::new();
    for net in (0..system.nets).map(Some).chain([None]) {
        for _ in 0..random.usize(1..=2) {
            seeds.push(transition(random, &system, net));
        }
    }
    seeds.dedup();
    system.transitions = close(seeds, |t| planted.iter().map(|perm| image(t, perm)).collect());
    system.transitions.sort_by_key(|t| (t.net.is_none(), t.net));

    let (outer, inner): (Vec<usize>, Vec<usize>) =
        (0..system.transitions.len()).partition(|&t| system.transitions[t].net.is_none());
    if !inner.is_empty() && random.u8(..3) == 0 {
        let size = random.usize(1..=2);
        let step = draw(random, &inner, size);
        let fits = |p: &usize| step.keys().all(|&t| system.transitions[t].net == system.types[*p]);
        let idle =
            (0..system.system_places).find(fits).filter(|_| random.bool()).map(Trigger::Idle);
        let first = (idle.unwrap_or(Trigger::Transition(outer[random.usize(..outer.len())])), step);
        let on_transitions = |perm: &[usize]| -> Vec<usize> {
            system
                .transitions
                .iter()
                .map(|t| system.transitions.iter().position(|u| *u == image(t, perm)).unwrap())
                .collect()
        };
        system.listed = close(vec![first], |(trigger, step)| {
            let moved = |perm: &Vec<usize>| match *trigger {
                Trigger::Transition(t) => Trigger::Transition(on_transitions(perm)[t]),
                Trigger::Idle(p) => Trigger::Idle(perm[p]),
            };
            planted.iter().map(|perm| (moved(perm), rename(&on_transitions(perm), step))).collect()
        });
    }

    let mut tokens = Vec::new();
    for _ in 0..random.usize(1..=3) {
        let (place, size) = (random.usize(..system.system_places), random.usize(0..=2));
        let inner = system.types[place]
            .map_or(Bag::new(), |net| draw(random, &system.places_of(Some(net)), size));
        tokens.push(((place, inner), 1));
    }
    system.initial = bag(tokens);
    if random.bool() {
        system.initial.extend(act(&planted[0], &system.initial));
    }
    system
}

/// A permutation that keeps types, and that leaves some nets alone so that token-wise groups arise.
fn permutation(random: &mut Rng, system: &System) -> Vec<usize> {
    let mut perm: Vec<usize> = (0..system.types.len()).collect();
    let kind = |place: usize| (system.owner(place), system.types[place]);
    let still = [None, Some(false), Some(true)][random.usize(..3)];
    for place in (0..perm.len()).filter(|&place| still != Some(system.owner(place).is_some())) {
        let peers: Vec<usize> = (0..=place).filter(|&other| kind(other) == kind(place)).collect();
        perm.swap(place, peers[random.usize(..peers.len())]);
    }
    perm
}

fn transition(random: &mut Rng, system: &System, net: Option<usize>) -> Transition {
    let places = system.places_of(net);
    let takes = [0, 1, 1, 1, 1, 1, 2, 2][random.usize(..8)];
    let gives = if random.u8(..4) > 0 { takes } else { random.usize(0..=2) };
    let inhibitors = [0, 0, 0, 1, 2][random.usize(..5)];
    let pre = draw(random, &places, takes);
    // Outputs mostly have the inputs' types, or few events would be enabled.
    let alike: Vec<usize> = places
        .iter()
        .copied()
        .filter(|&p| pre.keys().any(|&q| system.types[p] == system.types[q]))
        .collect();
    let from = if alike.is_empty() || random.u8(..4) == 0 { &places } else { &alike };
    let arcs = [pre, draw(random, from, gives), draw(random, &places, inhibitors)];
    let calls = if system.nets == 0 { 0 } else { [0, 0, 1, 1, 2][random.usize(..5)] };
    let channel = |_| ((net.unwrap_or_else(|| random.usize(..system.nets)), 0), 1);
    Transition {
        net,
        arcs,
        channels: bag((0..if net.is_some() { calls % 2 } else { calls }).map(channel)),
    }
}
