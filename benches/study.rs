//! The case study: markings against classes, and what each strategy costs, as the specs grow.
//!
//! `cargo bench --bench study --features study` prints the table of `docs/case-study.md`, and draws its plot.

use std::error::Error;
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use eosym::{Canon, Counts, Engine, Eos, Loader, Options, Symmetry};
use plotters::prelude::*;

const BUDGET: Duration = Duration::from_secs(3);
const PLOT: &str = "docs/images/case-study.svg";

/// A spec, the params that stay, and the one that grows with its values.
type Family = (&'static str, &'static [(&'static str, i64)], &'static str, [i64; 4]);

const FAMILIES: [Family; 8] = [
    ("kitchen", &[("STATIONS", 3)], "COOKS", [2, 4, 7, 10]),
    ("kitchen-coupled", &[], "COOKS", [3, 6, 9, 12]),
    ("cluster", &[("SLOTS", 3), ("JOBS", 8)], "RACKS", [1, 2, 4, 6]),
    ("forkjoin", &[("ITEMS", 8)], "WORKERS", [2, 4, 8, 16]),
    ("mutex", &[], "N", [4, 8, 16, 32]),
    ("ring", &[], "N", [5, 8, 11, 14]),
    ("torus", &[("COURIERS", 3)], "SIDE", [3, 5, 7, 9]),
    ("lifecycle", &[], "ORDERS", [2, 8, 16, 32]),
];

struct Point {
    size: i64,
    /// Markings, classes under `net`, and classes under `tokens`.
    counts: [f64; 3],
    /// The seconds of each strategy that applies and finishes.
    times: Vec<Option<f64>>,
}

fn search(
    eos: &Eos,
    symmetry: Symmetry,
    canon: Canon,
    timeout: Option<Duration>,
) -> eosym::Result<(Counts, f64)> {
    let mut options = Options::default();
    (options.symmetry, options.canon, options.threads, options.limits.timeout) =
        (symmetry, canon, NonZeroUsize::new(1), timeout);
    let start = Instant::now();
    let counts = Engine::new(eos, &options)?.explore()?.counts().clone();
    counts.stopped.map_or(Ok((counts, start.elapsed().as_secs_f64())), |stop| Err(stop.into()))
}

fn measure((spec, fixed, param, _): Family, size: i64) -> Result<Point, Box<dyn Error>> {
    let loader =
        fixed.iter().fold(Loader::default(), |loader, (name, value)| loader.define(name, *value));
    let eos = loader.define(param, size).load(format!("specs/{spec}.eos"))?;
    let counts = |symmetry| search(&eos, symmetry, Canon::Auto, None).map(|(counts, _)| counts);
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
    for &canon in Canon::ALL {
        let outcome = search(&eos, Symmetry::Tokens, canon, Some(BUDGET));
        times.push(outcome.as_ref().ok().map(|(_, time)| *time));
        cells.push(match outcome {
            Ok((counts, time)) if counts.states == tokens => {
                format!("{:.0}", (1e3 * time).max(1.0))
            }
            Ok((counts, time)) if canon == Canon::Descent => {
                format!("{:.0} ({})", (1e3 * time).max(1.0), counts.states)
            }
            Ok(_) => return Err(format!("{} disagrees on {spec}", canon.name()).into()),
            Err(eosym::Error::NotApplicable { .. }) => "n/a".into(),
            Err(eosym::Error::Stopped(_)) => "over".into(),
            Err(error) => return Err(error.into()),
        });
    }
    println!("| {} |", cells.join(" | "));
    Ok(Point { size, counts: [markings.to_string().parse()?, net as f64, tokens as f64], times })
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
        "| Spec | Size | Markings | `net` | `tokens` | {} |\n|{}",
        strategies.join(" | "),
        " --- |".repeat(5 + strategies.len())
    );
    let root = SVGBackend::new(PLOT, (1200, 1100)).into_drawing_area();
    root.fill(&WHITE)?;
    for (index, (family, pair)) in
        FAMILIES.into_iter().zip(root.split_evenly((4, 4)).chunks(2)).enumerate()
    {
        let points: Vec<Point> =
            family.3.into_iter().map(|size| measure(family, size)).collect::<Result<_, _>>()?;
        let (title, first) = (|what: &str| (format!("{}: {what}", family.0), family.2), index == 0);
        panel(
            &pair[0],
            title("states"),
            &points,
            &["markings", "net", "tokens"],
            first,
            |point, at| Some(point.counts[at]),
        )?;
        panel(&pair[1], title("seconds"), &points, &strategies, first, |point, at| {
            point.times[at]
        })?;
    }
    Ok(root.present()?)
}
