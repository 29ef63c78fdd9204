//! Cached firings: modes that are known beforehand, as additions on the words of a state.

use super::preconditions::{Precondition, word_index};
use crate::fire::behaviour::{ActionId, Inputs};
use crate::fire::span::Span;
use crate::rewrite::InstanceId;
use crate::state::{Halt, Item, Layout, Shape};

/// What a firing takes from one word and adds to it.
#[derive(Clone, Copy, Default)]
struct WordChange {
    word: usize,
    minus: u64,
    plus: u64,
    /// The bits that a carry out of a cell would flip.
    carries: u64,
    /// The cells that must be empty before a token's number is added to them.
    vacant: u64,
}

impl WordChange {
    /// Changes all cells of the word by one addition. Returns whether the result fits them.
    #[inline(always)]
    fn apply<const W: usize>(&self, state: &mut [u64]) -> bool {
        let word = &mut state[word_index::<W>(self.word)];
        let rest = word.wrapping_sub(self.minus);
        let (sum, has_wrapped) = rest.overflowing_add(self.plus);
        *word = sum;
        // A bit of a sum differs from the exclusive or of its operands where a carry came in.
        let inner_overflows = (rest ^ self.plus ^ sum) & self.carries;
        let top_overflow = u64::from(has_wrapped);
        let occupied_cells = rest & self.vacant;
        (inner_overflows | occupied_cells | top_overflow) == 0
    }
}

/// The part of a cached firing that each use reads. The first change is stored inline.
#[derive(Clone, Copy)]
struct Addition {
    first: WordChange,
    others: Span,
    /// If it is false there are no changes, and the firing must be made token by token.
    is_possible: bool,
    action: ActionId,
}

/// A cached firing as tokens taken and made, for where the addition does not do.
struct Effect {
    instance: InstanceId,
    /// The net-tokens taken. The black ones are the instance's.
    taken: Span,
    made: Span,
}

/// One thread's cached firings, for one layout. The first three lists have one entry for each, and
/// are apart so that a loop over many firings reads only what it needs.
#[derive(Default)]
pub(in crate::fire) struct CachedFirings {
    pub preconditions: Vec<Precondition>,
    additions: Vec<Addition>,
    effects: Vec<Effect>,
    changes: Vec<WordChange>,
    items: Vec<Item>,
}

impl CachedFirings {
    pub fn len(&self) -> usize {
        self.additions.len()
    }

    /// The firings that have been added since there were `start`.
    pub fn since(&self, start: usize) -> Span {
        Span::since(start, &self.additions)
    }

    pub fn instance(&self, index: usize) -> InstanceId {
        self.effects[index].instance
    }

    /// The net-tokens that a firing takes.
    #[inline(always)]
    pub fn taken(&self, index: usize) -> &[Item] {
        self.effects[index].taken.of(&self.items)
    }

    /// Adds the firing that takes an instance's black tokens and the net-tokens `taken`.
    pub fn add(
        &mut self,
        layout: &Layout,
        instance: InstanceId,
        inputs: &Inputs,
        precondition: Precondition,
        taken: &[Item],
        made: &[Item],
    ) {
        let changes = word_changes(layout, inputs.black.iter().chain(taken), made);
        let is_possible = changes.is_some();
        let mut changes = changes.unwrap_or_default().into_iter();
        self.additions.push(Addition {
            first: changes.next().unwrap_or_default(),
            others: Span::append(&mut self.changes, changes),
            is_possible,
            action: inputs.action,
        });
        self.preconditions.push(precondition);
        self.effects.push(Effect {
            instance,
            taken: Span::append(&mut self.items, taken.iter().copied()),
            made: Span::append(&mut self.items, made.iter().copied()),
        });
    }

    /// Makes an enabled firing on `next`, which is a copy of `state`. `inputs` are those of all
    /// instances.
    #[inline(always)]
    pub fn fire<const W: usize>(
        &self,
        index: usize,
        layout: &Layout,
        inputs: &[Inputs],
        state: &[u64],
        next: &mut [u64],
    ) -> Result<ActionId, Halt> {
        let addition = &self.additions[index];
        let mut fits = addition.first.apply::<W>(next) & addition.is_possible;
        if W != 1 && !addition.others.is_empty() {
            for change in addition.others.of(&self.changes) {
                fits &= change.apply::<W>(next);
            }
        }
        if !fits {
            self.take_and_put(&self.effects[index], layout, inputs, state, next)?;
        }
        Ok(addition.action)
    }

    /// Makes a firing token by token. That also tells which place has outgrown the layout, if one has.
    #[inline(never)]
    fn take_and_put(
        &self,
        effect: &Effect,
        layout: &Layout,
        inputs: &[Inputs],
        state: &[u64],
        next: &mut [u64],
    ) -> Result<(), Halt> {
        next.copy_from_slice(state);
        inputs[effect.instance.index()].black.iter().for_each(|&item| layout.take(next, item));
        effect.taken.of(&self.items).iter().for_each(|&item| layout.take(next, item));
        effect.made.of(&self.items).iter().try_for_each(|&item| layout.put(next, item))
    }
}

/// A firing as changes of words. It is `None` if some token has no fixed cell to be added to or taken
/// from, as in a sorted list.
fn word_changes<'i>(
    layout: &Layout,
    taken: impl Iterator<Item = &'i Item>,
    made: &'i [Item],
) -> Option<Vec<WordChange>> {
    let mut changes: Vec<WordChange> = Vec::new();
    let taken = taken.map(|item| (item, false));
    for (item, is_made) in taken.chain(made.iter().map(|item| (item, true))) {
        let site = layout.site(item.place);
        let (cell, value) = match site.shape {
            // The tokens on such a place could pass 32 bits together, which no carry would show.
            _ if site.may_overflow => return None,
            Shape::Tally { cells, .. } if item.token.0 <= cells => {
                (site.cell(item.token.0 - 1), item.count)
            }
            Shape::List { .. } if site.is_single() && item.count == 1 => {
                (site.cell(0), item.token.0)
            }
            _ => return None,
        };
        let word = cell.word;
        let at = changes.iter().position(|change| change.word == word).unwrap_or_else(|| {
            changes.push(WordChange { word, carries: layout.carries(word), ..Default::default() });
            changes.len() - 1
        });
        let (change, mask) = (&mut changes[at], cell.max << cell.shift);
        let operand = if is_made { &mut change.plus } else { &mut change.minus };
        if u64::from(value) > cell.max || *operand & mask != 0 {
            return None;
        }
        *operand |= u64::from(value) << cell.shift;
        if is_made && site.is_single() {
            change.vacant |= mask;
        }
    }
    Some(changes)
}
