//! The shortcuts of firing, which only start after many states, against a plain search.

use std::collections::{BTreeSet, HashSet};

use eosym::{Firing, Symmetry};

use crate::edits::{read, requiring, with_urgent_joins};
use crate::oracle::random::scaled;
use crate::rules::edited;
use crate::support::{Folder, counts, eosym, on_text, options, parse, spec, with_rules};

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
        // More than 63 cached firings need an enabling table with sets of several words.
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

/// Explores a shipped spec, checks its counts against the plain interpreter's, and demands that each of
/// `ways` has been used.
#[track_caller]
fn uses(ways: &[&str], spec: &str, options: &[&str]) {
    let file = format!("specs/{spec}.eos");
    let explore = |more: &[&str]| {
        let common = ["explore", &file, "--threads=1", "--json", "--stats"];
        eosym(&[&common, options, more].concat()).exits(0).json()
    };
    let (fast, plain) = (explore(&[]), explore(&["--firing=interpreted"]));
    assert_eq!((&fast["states"], &fast["edges"]), (&plain["states"], &plain["edges"]));
    assert_eq!(fast["stats"]["states interpreted"], 0);
    assert!(plain["stats"]["states interpreted"].as_u64() >= plain["states"].as_u64());
    for way in ways {
        assert!(fast["stats"][way].as_u64() > Some(0), "{way}: {}", fast["stats"]);
        assert_eq!(plain["stats"][way], 0);
    }
}

const OFF: &str = "--symmetry=off";

#[test]
fn a_narrow_state_gets_its_cached_firings_from_the_enabling_table() {
    uses(&["cached firings", "states by enabling table"], "ring", &[OFF, "-DN=6"]);
}

#[test]
fn pairs_of_net_tokens_are_cached_and_like_instances_share_the_memo() {
    uses(&["pairs cached", "memo hits"], "peers", &[OFF, "-DN=4", "-DJOBS=2"]);
}

#[test]
fn a_large_net_token_steps_by_vector_additions() {
    uses(&["vector additions"], "factory", &[OFF, "-DPARTS=3", "-DSTAGES=4"]);
}

#[test]
fn a_net_token_with_guards_or_large_counts_steps_by_sparse_vector_additions() {
    uses(&["sparse vector additions"], "game", &[OFF, "-DMAX=40"]);
    uses(&["sparse vector additions"], "factory", &[OFF, "-DPARTS=2", "-DSTAGES=40"]);
}

#[test]
fn many_net_tokens_are_pooled_by_vector_additions() {
    uses(&["pooled vector additions tried"], "forkjoin", &[OFF, "-DWORKERS=3", "-DITEMS=2"]);
}

#[test]
fn a_condition_on_the_whole_marking_runs_as_a_guard() {
    let (scratch, pool) = (Folder::new(), "/\\ Pool := pi2(Lambda)");
    let rules =
        scratch.write("guard.maude", edited("", pool, &format!("{pool} /\\ size(Mu) < 99")));
    uses(&["guards run", "cached firings"], "ring", &[OFF, "-DN=3", "--rules", &rules]);
}

#[test]
fn a_set_of_choices_that_an_equation_folds_is_compiled() {
    let scratch = Folder::new();
    let rules = scratch.write("urgent.maude", with_urgent_joins());
    uses(&["guards run"], "ring", &[OFF, "-DN=4", "--rules", &rules]);
}

#[test]
fn a_warning_says_when_the_interpreter_carries_a_search() {
    let scratch = Folder::new();
    let condition = "choose(pre(Ev), Mu) U choose(post(Ev), Mu) =/= empty";
    let rules = scratch.write("union.maude", requiring("", condition));
    let explore = |more: &[&str]| {
        eosym(&[&["explore", "specs/ring.eos", "-DN=5", OFF], more].concat()).exits(0).err
    };
    let warning = "the interpreter carries this search";
    assert_eq!(explore(&["--rules", &rules]).matches(warning).count(), 1);
    let report = eosym(&["explore", "specs/ring.eos", "-DN=5", OFF, "--json", "--rules", &rules]);
    assert!(report.json()["warnings"].to_string().contains(warning));
    assert!(!explore(&[]).contains(warning));
    assert!(!explore(&["--firing=interpreted"]).contains(warning));
}

/// The states of a system, and how many residual programs were run to find them.
fn states_and_runs(text: &str, options: &[&str]) -> (u64, u64) {
    let options = [&[OFF, "--threads=1", "--json", "--stats"], options].concat();
    let report = on_text("explore", text, &options).exits(0).json();
    let runs = &report["stats"]["residual programs run"];
    (report["states"].as_u64().unwrap(), runs.as_u64().unwrap())
}

#[test]
fn a_net_token_tries_only_the_transitions_that_its_marked_places_may_enable() {
    let job = "net Job { for i in 0..200 { place a(i) } for i in 1..200 { trans u(i) : a(i-1) -> a(i) } }";
    let deep =
        format!("{job} net Box {{ place job : Job }} system {{ place p : Box }} init p[job[a(0)]]");
    assert_eq!(states_and_runs(&deep, &[]), (201, 200));

    // Under an edited rule the places are read off the compiled code.
    let scratch = Folder::new();
    let rules = scratch.write("mine.maude", requiring("", "size(pi2(Rho)) < 5"));
    let flat = format!("{job} system {{ place p : Job }} init p[a(0)]");
    let (states, runs) = states_and_runs(&flat, &["--rules", &rules]);
    assert_eq!(states, 201);
    assert!((200..=400).contains(&runs), "{runs}");
}

#[test]
fn the_memo_serves_events_that_take_three_net_tokens() {
    let text = "net A { place a, b trans u : a -> b on step trans v : b -> a on step }
        system { place p : A  place todo, done  trans tick : todo -> done
                 trans meet : x@p + y@p + z@p -> x@p + y@p + z@p sync x.step }
        init 4*p[a] + 99*todo";
    let (states, runs) = states_and_runs(text, &[]);
    assert_eq!(states, 5 * 100);
    assert!(runs < 50, "{runs}");
}

#[test]
fn pairs_that_never_recur_are_counted_right_while_the_memo_takes_a_sample() {
    // The whole job has 42 markings. Two halves share 41 items among 4 places, and lie in one team or in
    // two. That doubles the pairs, and their lack of order halves them.
    let teams = spec("teams", &[("ITEMS", 41)]);
    assert_eq!(counts(&teams, &options(Symmetry::Off)).states, 42 + 44 * 43 * 42 / 6);
}

#[test]
fn a_spread_up_to_symmetry_is_interpreted_once_for_many_states() {
    let text = "net Job { place x, y }
        system { place queue : Job  for w in 1..4 { place worker(w) : Job }  place todo, done
                 trans tick : todo -> done  trans fork : queue -> sum(w in 1..4: worker(w)) }
        init queue[4*x + 3*y] + 5*todo";
    let report =
        on_text("explore", text, &["--symmetry=initial", "--threads=1", "--json", "--stats"]);
    let report = report.exits(0).json();
    assert!(report["stats"]["interpreted runs reused"].as_u64() > Some(0), "{report}");
    // Each of 6 values of the counter goes with the whole job, or with one of its 35 * 20 spreads.
    assert_eq!(report["markings"].to_string().trim_matches('"'), (6 * (1 + 35 * 20)).to_string());
}

#[test]
fn the_enabling_table_serves_more_firings_than_a_word_has_bits() {
    // Each of the 81 transitions is a cached firing, and 4 tokens lie on 9 places in 495 ways.
    let text = "system { for i in 1..9 { place p(i) }
                         for i in 1..9 { for j in 1..9 { trans t(i, j) : p(i) -> p(j) } } }
                init 4*p(1)";
    let report =
        on_text("explore", text, &[OFF, "--threads=1", "--json", "--stats"]).exits(0).json();
    assert_eq!(report["states"], 495);
    assert!(report["stats"]["states by enabling table"].as_u64() > Some(0), "{report}");
}
