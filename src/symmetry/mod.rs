//! Automorphisms of an EOS, and the permutation groups that they form.

mod chain;
mod cosets;
mod events;
mod family;
mod graph;
mod group;
mod labelling;
mod nauty;
mod shape;
mod sketch;
mod smallest;
mod subgroup;
mod tokens;
mod values;

use crate::base::Partition;
pub(crate) use cosets::Cosets;
pub(crate) use family::Family;
pub(crate) use graph::{Colour, Graph, Role, Vertex};
pub(crate) use group::{Conditions, Rigidity, TokenUse};
pub use group::{Group, Symmetry};
pub(crate) use labelling::Count;
pub(crate) use shape::{Blocks, Shape};
pub(crate) use subgroup::Subgroup;
pub(crate) use values::{Key, Values};
