//! `eosym explore`

use std::path::PathBuf;

use serde_json::Value;

use super::args::Input;
use super::output::{self, Output};
use super::report::{self, Figures, row};
use super::{Exit, Session, target};
use crate::base::{Error, Result, Stop};
use crate::format::{GraphFormat, graph};
use crate::net::{Eos, Flat};
use crate::search::{Counts, Space, StateId};

const OVER_APPROXIMATION: &str = "the projected net over-approximates: it reaches the projection of every reachable marking, and may reach more";

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  eosym explore specs/kitchen.eos -D STATIONS=4 -D COOKS=6
  eosym explore specs/ring.eos --deadlocks
  eosym explore model.pnml --symmetry initial --json
  eosym explore specs/kitchen.eos --graph kitchen.svg")]
pub(super) struct Explore {
    #[command(flatten)]
    input: Input,
    /// Print only the classes, one a line, ascending
    #[arg(long)]
    list: bool,
    /// Print only the classes with no successor
    #[arg(long)]
    deadlocks: bool,
    /// Write the graph of classes to a .dot, .json or .svg file
    #[arg(long, value_name = "OUT")]
    graph: Option<PathBuf>,
    /// Search the projected p/t net, which over-approximates the markings' projections
    #[arg(long)]
    projection: bool,
}

impl Explore {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        let format = self.graph.as_deref().map(GraphFormat::of).transpose()?;
        let mut eos = session.load(&self.input)?;
        output::warnings(&eos.slips());
        output::warnings(eos.advice());
        if self.projection {
            eos = project(session, &eos)?;
        }
        let engine = session.engine(&eos)?;
        self.graph.as_deref().map(target::check).transpose()?;
        let space = engine.explore()?;
        if !engine.strategy().guarantee().is_exact() {
            output::warning(format_args!(
                "`{}` is inexact: a class may be counted and listed more than once",
                engine.strategy().name()
            ));
        }
        warn_unfired(&space.unfired());

        let listed = if self.deadlocks {
            Some(space.dead().to_vec())
        } else {
            self.list.then(|| space.ids())
        };
        let listing = listed.map(|ids| space.least_within_budget(&ids)).transpose()?;
        let mut stopped = space.counts().stopped.or(listing.as_ref().and_then(|(_, stop)| *stop));
        let mut written = Ok(());
        if let Some((path, format)) = self.graph.as_ref().zip(format) {
            match graph(&space, format) {
                Err(Error::Stopped(stop)) => {
                    output::warning(format_args!("{} was not written: {stop}", path.display()));
                    stopped = stopped.or(Some(stop));
                }
                text => written = text.and_then(|text| target::write(path, &text)),
            }
        }
        self.report(session, &space, stopped, listing.as_ref().map(|(least, _)| &least[..]), out);
        out.finish()?;
        match (stopped, written) {
            (None, written) => written.map(|()| Exit::Done),
            (Some(stop), written) => {
                written.err().iter().for_each(output::error);
                output::incomplete(stop);
                Ok(Exit::Stopped)
            }
        }
    }

    /// `stopped` covers the list and the graph as well as the search.
    fn report(
        &self,
        session: &Session,
        space: &Space,
        stopped: Option<Stop>,
        least: Option<&[(Flat, StateId)]>,
        out: &mut Output,
    ) {
        let (engine, eos) = (space.engine, space.engine.eos());
        let counts = Counts { stopped, ..space.counts().clone() };
        let figures = Figures {
            complete: counts.stopped.is_none(),
            group_order: Some(engine.group().order().clone()),
            counts,
        };
        let exact = engine.strategy().guarantee().is_exact();

        let classes = least.map(|least| least.iter().map(|(marking, _)| eos.show_flat(marking)));
        let pump = space.pumping_run().map(|run| (run, run.loop_start.unwrap_or(0)));
        if session.json() {
            let mut object = figures.json();
            object["symmetry"] = engine.group().symmetry().name().into();
            object["strategy"] = engine.strategy().name().into();
            object["exact"] = exact.into();
            if self.projection {
                object["over_approximation"] = true.into();
            }
            if let Some(classes) = classes {
                object[if self.deadlocks { "dead_classes" } else { "classes" }] =
                    classes.collect::<Value>();
            }
            if let Some((run, covered)) = pump {
                object["trace"] = report::trace_json(eos, run);
                object["covered"] = covered.into();
            }
            out.json(&object);
        } else if let Some(classes) = classes {
            out.lines(classes);
        } else {
            let mut rows = summary(&figures, engine.group().symmetry().name());
            if !exact {
                rows[0][1] += &format!(
                    " (inexact: `{}` may count a class more than once)",
                    engine.strategy().name()
                );
            }
            rows.extend(self.projection.then(|| row("note", OVER_APPROXIMATION)));
            out.table(&rows);
            if let Some((run, covered)) = pump {
                out.line("");
                report::trace(eos, run, out);
                out.line(format_args!("The last marking strictly covers marking {covered}, so the steps between them can repeat for ever."));
            }
        }
    }

    pub fn report_stop(&self, stop: Stop, session: &Session, out: &mut Output) {
        let figures = Figures::so_far(session, stop);
        if session.json() {
            out.json(&figures.json());
        } else if !self.list && !self.deadlocks {
            out.table(&summary(&figures, session.shared.symmetry.name()));
        }
    }
}

fn project(session: &Session, eos: &Eos) -> Result<Eos> {
    if !matches!(session.options()?.rules.shipped(), Some("eos" | "whole")) {
        let cause =
            "--projection needs a rule that keeps the pool's tokens, as `eos` and `whole` do";
        return Err(Error::Unsupported(cause.into()));
    }
    output::warning(OVER_APPROXIMATION);
    eos.projected()
}

fn summary(Figures { counts, group_order, .. }: &Figures, symmetry: &str) -> Vec<Vec<String>> {
    let mut rows = vec![
        row("states", counts.states),
        row("edges", counts.edges),
        row("deadlocks", counts.deadlocks),
    ];
    rows.extend(
        group_order
            .as_ref()
            .map(|order| row("group order", format_args!("{order} (symmetry {symmetry})"))),
    );
    rows.extend(counts.markings.as_ref().map(|markings| row("markings", markings)));
    rows.extend(counts.firings.as_ref().map(|firings| row("firings", firings)));
    rows.extend([
        row("max in place", counts.max_in_place),
        row("max per marking", counts.max_per_marking),
    ]);
    rows.push(row("complete", counts.stopped.map_or("yes".into(), |stop| format!("no: {stop}"))));
    rows
}

fn warn_unfired(names: &[String]) {
    const MOST: usize = 20;
    let shown: Vec<String> = names.iter().take(MOST).map(|name| format!("`{name}`")).collect();
    match names.len() {
        0 => {}
        1 => output::warning(format_args!("transition {} never fired", shown[0])),
        count => {
            let more = if count > MOST { ", ..." } else { "" };
            output::warning(format_args!(
                "{count} transitions never fired: {}{more}",
                shown.join(", ")
            ));
        }
    }
}
