//! The solvers against Storm's, on the very same chains, and their growth with the edges.

use std::process::Command;
use std::time::Instant;

use ::eosym::{Chain, Loader, Measure, Options};

use crate::measure::median;
use crate::needs::{self, Missing};
use crate::systems::{MEASURED, MEASURED_LARGER, System};
use crate::table::{Table, count, figure, time};

/// Storm gets so many seconds for each of its solvers.
const PATIENCE: &str = "20";

/// Stiff chains, grids and a long thin one.
const HARD: [(System, &str); 11] = [
    (System("modes", "WEARING=7"), "mean(count(sound(1)))"),
    (System("modes", "WEARING=10"), "mean(count(sound(1)))"),
    (System("modes", "WEARING=7"), "time(sum(i in 1..WEARING: count(sound(i))) == 0)"),
    (System("queues", "ROOM=40"), "mean(count(jobs(2)))"),
    (System("queues", "ROOM=40"), "time(count(jobs(1)) == 10)"),
    (System("queues", "ROOM=20"), "mean(count(jobs(2)) at 10)"),
    (System("queues", "QUEUES=2 ROOM=300"), "mean(count(jobs(2)))"),
    (System("tandem", "ROOM=30"), "mean(count(jobs(3)))"),
    (System("tandem", "ROOM=30"), "chance(count(free(1)) > 0 U count(free(3)) == 0)"),
    (System("tandem", "QUEUES=2 ROOM=300"), "time(count(free(2)) == 0)"),
    (System("tandem", "QUEUES=1 ROOM=100000"), "mean(count(jobs(1)))"),
];

pub fn run() -> Result<(), Missing> {
    growth();
    let python = needs::python_with("stormpy")?;
    let file = tempfile::NamedTempFile::new().expect("a file");
    let table =
        Table::new(["System", "Measure", "Edges", "eosym", "Storm", "Its solver", "Times faster"]);
    for (system @ System(_, params), text) in MEASURED.into_iter().chain(HARD) {
        let params = params.split_whitespace().filter_map(|param| param.split_once('='));
        let loader = params.fold(Loader::default(), |loader, (name, value)| {
            loader.define(name, value.parse().expect("a number"))
        });
        let eos = loader.load(system.file()).expect("a spec");
        let measure = Measure::parse(&eos, text).expect("a measure");
        let chain = Chain::new(&eos, &[measure], &Options::default()).expect("a chain");
        let solve = || {
            let start = Instant::now();
            (chain.value(0).expect("a value"), start.elapsed().as_secs_f64())
        };
        let (value, ours) =
            [solve(), solve()].into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("two runs");
        std::fs::write(file.path(), chain.to_drn()).expect("a file");
        let storm = |solver: &'static str| {
            let mut command = Command::new("timeout");
            command
                .arg(PATIENCE)
                .arg(&python)
                .arg("benches/baseline/storm.py")
                .arg(file.path())
                .args([solver, "6"]);
            let printed = String::from_utf8(command.output().ok()?.stdout).ok()?;
            let (theirs, seconds) = printed.split_once("result ")?.1.trim().split_once(' ')?;
            // A solver that proves no bound counts too, if it happens to be as precise.
            ((theirs.parse::<f64>().ok()? / value - 1.0).abs() <= 1e-6)
                .then_some((seconds.parse::<f64>().ok()?, solver))
        };
        let best = ["sound", "plain", "gmmxx"]
            .into_iter()
            .filter_map(storm)
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let [theirs, solver, lead] = match best {
            Some((theirs, solver)) => [time(theirs), format!("`{solver}`"), figure(theirs / ours)],
            None => [format!("over {PATIENCE} s"), String::new(), String::new()],
        };
        table.row([
            system.to_string(),
            format!("`{text}`"),
            count(chain.counts().edges),
            time(ours),
            theirs,
            solver,
            lead,
        ]);
    }
    Ok(())
}

/// The whole command, from the spec to the value.
fn growth() {
    let table = Table::new(["System", "Measure", "Edges", "Time", "For an edge", "Bytes an edge"]);
    for (system, text) in MEASURED_LARGER {
        let mut command = crate::eosym::command("measure", system);
        let run = median(command.args([text, "--json", "--threads", "1"]));
        let bytes = figure(run.peak_bytes / run.edges() as f64);
        table.row([
            system.to_string(),
            format!("`{text}`"),
            count(run.edges()),
            time(run.cpu),
            time(run.per_edge()),
            bytes,
        ]);
    }
}
