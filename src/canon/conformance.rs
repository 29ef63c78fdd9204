//! A check that a strategy keeps its promise.

use std::sync::Arc;

use super::{Auto, Guarantee, Strategy};
use crate::base::{Error, Result};
use crate::net::Marking;
use crate::symmetry::Group;
use crate::term::{Bag, Nested};

/// Checks `strategy` on each marking and on seeded random images of it: every result must be in the
/// marking's class and normalised, and must be all that [`Strategy::guarantee`] says.
///
/// The error is [`Error::Unsound`], with the markings that show the fault.
pub fn conformance(
    strategy: &dyn Strategy,
    group: &Arc<Group>,
    markings: impl IntoIterator<Item = Marking>,
) -> Result<()> {
    const IMAGES: usize = 8;
    let reference = Auto::new(group)?;
    let mut random = fastrand::Rng::with_seed(0);
    let term = |marking: &Marking| group.eos().term(marking);
    let show = |marking: &Marking| group.eos().show(marking);
    for marking in markings {
        let least = reference.least(&term(&marking)?)?;
        let first = strategy.canonize(&marking)?;
        let mut image = marking.clone();
        for _ in 0..IMAGES {
            let result = strategy.canonize(&image)?;
            let fault = if reference.least(&term(&result)?)? != least {
                Some("which is in another class".into())
            } else if group.normalise(&result)? != result {
                Some("whose net-tokens are not normalised".into())
            } else if strategy.guarantee() == Guarantee::Least && term(&result)? != least {
                Some(format!("but the least is `{}`", group.eos().show_term(&least)))
            } else if strategy.guarantee().is_exact() && result != first {
                Some(format!("but the equivalent `{}` to `{}`", show(&marking), show(&first)))
            } else {
                None
            };
            if let Some(fault) = fault {
                let (name, from, to) = (strategy.name(), show(&image), show(&result));
                return Err(Error::Unsound(format!(
                    "the strategy `{name}` takes `{from}` to `{to}`, {fault}"
                )));
            }
            image = Marking::of_term(&shuffle(group, term(&image)?, &mut random)?);
        }
    }
    Ok(())
}

fn shuffle(group: &Group, mut marking: Nested, random: &mut fastrand::Rng) -> Result<Nested> {
    for _ in 0..random.usize(1..=3 * group.generators().len().max(1)) {
        if let Some(generator) = random.choice(group.generators()) {
            marking = generator.act(&marking);
        }
    }
    turn_tokens(group, &marking, random)
}

fn turn_tokens(group: &Group, bag: &Nested, random: &mut fastrand::Rng) -> Result<Nested> {
    let mut turned = Bag::new();
    for (token, count) in bag.iter() {
        let mut token = token.clone();
        token.inner = token.inner.map(|inner| turn_tokens(group, &inner, random)).transpose()?;
        match random.choice(group.tokens.generators(token.place)) {
            Some(generator) if random.bool() => {
                turned.add(generator.act_on_token(&token), count)?
            }
            _ => turned.add(token, count)?,
        }
    }
    Ok(turned)
}
