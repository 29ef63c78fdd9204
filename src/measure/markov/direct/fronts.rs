//! Removes the states of each separator in a dense matrix, its *front*. The rates that this makes among the
//! other states of the front are added to a later one (the multifrontal method of Duff and Reid, 1983).

use super::dissection::Separator;
use super::unknowns::Unknowns;
use crate::base::Result;
use crate::fire::Wide;
use crate::measure::markov::monitor::Effort;
use crate::measure::markov::number::Number;
use crate::measure::markov::substochastic::Substochastic;

/// So many states are removed in one pass over a front.
const PANEL: usize = 32;
/// So many sums of a row stay in the processor's registers meanwhile.
const TILE: usize = 16;

/// The triangular factors of a system.
pub(super) struct Factors<'f, N> {
    separators: &'f [Separator],
    /// The exit that each state had at first. Its rates are divided by that, to bring them into range.
    units: Vec<Wide>,
    removed: Vec<Removed<N>>,
    /// A bound on what underflow may have changed, as a share of the sum of the unknowns.
    loss: Wide,
}

/// The states of a separator, each at the time of its removal.
struct Removed<N> {
    exits: Vec<N>,
    /// For one after another, the rates to all later states of the front, and those from them.
    outflows: Vec<N>,
    inflows: Vec<N>,
}

impl<'f, N: Number> Factors<'f, N> {
    /// It is `None` if an exit underflows.
    pub fn new(
        system: Substochastic,
        separators: &'f [Separator],
        effort: Effort,
    ) -> Result<Option<Self>> {
        let size = system.rates.len();
        let units = Vec::from_iter((0..size).map(|state| system.exit(state)));
        // A rate goes into the front that removes the first of its two states. A leak is a rate to one more state.
        let mut owners = vec![usize::MAX; size + 1];
        for (number, Separator { states, pivots, .. }) in separators.iter().enumerate() {
            states[..*pivots].iter().for_each(|&state| owners[state as usize] = number);
        }
        let (mut positions, mut removed) = (vec![0; size + 1], Vec::new());
        let mut waiting = Vec::<(&[u32], Front<N>)>::new();
        for (number, Separator { states, pivots, parts }) in separators.iter().enumerate() {
            states.iter().enumerate().for_each(|(at, &state)| positions[state as usize] = at);
            positions[size] = states.len();
            let mut front = Front::<N>::new(states.len(), effort)?;
            for (row, from) in front.rows().zip(states.iter().map(|&state| state as usize)) {
                for (to, rate) in system.rates.row(from).chain([(size, system.leak(from))]) {
                    if owners[from].min(owners[to]) == number && !rate.is_zero() {
                        row[positions[to]] = N::near(rate / units[from]);
                    }
                }
            }
            for (theirs, rest) in waiting.drain(waiting.len() - parts..) {
                let theirs = theirs.iter().map(|&state| positions[state as usize]);
                front.add(rest, &Vec::from_iter(theirs.chain([states.len()])));
            }
            let Some(exits) = front.remove(*pivots, effort)? else { return Ok(None) };
            removed.push(front.split_off(exits));
            waiting.push((&states[*pivots..], front));
        }
        let mut factors = Self { separators, units, removed, loss: Wide::ZERO };
        if N::LEAST > 0.0 {
            // For each pair of states and each removal, underflow loses a chance of at most `LEAST`. So a run goes
            // astray with at most that many times the chance in each of its steps.
            let mut steps = factors.units.clone();
            factors.solve(Unknowns::Values, &mut steps, effort)?;
            let in_one_step = Wide::from(4.0 * (size as f64 + 1.0).powi(2) * N::LEAST);
            factors.loss = in_one_step * steps.into_iter().fold(Wide::ZERO, Wide::max);
        }
        Ok(Some(factors))
    }

    /// Whether underflow has cost a solution less than one rounding would.
    pub fn is_accurate(&self, unknowns: Unknowns, solution: &[Wide]) -> bool {
        // The chances are those of steps, so times are compared as numbers of visits.
        let sizes = solution.iter().zip(&self.units).map(|(&found, &unit)| match unknowns {
            Unknowns::Values => found,
            Unknowns::Times => found * unit,
        });
        let error = self.loss * sizes.clone().sum();
        sizes.into_iter().all(|size| error <= size * f64::EPSILON.into())
    }

    /// Passes the right-hand side on from each state to the later ones, and then solves from the last back.
    pub fn solve(&self, unknowns: Unknowns, column: &mut [Wide], effort: Effort) -> Result<()> {
        let divide = |column: &mut [Wide]| {
            column.iter_mut().zip(&self.units).for_each(|(entry, &unit)| *entry = *entry / unit);
        };
        if unknowns == Unknowns::Values {
            divide(column);
        }
        let fronts = self.separators.iter().zip(&self.removed);
        for (Separator { states, .. }, Removed { exits, outflows, inflows }) in fronts.clone() {
            effort.spend(4 * inflows.len())?;
            let mut rates = if unknowns == Unknowns::Values { inflows } else { outflows }.iter();
            for (at, &exit) in exits.iter().enumerate() {
                let share = column[states[at] as usize] / exit.into();
                for (&heir, &rate) in states[at + 1..].iter().zip(&mut rates) {
                    column[heir as usize] += rate.into() * share;
                }
            }
        }
        for (Separator { states, .. }, Removed { exits, outflows, inflows }) in fronts.rev() {
            effort.monitor.check()?;
            let rates = if unknowns == Unknowns::Values { outflows } else { inflows };
            let mut rates = rates.iter().rev();
            for (at, &exit) in exits.iter().enumerate().rev() {
                let known = states[at + 1..].iter().rev().zip(&mut rates);
                let sum: Wide = known.map(|(&to, &rate)| rate.into() * column[to as usize]).sum();
                let entry = &mut column[states[at] as usize];
                *entry = (*entry + sum) / exit.into();
            }
        }
        if unknowns == Unknowns::Times {
            divide(column);
        }
        Ok(())
    }
}

/// The rates among some states, row by row. A row ends with its leak. The diagonal means nothing.
struct Front<N> {
    width: usize,
    entries: Vec<N>,
}

impl<N: Number> Front<N> {
    fn new(states: usize, effort: Effort) -> Result<Self> {
        let entries = states * (states + 1);
        if entries > 1 << 20 {
            // The factors that are split off it take as much again.
            effort.monitor.budget.reserve(entries.saturating_mul(2 * size_of::<N>()))?;
        }
        effort.spend(4 * entries)?;
        Ok(Self { width: states + 1, entries: vec![N::from(0.0); entries] })
    }

    fn rows(&mut self) -> impl Iterator<Item = &mut [N]> {
        self.entries.chunks_exact_mut(self.width)
    }

    /// Adds a front whose columns have these positions here.
    fn add(&mut self, mut other: Self, positions: &[usize]) {
        for (rates, from) in other.rows().zip(positions) {
            let row = &mut self.entries[from * self.width..][..self.width];
            positions.iter().zip(rates).for_each(|(&to, rate)| row[to] += *rate);
        }
    }

    /// Removes the first states, and returns their exits, unless one of those underflows.
    fn remove(&mut self, pivots: usize, effort: Effort) -> Result<Option<Vec<N>>> {
        let (width, mut exits) = (self.width, Vec::new());
        for start in (0..pivots).step_by(PANEL) {
            let mut panel = Panel::new(PANEL.min(pivots - start), width - start);
            for (at, row) in self.rows().skip(start).enumerate() {
                if at % 64 == 63 {
                    effort.spend(N::SLOWNESS as usize * 64 * panel.size * (width - start) / 6)?;
                }
                let row = &mut row[start..];
                panel.bypass(row);
                if at < panel.size {
                    let exit: N = row[at + 1..].iter().copied().sum();
                    if exit <= N::from(N::LEAST) {
                        return Ok(None);
                    }
                    panel.push(row, exit);
                    exits.push(exit);
                }
            }
        }
        Ok(Some(exits))
    }

    /// Takes out the rows and the columns of the removed states.
    fn split_off(&mut self, exits: Vec<N>) -> Removed<N> {
        let (width, pivots) = (self.width, exits.len());
        let length = (0..pivots).map(|pivot| width - 2 - pivot).sum();
        let (mut outflows, mut inflows) = (Vec::with_capacity(length), Vec::with_capacity(length));
        for pivot in 0..pivots {
            outflows.extend(&self.entries[pivot * width..][pivot + 1..width - 1]);
            inflows.extend(self.rows().skip(pivot + 1).map(|row| row[pivot]));
        }
        let mut rest = Vec::with_capacity((width - pivots).pow(2));
        self.rows().skip(pivots).for_each(|row| rest.extend_from_slice(&row[pivots..]));
        *self = Self { width: width - pivots, entries: rest };
        Removed { exits, outflows, inflows }
    }
}

/// The chances of the next states, for a few states that are removed together. Columns count from the first of those.
struct Panel<N> {
    size: usize,
    /// For each state so far, the chances of the others in the panel.
    inner: Vec<[N; PANEL]>,
    /// The chances of the columns after the panel: for each tile of those, the chances from each state.
    tiles: Vec<[N; TILE]>,
}

impl<N: Number> Panel<N> {
    fn new(size: usize, columns: usize) -> Self {
        let tiles = vec![[N::from(0.0); TILE]; (columns - size).div_ceil(TILE) * size];
        Self { size, inner: Vec::new(), tiles }
    }

    /// Adds the next state, whose row has bypassed the earlier ones.
    fn push(&mut self, row: &[N], exit: N) {
        let (at, mut inner) = (self.inner.len(), [N::from(0.0); PANEL]);
        for (column, &rate) in row.iter().enumerate().skip(at + 1) {
            match column.checked_sub(self.size) {
                None => inner[column] = rate / exit,
                Some(later) => {
                    self.tiles[later / TILE * self.size + at][later % TILE] = rate / exit
                }
            }
        }
        self.inner.push(inner);
    }

    /// Passes a row's rates into the panel on to the next states.
    fn bypass(&self, row: &mut [N]) {
        let ((inner, later), mut is_linked) = (row.split_at_mut(self.size), false);
        for (at, chances) in self.inner.iter().enumerate() {
            let rate = inner[at];
            if rate > N::from(0.0) {
                is_linked = true;
                inner.iter_mut().zip(chances).for_each(|(sum, &chance)| *sum += rate * chance);
            }
        }
        if is_linked {
            let rates = &inner[..self.inner.len()];
            for (sums, tile) in later.chunks_mut(TILE).zip(self.tiles.chunks_exact(self.size)) {
                let passed = combination(rates, tile);
                sums.iter_mut().zip(passed).for_each(|(sum, more)| *sum += more);
            }
        }
    }
}

/// The sum of some rows, each times its factor. Nearly all the work is done here, and apart from its caller the
/// compiler makes vector instructions of it.
#[inline(never)]
fn combination<N: Number>(factors: &[N], rows: &[[N; TILE]]) -> [N; TILE] {
    let mut sums = [N::from(0.0); TILE];
    for (&factor, row) in factors.iter().zip(rows) {
        (0..TILE).for_each(|column| sums[column] += factor * row[column]);
    }
    sums
}
