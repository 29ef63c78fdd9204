//! Corners of the packed search that small random systems do not reach.

use eosym::{Firing, Rules, Symmetry};

use crate::rules::edited;
use crate::support::{Folder, counts, on_text, options, parse, with_rules};

#[test]
fn a_class_is_found_again_after_its_fields_were_laid_out_anew() {
    // The last firing needs a wide field, which takes the spare bits from `p`. The image of `p[a]`
    // that is not stored must still fit.
    for padding in 26..34 {
        let text = format!(
            "net N {{ place s0, s, a, b  trans go : s0 -> s  trans ta : s -> a  trans tb : s -> b
                      trans ea : a -> 0 on end  trans eb : b -> 0 on end }}
             system {{ place p : N  place q, c  for i in 1..{padding} {{ place pad(i) }}
                       trans end : p -> q sync N.end  trans join : 2*p -> p  trans big : q -> 1073741824*c }}
             init p[s0]"
        );
        assert_eq!(
            on_text("check", &text, &["--deadlock-free", "--json"]).exits(1).json()["trace"]
                .as_array()
                .unwrap()
                .len(),
            5
        );
        on_text("explore", &text, &["--graph", &Folder::new().path("g.json")]).exits(0);
    }
}

const FORK: &str = "net Job { place todo } system { place queue : Job  place never  for w in 1..12 { place worker(w) : Job }";

#[test]
fn an_event_that_is_never_enabled_costs_nothing() {
    let split = format!(
        "{FORK} trans fork : queue + never -> sum(w in 1..12: worker(w)) }} init queue[30*todo]"
    );
    let batch = format!(
        "{FORK} trans batch : 15*queue + never -> queue }} init sum(i in 1..30: queue[i*todo])"
    );
    for text in [split, batch] {
        assert_eq!(counts(&parse(&text), &options(Symmetry::Off)).states, 1);
    }
}

#[test]
fn many_choices_and_many_outcomes_are_all_made_once_they_are_enabled() {
    let eos = parse(&format!(
        "{FORK} trans batch : 5*queue + never -> 2*worker(1) + worker(2) }} init never + sum(i in 0..10: queue[(i % 3)*todo]) + sum(i in 3..9: queue[i*todo])"
    ));
    let mut plain = options(Symmetry::Off);
    plain.firing = Firing::Interpreted;
    assert_eq!(counts(&eos, &options(Symmetry::Off)), counts(&eos, &plain));
}

#[test]
fn a_cap_keeps_all_edges_among_the_states_that_fit() {
    let text = "net Job { place todo } system { place u, v : Job trans mix : u + v -> u + v } init u + v[20*todo]";
    assert_eq!(
        on_text("explore", text, &["--symmetry=off", "--max-states=5", "--json"]).exits(3).json()["edges"],
        25
    );
}

#[test]
fn a_witness_is_replayed_without_making_every_mode() {
    let text =
        format!("{FORK} trans fork : queue -> sum(w in 1..12: worker(w)) }} init queue[30*todo]");
    on_text("check", text, &["--symmetry=off", "--max-states=10", "--reach", "count(queue) == 0"])
        .exits(0);
}

#[test]
fn an_overflow_does_not_hide_a_violation() {
    let text =
        "system { place go, a, c trans t : go -> a + 4294967295*c trans u : a -> c } init go";
    on_text("check", text, &["--invariant", "not deadlock and count(a) == 0"]).exits(1);
}

#[test]
fn the_planner_raises_no_error_that_the_rule_never_reaches() {
    let guard = "/\\ below(pi1(Mu), inhibit(Ev))";
    let rules = Rules::parse(&edited(
        "var K : Nat .",
        guard,
        &format!("{guard} /\\ K := 1 quo size(needs(Ev))"),
    ))
    .unwrap();
    let eos = parse("system { place a trans t : a -> 0 inhibit a } init a");
    assert_eq!(counts(&eos, &with_rules(Symmetry::Off, &rules)).states, 1);
}

#[test]
fn rules_with_one_label_and_no_event_count_alike_with_and_without_the_caches() {
    let idle =
        "crl [idle] : sys(Os, Mu) => sys(Os, Mu - Lambda) if Lambda U Ls := choose(nil, Mu) .\n";
    let mut options = with_rules(
        Symmetry::Off,
        &Rules::parse(&edited("", "endm", &format!("{idle}{idle}endm"))).unwrap(),
    );
    for firing in [Firing::All, Firing::Interpreted] {
        options.firing = firing;
        assert_eq!(counts(&parse("system {}"), &options).firings, Some(1u32.into()));
    }
}
