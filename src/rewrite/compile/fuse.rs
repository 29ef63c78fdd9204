//! Joins the steps that put a net-token into an inner marking. Every event below the second level
//! does that, and one step costs far less than the five that it replaces.

use rustc_hash::FxHashMap;

use super::code::{Content, drop_unread};
use super::{Block, Primitive, Register, Step};
use crate::net::{Eos, PlaceId};
use crate::rewrite::operators::Op;
use crate::state::Item;

/// What the steps so far have put into a register, as far as it matters here.
#[derive(Clone, Copy)]
enum Origin {
    Scalar(u64),
    /// A net-token from this place.
    Taken(PlaceId),
    /// The marking of that net-token, which is from that place.
    Inside(Register, PlaceId),
    Token(PlaceId, Content),
    /// A bag of copies of one net-token.
    Entry(PlaceId, Content, u32),
}

pub(super) fn fuse(way: &mut Block, eos: &Eos, registers: usize) {
    let mut origins: FxHashMap<Register, Origin> = FxHashMap::default();
    for step in way.iter_mut() {
        if matches!(step, Step::Take { .. } | Step::Entry { .. } | Step::Spread { .. }) {
            // A net-token that is made before a choice would otherwise be made again for each way to go on.
            origins.retain(|_, found| !matches!(found, Origin::Token(..) | Origin::Entry(..)));
        }
        match *step {
            Step::Scalar { out, value } => origins.extend([(out, Origin::Scalar(value))]),
            Step::Take { token, place, .. } => origins.extend([(token, Origin::Taken(place))]),
            Step::Apply { out, primitive, arguments } => {
                let known = arguments.map(|register| origins.get(&register).copied());
                match (primitive, known) {
                    (
                        Primitive::Native(Op::Sum),
                        [_, Some(Origin::Entry(place, content, count))],
                    ) => {
                        *step = Step::Put { out, bag: arguments[0], place, content, count };
                    }
                    (
                        Primitive::Native(Op::Sum),
                        [Some(Origin::Entry(place, content, count)), _],
                    ) => {
                        *step = Step::Put { out, bag: arguments[1], place, content, count };
                    }
                    _ => origins
                        .extend(origin(eos, primitive, arguments, known).map(|found| (out, found))),
                }
            }
            _ => {}
        }
    }
    drop_unread(way, &mut vec![false; registers]);
}

fn origin(
    eos: &Eos,
    primitive: Primitive,
    arguments: [Register; 2],
    known: [Option<Origin>; 2],
) -> Option<Origin> {
    Some(match (primitive, known[0]?, known[1]) {
        (Primitive::Inside, Origin::Taken(place), _) => Origin::Inside(arguments[0], place),
        (Primitive::Native(Op::Token), Origin::Scalar(element), marking) => {
            let place = Item::of(element, 1).place;
            let net = eos.type_of(place)?;
            match marking {
                Some(Origin::Inside(token, from)) if eos.type_of(from) == Some(net) => {
                    Origin::Token(place, Content::AsIn(token))
                }
                _ => Origin::Token(place, Content::Marking(net, arguments[1])),
            }
        }
        (
            Primitive::Native(Op::Entry),
            Origin::Scalar(count @ 1..),
            Some(Origin::Token(place, content)),
        ) => Origin::Entry(place, content, count.try_into().ok()?),
        _ => return None,
    })
}
