//! Finds states that runs come back to often, by seeded random walks.

use fastrand::Rng;

use super::Rates;

const MOST_HUBS: usize = 40;
const STARTS: usize = 200;

impl Rates {
    /// The state that a walk from `start` visits most often. It is `None` if the walk comes to a state that
    /// `ends` it.
    fn busiest_from(
        &self,
        start: usize,
        steps: usize,
        ends: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let (mut state, mut visited, mut random) =
            (start, Vec::new(), Rng::with_seed(start as u64));
        for _ in 0..steps {
            if ends(state) {
                return None;
            }
            let mut left = random.f64() * self.exit(state);
            let is_hit = |&(_, rate): &(usize, f64)| {
                left -= rate;
                left <= 0.0
            };
            state = self.row(state).find(is_hit).map_or(state, |own| own.0);
            visited.push(state);
        }
        // The first half may only be the way from an unlikely start.
        let late = &mut visited[steps / 2..];
        late.sort_unstable();
        late.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).map(|same| same[0])
    }

    /// A busy state of a set that no run leaves. The walk starts `share` of the way through the members.
    pub(super) fn busiest(&self, members: &[u32], share: f64) -> usize {
        let start = members[((members.len() - 1) as f64 * share) as usize] as usize;
        let steps = 20 * (members.len() - 1).min(1000) + members.len() / 4;
        self.busiest_from(start, steps, |_| false).unwrap_or(start)
    }

    /// A busy state in each group of states that runs stay in for long.
    pub(super) fn hubs(&self) -> Vec<usize> {
        let (mut hubs, mut random) = (Vec::new(), Rng::with_seed(0));
        for _ in 0..STARTS {
            let found =
                self.busiest_from(random.usize(..self.len()), 50_000 + self.len(), |state| {
                    hubs.contains(&state)
                });
            hubs.extend(found);
            if hubs.len() == MOST_HUBS {
                break;
            }
        }
        hubs
    }
}
