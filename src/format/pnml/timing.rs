//! When a transition fires: rates, servers, immediate transitions and priorities, in each tool's
//! spelling.
//!
//! A delay that cannot be read exactly does not keep the net from loading, since most commands need no
//! delays. It is warned of, and the system is refused a Markov chain.

use rustc_hash::FxHashMap;

use super::document::File;
use super::element::{Element, among, tidy};
use super::labels::{Value, agreed, direct_values, values};
use super::tapaal;
use super::tools::{self, EOSYM, STOCHASTIC_NET};
use super::unread::Notes;
use crate::base::{Diagnostic, Parsed};
use crate::net::{Rank, Servers};

/// The priority of a transition that states none.
const DEFAULT_PRIORITY: &str = "0";
/// The priority of an immediate transition that states none, as PIPE and GreatSPN have it.
const PRIORITY_OF_IMMEDIATE: i64 = 1;
const LEAVE_OUT: &str = "--untimed leaves all priorities out";

#[derive(Clone, Default, PartialEq)]
pub(super) enum Delay {
    #[default]
    Unstated,
    /// For an immediate transition, the rate is its weight.
    Exponential { rate: f64, servers: Servers },
    /// A rate that reads the marking, as eosym writes it.
    Expression { text: String, servers: Servers },
    /// What the transition has instead, as in "the rate `#(P0)`, which is not a constant".
    Unsupported(String),
}

#[derive(Clone, Default)]
pub(super) struct Timing {
    pub delay: Delay,
    pub rank: Rank,
    /// The text of its `when`, which only eosym writes.
    pub guard: Option<String>,
}

/// Whether a file's rates, priorities and immediate transitions are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Reading {
    #[default]
    Timed,
    Untimed,
}

/// Reads the timing of the transitions of one file.
pub(super) struct TimingReader<'a> {
    /// The expression of each of PIPE's rate parameters, by its id and by its name.
    parameters: FxHashMap<&'a str, &'a str>,
    /// ProM puts a block on the net itself, and pm4py does not.
    prom_settings: Option<Element<'a>>,
    /// Whether TAPAAL shows the net as stochastic, if the file says.
    is_stochastic: Option<bool>,
    /// The priority of the transitions so far that are neither timed nor immediate.
    untimed_priority: Option<String>,
    reading: Reading,
}

impl<'a> TimingReader<'a> {
    pub fn new(file: &File<'a>, reading: Reading) -> Self {
        let labels = file.nets.iter().flat_map(|net| net.children());
        let mut parameters = FxHashMap::default();
        for definition in labels.filter(|label| label.is(&["definition"])) {
            let Some(expression) = definition.attribute("expression") else { continue };
            let names = ["id", "name"].into_iter().filter_map(|key| definition.attribute(key));
            parameters.extend(names.map(|name| (name.trim(), expression.trim())));
        }
        Self {
            parameters,
            prom_settings: tools::blocks(file.nets[0], STOCHASTIC_NET).next(),
            is_stochastic: tapaal::feature(file, "isStochastic").map(|(_, is_on)| is_on),
            untimed_priority: None,
            reading,
        }
    }

    pub fn read(&mut self, transition: Element<'a>, notes: &mut Notes) -> Parsed<Timing> {
        let of_eosym = |name: &'static str| {
            let labels = tools::blocks(transition, EOSYM)
                .flat_map(move |block| direct_values(block, &[name]).collect::<Vec<_>>());
            only_text(labels).map_err(|cause| transition.error(format!("this has {cause}")))
        };
        let mut timing = self.delay_and_rank(transition, notes)?;
        timing.guard = of_eosym("when")?;
        if let Some(text) = of_eosym("rateExpression")? {
            timing.delay = match servers(transition) {
                Ok(servers) => Delay::Expression { text, servers },
                Err(what) => Delay::Unsupported(what),
            };
        }
        Ok(timing)
    }

    /// Tries the spelling of each tool in turn.
    fn delay_and_rank(&mut self, transition: Element<'a>, notes: &mut Notes) -> Parsed<Timing> {
        let (is_timed, is_urgent) = (flag(transition, "timed")?, flag(transition, "urgent")?);
        // ProM and pm4py keep all in one block.
        if let Some(block) = tools::blocks(transition, STOCHASTIC_NET).next() {
            let is_immediate = property(block, "distributionType")
                .is_some_and(|kind| among(&kind, &["immediate"]));
            let delay = if is_immediate {
                weight(Ok(property(block, "weight")))
            } else {
                self.prom_delay(block, notes)
            };
            let priority = self.whole_priority(transition, property(block, "priority"))?;
            let rank = Rank { is_immediate, priority: priority.unwrap_or(0) };
            return Ok(Timing { delay, rank, guard: None });
        }
        // TAPAAL has urgent transitions.
        if is_urgent == Some(true) {
            return Ok(Timing { delay: Delay::Unsupported("urgency".into()), ..Timing::default() });
        }
        // eosym writes a rank into a block of its own.
        if let Some(block) =
            tools::blocks(transition, EOSYM).find(|block| block.child("priority").is_some())
        {
            let delay = self.delay(transition).unwrap_or_else(Delay::Unsupported);
            let priority = self.whole_priority(transition, priority(transition)?)?;
            let is_immediate = block.child("immediate").is_some();
            let rank = Rank { is_immediate, priority: priority.unwrap_or(0) };
            return Ok(Timing { delay, rank, guard: None });
        }
        // Other tools call an immediate transition so in its `<type>`, or say that it is not `<timed>`.
        let has_immediate_type = direct_values(transition, &["type"])
            .any(|kind| kind.text().is_ok_and(|text| among(&text, &["immediate"])));
        if is_timed == Some(false) || has_immediate_type {
            // PIPE keeps the weight in `<rate>`.
            let text = match self.rate_text(transition) {
                Ok(None) => only_text(values(transition, &["weight"])),
                text => text,
            };
            let priority = self.whole_priority(transition, priority(transition)?)?;
            let rank =
                Rank { is_immediate: true, priority: priority.unwrap_or(PRIORITY_OF_IMMEDIATE) };
            return Ok(Timing { delay: weight(text), rank, guard: None });
        }
        // PIPE saves a priority on a timed transition too, but heeds only those of immediate ones.
        if is_timed.is_none() && self.reading == Reading::Timed {
            self.check_untimed_priority(transition)?;
        }
        let delay = match self.delay(transition) {
            Ok(Delay::Unstated) if is_timed.is_some() => {
                Delay::Unsupported("a delay with no rate".into())
            }
            Ok(delay) => delay,
            Err(what) => Delay::Unsupported(what),
        };
        Ok(Timing { delay, ..Timing::default() })
    }

    /// The priority that a text states. Under `--untimed` none is used, so a faulty one is no error.
    fn whole_priority(&self, transition: Element, text: Option<String>) -> Parsed<Option<i64>> {
        let Some(text) = text else { return Ok(None) };
        match text.parse() {
            Ok(priority) => Ok(Some(priority)),
            Err(_) if self.reading == Reading::Untimed => Ok(None),
            Err(_) => Err(transition
                .error(format!("the priority `{text:.40}` is no whole number"))
                .help(LEAVE_OUT)),
        }
    }

    /// Tools disagree on whether a greater number goes first, so all transitions that are neither timed nor
    /// immediate must have the same priority.
    fn check_untimed_priority(&mut self, transition: Element<'a>) -> Parsed<()> {
        let priority = priority(transition)?.unwrap_or_else(|| DEFAULT_PRIORITY.into());
        if *self.untimed_priority.get_or_insert_with(|| priority.clone()) != priority {
            return Err(different_priorities(transition));
        }
        Ok(())
    }

    /// The delay of a transition that is not immediate, or else what it has that cannot be read.
    fn delay(&self, transition: Element<'a>) -> Result<Delay, String> {
        if has_service_time(transition) {
            return Err("a service time".into());
        }
        // TAPAAL saves a distribution even where it shows the net with none.
        let distribution = only_text(direct_values(transition, &["distribution"]))?;
        match (distribution, self.is_stochastic) {
            (Some(_), Some(false)) => return Ok(Delay::Unstated),
            (Some(name), _) if !among(&name, &["exponential"]) => {
                return Err(other_distribution(&name));
            }
            (None, Some(true)) => return Err(other_distribution("constant")),
            (None, None) if direct_values(transition, &["weight"]).next().is_some() => {
                return Err("a weight".into());
            }
            _ => {}
        }
        let servers = servers(transition)?;
        Ok(match self.rate_text(transition)? {
            Some(text) => Delay::Exponential { rate: rate(&text)?, servers },
            None if servers != Servers::ONE => return Err("servers with no rate".into()),
            None => Delay::Unstated,
        })
    }

    /// A rate parameter of PIPE's counts before the `<rate>`, which is only a copy of its value.
    fn rate_text(&self, transition: Element<'a>) -> Result<Option<String>, String> {
        let named = tools::blocks(transition, "PIPE")
            .flat_map(|block| direct_values(block, &["ratedefinition"]));
        if let Some(name) = only_text(named)? {
            return match self.parameters.get(name.as_str()) {
                Some(expression) => Ok(Some(expression.to_string())),
                None => Err(format!("the rate parameter `{name:.40}`, which is not defined")),
            };
        }
        let text = only_text(values(transition, &["rate"]))?;
        Ok(text.map(|text| self.parameters.get(text.as_str()).map_or(text, |value| tidy(value))))
    }

    /// The parameter of an exponential distribution is its mean in ProM, and its rate in pm4py.
    fn prom_delay(&self, block: Element, notes: &mut Notes) -> Delay {
        let distribution =
            property(block, "distributionType").unwrap_or_else(|| "UNDEFINED".into());
        if !among(&distribution, &["exponential"]) {
            return Delay::Unsupported(other_distribution(&distribution));
        }
        // With exponential delays, every policy by which the transitions race gives the same chain.
        let policy = self.prom_settings.and_then(|settings| property(settings, "executionPolicy"));
        if let Some(policy) = policy.filter(|policy| !policy.to_lowercase().starts_with("race")) {
            return Delay::Unsupported(format!("the execution policy `{policy:.40}`"));
        }
        let text = property(block, "distributionParameters").unwrap_or_default();
        let rate = match (rate(text.trim_end_matches(';')), self.prom_settings) {
            (Ok(mean), Some(_)) if (1.0 / mean).is_finite() => 1.0 / mean,
            (Ok(rate), None) => {
                notes.add(
                    block,
                    "the parameter of an exponential distribution is read as its rate, as pm4py writes it; \
                     ProM writes the mean, but the net lacks the settings that ProM saves",
                );
                rate
            }
            _ => return Delay::Unsupported(format!("the distribution parameter `{text:.40}`")),
        };
        Delay::Exponential { rate, servers: Servers::ONE }
    }
}

/// The value of a flag, unless it is missing or empty.
fn flag(transition: Element, name: &str) -> Parsed<Option<bool>> {
    let read = |value: Value| {
        if value.text()?.is_empty() { Ok(None) } else { value.is_set().map(Some) }
    };
    let conflict = |value: Value| value.error(format!("this is a second, different `{name}`"));
    agreed(direct_values(transition, &[name]), read, conflict)
}

fn priority(transition: Element) -> Parsed<Option<String>> {
    let conflict = |value: Value| different_priorities(value.element);
    agreed(values(transition, &["priority"]), Value::nonempty_text, conflict)
}

fn different_priorities(at: Element) -> Diagnostic {
    at.error("transitions have different priorities, which are not supported").help(format!(
        "tools disagree on whether the greater goes first, unless the transitions are immediate; {LEAVE_OUT}"
    ))
}

/// The text on which all of these values agree, unless all are empty.
fn only_text<'a>(values: impl Iterator<Item = Value<'a>>) -> Result<Option<String>, String> {
    let unknown = |value: Value| format!("unknown markup in `<{}>`", value.name);
    let read = |value: Value| value.nonempty_text().map_err(|_| unknown(value));
    agreed(values, read, |value| format!("two different values of `{}`", value.name))
}

/// The weight of an immediate transition, which is 1 unless it is stated. An error in `text` says why the
/// statement cannot be read.
fn weight(text: Result<Option<String>, String>) -> Delay {
    match text.and_then(|text| text.map_or(Ok(1.0), |text| rate(&text))) {
        Ok(rate) => Delay::Exponential { rate, servers: Servers::ONE },
        Err(what) => Delay::Unsupported(what.replacen("the rate", "the weight", 1)),
    }
}

/// A number, or the quotient of two.
fn rate(text: &str) -> Result<f64, String> {
    let (dividend, divisor) = text.split_once('/').unwrap_or((text, "1"));
    let (Ok(dividend), Ok(divisor)) =
        (dividend.trim().parse::<f64>(), divisor.trim().parse::<f64>())
    else {
        return Err(format!("the rate `{text:.40}`, which is not a plain number"));
    };
    let rate = dividend / divisor;
    // A number that is too small to hold would otherwise pass for 0.
    let is_zero = text.trim_start_matches(['0', '.']).is_empty();
    if rate.is_finite() && (rate > 0.0 || is_zero) {
        Ok(rate)
    } else {
        Err(format!("the rate `{text:.40}`, which is out of range"))
    }
}

/// PIPE has one server or infinitely many. Only eosym writes another number.
fn servers(transition: Element) -> Result<Servers, String> {
    let counts =
        tools::blocks(transition, EOSYM).flat_map(|block| direct_values(block, &["servers"]));
    if let Some(text) = only_text(counts)? {
        return match text.parse() {
            Ok(count @ 1..) => Ok(Servers::AtMost(count)),
            _ if text == "all" => Ok(Servers::All),
            _ => Err(format!("`{text:.40}` servers")),
        };
    }
    match flag(transition, "infiniteServer") {
        Ok(Some(true)) => Ok(Servers::All),
        Ok(_) => Ok(Servers::ONE),
        Err(_) => Err("an `infiniteServer` that is neither `true` nor `false`".into()),
    }
}

/// WoPeD gives a task a mean time, and a share of the resources that serve it.
fn has_service_time(transition: Element) -> bool {
    let mut times = tools::blocks(transition, "WoPeD").filter_map(|block| block.child("time"));
    times.any(|time| !time.text().trim_start_matches(['0', '.']).is_empty())
}

fn other_distribution(name: &str) -> String {
    format!("the distribution `{name:.40}`, which is not exponential")
}

/// One setting in a block of ProM's or pm4py's. Some scripts write it as an attribute.
fn property(block: Element, key: &str) -> Option<String> {
    let has_key = |property: &Element| property.attribute("key").is_some_and(|k| among(k, &[key]));
    let text = match block.children().find(has_key) {
        Some(property) => property.text(),
        None => tidy(block.attribute(key)?),
    };
    if text.is_empty() { None } else { Some(text) }
}
