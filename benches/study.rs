//! The case study: markings against classes, and what each strategy costs, as the specs grow.
//!
//! `cargo bench --bench study` prints the tables of `docs/case-study.md`, and draws its plots.

#[path = "../examples/packed_strategy.rs"]
#[expect(dead_code, reason = "the example's own `main`")]
mod example;

use std::error::Error;
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use eosym::{
    Canon, Chain, Counts, Engine, Eos, Loader, Measure, Options, Property, Symmetry, Verdict, check,
};
use plotters::prelude::*;

const BUDGET: Duration = Duration::from_secs(2);
const PLOT: &str = "docs/images/case-study.svg";

/// A spec, the params that stay, and the one that grows with its values.
type Family = (&'static str, &'static [(&'static str, i64)], &'static str, [i64; 4]);

const FAMILIES: [Family; 9] = [
    ("kitchen", &[("STATIONS", 3)], "COOKS", [2, 4, 7, 10]),
    ("kitchen-coupled", &[], "COOKS", [3, 6, 9, 12]),
    ("cluster", &[("SLOTS", 3), ("JOBS", 8)], "RACKS", [1, 2, 4, 6]),
    ("forkjoin", &[("ITEMS", 8)], "WORKERS", [2, 4, 8, 16]),
    ("mutex", &[], "N", [4, 8, 16, 32]),
    ("ring", &[], "N", [5, 8, 11, 14]),
    ("torus", &[("COURIERS", 3)], "SIDE", [3, 5, 7, 9]),
    ("crossbar", &[("SERVERS", 5)], "CLIENTS", [2, 4, 5, 7]),
    ("lifecycle", &[], "ORDERS", [2, 8, 16, 32]),
];

struct Point {
    size: i64,
    /// Markings, classes under `net`, and classes under `tokens`.
    counts: [Option<f64>; 3],
    /// The seconds of each strategy that applies and finishes.
    times: Vec<Option<f64>>,
}

fn options(symmetry: Symmetry, timeout: Option<Duration>) -> Options {
    let mut options = Options::default();
    (options.symmetry, options.threads, options.limits.timeout) =
        (symmetry, NonZeroUsize::new(1), timeout);
    options
}

/// The counts, and the least time of up to five runs. No more are started after half a second.
fn timed(run: impl Fn() -> eosym::Result<Counts>) -> eosym::Result<(Counts, f64)> {
    let (first, mut least) = (Instant::now(), f64::MAX);
    let mut round = 0;
    loop {
        round += 1;
        let (start, counts) = (Instant::now(), run()?);
        least = least.min(start.elapsed().as_secs_f64());
        counts.stopped.map_or(Ok(()), Err)?;
        if round == 5 || first.elapsed() > Duration::from_millis(500) {
            return Ok((counts, least));
        }
    }
}

fn explore(eos: &Eos, options: &Options) -> eosym::Result<Counts> {
    Ok(Engine::new(eos, options)?.explore()?.counts().clone())
}

fn milliseconds(seconds: f64) -> String {
    format!("{:.*}", usize::from(seconds < 0.01), 1e3 * seconds)
}

/// Mutual exclusion in `priority`, with no symmetry and with partial symmetry.
fn measure_partial(size: i64) -> Result<Point, Box<dyn Error>> {
    let eos = Loader::default().define("N", size).load("specs/priority.eos")?;
    let exclusion = Property::invariant(&eos, "sum(i in 1..N: count(critical(i))) <= 1")?;
    let [full, partial] = [Symmetry::Off, Symmetry::Partial].map(|symmetry| {
        let run = timed(|| {
            let outcome = check(&eos, &exclusion, &options(symmetry, Some(BUDGET)))?;
            assert_ne!(outcome.verdict, Verdict::Fails);
            Ok(outcome.counts)
        });
        run.ok().map(|(counts, time)| (counts.states as f64, time))
    });
    let cells = |run: Option<(f64, f64)>| {
        run.map_or("| over".into(), |(states, time)| format!("{states} | {}", milliseconds(time)))
    };
    println!("| N={size} | {} | {} |", cells(full), cells(partial));
    let counts = [full, partial, None].map(|run| run.map(|own| own.0));
    Ok(Point { size, counts, times: [full, partial].map(|run| run.map(|own| own.1)).into() })
}

fn measure((spec, fixed, param, _): Family, size: i64) -> Result<Point, Box<dyn Error>> {
    let loader =
        fixed.iter().fold(Loader::default(), |loader, (name, value)| loader.define(name, *value));
    let eos = loader.define(param, size).load(format!("specs/{spec}.eos"))?;
    let counts = |symmetry| explore(&eos, &options(symmetry, None));
    let markings = counts(Symmetry::Initial)?.markings.ok_or("no count of markings")?;
    let (net, tokens) = (counts(Symmetry::Net)?.states, counts(Symmetry::Tokens)?.states);
    let mut cells = vec![
        format!("`{spec}`"),
        format!("{param}={size}"),
        markings.to_string(),
        net.to_string(),
        tokens.to_string(),
    ];
    let mut times = Vec::new();
    for canon in Canon::ALL.iter().copied().map(Some).chain([None]) {
        let mut options = options(Symmetry::Tokens, Some(BUDGET));
        options.canon = canon.unwrap_or_default();
        options.custom = canon.is_none().then(example::enumerate);
        let outcome = timed(|| explore(&eos, &options));
        times.push(outcome.as_ref().ok().map(|(_, time)| *time));
        cells.push(match outcome {
            Ok((counts, time)) if counts.states == tokens => milliseconds(time),
            Ok((counts, time)) if canon == Some(Canon::Descent) => {
                format!("{} ({})", milliseconds(time), counts.states)
            }
            Ok(_) => return Err(format!("{canon:?} disagrees on {spec}").into()),
            Err(eosym::Error::NotApplicable { .. }) => "n/a".into(),
            Err(eosym::Error::Stopped(_)) => "over".into(),
            Err(error) => return Err(error.into()),
        });
    }
    println!("| {} |", cells.join(" | "));
    Ok(Point {
        size,
        counts: [markings.to_string().parse()?, net as f64, tokens as f64].map(Some),
        times,
    })
}

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    BLACK,
    RGBColor(230, 159, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(213, 94, 0),
    RGBColor(86, 180, 233),
];

/// One panel, with a logarithmic axis. `value` gives each named line's height at a point.
fn panel(
    area: &DrawingArea<SVGBackend, plotters::coord::Shift>,
    (title, param): (String, &str),
    points: &[Point],
    names: &[&str],
    with_legend: bool,
    value: impl Fn(&Point, usize) -> Option<f64>,
) -> Result<(), Box<dyn Error>> {
    let line = |index| {
        points
            .iter()
            .filter_map(|point| Some((point.size, value(point, index)?)))
            .collect::<Vec<_>>()
    };
    let heights = (0..names.len()).flat_map(line).map(|(_, height)| height);
    let (low, high) = (heights.clone().fold(f64::MAX, f64::min), heights.fold(0.0, f64::max));
    let mut chart = ChartBuilder::on(area)
        .caption(title, ("sans-serif", 17))
        .margin(12)
        .x_label_area_size(34)
        .y_label_area_size(42)
        .build_cartesian_2d(
            points[0].size..points[points.len() - 1].size,
            (low / 2.0..high * 2.0).log_scale(),
        )?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(param).x_labels(6).y_labels(5).max_light_lines(0).bold_line_style(BLACK.mix(0.1));
    mesh.label_style(("sans-serif", 13))
        .y_label_formatter(&|height| format!("{height:.0e}"))
        .draw()?;
    for (index, (name, colour)) in names.iter().zip(COLOURS).enumerate() {
        // Lines that coincide stay visible, since the earlier one is wider.
        let style = colour.stroke_width(if index < 2 { 4 } else { 2 });
        let series = chart.draw_series(LineSeries::new(line(index), style).point_size(2))?;
        series.label(*name).legend(move |(x, y)| PathElement::new([(x, y), (x + 16, y)], style));
    }
    if with_legend {
        let mut legend = chart.configure_series_labels();
        legend
            .position(SeriesLabelPosition::LowerRight)
            .background_style(WHITE.mix(0.85))
            .label_font(("sans-serif", 13))
            .draw()?;
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    // `cargo test --benches` builds without optimisation, and passes no `--bench`.
    if !std::env::args().any(|arg| arg == "--bench") {
        return Ok(());
    }
    let strategies: Vec<&str> = Canon::ALL.iter().map(|canon| canon.name()).collect();
    println!(
        "| Spec | Size | Markings | `net` | `tokens` | {} | example |\n|{}",
        strategies.join(" | "),
        " --- |".repeat(6 + strategies.len())
    );
    let root = SVGBackend::new(PLOT, (1200, 1375)).into_drawing_area();
    root.fill(&WHITE)?;
    let areas = root.split_evenly((5, 4));
    for (index, (family, pair)) in FAMILIES.into_iter().zip(areas.chunks(2)).enumerate() {
        let points: Vec<Point> =
            family.3.into_iter().map(|size| measure(family, size)).collect::<Result<_, _>>()?;
        let (title, first) = (|what: &str| (format!("{}: {what}", family.0), family.2), index == 0);
        panel(
            &pair[0],
            title("states"),
            &points,
            &["markings", "net", "tokens"],
            first,
            |point, at| point.counts[at],
        )?;
        panel(&pair[1], title("seconds"), &points, &strategies, first, |point, at| {
            point.times[at]
        })?;
    }
    println!(
        "\n| `priority` | States under `off` | Time | Under `partial` | Time |\n|{}",
        " --- |".repeat(5)
    );
    let points: Vec<Point> =
        [4, 8, 14, 40].into_iter().map(measure_partial).collect::<Result<_, _>>()?;
    let (title, names) = (|what: &str| (format!("priority: {what}"), "N"), ["off", "partial"]);
    panel(&areas[18], title("states"), &points, &names, true, |point, at| point.counts[at])?;
    panel(&areas[19], title("seconds"), &points, &names, true, |point, at| point.times[at])?;
    root.present()?;
    reliability()
}

/// The mean time to failure of `production`, and the plot of its reliability.
fn reliability() -> Result<(), Box<dyn Error>> {
    println!(
        "\n| `production` | Markings | Classes | Mean time to failure | Time |\n|{}",
        " --- |".repeat(5)
    );
    for lines in [1, 2, 4, 7, 10] {
        let eos = Loader::default().define("LINES", lines).load("specs/production.eos")?;
        let markings = explore(&eos, &options(Symmetry::Initial, None))?
            .markings
            .ok_or("no count of markings")?;
        let (start, lifetime) = (Instant::now(), Measure::parse(&eos, "lifetime")?);
        let chain = Chain::new(&eos, &[lifetime], &options(Symmetry::Tokens, None))?;
        let (classes, value) = (chain.counts().states, chain.value(0)?);
        println!(
            "| LINES={lines} | {markings} | {classes} | {value:.2} | {} |",
            milliseconds(start.elapsed().as_secs_f64())
        );
    }
    let mut plot = std::process::Command::new(env!("CARGO_BIN_EXE_eosym"));
    plot.args(
        "measure specs/production.eos reliability --times 0..8000 --sweep LINES=1,2,3,4,6"
            .split(' '),
    );
    let drawn = plot.args(["--plot", "docs/images/reliability.svg"]).output()?;
    if drawn.status.success() { Ok(()) } else { Err(String::from_utf8(drawn.stderr)?.into()) }
}
