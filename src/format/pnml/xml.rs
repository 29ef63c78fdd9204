//! XML within limits, and its elements as the reader looks at them.

use std::borrow::Cow;

use roxmltree::{Attribute, Document, Node, ParsingOptions};

use super::entities;
use crate::base::{Diagnostic, Error, Parsed, Result, Source, Span, maximum};

pub(super) type Element<'a> = Node<'a, 'a>;

/// An element without the markup of foreign namespaces. `roxmltree` looks an attribute up by its local
/// name alone, and so would take `xmi:id` for `id`.
pub(super) trait Native<'a>: Copy {
    /// The attributes that have no namespace, or that of the element.
    fn native_attributes(self) -> impl Iterator<Item = Attribute<'a, 'a>>;

    /// The element and those inside it, in document order.
    fn native_descendants(self) -> impl Iterator<Item = Element<'a>>;

    fn native_attribute(self, name: &str) -> Option<&'a str> {
        self.native_attributes().find(|found| found.name() == name).map(|found| found.value())
    }

    fn has_native_attribute(self, name: &str) -> bool {
        self.native_attribute(name).is_some()
    }
}

impl<'a> Native<'a> for Element<'a> {
    fn native_attributes(self) -> impl Iterator<Item = Attribute<'a, 'a>> {
        self.attributes().filter(move |attribute| !is_foreign_attribute(self, attribute))
    }

    fn native_descendants(self) -> impl Iterator<Item = Element<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(children(next).rev());
            Some(next)
        })
    }
}

pub(super) fn is_foreign_attribute(element: Element, attribute: &Attribute) -> bool {
    attribute.namespace().is_some() && attribute.namespace() != element.tag_name().namespace()
}

/// Whether an element brings in a namespace that is not the net's. Tools give their nets namespaces of
/// their own, such as `NPN`, so only a change of namespace tells.
pub(super) fn is_foreign(element: Element) -> bool {
    const OF_PNML: [&str; 2] = ["http://www.pnml.org/", "http://www.informatik.hu-berlin.de/top/"];
    let (Some(namespace), Some(parent)) =
        (element.tag_name().namespace(), element.parent_element())
    else {
        return false;
    };
    let is_native = parent.tag_name().namespace() == Some(namespace)
        || OF_PNML.iter().any(|start| namespace.starts_with(start))
        || is(parent, &["toolspecific"])
        || is(element, &["net"]) && element.default_namespace() == Some(namespace);
    !is_native
}

/// The start of an element's opening tag.
pub(super) fn span(element: Element) -> Span {
    let start = element.range().start;
    (start..start + 1 + written(element).len()).into()
}

/// The element's name as the file has it, without its namespace.
pub(super) fn written<'a>(element: Element<'a>) -> &'a str {
    element.tag_name().name()
}

/// The element's name in lower case, because tools disagree on capitals.
pub(super) fn tag<'a>(element: Element<'a>) -> Cow<'a, str> {
    match written(element) {
        name if name.bytes().any(|byte| byte.is_ascii_uppercase()) => {
            name.to_ascii_lowercase().into()
        }
        name => name.into(),
    }
}

#[inline]
pub(super) fn among(name: &str, names: &[&str]) -> bool {
    names.iter().any(|other| name.eq_ignore_ascii_case(other))
}

/// Whether the element has one of these names.
pub(super) fn is(element: Element, names: &[&str]) -> bool {
    among(written(element), names)
}

/// The elements directly inside one, without those of foreign namespaces.
pub(super) fn children<'a>(element: Element<'a>) -> impl DoubleEndedIterator<Item = Element<'a>> {
    element.children().filter(|child| child.is_element() && !is_foreign(*child))
}

pub(super) fn child<'a>(element: Element<'a>, name: &str) -> Option<Element<'a>> {
    children(element).find(|child| is(*child, &[name]))
}

/// The one element inside another.
pub(super) fn only_child(element: Element) -> Parsed<Element> {
    let mut inside = children(element);
    match (inside.next(), inside.next()) {
        (Some(only), None) => Ok(only),
        _ => Err(span(element).error(format!("expected one element in `<{}>`", written(element)))),
    }
}

/// An attribute that must be there.
pub(super) fn attribute<'a>(element: Element<'a>, name: &str) -> Parsed<&'a str> {
    let value =
        element.native_attribute(name).map(str::trim).filter(|value| !value.chars().all(is_blank));
    value.ok_or_else(|| span(element).error(format!("this `<{}>` has no `{name}`", tag(element))))
}

/// The text that stands directly in an element.
pub(super) fn own_text(element: Element) -> String {
    let parts = element.children().filter(Node::is_text).filter_map(|node| node.text());
    tidy(&parts.collect::<String>())
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || c.is_control() || ['\u{feff}', '\u{200b}'].contains(&c)
}

/// The text with its white space collapsed.
pub(super) fn tidy(text: &str) -> String {
    let text = text.trim_ascii();
    if text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return text.into();
    }
    // Character references have come in since the file was normalised.
    let text = crate::base::normalise(text);
    text.split(is_blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The refusal of something that only a net with coloured tokens has.
pub(super) fn high_level(element: Element, what: impl std::fmt::Display) -> Diagnostic {
    span(element)
        .error(format!("{what} belongs to a coloured or high-level net, which is not supported"))
        .help("unfold it to a place/transition net first")
}

/// XML allows nothing before its declaration, but editors and scripts leave blank lines there. So the
/// positions in a document count from this offset.
pub(super) fn start_of_document(source: &Source) -> usize {
    source.text.len() - source.text.trim_start().len()
}

/// Parses a source and hands it to `read`, whose result counts only if it has added no error to its list.
pub(super) fn read_document<T>(
    source: &Source,
    read: impl FnOnce(&Document, &mut Vec<Diagnostic>) -> Parsed<T>,
) -> Result<T> {
    let (start, mut errors) = (start_of_document(source), Vec::new());
    if start == source.text.len() {
        return Err(Error::File { path: source.name.clone(), cause: "the file is empty".into() });
    }
    match parse(&source.text[start..]).and_then(|document| read(&document, &mut errors)) {
        Ok(value) if errors.is_empty() => Ok(value),
        outcome => {
            errors.extend(outcome.err());
            for error in &mut errors {
                error.span = (start + error.span.start..start + error.span.end).into();
            }
            Err(source.errors(errors))
        }
    }
}

fn parse(text: &str) -> Parsed<Document<'_>> {
    entities::check(text)?;
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: maximum::XML_NODES,
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text, options).map_err(|error| {
        let position = error.pos();
        let line: usize =
            text.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
        let at = text[line..]
            .char_indices()
            .nth(position.col as usize - 1)
            .map_or(text.len(), |(at, _)| line + at);
        match error {
            roxmltree::Error::NodesLimitReached => Span::default().error(format!(
                "the file has more than the limit of {} XML nodes",
                maximum::XML_NODES
            )),
            roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
                Span::from(text.len()..text.len())
                    .error("the XML ends too early")
                    .help("was the file cut off?")
            }
            roxmltree::Error::EntityReferenceLoop(_) => {
                entities::nest_too_deep((at..at + 1).into())
            }
            _ => Span::from(at..at + 1).error(format!("malformed XML: {error}")),
        }
    })
}
