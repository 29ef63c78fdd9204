//! eosym against Maude on `export --flat`, the fastest module known for each system.

use std::process::Command;

use crate::eosym::{self, Search};
use crate::measure::{in_turns, once};
use crate::needs::{self, Missing};
use crate::systems::{ADAPTIVE, FEW_KINDS, MANY_KINDS, NESTED, UNTUNED};
use crate::table::{Table, count, figure, geometric_mean, time};

pub fn run() -> Result<(), Missing> {
    let maude = needs::installed("maude")?;
    let folder = tempfile::tempdir().expect("a folder");
    let module = folder.path().join("flat.maude");
    let table = Table::new(["System", "States", "eosym", "Maude", "Times faster"]);
    let systems = [&FEW_KINDS[..], &MANY_KINDS, &NESTED, &ADAPTIVE, &UNTUNED].concat();
    let mut leads = Vec::new();
    for &system in &systems {
        once(eosym::command("export", system).args(["--to", "maude", "--flat", "-o"]).arg(&module));
        let [ours, theirs] = in_turns([
            &mut Search::of(system).into_command(),
            Command::new(&maude).arg("-no-banner").arg(&module),
        ]);
        assert_eq!(ours.states(), theirs.after("states:"), "the states of {system}");
        let lead = theirs.cpu / ours.cpu;
        table.row([
            system.to_string(),
            count(ours.states()),
            time(ours.cpu),
            time(theirs.cpu),
            figure(lead),
        ]);
        leads.push(lead);
    }
    table.summary("Geometric mean", geometric_mean(&leads));
    let mut ranked: Vec<_> = systems.into_iter().zip(leads).collect();
    ranked.sort_by(|(_, a), (_, b)| a.total_cmp(b));
    for (rank, (system, lead)) in [("Worst", ranked[0]), ("Best", ranked[ranked.len() - 1])] {
        table.summary(&format!("{rank}: `{}`", system.0), lead);
    }
    Ok(())
}
