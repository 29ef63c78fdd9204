//! Several processes on this machine, each with one thread, against one.

use crate::eosym::Search;
use crate::measure::{in_turns, once};
use crate::needs::Missing;
use crate::systems::{HUGE, SHARED};
use crate::table::{Table, count, figure, megabytes, time};

pub fn run() -> Result<(), Missing> {
    if !cfg!(feature = "cluster") {
        return Err(Missing::Feature("cluster"));
    }
    let table =
        Table::new(["System", "One process", "Two", "Times faster", "Bytes sent for an edge"]);
    for system in SHARED {
        let [mut one, mut two] = [(); 2].map(|()| Search::of(system).into_command());
        let [one, two] = in_turns([&mut one, two.args(["--processes", "2"])]);
        assert_eq!(one.space(), two.space(), "the states and edges of {system}");
        let bytes = figure(two.after("\"bytes_sent\":") as f64 / two.edges() as f64);
        table.row([
            system.to_string(),
            time(one.clock),
            time(two.clock),
            figure(one.clock / two.clock),
            bytes,
        ]);
    }
    let table = Table::new([
        "System",
        "States",
        "Peak of one process",
        "Largest peak of four",
        "Share",
        "Bytes sent for an edge",
    ]);
    let one = once(&mut Search::of(HUGE).into_command());
    // A process's peak is the greatest of its own and those of the children that it has waited for.
    let four = once(Search::of(HUGE).into_command().args(["--processes", "4"]));
    assert_eq!(one.space(), four.space(), "the states and edges of {HUGE}");
    let [share, bytes] = [
        four.peak_bytes / one.peak_bytes,
        four.after("\"bytes_sent\":") as f64 / four.edges() as f64,
    ]
    .map(figure);
    table.row([
        HUGE.to_string(),
        count(one.states()),
        megabytes(one.peak_bytes),
        megabytes(four.peak_bytes),
        share,
        bytes,
    ]);
    Ok(())
}
