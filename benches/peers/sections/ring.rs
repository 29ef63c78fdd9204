//! eosym against a C program that can search `ring` and nothing else.

use std::process::Command;

use crate::eosym::Search;
use crate::measure::{in_turns, once};
use crate::needs::{self, Missing};
use crate::systems::RING;
use crate::table::{Table, count, figure, time};

pub fn run() -> Result<(), Missing> {
    let compiler = needs::installed("cc")?;
    let folder = tempfile::tempdir().expect("a folder");
    let program = folder.path().join("ring");
    once(
        Command::new(compiler)
            .args(["-O3", "-march=native", "benches/baseline/ring.c", "-o"])
            .arg(&program),
    );
    let [ours, theirs] =
        in_turns([&mut Search::of(RING).into_command(), Command::new(program).arg(RING.size())]);
    assert_eq!(ours.space(), theirs.space(), "the states and edges of {RING}");
    Table::new(["System", "States", "eosym", "`ring.c`", "Times as long"]).row([
        RING.to_string(),
        count(ours.states()),
        time(ours.cpu),
        time(theirs.cpu),
        figure(ours.cpu / theirs.cpu),
    ]);
    Ok(())
}
