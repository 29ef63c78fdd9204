//! The group's action on object places, for packed states.
//!
//! Each coset permutes the insides of the net-tokens in its own way. A hash of those images that
//! ignores their places is the same however the rest of the group arranges them. So only the cosets
//! with the least hash need to be tried, and there is usually one. The hash is a plain sum, which
//! one firing changes little, so for a successor of a stored state that one is mostly the identity.

use crate::base::Result;
use crate::net::{NetId, Perm};
use crate::state::{Item, TokenId, Tokens};
use crate::symmetry::Group;

/// The image of each net-token under each coset, as one thread has needed them.
pub(super) struct TokenImages<'e> {
    group: &'e Group,
    cosets: &'e [Perm],
    /// For each type and token, where its row starts, plus one.
    starts: Vec<Vec<usize>>,
    /// Rows of images, each with its fingerprint.
    rows: Vec<(TokenId, u32)>,
    hashes: Vec<u64>,
}

impl<'e> TokenImages<'e> {
    pub fn new(group: &'e Group, cosets: &'e [Perm]) -> Self {
        let starts = vec![Vec::new(); group.eos().nets().len()];
        Self { group, cosets, starts, rows: Vec::new(), hashes: Vec::new() }
    }

    #[inline]
    fn row(&mut self, tokens: &mut Tokens, net: NetId, token: TokenId) -> Result<usize> {
        match self.starts[net.index()].get(token.index()) {
            Some(&start @ 1..) => Ok(start - 1),
            _ => self.add_row(tokens, net, token),
        }
    }

    #[cold]
    fn add_row(&mut self, tokens: &mut Tokens, net: NetId, token: TokenId) -> Result<usize> {
        self.group.budget().check()?;
        let (start, marking) = (self.rows.len(), tokens.marking(net, token));
        for coset in self.cosets {
            let image =
                tokens.items(&self.group.tokens.least_marking(net, &coset.act(&marking))?)?;
            let image = tokens.intern(net, &image)?;
            self.rows.push((image, (tokens.fingerprint(net, image) >> 32) as u32));
        }
        let starts = &mut self.starts[net.index()];
        starts.resize(starts.len().max(token.index() + 1), 0);
        starts[token.index()] = start + 1;
        Ok(start)
    }

    /// Lists the cosets under which a marking has its least hash.
    pub fn best_cosets(
        &mut self,
        tokens: &mut Tokens,
        marking: &[Item],
        best: &mut Vec<usize>,
    ) -> Result<()> {
        self.hashes.clear();
        self.hashes.resize(self.cosets.len(), 0);
        for item in marking {
            let Some(net) = tokens.type_of(item.place) else { continue };
            let start = self.row(tokens, net, item.token)?;
            for (hash, (_, image)) in self.hashes.iter_mut().zip(&self.rows[start..]) {
                *hash = hash.wrapping_add(u64::from(*image) * u64::from(item.count));
            }
        }
        let least = self.hashes.iter().copied().min();
        best.clear();
        best.extend((0..self.hashes.len()).filter(|&coset| Some(self.hashes[coset]) == least));
        Ok(())
    }

    /// The image of a marking under a coset. The tokens of one place stay together.
    pub fn image(
        &mut self,
        tokens: &mut Tokens,
        coset: usize,
        marking: &[Item],
        image: &mut Vec<Item>,
    ) -> Result<()> {
        image.clear();
        for &item in marking {
            let mut token = item.token;
            if let Some(net) = tokens.type_of(item.place) {
                let start = self.row(tokens, net, token)?;
                token = self.rows[start + coset].0;
            }
            image.push(Item { place: self.cosets[coset].image(item.place), token, ..item });
        }
        Ok(())
    }
}
