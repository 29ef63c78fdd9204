//! The paper's examples and lemmas.

use std::collections::BTreeSet;

use eosym::Symmetry;

use crate::support::{classes, engine, eosym, parse, spec};

#[test]
fn the_firing_example_is_among_the_modes() {
    let modes = eosym(&["step", "specs/firing.eos", "--json"]).exits(0).json()["modes"].clone();
    let wanted = serde_json::json!({
        "event": "t[N1.t1 + N2.t2]",
        "lambda": "p1[a1 + b1] + p2[a1] + p3[a2 + b2]",
        "rho": "p4[a1 + 2*b1] + p5[] + p6[c2]",
        "successor": "p1[] + p4[a1 + 2*b1] + p5[] + p6[c2]",
    });
    assert!(modes.as_array().unwrap().contains(&wanted));
    assert_eq!(modes.as_array().unwrap().len(), 4);
}

#[test]
fn both_kitchen_markings_have_the_papers_representative() {
    let markings = [
        "S(1)[p1 + p4] + S(1)[p2 + p3] + S(2)[p2 + p3]",
        "S(1)[p2 + p3] + S(2)[p1 + p4] + S(2)[p2 + p3]",
    ];
    for canon in ["auto", "egraph", "enumerate", "chain", "sort", "graph"] {
        let least = |marking, symmetry| {
            eosym(&[
                "canon",
                "specs/kitchen.eos",
                marking,
                "--canon",
                canon,
                "--symmetry",
                symmetry,
            ])
            .exits(0)
            .out
        };
        for marking in markings {
            assert_eq!(least(marking, "tokens"), "S(1)[p1 + p4] + 2*S(2)[p1 + p4]\n");
        }
        assert_eq!(least(markings[0], "net"), "S(1)[p1 + p4] + S(1)[p2 + p3] + S(2)[p1 + p4]\n");
    }
}

#[test]
fn the_projections_and_the_orders() {
    let eos = spec("firing", &[]);
    let marking = |text| eos.marking(text).unwrap();
    let names = |bag: eosym::Bag<_>| {
        bag.iter().map(|(&place, k)| format!("{k} {}", eos.show_place(place))).collect::<Vec<_>>()
    };
    assert_eq!(names(eos.initial().pi1().unwrap()), ["2 p1", "1 p2", "1 p3"]);
    assert_eq!(names(eos.initial().pi2().unwrap()), ["2 N1.a1", "1 N1.b1", "1 N2.a2", "1 N2.b2"]);
    assert!(marking("p1[] + p2[a1]").is_within(eos.initial()));
    assert!(
        !marking("p1[a1]").is_within(eos.initial())
            && marking("p1[a1]").is_covered_by(eos.initial())
    );
    assert!(!marking("p1[a1] + p1[b1]").is_covered_by(eos.initial()));
    assert!(marking("p1[a1] + 2*p2[a1]") < marking("2*p1[a1] + p2[a1]"));
}

#[test]
fn conservative_and_pt_like_systems_are_recognised() {
    let kinds = |name| (spec(name, &[]).is_conservative(), spec(name, &[]).is_pt_like());
    assert_eq!(
        [kinds("kitchen"), kinds("lifecycle"), kinds("mutex")],
        [(true, false), (false, false), (true, true)]
    );
}

#[test]
fn token_wise_symmetry_is_used_only_where_it_is_sound() {
    let verdict = |name: &str| {
        let net = eosym(&["info", &format!("specs/{name}.eos"), "--json"]).exits(0).json()["nets"]
            [0]
        .clone();
        (net["token_wise"].as_bool().unwrap(), net["reason"].as_str().unwrap_or("").to_string())
    };
    assert_eq!(verdict("kitchen"), (true, String::new()));
    assert_eq!(
        verdict("join-trap"),
        (false, "event join[] takes two or more of its tokens".into())
    );
    assert_eq!(
        verdict("kitchen-coupled"),
        (false, "the net has no symmetry that leaves all other nets as they are".into())
    );
}

#[test]
fn enabling_is_invariant_under_projection_equivalence() {
    let eos = spec("forkjoin", &[("WORKERS", 2), ("ITEMS", 2)]);
    let engine = engine(&eos, Symmetry::Off);
    let outputs = |lambda| -> BTreeSet<_> {
        let modes = engine.step(&eos.marking(lambda).unwrap()).unwrap().into_iter();
        modes
            .filter(|mode| eos.show_firing(mode).starts_with("join"))
            .map(|mode| eos.show(&mode.rho))
            .collect()
    };
    assert_eq!(
        outputs("worker(1)[2*done] + worker(2)[]"),
        BTreeSet::from(["queue[2*todo]".into()])
    );
    assert_eq!(
        outputs("worker(1)[done] + worker(2)[done]"),
        outputs("worker(1)[2*done] + worker(2)[]")
    );
    let groups =
        eosym(&["step", "specs/firing.eos", "--projection", "--json"]).json()["groups"].clone();
    assert_eq!(
        groups
            .as_array()
            .unwrap()
            .iter()
            .map(|group| group["modes"].as_array().unwrap().len())
            .collect::<Vec<_>>(),
        [2, 2]
    );
}

const APART: &str =
    "net N { place a, b, c  trans t : a + b -> c } system { place p : N } init p[a] + p[b]";

#[test]
fn projection_equivalence_is_no_bisimulation() {
    let eos = parse(APART);
    let (apart, together) = (eos.initial(), &eos.marking("p[a + b] + p[]").unwrap());
    assert_eq!((apart.pi1(), apart.pi2()), (together.pi1(), together.pi2()));
    let engine = engine(&eos, Symmetry::Off);
    assert_eq!((engine.step(apart).unwrap().len(), engine.step(together).unwrap().len()), (0, 1));
}

#[test]
fn the_projected_net_can_reach_more_and_says_so() {
    let eos = parse(APART);
    assert_eq!(classes(&engine(&eos, Symmetry::Off)).len(), 1);
    assert_eq!(
        classes(&engine(&eos.projected().unwrap(), Symmetry::Off)),
        [r#"2*p[] + "N.a"[] + "N.b"[]"#, r#"2*p[] + "N.c"[]"#]
    );
    let ran = eosym(&["explore", "specs/kitchen.eos", "--projection", "--json"])
        .exits(0)
        .says(&["over-approximates"]);
    assert_eq!(ran.json()["over_approximation"], true);
    assert!(
        eosym(&["explore", "specs/kitchen.eos", "--projection"]).out.contains("over-approximates")
    );
    eosym(&["explore", "specs/lifecycle.eos", "--projection", "--rules", "discard"]).exits(2);
}
