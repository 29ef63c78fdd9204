//! The steps of a random run.
//!
//! Each is the direct method of Gillespie (1977): an exponential delay at the total rate, and then a mode that
//! is drawn in proportion to its rate. Where the modes are immediate there is no delay.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::chain::TIMELESS;
use super::weigh::NO_WEIGHT;
use crate::base::{Error, Result, mix};
use crate::fire::{Rated, Wide};
use crate::net::EventId;
use crate::search::Engine;
use crate::state::Item;

/// After so many steps with no delay, and then after twice as many, a walk looks whether time can ever pass.
const SUSPICIOUS_STEPS: usize = 1 << 10;

/// A marking on its way.
pub(super) struct Walk {
    pub state: Vec<Item>,
    pub time: Wide,
    steps_without_delay: usize,
    random: Rng,
}

/// Takes the steps of walks. It has the modes of one walk's marking at a time.
pub(super) struct Walker<'w> {
    pub rated: Rated<'w>,
    initial: Vec<Item>,
    /// The tokens that the last step took and made.
    pub taken: Vec<Item>,
    pub made: Vec<Item>,
}

impl<'w> Walker<'w> {
    pub fn new(engine: &'w Engine) -> Result<Self> {
        let mut rated = Rated::new(engine.successors()?);
        let initial = rated.packer().tokens.items(&engine.eos().initial_term())?;
        Ok(Self { rated, initial, taken: Vec::new(), made: Vec::new() })
    }

    pub fn start(&self, seed: u64) -> Walk {
        let random = Rng::with_seed(mix(seed));
        Walk { state: self.initial.clone(), time: Wide::ZERO, steps_without_delay: 0, random }
    }

    /// Finds the modes of a walk's marking.
    pub fn expand(&mut self, walk: &Walk) -> Result<()> {
        self.rated.packer().tokens.group().budget().check()?;
        let steps = walk.steps_without_delay;
        if steps >= SUSPICIOUS_STEPS && steps.is_power_of_two() && self.is_timeless(walk, steps)? {
            return Err(self.fault(walk, TIMELESS));
        }
        self.rated.expand(&walk.state)?;
        if self.rated.is_vanishing() && self.is_dead() {
            return Err(self.fault(walk, NO_WEIGHT));
        }
        Ok(())
    }

    fn fault(&mut self, walk: &Walk, cause: &str) -> Error {
        let tokens = &mut self.rated.packer().tokens;
        let marking = tokens.term(&walk.state);
        Error::Unsupported(format!(
            "{cause}; a run has come to `{}`",
            tokens.eos().show_term(&marking)
        ))
    }

    /// Whether a walk can get to at most so many markings, and time passes in none of them.
    fn is_timeless(&mut self, walk: &Walk, most: usize) -> Result<bool> {
        let (mut seen, mut open) =
            (FxHashSet::from_iter([walk.state.clone()]), vec![walk.state.clone()]);
        while let Some(state) = open.pop() {
            self.rated.packer().tokens.group().budget().check()?;
            self.rated.expand(&state)?;
            if !self.rated.is_vanishing() || seen.len() > most {
                return Ok(false);
            }
            for mode in self.rated.modes() {
                let mut next = state.clone();
                fire(&mut next, mode.taken, mode.made)?;
                if seen.insert(next.clone()) {
                    open.push(next);
                }
            }
        }
        Ok(true)
    }

    pub fn is_dead(&self) -> bool {
        self.rated.modes().next().is_none()
    }

    /// Fires one of those modes, unless there is none by the time `horizon`.
    pub fn step(&mut self, walk: &mut Walk, horizon: Option<Wide>) -> Result<Option<EventId>> {
        if self.is_dead() {
            return Ok(None);
        }
        self.rated.sort();
        let total: Wide = self.rated.modes().map(|mode| mode.rate).sum();
        if self.rated.is_vanishing() {
            walk.steps_without_delay += 1;
        } else {
            let time = walk.time + Wide::from(-(1.0 - walk.random.f64()).ln()) / total;
            if horizon.is_some_and(|horizon| time > horizon) {
                return Ok(None);
            }
            (walk.time, walk.steps_without_delay) = (time, 0);
        }
        let (drawn, mut passed) = (Wide::from(walk.random.f64()) * total, Wide::ZERO);
        let chosen = self.rated.modes().find(|mode| {
            passed += mode.rate;
            passed >= drawn
        });
        let mode = chosen.expect("the last partial sum is the total");
        mode.taken.clone_into(&mut self.taken);
        mode.made.clone_into(&mut self.made);
        fire(&mut walk.state, &self.taken, &self.made)?;
        Ok(Some(mode.event))
    }
}

fn fire(state: &mut Vec<Item>, taken: &[Item], made: &[Item]) -> Result<()> {
    for taken in taken {
        let at = state.partition_point(|item| item.element() < taken.element());
        state[at].count -= taken.count;
    }
    state.extend(made);
    Ok(Item::normalise(state, 0)?)
}
