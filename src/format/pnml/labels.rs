//! Where a node keeps a value, and the text of that value.

use super::tools::is_of_known_tool;
use super::xml::{Element, Native, among, child, children, is, own_text, span, tidy, written};
use crate::base::{Diagnostic, Parsed};

/// What may stand in a label without being part of its value.
const DECORATION: &[&str] = &["graphics", "toolspecific", "offset", "position", "font"];

/// One value of a node.
#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Attribute { node: Element<'a>, name: &'a str, text: &'a str },
    Label(Element<'a>),
}

/// Each value that a node has under one of `names`, as an attribute or a label.
pub(super) fn own_values<'a>(node: Element<'a>, names: &[&str]) -> impl Iterator<Item = Value<'a>> {
    let attributes = node.native_attributes().filter(|attribute| among(attribute.name(), names));
    attributes
        .map(move |found| Value::Attribute { node, name: found.name(), text: found.value() })
        .chain(children(node).filter(|label| is(*label, names)).map(Value::Label))
}

/// As [`own_values`], and then the labels inside the `<toolspecific>` of a known tool.
pub(super) fn values<'a>(node: Element<'a>, names: &[&str]) -> impl Iterator<Item = Value<'a>> {
    let tools = children(node).filter(|label| is_of_known_tool(*label));
    let labels = tools.flat_map(children).filter(|label| is(*label, names));
    own_values(node, names).chain(labels.map(Value::Label))
}

impl<'a> Value<'a> {
    /// The element that an error about this value points at.
    pub fn element(self) -> Element<'a> {
        match self {
            Self::Attribute { node, .. } | Self::Label(node) => node,
        }
    }

    pub fn name(self) -> &'a str {
        match self {
            Self::Attribute { name, .. } => name,
            Self::Label(label) => written(label),
        }
    }

    pub fn label(self) -> Option<Element<'a>> {
        match self {
            Self::Attribute { .. } => None,
            Self::Label(label) => Some(label),
        }
    }

    /// Whether both are labels of one name, side by side.
    pub fn repeats(self, other: Self) -> bool {
        (self.label().zip(other.label()))
            .is_some_and(|(one, two)| one.parent() == two.parent() && is(one, &[written(two)]))
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        span(self.element()).error(message)
    }

    /// The value's text. It is empty only if the value holds nothing at all.
    pub fn text(self) -> Parsed<String> {
        match self {
            Self::Attribute { text, .. } => Ok(tidy(text)),
            Self::Label(label) => plain_text(label, 0),
        }
    }

    /// Whether a flag is set. One with no value is.
    pub fn is_set(self) -> Parsed<bool> {
        match &*self.text()?.to_lowercase() {
            "" | "true" | "1" | "yes" => Ok(true),
            "false" | "0" | "no" => Ok(false),
            other => Err(self.error(format!(
                "expected `true` or `false` for `{}`, found `{other:.40}`",
                self.name()
            ))),
        }
    }
}

/// The elements that make up a label's value.
pub(super) fn parts(label: Element) -> impl Iterator<Item = Element> {
    children(label).filter(|part| !is(*part, DECORATION))
}

/// The text of a label that has no markup but `<text>` or `<value>`.
fn plain_text(label: Element, depth: usize) -> Parsed<String> {
    span(label).nest(depth)?;
    let refuse = |at, what: String| {
        Err(span(at).error(format!("{what} in `<{}>` is not supported", written(label))))
    };
    let mut texts = vec![("", own_text(label))];
    let attributes =
        label.native_attributes().filter(|found| among(found.name(), &["value", "text"]));
    texts.extend(attributes.map(|found| ("attribute", tidy(found.value()))));
    for part in parts(label) {
        if !is(part, &["text", "value"]) {
            return refuse(part, format!("`<{}>`", written(part)));
        }
        texts.push((written(part), plain_text(part, depth + 1)?));
    }
    texts.retain(|(_, text)| !text.is_empty());
    // A tool may write a value in two ways, for two kinds of reader. Twice in one way, it could be
    // meant as a sum.
    if texts.windows(2).any(|pair| pair[0].0 == pair[1].0 || pair[0].1 != pair[1].1) {
        return refuse(label, "more than one value".into());
    }
    let unread = label
        .native_attributes()
        .find(|found| !among(found.name(), &["value", "text", "id", "x", "y"]));
    match (texts.pop(), unread) {
        (Some((_, text)), _) => Ok(text),
        (None, Some(unread)) => refuse(label, format!("the attribute `{}`", unread.name())),
        (None, None) => Ok(String::new()),
    }
}

/// What a label shows to a person, whatever else it holds.
pub(super) fn caption(label: Element) -> String {
    let inner = || parts(label).flat_map(|part| part.native_descendants());
    match inner().find(|node| is(*node, &["text", "value"])) {
        Some(holder) => own_text(holder),
        None => (label.native_attribute("value").or(label.native_attribute("text")))
            .map_or_else(|| own_text(label), tidy),
    }
}

pub(super) fn name(node: Element) -> Option<String> {
    let label = child(node, "name").map(caption);
    label.or_else(|| node.native_attribute("name").map(tidy)).filter(|name| !name.is_empty())
}
