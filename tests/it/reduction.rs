//! Stubborn sets change no verdict, and no trace's length.

use std::num::NonZeroUsize;

use eosym::{Eos, Options, Outcome, Property, Reduce, Rules, Symmetry, Verdict, check};
use fastrand::Rng;

use crate::oracle::random::scaled;
use crate::support::{corpus, options, parse, spec, table, with_rules};

fn unreduced(mut options: Options) -> Options {
    options.reduce = Reduce::Off;
    options
}

fn answer(outcome: &Outcome) -> (Verdict, Option<usize>) {
    (outcome.verdict, outcome.trace.as_ref().map(|trace| trace.steps.len()))
}

/// Like processes that mostly go their own ways, with three levels, names and inhibitor arcs. Each
/// arc leads forwards or keeps the number of tokens, so the system is bounded.
fn loosely_coupled(random: &mut Rng) -> String {
    let mut steps = String::new();
    for step in 0..random.usize(4..8) {
        let mut place = |kind: &str| match random.u8(..5) {
            0 => format!("{kind}_all"),
            own => format!("{kind}{}(i)", own % 3),
        };
        let [a, b, c, p, q, r] = ["b", "b", "b", "p", "p", "p"].map(&mut place);
        let arcs = match random.u8(..9) {
            0 | 1 => format!("{a} -> {b}"),
            2 => format!("{a} + {b} -> {a} + {c}"),
            3 => format!("{a} + {p} -> {q}"),
            4 => format!("{p} -> {q} sync Box.flip"),
            5 => format!("x@{p} + y@{q} -> x@{r} + y@{q} sync x.out[z] + y.in_[z]"),
            6 => format!("{a} -> {b} inhibit {}", if random.bool() { c } else { r }),
            7 => format!("{p} -> {q} inhibit 2*{q}"),
            _ => format!("2*{a} -> {b}"),
        };
        steps += &format!("trans t{step}(i) : {arcs}\n");
    }
    format!(
        "net Coin {{ place up, down  trans flip : up -> down on flip }}
         net Box {{ place in_ : Coin
           trans flip : in_ -> in_ on flip sync Coin.flip
           trans out : z@in_ -> 0 on out[z]  trans back : 0 -> z@in_ inhibit 2*in_ on in_[z] }}
         system {{ place b_all  place p_all : Box
           for i in 1..2 {{ place b0(i), b1(i), b2(i)  place p0(i), p1(i), p2(i) : Box\n{steps} }} }}
         init b_all + p_all + sum(i in 1..2: b1(i) + b2(i) + p1(i)[in_[up]])"
    )
}

#[test]
fn no_verdict_and_no_length_depends_on_the_reduction_the_symmetry_or_the_threads() {
    let (mut random, mut cases, mut reduced, mut found) = (Rng::with_seed(14), 0, 0, 0);
    for _ in 0..scaled(120) {
        let text = loosely_coupled(&mut random);
        let [a, b, t] = [3, 3, 4].map(|count| random.usize(..count));
        let goals = [
            "deadlock".into(),
            format!("deadlock and count(p{a}(1)) > 0"),
            format!("count(b{a}(1)) > count(b{b}(2)) + 1"),
            format!(
                "forall(i in 1..2: count(p{a}(i)[in_[down]]) > 0) or covers(2*b{b}(1) + p_all)"
            ),
            format!("forall(i in 1..2: not enabled(t{t}(i))) and count(b{a}(1)) != 1"),
            format!(
                "enabled(t{t}(1)) and count(Coin.up) < 2 or enabled(Box.out) and count(b_all) == 0"
            ),
        ];
        let eos = parse(&text);
        for goal in goals {
            let property = Property::reach(&eos, &goal).unwrap();
            let wanted =
                answer(&check(&eos, &property, &unreduced(options(Symmetry::Off))).unwrap());
            for (symmetry, threads) in [(Symmetry::Off, 1), (Symmetry::Tokens, 3)] {
                let mut options = options(symmetry);
                options.threads = NonZeroUsize::new(threads);
                let outcome = check(&eos, &property, &options).unwrap();
                assert_eq!(answer(&outcome), wanted, "{symmetry:?} {goal}\n{text}");
                cases += 1;
                reduced += usize::from(outcome.is_reduced);
                found += usize::from(wanted.1 > Some(1));
            }
        }
    }
    assert!(reduced > cases / 4 && found > cases / 10, "{reduced} and {found} of {cases}");
}

/// `take` is enabled at once, but it has another mode after `feed`.
fn late_mode() -> Eos {
    parse(
        "net N { place a, b }
         system { place go  place p, q, src : N  trans take : p + go -> q  trans feed : src -> p }
         init p[a] + src[b] + go",
    )
}

#[test]
fn a_token_that_arrives_later_gives_an_enabled_event_another_mode() {
    let edited = std::fs::read_to_string("rules/eos.maude").unwrap();
    let edited = Rules::parse(
        &edited.replace("Pool := pi2(Lambda)", "Pool := pi2(Lambda) /\\ size(Pool) < 9"),
    )
    .unwrap();
    for rules in [Rules::default(), edited] {
        for inside in ["a", "b"] {
            let property =
                Property::reach(&late_mode(), &format!("deadlock and count(q[{inside}]) == 1"));
            let outcome =
                check(&late_mode(), &property.unwrap(), &with_rules(Symmetry::Net, &rules))
                    .unwrap();
            assert_eq!(
                (answer(&outcome), &outcome.notes[..]),
                ((Verdict::Holds, Some(2)), &[][..])
            );
        }
    }
}

#[test]
fn a_rule_that_reads_the_whole_marking_is_not_reduced_and_says_so() {
    let text = std::fs::read_to_string("rules/eos.maude").unwrap();
    let rules =
        Rules::parse(&text.replace("/\\ Lambda U", "/\\ size(Mu) < 9 /\\ Lambda U")).unwrap();
    let outcome =
        check(&spec("mutex", &[]), &Property::deadlock_free(), &with_rules(Symmetry::Off, &rules))
            .unwrap();
    assert_eq!(
        (outcome.verdict, outcome.is_reduced, outcome.counts.states),
        (Verdict::Holds, false, 189)
    );
    assert!(outcome.notes[0].starts_with("the reduction is off"), "{:?}", outcome.notes);
}

#[test]
fn independent_processes_are_searched_one_after_another() {
    let eos = parse(
        "system { for i in 1..40 { place a(i), b(i)  trans t(i) : a(i) -> b(i) } } init sum(i in 1..40: a(i))",
    );
    for symmetry in [Symmetry::Off, Symmetry::Net] {
        let outcome = check(&eos, &Property::deadlock_free(), &options(symmetry)).unwrap();
        assert_eq!((answer(&outcome), outcome.counts.states), ((Verdict::Fails, Some(40)), 41));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_contests_huge_nets_get_their_deadlock_verdicts() {
    let rows = table(&corpus("contest/nets.tsv"));
    let rows = Vec::from_iter(rows.iter().filter(|row| row["use"] == "deadlock"));
    assert_eq!(rows.len(), 5);
    for row in rows {
        let (eos, mut options) = (
            Eos::load(corpus(&format!("contest/nets/{}.pnml.gz", row["net"]))),
            Options::default(),
        );
        options.limits.max_states = Some(1_000_000);
        let outcome = check(&eos.unwrap(), &Property::deadlock_free(), &options).unwrap();
        let wanted = if row["deadlock"] == "true" { Verdict::Fails } else { Verdict::Holds };
        assert_eq!(
            (outcome.verdict, outcome.trace.is_some()),
            (wanted, wanted == Verdict::Fails),
            "{}",
            row["net"]
        );
    }
}

#[test]
fn a_deadlock_too_far_for_a_search_by_levels_is_found_and_its_run_is_marked() {
    let table = "system { for i in 0..79 {
        place think(i), fork(i), left(i), right(i)
        trans first_left(i) : think(i) + fork(i) -> left(i)
        trans first_right(i) : think(i) + fork((i + 1) % 80) -> right(i)
        trans eat_left(i) : left(i) + fork((i + 1) % 80) -> think(i) + fork(i) + fork((i + 1) % 80)
        trans eat_right(i) : right(i) + fork(i) -> think(i) + fork(i) + fork((i + 1) % 80)
    } } init sum(i in 0..79: think(i) + fork(i))";
    let outcome = check(&parse(table), &Property::deadlock_free(), &Options::default()).unwrap();
    assert_eq!((outcome.verdict, outcome.may_not_be_shortest), (Verdict::Fails, true));
    // In a deadlock each philosopher holds one fork.
    let trace = outcome.trace.unwrap();
    assert!(trace.last().size() == 80 && trace.steps.len() >= 80);
}
