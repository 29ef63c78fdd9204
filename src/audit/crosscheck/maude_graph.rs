//! The state graph that real Maude finds.

use std::path::{Component, Path, PathBuf};

use crate::base::{Error, Result};
use crate::format::{run_maude, system_module};
use crate::rewrite::{PRELUDE, Rules};
use crate::search::Engine;
use crate::term::Nested;

/// Markings and edges. Marking 0 is the initial one.
#[derive(Default)]
pub(super) struct StateGraph {
    pub markings: Vec<Nested>,
    pub edges: Vec<(usize, usize)>,
}

/// The name of the rule file's copy.
const COPY: &str = "eosym-rules.maude";

/// Writes the very bytes of the rule file into a folder under `root`, which it returns. The prelude
/// goes where the file's `load` line looks for it, unless that is an absolute path.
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

/// Has Maude search the engine's system under `rules`, up to `most` states.
pub(super) fn search(
    engine: &Engine,
    rules: &Rules,
    maude: Option<&Path>,
    most: u64,
) -> Result<StateGraph> {
    // Concealing the system keeps it out of every printed state.
    let commands = format!(
        "set print conceal on .\nprint conceal eos .\nsearch [{most}] init =>* S:State .\nshow search graph ."
    );
    let failed = |error| Error::Tool(format!("cannot copy the rule file for Maude: {error}"));
    let root = tempfile::tempdir().map_err(failed)?;
    let folder = copy_rules(rules, root.path()).map_err(failed)?;
    let script = format!("load {COPY}\n{}{commands}", system_module(engine, rules, ""));
    let finished = run_maude(maude, &script, Some(&folder), engine.budget())?;
    if !finished.stderr.trim().is_empty() {
        return Err(Error::Tool(format!(
            "Maude reported an error:\n{:.2000}",
            finished.stderr.trim().replace(COPY, rules.name())
        )));
    }
    let unreadable = |line: &str| {
        Error::Tool(format!(
            "Maude printed a line that is no state or arc of this system: {line:.300}"
        ))
    };
    let mut graph = StateGraph::default();
    for line in finished.stdout.lines() {
        if let Some(state) = line.strip_prefix("state ") {
            let marking =
                state.split_once(": sys(eos(...), ").and_then(|(_, rest)| rest.strip_suffix(')'));
            let term = rules.reduce_term(marking.ok_or_else(|| unreadable(line))?, engine.budget());
            let marking = term.ok().and_then(|term| term.as_bag().cloned());
            let marking = marking.filter(|bag| engine.eos().is_marking_of(None, bag));
            engine.budget().check()?;
            graph.markings.push(marking.ok_or_else(|| unreadable(line))?);
        } else if let Some((_, arc)) =
            line.strip_prefix("arc ").and_then(|arc| arc.split_once(" ===> state "))
        {
            let to = arc.split(' ').next().and_then(|number| number.parse().ok());
            graph
                .edges
                .push(graph.markings.len().checked_sub(1).zip(to).ok_or_else(|| unreadable(line))?);
        }
    }
    if graph.markings.is_empty() || graph.edges.iter().any(|&(_, to)| to >= graph.markings.len()) {
        return Err(Error::Tool(format!(
            "Maude printed no whole search graph: {:.300}",
            finished.stdout.trim()
        )));
    }
    Ok(graph)
}
