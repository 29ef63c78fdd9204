//! Partial symmetry, against the search with no symmetry.

use eosym::{BigUint, Eos, Outcome, Property, Symmetry, Verdict, check};
use fastrand::Rng;

use crate::oracle::random::scaled;
use crate::support::{engine, eosym, options, parse, spec};

fn partial(eos: &Eos, property: &Property) -> Outcome {
    let outcome = check(eos, property, &options(Symmetry::Partial)).unwrap();
    if let Some(trace) = &outcome.trace {
        let plain = engine(eos, Symmetry::Off);
        assert_eq!(&trace.initial, eos.initial());
        for (from, step) in trace.markings().zip(&trace.steps) {
            assert!(plain.step(from).unwrap().contains(step), "{step:?} is no real step");
        }
    }
    outcome
}

#[test]
fn forty_processes_with_priorities_exclude_one_another_and_never_deadlock() {
    let eos = spec("priority", &[("N", 40)]);
    let exclusion = Property::invariant(&eos, "sum(i in 1..N: count(critical(i))) <= 1").unwrap();
    for property in [exclusion, Property::deadlock_free()] {
        let outcome = partial(&eos, &property);
        // So many wait, while the lock is free or its holder is in one of two states.
        assert_eq!((outcome.verdict, outcome.counts.states), (Verdict::Holds, 41 + 2 * 40));
        assert_eq!(outcome.group_order, (1..=40u32).map(BigUint::from).product());
        assert_eq!(outcome.broken_by, Vec::from_iter((2..=40).map(|i| format!("enter({i})"))));
    }
}

#[test]
fn a_run_that_ignores_the_priorities_is_refined_into_a_real_one() {
    let eos = spec("priority", &[("N", 24)]);
    let goal = "count(critical(N)) == 1 and sum(i in 1..N - 1: count(waiting(i))) == N - 1";
    let outcome = partial(&eos, &Property::reach(&eos, goal).unwrap());
    assert_eq!((outcome.verdict, outcome.trace.unwrap().steps.len()), (Verdict::Holds, 25));
    assert!(outcome.group_order > u64::MAX.into());
}

/// Processes with like steps, of which some have guards, a step more, or a step less. `exact` leaves
/// those differences out.
fn nearly_symmetric(seed: u64, exact: bool) -> String {
    let mut random = Rng::with_seed(seed);
    let (processes, states, is_typed) = (random.usize(3..5), random.usize(3..5), random.bool());
    let mut steps = String::new();
    for step in 0..states + random.usize(1..3) {
        let from = if step < states { step } else { random.usize(..states) };
        let to = if step < states { (step + 1) % states } else { random.usize(..states) };
        let [takes, puts] = [0, 1].map(|_| if random.u8(..5) == 0 { " + lock" } else { "" });
        let puts = if step + 1 == states && !takes.is_empty() { takes } else { puts };
        let (other, which) = (random.usize(..states), random.usize(1..=processes));
        let full = if takes.is_empty() && !puts.is_empty() { "2*lock + " } else { "" };
        let (kind, sync) = (random.u8(..8), if is_typed && step == 0 { "sync T.flip" } else { "" });
        let (only, guard, read) = match if exact { 7 } else { kind } {
            0 => ("i > 0".into(), format!("sum(j in 1..i - 1: s{other}(j))"), String::new()),
            1 => ("i > 0".into(), format!("sum(j in i + 1..N: s{other}(j))"), String::new()),
            2 => (format!("i == {which}"), "never".into(), String::new()),
            3 => (format!("i != {which}"), "never".into(), String::new()),
            4 => ("i > 0".into(), "never".into(), " + sum(j in 2..i: flag(j))".into()),
            _ => (String::from("i > 0"), String::from("never"), String::new()),
        };
        let name = char::from(b'a' + step as u8);
        steps += &format!(
            "if {only} {{ trans {name}(i) : s{from}(i){takes}{read} -> s{to}(i){puts}{read}
               inhibit {full}{guard} {sync} }}\n"
        );
    }
    let places = Vec::from_iter((0..states).map(|at| format!("s{at}(i)"))).join(", ");
    let (of, inside) = if is_typed { (": T", "[up]") } else { ("", "") };
    format!(
        "param N = {processes}
         net T {{ place up, down  trans a : up -> down on flip  trans b : down -> up on flip }}
         system {{ place lock, never
           for i in 1..N {{ place {places} {of}  place flag(i)
             trans lower(i) : flag(i) + lock -> lock inhibit s0(i) {steps} }} }}
         init lock + sum(i in 1..N: flag(i) + s0(i){inside})"
    )
}

#[test]
fn verdicts_on_nearly_symmetric_systems_are_those_without_symmetry() {
    let (mut cases, mut gained, mut sensitive, mut found) = (0, 0, 0, 0);
    for seed in 0..scaled(60) as u64 {
        let (text, mut random) = (nearly_symmetric(seed, false), Rng::with_seed(seed));
        let (eos, symmetric) = (parse(&text), parse(&nearly_symmetric(seed, true)));
        let mut total = || format!("sum(i in 1..N: count(s{}(i)))", random.usize(1..3));
        let goals = [
            "deadlock".into(),
            format!("{} == N", total()),
            format!("{} == N - 1 and count(lock) == 0 and not deadlock", total()),
            format!("count(s2(N)) == 1 and {} == N - 1", total()),
        ];
        for goal in goals {
            let verdict = |eos: &Eos, goal: &str| {
                check(eos, &Property::reach(eos, goal).unwrap(), &options(Symmetry::Off))
                    .unwrap()
                    .verdict
            };
            let property = Property::reach(&eos, &goal).unwrap();
            let (outcome, wanted) = (partial(&eos, &property), verdict(&eos, &goal));
            assert_eq!(outcome.verdict, wanted, "{goal}\n{text}");
            assert_eq!(outcome.trace.is_some(), wanted == Verdict::Holds);
            if let Some(trace) = &outcome.trace {
                let (end, mut at_once) =
                    (eos.clone().with_initial(trace.last()), options(Symmetry::Off));
                at_once.limits.max_depth = Some(0);
                assert_eq!(
                    check(&end.unwrap(), &property, &at_once).unwrap().verdict,
                    Verdict::Holds
                );
            }
            cases += 1;
            gained += usize::from(!outcome.broken_by.is_empty());
            sensitive += usize::from(verdict(&symmetric, &goal) != wanted);
            found += usize::from(wanted == Verdict::Holds);
        }
    }
    assert!(
        [gained, sensitive, found, cases - found].iter().all(|&count| count > cases / 10),
        "{gained}, {sensitive} and {found} of {cases}"
    );
}

#[test]
fn a_bounded_system_is_decided_although_it_is_unbounded_without_its_guards() {
    let eos = parse(
        "system { place heap  for i in 1..4 { place p(i)
           trans make(i) : p(i) -> p(i) + heap inhibit i*heap } } init sum(i in 1..4: p(i))",
    );
    let outcome = partial(&eos, &Property::invariant(&eos, "count(heap) != -1").unwrap());
    assert_eq!(outcome.verdict, Verdict::Holds);
}

#[test]
fn the_report_names_the_group_and_other_commands_refuse_the_setting() {
    let run =
        |args: &[&str]| eosym(&[args, &["specs/priority.eos", "--symmetry", "partial"]].concat());
    let report = run(&["check", "--deadlock-free", "--json"]).exits(0).json();
    assert_eq!(report["broken_by"], serde_json::json!(["enter(2)", "enter(3)", "enter(4)"]));
    assert_eq!(
        (&report["group_order"], &report["generators"][2].is_string()),
        (&"24".into(), &true)
    );
    run(&["explore"]).exits(2).says(&["partial symmetry is only for checks"]);
    run(&["check", "--ltl", "[] true"]).exits(2).says(&["partial symmetry is only for checks"]);
}

#[test]
fn a_family_is_told_from_a_fixed_place_with_the_number_of_its_first_member() {
    let eos = parse(
        "net Box { place heap for k in 0..1 { place s(k) trans turn(k) : s(k) -> s(1-k) on turn } }
         system {
           place z
           for i in 1..2 {
             place p(i) : Box  place b(i)
             trans t(i) : b(i) -> b(3-i)  trans u(i) : p(i) -> p(i) sync Box.turn
           }
           trans v : z -> b(1)
         }
         init b(1)",
    );
    assert_eq!(partial(&eos, &Property::deadlock_free()).verdict, Verdict::Holds);
}
