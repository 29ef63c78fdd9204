use super::module;
use crate::base::Budget;
use crate::format::Loader;
use crate::format::maude::{SEARCH, run_maude};
use crate::net::Eos;

/// The number of states that Maude finds. It must not warn.
fn states(eos: &Eos) -> String {
    let text = module(eos).unwrap() + SEARCH;
    let finished = run_maude(None, &text, None, &Budget::default()).unwrap();
    assert_eq!(finished.stderr, "", "{text}");
    let (_, rest) = finished.stdout.rsplit_once("states: ").unwrap();
    rest.split(' ').next().unwrap().into()
}

#[test]
#[ignore = "needs Maude"]
fn maude_finds_the_markings_of_the_table() {
    let table = std::fs::read_to_string("specs/nested.tsv").unwrap();
    let mut rows = 0;
    for line in table.lines() {
        let [spec, params, "off", wanted, ..] = Vec::from_iter(line.split('\t'))[..] else {
            continue;
        };
        let params = params.split(' ').filter_map(|param| param.split_once('='));
        let loader = params.fold(Loader::default(), |loader, (name, value)| {
            loader.define(name, value.parse::<i64>().unwrap())
        });
        assert_eq!(states(&loader.load(format!("specs/{spec}.eos")).unwrap()), wanted, "{line}");
        rows += 1;
    }
    assert!(rows > 10);
}

#[test]
fn a_pool_with_one_input_and_one_output_token_needs_no_condition() {
    for spec in ["agents", "peers"] {
        let text = module(&Eos::load(format!("specs/{spec}.eos")).unwrap()).unwrap();
        assert!(text.contains(" rl ") && !text.contains(" crl "), "{text}");
    }
}

#[test]
fn counts_that_multiply_past_the_limit_are_refused() {
    let nets = "net A { place a } net B { place b : A } system { place p : B }";
    let written =
        |count| module(&Eos::parse(&format!("{nets} init 10*p[10*b[{count}*a]]")).unwrap());
    assert!(written(100).is_ok());
    assert!(written(101).unwrap_err().to_string().contains("more than 10000"));
}
