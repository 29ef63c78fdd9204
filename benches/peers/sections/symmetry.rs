//! The default symmetry against none: the time that it saves, and what it adds to each edge.

use std::path::Path;

use crate::eosym::{self, Search};
use crate::measure::in_turns;
use crate::needs::Missing;
use crate::systems::{CROSSBAR, FEW_KINDS, SYMMETRIC};
use crate::table::{Table, figure, time};

pub fn run() -> Result<(), Missing> {
    let pair = |full, reduced| {
        in_turns(
            [Search::of(full), Search::of(reduced).symmetry("tokens")].map(Search::into_command),
        )
    };
    let both = |system| pair(system, system);
    let saving = Table::new(["System", "No symmetry", "Default symmetry", "Times faster"]);
    for system in FEW_KINDS {
        let [full, reduced] = both(system).map(|run| run.cpu);
        saving.row([system.to_string(), time(full), time(reduced), figure(full / reduced)]);
    }
    let cost = Table::new(["System", "An edge, no symmetry", "An edge, default", "Times the cost"]);
    for system in SYMMETRIC {
        let [full, reduced] = both(system).map(|run| run.per_edge());
        cost.row([system.to_string(), time(full), time(reduced), figure(reduced / full)]);
    }
    let [full, reduced] = pair(CROSSBAR[0], CROSSBAR[1]).map(|run| run.per_edge());
    let name = format!("{}, with no symmetry at {}", CROSSBAR[1], CROSSBAR[0].1);
    cost.row([name, time(full), time(reduced), figure(reduced / full)]);
    let coupled = Path::new("benches/systems/coupled.eos");
    let search =
        |symmetry| Search::of_file(eosym::program(), coupled).symmetry(symmetry).into_command();
    let [full, reduced] = in_turns(["off", "tokens"].map(search)).map(|run| run.per_edge());
    cost.row(["`coupled`".into(), time(full), time(reduced), figure(reduced / full)]);
    Ok(())
}
