//! A Markov chain in the explicit format of the model checker Storm.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::measure::{Chain, Quantity};

impl Chain {
    /// The chain as a `.drn` file for Storm. A mean becomes a reward model, and the goal of a time or a chance
    /// becomes a label. Comments at the top give the formula for each measure.
    pub fn to_drn(&self) -> String {
        let (names, mut text) = (
            self.drn_names(),
            String::from("// Written by eosym. Each state is a class of markings.\n"),
        );
        let (mut rewards, mut labels) = (Vec::new(), Vec::new());
        for ((measure, readings), name) in self.measures.iter().zip(&names) {
            let formula = match measure.quantity {
                Quantity::Mean(_, None) => format!("R{{\"{name}\"}}=? [LRA]"),
                Quantity::Mean(_, Some(time)) => format!("R{{\"{name}\"}}=? [I={time}]"),
                Quantity::Time(_) => format!("T=? [F \"{name}\"]"),
                Quantity::Chance(_, None) => format!("P=? [F \"{name}\"]"),
                Quantity::Chance(_, Some(time)) => format!("P=? [F<={time} \"{name}\"]"),
            };
            let _ =
                writeln!(text, "// {formula} is {}", measure.name().replace(char::is_control, " "));
            if matches!(measure.quantity, Quantity::Mean(..)) { &mut rewards } else { &mut labels }
                .push((name, readings));
        }
        let (states, dead) = (
            self.counts().states as usize,
            FxHashSet::from_iter(self.dead.iter().map(|id| id.index())),
        );
        let models = String::from_iter(rewards.iter().map(|own| format!("{} ", own.0)));
        let _ = write!(text, "@type: CTMC\n@parameters\n\n@reward_models\n{models}\n");
        let _ = write!(text, "@nr_states\n{states}\n@nr_choices\n{states}\n@model\n");
        for state in 0..states {
            // Storm wants an edge out of every state, and one to the state itself changes nothing.
            let mut row = Vec::from_iter(self.rates_from(state));
            row.extend(row.is_empty().then_some((state, 1.0)));
            let _ = write!(text, "state {state} !{:?}", row.iter().map(|own| own.1).sum::<f64>());
            if !rewards.is_empty() {
                let _ =
                    write!(text, " {:?}", Vec::from_iter(rewards.iter().map(|own| own.1[state])));
            }
            let own = labels.iter().map(|(name, readings)| (name.as_str(), readings[state] != 0.0));
            for (label, _) in [("init", state == 0), ("deadlock", dead.contains(&state))]
                .into_iter()
                .chain(own)
                .filter(|own| own.1)
            {
                let _ = write!(text, " {label}");
            }
            text.push_str("\n\taction 0\n");
            row.iter().for_each(|(to, rate)| _ = writeln!(text, "\t\t{to} : {rate:?}"));
        }
        text
    }

    /// A measure keeps its name if that is a plain word and free. The others are `_1`, `_2` and so on.
    fn drn_names(&self) -> Vec<String> {
        let mut taken = FxHashSet::from_iter(["init", "deadlock"]);
        let names = self.measures.iter().map(|own| own.0.name()).zip(1..).map(|(name, number)| {
            let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            if is_word && taken.insert(name) { name.into() } else { format!("_{number}") }
        });
        names.collect()
    }
}
