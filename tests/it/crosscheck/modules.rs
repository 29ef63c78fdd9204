//! Modules as people write them.

use serde_json::json;

use super::{PQ, against_pq};
use crate::support::{Folder, command, eosym, feed};

const PLAIN: &str = r#"mod PQ is protecting STRING .
  sort S . ops init q : -> S .
  rl [a] : init => q . rl [b] : q => init .
  op view : S -> String . eq view(init) = "p" . eq view(q) = "q" .
endm
"#;

#[track_caller]
fn agrees(source: &str, view: &str) {
    let ran = against_pq(source, &["--view", view, "--json"]).exits(0);
    assert_eq!((&ran.json()["compared"], ran.err.as_str()), (&json!("markings"), ""));
    assert_eq!(against_pq(source, &["--json"]).exits(0).json()["compared"], "shape");
}

#[test]
#[ignore = "needs Maude"]
fn objects_with_rules_that_have_no_label() {
    let source = r#"mod M is including CONFIGURATION . protecting STRING . protecting QID .
      subsort Qid < Oid .
      op Cell : -> Cid . op at:_ : String -> Attribute . op tick : Oid -> Msg [msg format (ni d)] .
      op init : -> Configuration . eq init = < 'c : Cell | at: "p" > tick('c) .
      var O : Oid . var A : String . var C : Configuration .
      rl < O : Cell | at: A > tick(O) => < O : Cell | at: if A == "p" then "q" else "p" fi > tick(O)
        [print "state 7, S: " A] .
      op view : Configuration -> String . eq view(< O : Cell | at: A > C) = A .
    endm
    set print attribute on ."#;
    agrees(source, "view");
}

#[test]
#[ignore = "needs Maude"]
fn parameters_and_a_mixfix_view() {
    let source = r#"mod ROTATE{X :: TRIV} is protecting LIST{X} .
      sort Ring{X} . op ring : List{X} -> Ring{X} .
      rl [turn] : ring(E:X$Elt L:List{X}) => ring(L:List{X} E:X$Elt) .
    endm
    mod M is including ROTATE{String} .
      op init : -> Ring{String} . eq init = ring("p" "q") .
      op [[_]] : Ring{String} -> String . eq [[ R:Ring{String} ]] = first place of R:Ring{String} .
      op first place of_ : Ring{String} -> String . eq first place of ring(A:String B:String) = A:String .
    endm"#;
    for view in ["[[_]]", "`[`[_`]`]", "first place of_"] {
        agrees(source, view);
    }
}

#[test]
#[ignore = "needs Maude"]
fn states_that_have_only_a_kind() {
    agrees(&PLAIN.replace("ops init q : -> S", "op init : -> S . op q : -> [S]"), "view");
    agrees(&PLAIN.replace("ops init q : -> S", "ops init q : -> [S]"), "view");
}

#[test]
#[ignore = "needs Maude"]
fn no_setting_or_command_of_the_file_matters() {
    let tails = [
        "set print mixfix off .\nset print color on .\nset print with parentheses on .",
        "set print graph on .\nset print constants with sorts on .\nset print format on .",
        "set print conceal on .\nprint conceal q view .",
        "set trace on .\nset break on .\nbreak select a .\nset profile on .\nset verbose on .",
        "search init =>* X:S .\nshow search graph .\npwd\nquit\nmod LATER is endm",
        // Neither of these would end.
        "rew init .\nfrew [1000000000000] in PQ : init .",
        "fmod OTHER is endfm\nsearch in PQ : init =>! X:S .",
    ];
    for tail in tails {
        agrees(&format!("{PLAIN}{tail}"), "view");
    }
    agrees(&PLAIN.replace("ops init q : -> S", "ops init q : -> S [format (nnr o)]"), "view");
    agrees(&format!("\u{feff}{}", PLAIN.replace('\n', "\r\n")), "view");
}

#[test]
#[ignore = "needs Maude"]
fn several_files_in_several_folders() {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("my models/parts")).unwrap();
    folder.write("my models/parts/pq.maude", PLAIN);
    folder.write("my models/parts/all.maude", "sload pq\nsearch init =>* X:S .\npwd\n");
    let main = folder
        .write("my models/main.maude", "load parts/all.maude\nmod MAIN is including PQ . endm");
    let ran = eosym(&["crosscheck", PQ, "--against", &main, "--init", "init", "--view", "view"]);
    assert!(ran.exits(0).out.contains("module MAIN"));
}

#[test]
#[ignore = "needs Maude"]
fn eosyms_prelude_on_maudes_library_path_is_not_taken_for_maudes() {
    let folder = Folder::new();
    folder.write("prelude.maude", eosym(&["show", "prelude"]).out);
    let file = folder.write("mine.maude", PLAIN);
    let own_module = ["crosscheck", PQ, "--against", &file, "--init", "init", "--view", "view"];
    for library in [".:/usr/share/maude", ".", &format!("{}:/usr/share/maude", folder.path(""))] {
        for args in [&own_module[..], &["crosscheck", PQ]] {
            let mut program = command(args);
            program.env("MAUDE_LIB", library);
            assert_eq!(feed(program, "").exits(0).err, "", "{library}");
        }
    }
}

#[test]
#[ignore = "needs Maude"]
fn a_view_that_fails_is_an_error_that_shows_the_state() {
    let fails = |old: &str, new: &str, words: &[&str]| {
        assert!(PLAIN.contains(old));
        let ran = against_pq(&PLAIN.replace(old, new), &["--view", "view"]).exits(2);
        assert_eq!(ran.says(words).out, "");
    };
    fails(r#"eq view(q) = "q" ."#, "", &["state 1:\n  q", "does not reduce", "view(q)"]);
    fails(r#"= "q""#, r#"= "r""#, &["state 1:\n  q", "gives no marking", "`r`"]);
    fails(r#"= "q""#, r#"= "q +""#, &["state 1:\n  q", "gives no marking"]);
    fails(
        r#"-> String . eq view(init) = "p" . eq view(q) = "q""#,
        "-> Nat . eq view(X:S) = 1",
        &["state 0:\n  init", "does not reduce to a string"],
    );
    against_pq(PLAIN, &["--view", "show"]).exits(2).says(&["no operator `show` that takes a `S`"]);
}

#[test]
#[ignore = "needs Maude"]
fn maudes_complaints_are_passed_on() {
    against_pq(PLAIN, &["--module", "NONE"]).exits(2).says(&["no module NONE"]);
    against_pq(&PLAIN.replace("init", "start"), &[]).exits(2).says(&["--init: no parse"]);
    against_pq(&PLAIN.replace("endm", ""), &[])
        .exits(2)
        .says(&["leaves a module or a comment open"]);
    against_pq("", &[]).exits(2).says(&["could not reduce `init`"]);
    // Maude drops a rule that it cannot parse, and that explains the difference.
    let ran = against_pq(&PLAIN.replace("q => init", "q => int"), &["--view", "view"]);
    ran.exits(1).says(&["warning: Maude: ", "mine.maude, line 3"]);
    against_pq("fmod F is sort S . op init : -> S . endfm", &[]).exits(1).says(&["has no rules"]);
}

/// A p/t net in Capra's notation, with a firing rule of the user's.
fn capra(rule: &str) -> String {
    let source = std::fs::read_to_string("tests/own/wrong-rules.maude").unwrap();
    let signature = &source[..source.find("  eq init").unwrap()];
    format!(
        r#"{signature} op _;_ : Net Net -> Net [assoc comm id: emptyN prec 40] . op emptyN : -> Net .
        eq init = t(1,"a") |-> [1 . p(1,"p"), 1 . p(2,"q"), nil] ; t(2,"b") |-> [1 . p(2,"q"), 1 . p(1,"p"), nil] 1 . p(1,"p") .
        var T : Tran . var N : Net . vars I O H S : Bag .
        {rule}
        endm"#
    )
}

const RIGHT: &str = "rl [fire] : (N ; T |-> [I,O,H]) I => (N ; T |-> [I,O,H]) O .";
const ONCE: &str = "rl [once] : (N ; T |-> [I,O,H]) I => N O .";

#[test]
#[ignore = "needs Maude"]
fn with_a_term_the_modules_own_rules_run() {
    let wrong = eosym(&["crosscheck", "tests/own/wrong-rules.maude", "--term", "init", "--json"]);
    assert!(wrong.exits(1).json()["rules_run"].as_str().unwrap().contains("module MINE"));

    let check = |rule: &str, code| {
        let args = ["crosscheck", "-", "--term", "init", "--json"];
        feed(command(&args), capra(rule)).exits(code).json()
    };
    let right = check(RIGHT, 0);
    assert_eq!((&right["compared"], &right["maude_edges"]), (&json!("markings"), &json!(2)));
    assert!(check("", 0)["rules_run"].as_str().unwrap().contains("since the module has no rules"));

    let changed = &check(ONCE, 1)["difference"];
    assert_eq!((&changed["kind"], &changed["run"][1]["rule"]), (&json!("net"), &json!("once")));
    assert_eq!(changed["cause"], r#"the transition `t(1, "a")` is gone"#);

    let junk = format!(r#"{RIGHT} rl [junk] : N 1 . p(2,"q") => N 1 . p(9,"junk") ."#);
    assert!(check(&junk, 1)["difference"]["cause"].as_str().unwrap().contains("junk"));
}

#[test]
#[ignore = "needs Maude"]
fn a_state_in_capras_notation_needs_no_view() {
    assert_eq!(against_pq(&capra(RIGHT), &["--json"]).exits(0).json()["compared"], "markings");
    // Only the markings count here, so the difference is the step that the smaller net lacks.
    let difference = &against_pq(&capra(ONCE), &["--json"]).exits(1).json()["difference"];
    assert_eq!(
        (&difference["kind"], &difference["path"]),
        (&json!("edge"), &json!(["p[]", "q[]", "p[]", "q[]"]))
    );
}
