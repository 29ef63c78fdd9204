//! A system as a Maude module with one rule for each event.
//!
//! A state is a tuple with one argument for each system place. Maude matches a tuple far faster
//! than a soup of net-tokens, and an inhibitor arc becomes a pattern.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::generic::legend;
use crate::base::{Error, Result};
use crate::net::{Eos, Event, Flat, NetId, PlaceId};
use crate::search::Engine;
use crate::term::Bag;

/// The arguments of one tuple. A larger net gets tuples of tuples, which keeps its rules short.
const ARITY: usize = 32;
/// Net-tokens and their markings are written out one by one.
const MOST_COPIES: u64 = 10_000;

const SIGNATURE: &str = "mod FLAT is
  protecting NAT .
  sorts Bag Tokens Part State .

  *** A net-token's marking, and the net-tokens on one place. A black place holds a number.
  op nil : -> Bag [ctor] .
  op _&_ : Bag Bag -> Bag [ctor assoc comm id: nil] .
  op none : -> Tokens [ctor] .
  op [_] : Bag -> Tokens [ctor] .
  op __ : Tokens Tokens -> Tokens [ctor assoc comm id: none] .
  ops init never : -> State .

  op covers : Bag Bag -> Bool .
  eq covers(A:Bag & B:Bag, A:Bag) = true .
  eq covers(A:Bag, B:Bag) = false [owise] .
  op size : Tokens -> Nat .
  eq size(none) = 0 .
  eq size([B:Bag] T:Tokens) = s size(T:Tokens) .
";

pub(crate) fn flat_module(engine: &Engine) -> Result<String> {
    let eos = engine.eos();
    if engine.options.rules.shipped() != Some("eos") {
        return Err(Error::Unsupported(
            "--flat spells out the paper's firing rule; export other rule files without it".into(),
        ));
    }
    let typed = |bag: &Bag<PlaceId>| {
        bag.iter()
            .filter(|(p, _)| eos.type_of(**p).is_some())
            .map(|(_, k)| u64::from(k))
            .sum::<u64>()
    };
    let (outer, inner) = (eos.initial().pi1()?, eos.initial().pi2()?);
    let arcs = eos.events.iter().flat_map(|event| {
        [&event.outer.pre, &event.outer.post].into_iter().chain(event.inner.bags())
    });
    if arcs.chain([&outer, &inner]).any(|bag| typed(bag) > MOST_COPIES) {
        return Err(Error::Unsupported(format!(
            "--flat writes each token out, and a bag here has more than {MOST_COPIES}"
        )));
    }

    let mut text = format!("{SIGNATURE}\n");
    let places = eos.places_of(None).len();
    text += &legend(eos, |place| {
        if place.index() < places { format!("P{}", place.0) } else { format!("q{}", place.0) }
    });
    let mut ops = Vec::new();
    let marking = Flat::of(eos.initial());
    let content = |place| {
        let entries = marking.on(place).iter();
        if eos.type_of(place).is_none() {
            return entries.map(|entry| entry.count).sum::<u32>().to_string();
        }
        let tokens = entries.flat_map(|e| {
            vec![format!("[{}]", sum(copies(e.inner.iter().copied()))); e.count as usize]
        });
        tokens.chain(["none".into()]).collect::<Vec<_>>().join(" ")
    };
    let initial =
        tuple(eos, 0..places, &eos.places_of(None).map(|p| (p, content(p))).collect(), &mut ops);
    let rules: String = eos
        .events()
        .map(|id| format!("  *** event {}\n  {}\n", eos.show_event(id), rule(eos, eos.event(id))))
        .collect();

    text += &ops.concat();
    for place in eos.places() {
        text += &match eos.owner(place) {
            Some(_) => format!("  op q{} : -> Bag [ctor] .\n", place.0),
            None => format!("  var P{} : {} .\n", place.0, sort_of(eos, place)),
        };
    }
    Ok(format!("{text}\n  eq init = {initial} .\n\n{rules}endm\n"))
}

/// The tuple of a range of places, in which what is not `given` is a variable. The declaration of
/// each constructor that it uses goes into `ops`.
fn tuple(
    eos: &Eos,
    range: Range<usize>,
    given: &BTreeMap<PlaceId, String>,
    ops: &mut Vec<String>,
) -> String {
    let mut step = 1;
    while step * ARITY < range.len() {
        step *= ARITY;
    }
    let (mut parts, mut sorts) = (Vec::new(), String::new());
    for start in range.clone().step_by(step) {
        let end = range.end.min(start + step);
        parts.push(match given.range(PlaceId::new(start)..PlaceId::new(end)).next() {
            Some((_, text)) if step == 1 => text.clone(),
            Some(_) => tuple(eos, start..end, given, ops),
            None if step == 1 => format!("P{start}"),
            None => format!("P{start}to{}:Part", end - 1),
        });
        sorts += if step > 1 { "Part" } else { sort_of(eos, PlaceId::new(start)) };
        sorts += " ";
    }
    let is_whole = range.len() == eos.places_of(None).len();
    let (name, sort) = if is_whole {
        ("m".into(), "State")
    } else {
        (format!("m{}to{}", range.start, range.end - 1), "Part")
    };
    ops.push(format!("  op {name} : {sorts}-> {sort} [ctor] .\n"));
    if parts.is_empty() { name } else { format!("{name}({})", parts.join(", ")) }
}

fn sort_of(eos: &Eos, place: PlaceId) -> &'static str {
    if eos.type_of(place).is_some() { "Tokens" } else { "Nat" }
}

fn copies(pairs: impl Iterator<Item = (PlaceId, u32)>) -> Vec<String> {
    pairs.flat_map(|(place, count)| vec![format!("q{}", place.0); count as usize]).collect()
}

fn sum(parts: Vec<String>) -> String {
    if parts.is_empty() { "nil".into() } else { parts.join(" & ") }
}

/// The two sides of a rule, place by place, and its conditions.
#[derive(Default)]
struct Sides {
    left: BTreeMap<PlaceId, Vec<String>>,
    right: BTreeMap<PlaceId, Vec<String>>,
    conditions: Vec<String>,
}

fn rule(eos: &Eos, event: &Event) -> String {
    let mut sides = Sides::default();
    let mut types: Vec<NetId> =
        event.outer.places().chain(event.inner.places()).filter_map(|p| eos.type_of(p)).collect();
    types.sort_unstable();
    types.dedup();
    types.into_iter().for_each(|net| sides.pool(eos, event, net));

    let (mut left, mut right) = (BTreeMap::new(), BTreeMap::new());
    for place in event.outer.places().collect::<BTreeSet<_>>() {
        let [takes, gives, limit] = event.outer.bags().map(|bag| bag.count(&place));
        let is_black = eos.type_of(place).is_none();
        let rest = match limit.checked_sub(takes) {
            Some(1) if limit > 0 => if is_black { "0" } else { "none" }.to_string(),
            _ => format!("P{}", place.0),
        };
        if limit > 0 && rest.starts_with('P') {
            let size = if is_black { rest.clone() } else { format!("size({rest})") };
            sides.conditions.insert(0, format!("{size} < {}", limit.saturating_sub(takes)));
        }
        let content = |count: u32, tokens: Option<Vec<String>>| match tokens {
            Some(tokens) => format!("{} {rest}", tokens.join(" ")),
            None if count > 0 => format!("s_^{count}({rest})"),
            None => rest.clone(),
        };
        left.insert(place, content(takes, sides.left.remove(&place)));
        right.insert(place, content(gives, sides.right.remove(&place)));
    }
    let [left, right] =
        [left, right].map(|side| tuple(eos, 0..eos.places_of(None).len(), &side, &mut Vec::new()));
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
            bag.pairs().into_iter().filter(|(place, _)| eos.type_of(*place) == Some(net)).collect()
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

        let fill = |side: &mut BTreeMap<PlaceId, Vec<String>>,
                    slots: &[PlaceId],
                    pool: &str,
                    letter: char| {
            let share = |at: usize| {
                if slots.len() == 1 { pool.into() } else { format!("{letter}{}x{at}:Bag", net.0) }
            };
            slots.iter().enumerate().for_each(|(at, &place)| {
                side.entry(place).or_default().push(format!("[{}]", share(at)))
            });
            let shares = sum((0..slots.len()).map(share).collect());
            (shares != pool).then_some(shares)
        };
        let matches = |pattern: &str| if pattern.contains(':') { ":=" } else { "=" };
        let joined = fill(&mut self.left, &inputs, &before, 'I');
        self.conditions
            .extend(joined.map(|shares| format!("{before} {} {shares}", matches(&before))));
        for limit in of_type(&event.inner.inhibit) {
            self.conditions
                .push(format!("not covers({before}, {})", sum(copies([limit].into_iter()))));
        }
        let split = fill(&mut self.right, &outputs, &after, 'O');
        self.conditions
            .extend(split.map(|shares| format!("{shares} {} {after}", matches(&shares))));
    }
}
