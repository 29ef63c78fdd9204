//! Every public item of release 0.1.0, used as a program written against it may use it. A break
//! shows as an error of the compiler. Mend the library then, and leave this file as it is.
#![allow(clippy::type_complexity, reason = "signatures are spelled out")]

use std::collections::BTreeSet;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::num::NonZeroUsize;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::ValueEnum;
use eosym::{
    Bag, BigUint, Canon, Counts, Engine, Eos, Error, EventId, Firing, Format, Group, Guarantee,
    InputError, Limits, Loader, Marking, Mode, NetToken, Options, Outcome, Perm, PlaceId, Property,
    Result, Rewrite, Rules, Space, Stop, Strategy, Symmetry, Trace, Verdict, check, conformance,
};

const KITCHEN: &str = "tests/release/specs/kitchen.eos";

macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {
        const _: () = {
            const fn holds<T: $($bounds)+>() {}
            $(holds::<$type>();)+
        };
    };
}

implement!(
    Bag<u8>, Canon, Counts, Engine, Eos, Error, EventId, Firing, Format, Group, Guarantee,
    InputError, Limits, Loader, Marking, Mode, NetToken, Options, Outcome, Perm, PlaceId, Property,
    Rewrite, Rules, Space<'static>, Stop, Symmetry, Trace, Verdict, Box<dyn Strategy>
    => Send + Sync + Unpin + 'static
);
implement!(
    Bag<u8>, Canon, Counts, Eos, Error, EventId, Firing, Format, Guarantee, InputError, Limits,
    Loader, Marking, Mode, NetToken, Options, Outcome, Perm, PlaceId, Property, Rewrite, Rules,
    Stop, Symmetry, Trace, Verdict
    => Clone + Debug + UnwindSafe + RefUnwindSafe
);
implement!(Group => UnwindSafe + RefUnwindSafe);
implement!(Canon, EventId, Firing, Format, Guarantee, PlaceId, Stop, Symmetry, Verdict => Copy + Eq);
implement!(Bag<u8>, EventId, Marking, Mode, NetToken, Perm, PlaceId => Ord + Hash);
implement!(Counts => Eq);
implement!(
    Bag<u8>, Canon, Counts, Eos, EventId, Firing, Limits, Loader, Marking, Options, Perm, PlaceId,
    Rules, Symmetry
    => Default
);
implement!(Canon, Firing, Symmetry => ValueEnum);
implement!(Error, InputError, Stop => std::error::Error + Display);
implement!(Error => From<InputError> + From<Stop>);

/// A function's exact type. `impl` arguments get one type each, and return types are seen below.
macro_rules! signatures {
    ($($function:expr => $type:ty;)+) => { $(const _: $type = $function;)+ };
}

signatures! {
    eosym::cli::main => fn() -> i32;
    check => fn(&Eos, &Property, &Options) -> Result<Outcome>;
    conformance => fn(&dyn Strategy, &Arc<Group>, Vec<Marking>) -> Result<()>;
    conformance => fn(&dyn Strategy, &Arc<Group>, std::iter::Once<Marking>) -> Result<()>;

    Bag::new => fn() -> Bag<u8>;
    Bag::of => fn(u8, u32) -> Bag<u8>;
    Bag::from_counts => fn(Vec<(u8, u32)>) -> Result<Bag<u8>, Stop>;
    Bag::add => fn(&mut Bag<u8>, u8, u32) -> Result<(), Stop>;
    Bag::count => fn(&Bag<u8>, &u8) -> u32;
    Bag::is_empty => fn(&Bag<u8>) -> bool;
    Bag::size => fn(&Bag<u8>) -> u64;
    Bag::plus => fn(&Bag<u8>, &Bag<u8>) -> Result<Bag<u8>, Stop>;
    Bag::minus => fn(&Bag<u8>, &Bag<u8>) -> Bag<u8>;
    Bag::is_within => fn(&Bag<u8>, &Bag<u8>) -> bool;
    Bag::<u8>::map::<char> => fn(&Bag<u8>, fn(&u8) -> char) -> Result<Bag<char>, Stop>;
    Marking::pi1 => fn(&Bag<NetToken>) -> Result<Bag<PlaceId>, Stop>;
    Marking::pi2 => fn(&Bag<NetToken>) -> Result<Bag<PlaceId>, Stop>;
    Marking::is_covered_by => fn(&Marking, &Marking) -> bool;
    PlaceId::index => fn(PlaceId) -> usize;
    EventId::index => fn(EventId) -> usize;

    Eos::load => fn(PathBuf) -> Result<Eos>;
    Eos::load => fn(&'static str) -> Result<Eos>;
    Eos::parse => fn(&str) -> Result<Eos>;
    Eos::initial => fn(&Eos) -> &Marking;
    Eos::is_pt_like => fn(&Eos) -> bool;
    Eos::is_conservative => fn(&Eos) -> bool;
    Eos::warnings => fn(&Eos) -> Vec<String>;
    Eos::projected => fn(&Eos) -> Result<Eos>;
    Eos::marking => fn(&Eos, &str) -> Result<Marking>;
    Eos::show => fn(&Eos, &Marking) -> String;
    Eos::show_place => fn(&Eos, PlaceId) -> String;
    Eos::show_event => fn(&Eos, EventId) -> String;
    Eos::show_perm => fn(&Eos, &Perm) -> String;
    Eos::show_firing => fn(&Eos, &Mode) -> String;
    Loader::define => fn(Loader, &str, i64) -> Loader;
    Loader::load => fn(&Loader, &'static Path) -> Result<Eos>;
    Loader::load => fn(&Loader, String) -> Result<Eos>;
    Loader::parse => fn(&Loader, &str) -> Result<Eos>;
    Rules::load => fn(PathBuf) -> Result<Rules>;
    Rules::load => fn(&'static str) -> Result<Rules>;
    Rules::parse => fn(&str) -> Result<Rules>;
    Rules::reduce => fn(&Rules, &str) -> Result<String>;

    Perm::image => fn(&Perm, PlaceId) -> PlaceId;
    Perm::inverse => fn(&Perm) -> Perm;
    Perm::then => fn(&Perm, &Perm) -> Perm;
    Perm::apply => fn(&Perm, &Marking) -> Marking;
    Group::eos => fn(&Group) -> &Eos;
    Group::symmetry => fn(&Group) -> Symmetry;
    Group::generators => fn(&Group) -> &[Perm];
    Group::order => fn(&Group) -> &num_bigint::BigUint;
    Group::normalise => fn(&Group, &Marking) -> Result<Marking>;
    Group::act => fn(&Group, &Perm, &Marking) -> Result<Marking>;
    Canon::ALL => &[Canon];
    Canon::name => fn(Canon) -> &'static str;
    Canon::strategy => fn(Canon, &Arc<Group>) -> Result<Arc<dyn Strategy>>;
    Guarantee::is_exact => fn(Guarantee) -> bool;

    Engine::new => fn(&Eos, &Options) -> Result<Engine>;
    Engine::with_strategy => fn(Engine, Arc<dyn Strategy>) -> Engine;
    Engine::eos => fn(&Engine) -> &Eos;
    Engine::group => fn(&Engine) -> &Arc<Group>;
    Engine::strategy => fn(&Engine) -> &dyn Strategy;
    Engine::notes => fn(&Engine) -> &[String];
    Engine::explore => for<'e> fn(&'e Engine) -> Result<Space<'e>>;
    Engine::representative => fn(&Engine, &Marking) -> Result<Marking>;
    Engine::explain => fn(&Engine, &Marking) -> Result<Vec<Rewrite>>;
    Engine::step => fn(&Engine, &Marking) -> Result<Vec<Mode>>;
    Engine::step_symbolic => fn(&Engine, &Marking) -> Result<Vec<Mode>>;
    Engine::export => fn(&Engine, Format) -> Result<String>;
    Space::counts => for<'s> fn(&'s Space<'static>) -> &'s Counts;
    Space::pumping_run => for<'s> fn(&'s Space<'static>) -> Option<&'s Trace>;
    Space::unfired => fn(&Space<'static>) -> Vec<String>;
    Trace::last => fn(&Trace) -> &Marking;

    Property::deadlock_free => fn() -> Property;
    Property::invariant => fn(&Eos, &str) -> Result<Property>;
    Property::reach => fn(&Eos, &str) -> Result<Property>;
    Property::ctl => fn(&Eos, &str) -> Result<Property>;
    Property::ltl => fn(&Eos, &str) -> Result<Property>;
}

/// Each field can be read and written, and has exactly this type.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $type:ty),+ })+) => {
        $($(const _: fn(&mut $owner) -> *mut $type = |owner| &raw mut owner.$field;)+)+
    };
}

fields! {
    NetToken { place: PlaceId, marking: Bag<PlaceId> }
    Limits {
        max_states: Option<u64>, max_depth: Option<u64>, max_memory: Option<u64>,
        timeout: Option<Duration>, cancel: Arc<AtomicBool>
    }
    Loader {
        params: Vec<(String, i64)>, term: Option<String>, module: Option<String>,
        maude: Option<PathBuf>, limits: Limits
    }
    Options {
        rules: Rules, symmetry: Symmetry, canon: Canon, firing: Firing,
        threads: Option<NonZeroUsize>, limits: Limits
    }
    Counts {
        stopped: Option<Stop>, states: u64, edges: u64, deadlocks: u64, depth: u64,
        markings: Option<BigUint>, firings: Option<BigUint>, max_in_place: u64, max_per_marking: u64
    }
    Mode {
        event: Option<EventId>, rule: &'static str, lambda: Marking, rho: Marking, successor: Marking
    }
    Trace { initial: Marking, steps: Vec<Mode>, loop_start: Option<usize> }
    Rewrite { generator: Perm, tokens: Option<Marking>, result: Marking }
    Outcome {
        verdict: Verdict, trace: Option<Trace>, counts: Counts, complete: bool, group_order: BigUint,
        token_wise: Vec<(String, BigUint)>, notes: Vec<String>
    }
}

signatures! {
    Bag::new() => Marking;
    Ok(()) => Result<(), Stop>;
    |result| result => fn(Result<u8>) -> std::result::Result<u8, Error>;

    // A field can be moved out only of a type that has no destructor.
    |loader| loader.params => fn(Loader) -> Vec<(String, i64)>;
    |limits| limits.cancel => fn(Limits) -> Arc<AtomicBool>;
    |options| options.rules => fn(Options) -> Rules;
    |counts| counts.markings => fn(Counts) -> Option<BigUint>;
    |mode| mode.successor => fn(Mode) -> Marking;
    |trace| trace.steps => fn(Trace) -> Vec<Mode>;
    |rewrite| rewrite.result => fn(Rewrite) -> Marking;
    |outcome| outcome.trace => fn(Outcome) -> Option<Trace>;

    // These two are exhaustive, and so are the fields of each kind of error.
    |NetToken { place, marking }| NetToken { place, marking } => fn(NetToken) -> NetToken;
    |verdict| match verdict {
        Verdict::Holds => Some(true),
        Verdict::Fails => Some(false),
        Verdict::Unknown => None,
    } => fn(Verdict) -> Option<bool>;
    |path, cause| Error::File { path, cause } => fn(String, String) -> Error;
    |strategy, reason| Error::NotApplicable { strategy, reason } => fn(String, String) -> Error;
    Error::Input => fn(InputError) -> Error;
    Error::Stopped => fn(Stop) -> Error;
    [Error::Rule, Error::Unsupported, Error::Tool, Error::Unsound] => [fn(String) -> Error; 4];

    [Guarantee::Inexact, Guarantee::Exact, Guarantee::Least] => [Guarantee; 3];
    [Firing::Symbolic, Firing::All, Firing::Interpreted] => [Firing; 3];
    [Symmetry::Off, Symmetry::Initial, Symmetry::Net, Symmetry::Tokens] => [Symmetry; 4];
    [
        Stop::MaxStates, Stop::MaxDepth, Stop::Memory, Stop::Timeout, Stop::Interrupted,
        Stop::Overflow, Stop::Unbounded, Stop::Orbit,
    ] => [Stop; 8];
    [
        Format::Eos, Format::Pnml, Format::Maude, Format::MaudeFlat, Format::MaudeCanonical,
        Format::Dot, Format::Svg,
    ] => [Format; 7];
}

#[test]
fn defaults_and_names_are_as_they_were() {
    let options = Options::default();
    assert_eq!(
        (options.symmetry, options.canon, options.firing, options.threads),
        (Symmetry::Tokens, Canon::Auto, Firing::Symbolic, None)
    );
    let Limits { max_states, max_depth, max_memory, timeout, .. } = options.limits;
    assert_eq!((max_states, max_depth, max_memory, timeout), (None, None, None, None));
    let strategies = [
        (Canon::Auto, "auto"),
        (Canon::Egraph, "egraph"),
        (Canon::Enumerate, "enumerate"),
        (Canon::Chain, "chain"),
        (Canon::Sort, "sort"),
        (Canon::Graph, "graph"),
        (Canon::Descent, "descent"),
    ];
    for (canon, name) in strategies {
        assert!(Canon::ALL.contains(&canon));
        assert_eq!((canon.name(), Canon::from_str(name, false)), (name, Ok(canon)));
    }
    assert_eq!([Verdict::Holds, Verdict::Fails, Verdict::Unknown].map(|own| own as u8), [0, 1, 2]);
}

#[test]
fn a_bag_asks_only_for_an_order_and_copies_of_its_elements() -> Result<(), Stop> {
    #[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
    struct Bare<'a>(&'a str, std::rc::Rc<()>);
    let text = String::from("ab");
    let [a, b] = [&text[..1], &text[1..]].map(|own| Bare(own, Default::default()));
    let bag = Bag::from_counts([(b.clone(), 1), (a.clone(), 2)])?.plus(&Bag::default())?;
    assert!(bag.iter().eq([(&a, 2u32), (&b, 1)]) && bag.elements().eq([&a, &b]));
    assert!(bag.clone() < Bag::of(b, 1));
    let mut seen = String::new();
    let length = |own: &Bare| {
        seen.push_str(own.0);
        own.0.len()
    };
    assert_eq!(bag.map(length)?, Bag::of(1, 3));
    assert_eq!(seen, "ab");
    Ok(())
}

#[test]
fn iterators_outlive_what_they_did() -> Result<()> {
    fn owned<T>(items: impl ExactSizeIterator<Item = T> + Send + Sync + 'static) -> Vec<T> {
        items.collect()
    }
    let eos = Eos::load(KITCHEN)?;
    let engine = Engine::new(&eos, &Options::default())?;
    let space = engine.explore()?;
    let (places, events) = (eos.places(), eos.events());
    let (classes, dead) = (space.classes()?, space.deadlocks()?);
    drop(space);
    drop((engine, eos));
    assert!(places.clone().map(PlaceId::index).eq(0..places.len()));
    assert!(owned(events).into_iter().map(EventId::index).eq(0..10));
    assert_eq!((owned::<PlaceId>(places).len(), owned::<Marking>(classes).len()), (8, 5));
    assert_eq!(owned::<Marking>(dead), []);
    Ok(())
}

#[test]
fn a_marking_can_be_built_from_its_parts() -> Result<()> {
    let eos = Eos::load(KITCHEN)?;
    let parsed = eos.marking("2*S(2)[p1 + p4]")?;
    let place = |name: &str| eos.places().find(|&own| eos.show_place(own).ends_with(name)).unwrap();
    let marking = Bag::from_counts([(place("p1"), 1), (place("p4"), 1)])?;
    assert_eq!(Marking::of(NetToken { place: place("S(2)"), marking }, 2), parsed);
    assert_eq!(parsed.pi1()?, Bag::of(place("S(2)"), 2));
    assert_eq!(parsed.pi2()?.count(&place("p4")), 2);
    Ok(())
}

#[test]
fn traces_and_faults_can_be_walked() -> Result<()> {
    let eos = Eos::load("tests/release/specs/join-trap.eos")?;
    let outcome = check(&eos, &Property::deadlock_free(), &Options::default())?;
    let trace = outcome.trace.unwrap();
    let markings: Vec<&Marking> = trace.markings().collect();
    assert_eq!((markings.len(), markings[0], markings[3]), (4, eos.initial(), trace.last()));
    assert_eq!((outcome.verdict, trace.steps[0].rule), (Verdict::Fails, "fire"));

    let Err(Error::Input(error)) = Eos::parse("system { place p }\ninit q") else { panic!() };
    let faults: Vec<(usize, usize, &str)> = error.faults().collect();
    assert!(matches!(faults[..], [(2, 6, message)] if message.contains("`q`")));
    Ok(())
}

/// A strategy with the three methods that the trait had. It lists the class.
struct Listing(Arc<Group>);

impl Strategy for Listing {
    fn name(&self) -> &str {
        "listing"
    }

    fn guarantee(&self) -> Guarantee {
        Guarantee::Least
    }

    fn canonize(&self, marking: &Marking) -> Result<Marking> {
        let (mut class, mut open) = (BTreeSet::new(), vec![self.0.normalise(marking)?]);
        while let Some(member) = open.pop() {
            if class.insert(member.clone()) {
                for generator in self.0.generators() {
                    open.push(self.0.act(generator, &member)?);
                }
            }
        }
        Ok(class.pop_first().unwrap())
    }
}

#[test]
fn a_strategy_of_the_users_own_still_runs() -> Result<()> {
    let eos = Loader::default().define("COOKS", 3).load(KITCHEN)?;
    let mut options = Options::default();
    options.rules = Rules::load("tests/release/rules/eos.maude")?;
    let engine = Engine::new(&eos, &options)?;
    let strategy = Arc::new(Listing(engine.group().clone()));
    conformance(&*strategy, engine.group(), engine.explore()?.classes()?)?;
    let engine = engine.with_strategy(strategy);
    assert_eq!((engine.strategy().name(), engine.explore()?.counts().states), ("listing", 110));
    Ok(())
}
