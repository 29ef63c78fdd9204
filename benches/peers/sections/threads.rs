//! Two threads against one, by the clock.

use crate::eosym::{self, Search};
use crate::measure::in_turns;
use crate::needs::{self, Missing};
use crate::systems::THREADS;
use crate::table::{Table, figure, time};

const KANBAN: &str = "Kanban-PT-00005";

fn row(name: String, search: impl Fn() -> Search) -> [String; 4] {
    let [one, two] = in_turns([1, 2].map(|threads| search().threads(threads).into_command()));
    assert_eq!(one.space(), two.space(), "the states and edges of {name}");
    [name, time(one.clock), time(two.clock), figure(one.clock / two.clock)]
}

pub fn run() -> Result<(), Missing> {
    let table = Table::new(["System", "One thread", "Two threads", "Times faster"]);
    for system in THREADS {
        table.row(row(system.to_string(), || Search::of(system)));
    }
    match needs::corpus(format!("mcc/{KANBAN}.pnml")) {
        Ok(file) => table.row(row(KANBAN.into(), || Search::of_file(eosym::program(), &file))),
        Err(missing) => println!("\n{KANBAN} is skipped, since {missing}."),
    }
    Ok(())
}
