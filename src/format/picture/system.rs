//! A system as the literature draws it.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dot::{FONTS, quote, render};
use super::figure::{EventLines, Figure, Kind, Stroke};
use super::frame::wrap;
use crate::base::{Budget, Error, Result};
use crate::net::{Eos, NetId, NetToken, PlaceId, Transition, TransitionId, Trigger, sum};
use crate::symmetry::Group;

/// Light enough for black text. Beyond these, hues are spread by the golden angle.
const PALETTE: [&str; 8] =
    ["#a6cee3", "#fdbf6f", "#b2df8a", "#fb9a99", "#cab2d6", "#ffff99", "#8dd3c7", "#fccde5"];

/// The drawing as DOT.
pub(crate) fn system(group: &Group) -> String {
    system_in(Layout::of(group.eos()), group)
}

/// The drawing as SVG. Some distributions pack `neato` and `sfdp` apart from Graphviz, or build them without
/// what they need to remove overlaps, so `dot`'s own layout stands in when they fail.
pub(crate) fn system_svg(group: &Group, budget: &Budget) -> Result<String> {
    let layout = Layout::of(group.eos());
    match render(&system_in(layout, group), budget) {
        Err(Error::Tool(_)) if layout != Layout::Ranks => {
            render(&system_in(Layout::Ranks, group), budget)
        }
        outcome => outcome,
    }
}

fn system_in(layout: Layout, group: &Group) -> String {
    let eos = group.eos();
    let (orbits, mut colours) = (group.whole.orbits_by_place(), FxHashMap::default());
    for place in &group.whole.places {
        let next = colours.len();
        let colour = || match PALETTE.get(next) {
            Some(colour) => colour.to_string(),
            None => format!("{:.3} 0.35 1.0", next as f64 * 0.618 % 1.0),
        };
        colours.entry(orbits[place.index()]).or_insert_with(colour);
    }
    let fill = |orbit| colours.get(orbit).map_or("white", String::as_str);
    let fills = orbits.iter().map(fill).collect();
    let mut initial = FxHashMap::<_, Vec<_>>::default();
    for (token, count) in eos.initial().iter() {
        initial.entry(token.place).or_default().push((token, count));
    }
    let event_lines = EventLines::of(eos);
    let mut drawing = Drawing { eos, layout, event_lines, initial, fills, text: String::new() };
    for net in eos.nets().map(Some).chain([None]) {
        drawing.net(net);
    }
    const SPACING: &str = "overlap=prism; sep=\"+9\";";
    const PACKING: &str = "pack=30; packmode=array_c1;";
    let settings = match drawing.layout {
        Layout::Ranks => "rankdir=LR; nodesep=0.25; ranksep=0.45;".into(),
        Layout::Springs => format!("layout=neato; {SPACING} splines=true; {PACKING}"),
        Layout::StraightSprings => format!("layout=sfdp; {SPACING} splines=false; {PACKING}"),
    };
    format!("digraph eos {{\n  {settings}\n{FONTS}{}}}\n", drawing.text)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    /// From left to right, which suits a net that has a flow.
    Ranks,
    /// By forces, which suits rings and grids. In ranks their arcs cross all over.
    Springs,
    /// By forces on several scales, with straight arcs. For a large net, to lead arcs round the nodes takes
    /// Graphviz minutes, and so does to untangle many cycles in ranks.
    StraightSprings,
}

impl Layout {
    fn of(eos: &Eos) -> Self {
        /// The nodes and arcs up to which Graphviz takes about a second, whatever the layout.
        const SMALL: usize = 240;
        /// Each arc beyond those of a tree closes a cycle.
        const FEW_CYCLES: usize = 30;
        let system_transitions = eos.transitions_of(None).map(|(_, transition)| transition);
        let system = Size::of(eos.places_of(None).len(), system_transitions);
        let whole = Size::of(eos.places().len(), eos.transitions.iter());
        let is_small = whole.nodes + whole.arcs <= SMALL;
        if is_small && system.is_dense() {
            Self::Springs
        } else if !is_small && (system.is_dense() || whole.arcs > whole.nodes + FEW_CYCLES) {
            Self::StraightSprings
        } else {
            Self::Ranks
        }
    }
}

struct Size {
    nodes: usize,
    /// The pairs of a place and a transition that some arc joins.
    arcs: usize,
}

impl Size {
    fn of<'t>(places: usize, transitions: impl Iterator<Item = &'t Transition>) -> Self {
        let mut size = Self { nodes: places, arcs: 0 };
        for transition in transitions {
            size.nodes += 1;
            size.arcs += FxHashSet::from_iter(transition.arcs.places()).len();
        }
        size
    }

    fn is_dense(&self) -> bool {
        self.nodes >= 20 && 10 * self.arcs >= 13 * self.nodes
    }
}

struct Drawing<'a> {
    eos: &'a Eos,
    layout: Layout,
    event_lines: EventLines<'a>,
    /// The initial tokens of each system place.
    initial: FxHashMap<PlaceId, Vec<(&'a NetToken, u32)>>,
    /// The colour of each place, which is that of its orbit.
    fills: Vec<&'a str>,
    text: String,
}

impl Drawing<'_> {
    fn line(&mut self, line: std::fmt::Arguments) {
        let _ = writeln!(self.text, "    {line};");
    }

    fn net(&mut self, net: Option<NetId>) {
        let title = net.map_or("system net".into(), |net| {
            format!("object net {}", self.eos.net_label(net).text())
        });
        let (number, title) = (net.map_or(0, |net| net.0 + 1), quote([title]));
        if self.layout == Layout::Ranks {
            let _ = writeln!(self.text, "  subgraph cluster_{number} {{");
            self.line(format_args!("label={title}; labeljust=l; style=rounded; color=gray60"));
        } else {
            // Springs leave no room for a frame's title, so it is a node, tied to the first place.
            self.text += "  {\n";
            self.line(format_args!("n{number} [label={title}, shape=plaintext, fontsize=13]"));
            if let Some(first) = self.eos.places_of(net).next() {
                self.line(format_args!("n{number} -> p{} [style=invis]", first.0));
            }
        }
        self.eos.places_of(net).for_each(|place| self.place(place));
        self.eos.transitions_of(net).for_each(|(id, _)| self.transition(id));
        self.text += "  }\n";
    }

    fn place(&mut self, place: PlaceId) {
        let (eos, node) = (self.eos, place.0);
        let typed = eos.type_of(place);
        let mut label = vec![eos.label(place).text()];
        label.extend(typed.map(|net| format!(": {}", eos.net_label(net).text())));
        label.extend(self.event_lines.inscriptions(Trigger::Idle(place)));
        let tokens = self.initial.remove(&place).unwrap_or_default();
        for (index, (token, count)) in tokens.into_iter().enumerate() {
            if typed.is_none() {
                let dots =
                    if count <= 3 { "●".repeat(count as usize) } else { format!("{count} ●") };
                label.push(dots);
                continue;
            }
            let text = sum([(format!("● [{}]", contents(eos, token)), count)], "");
            let (name, text) =
                (format!("k{node}_{index}"), quote(wrap(&text.replacen("*●", " ●", 1))));
            let style = "shape=box, style=\"rounded,dashed\", height=0.3";
            self.line(format_args!("{name} [label={text}, {style}]"));
            self.line(format_args!("{name} -> p{node} [style=dashed, arrowhead=none, len=0.6]"));
        }
        let (fill, label) = (self.fills[place.index()], quote(label));
        let rings = if typed.is_some() { 2 } else { 1 };
        self.line(format_args!("p{node} [label={label}, shape=ellipse, width=0.5, margin=0.03, peripheries={rings}, style=filled, fillcolor=\"{fill}\"]"));
    }

    fn transition(&mut self, id: TransitionId) {
        let (Figure { lines, strokes }, node) = (Figure::of(self.eos, id, &self.event_lines), id.0);
        let style = "shape=box, height=0.3, style=filled, fillcolor=gray93";
        self.line(format_args!("t{node} [label={}, {style}]", quote(lines)));
        for Stroke { place: PlaceId(place), kind, label } in strokes {
            let label = if label.is_empty() { label } else { format!("label={}", quote([label])) };
            match kind {
                Kind::Input => self.line(format_args!("p{place} -> t{node} [{label}]")),
                Kind::Both => self.line(format_args!("p{place} -> t{node} [dir=both {label}]")),
                Kind::Output => self.line(format_args!("t{node} -> p{place} [{label}]")),
                Kind::Inhibitor => self.line(format_args!(
                    "p{place} -> t{node} [arrowhead=odot arrowsize=1 color=firebrick {label}]"
                )),
            }
        }
    }
}

/// What a net-token holds, at every level.
fn contents(eos: &Eos, token: &NetToken) -> String {
    let inner = |token: &NetToken| match eos.type_of(token.place) {
        Some(_) => format!("{}[{}]", eos.label(token.place).text(), contents(eos, token)),
        None => eos.label(token.place).text(),
    };
    sum(token.tokens().iter().map(|(token, count)| (inner(token), count)), "")
}
