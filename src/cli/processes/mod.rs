//! Runs `explore` or `check` as one of several processes.

mod launch;

use std::net::TcpListener;
use std::num::NonZeroUsize;
use std::sync::OnceLock;
use std::time::Duration;

use clap::ValueEnum;

use self::launch::{Followers, Orders};
use super::args::{Input, Processes};
use super::{Session, output};
use crate::base::{
    Budget, Error, Result, Source, Stop, default_memory, mix, most_threads, release_freed_memory,
};
use crate::canon::Custom;
use crate::check::{Answers, ReachabilityQuery};
use crate::cluster::{Hosts, Member, Patience, Team, Terms, Wanted, meet};
use crate::format::{Loader, write_eos};
use crate::logic::Property;
use crate::net::Eos;
use crate::search::{Engine, Listing, Options, Space};

/// A process that has read the system, and has not met the others yet.
pub(super) struct Participant<'s> {
    session: &'s Session,
    plan: Plan,
    patience: Patience,
}

enum Plan {
    /// It is to start so many processes in all, and give them this text.
    Lead(usize, Source),
    Join(Membership),
}

/// Which of the processes this is, and where the others are.
struct Membership {
    process: usize,
    hosts: Hosts,
    listener: TcpListener,
    /// It is empty unless one process has started the others, on its own machine.
    secret: String,
}

impl Membership {
    fn local(Orders { process, hosts, secret, .. }: Orders, listener: TcpListener) -> Self {
        Self { process, hosts: Hosts(hosts), listener, secret }
    }
}

fn patience(processes: &Processes) -> Patience {
    const DEFAULT: Duration = Duration::from_secs(20);
    let chosen = processes.peer_timeout.map(Duration::from_secs);
    let to_join = chosen.unwrap_or(DEFAULT);
    // On one machine the end of a process closes its connections, so one that is silent is only
    // suspended. Ctrl-Z suspends the first alone, and the others must wait for it.
    let in_silence = if processes.hosts.is_some() {
        Some(to_join)
    } else if launch::is_follower() {
        None
    } else {
        chosen
    };
    Patience { to_join, in_silence }
}

fn digest(text: &str) -> String {
    format!("the digest {:016x}", text.bytes().fold(0, |sum, byte| mix(sum ^ u64::from(byte))))
}

fn word(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map_or(String::new(), |value| value.get_name().into())
}

impl<'s> Participant<'s> {
    pub fn load(processes: &Processes, session: &'s Session, input: &Input) -> Result<(Self, Eos)> {
        let (plan, source) = if let Some(path) = &processes.hosts
            && let Some(process) = processes.process
        {
            let (hosts, secret) = (Hosts::read(path)?, String::new());
            let listener = hosts.listen(process)?;
            (
                Plan::Join(Membership { process, hosts, listener, secret }),
                Loader::source(&input.file)?,
            )
        } else if launch::is_follower() {
            let (orders, listener) = launch::follow()?;
            let source = Source::new(&input.file.to_string_lossy(), &orders.text);
            (Plan::Join(Membership::local(orders, listener)), source)
        } else if let Some(path) = &session.shared.rules
            && (path.as_os_str() == "-" || path.exists() && !path.is_file())
        {
            let cause = "each process reads the rules, so they must be in a regular file";
            return Err(Error::file(path, cause));
        } else {
            let source = Loader::source(&input.file)?;
            (Plan::Lead(processes.processes.unwrap_or(1).into(), source.clone()), source)
        };
        if matches!(&plan, Plan::Join(membership) if membership.process > 0) {
            output::set_muted(true);
        }
        let eos = session.loader(&[]).read(&source, &input.file)?;
        output::warnings(&eos.notes);
        Ok((Self { session, plan, patience: patience(processes) }, eos))
    }

    /// Meets the others. `task` is what they must agree on beyond the system, the rules and the shared options.
    fn meet(
        self,
        eos: &Eos,
        options: &mut Options,
        task: Vec<(String, String)>,
    ) -> Result<(Team, Followers)> {
        let limit = |most: Option<u64>| most.map_or("none".into(), |most| most.to_string());
        let code = concat!("the digest ", env!("EOSYM_CODE_DIGEST"));
        let mut shared = vec![
            ("the version".to_string(), env!("CARGO_PKG_VERSION").to_string()),
            ("the code that they were built from".into(), code.into()),
        ];
        for (name, value) in &eos.params {
            shared.push((format!("the param {name}"), value.to_string()));
        }
        let more = [
            ("the system", digest(&write_eos(eos))),
            ("the rules", digest(&options.rules.for_system(eos)?.words().join(" "))),
            ("--symmetry", word(options.symmetry)),
            ("--canon", word(options.canon)),
            ("the strategy", options.custom.as_ref().map_or("built in", Custom::name).into()),
            ("--firing", word(options.firing)),
            ("--reduce", word(options.reduce)),
            ("--max-states", limit(options.limits.max_states)),
            ("--max-depth", limit(options.limits.max_depth)),
        ];
        shared.extend(more.map(|(name, value)| (name.into(), value)).into_iter().chain(task));
        let (Membership { process, hosts, listener, secret }, mut followers) = match self.plan {
            Plan::Join(membership) => (membership, Followers::default()),
            Plan::Lead(processes, source) => {
                let (orders, listener, followers) = launch::lead(processes, &source)?;
                (Membership::local(orders, listener), followers)
            }
        };
        // Processes that one has started share its machine's cores and memory.
        let neighbours = if secret.is_empty() { 1 } else { hosts.0.len() };
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads =
            options.threads.map_or(cores / neighbours, usize::from).clamp(1, most_threads());
        let budget = Budget::new(&options.limits);
        let terms = Terms { process, secret, threads, shared };
        let (progress, ended) = (&self.session.progress, &mut || followers.ended());
        let team = meet((&hosts, listener), terms, self.patience, (&budget, progress), ended)?;
        options.limits.max_memory.get_or_insert(default_memory() / neighbours as u64);
        (options.threads, options.limits.timeout) = (NonZeroUsize::new(1), budget.time_left());
        Ok((team, followers))
    }

    /// Also returns the bytes that were sent. `engine` is room for the engine.
    pub fn explore<'e>(
        self,
        eos: &Eos,
        wanted: Option<Wanted>,
        engine: &'e OnceLock<Result<Engine>>,
    ) -> Result<(Space<'e>, Option<Listing>, u64)> {
        let command = match wanted {
            None => "explore",
            Some(Wanted::All) => "explore --list",
            Some(Wanted::Dead) => "explore --deadlocks",
        };
        let mut options = self.session.options()?;
        let (team, _followers) =
            self.meet(eos, &mut options, vec![("the command".into(), command.into())])?;
        let (space, listing, sent) = team.run(&options, |member| {
            let engine = engine.get_or_init(|| Engine::new(eos, &options));
            let engine = member.agree(engine.as_ref().map_err(Clone::clone))?;
            let (space, listing) = member.explore(engine, wanted)?;
            Ok((space, listing, member.bytes_sent()?))
        })?;
        Ok((space, listing, sent))
    }

    /// Puts each outcome in `answers` as soon as it is known.
    pub fn check(
        self,
        eos: &Eos,
        properties: &[Property],
        mut options: Options,
        answers: &Answers,
    ) -> Result<()> {
        properties.iter().try_for_each(|property| property.require_goal().map(drop))?;
        let mut task = vec![("the command".to_string(), "check".to_string())];
        for (at, property) in properties.iter().enumerate() {
            let question = digest(&format!("{:?}", property.question));
            let shown = format!("`{}` with {question}", property.name());
            task.push((format!("property {}", at + 1), shown));
        }
        let (team, _followers) = self.meet(eos, &mut options, task)?;
        let queries = Vec::from_iter(properties.iter().map(|_| OnceLock::new()));
        let budget = Budget::new(&options.limits);
        team.run(&options, |member| {
            for (at, (query, property)) in queries.iter().zip(properties).enumerate() {
                let mut options = options.clone();
                options.limits.timeout = budget.time_left();
                let query = query.get_or_init(|| {
                    release_freed_memory();
                    ReachabilityQuery::new(eos, property, &options)
                });
                check_one(member, query.as_ref().map_err(Clone::clone), answers, at)?;
            }
            Ok(())
        })
    }
}

/// Decides the property at a position. It fails only if the workers cannot go on to the next.
fn check_one(
    member: &mut Member,
    query: Result<&ReachabilityQuery>,
    answers: &Answers,
    position: usize,
) -> Result<()> {
    let reports = member.speaks_for_process();
    let record = |outcome| {
        if reports {
            answers.record(position, outcome);
        }
    };
    let error = match member.agree(query).and_then(|query| member.check(query, record)) {
        Ok(outcome) => {
            record(outcome);
            return Ok(());
        }
        Err(error) => error,
    };
    // All workers have failed, but each knows only the kind of its own error.
    let is_lost = matches!(error, Error::Stopped(Stop::Lost));
    if is_lost || !member.all_say(error.spares_other_properties())? {
        return Err(error);
    }
    if reports {
        answers.end(position, &error);
    }
    Ok(())
}
