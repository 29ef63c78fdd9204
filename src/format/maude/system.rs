//! An `Eosystem` or a p/t `System` of the authors' encoding, as an EOS.

use std::collections::{BTreeMap, BTreeSet};

use super::tree::{Joint, Node, Shape, Tree, parse};
use crate::base::{Parsed, Result, Source, Span, maximum};
use crate::net::{
    Arcs, Called, Eos, Label, NetId, NetToken, Part, PlaceId, Transition, TransitionId, Trigger,
};
use crate::term::Bag;

pub(crate) fn read(source: &Source) -> Result<Eos> {
    parse(&source.text).and_then(|tree| system(&tree)).map_err(|error| source.error(error))
}

/// A net's transitions with their three bags of places.
type Net = BTreeMap<Node, [Bag<Node>; 3]>;

fn expected<T>(tree: &Tree, what: &str) -> Parsed<T> {
    Err(tree.span.error(format!("expected {what}")))
}

fn place(tree: &Tree) -> Parsed<Node> {
    if let Shape::Place(node) = &tree.shape {
        Ok(node.clone())
    } else {
        expected(tree, "a place, `p(1, \"label\")`")
    }
}

fn transition(tree: &Tree) -> Parsed<Node> {
    if let Shape::Transition(node) = &tree.shape {
        Ok(node.clone())
    } else {
        expected(tree, "a transition, `t(1, \"label\")`")
    }
}

fn text(tree: &Tree) -> Parsed<String> {
    if let Shape::Text(text) = &tree.shape {
        Ok(text.clone())
    } else {
        expected(tree, "a net type's name in quotes")
    }
}

fn bag<T: Ord + Clone>(tree: &Tree, element: impl Fn(&Tree) -> Parsed<T>) -> Parsed<Bag<T>> {
    let mut bag = Bag::new();
    for item in tree.operands(Joint::Plus).iter().filter(|item| !matches!(item.shape, Shape::Empty))
    {
        let Shape::Times(count, x) = &item.shape else {
            return expected(item, "an item of a bag, `1 . x`");
        };
        bag.add(element(x)?, *count).map_err(|stop| item.span.error(stop.to_string()))?;
    }
    Ok(bag)
}

/// The entries of a map, each with the span of its key.
fn map<K: Ord, V>(
    tree: &Tree,
    key: fn(&Tree) -> Parsed<K>,
    value: impl Fn(&Tree) -> Parsed<V>,
) -> Parsed<BTreeMap<K, (V, Span)>> {
    let mut map = BTreeMap::new();
    for entry in
        tree.operands(Joint::Semicolon).iter().filter(|entry| !matches!(entry.shape, Shape::Empty))
    {
        let Shape::Entry(sides) = &entry.shape else {
            return expected(entry, "an entry of a map, `key |-> value`");
        };
        if map.insert(key(&sides[0])?, (value(&sides[1])?, sides[0].span)).is_some() {
            return Err(sides[0].span.error("duplicate key: the map has two entries for it"));
        }
    }
    Ok(map)
}

fn net(tree: &Tree) -> Parsed<Net> {
    let arcs = |tree: &Tree| match &tree.shape {
        Shape::Arcs(bags) => {
            Ok([bag(&bags[0], place)?, bag(&bags[1], place)?, bag(&bags[2], place)?])
        }
        _ => expected(tree, "arcs, `[In, Out, Inhibit]`"),
    };
    Ok(map(tree, transition, arcs)?.into_iter().map(|(node, (arcs, _))| (node, arcs)).collect())
}

/// Names nodes as `label(number)`. One without a label takes the constructor's letter.
fn labels<'a>(nodes: impl Iterator<Item = &'a Node> + Clone, letter: &str) -> Vec<Label> {
    let mut blank = letter.to_string();
    while nodes.clone().any(|(_, label)| *label == blank) {
        blank.push('_');
    }
    nodes
        .map(|(index, label)| {
            Label::new(if label.is_empty() { &blank } else { label }, vec![*index])
        })
        .collect()
}

fn system(tree: &Tree) -> Parsed<Eos> {
    let (outer, types, syncs, marking) = match tree.operands(Joint::Beside) {
        [outer, marking] => {
            let black = |(node, count): (&Node, u32)| {
                (node.clone(), (Bag::of(Bag::new(), count), marking.span))
            };
            (
                net(outer)?,
                BTreeMap::new(),
                BTreeMap::new(),
                bag(marking, place)?.iter().map(black).collect(),
            )
        }
        [outer, types, syncs, marking] => (
            net(outer)?,
            map(types, text, net)?,
            map(syncs, transition, |step| map(step, text, |fired| bag(fired, transition)))?,
            map(marking, place, |tokens| bag(tokens, |inner| bag(inner, place)))?,
        ),
        parts => {
            let error = tree
                .span
                .error(format!("the term has {} parts, and a system has 2 or 4", parts.len()));
            return Err(error.help("a `System` is a net and a marking; an `Eosystem` also has net types and synchronisations between them"));
        }
    };

    // The system net comes first. Places are ordered by number, then by label.
    let nets: Vec<&Net> = [&outer].into_iter().chain(types.values().map(|(net, _)| net)).collect();
    let names: Vec<&String> = types.keys().collect();
    let find_type = |name: &str| names.binary_search_by_key(&name, |own| own).ok().map(NetId::new);
    let type_of = |(_, label): &Node| find_type(label.split('@').next().unwrap_or(label));
    let mut places: Vec<BTreeSet<&Node>> =
        nets.iter().map(|net| net.values().flatten().flat_map(Bag::elements).collect()).collect();
    for (node, (tokens, span)) in &marking {
        places[0].insert(node);
        for inner in tokens.elements().flat_map(Bag::elements) {
            let net = type_of(node).ok_or_else(|| {
                span.error(format!("a token of the wrong type: the label {:?} names no net type, so the place holds black tokens", node.1))
            })?;
            places[net.index() + 1].insert(inner);
        }
    }
    let sizes = (
        places.iter().map(BTreeSet::len).sum::<usize>(),
        nets.iter().map(|net| net.len()).sum::<usize>(),
    );
    if sizes.0 > maximum::PLACES || sizes.1 > maximum::TRANSITIONS {
        return Err(tree.span.error(format!(
            "the system passes the limit of {} places or {} transitions",
            maximum::PLACES,
            maximum::TRANSITIONS
        )));
    }
    let places: Vec<Vec<&Node>> = places.into_iter().map(Vec::from_iter).collect();
    let mut place_labels = places.iter().map(|nodes| labels(nodes.iter().copied(), "p"));
    let net_label =
        |name: &&String| Label::new(if name.is_empty() { "@" } else { name }, Vec::new());
    let mut eos = Eos::with_places(
        place_labels.next().unwrap_or_default(),
        names.iter().map(net_label).zip(place_labels).collect(),
    );

    let slot = |owner: Option<NetId>| owner.map_or(0, |net| net.index() + 1);
    let owners: Vec<Option<NetId>> = [None].into_iter().chain(eos.nets().map(Some)).collect();
    let firsts: Vec<u32> = owners
        .iter()
        .map(|&owner| eos.places_of(owner).next().map_or(0, |first| first.0))
        .collect();
    let id = |owner, node: &Node| {
        PlaceId(firsts[slot(owner)] + places[slot(owner)].partition_point(|own| *own < node) as u32)
    };
    places[0].iter().for_each(|node| {
        type_of(node).into_iter().for_each(|net| eos.set_type(id(None, node), net))
    });

    let mut transitions = BTreeMap::new();
    for (&owner, net) in owners.iter().zip(&nets) {
        for ((node, bags), label) in net.iter().zip(labels(net.keys(), "t")) {
            let [pre, post, inhibit] =
                bags.each_ref().map(|bag| bag.rename(|place| id(owner, place)));
            transitions.insert((owner, node), TransitionId::new(eos.transitions.len()));
            eos.transitions.push(Transition::new(label, owner, Arcs { pre, post, inhibit }));
        }
    }
    for (node, (tokens, _)) in &marking {
        for (inner, count) in tokens.iter() {
            let marking = inner.rename(|place| id(type_of(node), place));
            eos.initial.set(NetToken { place: id(None, node), marking }, count);
        }
    }

    let find = |owner, node: &Node, span: Span| {
        let missing = || {
            span.error(format!("the net has no transition t({}, {:?})", node.0, node.1))
                .help("spaces in labels count")
        };
        transitions.get(&(owner, node)).copied().ok_or_else(missing)
    };
    let mut listed = Vec::new();
    for (node, (fired, span)) in &syncs {
        let mut step = Bag::new();
        for (name, (nodes, span)) in fired {
            let net = find_type(name).ok_or_else(|| {
                span.error(format!("unknown net type {name:?}")).suggest(name, &names)
            })?;
            for (node, count) in nodes.iter() {
                let transition = find(Some(net), node, *span)?;
                step.set(Called::plain(transition, eos.net_label(net).clone(), net), count);
            }
        }
        listed.push(Part { trigger: Trigger::Transition(find(None, node, *span)?), calls: step });
    }
    eos.derive_events(listed).map_err(|refusal| tree.span.error(refusal.to_string()))?;
    Ok(eos)
}
