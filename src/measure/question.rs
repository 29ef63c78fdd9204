//! What can be measured.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::Expression;
use crate::base::{Error, Result};
use crate::logic::Condition;
use crate::net::{Counter, Linear, TransitionId};
use crate::symmetry::{Colour, Graph, Rigidity, Vertex};

/// Something that has a value in each marking.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Summand {
    One,
    Count(Counter),
    /// 1 where it holds, and 0 elsewhere.
    Truth(Condition),
    /// The total rate of the events that hold the transition.
    Throughput(TransitionId),
}

/// A sum of real multiples. No factor is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Reward(pub BTreeMap<Summand, f64>);

impl Eq for Reward {}

/// Any order will do, so that rewards can be looked up.
impl Ord for Reward {
    fn cmp(&self, other: &Self) -> Ordering {
        let [ours, theirs] = [self, other]
            .map(|reward| reward.0.iter().map(|(summand, factor)| (summand, factor.to_bits())));
        ours.cmp(theirs)
    }
}

impl PartialOrd for Reward {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The summands of a reward that have one factor.
#[derive(Default)]
pub(super) struct FactorGroup {
    pub factor: f64,
    pub counts: Linear,
    pub truths: Vec<Condition>,
    pub throughputs: Vec<TransitionId>,
}

impl Reward {
    pub fn of(summand: Summand) -> Self {
        Self([(summand, 1.0)].into())
    }

    pub fn constant(value: f64) -> Self {
        Self::default().plus(value, &Self::of(Summand::One))
    }

    pub fn of_linear(Linear { constant, terms }: Linear) -> Self {
        let mut reward = Self::constant(constant as f64);
        for (counter, factor) in terms {
            reward.0.insert(Summand::Count(counter), factor.into());
        }
        reward
    }

    /// Its value, if that is the same in every marking.
    pub fn as_constant(&self) -> Option<f64> {
        let is_constant = self.0.keys().all(|summand| *summand == Summand::One);
        if is_constant { Some(self.0.get(&Summand::One).copied().unwrap_or(0.0)) } else { None }
    }

    /// `self + factor * other`
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        for (summand, coefficient) in &other.0 {
            let sum = self.0.remove(summand).unwrap_or(0.0) + factor * coefficient;
            if sum != 0.0 {
                self.0.insert(summand.clone(), sum);
            }
        }
        self
    }

    /// The summands, grouped by their factors.
    pub(super) fn by_factor(&self) -> Vec<FactorGroup> {
        let mut groups = BTreeMap::<u64, FactorGroup>::new();
        for (summand, &factor) in &self.0 {
            let group = groups
                .entry(factor.to_bits())
                .or_insert(FactorGroup { factor, ..FactorGroup::default() });
            match summand {
                Summand::One => group.counts.constant = 1,
                Summand::Count(counter) => _ = group.counts.terms.insert(counter.clone(), 1),
                Summand::Truth(condition) => group.truths.push(condition.clone()),
                Summand::Throughput(transition) => group.throughputs.push(*transition),
            }
        }
        groups.into_values().collect()
    }

    /// Adds the reward to the graph whose automorphisms must keep it. Summands with one factor may
    /// change places.
    pub(super) fn draw(&self, graph: &mut Graph, rigidity: Rigidity) {
        for FactorGroup { counts, truths, throughputs, .. } in self.by_factor() {
            Condition::on_value(counts).draw(graph, rigidity);
            let root = graph.add(Colour::Event);
            graph.fix(root);
            let mut summands =
                Vec::from_iter(truths.iter().map(|truth| truth.draw_part(graph, rigidity)));
            summands
                .extend(throughputs.iter().map(|transition| graph.places as Vertex + transition.0));
            graph.link_counted(root, summands.into_iter().map(|summand| (summand, 1)));
        }
    }
}

/// What is read off each state of a chain.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Observable {
    /// What is gained in a unit of time. Where no time passes, only the firings count.
    Gain(Reward),
    /// 1 where the condition holds, whether or not time passes there.
    Truth(Condition),
}

impl Observable {
    pub(super) fn reward(&self) -> Reward {
        match self {
            Self::Gain(reward) => reward.clone(),
            Self::Truth(condition) => Reward::of(Summand::Truth(condition.clone())),
        }
    }
}

/// A number that one solution of the chain gives.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Quantity {
    /// In the long run, or at a time.
    Mean(Reward, Option<f64>),
    Time(Condition),
    /// That the goal comes to hold, ever or within a time, with `way` holding until then.
    Chance {
        way: Condition,
        goal: Condition,
        within: Option<f64>,
    },
    TotalWithin(Reward, f64),
    TotalUntil(Reward, Condition),
}

impl Quantity {
    /// The condition at which it has seen enough of a run.
    pub fn end(&self) -> Option<Condition> {
        match self {
            Self::Mean(..) | Self::TotalWithin(..) => None,
            Self::Time(goal) | Self::TotalUntil(_, goal) => Some(goal.clone()),
            Self::Chance { way, goal, .. } => {
                Some(Condition::combine(false, [goal.clone(), way.negated()]))
            }
        }
    }

    /// What it adds up, or the goal that it is about.
    pub fn subject(&self) -> Observable {
        match self {
            Self::Mean(reward, _) | Self::TotalWithin(reward, _) | Self::TotalUntil(reward, _) => {
                Observable::Gain(reward.clone())
            }
            Self::Time(goal) | Self::Chance { goal, .. } => Observable::Truth(goal.clone()),
        }
    }

    /// The time that it names.
    pub fn horizon(&self) -> Option<f64> {
        match *self {
            Self::Mean(_, time) | Self::Chance { within: time, .. } => time,
            Self::TotalWithin(_, time) => Some(time),
            Self::Time(_) | Self::TotalUntil(..) => None,
        }
    }
}

/// A number to be worked out from a system's rates, such as `time(deadlock)`.
#[derive(Clone, Debug)]
pub struct Measure {
    /// There is at least one.
    pub(crate) quantities: Vec<Quantity>,
    /// How those are joined.
    pub(crate) expression: Expression,
    pub(crate) name: String,
    pub(crate) notes: Vec<String>,
}

impl Measure {
    /// Its name in a spec, or else its text.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Warnings about the numbers in its text that were rounded. Those about a measure that a spec
    /// states are among the spec's.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Its quantity, unless it does arithmetic.
    pub(crate) fn plain(&self) -> Option<&Quantity> {
        matches!(self.expression, Expression::Quantity(_)).then(|| &self.quantities[0])
    }

    /// The condition at which each of its quantities has seen enough of a run, if that is one and the same.
    pub(crate) fn end(&self) -> Option<Condition> {
        let first = self.quantities[0].end();
        if self.quantities.iter().all(|other| other.end() == first) { first } else { None }
    }

    /// Whether each of its quantities names a time, so that runs of a finite length can estimate it.
    pub(crate) fn is_timed(&self) -> bool {
        self.quantities.iter().all(|quantity| quantity.horizon().is_some())
    }

    /// The latest time that it names.
    pub(crate) fn horizon(&self) -> Option<f64> {
        self.quantities.iter().filter_map(Quantity::horizon).reduce(f64::max)
    }

    /// Fails unless it can be asked at a time.
    pub(crate) fn require_curve(&self) -> Result<()> {
        let name = &self.name;
        for quantity in &self.quantities {
            let cause = match quantity {
                Quantity::Time(_) if self.plain().is_some() => {
                    "is an expected time, and has no curve; `chance` of the same condition has"
                }
                Quantity::Time(_) | Quantity::TotalUntil(..) => {
                    "runs until a condition holds, and has no curve; `total(N within T)` has"
                }
                _ => continue,
            };
            return Err(Error::Unsupported(format!("`{name}` {cause}")));
        }
        Ok(())
    }
}
