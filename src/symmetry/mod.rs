//! Automorphisms of an EOS, and the permutation groups that they form.

#[path = "graph/partition.rs"]
mod cells;
#[path = "group/chain.rs"]
mod chain;
#[path = "group/swap_classes.rs"]
mod classes;
mod cosets;
mod effect;
#[path = "graph/events.rs"]
mod events;
#[path = "group/place_sets.rs"]
mod family;
#[path = "graph/coloured.rs"]
mod graph;
#[path = "system.rs"]
mod group;
#[path = "graph/isomorphism.rs"]
mod isomorphism;
#[path = "graph/labelling.rs"]
mod labelling;
#[path = "graph/nauty.rs"]
mod nauty;
#[path = "group/points.rs"]
mod points;
#[path = "group/wreath.rs"]
mod shape;
mod shared;
#[path = "image/minimal.rs"]
mod smallest;
#[path = "graph/sparse.rs"]
mod sparse;
#[path = "image/net_copy.rs"]
mod stencil;
#[path = "group/subgroup.rs"]
mod subgroup;
#[path = "group/supplied.rs"]
mod supplied;
#[path = "image/tokens.rs"]
mod tokens;
#[path = "graph/transitions.rs"]
mod transitions;
#[path = "image/keys.rs"]
mod values;

use crate::base::Partition;
use classes::Classes;
pub(crate) use cosets::Cosets;
pub(crate) use effect::{Effect, PoolOrder};
pub(crate) use family::Family;
pub(crate) use graph::{Colour, Graph, Role, Vertex};
pub(crate) use group::{Conditions, Rigidity, TokenUse};
pub use group::{Group, Symmetry};
pub(crate) use isomorphism::{Isomorphism, RootedGraph};
pub(crate) use labelling::Count;
pub(crate) use points::{Link, Point, Points};
pub(crate) use shape::{Blocks, Shape};
pub use subgroup::Subgroup;
pub(crate) use subgroup::orbits;
pub(crate) use supplied::Supplied;
pub(crate) use transitions::TransitionAction;
pub(crate) use values::{Key, Values};
