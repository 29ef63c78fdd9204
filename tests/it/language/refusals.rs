//! Cycles, and systems that are too deep or have too many events.

use super::{events, refused};
use crate::support::parse;

#[test]
fn a_cycle_of_types_is_named() {
    refused("net A { place ^a : A } system {}", &["cyclic typing: `A.a` holds `A`"]);
    refused(
        "net Z { place z : A } net A { place a : B } net B { place x place ^b : A } system {}",
        &["cyclic typing: `A.a` holds `B`, `B.b` holds `A`\n"],
    );
}

#[test]
fn a_cycle_of_calls_is_named() {
    refused(
        "net A { trans t : 0 -> 0 on c sync ^A.c } system {}",
        &["cyclic `sync`: `A.t` calls `A.c`, which `A.t` is `on`"],
    );
    refused(
        "net A { trans s : 0 -> 0 on c trans t : 0 -> 0 on c sync B.d }
         net B { trans u : 0 -> 0 on d sync ^A.c } system {}",
        &["`A.t` calls `B.d`, `B.u` calls `A.c`, which `A.t` is `on`"],
    );
    // Nets may call each other, so long as no transition comes round again.
    let eos = parse(
        "net A { trans t : 0 -> 0 on c sync B.d trans s : 0 -> 0 on e }
         net B { trans u : 0 -> 0 on d sync A.e } system { trans go : 0 -> 0 sync A.c }",
    );
    assert_eq!(events(&eos), ["go[A.t[B.u[A.s]]]"]);
}

/// `nets` nets inside one another, each with `width` places.
fn tower(nets: usize, width: usize) -> String {
    format!(
        "for i in 1..{nets} - 1 {{ net N(i) {{ for k in 1..{width} {{ place ^p(k) : N(i + 1) }} }} }}
         net N({nets}) {{ trans t : 0 -> 0 }} system {{ place top : N(1) }}"
    )
}

/// `length` transitions, each of which calls the next as `sync` says.
fn relay(length: usize, sync: &str) -> String {
    format!(
        "net N {{ for i in 1..{length} - 1 {{ trans {sync} }}
           trans last : 0 -> 0 on c({length}) }} system {{ trans go : 0 -> 0 sync N.c(1) }}"
    )
}

#[test]
fn depth_has_a_limit() {
    let calls = |length| relay(length, "t(i) : 0 -> 0 on c(i) sync ^N.c(i + 1)");
    for deepest in [tower(31, 1), calls(31)] {
        assert_eq!(parse(&deepest.replace('^', "")).events().len(), 1);
    }
    for length in [32, 50_000] {
        refused(&tower(length, 1), &["nets lie deeper than the limit of 32 levels"]);
        refused(&calls(length), &["calls go deeper than the limit of 32 levels"]);
    }
    refused(
        "for i in 0..49999 { net N(i) { place ^p : N((i + 1) % 50000) } } system {}",
        &["cyclic typing: `N(0).p` holds `N(1)`", "49994 more", "`N(49999).p` holds `N(0)`"],
    );
}

#[test]
fn events_that_multiply_are_refused_before_they_are_built() {
    let events = "more than the limit of 200000 events";
    refused(&tower(30, 10), &[events, "all that can fire by itself"]);
    refused(
        "net N { for i in 1..1000 { trans t(i) : 0 -> 0 } } system { for i in 1..201 { place ^p(i) : N } }",
        &[events, "`p(201)`"],
    );
    refused(
        "net N { for i in 1..9 { trans t(i) : 0 -> 0 on c } } system { trans ^go : 0 -> 0 sync 4000000000*N.c }",
        &[events, "each choice"],
    );
    // Each channel alone is within the limit.
    refused(
        "net L { for i in 1..600 { trans t(i) : 0 -> 0 on c } }
         net N { for i in 1..5000 { trans u(i) : 0 -> 0 on d(i) sync 2*L.c } }
         system { trans ^go : 0 -> 0 sync sum(i in 1..5000: N.d(i)) }",
        &[events],
    );
    refused(
        "net L { for i in 1..600 { trans t(i) : 0 -> 0 on c } }
         system { place p : L trans ^go : sum(i in 1..5000: x(i)@p) -> 0 sync 2*L.c }",
        &["pools and nested calls in all"],
    );
    let doubling = "^t(i) : 0 -> 0 on c(i) sync 2*N.c(i + 1)";
    refused(&relay(31, doubling), &["10000 pools or nested calls"]);
    let wide = relay(12, &doubling.replace('^', ""))
        + "net M { for i in 1..100000 { trans u(i) : 0 -> 0 on d sync N.c(1) } }
           system { trans ^all : 0 -> 0 sync M.d }";
    refused(&wide, &["pools and nested calls in all"]);
}

#[test]
fn only_events_that_exist_count_towards_the_limit() {
    let unanswered = "net L { for i in 1..600 { trans t(i) : 0 -> 0 on c } }
        net N { trans u : 0 -> 0 on d sync 9*L.c } system { trans go : 0 -> 0 sync N.d + N.none }";
    assert_eq!(parse(unanswered).events().len(), 0);
    // Two of four leaves make 10 events, and three of those make 220.
    let small = unanswered.replace("600", "4").replace("9*", "2*").replace("N.d + N.none", "3*N.d");
    assert_eq!(parse(&small).events().len(), 220);
}

#[test]
fn a_system_place_holds_at_most_the_greatest_count_of_tokens() {
    let head = "net N { place a } system { place p, q : N }";
    parse(&format!("{head} init 4294967294*p[] + p[a] + q"));
    for init in ["init ^4294967295*p[] + p[a]", "init 4294967295*p[] init ^p[a]"] {
        refused(&format!("{head} {init}"), &["`p` gets more than the maximum of 4294967295"]);
    }
}

#[test]
fn an_event_has_at_most_ten_thousand_pools() {
    // They stand on the arcs of a caller, on those of what it calls, or on both sides of a channel.
    let texts = |pools: usize| {
        let (arcs, inner) = (format!("sum(i in 1..{pools}: x(i)@p)"), pools - 1);
        let nets = format!(
            "net L {{}} net N {{ place a : L trans idle : 0 -> 0 on wait
               trans take : sum(i in 1..{inner}: y(i)@a) -> 0 on take  trans keep : 0 -> y@a on keep[y] }}"
        );
        [
            format!("{nets} system {{ place p : N trans ^t : {arcs} -> 0 }}"),
            format!("{nets} system {{ place p : N trans ^t : {arcs} -> 0 sync x(1).wait }}"),
            format!("{nets} system {{ place p : N trans ^t : p -> 0 sync N.take }}"),
            format!(
                "{nets} system {{ place p : L trans ^t : sum(i in 1..{inner}: x(i)@p) -> 0 sync 2*N.keep[x(1)] }}"
            ),
        ]
    };
    for (most, too_many) in texts(10_000).iter().zip(texts(10_001)) {
        assert_eq!(parse(&most.replace('^', "")).events().len(), 1);
        refused(&too_many, &["limit of 10000 pools"]);
    }
}

#[test]
fn a_loop_may_have_five_million_rounds() {
    parse("system {} for i in 1..5000000 {}");
    refused("system {} for ^i in 1..5000001 {}", &["limit of 5000000 loop rounds"]);
}

#[test]
fn a_rule_has_at_most_a_hundred_conditions_and_levels() {
    let rule = |conditions: usize, levels: usize| {
        let first = format!("{}true{}", "(".repeat(levels), ")".repeat(levels));
        eosym::Rules::parse(&format!(
            "load prelude.maude\nmod M is including EOS-PRELUDE . var Os : Eos . var Mu : Bag .
             crl [stay] : sys(Os, Mu) => sys(Os, Mu) if {first}{} . endm",
            " /\\ true".repeat(conditions - 1)
        ))
        .map(drop)
        .map_err(|error| error.to_string())
    };
    assert_eq!(rule(100, 100), Ok(()));
    assert!(rule(101, 1).unwrap_err().contains("limit of 100 conditions"));
    assert!(rule(1, 101).unwrap_err().contains("limit of 100 levels"));
}
