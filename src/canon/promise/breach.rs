//! What a strategy's results must be like, and the error that shows where they are not.

use super::Guarantee;
use crate::base::{Error, Result};
use crate::net::Eos;
use crate::term::Nested;

/// A marking, and what a strategy made of it.
pub(super) struct Call {
    pub marking: Nested,
    pub result: Nested,
}

/// How the result of a call stands to the class of its marking.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Membership {
    Member,
    /// It is in the class, but some net-token is not the least of its token-wise images.
    NotNormalised,
    Outside,
}

/// What is known of a strategy's results on one class.
pub(super) struct ClassRecord {
    pub least: Nested,
    /// The first call that kept the promise.
    pub first: Option<Call>,
}

impl ClassRecord {
    pub fn new(least: Nested) -> Self {
        Self { least, first: None }
    }

    /// Whether an earlier call had this result, which is then known to be a member.
    pub fn has_result(&self, result: &Nested) -> bool {
        self.first.as_ref().is_some_and(|first| first.result == *result)
    }
}

/// A strategy's name and guarantee.
#[derive(Clone, Copy)]
pub(super) struct Promise<'p> {
    pub eos: &'p Eos,
    pub name: &'p str,
    pub guarantee: Guarantee,
}

impl Promise<'_> {
    /// Gives [`Error::Unsound`] if a call on a member of the class breaks the promise.
    pub fn judge(&self, class: &mut ClassRecord, call: Call, membership: Membership) -> Result<()> {
        let show = |marking: &Nested| self.eos.show_term(marking);
        let fault = if membership == Membership::Outside {
            "which is in another class".into()
        } else if membership == Membership::NotNormalised {
            "whose net-tokens are not normalised".into()
        } else if self.guarantee == Guarantee::Least && call.result != class.least {
            format!("but the least is `{}`", show(&class.least))
        } else if let Some(first) = &class.first
            && self.guarantee.is_exact()
            && first.result != call.result
        {
            format!("but the equivalent `{}` to `{}`", show(&first.marking), show(&first.result))
        } else {
            class.first.get_or_insert(call);
            return Ok(());
        };
        let (name, from, to) = (self.name, show(&call.marking), show(&call.result));
        Err(Error::Unsound(format!("the strategy `{name}` takes `{from}` to `{to}`, {fault}")))
    }
}
