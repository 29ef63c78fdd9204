//! eosym against the checker that Rumur generates for `mutex`.

use std::process::Command;

use crate::eosym::Search;
use crate::measure::{in_turns, once};
use crate::needs::{self, Missing};
use crate::systems::MUTEX;
use crate::table::{Table, count, figure, time};

const MODEL: &str = include_str!("../../baseline/mutex.m");

pub fn run() -> Result<(), Missing> {
    let (rumur, compiler) = (needs::installed("rumur")?, needs::installed("cc")?);
    let folder = tempfile::tempdir().expect("a folder");
    let [model, source, checker] = ["mutex.m", "mutex.c", "mutex"].map(|f| folder.path().join(f));
    let table = Table::new(["System", "Symmetry", "States", "eosym", "Rumur", "Times faster"]);
    for (system, symmetry, reduction) in MUTEX {
        let resized = MODEL.replace("N: 12", &format!("N: {}", system.size()));
        std::fs::write(&model, resized).expect("a file");
        once(
            Command::new(&rumur)
                .args(["--threads", "1", "--scalarset-schedules", "off"])
                .args(["--symmetry-reduction", reduction, "-o"])
                .args([&source, &model]),
        );
        once(
            Command::new(&compiler)
                .args(["-std=c11", "-O3", "-march=native"])
                .args(cfg!(target_arch = "x86_64").then_some("-mcx16"))
                .arg("-o")
                .args([&checker, &source])
                .arg("-lpthread"),
        );
        let search = Search::of(system).symmetry(symmetry).into_command();
        let [ours, theirs] = in_turns([search, Command::new(&checker)]);
        assert_eq!(ours.states(), theirs.after("State Space Explored:"), "the states of {system}");
        table.row([
            system.to_string(),
            format!("`{symmetry}`, and Rumur's `{reduction}`"),
            count(ours.states()),
            time(ours.cpu),
            time(theirs.cpu),
            figure(theirs.cpu / ours.cpu),
        ]);
    }
    Ok(())
}
