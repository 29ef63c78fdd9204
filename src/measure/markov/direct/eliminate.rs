//! Removes states from sparse rows. The next to go is the one that adds the fewest rates (after Markowitz).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::unknowns::Unknowns;
use crate::base::Result;
use crate::fire::Wide;
use crate::measure::markov::substochastic::Substochastic;
use crate::measure::markov::{Monitor, Rates};

type Row = Vec<(u32, Wide)>;

/// The system that is left, and the states that have gone. Each of those keeps the row that it had by then.
pub(in crate::measure::markov) struct Elimination {
    rows: Vec<Row>,
    leaks: Vec<Wide>,
    /// The states that lead to each state. Some of them may have been removed.
    sources: Vec<Vec<u32>>,
    /// How many of those are left.
    in_degrees: Vec<usize>,
    is_removed: Vec<bool>,
    pivots: Vec<Pivot>,
    merged: Row,
}

/// A state at the time of its removal.
struct Pivot {
    state: usize,
    exit: Wide,
    /// The rates into it, by their sources.
    inflows: Row,
}

impl Elimination {
    pub fn new(system: Substochastic, monitor: &Monitor) -> Result<Self> {
        let size = system.rates.len();
        let (mut rows, mut sources) = (Vec::new(), vec![Vec::new(); size]);
        for from in 0..size {
            monitor.check_now_and_then(from)?;
            rows.push(system.rates.row(from).map(|(to, rate)| (to as u32, rate)).collect());
            system.rates.row(from).for_each(|(to, _)| sources[to].push(from as u32));
        }
        Ok(Self {
            rows,
            leaks: (0..size).map(|state| system.leak(state)).collect(),
            in_degrees: sources.iter().map(Vec::len).collect(),
            sources,
            is_removed: vec![false; size],
            pivots: Vec::new(),
            merged: Row::new(),
        })
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, state: usize) -> &[(u32, Wide)] {
        &self.rows[state]
    }

    pub fn states_left(&self) -> Vec<usize> {
        (0..self.len()).filter(|&state| !self.is_removed[state]).collect()
    }

    /// The rates and the leaks of some states that lead to no others. They are numbered by their positions.
    pub fn system_of(&self, left: &[usize], monitor: &Monitor) -> Result<(Rates, Vec<Wide>)> {
        let (mut numbers, mut rates, mut row) = (vec![0; self.len()], Rates::default(), Row::new());
        left.iter().zip(0..).for_each(|(&state, number)| numbers[state] = number);
        for &state in left {
            monitor.check_now_and_then(rates.len())?;
            row.extend(self.rows[state].iter().map(|&(to, rate)| (numbers[to as usize], rate)));
            rates.push_row(&mut row);
        }
        Ok((rates, left.iter().map(|&state| self.leaks[state]).collect()))
    }

    /// Removes states that may go, while one adds at most `most_growth` rates and some of the `steps` remain.
    pub fn remove(
        &mut self,
        may_go: impl Fn(usize) -> bool,
        most_growth: i64,
        mut steps: usize,
        monitor: &Monitor,
    ) -> Result<()> {
        // The growth under which each state waits in the queue. Its other entries there are out of date.
        let mut queued = vec![i64::MAX; self.len()];
        let (mut cheapest, mut changed) = (BinaryHeap::new(), Vec::from_iter(0..self.len()));
        while steps > 0 {
            for state in changed.drain(..).filter(|&state| may_go(state)) {
                let growth = self.growth(state);
                if growth <= most_growth && growth < queued[state] {
                    queued[state] = growth;
                    cheapest.push(Reverse((growth, state)));
                }
            }
            let Some(Reverse((growth, state))) = cheapest.pop() else { break };
            if growth != queued[state] {
                continue;
            }
            queued[state] = i64::MAX;
            if self.growth(state) > growth {
                changed.push(state);
                continue;
            }
            let pivot = self.remove_state(state);
            changed.extend(pivot.inflows.iter().map(|&(from, _)| from as usize));
            let taken: usize = changed.iter().map(|&from| self.rows[from].len()).sum();
            changed.extend(self.rows[state].iter().map(|&(to, _)| to as usize));
            steps = steps.saturating_sub(taken);
            self.pivots.push(pivot);
            if taken > 1000 || self.pivots.len().is_multiple_of(1024) {
                monitor.check()?;
            }
        }
        Ok(())
    }

    /// The most rates that removing a state makes, less those that go with it.
    fn growth(&self, state: usize) -> i64 {
        let (sources, targets) = (self.in_degrees[state] as i64, self.rows[state].len() as i64);
        sources * targets - sources - targets
    }

    fn remove_state(&mut self, state: usize) -> Pivot {
        let row = std::mem::take(&mut self.rows[state]);
        let exit = row.iter().fold(self.leaks[state], |sum, &(_, rate)| sum + rate);
        row.iter().for_each(|&(to, _)| self.in_degrees[to as usize] -= 1);
        let mut inflows = Row::with_capacity(self.in_degrees[state]);
        for from in std::mem::take(&mut self.sources[state]) {
            if !self.is_removed[from as usize] {
                let theirs = &mut self.rows[from as usize];
                let (_, rate) = theirs.remove(theirs.partition_point(|&(to, _)| to < state as u32));
                let (share, leak) = (rate / exit, self.leaks[state]);
                self.leaks[from as usize] += share * leak;
                self.add_to_row(from, share, &row);
                inflows.push((from, rate));
            }
        }
        self.rows[state] = row;
        self.is_removed[state] = true;
        Pivot { state, exit, inflows }
    }

    /// Adds a share of some rates to those of a state.
    fn add_to_row(&mut self, from: u32, share: Wide, rates: &[(u32, Wide)]) {
        let row = &mut self.rows[from as usize];
        self.merged.clear();
        let mut next = 0;
        // A way back to the same state changes nothing, and is dropped.
        for &(to, rate) in rates.iter().filter(|&&(to, _)| to != from) {
            while next < row.len() && row[next].0 < to {
                self.merged.push(row[next]);
                next += 1;
            }
            if next < row.len() && row[next].0 == to {
                self.merged.push((to, share * rate + row[next].1));
                next += 1;
            } else {
                self.merged.push((to, share * rate));
                self.sources[to as usize].push(from);
                self.in_degrees[to as usize] += 1;
            }
        }
        self.merged.extend_from_slice(&row[next..]);
        row.clone_from(&self.merged);
    }

    /// Makes a right-hand side into that of the states that are left. What a removed state gains goes to its
    /// sources, and the runs that start there go to its targets.
    pub fn pass_on(&self, unknowns: Unknowns, column: &mut [Wide]) {
        for Pivot { state, exit, inflows } in &self.pivots {
            let share = column[*state] / *exit;
            let heirs = if unknowns == Unknowns::Values { inflows } else { &self.rows[*state] };
            heirs.iter().for_each(|&(heir, rate)| column[heir as usize] += rate * share);
        }
    }

    /// Solves for the removed states, once the others are solved for.
    pub(super) fn substitute_back(&self, unknowns: Unknowns, column: &mut [Wide]) {
        for Pivot { state, exit, inflows } in self.pivots.iter().rev() {
            let known = if unknowns == Unknowns::Values { &self.rows[*state] } else { inflows };
            let sum: Wide = known.iter().map(|&(other, rate)| rate * column[other as usize]).sum();
            column[*state] = (column[*state] + sum) / *exit;
        }
    }
}
