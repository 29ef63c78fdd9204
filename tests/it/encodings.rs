//! Every text input, as people and Windows editors save it.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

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

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_format_may_be_gzipped() {
    let folder = Folder::new();
    for text in [EOS, PNML, TERM] {
        let wanted = on_text("explore", text, &["--list"]).exits(0).out;
        let members: Vec<u8> = text.as_bytes().chunks(7).flat_map(gzip).collect();
        let padded = [gzip(""), gzip(text), vec![0; 100]].concat();
        let (_, utf16) = forms(text).swap_remove(1);
        for bytes in [gzip(text), members, padded, gzip(utf16)] {
            assert_eq!(on_text("explore", &bytes, &["--list"]).exits(0).out, wanted);
            assert_eq!(
                eosym(&["explore", &folder.write("m", bytes), "--list"]).exits(0).out,
                wanted
            );
        }
    }
}

#[test]
fn a_gzipped_rule_file_is_refused_because_maude_cannot_load_it() {
    let rules = gzip(include_str!("../../rules/eos.maude"));
    on_text("explore", EOS, &["--rules", &Folder::new().write("r.maude.gz", rules)])
        .exits(2)
        .says(&["is gzipped; unpack it first"]);
}

#[test]
fn damaged_gzip_is_never_read_in_part() {
    let (folder, first) = (Folder::new(), gzip(EOS));
    let whole = [first.clone(), gzip("init café")].concat();
    // A cut between two members leaves a sound file.
    for length in (2..whole.len()).filter(|&length| length != first.len()) {
        let error = eosym::Eos::load(folder.write("cut", &whole[..length])).unwrap_err();
        assert!(error.to_string().contains("the gzip data"), "{length}: {error}");
    }
    on_text("info", &first[..first.len() / 2], &[]).exits(2).says(&["cut off"]);
    let mut checksum = first.clone();
    checksum[first.len() - 6] ^= 1;
    on_text("info", checksum, &[]).exits(2).says(&["damaged"]);
    on_text("info", [first, b"init p".into()].concat(), &[]).exits(2).says(&["other bytes follow"]);
}

#[test]
fn the_size_limit_applies_to_the_unpacked_text() {
    const MIB: usize = 1 << 20;
    let blank = gzip(" ".repeat(MIB));
    let with_last = |size: usize| {
        [blank.repeat(63), gzip("system {}".to_string() + &" ".repeat(size - 9))].concat()
    };
    on_text("info", with_last(MIB), &[]).exits(0);
    on_text("info", with_last(MIB + 1), &[])
        .exits(2)
        .says(&["the unpacked file is larger than the limit of 64 MiB"]);
}

#[test]
fn archives_and_other_compressions_are_named() {
    let tar = [&b"m.eos"[..], &[0; 252], b"ustar\x0000", &[0; 247]].concat();
    for (bytes, name) in [
        (&b"PK\x03\x04\x14\0"[..], "a zip archive"),
        (b"BZh91AY&SY\x93", "bzip2"),
        (b"\xfd7zXZ\0\0\x04", "xz"),
        (b"\x28\xb5\x2f\xfd\x24", "zstd"),
        (b"7z\xbc\xaf\x27\x1c\0", "a 7z archive"),
        (&tar, "the file is a tar archive"),
        (&gzip(&tar), "the unpacked file is a tar archive"),
        (&gzip(gzip(EOS)), "gzipped once more"),
    ] {
        on_text("info", bytes, &[]).exits(2).says(&[name, "unpack it first"]);
    }
}
