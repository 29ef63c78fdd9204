//! A rule file over eosym's prelude as the subject of a cross-check.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use super::report::shortened;
use super::subject::{OnWarning, Reading, Shown, Subject};
use crate::base::{Error, Result, Source};
use crate::format::maude::{MaudeSource, Question, RuleModule, SearchCommand, system_module};
use crate::net::EventId;
use crate::rewrite::{PRELUDE, Rules};
use crate::search::Engine;

/// The name of the rule file's copy.
const COPY: &str = "eosym-rules.maude";

/// Gives the marking of a state, or else the events that only the system has, and those that only
/// the state has. So the system is never printed, and a rule that changes it is still found out.
const VIEW: &str = "
  op $view : State -> State .
  op $marking : Bag -> State .
  op $changed : Set Set -> State .
  op $same : -> Eos [memo] .
  eq $same = $system .
  eq $view(sys(eos($S:Set), $M:Bag))
    = if eos($S:Set) == $same then $marking($M:Bag) else $changed(events($same), $S:Set) fi .
  eq $changed($E:Event U $S:Set, $E:Event U $T:Set) = $changed($S:Set, $T:Set) .
";

/// Only the number of a changed event is wanted, and the state itself is printed by its view.
const PRINTING: &str =
    "set print mixfix on . set print conceal on . print conceal sys `[_`,_`,_`] .";

/// The rule file that eosym runs.
pub(super) fn same_as_eosym<'e>(engine: &'e Engine, maude: Option<&Path>) -> Result<Subject<'e>> {
    let rules_run = format!("{}, as eosym did", engine.rules().name());
    of_known_file(engine, engine.rules(), rules_run, maude)
}

/// Any file that Maude loads, or a shipped rule file by its name.
pub(super) fn other<'e>(
    engine: &'e Engine,
    path: &Path,
    module: Option<&str>,
    maude: Option<&Path>,
) -> Result<Subject<'e>> {
    let rules_run = |name: &str| format!("{name}, while eosym ran {}", engine.rules().name());
    // A pipe can be read only once, so only a file may be read again after eosym has refused it.
    match Rules::load(path) {
        Ok(rules) if module.is_none_or(|module| module == rules.module().name) => {
            let rules = rules.for_system(engine.eos())?;
            return of_known_file(engine, &rules, rules_run(rules.name()), maude);
        }
        Err(error) if !path.is_file() => return Err(error),
        _ => {}
    }
    let source = MaudeSource::new(&Source::read(path)?, path, module, maude)?;
    // The file may expect the prelude where there is none, so Maude gets that first.
    let question = Question { about: "its operators", command: "show ops .".into() };
    let failure = format!("Maude could not load {}", source.name);
    let answers = source.ask(PRELUDE, &[question], &failure, engine.budget())?;
    let declarations = &answers.printed[0];
    let declares = |start: &str| declarations.iter().any(|line| line.starts_with(start));
    if !declares("op sys : Eos Bag -> State") {
        return Err(answers.warnings.error(&format!(
            "the module {} in {} does not include EOS-PRELUDE, so its rules cannot run on the system; \
             name another with --module, or compare with a model of your own by --against",
            answers.module, source.name
        )));
    }
    let operators =
        declarations.iter().filter_map(|line| line.strip_prefix("op ")?.split(' ').next());
    let rule_module = RuleModule {
        name: &answers.module,
        has_pools: declares("op pools : Event"),
        operators: operators.collect(),
    };
    if let Some(reason) = engine.eos().why_not_elementary().filter(|_| !rule_module.has_pools) {
        return Err(Error::Unsupported(format!(
            "the module {} does not include EOS-POOLS, but {reason}; start from `eosym show nested`",
            answers.module
        )));
    }
    let preamble = format!("{PRELUDE}{}\n", source.text);
    Ok(Subject {
        engine,
        command: search_command(engine, &preamble, &rule_module, source.folder.clone(), maude),
        reading: Reading::Prelude,
        on_warning: OnWarning::Pass(answers.warnings.notes()),
        rules_run: rules_run(&format!("the module {} in {}", answers.module, source.name)),
        _copy: None,
    })
}

/// A file that eosym can read too. Maude gets its very bytes.
fn of_known_file<'e>(
    engine: &'e Engine,
    rules: &Rules,
    rules_run: String,
    maude: Option<&Path>,
) -> Result<Subject<'e>> {
    if let Some(misreading) = &rules.file().misreading {
        return Err(Error::Unsupported(format!("{misreading}; mend that before a cross-check")));
    }
    let failed = |error| Error::Tool(format!("cannot copy the rule file for Maude: {error}"));
    let root = tempfile::tempdir().map_err(failed)?;
    let folder = copy_rules(rules, root.path()).map_err(failed)?;
    let preamble = format!("load {COPY}\n");
    Ok(Subject {
        engine,
        command: search_command(engine, &preamble, &RuleModule::of(rules), Some(folder), maude),
        reading: Reading::Prelude,
        on_warning: OnWarning::Fail(COPY, rules.name().into()),
        rules_run,
        _copy: Some(root),
    })
}

/// Writes the rule file into a folder under `root`, which it returns. The prelude goes where the
/// file's `load` line looks for it, unless that is an absolute path.
fn copy_rules(rules: &Rules, root: &Path) -> std::io::Result<PathBuf> {
    let prelude = Path::new(&rules.module().prelude).with_extension("maude");
    // One level for each `..` keeps the prelude under `root`.
    let ups = prelude.components().filter(|part| *part == Component::ParentDir);
    let folder = ups.fold(root.to_path_buf(), |folder, _| folder.join("rules"));
    std::fs::create_dir_all(&folder)?;
    std::fs::write(folder.join(COPY), &rules.file().bytes)?;
    if let Some(parent) = prelude.parent().filter(|_| prelude.is_relative()) {
        std::fs::create_dir_all(folder.join(parent))?;
        std::fs::write(folder.join(&prelude), PRELUDE)?;
    }
    Ok(folder)
}

fn search_command(
    engine: &Engine,
    preamble: &str,
    rules: &RuleModule,
    folder: Option<PathBuf>,
    maude: Option<&Path>,
) -> SearchCommand {
    SearchCommand {
        program: maude.map(Path::to_path_buf),
        folder,
        preamble: format!("{preamble}{}", system_module(engine, rules, VIEW)),
        module: rules.system_module_name(),
        printing: PRINTING,
        initial: "init".into(),
        sort: "State".into(),
        view: Some(("$view".into(), "State".into())),
    }
}

/// Reads what [`VIEW`] has given.
pub(super) fn read_state(engine: &Engine, view: &str) -> Result<Shown> {
    let argument_of = |operator: &str| view.strip_prefix(operator)?.strip_suffix(')');
    if let Some(events) = argument_of("$changed(") {
        return Ok(Shown::OtherNet(describe_change(engine, events)));
    }
    let Some(text) = argument_of("$marking(") else {
        return Ok(Shown::OtherNet("the state is no longer a system with a marking".into()));
    };
    let term = match engine.rules().reduce_term(text, engine.budget()) {
        Err(Error::Stopped(stop)) => return Err(stop.into()),
        term => term.ok(),
    };
    let marking = term.as_ref().and_then(|term| term.as_bag());
    Ok(match marking.filter(|bag| engine.eos().is_marking_of(None, bag)) {
        Some(marking) => Shown::Marking(marking.clone()),
        None => Shown::ForeignMarking(format!("`{}` is no well-typed marking", shortened(text))),
    })
}

/// `events` is the text of two sets: the events that have gone, and those that have come.
fn describe_change(engine: &Engine, events: &str) -> String {
    let mut depth = 0;
    let is_between_sets = |c: char| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        c == ',' && depth == 0
    };
    let (gone, come) = events.split_at(events.find(is_between_sets).unwrap_or(events.len()));
    let numbers = |set: &str| -> BTreeSet<usize> {
        let arguments = set.split("event(").skip(1);
        arguments.filter_map(|rest| rest.split(',').next()?.parse().ok()).collect()
    };
    let (gone, come, eos) = (numbers(gone), numbers(come), engine.eos());
    let describe = |&number: &usize| {
        if !gone.contains(&number) {
            return format!("the net has a new event, with the number {number}");
        }
        let what = if come.contains(&number) { "has other arcs" } else { "is gone" };
        format!("the event {} {what}", eos.show_event(EventId::new(number)))
    };
    let changes = Vec::from_iter(gone.union(&come).take(3).map(describe));
    match gone.union(&come).count() - changes.len() {
        _ if changes.is_empty() => "the set of events holds something new".into(),
        0 => changes.join(", and "),
        more => format!("{}, and {more} more events differ", changes.join(", ")),
    }
}
