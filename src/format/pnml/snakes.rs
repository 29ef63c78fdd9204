//! The markup that SNAKES puts inside labels, as far as it speaks of black tokens.

use super::count::{number, sum};
use super::labels::parts;
use super::meaning::ArcKind;
use super::xml::{
    Element, Native, child, children, high_level, is, only_child, own_text, span, tag, written,
};
use crate::base::{Diagnostic, Parsed};

/// The element that a label consists of, if it has one of these names.
pub(super) fn markup<'a>(label: Element<'a>, names: &[&str]) -> Parsed<Option<Element<'a>>> {
    // Other tools keep a plain number in `<value>`.
    let is_plain = |part| is(part, &["value"]) && parts(part).all(|inner| is(inner, &["text"]));
    let Some(found) = parts(label).find(|part| is(*part, names) && !is_plain(*part)) else {
        return Ok(None);
    };
    if parts(label).count() > 1 || !own_text(label).is_empty() {
        let cause = format!("more than one value in `<{}>` is not supported", written(label));
        return Err(span(label).error(cause));
    }
    Ok(Some(found))
}

/// Whether a place's `<type domain="...">` admits the black token.
pub(super) fn admits_black_tokens(label: Element, domain: &str) -> bool {
    let is_class = |object: Element| {
        object.native_attribute("name").is_some_and(|name| name.ends_with("BlackToken"))
    };
    match domain {
        "universal" => true,
        "enum" => child(label, "token").is_some(),
        "instance" => child(label, "object").is_some_and(is_class),
        _ => false,
    }
}

/// The number of tokens in a `<multiset>`.
pub(super) fn tokens(multiset: Element) -> Parsed<u32> {
    children(multiset).try_fold(0, |total, item| {
        let (Some(value), Some(count), 2) =
            (child(item, "value"), child(item, "multiplicity"), children(item).count())
        else {
            return Err(span(item).error("expected an `<item>` with a value and a multiplicity"));
        };
        black_token(value)?;
        sum(item, total, number(count, &own_text(count), "multiplicity")?)
    })
}

fn black_token(value: Element) -> Parsed<()> {
    match only_child(value)? {
        token if is(token, &["token"]) && !token.has_children() => Ok(()),
        other => Err(match own_text(other).as_str() {
            "" => high_level(other, format_args!("a token that is a `<{}>`", written(other))),
            text => high_level(other, format_args!("a token with the value `{text:.40}`")),
        }),
    }
}

/// What an arc's inscription says.
pub(super) struct Annotation {
    pub kind: ArcKind,
    pub weight: u32,
    /// Each stands for one token, which can only be black if an input arc binds it.
    pub variables: Vec<String>,
}

impl Annotation {
    /// Reads an `<inscription>`, if it is in SNAKES's markup.
    pub fn of(label: Element) -> Parsed<Option<Self>> {
        const KINDS: &[&str] =
            &["value", "variable", "expression", "multiarc", "tuple", "test", "inhibitor", "flush"];
        let Some(top) = markup(label, KINDS)? else { return Ok(None) };
        let (kind, tokens) = match &*tag(top) {
            "test" => (ArcKind::Read, only_child(top)?),
            "inhibitor" => (ArcKind::Inhibitor, inhibiting(top)?),
            _ => (ArcKind::Normal, top),
        };
        let mut annotation = Self { kind, weight: 0, variables: Vec::new() };
        if is(tokens, &["multiarc"]) {
            children(tokens).try_for_each(|token| annotation.add(token))?;
        } else {
            annotation.add(tokens)?;
        }
        if annotation.weight == 0 {
            return Err(span(tokens).error("this `<multiarc>` is empty"));
        }
        Ok(Some(annotation))
    }

    fn add(&mut self, token: Element) -> Parsed<()> {
        match (&*tag(token), own_text(token)) {
            ("value", _) => black_token(token)?,
            ("variable", name) => self.variables.push(name),
            ("expression", text) if text == "dot" => {}
            ("expression", text) => return Err(expression(token, "expression", &text)),
            ("flush", _) => {
                return Err(span(token).error(
                    "a `<flush>` arc moves all the tokens of a place at once, which is not supported",
                ));
            }
            _ => return Err(high_level(token, format_args!("this `<{}>`", written(token)))),
        }
        self.weight += 1;
        Ok(())
    }
}

/// The tokens whose presence an `<inhibitor>` forbids.
fn inhibiting(inhibitor: Element) -> Parsed<Element> {
    if let Some(condition) = child(inhibitor, "condition") {
        let text = own_text(only_child(condition)?);
        if text != "True" {
            return Err(expression(condition, "condition", &text));
        }
    }
    let annotation = child(inhibitor, "annotation");
    only_child(
        annotation
            .ok_or_else(|| span(inhibitor).error("this `<inhibitor>` has no `<annotation>`"))?,
    )
}

fn expression(at: Element, what: &str, text: &str) -> Diagnostic {
    high_level(at, format_args!("the {what} `{text:.40}`"))
}
