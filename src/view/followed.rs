//! Where in a marking the token lies that a trace of `each` follows.

use super::request::Fields;
use crate::net::{Eos, NetId};
use crate::search::TokenPath;
use crate::term::{Elem, Nested};

/// The paths that fit the followed token. A trace names the places of the tokens that hold it, and nothing else
/// of theirs, so there may be several.
pub(super) struct Whereabouts(Vec<TokenPath>);

impl Whereabouts {
    /// Reads `followed` and `each`, which are as in `check --json`. They may come from before an edit of the
    /// file, so it is no error if they fit nothing.
    pub fn of(fields: Fields, marking: &Nested) -> Self {
        let (eos, name) = (fields.eos, &fields.json["each"]["net"]);
        let net = eos.nets().find(|&net| *name == eos.net_label(net).text());
        match (net, fields.marking("followed")) {
            (Some(net), Ok(followed)) => Self(paths(eos, net, &followed, marking)),
            _ => Self(Vec::new()),
        }
    }

    pub fn is_found(&self) -> bool {
        !self.0.is_empty()
    }

    /// The token in the open net that is the followed one or holds it, unless that is in doubt.
    pub fn token_in(&self, open: &[Elem]) -> Option<&Elem> {
        let token = self.0.first()?.strip_prefix(open)?.first()?;
        let leads_to_token =
            |path: &TokenPath| path.starts_with(open) && path.get(open.len()) == Some(token);
        if self.0.iter().all(leads_to_token) { Some(token) } else { None }
    }
}

fn paths(eos: &Eos, net: NetId, followed: &Nested, marking: &Nested) -> Vec<TokenPath> {
    let Some(wanted) = followed.elements().next() else { return Vec::new() };
    let mut found = Vec::new();
    for token in marking.elements().filter(|token| token.place == wanted.place) {
        if eos.type_of(token.place) != Some(net) {
            for deeper in paths(eos, net, wanted.inside(), token.inside()) {
                found.push([vec![token.clone()], deeper].concat());
            }
        } else if token == wanted {
            found.push(vec![token.clone()]);
        }
    }
    found
}
