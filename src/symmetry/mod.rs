//! Automorphisms of an EOS, and the permutation groups that they form.

mod cells;
mod chain;
mod classes;
mod cosets;
mod events;
mod family;
mod graph;
mod group;
mod labelling;
mod nauty;
mod points;
mod shape;
mod smallest;
mod sparse;
mod stencil;
mod subgroup;
mod supplied;
mod tokens;
mod transitions;
mod values;

use crate::base::Partition;
use classes::Classes;
pub(crate) use cosets::Cosets;
pub(crate) use family::Family;
pub(crate) use graph::{Colour, Graph, Role, Vertex};
pub(crate) use group::{Conditions, Rigidity, TokenUse};
pub use group::{Group, Symmetry};
pub(crate) use labelling::Count;
pub(crate) use points::{Link, Point, Points};
pub(crate) use shape::{Blocks, Shape};
pub use subgroup::Subgroup;
pub(crate) use subgroup::{LARGEST_TABLE, orbits};
pub(crate) use supplied::Supplied;
pub(crate) use transitions::TransitionAction;
pub(crate) use values::{Key, Values};
