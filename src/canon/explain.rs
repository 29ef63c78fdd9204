//! The way from a marking to its representative, from egg's proofs.

use super::EGraphPass;
use super::egraph::Proof;
use crate::base::{Error, Result};
use crate::net::{Flat, Marking, NetToken, Perm};
use crate::term::Bag;

/// One step from a marking towards its representative.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rewrite {
    /// A generator, or the inverse of one.
    pub generator: Perm,
    /// The net-tokens that it is applied to, or `None` for the whole marking.
    pub tokens: Option<Marking>,
    /// The marking afterwards.
    pub result: Marking,
}

impl EGraphPass {
    /// The steps, replayed on the marking, since egg accepts any step of a custom rewrite.
    /// Token-wise steps come last: their group is normal, so they can always wait.
    pub fn explain(&self, marking: &Marking) -> Result<Vec<Rewrite>> {
        let (least, path) = self.saturate(&Flat::of(marking), Proof::Record)?;
        let mut current = marking.clone();
        let mut steps = Vec::new();
        for generator in path {
            current = generator.apply(&current);
            steps.push(Rewrite { generator, tokens: None, result: current.clone() });
        }
        for entry in Flat::of(&current).0 {
            let marking = Bag::from_distinct(entry.inner.iter().copied());
            let mut tokens = Bag::of(NetToken { place: entry.place, marking }, entry.count);
            for generator in self.saturate_token(&entry.inner, Proof::Record)?.1 {
                let image = generator.apply(&tokens);
                current = current.minus(&tokens).plus(&image)?;
                let tokens = Some(std::mem::replace(&mut tokens, image));
                steps.push(Rewrite { generator, tokens, result: current.clone() });
            }
        }
        if Flat::of(&current) != least {
            let end = self.group.eos().show(&current);
            return Err(Error::Unsound(format!(
                "egg's explanation ends at `{end}`, not at the representative"
            )));
        }
        Ok(steps)
    }
}
