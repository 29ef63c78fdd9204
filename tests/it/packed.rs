//! Corners of the packed search that small random systems do not reach.

use std::num::NonZeroUsize;

use eosym::{Counts, Engine, Eos, Firing, Stop, Symmetry};

use crate::support::{SYMMETRIES, classes, counts, on_text, options, parse};

/// The counts under a symmetry, on which the interpreter and several threads must agree.
fn agreed(eos: &Eos, symmetry: Symmetry) -> Counts {
    let search = |firing, threads| {
        let mut options = options(symmetry);
        (options.firing, options.threads) = (firing, NonZeroUsize::new(threads));
        let engine = Engine::new(eos, &options).unwrap();
        let space = engine.explore().unwrap();
        (space.counts().clone(), Vec::from_iter(space.classes().unwrap()))
    };
    let wanted = search(Firing::Interpreted, 1);
    for (firing, threads) in [(Firing::Symbolic, 1), (Firing::All, 3)] {
        let found = search(firing, threads);
        assert_eq!(found.0, wanted.0, "{symmetry:?} {firing:?}");
        assert!(found.1 == wanted.1, "{symmetry:?} {firing:?}");
    }
    wanted.0
}

#[test]
fn counts_are_exact_up_to_the_maximum_and_loud_past_it() {
    let most = u64::from(u32::MAX);
    // The count grows on a black place, inside a net-token, in copies of one, and over two kinds.
    for (body, full) in [
        ("place heap trans add : fuel -> heap", "#*heap"),
        ("place p : N trans add : fuel + p -> p sync N.add", "p[#*a]"),
        ("place p : N trans add : fuel -> p", "#*p[]"),
        ("place p : N trans add : fuel -> p", "#*p[a]"),
    ] {
        for (room, stopped) in [(3, None), (2, Some(Stop::Overflow))] {
            let eos = parse(&format!(
                "net N {{ place a trans add : 0 -> a on add }} system {{ place fuel {body} }}
                 init 3*fuel + {}",
                full.replace('#', &(most - room).to_string())
            ));
            let found = agreed(&eos, Symmetry::Off);
            assert_eq!((found.states, found.stopped), (room + 1, stopped), "{full}");
        }
    }
}

#[test]
fn a_count_that_crosses_a_power_of_two_leaves_its_neighbours_alone() {
    for bits in [1, 2, 7, 8, 15, 16, 21, 30, 31] {
        let start = (1u32 << bits) - 1;
        let eos = parse(&format!(
            "system {{ for i in 1..2 {{ place fuel(i), heap(i) trans add(i) : fuel(i) -> heap(i) }} }}
             init sum(i in 1..2: 2*fuel(i) + {start}*heap(i))"
        ));
        let found = agreed(&eos, Symmetry::Off);
        assert_eq!((found.states, found.max_in_place), (9, u64::from(start) + 2));
        assert_eq!(agreed(&eos, Symmetry::Net).states, 6);
    }
}

#[test]
fn a_place_may_hold_many_tokens_of_few_kinds_and_later_few_of_many() {
    // Five equal tokens arrive on `p(1)`, and then the one that was there counts through 300 kinds.
    let eos = parse(
        "net N { place a, b trans tick : a -> b on tick }
         system { for i in 1..2 { place p(i), spare(i) : N
           trans fill(i) : spare(i) -> p(i)
           trans tick(i) : p(i) -> p(i) inhibit spare(i) sync N.tick } }
         init 5*spare(1)[] + p(1)[300*a] + 3*spare(2)[]",
    );
    assert_eq!(agreed(&eos, Symmetry::Off).states, (5 + 301) * 4);
    agreed(&eos, Symmetry::Net);
}

#[test]
fn a_place_that_held_one_token_may_come_to_hold_many() {
    let eos = parse(
        "net N { place a, b trans tick : a -> b on tick
                 trans done : 20*b -> 0 on done trans again : 0 -> 0 inhibit a + b on done }
         system { place p, q : N place stock
           trans tick : p -> p sync N.tick
           trans shed : p + stock -> p + q inhibit 40*q sync N.done }
         init p[20*a] + 50*stock",
    );
    assert_eq!(agreed(&eos, Symmetry::Off).states, 21 + 40);
}

#[test]
fn a_layout_widens_after_thousands_of_states_on_any_number_of_threads() {
    // Three counters run down in any order, and only then does `burst` need wider cells.
    let eos = parse(
        "net N { place a trans add : 0 -> a on add }
         system { place heap place p : N
           for i in 1..3 { place todo(i), done(i) trans work(i) : todo(i) -> done(i) }
           trans burst : sum(i in 1..3: 20*done(i)) -> 70000*heap + 3*p sync N.add }
         init sum(i in 1..3: 20*todo(i))",
    );
    for threads in [1, 3] {
        let mut options = options(Symmetry::Off);
        options.threads = NonZeroUsize::new(threads);
        let found = counts(&eos, &options);
        assert_eq!((found.states, found.edges), (21 * 21 * 21 + 1, 3 * 20 * 21 * 21 + 1));
        assert_eq!((found.deadlocks, found.max_in_place), (1, 70000));
    }
}

#[test]
fn states_of_many_words_are_told_apart() {
    for places in [63, 64, 65, 128, 129, 512, 513, 1100] {
        let eos = parse(&format!(
            "system {{ for i in 1..{places} {{ place p(i) }} place a, b
               for i in 2..{places} {{ trans t(i) : p(i - 1) -> p(i) }} trans flip : a -> b }}
             init p(1) + 2*a"
        ));
        let found = counts(&eos, &options(Symmetry::Off));
        assert_eq!((found.states, found.edges), (3 * places, 3 * (places - 1) + 2 * places));
    }
}

#[test]
fn the_contents_of_places_that_span_several_words_are_permuted_whole() {
    let eos = parse(
        "net N { place a }
         system { for i in 1..2 { place p(i), q(i) : N place go(i) trans t(i) : p(i) + go(i) -> q(i) } }
         init sum(i in 1..2: go(i) + sum(k in 1..14: 1000*p(i)[k*a]))",
    );
    // Each side has moved one of its 14 kinds of token, or none.
    assert_eq!(agreed(&eos, Symmetry::Off).states, 15 * 15);
    assert_eq!(agreed(&eos, Symmetry::Net).states, 15 * 16 / 2);
}

#[test]
fn long_tokens_that_differ_only_at_their_ends_are_told_apart() {
    let eos = parse(
        "net N { for i in 1..150 { place pad(i) } place y, z trans last : y -> z }
         system { place p : N }
         init 2*p[sum(i in 1..150: (i * 20000000)*pad(i)) + 4*y]",
    );
    assert_eq!(agreed(&eos, Symmetry::Off).states, 5 * 6 / 2);
}

#[test]
fn an_event_reaches_through_the_most_levels_that_there_may_be() {
    let mut text =
        "net N0 { place a, b, c trans u : a -> b on go trans v : a -> c on go }".to_owned();
    let mut token = "3*a".to_owned();
    for level in 1..31 {
        let inner = level - 1;
        text += &format!(
            " net N{level} {{ place p : N{inner} trans t : p -> p on go sync N{inner}.go }}"
        );
        token = format!("p[{token}]");
    }
    let eos = parse(&format!(
        "{text} system {{ place p : N30 trans t : p -> p sync N30.go }} init p[{token}]"
    ));
    assert_eq!(SYMMETRIES.map(|symmetry| agreed(&eos, symmetry).states), [10, 6, 6, 6]);
}

#[test]
fn a_pool_with_hundreds_of_ways_to_spread_is_spread_up_to_symmetry() {
    let eos = parse(
        "net Job { place x, y }
         system { place queue : Job for w in 1..4 { place worker(w) : Job }
           trans fork : queue -> sum(w in 1..4: worker(w)) }
         init queue[4*x + 3*y]",
    );
    assert_eq!(agreed(&eos, Symmetry::Off).states, 1 + 35 * 20);
    assert_eq!(agreed(&eos, Symmetry::Initial).markings, Some((1u32 + 35 * 20).into()));
}

#[test]
fn a_class_is_found_again_though_only_its_stored_image_fits_the_layout() {
    let text = "net N { place s0, s, a, b  trans go : s0 -> s  trans ta : s -> a  trans tb : s -> b
                        trans ea : a -> 0 on end  trans eb : b -> 0 on end }
                system { place p : N  place q, c  trans end : p -> q sync N.end
                         trans join : 2*p -> p  trans big : q -> 1073741824*c }
                init p[s0]";
    let report = on_text("check", text, &["--deadlock-free", "--json"]).exits(1).json();
    assert_eq!(report["trace"].as_array().unwrap().len(), 5);
    assert_eq!(classes(&Engine::new(&parse(text), &options(Symmetry::Net)).unwrap()).len(), 5);
}

const FORK: &str = "net Job { place todo } system { place queue : Job  place never  for w in 1..12 { place worker(w) : Job }";

#[test]
fn an_event_that_is_never_enabled_costs_nothing() {
    let split = format!(
        "{FORK} trans fork : queue + never -> sum(w in 1..12: worker(w)) }} init queue[30*todo]"
    );
    let batch = format!(
        "{FORK} trans batch : 15*queue + never -> queue }} init sum(i in 1..30: queue[i*todo])"
    );
    for text in [split, batch] {
        assert_eq!(counts(&parse(&text), &options(Symmetry::Off)).states, 1);
    }
}

#[test]
fn many_choices_and_many_outcomes_are_all_made_once_they_are_enabled() {
    let eos = parse(&format!(
        "{FORK} trans batch : 3*queue + never -> 2*worker(1) + worker(2) }} init never + sum(i in 0..10: queue[(i % 3)*todo]) + sum(i in 3..6: queue[(2 * i + 1)*todo])"
    ));
    let mut plain = options(Symmetry::Off);
    plain.firing = Firing::Interpreted;
    assert_eq!(counts(&eos, &options(Symmetry::Off)), counts(&eos, &plain));
}

#[test]
fn a_cap_keeps_all_edges_among_the_states_that_fit() {
    let text = "net Job { place todo } system { place u, v : Job trans mix : u + v -> u + v } init u + v[20*todo]";
    assert_eq!(
        on_text("explore", text, &["--symmetry=off", "--max-states=5", "--json"]).exits(3).json()["edges"],
        25
    );
}

#[test]
fn a_witness_is_replayed_without_making_every_mode() {
    let text =
        format!("{FORK} trans fork : queue -> sum(w in 1..12: worker(w)) }} init queue[30*todo]");
    on_text("check", text, &["--symmetry=off", "--max-states=10", "--reach", "count(queue) == 0"])
        .exits(0);
}

#[test]
fn an_overflow_does_not_hide_a_violation() {
    let text =
        "system { place go, a, c trans t : go -> a + 4294967295*c trans u : a -> c } init go";
    on_text("check", text, &["--invariant", "not deadlock and count(a) == 0"]).exits(1);
}

#[test]
fn billions_of_equal_tokens_are_taken_at_once() {
    let text = "net N { place a } system { place p, q : N trans t : 2000000000*p -> q }
                init 4000000000*p[]";
    assert_eq!(on_text("explore", text, &["--timeout=2", "--json"]).exits(0).json()["states"], 3);
}

#[test]
fn choices_inside_a_token_cost_nothing_while_their_event_is_not_enabled() {
    let text = "net Job { place todo }
                net Box { place open, packed : Job trans batch : 15*open -> packed on go }
                system { place p : Box place never, a, b, c
                  trans t : p + never -> p sync Box.go trans u : a -> b trans v : b -> c }
                init a + p[sum(i in 1..30: open[i*todo])]";
    assert_eq!(on_text("explore", text, &["--timeout=2", "--json"]).exits(0).json()["states"], 3);
}

#[test]
fn a_pool_is_spread_over_many_tokens_on_one_place_without_dead_ends() {
    let text = "net N { place a, b } system { place p, q : N trans t : p -> 30*q }
                init p[9*a + 9*b]";
    let ran = on_text("explore", text, &["--symmetry=off", "--timeout=20", "--json"]).exits(0);
    // The pair (9, 9) has 22,652 partitions.
    assert_eq!(ran.json()["states"], 1 + 22_652);
}
