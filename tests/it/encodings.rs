//! Every text input, as people and Windows editors save it.

use crate::support::{Folder, eosym, on_text};

const EOS: &str = "# Menü\nsystem {\n  place café, \"thé vert\"\n  trans t : café -> \"thé vert\"\n}\ninit café\n";
const PNML: &str = "<?xml version=\"1.0\"?>\n<pnml>\n  <net id=\"n\"> <place id=\"café\"><initialMarking><text> 1</text></initialMarking></place>\n  \
    <place id=\"thé vert\"/> <transition id=\"t\"/>\n  <arc source=\"café\" target=\"t\"/><arc source=\"t\" target=\"thé vert\"/></net></pnml>\n";
const TERM: &str = "result System: t(1, \"\") |->\n  [1 . p(1, \"café\"),1 . p(2, \"thé vert\"),nil] 1 . p(1, \"café\")\n";

fn forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace("  ", "\t").into()),
        ("no final newline", text.trim_end().into()),
        ("non-breaking spaces", text.replace(' ', "\u{a0}").into()),
        ("mixed accents", text.replacen('é', "e\u{301}", 2).into()),
    ]
}

#[test]
fn every_form_of_every_format_gives_the_same_classes() {
    let folder = Folder::new();
    for (name, text) in [("m.EOS", EOS), ("m.Pnml", PNML), ("m.TXT", TERM)] {
        let wanted = on_text("explore", text, &["--list"]).exits(0).out;
        assert!(wanted.contains("café") && wanted.contains("\"thé vert\""));
        for (form, bytes) in forms(text) {
            let ran = eosym(&["explore", &folder.write(name, bytes), "--list"]).exits(0);
            assert_eq!(ran.out, wanted, "{name} as {form}");
            assert_eq!(ran.err.contains("read as Windows-1252"), form == "Windows-1252");
        }
    }
}

#[test]
fn every_form_of_a_rule_file_gives_the_same_counts() {
    let (folder, text) = (
        Folder::new(),
        format!("*** Règle modifiée\n{}", include_str!("../../rules/discard.maude")),
    );
    for (form, bytes) in forms(&text) {
        let ran = eosym(&[
            "explore",
            "specs/lifecycle.eos",
            "--json",
            "--rules",
            &folder.write("r.MAUDE", bytes),
        ])
        .exits(0);
        assert_eq!(ran.json()["edges"], 30, "{form}");
    }
}

#[test]
fn a_declared_encoding_is_followed() {
    let text = PNML.replace("?>", " encoding=\"ISO-8859-2\"?>").replace("café", "łódź");
    assert!(
        on_text("explore", encoding_rs::ISO_8859_2.encode(&text).0, &["--list"])
            .exits(0)
            .out
            .contains("łódź")
    );
    let mislabelled = PNML.replace("?>", " encoding=\"UTF-16\"?>");
    assert!(on_text("explore", mislabelled, &["--list"]).exits(0).out.contains("café"));
}

#[test]
fn arguments_are_normalised_as_files_are() {
    assert_eq!(on_text("canon", EOS, &["cafe\u{301}\u{a0}+ café"]).exits(0).out, "2*café[]\n");
}

#[test]
fn what_is_not_text_is_refused() {
    on_text("explore", b"PK\x03\x04\0\0\0\0\x01", &[]).exits(2).says(&["not text"]);
    on_text("explore", b"\xff\xfe\0\0s\0\0\0", &[]).exits(2).says(&["UTF-32"]);
    on_text("explore", b"\xff\xfes\0y", &[]).exits(2).says(&["not valid UTF-16LE"]);
    on_text("explore", " \n", &[]).exits(2).says(&["the file is empty"]);
}
