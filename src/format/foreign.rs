//! Recognises the text formats of other Petri net tools, so that an error can name them.

/// How each such error ends.
pub(super) const READABLE: &str = "eosym reads `.eos`, PNML and Maude terms";

/// Why a text cannot be read, if it is in another tool's format.
///
/// Only a text that eosym has failed to read is asked about. One that opens as `.eos` does keeps its
/// own error, whatever names it uses.
pub(super) fn explain(text: &str) -> Option<String> {
    let lines =
        || text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let starts = |words: &[&str]| lines().any(|line| words.contains(&first_word(line)));
    let first = lines().next()?;
    let head: Vec<&str> = lines().flat_map(str::split_whitespace).take(3).collect();
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    let is_renews = |word: &&str| word.starts_with("de.renew.") || word.starts_with("CH.ifa.draw.");

    let format = match head[..] {
        _ if ["param", "system", "init", "for", "if", "include"].contains(&first_word(first)) => {
            return None;
        }
        // Both `.eos` and Tina's `.net` can open with `net`.
        ["net", ..] if starts(&["param", "system", "init", "place", "trans", "}"]) => return None,
        ["p" | "t", x, y] if is_number(x) && is_number(y) => "Tina's .ndr",
        [mark, ..] if mark.starts_with("|0|") => "GreatSPN's .net",
        ["|256", ..] => "GreatSPN's .def",
        ["PEP", "PTNet" | "PetriBox", ..] => "PEP's .ll_net",
        _ if head.iter().take(2).any(is_renews) => "Renew's .rnw",
        _ if starts(&[".places", ".transitions", ".flows", ".states"]) => "APT's .apt",
        _ if starts(&["NET_TYPE"]) => "TimeNET's .TN",
        _ if starts(&[".graph"]) => "Petrify's .g",
        _ if starts(&["PLACE"]) && text.contains("MARKING") && text.contains(';') => "LoLA's .lola",
        ["pn" | "spn" | "gspn" | "xpn" | "xspn", ..] if starts(&["places"]) => "Snoopy's .andl",
        _ if ["net", "tr", "pl", "lb", "pr", "nt"].contains(&first_word(first))
            && starts(&["tr", "pl"]) =>
        {
            "Tina's .net"
        }
        _ => return None,
    };
    Some(format!("this is {format} format; {READABLE}, so convert the net to PNML first"))
}

fn first_word(line: &str) -> &str {
    line.split(|c: char| c.is_whitespace() || "{:".contains(c)).next().unwrap_or(line)
}
