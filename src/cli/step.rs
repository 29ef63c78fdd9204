//! `eosym step`

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::args::Input;
use super::output::{self, Output};
use super::{Exit, Session};
use crate::base::{Error, Result, Stop};
use crate::net::{Eos, Marking, PlaceId, sum};
use crate::rewrite::Mode;
use crate::search::Obstacle;
use crate::term::Bag;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  eosym step specs/firing.eos --projection
  eosym step specs/kitchen.eos 'S(1)[p1 + p2]'
  eosym step specs/mutex.eos --why 'enter(1)'
  eosym step specs/forkjoin.eos -D WORKERS=30 -D ITEMS=12 --symbolic")]
pub(super) struct Step {
    #[command(flatten)]
    input: Input,
    /// The marking [default: the initial one]
    marking: Option<String>,
    /// List one mode for each orbit of the marking's stabiliser
    #[arg(long)]
    symbolic: bool,
    /// Group the modes that take and make the same totals on each system place and object place
    #[arg(long)]
    projection: bool,
    /// Tell why the events of a transition, such as 'enter(2)' or 'Task.work', are disabled
    #[arg(long, value_name = "TRANSITION", conflicts_with_all = ["symbolic", "projection"])]
    why: Option<String>,
}

/// Π¹ and Π² of λ, then of ρ.
type Projections = [Bag<PlaceId>; 4];

impl Step {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        let eos = session.load(&self.input)?;
        let marking = self
            .marking
            .as_ref()
            .map_or_else(|| Ok(eos.initial().clone()), |text| eos.marking(text))?;
        if let Some(name) = &self.why {
            return why(session, &eos, &marking, name, out);
        }
        let modes = match self.symbolic {
            true => session.engine(&eos)?.step_symbolic(&marking),
            false => session.plain_engine(&eos)?.step(&marking).inspect_err(|error| {
                if matches!(error, Error::Stopped(Stop::Memory | Stop::Timeout)) {
                    output::warning(
                        "there may be too many modes to list; --symbolic lists one of each orbit",
                    );
                }
            }),
        }?;
        let mut groups: BTreeMap<_, Vec<&Mode>> = BTreeMap::new();
        for mode in &modes {
            let projections =
                self.projection.then(|| project(&mode.lambda, &mode.rho)).transpose()?;
            groups.entry((mode.event, mode.rule, projections)).or_default().push(mode);
        }
        if session.json() {
            let list = |modes: &mut dyn Iterator<Item = &Mode>| {
                modes.map(|mode| mode_json(&eos, mode)).collect::<Value>()
            };
            let mut object =
                json!({"marking": eos.show(&marking), "modes": list(&mut modes.iter())});
            if self.projection {
                let group = |((.., projections), modes): (
                    &(_, _, Option<Projections>),
                    &Vec<&Mode>,
                )| {
                    let [a, b, c, d] = show(&eos, projections.as_ref()?);
                    let (event, modes) =
                        (eos.show_firing(modes[0]), list(&mut modes.iter().copied()));
                    Some(
                        json!({"event": event, "lambda": {"pi1": a, "pi2": b}, "rho": {"pi1": c, "pi2": d}, "modes": modes}),
                    )
                };
                object["groups"] = groups.iter().filter_map(group).collect();
            }
            out.json(&object);
            return Ok(Exit::Done);
        }

        out.line(format_args!("marking  {}", eos.show(&marking)));
        if modes.is_empty() {
            out.line("No event is enabled.");
        }
        for ((.., projections), modes) in &groups {
            let plural = if modes.len() == 1 { "" } else { "s" };
            out.line(format_args!(
                "\nevent {}: {} mode{plural}",
                eos.show_firing(modes[0]),
                modes.len()
            ));
            if let Some([a, b, c, d]) =
                projections.as_ref().map(|projections| show(&eos, projections))
            {
                out.line(format_args!("  Π¹(λ) = {a}, Π²(λ) = {b}\n  Π¹(ρ) = {c}, Π²(ρ) = {d}"));
            }
            for mode in modes {
                let [lambda, rho, next] =
                    [&mode.lambda, &mode.rho, &mode.successor].map(|marking| eos.show(marking));
                out.line(format_args!("  - takes  {lambda}\n    makes  {rho}\n    now    {next}"));
            }
        }
        Ok(Exit::Done)
    }
}

fn why(
    session: &Session,
    eos: &Eos,
    marking: &Marking,
    name: &str,
    out: &mut Output,
) -> Result<Exit> {
    let transition = eos.transition_named(name)?;
    let (obstacles, name) =
        (session.plain_engine(eos)?.why(marking, transition)?, eos.show_transition(transition));
    let is_enabled = obstacles.iter().any(|obstacle| obstacle.reasons.is_empty());
    if session.json() {
        let event = |obstacle: &Obstacle| {
            let event = obstacle.event.map(|event| eos.show_event(event));
            json!({"event": event, "enabled": obstacle.reasons.is_empty(), "reasons": obstacle.reasons})
        };
        let events: Value = obstacles.iter().map(event).collect();
        out.json(&json!({"marking": eos.show(marking), "transition": name, "enabled": is_enabled, "events": events}));
        return Ok(Exit::Done);
    }
    out.line(format_args!(
        "marking  {}\n\n{name} is {}.",
        eos.show(marking),
        if is_enabled { "enabled" } else { "disabled" }
    ));
    for Obstacle { event, reasons } in obstacles {
        let state = if reasons.is_empty() { "enabled" } else { "disabled" };
        out.lines(event.map(|event| format!("event {}: {state}", eos.show_event(event))));
        out.lines(reasons.iter().map(|reason| format!("  - {reason}")));
    }
    Ok(Exit::Done)
}

fn project(lambda: &Marking, rho: &Marking) -> Result<Projections> {
    Ok([lambda.pi1()?, lambda.pi2()?, rho.pi1()?, rho.pi2()?])
}

fn show(eos: &Eos, projections: &Projections) -> [String; 4] {
    projections
        .each_ref()
        .map(|bag| sum(bag.iter().map(|(&place, count)| (eos.show_place(place), count)), "0"))
}

fn mode_json(eos: &Eos, mode: &Mode) -> Value {
    let [lambda, rho, successor] =
        [&mode.lambda, &mode.rho, &mode.successor].map(|marking| eos.show(marking));
    json!({"event": eos.show_firing(mode), "lambda": lambda, "rho": rho, "successor": successor})
}
