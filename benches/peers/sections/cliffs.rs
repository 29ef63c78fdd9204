//! The default symmetry against none, where it has the least to gain.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::contest;
use crate::eosym::{self, Search};
use crate::measure::{in_turns, median_ending_with};
use crate::needs::{self, Missing};
use crate::table::{Table, count, figure, megabytes, time};

/// Without symmetry, a larger net takes a minute or more.
const MOST_MARKINGS: u64 = 10_000_000;

/// eosym's exit code when a property fails.
const FAILS: i32 = 1;

/// The cells of a row, and its ratio.
fn measure(file: &Path) -> ([String; 6], f64) {
    let search =
        |symmetry| Search::of_file(eosym::program(), file).symmetry(symmetry).into_command();
    let [full, reduced] = in_turns(["off", "tokens"].map(search));
    let (name, ratio) = (file.file_stem().unwrap_or_default().display(), reduced.cpu / full.cpu);
    let [markings, classes] = [&full, &reduced].map(|run| count(run.states()));
    ([name.to_string(), markings, classes, time(full.cpu), time(reduced.cpu), figure(ratio)], ratio)
}

/// Checks in which finding the group, or replaying traces under it, could cost more than the search.
fn checks() -> Result<(), Missing> {
    let servers = needs::corpus("contest/slow/ServersAndClients-PT-100080/model.pnml.gz")?;
    let formulas = servers.with_file_name("ReachabilityCardinality.xml.gz");
    let table =
        Table::new(["Check", "No symmetry", "Default", "Times the time", "Peak of the default"]);
    let row = |name: String, code, args: &[&OsStr]| {
        let [full, reduced] = ["off", "tokens"].map(|symmetry| {
            let mut command = Command::new(eosym::program());
            command.arg("check").args(args).args(["--threads", "1", "--symmetry", symmetry]);
            median_ending_with(code, command)
        });
        let (ratio, peak) = (figure(reduced.cpu / full.cpu), megabytes(reduced.peak_bytes));
        table.row([name, time(full.cpu), time(reduced.cpu), ratio, peak]);
    };
    let args = [servers.as_os_str(), "--properties".as_ref(), formulas.as_os_str()];
    row("ServersAndClients-PT-100080, 16 formulas".into(), FAILS, &args);
    for places in [10_000, 100_000] {
        let args = ["benches/systems/long-ring.eos", "--deadlock-free", &format!("-DN={places}")];
        row(format!("Deadlocks in a ring of {} places", count(places)), 0, &args.map(OsStr::new));
    }
    Ok(())
}

pub fn run() -> Result<(), Missing> {
    let list = std::fs::read_to_string(needs::corpus("mcc/expected.tsv")?).expect("text");
    let is_small = |cells: &Vec<&str>| cells[1].parse().is_ok_and(|own: u64| own <= MOST_MARKINGS);
    let small = list.lines().map(|line| Vec::from_iter(line.split('\t'))).filter(is_small);
    let others = small.map(|cells| needs::corpus(format!("mcc/{}.pnml", cells[0])));
    let others: Vec<PathBuf> = others.collect::<Result<_, _>>()?;
    let specs = std::fs::read_dir("specs").expect("the specs").flatten().map(|entry| entry.path());
    let specs = specs.filter(|path| path.extension().is_some_and(|own| own == "eos")).collect();
    let (nets, folder) = (contest::nets()?, tempfile::tempdir().expect("a folder"));
    let table =
        Table::new(["System", "Markings", "Classes", "No symmetry", "Default", "Times the time"]);
    for net in nets {
        table.row(measure(&contest::unpack(&net, folder.path()).expect("a gzipped net")).0);
    }
    let mut cells = measure(&needs::corpus("contest/sample/Szymanski-PT-b02/model.pnml.gz")?).0;
    cells[0] = "Szymanski-PT-b02".into();
    table.row(cells);
    table.row(measure(Path::new("benches/systems/coupled.eos")).0);
    for (what, files) in [("other contest nets", others), ("specs", specs)] {
        let worst = files.iter().map(|file| measure(file)).max_by(|a, b| a.1.total_cmp(&b.1));
        let mut cells = worst.expect("some file").0;
        cells[0] += &format!(", the worst of {} {what}", files.len());
        table.row(cells);
    }
    checks()
}
