//! eosym beside its peers. It prints the table of `docs/performance.md`.
//!
//! `cargo bench --bench peers` runs every section, and `cargo bench --bench peers -- rumur ring`
//! the ones named. Each pair of runs must find the same number of states.

mod measure;
mod ring;

use std::process::Command;

use measure::{Run, median, once};

const BASELINES: [(&str, &str); 5] = [
    ("kitchen", "STATIONS=4 COOKS=6"),
    ("ring", "N=11"),
    ("torus", "SIDE=5 COURIERS=3"),
    ("cluster", "RACKS=3 SLOTS=3 JOBS=6"),
    ("forkjoin", "WORKERS=6 ITEMS=8"),
];

const SECTIONS: [(&str, fn()); 8] = [
    ("maude", maude),
    ("rumur", rumur),
    ("ring", by_hand),
    ("threads", threads),
    ("default", default_search),
    ("symmetry", symmetry),
    ("scale", scale),
    ("load", load),
];

fn main() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, seats] = &args[..]
        && flag == "--search-ring"
    {
        return ring::search(seats.parse().expect("a number of seats"));
    }
    // `cargo test --benches` builds without optimisation, and passes no `--bench`.
    if !args.iter().any(|arg| arg == "--bench") {
        return;
    }
    println!(
        "| Work | eosym | Peer | Result | Target | Met |\n| --- | --- | --- | --- | --- | --- |"
    );
    for (name, section) in SECTIONS {
        if args.len() == 1 || args.iter().any(|arg| arg == name) {
            section();
        }
    }
}

fn eosym(command: &str, spec: &str, params: &str) -> Command {
    let mut program = Command::new(env!("CARGO_BIN_EXE_eosym"));
    program.arg(command).arg(if spec.contains('.') {
        spec.into()
    } else {
        format!("specs/{spec}.eos")
    });
    program.args(params.split_whitespace().flat_map(|param| ["-D", param]));
    program
}

fn explore(spec: &str, params: &str, symmetry: &str, threads: u32) -> Run {
    median(eosym("explore", spec, params).args([
        "--json",
        "--symmetry",
        symmetry,
        "--threads",
        &threads.to_string(),
    ]))
}

enum Target {
    AtLeast(f64),
    AtMost(f64),
}

fn row(work: &str, ours: String, peer: String, (result, unit): (f64, &str), target: Target) {
    let (met, target) = match target {
        Target::AtLeast(least) => (result >= least, format!("≥ {least}")),
        Target::AtMost(most) => (result <= most, format!("≤ {most}")),
    };
    let digits = if result < 10.0 { 2 } else { usize::from(result < 100.0) };
    println!(
        "| {work} | {ours} | {peer} | {result:.digits$} {unit} | {target} | {} |",
        if met { "yes" } else { "**no**" }
    );
}

fn time(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.0} ms", 1e3 * seconds) } else { format!("{seconds:.1} s") }
}

fn faster(work: &str, ours: f64, (peer, theirs): (&str, f64), least: f64) {
    row(
        work,
        time(ours),
        format!("{peer}, {}", time(theirs)),
        (theirs / ours, "× faster"),
        Target::AtLeast(least),
    );
}

fn maude() {
    let folder = tempfile::tempdir().expect("a folder");
    let search = |file: &std::path::Path| median(Command::new("maude").arg("-no-banner").arg(file));
    let (mut product, mut flat) = (1.0, Vec::new());
    for (spec, params) in BASELINES {
        let (ours, theirs) = (
            explore(spec, params, "off", 1),
            search(format!("benches/baseline/{spec}.maude").as_ref()),
        );
        let file = folder.path().join("flat.maude");
        once(eosym("export", spec, params).args(["--to", "maude", "--flat", "-o"]).arg(&file));
        let exported = search(&file);
        assert_eq!([theirs.after("states:"), exported.after("states:")], [ours.states(); 2]);
        faster(&format!("`{spec}` {params}"), ours.cpu, ("Maude", theirs.cpu), 25.0);
        product *= theirs.cpu / ours.cpu;
        flat.push((spec, exported.cpu, theirs.cpu));
    }
    row(
        "The five, geometric mean",
        String::new(),
        "Maude".into(),
        (product.powf(0.2), "× faster"),
        Target::AtLeast(75.0),
    );
    for (spec, exported, baseline) in flat {
        faster(
            &format!("Maude on `export --flat` of `{spec}`"),
            exported,
            ("baseline module", baseline),
            1.0,
        );
    }
}

fn rumur() {
    let folder = tempfile::tempdir().expect("a folder");
    let model = std::fs::read_to_string("benches/baseline/mutex.m").expect("the model");
    for (size, reduction, symmetry, least) in
        [(12, "off", "off", 8.0), (50, "heuristic", "tokens", 5.0)]
    {
        std::fs::write(
            folder.path().join("mutex.m"),
            model.replace("N: 12", &format!("N: {size}")),
        )
        .expect("a file");
        let generate = format!(
            "rumur --threads 1 --symmetry-reduction {reduction} --scalarset-schedules off -o m.c mutex.m"
        );
        let compile = "cc -std=c11 -O3 -march=native -mcx16 m.c -o m -lpthread";
        once(
            Command::new("sh")
                .current_dir(folder.path())
                .args(["-c", &format!("{generate} && {compile}")]),
        );
        let (ours, theirs) = (
            explore("mutex", &format!("N={size}"), symmetry, 1),
            median(&mut Command::new(folder.path().join("m"))),
        );
        assert_eq!(theirs.after("State Space Explored:"), ours.states());
        faster(
            &format!("`mutex` N={size}, symmetry `{symmetry}`"),
            ours.cpu,
            (&format!("Rumur, {reduction}"), theirs.cpu),
            least,
        );
    }
}

fn by_hand() {
    let own = std::env::current_exe().expect("this program");
    let (ours, theirs) = (
        explore("ring", "N=14", "off", 1),
        median(Command::new(own).args(["--search-ring", "14"])),
    );
    assert_eq!(
        (ours.states(), ours.after("\"edges\":")),
        (theirs.states(), theirs.after("\"edges\":"))
    );
    let peer = format!("search by hand, {}", time(theirs.cpu));
    row(
        "`ring` N=14",
        time(ours.cpu),
        peer,
        (ours.cpu / theirs.cpu, "× its time"),
        Target::AtMost(3.0),
    );
    let peak = format!("{:.0} MB", ours.peak_bytes / 1e6);
    row(
        "`ring` N=14, peak memory",
        peak,
        String::new(),
        (ours.peak_bytes / ours.states(), "bytes a state"),
        Target::AtMost(24.0),
    );
}

/// The contest's Kanban net comes from `EOSYM_CORPUS`, where that is set.
fn threads() {
    let kanban =
        std::env::var("EOSYM_CORPUS").map(|corpus| format!("{corpus}/mcc/Kanban-PT-00005.pnml"));
    let kanban = kanban
        .as_deref()
        .inspect_err(|_| eprintln!("Kanban is left out, since EOSYM_CORPUS is not set"));
    for (name, spec, params) in [("`ring` N=14", "ring", "N=14")]
        .into_iter()
        .chain(kanban.map(|file| ("Kanban-PT-00005", file, "")))
    {
        let (one, two) = (explore(spec, params, "off", 1), explore(spec, params, "off", 2));
        assert_eq!(one.states(), two.states());
        faster(
            &format!("{name}, two threads, by the clock"),
            two.clock,
            ("one thread", one.clock),
            1.6,
        );
    }
}

fn default_search() {
    for (spec, params) in BASELINES {
        let (reduced, full) = (explore(spec, params, "tokens", 1), explore(spec, params, "off", 1));
        faster(
            &format!("`{spec}` {params}, default symmetry"),
            reduced.cpu,
            ("symmetry off", full.cpu),
            1.0,
        );
    }
}

fn edge_cost(work: &str, ours: &Run, (peer, theirs): (&str, &Run), most: f64) {
    let cost = |run: &Run| format!("{:.0} ns an edge", run.per_edge());
    row(
        work,
        cost(ours),
        format!("{peer}, {}", cost(theirs)),
        (ours.per_edge() / theirs.per_edge(), "× the cost"),
        Target::AtMost(most),
    );
}

/// The sizes are near the largest whose full spaces take seconds.
fn symmetry() {
    let sizes = [
        ("kitchen", "STATIONS=4 COOKS=8"),
        ("cluster", "RACKS=5 SLOTS=2 JOBS=9"),
        ("forkjoin", "WORKERS=5 ITEMS=18"),
        ("ring", "N=14"),
    ];
    for (spec, params) in sizes {
        let (reduced, full) = (explore(spec, params, "tokens", 1), explore(spec, params, "off", 1));
        edge_cost(
            &format!("`{spec}` {params}, default symmetry"),
            &reduced,
            ("symmetry off", &full),
            5.0,
        );
    }
}

fn scale() {
    let steps = [
        ("kitchen", "STATIONS=4 COOKS=6", "STATIONS=4 COOKS=8"),
        ("ring", "N=12", "N=15"),
        ("torus", "SIDE=5 COURIERS=3", "SIDE=5 COURIERS=4"),
        ("cluster", "RACKS=3 SLOTS=3 JOBS=6", "RACKS=4 SLOTS=3 JOBS=7"),
        ("forkjoin", "WORKERS=6 ITEMS=8", "WORKERS=6 ITEMS=12"),
    ];
    for (spec, small, large) in steps {
        let (before, after) = (explore(spec, small, "off", 1), explore(spec, large, "off", 1));
        let growth = after.states() / before.states();
        assert!(growth >= 10.0, "{spec} grows only {growth} times");
        edge_cost(
            &format!("`{spec}` {large}, {growth:.0} times the states"),
            &after,
            (small, &before),
            1.5,
        );
    }
}

/// Reading a large net and finding its group. There is no peer, so there is no target.
fn load() {
    for (spec, params) in
        [("mutex", "N=250"), ("mutex", "N=2500"), ("ring", "N=500"), ("ring", "N=5000")]
    {
        let run = median(eosym("info", spec, params).arg("--json"));
        let places = run
            .output
            .split_once("\"places\": ")
            .and_then(|(_, rest)| rest.split(',').next())
            .unwrap_or("?");
        println!(
            "| `info` on `{spec}` {params}, {places} places | {}, {:.0} MB | | | | |",
            time(run.cpu),
            run.peak_bytes / 1e6
        );
    }
}
