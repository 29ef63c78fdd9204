//! Checks the properties on a thread of their own, and tells the page what is known so far.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde_json::{Value, json};

use super::play;
use super::request::{Fields, missing};
use crate::base::{Error, Result, Stop, default_memory};
use crate::check::{Answer, Answers, NO_REDUCTION_UNDER_PRIORITIES, Verdict, check, check_each};
use crate::logic::Property;
use crate::net::Eos;
use crate::search::Options;

/// The time that a property gets, unless `--timeout` gives another.
const USUAL_TIMEOUT: Duration = Duration::from_secs(10);

pub(super) struct Verdicts {
    eos: Eos,
    properties: Vec<Property>,
    options: Options,
    answers: Answers,
    has_started: AtomicBool,
    has_ended: AtomicBool,
}

impl Verdicts {
    pub fn new(eos: &Eos, mut options: Options) -> Result<Self> {
        let mut properties = eos.properties()?;
        if properties.is_empty() {
            properties.push(Property::deadlock_free());
        }
        options.limits.timeout.get_or_insert(USUAL_TIMEOUT);
        // One core and some memory are left for playing.
        options.limits.max_memory.get_or_insert(default_memory() / 4 * 3);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        options.threads.get_or_insert(NonZeroUsize::new(cores - 1).unwrap_or(NonZeroUsize::MIN));
        let answers = Answers::new(properties.len());
        let (has_started, has_ended) = (false.into(), false.into());
        Ok(Self { eos: eos.clone(), properties, options, answers, has_started, has_ended })
    }

    /// First all properties take turns, so that the easy ones come at once. If several then have shared the
    /// time in vain, each gets all of it.
    fn decide(&self) {
        let Self { eos, properties, options, answers, .. } = self;
        if let Err(error) = check_each(eos, properties, options, answers) {
            (0..properties.len()).for_each(|at| answers.end(at, &error));
        }
        let late = Vec::from_iter(
            (0..properties.len())
                .filter(|&at| answers.get(at).is_some_and(|answer| is_late(&answer))),
        );
        if late.len() > 1 {
            for at in late {
                if let Ok(outcome) = check(eos, &properties[at], options) {
                    answers.record(at, outcome);
                }
            }
        }
        self.has_ended.store(true, Ordering::Release);
    }

    /// The first call starts the work, so a page that nobody opens costs nothing.
    pub fn so_far(self: &Arc<Self>) -> Result<Value> {
        if !self.has_started.swap(true, Ordering::Relaxed) {
            let this = self.clone();
            let thread =
                std::thread::Builder::new().stack_size(16 << 20).spawn(move || this.decide());
            thread.map_err(|error| {
                Error::Unsupported(format!("the properties cannot be checked: {error}"))
            })?;
        }
        let has_ended = self.has_ended.load(Ordering::Acquire);
        let mut has_noted_priorities = false;
        let row = |(at, property): (usize, &Property)| {
            let mut row = self
                .answers
                .get(at)
                .and_then(|answer| describe(answer, has_ended, &mut has_noted_priorities))
                .unwrap_or(json!({}));
            row["name"] = property.name().into();
            row
        };
        Ok(
            json!({"ended": has_ended, "properties": Value::from_iter(self.properties.iter().enumerate().map(row))}),
        )
    }

    /// The witness or the counterexample of a property, with `loop` and `each` as in `check --json`. `followed`
    /// has the token of `each` in every marking.
    pub fn trace(&self, fields: Fields) -> Result<Value> {
        let (eos, at) = (&self.eos, fields.number("property", self.properties.len())?);
        let outcome = self.answers.get(at).ok_or_else(|| missing("property"))?.outcome;
        let trace = outcome.trace.ok_or_else(|| missing("property"))?;
        let each = self.properties[at].each().map(
            |each| json!({"variable": each.variable.text(), "net": eos.net_label(each.net).text()}),
        );
        let followed =
            outcome.followed.iter().map(|token| token.as_ref().map(|token| eos.show(token)));
        Ok(json!({
            "steps": Value::from_iter(trace.steps.iter().map(|mode| play::step(eos, mode))),
            "loop": trace.loop_entry(),
            "each": each,
            "followed": Value::from_iter(followed),
        }))
    }
}

fn is_late(Answer { outcome, .. }: &Answer) -> bool {
    outcome.verdict == Verdict::Unknown && outcome.counts.stopped == Some(Stop::Timeout)
}

/// `None` while the property is still being worked on. The note on priorities is about the whole
/// system, so only the first property that has it shows it.
fn describe(answer: Answer, has_ended: bool, has_noted_priorities: &mut bool) -> Option<Value> {
    let has_reason = answer.error.is_some() || answer.outcome.counts.stopped.is_some();
    let is_unknown = answer.outcome.verdict == Verdict::Unknown;
    if is_unknown && !has_ended && (!has_reason || is_late(&answer)) {
        return None;
    }
    let (Answer { outcome, error }, mut details) = (answer, Vec::new());
    details.extend(error.map(|error| error.to_string()));
    if is_unknown {
        details.extend(outcome.counts.stopped.map(|stop| stop.to_string()));
    }
    details.extend(outcome.at_least.map(|value| format!("at least {value}")));
    if !outcome.transitions.is_empty() {
        details.push(format!("fails for {}", outcome.transitions.join(", ")));
    }
    // Until then a note may say that there is no trace, which is only being made.
    if has_ended || outcome.trace.is_some() {
        for note in outcome.notes {
            let is_about_priorities = note == NO_REDUCTION_UNDER_PRIORITIES;
            if !(is_about_priorities && *has_noted_priorities) {
                details.push(note);
            }
            *has_noted_priorities |= is_about_priorities;
        }
    }
    Some(json!({
        "verdict": outcome.verdict.word(),
        "value": outcome.value.map(|value| value.to_string()),
        "searched": outcome.counts.states,
        "details": details,
        "has_trace": outcome.trace.is_some(),
    }))
}
