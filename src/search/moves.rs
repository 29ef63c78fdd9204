//! Cached modes, compiled to tests and additions on the words of a packed state.

use std::collections::BTreeMap;

use super::shortlist::Span;
use super::triggers::InstanceId;
use crate::base::Stop;
use crate::net::{NetId, PlaceId};
use crate::pack::{Field, Halt, Layout, Lexicon, Packed};

/// The bits under `mask` lie in `low..=low + span`. The default always holds.
#[derive(Clone, Copy, Default)]
struct Test {
    word: usize,
    mask: u64,
    low: u64,
    span: u64,
}

/// A state of one word needs no index.
#[inline(always)]
fn at<const W: usize>(word: usize) -> usize {
    if W == 1 { 0 } else { word }
}

impl Test {
    #[inline(always)]
    fn holds<const W: usize>(&self, state: &[u64]) -> bool {
        (state[at::<W>(self.word)] & self.mask).wrapping_sub(self.low) <= self.span
    }
}

/// The tests of an instance on Π¹, as far as the fields show it.
#[derive(Clone, Copy, Default)]
pub(super) struct Guard {
    first: Test,
    others: Span,
}

/// What a move takes from one word and adds to it.
#[derive(Clone, Copy, Default)]
struct Patch {
    word: usize,
    minus: u64,
    plus: u64,
    carries: u64,
}

/// Net-tokens for a place whose content is not known beforehand.
#[derive(Clone, Copy)]
struct Put {
    place: PlaceId,
    net: NetId,
    content: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub guard: Guard,
    first: Patch,
    others: Span,
    puts: Span,
    pub instance: InstanceId,
}

/// A change to one field: the value that goes, and the value that comes.
pub(super) type Change = (PlaceId, u32, u32);

#[derive(Default)]
pub(super) struct Moves {
    pub all: Vec<Move>,
    tests: Vec<Test>,
    patches: Vec<Patch>,
    puts: Vec<Put>,
}

impl Moves {
    /// Compiles bounds on fields, each inclusive. All that allow a single value in one word become
    /// one comparison, so the guard of a safe net's transition is often a single test.
    pub fn guard(
        &mut self,
        layout: &Layout,
        bounds: impl Iterator<Item = (PlaceId, u32, u32)>,
    ) -> Guard {
        let mut merged: BTreeMap<PlaceId, (u32, u32)> = BTreeMap::new();
        for (place, least, most) in bounds {
            let range = merged.entry(place).or_insert((0, layout.field(place).max));
            *range = (range.0.max(least), range.1.min(most));
        }
        let mut tests: Vec<Test> = Vec::new();
        for (place, (least, most)) in merged {
            let field = layout.field(place);
            if least > most {
                return Guard {
                    first: Test { low: 1, ..Test::default() },
                    others: Span::default(),
                };
            }
            let test = Test {
                word: field.word,
                mask: field.mask(),
                low: field.place(least),
                span: field.place(most - least),
            };
            match tests
                .iter_mut()
                .find(|other| other.word == test.word && other.span | test.span == 0)
            {
                Some(other) => {
                    (other.mask, other.low) = (other.mask | test.mask, other.low | test.low)
                }
                None if most - least < field.max => tests.push(test),
                None => {}
            }
        }
        let first = tests.first().copied().unwrap_or_default();
        Guard { first, others: Span::append(&mut self.tests, tests.into_iter().skip(1)) }
    }

    /// Adds a move that makes `changes`, and adds each of `puts` to the content of its typed place.
    pub fn add(
        &mut self,
        layout: &Layout,
        (instance, guard): (InstanceId, Guard),
        changes: &[Change],
        puts: impl Iterator<Item = (PlaceId, NetId, u32)>,
    ) -> Packed {
        let mut patches: Vec<Patch> = Vec::new();
        for &(place, minus, plus) in changes {
            let field @ Field { word, .. } = layout.fitting(place, plus)?;
            let at = patches.iter().position(|patch| patch.word == word).unwrap_or_else(|| {
                patches.push(Patch { word, carries: layout.carries(word), ..Patch::default() });
                patches.len() - 1
            });
            patches[at].minus |= field.place(minus.min(field.max));
            patches[at].plus |= field.place(plus);
        }
        let mut patches = patches.into_iter();
        let first = patches.next().unwrap_or_default();
        let others = Span::append(&mut self.patches, patches);
        let puts = Span::append(
            &mut self.puts,
            puts.map(|(place, net, content)| Put { place, net, content }),
        );
        self.all.push(Move { guard, first, others, puts, instance });
        Ok(())
    }

    #[inline(always)]
    pub fn passes<const W: usize>(&self, guard: &Guard, state: &[u64]) -> bool {
        let mut holds = guard.first.holds::<W>(state);
        if !guard.others.is_empty() {
            for test in guard.others.of(&self.tests) {
                holds &= test.holds::<W>(state);
            }
        }
        holds
    }

    /// Appends the state that `step` makes of `state` to `out`.
    #[inline(always)]
    pub fn fire<const W: usize>(
        &self,
        step: &Move,
        state: &[u64],
        out: &mut Vec<u64>,
        layout: &Layout,
        lexicon: &mut Lexicon,
    ) -> Packed {
        let start = out.len();
        out.extend_from_slice(state);
        let next = &mut out[start..];
        step.first.apply::<W>(next, layout)?;
        if W != 1 && !step.others.is_empty() {
            step.others
                .of(&self.patches)
                .iter()
                .try_for_each(|patch| patch.apply::<W>(next, layout))?;
        }
        if !step.puts.is_empty() {
            for put in step.puts.of(&self.puts) {
                let sum = lexicon.plus(put.net, layout.field(put.place).get(next), put.content)?;
                layout.put(next, put.place, sum)?;
            }
        }
        Ok(())
    }
}

impl Patch {
    /// One addition serves all fields of the word. A field that overflows shows as a carry.
    #[inline(always)]
    fn apply<const W: usize>(&self, state: &mut [u64], layout: &Layout) -> Packed {
        let word = &mut state[at::<W>(self.word)];
        let rest = *word - self.minus;
        let (sum, wrapped) = rest.overflowing_add(self.plus);
        let carries = (rest ^ self.plus ^ sum) & self.carries;
        *word = sum;
        if wrapped || carries != 0 { Err(overflow(layout, self.word, carries)) } else { Ok(()) }
    }
}

#[cold]
fn overflow(layout: &Layout, word: usize, carries: u64) -> Halt {
    let (place, field) = layout.owner(word, carries.trailing_zeros() - 1);
    field
        .max
        .checked_add(1)
        .map_or_else(|| Stop::Overflow.into(), |value| Halt::Widen(place, value))
}
