//! Whatever is rounded or ignored is warned of, once, unless that is plainly meant.

use eosym::{Eos, Loader, Measure, Options, Property, check};

use crate::support::{MORE_SPECS, SPECS, on_text, parse, spec};

const HEAD: &str = "param N = 7 param HALF = N/2 param MU = 3/2 param TWICE = 2*MU
system { place p, q trans t : p -> q trans back : q -> p } init 9*p define most = N/2\n";

fn about_numbers(eos: &Eos) -> Vec<String> {
    let is_about_numbers =
        |note: &String| ["rounded", "no effect", "ignored"].iter().any(|word| note.contains(word));
    eos.warnings().into_iter().filter(is_about_numbers).collect()
}

/// Asserts that there is one note for each of `wanted`, which holds those words.
#[track_caller]
fn assert_notes(text: &str, notes: &[String], wanted: &[&str]) {
    let fit = notes.iter().zip(wanted).all(|(note, words)| note.contains(words));
    assert!(fit && notes.len() == wanted.len(), "{text}: {notes:#?}");
}

#[test]
fn in_a_file() {
    let rate =
        |rate: &str| format!("system {{ for i in 1..3 {{ trans u(i) : p -> p rate {rate} }} }}");
    for (text, wanted) in [
        (
            rate("MU"),
            &["input:1: 3/2 in param `MU` is rounded down to 1, so a remainder was dropped"][..],
        ),
        (rate("TWICE * MU"), &["3/2 in param `MU`"]),
        (rate("HALF") + "measure m: mean(count(p) at HALF)", &["7/2 in param `HALF`"]),
        (rate("N/2 * (3/2)"), &[]),
        (rate("1 servers (5/2)"), &["input:3: 5/2 is rounded down to 2"]),
        (rate("1 servers HALF"), &[]),
        (rate("1e-400"), &["rounded to 0.0"]),
        (rate("1.234567e-320"), &["rounded to 1.2347e-320"]),
        (rate("1e-200*1e-200"), &["too small"]),
        (rate("1.00000000000000001"), &["rounded to 1.0"]),
        (rate("0.10000000000000001 * 0.30000000000000004 * 1.500 * 0.0e5 * 100e-2"), &[]),
        (rate("9007199254740993"), &["rounded to 9007199254740992"]),
        (rate("(1e20 + 1)"), &["the smaller number is lost"]),
        (rate("(1 - 0.999999999999999)"), &["most of its digits are lost"]),
        (rate("(1 - 1.0) * (1 - 0.999) * (2 - 1)"), &[]),
        ("param R = 0.5 * HALF".into(), &["7/2 in param `HALF`"]),
        ("init (3/2)*p".into(), &["3/2 is rounded down to 1"]),
        ("init (N/2)*p + HALF*q + (4/2)*q".into(), &[]),
        (
            "for i in 1..N/2 + 7/2 { if i/2 < MU { system { place r((i + 1) % N, i/2) } } }".into(),
            &[],
        ),
        ("for i in 1..5 { property a(i): reach count(q) < i/2 }".into(), &["input:3: 1/2 is"]),
        ("property a: reach count(q) < most property b: bound most".into(), &["input:2: 7/2 is"]),
        (
            "system { trans u : 0 -> p rate 1 servers all }".into(),
            &["`servers` has no effect on `u`"],
        ),
    ] {
        assert_notes(&text, &about_numbers(&parse(&format!("{HEAD}{text}"))), wanted);
    }
    let many = about_numbers(&parse(&format!("{HEAD}{}", "init (1/2)*p ".repeat(25))));
    assert_eq!((many.len(), many[10].contains("15 of them")), (11, true));
}

#[test]
fn in_a_property_or_a_measure_that_is_given_apart() {
    let eos = parse(HEAD);
    for (text, wanted) in [
        ("count(q) < 17/2", &["17/2 is rounded down to 8, so a remainder was dropped"][..]),
        ("forall(i in 1..N: count(q) + i/2 >= -1/2)", &["1/2 is", "-1/2 is rounded down to -1"]),
        ("count(q) < most or count(p) > most", &["7/2 is"]),
        ("count(q) < TWICE", &["3/2 in param `MU`"]),
        ("covers((5/2)*p)", &["5/2 is"]),
        ("count(q) < HALF + 16/2 + N % 2", &[]),
        ("forall(i in 1..N/2: i/2 == 1 -> count(q) > 0)", &[]),
    ] {
        let property = Property::invariant(&eos, text).unwrap();
        assert_notes(text, &check(&eos, &property, &Options::default()).unwrap().notes, wanted);
    }
    for (text, wanted) in [
        ("chance(deadlock within MU)", &["3/2 in param `MU`"][..]),
        ("mean(count(q) / HALF)", &["7/2 in param `HALF`"]),
        ("mean(most * count(q))", &["7/2 is"]),
        ("time(count(q) > 17/2)", &["17/2 is"]),
        ("mean(1e-200 * count(q) * 1e-200)", &["too small"]),
        ("mean(1e20*count(q) + count(q))", &["the smaller number is lost"]),
        ("mean(sum(i in 0..1: i*1e20*count(q) + (1-i)*count(q)))", &["the smaller number is lost"]),
        ("mean(count(q) at 1e-999)", &["rounded to 0.0"]),
        ("mean(1/2 * count(q) + 1e20*count(p) at N/2)", &[]),
    ] {
        assert_notes(text, Measure::parse(&eos, text).unwrap().notes(), wanted);
    }
    let warned = parse(&format!("{HEAD} system {{ trans u : p -> p rate MU }}"));
    assert_eq!(Measure::parse(&warned, "mean(count(q) at MU)").unwrap().notes(), [""; 0]);
}

#[test]
fn the_values_stay_as_they_were() {
    let text = "param MU = 3/2 system { place a, b trans t : a -> b rate MU } init a";
    let ran = on_text("measure", text, &["time(deadlock)", "--json"]).exits(0).says(&["remainder"]);
    assert_eq!(ran.json()["results"][0]["value"], 1.0);
    assert_eq!(on_text("measure", text, &["time(deadlock)", "-DMU=1"]).exits(0).err, "");
    on_text("check", HEAD, &["--invariant", "count(q) < 19/2"]).exits(1).says(&["remainder"]);
}

#[test]
fn a_value_for_a_param_that_another_overrides() {
    let loader = Loader::default().define("N", 3).define("MU", 1).define("N", 4).define("MU", 1);
    assert_notes("-D", &about_numbers(&loader.parse(HEAD).unwrap()), &["-D N=3 is ignored"]);
    let swept =
        on_text("measure", HEAD, &["mean(count(p))", "-DN=9", "--sweep", "N=1..3"]).exits(0);
    assert_eq!(swept.err.matches("-D N=9 is ignored").count(), 1, "{}", swept.err);
}

#[test]
fn no_shipped_spec_warns() {
    for name in SPECS.iter().chain(&MORE_SPECS) {
        assert_eq!(about_numbers(&spec(name, &[])), [""; 0], "{name}");
    }
}

#[test]
fn the_warnings_about_arguments_reach_standard_error() {
    let chance = "chance(count(q) > 17/2 within 1)";
    for (command, args) in [
        ("measure", &[chance][..]),
        ("simulate", &[chance, "--runs=2"]),
        ("simulate", &["--until", "count(q) > 17/2"]),
    ] {
        on_text(command, HEAD, args).exits(0).says(&["17/2 is rounded down to 8"]);
    }
    on_text("info", HEAD, &["-DMU=1e-400"]).exits(2).says(&["no decimal between"]);
}
