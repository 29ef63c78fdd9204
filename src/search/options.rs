//! What a caller can choose about a search.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};

use num_bigint::BigUint;

use crate::base::{Limits, lock};
use crate::canon::{Canon, Custom};
use crate::fire::Firing;
use crate::net::Perm;
use crate::rewrite::Rules;
use crate::symmetry::Symmetry;

/// The settings of an [`Engine`](super::Engine). Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The firing rule.
    pub rules: Rules,
    /// Which markings count as one.
    pub symmetry: Symmetry,
    /// How a class's marking is picked.
    pub canon: Canon,
    /// A strategy of the caller's own, which runs in place of `canon`.
    pub custom: Option<Custom>,
    /// Generators of the only automorphisms that may be used. The group is the part of theirs that
    /// `symmetry` and a property allow.
    ///
    /// ```
    /// use eosym::{Engine, Eos, Options, Perm};
    ///
    /// // The rotations of a ring, without its reflections.
    /// let eos = Eos::load("specs/ring.eos")?;
    /// let cycle = |name| Vec::from_iter((0..5).flat_map(|i| eos.place(&format!("{name}({i})"))));
    /// let mut options = Options::default();
    /// options.subgroup = Some(vec![Perm::from_cycles(["seat", "fork"].map(cycle))?]);
    /// let engine = Engine::new(&eos, &options)?;
    /// assert_eq!(*engine.group().order(), 5u32.into());
    /// # Ok::<(), eosym::Error>(())
    /// ```
    pub subgroup: Option<Vec<Perm>>,
    /// How successors are made.
    pub firing: Firing,
    /// Whether a check may leave out firings whose order does not matter.
    pub reduce: Reduce,
    /// The number of worker threads. The default is one for each core.
    pub threads: Option<NonZeroUsize>,
    /// When to stop early.
    pub limits: Limits,
    pub(crate) progress: Arc<Progress>,
}

impl Options {
    /// The same options for a second engine that tells all markings apart. It keeps its progress to itself.
    pub(crate) fn without_symmetry(&self) -> Self {
        Self {
            symmetry: Symmetry::Off,
            custom: None,
            subgroup: None,
            progress: Arc::default(),
            ..self.clone()
        }
    }
}

/// Partial-order reduction, for deadlocks, invariants and reachability. It changes no verdict, and no
/// trace's length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Reduce {
    /// Try only one order of independent events (stubborn sets), where that is sound and saves time
    #[default]
    Auto,
    /// Fire every event
    Off,
}

/// What a running search has found, for another thread to show.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    pub states: AtomicU64,
    pub edges: AtomicU64,
    pub depth: AtomicU64,
    pub deadlocks: AtomicU64,
    /// Set when a search goes on although the system is proved to be unbounded.
    pub is_unbounded: AtomicBool,
    /// Set when a search spends most of its time in the interpreter, for want of compiled code.
    pub is_interpreted: AtomicBool,
    /// What is being done, if that is no search.
    pub task: Mutex<Option<String>>,
    /// In a shared search: which other process was lost and how, and the one that has reached a limit.
    pub loss: Mutex<Option<String>>,
    pub stopped_in: Mutex<Option<usize>>,
    pub group_order: Mutex<Option<BigUint>>,
    /// How often each procedure has ended in each way, and the work that they have had, for `--stats`.
    pub endings: Mutex<BTreeMap<String, u64>>,
}

impl Progress {
    pub fn count(&self, ending: String) {
        self.add(ending, 1);
    }

    pub fn add(&self, figure: String, amount: u64) {
        if amount > 0 {
            *lock(&self.endings).entry(figure).or_default() += amount;
        }
    }
}
