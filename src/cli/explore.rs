//! `eosym explore`

use std::io::IsTerminal;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::args::Input;
use super::output::{self, Output};
use super::processes::{self, Processes};
use super::report::{self, Figures, row};
use super::{Exit, Session, target};
use crate::base::{Error, Result, Stop, short_number};
use crate::format::{GraphFormat, graph};
use crate::net::Eos;
use crate::rewrite::Conservation;
use crate::search::{Counts, Listing, Space, StateId};

const OVER_APPROXIMATION: &str = "the projected net over-approximates: it reaches the projection of every reachable marking, and may reach more";

#[derive(clap::Args)]
#[command(after_help = "\
A state is a class of markings that the symmetry maps to one another, and it prints as its least
member. Under `net` and `tokens` that member may be unreachable, though the class is reached.

Examples:
  eosym explore specs/kitchen.eos -D STATIONS=4 -D COOKS=6
  eosym explore specs/ring.eos --deadlocks
  eosym explore model.pnml --symmetry initial --json
  eosym explore specs/kitchen.eos --graph kitchen.svg")]
#[command(group = clap::ArgGroup::new("prints").multiple(true))]
pub(super) struct Explore {
    #[command(flatten)]
    input: Input,
    /// Print only the classes, one a line, ascending
    #[arg(long, group = "prints")]
    list: bool,
    /// Print only the classes with no successor
    #[arg(long, group = "prints")]
    deadlocks: bool,
    /// Write the graph of classes to a .dot, .json or .svg file
    #[arg(long, value_name = "OUT", group = "prints")]
    graph: Option<PathBuf>,
    /// With --list, --deadlocks or --graph: print a reachable member of each class, not the least
    #[arg(long, requires = "prints")]
    reached: bool,
    /// Search the projected p/t net, which over-approximates the markings' projections
    #[arg(long)]
    projection: bool,
    /// Also count the ways in which edges were made
    #[arg(long, conflicts_with_all = ["list", "deadlocks", "processes", "hosts"])]
    stats: bool,
    #[command(flatten)]
    processes: Processes,
}

impl Explore {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        if self.processes.are_wanted() {
            return self.run_shared(session, out);
        }
        let format = self.graph.as_deref().map(GraphFormat::of).transpose()?;
        let eos = self.prepared(session, session.load(&self.input)?)?;
        // The process ends with the report, and freeing a large net piece by piece takes long.
        let engine = ManuallyDrop::new(session.engine(&ManuallyDrop::new(eos))?);
        self.graph.as_deref().map(target::check).transpose()?;
        let space = engine.explore()?;
        let listed = if self.deadlocks {
            Some(space.dead().to_vec())
        } else {
            self.list.then(|| space.ids())
        };
        self.remark(session, &space, listed.as_ref().map(Vec::len));
        let listing = listed.map(|ids| self.listing(&space, &ids)).transpose()?;
        let stopped = space.counts().stopped.or(listing.as_ref().and_then(|(_, stop)| *stop));
        let written = self.graph.iter().zip(format).try_for_each(|(path, format)| {
            graph(&space, format, self.reached).and_then(|text| target::write(path, &text))
        });
        self.report(
            session,
            (&space, None),
            stopped,
            listing.as_ref().map(|(least, _)| least),
            out,
        );
        // A limit that ends the drawing says nothing about the search.
        if let (Some(path), Err(Error::Stopped(stop))) = (&self.graph, &written) {
            output::warning(format_args!("{} was not written: {stop}", path.display()));
        }
        out.finish()?;
        match written {
            Err(Error::Stopped(_)) => {}
            _ if stopped.is_none() => return written.map(|()| Exit::Done),
            _ => written.err().iter().for_each(output::error),
        }
        stopped.into_iter().for_each(output::incomplete);
        Ok(Exit::Stopped)
    }

    #[cfg(feature = "cluster")]
    fn run_shared(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        use crate::cluster::Wanted;
        if self.graph.is_some() || self.reached {
            let cause = "--graph and --reached need the edges between classes, which several processes do not keep";
            return Err(Error::Unsupported(cause.into()));
        }
        let (shared, eos) = processes::Participant::load(&self.processes, session, &self.input)?;
        let (eos, engine) = (self.prepared(session, eos)?, std::sync::OnceLock::new());
        let wanted = self.deadlocks.then_some(Wanted::Dead).or(self.list.then_some(Wanted::All));
        let (space, listing, sent) = shared.explore(&eos, wanted, &engine)?;
        output::warnings(space.engine.notes());
        self.remark(session, &space, listing.as_ref().map(Vec::len));
        let stopped = space.counts().stopped;
        self.report(session, (&space, Some(sent)), stopped, listing.as_ref(), out);
        out.finish()?;
        stopped.into_iter().for_each(|stop| output::incomplete(session.cause(stop)));
        Ok(if stopped.is_some() { Exit::Stopped } else { Exit::Done })
    }

    #[cfg(not(feature = "cluster"))]
    fn run_shared(&self, _: &Session, _: &mut Output) -> Result<Exit> {
        Err(processes::missing())
    }

    /// The system to search.
    fn prepared(&self, session: &Session, eos: Eos) -> Result<Eos> {
        output::warnings(&eos.slips());
        output::warnings(eos.advice());
        if self.projection { project(session, &eos) } else { Ok(eos) }
    }

    /// Says what is easily misread in the report. `listed` is the number of classes in its list.
    fn remark(&self, session: &Session, space: &Space, listed: Option<usize>) {
        let strategy = space.engine.strategy();
        if !strategy.guarantee().is_exact() {
            output::warning(format_args!(
                "`{}` is inexact: a class may be counted and listed more than once",
                strategy.name()
            ));
        }
        if space.engine.auto.keys_have_collided() {
            output::note(
                "two different contents had the same hash, so nauty has canonized each marking, which is slower",
            );
        }
        warn_unfired(space);
        let prints_classes = self.graph.is_some() || listed.is_some_and(|count| count > 0);
        let is_for_people = std::io::stderr().is_terminal() && listed.is_none() && !session.json();
        if prints_classes && !self.reached && !space.has_only_reachable_members() {
            output::note(
                "each class prints as its least member, which may be unreachable; --reached prints a reachable one",
            );
        } else if is_for_people && !space.engine.group().generators().is_empty() {
            output::note(
                "states are classes of markings; --symmetry initial also counts the markings",
            );
        }
    }

    /// The markings to print for some classes, and why they are not all, if a limit came first.
    fn listing(&self, space: &Space, ids: &[StateId]) -> Result<(Listing, Option<Stop>)> {
        let (mut listing, stopped) = space.least_within_budget(ids)?;
        match self.reached.then(|| space.reach(&mut listing)) {
            Some(Err(Error::Stopped(stop))) => Ok((Vec::new(), Some(stop))),
            reached => reached.transpose().map(|_| (listing, stopped)),
        }
    }

    /// `stopped` covers the list as well as the search.
    fn report(
        &self,
        session: &Session,
        (space, bytes_sent): (&Space, Option<u64>),
        stopped: Option<Stop>,
        least: Option<&Listing>,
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

        let classes = least.map(|least| least.iter().map(|(key, _)| eos.show_term(&key.term(eos))));
        let pump = space.pumping_run().map(|run| (run, run.loop_start.unwrap_or(0)));
        if session.json() {
            let mut object = figures.json();
            object["symmetry"] = engine.group().symmetry().name().into();
            object["strategy"] = engine.strategy().name().into();
            object["exact"] = exact.into();
            object["audit"] =
                json!({"audited": space.markings_audited(), "skipped": space.markings_skipped()});
            bytes_sent.into_iter().for_each(|bytes| object["bytes_sent"] = bytes.into());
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
            if self.stats {
                object["stats"] = space.firing_stats().rows().into_iter().collect();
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
            if self.stats {
                rows.extend(
                    space.firing_stats().rows().iter().map(|(name, count)| row(name, count)),
                );
            }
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
            let mut object = figures.json();
            object["cause"] = session.cause(stop).into();
            out.json(&object);
        } else if !self.list && !self.deadlocks {
            out.table(&summary(&figures, session.shared.symmetry.name()));
        }
    }
}

fn project(session: &Session, eos: &Eos) -> Result<Eos> {
    // The projection is searched under the same rule, where a guard would read other markings.
    let rules = session.options()?.rules;
    if rules.conservation() != Conservation::Exact || !rules.is_determined_by_arcs() {
        let cause = "--projection needs a rule that keeps the pool's tokens and tests just the arcs, as `eos`, `whole` and `nested` do";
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
    rows.extend(group_order.as_ref().map(|order| {
        row("group order", format_args!("{} (symmetry {symmetry})", short_number(order)))
    }));
    rows.extend(counts.markings.as_ref().map(|markings| row("markings", markings)));
    rows.extend(counts.firings.as_ref().map(|firings| row("firings", firings)));
    rows.extend([
        row("max in place", counts.max_in_place),
        row("max per marking", counts.max_per_marking),
    ]);
    rows.push(row("complete", counts.stopped.map_or("yes".into(), |stop| format!("no: {stop}"))));
    rows
}

fn warn_unfired(space: &Space) {
    const MOST: usize = 20;
    let (eos, unfired) = (space.engine.eos(), space.unfired_transitions());
    let names: Vec<String> = unfired.iter().map(|&id| eos.show_transition(id)).collect();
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
    // `discard` drops such a pool, and a rule of the user's own may do anything with it.
    if space.engine.rules().conservation() == Conservation::Exact {
        let reason = |(id, net)| {
            let (name, net) = (eos.show_transition(id), eos.net_label(net));
            format!(
                "`{name}` can fire only if it leaves its pool of type `{net}` empty, since that pool has no output token of its type; is a `: {net}` missing on an output place?"
            )
        };
        output::warnings(&Vec::from_iter(eos.blocked(&unfired).into_iter().map(reason)));
    }
}
