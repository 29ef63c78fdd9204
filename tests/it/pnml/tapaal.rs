//! TAPAAL's own files.

use eosym::Symmetry;

use super::{ALL_MOVE, assert_reaches, assert_refused, fixture, with};
use crate::support::{classes, engine, on_text, parse};

const PACKED: [&str; 3] = ["2*sheet[] + box[]", "box[] + belt[]", "shelf[]"];

/// A fixture in which the first `old` has become `new`.
#[track_caller]
fn edited(name: &str, old: &str, new: &str) -> String {
    let text = fixture(&format!("tapaal-{name}.tapn"));
    assert!(text.contains(old));
    text.replacen(old, new, 1)
}

fn dots(label: &str, count: u32) -> String {
    format!(
        "<{label}><text>{count}'dot</text><structure><add><subterm><numberof>
         <subterm><numberconstant value='{count}'><positive/></numberconstant></subterm>
         <subterm><useroperator declaration='dot'/></subterm></numberof></subterm></add></structure></{label}>"
    )
}

#[test]
fn the_sort_of_the_dot_is_no_colour() {
    let door = ["shut[]", "open[]"];
    assert_reaches(&fixture("tapaal-dot.tapn"), &door);
    let marked =
        |count| edited("dot", "</type>", &format!("</type>{}", dots("hlinitialMarking", count)));
    assert_reaches(&marked(1), &door);
    assert_refused(&marked(2), "and 2 by `<hlinitialMarking>`");
    assert_refused(&marked(1).replace("useroperator", "variable"), "`<variable>`");
    let colours = "<cyclicenumeration><feconstant id='red'/></cyclicenumeration>";
    assert_refused(&edited("dot", "<dot/>", colours), "a place of type `dot`");
}

#[test]
fn the_weight_that_counts_depends_on_whether_colours_are_shown() {
    let output = r#"type="normal" weight="1""#;
    let text = edited(
        "dot",
        &format!("{output}/>"),
        &format!("{output}>{}</arc>", dots("hlinscription", 2)),
    );
    assert_reaches(&text, &["shut[]", "open[]"]);
    assert_reaches(
        &text.replace(r#"isColored="false""#, r#"isColored="true""#),
        &["shut[]", "2*open[]"],
    );
    assert_refused(&text.replace(r#"isColored="false""#, ""), "and 2 by its `<hlinscription>`");
}

#[test]
fn shared_nodes_are_fused_and_constants_are_read() {
    let text = fixture("tapaal-components.tapn");
    assert_reaches(&text, &PACKED);
    let report = on_text("explore", text, &["--symmetry", "off", "--json"]).exits(0).json();
    assert_eq!([&report["states"], &report["edges"]], [3, 2]);
    // The declaration of a shared place has its marking, however many components show it.
    let loaded = edited("components", r#"initialMarking="0""#, r#"initialMarking="1""#);
    let eos = parse(&loaded);
    assert_eq!(eos.show(eos.initial()), "2*sheet[] + box[] + belt[]");
    assert_reaches(&edited("components", r#"value="2""#, r#"value="3""#), &PACKED[..1]);
    assert_refused(&edited("components", r#"name="Pair""#, r#"name="Two""#), "the weight `Pair`");
}

#[test]
fn nodes_that_are_not_shared_stay_apart() {
    let text = fixture("tapaal-components.tapn").replace("shelf", "box");
    assert_reaches(&text, &["2*sheet[] + Press_box[]", "Press_box[] + belt[]", "Store_box[]"]);
    assert!(parse(&text).marking("box").is_err());
    let unshared =
        parse(&edited("components", r#"<shared-transition name="pack" urgent="false"/>"#, ""));
    assert_eq!(classes(&engine(&unshared, Symmetry::Off)).len(), 6);
}

#[test]
fn an_inactive_component_is_left_out() {
    let text = edited("components", r#""true" id="Store""#, r#""false" id="Store""#);
    let eos = parse(&text);
    let wanted = ["2*sheet[]", "2*sheet[] + box[]", "box[] + belt[]", "belt[]"];
    assert_eq!(classes(&engine(&eos, Symmetry::Off)), wanted);
    assert!(eos.warnings()[0].contains("the component `Store` is not active"));
    assert_refused(&text.replace(r#"active="true""#, r#"active="false""#), "no component");
}

#[test]
fn a_transport_arc_with_no_time_bounds_is_a_pair_of_arcs() {
    let input = "<arc id='in' source='a' target='t'/>";
    for arcs in [
        "<transportArc source='a' transition='t' target='b' inscription='[0,inf)' weight='1'/>",
        "<arc source='a' target='t' type='transport' inscription='[0,inf):1' transportID='1' weight='1'/>
         <arc source='t' target='b' type='transport' inscription='[0,inf):1' transportID='1' weight='1'/>",
    ] {
        assert_reaches(&with("").replace(input, arcs), &ALL_MOVE);
        assert_refused(&with(&arcs.replace("inf)", "5]")), "timed-arc net");
    }
}

#[test]
fn time_that_constrains_is_refused() {
    let interval = edited("components", "[0,inf)", "[Pair,inf)");
    assert_refused(&interval, "the interval `[Pair,inf)`");
    assert_reaches(
        &interval
            .replace(r#"value="2""#, r#"value="0""#)
            .replace(r#"weight="Pair""#, r#"weight="2""#),
        &PACKED,
    );
    assert_refused(&edited("components", "[0,inf)", "(0,inf)"), "the interval `(0,inf)`");
    for bound in ["3", "info"] {
        let shared = edited("components", "&lt; inf", &format!("&lt;= {bound}"));
        assert_refused(&shared, &format!("the age invariant `<= {bound}`"));
    }
    let of_colour = "</type><colorinvariant><inscription inscription='&lt;= 2'/></colorinvariant>";
    assert_refused(&edited("dot", "</type>", of_colour), "the age invariant `<= 2`");
}

#[test]
fn games_and_distributions_are_warned_of() {
    for (flag, note) in [("isGame", "the game is left out"), ("isStochastic", "timing is left out")]
    {
        let text = edited("dot", r#"isGame="false""#, &format!("{flag}='true'"));
        assert!(parse(&text).warnings()[0].contains(note));
    }
}
