//! What an edge costs when a system has ten times the states, or more.

use crate::eosym::Search;
use crate::measure::in_turns;
use crate::needs::Missing;
use crate::systems::{GROWTH, System};
use crate::table::{Table, figure, time};

pub fn run() -> Result<(), Missing> {
    let table = Table::new([
        "System",
        "Grown to",
        "Times the states",
        "An edge before",
        "An edge after",
        "Times the cost",
    ]);
    for (system, grown) in GROWTH {
        let [before, after] =
            in_turns([system, System(system.0, grown)].map(|own| Search::of(own).into_command()));
        table.row([
            system.to_string(),
            grown.into(),
            figure(after.states() as f64 / before.states() as f64),
            time(before.per_edge()),
            time(after.per_edge()),
            figure(after.per_edge() / before.per_edge()),
        ]);
    }
    Ok(())
}
