//! What the labels of places, transitions and arcs mean, in each editor's spelling.

use std::collections::BTreeMap;

use super::document::{Element, children, span, tag};
use crate::base::Parsed;

/// Labels that say nothing about which markings are reached.
const HARMLESS: &[&str] = &[
    "name",
    "graphics",
    "toolspecific",
    "orientation",
    "arcpath",
    "token",
    "tokenclass",
    "labels",
    "label",
    "note",
    "description",
    "finalmarkings",
    "finalmarking",
    "rate",
    "infiniteserver",
    "stategroup",
    "definition",
    "comment",
    "query",
    "k-bound",
    "feature",
    "constant",
    "position",
];
/// Labels that [`Labels`] reads.
const READ: &[&str] = &[
    "initialmarking",
    "capacity",
    "inscription",
    "weight",
    "type",
    "arctype",
    "inhibitor",
    "priority",
    "timed",
    "tagged",
];
const HIGH_LEVEL: &[&str] = &[
    "declaration",
    "hlinscription",
    "hlinitialmarking",
    "condition",
    "guard",
    "variables",
    "colorset",
];
const NESTED: &[&str] = &[
    "uplink",
    "downlink",
    "uplink_label",
    "downlink_label",
    "horizontal_label",
    "create",
    "action",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ArcKind {
    Normal,
    Inhibitor,
    /// It tests for tokens, and leaves them.
    Read,
    /// One arc in each direction.
    Both,
}

/// The text of a label, with its white space collapsed.
fn text(label: Element) -> String {
    let holder = label.descendants().skip(1).find(|node| {
        ["text", "value"].contains(&tag(*node).as_str())
            && node
                .parent()
                .is_some_and(|p| !["graphics", "toolspecific"].contains(&tag(p).as_str()))
    });
    let parts = holder
        .unwrap_or(label)
        .children()
        .filter(|node| node.is_text())
        .filter_map(|node| node.text());
    let attribute = label.attribute("value").or(label.attribute("text"));
    tidy(&attribute.into_iter().chain(parts).collect::<String>())
}

pub(super) fn tidy(text: &str) -> String {
    let words: Vec<&str> = text
        .split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|w| !w.is_empty())
        .collect();
    // Character references have come in since the file was normalised.
    crate::base::normalise(&words.join(" "))
}

/// Each value that an element has under one of `names`: as an attribute, a label, or a tool's label.
fn values<'a>(
    element: Element<'a>,
    names: &'a [&str],
) -> impl Iterator<Item = (Element<'a>, String)> {
    let attributes = element
        .attributes()
        .filter(|a| names.iter().any(|name| a.name().eq_ignore_ascii_case(name)));
    let own = children(element)
        .filter(move |child| tag(*child) == "toolspecific" && tag(element) != "transition");
    let labels = children(element)
        .chain(own.flat_map(children))
        .filter(|label| names.contains(&tag(*label).as_str()));
    attributes
        .map(move |attribute| (element, tidy(attribute.value())))
        .chain(labels.map(|label| (label, text(label))))
}

pub(super) fn name(element: Element) -> Option<String> {
    let label = children(element).find(|child| tag(*child) == "name").map(text);
    label.or_else(|| element.attribute("name").map(tidy)).filter(|name| !name.is_empty())
}

/// Reads labels, and keeps what must be compared across the net.
#[derive(Default)]
pub(super) struct Labels {
    /// The one token colour that has been seen with a count.
    colour: Option<String>,
    priority: Option<String>,
    /// What was left out, with the offset of its first use.
    pub ignored: BTreeMap<String, usize>,
}

impl Labels {
    fn ignore(&mut self, element: Element, note: String) {
        self.ignored.entry(note).or_insert(element.range().start);
    }

    /// Refuses a label that changes the net's behaviour, and notes one that is not known.
    pub fn screen(&mut self, label: Element) -> Parsed<()> {
        let (tag, name) = (tag(label), label.tag_name().name());
        let says_something = label.descendants().any(|n| {
            n.is_text() && n.text().is_some_and(|t| !t.trim().is_empty())
                || n.attributes().len() > 0
        });
        if HIGH_LEVEL.contains(&tag.as_str()) && says_something {
            let error = span(label).error(format!(
                "`<{name}>` belongs to a coloured or high-level net, which is not supported"
            ));
            return Err(error.help("unfold it to a place/transition net first"));
        }
        if NESTED.contains(&tag.as_str()) {
            let error = span(label).error(format!("`<{name}>` belongs to a nested or reference net, which PNML import does not support"));
            return Err(error.help("write the nets and their channels as `.eos`"));
        }
        if ![HARMLESS, READ, HIGH_LEVEL].concat().contains(&tag.as_str()) {
            self.ignore(label, format!("`<{name}>` is not understood and is left out, though it may change the behaviour"));
        }
        Ok(())
    }

    /// A count as a plain number, as Renew's `[];[]`, or as PIPE's `Default,1`.
    fn count(&mut self, (label, text): (Element, String), what: &str) -> Parsed<Option<u32>> {
        let number = |text: &str| {
            let digits = text.trim().trim_start_matches('+').trim_end_matches(".0");
            digits.parse::<u32>().map_err(|_| {
                let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
                span(label).error(match digits.strip_prefix('-') {
                    Some(rest) if is_number(rest) => format!("the {what} {digits:.40} is negative"),
                    _ if is_number(digits) => format!("the {what} {digits:.40} is above the maximum of {}", u32::MAX),
                    _ => format!("the {what} `{text:.40}` is no whole number; coloured, nested and high-level nets are not supported"),
                })
            })
        };
        let parts: Vec<&str> = text.split([',', ';']).map(str::trim).collect();
        if text.is_empty() {
            return Ok(None);
        } else if parts.iter().all(|part| *part == "[]") {
            return Ok(Some(parts.len() as u32));
        } else if parts.len() % 2 == 1 || parts[0].starts_with(|c: char| !c.is_alphabetic()) {
            return number(&text).map(Some);
        }
        let mut total = 0u32;
        for pair in parts.chunks(2) {
            let count = number(pair[1])?;
            if count > 0
                && (total > 0 || self.colour.get_or_insert_with(|| pair[0].into()) != pair[0])
            {
                let first = self.colour.as_deref().unwrap_or("");
                let cause = format!(
                    "the net has several token colours, `{first}` and `{}`; coloured nets are not supported",
                    pair[0]
                );
                return Err(span(label).error(cause));
            }
            total += count;
        }
        Ok(Some(total))
    }

    fn single(&mut self, element: Element, names: &[&str], what: &str) -> Parsed<Option<u32>> {
        let mut found = None;
        for value in values(element, names) {
            let label = value.0;
            if let Some(count) = self.count(value, what)?
                && found.replace(count).is_some_and(|other| other != count)
            {
                return Err(span(label).error(format!("this is a second, different {what}")));
            }
        }
        Ok(found)
    }

    /// Refuses a node whose `type` makes it more than a plain place or transition.
    fn plain(&mut self, node: Element) -> Parsed<()> {
        children(node).try_for_each(|label| self.screen(label))?;
        let ordinary = [
            "",
            "normal",
            "ordinary",
            "and",
            "channel",
            "place",
            "transition",
            "immediate",
            "discrete",
        ];
        match values(node, &["type"])
            .find(|(_, kind)| !ordinary.contains(&kind.to_lowercase().as_str()))
        {
            Some((label, kind)) => {
                let cause = format!(
                    "a {} of type `{kind:.40}` is not supported: only place/transition nets are, not coloured or high-level ones",
                    tag(node)
                );
                Err(span(label).error(cause))
            }
            None => Ok(()),
        }
    }

    /// The initial tokens, and the capacity if there is one.
    pub fn place(&mut self, place: Element) -> Parsed<(u32, Option<u32>)> {
        self.plain(place)?;
        if let Some(invariant) = place.attribute("invariant").filter(|bound| !bound.contains("inf"))
        {
            return Err(span(place).error(format!(
                "the age invariant `{invariant}` belongs to a timed-arc net, which is not supported"
            )));
        }
        let tokens = self.single(place, &["initialmarking"], "initial marking")?.unwrap_or(0);
        let unlimited = values(place, &["capacity"])
            .any(|(_, text)| ["-1", "inf", "infinity"].contains(&text.to_lowercase().as_str()));
        let capacity =
            if unlimited { None } else { self.single(place, &["capacity"], "capacity")? };
        match capacity.filter(|&capacity| capacity > 0) {
            Some(capacity) if tokens > capacity => {
                Err(span(place)
                    .error(format!("{tokens} tokens are above the capacity of {capacity}")))
            }
            capacity => Ok((tokens, capacity)),
        }
    }

    pub fn transition(&mut self, transition: Element) -> Parsed<()> {
        self.plain(transition)?;
        if let Some(guard) =
            transition.attribute("guard").filter(|guard| !["", "true"].contains(&guard.trim()))
        {
            return Err(span(transition).error(format!(
                "the guard `{guard:.40}` belongs to a high-level net, which is not supported"
            )));
        }
        let timed = values(transition, &["timed", "urgent"]).any(|(_, value)| value == "true");
        if timed {
            self.ignore(transition, "timing is left out: every enabled transition may fire".into());
        }
        // Among timed transitions a priority has no effect.
        for (label, priority) in values(transition, &["priority"]).filter(|_| !timed) {
            if *self.priority.get_or_insert_with(|| priority.clone()) != priority {
                return Err(span(label)
                    .error("transitions have different priorities, which are not supported"));
            }
        }
        Ok(())
    }

    pub fn arc(&mut self, arc: Element) -> Parsed<(ArcKind, u32)> {
        children(arc).try_for_each(|label| self.screen(label))?;
        let flags = values(arc, &["inhibitor", "reset"])
            .filter(|(_, value)| !["false", "0"].contains(&value.as_str()));
        let flags = flags.map(|(label, _)| {
            (
                label,
                if arc.has_attribute("reset") || tag(label) == "reset" {
                    "reset"
                } else {
                    "inhibitor"
                }
                .into(),
            )
        });
        let own = (arc, tag(arc).trim_end_matches("arc").to_string());
        let mut kind = ArcKind::Normal;
        for (label, name) in values(arc, &["type", "arctype", "kind"]).chain(flags).chain([own]) {
            kind =
                match name.to_lowercase().trim_end_matches("arc").trim_end_matches([' ', '_', '-'])
                {
                    "" | "normal" | "ordinary" | "regular" | "standard" | "input" | "output"
                    | "timed" => kind,
                    "inhibitor" | "inhibition" | "inhibit" | "inhibitory" | "inh"
                    | "tapninhibitor" => ArcKind::Inhibitor,
                    "read" | "test" => ArcKind::Read,
                    "biflow" | "both" | "double" | "reserve" => ArcKind::Both,
                    _ => {
                        return Err(span(label)
                            .error(format!("the arc type `{name:.40}` is not supported")));
                    }
                };
        }
        if values(arc, &["tagged"]).any(|(_, value)| value == "true") {
            self.ignore(arc, "tags on arcs are left out".into());
        }
        // TAPAAL has a time interval where others have the weight.
        let interval = arc.attribute("inscription").filter(|text| text.starts_with(['[', '(']));
        if let Some(interval) = interval.filter(|interval| interval.replace(' ', "") != "[0,inf)") {
            return Err(span(arc).error(format!(
                "the interval `{interval:.40}` belongs to a timed-arc net, which is not supported"
            )));
        }
        let names: &[&str] = if interval.is_some() || arc.has_attribute("weight") {
            &["weight"]
        } else {
            &["inscription", "weight", "multiplicity", "mult"]
        };
        let weight = self.single(arc, names, "weight")?.unwrap_or(1);
        if weight == 0 && kind == ArcKind::Inhibitor {
            self.ignore(
                arc,
                "an inhibitor arc of weight 0 is read as a test for an empty place".into(),
            );
            return Ok((kind, 1));
        }
        Ok((kind, weight))
    }
}
