//! The `<toolspecific>` data of the tools that eosym knows.

use super::xml::{Element, among, children, is};

/// eosym keeps under this name what the standard has no label for.
pub(super) const EOSYM: &str = "eosym";
/// ProM and pm4py keep delays and priorities under this name.
pub(super) const STOCHASTIC_NET: &str = "StochasticPetriNet";

/// The blocks that one tool has put on an element.
pub(super) fn blocks<'a>(owner: Element<'a>, tool: &str) -> impl Iterator<Item = Element<'a>> {
    children(owner)
        .filter(move |block| is(*block, &["toolspecific"]) && among(tool_of(*block), &[tool]))
}

fn tool_of<'a>(block: Element<'a>) -> &'a str {
    block.attribute("tool").unwrap_or("").trim()
}
