//! `diff` on two systems.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};

use super::brute_force;
use super::shuffle::shuffled;
use crate::nested::oracle::{Case, FullSpace, Marking, System};
use crate::oracle::bag;
use crate::support::{Folder, Ran, eosym};

fn diff(old: &str, new: &str, args: &[&str]) -> Ran {
    let folder = Folder::new();
    let (old, new) = (folder.write("old.eos", old), folder.write("new.eos", new));
    eosym(&[&["diff", &old, &new], args].concat())
}

/// Changes one thing, or one thing in each transition of a net, which may keep the symmetry.
fn mutated(case: &Case, random: &mut Rng) -> System {
    let mut system = case.system.clone();
    let chosen = random.usize(..system.transitions.len());
    let net = system.transitions[chosen].net;
    let places = system.places_of(net);
    let place = places[random.usize(..places.len())];
    let peers = (0..system.transitions.len()).filter(|&t| case.system.transitions[t].net == net);
    let peers = Vec::from_iter(peers);
    match random.usize(..5) {
        0 => _ = system.transitions[chosen].inhibit.insert(place, random.u32(1..=2)),
        1 => _ = system.transitions[chosen].inhibit.entry(place).or_insert(50),
        2 => system.transitions.swap(chosen, peers[random.usize(..peers.len())]),
        3 => {
            let perm = &case.automorphisms[random.usize(..case.automorphisms.len())];
            for peer in peers {
                let post = &mut system.transitions[peer].post;
                *post = bag(post.iter().map(|(&(place, pool), &k)| ((perm[place], pool), k)));
            }
        }
        _ => system.transitions.push(system.transitions[chosen].clone()),
    }
    system
}

type Firings = BTreeSet<(String, Marking)>;

fn firings(space: &FullSpace) -> BTreeMap<&Marking, Firings> {
    let of = |at: usize| {
        let modes = space.modes[at].iter();
        modes.map(|(event, mode)| (space.events[*event].show(), mode.successor.clone())).collect()
    };
    space.markings.iter().enumerate().map(|(at, marking)| (marking, of(at))).collect()
}

/// The depth of the nearest marking whose firings differ.
fn nearest_difference(old: &FullSpace, new: &FullSpace) -> Option<usize> {
    let (before, after) = (firings(old), firings(new));
    let at = old.markings.iter().position(|marking| before.get(marking) != after.get(marking))?;
    Some(old.depths[at])
}

/// Asserts that each step of a trace is a firing, and returns the number of steps.
fn replay(trace: &Value, system: &System, space: &FullSpace) -> usize {
    // The calls of an event and the tokens of a marking are printed in the order of declaration.
    let letters = |text: &str| bag(text.chars().map(|c| (c, 1)));
    let (steps, mut at) = (trace.as_array().unwrap(), 0);
    assert_eq!(steps[0]["marking"], system.show(&system.initial));
    for step in &steps[1..] {
        let fired = space.modes[at].iter().find(|(event, mode)| {
            letters(&space.events[*event].show()) == letters(step["event"].as_str().unwrap())
                && step["marking"] == system.show(&mode.successor)
        });
        let successor = &fired.unwrap_or_else(|| panic!("{step}\n{}", system.text())).1.successor;
        at = space.markings.iter().position(|marking| marking == successor).unwrap();
    }
    steps.len() - 1
}

#[test]
fn diff_finds_a_difference_exactly_when_brute_force_does() {
    let (mut random, mut seen) = (Rng::with_seed(5), BTreeMap::<_, usize>::new());
    for case in brute_force::cases().flat_map(|case| [case, case]) {
        let changed = mutated(case, &mut random);
        if changed.transitions == case.system.transitions
            || eosym::Eos::parse(&changed.text()).is_err()
        {
            continue;
        }
        let Some(space) = FullSpace::new(&changed, 200) else { continue };
        let mut sides = [(&case.system, &case.space), (&changed, &space)];
        random.shuffle(&mut sides);
        let depth = nearest_difference(sides[0].1, sides[1].1);
        let [mut old, new] = sides.map(|(system, _)| system.text());
        if depth.is_none() {
            old = shuffled(&old, &mut random);
        }
        let symmetry = ["off", "initial", "net", "tokens", "tokens", "tokens"][random.usize(..6)];
        let ran = diff(&old, &new, &["--json", "--symmetry", symmetry]);
        assert_eq!(ran.code, i32::from(depth.is_some()), "{symmetry}\n{old}\n{new}\n{ran:#?}");

        let report = ran.json();
        if let Some(depth) = depth {
            let (system, space) = sides[usize::from(report["trace_in"] == "new")];
            let has_last_step = report["trace_in"] == report["first"]["only_in"];
            let before = replay(&report["trace"], system, space) - usize::from(has_last_step);
            assert_eq!(before, depth, "{old}\n{new}\n{report}");
        }
        let is_whole =
            report["groups"]["old"]["whole"] == true && report["groups"]["new"]["whole"] == true;
        let has_lines = report["new"]["edges"] != json!([]) || report["gone"]["edges"] != json!([]);
        let outcome = match (depth, has_lines) {
            (None, _) => "alike",
            (Some(_), true) => "other lines",
            (Some(_), false) => "other firings",
        };
        *seen.entry((outcome, is_whole)).or_default() += 1;
    }
    for outcome in ["alike", "other lines"] {
        assert!(seen[&(outcome, true)] > 10 && seen[&(outcome, false)] > 10, "{seen:?}");
    }
    assert!(seen[&("other firings", true)] > 3, "{seen:?}");
}

fn ring(step: i32) -> String {
    format!(
        "system {{ for i in 0..3 {{ place p(i)  trans step(i) : p(i) -> p((i + {step}) % 4) }} }} init p(0)"
    )
}

#[test]
fn a_token_that_goes_round_the_other_way_is_a_difference() {
    let report = diff(&ring(1), &ring(3), &["--json"]).exits(1).json();
    assert_eq!((&report["new"]["edges"], &report["gone"]["edges"]), (&json!([]), &json!([])));
    let first = json!({"kind": "firing", "only_in": "new", "from": "p(0)[]", "event": "step(0)[]", "to": "p(3)[]"});
    assert_eq!(report["first"], first);
    assert!(diff(&ring(1), &ring(3), &[]).out.contains("but the firings are not"));
}

#[test]
fn events_that_differ_only_once_a_net_token_is_permuted_are_a_difference() {
    let system = |place: &str, inside: &str| {
        format!(
            "net N {{ place a, b  trans u : a -> a on c  trans v : b -> b on c }}
             system {{ place p, q : N  trans t : {place} -> {place} sync N.c }} init p[a] + q[{inside}]"
        )
    };
    diff(&system("p", "b"), &system("q", "b"), &[]).exits(1);
    diff(&system("p", "a"), &system("q", "a"), &[]).exits(0);
}

#[test]
fn a_label_that_changes_with_an_event_that_never_fires_is_no_difference() {
    let system = |name: &str| {
        format!("system {{ place a, b, c, d  trans {name} : a -> b  trans t : c -> d }} init c")
    };
    diff(&system("s"), &system("u"), &[]).exits(0);
}

#[test]
fn a_changed_event_with_a_million_modes_is_still_compared() {
    let old = std::fs::read_to_string("specs/forkjoin.eos").unwrap();
    let new = old.replace("trans fork", "trans split") + "system { trans wait : 0 -> 0 }";
    let report = diff(&old, &new, &["-DWORKERS=40", "-DITEMS=5", "--json"]).exits(1).json();
    assert_eq!(report["trace"].as_array().unwrap().len(), 2);
}

const LAMPS: &str = "param N = 3
    system { for i in 1..N { place off(i), lit(i)  trans light(i) : off(i) -> lit(i) } }
    init sum(i in 1..N: off(i))\n";

#[test]
fn a_transition_that_never_fires_breaks_the_symmetry_and_is_no_difference() {
    let broken = format!("{LAMPS} system {{ place never  trans t : 2*never -> lit(1) }}");
    let ran = diff(LAMPS, &broken, &[]).exits(0);
    assert!(ran.out.starts_with("no difference: 6 classes, 7 edges\nThe groups differ"), "{ran:?}");
    assert!(ran.out.contains("order 2 of 6 in") && ran.out.contains("order 2 of 2 in"));
    // These are 51! and 52!.
    let sizes = "order 1.5511...e66 (67 digits) of 8.0658...e67 (68 digits) in";
    assert!(diff(LAMPS, &broken, &["-DN=52"]).out.contains(sizes));
}

#[test]
fn the_shared_group_may_be_smaller_than_both() {
    let pinned = |i: u32| format!("{LAMPS} system {{ trans t : 2*lit({i}) -> 0 }}");
    let report = diff(&pinned(1), &pinned(2), &["--json"]).exits(0).json();
    let group = json!({"order": "2", "shared_order": "1", "whole": false});
    assert_eq!(report["groups"], json!({"old": group, "new": group}));
}

#[test]
fn places_that_only_one_system_has_keep_their_symmetry() {
    let more = format!(
        "{LAMPS} system {{ for i in 1..N {{ place out(i)  trans blow(i) : lit(i) -> out(i) }} }}"
    );
    let report = diff(LAMPS, &more, &["--json"]).exits(1).json();
    assert_eq!(report["groups"]["new"], json!({"order": "6", "shared_order": "6", "whole": true}));
    // Three lamps in three states make ten classes, and in two states four.
    assert_eq!(report["new"]["classes"].as_array().unwrap().len(), 10 - 4);
    assert_eq!(report["gone"], json!({"head": [], "classes": [], "edges": []}));
    assert_eq!(report["trace"].as_array().unwrap().len(), 3);
}

#[test]
fn a_net_with_another_name_holds_the_same_markings() {
    let system = |net: &str, more: &str| {
        format!(
            "net {net} {{ place a, b {more} }} system {{ place p, q : {net}  trans t : p -> q }} init p[b]"
        )
    };
    diff(&system("N", ""), &system("M", "trans u : 2*a -> a"), &[]).exits(0);
    diff(&system("N", ""), &system("M", "").replace("p[b]", "p[a]"), &[]).exits(1);
}

#[test]
fn initial_markings_are_compared_under_the_symmetry() {
    let (old, new) = (ring(1), ring(1).replace("init p(0)", "init p(2)"));
    assert!(diff(&old, &new, &[]).exits(0).out.contains("The initial markings differ"));
    let report = diff(&old, &new, &["--symmetry=initial", "--json"]).exits(1).json();
    assert_eq!(report["first"], json!({"kind": "initial", "old": "p(0)[]", "new": "p(2)[]"}));
}

#[test]
fn a_param_applies_to_whichever_system_has_it() {
    let two = LAMPS.replace("param N = 3", "").replace("..N", "..2");
    diff(LAMPS, &two, &[]).exits(1);
    diff(LAMPS, &two, &["-DN=2"]).exits(0);
    diff(&two, LAMPS, &["-DN=2"]).exits(0);
    diff(LAMPS, &LAMPS.replace('N', "M"), &["-DN=4", "-DM=4"]).exits(0);
    diff(LAMPS, &two, &["-DK=2"]).exits(2).says(&["has no param `K`"]);
}

#[test]
#[ignore = "needs Maude"]
fn a_term_applies_to_whichever_file_is_maude_source() {
    let source = r#"mod M is protecting STRING . sorts Place Tran Bag Arcs Net System .
        op p : Nat String -> Place . op t : Nat String -> Tran . op _._ : Nat Place -> Bag .
        op [_,_,_] : Bag Bag Bag -> Arcs . op nil : -> Bag . op _|->_ : Tran Arcs -> Net .
        op __ : Net Bag -> System . op s : -> System .
        eq s = (t(1, "go") |-> [1 . p(1, "a"), 1 . p(2, "b"), nil]) (1 . p(1, "a")) . endm"#;
    let system = "system { place a(1), b(2)  trans go(1) : a(1) -> b(2) } init a(1)";
    diff(source, system, &["--term", "s"]).exits(0);
    diff(system, system, &["--term", "s"]).exits(2).says(&["--term needs Maude source"]);
}
