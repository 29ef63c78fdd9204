//! Groups that permute system places and object places together, in too many ways to try each.

use eosym::{Canon, Fairness, Firing, Property, Symmetry, Verdict, check};

use crate::support::{classes, counts, engine, on_text, options, parse};

const STEPS: &str = "for s in 1..5 { place todo(s), done(s)
                       trans work(s) : todo(s) -> done(s) on work(s) }";
const NEW_JOB: &str = "sum(s in 1..5: todo(s))";

/// In each, the group permutes the places of a net in 120 ways, up to token-wise symmetry.
fn systems() -> Vec<String> {
    let in_a_hall = "place hall : Job  place fuel  for s in 1..5 { place used(s)
         trans work(s) : hall + fuel -> hall + used(s) sync Job.work(s)
         trans rest(s) : used(s) -> 0 }";
    vec![
        // A swap of stations may turn two jobs into one another.
        format!("net Job {{ {STEPS} }} system {{ {in_a_hall} }} init 3*hall[{NEW_JOB}] + 4*fuel"),
        // The jobs lie on places that move.
        format!(
            "net Job {{ {STEPS} }}
             system {{ place hall : Job  place fuel  for s in 1..5 {{ place desk(s) : Job
               trans work(s) : hall + fuel -> desk(s) sync Job.work(s)
               trans back(s) : desk(s) -> hall }} }}
             init 2*hall[{NEW_JOB}] + 3*fuel"
        ),
        // A job is a graph on the stations, so its places have two links.
        "net Job { for i in 1..5 { for j in i + 1..5 { place met(i, j)
           trans meet(i, j) : 0 -> met(i, j) inhibit met(i, j) on meet(i, j) } } }
         system { place hall : Job  place fuel  for i in 1..5 { place seen(i) }
           for i in 1..5 { for j in i + 1..5 {
             trans meet(i, j) : hall + fuel -> hall + seen(i) + seen(j) sync Job.meet(i, j) } } }
         init 2*hall[] + 3*fuel"
            .into(),
        // The jobs lie on a third level.
        format!(
            "net Job {{ {STEPS} }}
             net Box {{ place inside : Job  for s in 1..5 {{
               trans pass(s) : inside -> inside on pass(s) sync Job.work(s) }} }}
             system {{ place hall : Box  place fuel  for s in 1..5 {{ place used(s)
               trans work(s) : hall + fuel -> hall + used(s) sync Box.pass(s) }} }}
             init 2*hall[2*inside[{NEW_JOB}]] + 3*fuel"
        ),
        // Each step has two like branches, which each job may swap on its own.
        "net Job { for s in 1..5 { for b in 1..2 { place todo(s, b), done(s, b)
           trans work(s, b) : todo(s, b) -> done(s, b) on work(s) } } }
         system { place hall : Job  place fuel  for s in 1..5 { place used(s)
           trans work(s) : hall + fuel -> hall + used(s) sync Job.work(s) } }
         init 2*hall[sum(s in 1..5: todo(s, 1) + todo(s, 2))] + 3*fuel"
            .into(),
        // Another type has a token-wise symmetry, and its tokens lie on places that move.
        format!(
            "net Job {{ {STEPS} }}
             net Coin {{ place air, heads, tails  trans up : air -> heads  trans down : air -> tails }}
             system {{ place hall : Job  place purse : Coin  for s in 1..5 {{ place till(s) : Coin
               trans work(s) : hall + purse -> hall + till(s) sync Job.work(s) }} }}
             init 2*hall[{NEW_JOB}] + 2*purse[air]"
        ),
    ]
}

#[test]
fn the_classes_of_a_coupled_group_unfold_to_the_full_space() {
    for text in systems() {
        let eos = parse(&text);
        let full = counts(&eos, &options(Symmetry::Off));
        let mut options = options(Symmetry::Initial);
        let refined = counts(&eos, &options);
        assert!(refined.states * 10 < full.states, "{text}");
        assert_eq!(
            (&refined.markings, &refined.firings),
            (&full.markings, &full.firings),
            "{text}"
        );
        options.firing = Firing::All;
        assert_eq!(counts(&eos, &options), refined, "{text}");
    }
}

#[test]
fn refining_net_tokens_finds_the_classes_that_trying_each_coset_does() {
    for text in systems() {
        let report = on_text("explore", &text, &["--json", "--stats"]).exits(0).json();
        assert_eq!(report["stats"]["net-tokens refined"], true, "{text}");
        let (eos, mut options) = (parse(&text), options(Symmetry::Tokens));
        options.canon = Canon::Enumerate;
        let listed = counts(&eos, &options);
        assert_eq!(report["states"], listed.states, "{text}");
        assert_eq!(report["edges"], listed.edges, "{text}");
    }
}

#[test]
fn one_job_has_a_class_for_each_number_of_steps_done() {
    let eos = parse(&format!(
        "net Job {{ {STEPS} }}
         system {{ place hall : Job  for s in 1..5 {{ place used(s)
           trans work(s) : hall -> hall + used(s) sync Job.work(s) }} }}
         init hall[{NEW_JOB}]"
    ));
    assert_eq!(classes(&engine(&eos, Symmetry::Tokens)).len(), 6);
}

/// Fairness follows the permutation on each edge, and a trace is replayed through the classes.
#[test]
fn fair_runs_are_followed_through_a_coupled_group() {
    let eos = parse(&format!(
        "net Job {{ {STEPS}  for s in 1..5 {{ trans undo(s) : done(s) -> todo(s) on undo(s) }} }}
         system {{ place hall : Job  for s in 1..5 {{ place used(s)
           trans work(s) : hall -> hall + used(s) sync Job.work(s)
           trans undo(s) : hall + used(s) -> hall sync Job.undo(s) }} }}
         init hall[{NEW_JOB}]"
    ));
    let decide = |formula: &str| {
        let property = Property::ltl(&eos, formula).unwrap().fair(Fairness::Weak);
        let outcome = check(&eos, &property, &options(Symmetry::Net)).unwrap();
        assert_eq!(outcome.group_order, 120u32.into());
        outcome.verdict
    };
    assert_eq!(decide("[] <> sum(s in 1..5: count(used(s))) >= 1"), Verdict::Holds);
    // The stations may take turns.
    assert_eq!(decide("<> sum(s in 1..5: count(used(s))) >= 2"), Verdict::Fails);
}
