//! Which properties `check` takes, and what it says of options and figures that may mislead.

use serde_json::json;

use super::{LAMPS, column};
use crate::support::{eosym, on_text};

#[test]
fn names_pick_properties_and_families_in_their_order_among_the_flags() {
    for (args, code, names) in [
        (&["most"][..], 0, json!(["most"])),
        (&["never", "--live", "most"], 1, json!(["never", "live", "most"])),
        (&["goes on"], 0, json!(["goes on(2)", "goes on(3)"])),
        (&["\"goes on\"( 3 )", "goes on"], 0, json!(["goes on(3)", "goes on(2)"])),
    ] {
        let report = on_text("check", LAMPS, &[args, &["--json"]].concat()).exits(code).json();
        assert_eq!(column(&report, "name"), names);
    }
}

#[test]
fn a_wrong_name_gets_a_hint() {
    for (argument, hint) in [
        ("nevr", "did you mean `never`?"),
        ("goes on(4)", "from `goes on(2)` to `goes on(3)`"),
        ("most(1)", "did you mean `most`?"),
        ("deadlock_free", "did you mean --deadlock-free?"),
        ("something", "it states `goes on`, `most`, `never`"),
        ("--invariant=never", "`eosym check FILE never` checks it"),
    ] {
        assert_eq!(on_text("check", LAMPS, &[argument]).exits(2).says(&[hint]).out, "");
    }
}

#[test]
fn an_option_that_a_property_ignores_gets_a_warning() {
    let (ctl, ltl) = ("--ctl=AF count(b) == 1", "--ltl=<> count(b) == 1");
    let run = |args: &[&str]| {
        eosym(&[&["check", "tests/faults/search/fair-ctl.eos", "--json"], args].concat())
    };
    let report = run(&[ctl, ltl, "--live", "--fair=weak"]).exits(1).json();
    assert_eq!(column(&report, "verdict"), json!(["fails", "holds", "fails"]));
    let warning = report["warnings"][0].as_str().unwrap();
    assert!(warning.contains("ignored for `AF count(b) == 1`, `live`"), "{warning}");
    assert_eq!(run(&[ltl, "--fair=weak"]).exits(0).err, "");

    run(&[ltl, "--fair=weak", "--canon=graph"]).exits(0).says(&["`auto` runs instead"]);
    assert_eq!(run(&[ltl, "--canon=graph"]).exits(1).err, "");
    eosym(&["check", "specs/mutex.eos", "served_if_weakly_fair", "--fair=strong"])
        .exits(0)
        .says(&["replaces the fairness that the file states"]);
}

#[test]
fn a_verdict_from_one_state_comes_with_the_reason() {
    let apart = "system { place a, b, c, d  trans t : a -> b  trans u : c -> d } init a";
    let run = |reduce| on_text("check", apart, &["--invariant=count(d) == 0", reduce]).exits(0);
    assert!(
        run("--reduce=auto")
            .says(&["stubborn sets", "--reduce off"])
            .out
            .contains("states       1\n")
    );
    assert!(!run("--reduce=off").err.contains("stubborn"));
}

#[test]
fn a_huge_group_order_fits_the_table_and_the_json_keeps_every_digit() {
    let places = "system { for i in 1..450 { place p(i) } }";
    let order = (1..=450u32).map(eosym::BigUint::from).product::<eosym::BigUint>().to_string();
    assert_eq!(order.len(), 1001);
    for flags in [&["--reach=true"][..], &["--reach=true", "--invariant=true"]] {
        let text = on_text("check", places, flags).exits(0).out;
        assert!(text.contains("1.7333...e1000") && text.lines().all(|line| line.len() <= 80));
        let json = on_text("check", places, &[flags, &["--json"]].concat()).exits(0).out;
        assert!(json.contains(&order));
    }
}
