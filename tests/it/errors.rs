//! The `.eos` language's corners, its errors, and the warnings about likely slips.

use eosym::{Eos, Error};

use crate::support::{eosym, on_text, parse};

#[test]
fn an_error_shows_the_line_the_cause_and_a_fix() {
    let text = "net Job { place todo }\nsystem {\n  place queue : Job\n  place lock\n  trans t : quue -> lock\n  trans u : -2*lock -> 0\n}\n";
    insta::assert_snapshot!(on_text("explore", text, &[]).exits(2).err);
    let Err(Error::Input(error)) = Eos::parse(text) else { panic!("not an input error") };
    assert_eq!(
        error.faults().map(|(line, column, _)| (line, column)).collect::<Vec<_>>(),
        [(5, 13), (6, 13)]
    );
}

#[test]
fn each_kind_of_fault_is_named() {
    let nets = "net A { place a trans u : a -> a } net B { place b }";
    let cases = [
        (
            "system { place p : A } init p[b]",
            "a token of the wrong type: `p` holds tokens of net `A`",
        ),
        ("system { place p } init p[a]", "`p` holds black tokens"),
        ("system { place p : Aa }", "did you mean `A`?"),
        ("system { place p place p }", "duplicate place `p`"),
        ("system { for i in 1..2 { trans t : 0 -> 0 } }", "a loop declares it in each round"),
        ("net A {} system {}", "duplicate net `A`"),
        ("param N = 1 param N = 2 system {}", "duplicate param"),
        ("system { place p(N) } param N = 1", "declared before it is used"),
        ("system { place p(1 % (2 - 2)) }", "division by zero"),
        ("system { place p } init (1 - 2)*p", "the weight -1 is negative"),
        ("system { place p } init 4294967296*p", "above the maximum"),
        ("system { place p } init 4294967295*p + p", "above the maximum"),
        ("system { place p } init 4294967295*p init p", "overflow"),
        ("system { place p(9223372036854775807 + 1) }", "overflow"),
        ("system { place p trans t : a -> p }", "`a` is a place of net `A`"),
        ("system { place p trans t : p -> p event t[A.v] }", "did you mean `u`?"),
        ("system { place p : B event at p[A.u] }", "of that place's type"),
        ("system { place p trans t : p -> p on c }", "the other kind of net"),
        ("system { place in }", "is a keyword"),
        ("system { place p trans t : 2p -> p }", "as in `2*p`"),
        ("system { plcae p }", "did you mean `place`?"),
        ("system { place p", "is not closed"),
        ("system { place \"p }", "the quote is not closed"),
        ("system { place p; }", "need no `;`"),
        ("", "no system net"),
    ];
    for (text, message) in cases {
        on_text("info", format!("{nets}\n{text}"), &[])
            .exits(2)
            .says(&[message, "standard input:"]);
    }
}

#[test]
fn a_mistyped_option_is_named() {
    eosym(&["explore", "specs/kitchen.eos", "-D", "COOK=2"])
        .exits(2)
        .says(&["did you mean `COOKS`?"]);
    eosym(&["explore", "specs/kitchen.eos", "-D", "COOKS"]).exits(2).says(&["NAME=VALUE"]);
    eosym(&["explore", "specs/kitchen.eos", "-D", "COOKS=two"]).exits(2).says(&["no whole number"]);
    eosym(&["explore", "specs/kitchen.eos", "--max-memory", "4X"]).exits(2).says(&["500M or 4G"]);
    eosym(&["explore", "specs/none.eos"]).exits(2).says(&["specs/none.eos"]);
    eosym(&["canon", "specs/kitchen.eos", "S(3)[p0]"]).exits(2).says(&["has no place `S(3)`"]);
    on_text("explore", "<pnml><net/></pnml>", &["-DN=1"]).exits(2).says(&["it has no params"]);
}

#[test]
fn names_come_before_declarations_and_division_rounds_down() {
    let eos = parse(
        "init sum(i in -1..1: (i + 1)*q(i / 2, i % 3)[a]) + 0 + 2*sum(i in 1..0: nowhere)
         system { place q(-1, 2), q(0, 0) : N } system { if 7 / -2 == -4 { place q(0, 1) : N } } net N { place a }",
    );
    assert_eq!(eos.show(eos.initial()), "q(0,0)[a] + 2*q(0,1)[a]");
}

#[test]
fn likely_slips_are_warned_of() {
    let text = "net N { place a, spare trans u : a -> a on up trans v : 0 -> a on down }
        system { place p : N place lost, never trans t : p -> p sync N.upp trans w : never -> 0 inhibit 0*p trans x : p -> never sync N.down }
        init p[spare] + lost";
    let slips = [
        "place `lost` is marked, but no arc touches it",
        "place `N.spare` is marked",
        "channel `N.upp` has no partner",
        "channel `N.up` has no partner",
        "an inhibitor of weight 0",
    ];
    on_text("explore", text, &[]).exits(0).says(&slips).says(&["5 transitions never fired"]);
    assert_eq!(
        on_text("info", text, &["--json"]).exits(0).says(&slips).json()["not_conservative"],
        serde_json::json!(["x"])
    );
    // A symmetric transition has fired too, and a partial search proves nothing.
    for args in
        [&["specs/mutex.eos"][..], &["specs/kitchen.eos"], &["specs/mutex.eos", "--max-depth=1"]]
    {
        assert!(!eosym(&[&["explore"], args].concat()).err.contains("warning"));
    }
}
