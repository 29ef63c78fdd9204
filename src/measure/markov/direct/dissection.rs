//! An order of removal that keeps the rows short: nested dissection, with separators from the levels of a
//! breadth-first search (George and Liu, SIAM J. Numer. Anal. 15, 1978).
//!
//! A *separator* is a set of states without which a connected part falls into smaller ones. Those are removed
//! first, and no rate ever comes to join one of them to another. Edges have no direction here.

use crate::base::{Result, Work};
use crate::measure::markov::Rates;
use crate::measure::markov::monitor::Effort;

/// A part of at most so many states is not split.
const SMALL_PART: usize = 12;
/// A state with so many times the mean number of neighbours is removed last. It would leave a search few levels.
const CROWDED: usize = 10;

/// States that are removed together, after the rest of their part.
pub(super) struct Separator {
    /// Its own states, and then the states outside its part that have an edge to or from that part.
    pub states: Vec<u32>,
    /// How many are its own.
    pub pivots: usize,
    /// The number of parts that it leaves.
    pub parts: usize,
}

pub(super) struct Dissection {
    /// Each comes directly after those of the parts that it leaves.
    pub separators: Vec<Separator>,
    /// What the removal of them all takes in `f64`.
    pub work: Work,
}

impl Separator {
    /// Removing a state takes a product for each pair of later ones, and those are cheap in a dense matrix.
    fn work(&self) -> f64 {
        let (all, later) = (self.states.len() as f64, (self.states.len() - self.pivots) as f64);
        (all.powi(3) - later.powi(3)) / 3.0 / 6.0 + 4.0 * all * all
    }
}

impl Dissection {
    /// It is `None` as soon as the work is known to be more than `most`.
    pub fn new(rates: &Rates, most: Work, effort: Effort) -> Result<Option<Self>> {
        let mut graph = Graph::new(rates, effort)?;
        let (mut separators, mut work) = (Vec::new(), 0.0);
        let mut open = graph.parts(&Vec::from_iter(0..rates.len() as u32))?;
        while let Some(part) = open.pop() {
            let mut states = graph.separator(&part.members)?;
            states.iter().for_each(|&state| graph.is_taken[state as usize] = true);
            let (pivots, parts) = (states.len(), graph.parts(&part.members)?);
            states.extend(part.boundary);
            let separator = Separator { states, pivots, parts: parts.len() };
            work += separator.work();
            if work as Work > most {
                return Ok(None);
            }
            separators.push(separator);
            open.extend(parts);
        }
        separators.reverse();
        Ok(Some(Self { separators, work: work as Work }))
    }
}

/// A connected set of states that are in no separator yet.
#[derive(Default)]
struct Part {
    /// In the order of a breadth-first search.
    members: Vec<u32>,
    /// Where each level of that search ends among the members.
    level_ends: Vec<usize>,
    /// The states of separators that are next to it.
    boundary: Vec<u32>,
}

struct Graph<'g> {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
    /// Whether a state is in a separator.
    is_taken: Vec<bool>,
    /// When each state was last reached. The clock ticks for each level of each search.
    reached_at: Vec<u64>,
    clock: u64,
    effort: Effort<'g>,
}

impl<'g> Graph<'g> {
    fn new(rates: &Rates, effort: Effort<'g>) -> Result<Self> {
        let size = rates.len();
        let mut ends = vec![0; size + 1];
        rates.targets.iter().for_each(|&to| ends[to as usize] += 1);
        let mut total = 0;
        for (state, end) in ends[..size].iter_mut().enumerate() {
            total += *end + rates.degree(state);
            *end = total;
        }
        ends[size] = total;
        // Each list is filled from its end, so the ends become the starts.
        let mut neighbours = vec![0; total];
        for from in 0..size {
            effort.monitor.check_now_and_then(from)?;
            for (to, _) in rates.row(from) {
                for (state, neighbour) in [(from, to), (to, from)] {
                    ends[state] -= 1;
                    neighbours[ends[state]] = neighbour as u32;
                }
            }
        }
        let (is_taken, reached_at) = (vec![false; size], vec![0; size]);
        Ok(Self { starts: ends, neighbours, is_taken, reached_at, clock: 0, effort })
    }

    fn neighbours(&self, state: u32) -> &[u32] {
        &self.neighbours[self.starts[state as usize]..self.starts[state as usize + 1]]
    }

    /// The part that holds a state, by a breadth-first search from there.
    fn search(&mut self, root: u32) -> Result<Part> {
        let (mut part, before) = (Part { members: vec![root], ..Part::default() }, self.clock);
        self.clock += 1;
        self.reached_at[root as usize] = self.clock;
        let (mut done, mut edges) = (0, 0);
        while done < part.members.len() {
            let level = done..part.members.len();
            done = level.end;
            part.level_ends.push(done);
            self.clock += 1;
            for at in level {
                self.effort.monitor.check_now_and_then(at)?;
                let state = part.members[at] as usize;
                for &next in &self.neighbours[self.starts[state]..self.starts[state + 1]] {
                    edges += 1;
                    if self.reached_at[next as usize] <= before {
                        self.reached_at[next as usize] = self.clock;
                        if self.is_taken[next as usize] {
                            part.boundary.push(next);
                        } else {
                            part.members.push(next);
                        }
                    }
                }
            }
        }
        self.effort.spend(2 * edges)?;
        Ok(part)
    }

    /// The parts into which some states fall.
    fn parts(&mut self, states: &[u32]) -> Result<Vec<Part>> {
        let (mut parts, before) = (Vec::new(), self.clock);
        for &state in states {
            if !self.is_taken[state as usize] && self.reached_at[state as usize] <= before {
                parts.push(self.search(state)?);
            }
        }
        Ok(parts)
    }

    /// A separator of a part, or all of it if it has no good one.
    fn separator(&mut self, members: &[u32]) -> Result<Vec<u32>> {
        if members.len() <= SMALL_PART {
            return Ok(members.to_vec());
        }
        let most = CROWDED * self.neighbours.len().div_ceil(self.is_taken.len());
        let is_crowded = |state: &u32| self.neighbours(*state).len() > most;
        if members.iter().any(is_crowded) {
            return Ok(members.iter().copied().filter(is_crowded).collect());
        }
        // A search from the far end of the last one has many levels, and so narrow ones.
        let Part { members, level_ends, .. } = self.search(members[members.len() - 1])?;
        let levels = level_ends.windows(2).map(|ends| ends[0]..ends[1]);
        let cost = |level: &std::ops::Range<usize>| {
            level.len() as f64 / (level.start as f64 * (members.len() - level.end) as f64)
        };
        let inner_levels = levels.filter(|level| level.end < members.len());
        let Some(level) = inner_levels.min_by(|a, b| cost(a).total_cmp(&cost(b))) else {
            return Ok(members);
        };
        // Only the states with a neighbour in the next level are needed.
        let next_level = self.reached_at[members[level.end] as usize];
        let is_in_next_level = |&state: &u32| {
            self.reached_at[state as usize] == next_level && !self.is_taken[state as usize]
        };
        let is_needed = |state: &u32| self.neighbours(*state).iter().any(is_in_next_level);
        Ok(members[level].iter().copied().filter(is_needed).collect())
    }
}
