//! The ways to take net-tokens from a state.

use crate::base::with_stack;
use crate::net::PlaceId;
use crate::state::{Halt, Item, Layout};

/// Room to list choices in.
#[derive(Default)]
pub(super) struct Chooser {
    /// The tokens on the input places, each with the number that its place holds from it on.
    offers: Vec<(Item, u64)>,
    /// For each input place, where its offers end, and how many tokens it must give.
    inputs: Vec<(usize, u32)>,
    taken: Vec<Item>,
}

/// Gets the tokens taken.
type Chosen<'c> = &'c mut dyn FnMut(&[Item]) -> Result<(), Halt>;

impl Chooser {
    /// Calls `chosen` with each λ whose least token is `first`, which lies on the first place.
    pub fn each(
        &mut self,
        (layout, state): (&Layout, &[u64]),
        places: &[(PlaceId, u32)],
        first: Item,
        chosen: Chosen,
    ) -> Result<(), Halt> {
        self.offers.clear();
        self.inputs.clear();
        self.taken.clear();
        if places.iter().all(|&(place, wanted)| wanted == 1 && layout.site(place).is_single()) {
            for &(place, _) in places {
                let Some(token) = layout.site(place).only_token(state) else { return Ok(()) };
                self.taken.push(Item { place, token, count: 1 });
            }
            return chosen(&self.taken);
        }
        for &(place, wanted) in places {
            let start = self.offers.len();
            let later =
                layout.items_on(state, place).filter(|own| own.element() >= first.element());
            self.offers.extend(later.map(|item| (item, 0)));
            let mut total = 0;
            for (item, from_here) in self.offers[start..].iter_mut().rev() {
                total += u64::from(item.count);
                *from_here = total;
            }
            if total < wanted.into() {
                return Ok(());
            }
            self.inputs.push((self.offers.len(), wanted));
        }
        self.take(0, 0, places[0].1, chosen)
    }

    /// Takes one or more of the `wanted` tokens of an input from one offer, and the rest after it.
    fn take(
        &mut self,
        input: usize,
        offer: usize,
        wanted: u32,
        chosen: Chosen,
    ) -> Result<(), Halt> {
        let ((item, from_here), (end, _)) = (self.offers[offer], self.inputs[input]);
        let least =
            u64::from(wanted).saturating_sub(from_here - u64::from(item.count)).max(1) as u32;
        for count in least..=item.count.min(wanted) {
            self.taken.push(Item { count, ..item });
            let (input, offers, wanted) = match (wanted - count, self.inputs.get(input + 1)) {
                (0, None) => (input, 0..0, 0),
                (0, Some(&(next_end, wanted))) => (input + 1, end..next_end, wanted),
                (wanted, _) => (input, offer + 1..end, wanted),
            };
            if wanted == 0 {
                chosen(&self.taken)?;
            }
            for offer in offers {
                match self.taken.len() % 64 {
                    0 => with_stack(|| self.take(input, offer, wanted, chosen))?,
                    _ => self.take(input, offer, wanted, chosen)?,
                }
            }
            self.taken.pop();
        }
        Ok(())
    }
}
