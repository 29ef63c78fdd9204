//! The text of a snapshot, and all that must not change it.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use eosym::{Canon, Eos, Error, Firing, Format, Options, Perm, Rules, Stop, Symmetry, snapshot};
use fastrand::Rng;

use super::brute_force::{self, indexed};
use super::shuffle::shuffled;
use crate::oracle::{self, Equivalence, Rule};
use crate::support::{MORE_SPECS, SPECS, SYMMETRIES, engine, options, parse, spec, with_rules};

fn taken(text: &str, options: &Options) -> String {
    snapshot(&parse(text), options).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn edges(snapshot: &str) -> Vec<&str> {
    snapshot.split_once("\nedges\n").unwrap().1.lines().collect()
}

fn exported(eos: &Eos, format: Format) -> String {
    engine(eos, Symmetry::Off).export(format).unwrap()
}

#[test]
fn the_lines_are_those_of_brute_force_however_the_declarations_are_shuffled() {
    let (mut random, mut symmetric, mut token_wise) = (Rng::with_seed(1), 0, 0);
    for case in brute_force::cases() {
        for symmetry in SYMMETRIES {
            let wanted = brute_force::text(case, symmetry);
            let text = shuffled(&indexed(&case.system.text()), &mut random);
            let mut options = options(symmetry);
            options.firing =
                [Firing::Symbolic, Firing::All, Firing::Interpreted][random.usize(..3)];
            options.canon = [Canon::Auto, Canon::Chain, Canon::Graph][random.usize(..3)];
            let found = taken(&text, &options);
            assert!(found == wanted, "{text}\nfound:\n{found}\nwanted:\n{wanted}");
            symmetric += usize::from(found.contains("\norbit "));
            token_wise += usize::from(found.contains("\ntoken-wise "));
        }
    }
    assert!(symmetric > 200 && token_wise > 20, "{symmetric} {token_wise}");
}

#[test]
fn under_other_rules_the_edges_join_the_classes_of_brute_force() {
    let mut random = Rng::with_seed(2);
    for rule in [Rule::Discard, Rule::Whole] {
        let options = with_rules(Symmetry::Tokens, &rule.load());
        for (system, space) in oracle::systems(21_000, 25, rule) {
            let text = indexed(&system.text());
            let found = taken(&shuffled(&text, &mut random), &options);
            assert_eq!(found, taken(&text, &options));

            let equivalence = Equivalence::new(&system, &system.automorphisms(), Symmetry::Tokens);
            let class = |at: usize| indexed(&oracle::show(&equivalence.least(&space.markings[at])));
            let mut wanted = BTreeSet::new();
            for (from, targets) in space.successors.iter().enumerate() {
                wanted.extend(targets.iter().map(|&to| (class(from), class(to))));
            }
            let ends = |line: &str| {
                (
                    line.split_once(" --").unwrap().0.into(),
                    line.split_once("--> ").unwrap().1.into(),
                )
            };
            assert_eq!(BTreeSet::from_iter(edges(&found).into_iter().map(ends)), wanted, "{text}");
        }
    }
}

#[test]
fn no_order_strategy_or_way_of_firing_changes_the_snapshot_of_a_spec() {
    let mut random = Rng::with_seed(3);
    for name in SPECS.into_iter().chain(MORE_SPECS) {
        let eos = spec(name, &[]);
        let (wanted, text) =
            (snapshot(&eos, &Options::default()).unwrap(), exported(&eos, Format::Eos));
        for (canon, firing) in [
            (Canon::Auto, Firing::All),
            (Canon::Sort, Firing::Symbolic),
            (Canon::Enumerate, Firing::Symbolic),
            (Canon::Graph, Firing::Symbolic),
        ] {
            let mut options = Options::default();
            (options.canon, options.firing) = (canon, firing);
            match snapshot(&parse(&shuffled(&text, &mut random)), &options) {
                Err(Error::NotApplicable { .. })
                    if canon != Canon::Auto && canon != Canon::Graph => {}
                found => assert!(found.unwrap() == wanted, "{name} {canon:?}"),
            }
        }
    }
}

#[test]
fn threads_do_not_change_a_snapshot_and_its_lines_ascend() {
    let (eos, mut options) = (spec("kitchen", &[("COOKS", 3)]), options(Symmetry::Off));
    let [one, three] = [1, 3].map(|threads| {
        options.threads = NonZeroUsize::new(threads);
        snapshot(&eos, &options).unwrap()
    });
    assert!(one == three);
    let classes = Vec::from_iter(one.split("\n\n").nth(1).unwrap().lines().skip(1));
    assert!(classes.len() > 300 && classes.is_sorted() && edges(&one).is_sorted());
}

#[test]
fn symmetric_modes_make_one_edge() {
    let text = snapshot(&spec("forkjoin", &[("WORKERS", 30), ("ITEMS", 5)]), &Options::default());
    // Five equal items can be shared out among equal workers in seven ways.
    assert_eq!(text.unwrap().matches(" --fork[]--> ").count(), 7);
}

#[test]
fn the_jobs_gain_twenty_edges_and_their_order_of_declaration_does_not_matter() {
    let [jobs, reordered, redo] = ["jobs", "jobs-reordered", "jobs-redo"].map(|name| {
        let eos = Eos::load(format!("tests/it/snapshots/{name}.eos")).unwrap();
        snapshot(&eos, &Options::default()).unwrap()
    });
    assert_eq!(jobs, reordered);
    let (before, after) = (BTreeSet::from_iter(jobs.lines()), BTreeSet::from_iter(redo.lines()));
    assert!(before.is_subset(&after));
    assert_eq!(after.difference(&before).filter(|line| line.contains("[Job.redo]-->")).count(), 20);
    assert_eq!(after.len(), before.len() + 20);
}

#[test]
fn the_order_of_the_elements_of_pnml_does_not_matter() {
    let eos = spec("mutex", &[("N", 11)]);
    let reordered = parse(&shuffled(&exported(&eos, Format::Eos), &mut Rng::with_seed(4)));
    let found = taken(&exported(&reordered, Format::Pnml), &Options::default());
    assert_eq!(found, snapshot(&eos, &Options::default()).unwrap());
}

#[test]
fn the_places_of_a_maude_term_go_by_their_labels_before_their_numbers() {
    let term = r#"t(1, "go") |-> [1 . p(1, "z"), 1 . p(3, "end"), nil] ;
                  t(2, "go") |-> [1 . p(2, "a"), 1 . p(3, "end"), nil]  1 . p(1, "z")"#;
    assert_eq!(edges(&taken(term, &Options::default())), ["a(2)[] --go(1)[]--> end(3)[]"]);
}

#[test]
fn a_rule_sees_the_places_as_they_were_declared() {
    let rules = std::fs::read_to_string("rules/eos.maude").unwrap();
    let pool = "/\\ Pool := pi2(Lambda)";
    let rules = rules.replace(pool, &format!("{pool} /\\ count(p(0, \"\"), post(Ev)) == 0"));
    let options = with_rules(Symmetry::Tokens, &Rules::parse(&rules).unwrap());
    let found =
        taken("system { place z, a, m  trans t : m -> z  trans u : m -> a } init m", &options);
    assert!(found.contains("\nsymmetry off\n"));
    assert_eq!(edges(&found), ["m[] --u[]--> a[]"]);
}

#[test]
fn a_rule_that_fires_no_event_labels_its_edges_itself() {
    let rules = std::fs::read_to_string("rules/eos.maude").unwrap();
    let rules = rules.replace("endm", "rl [drop-all] : sys(Os, Mu) => sys(Os, nil) .\nendm");
    let options = with_rules(Symmetry::Net, &Rules::parse(&rules).unwrap());
    let found = taken("system { place b, a } init b", &options);
    assert_eq!(edges(&found), [r#"0 --"drop-all"--> 0"#, r#"a[] --"drop-all"--> 0"#]);
}

#[test]
fn a_supplied_subgroup_is_the_group_of_the_snapshot() {
    let eos = parse("system { place c, b, a } init b + 2*a");
    let mut options = Options::default();
    let cycle = ["a", "b", "c"].map(|name| eos.place(name).unwrap());
    options.subgroup = Some(vec![Perm::from_cycles([cycle]).unwrap()]);
    let found = snapshot(&eos, &options).unwrap();
    assert!(found.contains("group order 3\norbit a, b, c\ninitial a[] + 2*c[]\n"), "{found}");
}

#[test]
fn the_library_gives_no_inexact_or_partial_snapshot() {
    let (eos, mut options) = (spec("torus", &[]), Options::default());
    options.limits.max_states = Some(10);
    assert!(matches!(snapshot(&eos, &options), Err(Error::Stopped(Stop::MaxStates))));
    options.canon = Canon::Descent;
    assert!(snapshot(&eos, &options).unwrap_err().to_string().contains("needs an exact strategy"));
}
