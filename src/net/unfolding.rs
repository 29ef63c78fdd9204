//! An event with its pools worked out: which names mean one pool, and what fires in each.

use rustc_hash::FxHashMap;

use super::{
    Arcs, Eos, Event, Excess, Guard, Label, NetId, Part, PlaceId, PoolArcs, PoolId, Transition,
    Trigger,
};
use crate::base::{Partition, maximum};
use crate::term::Bag;

/// Arcs between the places of a host pool and the net-tokens of another pool.
#[derive(Clone, Debug)]
pub(crate) struct Flow {
    pub pool: PoolId,
    pub takes: Bag<PlaceId>,
    pub puts: Bag<PlaceId>,
}

/// One transition of an event.
#[derive(Clone, Debug)]
pub(crate) struct Firing {
    pub trigger: Trigger,
    /// Copies that have pools of their own are listed one by one, and the others only counted.
    pub copies: u32,
    /// The index of the firing that calls it.
    pub caller: Option<usize>,
    /// The pool in which it fires.
    pub host: PoolId,
    /// Its arcs on typed places.
    pub flows: Vec<Flow>,
}

/// Some bags of places, each with the pool at the other end of their arcs.
type Links = Vec<(PoolId, Bag<PlaceId>)>;

/// The sum of the markings of some net-tokens, in which transitions fire before it is spread again.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pool {
    /// Its type, or `None` for the marking.
    pub net: Option<NetId>,
    /// The transitions that it hosts, as one step: their black arcs and all their inhibitor arcs.
    pub arcs: Arcs,
    /// Their guards together.
    pub guard: Guard,
    /// The places that net-tokens are taken from here, by the pool that gets their markings.
    pub takes: Links,
    /// The output tokens that it is spread over, by the pool whose places they are put on.
    pub puts: Links,
}

#[derive(Clone, Debug)]
pub(crate) struct Unfolding {
    /// The system net's comes first, and a caller comes before what it calls.
    pub firings: Vec<Firing>,
    pub pools: Vec<Pool>,
}

impl Eos {
    /// The pools on a transition's arcs: the named ones, then one for each type of the others.
    pub(crate) fn pools(&self, transition: &Transition) -> Vec<PoolArcs> {
        let mut pools = transition.named.clone();
        let [takes, puts] = transition.unnamed();
        for (bag, is_input) in [(takes, true), (puts, false)] {
            for (&place, count) in bag.iter() {
                let Some(net) = self.type_of(place) else { continue };
                let name = self.net_label(net);
                let at = pools.iter().position(|pool| pool.name == *name).unwrap_or_else(|| {
                    let (takes, puts) = Default::default();
                    pools.push(PoolArcs { name: name.clone(), net, takes, puts });
                    pools.len() - 1
                });
                let side = if is_input { &mut pools[at].takes } else { &mut pools[at].puts };
                // The sum is at most the arc's whole weight, so it cannot overflow.
                side.set(place, side.count(&place) + count);
            }
        }
        pools
    }

    /// The arcs of a transition, or the loop of an idle one.
    pub(crate) fn arcs_of(&self, trigger: Trigger) -> Arcs {
        match trigger {
            Trigger::Transition(id) => self.transition(id).arcs.clone(),
            Trigger::Idle(place) => {
                Arcs { pre: Bag::of(place, 1), post: Bag::of(place, 1), inhibit: Bag::new() }
            }
        }
    }

    /// The firings and the pools of an event.
    pub(crate) fn unfold(&self, event: &Event) -> Unfolding {
        let unfolding = self.try_unfold(&event.part);
        let mut unfolding = unfolding.expect("each event was unfolded when it was derived");
        for (pool, arcs) in &event.added_arcs {
            let added = unfolding.pools[pool.index()].arcs.add(arcs, 1);
            added.expect("no transition has an arc on the place of an added one");
        }
        unfolding
    }

    pub(super) fn try_unfold(&self, part: &Part) -> Result<Unfolding, Excess> {
        let mut walk = Walk { eos: self, firings: Vec::new(), nets: vec![None], same: Vec::new() };
        walk.visit(part, 1, None, PoolId(0), &[])?;
        let (firings, nets) = walk.merge_pools();
        // The marking itself is not counted as a pool.
        if nets.len() - 1 > maximum::EVENT_PARTS {
            return Err(Excess::Parts);
        }
        let mut pools: Vec<_> =
            nets.into_iter().map(|net| Pool { net, ..Pool::default() }).collect();
        for firing in &firings {
            let Arcs { pre, post, inhibit } = self.arcs_of(firing.trigger);
            let black = |bag: Bag<PlaceId>| bag.filter(|&place| self.type_of(place).is_none());
            let arcs = Arcs { pre: black(pre), post: black(post), inhibit };
            pools[firing.host.index()].arcs.add(&arcs, firing.copies)?;
            let (guard, host) = (self.guard_of(firing.trigger), &mut pools[firing.host.index()]);
            if !guard.is_trivial() {
                host.guard = Guard::all([std::mem::take(&mut host.guard), guard.clone()]);
            }
            for flow in &firing.flows {
                join(&mut pools[firing.host.index()].takes, flow.pool, &flow.takes)?;
                join(&mut pools[flow.pool.index()].puts, firing.host, &flow.puts)?;
            }
        }
        Ok(Unfolding { firings, pools })
    }
}

/// Adds `places` to the entry of `pool`.
fn join(links: &mut Links, pool: PoolId, places: &Bag<PlaceId>) -> Result<(), Excess> {
    if let Some((_, sum)) = links.iter_mut().find(|(known, _)| *known == pool) {
        *sum = sum.plus(places)?;
    } else if !places.is_empty() {
        links.push((pool, places.clone()));
    }
    Ok(())
}

/// Gives each name of each transition a pool, and notes which of them a channel makes one.
struct Walk<'a> {
    eos: &'a Eos,
    firings: Vec<Firing>,
    /// The type of each pool. One that is only carried, and never used, has none.
    nets: Vec<Option<NetId>>,
    same: Vec<(PoolId, PoolId)>,
}

impl Walk<'_> {
    fn pool_arcs(&self, trigger: Trigger) -> Vec<PoolArcs> {
        match trigger {
            Trigger::Transition(id) => self.eos.pools(self.eos.transition(id)),
            Trigger::Idle(place) => Vec::from_iter(self.eos.type_of(place).map(|net| {
                let (name, token) = (self.eos.net_label(net).clone(), Bag::of(place, 1));
                PoolArcs { name, net, takes: token.clone(), puts: token }
            })),
        }
    }

    /// The pool that a name of the present transition stands for. A new name gets a new pool.
    fn pool(&mut self, names: &mut FxHashMap<Label, PoolId>, name: &Label) -> PoolId {
        *names.entry(name.clone()).or_insert_with(|| {
            self.nets.push(None);
            PoolId::new(self.nets.len() - 1)
        })
    }

    /// Lists the firings of a part that fires in `host`, and of all that it calls. `carried` has the
    /// pools that its channel hands to it.
    fn visit(
        &mut self,
        part: &Part,
        copies: u32,
        caller: Option<usize>,
        host: PoolId,
        carried: &[PoolId],
    ) -> Result<(), Excess> {
        // Each pair that a channel makes one saves at most one pool, so this many will remain.
        let least_pools = (self.nets.len() - 1).saturating_sub(self.same.len() + carried.len());
        let size = self.firings.len().max(self.nets.len()) as u64;
        if least_pools > maximum::EVENT_PARTS || size > maximum::EXPANSION {
            return Err(Excess::Parts);
        }
        let mut names = FxHashMap::default();
        if let Trigger::Transition(id) = part.trigger {
            let formal = self.eos.transition(id).on.iter().flat_map(|on| &on.carried);
            for (name, &outer) in formal.zip(carried) {
                let inner = self.pool(&mut names, name);
                self.same.push((outer, inner));
            }
        }
        let mut flows = Vec::new();
        for PoolArcs { name, net, takes, puts } in self.pool_arcs(part.trigger) {
            let pool = self.pool(&mut names, &name);
            self.nets[pool.index()] = Some(net);
            flows.push(Flow { pool, takes, puts });
        }
        let caller_position = self.firings.len();
        self.firings.push(Firing { trigger: part.trigger, copies, caller, host, flows });
        for (called, count) in part.calls.iter() {
            let host = self.pool(&mut names, &called.pool);
            self.nets[host.index()] = Some(called.net);
            let carried: Vec<_> = called.carried.iter().map(|n| self.pool(&mut names, n)).collect();
            let is_plain = called.part.calls.is_empty()
                && called.carried.is_empty()
                && self.pool_arcs(called.part.trigger).is_empty();
            let (times, copies) = if is_plain { (1, count) } else { (count, 1) };
            for _ in 0..times {
                self.visit(&called.part, copies, Some(caller_position), host, &carried)?;
            }
        }
        Ok(())
    }

    /// The firings with the final numbers of their pools, and the type of each pool.
    fn merge_pools(mut self) -> (Vec<Firing>, Vec<Option<NetId>>) {
        let mut partition = Partition::new(self.nets.len());
        self.same.iter().for_each(|(a, b)| partition.join(a.index(), b.index()));
        let typed = |set: Vec<usize>| Some((set.iter().find_map(|&pool| self.nets[pool])?, set));
        let mut sets: Vec<_> = partition.sets().into_iter().filter_map(typed).collect();
        // A host's type is higher than that of each pool on its arcs, so this puts hosts first.
        sets.sort_by_key(|(net, _)| std::cmp::Reverse(self.eos.height(*net)));
        let mut numbers = vec![PoolId(0); self.nets.len()];
        for ((_, set), number) in sets.iter().zip(1..) {
            set.iter().for_each(|&pool| numbers[pool] = PoolId(number));
        }
        for firing in &mut self.firings {
            firing.host = numbers[firing.host.index()];
            firing.flows.iter_mut().for_each(|flow| flow.pool = numbers[flow.pool.index()]);
        }
        let nets = [None].into_iter().chain(sets.iter().map(|(net, _)| Some(*net)));
        (self.firings, nets.collect())
    }
}
