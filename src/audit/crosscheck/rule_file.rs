//! A rule file over eosym's prelude as the subject of a cross-check.

use std::path::{Component, Path, PathBuf};

use super::prelude_state::{PRINTING, VIEW};
use super::subject::{COPY, Reading, RuleCopy, Subject};
use crate::base::{Error, Result, Source};
use crate::format::maude::{MaudeSource, Question, RuleModule, SearchCommand, View, system_module};
use crate::rewrite::{PRELUDE, Rules};
use crate::search::Engine;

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
        includes_guards: declares("op foremost : Eos Bag"),
        operators: operators.collect(),
    };
    if !rule_module.includes_guards && engine.eos().has_guards_or_priorities() {
        return Err(Error::Unsupported(format!(
            "the module {} does not include EOS-GUARDS, but the system has guards or priorities; \
             start from `eosym show adaptive`",
            answers.module
        )));
    }
    if !rule_module.has_pools
        && let Some(reason) = engine.eos().why_not_elementary()
    {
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
        notes: answers.warnings.notes(),
        rules_run: rules_run(&format!("the module {} in {}", answers.module, source.name)),
        copy: None,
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
        notes: Vec::new(),
        rules_run,
        copy: Some(RuleCopy { name: rules.name().into(), _folder: root }),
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
    if prelude.is_relative()
        && let Some(parent) = prelude.parent()
    {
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
        view: Some(View { operator: "$view".into(), sort: "State".into() }),
    }
}
