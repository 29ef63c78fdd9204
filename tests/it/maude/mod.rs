//! Tests against Maude. Those that run it are ignored by default, and the others read its recorded
//! output.

mod crosscheck;
mod differential;
mod exports;
mod generator;
mod natives;
mod nested;
mod newer;
pub mod present;
mod reader;
mod source;

use crate::support::maude;

/// What Maude printed for `script` when it was recorded, without its timings.
fn recorded(name: &str) -> String {
    std::fs::read_to_string(format!("tests/recorded/{name}.txt")).unwrap()
}

/// Checks a recording against real Maude. With `EOSYM_RECORD` set, it is written first.
fn assert_recording(name: &str, script: &str, wanted: fn(&str) -> bool) {
    let output: String =
        maude(script).lines().filter(|line| wanted(line)).map(|line| format!("{line}\n")).collect();
    if std::env::var_os("EOSYM_RECORD").is_some() {
        std::fs::write(format!("tests/recorded/{name}.txt"), &output).unwrap();
    }
    assert_eq!(output, recorded(name));
}
