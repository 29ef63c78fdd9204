//! The default symmetry against none, where it has the least to gain.

use std::path::{Path, PathBuf};

use super::contest;
use crate::eosym::{self, Search};
use crate::measure::in_turns;
use crate::needs::{self, Missing};
use crate::table::{Table, count, figure, time};

/// Without symmetry, a larger net takes a minute or more.
const MOST_MARKINGS: u64 = 10_000_000;

/// The cells of a row, and its ratio.
fn measure(file: &Path) -> ([String; 6], f64) {
    let search =
        |symmetry| Search::of_file(eosym::program(), file).symmetry(symmetry).into_command();
    let [full, reduced] = in_turns(["off", "tokens"].map(search));
    let (name, ratio) = (file.file_stem().unwrap_or_default().display(), reduced.cpu / full.cpu);
    let [markings, classes] = [&full, &reduced].map(|run| count(run.states()));
    ([name.to_string(), markings, classes, time(full.cpu), time(reduced.cpu), figure(ratio)], ratio)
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
    for (what, files) in [("other contest nets", others), ("specs", specs)] {
        let worst = files.iter().map(|file| measure(file)).max_by(|a, b| a.1.total_cmp(&b.1));
        let mut cells = worst.expect("some file").0;
        cells[0] += &format!(", the worst of {} {what}", files.len());
        table.row(cells);
    }
    Ok(())
}
