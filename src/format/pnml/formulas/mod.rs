//! The formula files of the Model Checking Contest and of TAPAAL.
//!
//! The contest's grammar has shrunk over the years, and TAPAAL reads much of the early one. This reader
//! takes the union of the contest's RELAX NG schemas and of what TAPAAL's `verifypn` reads.

mod integer;
mod logic;

use std::path::Path;

use self::integer::Integer;
use self::logic::{FormulaReader, Logic, QUANTIFIERS, TEMPORAL};
use super::xml::{
    Element, children, is, is_foreign, only_child, own_text, read_document, span, tag, written,
};
use crate::base::{Diagnostic, Parsed, Result, Source, maximum};
use crate::logic::{Condition, Formula, Paths, Property, Question};
use crate::net::{Eos, Label, NetToken};

impl Property {
    /// The properties in a formula file of the Model Checking Contest or of TAPAAL, with the contest's
    /// meaning: in its CTL, a dead marking has no successor. Places and transitions go by their ids.
    pub fn load_all(eos: &Eos, path: impl AsRef<Path>) -> Result<Vec<Self>> {
        let source = Source::read(path.as_ref())?;
        let mut all = read_document(&source, |document, errors| {
            properties(eos, document.root_element(), errors)
        })?;
        for property in &mut all {
            property.notes.extend(source.warning.clone());
        }
        Ok(all)
    }
}

/// The properties that can be read. Each of the others adds to `errors`.
fn properties(eos: &Eos, root: Element, errors: &mut Vec<Diagnostic>) -> Parsed<Vec<Property>> {
    if !is(root, &["property-set"]) {
        let cause = format!("expected the contest's `<property-set>`, found `<{}>`", written(root));
        return Err(span(root).error(cause));
    } else if children(root).next().is_none() {
        return Err(span(root).error("the file holds no property"));
    }
    let mut all = Vec::new();
    for element in children(root) {
        match property(eos, element) {
            Ok(property) => all.push(property),
            Err(error) if errors.len() + 1 == maximum::ERRORS => return Err(error),
            Err(error) => errors.push(error),
        }
    }
    Ok(all)
}

fn property(eos: &Eos, element: Element) -> Parsed<Property> {
    if !is(element, &["property"]) {
        return Err(unknown(element));
    }
    let name = own_text(part(element, "id")?);
    match top_of_formula(element).and_then(|top| question(eos, top, &name)) {
        Ok(question) => Ok(Property::of(name, question)),
        Err(error) => Err(Diagnostic {
            message: format!("property `{name:.80}`: {}", error.message),
            ..error
        }),
    }
}

fn top_of_formula(property: Element) -> Parsed<Element> {
    // The first grammar has no `<formula>` around the formula.
    let mut rest = children(property)
        .filter(|inner| !is(*inner, &["id", "description", "tags", "expected-result"]));
    let whole = match (rest.next(), rest.next()) {
        (Some(only), None) => only,
        _ => part(property, "formula")?,
    };
    // To leave out an operand would change the formula.
    if let Some(foreign) = whole.descendants().find(|inner| is_foreign(*inner)) {
        return Err(
            span(foreign).error(format!("`<{}>` is of a foreign namespace", written(foreign)))
        );
    }
    if is(whole, &["formula"]) { only_child(whole) } else { Ok(whole) }
}

fn question(eos: &Eos, top: Element, name: &str) -> Parsed<Question> {
    match &*tag(top) {
        "place-bound" => return Ok(Question::Bound(integer::tokens(eos, top)?)),
        "liveness" => return Ok(Question::Live),
        "quasi-liveness" => return Ok(Question::QuasiLive),
        "k-safe" => return k_safe(eos, top),
        "stable-marking" => return Ok(stable_marking(eos)),
        _ => {}
    }
    let logic = logic_of(top, name);
    let body = if logic == Logic::Ltl { only_child(top)? } else { top };
    let formula = FormulaReader::new(eos, logic).read(body)?;
    let (always, never) = (Formula::constant(true), Formula::constant(false));
    Ok(match (&formula, formula.operands()) {
        (Formula::Release(Paths::All | Paths::This, _), [stop, Formula::State(condition)])
            if *stop == never =>
        {
            Question::Invariant(condition.clone())
        }
        (Formula::Until(Paths::Some, _), [way, Formula::State(condition)]) if *way == always => {
            Question::Reach(condition.clone())
        }
        _ if logic == Logic::Ltl => Question::Ltl(formula, None),
        _ => Question::Ctl(formula),
    })
}

/// The file does not say which logic a formula is in. It is LTL if its one quantifier is an
/// `all-paths` at the top. A formula that is in both logics differs only at `next`, and its id decides.
/// Where that names neither logic, TAPAAL takes it as CTL.
fn logic_of(top: Element, name: &str) -> Logic {
    let count = |names| top.descendants().filter(|inner| is(*inner, names)).count();
    if !is(top, &["all-paths"]) || count(QUANTIFIERS) > 1 {
        return Logic::Ctl;
    }
    let is_in_both = count(TEMPORAL) == 1 && children(top).all(|inner| is(inner, TEMPORAL));
    let is_tapaals =
        top.tag_name().namespace().is_some_and(|namespace| namespace.contains("tapaal"));
    if is_in_both && (name.contains("-CTL") || is_tapaals && !name.contains("LTL")) {
        Logic::Ctl
    } else {
        Logic::Ltl
    }
}

/// No place ever holds more than a given number of tokens.
fn k_safe(eos: &Eos, element: Element) -> Parsed<Question> {
    let most = Integer::read(eos, only_child(element)?, 1)?;
    let each = eos.places_of(None).map(|place| Integer::Tokens(vec![place]).at_most(&most, eos));
    Ok(Question::Invariant(Condition::combine(true, each)))
}

/// Some place always holds as many tokens as it does at first.
fn stable_marking(eos: &Eos) -> Question {
    let mut initial = vec![0; eos.places().len()];
    for (NetToken { place, .. }, count) in eos.initial().iter() {
        initial[place.index()] += i64::from(count);
    }
    let each = eos.places_of(None).map(|place| {
        let (now, at_first) =
            (Integer::Tokens(vec![place]), Integer::Constant(initial[place.index()]));
        let is_same =
            Condition::combine(true, [now.at_most(&at_first, eos), at_first.at_most(&now, eos)]);
        Formula::always(Paths::All, Formula::State(is_same))
    });
    Question::Ctl(Formula::combine(false, each))
}

/// The one element of a name inside another.
fn part<'a>(parent: Element<'a>, name: &str) -> Parsed<Element<'a>> {
    let mut found = children(parent).filter(|inner| is(*inner, &[name]));
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(only),
        _ => Err(span(parent).error(format!("expected one `<{name}>` in `<{}>`", written(parent)))),
    }
}

/// The two operands of an operator.
fn pair(operator: Element) -> Parsed<[Element; 2]> {
    Vec::from_iter(children(operator)).try_into().map_err(|_| {
        span(operator).error(format!("expected two operands in `<{}>`", written(operator)))
    })
}

fn unknown(element: Element) -> Diagnostic {
    span(element).error(format!("`<{}>` is not supported here", written(element)))
}

/// What a `<place>` or a `<transition>` names. `kind` says which of them it must be.
fn node<T>(element: Element, kind: &str, find: impl Fn(&Label) -> Option<T>) -> Parsed<T> {
    if !is(element, &[kind]) {
        return Err(unknown(element));
    }
    let id = own_text(element);
    find(&Label::from_text(&id)).ok_or_else(|| {
        span(element)
            .error(format!("the net has no {kind} `{id:.60}`"))
            .help("is this the net that the formulas are for?")
    })
}

/// What the elements inside one name. There must be some.
fn nodes<T>(parent: Element, kind: &str, find: impl Fn(&Label) -> Option<T>) -> Parsed<Vec<T>> {
    if children(parent).next().is_none() {
        return Err(span(parent).error(format!("expected a `<{kind}>` in `<{}>`", written(parent))));
    }
    children(parent).map(|element| node(element, kind, &find)).collect()
}
