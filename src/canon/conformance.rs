//! A check that a strategy keeps its promise.

use std::sync::Arc;

use super::{Auto, Guarantee, Strategy};
use crate::base::{Error, Result};
use crate::net::{Entry, Flat, Marking};
use crate::symmetry::Group;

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
    let show = |marking: &Marking| group.eos().show(marking);
    for marking in markings {
        let least = reference.least(Flat::of(&marking))?;
        let first = strategy.canonize(&marking)?;
        let mut image = marking.clone();
        for _ in 0..IMAGES {
            let result = strategy.canonize(&image)?;
            let fault = if reference.least(Flat::of(&result))? != least {
                Some("which is in another class".into())
            } else if group.normalise(&result)? != result {
                Some("whose net-tokens are not normalised".into())
            } else if strategy.guarantee() == Guarantee::Least && Flat::of(&result) != least {
                Some(format!("but the least is `{}`", show(&least.marking())))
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
            image = shuffle(group, Flat::of(&image), &mut random)?.marking();
        }
    }
    Ok(())
}

fn shuffle(group: &Group, mut marking: Flat, random: &mut fastrand::Rng) -> Result<Flat> {
    for _ in 0..random.usize(1..=3 * group.generators().len().max(1)) {
        if let Some(generator) = random.choice(group.generators()) {
            marking = generator.apply_flat(&marking);
        }
    }
    let turn = |entry: Entry| match random.choice(group.tokens.generators(&entry.inner)) {
        Some(generator) if random.bool() => generator.apply_entry(&entry),
        _ => entry,
    };
    Ok(Flat::sum(marking.0.into_iter().map(turn).collect())?)
}
