//! The way back from a class that was found to the initial one.

use std::ops::Range;

use super::rounds::{QUOTA, Rounds};
use super::trouble::Trouble;
use crate::base::{Error, Result};
use crate::net::SortKey;
use crate::search::{Lookups, Shard, StateId};
use crate::term::Nested;

impl Rounds<'_, '_> {
    /// The stored markings of a shortest path to the class that a worker has found.
    ///
    /// No worker knows a state's parent. So they all expand the level before it again, until one of them
    /// meets that state. That costs less than the search did, and saves four bytes for each edge.
    pub fn path(&mut self, finder: usize) -> Result<Vec<Nested>> {
        let (found, eos) = (
            self.shard.found().take().filter(|_| self.member.post.me() == finder),
            self.engine.eos(),
        );
        let key =
            |shard: &Shard, id: StateId| SortKey::new(eos, &shard.space().reader().marking(id));
        let mut path = Vec::from_iter(
            self.member
                .post
                .share(&found.map(|id| key(&self.shard, id)))?
                .into_iter()
                .flatten()
                .map(|sort_key| sort_key.term(eos)),
        );
        for depth in (0..self.levels.len() - 2).rev() {
            let mut left = self.levels[depth]..self.levels[depth + 1];
            let parent = loop {
                let (parent_here, trouble) =
                    match self.parent_among(&mut left, &path[path.len() - 1]) {
                        Ok(parent_here) => (parent_here.map(|id| key(&self.shard, id)), None),
                        Err(error) => (None, Some(Trouble::from(error))),
                    };
                let all = self.member.post.share(&(parent_here, trouble, left.is_empty()))?;
                self.member.settle(None, all.iter().map(|answer| answer.1.clone()))?;
                if let Some(parent) = all.iter().find_map(|answer| answer.0.as_ref()) {
                    break parent.term(eos);
                } else if all.iter().all(|answer| answer.2) {
                    return Err(Error::Unsound(
                        "no class of the level before leads to a class that was found".into(),
                    ));
                }
            };
            path.push(parent);
        }
        path.reverse();
        Ok(path)
    }

    /// Looks through a round's share of states for one that has an edge to `child`.
    fn parent_among(&mut self, left: &mut Range<usize>, child: &Nested) -> Result<Option<StateId>> {
        let (mut made, mut is_near) = (0, false);
        while !Range::is_empty(left) && (made < QUOTA || is_near) {
            self.stride = if is_near { 1 } else { self.stride };
            let (start, outcome) = (left.start, self.expand(left, (false, Lookups::All)));
            made += self.ours.len() + self.stride;
            let packer = self.shard.packer();
            let mut wanted = vec![0; packer.layout.words];
            if packer.pack(child, &mut wanted).is_ok()
                && self.ours.chunks_exact(wanted.len()).any(|successor| *successor == wanted)
            {
                if left.start == start + 1 {
                    return Ok(Some(StateId::new(start)));
                }
                // It is one of these, so they are tried again one by one.
                (left.start, is_near) = (start, true);
            }
            self.recover(outcome)?;
        }
        Ok(None)
    }
}
