//! Keeps what each definition expands to, so that its text is read once however often it is used.
//!
//! Each use still counts against the limits on expansion and nesting, with all that the definition holds. So
//! definitions that double one another are refused after a few steps, and not after millions.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::expander::Context;
use super::rounding::{Position, Remainder};
use super::scope::Scope;
use crate::base::{Parsed, Span};
use crate::net::Label;

#[derive(Default)]
pub(super) struct Expansions {
    /// By the definition, its context, and the type that it is expanded to, such as a formula or a rate.
    known: FxHashMap<(Label, Context, TypeId), Expansion>,
    /// The greatest depth at which the expansion that is under way has used a definition.
    deepest: usize,
}

struct Expansion {
    value: Box<dyn Any>,
    /// What it counts against the limit on expansion.
    items: u64,
    /// The levels of further definitions inside it.
    levels: usize,
    /// The remainders that it has dropped, whose warnings depend on where it is used.
    remainders: BTreeMap<Position, Remainder>,
}

/// A place where a definition is named.
pub(super) struct Mention {
    pub label: Label,
    pub context: Context,
    /// The number of definitions that are being expanded around it.
    pub depth: usize,
    pub span: Span,
}

impl Scope {
    /// What `expand` gives for a definition. Once that has succeeded, it is not run again.
    pub fn expand_once<T: Any + Clone>(
        &mut self,
        Mention { label, context, depth, span }: Mention,
        expand: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let key = (label, context, TypeId::of::<T>());
        if let Some(known) = self.expansions.known.get(&key) {
            let value = known.value.downcast_ref::<T>().expect("the key has the type").clone();
            let (items, deepest) = (known.items, depth + known.levels);
            self.rounding.defer(known.remainders.values().copied());
            self.expansions.deepest = self.expansions.deepest.max(deepest);
            span.nest(deepest)?;
            self.spend(items, span)?;
            return Ok(value);
        }
        let outer_deepest = std::mem::replace(&mut self.expansions.deepest, depth);
        let outer_remainders = std::mem::take(&mut self.rounding.pending);
        let spent_before = self.spent();
        let outcome = expand(self);
        let remainders = std::mem::replace(&mut self.rounding.pending, outer_remainders);
        self.rounding.defer(remainders.values().copied());
        let (items, levels) = (self.spent() - spent_before, self.expansions.deepest - depth);
        self.expansions.deepest = self.expansions.deepest.max(outer_deepest);
        if let Ok(value) = &outcome {
            let value = Box::new(value.clone());
            self.expansions.known.insert(key, Expansion { value, items, levels, remainders });
        }
        outcome
    }
}
