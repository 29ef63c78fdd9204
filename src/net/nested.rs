//! A system's markings as terms.

use super::{Eos, Marking, NetId, PlaceId};
use crate::base::{Error, Result};
use crate::term::{Bag, Elem, Nested};

impl Eos {
    /// The term behind a marking. A caller may have made it of any places, so it is checked.
    pub(crate) fn term(&self, marking: &Marking) -> Result<Nested> {
        if !marking.untyped().any_place(&|place| place.index() >= self.places().len()) {
            let term = self.trusted_term(marking);
            if self.is_marking_of(None, &term) {
                return Ok(term);
            }
        }
        let cause = "the marking does not fit the places and types of this system";
        Err(Error::Unsupported(cause.into()))
    }

    /// The term behind tokens that are known to lie on this system's places.
    pub(crate) fn trusted_term(&self, marking: &Marking) -> Nested {
        marking.to_term(&|place, inner| self.token(place, inner))
    }

    pub(crate) fn initial_term(&self) -> Nested {
        self.trusted_term(self.initial())
    }

    /// A place as a term. Rules see in it a system place's type, or an object place's own net.
    pub(crate) fn place_term(&self, place: PlaceId) -> Elem {
        Elem { place, inner: None, net: self.net_name(self.owner(place).or(self.type_of(place))) }
    }

    /// Whether the tokens on a place are bare places in a term, with no bag of their own.
    fn holds_bare_tokens(&self, place: PlaceId) -> bool {
        self.owner(place).is_some() && self.type_of(place).is_none()
    }

    /// The token on `place` that holds `inner`.
    pub(crate) fn token(&self, place: PlaceId, inner: Nested) -> Elem {
        let is_bare = inner.is_empty() && self.holds_bare_tokens(place);
        Elem { inner: if is_bare { None } else { Some(inner) }, ..self.place_term(place) }
    }

    /// Whether an element lies on a place of this system. A rule can make up others.
    pub(crate) fn has_place(&self, elem: &Elem) -> bool {
        elem.place.index() < self.places().len() && self.place_term(elem.place).net == elem.net
    }

    /// Whether a term is a well-typed marking of an object net, or of the system net.
    pub(crate) fn is_marking_of(&self, net: Option<NetId>, bag: &Nested) -> bool {
        bag.elements().all(|elem| {
            self.has_place(elem)
                && self.owner(elem.place) == net
                && elem.inner.is_none() == self.holds_bare_tokens(elem.place)
                && match self.type_of(elem.place) {
                    None => elem.inside().is_empty(),
                    holds => self.is_marking_of(holds, elem.inside()),
                }
        })
    }
}

/// A marking spelled out as bytes that compare as the marking does. Long lists are sorted in this
/// form, which takes less memory than their text.
///
/// Each token is its place plus one, then its own marking if the place is typed, then its
/// multiplicity. A zero ends a bag, so a prefix comes first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct SortKey(Box<[u8]>);

impl SortKey {
    pub fn new(eos: &Eos, marking: &Nested) -> Self {
        fn spell(eos: &Eos, bag: &Nested, bytes: &mut Vec<u8>) {
            for (token, count) in bag.iter() {
                write_number(token.place.0 + 1, bytes);
                if eos.type_of(token.place).is_some() {
                    spell(eos, token.inside(), bytes);
                }
                write_number(count, bytes);
            }
            write_number(0, bytes);
        }
        let mut bytes = Vec::new();
        spell(eos, marking, &mut bytes);
        Self(bytes.into())
    }

    pub fn term(&self, eos: &Eos) -> Nested {
        fn read(eos: &Eos, bytes: &mut &[u8]) -> Nested {
            let mut tokens = Vec::new();
            while let Some(place) = read_number(bytes).checked_sub(1).map(PlaceId) {
                let inner = eos.type_of(place).map_or_else(Bag::new, |_| read(eos, bytes));
                tokens.push((eos.token(place, inner), read_number(bytes)));
            }
            Bag::from_distinct(tokens)
        }
        read(eos, &mut self.bytes())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// The key that has these [`SortKey::bytes`].
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self(bytes.into())
    }
}

/// The greatest number that is written as one byte. A greater one is written as this plus its length in
/// bytes, and then those bytes, the highest first. So numbers compare as their spellings do.
const GREATEST_SHORT: u8 = u8::MAX - 4;

fn write_number(number: u32, bytes: &mut Vec<u8>) {
    if number <= GREATEST_SHORT.into() {
        return bytes.push(number as u8);
    }
    let digits = &number.to_be_bytes()[number.leading_zeros() as usize / 8..];
    bytes.push(GREATEST_SHORT + digits.len() as u8);
    bytes.extend(digits);
}

fn read_number(bytes: &mut &[u8]) -> u32 {
    let first = bytes[0];
    let (digits, rest) = bytes[1..].split_at(first.saturating_sub(GREATEST_SHORT).into());
    *bytes = rest;
    if digits.is_empty() {
        return first.into();
    }
    digits.iter().fold(0, |number, &digit| number << 8 | u32::from(digit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_back_and_compare_as_their_spellings_do() {
        let numbers = [0, 1, 251, 252, 255, 256, 65_535, 65_536, 1 << 24, u32::MAX];
        let spellings = numbers.map(|number| {
            let mut bytes = Vec::new();
            write_number(number, &mut bytes);
            bytes
        });
        assert!(spellings.windows(2).all(|pair| pair[0] < pair[1]));
        let all = spellings.concat();
        let mut rest = &all[..];
        assert_eq!(numbers.map(|_| read_number(&mut rest)), numbers);
    }
}
