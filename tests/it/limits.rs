//! Limits, overflows, unbounded systems and signals.

mod address_space;
mod found;

use serde_json::{Value, json};

use crate::support::{Folder, Ran, command, eosym, feed, on_text};

/// Unbounded, but an inhibitor arc on the place that grows hides it from the covering test.
const ENDLESS: &str =
    "system { for i in 1..6 { place p(i) trans t(i) : 0 -> p(i) inhibit 4000000000*p(i) } }";

fn stopped(ran: Ran, why: &str) -> Value {
    let report = ran.exits(3).says(&["incomplete"]).json();
    assert_eq!(
        (&report["complete"], &report["stopped"], report.get("markings")),
        (&json!(false), &json!(why), None)
    );
    report
}

#[test]
fn a_cap_that_is_met_exactly_is_complete() {
    let ring =
        |limit: &str| eosym(&["explore", "specs/ring.eos", "--symmetry", "off", "--json", limit]);
    assert_eq!(ring("--max-states=242").exits(0).json()["edges"], 945);
    assert_eq!(stopped(ring("--max-states=241"), "max-states")["states"], 241);
    assert_eq!(ring("--max-depth=5").exits(0).json()["states"], 242);
    assert!(stopped(ring("--max-depth=4"), "max-depth")["states"].as_u64() < Some(242));
    assert_eq!(stopped(ring("--max-depth=0"), "max-depth")["states"], 1);
}

#[test]
fn counts_never_wrap() {
    let firing = "system { place p, go trans t : go -> 4294967295*p } init p + go";
    let inner =
        "net N { place a, go trans t : go -> 4294967295*a } system { place p : N } init p[a + go]";
    let join =
        "net N { place a } system { place p, q : N trans t : 2*p -> q } init 2*p[3000000000*a]";
    let tokens = "net N { place a } system { place go place p : N trans t : go -> p } init 4294967295*p[a] + go";
    for (text, mode) in [firing, inner, join, tokens]
        .into_iter()
        .flat_map(|text| [(text, "symbolic"), (text, "interpreted")])
    {
        stopped(
            on_text("explore", text, &["--json", "--firing", mode]).says(&["overflow"]),
            "overflow",
        );
    }
    let most = on_text("explore", firing.replace("p + go", "go"), &["--json"]).exits(0).json();
    assert_eq!(most["max_in_place"], u32::MAX);
}

#[test]
fn an_unbounded_system_ends_with_its_pumping_run() {
    let late = "system { place a, b, c trans wait : a -> b trans pump : 20*b -> 20*b + c trans other : a -> 0 inhibit c } init 20*a";
    let report = stopped(on_text("explore", late, &["--json"]), "unbounded");
    let trace = report["trace"].as_array().unwrap();
    assert!(
        trace[report["covered"].as_u64().unwrap() as usize + 1..]
            .iter()
            .all(|step| step["event"] == "pump[]")
    );
    let inside =
        "net N { place a trans grow : 0 -> a } system { place p, q : N trans t : p -> q } init p";
    assert!(on_text("explore", inside, &[]).exits(3).out.contains("strictly covers marking"));
    let around = "system { for i in 0..6 { place p(i), heap(i) trans t(i) : p(i) -> p((i + 1) % 7) + heap(i) } } init p(0)";
    stopped(on_text("explore", around, &["--json"]), "unbounded");
    assert_eq!(
        stopped(on_text("explore", inside, &["--json", "--max-states=50"]), "max-states")["states"],
        50
    );
}

#[test]
fn covering_is_not_taken_for_unboundedness_where_the_rule_is_not_monotone() {
    let inhibited = "system { place p trans t : 0 -> p inhibit 500*p }";
    let inner = "net N { place a trans t : 0 -> a inhibit 5*a } system { place p : N } init p";
    // The token can be removed only while it is empty, and each round leaves more in the next.
    let lossy = "net N { place a trans put : 0 -> a on put } system { place p : N place s trans drop : p -> s trans make : s -> p sync N.put } init p";
    for (text, states) in [(inhibited, 501), (inner, 6), (lossy, 3)] {
        assert_eq!(on_text("explore", text, &["--json"]).exits(0).json()["states"], states);
    }
}

#[test]
fn the_memory_limit_covers_the_store_and_one_markings_successors() {
    assert!(
        stopped(
            on_text("explore", ENDLESS, &["--json", "--max-memory=40M", "--symmetry=off"]),
            "max-memory"
        )["states"]
            .as_u64()
            > Some(1000)
    );
    let fork =
        ["explore", "specs/forkjoin.eos", "-DWORKERS=30", "-DITEMS=12", "--symmetry=off", "--json"];
    stopped(eosym(&[&fork[..], &["--max-memory=40M"]].concat()), "max-memory");
    assert_eq!(
        stopped(eosym(&[&fork[..], &["--max-states=100"]].concat()), "max-states")["states"],
        100
    );
}

#[test]
fn a_time_out_ends_every_phase() {
    stopped(on_text("explore", ENDLESS, &["--json", "--timeout=0.3"]), "timeout");
    assert_eq!(
        on_text("check", ENDLESS, &["--deadlock-free", "--json", "--timeout=0.3"]).exits(3).json()
            ["verdict"],
        "unknown"
    );
    eosym(&["step", "specs/forkjoin.eos", "-DWORKERS=30", "-DITEMS=12", "--timeout=0.3"])
        .exits(3)
        .says(&["time limit"]);
    // Its input stays open, so it is still reading.
    let mut reading = command(&["explore", "-", "--json", "--timeout=0.1"]).spawn().unwrap();
    let _input = reading.stdin.take();
    stopped(Ran::of(reading.wait_with_output().unwrap()), "timeout");
}

#[test]
#[cfg(unix)]
fn ctrl_c_reports_what_was_found() {
    use std::io::{BufRead, BufReader};
    let folder = Folder::new();
    let mut child = command(&[
        "explore",
        &folder.write("m.eos", format!("{ENDLESS} system {{ place idle }} init idle")),
        "--json",
    ])
    .spawn()
    .unwrap();
    // The warning about `idle` shows that the program is under way.
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(errors.next().unwrap().unwrap().contains("warning"));
    // SAFETY: `kill` takes no pointers, and the child has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGINT) }, 0);
    let report = Ran::of(child.wait_with_output().unwrap()).exits(3).json();
    assert_eq!((&report["complete"], &report["stopped"]), (&json!(false), &json!("interrupted")));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child =
        command(&["explore", "specs/torus.eos", "--symmetry=off", "--list"]).spawn().unwrap();
    drop(child.stdout.take());
    let said = Ran::of(child.wait_with_output().unwrap()).exits(0).err;
    assert!(said.lines().all(|line| line.contains("pools the markings")), "{said}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::create("/dev/full").unwrap();
    Ran::of(command(&["explore", "specs/kitchen.eos"]).stdout(full).output().unwrap())
        .exits(2)
        .says(&["standard output"]);
}

#[test]
#[cfg(unix)]
fn input_past_a_limit_is_refused_even_under_a_memory_cap() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge")).unwrap().set_len(1 << 30).unwrap();
    let entity = format!(
        "<!DOCTYPE pnml [<!ENTITY a '{}'>]><pnml>{}</pnml>",
        "x".repeat(100_000),
        "&a;".repeat(100_000)
    );
    let laughs: String = (1..12)
        .map(|level| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10)))
        .collect();
    let cases = [
        (String::new(), "larger than the limit"),
        (format!("param N = {}", "(".repeat(100_000)), "nested deeper"),
        ("if 1 == 1 {".repeat(100_000), "nested deeper"),
        ("(".repeat(1_000_000), "nested deeper"),
        (format!("<pnml><net>{}{}</net></pnml>", "<page>".repeat(100_000), "</page>".repeat(100_000)), "nested deeper"),
        ("system { for i in 1..1000000000000 { place p(i) } }".into(), "expands past the limit"),
        ("system { for i in 1..100000 { for j in 1..100000 { } } }".into(), "expands past the limit"),
        ("system { for i in 1..1000 { for j in 1..1000 { place p(i, j) } } }".into(), "limit of 100000 places"),
        ("net N { for i in 1..50 { trans u(i) : 0 -> 0 on c } } system { trans t : 0 -> 0 sync 50*N.c }".into(), "limit of 200000 events"),
        (entity, "XML entities"),
        (format!("<!DOCTYPE pnml [<!ENTITY e0 'ha'>{laughs}]><pnml>&e11;</pnml>"), "entity"),
    ];
    for (text, message) in cases {
        let file = if text.is_empty() { folder.path("huge") } else { folder.write("input", text) };
        let mut capped = std::process::Command::new("sh");
        capped.args([
            "-c",
            "ulimit -v 600000; exec \"$0\" explore \"$1\"",
            env!("CARGO_BIN_EXE_eosym"),
            &file,
        ]);
        feed(capped, "").exits(2).says(&[message]);
    }
}

#[test]
fn the_smallest_nets_just_work() {
    let cases = [
        ("system {}", "0", 0),
        ("system { trans t : 0 -> 0 }", "0", 1),
        ("system { place p } init p", "p[]", 0),
        ("net N {} system { place p : N trans t : p -> p } init p", "p[]", 1),
        ("<pnml><net id='n'/></pnml>", "0", 0),
    ];
    for (text, marking, edges) in cases {
        let report = on_text("explore", text, &["--json", "--list"]).exits(0).json();
        assert_eq!((&report["classes"], &report["edges"]), (&json!([marking]), &json!(edges)));
        on_text("check", text, &["--ltl", "[] not deadlock"]).exits(1 - edges);
        for (name, args) in [
            ("info", &[][..]),
            ("step", &["--symbolic"]),
            ("compare", &[]),
            ("canon", &[marking, "--explain"]),
            ("export", &["--to=dot"]),
        ] {
            on_text(name, text, args).exits(0);
        }
    }
}

#[test]
fn the_group_of_a_net_with_ten_thousand_places_is_found() {
    let order = |file, size| {
        eosym(&["info", file, size, "--json"]).exits(0).json()["group_order"]
            .as_str()
            .unwrap()
            .to_string()
    };
    assert_eq!(
        order("specs/mutex.eos", "-DN=2500"),
        (1..=2500u32).map(eosym::BigUint::from).product::<eosym::BigUint>().to_string()
    );
    assert_eq!(order("specs/ring.eos", "-DN=5000"), "10000");
}

#[test]
fn a_list_that_is_cut_short_makes_the_report_incomplete_and_a_graph_does_not() {
    // The search fits in the memory, and the list of least markings does not.
    let wide = "net Wide { for i in 1..1000 { place w(i) } }
        system { place p : Wide  place a, b, c, d  trans t : a -> b  trans u : c -> d }
        init p[sum(i in 1..1000: 20000000*w(i))] + 99*a + 99*c";
    let folder = Folder::new();
    let file = folder.write("wide.eos", wide);
    let search = ["explore", &file, "--symmetry=off", "--json", "--max-memory=40M"];
    let listed = eosym(&[&search[..], &["--list"]].concat()).exits(3).json();
    assert_eq!(
        (&listed["complete"], &listed["stopped"], &listed["states"]),
        (&json!(false), &json!("max-memory"), &json!(10_000))
    );
    assert!((1..10_000).contains(&listed["classes"].as_array().unwrap().len()));
    let drawn = eosym(&[&search[..], &["--graph", &folder.path("g.json")]].concat())
        .exits(3)
        .says(&["g.json was not written"]);
    assert!(drawn.json()["complete"] == true && !drawn.err.contains("incomplete"));
    assert_eq!(folder.files().len(), 1);
}

#[test]
fn a_system_is_proved_unbounded_although_its_heaviest_markings_are_dead() {
    let text = "system {
        for i in 0..70 { place s(i) }
        place q, r
        for i in 1..70 { trans step(i) : s(i - 1) -> s(i) }
        trans grow : s(70) -> s(70) + q
        trans stop : s(70) -> 5*r
      }
      init s(0)";
    let report = on_text("explore", text, &["--json", "--timeout=60"]).exits(3).json();
    assert_eq!(report["stopped"], "unbounded");
}
