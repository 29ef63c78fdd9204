//! `each`, and the counts that speak of the token which it follows.

use super::parser::Parser;
use super::scope::Scope;
use super::syntax::{NameRef, TokenRef};
use crate::base::{Parsed, Span};
use crate::net::{Counter, Eos, Label, NetId};
use crate::term::{Bag, Name};

/// `x : Net`, as it is written.
pub(super) struct EachRef {
    variable: (Name, Span),
    net: NameRef,
}

/// The token that a property follows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Subject {
    pub variable: Name,
    pub net: NetId,
}

impl Parser<'_> {
    pub fn each(&mut self) -> Parsed<EachRef> {
        let variable = self.identifier()?;
        self.tokens
            .expect(":")
            .map_err(|error| error.help("write a variable and a net, as in `x : Clerk`"))?;
        Ok(EachRef { variable, net: self.name()? })
    }
}

impl Subject {
    pub fn new(
        eos: &Eos,
        scope: &mut Scope,
        EachRef { variable: (variable, span), net: name }: &EachRef,
    ) -> Parsed<Self> {
        let subject = Self { variable: *variable, net: scope.net(eos, name)? };
        if eos.find_net(&subject.label()).is_some() {
            return Err(
                span.error(format!("`{variable}` is a net, so it cannot be a variable too"))
            );
        } else if !scope.followable_nets.contains(&subject.net)
            && let Some(cause) = eos.why_not_individuals(subject.net)
        {
            let error = name.span.error(format!("`each` cannot follow a token: {cause}"));
            return Err(error.help("a token stays itself only in a pool with at most one input token and one output token"));
        }
        scope.followable_nets.insert(subject.net);
        Ok(subject)
    }

    pub fn label(self) -> Label {
        Label { base: self.variable, indices: Vec::new() }
    }

    pub fn is_named(self, name: &NameRef) -> bool {
        name.base == self.variable && name.indices.is_empty()
    }

    /// `count(x.a)`
    pub fn count_inside(self, eos: &Eos, scope: &mut Scope, token: &TokenRef) -> Parsed<Counter> {
        let token = scope.token(eos, Some(self.net), token)?;
        let least = eos.token(token.place, eos.trusted_term(&token.tokens()));
        Ok(Counter { least, beside: Some(eos.marker(self.net).place) })
    }

    /// `count(x@p)` or `count(x@Net.p)`
    pub fn count_on(
        self,
        eos: &Eos,
        scope: &Scope,
        net: Option<&NameRef>,
        name: &NameRef,
    ) -> Parsed<Counter> {
        let place = scope.place(eos, net.map(|net| scope.net(eos, net)).transpose()?, name)?;
        if eos.type_of(place) != Some(self.net) {
            let (variable, net, place) =
                (self.variable, eos.net_label(self.net), eos.show_place(place));
            let error = name.span.error(format!(
                "`{variable}` cannot lie on `{place}`, which holds no tokens of `{net}`"
            ));
            return Err(
                error.help(format!("a place of an object net is written `{variable}@Net.p`"))
            );
        }
        Ok(Counter::new(eos.token(place, Bag::of(eos.marker(self.net), 1))))
    }
}
