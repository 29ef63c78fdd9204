//! What Maude searches, and how a marking is read off each of its states.

use super::prelude_state;
use super::report::shortened;
use super::stages::Stages;
use crate::base::{Error, Result};
use crate::format::maude::{
    MaudeSearch, MaudeState, ReadState, SearchCommand, Stage, StateReader, string_literal,
    to_mixfix,
};
use crate::search::Engine;
use crate::term::Nested;

/// What one of Maude's states stands for.
pub(super) type Shown = ReadState;

impl Shown {
    pub(super) fn marking(&self) -> Option<&Nested> {
        match self {
            Self::Marking(marking) => Some(marking),
            Self::OtherNet(_) | Self::ForeignMarking(_) => None,
        }
    }
}

pub(super) enum Reading {
    /// The states are terms of eosym's prelude.
    Prelude,
    /// This operator of the user's gives the text of a marking.
    View(String),
    /// The states are in the notation of Capra's library `rewpt`.
    Rewpt(Box<StateReader>, NetChanges),
    /// The states show no markings.
    Nothing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NetChanges {
    /// The system is the net of the initial state, so it must stay that.
    Differ,
    /// The system is a model of its own, and only the markings count.
    Ignored,
}

/// What to do if Maude warns while it loads and searches.
pub(super) enum OnWarning {
    /// eosym has read the file and written all the rest, so Maude must have misread something. The
    /// file has been copied under the first name, and the user knows it by the second.
    Fail(&'static str, String),
    /// Maude has loaded the file once before, and these warnings are passed on.
    Pass(Vec<String>),
}

pub(super) struct Subject<'e> {
    pub engine: &'e Engine,
    pub command: SearchCommand,
    pub reading: Reading,
    pub on_warning: OnWarning,
    /// Whose rules Maude runs, as a phrase.
    pub rules_run: String,
    /// A folder that must last as long as the search.
    pub _copy: Option<tempfile::TempDir>,
}

impl Subject<'_> {
    pub fn start(&self, stages: &Stages) -> Result<MaudeSearch> {
        MaudeSearch::start(&self.command, &stages.sizes, stages.depth, self.engine.budget())
    }

    pub fn shows_markings(&self) -> bool {
        !matches!(self.reading, Reading::Nothing)
    }

    pub fn is_rule_file(&self) -> bool {
        matches!(self.reading, Reading::Prelude)
    }

    pub fn check_warnings(&self, search: &MaudeSearch) -> Result<()> {
        match (&self.on_warning, search.warnings()) {
            (OnWarning::Fail(copy, name), Some(warnings)) => Err(Error::Tool(format!(
                "Maude reported an error:\n{}",
                warnings.replace(copy, name)
            ))),
            _ => Ok(()),
        }
    }

    pub fn notes(&self) -> Vec<String> {
        match &self.on_warning {
            OnWarning::Fail(..) => Vec::new(),
            OnWarning::Pass(warnings) => warnings.clone(),
        }
    }

    /// A state as the user would write it, unless it is only eosym's encoding of a marking.
    pub fn term_to_show(&self, term: &str) -> Option<String> {
        match self.reading {
            Reading::Prelude => None,
            Reading::Rewpt(..) => Some(to_mixfix(term)),
            Reading::View(_) | Reading::Nothing => Some(term.into()),
        }
    }

    /// Extends `shown` to all states of a stage.
    pub fn read_new_states(&mut self, stage: &Stage, shown: &mut Vec<Shown>) -> Result<()> {
        let first_new = shown.len();
        for (offset, state) in stage.graph.states().skip(first_new).enumerate() {
            self.engine.budget().check()?;
            let term = stage.graph.term(state);
            shown.push(match &mut self.reading {
                Reading::Nothing => break,
                Reading::Prelude => prelude_state::read_state(self.engine, &stage.views[offset])?,
                Reading::View(operator) => {
                    let marking = read_view(self.engine, &stage.views[offset]);
                    let fault = |cause| unreadable(&format!("The view `{operator}` {cause}"), state, term);
                    Shown::Marking(marking.map_err(fault)?)
                }
                Reading::Rewpt(reader, net_changes) => {
                    let read = match net_changes {
                        NetChanges::Differ => reader.read(term),
                        NetChanges::Ignored => reader.read_ignoring_net(term),
                    };
                    let cause = "Maude has reached a term that is no system or marking in the \
                                 notation of its first state. To say what it shows, use --against with --view.";
                    read.ok_or_else(|| unreadable(cause, state, &to_mixfix(term)))?
                }
            });
        }
        Ok(())
    }
}

/// The marking whose text a view has given, or what is wrong with its result.
fn read_view(engine: &Engine, result: &str) -> Result<Nested, String> {
    let Some(text) = string_literal(result) else {
        return Err(format!("does not reduce to a string. It gives\n  {}", shortened(result)));
    };
    let eos = engine.eos();
    // A view that joins the texts of no tokens gives an empty string.
    let text = if text.trim().is_empty() { "0" } else { &text };
    match eos.marking(text) {
        Ok(marking) => Ok(eos.trusted_term(&marking)),
        Err(error) => Err(format!("gives no marking of this system:\n{error}")),
    }
}

fn unreadable(cause: &str, state: MaudeState, term: &str) -> Error {
    let number = state.index();
    Error::Tool(format!("cannot read Maude's state {number}:\n  {}\n{cause}", shortened(term)))
}
