//! The names and flags of `check` that pick properties. They may repeat, and their order counts.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use rustc_hash::FxHashMap;

use self::Syntax::{OfEach, Plain, Text};
use crate::base::{Error, Result, nearest};
use crate::cli::args::by_position;
use crate::logic::Property;
use crate::net::{Eos, Label};
use crate::term::Name;

#[derive(Clone, Copy)]
enum Syntax {
    Plain(fn() -> Property),
    /// With the name of its value.
    Text(&'static str, Reader),
    /// The same, with another reader for `--each`.
    OfEach(&'static str, Reader, fn(&Eos, &str, &str) -> Result<Property>),
}

type Reader = fn(&Eos, &str) -> Result<Property>;

const FLAGS: [(&str, Syntax, &str); 8] = [
    ("deadlock-free", Plain(Property::deadlock_free), "No reachable marking is dead"),
    (
        "invariant",
        OfEach("P", Property::invariant, Property::invariant_of_each),
        "The condition holds in every reachable marking",
    ),
    ("reach", Text("P", Property::reach), "The condition holds in some reachable marking"),
    (
        "bound",
        Text("N", Property::bound),
        "The greatest value of a number, with a shortest run to it",
    ),
    ("live", Plain(Property::live), "Every transition can always fire again"),
    ("quasi-live", Plain(Property::quasi_live), "Every transition can fire once"),
    ("ctl", Text("F", Property::ctl), "The CTL formula holds in the initial marking"),
    (
        "ltl",
        OfEach("F", Property::ltl, Property::ltl_of_each),
        "The LTL formula holds on every run",
    ),
];
const FILES: &str = "properties";
const NAMES: &str = "names";

enum Question {
    Flag(Syntax, String),
    File(PathBuf),
    /// A property that the system states, or a family of them.
    Name(String),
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

    /// The properties that are asked for, or else the system's own. `each` is the value of `--each`.
    pub fn read(&self, eos: &Eos, each: Option<&str>) -> Result<Vec<Property>> {
        let takes_each = |question: &Question| matches!(question, Question::Flag(OfEach(..), _));
        if each.is_some() && (self.0.is_empty() || !self.0.iter().all(takes_each)) {
            let cause =
                "--each goes with --invariant and --ltl, and with no other kind of property";
            return Err(Error::Unsupported(cause.into()));
        } else if self.0.is_empty() {
            return eos.properties();
        }
        let has_names = self.0.iter().any(|question| matches!(question, Question::Name(_)));
        let stated = if has_names { eos.properties()? } else { Vec::new() };
        let (mut all, mut is_taken) = (Vec::new(), vec![false; stated.len()]);
        let names = Names::of(&stated);
        for question in &self.0 {
            match question {
                Question::Flag(Plain(make), _) => all.push(make()),
                Question::Flag(Text(_, read), text) => all.push(read(eos, text)?),
                Question::Flag(OfEach(_, of_system, of_each), text) => all.push(match each {
                    Some(each) => of_each(eos, each, text)?,
                    None => of_system(eos, text)?,
                }),
                Question::File(path) => all.extend(Property::load_all(eos, path)?),
                Question::Name(name) => {
                    let positions = names.positions(name);
                    if positions.is_empty() {
                        return Err(unknown_name(&stated, name));
                    }
                    for &at in positions {
                        if !std::mem::replace(&mut is_taken[at], true) {
                            all.push(stated[at].clone());
                        }
                    }
                }
            }
        }
        Ok(all)
    }
}

/// A name as a report prints it or as a spec writes it: `goes on(1,2)` or `"goes on"(1, 2)`.
fn label_of(typed: &str) -> Label {
    let (base, indices) = typed.split_at(typed.rfind('(').unwrap_or(typed.len()));
    let indices = String::from_iter(indices.split_whitespace());
    Label::from_text(&format!("{}{indices}", base.trim().trim_matches('"')))
}

/// The positions of the stated properties, by their names and by those of their families.
#[derive(Default)]
struct Names<'s> {
    properties: FxHashMap<&'s str, usize>,
    families: FxHashMap<Name, Vec<usize>>,
}

impl<'s> Names<'s> {
    fn of(stated: &'s [Property]) -> Self {
        let mut names = Self::default();
        for (at, property) in stated.iter().enumerate() {
            names.properties.entry(&property.name).or_insert(at);
            names.families.entry(Label::from_text(&property.name).base).or_default().push(at);
        }
        names
    }

    /// The position of the property with this name, or else those of the family with this name.
    fn positions(&self, typed: &str) -> &[usize] {
        let label = label_of(typed);
        for name in [typed, &label.text()] {
            if let Some(at) = self.properties.get(name) {
                return std::slice::from_ref(at);
            }
        }
        match self.families.get(&label.base) {
            Some(family) if label.indices.is_empty() => family,
            _ => &[],
        }
    }
}

fn unknown_name(stated: &[Property], typed: &str) -> Error {
    const MOST_LISTED: usize = 10;
    let base = label_of(typed).base;
    let labels = Vec::from_iter(stated.iter().map(|property| Label::from_text(&property.name)));
    let family = || labels.iter().filter(|label| label.base == base);
    let mut bases = Vec::from_iter(labels.iter().map(|label| label.base.as_str()));
    bases.sort_unstable();
    bases.dedup();
    let flag = typed.replace('_', "-");
    let hint = if let (Some(first), Some(last)) = (family().min(), family().max()) {
        if first == last {
            format!("did you mean `{}`?", first.text())
        } else {
            format!("those of this name go from `{}` to `{}`", first.text(), last.text())
        }
    } else if FLAGS.iter().any(|(name, ..)| *name == flag) {
        format!("did you mean --{flag}?")
    } else if let Some(near) = nearest(base.as_str(), &bases) {
        format!("did you mean `{near}`?")
    } else if bases.is_empty() {
        "it states none, so give one with a flag, such as --invariant".into()
    } else {
        let more = if bases.len() > MOST_LISTED { " and more" } else { "" };
        format!("it states `{}`{more}", bases[..bases.len().min(MOST_LISTED)].join("`, `"))
    };
    Error::Unsupported(format!("the file states no property `{typed}`; {hint}"))
}

impl Args for Questions {
    fn augment_args(command: Command) -> Command {
        let flag = |name: &'static str| Arg::new(name).long(name).action(ArgAction::Append);
        let flags = FLAGS.map(|(name, syntax, help)| match syntax {
            Plain(_) => flag(name).num_args(0).default_missing_value("").help(help),
            Text(value, _) | OfEach(value, ..) => {
                flag(name).value_name(value).allow_hyphen_values(true).help(help)
            }
        });
        let files = flag(FILES).value_name("XML").value_parser(value_parser!(PathBuf));
        let files = files.help("The properties in a Model Checking Contest or TAPAAL file");
        let help = "Properties that the file states. A name without indices is a whole family";
        let names = Arg::new(NAMES).value_name("NAME").action(ArgAction::Append).help(help);
        command.arg(names).args(flags).arg(files)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Questions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut all = by_position(matches, FILES, Question::File);
        all.extend(by_position(matches, NAMES, Question::Name));
        for (name, syntax, _) in FLAGS {
            all.extend(by_position(matches, name, |text| Question::Flag(syntax, text)));
        }
        all.sort_by_key(|&(position, _)| position);
        Ok(Self(all.into_iter().map(|(_, question)| question).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|read| *self = read)
    }
}
