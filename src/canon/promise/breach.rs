//! What a strategy's results must be like, and the error that shows where they are not.

use crate::base::{Error, Result};
use crate::canon::choice::Auto;
use crate::canon::strategy::Guarantee;
use crate::net::Eos;
use crate::term::Nested;

/// A marking, and what a strategy made of it.
pub(super) struct Call {
    pub marking: Nested,
    pub result: Nested,
}

/// How the result of a call stands to the class of its marking.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Membership {
    Member,
    /// It is in the class, but some net-token is not the least of its token-wise images.
    NotNormalised,
    Outside,
}

impl Membership {
    /// Where a result lies, for the class with this least marking.
    pub fn of(result: &Nested, least: &Nested, reference: &Auto) -> Result<Self> {
        Ok(if result == least {
            Self::Member
        } else if reference.least(result)? != *least {
            Self::Outside
        } else if reference.group.tokens.normalise(result)? != *result {
            Self::NotNormalised
        } else {
            Self::Member
        })
    }
}

/// A way in which a result breaks a promise.
pub(crate) enum Breach<'r> {
    OtherClass,
    NotNormalised,
    NotLeast,
    /// An equivalent marking had this other result.
    NotExact(&'r Nested),
}

impl<'r> Breach<'r> {
    /// How a result breaks a guarantee, if it does. `least` is the least marking of the class, and
    /// `earlier` is a result that the strategy has given for some member before.
    pub fn find(
        guarantee: Guarantee,
        result: &Nested,
        membership: Membership,
        least: &Nested,
        earlier: Option<&'r Nested>,
    ) -> Option<Self> {
        match (membership, earlier) {
            (Membership::Outside, _) => Some(Self::OtherClass),
            (Membership::NotNormalised, _) => Some(Self::NotNormalised),
            _ if guarantee == Guarantee::Least && result != least => Some(Self::NotLeast),
            (_, Some(earlier)) if guarantee.is_exact() && earlier != result => {
                Some(Self::NotExact(earlier))
            }
            _ => None,
        }
    }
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
        let first = class.first.as_ref().unwrap_or(&call);
        let fault = match Breach::find(
            self.guarantee,
            &call.result,
            membership,
            &class.least,
            Some(&first.result),
        ) {
            Some(Breach::OtherClass) => "which is in another class".into(),
            Some(Breach::NotNormalised) => "whose net-tokens are not normalised".into(),
            Some(Breach::NotLeast) => format!("but the least is `{}`", show(&class.least)),
            Some(Breach::NotExact(earlier)) => {
                format!("but the equivalent `{}` to `{}`", show(&first.marking), show(earlier))
            }
            None => {
                class.first.get_or_insert(call);
                return Ok(());
            }
        };
        let (name, from, to) = (self.name, show(&call.marking), show(&call.result));
        Err(Error::Unsound(format!("the strategy `{name}` takes `{from}` to `{to}`, {fault}")))
    }
}
