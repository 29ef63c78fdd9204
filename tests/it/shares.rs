//! Reductions get only a share of the work, and many or long properties cost little each.

use serde_json::Value;

use crate::support::on_text;

/// What the reductions may spend before the plain procedures begin.
const HEAD_START: u64 = 12_000_000;

fn checked(text: &str, options: &[&str]) -> Value {
    on_text("check", text, &[&["--json", "--stats", "--threads=1"], options].concat()).json()
}

fn figure(report: &Value, name: &str) -> u64 {
    report["stats"][name].as_u64().unwrap_or(0)
}

/// A turn ends a little after its allowance does.
fn assert_within_share(report: &Value) {
    let [reductions, plain] =
        ["work of reductions", "work of plain procedures"].map(|name| figure(report, name));
    assert!(reductions <= HEAD_START * 5 / 4 + plain / 2, "{reductions} and {plain}");
}

fn column(report: &Value, key: &str) -> Vec<Value> {
    report["results"].as_array().unwrap().iter().map(|result| result[key].clone()).collect()
}

/// Each stubborn set for `w` takes in a thousand events that never fire.
const COSTLY_SETS: &str = "system {
    place a, z, w
    trans up : 0 -> a inhibit 5000*a   trans feed : 5001*a -> z
    for i in 1..1000 { trans t(i) : i*z -> w }
  }
  init 0";

#[test]
fn the_plain_search_overtakes_costly_stubborn_sets() {
    let report = checked(COSTLY_SETS, &["--invariant=count(w) == 0"]);
    assert_eq!((&report["verdict"], &report["states"]), (&"holds".into(), &5001.into()));
    assert_eq!(figure(&report, "search for goals and bounds: decided"), 1);
    assert_within_share(&report);
}

#[test]
fn a_shared_search_ends_once_reductions_have_answered_the_rest() {
    // The space is endless. Only stubborn sets can show that `w` stays empty, and they need more than the
    // head start for that. Meanwhile the plain search for both questions meets the second goal.
    let text = "system {
        place a, c, z, w
        trans up : 0 -> a inhibit 2000*a   trans feed : 2001*a -> z   trans tick : 0 -> c
        for i in 1..1000 { trans t(i) : i*z -> w }
      }
      init 0";
    let questions = ["--invariant=count(w) == 0", "--reach=count(w) > 0 or count(c) == 100"];
    let report = checked(text, &questions);
    assert_eq!(column(&report, "verdict"), ["holds", "holds"]);
    assert_eq!(column(&report, "reduced"), [true, false]);
}

#[test]
fn most_of_many_goals_share_one_search() {
    let text = "system { place p, q  trans t : p -> q } init p
                for i in 1..1000 { property m(i): invariant count(p) <= i }";
    let report = checked(text, &[]);
    assert_eq!(column(&report, "verdict"), vec!["holds"; 1000]);
    assert!(figure(&report, "search for goals and bounds: decided") > 900);
    assert_within_share(&report);
}

#[test]
fn the_plain_search_overtakes_a_relaxed_system_that_is_far_larger() {
    let text = "system { for i in 1..4 {
          place p(i), heap(i)
          trans make(i) : p(i) -> p(i) + heap(i) inhibit 60*heap(i) + sum(j in 1..i - 1: p(j))
        } } init sum(i in 1..4: p(i))";
    let invariant = "--invariant=sum(i in 1..4: count(heap(i))) <= 240";
    let report = checked(text, &["--symmetry=partial", "--reduce=off", invariant]);
    assert_eq!((&report["verdict"], &report["states"]), (&"holds".into(), &61.into()));
    assert_eq!(figure(&report, "search for goals and bounds: decided"), 1);
    assert_within_share(&report);
}

#[test]
fn many_questions_keep_the_symmetry_that_each_has_alone() {
    let text = "system { for i in 1..5 { place a(i), b(i)  trans t(i) : a(i) -> b(i) } }
        init sum(i in 1..5: a(i))
        for k in 1..100 { for i in 1..5 { property m(k, i): ctl EF count(b(i)) == k } }";
    let report = checked(text, &[]);
    assert_eq!(column(&report, "verdict"), [vec!["holds"; 5], vec!["fails"; 495]].concat());
    assert_eq!(column(&report, "group_order"), vec!["24"; 500]);
}

#[test]
fn one_question_among_many_still_takes_its_symmetry_away() {
    let text = "system { place a, b, c  trans t : a -> b  trans u : a -> c } init a
        for i in 1..70 { property m(i): bound count(b) + count(c) + i }
        property odd: bound count(b) - count(c)
        for i in 1..70 { property n(i): bound count(b) + count(c) + i }";
    let report = checked(text, &[]);
    let values = (2..=71).chain([1]).chain(2..=71);
    assert_eq!(column(&report, "value"), Vec::from_iter(values));
    assert_eq!(column(&report, "group_order"), vec!["1"; 141]);
}

#[test]
fn a_long_formula_fails_by_its_one_false_part() {
    let system = "system { place p, q  trans t : p -> q  trans u : q -> p } init p";
    for (last, verdict) in [(2000, "holds"), (2001, "fails")] {
        let formula = format!("--ltl=forall(i in 1..{last}: <> [] count(p) + i <= 2001)");
        assert_eq!(checked(system, &[&formula])["verdict"], verdict);
    }
}

#[test]
fn questions_on_a_large_net_with_a_small_space_first_try_one_search_together() {
    // Each question singles out one of 2,000 like places, and so has a large group of its own.
    let text = "system {
        place idle
        for i in 1..2000 { place busy(i)  trans go(i) : idle -> busy(i)  trans back(i) : busy(i) -> idle }
      }
      init idle
      for i in 1..8 { property p(i): invariant count(busy(i)) <= 1 }";
    let report = checked(text, &["--reduce=off"]);
    assert_eq!(column(&report, "verdict"), ["holds"; 8]);
    // The token is idle, on one of the 8 places, or on any other. A search for one question has 3 classes.
    assert_eq!(column(&report, "states"), [10; 8]);
}
