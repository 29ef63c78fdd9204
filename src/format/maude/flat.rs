//! A system as a Maude module with one rule for each event.
//!
//! A state is a soup of tokens. A rule names only the tokens that it takes, unless it must see the
//! whole state: Maude finds such a rule by its top symbol, and builds no remainder for it.
//!
//! A tuple with one argument for each place matches faster, but Maude 3.2 then collects garbage so
//! often that a search of half a million states takes several times as long.

use std::collections::BTreeSet;

use super::generic::legend;
use crate::base::{Error, Result};
use crate::net::{Eos, Event, Flat, NetId, PlaceId};
use crate::search::Engine;
use crate::term::Bag;

/// Tokens are written out one by one.
const MOST_COPIES: u64 = 10_000;

const SIGNATURE: &str = "mod FLAT is
  protecting NAT .
  sorts Bag Tokens State .

  *** A net-token's marking, and the tokens of the system net.
  op nil : -> Bag [ctor] .
  op _&_ : Bag Bag -> Bag [ctor assoc comm id: nil] .
  op none : -> Tokens [ctor] .
  op __ : Tokens Tokens -> Tokens [ctor assoc comm id: none] .
  op {_} : Tokens -> State [ctor] .
  ops init never : -> State .
  vars A B : Bag .
  var R : Tokens .

  op covers : Bag Bag -> Bool .
  eq covers(A & B, A) = true .
  eq covers(A, B) = false [owise] .
";

pub(crate) fn flat_module(engine: &Engine) -> Result<String> {
    let eos = engine.eos();
    if engine.options.rules.shipped() != Some("eos") {
        return Err(Error::Unsupported(
            "--flat spells out the paper's firing rule; export other rule files without it".into(),
        ));
    }
    let (outer, inner) = (eos.initial().pi1()?, eos.initial().pi2()?);
    let arcs = eos.events.iter().flat_map(|event| {
        [&event.outer.pre, &event.outer.post].into_iter().chain(event.inner.bags())
    });
    if arcs.chain([&outer, &inner]).any(|bag| bag.size() > MOST_COPIES) {
        return Err(Error::Unsupported(format!(
            "--flat writes each token out, and a bag here has more than {MOST_COPIES}"
        )));
    }

    let name = |p: PlaceId| format!("{}{}", if eos.owner(p).is_some() { 'q' } else { 'p' }, p.0);
    let mut text = format!("{SIGNATURE}\n{}", legend(eos, name));
    for place in eos.places() {
        let profile = match (eos.owner(place), eos.type_of(place)) {
            (Some(_), _) => "-> Bag",
            (None, Some(_)) => "Bag -> Tokens",
            (None, None) => "-> Tokens",
        };
        text += &format!("  op {} : {profile} [ctor] .\n", name(place));
    }
    let inhibiting: BTreeSet<PlaceId> =
        eos.events.iter().flat_map(|event| event.outer.inhibit.elements()).copied().collect();
    for place in inhibiting {
        let (count, token) = (format!("count{}", place.0), token(eos, place, "B"));
        text += &format!(
            "  op {count} : Tokens -> Nat .\n  eq {count}({token} R) = s {count}(R) .\n  \
             eq {count}(R) = 0 [owise] .\n"
        );
    }
    let marking = Flat::of(eos.initial());
    let initial = marking.0.iter().flat_map(|entry| {
        let inner = sum(copies(entry.inner.iter().copied()));
        vec![token(eos, entry.place, &inner); entry.count as usize]
    });
    text += &format!("\n  eq init = {{{}}} .\n\n", soup(initial.collect()));
    for id in eos.events() {
        text += &format!("  *** event {}\n  {}\n", eos.show_event(id), rule(eos, eos.event(id)));
    }
    Ok(text + "endm\n")
}

fn token(eos: &Eos, place: PlaceId, marking: &str) -> String {
    match eos.type_of(place) {
        Some(_) => format!("p{}({marking})", place.0),
        None => format!("p{}", place.0),
    }
}

fn copies(pairs: impl Iterator<Item = (PlaceId, u32)>) -> Vec<String> {
    pairs.flat_map(|(place, count)| vec![format!("q{}", place.0); count as usize]).collect()
}

fn sum(parts: Vec<String>) -> String {
    if parts.is_empty() { "nil".into() } else { parts.join(" & ") }
}

fn soup(tokens: Vec<String>) -> String {
    if tokens.is_empty() { "none".into() } else { tokens.join(" ") }
}

/// The tokens on the two sides of a rule, and its conditions.
struct Sides {
    left: Vec<String>,
    right: Vec<String>,
    conditions: Vec<String>,
}

fn rule(eos: &Eos, event: &Event) -> String {
    let [left, right] = [&event.outer.pre, &event.outer.post].map(|bag| {
        let black = bag.pairs().into_iter().filter(|(place, _)| eos.type_of(*place).is_none());
        black.flat_map(|(place, count)| vec![token(eos, place, ""); count as usize]).collect()
    });
    let limits = event.outer.inhibit.pairs().into_iter().map(|(place, limit)| {
        match limit.saturating_sub(event.outer.pre.count(&place)) {
            1 => format!("count{}(R) = 0", place.0),
            room => format!("count{}(R) < {room}", place.0),
        }
    });
    let mut sides = Sides { left, right, conditions: limits.collect() };
    let types: BTreeSet<NetId> = event
        .outer
        .places()
        .chain(event.inner.places())
        .filter_map(|p| eos.net_in_rules(p))
        .collect();
    types.into_iter().for_each(|net| sides.pool(eos, event, net));

    let sees_all = !event.outer.inhibit.is_empty() || sides.left.is_empty();
    let [left, right] = [sides.left, sides.right]
        .map(|side| if sees_all { format!("{{{} R}}", soup(side)) } else { soup(side) });
    if sides.conditions.is_empty() {
        format!("rl {left} => {right} .")
    } else {
        format!("crl {left} => {right} if {} .", sides.conditions.join(" /\\ "))
    }
}

impl Sides {
    /// Pools, fires and distributes the net-tokens of one type. A single token needs no condition.
    fn pool(&mut self, eos: &Eos, event: &Event, net: NetId) {
        let of_type = |bag: &Bag<PlaceId>| -> Vec<(PlaceId, u32)> {
            bag.pairs()
                .into_iter()
                .filter(|(place, _)| eos.net_in_rules(*place) == Some(net))
                .collect()
        };
        let slots = |bag| -> Vec<PlaceId> {
            of_type(bag).into_iter().flat_map(|(p, k)| vec![p; k as usize]).collect()
        };
        let (inputs, outputs) = (slots(&event.outer.pre), slots(&event.outer.post));
        let rest = Vec::from_iter(
            (!inputs.is_empty() && !outputs.is_empty()).then(|| format!("M{}:Bag", net.0)),
        );
        let [before, after] = [&event.inner.pre, &event.inner.post]
            .map(|bag| sum([copies(of_type(bag).into_iter()), rest.clone()].concat()));

        let fill = |side: &mut Vec<String>, slots: &[PlaceId], pool: &str, letter: char| {
            let share = |at: usize| {
                if slots.len() == 1 { pool.into() } else { format!("{letter}{}x{at}:Bag", net.0) }
            };
            side.extend(slots.iter().enumerate().map(|(at, p)| token(eos, *p, &share(at))));
            let shares = sum((0..slots.len()).map(share).collect());
            (shares != pool).then_some(shares)
        };
        let matches = |pattern: &str| if pattern.contains(':') { ":=" } else { "=" };
        let joined = fill(&mut self.left, &inputs, &before, 'I');
        self.conditions
            .extend(joined.map(|shares| format!("{before} {} {shares}", matches(&before))));
        for limit in of_type(&event.inner.inhibit) {
            self.conditions
                .push(format!("covers({before}, {}) = false", sum(copies([limit].into_iter()))));
        }
        let split = fill(&mut self.right, &outputs, &after, 'O');
        self.conditions
            .extend(split.map(|shares| format!("{shares} {} {after}", matches(&shares))));
    }
}
