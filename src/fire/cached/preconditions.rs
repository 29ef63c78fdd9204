//! What an instance asks of the numbers of tokens on places, as masked comparisons on a state's words.

use std::collections::BTreeMap;

use crate::fire::behaviour::{Behaviour, Inputs};
use crate::fire::span::Span;
use crate::net::PlaceId;
use crate::rewrite::{Instance, InstanceId, Plan};
use crate::state::{Layout, Shape};

/// The index of a word in a state of `W` words. In a state of one word it is the constant 0, which
/// lets the compiler keep the state in a register and drop the bounds check.
#[inline(always)]
pub(super) fn word_index<const W: usize>(word: usize) -> usize {
    if W == 1 { 0 } else { word }
}

/// Whether "fewer than `limit` tokens on the place" is the same as "each cell is below `limit`". That
/// is so if the place must be empty, or has a single counter.
pub(super) fn limits_each_cell(layout: &Layout, place: PlaceId, limit: u32) -> bool {
    limit == 1 || matches!(layout.site(place).shape, Shape::Tally { cells: 1, .. })
}

/// Whether a precondition decides that a place holds fewer than `limit` tokens: it compares each cell,
/// or the place has no room for so many. Otherwise the tokens must be counted in each state.
pub(in crate::fire) fn masks_decide(layout: &Layout, place: PlaceId, limit: u32) -> bool {
    let shape = layout.site(place).shape;
    limits_each_cell(layout, place, limit) || u64::from(shape.cells()) * shape.most() < limit.into()
}

/// Whether an instance needs no more of a state than its precondition tells, apart from its guard.
pub(super) fn is_cacheable(plan: &Plan, layout: &Layout, id: InstanceId) -> bool {
    let instance = plan.instance(id);
    !plan.residual_reads_marking(instance)
        && instance.below.iter().all(|&(place, limit)| masks_decide(layout, place, limit))
}

/// The bits under `mask` lie in `low..=low + slack`. The default always holds.
#[derive(Clone, Copy, Default)]
struct Comparison {
    word: usize,
    mask: u64,
    low: u64,
    slack: u64,
}

impl Comparison {
    const NEVER: Self = Self { word: 0, mask: 0, low: 1, slack: 0 };

    /// A value below `low` wraps round to a huge one, so one comparison tests both ends.
    #[inline(always)]
    fn holds<const W: usize>(&self, state: &[u64]) -> bool {
        (state[word_index::<W>(self.word)] & self.mask).wrapping_sub(self.low) <= self.slack
    }

    /// Two tests for equality in one word are one test under both masks.
    fn can_absorb(&self, other: &Self) -> bool {
        self.word == other.word && self.slack == 0 && other.slack == 0
    }
}

/// Comparisons that must all hold. The first is stored inline, since a safe net's transition seldom
/// needs another.
#[derive(Clone, Copy, Default)]
pub(in crate::fire) struct Precondition {
    first: Comparison,
    others: Span,
}

/// The precondition of each instance that has needed one, for one layout.
#[derive(Default)]
pub(in crate::fire) struct Preconditions {
    by_instance: Vec<Option<Precondition>>,
    comparisons: Vec<Comparison>,
}

impl Preconditions {
    pub fn new(instances: usize) -> Self {
        Self { by_instance: vec![None; instances], comparisons: Vec::new() }
    }

    /// The precondition of an instance. It takes for granted that the instance's trigger is marked.
    #[inline(always)]
    pub fn of(
        &mut self,
        behaviour: &Behaviour,
        plan: &Plan,
        layout: &Layout,
        id: InstanceId,
    ) -> Precondition {
        *self.by_instance[id.index()].get_or_insert_with(|| {
            let all = comparisons(layout, plan.instance(id), &behaviour.inputs[id.index()]);
            let first = all.first().copied().unwrap_or_default();
            Precondition {
                first,
                others: Span::append(&mut self.comparisons, all.into_iter().skip(1)),
            }
        })
    }

    #[inline(always)]
    pub fn holds<const W: usize>(&self, precondition: &Precondition, state: &[u64]) -> bool {
        let mut holds = precondition.first.holds::<W>(state);
        if !precondition.others.is_empty() {
            for comparison in precondition.others.of(&self.comparisons) {
                holds &= comparison.holds::<W>(state);
            }
        }
        holds
    }
}

/// Bounds the bits of each place by the instance's arcs. A black place's bits are its count, and any
/// other's are zero exactly if it is empty.
fn comparisons(layout: &Layout, instance: &Instance, inputs: &Inputs) -> Vec<Comparison> {
    let mut bounds: BTreeMap<PlaceId, (u64, u64)> = BTreeMap::new();
    let black = inputs.black.iter().map(|item| (item.place, item.count));
    for (place, least) in black.chain(inputs.typed.iter().map(|&(place, _)| (place, 1))) {
        // One comparison cannot tell that some of several words is marked. Such a place holds
        // net-tokens, and to pick one of them finds that out.
        if least > 1 || (Some(place) != inputs.trigger && layout.site(place).words == 1) {
            bounds.insert(place, (least.into(), u64::MAX));
        }
    }
    for &(place, limit) in &instance.below {
        if limits_each_cell(layout, place, limit) {
            let (_, most) = bounds.entry(place).or_insert((0, u64::MAX));
            *most = (*most).min((limit - 1).into());
        }
    }
    let mut all: Vec<Comparison> = Vec::new();
    for (place, (least, most)) in bounds {
        let site = layout.site(place);
        let greatest_value = site.mask >> site.shift;
        let Some(slack) = most.min(greatest_value).checked_sub(least) else {
            return vec![Comparison::NEVER];
        };
        if slack == greatest_value {
            continue;
        }
        for word in site.word..site.word + site.words {
            let (mask, low, slack) = (site.mask, least << site.shift, slack << site.shift);
            let comparison = Comparison { word, mask, low, slack };
            if let Some(earlier) = all.iter_mut().find(|earlier| earlier.can_absorb(&comparison)) {
                earlier.mask |= mask;
                earlier.low |= low;
            } else {
                all.push(comparison);
            }
        }
    }
    all
}
