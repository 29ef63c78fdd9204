//! A Markov chain in the explicit format of the model checker Storm.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use crate::fire::Wide;
use crate::measure::{Chain, Measure, Quantity, Readings};

const HEAD: &str = "// Written by eosym. Each state is a class of markings.\n";
const ADVICE_FOR_STORMPY: &str = "// In stormpy, pass environment=stormpy.Environment() to model_checking. Without it, a mean at a time is wrong.\n";

/// A measure as the file has it: a reward model for a mean, and otherwise a label.
struct Entry<'e> {
    measure: &'e Measure,
    readings: &'e Readings,
    name: String,
}

impl Entry<'_> {
    fn is_reward(&self) -> bool {
        matches!(self.measure.quantity, Quantity::Mean(..))
    }

    fn formula(&self, time: Option<f64>) -> String {
        let name = &self.name;
        // Storm knows a label only if some state has it, and refuses a reward of 0 everywhere at a time.
        let is_nowhere = self.readings.iter().all(|reading| reading.to_f64() == 0.0);
        let goal = if is_nowhere { "false".into() } else { format!("\"{name}\"") };
        match (&self.measure.quantity, time) {
            (Quantity::Mean(..), None) => format!("R{{\"{name}\"}}=? [LRA]"),
            (Quantity::Mean(..), Some(_)) if is_nowhere => "P=? [F false]".into(),
            (Quantity::Mean(..), Some(time)) => format!("R{{\"{name}\"}}=? [I={time:?}]"),
            (Quantity::Time(_), _) => format!("T=? [F {goal}]"),
            (Quantity::Chance(..), None) => format!("P=? [F {goal}]"),
            (Quantity::Chance(..), Some(time)) => format!("P=? [F<={time:?} {goal}]"),
        }
    }
}

impl Chain {
    /// The chain as a `.drn` file for Storm. A mean becomes a reward model, and the goal of a time or a chance
    /// becomes a label. Comments at the top give the formula for each measure.
    pub fn to_drn(&self) -> String {
        self.to_drn_at(None)
    }

    /// The same, with a formula for each of some times in place of the measure's.
    pub(crate) fn to_drn_at(&self, times: Option<&[f64]>) -> String {
        let mut text = String::from(HEAD);
        self.write_drn(times, &mut text).expect("a string takes any text");
        text
    }

    /// Whether Storm's `f64` can hold every rate and reward.
    pub(crate) fn fits_storm(&self) -> bool {
        let states = 0..self.counts().states as usize;
        let rates = states.flat_map(|state| self.wide_rates_from(state)).map(|(_, rate)| rate);
        let readings = self.measures.iter().flat_map(|(_, readings)| readings.iter());
        let rewards = readings.flat_map(|reading| [reading.gain, reading.loss]);
        rates.chain(rewards).all(|number| number.is_zero() || number.to_f64().is_normal())
    }

    fn write_drn(&self, times: Option<&[f64]>, text: &mut String) -> fmt::Result {
        let entries = self.drn_entries();
        let has_time = |entry: &Entry| times.is_some() || entry.measure.horizon().is_some();
        if entries.iter().any(|entry| entry.is_reward() && has_time(entry)) {
            text.push_str(ADVICE_FOR_STORMPY);
        }
        for entry in &entries {
            let shown = entry.measure.name().replace(char::is_control, " ");
            if times.is_none() {
                writeln!(text, "// {} is {shown}", entry.formula(entry.measure.horizon()))?;
            }
            for &time in times.unwrap_or_default() {
                writeln!(text, "// {} is {shown} for the time {time}", entry.formula(Some(time)))?;
            }
        }
        let (rewards, labels): (Vec<_>, Vec<_>) = entries.iter().partition(|x| x.is_reward());
        let states = self.counts().states as usize;
        let dead = FxHashSet::from_iter(self.dead.iter().map(|id| id.index()));
        let models = String::from_iter(rewards.iter().map(|entry| format!("{} ", entry.name)));
        write!(text, "@type: CTMC\n@parameters\n\n@reward_models\n{models}\n")?;
        write!(text, "@nr_states\n{states}\n@nr_choices\n{states}\n@model\n")?;
        for state in 0..states {
            let mut row = Vec::from_iter(self.wide_rates_from(state));
            if row.is_empty() {
                // Storm wants an edge out of every state, and one to the state itself changes nothing.
                row.push((state, Wide::ONE));
            }
            write!(text, "state {state} !{}", row.iter().map(|&(_, rate)| rate).sum::<Wide>())?;
            if !rewards.is_empty() {
                let values = rewards.iter().map(|entry| entry.readings.get(state).to_f64());
                write!(text, " {:?}", Vec::from_iter(values))?;
            }
            if state == 0 {
                text.push_str(" init");
            }
            if dead.contains(&state) {
                text.push_str(" deadlock");
            }
            for entry in labels.iter().filter(|entry| entry.readings.get(state).is_met()) {
                write!(text, " {}", entry.name)?;
            }
            text.push_str("\n\taction 0\n");
            for (to, rate) in row {
                writeln!(text, "\t\t{to} : {rate}")?;
            }
        }
        Ok(())
    }

    /// A measure keeps its name if that is a plain word and free. The others are `_1`, `_2` and so on.
    fn drn_entries(&self) -> Vec<Entry<'_>> {
        let mut taken = FxHashSet::from_iter(["init", "deadlock"]);
        let mut entries = Vec::new();
        for ((measure, readings), number) in self.measures.iter().zip(1..) {
            let name = measure.name();
            let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            let name =
                if is_word && taken.insert(name) { name.into() } else { format!("_{number}") };
            entries.push(Entry { measure, readings, name });
        }
        entries
    }
}
