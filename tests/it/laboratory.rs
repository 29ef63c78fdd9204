//! What a researcher can do from outside the crate.

#[path = "../../examples/packed_strategy.rs"]
#[expect(dead_code, reason = "the example's own `main`")]
mod example;

mod audit;
mod broken;
mod promises;
mod studies;

use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

use eosym::{
    Builder, Canon, Custom, Engine, Error, Guarantee, Marking, Options, PackedStrategy, Perm,
    Predicate, Property, Stop, Subgroup, Symmetry, Verdict, canonical_terms, check, compare,
    crosscheck,
};

use crate::oracle::{Rule, systems};
use crate::support::{SYMMETRIES, classes, counts, engine, eosym, options, parse, spec};

fn with_custom(symmetry: Symmetry, custom: Custom) -> Options {
    let mut options = options(symmetry);
    options.custom = Some(custom);
    options
}

#[test]
fn a_built_system_is_the_written_one_and_names_stay_names() {
    const ODD: &str = "a\" } system { b";
    let mut builder = Builder::default();
    builder.net("Car").place("paid").transition("pay").puts("paid", 2).on("pay", &[]).rate(0.5);
    let ferry = builder.net("Ferry").typed_place("deck(1)", "Car");
    ferry
        .transition("load")
        .puts_from("c", "deck(1)", 1)
        .inhibited_by("deck(1)", 1)
        .on("load", &["c"]);
    let system = builder.system().typed_place("in", "Ferry").typed_place(ODD, "Car");
    let board = system.transition("board").takes("in", 1).puts("in", 1).takes_into("x", ODD, 1);
    board.sync("Ferry", "load", &["x"]).sync("x", "pay", &[]);
    let written = parse(
        r#"net Car { place paid  trans pay : 0 -> 2*paid on pay rate 0.5 }
        net Ferry { place deck(1) : Car  trans load : 0 -> c@deck(1) inhibit deck(1) on load[c] }
        system { place "in" : Ferry  place "a\" } system { b" : Car
          trans board : "in" + x@"a\" } system { b" -> "in" sync Ferry.load[x] + x.pay }
        init "in"[] + "a\" } system { b"[]"#,
    );
    let built = builder.build().unwrap().with_initial(written.initial()).unwrap();
    let text = |eos| engine(eos, Symmetry::Off).export(eosym::Format::Eos).unwrap();
    assert_eq!(text(&built), text(&written));
    assert_eq!(built.place(ODD).map(|place| built.owner(place)), Some(None));
    assert_eq!(built.place("Ferry.deck(1)").and_then(|p| built.type_of(p)), built.nets().next());
    builder.system().transition("slip").takes("nowhere", 1);
    assert!(builder.build().unwrap_err().to_string().contains("`nowhere`"));
    assert!(built.with_initial(spec("mutex", &[]).initial()).is_err());
}

#[test]
fn the_graph_and_the_visit_have_the_edges_that_the_search_counts() {
    for name in ["kitchen", "ferry", "ring"] {
        let engine = engine(&spec(name, &[]), Symmetry::Tokens);
        let (space, mut visited) = (engine.explore().unwrap(), Vec::new());
        let all = |class| {
            visited.push(class);
            Continue(())
        };
        assert_eq!(engine.visit(all).unwrap().counts(), space.counts());
        assert!(visited[0].is_initial);
        for graph in [space.graph().unwrap(), visited] {
            let mut pairs = BTreeSet::new();
            for (class, (mode, to)) in
                graph.iter().flat_map(|c| c.edges.iter().map(move |e| (c, e)))
            {
                assert!(engine.step(&class.marking).unwrap().contains(mode));
                assert_eq!(engine.representative(&mode.successor).unwrap(), graph[*to].marking);
                pairs.insert((class.number, *to));
            }
            assert_eq!(pairs.len() as u64, space.counts().edges);
        }
        assert_eq!(engine.visit(|_| Break(())).unwrap().counts().stopped, Some(Stop::Interrupted));
    }
}

#[test]
fn a_closure_is_a_property_and_a_false_promise_of_symmetry_is_caught() {
    let eos = spec("mutex", &[]);
    let place = eos.place("critical(3)").unwrap();
    let is_inside = move |marking: &Marking| marking.elements().any(|token| token.place == place);
    let outcome = check(&eos, &Property::reach_by(Predicate::new(is_inside)), &Options::default());
    assert!(is_inside(outcome.unwrap().trace.unwrap().last()));
    let place = eos.place("critical(1)").unwrap();
    let is_outside = move |marking: &Marking| marking.elements().all(|token| token.place != place);
    let claimed = Property::invariant_by(Predicate::symmetric(is_outside));
    assert!(matches!(check(&eos, &claimed, &Options::default()), Err(Error::Unsound(_))));
}

fn closure(generators: &[Perm]) -> BTreeSet<Perm> {
    let products = |own: &Perm| generators.iter().map(|next| own.then(next)).collect();
    crate::oracle::random::close(vec![Perm::default()], products).into_iter().collect()
}

#[test]
fn a_supplied_subgroup_is_used_exactly() {
    let mut random = fastrand::Rng::with_seed(3);
    let shipped = [
        spec("mutex", &[("N", 5)]),
        spec("cluster", &[]),
        spec("crossbar", &[]),
        spec("peers", &[]),
    ];
    let generated = systems(1_400_000, 25, Rule::Eos).map(|(system, _)| parse(&system.text()));
    for eos in shipped.iter().cycle().take(16).cloned().chain(generated) {
        let whole = engine(&eos, Symmetry::Net);
        let all = Vec::from_iter(closure(whole.group().generators()));
        let chosen =
            Vec::from_iter((0..random.usize(1..3)).map(|_| random.choice(&all).unwrap().clone()));
        let (elements, mut options) = (closure(&chosen), options(Symmetry::Net));
        options.subgroup = Some(chosen);
        let reduced = Engine::new(&eos, &options).unwrap();
        assert_eq!(closure(reduced.group().generators()), elements);
        let least =
            |marking: &Marking| elements.iter().map(|own| own.apply(marking)).min().unwrap();
        let full =
            Vec::from_iter(engine(&eos, Symmetry::Off).explore().unwrap().classes().unwrap());
        let wanted = BTreeSet::from_iter(full.iter().map(least));
        assert!(reduced.explore().unwrap().classes().unwrap().eq(wanted));
        let (group, marking) = (reduced.group(), random.choice(&full).unwrap());
        let fixers = BTreeSet::from_iter(
            elements.iter().filter(|own| own.apply(marking) == *marking).cloned(),
        );
        assert_eq!(closure(group.stabiliser(marking).unwrap().generators()), fixers);
        assert_eq!(group.orbit(marking).unwrap().len() * fixers.len(), elements.len());
        let other = random.choice(&all).unwrap();
        assert_eq!(group.automorphisms().contains(other).unwrap(), elements.contains(other));
    }
}

#[test]
fn a_permutation_that_is_no_automorphism_is_refused() {
    let eos = spec("mutex", &[]);
    let [a, b] = ["idle(1)", "idle(2)"].map(|name| eos.place(name).unwrap());
    assert!(Perm::from_cycles([[a, b], [b, a]]).is_err());
    let mut options = Options::default();
    options.subgroup = Some(vec![Perm::from_cycles([[a, b]]).unwrap()]);
    let refusal = Engine::new(&eos, &options).err().unwrap().to_string();
    assert_eq!(refusal, "(idle(1) idle(2)) is no automorphism of the system");
}

#[test]
fn the_packed_example_finds_what_the_built_in_strategies_do() {
    let generated = systems(1_500_000, 20, Rule::Eos).map(|(system, _)| parse(&system.text()));
    for eos in ["torus", "kitchen-coupled", "agents"]
        .map(|name| spec(name, &[]))
        .into_iter()
        .chain(generated)
    {
        for symmetry in SYMMETRIES {
            let own = with_custom(symmetry, example::enumerate());
            assert_eq!(counts(&eos, &own), counts(&eos, &options(symmetry)));
            assert_eq!(
                classes(&Engine::new(&eos, &own).unwrap()),
                classes(&engine(&eos, symmetry))
            );
        }
    }
    let (eos, own) = (spec("mutex", &[]), with_custom(Symmetry::Net, example::enumerate()));
    let outcome = check(&eos, &Property::ctl(&eos, "AG EF count(critical(3)) == 1").unwrap(), &own);
    assert_eq!(outcome.map(|own| (own.verdict, own.counts.states)).unwrap(), (Verdict::Holds, 58));
}

/// Makes the keys least, where the least marking needs them greatest.
#[derive(Clone)]
struct Backwards(Arc<[Vec<u32>]>);

impl PackedStrategy for Backwards {
    fn choose(&mut self, keys: &[u64]) -> &[u32] {
        let image =
            |element: &&Vec<u32>| Vec::from_iter(element.iter().map(|&at| keys[at as usize]));
        self.0.iter().min_by_key(image).unwrap()
    }
}

#[test]
fn compare_tests_each_promise_and_shows_every_strategy_in_one_table() {
    let backwards = |name, guarantee| {
        let make = |factor: &Subgroup| Ok(Backwards(factor.elements()?.into()));
        Custom::on_packed_states(name, guarantee, make)
    };
    let broken = |factor: &Subgroup| Ok(Backwards([vec![0; factor.places().len()]].into()));
    let custom = [
        backwards("honest", Guarantee::Exact),
        Custom::on_markings("borrowed", |group| Canon::Chain.strategy(group)),
        backwards("boastful", Guarantee::Least),
        Custom::on_packed_states("broken", Guarantee::Inexact, broken),
    ];
    let eos = spec("ring", &[]);
    assert!(compare(&eos, &Options::default(), &custom[..2]).unwrap().agrees());
    let comparison = compare(&eos, &Options::default(), &custom).unwrap();
    let [honest, borrowed, boastful, broken] = &comparison.rows()[Canon::ALL.len()..] else {
        panic!()
    };
    assert_eq!([honest, borrowed].map(|row| row.counts().unwrap().states), [30; 2]);
    assert!(boastful.fault().unwrap().contains("but the least is"));
    assert!(broken.fault().unwrap().contains("no element of the group"));
    let table = comparison.to_string();
    assert!(
        !comparison.agrees() && table.contains("boastful   yes    breaks its promise"),
        "{table}"
    );
}

#[test]
fn canonical_terms_are_the_list_of_explore_or_an_error() {
    let (eos, mut options) = (spec("ferry", &[]), Options::default());
    let listed = eosym(&["explore", "specs/ferry.eos", "--list"]).exits(0).out;
    assert_eq!(canonical_terms(&eos, &options).unwrap(), listed);
    options.limits.max_states = Some(3);
    assert!(matches!(canonical_terms(&eos, &options), Err(Error::Stopped(Stop::MaxStates))));
}

#[test]
#[ignore = "needs Maude"]
fn a_strategy_of_ones_own_is_checked_against_maude() {
    let result =
        crosscheck(&spec("ring", &[]), &with_custom(Symmetry::Net, example::enumerate()), None);
    let wanted = "eosym and Maude agree on 242 markings and 945 edges.\n\
                  eosym and Maude agree on 30 classes and 90 edges.\n\
                  Maude ran rules/eos.maude, as eosym did, and found 242 states and 945 edges.\n";
    assert_eq!(result.unwrap().to_string(), wanted);
}
