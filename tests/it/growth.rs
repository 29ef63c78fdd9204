//! Large inputs, long lists and long runs, whose cost must grow with their size and no faster.

use eosym::{Eos, Symmetry};

use crate::support::{Folder, classes, engine, eosym, on_text, parse};

const NET: &str = "system { place p, q  trans t : p -> q }  init p\n";

/// The definitions `d0` to `d{last}`, each of which names the one before it as `step` says.
fn definitions(first: &str, step: &str, last: usize) -> String {
    let further = (1..=last)
        .map(|at| format!("define d{at} = {}\n", step.replace('@', &format!("d{}", at - 1))));
    format!("{NET}define d0 = {first}\n{}", String::from_iter(further))
}

#[test]
fn definitions_that_double_are_refused_whatever_their_comments() {
    let comment = "# A long comment.\n".repeat(5000);
    for (first, step) in [("> 0", "@ and @"), ("+ 1", "@ + @"), ("* 0.5", "@ + @")] {
        let text = definitions(&format!("count(p) {comment} {first}"), step, 40);
        on_text("info", text, &[]).exits(2).says(&["expands past the limit"]);
    }
}

#[test]
fn a_definition_has_its_value_its_depth_and_its_warnings_at_each_use() {
    let doubled = definitions("count(p)", "@ + @", 15) + "property most: bound d15 + d3";
    assert!(on_text("check", doubled, &[]).exits(0).out.contains("32776"));
    assert!(Eos::parse(&definitions("count(p)", "@", 100)).is_ok());
    let too_deep = Eos::parse(&definitions("count(p)", "@", 101)).unwrap_err().to_string();
    assert!(too_deep.contains("nested deeper"), "{too_deep}");
    // The first use of `d0` is in `d1`, where nothing is compared yet.
    let rounded = definitions("7/2", "@", 1) + "property few: invariant count(p) < d0";
    on_text("info", rounded, &[]).exits(0).says(&["7/2 is rounded down to 3"]);
}

#[test]
fn thousands_of_sweeps_or_ranges_are_refused() {
    let check = ["check", "specs/ring.eos", "--deadlock-free"];
    let sweeps = [&check[..], &["--sweep=N=1..9999"; 15_000]].concat();
    eosym(&sweeps).exits(2).says(&["at most twice"]);
    let ranges = format!("--sweep=N={}", ["1..9999"; 15_000].join(","));
    eosym(&[&check[..], &[ranges.as_str()]].concat()).exits(2).says(&["more than 10000 values"]);
}

#[test]
fn a_list_and_a_snapshot_need_little_memory() {
    let mutex = ["specs/mutex.eos", "-DN=8", "--symmetry=off", "--max-memory=50M", "--threads=1"];
    let listed = eosym(&[&["explore", "--list", "--json"], &mutex[..]].concat()).exits(0).json();
    assert_eq!(listed["classes"].as_array().unwrap().len(), 24_057);
    let folder = Folder::new();
    let out = ["snapshot", "-o", &folder.path("out"), "specs/mutex.eos", "-DN=7", "--json"];
    assert_eq!(eosym(&[&out[..], &mutex[2..]].concat()).exits(0).json()["states"], 7290);
}

#[test]
fn a_list_ascends_where_places_and_counts_take_several_bytes() {
    let eos = parse(
        "system { for i in 0..299 { place p(i) }  for i in 1..299 { trans t(i) : (i*i)*p(i - 1) -> ((i + 1)*(i + 1))*p(i) }
                  place a, b  trans u : 250*a -> 250*b }
         init p(0) + 500*a",
    );
    let listed = classes(&engine(&eos, Symmetry::Off));
    let markings = Vec::from_iter(listed.iter().map(|text| eos.marking(text).unwrap()));
    assert!(markings.len() == 900 && markings.is_sorted());
    assert_eq!(listed[899], "90000*p(299)[] + 500*b[]");
}

#[test]
fn the_interpreter_misses_no_event_among_many_that_lack_tokens() {
    let text = "
        net Job { for i in 0..50 { place a(i) }  for i in 1..50 { trans u(i) : a(i - 1) -> a(i) } }
        net Desk { place d : Job }
        system {
          place p : Desk  place z
          trans fill : 0 -> z inhibit z
          trans drain : z -> 0 when count(Job.a(50)) > 0 priority 1
        }
        init p[d[a(0)]]";
    for firing in ["--firing=interpreted", "--firing=all"] {
        let report = on_text("explore", text, &[firing, "--json"]).exits(0).json();
        // The token steps with and without `z`, `z` is filled in 51 markings, and drained in one.
        assert_eq!((&report["states"], &report["edges"]), (&102.into(), &152.into()));
    }
}

#[test]
fn only_a_small_picture_leads_its_arcs_round_the_nodes() {
    let drawn = |size| eosym(&["export", "specs/mutex.eos", size, "--to=dot"]).exits(0).out;
    assert!(!drawn("-DN=4").contains("splines=false"));
    let dense = "param N = 10
        net Job { for i in 0..N - 1 { place p(i)  trans t(i) : p(i) + p((i + 1) % N) -> p((i + 5) % N) } }
        system { place q : Job }";
    assert!(!on_text("export", dense, &["--to=dot"]).exits(0).out.contains("splines=false"));
    assert!(
        on_text("export", dense, &["--to=dot", "-DN=100"]).exits(0).out.contains("splines=false")
    );
}
