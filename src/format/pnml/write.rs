//! Writes a p/t-like system as standard PNML.

use crate::base::{Error, Result};
use crate::net::{Eos, Label, NetToken};
use crate::term::Bag;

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
                let mark = if kind == "inhibitor" { "<type value=\"inhibitor\"/>" } else { "" };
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
