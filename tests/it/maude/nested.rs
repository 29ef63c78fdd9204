//! Systems of any depth in Maude.

use eosym::{Eos, Format, Symmetry};

use super::exports::states;
use crate::nested::oracle::{Case, Equivalence, cases};
use crate::support::{engine, eosym, maude, on_text, parse, spec, table};

const SPECS: [&str; 4] = ["ferry", "agents", "teams", "peers"];

/// The number of states of a spec with its own params, from the table.
fn listed(name: &str, symmetry: &str) -> u64 {
    let rows = table("specs/nested.tsv").into_iter();
    let mut rows = rows.filter(|row| row["spec"] == name && row["params"] == "-");
    rows.find(|row| row["symmetry"] == symmetry).unwrap()["states"].parse().unwrap()
}

fn some_cases() -> impl Iterator<Item = &'static Case> {
    cases().iter().step_by(7)
}

#[test]
#[ignore = "needs Maude"]
fn crosscheck_agrees() {
    for name in SPECS {
        let report = eosym(&["crosscheck", &format!("specs/{name}.eos"), "--json"]).exits(0).json();
        assert_eq!(report["markings"], listed(name, "off").to_string(), "{name}");
    }
    for Case { system, space, .. } in some_cases() {
        let report = on_text("crosscheck", system.text(), &["--json"]).exits(0).json();
        assert_eq!(report["markings"], space.markings.len().to_string(), "{}", system.text());
    }
}

fn states_of(eos: &Eos, format: Format) -> u64 {
    states(&maude(&engine(eos, Symmetry::Tokens).export(format).unwrap()))
}

#[test]
#[ignore = "needs Maude"]
fn plain_and_flat_exports_have_all_markings() {
    for (format, step) in [(Format::Maude, 7), (Format::MaudeFlat, 1)] {
        for name in SPECS {
            assert_eq!(
                states_of(&spec(name, &[]), format),
                listed(name, "off"),
                "{format:?} {name}"
            );
        }
        for Case { system, space, .. } in cases().iter().step_by(step) {
            let found = states_of(&parse(&system.text()), format);
            assert_eq!(found, space.markings.len() as u64, "{format:?}\n{}", system.text());
        }
    }
}

#[test]
#[ignore = "needs Maude"]
fn canonical_exports_have_one_marking_for_each_class() {
    for name in SPECS {
        let found = states_of(&spec(name, &[]), Format::MaudeCanonical);
        assert_eq!(found, listed(name, "tokens"), "{name}");
    }
    for Case { system, space, automorphisms } in some_cases() {
        let wanted = space.quotient(&Equivalence::new(system, automorphisms, Symmetry::Tokens));
        let found = states_of(&parse(&system.text()), Format::MaudeCanonical);
        assert_eq!(found, wanted.classes.len() as u64, "{}", system.text());
    }
}

#[test]
#[ignore = "needs Maude"]
fn flat_exports_have_the_markings_of_the_table() {
    let mut rows = table("specs/nested.tsv");
    rows.retain(|row| row["symmetry"] == "off");
    assert!(rows.len() > 10);
    for row in rows {
        let params = row["params"].split(' ').filter_map(|param| param.split_once('='));
        let params = Vec::from_iter(params.map(|(name, value)| (name, value.parse().unwrap())));
        let found = states_of(&spec(&row["spec"], &params), Format::MaudeFlat);
        assert_eq!(found.to_string(), row["states"], "{row:?}");
    }
}
