//! What the page shows of one marking.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

use serde_json::{Value, json};

use crate::base::Result;
use crate::net::{Eos, Marking, Perm, TransitionId};
use crate::rewrite::Mode;
use crate::search::Engine;
use crate::term::Nested;

/// The modes that are listed for one event, and those that are looked at in all.
const MODES_OF_EVENT: usize = 200;
const MOST_MODES: usize = 30_000;

/// A firing, as an entry of the page's history.
pub(super) fn step(eos: &Eos, mode: &Mode) -> Value {
    let taken = eos.trusted_term(&mode.lambda);
    json!({
        "event": eos.show_firing(mode),
        "takes": eos.show(&mode.lambda),
        "makes": eos.show(&mode.rho),
        "marking": eos.show(&mode.successor),
        "taken": Value::from_iter(taken.elements().map(|token| json!([token.place.0, eos.show_term_as_eos(token.inside())]))),
    })
}

fn tokens(eos: &Eos, marking: &Nested) -> Value {
    let token = |(token, count): (&crate::term::Elem, u32)| match eos.type_of(token.place) {
        None => json!({"place": token.place.0, "count": count}),
        Some(net) => json!({
            "place": token.place.0,
            "count": count,
            "net": super::nets::number(Some(net)),
            "name": eos.label(token.place).text(),
            "text": eos.show_term_as_eos(token.inside()),
            "tokens": tokens(eos, token.inside()),
        }),
    };
    marking.iter().map(token).collect()
}

pub(super) fn state(engine: &Engine, plain: &Engine, marking: &Marking) -> Result<Value> {
    let (eos, term, mut found) = (engine.eos(), engine.eos().term(marking)?, BTreeSet::new());
    plain.each_mode(&term, &mut |rewriting| {
        found.insert(rewriting);
        Ok(if found.len() < MOST_MODES { Continue(()) } else { Break(()) })
    })?;
    let (is_whole, found) = (found.len() < MOST_MODES, Vec::from_iter(found));
    let events = found.chunk_by(|a, b| (a.event, a.rule) == (b.event, b.rule)).map(|same| {
        let modes = Vec::from_iter(same.iter().take(MODES_OF_EVENT).map(|rewriting| step(eos, &rewriting.mode(&term))));
        let transitions = same[0].event.map_or(Vec::new(), |event| eos.transitions_in(event));
        json!({"name": modes[0]["event"], "count": same.len(), "transitions": Value::from_iter(transitions.iter().map(|id| id.0)), "modes": modes})
    });
    let least = eos.trusted_term(&engine.representative(marking)?);
    let perm = way(engine, &term, &least)?;
    let mut turns = Vec::new();
    for token in perm.act(&term).elements() {
        let turned = engine.group().tokens.least_token(token)?;
        if turned != *token {
            turns.push([token.clone(), turned].map(|shown| eos.show_term(&Nested::of(shown, 1))));
        }
    }
    Ok(json!({
        "marking": eos.show(marking),
        "tokens": tokens(eos, &term),
        "events": Value::from_iter(events),
        "whole": is_whole,
        "least": eos.show_term(&least),
        "permutation": (!perm.is_identity()).then(|| eos.show_perm(&perm)),
        "turns": turns,
    }))
}

/// An automorphism that takes a marking to its least one, but for what is done to single net-tokens. Both
/// have the same canonical labelling, so the way goes through that.
fn way(engine: &Engine, marking: &Nested, least: &Nested) -> Result<Perm> {
    let (group, normal) = (engine.group(), engine.group().tokens.normalise(marking)?);
    if normal == *least {
        return Ok(Perm::default());
    }
    // One generator is easier to read than a product that does the same.
    for generator in group.generators().iter().take(200) {
        if group.image(generator, marking)? == *least {
            return Ok(generator.clone());
        }
    }
    let canonical_element = |member: &Nested| group.whole.canonical_element(&group.draw(member)?);
    Ok(canonical_element(&normal)?.then(&canonical_element(least)?.inverse()))
}

pub(super) fn why(plain: &Engine, marking: &Marking, transition: TransitionId) -> Result<Value> {
    let eos = plain.eos();
    let obstacles = plain.why(marking, transition)?;
    let events = obstacles.iter().map(|obstacle| json!({"event": obstacle.event.map(|event| eos.show_event(event)), "reasons": obstacle.reasons}));
    Ok(json!({"transition": eos.show_transition(transition), "events": Value::from_iter(events)}))
}

/// The first mode of a marking whose successor is wanted. `each` goes through the modes.
fn first_mode(
    engine: &Engine,
    from: &Marking,
    is_wanted: impl Fn(&Marking) -> Result<bool>,
) -> Result<Option<Value>> {
    let (term, mut found, mut tried) = (engine.eos().term(from)?, None, 0);
    engine.each_rewriting(&term, &mut |rewriting| {
        let mode = rewriting.mode(&term);
        (found, tried) =
            (is_wanted(&mode.successor)?.then(|| step(engine.eos(), &mode)), tried + 1);
        Ok(if found.is_none() && tried < MOST_MODES { Continue(()) } else { Break(()) })
    })?;
    Ok(found)
}

/// A step into a class, if one firing leads there.
pub(super) fn toward(engine: &Engine, from: &Marking, class: &Marking) -> Result<Value> {
    Ok(
        json!({"step": first_mode(engine, from, |next| Ok(engine.representative(next)? == *class))?}),
    )
}

/// The steps through some markings, as far as those are still a run from the initial one.
pub(super) fn replay(plain: &Engine, markings: &[Marking]) -> Result<Value> {
    let mut steps = Vec::new();
    for pair in markings.windows(2).filter(|_| markings[0] == *plain.eos().initial()) {
        let Some(step) = first_mode(plain, &pair[0], |next| Ok(*next == pair[1]))? else { break };
        steps.push(step);
    }
    Ok(json!({"steps": steps}))
}
