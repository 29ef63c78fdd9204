//! The formula files of the Model Checking Contest.

use std::path::Path;
use std::sync::Arc;

use super::xml::{Element, child, children, is, only_child, own_text, parse, span, tag, written};
use crate::base::{Diagnostic, Parsed, Result, Source};
use crate::check::{Condition, Counter, Formula, Linear, Paths, Property, Question};
use crate::net::{Eos, Label};
use crate::term::Bag;

impl Property {
    /// The properties in a formula file of the Model Checking Contest, with the contest's meaning: in its
    /// CTL, a dead marking has no successor.
    pub fn load_all(eos: &Eos, path: impl AsRef<Path>) -> Result<Vec<Self>> {
        let mut source = Source::read(path.as_ref())?;
        // XML allows nothing before its declaration, but editors and scripts leave blank lines there.
        source.text.drain(..source.text.len() - source.text.trim_start().len());
        let mut all = parse(&source.text)
            .and_then(|document| properties(eos, document.root_element()))
            .map_err(|fault| source.error(fault))?;
        all.iter_mut().for_each(|own| own.notes.extend(source.warning.clone()));
        Ok(all)
    }
}

fn properties(eos: &Eos, root: Element) -> Parsed<Vec<Property>> {
    if !is(root, &["property-set"]) {
        let cause = format!("expected the contest's `<property-set>`, found `<{}>`", written(root));
        return Err(span(root).error(cause));
    } else if children(root).next().is_none() {
        return Err(span(root).error("the file holds no property"));
    }
    let read = |property: Element| {
        is(property, &["property"]).then_some(()).ok_or_else(|| unknown(property))?;
        let name = own_text(part(property, "id")?);
        Ok(Property::of(name, question(eos, only_child(part(property, "formula")?)?)?))
    };
    children(root).map(read).collect()
}

/// The one element of a name inside another.
fn part<'a>(parent: Element<'a>, name: &str) -> Parsed<Element<'a>> {
    let only = child(parent, name)
        .filter(|_| children(parent).filter(|own| is(*own, &[name])).count() == 1);
    only.ok_or_else(|| {
        span(parent).error(format!("expected one `<{name}>` in `<{}>`", written(parent)))
    })
}

fn unknown(element: Element) -> Diagnostic {
    span(element).error(format!("`<{}>` is not supported here", written(element)))
}

/// The file does not say which logic a formula is in. It is LTL if its one quantifier is an
/// `all-paths` at the top. A formula that is in both logics differs only at `next`, and its id decides.
fn question(eos: &Eos, top: Element) -> Parsed<Question> {
    let reader = |is_linear| FormulaReader { eos, is_linear };
    if is(top, &["place-bound"]) {
        return Ok(Question::Bound(reader(false).tokens(top)?));
    }
    let quantifiers =
        top.descendants().filter(|own| is(*own, &["all-paths", "exists-path"])).count();
    let name = top.ancestors().find_map(|own| child(own, "id")).map(own_text).unwrap_or_default();
    let is_linear = is(top, &["all-paths"]) && quantifiers == 1 && !name.contains("-CTL");
    let formula = reader(is_linear).formula(if is_linear { only_child(top)? } else { top }, 0)?;
    let (always, never) = (Formula::constant(true), Formula::constant(false));
    Ok(match (&formula, formula.operands()) {
        (Formula::Release(Paths::All | Paths::This, _), [stop, Formula::State(own)])
            if *stop == never =>
        {
            Question::Invariant(own.clone())
        }
        (Formula::Until(Paths::Some, _), [way, Formula::State(own)]) if *way == always => {
            Question::Reach(own.clone())
        }
        _ if is_linear => Question::Ltl(formula, None),
        _ => Question::Ctl(formula),
    })
}

struct FormulaReader<'e> {
    eos: &'e Eos,
    is_linear: bool,
}

impl FormulaReader<'_> {
    fn formula(&self, element: Element, depth: usize) -> Parsed<Formula> {
        span(element).nest(depth)?;
        let inside = |parent| self.formula(only_child(parent)?, depth + 1);
        let all = || {
            children(element).map(|own| self.formula(own, depth + 1)).collect::<Parsed<Vec<_>>>()
        };
        Ok(match &*tag(element) {
            "all-paths" => self.temporal(only_child(element)?, Paths::All, depth)?,
            "exists-path" => self.temporal(only_child(element)?, Paths::Some, depth)?,
            "globally" | "finally" | "next" | "until" if self.is_linear => {
                self.temporal(element, Paths::This, depth)?
            }
            "globally" | "finally" | "next" | "until" => {
                return Err(span(element)
                    .error("in CTL this needs an `<all-paths>` or an `<exists-path>` around it"));
            }
            "negation" => inside(element)?.negated(),
            "conjunction" => Formula::combine(true, all()?),
            "disjunction" => Formula::combine(false, all()?),
            "true" => Formula::constant(true),
            "false" => Formula::constant(false),
            "deadlock" => Formula::State(Condition::DEADLOCK),
            "is-fireable" => {
                let find =
                    |label: &Label| self.eos.find_transition_by_id(label).map(Condition::enabled);
                Formula::State(Condition::combine(false, named(element, "transition", find)?))
            }
            "integer-le" => {
                let [left, right] = Vec::from_iter(children(element))[..] else {
                    return Err(span(element).error("expected two numbers in `<integer-le>`"));
                };
                let difference = self.number(left)?.plus(-1, &self.number(right)?);
                let overflow = || span(element).error("overflow: a number takes more than 64 bits");
                Formula::State(Condition::at_most_zero(difference.ok_or_else(overflow)?))
            }
            _ => return Err(unknown(element)),
        })
    }

    fn temporal(&self, element: Element, paths: Paths, depth: usize) -> Parsed<Formula> {
        let inside = |parent| self.formula(only_child(parent)?, depth + 1);
        Ok(match &*tag(element) {
            "globally" => Formula::always(paths, inside(element)?),
            "finally" => Formula::eventually(paths, inside(element)?),
            "until" => {
                let both = [inside(part(element, "before")?)?, inside(part(element, "reach")?)?];
                Formula::Until(paths, Arc::new(both))
            }
            // Here a dead marking repeats. That gives the contest's verdicts, except for `next` in CTL.
            "next" => {
                let (next, dead) = (
                    Formula::Next(paths, Arc::new(inside(element)?)),
                    Formula::State(Condition::DEADLOCK),
                );
                match paths {
                    Paths::This => next,
                    Paths::All => Formula::combine(false, [dead, next]),
                    Paths::Some => Formula::combine(true, [dead.negated(), next]),
                }
            }
            _ => {
                return Err(span(element)
                    .error("expected `<globally>`, `<finally>`, `<next>` or `<until>`"));
            }
        })
    }

    fn number(&self, element: Element) -> Parsed<Linear> {
        match &*tag(element) {
            "tokens-count" => self.tokens(element),
            "integer-constant" => {
                let text = own_text(element);
                let fault =
                    || span(element).error(format!("expected a whole number, found `{text:.40}`"));
                text.parse()
                    .ok()
                    .filter(|_| children(element).next().is_none())
                    .map(Linear::number)
                    .ok_or_else(fault)
            }
            _ => Err(unknown(element)),
        }
    }

    fn tokens(&self, element: Element) -> Parsed<Linear> {
        let places = named(element, "place", |label| self.eos.find_place_by_id(label))?;
        let counter = |place| Linear::counter(Counter(self.eos.token(place, Bag::new())));
        let sum = places
            .into_iter()
            .try_fold(Linear::default(), |sum, place| sum.plus(1, &counter(place)));
        sum.ok_or_else(|| span(element).error("overflow: a place is named too often"))
    }
}

/// What the elements inside one name. There must be some.
fn named<T>(parent: Element, kind: &str, find: impl Fn(&Label) -> Option<T>) -> Parsed<Vec<T>> {
    let read = |element: Element| {
        is(element, &[kind]).then_some(()).ok_or_else(|| unknown(element))?;
        let name = own_text(element);
        let missing = || {
            span(element)
                .error(format!("the net has no {kind} `{name:.60}`"))
                .help("is this the net that the formulas are for?")
        };
        find(&Label::from_text(&name)).ok_or_else(missing)
    };
    let none = || span(parent).error(format!("expected a `<{kind}>` in `<{}>`", written(parent)));
    Some(children(parent).map(read).collect::<Parsed<Vec<T>>>()?)
        .filter(|all| !all.is_empty())
        .ok_or_else(none)
}
