//! A shortest run to a difference, with Maude's terms and rules beside eosym's markings and events.

use super::Difference;
use super::report::{Kind, MaudeStep, Side, Step};
use super::subject::{Shown, Subject};
use super::successors::{Extra, Mismatch, Reference};
use crate::base::Result;
use crate::format::maude::{MaudeGraph, MaudeState};

pub(super) fn to_difference(
    reference: &Reference,
    mismatch: &Mismatch,
    graph: &MaudeGraph,
    shown: &[Shown],
    subject: &Subject,
) -> Result<Difference> {
    let eos = reference.space.engine.eos();
    let (mut states, mut nodes): (Vec<_>, Vec<_>) = mismatch.path.iter().copied().unzip();
    let only_in = match mismatch.extra {
        Extra::Initial => {
            states.push(MaudeState(0));
            Side::Maude
        }
        Extra::InMaude(state) => {
            states.push(state);
            Side::Maude
        }
        Extra::InEosym(node) => {
            nodes.push(node);
            Side::Eosym
        }
    };

    // The interpreter replays eosym's part, so it is a real run even where the nodes are classes.
    let trace = reference.space.lift(&nodes)?;
    let mut run = vec![Step { marking: Some(eos.show(&trace.initial)), event: None, maude: None }];
    for mode in &trace.steps {
        let (marking, event) = (eos.show(&mode.successor), eos.show_firing(mode));
        run.push(Step { marking: Some(marking), event: Some(event), maude: None });
    }
    run.resize_with(run.len().max(states.len()), Step::default);
    for (at, &state) in states.iter().enumerate() {
        let rule = at.checked_sub(1).and_then(|before| graph.rule(states[before], state));
        run[at].maude = Some(MaudeStep {
            term: subject.term_to_show(graph.term(state)),
            rule: rule.map(String::from),
            shows: shown[state.index()].marking().map(|marking| eos.show_term(marking)),
        });
    }

    let last_in_maude = states.last().filter(|_| only_in == Side::Maude);
    let (kind, cause) = match last_in_maude.map(|state| &shown[state.index()]) {
        Some(Shown::OtherNet(change)) => (Kind::Net, Some(change.clone())),
        Some(Shown::ForeignMarking(cause)) if states.len() > 1 => (Kind::Node, Some(cause.clone())),
        Some(Shown::ForeignMarking(cause)) => (Kind::Initial, Some(cause.clone())),
        _ if matches!(mismatch.extra, Extra::Initial) => (Kind::Initial, None),
        _ if mismatch.is_edge => (Kind::Edge, None),
        _ => (Kind::Node, None),
    };
    Ok(Difference { kind, only_in: Some(only_in), is_in_classes: false, cause, run })
}
