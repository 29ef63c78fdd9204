//! Searches that could mislead: rules that symmetry may change, parts of a space, and classes whose
//! least member is unreachable.

use std::collections::BTreeSet;

use eosym::{Engine, Property, Symmetry, Verdict, check};

use crate::edits::{read, requiring};
use crate::oracle::logic::{Generator, Graph, Logic};
use crate::oracle::{Equivalence, show};
use crate::samples;
use crate::support::{Folder, Ran, SYMMETRIES, eosym, on_text, options, parse, with_rules};

fn file(name: &str) -> String {
    format!("tests/faults/search/{name}")
}

fn run(command: &str, name: &str, args: &[&str]) -> Ran {
    eosym(&[&[command, &file(name)], args].concat())
}

#[test]
fn a_rule_that_depends_on_the_order_of_a_bag_stops_with_both_results() {
    let (rules, invariant) = (file("first.maude"), "forall(i in 1..4: count(c(i)[2*a]) == 0)");
    let check = |more: &[&str]| {
        run("check", "pass.eos", &[&["--rules", &rules, "--invariant", invariant], more].concat())
    };
    for firing in ["--firing=symbolic", "--firing=all", "--firing=interpreted"] {
        let ran = check(&[firing]).exits(2);
        assert_eq!(ran.out, "");
        ran.says(&[
            "first.maude:15",
            "`give` depends on the order",
            "gives ",
            "or ",
            "--symmetry off",
        ]);
    }
    assert_eq!(check(&["--symmetry=off", "--reduce=off"]).exits(1).err, "");
}

/// What becomes of an operator `f : Bag -> Nat` under symmetry.
#[derive(Debug, PartialEq)]
enum Order {
    Proved,
    /// There is a warning, and every call agrees in all orders.
    Tested,
    Matters,
}

#[test]
fn an_operator_is_proved_safe_or_tested_in_every_order() {
    use Order::{Matters, Proved, Tested};
    let eos = parse(
        "net N { place a, b, c } system { place p, q : N trans t : p -> q } init p[a + 2*b + 4*c]",
    );
    for (wanted, equations) in [
        (Proved, "eq f(K . X + B) = K + f(B) ."),
        (Proved, "eq f(K . X + B) = max(f(B), K * K) ."),
        (Proved, "eq f(K . X + B) = if K > 1 then K + f(B) else f(B) fi ."),
        (Proved, "ceq f(K . X + B) = 0 if K > 9 . eq f(K . X + B) = K * f(B) ."),
        (Proved, "eq f(s s K . X + B) = 7 ."),
        // These are safe, but not in a way that shows.
        (Tested, "eq f(K . X + B) = K + size(B) ."),
        (Tested, "eq f(s K . X + B) = s f(K . X + B) ."),
        (Tested, "ceq f(K . X + B) = K if below(B, times(K, B)) /\\ K > 3 ."),
        // The first element, and the last.
        (Matters, "eq f(K . X + B) = K ."),
        (Matters, "ceq f(A) = K if K . X + B := A ."),
        (Matters, "eq f(K . X) = K . eq f(K . X + B) = f(B) ."),
        // Folds that are not with one commutative operator.
        (Matters, "eq f(K . X + B) = K + 2 * f(B) ."),
        (Matters, "eq f(K . X + B) = sd(K, f(B)) ."),
        (Matters, "eq f(K . X + B) = K + f(B) + f(B) ."),
        (Matters, "eq f(K . X + B) = if K > 1 then K + f(B) else 3 * f(B) fi ."),
        // Folds that look at the rest, or that end early.
        (Matters, "eq f(K . X + B) = K * size(B) * K + f(B) ."),
        (Matters, "ceq f(K . X + B) = K + f(B) if B =/= nil ."),
        (Matters, "ceq f(B) = 0 if size(B) == 3 . eq f(K . X + B) = K + f(B) ."),
        (Matters, "eq f(K . X + B) = if K == 2 then 0 else K + f(B) fi ."),
        (Matters, "eq f(J . P + K . Q + B) = J * K + f(B) ."),
    ] {
        let operator = format!("op f : Bag -> Nat . {equations} eq f(B) = 1 [owise] .");
        let rules = read(&requiring(&operator, "f(Pool) < 1000"));
        let engine = |symmetry| Engine::new(&eos, &with_rules(symmetry, &rules)).unwrap();
        let (reduced, full) = (engine(Symmetry::Net), engine(Symmetry::Off));
        let is_warned =
            reduced.notes().iter().any(|note| note.contains("`f` may depend on the order"));
        let found = match reduced.explore() {
            Ok(_) if is_warned => Tested,
            Ok(_) => Proved,
            Err(error) => {
                assert!(error.to_string().contains("`f` depends on the order"), "{error}");
                Matters
            }
        };
        assert_eq!(found, wanted, "{equations}");
        assert_eq!((full.explore().unwrap().counts().states, full.notes()), (2, &[][..]));
    }
}

#[test]
fn a_token_with_a_huge_orbit_does_not_stop_the_search() {
    assert_eq!(run("explore", "wide-token.eos", &["--json"]).exits(0).json()["states"], 10);
}

#[test]
fn a_firing_that_overflows_does_not_hide_its_siblings() {
    let texts = [
        std::fs::read_to_string(file("overflow-sibling.eos")).unwrap(),
        "net N { place a } system { place go, bad place p : N
           trans spill : go -> p  trans wrong : go -> bad } init go + 4294967295*p[a]"
            .into(),
        "net N { place a } system { place go, bad place p : N
           trans join : go + 2*p -> p  trans wrong : go -> bad } init go + 2*p[4294967295*a]"
            .into(),
    ];
    for text in texts {
        for firing in ["--firing=symbolic", "--firing=interpreted"] {
            let check =
                |invariant| on_text("check", &text, &["--invariant", invariant, firing, "--json"]);
            assert_eq!(
                check("count(bad) == 0").exits(1).json()["trace"].as_array().unwrap().len(),
                2
            );
            check("count(bad) < 2").exits(3).says(&["overflow"]);
        }
    }
}

#[test]
fn a_part_of_an_infinite_space_decides_what_it_can_and_no_more() {
    let (holds, fails, unknown) = (0, 1, 3);
    run("check", "counter.eos", &["--ctl", "EF count(heap) == 3"]).exits(holds);
    for (logic, formula, verdict) in [
        ("--ctl", "AF count(heap) == 3", holds),
        ("--ctl", "AX AX count(heap) == 2", holds),
        ("--ctl", "AG count(heap) < 3", fails),
        ("--ctl", "EG count(heap) < 3", fails),
        ("--ctl", "EF count(stop) == 1", unknown),
        ("--ctl", "EG count(stop) == 0", unknown),
        ("--ctl", "AG not deadlock", unknown),
        ("--ctl", "AF deadlock", unknown),
        ("--ltl", "G count(heap) < 3", fails),
        ("--ltl", "count(heap) < 2 U count(stop) == 1", fails),
        ("--ltl", "F count(stop) == 1", unknown),
        ("--ltl", "G count(worker) == 1", unknown),
    ] {
        let ran = run("check", "counter.eos", &[logic, formula, "--max-states=20"]);
        assert_eq!(ran.code, verdict, "{formula}: {ran:#?}");
    }
}

#[test]
fn a_search_that_cannot_end_says_so_and_how_to_limit_it() {
    run("check", "counter.eos", &["--deadlock-free", "--timeout=0.5"])
        .exits(3)
        .says(&["the system is unbounded", "--max-states"]);
}

#[test]
fn a_verdict_on_a_part_of_a_space_is_that_of_the_whole() {
    let (mut decided, mut open) = (0, 0);
    for (seed, (system, space)) in (0..).zip(samples::two_level()) {
        let (eos, group, graph) = (parse(&system.text()), system.automorphisms(), Graph::of(space));
        let (mut limits, random) =
            (fastrand::Rng::with_seed(seed), fastrand::Rng::with_seed(!seed));
        let mut generator = Generator { system, space, group: &group, random };
        for round in 0..16 {
            let logic = [Logic::Ctl, Logic::Ltl][round % 2];
            let formula = generator.formula(logic, 1 + round / 4);
            let (property, holds) = match logic {
                Logic::Ctl => (Property::ctl(&eos, &formula.text), graph.ctl(&formula.shape)[0]),
                _ => (Property::ltl(&eos, &formula.text), graph.ltl(&formula.shape)),
            };
            let mut options = options(SYMMETRIES[limits.usize(..4)]);
            match limits.bool() {
                true => {
                    options.limits.max_states = Some(limits.u64(1..space.markings.len() as u64))
                }
                false => options.limits.max_depth = Some(limits.u64(..3)),
            }
            let context = format!("{} {:?}\n{}", formula.text, options.limits, system.text());
            let outcome = check(&eos, &property.unwrap(), &options).expect(&context);
            let wrong = if holds { Verdict::Fails } else { Verdict::Holds };
            assert_ne!(outcome.verdict, wrong, "{context}");
            match outcome.verdict {
                Verdict::Unknown => open += 1,
                _ => decided += usize::from(!outcome.complete),
            }
        }
    }
    assert!(decided > 50 && open > 25, "{decided} decided, {open} open");
}

#[test]
fn a_least_member_that_may_be_unreachable_comes_with_a_note() {
    let deadlocks = |more| run("explore", "corridors.eos", &["--deadlocks", more]).exits(0);
    assert_eq!(
        deadlocks("--symmetry=net").says(&["unreachable", "--reached"]).out,
        "exit(1)[tired]\n"
    );
    for exact in ["--reached", "--symmetry=initial", "--symmetry=off"] {
        let ran = deadlocks(exact);
        assert_eq!(ran.out, "exit(2)[tired]\n", "{exact}");
        assert!(!ran.err.contains("unreachable"), "{exact}");
    }
}

#[test]
fn reached_prints_one_reachable_member_of_each_class() {
    let (folder, mut unreachable) = (Folder::new(), 0);
    for (index, (system, space)) in samples::two_level().iter().take(20).enumerate() {
        let (symmetry, flag) =
            [(Symmetry::Net, "--symmetry=net"), (Symmetry::Tokens, "--symmetry=tokens")][index % 2];
        let (text, graph) = (system.text(), folder.path("graph.json"));
        let equivalence = Equivalence::new(system, &system.automorphisms(), symmetry);
        let class = |at: usize| equivalence.least(&space.markings[at]);
        let number = |printed: &str| {
            let at = space.markings.iter().position(|marking| show(marking) == printed);
            at.unwrap_or_else(|| panic!("{printed} is unreachable in\n{text}"))
        };
        let all = 0..space.markings.len();
        let dead = all.clone().filter(|&at| space.successors[at].is_empty());
        let (classes, dead) =
            (BTreeSet::from_iter(all.map(class)), BTreeSet::from_iter(dead.map(class)));
        unreachable += classes.iter().filter(|least| !space.markings.contains(least)).count();

        let explore = |args: &[&str]| {
            on_text("explore", &text, &[&[flag, "--reached"], args].concat()).exits(0)
        };
        for (option, wanted) in [("--list", &classes), ("--deadlocks", &dead)] {
            let mut found = Vec::from_iter(explore(&[option]).out.lines().map(number).map(class));
            found.sort();
            assert!(found.iter().eq(wanted), "{option}\n{text}");
        }

        explore(&["--graph", &graph]);
        let graph: serde_json::Value =
            serde_json::from_slice(&std::fs::read(graph).unwrap()).unwrap();
        let states = graph["states"].as_array().unwrap().iter();
        let members =
            Vec::from_iter(states.map(|state| number(state["marking"].as_str().unwrap())));
        assert_eq!(members.len(), classes.len());
        for edge in graph["edges"].as_array().unwrap() {
            let [from, to] =
                ["from", "to"].map(|end| members[edge[end].as_u64().unwrap() as usize]);
            let successor = number(edge["successor"].as_str().unwrap());
            assert!(space.successors[from].contains(&successor), "{edge}\n{text}");
            assert_eq!(class(successor), class(to), "{edge}\n{text}");
        }
    }
    assert!(unreachable > 0, "{unreachable}");
}

#[test]
fn a_transition_that_never_fires_for_want_of_an_output_token_is_explained() {
    run("explore", "forgot-type.eos", &[]).exits(0).says(&[
        "never fired",
        "`t`",
        "no output token of its type",
    ]);
    // With the type in place, it fires.
    let mended =
        std::fs::read_to_string(file("forgot-type.eos")).unwrap().replace("place q", "place q : A");
    assert_eq!(on_text("explore", mended, &[]).exits(0).err, "");
}
