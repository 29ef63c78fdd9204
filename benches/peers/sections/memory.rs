//! The peak memory of the whole process, in spaces so large that the states take most of it.

use crate::eosym::Search;
use crate::measure::median;
use crate::needs::Missing;
use crate::systems::MEMORY;
use crate::table::{Table, count, figure, megabytes, time};

pub fn run() -> Result<(), Missing> {
    let table = Table::new(["System", "States", "Time", "Peak", "Bytes a state"]);
    for system in MEMORY {
        let run = median(Search::of(system).into_command());
        table.row([
            system.to_string(),
            count(run.states()),
            time(run.cpu),
            megabytes(run.peak_bytes),
            figure(run.peak_bytes / run.states() as f64),
        ]);
    }
    Ok(())
}
