//! Packed states: a marking as a few words, with a number for each distinct net-token.
//!
//! [`Tokens`] numbers the net-tokens, and a [`Layout`] says where in the words each place's tokens
//! lie. A [`Packer`] is one thread's pair of the two.

mod coding;
mod column;
mod edit;
mod hints;
mod index;
mod item;
mod layout;
mod repack;
mod rows;
mod shape;
mod short_list;
mod table;
mod tokens;

use std::sync::Arc;

pub(crate) use coding::Counters;
pub(crate) use hints::{accelerated, positions_of, prefetch};
pub(crate) use index::hash;
pub(crate) use item::{Item, TokenId};
pub(crate) use layout::{Field, Layout};
pub(crate) use repack::Repacker;
pub(crate) use rows::Width;
pub(crate) use shape::{Demand, Shape};
pub(crate) use table::Table;
pub(crate) use tokens::Tokens;

use crate::base::{Error, Result, Stop};
use crate::net::PlaceId;
use crate::symmetry::Group;
use crate::term::Nested;

/// Why work on packed states cannot go on as it is.
#[derive(Debug)]
pub(crate) enum Halt {
    /// A place must hold more than its cells can. The caller widens the layout, and tries again.
    Outgrown(PlaceId, Demand),
    Fail(Box<Error>),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fail(Box::new(error))
    }
}

impl From<Stop> for Halt {
    #[cold]
    fn from(stop: Stop) -> Self {
        Error::from(stop).into()
    }
}

/// The words in a state: `W`, or `words` where `W` is zero. The usual sizes are compiled one by
/// one, which turns loops over words into straight code.
#[inline(always)]
pub(crate) fn width<const W: usize>(words: usize) -> usize {
    if W == 0 { words } else { W }
}

/// Turns terms into states and back. A clone serves another thread.
#[derive(Clone)]
pub(crate) struct Packer {
    pub tokens: Tokens,
    pub layout: Arc<Layout>,
}

impl Packer {
    /// A packer whose layout fits `marking`.
    pub fn new(group: &Arc<Group>, marking: &Nested) -> Result<Self> {
        let mut tokens = Tokens::new(group)?;
        let items = tokens.items(marking)?;
        Ok(Self { layout: Arc::new(Layout::new(group, &tokens, &items)), tokens })
    }

    pub fn pack(&mut self, marking: &Nested, state: &mut [u64]) -> Result<(), Halt> {
        self.layout.pack(&self.tokens.items(marking)?, state)
    }

    pub fn unpack(&mut self, state: &[u64]) -> Nested {
        let mut items = Vec::new();
        self.layout.each_item(state, |item| items.push(item));
        self.tokens.term(&items)
    }

    /// Runs `attempt`, and widens the layout until that succeeds. No state is kept from before.
    pub fn with_room<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<T, Halt>,
    ) -> Result<T> {
        loop {
            match attempt(self) {
                Ok(done) => return Ok(done),
                Err(Halt::Fail(error)) => return Err(*error),
                Err(Halt::Outgrown(place, demand)) => {
                    self.layout =
                        Arc::new(self.layout.widened((place, demand), &self.tokens, 0, |_| {}));
                }
            }
        }
    }
}
