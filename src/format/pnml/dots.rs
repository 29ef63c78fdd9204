//! The standard's high-level markup, as far as it speaks of black tokens, which it calls dots.
//! TAPAAL writes it for nets without colours too.

use rustc_hash::FxHashMap;

use super::count::{number, sum, too_many};
use super::document::File;
use super::labels::caption;
use super::xml::{
    Element, Native, attribute, child, children, high_level, is, only_child, span, tag, written,
};
use crate::base::Parsed;

/// Whether each declared sort is that of the dot.
pub(super) struct Dots<'a>(FxHashMap<&'a str, bool>);

impl<'a> Dots<'a> {
    pub fn of(file: &File<'a>) -> Self {
        let labels = file.nets.iter().flat_map(|net| children(*net)).chain(file.others.clone());
        let declared = labels.filter(|label| is(*label, &["declaration"]));
        let mut sorts = FxHashMap::default();
        for sort in declared.flat_map(|label| label.native_descendants()) {
            if let Some(id) = sort.native_attribute("id").filter(|_| is(sort, &["namedsort"])) {
                *sorts.entry(id).or_insert(true) &= child(sort, "dot").is_some();
            }
        }
        Self(sorts)
    }

    fn names_dot(&self, id: &str) -> bool {
        self.0.get(id).copied().unwrap_or(id == "dot")
    }

    fn is_dot_sort(&self, sort: Element) -> bool {
        let named = || sort.native_attribute("declaration").is_some_and(|id| self.names_dot(id));
        is(sort, &["dot"]) || is(sort, &["usersort"]) && named()
    }

    /// Whether a place's `<type>` is the sort of the dot.
    pub fn is_type(&self, label: Element) -> bool {
        match child(label, "structure") {
            Some(structure) => only_child(structure).is_ok_and(|sort| self.is_dot_sort(sort)),
            None => self.names_dot(&caption(label)),
        }
    }

    /// The number of dots in the term that a `<structure>` holds.
    pub fn count(&self, structure: Element) -> Parsed<u32> {
        self.term(only_child(structure)?, 0)
    }

    fn term(&self, term: Element, depth: usize) -> Parsed<u32> {
        span(term).nest(depth)?;
        let inner = |term| self.term(term, depth + 1);
        let of_dots = || only_child(term).is_ok_and(|sort| self.is_dot_sort(sort));
        match &*tag(term) {
            "dotconstant" => Ok(1),
            "useroperator"
                if term.native_attribute("declaration") == Some("dot") && self.names_dot("dot") =>
            {
                Ok(1)
            }
            "all" if of_dots() => Ok(1),
            "empty" if of_dots() => Ok(0),
            "subterm" => inner(only_child(term)?),
            "add" => children(term).try_fold(0, |total, part| sum(term, total, inner(part)?)),
            "numberof" | "scalarproduct" => {
                let [factor, tokens] = children(term).collect::<Vec<_>>()[..] else {
                    return Err(high_level(term, format_args!("this `<{}>`", written(term))));
                };
                let factor = only_child(factor)?;
                if !is(factor, &["numberconstant"]) {
                    return Err(high_level(factor, format_args!("`<{}>`", written(factor))));
                }
                let factor = number(factor, attribute(factor, "value")?, "multiplicity")?;
                factor.checked_mul(inner(tokens)?).ok_or_else(|| too_many(term))
            }
            _ => Err(high_level(term, format_args!("`<{}>`", written(term)))),
        }
    }
}
