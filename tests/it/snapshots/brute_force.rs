//! The lines of a snapshot, worked out from the full state space and from every automorphism.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use eosym::Symmetry;

use crate::nested::oracle::{
    self as nested, Case, Channel, Equivalence, Event, FullSpace, Place, Pool, System, Token,
};
use crate::oracle::automorphisms::bijections;
use crate::oracle::{self, Bag, Rule, Trigger, bag};

/// Seeded systems of two levels, and then those of three and four.
pub fn cases() -> impl Iterator<Item = &'static Case> {
    static TWO_LEVELS: LazyLock<Vec<Case>> = LazyLock::new(|| {
        let case = |(flat, _): (oracle::System, _)| {
            let system = as_nested(&flat);
            let space = FullSpace::new(&system, 200).unwrap();
            Case { system, space, automorphisms: flat.automorphisms() }
        };
        oracle::systems(20_000, 80, Rule::Eos).map(case).collect()
    });
    TWO_LEVELS.iter().chain(nested::cases())
}

fn as_nested(flat: &oracle::System) -> System {
    let number = |net: Option<usize>| net.map_or(0, |net| net + 1);
    let pool = |net: usize| Pool { net: net + 1, name: None };
    let holds = |place: usize| flat.types[place].filter(|_| flat.owner(place).is_none());
    let place = |p| Place { net: number(flat.owner(p)), holds: holds(p).map(|net| net + 1) };
    let arcs = |arcs: &Bag<usize>| bag(arcs.iter().map(|(&p, &k)| ((p, holds(p).map(pool)), k)));
    let channel = |number| Channel { number, carried: Vec::new() };
    let transition = |flat: &oracle::Transition| {
        let mut transition = nested::Transition {
            net: number(flat.net),
            pre: arcs(&flat.arcs[0]),
            post: arcs(&flat.arcs[1]),
            inhibit: flat.arcs[2].clone(),
            ..Default::default()
        };
        for (&(net, number), &count) in &flat.channels {
            match flat.net {
                Some(_) => transition.on = Some(channel(number)),
                None => _ = transition.sync.insert((pool(net), channel(number)), count),
            }
        }
        transition
    };
    let line = |(trigger, step): &oracle::Event| {
        let call = |(&t, &k): (&usize, &u32)| ((pool(flat.transitions[t].net.unwrap()), t), k);
        (*trigger, bag(step.iter().map(call)))
    };
    let token = |((place, inside), &count): (&oracle::Token, &u32)| {
        let inside = bag(inside.iter().map(|(&place, &k)| (Token::empty(place), k)));
        (Token { place: *place, inside }, count)
    };
    System {
        nets: flat.nets + 1,
        places: (0..flat.types.len()).map(place).collect(),
        transitions: flat.transitions.iter().map(transition).collect(),
        lines: flat.listed.iter().map(line).collect(),
        initial: bag(flat.initial.iter().map(token)),
    }
}

/// Writes `p12` as `p(12)` and `t3` as `t(3)`, so that the oracle's order is the order of names.
pub fn indexed(text: &str) -> String {
    let indexed_word = |piece: &str| {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
        match word.strip_prefix(['p', 't']).map(str::parse::<usize>) {
            Some(Ok(index)) => format!("{}({index}){}", &word[..1], &piece[word.len()..]),
            _ => piece.into(),
        }
    };
    text.split_inclusive(|c: char| !c.is_alphanumeric()).map(indexed_word).collect()
}

/// An event in the order that the manual gives.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Name {
    host: Option<String>,
    /// A transition comes before an idle one.
    trigger: Trigger,
    carried: Vec<String>,
    calls: Bag<Name>,
}

impl Name {
    fn new(event: &Event, host: Option<&Pool>, carried: &[Pool]) -> Self {
        let pool = |pool: &Pool| format!("{}{}", pool.name.unwrap_or('N'), pool.net);
        let calls = event.calls.iter();
        let calls = calls.map(|((host, pools, call), &k)| (Self::new(call, Some(host), pools), k));
        let carried = carried.iter().map(pool).collect();
        Self { host: host.map(pool), trigger: event.trigger, carried, calls: bag(calls) }
    }

    fn show(&self) -> String {
        let host = self.host.as_ref().map_or(String::new(), |host| format!("{host}."));
        let trigger = match self.trigger {
            Trigger::Transition(t) => format!("{host}t({t})"),
            Trigger::Idle(p) => format!("at {host}p({p})"),
        };
        let carried = format!("<{}>", self.carried.join(", ")).replace("<>", "");
        match oracle::sum(&self.calls, "", Self::show) {
            calls if calls.is_empty() && self.host.is_some() => format!("{trigger}{carried}"),
            calls => format!("{trigger}{carried}[{calls}]"),
        }
    }
}

/// The weight of each arc, by its kind, its place, its host and its pool.
type Arcs = BTreeMap<(&'static str, usize, usize, Option<usize>), u32>;

/// The arcs of an event's image, with the pools numbered in the way that makes them least.
fn arcs(system: &System, event: &Event, perm: &[usize]) -> Arcs {
    let root = system.resolve(event);
    let mut all = Vec::new();
    for step in root.all() {
        for (kind, arcs) in [("input", &step.pre), ("output", &step.post)] {
            all.extend(arcs.iter().map(|&(place, pool)| (kind, place, step.host, pool, 1)));
        }
        all.extend(step.inhibit.iter().map(|(&p, &k)| ("inhibitor", p, step.host, None, k)));
    }
    let pools = BTreeSet::from_iter(all.iter().flat_map(|arc| [Some(arc.2), arc.3]).flatten());
    let pools = Vec::from_iter(pools);
    let keeps_types = |order: &[usize]| pools[order.len() - 1].0 == pools[order[order.len() - 1]].0;
    let mut numberings = Vec::new();
    bijections(pools.len(), &mut Vec::new(), &keeps_types, &mut |order| {
        let number = |pool| order[pools.binary_search(&pool).unwrap()];
        let mut arcs = Arcs::new();
        for &(kind, place, host, pool, weight) in &all {
            let join = |old: &mut u32| {
                *old = if kind == "inhibitor" { weight.min(*old) } else { *old + 1 }
            };
            arcs.entry((kind, perm[place], number(host), pool.map(number)))
                .and_modify(join)
                .or_insert(weight);
        }
        numberings.push(arcs);
        false
    });
    numberings.into_iter().min().unwrap()
}

/// The labels that each event gives an edge: those of the least event in its orbit, and its twins.
fn labels(case: &Case, group: &[Vec<usize>]) -> Vec<Vec<String>> {
    let (system, events) = (&case.system, &case.space.events);
    let arcs_of_events = Vec::from_iter(events.iter().map(|event| arcs(system, event, &group[0])));
    let mut twins = BTreeMap::<&Arcs, BTreeSet<Name>>::new();
    for (event, arcs) in events.iter().zip(&arcs_of_events) {
        twins.entry(arcs).or_default().insert(Name::new(event, None, &[]));
    }
    let mut labels = BTreeMap::<Arcs, Vec<String>>::new();
    for (event, arcs_of_event) in events.iter().zip(&arcs_of_events) {
        if !labels.contains_key(arcs_of_event) {
            let orbit = Vec::from_iter(group.iter().map(|perm| arcs(system, event, perm)));
            let least = orbit.iter().map(|image| &twins[image]).min().unwrap();
            let names = Vec::from_iter(least.iter().map(Name::show));
            labels.extend(orbit.into_iter().map(|image| (image, names.clone())));
        }
    }
    arcs_of_events.iter().map(|arcs| labels[arcs].clone()).collect()
}

/// The whole text of a snapshot, for the system with `indexed` names.
pub fn text(case: &Case, symmetry: Symmetry) -> String {
    let Case { system, space, automorphisms } = case;
    let equivalence = Equivalence::new(system, automorphisms, symmetry);
    let name = format!("{symmetry:?}").to_lowercase();
    let mut text =
        format!("eosym snapshot 1\nsymmetry {name}\ngroup order {}\n", equivalence.group.len());
    let orbit =
        |place: usize| BTreeSet::from_iter(equivalence.group.iter().map(|perm| perm[place]));
    let show_place = |&place: &usize| match system.places[place].net {
        0 => format!("p({place})"),
        net => format!("N{net}.p({place})"),
    };
    for orbit in BTreeSet::from_iter((0..system.places.len()).map(orbit)) {
        if orbit.len() > 1 {
            text += &format!("orbit {}\n", Vec::from_iter(orbit.iter().map(show_place)).join(", "));
        }
    }
    for net in 1..system.nets {
        let holder = system.places.iter().position(|place| place.holds == Some(net));
        let stays_inside = |perm: &&Vec<usize>| {
            (0..perm.len()).all(|place| perm[place] == place || system.places[place].net == net)
        };
        let others = match holder {
            Some(holder) => equivalence.token_wise[holder].len(),
            None if symmetry == Symmetry::Tokens => {
                automorphisms[1..].iter().filter(stays_inside).count()
            }
            None => 0,
        };
        if others > 0 {
            text += &format!("token-wise N{net} order {}\n", others + 1);
        }
    }

    let class = |marking| indexed(&system.show(&equivalence.least(marking)));
    let classes = Vec::from_iter(space.markings.iter().map(class));
    let (labels, mut edges) = (labels(case, &equivalence.group), BTreeSet::new());
    for (from, modes) in classes.iter().zip(&space.modes) {
        for (event, mode) in modes {
            let to = &classes[space.markings.iter().position(|m| *m == mode.successor).unwrap()];
            edges.extend(labels[*event].iter().map(|label| format!("{from} --{label}--> {to}\n")));
        }
    }
    text += &format!("initial {}\n\nclasses\n", classes[0]);
    text.extend(BTreeSet::from_iter(classes).into_iter().map(|class| class + "\n"));
    text + "\nedges\n" + &String::from_iter(edges)
}
