//! The group's action on object places, for packed states.
//!
//! Each coset permutes the insides of the net-tokens in its own way. A hash of those images that
//! ignores their places is the same however the rest of the group arranges them. So only the cosets
//! with the least hash need to be tried, and there is usually one.

use crate::base::Result;
use crate::net::{NetId, Perm};
use crate::state::{Item, TokenId, Tokens};
use crate::symmetry::{FastPath, Group};

/// The most images that one thread keeps, at eight bytes each. Past that it starts afresh.
const MOST_IMAGES: usize = 1 << 24;

/// The image of a net-token under one coset.
#[derive(Clone, Copy)]
struct Image {
    token: TokenId,
    /// The upper half of its fingerprint.
    hash: u32,
}

/// A cache of the image of each net-token under each coset, as one thread has needed them.
pub(super) struct TokenImages<'e> {
    group: &'e Group,
    cosets: &'e [Perm],
    /// For each type and token, where its row starts, if it has one.
    starts: Vec<Vec<Option<u32>>>,
    /// A row has the images of one token, coset after coset.
    rows: Vec<Image>,
    /// Room for the hash of a marking under each coset.
    hashes: Vec<u64>,
    /// Room for the markings of a net-token and of those inside it.
    items: Vec<Item>,
}

impl<'e> TokenImages<'e> {
    pub fn new(group: &'e Group, cosets: &'e [Perm]) -> Self {
        let starts = vec![Vec::new(); group.eos().nets().len()];
        Self { group, cosets, starts, rows: Vec::new(), hashes: Vec::new(), items: Vec::new() }
    }

    /// Where the row of a token starts. That holds only until the next call, which may empty the
    /// cache.
    #[inline]
    fn row(&mut self, tokens: &mut Tokens, net: NetId, token: TokenId) -> Result<usize> {
        match self.starts[net.index()].get(token.index()) {
            Some(&Some(start)) => Ok(start as usize),
            _ => self.add_row(tokens, net, token),
        }
    }

    #[cold]
    fn add_row(&mut self, tokens: &mut Tokens, net: NetId, token: TokenId) -> Result<usize> {
        self.group.budget().check()?;
        if self.cosets.len() > 1 {
            FastPath::CosetHashes.note();
        }
        if self.rows.len() + self.cosets.len() > MOST_IMAGES {
            self.rows.clear();
            self.starts.iter_mut().for_each(Vec::clear);
        }
        let start = self.rows.len();
        for (number, coset) in self.cosets.iter().enumerate() {
            // The first coset is the identity.
            let image = match number {
                0 => token,
                _ => image_of_token(tokens, coset, net, token, &mut self.items)?,
            };
            self.rows
                .push(Image { token: image, hash: (tokens.fingerprint(net, image) >> 32) as u32 });
        }
        let starts = &mut self.starts[net.index()];
        starts.resize(starts.len().max(token.index() + 1), None);
        starts[token.index()] = Some(start as u32);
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
            for (hash, image) in self.hashes.iter_mut().zip(&self.rows[start..]) {
                *hash = hash.wrapping_add(u64::from(image.hash) * u64::from(item.count));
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
                token = self.rows[start + coset].token;
            }
            image.push(Item { place: self.cosets[coset].image(item.place), token, ..item });
        }
        Ok(())
    }
}

/// The normalised image of a net-token. It works at the end of `items`, and leaves the rest as it is.
fn image_of_token(
    tokens: &mut Tokens,
    perm: &Perm,
    net: NetId,
    token: TokenId,
    items: &mut Vec<Item>,
) -> Result<TokenId> {
    let first = items.len();
    tokens.read(net, token, items);
    for at in first..items.len() {
        let Item { place, mut token, count } = items[at];
        if let Some(inner_net) = tokens.type_of(place) {
            token = image_of_token(tokens, perm, inner_net, token, items)?;
        }
        items[at] = Item { place: perm.image(place), token, count };
    }
    items[first..].sort_unstable_by_key(|item| item.element());
    let image = tokens.intern_least(net, &items[first..]);
    items.truncate(first);
    image
}
