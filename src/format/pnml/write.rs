//! Writes a p/t-like system as PNML.

use crate::base::{Error, Result};
use crate::net::{Eos, Label, NetToken};
use crate::term::Bag;

/// The standard has no inhibitor arcs. PIPE and GreatSPN mark one in the first way, and ProM and pm4py
/// in the second.
const INHIBITOR: &str = "<type value=\"inhibitor\"/><arctype><text>inhibitor</text></arctype>";

/// How other tools may misread what [`write`] gives for this system.
pub(crate) fn export_warning(eos: &Eos) -> Option<String> {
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

pub(crate) fn write(eos: &Eos) -> Result<String> {
    if eos.nets().len() > 0 {
        let cause = "PNML holds place/transition nets, and this system has object nets; export it to `eos` or `maude`";
        return Err(Error::Unsupported(cause.into()));
    }
    let name = |label: &Label| {
        let text = label.text().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        format!("<name><text>{text}</text></name>")
    };
    // A reader prefers a name only if no id is the same.
    let labels = || {
        eos.places().map(|place| eos.label(place)).chain(eos.transitions.iter().map(|t| &t.label))
    };
    let mut prefix = String::from("id-");
    while labels().any(|label| label.base.as_str().starts_with(&prefix)) {
        prefix.push('-');
    }

    let mut lines = Vec::new();
    for place in eos.places() {
        let tokens = match eos.initial().count(&NetToken { place, marking: Bag::new() }) {
            0 => String::new(),
            count => format!("<initialMarking><text>{count}</text></initialMarking>"),
        };
        lines.push(format!(
            "<place id=\"{prefix}p{}\">{}{tokens}</place>",
            place.0,
            name(eos.label(place))
        ));
    }
    let mut arcs = Vec::new();
    for (index, transition) in eos.transitions.iter().enumerate() {
        let node = format!("{prefix}t{index}");
        lines.push(format!("<transition id=\"{node}\">{}</transition>", name(&transition.label)));
        for (bag, kind) in transition.arcs.bags().into_iter().zip(["input", "output", "inhibitor"])
        {
            for (place, weight) in bag.iter() {
                let place = format!("{prefix}p{}", place.0);
                let (source, target) =
                    if kind == "output" { (&node, &place) } else { (&place, &node) };
                let mark = if kind == "inhibitor" { INHIBITOR } else { "" };
                let (id, weight) =
                    (arcs.len(), format!("<inscription><text>{weight}</text></inscription>"));
                arcs.push(format!(
                    "<arc id=\"a{id}\" source=\"{source}\" target=\"{target}\">{weight}{mark}</arc>"
                ));
            }
        }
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
