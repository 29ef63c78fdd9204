//! The ways to take net-tokens from a state, for instances that take more than two.

use crate::base::with_stack;
use crate::net::PlaceId;
use crate::state::{Halt, Item, Layout};

/// Equal tokens on an input place.
#[derive(Clone, Copy)]
struct Offer {
    item: Item,
    /// The number of tokens in the later offers of the same place.
    later_tokens: u64,
}

#[derive(Clone, Copy)]
struct InputPlace {
    /// Where its offers end. Those of the next place start there.
    end: usize,
    wanted: u32,
}

/// Room to list choices in.
#[derive(Default)]
pub(super) struct Chooser {
    offers: Vec<Offer>,
    inputs: Vec<InputPlace>,
    taken: Vec<Item>,
}

/// Gets the tokens taken.
type Chosen<'c> = &'c mut dyn FnMut(&[Item]) -> Result<(), Halt>;

impl Chooser {
    /// Calls `chosen` with each bag that has the wanted number of tokens from each of `places`, and
    /// whose least token is `first`. That token lies on the first place.
    pub fn each(
        &mut self,
        layout: &Layout,
        state: &[u64],
        places: &[(PlaceId, u32)],
        first: Item,
        chosen: Chosen,
    ) -> Result<(), Halt> {
        self.offers.clear();
        self.inputs.clear();
        self.taken.clear();
        // Where no place has room for a second token, there is nothing to choose.
        if places.iter().all(|&(place, wanted)| wanted == 1 && layout.site(place).is_single()) {
            for &(place, _) in places {
                let Some(token) = layout.site(place).only_token(state) else { return Ok(()) };
                self.taken.push(Item { place, token, count: 1 });
            }
            return chosen(&self.taken);
        }
        for &(place, wanted) in places {
            let start = self.offers.len();
            let items =
                layout.items_on(state, place).filter(|item| item.element() >= first.element());
            self.offers.extend(items.map(|item| Offer { item, later_tokens: 0 }));
            let mut total = 0;
            for offer in self.offers[start..].iter_mut().rev() {
                offer.later_tokens = total;
                total += u64::from(offer.item.count);
            }
            if total < wanted.into() {
                return Ok(());
            }
            self.inputs.push(InputPlace { end: self.offers.len(), wanted });
        }
        self.take(0, 0, places[0].1, chosen)
    }

    /// Takes one or more of the `wanted` tokens of an input from one offer, and the rest after it. It
    /// takes so many that the later offers can give the rest.
    fn take(
        &mut self,
        input: usize,
        offer: usize,
        wanted: u32,
        chosen: Chosen,
    ) -> Result<(), Halt> {
        let (Offer { item, later_tokens }, end) = (self.offers[offer], self.inputs[input].end);
        let least = u64::from(wanted).saturating_sub(later_tokens).max(1) as u32;
        for count in least..=item.count.min(wanted) {
            self.taken.push(Item { count, ..item });
            let (input, offers, wanted) = match (wanted - count, self.inputs.get(input + 1)) {
                (0, None) => (input, 0..0, 0),
                (0, Some(next)) => (input + 1, end..next.end, next.wanted),
                (still_wanted, _) => (input, offer + 1..end, still_wanted),
            };
            if wanted == 0 {
                chosen(&self.taken)?;
            }
            for offer in offers {
                // A look at the stack costs more than a call, so only some calls take one.
                if self.taken.len().is_multiple_of(64) {
                    with_stack(|| self.take(input, offer, wanted, chosen))?;
                } else {
                    self.take(input, offer, wanted, chosen)?;
                }
            }
            self.taken.pop();
        }
        Ok(())
    }
}
