//! The commands, and the options that they share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Arg, Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use super::{
    canon, check, compare, crosscheck, explore, export, info, measure, show, simulate, step, view,
};
use crate::canon::Canon;
use crate::fire::Firing;
use crate::net::Param;
use crate::symmetry::Symmetry;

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
        let matches = Self::grammar().get_matches();
        let mut cli = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let after_command = matches.subcommand().and_then(|(_, own)| own.get_many("defines"));
        cli.shared.defines.extend(after_command.into_iter().flatten().cloned());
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
    /// Make random runs by the rates
    Simulate(simulate::Simulate),
    /// Play a system in the browser
    View(view::View),
    /// Convert or draw a system
    Export(export::Export),
    /// Run real Maude on the same system, and compare markings and edges
    Crosscheck(crosscheck::Crosscheck),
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

#[derive(Args)]
pub(super) struct Input {
    /// The system: .eos, PNML or a Maude term, told by its content; `-` is standard input
    pub file: PathBuf,
}

#[derive(Args, Clone)]
pub(super) struct Shared {
    /// Report as JSON
    #[arg(long, global = true, help_heading = "Output")]
    pub json: bool,

    /// Override a param
    // Not `global`, or else those after the command's name would replace those before it.
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = define, help_heading = "Input")]
    pub defines: Vec<(String, Param)>,
    /// The firing rule: a rule file, or one of the built-in eos, discard, whole and nested. To run
    /// an edited file, give its path: --rules ./rules/eos.maude [default: eos, or nested where the
    /// system needs it]
    #[arg(long, value_name = "FILE", global = true, help_heading = "Input")]
    pub rules: Option<PathBuf>,
    /// Take FILE as Maude source, and have Maude reduce this term to the system
    #[arg(long, global = true, help_heading = "Input")]
    pub term: Option<String>,
    /// The module in which to reduce --term [default: the last]
    #[arg(long, requires = "term", global = true, help_heading = "Input")]
    pub module: Option<String>,
    /// The Maude program [default: maude]
    #[arg(long, value_name = "PROGRAM", global = true, help_heading = "Input")]
    pub maude: Option<PathBuf>,

    /// When two markings count as one
    #[arg(long, value_enum, default_value_t, global = true, help_heading = "Search")]
    pub symmetry: Symmetry,
    /// The canonization strategy
    #[arg(
        long,
        value_enum,
        value_name = "STRATEGY",
        default_value_t,
        global = true,
        help_heading = "Search"
    )]
    pub canon: Canon,
    /// How successors are made; the counts are the same
    #[arg(long, value_enum, default_value_t, global = true, help_heading = "Search")]
    pub firing: Firing,
    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads, global = true, help_heading = "Search")]
    pub threads: Option<NonZeroUsize>,

    /// Keep at most this many classes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), global = true, help_heading = "Limits")]
    pub max_states: Option<u64>,
    /// Keep only the classes within this many firings
    #[arg(long, value_name = "N", global = true, help_heading = "Limits")]
    pub max_depth: Option<u64>,
    /// Stop at this much memory, such as 500M or 4G [default: 3/4 of what the machine, container
    /// or job allows]
    #[arg(long, value_name = "SIZE", value_parser = size, global = true, help_heading = "Limits")]
    pub max_memory: Option<u64>,
    /// Stop after this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds, global = true, help_heading = "Limits")]
    pub timeout: Option<Duration>,
}

fn define(text: &str) -> Result<(String, Param), String> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, as in -D N=5")?;
    let param = number(value)
        .map_err(|cause| format!("{cause}; write NAME=VALUE, as in -D N=5 or -D R=0.5"))?;
    Ok((name.trim().into(), param))
}

pub(super) fn number(text: &str) -> Result<Param, String> {
    let decimal = text.trim().parse().ok().filter(|decimal: &f64| decimal.is_finite());
    // An integer that is too large must not pass as a decimal.
    let decimal = decimal.filter(|_| text.contains(['.', 'e', 'E'])).map(Param::Decimal);
    let number = text.trim().parse().ok().map(Param::Integer).or(decimal);
    number.ok_or_else(|| format!("`{text}` is no whole number of 64 bits and no decimal"))
}

/// K, M, G and T are powers of 1024, with or without `B` or `iB`.
fn size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_lowercase();
    let power = ["", "k", "m", "g", "t"]
        .iter()
        .position(|own| *own == unit.trim_end_matches('b').trim_end_matches('i'));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024f64.powi(power as i32)) as u64)
        }
        _ => Err("write a size such as 500M or 4G".into()),
    }
}

fn threads(text: &str) -> Result<NonZeroUsize, String> {
    text.parse().map_err(|_| "write a whole number, 1 or more".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let number = text.trim_end_matches('s').parse().ok();
    number
        .and_then(|number| Duration::try_from_secs_f64(number).ok())
        .ok_or("write a number of seconds, such as 30 or 0.5".into())
}
