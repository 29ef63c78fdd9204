//! Compiled rules against the plain interpreter and against Maude, for edited rule files.

use std::collections::BTreeSet;

use eosym::{Engine, Eos, Firing, Rules, Symmetry};

use crate::edits::{self, read};
use crate::nested::oracle::cases;
use crate::oracle::random::scaled;
use crate::samples;
use crate::support::{Folder, counts, eosym, parse, with_rules};

/// A depth within which a system has only a few dozen markings. Some edits multiply them fast.
fn small_depth(eos: &Eos, rules: &Rules) -> u64 {
    let mut options = with_rules(Symmetry::Off, rules);
    (options.limits.max_states, options.limits.max_depth) = (Some(25), Some(4));
    let found = counts(eos, &options);
    found.depth - u64::from(found.states == 25)
}

/// Gives each rule file its own few of the systems, and searches each to a small depth. Compiled
/// rules must find what the interpreter finds, and with symmetry exactly the classes of that.
fn compare(files: &[String], systems: &[String], each: usize) {
    let mut systems = systems.iter().cycle();
    for file in files {
        let (rules, mut edges) = (read(file), 0);
        for (round, system) in systems.by_ref().take(scaled(each)).enumerate() {
            let eos = parse(system);
            let depth = small_depth(&eos, &rules);
            let search = |symmetry, firing| {
                let mut options = with_rules(symmetry, &rules);
                (options.firing, options.limits.max_depth) = (firing, Some(depth));
                let engine = Engine::new(&eos, &options).unwrap();
                let space = engine.explore().unwrap_or_else(|e| panic!("{e}\n{file}\n{system}"));
                let found = (space.counts().clone(), Vec::from_iter(space.classes().unwrap()));
                drop(space);
                (found, engine)
            };
            let (full, _) = search(Symmetry::Off, Firing::Interpreted);
            assert!(search(Symmetry::Off, Firing::All).0 == full, "{file}\n{system}");

            let symmetry = [Symmetry::Tokens, Symmetry::Initial, Symmetry::Net][round % 3];
            let ((_, reduced), engine) = search(symmetry, Firing::Symbolic);
            let least: BTreeSet<_> =
                full.1.iter().map(|marking| engine.representative(marking).unwrap()).collect();
            assert!(least.into_iter().eq(reduced), "{symmetry:?}\n{file}\n{system}");
            edges += full.0.edges;
        }
        assert!(edges > 0, "nothing fired under\n{file}");
    }
}

#[test]
fn edits_of_the_papers_rule_compile_to_what_they_mean() {
    let systems = Vec::from_iter(samples::two_level().iter().map(|(system, _)| system.text()));
    compare(&edits::two_level(), &systems, 6);
}

#[test]
fn edits_of_the_nested_rule_compile_to_what_they_mean() {
    let systems = Vec::from_iter(cases().iter().step_by(5).map(|case| case.system.text()));
    compare(&edits::nested(), &systems, 6);
}

#[test]
#[ignore = "needs Maude"]
fn unusual_rule_files_mean_the_same_to_maude() {
    let folder = Folder::new();
    let system = folder.write(
        "fork.eos",
        "net N0 { place a, b trans u : a -> b on go }
         system { place p, q, r, s : N0 place c, d
           trans fork : p -> q + r  trans join : q + r -> s sync N0.go  trans t : c -> d }
         init p[2*a] + p[b] + c",
    );
    for file in edits::two_level().into_iter().chain(edits::nested()) {
        let rules = folder.write("mine.maude", &file);
        if eosym(&["explore", &system, "--rules", &rules, "--max-states=300"]).code != 3 {
            let ran = eosym(&["crosscheck", &system, "--rules", &rules]);
            assert_eq!(ran.code, 0, "{file}\n{ran:#?}");
        }
    }
}

#[test]
fn a_term_with_no_value_is_an_error_though_nothing_reads_it() {
    let eos = parse("net N { place a } system { place p, q : N trans t : p -> q } init p[]");
    let partial = "op f : Bag -> Bag . eq f(K . X + B) = nil .";
    for condition in ["K := 1 quo size(Pool)", "A := f(Pool)", "nil <= f(Pool)"] {
        let mut options = with_rules(Symmetry::Off, &read(&edits::requiring(partial, condition)));
        for firing in [Firing::Interpreted, Firing::All] {
            options.firing = firing;
            let error = Engine::new(&eos, &options).unwrap().explore().err();
            assert!(error.is_some_and(|e| e.to_string().contains("has no value")), "{condition}");
        }
    }
}
