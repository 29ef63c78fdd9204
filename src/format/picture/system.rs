//! A system as the literature draws it.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{FONTS, quote, wrap};
use crate::net::{Called, Channel, Eos, Label, NetId, NetToken, PlaceId};
use crate::net::{Transition, TransitionId, Trigger, sum};
use crate::symmetry::Group;
use crate::term::Bag;

/// Light enough for black text. Beyond these, hues are spread by the golden angle.
const PALETTE: [&str; 8] =
    ["#a6cee3", "#fdbf6f", "#b2df8a", "#fb9a99", "#cab2d6", "#ffff99", "#8dd3c7", "#fccde5"];

pub(crate) fn system(group: &Group) -> String {
    let eos = group.eos();
    let (orbits, mut colours) = (group.whole.orbits_by_place(), FxHashMap::default());
    for place in &group.whole.places {
        let next = colours.len();
        let colour = || {
            PALETTE.get(next).map_or_else(
                || format!("{:.3} 0.35 1.0", next as f64 * 0.618 % 1.0),
                |c| c.to_string(),
            )
        };
        colours.entry(orbits[place.index()]).or_insert_with(colour);
    }
    let fills =
        orbits.iter().map(|orbit| colours.get(orbit).map_or("white", String::as_str)).collect();
    draw(eos, fills)
}

/// `fills` has a colour for each place.
fn draw(eos: &Eos, fills: Vec<&str>) -> String {
    let mut initial = FxHashMap::<_, Vec<_>>::default();
    for (token, count) in eos.initial().iter() {
        initial.entry(token.place).or_default().push((token, count));
    }
    let mut drawing = Drawing { eos, layout: Layout::of(eos), initial, fills, text: String::new() };
    for net in eos.nets().map(Some).chain([None]) {
        drawing.net(net);
    }
    let settings = match drawing.layout {
        Layout::Ranks => "rankdir=LR; nodesep=0.25; ranksep=0.45;",
        Layout::Springs => {
            "layout=neato; overlap=prism; sep=\"+9\"; splines=true; pack=30; packmode=array_c1;"
        }
    };
    format!("digraph eos {{\n  {settings}\n{FONTS}{}}}\n", drawing.text)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    /// From left to right, which suits a net that has a flow.
    Ranks,
    /// By forces, which suits rings and grids. In ranks their arcs cross all over.
    Springs,
}

impl Layout {
    fn of(eos: &Eos) -> Self {
        let transitions = || eos.transitions_of(None).map(|(_, transition)| &transition.arcs);
        let nodes = eos.places_of(None).len() + transitions().count();
        let lines: usize =
            transitions().map(|arcs| arcs.places().collect::<FxHashSet<_>>().len()).sum();
        if nodes >= 20 && 10 * lines >= 13 * nodes { Self::Springs } else { Self::Ranks }
    }
}

struct Drawing<'a> {
    eos: &'a Eos,
    layout: Layout,
    /// The initial tokens of each system place.
    initial: FxHashMap<PlaceId, Vec<(&'a NetToken, u32)>>,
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
        self.eos.transitions_of(net).for_each(|(id, transition)| self.transition(id, transition));
        self.text += "  }\n";
    }

    fn place(&mut self, place: PlaceId) {
        let (eos, node) = (self.eos, place.0);
        let typed = eos.type_of(place);
        let mut label = vec![eos.label(place).text()];
        label.extend(typed.map(|net| format!(": {}", eos.net_label(net).text())));
        label.extend(self.listed(Trigger::Idle(place)));
        let tokens = self.initial.remove(&place).unwrap_or_default();
        for (index, (token, count)) in tokens.into_iter().enumerate() {
            if typed.is_none() {
                label.push(if count <= 3 {
                    "●".repeat(count as usize)
                } else {
                    format!("{} ●", count)
                });
                continue;
            }
            let inner = contents(eos, token);
            let token =
                quote(wrap(&sum([(format!("● [{inner}]"), count)], "").replacen("*●", " ●", 1)));
            self.line(format_args!(
                "k{node}_{index} [label={token}, shape=box, style=\"rounded,dashed\", height=0.3]"
            ));
            self.line(format_args!(
                "k{node}_{index} -> p{node} [style=dashed, arrowhead=none, len=0.6]"
            ));
        }
        let (fill, label) = (self.fills[place.index()], quote(label));
        let rings = if typed.is_some() { 2 } else { 1 };
        self.line(format_args!("p{node} [label={label}, shape=ellipse, width=0.5, margin=0.03, peripheries={rings}, style=filled, fillcolor=\"{fill}\"]"));
    }

    /// The inscriptions for the `event` lines of a trigger.
    fn listed(&self, trigger: Trigger) -> Vec<String> {
        let eos = self.eos;
        let name = |called: &Called| match called.part.trigger {
            Trigger::Transition(id) => {
                format!("{}.{}", called.pool.text(), eos.transition(id).label.text())
            }
            Trigger::Idle(place) => eos.label(place).text(),
        };
        let events =
            eos.events.iter().filter(|event| event.listed && event.part.trigger == trigger);
        events
            .flat_map(|event| {
                wrap(&format!("[{}]", sum(event.part.calls.iter().map(|(c, k)| (name(c), k)), "")))
            })
            .collect()
    }

    fn transition(&mut self, id: TransitionId, transition: &Transition) {
        let node = id.0;
        let mut label = vec![transition.label.text()];
        label.extend(transition.on.iter().map(|on| format!("‹:{}›", channel(on))));
        if let Some(calls) = &transition.sync {
            let calls = calls
                .iter()
                .map(|(call, k)| (format!("{}:{}", call.pool.text(), channel(&call.channel)), k));
            label.extend(wrap(&format!("‹{}›", sum(calls, ""))));
        }
        label.extend(self.listed(Trigger::Transition(id)));
        self.line(format_args!(
            "t{node} [label={}, shape=box, height=0.3, style=filled, fillcolor=gray93]",
            quote(label)
        ));

        let [inputs, outputs] = named_arcs(transition);
        for (arc @ &(place, pool), count) in inputs.iter() {
            // A side condition is one line with two heads.
            let both = if outputs.count(arc) == count { "dir=both " } else { "" };
            self.line(format_args!("p{} -> t{node} [{both}{}]", place.0, inscription(pool, count)));
        }
        for (&(place, pool), count) in outputs.iter().filter(|&(arc, k)| inputs.count(arc) != k) {
            self.line(format_args!("t{node} -> p{} [{}]", place.0, inscription(pool, count)));
        }
        for (place, count) in transition.arcs.inhibit.iter() {
            self.line(format_args!(
                "p{} -> t{node} [arrowhead=odot arrowsize=1 color=firebrick {}]",
                place.0,
                inscription(None, count)
            ));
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

/// A channel with the pools that it carries.
fn channel(Channel { name, carried }: &Channel) -> String {
    let pools: Vec<String> = carried.iter().map(Label::text).collect();
    if pools.is_empty() { name.text() } else { format!("{}[{}]", name.text(), pools.join(", ")) }
}

/// The input arcs and the output arcs, each with the name of its pool if it has one.
fn named_arcs(transition: &Transition) -> [Bag<(PlaceId, Option<&Label>)>; 2] {
    let mut sides = transition.unnamed().map(|arcs| arcs.rename(|&place| (place, None)));
    for pool in &transition.named {
        for (side, arcs) in sides.iter_mut().zip([&pool.takes, &pool.puts]) {
            arcs.iter().for_each(|(&place, count)| side.set((place, Some(&pool.name)), count));
        }
    }
    sides
}

/// The attribute that shows an arc's pool and weight.
fn inscription(pool: Option<&Label>, weight: u32) -> String {
    match (pool, weight) {
        (None, 1) => String::new(),
        (None, _) => format!("label=\"{weight}\""),
        (Some(pool), _) => format!("label={}", quote([sum([(pool.text(), weight)], "")])),
    }
}
