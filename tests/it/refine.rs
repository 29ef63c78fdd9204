//! Refining and the sparse group search, on groups that act on pairs, grids and cycles.

use eosym::{BigUint, Canon, Engine, Firing, Symmetry};
use fastrand::Rng;

use crate::oracle::random::scaled;
use crate::support::{counts, engine, on_text, options, parse, spec};

/// Cells that are lit as long as there is fuel. The `tie` transitions give them their shape.
fn cells(random: &mut Rng) -> String {
    let (a, b) = (random.u32(3..6), random.u32(2..5));
    let lamp =
        |at: &str| format!("place c({at})  trans on_({at}) : fuel -> c({at}) inhibit 2*c({at})");
    let hub = |name: &str| format!("place {name}  trans on_{name} : fuel -> {name} inhibit {name}");
    let (pair, square) = (lamp("i, j"), format!("for i in 1..{a} {{ for j in 1..{a} {{"));
    let body = match random.u8(..6) {
        // Arcs of a digraph, and edges of a graph, with or without places for the vertices.
        0 => format!(
            "for i in 1..{a} {{ {} }} {square} if i != j {{ {pair}
               trans tie(i, j) : c(i, j) + v(i) -> c(j, i) + v(j) inhibit v(j) }} }} }}",
            hub("v(i)")
        ),
        1 => format!(
            "{square} if i < j {{ {pair} }} }} }} for k in 1..{a} {{ trans star(k) : 0 -> 0
               inhibit sum(i in 1..k - 1: c(i, k)) + sum(j in k + 1..{a}: c(k, j)) }}"
        ),
        // A grid, which can be flipped if it is square.
        2 => format!(
            "for i in 1..{a} {{ {} for j in 1..{b} {{ {pair}
               trans tie(i, j) : r(i) + s(j) -> 2*c(i, j) inhibit c(i, j) }} }}
             for j in 1..{b} {{ {} }}",
            hub("r(i)"),
            hub("s(j)")
        ),
        // Cycles that can be turned each on its own, and swapped.
        3 => format!(
            "for i in 1..{b} {{ for j in 0..{a} - 1 {{ {pair}
               trans tie(i, j) : c(i, j) -> c(i, (j + 1) % {a}) inhibit c(i, (j + 1) % {a}) }} }}"
        ),
        // Cycles that turn only together.
        4 => format!(
            "for j in 0..{a} - 1 {{ {} for i in 1..{b} {{ {pair}
               trans tie(i, j) : v(j) + c(i, j) -> v(j) + c(i, (j + 1) % {a}) }} }}",
            hub("v(j)")
        ),
        // Racks of slots.
        _ => format!(
            "for i in 1..{b} {{ for j in 1..{a} {{ {pair} }}
               trans tie(i) : sum(j in 1..{a}: c(i, j)) -> {a}*fuel }}"
        ),
    };
    format!("system {{ place fuel {body} }} init {}*fuel", random.u32(3..6))
}

#[test]
fn refining_finds_the_classes_and_the_stabilisers_that_listing_does() {
    let mut random = Rng::with_seed(13);
    for _ in 0..scaled(40) {
        let text = cells(&mut random);
        let (eos, mut options) = (parse(&text), options(Symmetry::Initial));
        let full = counts(&eos, &crate::support::options(Symmetry::Off));
        options.canon = Canon::Graph;
        let refined = counts(&eos, &options);
        assert_eq!(
            (&refined.markings, &refined.firings),
            (&full.markings, &full.firings),
            "{text}"
        );
        options.firing = Firing::All;
        assert_eq!(counts(&eos, &options), refined, "{text}");
        if *engine(&eos, Symmetry::Initial).group().order() < 20_000u32.into() {
            options.canon = Canon::Enumerate;
            assert_eq!(counts(&eos, &options), refined, "{text}");
        }
    }
}

#[test]
fn graphs_on_seven_vertices_are_counted() {
    let eos = parse(
        "system { for i in 1..7 { for j in i + 1..7 {
             place edge(i, j)  trans draw(i, j) : 0 -> edge(i, j) inhibit edge(i, j) } }
           for k in 1..7 { trans star(k) : 0 -> 0
             inhibit sum(i in 1..k - 1: edge(i, k)) + sum(j in k + 1..7: edge(k, j)) } }
         init 0",
    );
    let found = counts(&eos, &options(Symmetry::Initial));
    // OEIS A000088.
    assert_eq!((found.states, found.markings), (1044, Some(BigUint::from(2u32).pow(21))));
}

#[test]
fn a_crossbar_unfolds_to_its_full_space() {
    let eos = spec("crossbar", &[("CLIENTS", 4), ("SERVERS", 4)]);
    let mut options = options(Symmetry::Initial);
    options.canon = Canon::Graph;
    let found = counts(&eos, &options);
    assert_eq!((found.states, found.markings), (555, Some(359_361u32.into())));
}

#[test]
fn the_group_of_a_large_grid_is_exact() {
    let factorial = |n: u32| (1..=n).map(BigUint::from).product::<BigUint>();
    let eos = spec("crossbar", &[("CLIENTS", 40), ("SERVERS", 25)]);
    let mut options = options(Symmetry::Net);
    options.limits.max_depth = Some(2);
    let engine = Engine::new(&eos, &options).unwrap();
    assert_eq!(*engine.group().order(), factorial(40) * factorial(25));
    // No call, one that asks or is served, and two that share a client, a server or nothing.
    assert_eq!(engine.explore().unwrap().counts().states, 1 + 2 + 3);
}

/// Stations go with groups of branches, so the group permutes the recipe in 7! ways beyond its
/// token-wise symmetry. A token with half of each group's branches done has 6⁷ token-wise images.
#[test]
fn a_huge_token_wise_orbit_under_a_huge_group_does_not_stop_auto() {
    let eos = parse(
        "net R { for i in 1..7 { for j in 1..4 { place todo(i, j), done(i, j)
           trans work(i, j) : todo(i, j) -> done(i, j) on at_(i) } } }
         system { place hall, out : R  place fuel  for i in 1..7 { place s(i)
           trans own(i) : hall + s(i) + fuel -> hall sync R.at_(i) } }
         init 2*fuel + sum(i in 1..7: s(i))
           + hall[sum(i in 1..7: done(i, 1) + done(i, 2) + todo(i, 3) + todo(i, 4))]",
    );
    let found = counts(&eos, &options(Symmetry::Tokens));
    assert_eq!((found.states, found.stopped), (3, None));
}

/// A ring of so many places, with some tokens on the first.
fn ring(places: usize, tokens: usize) -> String {
    format!(
        "system {{ for i in 0..{places} - 1 {{ place p(i) }}
           for i in 0..{places} - 1 {{ trans t(i) : p(i) -> p((i + 1) % {places}) }} }}
         init {tokens}*p(0)"
    )
}

/// A table of the rotations would take 400 MB.
#[test]
fn a_long_ring_needs_little_memory() {
    let args = ["--deadlock-free", "--max-memory=200M", "--json"];
    let report = on_text("check", ring(10_000, 1), &args).exits(0).json();
    assert_eq!(report["states"], 1);
    assert_eq!(report["group_order"], "10000");
}

#[test]
fn few_tokens_on_a_wide_ring_are_listed_and_refined_alike() {
    for canon in [Canon::Enumerate, Canon::Graph] {
        let mut options = options(Symmetry::Net);
        options.canon = canon;
        // Two tokens lie up to half the ring apart.
        assert_eq!(counts(&parse(&ring(300, 2)), &options).states, 151);
        // By Burnside's lemma. Only the two rotations by a third fix any marking, and each fixes 22.
        let markings = 68 * 67 * 66 / 6;
        assert_eq!(counts(&parse(&ring(66, 3)), &options).states, (markings + 2 * 22) / 66);
    }
}

#[test]
fn a_large_factor_remembers_the_contents_that_it_has_refined() {
    let text =
        ring(40, 2).replace("system {", "system { place a, b  trans count : a -> b") + " + 9*a";
    let report = on_text("explore", text, &["--canon=graph", "--json", "--stats"]).exits(0).json();
    assert_eq!(report["states"], 21 * 10);
    assert_eq!(report["stats"]["refinements cached"], true);
}

/// Each cell of a line may be flipped on its own, and its transitions read both states of the next.
#[test]
fn a_generator_of_a_large_graph_flips_no_more_cells_than_it_must() {
    let eos = parse(
        "system { for i in 0..150 { for v in 0..1 { place cell(i, v) } }
           for i in 1..150 { for v in 0..1 { for w in 0..1 {
             trans flip(i, v, w) : cell(i - 1, v) + cell(i, (v + w) % 2)
               -> cell(i - 1, 1 - v) + cell(i, (v + w) % 2) } } } }
         init 0",
    );
    let engine = engine(&eos, Symmetry::Net);
    assert_eq!(*engine.group().order(), BigUint::from(2u32).pow(151));
    assert!(engine.group().generators().iter().all(|generator| generator.moves().len() == 2));
}

#[test]
fn like_processes_that_are_rings_are_listed_and_then_sorted() {
    let eos = |rings: usize, length: usize, tokens: usize| {
        format!(
            "system {{ place hub  for i in 1..{rings} {{ for j in 0..{length} - 1 {{ place p(i, j) }}
               for j in 0..{length} - 1 {{ trans enter(i, j) : hub -> p(i, j)
                 trans turn(i, j) : p(i, j) -> p(i, (j + 1) % {length}) }} }} }}
             init {tokens}*hub"
        )
    };
    for text in [eos(5, 3, 4), eos(4, 4, 4), eos(2, 70, 2)] {
        let report = on_text("explore", &text, &["--json", "--stats"]).exits(0).json();
        assert_eq!(report["stats"]["factors sorted"], true, "{text}");
        assert_eq!(report["stats"]["factors refined"], false, "{text}");
        let (eos, mut options) = (parse(&text), options(Symmetry::Initial));
        let sorted = counts(&eos, &options);
        assert_eq!(sorted.markings, counts(&eos, &crate::support::options(Symmetry::Off)).markings);
        options.canon = Canon::Graph;
        assert_eq!(counts(&eos, &options), sorted, "{text}");
    }
    // Both tokens are on the hub, or one is, or they are on two rings, or up to two places apart on one.
    assert_eq!(counts(&parse(&eos(200, 5, 2)), &options(Symmetry::Net)).states, 3 + 3);
}

/// On its own, each question would keep 8! automorphisms, of which none makes its search smaller.
#[test]
fn questions_share_a_search_whatever_they_leave_of_a_factor_that_is_never_marked() {
    let text = "system { place a, b  trans t : a -> b  for i in 1..9 { place never(i) } }
                init 5*a
                property one: bound count(never(1))
                property two: bound count(never(2))";
    let report = on_text("check", text, &["--json"]).exits(0).json();
    assert_eq!(report["results"][0]["group_order"], "5040");
}
