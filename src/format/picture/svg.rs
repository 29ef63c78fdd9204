//! A graph of classes as SVG.

use std::fmt::Write;

use super::{Frame, Link, chart};
use crate::format::markup::escape;

const HEAD: &str = r##"<defs><marker id="head" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="8" markerHeight="8" orient="auto"><path d="M0 1L10 5L0 9z" fill="#555"/></marker></defs>
<rect width="100%" height="100%" fill="white"/>
"##;

/// A class as it is drawn.
pub(super) struct Node {
    pub lines: Vec<String>,
    pub is_initial: bool,
    pub is_dead: bool,
}

pub(super) fn classes(nodes: &[Node], links: &[Link], caption: Option<String>) -> String {
    let lines = Vec::from_iter(nodes.iter().map(|node| node.lines.clone()));
    let drawn = chart(&lines, links, nodes.iter().position(|node| node.is_initial).unwrap_or(0));
    let caption = Vec::from_iter(caption);
    let note = Frame::around(&caption, 9.0);
    let (width, height) = (drawn.width.max(note.width), drawn.height + note.height);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" font-family=\"monospace\" \
         font-size=\"12\" text-anchor=\"middle\">\n{HEAD}"
    );
    for (path, _) in &drawn.edges {
        let _ = writeln!(
            svg,
            r##"<path d="{path}" fill="none" stroke="#777" marker-end="url(#head)"/>"##
        );
    }
    for (link, (_, frame)) in links.iter().zip(&drawn.edges) {
        rectangle(&mut svg, *frame, r#"fill="white" fill-opacity="0.85""#);
        text(&mut svg, *frame, &link.label, "#35507a");
    }
    for (node, &frame) in nodes.iter().zip(&drawn.nodes) {
        let fill = if node.is_dead {
            "#fb9a99"
        } else if node.is_initial {
            "#b2df8a"
        } else {
            "white"
        };
        if node.is_dead {
            rectangle(
                &mut svg,
                Frame { width: frame.width + 7.0, height: frame.height + 7.0, ..frame },
                r#"fill="none" stroke="black""#,
            );
        }
        rectangle(
            &mut svg,
            frame,
            &format!(
                r#"fill="{fill}" stroke="black" stroke-width="{}""#,
                if node.is_initial { 2.5 } else { 1.0 }
            ),
        );
        text(&mut svg, frame, &node.lines, "black");
    }
    text(&mut svg, Frame { x: width / 2.0, y: drawn.height, ..note }, &caption, "black");
    svg + "</svg>\n"
}

fn rectangle(svg: &mut String, Frame { x, y, width, height }: Frame, paint: &str) {
    let (x, y) = (x - width / 2.0, y - height / 2.0);
    let _ = writeln!(
        svg,
        r#"<rect x="{x:.0}" y="{y:.0}" width="{width:.0}" height="{height:.0}" rx="6" {paint}/>"#
    );
}

fn text(svg: &mut String, frame: Frame, lines: &[String], colour: &str) {
    for (line, y) in lines.iter().zip(frame.baselines(lines.len())) {
        let line = escape(line);
        let _ = writeln!(
            svg,
            r#"<text x="{:.0}" y="{:.0}" fill="{colour}">{line}</text>"#,
            frame.x,
            y + 4.0
        );
    }
}
