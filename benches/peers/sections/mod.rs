//! The sections of the benchmark. Each prints its tables, or says what it lacks.

mod check;
mod cliffs;
mod contest;
mod egraph;
mod growth;
mod load;
mod maude;
mod memory;
mod processes;
mod reductions;
mod ring;
mod rules;
mod rumur;
mod scale;
mod storm;
mod symmetry;
mod threads;

use crate::needs::Missing;

pub struct Section {
    /// What selects it on the command line.
    pub name: &'static str,
    pub title: &'static str,
    pub run: fn() -> Result<(), Missing>,
}

pub const SECTIONS: &[Section] = &[
    Section { name: "maude", title: "Against Maude", run: maude::run },
    Section { name: "rumur", title: "Against Rumur", run: rumur::run },
    Section { name: "ring", title: "Against a search by hand", run: ring::run },
    Section { name: "rules", title: "Other firing rules", run: rules::run },
    Section { name: "memory", title: "Memory", run: memory::run },
    Section { name: "contest", title: "Contest nets", run: contest::run },
    Section { name: "threads", title: "Two threads", run: threads::run },
    Section { name: "processes", title: "Several processes", run: processes::run },
    Section { name: "scale", title: "Larger spaces", run: scale::run },
    Section { name: "symmetry", title: "What symmetry saves and costs", run: symmetry::run },
    Section { name: "cliffs", title: "Where symmetry gains least", run: cliffs::run },
    Section { name: "egraph", title: "The e-graph in a search", run: egraph::run },
    Section { name: "check", title: "What a question costs", run: check::run },
    Section { name: "deadlocks", title: "Deadlocks in huge spaces", run: check::deadlocks },
    Section { name: "reductions", title: "What reductions cost", run: reductions::run },
    Section { name: "load", title: "Loading a large net and finding its group", run: load::run },
    Section { name: "growth", title: "Growth", run: growth::run },
    // It comes last, since it holds large chains, and this program's peak counts into its children's.
    Section { name: "storm", title: "Against Storm", run: storm::run },
];
