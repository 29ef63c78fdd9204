//! What other firing rules cost, against plain `eos`.

use std::path::{Path, PathBuf};

use crate::eosym::Search;
use crate::measure::in_turns;
use crate::needs::Missing;
use crate::systems::MANY_KINDS;
use crate::table::{Table, figure, time};

/// An equation of a user's own, which counts the tokens inside all net-tokens.
const WEIGHT: &str = "var K : Nat .
  var P : Place .
  var B : Bag .
  op weight : Bag -> Nat .
  eq weight(nil) = 0 .
  eq weight(K . token(P, B) + Mu) = K * size(B) + weight(Mu) .";

/// Writes a copy of `eos` with more declarations and one more condition.
fn edited(file: PathBuf, declarations: &str, condition: &str) -> PathBuf {
    let mut text = std::fs::read_to_string("rules/eos.maude").expect("the shipped rule");
    for (anchor, addition) in
        [("crl [fire]", declarations), ("/\\ Lambda U Ls", &format!("/\\ {condition}"))]
    {
        let at = text.find(anchor).unwrap_or_else(|| panic!("no {anchor} in the shipped rule"));
        text.insert_str(at, &format!("{addition}\n  "));
    }
    std::fs::write(&file, text).expect("a file");
    file
}

pub fn run() -> Result<(), Missing> {
    let folder = tempfile::tempdir().expect("a folder");
    let file = |name| folder.path().join(name);
    std::fs::copy("rules/prelude.maude", file("prelude.maude")).expect("the prelude");
    // Both conditions always hold, so they add their cost and change nothing else.
    let size = edited(file("size.maude"), "", "size(Mu) < 1000");
    let weight = edited(file("weight.maude"), WEIGHT, "weight(Mu) < 1000");
    let table =
        Table::new(["System", "`eos`", "`discard`", "`whole`", "With `size`", "With `weight`"]);
    for system in MANY_KINDS {
        let under = |rules: &Path| Search::of(system).rules(rules).into_command();
        let rules = [Path::new("eos"), Path::new("discard"), Path::new("whole"), &size, &weight];
        let [plain, runs @ ..] = in_turns(rules.map(under));
        let [_, _, conditioned @ ..] = &runs;
        for run in conditioned {
            assert_eq!(run.space(), plain.space(), "a condition changed the space of {system}");
        }
        // Where the spaces are the same, the ratio for an edge is that of the times.
        let [discard, whole, size, weight] = runs.map(|run| {
            let unit = if run.space() == plain.space() { "" } else { " an edge" };
            format!("{}, {} ×{unit}", time(run.cpu), figure(run.per_edge() / plain.per_edge()))
        });
        table.row([system.to_string(), time(plain.cpu), discard, whole, size, weight]);
    }
    Ok(())
}
