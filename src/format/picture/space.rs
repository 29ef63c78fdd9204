//! The condensed graph as DOT, SVG or JSON.

use std::fmt::Write;
use std::path::Path;

use serde_json::json;

use super::{FONTS, Link, quote, svg, wrap};
use crate::base::{Error, Result};
use crate::net::Eos;
use crate::search::{Condensed, Space};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum GraphFormat {
    Dot,
    Json,
    Svg,
}

impl GraphFormat {
    pub fn of(path: &Path) -> Result<Self> {
        match path
            .extension()
            .map(|extension| extension.to_ascii_lowercase())
            .as_ref()
            .and_then(|e| e.to_str())
        {
            Some("dot" | "gv") => Ok(Self::Dot),
            Some("json") => Ok(Self::Json),
            Some("svg") => Ok(Self::Svg),
            _ => Err(Error::file(path, "a graph's file must end in .dot, .json or .svg")),
        }
    }

    /// The most classes and edges that are written.
    fn limits(self) -> (u64, u64) {
        if self == Self::Svg { (300, 1000) } else { (200_000, 2_000_000) }
    }
}

pub(crate) fn graph(space: &Space, format: GraphFormat, reachable: bool) -> Result<String> {
    let (counts, (most_states, most_edges)) = (space.counts(), format.limits());
    if counts.states > most_states || counts.edges > most_edges {
        let advice = if format == GraphFormat::Svg { "write .dot or .json, " } else { "" };
        return Err(Error::Unsupported(format!(
            "the graph is too large to draw: it has {} classes and {} edges, and the limit is {most_states} and \
             {most_edges}; {advice}take smaller params, or cut it with --max-depth",
            counts.states, counts.edges
        )));
    }
    let (eos, graph) = (space.engine.eos(), space.condensed(reachable)?);
    let caption = counts.stopped.map(|stop| format!("incomplete: {stop}"));
    match format {
        GraphFormat::Json => Ok(to_json(eos, &graph, caption.is_none())),
        GraphFormat::Dot => Ok(to_dot(eos, &graph, caption)),
        GraphFormat::Svg => Ok(to_svg(eos, &graph, caption)),
    }
}

fn to_json(eos: &Eos, graph: &Condensed, complete: bool) -> String {
    let classes = graph.classes.iter().enumerate().map(|(id, class)| {
        json!({"id": id, "marking": eos.show_term(&class.marking.term(eos)), "initial": class.initial, "deadlock": class.dead})
    });
    let edges = graph.edges.iter().map(|edge| {
        json!({"from": edge.from, "to": edge.to, "events": edge.events, "successor": eos.show_term(&edge.successor.term(eos))})
    });
    let rows = |rows: &mut dyn Iterator<Item = serde_json::Value>| {
        rows.map(|row| format!("\n    {row}")).collect::<Vec<_>>().join(",")
    };
    let (classes, edges) = (rows(&mut { classes }), rows(&mut { edges }));
    format!(
        "{{\n  \"complete\": {complete},\n  \"states\": [{classes}\n  ],\n  \"edges\": [{edges}\n  ]\n}}\n"
    )
}

/// The lines that name the events of an edge.
pub(crate) fn edge_label(events: &[String]) -> Vec<String> {
    const MOST_EVENTS: usize = 3;
    let shown =
        events.iter().take(MOST_EVENTS).map(|event| event.trim_end_matches("[]").to_string());
    let more = events.len().checked_sub(MOST_EVENTS).filter(|&more| more > 0);
    shown.chain(more.map(|more| format!("and {more} more"))).collect()
}

fn to_svg(eos: &Eos, graph: &Condensed, caption: Option<String>) -> String {
    let nodes = graph.classes.iter().map(|class| svg::Node {
        lines: wrap(&eos.show_term(&class.marking.term(eos))),
        is_initial: class.initial,
        is_dead: class.dead,
    });
    let links = graph.edges.iter().map(|edge| Link {
        from: edge.from,
        to: edge.to,
        label: edge_label(&edge.events),
    });
    svg::classes(&Vec::from_iter(nodes), &Vec::from_iter(links), caption)
}

fn to_dot(eos: &Eos, graph: &Condensed, caption: Option<String>) -> String {
    let mut text = format!(
        "digraph condensed {{\n{FONTS}  node [shape=box, style=\"rounded,filled\", fillcolor=white, height=0.35];\n"
    );
    if let Some(caption) = caption {
        let _ = writeln!(text, "  label={};", quote([caption]));
    }
    for (id, class) in graph.classes.iter().enumerate() {
        let initial = if class.initial { ", penwidth=2.5, fillcolor=\"#b2df8a\"" } else { "" };
        let dead = if class.dead { ", peripheries=2, fillcolor=\"#fb9a99\"" } else { "" };
        let _ = writeln!(
            text,
            "  s{id} [label={}{initial}{dead}];",
            quote(wrap(&eos.show_term(&class.marking.term(eos))))
        );
    }
    for edge in &graph.edges {
        let label = quote(edge_label(&edge.events).iter().map(|line| format!(" {line} ")));
        let _ = writeln!(text, "  s{} -> s{} [label={label}];", edge.from, edge.to);
    }
    text + "}\n"
}
