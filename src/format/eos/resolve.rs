//! From names to the places and nets of a system.

use super::parser::Parser;
use super::scope::Scope;
use super::syntax::{BagExpr, NameRef, TokenRef};
use crate::base::{Parsed, Result, Source};
use crate::net::{Eos, Label, Marking, NetId, NetToken, PlaceId};
use crate::term::Bag;

pub(super) fn describe(eos: &Eos, owner: Option<NetId>) -> String {
    owner.map_or("the system net".into(), |net| format!("net `{}`", eos.net_label(net)))
}

impl Scope {
    pub fn net(&self, eos: &Eos, name: &NameRef) -> Parsed<NetId> {
        let label = self.label(name)?;
        eos.find_net(&label).ok_or_else(|| {
            let known = eos.nets().map(|net| eos.net_label(net));
            name.span.error(format!("unknown net `{label}`")).suggest(&label.to_string(), known)
        })
    }

    pub fn place(&self, eos: &Eos, owner: Option<NetId>, name: &NameRef) -> Parsed<PlaceId> {
        let label = self.label(name)?;
        eos.find_place(owner, &label).ok_or_else(|| {
            let error = name.span.error(format!("{} has no place `{label}`", describe(eos, owner)));
            match home(eos, &label) {
                Some(other) => {
                    error.help(format!("`{label}` is a place of {}", describe(eos, other)))
                }
                None => error.suggest(
                    &label.to_string(),
                    eos.places_of(owner).map(|place| eos.label(place)),
                ),
            }
        })
    }

    pub fn places(
        &mut self,
        eos: &Eos,
        owner: Option<NetId>,
        bag: &BagExpr<NameRef>,
    ) -> Parsed<Bag<PlaceId>> {
        self.bag(bag, &mut |scope, name| scope.place(eos, owner, name))
    }

    pub fn token(&mut self, eos: &Eos, (name, inner): &TokenRef) -> Parsed<NetToken> {
        let place = self.place(eos, None, name)?;
        let marking = self.bag(inner, &mut |scope, name| {
            let (label, holder) = (scope.label(name)?, eos.label(place));
            if let Some(found) =
                eos.type_of(place).and_then(|net| eos.find_place(Some(net), &label))
            {
                return Ok(found);
            }
            let wrong = |holds: String| {
                name.span.error(format!("a token of the wrong type: `{holder}` holds {holds}"))
            };
            match (eos.type_of(place), home(eos, &label).flatten()) {
                (None, _) => Err(wrong("black tokens".into())
                    .help(format!("give it a type, as in `place {holder} : Net`"))),
                (Some(net), Some(other)) => {
                    let help = format!("`{label}` is a place of {}", describe(eos, Some(other)));
                    Err(wrong(format!("tokens of {}", describe(eos, Some(net)))).help(help))
                }
                (net, _) => scope.place(eos, net, name),
            }
        })?;
        Ok(NetToken { place, marking })
    }

    pub fn marking(&mut self, eos: &Eos, bag: &BagExpr<TokenRef>) -> Parsed<Marking> {
        self.bag(bag, &mut |scope, token| scope.token(eos, token))
    }
}

/// The first net that has a place of this name, where `None` is the system net.
fn home(eos: &Eos, label: &Label) -> Option<Option<NetId>> {
    eos.nets().map(Some).chain([None]).find(|&owner| eos.find_place(owner, label).is_some())
}

impl Eos {
    /// Reads a marking of this system, such as `S(1)[p1 + p4] + 2*S(2)[p0]`. Params are in scope.
    pub fn marking(&self, text: &str) -> Result<Marking> {
        let source = Source::new("marking", text);
        let mut parser = Parser::new(&source.text);
        let bag = parser.marking().and_then(|bag| parser.tokens.peek().expect_end().map(|()| bag));
        bag.and_then(|bag| Scope::new(&self.params).marking(self, &bag))
            .map_err(|error| source.error(error))
    }
}
