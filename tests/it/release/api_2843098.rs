//! Every public item that release 2843098 added, used as a program written against it may use it.
//! A break shows as an error of the compiler. Mend the library then, and leave this file as it is.
#![allow(clippy::type_complexity, reason = "signatures are spelled out")]

use std::collections::BTreeSet;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use clap::ValueEnum;
use eosym::{
    Arcs, Bag, BigUint, Builder, Chain, Class, Comparison, Counts, Crosscheck, Custom, Edge,
    Engine, Eos, Estimate, EventId, Fairness, Group, Guarantee, Loader, Marking, Measure, Mode,
    NetBuilder, NetId, NetToken, Obstacle, Options, Outcome, PackedStrategy, Perm, PlaceId,
    Predicate, Property, Reduce, Result, Row, Simulator, Space, State, Stop, Strategy, Subgroup,
    Successors, Symmetry, TimedRun, Trace, TransitionBuilder, TransitionId, Verdict,
    canonical_terms, check, check_all, compare, crosscheck,
};

use crate::support::is_near;

implement!(
    Arcs, Builder, Chain, Class, Comparison, Crosscheck, Custom, Edge, Estimate, Fairness, Measure,
    NetBuilder, NetId, Obstacle, Predicate, Reduce, Row, Simulator, State, Subgroup, TimedRun,
    TransitionBuilder, TransitionId
    => Send + Sync + Unpin + 'static
);
implement!(Successors<'static> => Send);
implement!(
    Arcs, Builder, Class, Custom, Edge, Estimate, Fairness, Measure, NetBuilder, NetId, Obstacle,
    Predicate, Reduce, State, TimedRun, TransitionBuilder, TransitionId
    => Clone + Debug + UnwindSafe + RefUnwindSafe
);
implement!(Comparison, Crosscheck, Row => Debug);
implement!(Comparison, Crosscheck, NetBuilder => Display);
implement!(Arcs, Builder, NetBuilder, NetId, Reduce, TransitionBuilder, TransitionId => Default);
implement!(Estimate, Fairness, NetId, Reduce, TransitionId => Copy + PartialEq);
implement!(Fairness, Reduce => Eq + ValueEnum);
implement!(NetId, Predicate, TransitionId => Ord + Hash);
implement!(Arcs, State => Eq + Hash);
implement!(Obstacle => Eq);

type Net = NetBuilder;
type Transition = TransitionBuilder;

signatures! {
    canonical_terms => fn(&Eos, &Options) -> Result<String>;
    check_all => fn(&Eos, &[Property], &Options) -> Result<Vec<Outcome>>;
    compare => fn(&Eos, &Options, &[Custom]) -> Result<Comparison>;
    crosscheck => fn(&Eos, &Options, Option<&Path>) -> Result<Crosscheck>;

    Builder::build => fn(&Builder) -> Result<Eos>;
    Builder::net => for<'b> fn(&'b mut Builder, &str) -> &'b mut Net;
    Builder::system => fn(&mut Builder) -> &mut Net;
    Net::place => for<'b> fn(&'b mut Net, &str) -> &'b mut Net;
    Net::typed_place => for<'b> fn(&'b mut Net, &str, &str) -> &'b mut Net;
    Net::transition => for<'b> fn(&'b mut Net, &str) -> &'b mut Transition;
    Transition::takes => for<'b> fn(&'b mut Transition, &str, u32) -> &'b mut Transition;
    Transition::puts => for<'b> fn(&'b mut Transition, &str, u32) -> &'b mut Transition;
    Transition::inhibited_by => for<'b> fn(&'b mut Transition, &str, u32) -> &'b mut Transition;
    Transition::takes_into => for<'b> fn(&'b mut Transition, &str, &str, u32) -> &'b mut Transition;
    Transition::puts_from => for<'b> fn(&'b mut Transition, &str, &str, u32) -> &'b mut Transition;
    Transition::on => for<'b> fn(&'b mut Transition, &str, &[&str]) -> &'b mut Transition;
    Transition::sync => for<'b> fn(&'b mut Transition, &str, &str, &[&str]) -> &'b mut Transition;
    Transition::rate => fn(&mut Transition, f64) -> &mut Transition;

    Loader::define_decimal => fn(Loader, &str, f64) -> Loader;
    Eos::advice => fn(&Eos) -> &[String];
    Eos::arcs => fn(&Eos, TransitionId) -> &Arcs;
    Eos::measures => fn(&Eos) -> Result<Vec<Measure>>;
    Eos::net_of => fn(&Eos, TransitionId) -> Option<NetId>;
    Eos::object_arcs => fn(&Eos, EventId) -> &Arcs;
    Eos::owner => fn(&Eos, PlaceId) -> Option<NetId>;
    Eos::place => fn(&Eos, &str) -> Option<PlaceId>;
    Eos::properties => fn(&Eos) -> Result<Vec<Property>>;
    Eos::show_net => fn(&Eos, NetId) -> String;
    Eos::show_transition => fn(&Eos, TransitionId) -> String;
    Eos::system_arcs => fn(&Eos, EventId) -> &Arcs;
    Eos::transition_named => fn(&Eos, &str) -> Result<TransitionId>;
    Eos::transitions_in => fn(&Eos, EventId) -> Vec<TransitionId>;
    Eos::type_of => fn(&Eos, PlaceId) -> Option<NetId>;
    Eos::with_initial => fn(Eos, &Marking) -> Result<Eos>;
    NetId::index => fn(NetId) -> usize;
    TransitionId::index => fn(TransitionId) -> usize;
    NetToken::new => fn(PlaceId, &Marking) -> NetToken;
    NetToken::tokens => fn(&NetToken) -> Marking;
    Perm::from_cycles => fn(Vec<Vec<PlaceId>>) -> Result<Perm>;
    Perm::from_cycles => fn([[PlaceId; 2]; 1]) -> Result<Perm>;
    Perm::moves => fn(&Perm) -> &[(PlaceId, PlaceId)];

    Engine::successors => fn(&Engine) -> Result<Successors<'_>>;
    Engine::visit => fn(&Engine, fn(Class) -> ControlFlow<()>) -> Result<Space<'_>>;
    Engine::why => fn(&Engine, &Marking, TransitionId) -> Result<Vec<Obstacle>>;
    Space::graph => fn(&Space<'static>) -> Result<Vec<Class>>;
    Successors::edges => fn(&mut Successors<'static>, &State) -> Result<Vec<Edge>>;
    Successors::marking => fn(&mut Successors<'static>, &State) -> Result<Marking>;
    Successors::state => fn(&mut Successors<'static>, &Marking) -> Result<State>;
    Successors::reads => fn(&Successors<'static>, EventId) -> Option<Vec<PlaceId>>;
    Successors::writes => fn(&Successors<'static>, EventId) -> Option<Vec<PlaceId>>;

    Group::automorphisms => fn(&Group) -> &Subgroup;
    Group::orbit => fn(&Group, &Marking) -> Result<Vec<Marking>>;
    Group::stabiliser => fn(&Group, &Marking) -> Result<Subgroup>;
    Subgroup::contains => fn(&Subgroup, &Perm) -> Result<bool>;
    Subgroup::elements => fn(&Subgroup) -> Result<&[Vec<u32>]>;
    Subgroup::factors => fn(&Subgroup) -> Result<Vec<Subgroup>>;
    Subgroup::generators => fn(&Subgroup) -> &[Perm];
    Subgroup::orbits => fn(&Subgroup) -> Vec<Vec<PlaceId>>;
    Subgroup::order => fn(&Subgroup) -> &BigUint;
    Subgroup::places => fn(&Subgroup) -> &[PlaceId];

    Custom::name => fn(&Custom) -> &str;
    Custom::strategy => fn(&Custom, &Arc<Group>) -> Result<Arc<dyn Strategy>>;
    Custom::on_markings => fn(&str, fn(&Arc<Group>) -> Result<Arc<dyn Strategy>>) -> Custom;
    Custom::on_packed_states => fn(&str, Guarantee, fn(&Subgroup) -> Result<Enumerate>) -> Custom;
    Enumerate::expanding => fn(&mut Enumerate, &[u64]);
    Comparison::agrees => fn(&Comparison) -> bool;
    Comparison::rows => fn(&Comparison) -> &[Row];
    Row::counts => fn(&Row) -> Option<&Counts>;
    Row::fault => fn(&Row) -> Option<&str>;
    Row::name => fn(&Row) -> &str;
    Row::time => fn(&Row) -> Option<Duration>;
    Crosscheck::agrees => fn(&Crosscheck) -> bool;

    Predicate::new => fn(fn(&Marking) -> bool) -> Predicate;
    Predicate::symmetric => fn(fn(&Marking) -> bool) -> Predicate;
    Property::bound => fn(&Eos, &str) -> Result<Property>;
    Property::fair => fn(Property, Fairness) -> Property;
    Property::invariant_by => fn(Predicate) -> Property;
    Property::reach_by => fn(Predicate) -> Property;
    Property::live => fn() -> Property;
    Property::quasi_live => fn() -> Property;
    Property::load_all => fn(&Eos, &'static str) -> Result<Vec<Property>>;
    Property::load_all => fn(&Eos, std::path::PathBuf) -> Result<Vec<Property>>;
    Property::name => fn(&Property) -> &str;

    Measure::name => fn(&Measure) -> &str;
    Measure::parse => fn(&Eos, &str) -> Result<Measure>;
    Chain::new => fn(&Eos, &[Measure], &Options) -> Result<Chain>;
    Chain::with_markings => fn(&Eos, &[Measure], &Options) -> Result<(Chain, Vec<Marking>)>;
    Chain::counts => fn(&Chain) -> &Counts;
    Chain::curve => fn(&Chain, usize, &[f64]) -> Result<Vec<Option<f64>>>;
    Chain::group_order => fn(&Chain) -> &BigUint;
    Chain::notes => fn(&Chain) -> &[String];
    Chain::to_drn => fn(&Chain) -> String;
    Chain::value => fn(&Chain, usize) -> Result<f64>;
    Simulator::new => fn(&Eos, &Options) -> Result<Simulator>;
    Simulator::estimate => fn(&Simulator, &Measure, u64, u64) -> Result<Estimate>;
    Simulator::notes => fn(&Simulator) -> &[String];
    Simulator::run => fn(&Simulator, u64, u64, Option<&Property>) -> Result<TimedRun>;

    [Fairness::Weak, Fairness::Strong] => [Fairness; 2];
    [Reduce::Auto, Reduce::Off] => [Reduce; 2];
    [Stop::Orbit, Stop::Accuracy, Stop::Lost] => [Stop; 3];
    Symmetry::Partial => Symmetry;

    // A field can be moved out only of a type that has no destructor.
    |arcs| arcs.pre => fn(Arcs) -> Bag<PlaceId>;
    |class| class.edges => fn(Class) -> Vec<(Mode, usize)>;
    |edge| edge.next => fn(Edge) -> State;
    |obstacle| obstacle.reasons => fn(Obstacle) -> Vec<String>;
    |run| run.trace => fn(TimedRun) -> Trace;
}

fields! {
    Arcs { pre: Bag<PlaceId>, post: Bag<PlaceId>, inhibit: Bag<PlaceId> }
    Class { number: usize, marking: Marking, is_initial: bool, edges: Vec<(Mode, usize)> }
    Edge { event: Option<EventId>, multiplicity: f64, next: State }
    Estimate { value: f64, low: f64, high: f64 }
    Obstacle { event: Option<EventId>, reasons: Vec<String> }
    Options { custom: Option<Custom>, subgroup: Option<Vec<Perm>>, reduce: Reduce }
    Outcome {
        may_not_be_shortest: bool, value: Option<i128>, transitions: Vec<String>, is_reduced: bool,
        parts: Option<(usize, usize)>, generators: Vec<Perm>, broken_by: Vec<String>
    }
    TimedRun { trace: Trace, times: Vec<f64>, has_met_goal: bool, is_dead: bool, stopped: Option<Stop> }
}

/// A strategy with only the one method that the trait requires.
#[derive(Clone)]
struct Enumerate(Vec<Vec<u32>>);

impl PackedStrategy for Enumerate {
    fn choose(&mut self, keys: &[u64]) -> &[u32] {
        let image =
            |element: &&Vec<u32>| Vec::from_iter(element.iter().map(|&at| keys[at as usize]));
        self.0.iter().min_by_key(image).unwrap()
    }
}

fn released(name: &str) -> Eos {
    Eos::load(format!("tests/release/2843098/specs/{name}.eos")).unwrap()
}

#[test]
fn the_structure_of_a_nested_system_is_read_as_it_was() -> Result<()> {
    // These three iterators do not borrow the system.
    let (nets, transitions, places) = {
        let eos = released("ferry");
        (eos.nets(), eos.all_transitions(), eos.places_of(None))
    };
    assert_eq!(
        (nets.len(), transitions.len(), places.clone().len(), places.count()),
        (2, 14, 4, 4)
    );

    let eos = released("ferry");
    let board = eos.transition_named("board(1)")?;
    assert_eq!(eos.events_with(board).count(), 2);
    assert_eq!(eos.show_net(eos.type_of(eos.place("Ferry.deck(1)").unwrap()).unwrap()), "Car");
    let berth = eos.marking("berth(0)[deck(1)[fresh]]")?;
    let ferry = berth.elements().next().unwrap();
    assert_eq!(NetToken::new(ferry.place, &ferry.tokens()), *ferry);
    let engine = Engine::new(&eos, &Options::default())?;
    assert!(engine.why(eos.initial(), board)?.iter().all(|obstacle| obstacle.reasons.len() == 2));
    assert_eq!(engine.group().orbit(eos.initial())?.len(), 2);
    assert_eq!(engine.explore()?.graph()?.len(), 10);
    assert_eq!(canonical_terms(&eos, &Options::default())?.lines().count(), 10);
    Ok(())
}

#[test]
fn a_search_over_successors_or_with_a_custom_strategy_finds_the_same_classes() -> Result<()> {
    let eos = released("ring");
    let engine = Engine::new(&eos, &Options::default())?;
    let mut successors = engine.successors()?;
    let (mut open, mut seen) = (vec![successors.state(eos.initial())?], BTreeSet::new());
    while let Some(state) = open.pop() {
        if seen.insert(engine.representative(&successors.marking(&state)?)?) {
            open.extend(successors.edges(&state)?.into_iter().map(|edge| edge.next));
        }
    }
    assert_eq!(seen.len(), 30);

    let custom = Custom::on_packed_states("mine", Guarantee::Exact, |factor| {
        Ok(Enumerate(factor.elements()?.to_vec()))
    });
    let comparison = compare(&eos, &Options::default(), &[custom])?;
    let row = comparison.rows().iter().find(|row| row.name() == "mine").unwrap();
    assert_eq!((row.counts().map(|counts| counts.states), row.fault()), (Some(30), None));
    assert!(comparison.agrees());
    Ok(())
}

#[test]
fn a_built_system_is_checked_and_measured_as_it_was() -> Result<()> {
    let mut builder = Builder::default();
    let system = builder.system().place("up").place("down");
    system.transition("fail").takes("up", 1).puts("down", 1);
    system.transition("mend").takes("down", 1).puts("up", 1).rate(3.0);
    let eos = builder.build()?;
    let start = eos.marking("up")?;
    let (eos, options) = (eos.with_initial(&start)?, Options::default());

    let one_token = Property::invariant_by(Predicate::symmetric(|marking| marking.size() == 1));
    let outcomes = check_all(&eos, &[Property::live(), one_token], &options)?;
    assert!(outcomes.iter().all(|outcome| outcome.verdict == Verdict::Holds));
    assert_eq!(check(&eos, &Property::bound(&eos, "count(down)")?, &options)?.value, Some(1));

    let chain = Chain::new(&eos, &[Measure::parse(&eos, "mean(count(up))")?], &options)?;
    assert!(is_near(chain.value(0)?, 0.75, 1e-6));
    let rates: Vec<(usize, f64)> = chain.rates_from(0).collect();
    assert_eq!(rates, [(1, 1.0)]);
    assert_eq!(Simulator::new(&eos, &options)?.run(7, 3, None)?.trace.steps.len(), 3);
    Ok(())
}
