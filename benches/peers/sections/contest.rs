//! eosym against its last release, on large p/t nets of the Model Checking Contest.

use std::fs::File;
use std::path::{Path, PathBuf};

use flate2::read::GzDecoder;

use crate::eosym::{self, Search};
use crate::measure::{ending_with, in_turns};
use crate::needs::{self, Missing};
use crate::table::{Table, count, figure, geometric_mean, megabytes, time};

/// eosym's exit code when it reaches a limit.
const STOPPED_EARLY: i32 = 3;

pub struct Net {
    name: String,
    packed: PathBuf,
    /// The contest's published figure.
    markings: u64,
}

/// The nets that the corpus marks as `speed`.
pub fn nets() -> Result<Vec<Net>, Missing> {
    let list = std::fs::read_to_string(needs::corpus("contest/nets.tsv")?).expect("text");
    let mut nets = Vec::new();
    for line in list.lines() {
        if let [name, "speed", markings, ..] = line.split('\t').collect::<Vec<_>>()[..] {
            let packed = needs::corpus(format!("contest/nets/{name}.pnml.gz"))?;
            let markings = markings.parse().expect("a number of markings");
            nets.push(Net { name: name.into(), packed, markings });
        }
    }
    Ok(nets)
}

/// The release cannot read a gzipped net, so both sides get the plain one.
pub fn unpack(net: &Net, folder: &Path) -> std::io::Result<PathBuf> {
    let file = folder.join(format!("{}.pnml", net.name));
    std::io::copy(&mut GzDecoder::new(File::open(&net.packed)?), &mut File::create(&file)?)?;
    Ok(file)
}

pub fn run() -> Result<(), Missing> {
    let (nets, release) = (nets()?, needs::release()?);
    let folder = tempfile::tempdir().expect("a folder");
    let table = Table::new([
        "Net",
        "States",
        "Peak",
        "Bytes a state beyond the net",
        "eosym",
        "Last release",
        "Times faster",
    ]);
    let mut leads = Vec::new();
    for net in nets {
        let file = unpack(&net, folder.path()).expect("a gzipped net");
        let search = || Search::of_file(eosym::program(), &file);
        let both = [search(), Search::of_file(release.clone().into(), &file)];
        let [ours, theirs] = in_turns(both.map(Search::into_command));
        assert_eq!([ours.states(), theirs.states()], [net.markings; 2], "{}", net.name);
        let net_alone =
            ending_with(STOPPED_EARLY, search().into_command().args(["--max-states", "1"]));
        let beyond = (ours.peak_bytes - net_alone.peak_bytes).max(0.0);
        let lead = theirs.cpu / ours.cpu;
        table.row([
            net.name,
            count(net.markings),
            megabytes(ours.peak_bytes),
            format!("{:.0}", beyond / net.markings as f64),
            time(ours.cpu),
            time(theirs.cpu),
            figure(lead),
        ]);
        leads.push(lead);
    }
    table.summary("Geometric mean", geometric_mean(&leads));
    Ok(())
}
