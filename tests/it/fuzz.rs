//! Seeded fuzzing of every parser. `EOSYM_FUZZ_SECONDS` makes each test run that long.
//!
//! No input may panic. Whatever is accepted must also run, and must survive a round trip.

use std::time::{Duration, Instant};

use eosym::{Engine, Eos, Error, Format, Options, Property, Rules, check};
use fastrand::Rng;

use crate::support::{SPECS, engine, spec};

const SPICE: [&str; 30] = [
    "@",
    "0.5",
    "1e308",
    " else ",
    " not ",
    " include \"specs/firing.eos\" ",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "\"",
    "\\",
    "\n",
    "\0",
    "é",
    "网",
    "-1",
    "0",
    "4294967295",
    "9223372036854775807",
    "99999999999999999999",
    "*",
    ".",
    " . ",
    "<",
    "&",
    "***(",
    "\u{301}",
];

/// Words, runs of digits or spaces, and single other characters.
fn pieces(text: &str) -> Vec<String> {
    let chars: Vec<char> = text.chars().collect();
    chars
        .chunk_by(|a, b| a.is_alphanumeric() && b.is_alphanumeric() || a == b && *a == ' ')
        .map(String::from_iter)
        .collect()
}

fn mutate(random: &mut Rng, seeds: &[Vec<String>]) -> String {
    let mut text = random.choice(seeds).unwrap().clone();
    for _ in 0..[1, 1, 1, 2, 3, 6][random.usize(..6)] {
        let (at, donor) = (random.usize(..=text.len()), random.choice(seeds).unwrap());
        let (end, from) = (text.len().min(at + random.usize(..8)), random.usize(..donor.len()));
        match random.u8(..7) {
            0 => drop(text.drain(at..end)),
            1 => text.insert(at, SPICE[random.usize(..SPICE.len())].into()),
            2 => drop(text.splice(at..at, donor[from..].iter().take(random.usize(..30)).cloned())),
            3 => drop(
                text.splice(at..at, vec![text[at..end].concat(); [2, 3, 300][random.usize(..3)]]),
            ),
            // A piece of the same kind keeps the text well formed, and so gets past the grammar.
            _ => {
                let kind = |piece: &str| {
                    piece
                        .chars()
                        .next()
                        .map(|c| (c.is_numeric(), c.is_uppercase(), c.is_alphabetic()))
                };
                let own = text.get(at).and_then(|piece| kind(piece));
                let alike: Vec<&str> = text
                    .iter()
                    .map(String::as_str)
                    .chain(SPICE)
                    .filter(|piece| kind(piece) == own)
                    .collect();
                if let Some(other) =
                    random.choice(alike).filter(|_| own.is_some()).map(String::from)
                {
                    text[at] = other;
                }
            }
        }
    }
    text.concat()
}

fn fuzz(seeds: &[String], target: impl Fn(&str) -> eosym::Result<()>) {
    let seconds = std::env::var("EOSYM_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let (seeds, start) =
        (seeds.iter().map(|seed| pieces(seed)).collect::<Vec<_>>(), Instant::now());
    let (mut random, mut rounds, mut accepted) = (Rng::with_seed(seconds), 0, 0);
    while rounds < 600 || start.elapsed().as_secs() < seconds {
        let text = mutate(&mut random, &seeds);
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| match target(&text) {
                Err(error @ Error::Unsound(_)) => panic!("{error}"),
                outcome => {
                    outcome.inspect_err(|error| assert!(!error.to_string().is_empty())).is_ok()
                }
            }));
        accepted += usize::from(outcome.unwrap_or_else(|_| panic!("on this input:\n{text}")));
        rounds += 1;
    }
    println!("{rounds} inputs, {accepted} accepted");
    assert!(accepted > rounds / 50 && accepted < rounds);
}

fn limited() -> Options {
    let mut options = Options::default();
    (options.limits.max_states, options.limits.timeout) =
        (Some(30), Some(Duration::from_millis(300)));
    options.threads = std::num::NonZeroUsize::new(1);
    options
}

fn system(text: &str) -> eosym::Result<()> {
    let eos = Eos::parse(text)?;
    assert_eq!(eos.marking(&eos.show(eos.initial())).unwrap(), *eos.initial());
    assert!(eos.warnings().iter().all(|warning| !warning.is_empty()));
    let engine = Engine::new(&eos, &limited())?;
    let written = engine.export(Format::Eos)?;
    let again = Eos::parse(&written).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!((again.initial(), again.events().len()), (eos.initial(), eos.events().len()));
    engine.explore().map(drop)
}

#[test]
fn eos_files() {
    let specs = SPECS.map(|name| std::fs::read_to_string(format!("specs/{name}.eos")).unwrap());
    fuzz(&[&specs[..], &[crate::export::AWKWARD.into()]].concat(), system);
}

#[test]
fn nested_eos_files() {
    fuzz(&[crate::language::HARBOUR.into()], system);
}

#[test]
fn maude_terms_with_rates_and_capacities() {
    use crate::maude::present::{MODULAR, QUEUE};
    fuzz(&[MODULAR.into(), QUEUE.into()], system);
}

#[test]
fn maude_terms() {
    fuzz(&[crate::terms::TERM.into(), r#"result System: (t(0, "\303\251") |-> [1 . p(0, ""),(nil).Bag,2 . p(1, "")]) 3 . p(0, "")"#.into()], system);
}

#[test]
fn pnml_files() {
    let quirks = "<!DOCTYPE pnml [<!ENTITY e '2'>]><pnml><net id='n'><page id='t'><net><place id='b'/><transition id='u'/></net></page>
        <place id='a' initialMarking='2'><name><value>x</value></name><capacity><value>&e;</value></capacity></place><transition id='t'/>
        <referencePlace id='r' ref='a'/><arc source='r' target='u' type='read'><inscription><value>Default,1</value></inscription></arc>
        <inhibitorArc source='b' target='u' weight='2'/><arc source='u' target='a'/></net></pnml>";
    fuzz(
        &[
            engine(&spec("mutex", &[("N", 1)]), eosym::Symmetry::Off).export(Format::Pnml).unwrap(),
            quirks.into(),
        ],
        system,
    );
}

#[test]
fn markings() {
    let eos = spec("kitchen", &[]);
    let engine = engine(&eos, eosym::Symmetry::Tokens);
    fuzz(
        &["S(1)[p1 + 2*p4] + (COOKS + 1)*sum(i in 1..STATIONS: S(i % 2 + 1)[] + 0) + \"S\"(2)"
            .into()],
        |text| {
            let marking = eos.marking(text)?;
            assert_eq!(eos.marking(&eos.show(&marking)).unwrap(), marking);
            engine.representative(&marking).map(drop)
        },
    );
}

#[test]
fn properties() {
    let eos = spec("kitchen", &[]);
    let seeds = [
        "forall(i in 1..STATIONS: 2*count(S(i)[p1]) - 1 <= count(Recipe.p2) / 1 -> not deadlock or covers(S(1)[p0]))",
        "[] (marking(S(1)[p0]) -> X <> sum(i in 1..2: count(S(i))) == 1 U true W false R count(Recipe.p5) > 0) <-> F G true",
        "AG (EF count(Recipe.p5) != 0 and A(true U E[deadlock R EX false]) or AF EG count(S(2)) < 1)",
    ];
    fuzz(&seeds.map(String::from), |text| {
        let property = Property::invariant(&eos, text)
            .or_else(|_| Property::ltl(&eos, text))
            .or_else(|_| Property::ctl(&eos, text))?;
        check(&eos, &property, &limited()).map(drop)
    });
}

#[test]
fn rule_files() {
    let eos = spec("join-trap", &[]);
    let shipped = ["discard", "whole"]
        .map(|name| std::fs::read_to_string(format!("rules/{name}.maude")).unwrap());
    fuzz(&[crate::rules::variants(), shipped.into()].concat(), |text| {
        let mut options = limited();
        options.rules = Rules::parse(text)?;
        Engine::new(&eos, &options)?.explore().map(drop)
    });
}
