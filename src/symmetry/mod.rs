//! The automorphisms of an EOS, the permutation groups that they form, and the images of markings
//! under them.
//!
//! Every [`Subgroup`] is the automorphism group of a coloured graph, acting on the places. To get a
//! subgroup, something more is *drawn* on that graph: a marking for its stabiliser, or a property for
//! the automorphisms that preserve it.
//!
//! | Part | Job |
//! | --- | --- |
//! | `fast_paths.rs` | Records which special cases and caches have run, here and in `state` and `canon` |
//! | `transversal.rs` | An orbit, with an element for each of its points |
//! | `chain.rs` | Stabiliser chains, which give the order, the elements and membership |
//! | `graph/` | Draws the graph, and finds its automorphisms and a canonical labelling |
//! | `group/` | A [`Subgroup`] and its structure: factors, wreath products, a base |
//! | `image/` | The least image of a marking, and token-wise symmetry |
//! | `system.rs` | The [`Group`] that a search uses, for a [`Symmetry`] setting |
//! | `cosets.rs` | Splits that into its action on object places and the rest, for `canon` |
//! | `complement.rs` | Takes the token-wise part out of it, for `canon` too |
//! | `effect.rs` | What an event does, whatever it is called |
//! | `event_orbits.rs` | The orbits of a group on the events |
//! | `shared.rs` | The symmetry that two systems share |
//!
//! Each part uses only those above it. Start at `Group::new` in `system.rs`. A new feature that every
//! automorphism must preserve goes into a [`Colour`] that `Graph::new` draws, in `graph/events.rs`.
//! Rates are different: only those who call `add_rates` get them. A feature of places needs no more. If
//! one of transitions or arcs affects firing, then `effect.rs`, `event_orbits.rs` and
//! `graph/transitions.rs` need it too, since they compare transitions without the graph.

mod chain;
mod complement;
mod cosets;
mod effect;
mod event_orbits;
mod fast_paths;
mod graph;
mod group;
mod image;
mod shared;
mod system;
mod transversal;

pub(crate) use cosets::Cosets;
pub(crate) use effect::{Effect, PoolOrder};
pub(crate) use fast_paths::FastPath;
pub(crate) use graph::{
    Colour, Graph, GroupOrder, Isomorphism, Role, RootedGraph, TransitionAction, Vertex,
};
pub use group::Subgroup;
pub(crate) use group::{Blocks, Link, PlaceSets, Point, Points, SharedCache, Supplied, orbits};
pub(crate) use image::{Key, PlaceKeys};
pub(crate) use system::{Conditions, Rigidity, TokenUse};
pub use system::{Group, Symmetry};
