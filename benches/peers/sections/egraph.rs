//! A search with `--canon egraph`, against the last release.

use crate::eosym::{self, Search};
use crate::measure::in_turns;
use crate::needs::{self, Missing};
use crate::systems::{SMALL_ORBITS, System};
use crate::table::{Table, figure, time};

pub fn run() -> Result<(), Missing> {
    let programs = [eosym::program(), needs::release()?.into()];
    let table = Table::new(["System", "eosym", "Last release", "Times faster"]);
    for system @ System(spec, params) in SMALL_ORBITS {
        let [ours, theirs] = in_turns(programs.clone().map(|program| {
            let search =
                Search::of_file(program, format!("tests/release/specs/{spec}.eos").as_ref());
            let mut command = search.symmetry("tokens").into_command();
            command.args(params.split_whitespace().flat_map(|param| ["-D", param]));
            command.args(["--canon", "egraph"]);
            command
        }));
        assert_eq!(ours.space(), theirs.space(), "the states and edges of {system}");
        let lead = figure(theirs.cpu / ours.cpu);
        table.row([system.to_string(), time(ours.cpu), time(theirs.cpu), lead]);
    }
    Ok(())
}
