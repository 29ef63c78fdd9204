//! Foreign namespaces, and the data of unknown tools.

use eosym::Symmetry;

use super::{ALL_MOVE, OUT, assert_reaches, assert_refused, path, with};
use crate::support::{classes, engine, eosym, parse};

fn extended(text: &str) -> String {
    text.replace("<pnml>", "<pnml xmlns:ed='urn:editor'>")
}

#[test]
fn only_pnmls_own_markup_counts() {
    let reach = |name| eosym(&["check", &path(name), "--reach", "count(q) == 2"]).exits(0);
    reach("toolspecific-weight.pnml").says(&["`weight` in the data of the unknown tool `drawer`"]);
    for name in ["foreign-attribute.pnml", "xmi-id.pnml"] {
        assert_eq!(reach(name).err, "");
    }
}

#[test]
fn what_looks_like_behaviour_is_left_out_with_a_warning() {
    let block = |inside| format!("<toolspecific tool='drawer'>{inside}</toolspecific>");
    let on_place = |label: &str| with(OUT).replace("id='b'/>", &format!("id='b'>{label}</place>"));
    let on_arc = |rest: &str| with(&format!("<arc source='t' target='b' {rest}</arc>"));
    for (text, name) in [
        (on_arc(&format!(">{}", block("<inhibitor/>"))), "`inhibitor`"),
        (on_arc(&format!(">{}", block("<property key='weight'>2</property>"))), "`weight`"),
        (on_place(&block("<capacity>1</capacity>")), "`capacity`"),
        (on_place(&block("<initialMarking>1</initialMarking>")), "`initialMarking`"),
        (on_arc("ed:weight='2'>"), "the attribute `weight` of the namespace `urn:editor`"),
        (on_arc("ed:type='inhibitor'>"), "the attribute `type`"),
        (on_arc("><ed:inscription><text>2</text></ed:inscription>"), "`<inscription>`"),
        (on_arc("><inscription><ed:amount>2</ed:amount></inscription>"), "`<amount>`"),
        (on_place("<capacity xmlns='urn:other'>1</capacity>"), "`urn:other`"),
        (with(&format!("{OUT}<ed:arc source='a' target='t'/>")), "`<arc>`"),
    ] {
        let eos = parse(&extended(&text));
        assert_eq!(classes(&engine(&eos, Symmetry::Off)), ALL_MOVE, "{text}");
        assert!(eos.warnings()[0].contains(name), "{:?}", eos.warnings());
    }
}

#[test]
fn other_extensions_are_left_out_in_silence() {
    for extra in ["<ed:layout zoom='2'/>", "<toolspecific tool='drawer'><colour/></toolspecific>"] {
        assert_reaches(&extended(&with(&format!("{OUT}{extra}"))), &ALL_MOVE);
    }
    let text = extended(&with(OUT));
    assert_reaches(
        &text.replace("id='b'/>", "ed:name='x' id='b'><ed:name>y</ed:name></place>"),
        &ALL_MOVE,
    );
    assert_reaches(&text.replace("</pnml>", "<ed:net/></pnml>"), &ALL_MOVE);
    assert_reaches(&text.replace("<net ", "<net xmlns='urn:tool' "), &ALL_MOVE);
}

#[test]
fn a_node_inside_a_foreign_element_is_refused() {
    assert_refused(
        &extended(&with(&format!("<ed:group>{OUT}</ed:group>"))),
        "`<arc>` inside `<group>`",
    );
}
