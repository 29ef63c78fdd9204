//! Counts that were found by other means: the tables in `specs/`, and the published ones.

use std::collections::BTreeMap;

use crate::support::{corpus, eosym, table};

type Row = BTreeMap<String, String>;

/// Runs `explore`, and compares each of `keys` that the row knows.
fn assert_row(args: &[&str], row: &Row, keys: &[&str]) {
    let found = eosym(&[&["explore", "--json"], args].concat()).exits(0).json();
    assert_eq!(found["complete"], true);
    for &key in keys.iter().filter(|&&key| row[key] != "-") {
        assert_eq!(found[key].to_string().trim_matches('"'), row[key], "{key} of {args:?}");
    }
}

fn assert_specs(path: &str, wanted: impl Fn(&Row) -> bool) {
    let rows: Vec<Row> = table(path).into_iter().filter(wanted).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let file = format!("specs/{}.eos", row["spec"]);
        let mut args = vec![&file[..], "--symmetry", &row["symmetry"]];
        args.extend(row.get("rules").into_iter().flat_map(|rules| ["--rules", rules]));
        args.extend(
            row["params"].split(' ').filter(|param| *param != "-").flat_map(|param| ["-D", param]),
        );
        assert_row(&args, &row, &["states", "edges", "deadlocks", "group_order", "markings"]);
    }
}

#[test]
fn the_rows_found_by_brute_force() {
    assert_specs("specs/expected.tsv", |row| row["method"] == "brute force");
}

#[test]
fn the_rows_found_by_counting() {
    assert_specs("specs/expected.tsv", |row| row["method"] == "counting");
}

#[test]
fn the_rows_found_by_other_tools() {
    assert_specs("specs/expected.tsv", |row| {
        !["brute force", "counting"].contains(&&row["method"][..])
    });
}

#[test]
fn the_nested_rows_found_by_brute_force() {
    assert_specs("specs/nested.tsv", |row| row["method"] == "brute force");
}

#[test]
fn the_other_nested_rows() {
    assert_specs("specs/nested.tsv", |row| row["method"] != "brute force");
}

/// The contest nets, but for two whose condensed spaces take minutes.
fn contest_nets() -> impl Iterator<Item = (String, Row)> {
    let rows = table(&corpus("mcc/expected.tsv")).into_iter();
    let quick = rows.filter(|row| {
        !["Philosophers-PT-000020", "DatabaseWithMutex-PT-04"].contains(&&row["name"][..])
    });
    quick.map(|row| (corpus(&format!("mcc/{}.pnml", row["name"])), row))
}

const PUBLISHED: [&str; 4] = ["markings", "firings", "max_in_place", "max_per_marking"];

#[test]
#[ignore = "needs the corpus in EOSYM_CORPUS"]
fn the_contest_figures_without_symmetry() {
    for (file, row) in
        contest_nets().filter(|(_, row)| row["markings"].parse::<f64>().unwrap() <= 4e6)
    {
        assert_row(&[&file, "--symmetry", "off"], &row, &PUBLISHED);
    }
}

#[test]
#[ignore = "needs the corpus in EOSYM_CORPUS"]
fn the_contest_figures_from_orbit_sizes() {
    for (file, row) in contest_nets() {
        assert_row(&[&file, "--symmetry", "initial"], &row, &PUBLISHED);
    }
}

#[test]
#[ignore = "needs the corpus in EOSYM_CORPUS"]
fn the_contest_deadlock_verdicts() {
    for (file, row) in contest_nets() {
        eosym(&["check", &file, "--deadlock-free"]).exits(i32::from(row["deadlock"] == "true"));
    }
}

#[test]
#[ignore = "needs the corpus in EOSYM_CORPUS"]
fn the_authors_models() {
    for row in table(&corpus("maude/expected.tsv")) {
        let file = corpus(&format!("maude/{}", row["file"]));
        assert_row(
            &[&file, "--rules", &row["rules"], "--symmetry", &row["symmetry"]],
            &row,
            &["states", "deadlocks"],
        );
    }
    eosym(&["explore", &corpus("maude/pline.term")]).says(&["is marked, but no arc touches it"]);
}

#[test]
#[ignore = "needs the corpus in EOSYM_CORPUS"]
fn the_files_of_other_editors() {
    for row in table(&corpus("pnml/expected.tsv")) {
        let file = corpus(&format!("pnml/{}", row["file"]));
        let ran = eosym(&["explore", &file]);
        match (&row["outcome"][..], ran.code) {
            ("refuse", _) | ("read or refuse", 2) => _ = ran.exits(2).says(&["support"]),
            ("unbounded", _) => _ = ran.exits(3).says(&["unbounded"]),
            _ => assert_row(&[&file, "--symmetry", "off"], &row, &["markings", "deadlocks"]),
        }
    }
}
