//! A user's own module as the subject of a cross-check.

use std::path::{Path, PathBuf};

use super::subject::{NetChanges, OnWarning, Reading, Subject};
use crate::base::{Error, Result, Source};
use crate::format::maude::{
    Answers, MaudeSource, Question, ReadState, SearchCommand, StateReader, bracketed_term,
    prefix_operator,
};
use crate::search::Engine;

/// A Maude module that models a system in its own way, for [`crosscheck_against`](crate::crosscheck_against).
#[derive(Clone, Debug)]
pub struct MaudeModule {
    file: PathBuf,
    initial: String,
    module: Option<String>,
    view: Option<String>,
    /// The text of the file, if it has been read already. Standard input can be read only once.
    source: Option<Source>,
}

impl MaudeModule {
    /// The last module of a file, with the term from which Maude is to search.
    pub fn new(file: impl Into<PathBuf>, initial: &str) -> Self {
        Self { file: file.into(), initial: initial.into(), module: None, view: None, source: None }
    }

    /// Picks another module than the file's last.
    pub fn module(self, name: &str) -> Self {
        Self { module: Some(name.into()), ..self }
    }

    /// Names an operator from a state to a `String`, which is a marking as `.eos` writes it. A state
    /// in the notation of Capra's library needs none. For any other state, only the shapes of the
    /// two graphs can be compared without one.
    pub fn view(self, operator: &str) -> Self {
        Self { view: Some(operator.into()), ..self }
    }

    pub(crate) fn with_source(self, source: Source) -> Self {
        Self { source: Some(source), ..self }
    }
}

/// A module that Maude has loaded, with what Maude has said of it.
struct Probe {
    source: MaudeSource,
    initial: String,
    /// The initial state in prefix form, and its sort.
    state: String,
    sort: String,
    has_rules: bool,
    /// The view in prefix form, and the sort of its results.
    view: Option<(String, String)>,
    answers: Answers,
}

impl Probe {
    /// `option` is the one that gave the initial term.
    fn new(
        engine: &Engine,
        module: &MaudeModule,
        option: &str,
        maude: Option<&Path>,
    ) -> Result<Self> {
        let text = match &module.source {
            Some(text) => text.clone(),
            None => Source::read(&module.file)?,
        };
        let source = MaudeSource::new(&text, &module.file, module.module.as_deref(), maude)?;
        let initial = bracketed_term(&module.initial, option)?;
        let view = module.view.as_deref().map(prefix_operator).transpose()?;
        let mut questions = vec![
            Question { about: option, command: format!("reduce {initial} .") },
            Question { about: "its rules", command: "show rls .".into() },
        ];
        questions.extend(view.iter().map(|view| Question {
            about: "--view",
            command: format!("reduce {view}({initial}) ."),
        }));
        let failure = format!("Maude could not reduce `{}` in {}", module.initial, source.name);
        let answers = source.ask("", &questions, &failure, engine.budget())?;
        let reduced = answers.reduced(0).ok_or_else(|| answers.warnings.error(&failure))?;
        let (state, sort) = (reduced.term.to_string(), reduced.sort.to_string());
        let with_sort = |view: String| match answers.reduced(2) {
            Some(result) => Ok((view, result.sort.to_string())),
            None => Err(answers.warnings.error(&format!(
                "the module {} has no operator `{}` that takes a `{sort}`",
                answers.module,
                module.view.as_deref().unwrap_or_default()
            ))),
        };
        let view = view.map(with_sort).transpose()?;
        let has_rules = answers.printed[1].iter().any(|line| !line.is_empty());
        Ok(Self { source, initial, state, sort, has_rules, view, answers })
    }

    fn subject(self, engine: &Engine, reading: Reading) -> Subject<'_> {
        let Self { source, initial, sort, view, answers, .. } = self;
        // eosym reads Capra's notation in prefix form. Any other term is only shown to the user.
        let is_read = matches!(reading, Reading::Rewpt(..));
        Subject {
            engine,
            reading,
            rules_run: format!("the rules of the module {} in {}", answers.module, source.name),
            on_warning: OnWarning::Pass(answers.warnings.notes()),
            command: SearchCommand {
                program: source.program,
                folder: source.folder,
                preamble: source.text,
                module: answers.module,
                printing: if is_read { "" } else { "set print mixfix on ." },
                initial,
                sort,
                view,
            },
            _copy: None,
        }
    }
}

/// A module that was written apart from the system.
pub(super) fn independent<'e>(
    engine: &'e Engine,
    module: &MaudeModule,
    maude: Option<&Path>,
) -> Result<Subject<'e>> {
    let probe = Probe::new(engine, module, "--init", maude)?;
    let mut reader = Box::new(StateReader::new(engine.eos()));
    let reading = match (&module.view, reader.read(&probe.state)) {
        (Some(view), _) => Reading::View(view.clone()),
        // Any module may call its empty state `nil` or `empty`, so that alone tells no notation.
        (None, Some(ReadState::Marking(_) | ReadState::ForeignMarking(_)))
            if probe.state.contains("p(") =>
        {
            Reading::Rewpt(reader, NetChanges::Ignored)
        }
        (None, _) => Reading::Nothing,
    };
    let lacks_rules = (!probe.has_rules).then(|| {
        format!("the module {} has no rules; name another with --module", probe.answers.module)
    });
    let mut subject = probe.subject(engine, reading);
    if let OnWarning::Pass(warnings) = &mut subject.on_warning {
        warnings.extend(lacks_rules);
    }
    Ok(subject)
}

/// The module that the system was imported from, unless it has no rules.
pub(super) fn origin<'e>(
    engine: &'e Engine,
    module: &MaudeModule,
    maude: Option<&Path>,
) -> Result<Option<Subject<'e>>> {
    let probe = Probe::new(engine, module, "--term", maude)?;
    if !probe.has_rules {
        return Ok(None);
    }
    let mut reader = Box::new(StateReader::new(engine.eos()));
    if reader.read(&probe.state).is_none() {
        return Err(Error::Unsound("the term was read as a system, but not as a state".into()));
    }
    Ok(Some(probe.subject(engine, Reading::Rewpt(reader, NetChanges::Differ))))
}
