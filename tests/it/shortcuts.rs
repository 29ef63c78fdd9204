//! The shortcuts of firing, which only start after many states, against a plain search.

use std::collections::{BTreeSet, HashSet};

use eosym::{Firing, Symmetry};

use crate::edits::read;
use crate::oracle::random::scaled;
use crate::rules::edited;
use crate::support::{counts, options, parse, with_rules};

const PLACES: usize = 7;

type Counts = [u32; PLACES];

/// It moves `weight` tokens from each of its inputs, unless `limit` tokens lie on `tested`.
struct Transition {
    arcs: Vec<(usize, usize, u32)>,
    tested: usize,
    limit: u32,
}

impl Transition {
    fn random(random: &mut fastrand::Rng) -> Self {
        let mut arcs = Vec::new();
        for _ in 0..random.usize(1..=2) {
            arcs.push((random.usize(..PLACES), random.usize(..PLACES), random.u32(1..=2)));
        }
        Self { arcs, tested: random.usize(..PLACES), limit: random.u32(1..=9) }
    }

    fn fire(&self, mut marking: Counts) -> Option<Counts> {
        let is_free = marking[self.tested] < self.limit;
        for &(from, _, weight) in &self.arcs {
            marking[from] = marking[from].checked_sub(weight)?;
        }
        self.arcs.iter().for_each(|&(_, to, weight)| marking[to] += weight);
        is_free.then_some(marking)
    }

    fn text(&self, number: usize) -> String {
        let side = |end: fn(&(usize, usize, u32)) -> usize| {
            Vec::from_iter(self.arcs.iter().map(|arc| format!("{}*p({})", arc.2, end(arc))))
                .join(" + ")
        };
        let (pre, post) = (side(|arc| arc.0), side(|arc| arc.1));
        format!("trans t({number}) : {pre} -> {post} inhibit {}*p({})\n", self.limit, self.tested)
    }
}

/// The numbers of markings and of edges.
fn search(transitions: &[Transition], initial: Counts) -> (u64, u64) {
    let (mut seen, mut open, mut edges) = (HashSet::from([initial]), vec![initial], 0);
    while let Some(marking) = open.pop() {
        let targets = BTreeSet::from_iter(transitions.iter().filter_map(|t| t.fire(marking)));
        edges += targets.len() as u64;
        open.extend(targets.into_iter().filter(|&next| seen.insert(next)));
    }
    (seen.len() as u64, edges)
}

#[test]
fn a_net_has_the_same_space_as_a_system_and_inside_a_net_token() {
    let mut largest = 0;
    for seed in 0..scaled(12) {
        let mut random = fastrand::Rng::with_seed(seed as u64);
        // More than 63 moves need a sieve of several words.
        let count = [12, 40, 150][seed % 3];
        let transitions = Vec::from_iter((0..count).map(|_| Transition::random(&mut random)));
        let wanted = search(&transitions, [5, 3, 1, 0, 0, 0, 0]);
        largest = largest.max(wanted.0);
        let body = String::from_iter(transitions.iter().enumerate().map(|(at, t)| t.text(at)));
        let net = |places: usize| format!("for i in 0..{} {{ place p(i) }}\n{body}", places - 1);
        let initial = "5*p(0) + 3*p(1) + p(2)";
        // With more places, a token's counters have fewer bits than its counts need, or it has none.
        let inside = [PLACES, 20, 31, 70].map(|places| {
            format!("net N {{ {} }} system {{ place s : N }} init s[{initial}]", net(places))
        });
        for text in
            inside.into_iter().chain([format!("system {{ {} }} init {initial}", net(PLACES))])
        {
            let found = counts(&parse(&text), &options(Symmetry::Off));
            assert_eq!((found.states, found.edges), wanted, "{text}");
        }
    }
    assert!(largest > 4_000);
}

#[test]
fn pooled_counts_may_outgrow_the_counters_of_a_net_token() {
    let eos = parse(
        "net N { place a, b for i in 1..29 { place unused(i) }
                 trans turn : a -> b  trans renew : 3*b -> 3*a inhibit 2*a on renew }
         system { place whole, x, y, z : N
                  trans fork : whole -> x + y + z  trans join : x + y + z -> whole sync N.renew }
         init whole[5*a]",
    );
    let mut plain = options(Symmetry::Off);
    plain.firing = Firing::Interpreted;
    let found = counts(&eos, &options(Symmetry::Off));
    assert_eq!((found.states, &found), (6 + 252, &counts(&eos, &plain)));
}

#[test]
fn a_rule_may_mark_a_place_that_no_event_can() {
    let eos = parse(
        "system { place a, b, c, d, e  trans t : a -> b inhibit 2*c  trans u : c + b -> d  trans v : d -> e }
         init a",
    );
    let rules = read(&edited("", "distribute(post(Ev),", "distribute(post(Ev) + inhibit(Ev),"));
    // a, b + 2c, c + d, and c + e.
    assert_eq!(counts(&eos, &with_rules(Symmetry::Off, &rules)).states, 4);
}
