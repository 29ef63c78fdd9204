//! Strategies that break their promises.

use std::sync::Arc;
use std::time::Duration;

use eosym::{Canon, Custom, Group, Guarantee, Marking, PackedStrategy, Result, Strategy, Subgroup};

type Function = dyn Fn(&Group, &Marking) -> Result<Marking> + Send + Sync;

struct OnMarkings {
    guarantee: Guarantee,
    group: Arc<Group>,
    function: Arc<Function>,
}

impl Strategy for OnMarkings {
    fn name(&self) -> &str {
        "mine"
    }

    fn guarantee(&self) -> Guarantee {
        self.guarantee
    }

    fn canonize(&self, marking: &Marking) -> Result<Marking> {
        (self.function)(&self.group, marking)
    }
}

pub fn on_markings(
    guarantee: Guarantee,
    function: impl Fn(&Group, &Marking) -> Result<Marking> + Send + Sync + 'static,
) -> Custom {
    let function: Arc<Function> = Arc::new(function);
    Custom::on_markings("mine", move |group| {
        Ok(Arc::new(OnMarkings { guarantee, group: group.clone(), function: function.clone() }))
    })
}

/// Gives each marking back after a pause.
pub fn idle(guarantee: Guarantee, pause: Duration) -> Custom {
    on_markings(guarantee, move |group, marking| {
        std::thread::sleep(pause);
        group.normalise(marking)
    })
}

/// Is `sort`, but takes the markings that `is_wrong` picks to the initial class. Its
/// search never stores a marking on which it is wrong.
pub fn restarting(is_wrong: impl Fn(&Group, &Marking) -> bool + Send + Sync + 'static) -> Custom {
    let is_wrong = Arc::new(is_wrong);
    Custom::on_markings("mine", move |group| {
        let (sort, is_wrong) = (Canon::Sort.strategy(group)?, is_wrong.clone());
        let function = move |group: &Group, marking: &Marking| {
            sort.canonize(if is_wrong(group, marking) { group.eos().initial() } else { marking })
        };
        let (guarantee, group) = (Guarantee::Exact, group.clone());
        Ok(Arc::new(OnMarkings { guarantee, group, function: Arc::new(function) }))
    })
}

/// Sorts all keys, as if the group held every permutation of its places.
#[derive(Clone)]
struct SortAll(Vec<u32>);

impl PackedStrategy for SortAll {
    fn choose(&mut self, keys: &[u64]) -> &[u32] {
        self.0 = Vec::from_iter(0..keys.len() as u32);
        self.0.sort_by_key(|&at| std::cmp::Reverse(keys[at as usize]));
        &self.0
    }
}

pub fn sort_all(guarantee: Guarantee) -> Custom {
    Custom::on_packed_states("mine", guarantee, |_| Ok(SortAll(Vec::new())))
}

/// Is right on a single marking, and moves nothing once it has had the hint that a search gives.
#[derive(Clone)]
struct LazyInSearch {
    elements: Arc<[Vec<u32>]>,
    is_in_search: bool,
}

impl PackedStrategy for LazyInSearch {
    fn choose(&mut self, keys: &[u64]) -> &[u32] {
        let image =
            |element: &&Vec<u32>| Vec::from_iter(element.iter().map(|&at| keys[at as usize]));
        let choices = if self.is_in_search { &self.elements[..1] } else { &self.elements[..] };
        choices.iter().max_by_key(image).unwrap()
    }

    fn expanding(&mut self, _: &[u64]) {
        self.is_in_search = true;
    }
}

pub fn lazy_in_search() -> Custom {
    Custom::on_packed_states("mine", Guarantee::Exact, |factor: &Subgroup| {
        Ok(LazyInSearch { elements: factor.elements()?.into(), is_in_search: false })
    })
}
