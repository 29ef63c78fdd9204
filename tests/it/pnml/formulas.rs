//! The grammar of formula files. Each verdict is worked out by hand on `plain.pnml`, whose only run moves
//! three tokens from `a` to `b` by `t`, one at a time.

use eosym::{Eos, Options, Property, Verdict, check_all};

use super::path;
use crate::support::{Folder, eosym};

/// XML from a short form: `x(y z)` is `<x>` around `y` and `z`, and a word with no bracket is text.
/// `a` and `b` count tokens, a number is a constant, and `'` keeps a word from either.
fn xml(short: &str) -> String {
    let (mut text, mut open) = (String::new(), Vec::new());
    let spaced = short.replace('(', "( ").replace(')', " ) ");
    for word in spaced.split_whitespace() {
        text += &if let Some(name) = word.strip_suffix('(') {
            open.push(name);
            format!("<{name}>")
        } else if word == ")" {
            format!("</{}>", open.pop().unwrap())
        } else if word == "a" || word == "b" {
            format!("<tokens-count><place>{word}</place></tokens-count>")
        } else if word.parse::<i64>().is_ok() {
            format!("<integer-constant>{word}</integer-constant>")
        } else {
            word.trim_start_matches('\'').into()
        };
    }
    text
}

fn file(namespace: &str, formulas: &[&str]) -> String {
    let properties = formulas.iter().enumerate().map(|(index, formula)| {
        format!("<property><id>f{index}</id><formula>{}</formula></property>\n", xml(formula))
    });
    format!(
        "<property-set xmlns='{namespace}' xmlns:ed='urn:editor'>{}</property-set>",
        String::from_iter(properties)
    )
}

fn load(text: &str) -> eosym::Result<(Eos, Vec<Property>)> {
    let (eos, folder) = (Eos::load(path("plain.pnml"))?, Folder::new());
    let properties = Property::load_all(&eos, folder.write("f.xml", text))?;
    Ok((eos, properties))
}

#[track_caller]
fn assert_verdicts(cases: &[(&str, bool)]) {
    let formulas = Vec::from_iter(cases.iter().map(|(formula, _)| *formula));
    let (eos, properties) = load(&file("http://mcc.lip6.fr/", &formulas)).unwrap();
    let outcomes = check_all(&eos, &properties, &Options::default()).unwrap();
    for (outcome, (formula, holds)) in outcomes.iter().zip(cases) {
        assert_eq!(
            outcome.verdict,
            if *holds { Verdict::Holds } else { Verdict::Fails },
            "{formula}"
        );
    }
}

#[test]
fn the_contests_sums_and_tapaals_comparisons_hold() {
    for (net, formulas) in
        [("mcc-net.pnml", "mcc-integer-sum.xml"), ("plain.pnml", "tapaal-query.xml")]
    {
        eosym(&["check", &path(net), "--properties", &path(formulas)]).exits(0);
    }
}

#[test]
fn each_comparison_agrees_with_rusts() {
    type Relation = fn(&i64, &i64) -> bool;
    let relations: [(&str, Relation); 6] = [
        ("eq", i64::eq),
        ("ne", i64::ne),
        ("lt", i64::lt),
        ("le", i64::le),
        ("gt", i64::gt),
        ("ge", i64::ge),
    ];
    // Each of these is 3: the tokens at first, their bound, and a product that is not linear.
    let threes = ["a", "place-bound(place('b))", "integer-difference(integer-product(a a) 6)"];
    for (name, compare) in relations {
        for three in threes {
            for number in 2..=4 {
                assert_verdicts(&[
                    (&format!("integer-{name}({three} {number})"), compare(&3, &number)),
                    (&format!("integer-{name}({number} {three})"), compare(&number, &3)),
                ]);
            }
        }
    }
}

#[test]
fn arithmetic() {
    assert_verdicts(&[
        ("invariant(integer-eq(integer-sum(a b 1) 4))", true),
        ("possibility(integer-eq(integer-difference(a b 1) -4))", true),
        ("possibility(integer-eq(integer-difference(a b) 0))", false),
        ("integer-eq(integer-difference(a) -3)", true),
        ("possibility(integer-eq(integer-product(2 a 3) integer-product(b 3)))", true),
        ("possibility(integer-eq(integer-product(a b) 2))", true),
        ("possibility(integer-gt(integer-product(a b) 2))", false),
        ("all-paths(finally(globally(integer-eq(integer-product(b b) 9))))", true),
        ("integer-gt(integer-product(a 9000000000000000000 9000000000000000000) 0)", true),
        ("invariant(integer-le(integer-division(a 2) 1))", true),
        ("integer-eq(integer-division(7 2) place('a))", true),
        ("integer-eq(cardinality(tokens(place('a) place('b))) 3)", true),
        ("tokens-le(tokens(place('a)) tokens(place('b)))", false),
    ]);
}

#[test]
fn boolean_operators() {
    for (left, right) in [(false, false), (false, true), (true, false), (true, true)] {
        let operands = format!("possibility({left}()) {right}()");
        assert_verdicts(&[
            (&format!("implication({operands})"), !left || right),
            (&format!("equivalence({operands})"), left == right),
            (&format!("exclusive-disjunction({operands})"), left != right),
        ]);
    }
}

#[test]
fn temporal_operators_and_global_properties() {
    assert_verdicts(&[
        ("impossibility(deadlock())", false),
        ("all-paths(until(before(true()) reach(false()) strength(weak)))", true),
        ("exists-path(until(before(true()) reach(false()) strength(strong)))", false),
        ("exists-path(until(before(integer-gt(a 0)) reach(false()) strength(weak)))", false),
        ("exists-path(next(integer-eq(b 2) if-no-successor(false) steps('2)))", true),
        ("exists-path(next(false() if-no-successor(true) steps('3)))", false),
        ("exists-path(next(false() if-no-successor(true) steps('4)))", true),
        ("all-paths(next(true() if-no-successor(false) steps('4)))", false),
        ("exists-path(negation(globally(integer-gt(a 0))))", true),
        ("exists-path(integer-eq(a 3))", true),
        ("is-live(transition(t) level(l0))", false),
        ("is-live(transition(t) level(l1))", true),
        ("is-live(transition(t) level(l4))", false),
        ("k-safe(3)", true),
        ("k-safe(2)", false),
        ("quasi-liveness()", true),
        ("liveness()", false),
        ("stable-marking()", false),
    ]);
}

#[test]
fn tapaal_takes_a_formula_of_both_logics_as_ctl() {
    let folder = Folder::new();
    let dead = folder.write("dead.eos", "system { place a }");
    for (namespace, code) in [("http://tapaal.net/", 0), ("http://mcc.lip6.fr/", 1)] {
        let formulas = file(namespace, &["all-paths(next(false()))", "stable-marking()"]);
        eosym(&["check", &dead, "--properties", &folder.write("f.xml", formulas)]).exits(code);
    }
}

#[test]
fn each_property_that_cannot_be_read_is_named_with_its_line() {
    let cases = [
        ("is-live(transition(t) level(l2))", "`l2`"),
        ("integer-le(place-bound(place('a)) place-bound(place('b)))", "compared with a constant"),
        ("invariant(integer-le(place-bound(place('a)) 1))", "inside `<invariant>`"),
        ("integer-le(integer-division(a b) 1)", "`<integer-division>`"),
        ("integer-le(integer-division(integer-difference(a b) 2) 1)", "`<integer-division>`"),
        ("equivalence(true() true() true())", "two operands"),
        ("exists-path(globally(finally(true())))", "CTL*"),
        ("exists-path(next(true() steps('0)))", "`<steps>`"),
        ("conjunction(true() ed:other())", "foreign namespace"),
    ];
    let text = format!("\n\n{}", file("http://mcc.lip6.fr/", &cases.map(|(formula, _)| formula)));
    let error = load(&text).err().unwrap().to_string();
    for (index, (_, cause)) in cases.iter().enumerate() {
        for words in
            [cause.to_string(), format!("property `f{index}`"), format!("f.xml:{}:", index + 3)]
        {
            assert!(error.contains(&words), "`{words}` is not in:\n{error}");
        }
    }
}

#[test]
fn an_empty_file_is_called_empty() {
    assert!(load("\n").err().unwrap().to_string().contains("the file is empty"));
}

#[test]
fn operators_nest_up_to_the_limit() {
    let nested = |levels| {
        let formula = format!("{}true(){}", "negation(".repeat(levels), ")".repeat(levels));
        load(&file("http://mcc.lip6.fr/", &[&formula]))
    };
    assert!(nested(100).is_ok());
    assert!(nested(101).err().unwrap().to_string().contains("nested deeper"));
}
