//! What a strategy's results must be like, and the error that shows where they are not.

use crate::base::{Error, Result};
use crate::canon::{Auto, Guarantee};
use crate::net::Eos;
use crate::term::Nested;

/// A marking, and what a strategy made of it.
pub(super) struct Call {
    pub marking: Nested,
    pub result: Nested,
}

/// A way in which a result breaks a promise.
pub(crate) enum Breach {
    OtherClass,
    /// It is in the class, but some net-token is not the least of its token-wise images.
    NotNormalised,
    NotLeast,
    /// An equivalent marking had another result.
    NotExact,
}

impl Breach {
    /// How a result fails to be a normalised member of the class with this least marking, if it
    /// does. Every strategy promises that much.
    pub fn of_class(result: &Nested, least: &Nested, reference: &Auto) -> Result<Option<Self>> {
        Ok(if result == least {
            None
        } else if reference.least(result)? != *least {
            Some(Self::OtherClass)
        } else if reference.group.tokens.normalise(result)? != *result {
            Some(Self::NotNormalised)
        } else {
            None
        })
    }

    /// How a member of that class breaks a guarantee, if it does. `first` is the strategy's first
    /// result for the class, which may be this one.
    pub fn of_guarantee(
        guarantee: Guarantee,
        result: &Nested,
        least: &Nested,
        first: &Nested,
    ) -> Option<Self> {
        match guarantee {
            Guarantee::Least if result != least => Some(Self::NotLeast),
            Guarantee::Exact if result != first => Some(Self::NotExact),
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
    /// Gives [`Error::Unsound`] if a call on a member of the class breaks the promise. The caller
    /// has tested whether the result is a normalised member, and `breach` is what that found.
    pub fn judge(&self, class: &mut ClassRecord, call: Call, breach: Option<Breach>) -> Result<()> {
        let show = |marking: &Nested| self.eos.show_term(marking);
        let first = class.first.as_ref().unwrap_or(&call);
        let of_guarantee =
            || Breach::of_guarantee(self.guarantee, &call.result, &class.least, &first.result);
        let fault = match breach.or_else(of_guarantee) {
            Some(Breach::OtherClass) => "which is in another class".into(),
            Some(Breach::NotNormalised) => "whose net-tokens are not normalised".into(),
            Some(Breach::NotLeast) => format!("but the least is `{}`", show(&class.least)),
            Some(Breach::NotExact) => {
                format!(
                    "but the equivalent `{}` to `{}`",
                    show(&first.marking),
                    show(&first.result)
                )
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
