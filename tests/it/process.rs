//! eosym among other processes: signals, and output that must not destroy anything.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, symlink};
use std::process::{Command, Stdio};

use crate::support::{Folder, Ran, eosym, feed};

const MODEL: &str = "system { place p, q trans t : p -> q } init p";

/// Both ways to write a file. The file's name follows.
const WRITERS: [&str; 2] = ["eosym export m.eos --to dot -o", "eosym explore m.eos --list --graph"];

/// A folder with a model in it, in which shell scripts run.
struct Desk(Folder);

impl Desk {
    fn new() -> Self {
        let folder = Folder::new();
        folder.write("m.eos", MODEL);
        Self(folder)
    }

    fn shell(&self, script: &str) -> Command {
        let program = std::path::Path::new(env!("CARGO_BIN_EXE_eosym")).parent().unwrap();
        let path = format!("{}:{}", program.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-ec", script]).current_dir(self.0.root()).env("PATH", path);
        shell
    }

    fn run(&self, script: &str) -> Ran {
        feed(self.shell(script), "")
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path(name)).unwrap()
    }

    fn link(&self, name: &str, to: &str) {
        symlink(to, self.0.path(name)).unwrap();
    }

    fn metadata(&self, name: &str) -> fs::Metadata {
        fs::symlink_metadata(self.0.path(name)).unwrap()
    }

    fn mode(&self, name: &str) -> u32 {
        self.metadata(name).mode() & 0o7777
    }
}

/// Runs a test for each writer, with the text that it writes to a plain new file.
fn for_each_writer(test: impl Fn(&Desk, &str, &str)) {
    for writer in WRITERS {
        let plain = Desk::new();
        plain.run(&format!("{writer} g.dot")).exits(0);
        assert!(plain.read("g.dot").starts_with("digraph"));
        test(&Desk::new(), writer, &plain.read("g.dot"));
    }
}

/// Why a search that cannot finish ends, when it gets a signal after `prepare` has run.
fn stop_after(signal: libc::c_int, prepare: &str, timeout: u32) -> String {
    let desk = Desk::new();
    desk.0
        .write("m.eos", "system { place p, idle trans t : 0 -> p inhibit 4000000000*p } init idle");
    let script = format!("{prepare}; exec eosym explore m.eos --json --timeout {timeout}");
    let mut shell = desk.shell(&script);
    // SAFETY: `signal` is safe to call between fork and exec. The tests may run under `nohup` too.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(&mut shell, move || {
            libc::signal(signal, libc::SIG_DFL);
            Ok(())
        });
    }
    let mut child = shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The warning about `idle` shows that the program is under way.
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(errors.next().unwrap().unwrap().contains("warning"));
    // SAFETY: `kill` takes no pointers, and the child has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, signal) }, 0);
    let report = Ran::of(child.wait_with_output().unwrap()).exits(3).json();
    report["stopped"].as_str().unwrap().into()
}

#[test]
fn a_signal_interrupts_unless_it_was_ignored() {
    let signals = [(libc::SIGINT, "INT"), (libc::SIGTERM, "TERM"), (libc::SIGHUP, "HUP")];
    for (signal, name) in signals {
        assert_eq!(stop_after(signal, &format!("trap '' {name}"), 1), "timeout", "{name}");
        let others = signals.map(|(_, other)| if other == name { "" } else { other }).join(" ");
        assert_eq!(stop_after(signal, &format!("trap '' {others}"), 60), "interrupted", "{name}");
    }
}

#[test]
fn links_are_followed_and_stay_links() {
    for_each_writer(|desk, writer, text| {
        desk.run("mkdir -p deep/er").exits(0);
        desk.link("short", "deep/er");
        desk.link("g.dot", "short/second");
        // This is `deep/end`: it starts from the link's real folder.
        desk.link("deep/er/second", "../end");
        for _dangling_then_not in 0..2 {
            desk.run(&format!("{writer} g.dot")).exits(0);
            assert_eq!(desk.read("deep/end"), text);
            assert!(["g.dot", "deep/er/second"].iter().all(|l| desk.metadata(l).is_symlink()));
            desk.0.write("deep/end", "old");
        }
    });
}

#[test]
fn a_path_that_leads_nowhere_is_refused_and_left_alone() {
    for_each_writer(|desk, writer, _| {
        desk.link("loop.dot", "loop.dot");
        desk.link("lost.dot", "absent/g.dot");
        desk.link("folder.dot", ".");
        for (name, cause) in [
            ("loop.dot", "links"),
            ("lost.dot", "its folder does not exist"),
            ("folder.dot", "this is a folder"),
            ("new.dot/", "this is a folder"),
            ("m.eos/g.dot", "Not a directory"),
        ] {
            assert_eq!(desk.run(&format!("{writer} {name}")).exits(2).says(&[name, cause]).out, "");
        }
        assert_eq!(desk.0.files().iter().filter(|path| path.is_symlink()).count(), 3);
        assert_eq!(desk.0.files().len(), 4);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn a_descriptor_is_written_through() {
    for_each_writer(|desk, writer, text| {
        desk.link("out", "/proc/self/fd/1");
        desk.link("out.dot", "out");
        desk.link("fd", "/proc/self/fd");
        desk.link("seven.dot", "fd/7");
        let printed = desk.run(&format!("{writer} out.dot")).exits(0).out;
        assert!(printed.starts_with(text));

        desk.0.write("log", "old\n");
        desk.run(&format!("{writer} out.dot >> log; {writer} out.dot >> log")).exits(0);
        assert_eq!(desk.read("log"), format!("old\n{printed}{printed}"));
        // Without `>>`, the descriptor's position is shared with the shell.
        desk.run(&format!("(echo a >&7; {writer} seven.dot; echo z >&7) 7> log")).exits(0);
        assert_eq!(desk.read("log"), format!("a\n{text}z\n"));
        // A file that has lost its name does not get one again.
        let unnamed = format!("exec 7> gone 8< gone; rm gone; {writer} seven.dot > log; cat <&8");
        assert_eq!(desk.run(&unnamed).exits(0).out, text);

        desk.0.write("log", "old\n");
        for redirection in ["7>&-", "7< log"] {
            desk.run(&format!("{writer} seven.dot {redirection}"))
                .exits(2)
                .says(&["descriptor 7 is not open for writing"]);
        }
        desk.run(&format!("exec 7>> log; ln -s /proc/$$/fd/7 shell.dot; {writer} shell.dot; :"))
            .exits(0);
        assert_eq!(desk.read("log"), format!("old\n{text}"));
        assert!(["out", "out.dot", "seven.dot"].iter().all(|l| desk.metadata(l).is_symlink()));
        assert_eq!(desk.0.files().len(), 7);
    });
}

#[test]
fn the_file_that_the_run_prints_to_is_not_replaced() {
    for_each_writer(|desk, writer, text| {
        for redirection in [">>", "2>>"] {
            desk.0.write("log.dot", "old\n");
            desk.run(&format!("{writer} log.dot {redirection} log.dot")).exits(0);
            assert!(desk.read("log.dot").starts_with(&format!("old\n{text}")));
        }
    });
}

#[test]
fn a_named_pipe_stays_one_and_a_time_out_ends_the_wait_for_its_reader() {
    for_each_writer(|desk, writer, text| {
        desk.link("g.dot", "pipe");
        desk.run(&format!("mkfifo pipe; cat pipe > copy & {writer} g.dot; wait")).exits(0);
        assert_eq!(desk.read("copy"), text);
        desk.run(&format!("{writer} g.dot --timeout 0.1")).exits(3).says(&["time limit"]);
        assert!(desk.metadata("pipe").file_type().is_fifo());
    });
}

#[test]
fn an_old_file_keeps_its_mode_and_a_new_one_heeds_the_umask() {
    for_each_writer(|desk, writer, text| {
        for (umask, mode) in [("022", 0o644), ("002", 0o664), ("077", 0o600)] {
            desk.run(&format!("umask {umask}; {writer} {umask}.dot")).exits(0);
            assert_eq!(desk.mode(&format!("{umask}.dot")), mode);
        }
        for mode in [0o664, 0o600, 0o666, 0o755] {
            let path = desk.0.write("g.dot", "old");
            fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
            desk.run(&format!("umask 027; {writer} g.dot")).exits(0);
            assert_eq!((desk.mode("g.dot"), &*desk.read("g.dot")), (mode, text));
        }
    });
}

#[test]
fn an_old_file_keeps_its_owner_and_group() {
    for_each_writer(|desk, writer, _| {
        // Only root can give a file away. For anybody else it stays their own.
        let _ = std::os::unix::fs::chown(desk.0.write("g.dot", "old"), Some(4321), Some(8765));
        let owner = || (desk.metadata("g.dot").uid(), desk.metadata("g.dot").gid());
        let before = owner();
        desk.run(&format!("{writer} g.dot")).exits(0);
        assert_eq!(owner(), before);
    });
}

#[test]
fn every_name_of_a_file_gets_the_new_content() {
    for_each_writer(|desk, writer, text| {
        fs::hard_link(desk.0.write("g.dot", ""), desk.0.path("twin")).unwrap();
        for old_length in [0, 3, text.len(), 2 * text.len()] {
            desk.0.write("g.dot", "x".repeat(old_length));
            desk.run(&format!("{writer} g.dot")).exits(0);
            assert_eq!([desk.read("g.dot"), desk.read("twin")], [text, text]);
        }
    });
}

#[test]
fn a_read_only_file_is_refused() {
    for_each_writer(|desk, writer, _| {
        desk.0.write("g.dot", "old");
        desk.run(&format!("chmod 444 g.dot; {writer} g.dot")).exits(2).says(&["read-only"]);
        assert_eq!(desk.read("g.dot"), "old");
    });
}

#[test]
fn a_lack_of_room_leaves_the_old_content_and_nothing_else() {
    for (writer, old) in WRITERS.into_iter().zip(["old".into(), "old".repeat(100_000)]) {
        let desk = Desk::new();
        desk.0.write("m.eos", eosym(&["show", "cluster"]).out);
        desk.0.write("single.dot", &old);
        fs::hard_link(desk.0.write("twin.dot", &old), desk.0.path("twin")).unwrap();
        for name in ["new.dot", "single.dot", "twin.dot"] {
            desk.run(&format!("ulimit -f 1; {writer} {name}")).exits(2).says(&[name, "too large"]);
        }
        assert!(desk.read("single.dot") == old && desk.read("twin.dot") == old);
        assert_eq!(desk.0.files().len(), 4);
    }
}

#[test]
fn no_file_that_the_run_reads_is_written_under_any_name() {
    for writer in WRITERS {
        for input in ["m.eos", "own/rule.maude", "own/prelude.maude"] {
            let desk = Desk::new();
            desk.run("mkdir own; eosym show eos > own/rule.maude").exits(0);
            desk.run("eosym show prelude > own/prelude.maude").exits(0);
            let before = desk.read(input);
            desk.link("soft.dot", input);
            fs::hard_link(desk.0.path(input), desk.0.path("hard.dot")).unwrap();
            for name in ["soft.dot", "hard.dot", "own/../soft.dot", input] {
                let ran = desk.run(&format!("{writer} {name} --rules own/rule.maude")).exits(2);
                // A graph's file is also refused for its extension.
                if name != input || writer.contains("export") {
                    assert_eq!(ran.says(&["this is the input file", input]).out, "");
                }
            }
            assert_eq!(desk.read(input), before);
        }
    }
    let desk = Desk::new();
    desk.run("eosym export - --to dot -o m.eos < m.eos").exits(2).says(&["(standard input)"]);
    assert_eq!(desk.read("m.eos"), MODEL);
}

#[test]
#[ignore = "needs Maude"]
fn no_file_that_maude_loads_for_a_term_is_written() {
    let desk = Desk::new();
    let outer = "sload inner\n";
    let inner = r#"fmod TINY is protecting STRING . sorts Node Bag Net System .
        ops p t : Nat String -> Node . op nil : -> Bag . op _._ : Nat Node -> Bag [prec 20] .
        op _|->`[_,_,_`] : Node Bag Bag Bag -> Net . op __ : Net Bag -> System [prec 50] .
        op model : -> System .
        eq model = (t(1, "t") |-> [1 . p(1, "a"), nil, nil]) (1 . p(1, "a")) .
        endfm
    "#;
    desk.run("mkdir parts").exits(0);
    desk.0.write("top.maude", "load parts/outer.maude\n");
    desk.0.write("parts/outer.maude", outer);
    desk.0.write("parts/inner.maude", inner);
    let export = "eosym export top.maude --term model --to eos -o";
    desk.run(&format!("{export} fine.eos")).exits(0);
    for (name, text) in [("parts/outer.maude", outer), ("parts/inner.maude", inner)] {
        desk.run(&format!("{export} {name}")).exits(2).says(&["this is the input file"]);
        assert_eq!(desk.read(name), text);
    }
}
