//! Markings packed into a few words: one bit field for each system place.
//!
//! The field of a black place holds its number of tokens. That of a typed place holds the number of
//! its interned content.

mod layout;
mod lexicon;

pub(crate) use layout::{Field, Layout, Region};
pub(crate) use lexicon::{Dictionary, InnerId, Lexicon, pair};

use crate::base::{Error, Stop};
use crate::net::PlaceId;

/// Why work on packed states cannot go on as it is.
#[derive(Debug)]
pub(crate) enum Halt {
    /// The field of this place must be able to hold this value. The caller repacks and retries.
    Widen(PlaceId, u32),
    Fail(Box<Error>),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fail(Box::new(error))
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Error::from(stop).into()
    }
}

pub(crate) type Packed<T = ()> = Result<T, Halt>;
