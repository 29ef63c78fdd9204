//! `eosym explore`

use std::io::IsTerminal;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::args::{Input, Processes};
use super::output::{self, Output};
use super::report::{self, Figures, row, set_optional};
use super::{Exit, Session, target};
use crate::base::{Error, Grace, Result, Stop, short_number};
use crate::format::{GraphFormat, graph};
use crate::net::Eos;
use crate::rewrite::Conservation;
use crate::search::{Counts, Engine, Listing, Space};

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
    #[command(flatten)]
    processes: Processes,
}

/// What a search has found, whether on one process or on several.
struct Found<'e> {
    space: Space<'e>,
    /// The classes of `--list` or `--deadlocks`.
    listing: Option<Listing>,
    /// Why the search or the listing is incomplete.
    stopped: Option<Stop>,
    bytes_sent: Option<u64>,
}

impl Explore {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        self.processes.require_feature()?;
        #[cfg(feature = "cluster")]
        if self.processes.are_wanted() {
            return self.run_shared(session, out);
        }
        let format = self.graph.as_deref().map(GraphFormat::of).transpose()?;
        let eos = self.prepared(session, session.load(&self.input)?)?;
        // The process ends with the report, and freeing a large net piece by piece takes long.
        let engine = ManuallyDrop::new(session.engine(&ManuallyDrop::new(eos))?);
        self.graph.as_deref().map(target::check).transpose()?;
        let mut found = ManuallyDrop::new(self.with_listing(session, engine.explore()?)?);
        let mut written = Ok(());
        if let Some((path, format)) = self.graph.as_ref().zip(format) {
            let text = graph(&found.space, format, self.reached);
            written = text.and_then(|text| target::write(path, &text));
        }
        self.report(session, &mut found, out);
        // A limit that ends the drawing says nothing about the search.
        if let (Some(path), Err(Error::Stopped(stop))) = (&self.graph, &written) {
            output::warning(format_args!("{} was not written: {stop}", path.display()));
        }
        out.finish()?;
        match (written, found.stopped) {
            (Ok(()), None) => return Ok(Exit::Done),
            (Ok(()) | Err(Error::Stopped(_)), _) => {}
            (Err(error), None) => return Err(error),
            (Err(error), Some(_)) => output::error(&error),
        }
        out.finish_with(found.stopped)?;
        Ok(Exit::Stopped)
    }

    #[cfg(feature = "cluster")]
    fn run_shared(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        use super::processes::Participant;
        use crate::cluster::Wanted;
        if self.graph.is_some() || self.reached {
            let cause = "--graph and --reached need the edges between classes, which several processes do not keep";
            return Err(Error::Unsupported(cause.into()));
        }
        let (shared, eos) = Participant::load(&self.processes, session, &self.input)?;
        let (eos, engine) = (self.prepared(session, eos)?, std::sync::OnceLock::new());
        let wanted =
            if self.deadlocks { Some(Wanted::Dead) } else { self.list.then_some(Wanted::All) };
        let (space, mut listing, sent) = shared.explore(&eos, wanted, &engine)?;
        let unsorted =
            listing.as_mut().and_then(|listing| listing.sort(space.engine.budget()).err());
        output::warnings(space.engine.notes());
        self.remark(session, &space, listing.as_ref().map(Listing::len));
        let stopped = space.counts().stopped.or(unsorted);
        let mut found = Found { space, listing, stopped, bytes_sent: Some(sent) };
        self.report(session, &mut found, out);
        let stopped = found.stopped;
        out.finish_with(stopped.map(|stop| session.cause(stop)))?;
        Ok(if stopped.is_some() { Exit::Stopped } else { Exit::Done })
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

    /// Adds the markings to print, as many as the limits allow.
    fn with_listing<'e>(&self, session: &Session, space: Space<'e>) -> Result<Found<'e>> {
        let stopped = space.counts().stopped;
        if !self.list && !self.deadlocks {
            self.remark(session, &space, None);
            return Ok(Found { space, listing: None, stopped, bytes_sent: None });
        }
        let ids = if self.deadlocks { space.dead().to_vec() } else { space.ids() };
        self.remark(session, &space, Some(ids.len()));
        let (mut listing, mut cut) = space.least_within_budget(&ids)?;
        if self.reached {
            match space.reach(&mut listing) {
                Err(Error::Stopped(stop)) => (listing, cut) = (Listing::default(), Some(stop)),
                outcome => outcome?,
            }
        }
        Ok(Found { space, listing: Some(listing), stopped: stopped.or(cut), bytes_sent: None })
    }

    fn report(&self, session: &Session, found: &mut Found, out: &mut Output) {
        if let Some(listing) = &found.listing {
            let cut = self.print_list(session, found.space.engine, listing, out);
            found.stopped = found.stopped.or(cut);
        }
        if session.json() {
            out.json(self.json(found));
        } else if found.listing.is_none() {
            self.print(found, out);
        }
    }

    /// Returns the limit that has cut the list short, if one has.
    fn print_list(
        &self,
        session: &Session,
        engine: &Engine,
        listing: &Listing,
        out: &mut Output,
    ) -> Option<Stop> {
        let (eos, grace, mut cut) = (engine.eos(), Grace::new(engine.budget()), None);
        let in_time = listing.keys().take_while(|_| {
            cut = grace.check().err();
            cut.is_none()
        });
        let classes = in_time.map(|key| eos.show_term(&key.term(eos)));
        if session.json() {
            out.json_list(if self.deadlocks { "dead_classes" } else { "classes" }, classes);
        } else {
            out.lines(classes);
        }
        cut
    }

    fn json(&self, found @ Found { space, .. }: &Found) -> Value {
        let (engine, mut object) = (space.engine, found.figures().json());
        object["symmetry"] = engine.group().symmetry().name().into();
        object["strategy"] = engine.strategy().name().into();
        object["exact"] = engine.strategy().guarantee().is_exact().into();
        object["audit"] =
            json!({"audited": space.markings_audited(), "skipped": space.markings_skipped()});
        set_optional(&mut object, "bytes_sent", found.bytes_sent);
        if self.projection {
            object["over_approximation"] = true.into();
        }
        if let Some(run) = space.pumping_run() {
            object["trace"] = report::trace_json(engine.eos(), run);
            object["covered"] = run.loop_start.unwrap_or(0).into();
        }
        object
    }

    fn print(&self, found @ Found { space, .. }: &Found, out: &mut Output) {
        let mut rows = summary(&found.figures(), space.engine.group().symmetry().name());
        if !space.engine.strategy().guarantee().is_exact() {
            let name = space.engine.strategy().name();
            rows[0][1] += &format!(" (inexact: `{name}` may count a class more than once)");
        }
        if self.projection {
            rows.push(row("note", OVER_APPROXIMATION));
        }
        out.table(&rows);
        if let Some(run) = space.pumping_run() {
            let covered = run.loop_start.unwrap_or(0);
            out.line("");
            report::trace(space.engine.eos(), run, out);
            out.line(format_args!("The last marking strictly covers marking {covered}, so the steps between them can repeat for ever."));
        }
    }

    /// Reports what had been counted when the command was stopped.
    pub fn report_stop(&self, stop: Stop, session: &Session, out: &mut Output) {
        let figures = Figures::so_far(session, stop);
        if session.json() {
            let mut object = figures.json();
            object["cause"] = session.cause(stop).into();
            out.json(object);
        } else if !self.list && !self.deadlocks {
            out.table(&summary(&figures, session.shared.symmetry.name()));
        }
    }
}

impl Found<'_> {
    fn figures(&self) -> Figures {
        let counts = Counts { stopped: self.stopped, ..self.space.counts().clone() };
        let group_order = Some(self.space.engine.group().order().clone());
        Figures { counts, complete: self.stopped.is_none(), group_order }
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
    let mut rows = vec![row("states", counts.states), row("edges", counts.edges)];
    rows.push(row("deadlocks", counts.deadlocks));
    if let Some(order) = group_order.as_ref().map(short_number) {
        rows.push(row("group order", format_args!("{order} (symmetry {symmetry})")));
    }
    rows.extend(counts.markings.as_ref().map(|markings| row("markings", markings)));
    rows.extend(counts.firings.as_ref().map(|firings| row("firings", firings)));
    rows.push(row("max in place", counts.max_in_place));
    rows.push(row("max per marking", counts.max_per_marking));
    rows.push(row("complete", counts.stopped.map_or("yes".into(), |stop| format!("no: {stop}"))));
    rows
}

fn warn_unfired(space: &Space) {
    const MOST: usize = 20;
    let (eos, unfired) = (space.engine.eos(), space.unfired_transitions());
    let shown = unfired.iter().take(MOST).map(|&id| format!("`{}`", eos.show_transition(id)));
    let shown = Vec::from_iter(shown).join(", ");
    let more = if unfired.len() > MOST { ", ..." } else { "" };
    match unfired.len() {
        0 => {}
        1 => output::warning(format_args!("transition {shown} never fired")),
        count => output::warning(format_args!("{count} transitions never fired: {shown}{more}")),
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
