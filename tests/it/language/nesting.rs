//! Nets of any depth, pools, and the channels that carry them.

use eosym::{Bag, NetToken, Property};

use super::{HARBOUR, events, fails, refused};
use crate::support::{eosym, on_text, parse, spec};

#[test]
fn the_events_reach_every_level() {
    assert_eq!(
        events(&parse(HARBOUR)),
        [
            "board[Ferry.load<Car>]",
            "pass[y.load<c> + x.unload<c>[c.pay]]",
            "staff[2*Ferry.hire + x.hire]",
            "at quay[Car.rust]",
            "at berth[Ferry.collect[Car.pay]]",
            "at berth[at Ferry.deck[Car.rust]]",
        ]
    );
}

#[test]
fn markings_nest() {
    let eos = parse(HARBOUR);
    let printed = "2*quay[fresh] + berth[] + berth[deck[] + deck[fresh + paid] + crew]";
    assert_eq!(eos.show(eos.initial()), printed);
    assert_eq!(eos.marking(printed).unwrap(), *eos.initial());

    let place = |name| eos.places().find(|&place| eos.show_place(place) == name).unwrap();
    let token = |name, inside| NetToken::new(place(name), &inside);
    let car = token("Ferry.deck", Bag::of(token("Car.paid", Bag::new()), 2));
    let wanted = Bag::of(token("berth", Bag::of(car, 3)), 1);
    assert_eq!(
        eos.marking("berth[deck[QUAYS*paid[]] + sum(i in 1..2: deck[paid + paid])]").unwrap(),
        wanted
    );
}

#[test]
fn an_untouched_place_is_warned_of_at_any_level() {
    assert_eq!(parse(HARBOUR).warnings().iter().filter(|slip| slip.contains("marked")).count(), 0);
    let spare = HARBOUR.replace("fresh, paid", "fresh, paid, spare") + " + berth[deck[spare]]";
    assert_eq!(parse(&spare).warnings()[0], "place `Car.spare` is marked, but no arc touches it");
}

#[test]
fn a_token_of_the_wrong_type_is_refused_at_any_level() {
    let eos = parse(HARBOUR);
    for (text, cause) in [
        ("berth[^paid]", "`berth` holds tokens of net `Ferry`"),
        ("berth[deck[^crew]]", "`deck` holds tokens of net `Car`"),
        ("berth[deck[^quay]]", "`quay` is a place of the system net"),
        ("berth[crew[^paid]]", "`crew` holds black tokens"),
        ("berth[deck[paid[^paid]]]", "`paid` holds black tokens"),
        ("berth[deck[^payd]]", "did you mean `paid`?"),
    ] {
        fails(|text| eos.marking(text), text, &[cause]);
        refused(&format!("{HARBOUR} + {text}"), &[cause]);
        for property in [format!("count({text}) > 0"), format!("covers({text})")] {
            fails(|text| Property::reach(&eos, text), &property, &[cause]);
        }
    }
}

#[test]
fn a_count_may_name_a_token_at_any_level() {
    let eos = parse(HARBOUR);
    let read = |text: &str| {
        let shown = format!("{:?}", Property::reach(&eos, &format!("{text} > 0")).unwrap());
        shown.split_once(", name: ").unwrap().0.to_string()
    };
    let mut counts = [
        "count(berth)",
        "count(berth[deck])",
        "count(berth[deck[paid]])",
        "count(berth[deck[fresh]])",
        "count(Ferry.deck)",
        "count(Ferry.deck[paid])",
        "count(Car.paid)",
    ]
    .map(read);
    counts.sort();
    assert!(counts.windows(2).all(|pair| pair[0] != pair[1]));
    assert_eq!(read("count(Ferry.deck[])"), read("count(Ferry.deck)"));
    assert_eq!(read("count(berth[deck[paid + paid]])"), read("count(berth[deck[2*paid]])"));
    fails(|text| Property::reach(&eos, text), "count(Ferry.deck[^crew]) > 0", &["wrong type"]);
}

const NETS: &str =
    "net A { place a trans u : a -> a on u } net B { place b trans v : b -> b on u }\n";

#[test]
fn a_pool_on_an_arc_hides_a_net_of_its_name() {
    let with = |trans: &str| events(&parse(&format!("{NETS} system {{ place p : A {trans} }}")));
    assert_eq!(with("trans t : B@p -> B@p sync B.u"), ["t[B.u]"]);
    assert_eq!(with("trans t : p -> p sync B.u"), ["t[B.v]"]);
    assert_eq!(with("trans t : sum(i in 1..2: x(i)@p) -> 0 sync x(2).u"), ["t[x(2).u]"]);
}

#[test]
fn a_wrong_pool_is_refused() {
    for (trans, words) in [
        ("x@p + ^x@q -> 0", "pool `x` has two types: `p` holds `A`, and `q` holds `B`"),
        ("x@p -> ^x@q", "pool `x` has two types"),
        ("p -> ^A@q", "go by their type's"),
        ("A@q -> ^p", "pool `A` has two types"),
        ("^x@r -> 0", "`r` holds black tokens, which have no pool"),
        ("0 -> 0 inhibit ^x@p", "an inhibitor arc has no pool"),
        ("one@p -> 0 sync ^ome.u", "did you mean `one`?"),
        ("x@p -> 0 sync ^other.u", "neither a pool on an arc of this transition nor a net"),
        ("0*x@p -> 0 sync ^x.u", "neither a pool"),
        ("x@p -> 0 sync ^p.u", "whose tokens are in pool `x`"),
        ("x@p -> 0 event t[^y.u]", "neither a pool"),
        ("x@p -> 0 event t[x.^v]", "net `A` has no transition `v`"),
        ("x@^2*p -> 0", "as in `2*x@p + x@q`"),
        ("4294967295*x@p + p -> 0", ""),
    ] {
        let name = if trans.contains('^') { "t" } else { "^t" };
        let places = "place p : A place q : B place r";
        refused(&format!("{NETS} system {{ {places} trans {name} : {trans} }}"), &[words]);
    }
}

#[test]
fn both_sides_of_a_channel_carry_the_same_pools() {
    let text = |more: &str, trans: &str| {
        format!(
            "{NETS} net H {{ place a : A place b : B
               trans put : 0 -> x@a on put[x]
               trans get : x@b -> 0 on get[x]
               trans relay : 0 -> 0 on relay[y] sync H.put[y]
               trans make : 0 -> 0 on make[B]
               trans tie : 0 -> 0 on tie[z, z]
               {more} }}
             system {{ place p : A place q : B place h : H trans t : {trans} }}"
        )
    };
    for (trans, words) in [
        ("h -> h sync ^H.put", "`H.put` carries 1 pool, but has no pool here"),
        ("h -> h sync ^H.put[x, y]", "`H.put` is `on put[x]`"),
        ("p -> p sync ^A.u[x]", "carries no pool, but has 1 pool here"),
        ("c@q -> 0 sync ^H.put[c]", "carries a pool of type `A`, but `c` has type `B`"),
        ("q -> 0 sync ^H.put[B]", "`B` has type `B`"),
        ("0 -> 0 sync ^H.put[B]", "`B` has type `B`"),
        ("c@q -> 0 sync ^H.relay[c]", "`x` of `H.put` has type `A`, and `c` of `t` has type `B`"),
        ("h -> h sync H.get[c] + ^H.relay[c]", "`x` of `H.get` has type `B`"),
        ("c@p -> 0 sync ^H.make[c]", "carries a pool of type `B`"),
        ("c@p + d@q -> 0 sync ^H.tie[c, d]", "`d` has type `B`"),
        ("h -> h event t[H.^put]", "cannot name `H.put`, which carries pools"),
        ("h -> h event at h[H.^relay]", "cannot name `H.relay`, which has a `sync`"),
        ("h -> h event t[H.put^[x]]", "an `event` line carries no pools"),
    ] {
        refused(&text("", trans), &[words]);
    }
    refused(&text("trans other : 0 -> 0 on ^put", "0 -> 0"), &["carries 1 pool"]);
    refused(&text("trans other : 0 -> x@b on ^put[x]", "0 -> 0"), &["`x` has type `B`"]);
    refused(&text("trans other : 0 -> 0 on c[x] sync ^x.u", "0 -> 0"), &["neither a pool"]);
    let relayed = parse(&text("", "c@p + h -> h sync H.relay[c]"));
    assert_eq!(events(&relayed), ["t[H.relay<c>[H.put<y>]]"]);
}

#[test]
fn pooling_by_accident_is_warned_of() {
    let advice = |trans: &str| {
        let text = format!("{NETS} system {{ place p, q : A place r : B trans t : {trans} }}");
        parse(&text).advice().len()
    };
    for (trans, remarks) in [
        ("p + q -> p + q sync A.u", 1),
        ("2*p -> 3*q event t[A.u]", 1),
        ("x@p + 2*p -> x@p + 2*p sync A.u", 1),
        ("2*p + 2*r -> 2*p + 2*r sync A.u + B.u", 2),
        ("p + q -> p + q", 0),
        ("p + q -> p sync A.u", 0),
        ("p -> p + q sync A.u", 0),
        ("p + r -> p + r sync A.u + B.u", 0),
        ("p + q + r -> p + q + r sync B.u", 0),
        ("x@p + 2*p -> x@p + 2*p sync x.u", 0),
        ("x@p + y@q -> x@p + y@q sync x.u + y.u", 0),
        ("both@p + both@q -> both@p + both@q sync both.u", 0),
        ("A@p + A@q -> A@p + A@q sync A.u", 0),
    ] {
        assert_eq!(advice(trans), remarks, "{trans}");
    }
    let inner =
        parse(&format!("{NETS} net H {{ place p : A trans t : 2*p -> 2*p sync A.u }} system {{}}"));
    assert!(inner.advice()[0].starts_with("input:2: `H.t` pools the markings of the `A` tokens"));
}

#[test]
fn that_warning_comes_once_for_a_loop_and_is_in_the_json() {
    let torus = spec("torus", &[]);
    assert_eq!((torus.advice().len(), torus.warnings().len()), (2, 0));
    for command in [&["explore"][..], &["info"], &["check", "--deadlock-free"]] {
        let ran = eosym(&[command, &["specs/torus.eos", "-DCOURIERS=1", "--json"]].concat());
        let ran =
            ran.says(&["torus.eos:22: `passx(0,0)` (like 8 more of its loop) pools", "x@p + y@q"]);
        assert_eq!(ran.err.matches("pools the").count(), 2);
        assert_eq!(ran.json()["warnings"].to_string().matches("pools the").count(), 2);
    }
}

#[test]
fn new_words_are_still_names() {
    for word in ["rate", "servers", "all", "else", "include", "and", "or", "not", "e1"] {
        let text = "param W = 1
            net W { place W trans W : W -> W on W trans v : W*W -> W inhibit W }
            system {
              if W == W { place W : W }
              if W - 1 < 1 { trans W : W -> W sync W.W trans t : W -> W + W inhibit W }
              for W in W..W { trans u(W) : 0 -> W }
              event at W[W.W]
            }
            init W[W] + W";
        let exported =
            |name| on_text("export", text.replace('W', name), &["--to", "eos"]).exits(0).out;
        assert_eq!(exported(word), exported("W").replace('W', word));
    }
    let text = "system { place rate, servers trans t : servers -> rate rate 2 servers 3 }";
    let written = on_text("export", text, &["--to", "eos"]).exits(0).out;
    assert!(written.contains("trans t : servers -> rate  rate 2.0  servers 3\n"), "{written}");
}
