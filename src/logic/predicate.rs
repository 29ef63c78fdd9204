//! A condition that is a function of the caller's.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use crate::net::Marking;

/// A function on markings, as a condition for [`Property::invariant_by`](crate::Property::invariant_by) or
/// [`Property::reach_by`](crate::Property::reach_by).
///
/// ```
/// use eosym::{Eos, Marking, Options, Predicate, Property, Verdict, check};
///
/// let eos = Eos::load("specs/mutex.eos")?;
/// let is_small = |marking: &Marking| marking.size() <= 5;
/// let plain = Property::invariant_by(Predicate::new(is_small));
/// let reduced = Property::invariant_by(Predicate::symmetric(is_small));
/// for (property, states) in [(plain, 189), (reduced, 25)] {
///     let outcome = check(&eos, &property, &Options::default())?;
///     assert_eq!((outcome.verdict, outcome.counts.states), (Verdict::Holds, states));
/// }
/// # Ok::<(), eosym::Error>(())
/// ```
#[derive(Clone)]
pub struct Predicate {
    function: Arc<dyn Fn(&Marking) -> bool + Send + Sync>,
    pub(crate) is_symmetric: bool,
}

impl Predicate {
    /// Any function. Nobody can tell which symmetry it respects, so the search uses none.
    pub fn new(function: impl Fn(&Marking) -> bool + Send + Sync + 'static) -> Self {
        Self { function: Arc::new(function), is_symmetric: false }
    }

    /// A function that gives one answer for a whole class, so that the search can use its group.
    /// That is tested on each class's images under the generators, and a breach is an
    /// [`Error::Unsound`](crate::Error::Unsound). The test can miss one, so the promise is the caller's.
    pub fn symmetric(function: impl Fn(&Marking) -> bool + Send + Sync + 'static) -> Self {
        Self { is_symmetric: true, ..Self::new(function) }
    }

    pub(crate) fn holds(&self, marking: &Marking) -> bool {
        (self.function)(marking)
    }

    fn identity(&self) -> usize {
        Arc::as_ptr(&self.function).addr()
    }
}

// `Property` has always been safe across a panic, and nothing here is changed through a reference.
impl UnwindSafe for Predicate {}
impl RefUnwindSafe for Predicate {}

impl fmt::Debug for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Predicate").finish_non_exhaustive()
    }
}

/// A predicate equals only its clones.
impl PartialEq for Predicate {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Predicate {}

impl Ord for Predicate {
    fn cmp(&self, other: &Self) -> Ordering {
        self.identity().cmp(&other.identity())
    }
}

impl PartialOrd for Predicate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Predicate {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
