//! The systems that are measured, and their sizes.

use std::fmt;
use std::path::PathBuf;

/// The name of a file in `specs/` or `benches/systems/`, and its params.
#[derive(Clone, Copy)]
pub struct System(pub &'static str, pub &'static str);

impl fmt::Display for System {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "`{}` {}", self.0, self.1)
    }
}

/// Two levels, and few kinds of net-token.
pub const FEW_KINDS: [System; 5] = [
    System("kitchen", "STATIONS=4 COOKS=6"),
    System("ring", "N=11"),
    System("torus", "SIDE=5 COURIERS=3"),
    System("cluster", "RACKS=3 SLOTS=3 JOBS=6"),
    System("forkjoin", "WORKERS=6 ITEMS=8"),
];

/// Two levels, and many net-tokens or large ones.
pub const MANY_KINDS: [System; 4] = [
    System("claims", "CLAIMS=6"),
    System("factory", "PARTS=10 STAGES=10"),
    System("crowd", "K=10"),
    System("lifecycle", "ORDERS=32"),
];

/// More levels, or net-tokens with names. Each has over 100,000 markings.
pub const NESTED: [System; 4] = [
    System("agents", "HOSTS=3 AGENTS=6"),
    System("ferry", "QUAYS=4 FERRIES=3 CARS=6"),
    System("teams", "ITEMS=85"),
    System("peers", "N=10 JOBS=4"),
];

/// Guards in a net-token that is new in almost every marking.
pub const ADAPTIVE: [System; 1] = [System("game", "MAX=500")];

/// Protocols, a workflow whose cases are split and joined, and two systems that nothing was tuned for.
pub const UNTUNED: [System; 6] = [
    System("twophase", "N=4"),
    System("election", "N=7"),
    System("workflow", "CASES=1 DESKS=5"),
    System("workflow", "CASES=3 DESKS=2"),
    System("clinic", "PATIENTS=6 DOCTORS=3 ROOMS=3"),
    System("depot", "DEPOTS=3 VANS=2 PARCELS=5"),
];

/// Maude takes seconds for it under a rule that reads the whole marking.
pub const UNDER_URGENCY: System = System("twophase", "N=2");

pub const RING: System = System("ring", "N=14");
const FACTORY: System = System("factory", "PARTS=12 STAGES=11");
const CROWD: System = System("crowd", "K=13");
const LIFECYCLE: System = System("lifecycle", "ORDERS=70");
const AGENTS: System = System("agents", "HOSTS=3 AGENTS=8");
const KITCHEN: System = System("kitchen", "STATIONS=4 COOKS=8");

/// Each has over a million markings.
pub const MEMORY: [System; 5] = [RING, FACTORY, CROWD, LIFECYCLE, AGENTS];

pub const SHARED: [System; 3] = [RING, CROWD, FACTORY];
/// It has over a hundred million markings.
pub const HUGE: System = System("ring", "N=17");

pub const THREADS: [System; 2] = [FACTORY, CROWD];

/// A system, and the params that give it at least ten times the states. Even the smaller one has
/// hundreds of thousands of edges, so that starting the process is a small part of its time.
pub const GROWTH: [(System, &str); 13] = [
    (FEW_KINDS[0], KITCHEN.1),
    (FEW_KINDS[1], RING.1),
    (FEW_KINDS[2], "SIDE=5 COURIERS=4"),
    (FEW_KINDS[3], "RACKS=4 SLOTS=3 JOBS=7"),
    (FEW_KINDS[4], "WORKERS=6 ITEMS=12"),
    (MANY_KINDS[0], "CLAIMS=8"),
    (MANY_KINDS[1], "PARTS=13 STAGES=11"),
    (MANY_KINDS[2], CROWD.1),
    (System("lifecycle", "ORDERS=38"), LIFECYCLE.1),
    (NESTED[0], AGENTS.1),
    (NESTED[1], "QUAYS=4 FERRIES=3 CARS=12"),
    (NESTED[2], "ITEMS=190"),
    (NESTED[3], "N=12 JOBS=5"),
];

/// Near the largest sizes whose full spaces take seconds, so that the condensed ones are not tiny.
pub const SYMMETRIC: [System; 4] = [
    KITCHEN,
    System("cluster", "RACKS=5 SLOTS=2 JOBS=9"),
    System("forkjoin", "WORKERS=5 ITEMS=18"),
    RING,
];

/// A group that is no product of symmetric groups on blocks. The first size is small enough to search
/// with no symmetry.
pub const CROSSBAR: [System; 2] =
    [System("crossbar", "CLIENTS=5 SERVERS=4"), System("crossbar", "CLIENTS=6 SERVERS=6")];

/// Sizes at which the last release's e-graph takes about a second.
pub const SMALL_ORBITS: [System; 6] = [
    System("kitchen", "STATIONS=3 COOKS=4"),
    System("cluster", "RACKS=2 SLOTS=3 JOBS=8"),
    System("forkjoin", "WORKERS=4 ITEMS=8"),
    System("mutex", "N=8"),
    System("ring", "N=8"),
    System("torus", "SIDE=3 COURIERS=3"),
];

/// A size of `mutex`, eosym's symmetry, and the reduction of Rumur's that finds the same states.
pub const MUTEX: [(System, &str, &str); 2] =
    [(System("mutex", "N=12"), "off", "off"), (System("mutex", "N=50"), "tokens", "heuristic")];

pub const CHECKED: System = System("mutex", "N=11");
pub const CHECKED_BY_MAUDE: System = System("mutex", "N=10");

/// Chains with one measure of each kind.
pub const MEASURED: [(System, &str); 7] = [
    (System("production", "LINES=10"), "time(deadlock)"),
    (System("production", "LINES=10"), "chance(count(degraded) == 8)"),
    (System("production", "LINES=6"), "chance(deadlock within 1000)"),
    (BATCHES, "mean(count(shelf))"),
    (BATCHES, "time(count(Batch.done) == 8)"),
    (BATCHES, "mean(count(shelf) at 10)"),
    (System("mutex", "N=300"), "mean(count(semaphore))"),
];
const BATCHES: System = System("batches", "BATCHES=3 BENCHES=3 ITEMS=3");

/// Pairs of which the second has about ten times the edges.
pub const MEASURED_LARGER: [(System, &str); 4] = [
    (System("production", "LINES=10"), "lifetime"),
    (System("production", "LINES=18"), "lifetime"),
    (BATCHES, "on_shelf"),
    (System("batches", "BATCHES=4 BENCHES=3 ITEMS=3"), "on_shelf"),
];

/// Nets of about 1,000 and 10,000 places.
pub const WIDE: [System; 4] = [
    System("mutex", "N=250"),
    System("mutex", "N=2500"),
    System("ring", "N=500"),
    System("ring", "N=5000"),
];

impl System {
    pub fn file(self) -> PathBuf {
        let [shipped, other] = ["specs", "benches/systems"]
            .map(|folder| PathBuf::from(format!("{folder}/{}.eos", self.0)));
        if shipped.is_file() { shipped } else { other }
    }

    /// The value of the only param, `N`, for a peer that takes it too.
    pub fn size(self) -> &'static str {
        self.1.strip_prefix("N=").expect("the param N")
    }
}
