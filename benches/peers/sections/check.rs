//! What a question costs beyond the search itself, and LTL against Maude's model checker.

use std::process::Command;

use crate::eosym::{self, Search};
use crate::measure::{in_turns, median_ending_with, once};
use crate::needs::{self, Missing};
use crate::systems::{CHECKED, CHECKED_BY_MAUDE, System};
use crate::table::{Table, count, figure, time};

/// All of them hold, so each needs the whole space.
const QUESTIONS: [(&str, &str); 3] = [
    ("--invariant", "sum(i in 1..N: count(critical(i))) <= 1"),
    ("--ctl", "AG (count(waiting(1)) > 0 -> EF count(critical(1)) > 0)"),
    ("--ltl", "[] (count(critical(1)) > 0 -> <> count(semaphore) > 0)"),
];

/// The last question again. The flat export calls the semaphore `p0`, and `critical(1)` `p3`.
const MODEL_CHECK: &str = "
load model-checker
mod CHECK is
  protecting FLAT .
  including MODEL-CHECKER .
  ops inside free : -> Prop .
  var R : Tokens .
  eq {p3 R} |= inside = true .
  eq {p0 R} |= free = true .
endm
red modelCheck(init, [] (inside -> <> free)) .
";

fn plain_check(system: System, (flag, text): (&str, &str)) -> Command {
    let mut command = eosym::command("check", system);
    command.args(["--json", "--symmetry", "off", "--reduce", "off", "--threads", "1", flag, text]);
    command
}

pub fn run() -> Result<(), Missing> {
    let [invariant, ctl, ltl] = QUESTIONS.map(|question| plain_check(CHECKED, question));
    let runs = in_turns([Search::of(CHECKED).into_command(), invariant, ctl, ltl]);
    let table = Table::new([&CHECKED.to_string(), "Time", "Times `explore`", "Bytes a state"]);
    let (names, search) = (["explore"].into_iter().chain(QUESTIONS.map(|own| own.0)), &runs[0]);
    for (name, run) in names.zip(&runs) {
        assert_eq!(run.states(), search.states(), "the states of {name}");
        let bytes = figure(run.peak_bytes / run.states() as f64);
        table.row([format!("`{name}`"), time(run.cpu), figure(run.cpu / search.cpu), bytes]);
    }
    against_maude()
}

fn against_maude() -> Result<(), Missing> {
    let (maude, system) = (needs::installed("maude")?, CHECKED_BY_MAUDE);
    let module = tempfile::Builder::new().suffix(".maude").tempfile().expect("a file");
    once(
        eosym::command("export", system).args(["--to", "maude", "--flat", "-o"]).arg(module.path()),
    );
    let flat = std::fs::read_to_string(module.path()).expect("text");
    let (flat, _) = flat.split_once("\nsearch ").expect("a search command");
    std::fs::write(module.path(), [flat, MODEL_CHECK].concat()).expect("a file");
    // Maude's model checker recurses as deep as the space is, which the usual stack does not hold.
    let script = r#"ulimit -s "$(ulimit -H -s)" && exec "$0" -no-banner "$1""#;
    let [ours, theirs] = in_turns([
        &mut plain_check(system, QUESTIONS[2]),
        Command::new("sh").args(["-c", script]).arg(maude).arg(module.path()),
    ]);
    assert!(theirs.says("result Bool: true"), "Maude's verdict");
    let table = Table::new(["LTL", "States", "eosym", "Maude", "Times faster"]);
    let lead = figure(theirs.cpu / ours.cpu);
    table.row([system.to_string(), count(ours.states()), time(ours.cpu), time(theirs.cpu), lead]);
    Ok(())
}

/// The nets that the corpus marks as `deadlock`, with the default settings.
pub fn deadlocks() -> Result<(), Missing> {
    let list = std::fs::read_to_string(needs::corpus("contest/nets.tsv")?).expect("text");
    let table = Table::new(["Net", "Has a deadlock", "States", "Time"]);
    for line in list.lines() {
        let [name, "deadlock", _, _, has_one] = line.split('\t').collect::<Vec<_>>()[..] else {
            continue;
        };
        let mut command = Command::new(eosym::program());
        command.arg("check").arg(needs::corpus(format!("contest/nets/{name}.pnml.gz"))?);
        command.args(["--deadlock-free", "--json", "--threads", "1"]);
        let run = median_ending_with(i32::from(has_one == "true"), &mut command);
        table.row([name.into(), has_one.into(), count(run.states()), time(run.cpu)]);
    }
    Ok(())
}
