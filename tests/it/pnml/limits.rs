//! The limits on XML input, at the last value that passes and the first that does not.

use super::{assert_refused, net};
use crate::support::parse;

#[track_caller]
fn assert_limit(most: usize, cause: &str, text: impl Fn(usize) -> String) {
    parse(&text(most));
    assert_refused(&text(most + 1), cause);
}

fn with_entities(declarations: impl Iterator<Item = String>, note: &str) -> String {
    let declarations = String::from_iter(declarations);
    format!("<!DOCTYPE pnml [{declarations}]><pnml><net><note>{note}</note></net></pnml>")
}

#[test]
fn pages_and_reference_nodes() {
    assert_limit(100, "nested deeper", |levels| {
        net(&("<page>".repeat(levels) + &"</page>".repeat(levels)))
    });
    assert_limit(100, "a chain of more than 100", |length| {
        let links = (0..length).map(|at| format!("<referencePlace id='{at}' ref='{}'/>", at + 1));
        let links = String::from_iter(links);
        net(&format!(
            "{links}<place id='{length}'/><transition id='t'/><arc source='0' target='t'/>"
        ))
    });
}

#[test]
fn entities() {
    assert_limit(1000, "1000 declarations", |count| {
        with_entities((0..count).map(|at| format!("<!ENTITY e{at} 'x'>")), "")
    });
    assert_limit(10, "10 levels", |levels| {
        let links = (1..levels).map(|at| format!("<!ENTITY e{at} '&e{};'>", at + 1));
        with_entities(links.chain([format!("<!ENTITY e{levels} 'x'>")]), "&e1;")
    });
    assert_limit(255, "255 references", |count| {
        let declarations = format!("<!ENTITY a 'x'><!ENTITY b '{}'>", "&a;".repeat(count));
        with_entities([declarations].into_iter(), "&b;")
    });
    // The predefined entities are no uses of a declared one.
    assert_limit(1024, "64 MiB", |uses| {
        let declarations = format!("<!ENTITY a '&lt;'><!ENTITY long '{}'>", "x".repeat(1 << 16));
        with_entities([declarations].into_iter(), &"&a;&amp;".repeat(uses))
    });
}
