//! What Maude makes of the shipped rule files and of exported systems.

use std::collections::BTreeSet;

use eosym::{Engine, Eos, Format, Property, Rules, Symmetry, Verdict, check};

use super::{assert_recording, recorded};
use crate::oracle::logic::{Generator, Logic, Shape};
use crate::oracle::{self, FullSpace, Rule, System, systems};
use crate::support::{SPECS, counts, engine, maude, options, parse, spec, with_rules};

const ALL_STATES: &str = "set print conceal on .\nprint conceal eos .\nsearch init =>* S:State .\n";

/// An export without its closing search.
fn module(engine: &Engine, format: Format) -> String {
    engine.export(format).unwrap().replace("search init =>* never .", "")
}

/// The markings that Maude listed, in the engine's normal form for terms.
fn listed(output: &str) -> BTreeSet<String> {
    let markings = output
        .lines()
        .filter_map(|line| line.strip_prefix("S:State --> sys(eos(...), ")?.strip_suffix(')'));
    let rules = Rules::default();
    markings.map(|marking| rules.reduce(marking).unwrap()).collect()
}

/// The engine's classes as terms of the prelude. Places are spelled as they are in `export`.
fn as_terms(engine: &Engine, export: &str) -> BTreeSet<String> {
    let place = |place: eosym::PlaceId| {
        let start = export.find(&format!("p({}, \"", place.index())).unwrap();
        export[start..=start + export[start..].find("\")").unwrap() + 1].to_string()
    };
    let term = |marking: eosym::Marking| {
        let tokens = marking.iter().map(|(token, count)| {
            let inner: String =
                token.marking.iter().map(|(&p, k)| format!("{k} . {} + ", place(p))).collect();
            format!("{count} . token({}, {inner}nil) + ", place(token.place))
        });
        Rules::default().reduce(&(tokens.collect::<String>() + "nil")).unwrap()
    };
    engine.explore().unwrap().classes().unwrap().map(term).collect()
}

pub fn states(output: &str) -> u64 {
    output
        .lines()
        .filter_map(|line| line.strip_prefix("states: ")?.split(' ').next()?.parse().ok())
        .next_back()
        .unwrap()
}

fn small_specs() -> impl Iterator<Item = Eos> {
    SPECS.into_iter().map(|name| spec(name, if name == "torus" { &[("COURIERS", 2)] } else { &[] }))
}

fn recordings() -> impl Iterator<Item = (String, Engine)> {
    let cases = [
        ("firing", "eos"),
        ("join-trap", "eos"),
        ("kitchen", "eos"),
        ("lifecycle", "discard"),
        ("forkjoin", "whole"),
    ];
    cases.into_iter().map(|(name, rules)| {
        let options = with_rules(Symmetry::Off, &Rules::load(rules).unwrap());
        (format!("{name}-{rules}"), Engine::new(&spec(name, &[]), &options).unwrap())
    })
}

#[test]
fn the_search_finds_the_markings_that_maude_found() {
    for (name, engine) in recordings() {
        assert_eq!(
            listed(&recorded(&name)),
            as_terms(&engine, &module(&engine, Format::Maude)),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs Maude"]
fn the_recorded_searches_are_maudes() {
    for (name, engine) in recordings() {
        assert_recording(&name, &(module(&engine, Format::Maude) + ALL_STATES), |line| {
            line.starts_with("S:State")
        });
    }
}

#[test]
#[ignore = "needs Maude"]
fn the_shipped_rule_files_load_without_a_warning() {
    for name in ["eos", "discard", "whole"] {
        assert!(maude(&format!("load {name}.maude\nshow rls .")).contains("[label fire]"));
    }
}

#[test]
#[ignore = "needs Maude"]
fn flat_exports_have_the_same_number_of_states() {
    let wide = spec("mutex", &[("N", 9)]);
    let source = parse(
        "system { place p, q trans t : 0 -> p inhibit 3*p trans u : 2*p -> q inhibit q } init 0",
    );
    let random = systems(900_000, 60, Rule::Eos).map(|(system, _)| parse(&system.text()));
    for eos in small_specs().chain([wide, source, parse("system {}")]).chain(random) {
        let engine = engine(&eos, Symmetry::Off);
        let text = engine.export(Format::MaudeFlat).unwrap();
        let rules =
            text.lines().filter(|line| line.starts_with("  rl ") || line.starts_with("  crl "));
        assert_eq!(rules.count(), eos.events().len());
        assert_eq!(states(&maude(&text)), counts(&eos, &options(Symmetry::Off)).states, "{text}");
    }
}

#[test]
#[ignore = "needs Maude"]
fn with_canonical_equations_maude_finds_the_same_least_markings() {
    let random = systems(910_000, 30, Rule::Eos).map(|(system, _)| parse(&system.text()));
    for eos in small_specs().chain([spec("kitchen", &[("COOKS", 3)])]).chain(random) {
        let engine = engine(&eos, Symmetry::Tokens);
        let text = module(&engine, Format::MaudeCanonical);
        let mentions: String = maude(&(text.clone() + ALL_STATES));
        assert_eq!(listed(&mentions), as_terms(&engine, &(text + &mentions)));
    }
}

/// An LTL formula for Maude. Each atom becomes a proposition that lists the markings where it holds.
fn translate(
    shape: &Shape,
    system: &System,
    space: &FullSpace,
    equations: &mut Vec<String>,
) -> String {
    let place = |p: usize| {
        format!("p({p}, \"{}\")", system.types[p].map_or(String::new(), |net| format!("N{net}")))
    };
    let term = |marking: &oracle::Marking| -> String {
        let inner = |inner: &oracle::Bag<usize>| {
            inner.iter().map(|(&p, k)| format!("{k} . {} + ", place(p))).collect::<String>()
        };
        marking
            .iter()
            .map(|((p, m), k)| format!("{k} . token({}, {}nil) + ", place(*p), inner(m)))
            .collect::<String>()
            + "nil"
    };
    let mut both = |parts: &[Shape; 2], operator| {
        format!(
            "({} {operator} {})",
            translate(&parts[0], system, space, equations),
            translate(&parts[1], system, space, equations)
        )
    };
    match shape {
        Shape::And(parts) => both(parts, "/\\"),
        Shape::Until(_, parts) => both(parts, "U"),
        Shape::Not(inner) => format!("(~ {})", translate(inner, system, space, equations)),
        Shape::Next(_, inner) => format!("(O {})", translate(inner, system, space, equations)),
        Shape::Atom(truth) => {
            let (atom, holding) = (
                format!("atom({})", equations.len()),
                space.markings.iter().zip(truth).filter(|(_, holds)| **holds),
            );
            equations.push(
                holding
                    .map(|(marking, _)| {
                        format!("eq sys(Os:Eos, {}) |= {atom} = true .\n", term(marking))
                    })
                    .collect(),
            );
            atom
        }
    }
}

#[test]
#[ignore = "needs Maude"]
fn ltl_verdicts_agree_with_maudes_model_checker() {
    let mut held = 0;
    for (seed, (system, space)) in (0..).zip(systems(920_000, 30, Rule::Eos)) {
        let (eos, group) = (parse(&system.text()), system.automorphisms());
        let mut generator = Generator {
            system: &system,
            space: &space,
            group: &group,
            random: fastrand::Rng::with_seed(seed),
        };
        let formulas: Vec<_> =
            (0..8).map(|size| generator.formula(Logic::Ltl, 1 + size / 2)).collect();
        let mut equations = Vec::new();
        let ask = |formula: &oracle::logic::Formula| {
            format!(
                "reduce modelCheck(init, {}) .\n",
                translate(&formula.shape, &system, &space, &mut equations)
            )
        };
        let commands: String = formulas.iter().map(ask).collect();
        let (module, equations) =
            (module(&engine(&eos, Symmetry::Off), Format::Maude), equations.concat());
        let output = maude(&format!(
            "load model-checker\n{module}\nmod CHECK is including EOS-SYSTEM . including MODEL-CHECKER * (sort State to Checked) .
             subsort State < Checked . op atom : Nat -> Prop .\n{equations} endm\nset print conceal on .\nprint conceal counterexample .\n{commands}"
        ));
        let verdicts: Vec<bool> = output
            .lines()
            .filter(|line| line.starts_with("result "))
            .map(|line| line == "result Bool: true")
            .collect();
        assert_eq!(
            verdicts.iter().filter(|holds| !**holds).count(),
            output.matches("counterexample(").count()
        );
        let ours = |text: &str| {
            check(&eos, &Property::ltl(&eos, text).unwrap(), &options(Symmetry::Tokens))
                .unwrap()
                .verdict
                == Verdict::Holds
        };
        assert_eq!(
            formulas.iter().map(|formula| ours(&formula.text)).collect::<Vec<_>>(),
            verdicts,
            "{}",
            system.text()
        );
        held += verdicts.iter().filter(|holds| **holds).count();
    }
    assert!(held > 30);
}
