//! `include`.

use eosym::Eos;

use super::events;
use crate::support::{Folder, command, eosym, feed};

fn folder(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("lib")).unwrap();
    files.iter().for_each(|(name, text)| drop(folder.write(name, text)));
    folder
}

/// What `info main.eos` says in the folder, when it refuses.
#[track_caller]
fn refusal(folder: &Folder, words: &[&str]) {
    let mut info = command(&["info", "main.eos"]);
    info.current_dir(folder.root());
    feed(info, "").exits(2).says(words);
}

#[test]
fn a_file_stands_for_its_declarations_wherever_it_is_included() {
    let folder = folder(&[
        (
            "main.eos",
            r#"include "lib/nets.eos"
               system { for i in 1..N { if i == 2 {} else { include "lib/room.eos" } } } init room(3)[a]"#,
        ),
        (
            "lib/nets.eos",
            r#"param N = 3 net A { include "body.eos" } include "../empty" # no line end"#,
        ),
        ("lib/body.eos", "place a trans u : a -> a"),
        ("lib/room.eos", "place room(i) : A"),
        ("empty", ""),
    ]);
    let eos = Eos::load(folder.path("main.eos")).unwrap();
    assert_eq!(events(&eos), ["at room(1)[A.u]", "at room(3)[A.u]"]);
    let wider = eosym(&["export", &folder.path("main.eos"), "-DN=4", "--to", "eos"]).exits(0);
    assert!(wider.out.contains("room(4)") && !wider.out.contains("include"));

    let mut piped = command(&["info", "-"]);
    piped.current_dir(folder.root());
    feed(piped, r#"include "main.eos""#).exits(0);
}

#[test]
fn an_error_is_shown_in_its_own_file() {
    let main = "system {\n  include \"lib/a.eos\"\n  place p\n  trans t : nowhere -> 0\n}";
    for (included, words) in [
        (
            "\n\ntrans u : p -> lost",
            &["main.eos:4:13", "lib/a.eos:3:16", "trans u : p -> lost"][..],
        ),
        ("place q\ntrans u : q ->", &["lib/a.eos:2:15", "the end of the text"]),
        ("place q }", &["lib/a.eos:1:9"]),
        ("param N = 1", &["lib/a.eos:1:1"]),
        ("\nplace p", &["main.eos:3:9", "first declared at lib/a.eos:2"]),
        ("include \"b.eos\"", &["lib/a.eos:1:9", "cannot include lib/b.eos"]),
        ("include \"../lib\"", &["not a regular file"]),
        ("include b.eos", &["a path in quotes"]),
        ("include \"a.eos\"", &["cyclic `include`: lib/a.eos includes lib/a.eos"]),
        (
            "include \"once\" include \"./once\"",
            &["duplicate place `q`", "lib/once is included twice"],
        ),
    ] {
        refusal(
            &folder(&[("main.eos", main), ("lib/a.eos", included), ("lib/once", "place q")]),
            words,
        );
    }
    refusal(
        &folder(&[("main.eos", "include \"lib/a.eos\""), ("lib/a.eos", "include \"../main.eos\"")]),
        &["main.eos includes lib/a.eos, which includes lib/../main.eos"],
    );
    refusal(&folder(&[("main.eos", "include \"-\"")]), &["cannot include ./-"]);
}

#[test]
fn includes_have_limits() {
    let chain = |length: usize, copies: usize, last: &str| {
        let folder = folder(&[("main.eos", "system {} include \"0\"")]);
        for at in 0..length {
            folder.write(&at.to_string(), format!("include \"{}\" ", at + 1).repeat(copies));
        }
        folder.write(&length.to_string(), last);
        folder
    };
    Eos::load(chain(99, 1, "").path("main.eos")).unwrap();
    refusal(&chain(100, 1, ""), &["limit of 100 levels"]);
    refusal(&chain(60, 2, ""), &["limit of 1000 includes"]);
    refusal(&chain(1, 100, &format!("#{}", "x".repeat(1 << 20))), &["64 MiB in all"]);
}

#[test]
fn an_included_file_may_have_any_encoding_and_is_never_overwritten() {
    let folder = folder(&[("main.eos", "system { include \"é.eos\" } init café")]);
    let (main, text) = (folder.path("main.eos"), "# Menü\r\nplace café");
    folder.write("é.eos", Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
    assert!(!eosym(&["info", &main]).exits(0).err.contains("Windows-1252"));
    let bytes = encoding_rs::WINDOWS_1252.encode(text).0;
    let included = folder.write("é.eos", &bytes);
    eosym(&["info", &main]).exits(0).says(&["é.eos: line 1 is not UTF-8"]);
    eosym(&["export", &main, "--to", "eos", "-o", &included]).exits(2);
    assert_eq!(std::fs::read(&included).unwrap(), *bytes);
}
