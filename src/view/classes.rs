//! The condensed graph for the page: all of it if it is small, and otherwise a part that starts at one class.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow::{Break, Continue};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::base::Result;
use crate::format::{Link, chart, edge_label, wrap};
use crate::net::Marking;
use crate::search::Engine;

/// A graph with more classes or edges than this is not shown whole at first.
const SMALL: (usize, usize) = (60, 200);
const LARGEST: usize = 300;
const MOST_MODES: usize = 2000;
const MOST_REMEMBERED: usize = 20_000;
const PATIENCE: Duration = Duration::from_secs(2);

/// The classes that one leads to, each with the events that do, and whether those are all.
type Fan = (BTreeMap<Marking, BTreeSet<String>>, bool);

/// What is known of each class, by its least marking.
#[derive(Default)]
pub(super) struct Classes(FxHashMap<Marking, Fan>);

/// Classes in the order in which they are reached from the first.
struct Part {
    classes: Vec<Marking>,
    links: Vec<Link>,
    /// For each class, whether all its edges are among the links.
    is_closed: Vec<bool>,
}

impl Part {
    fn is_whole(&self) -> bool {
        self.is_closed.iter().all(|&is_closed| is_closed)
    }
}

impl Classes {
    fn fan(&mut self, engine: &Engine, class: &Marking) -> Result<&Fan> {
        if !self.0.contains_key(class) {
            let (term, mut targets, mut modes) =
                (engine.eos().term(class)?, BTreeMap::<_, BTreeSet<_>>::new(), 0);
            engine.each_rewriting(&term, &mut |rewriting| {
                let mode = rewriting.mode(&term);
                targets
                    .entry(engine.representative(&mode.successor)?)
                    .or_default()
                    .insert(engine.eos().show_firing(&mode));
                modes += 1;
                Ok(if modes < MOST_MODES { Continue(()) } else { Break(()) })
            })?;
            if self.0.len() == MOST_REMEMBERED {
                self.0.clear();
            }
            self.0.insert(class.clone(), (targets, modes < MOST_MODES));
        }
        Ok(&self.0[class])
    }

    fn grow(
        &mut self,
        engine: &Engine,
        first: &Marking,
        (classes, edges): (usize, usize),
    ) -> Result<Part> {
        let (mut part, start) = (
            Part { classes: vec![first.clone()], links: Vec::new(), is_closed: Vec::new() },
            Instant::now(),
        );
        while let Some(class) =
            part.classes.get(part.is_closed.len()).filter(|_| start.elapsed() < PATIENCE)
        {
            let (from, (targets, is_whole)) = (part.is_closed.len(), self.fan(engine, class)?);
            part.is_closed.push(*is_whole);
            for (target, events) in targets {
                let to = part
                    .classes
                    .iter()
                    .position(|class| class == target)
                    .unwrap_or(part.classes.len());
                if to >= classes || part.links.len() >= edges {
                    part.is_closed[from] = false;
                    continue;
                }
                part.classes.extend((to == part.classes.len()).then(|| target.clone()));
                part.links.push(Link {
                    from,
                    to,
                    label: edge_label(&Vec::from_iter(events.iter().cloned())),
                });
            }
        }
        part.is_closed.resize(part.classes.len(), false);
        Ok(part)
    }

    /// The whole graph if it is small or has at most `size` classes, and otherwise so many from a marking's on.
    pub fn around(&mut self, engine: &Engine, marking: &Marking, size: usize) -> Result<Value> {
        let (eos, size) = (engine.eos(), size.clamp(1, LARGEST));
        let (initial, current) =
            (engine.representative(eos.initial())?, engine.representative(marking)?);
        let all = self.grow(engine, &initial, (size.max(SMALL.0), (4 * size).max(SMALL.1)))?;
        let is_whole = all.is_whole() && all.classes.contains(&current);
        let part = if is_whole { all } else { self.grow(engine, &current, (size, 4 * size))? };
        let texts = Vec::from_iter(part.classes.iter().map(|class| eos.show(class)));
        let lines = Vec::from_iter(texts.iter().map(|text| abridged(wrap(text))));
        let drawn = chart(&lines, &part.links, 0);
        let nodes = drawn.nodes.iter().enumerate().map(|(at, frame)| {
            json!({
                "marking": texts[at], "lines": lines[at], "x": frame.x.round(), "y": frame.y.round(),
                "width": frame.width, "height": frame.height, "initial": part.classes[at] == initial, "open": !part.is_closed[at],
                "dead": part.is_closed[at] && part.links.iter().all(|link| link.from != at),
            })
        });
        let edges = part.links.iter().zip(&drawn.edges).map(|(link, (path, frame))| {
            json!({"from": link.from, "to": link.to, "path": path, "lines": link.label, "x": frame.x.round(), "y": frame.y.round()})
        });
        Ok(
            json!({"whole": is_whole, "can_grow": !part.is_whole() && size < LARGEST, "nodes": Value::from_iter(nodes), "edges": Value::from_iter(edges)}),
        )
    }
}

fn abridged(mut lines: Vec<String>) -> Vec<String> {
    const MOST_LINES: usize = 5;
    if lines.len() > MOST_LINES {
        lines.splice(MOST_LINES - 1.., ["…".into()]);
    }
    lines
}
