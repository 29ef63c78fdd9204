//! The state graph that real Maude finds.

use std::path::Path;

use crate::base::{Error, Result};
use crate::format::{generic_module, run_maude};
use crate::net::Flat;
use crate::rewrite::Rules;
use crate::search::Engine;

/// Markings and edges. Marking 0 is the initial one.
#[derive(Default)]
pub(super) struct StateGraph {
    pub markings: Vec<Flat>,
    pub edges: Vec<(usize, usize)>,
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
    let finished =
        run_maude(maude, &(generic_module(engine, rules, "") + &commands), None, engine.budget())?;
    if !finished.stderr.trim().is_empty() {
        return Err(Error::Tool(format!(
            "Maude reported an error:\n{:.2000}",
            finished.stderr.trim()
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
            let marking = term.ok().and_then(|term| engine.program.encoding.read_marking(&term));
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
