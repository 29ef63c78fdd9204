//! A name that is the id of another node.

use super::{net, path};
use crate::support::{Folder, eosym, parse};

fn places(nodes: &[(&str, &str)]) -> String {
    let place = |&(id, name)| format!("<place id='{id}'><name><text>{name}</text></name></place>");
    net(&nodes.iter().map(place).collect::<String>())
}

#[test]
fn a_name_counts_before_an_id_with_a_warning() {
    let file = path("name-shift.pnml");
    eosym(&["check", &file, "--invariant", "count(p1) <= 2"])
        .exits(1)
        .says(&["whose id is `p0`", "for the place with the id `p1` write `p2`"]);
    eosym(&["check", &file, "--invariant", "count(p2) <= 2"]).exits(0);
    let step = eosym(&["step", &file, "2*p1", "--json"]).exits(0).says(&["write `p2`"]).json();
    assert_eq!(step["modes"][0]["successor"], "p2[]");
}

#[test]
fn transitions_go_by_name_too() {
    let file = path("mcc-net.pnml");
    for (name, is_enabled) in [("u", true), ("t", false)] {
        let why = eosym(&["step", &file, "--why", name, "--json"]).exits(0);
        assert_eq!(
            why.says(&["the transition with the id `t` write `u`"]).json()["enabled"],
            is_enabled
        );
    }
    eosym(&["check", &file, "--ctl", "enabled(u) and not enabled(t)"]).exits(0);
}

#[test]
fn formula_files_go_by_id() {
    let formulas = "<property-set><property><id>by-id</id><formula><conjunction>
        <is-fireable><transition>t</transition></is-fireable>
        <integer-le><integer-constant>2</integer-constant><tokens-count><place>a</place></tokens-count></integer-le>
        </conjunction></formula></property></property-set>";
    let folder = Folder::new();
    eosym(&["check", &path("mcc-net.pnml"), "--properties", &folder.write("f.xml", formulas)])
        .exits(0);
}

#[test]
fn every_node_keeps_a_label_of_its_own() {
    for (nodes, labels, advice) in [
        (&[("x", ""), ("y", "x")][..], &["x(1)", "x"][..], "with the id `x` write `x(1)`"),
        (&[("x", "x"), ("y", "x")], &["x", "y"], "with that name write `y`"),
        (&[("x", "a"), ("y", "x"), ("z", "x")], &["a", "y", "z"], "with that name write `z`"),
        (&[("x", "y"), ("y", "z"), ("z", "w")], &["y", "z", "w"], "for the id `z` write `w`"),
    ] {
        let eos = parse(&places(nodes));
        assert_eq!(Vec::from_iter(eos.places().map(|place| eos.show_place(place))), labels);
        assert!(eos.warnings()[0].contains(advice), "{:?}", eos.warnings());
    }
}
