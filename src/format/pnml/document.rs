//! From XML to the nodes and arcs of one net, across its pages.

use roxmltree::{Document, Node, ParsingOptions};
use rustc_hash::FxHashSet;

use crate::base::{Parsed, Span, maximum};

pub(super) type Element<'a> = Node<'a, 'a>;

/// The start of an element's opening tag.
pub(super) fn span(element: Element) -> Span {
    let start = element.range().start;
    (start..start + 1 + element.tag_name().name().len()).into()
}

/// The element's name without its namespace, in lower case.
pub(super) fn tag(element: Element) -> String {
    element.tag_name().name().to_ascii_lowercase()
}

pub(super) fn children<'a>(element: Element<'a>) -> impl Iterator<Item = Element<'a>> {
    element.children().filter(Node::is_element)
}

pub(super) fn parse(text: &str) -> Parsed<Document<'_>> {
    check_entities(text)?;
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
            _ => Span::from(at..at + 1).error(format!("malformed XML: {error}")),
        }
    })
}

/// The parser bounds how entities nest, but not how often a long one is used.
fn check_entities(text: &str) -> Parsed<()> {
    const NESTED: usize = 256;
    let Some(first) = text.find("<!ENTITY") else { return Ok(()) };
    let (mut longest, mut factor, mut rest) = (0, 1, text);
    while let Some((_, declaration)) = rest.split_once("<!ENTITY") {
        let Some(quote) = declaration.find(['"', '\'']) else { break };
        let value =
            declaration[quote + 1..].split(&declaration[quote..=quote]).next().unwrap_or("");
        longest = longest.max(value.len());
        factor = if value.contains('&') { NESTED } else { factor };
        rest = &declaration[quote + 1..];
    }
    let (declared, used) = (text.matches("<!ENTITY").count(), text.matches('&').count());
    if declared > maximum::XML_ENTITIES
        || used.saturating_mul(longest * factor) > maximum::FILE_BYTES
    {
        let (most, size) = (maximum::XML_ENTITIES, maximum::FILE_BYTES >> 20);
        let cause = format!(
            "the XML entities pass the limit of {most} declarations, or could expand past {size} MiB"
        );
        return Err(Span::from(first..first + 8).error(cause));
    }
    Ok(())
}

/// The elements of a net, in document order.
#[derive(Default)]
pub(super) struct Contents<'a> {
    /// Each with whether it stands in a subprocess, which repeats the places at its border.
    pub places: Vec<(Element<'a>, bool)>,
    pub transitions: Vec<Element<'a>>,
    pub references: Vec<Element<'a>>,
    pub arcs: Vec<Element<'a>>,
    /// The transitions that a subprocess stands in for.
    pub replaced: FxHashSet<&'a str>,
    /// Whatever else stands in a net or a page.
    pub others: Vec<Element<'a>>,
}

pub(super) fn contents<'a>(document: &'a Document<'a>) -> Parsed<Contents<'a>> {
    let root = document.root_element();
    let nets: Vec<Element> = match tag(root).as_str() {
        "net" => vec![root],
        "pnml" => children(root).filter(|child| tag(*child) == "net").collect(),
        _ => {
            let found = root.tag_name().name();
            return Err(span(root).error(format!("expected a PNML document, found `<{found}>`")));
        }
    };
    let [net] = nets[..] else {
        let error = span(nets.get(1).copied().unwrap_or(root))
            .error(format!("the file holds {} nets", nets.len()));
        return Err(error.help("eosym reads one net at a time, so save each in a file of its own"));
    };
    let kind = net.attribute("type").unwrap_or("");
    if ["symmetric", "highlevel", "high-level", "hlpn", "colo", "cpn"]
        .iter()
        .any(|mark| kind.to_lowercase().contains(mark))
    {
        let error = span(net).error(format!(
            "`{kind}` is a coloured or high-level net type, which is not supported"
        ));
        return Err(error.help("unfold it to a place/transition net first"));
    }
    let mut contents = Contents::default();
    contents.others.extend(children(root).filter(|child| *child != net && root != net));
    contents.collect(net, false, 0)?;
    Ok(contents)
}

impl<'a> Contents<'a> {
    fn collect(&mut self, parent: Element<'a>, in_subprocess: bool, depth: usize) -> Parsed<()> {
        span(parent).nest(depth)?;
        for child in children(parent) {
            match tag(child).as_str() {
                "page" => self.collect(child, in_subprocess, depth + 1)?,
                // WoPeD saves a subprocess as a net in a page that has its transition's id.
                "net" => {
                    if children(child).any(|node| tag(node) == "transition") {
                        self.replaced.extend(parent.attribute("id"));
                    }
                    self.collect(child, true, depth + 1)?;
                }
                "place" => self.places.push((child, in_subprocess)),
                "transition" => self.transitions.push(child),
                "referenceplace" | "referencetransition" => self.references.push(child),
                "arc" | "inputarc" | "outputarc" | "inhibitorarc" | "transportarc" | "resetarc" => {
                    self.arcs.push(child)
                }
                _ => self.others.push(child),
            }
        }
        for (count, most, what) in [
            (self.places.len(), maximum::PLACES, "places"),
            (self.transitions.len(), maximum::TRANSITIONS, "transitions"),
        ] {
            if count > most {
                return Err(
                    span(parent).error(format!("the net has more than the limit of {most} {what}"))
                );
            }
        }
        Ok(())
    }
}
