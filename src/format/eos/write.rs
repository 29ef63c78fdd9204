//! Writes a system as `.eos`, with its loops expanded.

use crate::net::{Eos, NetId, Transition, sum};

pub(crate) fn write(eos: &Eos) -> String {
    // The params no longer shape the system, but properties may name them.
    let params: String =
        eos.params.iter().map(|(name, value)| format!("param {name} = {value}\n")).collect();
    let mut parts = Vec::from_iter((!params.is_empty()).then_some(params));
    parts.extend(
        eos.nets()
            .map(|net| format!("net {} {{\n{}}}\n", eos.net_label(net), block(eos, Some(net)))),
    );
    let listed = eos.events().filter(|&event| eos.event(event).listed);
    let events: String =
        listed.map(|event| format!("  event {}\n", eos.show_event(event))).collect();
    parts.push(format!("system {{\n{}{events}}}\n", block(eos, None)));
    parts.push(format!("init {}\n", eos.show(eos.initial())));
    parts.join("\n")
}

fn block(eos: &Eos, net: Option<NetId>) -> String {
    let places =
        eos.places_of(net).map(|place| match eos.type_of(place).filter(|_| net.is_none()) {
            Some(of) => format!("  place {} : {}\n", eos.label(place), eos.net_label(of)),
            None => format!("  place {}\n", eos.label(place)),
        });
    places.chain(eos.transitions_of(net).map(|(_, t)| transition(eos, t))).collect()
}

fn transition(eos: &Eos, Transition { label, arcs, on, sync, .. }: &Transition) -> String {
    let mut line =
        format!("  trans {label} : {} -> {}", eos.show_bag(&arcs.pre), eos.show_bag(&arcs.post));
    if !arcs.inhibit.is_empty() {
        line += &format!("  inhibit {}", eos.show_bag(&arcs.inhibit));
    }
    if let Some(on) = on {
        line += &format!("  on {}", on.name);
    }
    if let Some(calls) = sync {
        let calls =
            calls.iter().map(|(call, k)| (format!("{}.{}", call.pool, call.channel.name), k));
        line += &format!("  sync {}", sum(calls, "0"));
    }
    line + "\n"
}
