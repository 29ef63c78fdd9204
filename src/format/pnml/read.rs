//! A PNML net as a p/t-like EOS.

use rustc_hash::FxHashMap;

use super::document::{Contents, Element, contents, parse, span, tag};
use super::labels::{ArcKind, Labels, name, tidy};
use crate::base::{Diagnostic, Parsed, Result, Source, Span, Stop, maximum};
use crate::net::{Arcs, Eos, Label, NetToken, PlaceId, Transition};
use crate::term::Bag;

pub(crate) fn read(source: &Source) -> Result<Eos> {
    // XML allows nothing before its declaration, but editors and scripts leave blank lines there.
    let text = source.text.trim_start();
    let skipped = source.text.len() - text.len();
    let mut reader = Reader::default();
    let document = parse(text);
    let built = document
        .as_ref()
        .map_err(Clone::clone)
        .and_then(|document| reader.build(&contents(document)?));
    match built {
        Ok(mut eos) if reader.errors.is_empty() => {
            let note = |(note, at): (String, usize)| {
                format!("{}:{}: {note}", source.name, source.line(skipped + at))
            };
            eos.notes.extend(reader.labels.ignored.into_iter().take(maximum::ERRORS).map(note));
            Ok(eos)
        }
        _ => {
            let shift = |error: Diagnostic| Diagnostic {
                span: (skipped + error.span.start..skipped + error.span.end).into(),
                ..error
            };
            Err(source.errors(reader.errors.into_iter().chain(built.err()).map(shift).collect()))
        }
    }
}

#[derive(Clone, Copy)]
enum Target<'a> {
    Place(PlaceId),
    Transition(usize),
    Reference(&'a str),
    /// A transition that a subprocess stands in for.
    Replaced,
}

#[derive(Default)]
struct Reader<'a> {
    labels: Labels,
    targets: FxHashMap<&'a str, Target<'a>>,
    errors: Vec<Diagnostic>,
}

fn attribute<'a>(element: Element<'a>, name: &str) -> Parsed<&'a str> {
    let value = element.attribute(name).map(str::trim).filter(|value| !tidy(value).is_empty());
    value.ok_or_else(|| span(element).error(format!("this `<{}>` has no `{name}`", tag(element))))
}

impl<'a> Reader<'a> {
    /// Keeps an error for later, so that several are reported at once.
    fn note<T>(&mut self, outcome: Parsed<T>) -> Parsed<Option<T>> {
        match outcome {
            Err(error) if self.errors.len() + 1 == maximum::ERRORS => Err(error),
            Err(error) => {
                self.errors.extend(
                    self.errors.iter().all(|known| known.message != error.message).then_some(error),
                );
                Ok(None)
            }
            Ok(value) => Ok(Some(value)),
        }
    }

    fn declare(&mut self, element: Element<'a>, target: Target<'a>) -> Parsed<()> {
        let id = attribute(element, "id")?;
        match self.targets.insert(id, target) {
            Some(_) => Err(span(element)
                .error(format!("duplicate id `{id}`"))
                .help("each place and transition needs its own")),
            None => Ok(()),
        }
    }

    fn build(&mut self, contents: &Contents<'a>) -> Parsed<Eos> {
        contents.others.iter().try_for_each(|&other| self.labels.screen(other))?;
        let (mut places, mut initial, mut capacities) =
            (Vec::new(), Bag::new(), FxHashMap::default());
        // A subprocess repeats the places at its border, so the outer ones go first.
        let outer: rustc_hash::FxHashSet<_> =
            contents.places.iter().filter(|p| !p.1).map(|p| p.0.attribute("id")).collect();
        for &(element, in_subprocess) in &contents.places {
            let id = attribute(element, "id")?;
            if in_subprocess
                && (outer.contains(&Some(id))
                    || matches!(self.targets.get(id), Some(Target::Place(_))))
            {
                continue;
            }
            let place = PlaceId::new(places.len());
            self.declare(element, Target::Place(place))?;
            places.push(element);
            let labels = self.labels.place(element);
            let (tokens, capacity) = self.note(labels)?.unwrap_or_default();
            initial.set(NetToken { place, marking: Bag::new() }, tokens);
            capacities.extend(capacity.map(|capacity| (place, capacity)));
        }
        let mut transitions = Vec::new();
        for &element in &contents.transitions {
            let replaced = contents.replaced.contains(attribute(element, "id")?);
            self.declare(
                element,
                if replaced { Target::Replaced } else { Target::Transition(transitions.len()) },
            )?;
            transitions.extend((!replaced).then_some(element));
            let labels = self.labels.transition(element);
            self.note(labels)?;
        }
        for &element in &contents.references {
            self.declare(element, Target::Reference(attribute(element, "ref")?))?;
        }
        let mut arcs = vec![(Arcs::default(), Bag::new()); transitions.len()];
        for &element in &contents.arcs {
            let added = self.add_arc(element, &mut arcs);
            self.note(added)?;
        }

        let mut eos = Eos::with_places(labels(&places), Vec::new());
        for (place, element) in eos.places().zip(&places) {
            eos.add_alias(Label::from_text(&tidy(attribute(*element, "id")?)), place);
        }
        for ((label, (arcs, reads)), element) in
            labels(&transitions).into_iter().zip(arcs).zip(transitions)
        {
            let arcs = complete(arcs, &reads, &capacities)
                .map_err(|stop| span(element).error(stop.to_string()))?;
            eos.transitions.push(Transition::new(label, None, arcs));
        }
        eos.initial = initial;
        eos.derive_events(Vec::new())
            .map_err(|refusal| Span::default().error(refusal.to_string()))?;
        Ok(eos)
    }

    /// The node at one end of an arc, behind any reference nodes.
    fn end(&self, arc: Element<'a>, side: &str) -> Parsed<Target<'a>> {
        let mut id = attribute(arc, side)?;
        for _ in 0..maximum::NESTING {
            match self.targets.get(id) {
                Some(Target::Reference(next)) => id = next,
                Some(target) => return Ok(*target),
                None => {
                    let mut known: Vec<_> = self.targets.keys().collect();
                    known.sort_unstable();
                    return Err(span(arc)
                        .error(format!("the arc's {side} `{id}` is no place or transition"))
                        .suggest(id, known));
                }
            }
        }
        Err(span(arc).error(format!("the reference nodes behind `{id}` form a cycle")))
    }

    fn add_arc(&mut self, arc: Element<'a>, all: &mut [(Arcs, Bag<PlaceId>)]) -> Parsed<()> {
        let (kind, weight) = self.labels.arc(arc)?;
        let (place, transition, inward) = match (self.end(arc, "source")?, self.end(arc, "target")?)
        {
            (Target::Replaced, _) | (_, Target::Replaced) => return Ok(()),
            (Target::Place(place), Target::Transition(transition)) => (place, transition, true),
            (Target::Transition(transition), Target::Place(place)) => (place, transition, false),
            _ => return Err(span(arc).error("an arc must join a place and a transition")),
        };
        let (arcs, reads) = &mut all[transition];
        // Editors draw inhibitor and read arcs in either direction. Parallel arcs add up.
        let mut added = Ok(());
        match kind {
            ArcKind::Normal if inward => added = arcs.pre.add(place, weight),
            ArcKind::Normal => added = arcs.post.add(place, weight),
            ArcKind::Both => added = arcs.pre.add(place, weight).and(arcs.post.add(place, weight)),
            ArcKind::Inhibitor => arcs.add_inhibitor(place, weight),
            ArcKind::Read => reads.set(place, weight.max(reads.count(&place))),
        }
        added.map_err(|stop| span(arc).error(stop.to_string()))
    }
}

/// Turns read arcs into loops, and capacities into inhibitor arcs. A capacity bounds the marking
/// after the firing.
fn complete(
    mut arcs: Arcs,
    reads: &Bag<PlaceId>,
    capacities: &FxHashMap<PlaceId, u32>,
) -> Result<Arcs, Stop> {
    let mut looped = reads.minus(&arcs.pre);
    for (place, gain) in arcs.post.minus(&arcs.pre).iter() {
        let Some(capacity) = capacities.get(place) else { continue };
        let room = capacity.checked_sub(gain);
        arcs.add_inhibitor(*place, room.map_or(1, |room| room + 1));
        if room.is_none() {
            // It can never fire: it needs a token on a place that must be empty.
            looped.add(*place, 1)?;
        }
    }
    Ok(Arcs { pre: arcs.pre.plus(&looped)?, post: arcs.post.plus(&looped)?, ..arcs })
}

/// A node goes by its name if no other node has that as its name or id, and else by its id.
fn labels(nodes: &[Element]) -> Vec<Label> {
    let both: Vec<_> =
        nodes.iter().map(|&node| (name(node), tidy(node.attribute("id").unwrap_or("")))).collect();
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    for (name, id) in &both {
        for text in name.iter().filter(|name| *name != id).chain([id]) {
            *uses.entry(text).or_default() += 1;
        }
    }
    // Ids that differ only in their spaces or in how an accent is composed read the same.
    let mut taken = rustc_hash::FxHashSet::default();
    (both.iter().zip(1..))
        .map(|((name, id), position)| {
            let name = name.as_ref().filter(|name| uses[name.as_str()] == 1);
            let mut label = Label::from_text(name.unwrap_or(id));
            while !taken.insert(label.clone()) {
                label.indices.push(position);
            }
            label
        })
        .collect()
}
