//! Strategies of the caller's own, for any system and any group.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::carry::{Carrier, OnKeys, of_element};
use super::factored::{Factored, Method};
use super::strategy::{Route, View, on_terms};
use super::{Canon, Chosen, Guarantee, Strategy, enumerate};
use crate::base::{Error, Result};
use crate::symmetry::{Group, Subgroup, Values};

/// A strategy that works on packed states, as the fast built-in ones do.
///
/// It serves one [factor](Subgroup::factors) of the group, and sees a *key* for each of that
/// factor's [places](Subgroup::places). Equal contents have equal keys, and an empty place has 0.
/// The engine deals with the insides of net-tokens, and moves the contents as the strategy says. Each
/// thread gets a clone, so share large tables through an `Arc`.
///
/// To promise [`Guarantee::Least`], choose the element that makes the list of keys greatest. This
/// strategy is the built-in `enumerate` over again:
///
/// ```
#[doc = include_str!("../../../examples/packed_strategy.rs")]
/// ```
pub trait PackedStrategy: Clone + Send + Sync + 'static {
    /// The element to apply, in the form of [`Subgroup::elements`]. Position `i` gets the content of
    /// position `element[i]`.
    fn choose(&mut self, keys: &[u64]) -> &[u32];

    /// A hint that the next calls of `choose` are for successors of the state with these keys, and
    /// so differ from it in few. Results must not depend on it.
    fn expanding(&mut self, _keys: &[u64]) {}
}

/// [`PackedStrategy`] for any type.
trait AnyPacked: Send + Sync {
    fn choose(&mut self, keys: &[u64]) -> &[u32];
    fn expanding(&mut self, keys: &[u64]);
    fn duplicate(&self) -> Box<dyn AnyPacked>;
}

impl<P: PackedStrategy> AnyPacked for P {
    fn choose(&mut self, keys: &[u64]) -> &[u32] {
        PackedStrategy::choose(self, keys)
    }

    fn expanding(&mut self, keys: &[u64]) {
        PackedStrategy::expanding(self, keys);
    }

    fn duplicate(&self) -> Box<dyn AnyPacked> {
        Box::new(self.clone())
    }
}

type Recipe = dyn Fn(&Arc<Group>) -> Result<Chosen> + Send + Sync;

/// A strategy of the caller's own, as a recipe that works for any group. [`check`](crate::check())
/// needs that, since each property leaves another group.
///
/// Set it as [`Options::custom`](crate::Options::custom), and [`compare`](crate::compare()) puts it
/// beside the built-in ones.
///
/// ```
/// use eosym::{Canon, Custom, Eos, Options, Property, Verdict, check};
///
/// let mut options = Options::default();
/// options.custom = Some(Custom::on_markings("borrowed", |group| Canon::Chain.strategy(group)));
/// let outcome = check(&Eos::load("specs/ring.eos")?, &Property::deadlock_free(), &options)?;
/// assert_eq!(outcome.verdict, Verdict::Fails);
/// # Ok::<(), eosym::Error>(())
/// ```
#[derive(Clone)]
pub struct Custom {
    name: String,
    recipe: Arc<Recipe>,
}

// `Options` has always been safe across a panic, and nothing here is changed through a reference.
impl UnwindSafe for Custom {}
impl RefUnwindSafe for Custom {}

impl fmt::Debug for Custom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Custom").field(&self.name).finish()
    }
}

impl Custom {
    /// A strategy on whole markings. That is the easy way, and takes microseconds for each edge.
    pub fn on_markings(
        name: &str,
        make: impl Fn(&Arc<Group>) -> Result<Arc<dyn Strategy>> + Send + Sync + 'static,
    ) -> Self {
        let recipe = move |group: &Arc<Group>| Ok(Chosen::outside(group, make(group)?));
        Self { name: name.into(), recipe: Arc::new(recipe) }
    }

    /// A strategy on packed states. `make` is called for each factor of the group. If it returns
    /// [`Error::Unsupported`], the strategy does not apply.
    pub fn on_packed_states<P: PackedStrategy>(
        name: &str,
        guarantee: Guarantee,
        make: impl Fn(&Subgroup) -> Result<P> + Send + Sync + 'static,
    ) -> Self {
        let label = String::from(name);
        let recipe = move |group: &Arc<Group>| {
            let prepare = |factor: &Subgroup| Ok(Box::new(make(factor)?) as Box<dyn AnyPacked>);
            packed(&label, guarantee, group, &prepare).map_err(|error| match error {
                Error::Unsupported(reason) | Error::NotApplicable { reason, .. } => {
                    Error::NotApplicable { strategy: label.clone(), reason }
                }
                other => other,
            })
        };
        Self { name: name.into(), recipe: Arc::new(recipe) }
    }

    /// The name that [`compare`](crate::compare()) shows.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The strategy for one group, to canonize single markings or for [`conformance`](super::conformance).
    pub fn strategy(&self, group: &Arc<Group>) -> Result<Arc<dyn Strategy>> {
        Ok(self.choose(group)?.strategy)
    }

    pub(crate) fn choose(&self, group: &Arc<Group>) -> Result<Chosen> {
        (self.recipe)(group)
    }
}

fn packed(
    name: &str,
    guarantee: Guarantee,
    group: &Arc<Group>,
    prepare: &dyn Fn(&Subgroup) -> Result<Box<dyn AnyPacked>>,
) -> Result<Chosen> {
    let split =
        Factored::new(Canon::Enumerate, group, enumerate::MOST_COSETS, |_| Ok(Method::List))?;
    let (strategies, orbits) =
        (split.factors.iter().map(|own| prepare(&own.0)), group.whole.orbits_by_place());
    let orbits_of =
        |own: &(Subgroup, _)| own.0.places.iter().map(|p| orbits[p.index()].0).collect();
    let prepared = Arc::new(Prepared {
        name: name.into(),
        strategies: strategies.collect::<Result<_>>()?,
        orbits: split.factors.iter().map(orbits_of).collect(),
    });
    let split = Arc::new(split);
    let route = Route::Custom(split.clone(), prepared.clone());
    let single = on_terms(group, move |_, marking| {
        split.best(marking, |at, factor, values| {
            Foreign::new(&prepared, at, factor).arrange(values, &mut OnKeys)
        })
    });
    let view = View { name: name.into(), guarantee, group: group.clone(), single };
    Ok(Chosen { strategy: Arc::new(view), route })
}

/// A packed strategy for each factor of a group.
pub(crate) struct Prepared {
    name: String,
    strategies: Vec<Box<dyn AnyPacked>>,
    /// For each factor, the orbit of each of its places.
    orbits: Vec<Vec<u32>>,
}

impl Prepared {
    pub(super) fn for_thread<'p>(&'p self, split: &'p Factored) -> Vec<Foreign<'p>> {
        split.factors.iter().enumerate().map(|(at, own)| Foreign::new(self, at, &own.0)).collect()
    }
}

/// One thread's packed strategy for one factor.
pub(super) struct Foreign<'p> {
    prepared: &'p Prepared,
    index: usize,
    factor: &'p Subgroup,
    /// It is cloned only if it is needed.
    strategy: Option<Box<dyn AnyPacked>>,
    keys: Vec<u64>,
    /// For each position, the last call in which it was a source.
    used_in: Vec<u64>,
    calls: u64,
}

impl<'p> Foreign<'p> {
    fn new(prepared: &'p Prepared, index: usize, factor: &'p Subgroup) -> Self {
        let (keys, used_in) = (vec![0; factor.places.len()], vec![0; factor.places.len()]);
        Self { prepared, index, factor, strategy: None, keys, used_in, calls: 0 }
    }

    fn read(&mut self, values: &Values) {
        self.keys.iter_mut().zip(&self.factor.places).for_each(|(key, &p)| *key = values.key(p));
        self.strategy.get_or_insert_with(|| self.prepared.strategies[self.index].duplicate());
    }

    pub fn expanding(&mut self, values: &Values) {
        self.read(values);
        self.strategy.iter_mut().for_each(|strategy| strategy.expanding(&self.keys));
    }

    /// Only a permutation within orbits keeps a state well-formed, so that much is checked each
    /// time. Whether it is in the group is left to `conformance`.
    pub fn arrange(&mut self, values: &mut Values, carrier: &mut impl Carrier) -> Result<()> {
        self.read(values);
        self.calls += 1;
        let (places, orbits) = (&self.factor.places, &self.prepared.orbits[self.index]);
        let element = self.strategy.as_mut().map_or(&[][..], |own| own.choose(&self.keys));
        let fits = |(&from, orbit): (&u32, &u32)| {
            orbits.get(from as usize) == Some(orbit)
                && std::mem::replace(&mut self.used_in[from as usize], self.calls) != self.calls
        };
        if element.len() != places.len() || !element.iter().zip(orbits).all(fits) {
            let name = &self.prepared.name;
            return Err(Error::Unsound(format!(
                "the strategy `{name}` chose {element:?}, which is no element of the group"
            )));
        }
        carrier.carry(values, false, of_element(places, element));
        Ok(())
    }
}
