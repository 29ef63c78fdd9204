use super::{ReadState, StateReader};
use crate::format::maude::prefix::to_mixfix;
use crate::net::Eos;

const FILL: &str =
    r#"_|->_(t("fill, (\"", 5.0e-1, 0), `[_`,_`](_._(1, p(1)), _._(1, p("tank", 2))))"#;
const DRAIN: &str =
    r#"_|->_(t("drain", 2.0, 1), `[_`,_`,_`](_._(1, p("tank", 2)), nilP, _._(1, p(1))))"#;

fn state(transitions: &[&str], marking: &str) -> String {
    format!("__(_;_({}), {marking})", transitions.join(", "))
}

fn nested_state(partner: &str, marking: &str) -> String {
    let net = r#"_|->_(t(1, "send"), `[_`,_`,_`](_._(1, p(1, "job")), _._(1, p(2, "job")), nil))"#;
    let types = r#"_|->_("job", _|->_(t(1, "stamp"), `[_`,_`,_`](_._(1, p(1, "new")), nil, nil)))"#;
    format!(r#"__(___({net}, {types}, _|->_(t(1, "send"), _|->_("job", {partner}))), {marking})"#)
}

/// The marking that is read, or the kind of the fault with its text.
fn outcome(reader: &mut StateReader, state: &str) -> String {
    match reader.read(state) {
        Some(ReadState::Marking(marking)) => reader.eos.show_term(&marking),
        Some(ReadState::OtherNet(difference)) => format!("net: {difference}"),
        Some(ReadState::ForeignMarking(cause)) => format!("foreign: {cause}"),
        None => "none".into(),
    }
}

fn reader_of(text: &str) -> StateReader {
    StateReader::new(&Eos::parse(text).unwrap())
}

#[test]
fn the_states_of_an_imported_system_are_its_markings() {
    let first = state(&[FILL, DRAIN], "_._(3, p(1))");
    let mut reader = reader_of(&to_mixfix(&first));
    let sum = r#"_+_(_._(2, p((1).NzNat)), _._(1, p("tank", 2)))"#;
    for (text, wanted) in [
        (first, "3*p(1)[]"),
        (state(&[FILL, DRAIN], sum), "2*p(1)[] + tank[]"),
        (state(&[DRAIN, FILL], sum), "2*p(1)[] + tank[]"),
        (state(&[FILL, DRAIN], "(nilP).Pbag"), "0"),
        (sum.into(), "2*p(1)[] + tank[]"),
        (r#"_._(5, p("tank", 2))"#.into(), "5*tank[]"),
        (
            state(&[FILL, DRAIN], "_._(1, p(700, 12))"),
            "foreign: the system net has no place `p(700, 12)`",
        ),
        (
            r#"_+_(_._(4294967295, p(1)), _._(1, p(1)))"#.into(),
            &format!("foreign: {}", crate::base::Stop::Overflow),
        ),
    ] {
        assert_eq!(outcome(&mut reader, &text), wanted, "{text}");
    }
}

#[test]
fn a_state_in_another_notation_is_not_read() {
    let first = state(&[FILL, DRAIN], "_._(3, p(1))");
    let mut reader = reader_of(&to_mixfix(&first));
    for _ in ["before the first state", "after it"] {
        for text in
            ["", "idle", "__()", "__(a, b)", "__(nil, nil, nil)", "_+_(1, 2)", "__(a, __( ))"]
        {
            assert_eq!(reader.read(text), None, "{text}");
        }
        assert_eq!(reader.read(&state(&[FILL, DRAIN], "start(3)")), None);
        assert_eq!(reader.read(&format!("log({first}, 1)")), None);
        assert_eq!(outcome(&mut reader, &first), "3*p(1)[]");
    }
}

#[test]
fn a_change_of_the_net_names_the_transition() {
    let mut reader = reader_of("system { place p(1), tank }");
    let mut read = |transitions: &[&str]| outcome(&mut reader, &state(transitions, "_._(1, p(1))"));
    assert_eq!(read(&[FILL, DRAIN]), "p(1)[]");
    let drain = r#"net: the transition `t("drain", 2.0, 1)`"#;
    for _ in ["parsed", "remembered"] {
        assert_eq!(read(&[FILL, "emptyNet"]), format!("{drain} is gone"));
    }
    assert_eq!(read(&[FILL, DRAIN, DRAIN]), format!("{drain} is new"));
    assert_eq!(
        read(&[FILL, &DRAIN.replace("nilP", "_._(1, p(1))")]),
        format!("{drain} has other arcs")
    );
    let slower = format!(r#"{drain} is gone; the transition `t("drain", 1.0, 1)` is new"#);
    assert_eq!(read(&[FILL, &DRAIN.replace("2.0", "1.0")]), slower);
}

#[test]
fn a_nested_state_is_matched_by_imported_names_or_bare_labels() {
    let stamp = r#"_._(1, t(1, "stamp"))"#;
    let entry = r#"_|->_(p(1, "job"), _+_(_._(2, nil), _._(1, _._(3, p(1, "new")))))"#;
    let marking = format!(r#"_;_({entry}, _|->_(p(2, "job"), nil))"#);
    let first = nested_state(stamp, &marking);
    let mut reader = reader_of(&to_mixfix(&first));
    assert_eq!(outcome(&mut reader, &first), "2*job(1)[] + job(1)[3*new(1)]");

    let mut reader = reader_of("net Job { place new } system { place job(1), job(2) : Job }");
    assert_eq!(outcome(&mut reader, &first), "2*job(1)[] + job(1)[3*new]");
    assert_eq!(
        outcome(&mut reader, &nested_state(&stamp.replace("_._(1", "_._(2"), &marking)),
        r#"net: the synchronisation of `t(1, "send")` has changed"#
    );
    assert_eq!(
        outcome(
            &mut reader,
            &first.replace(r#"p(1, "new")), nil, nil"#, r#"p(2, "new")), nil, nil"#)
        ),
        r#"net: the transition `t(1, "stamp")` of the net type "job" has other arcs"#
    );
    assert_eq!(
        outcome(&mut reader, &nested_state(stamp, &format!("_;_({entry}, {entry})"))),
        "foreign: the marking has two entries for `job(1)`"
    );
    assert_eq!(
        outcome(&mut reader, &entry.replace(r#"1, "new""#, r#"2, "new""#)),
        r#"foreign: both `p(1, "new")` and `p(2, "new")` would be the place `Job.new`"#
    );

    // Two places have the label `job`, so it names neither.
    assert_eq!(
        outcome(&mut reader_of("net Job { place new } system { place job : Job }"), &first),
        r#"foreign: the system net has no place `p(1, "job")`, which would be called `job(1)`"#
    );
    assert_eq!(
        outcome(&mut reader_of("system { place job(1) }"), &first),
        r#"foreign: a token of the wrong type: `p(1, "job")` holds black tokens"#
    );
}
