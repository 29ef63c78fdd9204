//! Writes a p/t-like system as PNML.

use super::names::exact_element;
use super::tools::EOSYM;
use crate::base::{Error, Result};
use crate::format::markup::escape;
use crate::net::{Arcs, Eos, Label, NetToken, PlaceId, Rank, Servers, Transition};
use crate::term::Bag;

/// The standard has no inhibitor arcs. PIPE and GreatSPN mark one in the first way, and ProM and pm4py
/// in the second.
const INHIBITOR: &str = "<type value=\"inhibitor\"/><arctype><text>inhibitor</text></arctype>";

/// How other tools may misread what [`write`] gives for this system.
pub(crate) fn inhibitor_warning(eos: &Eos) -> Option<String> {
    let inhibitors = eos.transitions.iter().flat_map(|transition| transition.arcs.inhibit.iter());
    let thresholds = match inhibitors.map(|(_, threshold)| threshold).max()? {
        1 => "",
        _ => ", and pm4py reads every threshold as 1",
    };
    Some(format!(
        "inhibitor arcs are outside the PNML standard: they are marked with `<type>` and `<arctype>`, \
         but a tool that knows neither, such as SNAKES, reads ordinary arcs{thresholds}"
    ))
}

/// The same for guards and priorities.
pub(crate) fn guard_warning(eos: &Eos) -> Option<String> {
    let warning = "guards, priorities and immediate transitions are outside the PNML standard: they are written \
                   for eosym alone, and other tools will let every enabled transition fire";
    if eos.has_guards_or_priorities() { Some(warning.into()) } else { None }
}

pub(crate) fn write(eos: &Eos) -> Result<String> {
    if eos.nets().len() > 0 {
        let cause = "PNML holds place/transition nets, and this system has object nets; export it to `eos` or `maude`";
        return Err(Error::Unsupported(cause.into()));
    }
    // No id may be the name of another node.
    let labels = || {
        eos.places().map(|place| eos.label(place)).chain(eos.transitions.iter().map(|t| &t.label))
    };
    let mut prefix = String::from("id-");
    while labels().any(|label| label.base.as_str().starts_with(&prefix)) {
        prefix.push('-');
    }

    let place_id = |place: PlaceId| format!("{prefix}p{}", place.index());
    let mut lines = Vec::new();
    for place in eos.places() {
        let tokens = match eos.initial().count(&NetToken { place, marking: Bag::new() }) {
            0 => String::new(),
            count => format!("<initialMarking><text>{count}</text></initialMarking>"),
        };
        let (node, labels) = (place_id(place), name_and_data(eos.label(place), String::new()));
        lines.push(format!("<place id=\"{node}\">{labels}{tokens}</place>"));
    }
    let (mut arcs, has_rates) = (Vec::new(), eos.has_rates());
    for (index, transition) in eos.transitions.iter().enumerate() {
        let node = format!("{prefix}t{index}");
        let mut data = if has_rates { rate_and_servers(eos, transition) } else { String::new() };
        data += &guard_and_rank(eos, transition);
        let labels = name_and_data(&transition.label, data);
        lines.push(format!("<transition id=\"{node}\">{labels}</transition>"));
        let Arcs { pre, post, inhibit } = &transition.arcs;
        let mut add_arc = |source: &str, target: &str, weight: u32, mark: &str| {
            let id = arcs.len();
            let weight = format!("<inscription><text>{weight}</text></inscription>");
            arcs.push(format!(
                "<arc id=\"a{id}\" source=\"{source}\" target=\"{target}\">{weight}{mark}</arc>"
            ));
        };
        pre.iter().for_each(|(&place, weight)| add_arc(&place_id(place), &node, weight, ""));
        post.iter().for_each(|(&place, weight)| add_arc(&node, &place_id(place), weight, ""));
        inhibit
            .iter()
            .for_each(|(&place, limit)| add_arc(&place_id(place), &node, limit, INHIBITOR));
    }
    let body: String = lines.iter().chain(&arcs).map(|line| format!("      {line}\n")).collect();
    Ok(format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
  <net id="net" type="http://www.pnml.org/version-2009/grammar/ptnet">
    <page id="page">
{body}    </page>
  </net>
</pnml>
"#
    ))
}

/// The name of a node, and a block with `data` and with its exact label if the name is not that.
fn name_and_data(label: &Label, mut data: String) -> String {
    data.extend(exact_element(label));
    let name = format!("<name><text>{}</text></name>", escape(&label.text()));
    if data.is_empty() {
        return name;
    }
    format!("{name}<toolspecific tool=\"{EOSYM}\" version=\"1\">{data}</toolspecific>")
}

/// PIPE's labels would make the file invalid, and ProM's block means a mean to one tool and a rate to
/// another. `Debug` writes enough digits to give the same number.
fn rate_and_servers(eos: &Eos, transition: &Transition) -> String {
    let servers = match transition.servers {
        Servers::AtMost(count) => count.to_string(),
        Servers::All => "all".into(),
    };
    let label = if transition.rate.as_constant().is_some() { "rate" } else { "rateExpression" };
    let rate = escape(&eos.show_rate(None, &transition.rate));
    format!("<{label}>{rate}</{label}><servers>{servers}</servers>")
}

fn guard_and_rank(eos: &Eos, Transition { guard, rank, .. }: &Transition) -> String {
    let mut data = String::new();
    if !guard.is_trivial() {
        data += &format!("<when>{}</when>", escape(&eos.show_guard(None, guard)));
    }
    if *rank != Rank::default() {
        let immediate = if rank.is_immediate { "<immediate/>" } else { "" };
        data += &format!("{immediate}<priority>{}</priority>", rank.priority);
    }
    data
}
