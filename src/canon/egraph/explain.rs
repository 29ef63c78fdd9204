//! The way from a marking to its representative, from egg's proofs.

use super::EGraphPass;
use crate::base::{Error, Result};
use crate::net::{Marking, Perm};
use crate::term::{Bag, Elem, Nested};

/// One step from a marking towards its representative.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rewrite {
    /// A generator, or the inverse of one.
    pub generator: Perm,
    /// The net-tokens that it is applied to, or `None` for the whole marking. They may lie inside
    /// others.
    pub tokens: Option<Marking>,
    /// The marking afterwards.
    pub result: Marking,
}

/// Records a token-wise step: the generator, the tokens that it permutes, and the bag that they lie
/// in afterwards.
type RecordStep<'n> = &'n mut dyn FnMut(&Perm, &Nested, Nested) -> Result<()>;

impl EGraphPass {
    /// The steps, replayed on the marking, since egg accepts any step of a custom rewrite.
    /// Token-wise steps come last: their group is normal, so they can always wait.
    pub fn explain(&self, marking: &Nested) -> Result<Vec<Rewrite>> {
        let (least, path) = self.prove(marking)?;
        let (mut current, mut steps) = (marking.clone(), Vec::new());
        for generator in path {
            current = generator.act(&current);
            steps.push(Rewrite { generator, tokens: None, result: Marking::of_term(&current) });
        }
        let end = self.explain_tokens(&current, &mut |generator, tokens, result| {
            let [tokens, result] = [tokens, &result].map(Marking::of_term);
            steps.push(Rewrite { generator: generator.clone(), tokens: Some(tokens), result });
            Ok(())
        })?;
        if end != least {
            let end = self.group.eos().show_term(&end);
            return Err(Error::Unsound(format!(
                "egg's explanation ends at `{end}`, not at the representative"
            )));
        }
        Ok(steps)
    }

    /// Makes each net-token of a bag least, from the inside out.
    fn explain_tokens(&self, bag: &Nested, record: RecordStep) -> Result<Nested> {
        let mut current = bag.clone();
        for (token, count) in bag.iter().filter(|(token, _)| !token.inside().is_empty()) {
            let others = current.minus(&Bag::of(token.clone(), count));
            let with = |token: Elem| others.plus(&Bag::of(token, count));
            let mut token = token.holding(self.explain_tokens(
                token.inside(),
                &mut |generator, tokens, inner| {
                    record(generator, tokens, with(token.holding(inner))?)
                },
            )?);
            for generator in self.prove_token(&token)? {
                let before = Bag::of(token.clone(), count);
                token = generator.act_on_token(&token);
                record(&generator, &before, with(token.clone())?)?;
            }
            current = with(token)?;
        }
        Ok(current)
    }
}
