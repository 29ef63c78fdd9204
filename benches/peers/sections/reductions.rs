//! What stubborn sets and partial symmetry cost, against the plain check: `--reduce off`, with the default
//! symmetry. The bound is one and a half times that, and a tenth of a second.

use std::ffi::OsStr;
use std::process::Command;

use crate::eosym;
use crate::measure::in_turns_ending_with;
use crate::needs::{self, Missing};
use crate::table::{Table, figure, time};

const SECONDS_ALLOWED: f64 = 0.1;

/// A system and a question.
struct Case {
    name: &'static str,
    source: Source,
    arguments: &'static str,
    holds: bool,
}

enum Source {
    Spec(&'static str),
    Text(&'static str),
    Corpus(&'static str),
}

/// Each stubborn set takes in thousands of events that never fire, and leaves out nothing that matters.
const COSTLY_SETS: &str = "
system {
  place a, b, z, w
  trans up : 0 -> a inhibit 1000*a   trans down : a -> 0
  trans more : 0 -> b inhibit 1000*b   trans less : b -> 0
  trans feed_a : 1001*a -> z   trans feed_b : 1001*b -> z
  for i in 1..2000 { trans t(i) : i*z -> w }
}
init 0
property never: invariant count(w) == 0";

const MANY_GOALS: &str = "
system { place p, q  trans t : p -> q }
init p
for i in 1..10000 { property m(i): invariant count(p) <= i }";

const LONG_GOAL: &str = "
system { place z  for i in 1..20000 { trans t(i) : i*z -> 0 } }
init z
property never: invariant forall(i in 2..20000: not enabled(t(i)))";

/// Without its inhibitor arcs it has far more classes than it has markings.
const HELD_BY_GUARDS: &str = "
system {
  place lock
  for i in 1..12 {
    place p(i), heap(i)
    trans make(i) : p(i) -> p(i) + heap(i) inhibit 2*heap(i) + sum(j in 1..i - 1: p(j))
    trans drop(i) : heap(i) -> 0
    trans quit(i) : p(i) -> 0 inhibit sum(j in 1..i - 1: p(j))
  }
}
init sum(i in 1..12: p(i))
property few: invariant sum(i in 1..12: count(heap(i))) <= 24";

const STUBBORN_SETS: [Case; 8] = [
    Case {
        name: "`mutex` N=12, no symmetry",
        source: Source::Spec("mutex"),
        arguments: "exclusion -D N=12 --symmetry off",
        holds: true,
    },
    Case {
        name: "`ring` N=12",
        source: Source::Spec("ring"),
        arguments: "--deadlock-free -D N=12",
        holds: false,
    },
    Case {
        name: "Costly stubborn sets",
        source: Source::Text(COSTLY_SETS),
        arguments: "",
        holds: true,
    },
    Case {
        name: "10,000 invariants",
        source: Source::Text(MANY_GOALS),
        arguments: "",
        holds: true,
    },
    Case {
        name: "A goal of 20,000 atoms",
        source: Source::Text(LONG_GOAL),
        arguments: "",
        holds: true,
    },
    Case {
        name: "AirplaneLD-PT-0200",
        source: Source::Corpus("contest/slow/AirplaneLD-PT-0200/model.pnml.gz"),
        arguments: "--deadlock-free",
        holds: false,
    },
    Case {
        name: "Szymanski-PT-b02",
        source: Source::Corpus("contest/sample/Szymanski-PT-b02/model.pnml.gz"),
        arguments: "--deadlock-free",
        holds: false,
    },
    Case {
        name: "Medical-PT-02",
        source: Source::Corpus("contest/sample/Medical-PT-02/model.pnml.gz"),
        arguments: "--deadlock-free",
        holds: false,
    },
];

const PARTIAL_SYMMETRY: [Case; 4] = [
    Case {
        name: "`priority` N=12",
        source: Source::Spec("priority"),
        arguments: "--deadlock-free -D N=12",
        holds: true,
    },
    Case {
        name: "Held by its guards",
        source: Source::Text(HELD_BY_GUARDS),
        arguments: "",
        holds: true,
    },
    Case {
        name: "`partial-stalls`",
        source: Source::Corpus("faults/partial-stalls.eos"),
        arguments: "--deadlock-free",
        holds: false,
    },
    Case {
        name: "`partial-fans-out`",
        source: Source::Corpus("faults/partial-fans-out.eos"),
        arguments: "--deadlock-free",
        holds: false,
    },
];

pub fn run() -> Result<(), Missing> {
    compare("Stubborn sets", &STUBBORN_SETS, ["--reduce", "auto"])?;
    compare("Partial symmetry", &PARTIAL_SYMMETRY, ["--symmetry", "partial"])
}

fn compare(title: &str, cases: &[Case], setting: [&str; 2]) -> Result<(), Missing> {
    let table = Table::new([title, "Plain", "Reduced", "Times plain", "The same, less 0.1 s"]);
    let mut worst = 0.0_f64;
    for case in cases {
        let written = tempfile::Builder::new().suffix(".eos").tempfile().expect("a file");
        let file = match case.source {
            Source::Spec(name) => format!("specs/{name}.eos").into(),
            Source::Corpus(path) => needs::corpus(path)?,
            Source::Text(text) => {
                std::fs::write(written.path(), text).expect("a file");
                written.path().to_owned()
            }
        };
        let commands =
            [["--reduce", "off"], setting].map(|flag| check(file.as_os_str(), case, flag));
        let [plain, reduced] = in_turns_ending_with(i32::from(!case.holds), commands);
        let excess = (reduced.cpu - SECONDS_ALLOWED).max(0.0) / plain.cpu;
        worst = worst.max(excess);
        let ratio = figure(reduced.cpu / plain.cpu);
        table.row([case.name.into(), time(plain.cpu), time(reduced.cpu), ratio, figure(excess)]);
    }
    table.summary("Worst", worst);
    Ok(())
}

fn check(file: &OsStr, case: &Case, setting: [&str; 2]) -> Command {
    let mut command = Command::new(eosym::program());
    command.arg("check").arg(file).args(case.arguments.split_whitespace());
    command.args(setting).args(["--threads", "1"]);
    command
}
