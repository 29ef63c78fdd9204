//! The permutation of contents: applying the moves that a method has chosen.
//!
//! A method is generic over where its moves go. For a successor in a search they go straight into
//! the packed state. Otherwise only the keys move, and the caller reads the permutation off them.

use crate::net::PlaceId;
use crate::state::Layout;
use crate::symmetry::PlaceKeys;

/// Moves `(to, from)`, to be made all at once.
pub(crate) trait Moves: Iterator<Item = (PlaceId, PlaceId)> + Clone {}

impl<M: Iterator<Item = (PlaceId, PlaceId)> + Clone> Moves for M {}

/// What the moves of a method are applied to.
pub(crate) trait Permute {
    /// Whether the keys are those of the observed state, but for the touched places, each of which
    /// was set once. A method may then look at those places alone.
    const IS_NEAR_PARENT: bool;

    /// Makes the moves. If `is_read_again`, a later pass looks at these places, so their keys must
    /// move too.
    fn permute(&mut self, keys: &mut PlaceKeys, is_read_again: bool, moves: impl Moves);
}

/// Permutes the keys alone, which remember where each came from.
pub(crate) struct KeysOnly;

impl Permute for KeysOnly {
    const IS_NEAR_PARENT: bool = false;

    fn permute(&mut self, keys: &mut PlaceKeys, _: bool, moves: impl Moves) {
        keys.permute(moves);
    }
}

/// Moves the contents within a packed state.
pub(crate) struct StateContents<'s> {
    pub layout: &'s Layout,
    pub state: &'s mut [u64],
    /// Room for a copy of the state.
    pub original: &'s mut [u64],
}

impl Permute for StateContents<'_> {
    const IS_NEAR_PARENT: bool = true;

    #[inline(always)]
    fn permute(&mut self, keys: &mut PlaceKeys, is_read_again: bool, moves: impl Moves) {
        if is_read_again {
            keys.permute(moves.clone());
        }
        self.layout.rearrange(self.state, self.original, moves);
    }
}

/// The moves of a listed element: `places[i]` gets the content of `places[element[i]]`.
#[inline(always)]
pub(crate) fn moves_of_element<'e>(places: &'e [PlaceId], element: &'e [u32]) -> impl Moves + 'e {
    places.iter().zip(element).map(|(&to, &from)| (to, places[from as usize]))
}
