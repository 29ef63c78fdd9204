//! Whatever rule file eosym accepts means the same to Maude: as it was saved, unless eosym warns
//! of it, and in any case as it is exported.

use eosym::{Engine, Eos, Format, Rules, Symmetry};

use super::generator::{PROBES, rule_file};
use crate::support::{Folder, maude, with_rules};

const PRELUDE: &str = include_str!("../../../rules/prelude.maude");

/// Something for Maude to load, and what eosym expects of it.
struct Case {
    seed: u64,
    script: String,
    /// The value of each probe that has one, then the number of states.
    answers: Vec<String>,
}

/// The cases for one generated file: none if eosym refuses it, and one if it warns.
fn cases(seed: u64, eos: &Eos, folder: &Folder) -> Option<Vec<Case>> {
    let path = folder.write(&format!("{seed}.maude"), rule_file(seed));
    let rules = Rules::load(&path).ok()?;
    let engine = Engine::new(eos, &with_rules(Symmetry::Off, &rules)).ok()?;
    let states = engine.explore().ok()?.counts().states;
    let (commands, mut answers): (String, Vec<String>) = PROBES
        .iter()
        .filter_map(|(name, _)| {
            let value = rules.reduce(name).ok()?;
            Some((format!("reduce {name} == ({value}) .\n"), "true".into()))
        })
        .unzip();
    answers.push(states.to_string());

    let export = engine.export(Format::Maude).unwrap();
    let (module, system) = export.split_at(export.rfind("\n\nmod ").unwrap());
    let mut loads = vec![folder.write(&format!("{seed}-export.maude"), module)];
    if !engine.notes().iter().any(|note| note.contains("Maude would read this file differently")) {
        loads.push(path);
    }
    let case = |path| Case {
        seed,
        script: format!("reduce in NAT : 0 .\nload {path}\n{commands}{system}"),
        answers: answers.clone(),
    };
    Some(loads.into_iter().map(case).collect())
}

#[test]
#[ignore = "needs Maude"]
fn generated_rule_files_mean_the_same_to_maude() {
    let (folder, eos) = (Folder::new(), Eos::load("tests/faults/maude/step.eos").unwrap());
    folder.write("prelude.maude", PRELUDE);
    let files = 1500 * std::env::var("EOSYM_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let accepted: Vec<_> = (0..files).filter_map(|seed| cases(seed, &eos, &folder)).collect();
    let warned = accepted.iter().filter(|cases| cases.len() == 1).count();
    assert!(warned > 50 && accepted.len() - warned > 150, "{warned} of {}", accepted.len());

    let cases: Vec<Case> = accepted.into_iter().flatten().collect();
    let script: String = cases.iter().map(|case| case.script.as_str()).collect();
    // A warning fails the test, and names a file after its seed.
    let output = maude(&format!("set show advisories off .\n{script}"));
    let outputs: Vec<&str> = output.split("result Zero: 0\n").skip(1).collect();
    assert_eq!(outputs.len(), cases.len());
    for (case, output) in cases.iter().zip(outputs) {
        let answers = output.lines().filter_map(|line| {
            line.strip_prefix("result Bool: ").or(line.strip_prefix("states: "))?.split(' ').next()
        });
        let file = String::from_utf8_lossy(&rule_file(case.seed)).into_owned();
        assert_eq!(answers.collect::<Vec<_>>(), case.answers, "seed {}: {file:?}", case.seed);
    }
}
