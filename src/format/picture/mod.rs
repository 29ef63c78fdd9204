//! Pictures of systems and of condensed graphs, and plots.

mod figure;
mod layers;
mod plot;
mod space;
mod springs;
mod svg;
mod system;

use std::process::Command;

pub(crate) use self::figure::{Figure, Stroke};
pub(crate) use self::layers::{Frame, Link, chart};
pub(crate) use self::plot::{Panel, plot};
pub(crate) use self::space::{GraphFormat, edge_label, graph};
pub(crate) use self::springs::arrange;
pub(super) use self::system::{system, system_svg};
use super::markup::legible;
use crate::base::{Budget, Error, Result, process};

/// Beyond this, Graphviz takes minutes and nobody can read the result.
const MOST_LINES: usize = 3000;

const FONTS: &str = r#"  graph [fontname="Helvetica", fontsize=13];
  node [fontname="Helvetica", fontsize=11];
  edge [fontname="Helvetica", fontsize=10, arrowsize=0.7];
"#;

/// Lines of text as a DOT string. Graphviz reads backslash escapes and HTML entities in one.
fn quote<S: AsRef<str>>(lines: impl IntoIterator<Item = S>) -> String {
    let escape = |line: S| {
        legible(line.as_ref()).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join("\\n"))
}

/// A long sum, broken into lines at its `+` signs.
pub(crate) fn wrap(sum: &str) -> Vec<String> {
    const WIDTH: usize = 36;
    let (mut lines, mut line, mut depth) = (Vec::new(), String::new(), 0isize);
    for item in sum.split_inclusive(" + ") {
        if line.chars().count() + item.chars().count() > WIDTH * if depth == 0 { 1 } else { 2 }
            && !line.is_empty()
        {
            lines.push(std::mem::take(&mut line).trim_end().to_string());
        }
        line += item;
        depth += item.matches('[').count() as isize - item.matches(']').count() as isize;
    }
    lines.push(line);
    lines
}

/// Lays a DOT text out as SVG.
fn render(dot: &str, budget: &Budget) -> Result<String> {
    let lines = dot.lines().count();
    if lines > MOST_LINES {
        return Err(Error::Unsupported(format!(
            "the picture is too large to draw: it has about {lines} nodes and edges, and the limit is {MOST_LINES}; \
             take smaller params, or write DOT instead"
        )));
    }
    let mut command = Command::new("dot");
    command.arg("-Tsvg");
    let advice =
        "SVG needs Graphviz (on Debian, `apt-get install graphviz`), and DOT output does not";
    let finished = process::run(command, dot, advice, budget)?;
    if !finished.status.success() {
        return Err(Error::Tool(format!(
            "Graphviz failed ({}): {:.2000}",
            finished.status,
            finished.stderr.trim()
        )));
    }
    Ok(finished.stdout)
}
