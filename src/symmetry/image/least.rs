//! The least image of the keys under one factor of a group.

use super::keys::{PlaceKeys, rank, ranked};
use super::tokens::TokenWise;
use crate::base::Result;
use crate::symmetry::FastPath;
use crate::symmetry::group::Subgroup;
use crate::term::{Bag, Elem, Name};

impl Subgroup {
    /// Permutes some keys, which must be ranks, into the greatest list. That stands for the least
    /// marking. It sorts if it can, lists the elements if they are few, and otherwise searches for the
    /// minimal image.
    pub(crate) fn least_keys(&self, keys: &mut PlaceKeys) -> Result<()> {
        const SMALL_TABLE: u64 = 1 << 20;
        if self.least_sort().is_some() {
            FastPath::LeastBySorting.note();
            return self.sort_keys(keys);
        } else if self.table_size().is_some_and(|size| size <= SMALL_TABLE) {
            FastPath::LeastByListing.note();
            return self.least_keys_by_listing(keys);
        }
        // A rank can stand in as a multiplicity: in both, the smaller comes first, and none last.
        let (net, mut marked) = (Name::new(""), Vec::new());
        for &place in &self.places {
            if keys.key(place) != 0 {
                marked.push((Elem { place, inner: None, net }, rank(keys.key(place))));
                keys.set(place, 0);
            }
        }
        let least = self.minimal_image(&Bag::from_distinct(marked), &TokenWise::default())?;
        least.iter().for_each(|(token, rank)| keys.set(token.place, ranked(rank)));
        Ok(())
    }

    /// As `least_keys`, by trying every element.
    pub(crate) fn least_keys_by_listing(&self, keys: &mut PlaceKeys) -> Result<()> {
        let best = keys.best(&self.places, self.elements()?.iter().map(Vec::as_slice));
        keys.permute(self.places.iter().zip(best).map(|(&to, &at)| (to, self.places[at as usize])));
        Ok(())
    }

    /// Sorts the blocks of a wreath product. That gives a canonical form, though not always the least.
    pub(crate) fn sort_keys(&self, keys: &mut PlaceKeys) -> Result<()> {
        self.listed_parts().iter().try_for_each(|part| part.least_keys_by_listing(keys))?;
        for blocks in self.sorts() {
            if let Some(moves) = keys.sorting(blocks, &mut Vec::new()) {
                keys.permute(moves);
            }
        }
        Ok(())
    }
}
