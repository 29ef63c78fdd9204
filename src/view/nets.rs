//! A net as the page draws it.

use serde_json::{Value, json};

use crate::format::{Figure, Frame, Stroke, arrange};
use crate::net::{NetId, PlaceId};
use crate::symmetry::Group;

/// A larger net is listed, since no picture of it could be read.
const MOST_NODES: usize = 1200;

/// The number by which the page knows a net. The system net is 0.
pub(super) fn number(net: Option<NetId>) -> usize {
    net.map_or(0, |net| net.index() + 1)
}

pub(super) fn figure(group: &Group, number: usize) -> Value {
    let (eos, net) = (group.eos(), number.checked_sub(1).map(NetId::new));
    let places = Vec::from_iter(eos.places_of(net));
    let figures = Vec::from_iter(eos.transitions_of(net).map(|(id, _)| (id, Figure::of(eos, id))));
    // A place has its name above it, and room for its net-tokens below.
    let room = |&place: &PlaceId| {
        let name = Frame::around(&[eos.label(place).text()], 4.0).width;
        let (width, height) =
            if eos.type_of(place).is_some() { (140.0, 112.0) } else { (44.0, 66.0) };
        Frame { width: name.max(width), height, ..Frame::default() }
    };
    let mut frames = Vec::from_iter(
        places
            .iter()
            .map(room)
            .chain(figures.iter().map(|(_, figure)| Frame::around(&figure.lines, 8.0))),
    );
    let position = |stroke: &Stroke| stroke.place.index() - places[0].index();
    let arcs = figures.iter().zip(places.len()..).flat_map(|((_, figure), at)| {
        figure.strokes.iter().map(move |stroke| (position(stroke), at))
    });
    let is_drawn = frames.len() <= MOST_NODES;
    if is_drawn {
        arrange(&mut frames, &Vec::from_iter(arcs));
    }
    let (orbits, mut colours) =
        (group.whole.orbits_by_place(), Vec::from_iter(&group.whole.places));
    colours.retain(|&&place| orbits[place.index()] == place);
    let place = |(&place, frame): (&PlaceId, &Frame)| {
        json!({
            "id": place.0,
            "name": eos.label(place).text(),
            "type": eos.type_of(place).map(|net| self::number(Some(net))),
            "orbit": colours.binary_search(&&orbits[place.index()]).ok(),
            "x": frame.x.round(),
            "y": frame.y.round() - if eos.type_of(place).is_some() { 20.0 } else { 0.0 },
        })
    };
    let stroke = |stroke: &Stroke| json!({"place": position(stroke), "kind": stroke.kind.name(), "label": stroke.label});
    let transitions = figures.iter().zip(&frames[places.len()..]).map(|((id, figure), frame)| {
        let arcs = Value::from_iter(figure.strokes.iter().map(stroke));
        json!({"id": id.0, "lines": figure.lines, "arcs": arcs, "x": frame.x.round(), "y": frame.y.round(), "width": frame.width, "height": frame.height})
    });
    json!({"drawn": is_drawn, "places": Value::from_iter(places.iter().zip(&frames).map(place)), "transitions": Value::from_iter(transitions)})
}
