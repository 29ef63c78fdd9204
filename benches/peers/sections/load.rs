//! Reading a large net and finding its group, which is what `info` does.

use crate::eosym;
use crate::measure::median;
use crate::needs::Missing;
use crate::systems::WIDE;
use crate::table::{Table, count, megabytes, time};

pub fn run() -> Result<(), Missing> {
    let table = Table::new(["System", "Places", "Time of `info`", "Peak"]);
    for system in WIDE {
        let run = median(eosym::command("info", system).arg("--json"));
        let places = count(run.after("\"places\":"));
        table.row([system.to_string(), places, time(run.cpu), megabytes(run.peak_bytes)]);
    }
    Ok(())
}
