//! The markup of SNAKES.

use super::{ALL_MOVE, OUT, assert_reaches, assert_refused, fixture, with};

const DOT: &str = "<value><token/></value>";
const X: &str = "<variable>x</variable>";

fn arc(source: &str, target: &str, annotation: &str) -> String {
    format!(
        "<arc source='{source}' target='{target}'><inscription>{annotation}</inscription></arc>"
    )
}

fn inhibitor(tokens: &str, condition: &str) -> String {
    format!(
        "<inhibitor><annotation>{tokens}</annotation><condition><expression>{condition}</expression></condition></inhibitor>"
    )
}

#[test]
fn a_multiset_of_black_tokens_is_a_marking() {
    let text = fixture("snakes-untyped.pnml");
    let typed = text.replace(r#""universal"/>"#, r#""enum"><token/></type>"#);
    for text in [text, typed] {
        assert_reaches(&text, &["p[] + q[]", "2*p[]", "2*q[]"]);
    }
}

#[test]
fn inhibitors_and_tests_move_nothing() {
    assert_reaches(&fixture("snakes-inhibitor.pnml"), &["p[] + q[]", "2*p[]"]);
    let two = format!("<multiarc>{DOT}{DOT}</multiarc>");
    let reaches = |extra: String, wanted| assert_reaches(&with(&format!("{OUT}{extra}")), wanted);
    reaches(arc("b", "t", &inhibitor(&two, "True")), &ALL_MOVE[..3]);
    reaches(arc("b", "t", &inhibitor(X, "True")), &ALL_MOVE[1..3]);
    reaches(arc("a", "t", &format!("<test>{two}</test>")), &ALL_MOVE[..3]);
    reaches(arc("b", "t", &format!("<test>{DOT}</test>")), &["3*a[]"]);
    reaches(arc("t", "b", &format!("<test>{DOT}</test>")), &ALL_MOVE);
}

#[test]
fn a_bound_variable_is_a_black_token() {
    let through = |output| {
        with(&arc("t", "b", output))
            .replace("<arc id='in' source='a' target='t'/>", &arc("a", "t", X))
    };
    assert_reaches(&through(X), &ALL_MOVE);
    assert_reaches(&through("<expression>dot</expression>"), &ALL_MOVE);
    assert_refused(&through("<variable>y</variable>"), "the variable `y`");
}

#[test]
fn tokens_with_values_and_flush_arcs_are_refused() {
    for (annotation, cause) in [
        ("<flush>x</flush>".into(), "a `<flush>` arc"),
        ("<value><object type='int'>1</object></value>".into(), "the value `1`"),
        ("<expression>x+1</expression>".into(), "the expression `x+1`"),
        (format!("<tuple>{X}</tuple>"), "`<tuple>`"),
        (format!("<multiarc>{X}<test>{X}</test></multiarc>"), "`<test>`"),
        (inhibitor(X, "x != 1"), "the condition `x != 1`"),
        (format!("<text>1</text><test>{DOT}</test>"), "more than one value"),
    ] {
        assert_refused(&with(&arc("b", "t", &annotation)), cause);
    }
    let text = fixture("snakes-untyped.pnml");
    assert_refused(&text.replace("<token/>", "<object type='str'>red</object>"), "the value `red`");
    let integers = r#""instance"><object type="class" name="int"/></type>"#;
    assert_refused(&text.replace(r#""universal"/>"#, integers), "a place of type `int`");
    let guard = r#"<transition id="t"><guard><expression>False</expression></guard></transition>"#;
    assert_refused(&text.replace(r#"<transition id="t"/>"#, guard), "the guard `False`");
}
