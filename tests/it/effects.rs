//! What is worked out about a rule. An edit of its spelling must keep every reduction, and an edit of
//! its meaning must keep none that it breaks.

use eosym::{Engine, Firing, Options, Property, Reduce, Stop, Symmetry, Verdict, check};
use fastrand::Rng;

use crate::edits::read;
use crate::oracle::random::scaled;
use crate::support::{Folder, counts, eosym, on_text, parse, spec, with_rules};

const SHIPPED: [(&str, &str); 4] = [
    ("eos", include_str!("../../rules/eos.maude")),
    ("discard", include_str!("../../rules/discard.maude")),
    ("whole", include_str!("../../rules/whole.maude")),
    ("nested", include_str!("../../rules/nested.maude")),
];

const EVENT: &str = "Ev U Evs := events(Os)";
const INHIBIT: &str = "below(pi1(Mu), inhibit(Ev))";
const CHOOSE: &str = "Lambda U Ls := choose(pre(Ev), Mu)";
const NEEDS: &str = "needs(Ev) <= Pool";
const INNER: &str = "below(Pool, innerInhibit(Ev))";
const FIRED: &str = "(Pool - needs(Ev)) + gives(Ev)";
const NEXT: &str = "(Mu - Lambda) + Rho";

/// Other spellings of pieces of the shipped rules. `@` stands for the piece itself.
const RESPELLINGS: &[(&str, &[&str])] = &[
    (EVENT, &[r"All:Set := events(Os) /\ Evs U Ev := All:Set", r"Unread:Nat := size(Mu) /\ @"]),
    (
        INHIBIT,
        &[
            "@ = true",
            "true := @",
            "@ and true",
            r"Free:Bool := @ /\ Free:Bool",
            r"Marked:Bag := pi1(Mu) /\ Most:Bag := inhibit(Ev) /\ below(Marked:Bag, Most:Bag)",
        ],
    ),
    (
        CHOOSE,
        &[
            r"Ways:Set := choose(pre(Ev), Mu) /\ Lambda U Ls := Ways:Set",
            r"In:Bag := pre(Ev) /\ Now:Bag := Mu /\ One:Bag U Ls := choose(In:Bag, Now:Bag) /\ Lambda := One:Bag",
        ],
    ),
    (
        r"needs(Ev) <= Pool /\ below(Pool, innerInhibit(Ev))",
        &[
            r"below(Pool, innerInhibit(Ev)) /\ needs(Ev) <= pi2(Lambda)",
            "needs(Ev) <= Pool and below(Pool, innerInhibit(Ev))",
        ],
    ),
    (FIRED, &["gives(Ev) + (Pool - needs(Ev))", "(gives(Ev) + Pool) - needs(Ev)", "@ + nil"]),
    ("only(type(P), Post) == nil", &[r"Fit:Bag := only(type(P), Post) /\ nil = Fit:Bag"]),
    ("K > 1 or only(type(P), pi2(Rho)) =/= nil", &["nil =/= only(type(P), pi2(Rho)) or 1 < K"]),
    (r"/\ unsplit(Rho)", &["@ = true", r"/\ Whole:Bool := unsplit(Rho) /\ Whole:Bool"]),
    (r"below(M + pi1(M), Limits) /\ Needs <= M", &[r"Needs <= M /\ below(pi1(M) + M, Limits)"]),
    ("Left + Gives + held(H, Made)", &["held(H, Made) + (Gives + Left)"]),
    ("take(Takes, M - Needs, Taken)", &[r"Less:Bag := M - Needs /\ take(Takes, Less:Bag, Taken)"]),
    (
        "Out U Outs := spread(total(Puts), M)",
        &[r"Any:Set := spread(total(Puts), M) /\ Out U Outs := Any:Set"],
    ),
    (
        "eq total(none) = nil . eq total(link(C, M, List)) = M + total(List) .",
        &["eq total(link(C, M, List)) = total(List) + M . eq total(none) = nil ."],
    ),
];

/// Pieces of the shipped rules, with replacements that mean something else.
const CHANGES: &[(&str, &[&str])] = &[
    (
        INHIBIT,
        &[
            "true",
            "below(pi1(Mu), times(2, inhibit(Ev)))",
            r"@ /\ below(pi1(Mu), times(2, post(Ev)))",
            r"@ /\ size(Mu) + size(pi2(Mu)) < 9",
            r"@ /\ size(pre(Ev)) > 1 or size(pi2(Mu)) rem 2 == 0",
            r"@ /\ inhibit(Ev) =/= nil or size(pre(Ev)) == 1",
        ],
    ),
    (
        CHOOSE,
        &[
            r"@ /\ size(pi2(Lambda)) < 3",
            r"@ /\ Others:Bag := Mu - Lambda /\ not (Lambda <= Others:Bag)",
            "Lambda U Ls := choose(pre(Ev) + inhibit(Ev), Mu)",
        ],
    ),
    (NEEDS, &["true", "needs(Ev) <= pi2(Mu)"]),
    (INNER, &["true", "below(Pool, times(3, gives(Ev)))"]),
    (FIRED, &["Pool - needs(Ev)", "(Pool - needs(Ev)) + (gives(Ev) - Pool)"]),
    ("distribute(post(Ev),", &["distribute(pre(Ev),", "distribute(post(Ev) + inhibit(Ev),"]),
    (NEXT, &["Mu - Lambda", "(Mu - Lambda) + (Rho - Mu)", "(Mu - Lambda) + (Rho - Lambda)"]),
    ("only(type(P), Post) == nil", &[r"@ /\ K > 1"]),
    ("B =/= nil /\\ K > 1", &["size(B) > 2 or K > 1"]),
    ("Needs <= M", &[r"@ /\ size(M) < 4"]),
    ("Left + Gives", &["Left + (Gives - M)"]),
];

/// The rule's own module on one line and without comments, and all that comes before it.
fn split(file: &str) -> (&str, String) {
    let (head, module) = file.split_at(file.find("\nmod ").unwrap() + 1);
    let lines = module.lines().filter(|line| !line.trim_start().starts_with("***"));
    (head, Vec::from_iter(lines.flat_map(str::split_whitespace)).join(" "))
}

fn replace(module: &str, old: &str, new: &str) -> String {
    module.replacen(old, &new.replace('@', old), 1)
}

/// A rule file that means the same.
fn respelled(file: &str, random: &mut Rng) -> String {
    let (head, mut module) = split(file);
    if random.bool() {
        let (before, after) =
            (format!(r"{INHIBIT} /\ {CHOOSE}"), format!(r"{CHOOSE} /\ {INHIBIT}"));
        module = replace(&module, &before, &after);
    }
    if random.bool() && module.contains(NEXT) && module.contains(CHOOSE) {
        module = replace(&module, NEXT, "Rho + Rest:Bag");
        module = replace(&module, CHOOSE, r"@ /\ Rest:Bag := Mu - Lambda");
    } else {
        let sums = ["@", "Rho + (Mu - Lambda)", "(Rho + Mu) - Lambda"];
        module = replace(&module, NEXT, random.choice(sums).unwrap());
    }
    for (old, spellings) in RESPELLINGS {
        if random.bool() {
            module = replace(&module, old, random.choice(*spellings).unwrap());
        }
    }
    for name in ["Rho", "Lambda", "Taken", "fire", "down", "held", "kept", "unsplit", "mod "] {
        if random.bool() {
            module = module.replace(name, &format!("{name}Other"));
        }
    }
    format!("{head}{module}\n")
}

/// Two like processes with black tokens and net-tokens. Some of these systems are unbounded.
fn system(random: &mut Rng) -> String {
    let mut steps = String::new();
    for step in 0..random.usize(3..6) {
        let mut place = |kind: &str| match random.u8(..4) {
            3 => format!("{kind}2"),
            number => format!("{kind}{}(i)", number % 2),
        };
        let [a, b, c, p, q] = ["b", "b", "b", "p", "p"].map(&mut place);
        let arcs = match random.u8(..9) {
            0 => format!("{a} -> {b}"),
            1 => format!("{a} + {b} -> {a} + {c}"),
            2 => format!("{a} + {p} -> {q}"),
            3 | 4 => format!("{p} -> {q} sync Box.turn"),
            5 => format!("{p} -> {q} sync Box.fill"),
            6 => format!("{a} -> {b} inhibit {c}"),
            7 => format!("{p} -> {q} inhibit {c}"),
            _ => format!("{a} -> {a} + {b}"),
        };
        steps += &format!("trans t{step}(i) : {arcs}\n");
    }
    format!(
        "net Box {{ place side2  for k in 0..1 {{ place side(k)
           trans turn(k) : side(k) -> side(1 - k) on turn
           trans fill(k) : side(k) -> side(k) + side2 on fill }} }}
         system {{ place b2  place p2 : Box
           for i in 1..2 {{ place b0(i), b1(i)  place p0(i), p1(i) : Box\n{steps} }} }}
         init b2 + sum(i in 1..2: b0(i) + p0(i)[side(0)])"
    )
}

/// Holds every reduction to the interpreter with none. Returns false if the system is too large.
fn reductions_are_sound(file: &str, text: &str) -> bool {
    let (rules, eos) = (read(file), parse(text));
    let mut plain = with_rules(Symmetry::Off, &rules);
    (plain.firing, plain.reduce) = (Firing::Interpreted, Reduce::Off);
    plain.limits.max_states = Some(60);
    let full = counts(&eos, &plain);
    if full.stopped.is_some() {
        return false;
    }
    let tokens = with_rules(Symmetry::Tokens, &rules);
    let engine = Engine::new(&eos, &tokens).unwrap();
    let classes = engine.explore().unwrap();
    assert_eq!(classes.counts().stopped, None, "{file}\n{text}");
    assert_eq!(classes.counts().deadlocks > 0, full.deadlocks > 0, "{file}\n{text}");
    for goal in
        ["deadlock", "count(b1(1)) > count(b0(2))", "count(p1(2)) > 0 and count(b0(1)) == 0"]
    {
        let property = Property::reach(&eos, goal).unwrap();
        let answer = |options: &Options| {
            let outcome = check(&eos, &property, options).unwrap();
            (outcome.verdict, outcome.trace.map(|trace| trace.steps.len()))
        };
        let wanted = answer(&plain);
        assert_eq!(answer(&tokens), wanted, "{goal}\n{file}\n{text}");
        let partial = answer(&with_rules(Symmetry::Partial, &rules));
        assert_eq!(partial.0, wanted.0, "{goal}\n{file}\n{text}");
    }
    true
}

#[test]
fn a_respelled_rule_gets_all_that_the_shipped_one_gets() {
    const GROWS: &str = "net N { place a trans t : 0 -> a } system { place p : N } init p";
    let commands: [&[&str]; 6] = [
        &["explore", "specs/kitchen.eos", "-DCOOKS=2"],
        &["explore", "specs/kitchen.eos", "--projection"],
        &["export", "specs/kitchen.eos", "--to=maude", "--flat"],
        &["check", "specs/priority.eos", "-DN=4", "--deadlock-free", "--symmetry=partial"],
        &["check", "specs/mutex.eos", "--deadlock-free", "--symmetry=off"],
        &["measure", "specs/kitchen.eos", "chance(count(S(2)) > 0 within 2)"],
    ];
    let (mut random, folder) = (Rng::with_seed(22), Folder::new());
    for (name, file) in SHIPPED {
        let results = |rules: &str| {
            let ran = commands.map(|command| eosym(&[command, &["--rules", rules]].concat()));
            ran.map(|ran| (ran.code, ran.out, ran.err.lines().count()))
        };
        let wanted = results(name);
        let refused = wanted.iter().filter(|(code, ..)| *code != 0).count();
        assert_eq!(refused, usize::from(name == "whole") + 2 * usize::from(name == "discard"));
        for _ in 0..scaled(4) {
            let text = respelled(file, &mut random);
            let path = folder.write("mine.maude", &text);
            assert_eq!(results(&path), wanted, "{text}");
            let grown = on_text("explore", GROWS, &["--rules", &path, "--timeout=20"]).exits(3);
            assert!(grown.out.contains("strictly covers"), "{text}");
        }
    }
}

#[test]
fn a_respelled_rule_has_the_states_of_the_shipped_one() {
    let (mut random, mut compared) = (Rng::with_seed(23), 0);
    for (_, file) in SHIPPED.repeat(scaled(4)) {
        let (text, system) = (respelled(file, &mut random), system(&mut random));
        if reductions_are_sound(&text, &system) {
            let found = |file| counts(&parse(&system), &with_rules(Symmetry::Off, &read(file)));
            assert_eq!(found(&text), found(file), "{text}\n{system}");
            compared += 1;
        }
    }
    assert!(compared >= 4, "{compared}");
}

/// Each shipped rule with each change that applies to it.
fn changed() -> Vec<String> {
    let mut files = Vec::new();
    for (_, file) in SHIPPED {
        let (head, module) = split(file);
        for (old, changes) in CHANGES.iter().filter(|(old, _)| module.contains(old)) {
            files.extend(
                changes.iter().map(|new| format!("{head}{}\n", replace(&module, old, new))),
            );
        }
    }
    files
}

#[test]
fn a_changed_rule_keeps_no_reduction_that_it_breaks() {
    let (mut random, mut compared) = (Rng::with_seed(24), 0);
    for file in changed() {
        for _ in 0..scaled(1) {
            let text = respelled(&file, &mut random);
            compared += usize::from(reductions_are_sound(&text, &system(&mut random)));
        }
    }
    assert!(compared >= 20, "{compared}");
}

#[test]
fn a_changed_rule_is_not_taken_to_follow_the_arcs_alone() {
    let (eos, folder) = (spec("priority", &[("N", 2)]), Folder::new());
    for file in changed() {
        let mut options = with_rules(Symmetry::Partial, &read(&file));
        options.limits.max_states = Some(50);
        let notes = check(&eos, &Property::deadlock_free(), &options).unwrap().notes;
        assert!(notes.iter().any(|note| note.contains("`partial` acts as `tokens`")), "{file}");
        let rules = ["--rules", &folder.write("mine.maude", &file)];
        let run = |command: &[&str]| eosym(&[command, &rules].concat()).exits(2);
        run(&["explore", "specs/kitchen.eos", "--projection"]).says(&["--projection needs"]);
        run(&["export", "specs/kitchen.eos", "--to=maude", "--flat"]).says(&["not known to have"]);
    }
}

#[test]
fn two_picks_from_one_set_are_not_taken_for_one() {
    let (head, module) = split(SHIPPED[0].1);
    let module = replace(&module, EVENT, r"@ /\ E:Event U Es:Set := events(Os)");
    let rules = read(&format!("{head}{}", replace(&module, "post(Ev)", "post(E:Event)")));
    // Only `idle` is ever enabled, and it can put its token where `never` would.
    let eos = parse("system { place a, b, c  trans idle : a -> a  trans never : b -> c } init a");
    let goal = Property::reach(&eos, "count(c) == 1").unwrap();
    let outcome = check(&eos, &goal, &with_rules(Symmetry::Off, &rules)).unwrap();
    assert_eq!(outcome.verdict, Verdict::Holds);
}

#[test]
fn a_guard_costs_nothing_for_the_events_of_which_it_always_holds() {
    for (_, file) in SHIPPED {
        let (head, module) = split(file);
        let guard = r"@ /\ size(pre(Ev)) < 2 or size(pi2(Mu)) < 5";
        let rules = read(&format!("{head}{}", replace(&module, CHOOSE, guard)));
        let explore = |transitions: &str| {
            let eos = parse(&format!(
                "net N {{ place a  trans fill : 0 -> a on fill }}
                 system {{ place p : N  place b, c  {transitions} }} init p + 2*b"
            ));
            let engine = Engine::new(&eos, &with_rules(Symmetry::Tokens, &rules)).unwrap();
            let stopped = engine.explore().unwrap().counts().stopped;
            (stopped, engine.notes().len())
        };
        let (free, guarded) =
            ("trans free : p -> p sync N.fill", "trans guarded : p + b -> p + b sync N.fill");
        assert_eq!(explore(free), (Some(Stop::Unbounded), 0));
        assert_eq!(explore(guarded), (None, 1));
        let both = format!("{free}  trans other : 2*b -> c");
        assert_eq!(explore(&both), (Some(Stop::Unbounded), 1));
    }
}
