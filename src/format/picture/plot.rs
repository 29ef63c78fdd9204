//! Line plots, as SVG.

use plotters::prelude::*;

use super::legible;
use crate::base::{Error, Result};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(213, 94, 0),
    RGBColor(86, 180, 233),
    BLACK,
];

/// Lines that share their axes.
pub(crate) struct Panel {
    pub title: String,
    /// Each with its name, which is empty if it needs none. A value that is not finite leaves a gap.
    pub lines: Vec<(String, Vec<(f64, f64)>)>,
}

/// The panels one below another.
pub(crate) fn plot(axis: &str, panels: &[Panel]) -> Result<String> {
    let mut svg = String::new();
    draw(&mut svg, axis, panels)
        .map_err(|error| Error::Unsupported(format!("the plot cannot be drawn: {error}")))?;
    Ok(svg)
}

fn draw(
    svg: &mut String,
    axis: &str,
    panels: &[Panel],
) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
    let root = SVGBackend::with_string(svg, (760, 420 * panels.len() as u32)).into_drawing_area();
    root.fill(&WHITE)?;
    for (Panel { title, lines }, area) in panels.iter().zip(root.split_evenly((panels.len(), 1))) {
        let points = lines.iter().flat_map(|line| &line.1).filter(|point| point.1.is_finite());
        let (across, up) =
            (span(points.clone().map(|own| own.0)), span(points.map(|own| own.1).chain([0.0])));
        let mut chart = ChartBuilder::on(&area)
            .caption(legible(title), ("sans-serif", 18))
            .margin(20)
            .x_label_area_size(42)
            .y_label_area_size(60)
            .build_cartesian_2d(across, up.start..up.end + (up.end - up.start) / 50.0)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(legible(axis))
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .label_style(("sans-serif", 14));
        mesh.x_label_formatter(&tick).y_label_formatter(&tick).draw()?;
        for ((name, points), colour) in lines.iter().zip(COLOURS.iter().cycle()) {
            let (style, dots) = (colour.stroke_width(2), if points.len() <= 25 { 3 } else { 0 });
            let pieces = points.split(|point| !point.1.is_finite());
            let series = chart.draw_series(
                pieces.flat_map(|own| LineSeries::new(own.to_vec(), style).point_size(dots)),
            )?;
            series
                .label(legible(name))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 16, y)], style));
        }
        if lines.iter().any(|line| !line.0.is_empty()) {
            let rises = lines[0]
                .1
                .first()
                .zip(lines[0].1.last())
                .is_some_and(|(first, last)| first.1 < last.1);
            let corner = if rises {
                SeriesLabelPosition::LowerRight
            } else {
                SeriesLabelPosition::UpperRight
            };
            chart
                .configure_series_labels()
                .position(corner)
                .background_style(WHITE.mix(0.85))
                .label_font(("sans-serif", 14))
                .draw()?;
        }
    }
    root.present()
}

/// From the least to the greatest, and never empty.
fn span(values: impl Iterator<Item = f64>) -> std::ops::Range<f64> {
    let (low, high) = values
        .map(|own| (own, own))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or_default();
    if high - low > 1e-9 * high.abs() { low..high } else { low..low + low.abs().max(1.0) }
}

fn tick(value: &f64) -> String {
    crate::base::digits(*value, 6)
}
