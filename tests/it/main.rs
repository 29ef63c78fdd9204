//! The integration tests, in one binary.

mod caches;
mod canon;
mod cli;
mod docs;
mod encodings;
mod errors;
mod expected;
mod export;
mod fuzz;
mod language;
mod laws;
mod limits;
mod logic;
mod maude;
mod nested;
mod oracle;
mod paper;
mod pnml;
mod process;
mod release;
mod rules;
mod snapshots;
mod support;
mod terms;
mod verdicts;
