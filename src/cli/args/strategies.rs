//! The options that name strategies of the user's.
//!
//! They are read by hand, since the order among two different options counts, and since those before
//! the command's name count together with those after it.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::NonEmptyStringValueParser;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

const FILE: &str = "strategy";
const COMMAND: &str = "strategy_command";
const PATIENCE: &str = "strategy_patience";

#[derive(Clone)]
pub(in crate::cli) enum UserStrategy {
    Maude(PathBuf),
    Command(String),
}

#[derive(Clone, Default)]
pub(in crate::cli) struct Strategies {
    /// In the order typed. Only `compare` has more than one.
    pub typed: Vec<UserStrategy>,
    /// Whether they run beside the built-in strategies, and not instead of one.
    pub are_compared: bool,
    pub patience: Duration,
}

impl Args for Strategies {
    fn augment_args(command: Command) -> Command {
        let file = Arg::new(FILE)
            .long("strategy")
            .value_name("FILE")
            .value_parser(clap::value_parser!(PathBuf))
            .action(ArgAction::Append)
            .help("A strategy of your own, as Maude equations over `eosym show symmetry`");
        let program = Arg::new(COMMAND)
            .long("strategy-command")
            .value_name("COMMAND")
            .value_parser(NonEmptyStringValueParser::new())
            .action(ArgAction::Append)
            .help("A strategy of your own, as a shell command that answers in lines of JSON");
        // It is longer than the time that `compare` gives a strategy, so a slow one gets its row.
        let patience = Arg::new(PATIENCE)
            .long("strategy-patience")
            .value_name("SECONDS")
            .value_parser(super::seconds)
            .default_value("20")
            .global(true)
            .help("How long a strategy of your own may take over one answer");
        command.args([file, program, patience].map(|option| option.help_heading("Search")))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Strategies {
    /// The matches that clap passes here have lost the command by now, so the caller uses `read`.
    fn from_arg_matches(_: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self::default())
    }

    fn update_from_arg_matches(&mut self, _: &ArgMatches) -> Result<(), clap::Error> {
        Ok(())
    }
}

impl Strategies {
    /// `matches` are those of the whole program.
    pub fn read(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut typed = in_typed_order(matches);
        if let Some((_, after_command)) = matches.subcommand() {
            typed.extend(in_typed_order(after_command));
        }
        let are_compared = matches.subcommand_name() == Some("compare");
        let conflict = |cause: &str| Err(clap::Error::raw(ErrorKind::ArgumentConflict, cause));
        if !typed.is_empty() && matches.value_source("canon") == Some(ValueSource::CommandLine) {
            return conflict("--canon cannot be used with --strategy or --strategy-command\n");
        }
        if typed.len() > 1 && !are_compared {
            return conflict(
                "only `compare` takes more than one --strategy or --strategy-command\n",
            );
        }
        let patience = matches.get_one(PATIENCE).copied().unwrap_or_default();
        Ok(Self { typed, are_compared, patience })
    }
}

/// The strategies on one side of the command's name.
fn in_typed_order(matches: &ArgMatches) -> Vec<UserStrategy> {
    let positions = |option| matches.indices_of(option).into_iter().flatten();
    let files = matches.get_many(FILE).into_iter().flatten().cloned().map(UserStrategy::Maude);
    let commands =
        matches.get_many(COMMAND).into_iter().flatten().cloned().map(UserStrategy::Command);
    let mut all =
        Vec::from_iter(positions(FILE).zip(files).chain(positions(COMMAND).zip(commands)));
    all.sort_by_key(|(position, _)| *position);
    all.into_iter().map(|(_, strategy)| strategy).collect()
}
