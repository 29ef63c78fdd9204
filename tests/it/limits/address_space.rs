//! Runs under `ulimit -v`, which only Linux enforces.
#![cfg(target_os = "linux")]

use std::process::Command;

use crate::support::{Folder, Ran, feed};

fn limited(kibibytes: u32, args: &[&str]) -> Ran {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -v {kibibytes}; exec \"$@\""), "sh"]);
    shell.arg(env!("CARGO_BIN_EXE_eosym")).args(args).env_remove("RUST_BACKTRACE");
    feed(shell, "")
}

#[test]
fn what_is_reserved_for_threads_does_not_end_a_search() {
    let explore = |threads| {
        let args = ["explore", "specs/mutex.eos", "-DN=10", "--symmetry=off", "--json", threads];
        let ran = limited(1_000_000, &args).exits(0);
        assert_eq!(ran.json()["states"], 255_879);
        ran
    };
    assert_eq!(explore("--threads=16").err, "");
    explore("--threads=256").says(&["--threads 256 acts as"]);
}

#[test]
fn a_refused_allocation_ends_with_a_report() {
    let folder = Folder::new();
    let pair = |i| {
        format!(
            "<place id='p{i}'><graphics>{}</graphics></place><transition id='t{i}'/>\
             <arc id='a{i}' source='p{i}' target='t{i}'/>",
            "<position x='1'/>".repeat(20)
        )
    };
    let page = String::from_iter((0..45_000).map(pair));
    let file = folder.write("net.pnml", format!("<pnml><net id='n'>{page}</net></pnml>"));
    for kibibytes in [70_000, 100_000, 150_000] {
        for command in ["info", "explore", "check"] {
            let ran = limited(kibibytes, &[command, &file, "--json"]).exits(3);
            assert_eq!(ran.says(&["memory limit"]).json()["stopped"], "max-memory");
        }
    }
    assert_eq!(limited(150_000, &["info", &file]).exits(3).says(&["memory limit"]).out, "");
}
