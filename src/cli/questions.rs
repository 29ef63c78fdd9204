//! The flags of `check` that name properties. They may repeat, and their order counts.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};

use crate::base::Result;
use crate::check::Property;
use crate::net::Eos;

#[derive(Clone, Copy)]
enum Syntax {
    Plain(fn() -> Property),
    /// With the name of its value.
    Text(&'static str, fn(&Eos, &str) -> Result<Property>),
}

const FLAGS: [(&str, Syntax, &str); 8] = [
    ("deadlock-free", Syntax::Plain(Property::deadlock_free), "No reachable marking is dead"),
    (
        "invariant",
        Syntax::Text("P", Property::invariant),
        "The condition holds in every reachable marking",
    ),
    ("reach", Syntax::Text("P", Property::reach), "The condition holds in some reachable marking"),
    (
        "bound",
        Syntax::Text("N", Property::bound),
        "The greatest value of a number, with a shortest run to it",
    ),
    ("live", Syntax::Plain(Property::live), "Every transition can always fire again"),
    ("quasi-live", Syntax::Plain(Property::quasi_live), "Every transition can fire once"),
    ("ctl", Syntax::Text("F", Property::ctl), "The CTL formula holds in the initial marking"),
    ("ltl", Syntax::Text("F", Property::ltl), "The LTL formula holds on every run"),
];
const FILES: &str = "properties";

enum Question {
    Flag(Syntax, String),
    File(PathBuf),
}

pub(super) struct Questions(Vec<Question>);

impl Questions {
    /// Whether it is one flag. Its report is then that of a single check.
    pub fn is_single(&self) -> bool {
        matches!(self.0[..], [Question::Flag(..)])
    }

    pub fn has_file(&self) -> bool {
        self.0.iter().any(|question| matches!(question, Question::File(_)))
    }

    /// The properties that are asked for, or else the system's own.
    pub fn read(&self, eos: &Eos) -> Result<Vec<Property>> {
        let mut all = if self.0.is_empty() { eos.properties()? } else { Vec::new() };
        for question in &self.0 {
            match question {
                Question::Flag(Syntax::Plain(make), _) => all.push(make()),
                Question::Flag(Syntax::Text(_, read), text) => all.push(read(eos, text)?),
                Question::File(path) => all.extend(Property::load_all(eos, path)?),
            }
        }
        Ok(all)
    }
}

impl Args for Questions {
    fn augment_args(command: Command) -> Command {
        let flag = |name: &'static str| Arg::new(name).long(name).action(ArgAction::Append);
        let flags = FLAGS.map(|(name, syntax, help)| match syntax {
            Syntax::Plain(_) => flag(name).num_args(0).default_missing_value("").help(help),
            Syntax::Text(value, _) => {
                flag(name).value_name(value).allow_hyphen_values(true).help(help)
            }
        });
        let files = flag(FILES).value_name("XML").value_parser(value_parser!(PathBuf));
        command
            .args(flags)
            .arg(files.help("The properties in a formula file of the Model Checking Contest or TAPAAL"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Questions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let positions = |name| matches.indices_of(name).into_iter().flatten();
        let files = matches.get_many(FILES).into_iter().flatten().cloned().map(Question::File);
        let mut all = Vec::from_iter(positions(FILES).zip(files));
        for (name, syntax, _) in FLAGS {
            let texts = matches.get_many(name).into_iter().flatten().cloned();
            all.extend(positions(name).zip(texts.map(|text| Question::Flag(syntax, text))));
        }
        all.sort_by_key(|own| own.0);
        Ok(Self(all.into_iter().map(|own| own.1).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|read| *self = read)
    }
}
