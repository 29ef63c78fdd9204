//! Maude in both directions: the authors' terms, the user's source, and modules for Maude to search.

mod canonical;
mod flat;
mod generic;
mod loads;
mod prefix;
mod reduction;
mod run;
mod system;
mod tree;
mod warnings;

pub(super) use canonical::least_equations;
pub(super) use flat::flat_module;
pub(super) use generic::SEARCH;
pub(super) use generic::generic_module;
pub(crate) use generic::system_module;
pub(super) use loads::record_loads;
pub(super) use reduction::Reduction;
pub(crate) use run::run_maude;
pub(super) use system::read;
pub(super) use tree::starts_term;
