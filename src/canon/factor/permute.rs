//! What becomes of the moves that a pass has chosen.

use crate::net::PlaceId;
use crate::state::Layout;
use crate::symmetry::Values;

/// Moves `(to, from)`, to be made all at once.
pub(super) trait Moves: Iterator<Item = (PlaceId, PlaceId)> + Clone {}

impl<M: Iterator<Item = (PlaceId, PlaceId)> + Clone> Moves for M {}

pub(super) trait Carrier {
    /// Whether the keys are those of the observed state, apart from touched ones that are set only once.
    const IS_NEAR_PARENT: bool;

    /// `is_read_again` says whether a later pass looks at the keys of these places.
    fn carry(&mut self, values: &mut Values, is_read_again: bool, moves: impl Moves);
}

/// Permutes the keys alone.
pub(super) struct OnKeys;

impl Carrier for OnKeys {
    const IS_NEAR_PARENT: bool = false;

    fn carry(&mut self, values: &mut Values, _: bool, moves: impl Moves) {
        values.permute(moves);
    }
}

/// Moves the contents within a packed state.
pub(super) struct OnState<'s> {
    pub layout: &'s Layout,
    pub state: &'s mut [u64],
    /// Room for a copy of the state.
    pub original: &'s mut [u64],
}

impl Carrier for OnState<'_> {
    const IS_NEAR_PARENT: bool = true;

    #[inline(always)]
    fn carry(&mut self, values: &mut Values, is_read_again: bool, moves: impl Moves) {
        if is_read_again {
            values.permute(moves.clone());
        }
        self.layout.rearrange(self.state, self.original, moves);
    }
}

/// The moves of an element, which names for each of `places` the position that its content comes from.
#[inline(always)]
pub(super) fn of_element<'e>(places: &'e [PlaceId], element: &'e [u32]) -> impl Moves + 'e {
    places.iter().zip(element).map(|(&to, &from)| (to, places[from as usize]))
}
