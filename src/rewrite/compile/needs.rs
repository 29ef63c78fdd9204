//! The places that must be marked inside a net-token for a residual program to have an outcome.

use super::code::{Block, Code, Primitive, Register, Step};
use crate::net::PlaceId;

impl Code {
    /// Places that every way needs marked somewhere inside the first net-token taken, at any depth. The
    /// list may miss some.
    pub fn places_needed_inside(&self) -> Vec<PlaceId> {
        let common = |mut places: Vec<PlaceId>, others: Vec<PlaceId>| {
            places.retain(|place| others.contains(place));
            places
        };
        self.ways.iter().map(places_needed).reduce(common).unwrap_or_default()
    }
}

fn places_needed(way: &Block) -> Vec<PlaceId> {
    // These registers hold the token, a token inside it, or a part of the marking of one of those.
    let mut parts = vec![Register::new(1)];
    let mut places = Vec::new();
    // A fault must be reported even if a later test would fail.
    for step in way.iter().take_while(|step| !step.may_be_stuck()) {
        match *step {
            Step::Apply { out, primitive: Primitive::Inside, arguments: [token, _] }
                if parts.contains(&token) =>
            {
                parts.push(out);
            }
            Step::Shift { out, bag, ref plus, .. } if plus.is_empty() && parts.contains(&bag) => {
                parts.push(out);
            }
            Step::Take { from, place, token, rest, .. } if parts.contains(&from) => {
                places.push(place);
                parts.extend([token, rest]);
            }
            Step::Covers { bag, ref least } if parts.contains(&bag) => {
                places.extend(least.iter().map(|item| item.place));
            }
            _ => {}
        }
    }
    places
}
