//! Repeated labels, markup inside labels, and wrappers.

use super::{ALL_MOVE, OUT, assert_reaches, assert_refused, fixture, with};
use crate::support::parse;

fn labels(name: &str, texts: &[&str]) -> String {
    texts.iter().map(|text| format!("<{name}><text>{text}</text></{name}>")).collect()
}

fn marked(markings: &[&str]) -> String {
    with(OUT).replace(&labels("initialMarking", &["3"]), &labels("initialMarking", markings))
}

fn by_renew(text: &str) -> String {
    text.replace("id='n'", "id='netId1700000000000'")
}

fn arc(inside: &str) -> String {
    with(&format!("<arc source='t' target='b'>{inside}</arc>"))
}

#[test]
fn renew_adds_repeated_labels() {
    assert_reaches(&fixture("renew-two-markings.pnml"), &["p[] + q[]", "2*p[]", "2*q[]"]);
    assert_reaches(&marked(&["[]", "[];[]"]), &ALL_MOVE);
    assert_reaches(&by_renew(&marked(&["1", "1", "[]"])), &ALL_MOVE);
    let doubled = ["a[] + 4*b[]", "2*a[] + 2*b[]", "3*a[]", "6*b[]"];
    assert_reaches(&arc(&labels("inscription", &["[]", "[]"])), &doubled);
    assert_refused(&by_renew(&marked(&["4294967295", "1"])), "above the maximum");
}

#[test]
fn what_renew_means_otherwise_is_refused() {
    assert_refused(&with(OUT).replace("P/T net", "RefNet"), "`3` is a token with a value");
    let test = labels("type", &["test"]);
    assert_refused(&arc(&(test.clone() + &labels("inscription", &["[];[]"]))), "several tokens");
    let beside = format!("<arc source='a' target='t'>{test}</arc>");
    assert_refused(&by_renew(&with(&beside)), "beside an input arc");
    for kind in ["clear", "multi-ordinary"] {
        assert_refused(&arc(&labels("type", &[kind])), &format!("`{kind}` is not supported"));
    }
}

#[test]
fn other_repeats_must_be_one_value_in_two_spellings() {
    let with_attribute =
        |count| with(OUT).replace("id='a'", &format!("id='a' initialMarking='{count}'"));
    assert_reaches(&with_attribute(3), &ALL_MOVE);
    assert_refused(&with_attribute(2), "second, different initial marking");
    assert_refused(&marked(&["3", "3"]), "a second initial marking");
    assert_refused(&marked(&["1</text><text>1"]), "more than one value");
    assert_refused(&arc(&labels("inscription", &["1", "1"])), "a second weight");
    assert_refused(&arc(&labels("type", &["normal", "inhibitor"])), "different arc type");
    assert_refused(&arc("<type value='read'/><inhibitor/>"), "different arc type");
    let weighed =
        arc(&labels("inscription", &["2"])).replace("target='b'", "target='b' weight='1'");
    assert_refused(&weighed, "second, different weight");
    let bounded = format!("<place id='c'>{}</place>", labels("capacity", &["inf", "2"]));
    assert_refused(&with(&bounded), "second, different capacity");
}

#[test]
fn unknown_markup_in_a_label_is_never_a_default() {
    let places = ["initialMarking", "capacity", "type"].map(|label| ("place id='c'", label));
    let arcs = ["inscription", "weight", "type", "arctype", "inhibitor"]
        .map(|label| ("arc source='t' target='b'", label));
    let transitions = ["priority", "timed", "type"].map(|label| ("transition id='u'", label));
    for (owner, label) in [&places[..], &arcs, &transitions].concat() {
        let end = owner.split(' ').next().unwrap();
        for inside in
            ["><odd/>", "><odd><text>1</text></odd>", "><text>1<odd/></text>", " odd='2'>"]
        {
            let text = with(&format!("<{owner}><{label}{inside}</{label}></{end}>"));
            assert_refused(&text, "odd");
        }
    }
}

#[test]
fn tokens_in_an_unknown_position_are_refused() {
    for extra in [
        "<place id='c' tokens='2'/>",
        "<place id='c'><marking><value>2</value></marking></place>",
        "<place id='c'><token/></place>",
        "<referencePlace id='r' ref='b'><initialMarking><text>1</text></initialMarking></referencePlace>",
        "<initialMarking><place idref='b'><text>1</text></place></initialMarking>",
    ] {
        assert_refused(&with(extra), "not supported as a marking");
    }
}

#[test]
fn pneditor_puts_the_count_inside_a_token() {
    let text = fixture("pneditor-token.pnml");
    assert_reaches(&text, &["todo[] + \"2\"[]", "2*todo[]", "2*\"2\"[]"]);
    assert_refused(&text.replace("<value>2<", "<value>red<"), "no whole number");
    assert_refused(&text.replacen("</token>", "</token><token/>", 1), "`<token>`");
    let unsigned = with(OUT).replace("<text>3</text>", "<token><value>3</value></token>");
    assert_refused(&unsigned, "`<token>`");
}

#[test]
fn guards_are_refused_unless_they_always_hold() {
    let guarded = |guard: &str| {
        with(OUT)
            .replace("<transition id='t'/>", &format!("<transition id='t'>{guard}</transition>"))
    };
    let iopt = |text| {
        format!(
            "<signalInputGuards><signalinputguard><concreteSyntax language='iopt'><text>{text}</text></concreteSyntax></signalinputguard></signalInputGuards>"
        )
    };
    let constant = |value| {
        format!("<condition><structure><booleanconstant value='{value}'/></structure></condition>")
    };
    for guard in [
        iopt(""),
        constant(true),
        "<guard><text/><graphics><offset x='1'/></graphics></guard>".into(),
    ] {
        assert_reaches(&guarded(&guard), &ALL_MOVE);
    }
    assert_refused(&guarded(&iopt("start = 1")), "the guard `start = 1`");
    assert_refused(&guarded(&constant(false)), "the guard `false`");
    assert_refused(&guarded("<condition><structure><not/></structure></condition>"), "`<not>`");
}

#[test]
fn one_priority_among_none_is_refused() {
    for label in [
        "<priority>2</priority>",
        "<toolspecific tool='PIPE'><priority>2</priority></toolspecific>",
    ] {
        assert_refused(&with(&format!("<transition id='u'>{label}</transition>")), "priorities");
    }
}

#[test]
fn unknown_attributes_and_misplaced_labels_are_warned_of() {
    for (text, what) in [
        (with(OUT).replace("id='b'", "id='b' limit='1'"), "the attribute `limit`"),
        (arc(&labels("capacity", &["1"])), "`<capacity>`"),
    ] {
        assert!(parse(&text).warnings()[0].contains(&format!("{what} is not understood")));
    }
}

#[test]
fn a_wrapper_around_the_document_is_opened() {
    let text = fixture("iopt-wrapper.pnml");
    assert_reaches(&text, &["P0[]", "P1[]"]);
    assert_reaches(&format!("<export>{text}</export>"), &["P0[]", "P1[]"]);
    assert_refused(&format!("<export>{text}{text}</export>"), "holds 2 nets");
}

#[test]
fn nodes_in_a_wrapper_are_not_dropped() {
    assert_refused(&with(&format!("<arcs>{OUT}</arcs>")), "`<arc>` inside `<arcs>`");
    assert_refused(&with("<place id='c'><net><place id='d'/></net></place>"), "inside `<net>`");
    let module = with("").replace("</pnml>", "<module><place id='c'/></module></pnml>");
    assert_refused(&module, "`<place>` inside `<module>`");
}
