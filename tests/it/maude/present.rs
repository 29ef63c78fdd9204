//! The present notation of `rewpt`: rates, servers, capacities and structured labels.

use std::collections::BTreeSet;

use eosym::{Eos, Format, Symmetry};

use crate::support::{classes, corpus, engine, eosym, is_near, maude, on_text, parse};
use crate::terms::TERM;

/// Jobs arrive at the rate 1 while there is room for them, and each is served at the rate 2.
pub const QUEUE: &str = r#"t("arrive", 1.0, 1) |-> [nilP, 1 . p("queue", 3)] ;
    t("serve", 2.0, 0) |-> [1 . p("queue", 3), nilP]  nilP"#;

fn listed(text: &str) -> Vec<String> {
    classes(&engine(&parse(text), Symmetry::Off))
}

fn exported(eos: &Eos) -> String {
    engine(eos, Symmetry::Off).export(Format::Eos).unwrap()
}

#[test]
#[ignore = "needs other people's data in EOSYM_CORPUS"]
fn capras_stochastic_net_has_the_counts_and_the_mean_of_his_rules() {
    let file = corpus("maude/spn.term");
    let space = engine(&Eos::load(&file).unwrap(), Symmetry::Off);
    let graph = space.explore().unwrap().graph().unwrap();
    let pairs =
        graph.iter().map(|class| BTreeSet::from_iter(class.edges.iter().map(|edge| edge.1)));
    assert_eq!(graph.len(), 7);
    assert_eq!(pairs.map(|targets| targets.len()).sum::<usize>(), 11);
    assert_eq!(graph.iter().map(|class| class.edges.len()).sum::<usize>(), 15);
    let report = eosym(&["measure", &file, "mean(count(p(2)))", "--json"]).exits(0).json();
    assert!(is_near(report["results"][0]["value"].as_f64().unwrap(), 1.153616558, 1e-8));
}

#[test]
fn the_third_number_of_a_transition_is_its_servers() {
    // The chain is one of births and deaths, so the odds of 0 to 3 jobs are products of rates.
    for (servers, odds) in [
        (0, [1.0, 1.0 / 2.0, 1.0 / 8.0, 1.0 / 48.0]),
        (1, [1.0, 1.0 / 2.0, 1.0 / 4.0, 1.0 / 8.0]),
        (2, [1.0, 1.0 / 2.0, 1.0 / 8.0, 1.0 / 32.0]),
    ] {
        let term = QUEUE.replace("2.0, 0", &format!("2.0, {servers}"));
        let report = on_text("measure", term, &["mean(count(queue))", "--json"]).exits(0).json();
        let wanted = (odds[1] + 2.0 * odds[2] + 3.0 * odds[3]) / odds.iter().sum::<f64>();
        assert!(
            is_near(report["results"][0]["value"].as_f64().unwrap(), wanted, 1e-9),
            "{servers}"
        );
    }
}

#[test]
fn names_are_distinct_and_owe_nothing_to_the_order_of_the_term() {
    let mut transitions = [
        r#"t("go", 5.0e-1, 0) |-> [1 . p(1), 1 . p("go")]"#,
        r#"t("go", 2.5e-1, 2) |-> [1 . p(1, 9), 1 . p("p(1)"), 1 . p("")]"#,
        r#"t("go", 2.5e-1, 2) |-> [1 . p("in"), 1 . p("a \"b\"")]"#,
        r#"t("go(1)", 1.0, 1) |-> [1 . p(< "f" ; 0 > < "PL" ; 1 >), 1 . p("f_PL(0,1)")]"#,
        r#"t(7, 1.0, 1) |-> [1 . p("go"), nilP]"#,
        r#"t(7, 1.0, 1) |-> [1 . p("go"), nilP]"#,
        r#"[1 . p("go"), 1 . p(1), nilP] |-> "back""#,
        r#"8 |-> [1 . p("go"), 1 . p(1)]"#,
    ];
    let wanted = r#"system {
  place p(1)
  place p_2(1)
  place p
  place "a \"b\""
  place f_PL(0,1)
  place go
  place "in"
  place p_3(1)
  place f_PL_2(0,1)
  trans t(7,1) : go -> 0
  trans t(7,2) : go -> 0
  trans t(8) : go -> p(1)
  trans back : go -> p(1)
  trans go(1) : p_2(1) -> p_3(1)  inhibit 11*p_2(1) + p  rate 0.25  servers 2
  trans go(2) : "in" -> "a \"b\""  rate 0.25  servers 2
  trans go(3) : p(1) -> go  rate 0.5  servers all
  trans go_2(1) : f_PL_2(0,1) -> f_PL(0,1)
}

init 2*p(1)[]
"#;
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let eos = parse(&format!("{}  2 . p(1)", transitions.join(" ; ")));
        assert_eq!(exported(&eos), wanted);
        random.shuffle(&mut transitions);
    }
    assert_eq!(exported(&parse(wanted)), wanted);
}

/// A p/t net with capacities, whose firing rule is written out from its definition.
struct RandomNet {
    capacities: Vec<Option<u32>>,
    /// For each transition, the weights of its inputs, outputs and inhibitor arcs on each place.
    transitions: Vec<[Vec<u32>; 3]>,
    initial: Vec<u32>,
}

impl RandomNet {
    fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let capacities = [Some(random.u32(1..5)), Some(random.u32(1..4)), None].into();
        let mut weights = |choices: &[u32]| -> Vec<u32> {
            (0..3).map(|_| choices[random.usize(..choices.len())]).collect()
        };
        let transitions = (0..5).map(|_| {
            let (takes, mut puts) = (weights(&[0, 0, 0, 1, 1, 2]), weights(&[0, 0, 0, 1, 1, 2, 3]));
            // The place with no capacity never gains a token, so the net is bounded.
            puts[2] = puts[2].min(takes[2]);
            [takes, puts, weights(&[0, 0, 0, 0, 2, 3])]
        });
        let transitions = transitions.collect();
        Self { capacities, transitions, initial: weights(&[1, 1, 2, 3]) }
    }

    fn bag(&self, counts: &[u32]) -> String {
        let item = |place: usize| match self.capacities[place] {
            Some(capacity) => format!("{} . p({place}, {capacity})", counts[place]),
            None => format!("{} . p({place})", counts[place]),
        };
        let items = Vec::from_iter((0..counts.len()).filter(|&place| counts[place] > 0).map(item));
        if items.is_empty() { "nilP".into() } else { items.join(" + ") }
    }

    fn term(&self) -> String {
        let entry = |arcs: &[Vec<u32>; 3]| {
            format!(
                "t(\"a\", 1.0, 0) |-> [{}]",
                arcs.each_ref().map(|bag| self.bag(bag)).join(", ")
            )
        };
        let net = Vec::from_iter(self.transitions.iter().map(entry)).join(" ; ");
        format!("({net}) ({})", self.bag(&self.initial))
    }

    fn successors(&self, marking: &[u32]) -> Vec<Vec<u32>> {
        let fire = |[takes, puts, thresholds]: &[Vec<u32>; 3]| {
            let count_after = |place: usize| {
                let after = marking[place].checked_sub(takes[place])? + puts[place];
                let is_inhibited = thresholds[place] > 0 && marking[place] >= thresholds[place];
                let is_over = self.capacities[place].is_some_and(|capacity| after > capacity);
                if is_inhibited || is_over { None } else { Some(after) }
            };
            (0..marking.len()).map(count_after).collect()
        };
        self.transitions.iter().filter_map(fire).collect()
    }
}

#[test]
fn capacities_allow_exactly_the_firings_that_end_within_them() {
    let (mut firings, mut escapes_from_overfull) = (0, 0);
    for seed in 0..150 {
        let net = RandomNet::new(seed);
        let eos = parse(&net.term()).in_maude_notation().unwrap();
        let engine = engine(&eos, Symmetry::Off);
        let (mut open, mut seen) =
            (vec![net.initial.clone()], BTreeSet::from([net.initial.clone()]));
        while let Some(marking) = open.pop() {
            let modes = engine.step(&eos.marking(&net.bag(&marking)).unwrap()).unwrap();
            let mut found = Vec::from_iter(modes.iter().map(|mode| eos.show(&mode.successor)));
            let successors = net.successors(&marking);
            let mut wanted = Vec::from_iter(successors.iter().map(|successor| net.bag(successor)));
            found.sort();
            wanted.sort();
            assert_eq!(found, wanted, "{} in {}", net.bag(&marking), net.term());
            firings += found.len();
            escapes_from_overfull +=
                usize::from(Some(marking[1]) > net.capacities[1]) * found.len();
            open.extend(successors.into_iter().filter(|successor| seen.insert(successor.clone())));
        }
        assert_eq!(listed(&exported(&eos)).len(), seen.len(), "{}", net.term());
    }
    assert!(firings > 500 && escapes_from_overfull > 5, "{firings} {escapes_from_overfull}");
}

#[test]
fn a_surprising_capacity_gets_a_warning() {
    for (old, new, warning) in [
        ("  nilP", r#"  4 . p("queue", 3)"#, "`queue` starts over its capacity of 3"),
        ("[nilP, 1 .", "[nilP, 4 .", "`arrive` can never fire"),
        (r#", 3), nilP"#, "), nilP", r#"`p("queue")` and `p("queue", 3)` are two places"#),
    ] {
        let term = QUEUE.replace(old, new);
        on_text("explore", term, &[]).exits(0).says(&[warning]);
    }
}

#[test]
fn a_capacity_of_a_system_place_counts_net_tokens() {
    let term = r#"t("make", 1.0, 1) |-> [nilP, 1 . p("job", 2)]
        "job" |-> t("work", 1.0, 1) |-> [nilP, 1 . p("done"), 1 . p("done")]  emptyM  emptyM"#;
    assert_eq!(listed(term).len(), 6);
    on_text("explore", term.replace(r#"p("done")"#, r#"p("done", 1)"#), &[])
        .exits(2)
        .says(&["only a system place can have one"]);
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    for (old, new, cause) in [
        ("nilP]", r#"nilP] f: p("queue", 3) >> p("lost")"#, "flush arcs (`f:`) are not supported"),
        ("nilP]", r#"nilP] c: 2 . p("queue")"#, "a bag of capacities (`c:`)"),
        ("2.0, 0", "0.0, 0", "a rate that is positive and finite, found `0.0`"),
        ("2.0, 0", "Infinity, 0", "a rate that is positive and finite"),
        ("2.0, 0", "2.0, -1", "a number of servers"),
        ("2.0, 0", "2.0", "expected `,`"),
        (", 3)", ", 0)", "a capacity of 1 or more"),
        ("\"queue\"", "queue", "expected a label"),
        ("\"queue\"", "< \"queue\" ; 1", "expected `>`"),
        ("[nilP, ", "[", "expected `,`"),
    ] {
        assert!(QUEUE.contains(old));
        on_text("explore", QUEUE.replacen(old, new, 1), &[])
            .exits(2)
            .says(&[cause, "standard input:"]);
    }
}

#[test]
fn a_marking_may_be_typed_in_either_notation() {
    let queue = parse(QUEUE);
    let labelled = parse(r#"t(1, "") |-> [1 . p(1, ""), 1 . p("empty") + 1 . p(2), nil] nil"#);
    let nested = parse(TERM);
    for (eos, typed, wanted) in [
        (&queue, "2*queue", "2*queue[]"),
        (&queue, r#"(1 . p("queue", 3)) + 1 . p("queue")"#, "2*queue[]"),
        (&queue, r#"result NePbag: 1 . p("queue", 3)"#, "queue[]"),
        (&queue, "nilP", "0"),
        (&queue, "(nil).Bag{Place{String}}", "0"),
        (&labelled, r#"1 . p(1) + 2 . p(2, "")"#, "p(1)[] + 2*p(2)[]"),
        (&labelled, "empty", "empty[]"),
        (&labelled, "emptyPbag", "0"),
        (
            &nested,
            r#"p(4, "log") |-> 2 . 3 . p(1, "a") + 1 . nil ; p(3, "") |-> 1 . nil"#,
            "p(3)[] + log(4)[] + 2*log(4)[3*a(1)]",
        ),
    ] {
        assert_eq!(eos.show(&eos.marking(typed).unwrap()), wanted, "{typed}");
    }
    for (eos, typed, cause) in [
        (&queue, r#"1 . p("queu")"#, r#"no place `p("queu")`"#),
        (&queue, r#"1 . p("queue", 4)"#, r#"the nearest is `p("queue", 3)`"#),
        (&queue, r#"4 . p("queue", 3)"#, "more tokens on `queue` than its capacity of 3"),
        (&queue, "4*queue", "more tokens on `queue` than its capacity of 3"),
        (&queue, QUEUE, "give the marking alone"),
        (
            &nested,
            r#"p(4, "log") |-> 1 . 1 . p(2, "b")"#,
            r#"the net `log` has no place `p(2, "b")`"#,
        ),
        (&nested, r#"p(3, "") |-> 1 . 1 . p(2, "b")"#, "holds black tokens"),
    ] {
        let error = eos.marking(typed).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let stepped = on_text("step", QUEUE, &[r#"3 . p("queue", 3)"#, "--json"]).exits(0).json();
    assert_eq!(stepped["modes"][0]["successor"], "2*queue[]");
}

#[test]
fn printed_markings_are_read_back() {
    let nested = parse(TERM).in_maude_notation().unwrap();
    assert_eq!(
        nested.show(nested.initial()),
        r#"p(1, "job@in") |-> 1 . emptyPbag + 1 . (1 . p(1, "a")) ; p(3, "") |-> 2 . emptyPbag"#
    );
    assert_eq!(nested.show(&nested.marking("0").unwrap()), "emptyM");
    for term in [TERM, QUEUE, MODULAR] {
        let eos = parse(term).in_maude_notation().unwrap();
        let engine = engine(&eos, Symmetry::Off);
        for marking in engine.explore().unwrap().classes().unwrap().chain([Default::default()]) {
            assert_eq!(eos.marking(&eos.show(&marking)).unwrap(), marking);
        }
        assert_eq!(exported(&eos), exported(&parse(term)));
    }
    let error = parse("system { place p }").in_maude_notation().unwrap_err();
    assert!(error.to_string().contains("not read from a Maude term"));
}

#[test]
fn every_command_prints_markings_in_the_chosen_notation() {
    for (command, args) in [
        ("explore", &["--list"][..]),
        ("canon", &["queue"]),
        ("step", &[]),
        ("step", &["--json"]),
        ("check", &["--reach", "count(queue) == 1"]),
        ("simulate", &["--steps", "1"]),
    ] {
        let ran = on_text(command, QUEUE, &[args, &["--notation", "maude"]].concat()).exits(0);
        let out = ran.out.replace('\\', "");
        assert!(out.contains(r#"1 . p("queue", 3)"#) && !out.contains("queue[]"), "{out}");
    }
    eosym(&["explore", "specs/ring.eos", "--notation", "maude"])
        .exits(2)
        .says(&["not read from a Maude term"]);
}

pub const MODULAR: &str = r#"(t("fail", 1.0e-3, 0) |-> [1 . p(< "o" ; 0 >), 1 . p(< "f" ; 0 > < "L" ; 2 > < "PL" ; 1 >, 1)] ;
    t("fail", 1.0e-1, 2) |-> [1 . p(< "o" ; 0 >), 1 . p("caf\303\251", 2), 1 . p(0)] ;
    t("mend", 2.0, 1) |-> [1 . p("caf\303\251", 2), 1 . p(0)])  (3 . p(< "o" ; 0 >))"#;

/// Operators with the names and the shapes of the library's, and a firing rule for them.
const SIGNATURE: &str = r#"mod NETS is
  protecting STRING + FLOAT .
  sorts Pair List Place Bag Arcs Tag Net System .
  subsort Pair < List .
  op <_;_> : String Nat -> Pair [ctor] .
  op __ : List List -> List [ctor assoc] .
  op p : Nat -> Place [ctor] .     op p : Nat NzNat -> Place [ctor] .
  op p : String -> Place [ctor] .  op p : String NzNat -> Place [ctor] .
  op p : List -> Place [ctor] .    op p : List NzNat -> Place [ctor] .
  op t : String Float Nat -> Tag [ctor] .
  op nilP : -> Bag [ctor] .
  op _._ : NzNat Place -> Bag [ctor prec 25] .
  op _+_ : Bag Bag -> Bag [ctor assoc comm id: nilP prec 33] .
  op [_,_] : Bag Bag -> Arcs [ctor] .
  op [_,_,_] : Bag Bag Bag -> Arcs [ctor] .
  op _f:_ : Arcs Place -> Arcs [ctor prec 30] .
  op _|->_ : Tag Arcs -> Net [ctor prec 41] .
  op emptyNet : -> Net [ctor] .
  op _;_ : Net Net -> Net [ctor assoc comm id: emptyNet prec 45] .
  op __ : Net Bag -> System [ctor prec 50 format (d n d)] .
  vars J K : NzNat . var P : Place . vars I O H M Rest : Bag .
  vars N Others : Net . var T : Tag .
  eq J . P + K . P = (J + K) . P .
  eq [I, O, nilP] = [I, O] .

  op take : Bag Bag ~> Bag .
  eq take(nilP, M) = M .
  eq take(K . P + I, K . P + M) = take(I, M) .
  ceq take(J . P + I, K . P + M) = take(I, sd(J, K) . P + M) if J < K .
  op blocks : Bag Bag -> Bool .
  ceq blocks(J . P + H, K . P + M) = true if K >= J .
  eq blocks(H, M) = false [owise] .
  op overfull : Bag -> Bool .
  ceq overfull(J . p(L:Nat, K) + M) = true if J > K .
  ceq overfull(J . p(L:String, K) + M) = true if J > K .
  ceq overfull(J . p(L:List, K) + M) = true if J > K .
  eq overfull(M) = false [owise] .
  crl N M => N (Rest + O) if T |-> [I, O] ; Others := N /\ Rest := take(I, M) /\ not overfull(Rest + O) .
  crl N M => N (Rest + O) if T |-> [I, O, H] ; Others := N /\ Rest := take(I, M)
    /\ not overfull(Rest + O) /\ not blocks(H, M) .
endm
"#;

#[test]
#[ignore = "needs Maude"]
fn every_way_that_maude_prints_a_term_gives_one_system() {
    let wanted = exported(&parse(MODULAR));
    for setting in ["", "set print with parentheses on .", "set print constants with sorts on ."] {
        let printed = maude(&format!("{SIGNATURE}{setting}\nreduce {MODULAR} ."));
        assert_eq!(exported(&parse(&printed)), wanted, "{printed}");
    }
    let export = |term| on_text("export", SIGNATURE, &["--term", term, "--to", "eos"]);
    assert_eq!(export(MODULAR).exits(0).out, wanted);
    export(r#"(t("a", 1.0, 1) |-> [nilP, nilP] f: p(1)) nilP"#).exits(2).says(&["flush arcs"]);
}

#[test]
#[ignore = "needs Maude"]
fn maude_reads_the_printed_markings_and_reaches_just_those() {
    let terms = (0..12).map(|seed| RandomNet::new(seed).term()).chain([MODULAR.into()]);
    for term in terms {
        let eos = parse(&term).in_maude_notation().unwrap();
        let markings = classes(&engine(&eos, Symmetry::Off));
        let find = |marking| format!("search {term} =>* N:Net ({marking}) .\n");
        let output = maude(&format!("{SIGNATURE}{}", String::from_iter(markings.iter().map(find))));
        assert_eq!(output.matches("Solution 1 ").count(), markings.len(), "{term}");
        let total = format!("No more solutions.\nstates: {} ", markings.len());
        assert_eq!(output.matches(&total).count(), markings.len(), "{term}");
    }
}
