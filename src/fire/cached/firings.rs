//! Modes that are known beforehand, as tests and additions on the words of a state.

use std::collections::BTreeMap;

use super::ActionId;
use super::behaviour::Inputs;
use super::shortlist::Span;
use crate::net::PlaceId;
use crate::rewrite::{Instance, InstanceId};
use crate::state::{Halt, Item, Layout, Shape};

/// A state of one word needs no index.
#[inline(always)]
fn at<const W: usize>(word: usize) -> usize {
    if W == 1 { 0 } else { word }
}

/// The bits under `mask` lie in `low..=low + span`. The default always holds.
#[derive(Clone, Copy, Default)]
struct Test {
    word: usize,
    mask: u64,
    low: u64,
    span: u64,
}

impl Test {
    const NEVER: Self = Self { word: 0, mask: 0, low: 1, span: 0 };

    #[inline(always)]
    fn holds<const W: usize>(&self, state: &[u64]) -> bool {
        (state[at::<W>(self.word)] & self.mask).wrapping_sub(self.low) <= self.span
    }
}

/// What an instance asks of the numbers of tokens on places, as far as masks can tell.
#[derive(Clone, Copy, Default)]
pub(super) struct Precondition {
    first: Test,
    others: Span,
}

/// What a move takes from one word and adds to it.
#[derive(Clone, Copy, Default)]
struct Patch {
    word: usize,
    minus: u64,
    plus: u64,
    /// The bits that a carry out of a cell would flip.
    carries: u64,
    /// The cells that must be empty before a token's number is added to them.
    vacant: u64,
}

impl Patch {
    /// One addition serves all cells of the word. Returns whether the result fits them.
    #[inline(always)]
    fn apply<const W: usize>(&self, state: &mut [u64]) -> bool {
        let word = &mut state[at::<W>(self.word)];
        let rest = word.wrapping_sub(self.minus);
        let (sum, wrapped) = rest.overflowing_add(self.plus);
        *word = sum;
        (rest ^ self.plus ^ sum) & self.carries | rest & self.vacant | u64::from(wrapped) == 0
    }
}

#[derive(Clone, Copy)]
struct Move {
    first: Patch,
    others: Span,
    is_patched: bool,
    action: ActionId,
}

/// A move as tokens taken and made, for where the patches do not do.
struct Effect {
    instance: InstanceId,
    /// The net-tokens taken.
    taken: Span,
    made: Span,
}

/// One thread's moves, for one layout.
#[derive(Default)]
pub(super) struct Moves {
    pub preconditions: Vec<Precondition>,
    moves: Vec<Move>,
    effects: Vec<Effect>,
    tests: Vec<Test>,
    patches: Vec<Patch>,
    items: Vec<Item>,
}

/// Whether masks can tell that a place holds fewer than `limit` tokens.
pub(super) fn masks_tell(layout: &Layout, place: PlaceId, limit: u32) -> bool {
    let shape = layout.site(place).shape;
    limit == 1
        || matches!(shape, Shape::Tally { cells: 1, .. })
        || u64::from(shape.cells()) * shape.most() < limit.into()
}

impl Moves {
    pub fn len(&self) -> usize {
        self.moves.len()
    }

    pub fn instance(&self, index: usize) -> InstanceId {
        self.effects[index].instance
    }

    /// The net-tokens that a move takes.
    #[inline(always)]
    pub fn taken(&self, index: usize) -> &[Item] {
        self.effects[index].taken.of(&self.items)
    }

    /// All tests that allow a single value in one word become one comparison, so a safe net's
    /// transition often needs a single test. The trigger is known to be marked.
    pub fn precondition(
        &mut self,
        layout: &Layout,
        instance: &Instance,
        inputs: &Inputs,
    ) -> Precondition {
        let mut bounds: BTreeMap<PlaceId, (u64, u64)> = BTreeMap::new();
        let black = inputs.black.iter().map(|item| (item.place, item.count));
        for (place, least) in black.chain(inputs.typed.iter().map(|&(place, _)| (place, 1))) {
            if least > 1 || Some(place) != inputs.trigger && layout.site(place).words == 1 {
                bounds.insert(place, (least.into(), u64::MAX));
            }
        }
        for &(place, limit) in &instance.below {
            if limit == 1 || matches!(layout.site(place).shape, Shape::Tally { cells: 1, .. }) {
                let most = &mut bounds.entry(place).or_insert((0, u64::MAX)).1;
                *most = (*most).min((limit - 1).into());
            }
        }
        let mut tests: Vec<Test> = Vec::new();
        for (place, (least, most)) in bounds {
            let site = layout.site(place);
            let (all, shift) = (site.mask >> site.shift, site.shift);
            let Some(span) = most.min(all).checked_sub(least) else {
                return Precondition { first: Test::NEVER, others: Span::default() };
            };
            for word in (site.word..site.word + site.words).filter(|_| span < all) {
                let test = Test { word, mask: site.mask, low: least << shift, span: span << shift };
                match tests
                    .iter_mut()
                    .find(|other| other.word == word && other.span | test.span == 0)
                {
                    Some(other) => {
                        (other.mask, other.low) = (other.mask | test.mask, other.low | test.low)
                    }
                    None => tests.push(test),
                }
            }
        }
        let first = tests.first().copied().unwrap_or_default();
        Precondition { first, others: Span::append(&mut self.tests, tests.into_iter().skip(1)) }
    }

    #[inline(always)]
    pub fn passes<const W: usize>(&self, precondition: &Precondition, state: &[u64]) -> bool {
        let mut holds = precondition.first.holds::<W>(state);
        if !precondition.others.is_empty() {
            holds &= precondition
                .others
                .of(&self.tests)
                .iter()
                .fold(true, |all, test| all & test.holds::<W>(state));
        }
        holds
    }

    /// Adds the move that takes an instance's black tokens and the net-tokens `taken`.
    pub fn add(
        &mut self,
        layout: &Layout,
        (instance, inputs, precondition): (InstanceId, &Inputs, Precondition),
        taken: &[Item],
        made: &[Item],
    ) {
        let patches = patches(layout, inputs.black.iter().chain(taken).copied(), made);
        let is_patched = patches.is_some();
        let mut patches = patches.into_iter().flatten();
        self.moves.push(Move {
            first: patches.next().unwrap_or_default(),
            others: Span::append(&mut self.patches, patches),
            is_patched,
            action: inputs.action,
        });
        self.preconditions.push(precondition);
        self.effects.push(Effect {
            instance,
            taken: Span::append(&mut self.items, taken.iter().copied()),
            made: Span::append(&mut self.items, made.iter().copied()),
        });
    }

    /// Makes a move on `next`, which is a copy of `state`.
    #[inline(always)]
    pub fn fire<const W: usize>(
        &self,
        index: usize,
        (layout, inputs): (&Layout, &[Inputs]),
        state: &[u64],
        next: &mut [u64],
    ) -> Result<ActionId, Halt> {
        let own = &self.moves[index];
        let mut fits = own.first.apply::<W>(next) & own.is_patched;
        if W != 1 && !own.others.is_empty() {
            fits &= own
                .others
                .of(&self.patches)
                .iter()
                .fold(true, |all, patch| all & patch.apply::<W>(next));
        }
        if !fits {
            self.take_and_put(&self.effects[index], layout, inputs, state, next)?;
        }
        Ok(own.action)
    }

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

/// `None` if some token has no cell of its own to be added to or taken from.
fn patches(
    layout: &Layout,
    taken: impl Iterator<Item = Item>,
    made: &[Item],
) -> Option<Vec<Patch>> {
    let mut patches: Vec<Patch> = Vec::new();
    for (item, is_made) in
        taken.map(|item| (item, false)).chain(made.iter().map(|&item| (item, true)))
    {
        let site = Some(layout.site(item.place)).filter(|site| !site.may_overflow())?;
        let (field, value, is_number) = match site.shape {
            Shape::Tally { cells, .. } if item.token.0 <= cells => {
                (site.cell(item.token.0 - 1), item.count, false)
            }
            Shape::List { .. } if site.is_single() && item.count == 1 => {
                (site.cell(0), item.token.0, true)
            }
            _ => return None,
        };
        let at = patches.iter().position(|patch| patch.word == field.word).unwrap_or_else(|| {
            patches.push(Patch {
                word: field.word,
                carries: layout.carries(field.word),
                ..Patch::default()
            });
            patches.len() - 1
        });
        let (patch, mask) = (&mut patches[at], field.max << field.shift);
        let side = if is_made { &mut patch.plus } else { &mut patch.minus };
        if u64::from(value) > field.max || *side & mask != 0 {
            return None;
        }
        *side |= u64::from(value) << field.shift;
        patch.vacant |= if is_made && is_number { mask } else { 0 };
    }
    Some(patches)
}
