//! Maude 3.5, which PyPI's `maude` has as a library, and the names that it has taken for keywords.

use std::process::Command;

use eosym::{Engine, Eos, Format, Rules, Symmetry};

use crate::rules::edited;
use crate::support::{Folder, MORE_SPECS, Ran, SPECS, eosym, feed, maude, spec, with_rules};

const EOS: &str = include_str!("../../../rules/eos.maude");
const PRELUDE: &str = include_str!("../../../rules/prelude.maude");
const STEP: &str = "tests/faults/maude/step.eos";

/// What Maude 3.5 prints when it loads a text that has the prelude beside it.
fn newer_maude(text: &str) -> Ran {
    const LOAD: &str = "import sys, maude
assert maude.MAUDE_VERSION.startswith('3.5'), maude.MAUDE_VERSION
maude.init(advise=False)
assert maude.load(sys.argv[1])";
    let folder = Folder::new();
    folder.write("prelude.maude", PRELUDE);
    let mut python = Command::new(std::env::var("EOSYM_PYTHON").unwrap_or("python3".into()));
    python.args(["-c", LOAD, &folder.write("text.maude", text)]).env_remove("MAUDE_LIB");
    feed(python, "").exits(0)
}

#[track_caller]
fn without_warning(text: &str) -> String {
    let ran = newer_maude(text);
    assert_eq!(ran.err, "");
    ran.out
}

/// The paper's rule, with `word` as a name in each of the ways that a rule file allows.
fn files_using(word: &str) -> Vec<String> {
    let testing = |declarations: &str, test: &str| {
        edited(declarations, "/\\ needs", &format!("/\\ {test} /\\ needs"))
    };
    let files = [
        testing(
            "var WORD : Elem . op one : Bag -> Nat . eq one(nil) = 1 .
             eq one(K:Nat . WORD + B:Bag) = count(WORD:Elem, 1 . WORD) * one(B:Bag) .
             op single : Elem -> Bag . eq single(WORD) = 1 . WORD .",
            "one(Mu) == 1",
        ),
        testing("ops other WORD : -> Nat . eq WORD = 1 .", "WORD == 1"),
        testing("op WORD : Nat -> Nat . eq WORD(N:Nat) = N:Nat .", "WORD(1) == 1"),
        EOS.replace("[fire]", "[WORD]"),
        EOS.replace("mod EOS", "mod WORD"),
    ];
    files.map(|file| file.replace("WORD", word)).into()
}

const NEW_KEYWORDS: [&str; 3] = ["portal", "gb", "generated-by"];

fn export(eos: &Eos, rules: &Rules, format: Format) -> eosym::Result<String> {
    Engine::new(eos, &with_rules(Symmetry::Tokens, rules))?.export(format)
}

#[test]
fn a_rule_file_with_a_new_keyword_runs_with_a_warning() {
    let folder = Folder::new();
    let explore = |text: &str| {
        eosym(&["explore", STEP, "--json", "--rules", &folder.write("mine.maude", text)]).exits(0)
    };
    for word in NEW_KEYWORDS {
        for text in files_using(word) {
            let line = 1 + text.lines().position(|line| line.contains(word)).unwrap();
            let warning = format!("mine.maude:{line}: `{word}` is a keyword in Maude 3.5");
            assert_eq!(explore(&text).says(&[&warning]).json()["states"], 2);
        }
    }
    let harmless =
        edited("*** portal\nop gbs : -> String . eq gbs = \"gb\" .", "endm", "endm eof gb");
    assert_eq!(explore(&harmless).err, "");
}

#[test]
#[ignore = "needs Maude"]
fn the_older_maude_still_runs_such_a_file_and_its_export() {
    let folder = Folder::new();
    for text in NEW_KEYWORDS.into_iter().flat_map(files_using) {
        let rules = folder.write("mine.maude", text);
        eosym(&["crosscheck", STEP, "--rules", &rules]).exits(0);
        let exported = eosym(&["export", STEP, "--to", "maude", "--rules", &rules]).exits(0).out;
        assert!(maude(&exported).contains("states: 2 "));
    }
}

#[test]
#[ignore = "needs a Python with maude, named by EOSYM_PYTHON"]
fn the_newer_maude_refuses_such_a_file_but_runs_its_exports() {
    let (eos, mut exports) = (Eos::load(STEP).unwrap(), Vec::new());
    for word in NEW_KEYWORDS {
        let files = files_using(word);
        newer_maude(&files[0]).says(&["Warning"]);
        for rules in files.iter().map(|text| Rules::parse(text).unwrap()) {
            let formats = [Format::Maude, Format::MaudeCanonical];
            exports.extend(formats.map(|format| export(&eos, &rules, format).unwrap()));
        }
    }
    assert_eq!(without_warning(&exports.concat()).matches("states: 2 ").count(), exports.len());
}

#[test]
#[ignore = "needs a Python with maude, named by EOSYM_PYTHON"]
fn the_newer_maude_allows_every_other_keyword_as_a_name() {
    // These are the words that its lexer knows inside a module, and the modules new to its prelude.
    let words = "assoc associative attr comm commutative config configuration constructor ctor ditto \
        format from frozen gather id-hook idem idempotent is iter iterated label latex left memo \
        message metadata obj object op-hook pconst poly polymorphic prec precedence right special \
        term-hook to STRING-OPS INITIAL-EQUALITY-PREDICATE";
    let files = Vec::from_iter(words.split_whitespace().flat_map(files_using));
    files.iter().for_each(|text| drop(Rules::parse(text).unwrap()));
    let modules = files.concat().replace("load prelude.maude", "");
    assert!(without_warning(&format!("{PRELUDE}{modules}show rls .")).contains("crl"));
}

#[test]
#[ignore = "needs a Python with maude, named by EOSYM_PYTHON"]
fn the_newer_maude_loads_the_shipped_rules_and_every_kind_of_export() {
    for name in ["eos", "discard", "whole", "nested"] {
        let text = std::fs::read_to_string(format!("rules/{name}.maude")).unwrap();
        assert!(without_warning(&format!("{text}show rls .")).contains("crl"), "{name}");
    }
    for format in [Format::Maude, Format::MaudeFlat, Format::MaudeCanonical] {
        let mut modules = Vec::new();
        for name in SPECS.into_iter().chain(MORE_SPECS) {
            match export(&spec(name, &[]), &Rules::default(), format) {
                // Any command makes Maude check the module, and a search would take minutes.
                Ok(text) => modules.push(text.replace("search init =>* never", "reduce never")),
                Err(error) => {
                    assert!(error.to_string().contains("limit of 5040"), "{name}: {error}")
                }
            }
        }
        assert!(modules.len() > SPECS.len());
        assert_eq!(
            without_warning(&modules.concat()).matches("result State").count(),
            modules.len()
        );
        let states = if format == Format::MaudeCanonical { "states: 5 " } else { "states: 12 " };
        let kitchen = export(&spec("kitchen", &[]), &Rules::default(), format).unwrap();
        assert!(without_warning(&kitchen).contains(states), "{format:?}");
    }
}
