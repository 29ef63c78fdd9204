//! PNML as editors save it.

mod extensions;
mod foreign;
mod formulas;
mod limits;
mod markup;
mod names;
mod round_trip;
mod snakes;
mod tapaal;
mod timing;

use eosym::{Eos, Symmetry};

use crate::support::{classes, engine, eosym, on_text, parse};

fn path(name: &str) -> String {
    format!("tests/faults/pnml/{name}")
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap()
}

fn net(body: &str) -> String {
    format!("<?xml version='1.0'?>\n<pnml><net id='n' type='P/T net'>\n{body}\n</net></pnml>")
}

/// Places `a`, with three tokens, and `b`, and a transition `t` with an arc from `a`.
fn with(extra: &str) -> String {
    net(&format!(
        "<place id='a'><initialMarking><text>3</text></initialMarking></place><place id='b'/>
         <transition id='t'/><arc id='in' source='a' target='t'/>{extra}"
    ))
}

const OUT: &str = "<arc id='out' source='t' target='b'/>";
const ALL_MOVE: [&str; 4] = ["a[] + 2*b[]", "2*a[] + b[]", "3*a[]", "3*b[]"];

#[track_caller]
fn assert_reaches(text: &str, wanted: &[&str]) {
    let eos = parse(text);
    assert_eq!(classes(&engine(&eos, Symmetry::Off)), wanted, "{text}");
    assert_eq!(eos.warnings(), [""; 0]);
}

#[track_caller]
fn assert_refused(text: &str, cause: &str) {
    let error = Eos::parse(text).err().unwrap_or_else(|| panic!("this was read: {text}"));
    assert!(error.to_string().contains(cause), "`{cause}` is not in:\n{error}");
}

#[test]
fn pages_namespaces_and_reference_nodes() {
    let text = "\n <x:pnml xmlns:x='http://www.pnml.org/version-2009/grammar/pnml'><x:net id='n'>
        <x:page id='one'><x:place id='a'><x:initialMarking><x:text> 3 </x:text></x:initialMarking></x:place><x:transition id='t'/>
          <x:page id='two'><x:place id='b'/><x:referencePlace id='r' ref='rr'/><x:referenceTransition id='u' ref='t'/></x:page></x:page>
        <x:page id='three'><x:referencePlace id='rr' ref='a'/><x:arc id='1' source='r' target='u'/><x:arc id='2' source='t' target='b'/></x:page>
        </x:net></x:pnml>";
    assert_reaches(text, &ALL_MOVE);
}

#[test]
fn each_spelling_of_a_count() {
    let spellings = [
        "<value>3</value>",
        "<value>Default,3</value>",
        "<text>Red,0,Default,3</text>",
        "<text>[];[];[]</text>",
        "<graphics/><text><![CDATA[3]]></text>",
        "3",
    ];
    for spelling in spellings {
        assert_reaches(&with(OUT).replace("<text>3</text>", spelling), &ALL_MOVE);
    }
    assert_reaches(
        &with(OUT)
            .replace("><initialMarking><text>3</text></initialMarking>", " initialMarking='3'>"),
        &ALL_MOVE,
    );
}

#[test]
fn each_spelling_of_an_inhibitor_arc() {
    let two = "<inscription><text>2</text></inscription>";
    for arc in [
        format!("<arc id='i' source='b' target='t'>{two}<type value='inhibitor'/></arc>"),
        format!("<arc id='i' source='b' target='t' type='inhibitor'>{two}</arc>"),
        format!("<arc id='i' source='t' target='b'>{two}<type><text>inhibitor</text></type></arc>"),
        format!(
            "<arc id='i' source='b' target='t'>{two}<arctype><text>Inhibitor</text></arctype></arc>"
        ),
        format!(
            "<arc id='i' source='b' target='t'>{two}<toolspecific tool='ProM'><inhibitor/></toolspecific></arc>"
        ),
        "<arc id='i' source='b' target='t' type='tapnInhibitor' inscription='[0,inf)' weight='2'/>"
            .into(),
        "<inhibitorArc source='b' target='t' weight='2'/>".into(),
    ] {
        assert_reaches(&with(&format!("{OUT}{arc}")), &ALL_MOVE[..3]);
    }
}

#[test]
fn parallel_arcs_add_up_and_read_arcs_test() {
    assert_reaches(
        &with(&format!("{OUT}<arc id='again' source='a' target='t'/>")),
        &["a[] + b[]", "3*a[]"],
    );
    let read = "<arc id='r' source='a' target='t'><type value='test'/><inscription><text>2</text></inscription></arc>";
    assert_reaches(&with(&format!("{OUT}{read}")), &ALL_MOVE[..3]);
}

#[test]
fn capacities_bound_the_marking_after_a_firing() {
    let bounded = |arcs: &str, capacity| {
        with(arcs).replace(
            "<place id='b'/>",
            &format!("<place id='b'><capacity><value>{capacity}</value></capacity></place>"),
        )
    };
    assert_reaches(&bounded(OUT, 0), &ALL_MOVE);
    assert_reaches(&bounded(OUT, 2), &ALL_MOVE[..3]);
    assert_reaches(&bounded(&OUT.repeat(2), 3), &["2*a[] + 2*b[]", "3*a[]"]);
    assert_reaches(&bounded(&OUT.repeat(2), 1), &["3*a[]"]);
}

#[test]
fn final_markings_are_not_places() {
    let last =
        "<finalmarkings><marking><place idref='b'><text>3</text></place></marking></finalmarkings>";
    assert_reaches(&with(&format!("{OUT}{last}")), &ALL_MOVE);
}

#[test]
fn a_subprocess_stands_in_for_its_transition() {
    let page = "<page id='t'><net><place id='a'/><place id='b'/><transition id='u'/>
        <arc id='in' source='a' target='u'><inscription><text>3</text></inscription></arc><arc id='out' source='u' target='b'/></net></page>";
    assert_reaches(&with(&format!("{OUT}{page}")), &["3*a[]", "b[]"]);
}

#[test]
fn a_place_goes_by_its_name_where_that_is_unique_and_always_by_its_id() {
    let place = |id, name| format!("<place id='{id}'><name><text>{name}</text></name></place>");
    let eos =
        parse(&net(&[place("n1", "in\n tray"), place("n2", "same"), place("n3", "same")].concat()));
    assert_eq!(eos.show(&eos.marking("n1 + \"in tray\" + n3").unwrap()), "2*\"in tray\"[] + n3[]");
}

#[test]
fn what_changes_behaviour_is_refused_by_name() {
    let marked = |text| {
        format!("<place id='c'><initialMarking><value>{text}</value></initialMarking></place>")
    };
    let prior = |id, level| {
        format!("<transition id='{id}'><priority><value>{level}</value></priority></transition>")
    };
    let cases = [
        (
            with("<arc id='r' source='b' target='t'><arctype><text>reset</text></arctype></arc>"),
            "the arc type `reset` is not supported",
        ),
        (
            with("<transportArc source='b' transition='t' target='a'/>"),
            "`transport` is not supported",
        ),
        (with("<arc id='r' source='b' target='t' inscription='[1,2]'/>"), "timed-arc net"),
        (with(&marked("Red,1,Blue,2")), "several token colours"),
        (with(&marked("1`x")), "high-level"),
        (with(&marked("-1")), "is negative"),
        (with(&marked("4294967296")), "above the maximum"),
        (
            with("<place id='c'><hlinitialMarking><text>all</text></hlinitialMarking></place>"),
            "high-level net",
        ),
        (
            with("").replace("P/T net", "http://www.pnml.org/version-2009/grammar/symmetricnet"),
            "symmetricnet",
        ),
        (
            with("<transition id='u'><uplink><text>:go()</text></uplink></transition>"),
            "reference net",
        ),
        (with("<transition id='u'><type><text>XOR</text></type></transition>"), "of type `XOR`"),
        (with(&(prior("u", 1) + &prior("v", 2))), "priorities"),
        (with("</net><net id='m'>"), "holds 2 nets"),
        (with("<place id='a'/>"), "duplicate id `a`"),
        (with("<arc id='x' source='t' target='bb'/>"), "did you mean `b`?"),
        (with("<arc id='x' source='a' target='b'/>"), "must join a place and a transition"),
        (
            with("<referencePlace id='r' ref='r'/><arc id='x' source='r' target='t'/>"),
            "form a cycle",
        ),
        (with("<place id='c'>"), "malformed XML"),
        ("<html/>".into(), "expected a PNML document"),
    ];
    for (text, message) in cases {
        on_text("explore", &text, &[]).exits(2).says(&[message, "standard input:"]);
    }
}

#[test]
fn what_is_left_out_is_warned_of() {
    on_text("explore", with("<transition id='u'><delay>3</delay></transition>"), &[])
        .exits(0)
        .says(&["input:4: `<delay>` is not understood"]);
    on_text(
        "explore",
        with("<transition id='u'><timed><value>true</value></timed></transition>"),
        &[],
    )
    .exits(0)
    .says(&["timing is left out"]);
}

#[test]
fn a_transition_with_no_arcs_is_warned_of() {
    eosym(&["check", "tests/faults/pnml/stray-transition.pnml", "--deadlock-free"])
        .exits(0)
        .says(&["stray-transition.pnml:7: transition `\"90c2-cc\"` has no arcs"]);
    let several = parse(&with("<transition id='u'/><transition id='v'/><transition id='w'/>"));
    assert!(several.warnings()[0].contains("`u` (and 2 more) has no arcs"));
    let tests = "<transition id='u'/><arc source='b' target='u' type='read'/>";
    assert_reaches(&with(&format!("{OUT}{tests}")), &ALL_MOVE);
}

#[test]
fn an_exported_inhibitor_arc_has_both_marks_and_a_warning() {
    let text = fixture("inhibitor.eos");
    let export = |text: &str| on_text("export", text, &["--to", "pnml"]).exits(0);
    let ran = export(&text).says(&["outside the PNML standard"]);
    assert!(
        ran.out.contains(r#"<type value="inhibitor"/><arctype><text>inhibitor</text></arctype>"#)
    );
    assert!(!ran.err.contains("threshold"));
    assert_reaches(&ran.out, &["a[] + stop[]"]);
    export(&text.replace("inhibit stop", "inhibit 2*stop")).says(&["every threshold as 1"]);
    assert_eq!(export(&text.replace("inhibit stop", "+ stop")).err, "");
}
