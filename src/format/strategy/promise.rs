//! The test of every answer of an external strategy. It costs little beside the question itself.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::base::{Result, lock};
use crate::canon::{Auto, Breach, Guarantee};
use crate::net::SortKey;
use crate::symmetry::Group;
use crate::term::Nested;

/// An exact strategy is held to its first answer for this many classes.
const MOST_REMEMBERED: usize = 1 << 20;

pub(super) struct Promise {
    pub guarantee: Guarantee,
    reference: Auto,
    /// The first answer for each class, by the class's least marking.
    first_answers: Mutex<FxHashMap<SortKey, SortKey>>,
}

impl Promise {
    pub fn new(guarantee: Guarantee, group: &Arc<Group>) -> Result<Self> {
        Ok(Self { guarantee, reference: Auto::new(group)?, first_answers: Mutex::default() })
    }

    /// The answer with its net-tokens normalised, or else how it breaks the promise.
    pub fn test(&self, question: &Nested, answer: &Nested) -> Result<Result<Nested, String>> {
        let group = &self.reference.group;
        let show = |marking: &Nested| group.eos().show_term(marking);
        let breach =
            |how: &str| Ok(Err(format!("takes `{}` to `{}`, {how}", show(question), show(answer))));
        let other_class = "which is in another class";
        // Normalising adds up multiplicities, and those of another class could overflow.
        if sizes_by_level(answer) != sizes_by_level(question) {
            return breach(other_class);
        }
        let normal_form = group.tokens.normalise(answer)?;
        let least = self.reference.least(question)?;
        if normal_form != *question
            && Breach::of_class(&normal_form, &least, &self.reference)?.is_some()
        {
            return breach(other_class);
        }
        let first = self.first_answer(&least, &normal_form);
        match Breach::of_guarantee(self.guarantee, &normal_form, &least, &first) {
            None => Ok(Ok(normal_form)),
            Some(Breach::NotLeast) => {
                breach(&format!("but it promises the least, which is `{}`", show(&least)))
            }
            Some(_) => breach(&format!(
                "but it promises to be exact, and took an equivalent marking to `{}`",
                show(&first)
            )),
        }
    }

    /// The first answer for a class, which may be this one. Only an exact strategy is held to it.
    fn first_answer(&self, least: &Nested, answer: &Nested) -> Nested {
        if self.guarantee != Guarantee::Exact {
            return answer.clone();
        }
        let eos = self.reference.group.eos();
        let (class, mut known) = (SortKey::new(eos, least), lock(&self.first_answers));
        if let Some(first) = known.get(&class) {
            return first.term(eos);
        }
        if known.len() < MOST_REMEMBERED {
            known.insert(class, SortKey::new(eos, answer));
        }
        answer.clone()
    }
}

/// The number of tokens at each level of nesting, which no symmetry changes.
fn sizes_by_level(marking: &Nested) -> Vec<u128> {
    fn add(bag: &Nested, copies: u128, level: usize, sizes: &mut Vec<u128>) {
        for (token, count) in bag.iter() {
            let copies = copies.saturating_mul(count.into());
            sizes.resize(sizes.len().max(level + 1), 0);
            sizes[level] = sizes[level].saturating_add(copies);
            add(token.inside(), copies, level + 1, sizes);
        }
    }
    let mut sizes = Vec::new();
    add(marking, 1, 0, &mut sizes);
    sizes
}
