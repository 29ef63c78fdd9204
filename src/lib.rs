//! A term engine for Elementary Object Systems (EOS): Petri nets whose tokens are Petri nets. It
//! finds a system's automorphisms, reduces each marking to its least representative, and searches
//! the condensed state space.
//!
//! ```
//! use eosym::{Engine, Loader, Options};
//!
//! let kitchen = Loader::default().define("COOKS", 3).load("specs/kitchen.eos")?;
//! let engine = Engine::new(&kitchen, &Options::default())?;
//! assert_eq!(engine.explore()?.counts().states, 110);
//!
//! let marking = kitchen.marking("S(1)[p1 + p4] + S(1)[p2 + p3] + S(2)[p2 + p3]")?;
//! let least = engine.representative(&marking)?;
//! insta::assert_snapshot!(kitchen.show(&least), @"S(1)[p1 + p4] + 2*S(2)[p1 + p4]");
//! # Ok::<(), eosym::Error>(())
//! ```
//!
//! | To | Start at |
//! | --- | --- |
//! | read a system | [`Eos::load`], [`Loader`] |
//! | build one in code, or look into one | [`Builder`], [`Eos::place`] |
//! | search it | [`Engine::explore`], [`Options`], [`Limits`] |
//! | get the classes and their edges | [`Space::graph`], [`Engine::visit`], [`canonical_terms`] |
//! | keep its behaviour in a snapshot test | [`snapshot()`] |
//! | fire by hand | [`Engine::step`] |
//! | write a search of your own | [`Engine::successors`] |
//! | canonize | [`Engine::representative`], [`Canon`] |
//! | work with the group | [`Group::stabiliser`], [`Perm::from_cycles`], [`Options::subgroup`] |
//! | try a strategy of your own | [`Custom`], [`Strategy`], [`PackedStrategy`], [`compare()`] |
//! | check against Maude | [`crosscheck_against`], [`crosscheck()`] |
//! | decide a property | [`check()`], [`check_all`], [`Property`], [`Predicate`] |
//! | work with rates | [`Chain`], [`Measure`], [`Simulator`] |
//! | change the firing rule | [`Rules`] |
//! | convert or draw | [`Engine::export`] |

#![warn(missing_docs)]

// Each module uses only those above it.
mod base;

mod term;

mod net;

mod logic;

mod symmetry;

mod state;

mod rewrite;

mod canon;

mod fire;

mod search;

mod check;

#[cfg(feature = "cluster")]
mod cluster;

mod measure;

mod format;

mod audit;

mod view;

#[doc(hidden)]
pub mod cli;

pub use num_bigint::BigUint;

#[doc(hidden)]
pub use crate::base::allocator::ProgramAllocator;

pub use crate::audit::{
    Comparison, Crosscheck, MaudeModule, Row, compare, crosscheck, crosscheck_against, snapshot,
};
pub use crate::base::{Error, InputError, Limits, Result, Stop};
pub use crate::canon::{Canon, Custom, Guarantee, PackedStrategy, Rewrite, Strategy, conformance};
pub use crate::check::{Outcome, Verdict, check, check_all};
pub use crate::fire::{Edge, Firing, State, Successors};
pub use crate::format::{Builder, Format, Loader, NetBuilder, TransitionBuilder};
pub use crate::logic::{Fairness, Predicate, Property};
pub use crate::measure::{Chain, Estimate, Measure, Simulator, TimedRun};
pub use crate::net::{Arcs, Eos, EventId, Marking, NetId, NetToken, Perm, PlaceId, TransitionId};
pub use crate::rewrite::{Mode, Rules};
pub use crate::search::{
    Class, Counts, Engine, Obstacle, Options, Reduce, Space, Trace, canonical_terms,
};
pub use crate::symmetry::{Group, Subgroup, Symmetry};
pub use crate::term::Bag;
