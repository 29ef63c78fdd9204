//! The list of commands, and what is done for each.

use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand};

use super::args::Shared;
use super::output::{self, Output};
use super::{Exit, Session};
use super::{
    canon, check, compare, crosscheck, diff, explore, export, info, measure, show, simulate,
    snapshot, step, sweep, view,
};
use crate::base::{Error, Result, Stop, lock};

const EXAMPLES: &str = "\
Examples:
  eosym show kitchen > kitchen.eos
  eosym explore kitchen.eos -D COOKS=6
  eosym canon kitchen.eos 'S(2)[p2 + p3]' --explain
  eosym check kitchen.eos --ctl 'AG EF count(Recipe.p5) == COOKS'
  eosym explore model.maude --term 'eosnet m0'

Exit codes: 0 done, or the property holds; 1 the property fails, or a comparison differs;
2 bad input or usage; 3 stopped early.";

/// Explores Elementary Object Systems modulo their symmetries
#[derive(Parser)]
#[command(name = "eosym", version, after_help = EXAMPLES, max_term_width = 100)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub shared: Shared,
}

impl Cli {
    /// Reads the program's arguments. It exits after `--help`, and on a mistake.
    pub fn read() -> Self {
        // Each `--sweep` is expanded as it is parsed, so thousands of them must be refused before that.
        let sweeps = std::env::args_os()
            .filter(|word| word.to_string_lossy().split('=').next() == Some("--sweep"));
        if sweeps.count() > sweep::MOST_SWEEPS {
            Self::command()
                .error(clap::error::ErrorKind::TooManyValues, sweep::TOO_MANY_SWEEPS)
                .exit();
        }
        let matches = Self::grammar().get_matches();
        let mut cli = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let after_command =
            matches.subcommand().and_then(|(_, arguments)| arguments.get_many("defines"));
        cli.shared.defines.extend(after_command.into_iter().flatten().cloned());
        if uses(matches.subcommand_name().unwrap_or_default(), "strategy") {
            cli.shared.strategies.complete(&matches).unwrap_or_else(|error| error.exit());
        }
        let has_maude_file = cli.shared.term.is_some()
            || matches!(&cli.command, Command::Crosscheck(args) if args.has_second_file());
        if cli.shared.module.is_some() && !has_maude_file {
            let message = "--module needs --term, or in `crosscheck` --against or --maude-rules";
            Self::command().error(clap::error::ErrorKind::MissingRequiredArgument, message).exit();
        }
        cli
    }

    /// Every command accepts every shared option, before or after its name, so that a script can
    /// pass one set of options to them all. Its help lists only those that it uses.
    pub fn grammar() -> clap::Command {
        let program = Self::command();
        let shared: Vec<Arg> = program.get_arguments().cloned().collect();
        program.mut_subcommands(|command| {
            let name = command.get_name().to_owned();
            let copy = |option: &Arg| option.clone().hide(!uses(&name, option.get_id().as_str()));
            command.args(shared.iter().map(copy))
        })
    }
}

/// Whether a command's result can depend on `option`, which is a field of [`Shared`].
fn uses(command: &str, option: &str) -> bool {
    let steers_a_search = matches!(option, "firing" | "threads" | "max_states" | "max_depth");
    match command {
        "completions" => false,
        "show" => option == "json",
        _ if option.starts_with("strategy") => command == "compare" || uses(command, "canon"),
        "export" => !steers_a_search && !matches!(option, "canon" | "json"),
        "step" | "info" => !steers_a_search && option != "canon",
        "simulate" => {
            !matches!(option, "symmetry" | "canon") && (!steers_a_search || option == "firing")
        }
        "canon" => !steers_a_search,
        "view" => option != "json",
        "compare" => option != "canon",
        _ => true,
    }
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Build the condensed state space
    Explore(explore::Explore),
    /// Print the least representative of a marking
    Canon(canon::Canonize),
    /// List the enabled events with their modes and successors
    Step(step::Step),
    /// Describe a system and its symmetries
    Info(info::Info),
    /// Run the canonization strategies side by side
    Compare(compare::Compare),
    /// Decide a property
    Check(check::Check),
    /// Solve the lumped Markov chain of a system with rates
    Measure(measure::Measure),
    /// Make random runs, with steps chosen according to the rates
    Simulate(simulate::Simulate),
    /// Play a system in the browser
    View(view::View),
    /// Convert or draw a system
    Export(export::Export),
    /// Run real Maude on the same system, and compare markings and edges
    Crosscheck(crosscheck::Crosscheck),
    /// Write the classes and their edges as stable text, or check a system against such a text
    Snapshot(snapshot::TakeSnapshot),
    /// Show how two systems behave differently
    Diff(diff::Diff),
    /// Print a shipped spec or rule file, as a starting point
    Show(show::Show),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  eosym completions bash > ~/.local/share/bash-completion/completions/eosym"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub fn run(&self, session: &Session, out: &mut Output) -> Result<Exit> {
        match self {
            Self::Explore(args) => args.run(session, out),
            Self::Canon(args) => args.run(session, out),
            Self::Step(args) => args.run(session, out),
            Self::Info(args) => args.run(session, out),
            Self::Compare(args) => args.run(session, out),
            Self::Check(args) => args.run(session, out),
            Self::Measure(args) => args.run(session, out),
            Self::Simulate(args) => args.run(session, out),
            Self::View(args) => args.run(session, out),
            Self::Export(args) => args.run(session, out),
            Self::Crosscheck(args) => args.run(session, out),
            Self::Snapshot(args) => args.run(session, out),
            Self::Diff(args) => args.run(session, out),
            Self::Show(args) => args.run(session, out),
            Self::Completions { shell } => completions(*shell, out),
        }
    }

    /// Reports an error. A command that was stopped before it had a result still reports that.
    pub fn fail(&self, error: &Error, session: &Session, out: &mut Output) -> Exit {
        let Error::Stopped(stop) = *error else {
            output::error(error);
            return Exit::BadInput;
        };
        // A lost process cancels this one's work, which then takes itself for interrupted.
        let stop = if stop == Stop::Interrupted && lock(&session.progress.loss).is_some() {
            Stop::Lost
        } else {
            stop
        };
        output::set_muted(false);
        let mut exit = Exit::Stopped;
        if !output::has_started() {
            match self {
                Self::Explore(args) => args.report_stop(stop, session, out),
                Self::Check(args) => exit = args.report_stop(stop, session, out),
                _ if session.json() => {
                    out.json(serde_json::json!({"complete": false, "stopped": stop.key()}))
                }
                _ => {}
            }
        }
        output::incomplete(session.cause(stop));
        exit
    }
}

fn completions(shell: clap_complete::Shell, out: &mut Output) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::grammar(), "eosym", &mut script);
    out.text(String::from_utf8_lossy(&script));
    Ok(Exit::Done)
}
