//! What ten times the input costs, and how soon a command ends when it is told to.

use std::path::Path;
use std::process::Command;

use crate::eosym;
use crate::measure::{Ending, delay, with_output_size};
use crate::needs::{self, Missing};
use crate::table::{Table, count, figure, megabytes, time};

const RING: &str =
    "system { for i in 1..N { place p(i)  trans t(i) : p(i) -> p(i % N + 1) } }  init p(1)";
const OBJECT_LINE: &str = "
    net Job { for i in 0..N { place a(i) }  for i in 1..N { trans u(i) : a(i - 1) -> a(i) } }
    system { place p : Job }  init p[a(0)]";
const DEEPER_LINE: &str = "
    net Job { for i in 0..N { place a(i) }  for i in 1..N { trans u(i) : a(i - 1) -> a(i) } }
    net Desk { place d : Job }  system { place p : Desk }  init p[d[a(0)]]";
const INVARIANTS: &str = "
    system { place p, q  trans t : p -> q }  init p
    for i in 1..N { property m(i): invariant count(p) <= i }";
const CTL_FORMULAS: &str = "
    system { place p, q  trans t : p -> q  trans u : q -> p }  init p
    for i in 1..N { property m(i): ctl AG EF count(p) < i }";
const ERRORS: &str = "system { for i in 1..N { place p(i)  trans t(i) : q(i) -> p(i) } }";
/// It has 100 markings for each unit of `N`, and each has a short text.
const COUNTERS: &str = "
    system {
      place a, b, c, d, e, f
      trans t : a -> b  trans u : 2*c -> d  trans v : 3*e -> f
    }
    init 9*a + 18*c + (3*N - 3)*e";
const MANY_EVENTS: &str = "
    net Job { for i in 0..N { place a(i) }  for i in 1..N { trans u(i) : a(i - 1) -> a(i) on step } }
    system { for i in 1..4 { place p(i) : Job  trans t(i) : p(i) -> p(i) sync Job.step } }";
const DENSE: &str = "
    system { for i in 0..N - 1 { place p(i)  trans t(i) : p(i) + p((7*i + 1) % N) -> p((13*i + 2) % N) } }";

/// A command on a system whose param `N` is its size.
#[derive(Clone, Copy)]
struct Case {
    what: &'static str,
    system: &'static str,
    /// The name of the command, and then its options.
    words: &'static str,
    size: u64,
}

const fn case(what: &'static str, system: &'static str, words: &'static str, size: u64) -> Case {
    Case { what, system, words, size }
}

/// Each has its smaller size.
const GROWING: [Case; 7] = [
    case("Places", RING, "explore", 2000),
    case("Places", RING, "check --deadlock-free", 2000),
    case("Object transitions", OBJECT_LINE, "explore --symmetry off", 2000),
    case("The same, a level deeper", DEEPER_LINE, "explore --symmetry off", 2000),
    case("Invariants", INVARIANTS, "check", 1000),
    case("CTL formulas", CTL_FORMULAS, "check", 1000),
    case("Errors", ERRORS, "info", 8000),
];

const LISTING: [Case; 3] = [
    case("Classes", COUNTERS, "explore --list", 2000),
    case("Classes", COUNTERS, "explore --list --json", 2000),
    case("Classes and edges", COUNTERS, "snapshot -o out", 500),
];

/// Each takes a second or two. Its phases are met by stopping it at several points.
const STOPPED: [Case; 4] = [
    case("Reading, deriving events, writing", MANY_EVENTS, "export --to maude -o out", 25_000),
    case("Searching, sorting, printing", COUNTERS, "explore --list", 10_000),
    case("Naming, sorting, writing", COUNTERS, "snapshot -o out", 4000),
    case("Labelling edges, writing", COUNTERS, "explore --graph out.json", 300),
];

const LAYOUT: Case = case("Layout", DENSE, "export --to svg -o out", 400);

impl Case {
    /// Writes the system into a folder, and runs there.
    fn command(self, folder: &Path) -> Command {
        let text = format!("param N = {}\n{}\n", self.size, self.system);
        std::fs::write(folder.join("system.eos"), text).expect("a file");
        let (name, options) = self.words.split_once(' ').unwrap_or((self.words, ""));
        let mut command = Command::new(absolute_program());
        command.current_dir(folder).args([name, "system.eos", "--threads=1"]);
        command.args(options.split_whitespace());
        command
    }

    /// The exit code of a whole run.
    fn code(self) -> i32 {
        if self.system == ERRORS { 2 } else { 0 }
    }

    fn measure(self) -> Cost {
        let folder = tempfile::tempdir().expect("a folder");
        let (run, printed) = with_output_size(self.code(), &mut self.command(folder.path()));
        let written = std::fs::metadata(folder.path().join("out")).map_or(0, |file| file.len());
        let text_bytes = (printed + written) as f64;
        Cost { cpu: run.cpu, clock: run.clock, peak_bytes: run.peak_bytes, text_bytes }
    }

    fn at_both_sizes(self) -> [Cost; 2] {
        [self, Self { size: 10 * self.size, ..self }].map(Self::measure)
    }

    /// The longest delay when it is ended at each of some shares of its whole time.
    fn longest_delay(self, ending: Ending, whole: f64, shares: [f64; 2]) -> f64 {
        let delays = shares.map(|share| {
            let folder = tempfile::tempdir().expect("a folder");
            let seconds = delay(ending, share * whole, &mut self.command(folder.path()));
            let mut files = std::fs::read_dir(folder.path()).expect("the folder").flatten();
            let is_draft =
                |file: std::fs::DirEntry| file.file_name().as_encoded_bytes().starts_with(b".");
            assert!(!files.any(is_draft), "`{}` has left a file half written", self.words);
            seconds
        });
        delays.into_iter().fold(0.0, f64::max)
    }
}

/// A relative path would be taken from the folder in which the program runs.
fn absolute_program() -> std::path::PathBuf {
    let program = eosym::program();
    std::fs::canonicalize(&program).unwrap_or_else(|_| program.into())
}

struct Cost {
    cpu: f64,
    clock: f64,
    peak_bytes: f64,
    text_bytes: f64,
}

pub fn run() -> Result<(), Missing> {
    let table = Table::new([
        "What grows",
        "Command",
        "N",
        "Time",
        "Times the time",
        "Peak",
        "Times the peak",
    ]);
    let row = |case: Case| {
        let [small, large] = case.at_both_sizes();
        table.row([
            case.what.into(),
            format!("`{}`", case.words),
            format!("{} to {}", count(case.size), count(10 * case.size)),
            format!("{} to {}", time(small.cpu), time(large.cpu)),
            figure(large.cpu / small.cpu),
            format!("{} to {}", megabytes(small.peak_bytes), megabytes(large.peak_bytes)),
            figure(large.peak_bytes / small.peak_bytes),
        ]);
        [small, large]
    };
    for case in GROWING {
        row(case);
    }
    let listed = LISTING.map(row);

    let table = Table::new(["Command", "Text", "Peak", "Peak over text"]);
    for (case, costs) in LISTING.iter().zip(listed) {
        for Cost { peak_bytes, text_bytes, .. } in costs {
            let (command, ratio) = (format!("`{}`", case.words), figure(peak_bytes / text_bytes));
            table.row([command, megabytes(text_bytes), megabytes(peak_bytes), ratio]);
        }
    }

    let table =
        Table::new(["Phases", "Command", "Whole run", "Delay after a time-out", "After Ctrl-C"]);
    let row = |case: Case| {
        let whole = case.measure().clock;
        table.row([
            case.what.into(),
            format!("`{}`", case.words),
            time(whole),
            time(case.longest_delay(Ending::Timeout, whole, [0.1, 0.6])),
            time(case.longest_delay(Ending::Interrupt, whole, [0.35, 0.85])),
        ]);
    };
    STOPPED.into_iter().for_each(row);
    needs::installed("dot")?;
    row(LAYOUT);
    Ok(())
}
