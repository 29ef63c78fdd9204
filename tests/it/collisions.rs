//! Contents whose hashes are equal.

use eosym::Canon;

use crate::support::{eosym, on_text};

#[test]
fn contents_whose_counts_cancel_in_a_linear_sum_are_told_apart() {
    let file = "tests/faults/search/collision-miscounts.eos";
    for symmetry in ["off", "initial"] {
        let report = eosym(&["explore", file, "--symmetry", symmetry, "--json"]).exits(0).json();
        assert_eq!(report["markings"], "3849");
    }
    for canon in Canon::ALL {
        let file = "tests/faults/search/collision-stops.eos";
        let ran = eosym(&["explore", file, "--canon", canon.name(), "--json"]).exits(0);
        assert_eq!(ran.json()["states"], 1);
    }
}

/// `token(0)` and `token(1)` are mirror images with one fingerprint, if the system net has three
/// places. Wagner's algorithm for the generalised birthday problem found their counts in seconds, and
/// must find new ones if the fingerprint changes.
fn token(side: u32) -> String {
    let other = 1 - side;
    format!("3144976*x({side}) + 328405*x({other}) + 2620032*y({side}) + 354546*y({other})")
}

/// Checks the number of classes under each strategy, and that the search has met the collision.
fn assert_classes(system: &str, symmetry: &str, classes: u64) {
    let mut collisions = 0;
    for canon in Canon::ALL.iter().filter(|&&canon| canon != Canon::Descent) {
        let args = ["--symmetry", symmetry, "--canon", canon.name(), "--json"];
        let ran = on_text("explore", system, &args).exits(0);
        assert_eq!(ran.json()["states"], classes, "{canon:?}");
        collisions += usize::from(ran.err.contains("same hash"));
    }
    assert!(collisions >= 3, "the tokens no longer have the same fingerprint");
}

#[test]
fn places_whose_keys_collide_are_no_twins() {
    // Either token may leave, and then the other may, since the two are not alike.
    let system = format!(
        "net N {{ place x(0), x(1), y(0), y(1)  trans odd : 9999999*x(0) + 2*x(1) + y(0) -> 0 }}
         system {{ place p(1), p(2), out : N  for i in 1..2 {{ trans leave(i) : p(i) -> out }} }}
         init p(1)[{}] + p(2)[{}]",
        token(0),
        token(1)
    );
    assert_classes(&system, "net", 4);
    let reach = ["--reach", "count(out[3144976*x(1)]) == 1 and count(out) == 1"];
    on_text("check", &system, &reach).exits(0);
    let time = on_text("measure", &system, &["time(deadlock)", "--json"]).exits(0).json();
    assert_eq!(time["states"], 4);
}

#[test]
fn images_whose_keys_collide_are_one_class() {
    let system = format!(
        "net N {{ place x(0), x(1), y(0), y(1)
           trans make(0) : 0 -> {} on make  trans make(1) : 0 -> {} on make }}
         system {{ place p : N  place go, idle  trans start : go + p -> p sync N.make }}
         init go + p[]",
        token(0),
        token(1)
    );
    assert_classes(&system, "net", 2);
    let report = on_text("explore", &system, &["--symmetry", "initial", "--json"]).exits(0).json();
    assert_eq!(report["markings"], "3");
}
