//! One reading of the system, and the questions that the page may put to it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use serde_json::{Value, json};

use super::classes::Classes;
use super::{nets, play};
use crate::base::{Error, Limits, Result, lock};
use crate::check::{Verdict, check};
use crate::logic::Property;
use crate::net::{Eos, Marking, TransitionId};
use crate::search::{Engine, Options};
use crate::symmetry::Symmetry;

/// The time that a property gets, unless `--timeout` gives another.
const PATIENCE: Duration = Duration::from_secs(10);

pub(super) struct Model {
    pub version: u64,
    engine: Engine,
    /// It fires with no symmetry, so that every mode is there to be picked.
    plain: Engine,
    /// The options of a check.
    options: Options,
    properties: Vec<(Property, OnceLock<Result<Value>>)>,
    classes: Mutex<Classes>,
}

impl Model {
    pub fn new(eos: &Eos, mut options: Options, version: u64) -> Result<Self> {
        let mut properties = eos.properties()?;
        if properties.is_empty() {
            properties.push(Property::deadlock_free());
        }
        (options.limits.cancel, options.progress) = Default::default();
        options.limits.timeout.get_or_insert(PATIENCE);
        let limits = Limits { timeout: None, ..options.limits.clone() };
        let engine = Engine::new(eos, &Options { limits, ..options.clone() })?;
        engine.require_exact("the page")?;
        let plain =
            Engine::new(eos, &Options { symmetry: Symmetry::Off, ..engine.options.clone() })?;
        let properties =
            properties.into_iter().map(|property| (property, OnceLock::new())).collect();
        Ok(Self { version, engine, plain, options, properties, classes: Mutex::default() })
    }

    /// Ends whatever is still being worked out for it.
    pub fn abandon(&self) {
        self.options.limits.cancel.store(true, Relaxed);
    }

    pub fn answer(&self, question: &str, about: &Value) -> Result<Value> {
        let (engine, eos) = (&self.engine, self.engine.eos());
        let missing =
            |key: &str| Error::Unsupported(format!("the request lacks a fitting `{key}`"));
        let read = |text: &Value| eos.marking(text.as_str().ok_or_else(|| missing("marking"))?);
        let marking = || read(&about["marking"]);
        let number = |key: &str, end: usize| {
            about[key]
                .as_u64()
                .map(|index| index as usize)
                .filter(|&index| index < end)
                .ok_or_else(|| missing(key))
        };
        match question {
            "system" => Ok(self.system()),
            "net" => Ok(nets::figure(engine.group(), number("net", eos.nets().len() + 1)?)),
            "state" => play::state(engine, &self.plain, &marking()?),
            "why" => play::why(
                &self.plain,
                &marking()?,
                TransitionId::new(number("transition", eos.transitions.len())?),
            ),
            "toward" => play::toward(engine, &marking()?, &read(&about["class"])?),
            "replay" => {
                let all = about["markings"].as_array().ok_or_else(|| missing("markings"))?;
                play::replay(
                    &self.plain,
                    &Vec::<Marking>::from_iter(all.iter().map_while(|text| read(text).ok())),
                )
            }
            "graph" => lock(&self.classes).around(engine, &marking()?, number("size", usize::MAX)?),
            "check" => {
                let (property, answer) =
                    &self.properties[number("property", self.properties.len())?];
                answer.get_or_init(|| self.decide(property)).clone()
            }
            _ => Err(missing("question")),
        }
    }

    fn system(&self) -> Value {
        let (eos, group) = (self.engine.eos(), self.engine.group());
        let nets = ["system".to_string()]
            .into_iter()
            .chain(eos.nets().map(|net| eos.net_label(net).text()));
        let warnings = [&eos.notes, &eos.slips(), eos.advice(), self.engine.notes()].concat();
        json!({
            "nets": Value::from_iter(nets),
            "initial": eos.show(eos.initial()),
            "group": format!("group of order {} (symmetry {})", group.order(), group.symmetry().name()),
            "properties": Value::from_iter(self.properties.iter().map(|(property, _)| property.name())),
            "warnings": warnings,
        })
    }

    fn decide(&self, property: &Property) -> Result<Value> {
        let eos = self.engine.eos();
        let outcome = check(eos, property, &self.options)?;
        let mut details = vec![format!("{} classes searched", outcome.counts.states)];
        details.extend(
            outcome
                .counts
                .stopped
                .filter(|_| outcome.verdict == Verdict::Unknown)
                .map(|stop| stop.to_string()),
        );
        details.extend(
            (!outcome.transitions.is_empty())
                .then(|| format!("fails for {}", outcome.transitions.join(", "))),
        );
        details.extend(outcome.notes);
        let steps = outcome
            .trace
            .as_ref()
            .map(|trace| Value::from_iter(trace.steps.iter().map(|mode| play::step(eos, mode))));
        Ok(json!({
            "verdict": outcome.verdict.word(),
            "value": outcome.value.map(|value| value.to_string()),
            "details": details,
            "steps": steps,
            "loop": outcome.trace.and_then(|trace| trace.loop_start),
        }))
    }
}
