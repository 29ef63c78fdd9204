//! The names that an import gives to places and transitions.
//!
//! The nodes of a net come in ascending order, so a name depends only on which nodes there are.

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::NetTerm;
use crate::format::maude::tree::{NodeLabel, PlaceNode};
use crate::net::Label;

pub(super) fn place_names(places: &[&PlaceNode]) -> Vec<Label> {
    let labels = Vec::from_iter(places.iter().map(|place| &place.label));
    make_distinct(plain_names(&labels, "p"))
}

/// Transitions that share a tag are numbered from 1, by rate, servers and arcs.
pub(super) fn transition_names(net: &NetTerm) -> Vec<Label> {
    let labels = Vec::from_iter(net.iter().map(|transition| &transition.node.label));
    let mut names = plain_names(&labels, "t");
    let mut start = 0;
    for sharing in labels.chunk_by(|first, second| first == second) {
        if sharing.len() > 1 {
            for (name, number) in names[start..start + sharing.len()].iter_mut().zip(1..) {
                name.indices.push(number);
            }
        }
        start += sharing.len();
    }
    make_distinct(names)
}

/// A label with no text takes the constructor's `letter`, which grows past any older label's text.
fn plain_names(labels: &[&NodeLabel], letter: &str) -> Vec<Label> {
    let mut blank = letter.to_string();
    while labels.iter().any(|label| matches!(label, NodeLabel::Numbered(_, text) if *text == blank))
    {
        blank.push('_');
    }
    let name = |label: &&NodeLabel| {
        let name = match label {
            NodeLabel::Numbered(number, text) => Label::new(text, vec![*number]),
            NodeLabel::Number(number) => Label::new("", vec![*number]),
            NodeLabel::Text(text) => Label::from_text(text),
            NodeLabel::List(pairs) => {
                let (texts, indices): (Vec<String>, _) = pairs.iter().cloned().unzip();
                Label::new(&texts.join("_"), indices)
            }
        };
        if name.base.as_str().is_empty() { Label::new(&blank, name.indices) } else { name }
    };
    labels.iter().map(name).collect()
}

/// The first to want a name keeps it. The others get `_2`, `_3` and so on, unless that is taken too.
fn make_distinct(mut names: Vec<Label>) -> Vec<Label> {
    let mut taken = FxHashSet::from_iter(names.iter().cloned());
    let mut last_suffixes = FxHashMap::<Label, usize>::default();
    for name in &mut names {
        let suffix = last_suffixes.entry(name.clone()).or_default();
        *suffix += 1;
        if *suffix == 1 {
            continue;
        }
        let with_suffix =
            |suffix| Label::new(&format!("{}_{suffix}", name.base), name.indices.clone());
        while !taken.insert(with_suffix(*suffix)) {
            *suffix += 1;
        }
        *name = with_suffix(*suffix);
    }
    names
}
