//! What other firing rules cost, against plain `eos`.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::eosym::{self, Search};
use crate::measure::{in_turns, once};
use crate::needs::{self, Missing};
use crate::systems::{MANY_KINDS, UNDER_URGENCY};
use crate::table::{Table, count, figure, time};

/// An equation of a user's own, which counts the tokens inside all net-tokens.
const WEIGHT: &str = "var K : Nat .
  var P : Place .
  var B : Bag .
  op weight : Bag -> Nat .
  eq weight(nil) = 0 .
  eq weight(K . token(P, B) + Mu) = K * size(B) + weight(Mu) .";

/// Equations that look for an enabled event with several input tokens.
const URGENCY: &str = "op anyJoin : Set Bag -> Bool .
  eq anyJoin(empty, Mu) = false .
  eq anyJoin(Ev U Evs, Mu)
    = (size(pre(Ev)) > 1 and below(pi1(Mu), inhibit(Ev)) and anyEnables(Ev, choose(pre(Ev), Mu))) or anyJoin(Evs, Mu) .
  op anyEnables : Event Set -> Bool .
  eq anyEnables(Ev, empty) = false .
  eq anyEnables(Ev, Lambda U Ls) = needs(Ev) <= pi2(Lambda) or anyEnables(Ev, Ls) .";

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
    let condition = "(size(pre(Ev)) > 1 or not anyJoin(events(Os), Mu))";
    against_maude(&edited(file("urgent.maude"), URGENCY, condition), &file("system.maude"))
}

/// Both programs run one rule file, whose condition reads the whole marking.
fn against_maude(rules: &Path, module: &Path) -> Result<(), Missing> {
    let (maude, system) = (needs::installed("maude")?, UNDER_URGENCY);
    let mut export = eosym::command("export", system);
    once(export.args(["--to", "maude", "--rules"]).arg(rules).arg("-o").arg(module));
    let [ours, theirs] = in_turns([
        &mut Search::of(system).rules(rules).into_command(),
        Command::new(maude).arg("-no-banner").arg(module),
    ]);
    assert_eq!(ours.states(), theirs.after("states:"), "the states of {system}");
    Table::new(["With urgent joins", "States", "eosym", "Maude", "Times faster"]).row([
        system.to_string(),
        count(ours.states()),
        time(ours.cpu),
        time(theirs.cpu),
        figure(theirs.cpu / ours.cpu),
    ]);
    Ok(())
}
