//! The program as it is installed: its help, its built-in files, and its terminal manners.

use crate::support::{Folder, SPECS, command, eosym, feed};

#[test]
fn every_command_has_help_with_an_example() {
    for name in [
        "",
        "explore",
        "canon",
        "step",
        "info",
        "compare",
        "check",
        "export",
        "crosscheck",
        "show",
        "completions",
    ] {
        let args: Vec<&str> = [name, "--help"].into_iter().filter(|arg| !arg.is_empty()).collect();
        assert!(eosym(&args).exits(0).out.contains(&format!("  eosym {name}")), "{name}");
    }
    eosym(&[]).exits(2);
    eosym(&["check", "specs/ring.eos"]).exits(2);
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(eosym(&["completions", shell]).exits(0).out.contains("crosscheck"));
    }
}

#[test]
fn the_shipped_files_are_built_in() {
    let listed = eosym(&["show", "--json"]).json();
    for (folder, extension) in [("specs", "eos"), ("rules", "maude")] {
        let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let paths: Vec<_> = paths.filter(|path| path.extension().unwrap() == extension).collect();
        assert_eq!(listed[folder].as_array().unwrap().len(), paths.len());
        for path in paths {
            assert_eq!(
                eosym(&["show", path.file_stem().unwrap().to_str().unwrap()]).exits(0).out,
                std::fs::read_to_string(path).unwrap()
            );
        }
    }
    assert_eq!(listed["specs"], serde_json::json!(SPECS));
    eosym(&["show", "kichen"]).exits(2).says(&["did you mean `kitchen`?"]);
}

#[test]
fn it_runs_outside_the_checkout() {
    let folder = Folder::new();
    let mut elsewhere = command(&["explore", "-", "--rules", "discard", "--json"]);
    elsewhere.current_dir(folder.root());
    assert_eq!(feed(elsewhere, eosym(&["show", "lifecycle"]).out).exits(0).json()["edges"], 30);
}

/// What the program writes to standard error when that is a terminal.
#[cfg(target_os = "linux")]
fn on_terminal(args: &[&str], no_color: &str) -> String {
    use std::io::Read;
    use std::os::fd::FromRawFd;
    use std::ptr::{null, null_mut};
    let (mut ours, mut theirs) = (0, 0);
    // SAFETY: `openpty` fills in two new descriptors, which nothing else owns.
    let (mut screen, terminal) = unsafe {
        assert_eq!(libc::openpty(&mut ours, &mut theirs, null_mut(), null(), null()), 0);
        (std::fs::File::from_raw_fd(ours), std::fs::File::from_raw_fd(theirs))
    };
    let mut child = command(args)
        .env("NO_COLOR", no_color)
        .env("TERM", "xterm")
        .stderr(terminal)
        .spawn()
        .unwrap();
    let mut bytes = Vec::new();
    // Linux ends the stream with an error.
    let _ = screen.read_to_end(&mut bytes);
    child.wait().unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_colour_unless_no_color_is_set_and_a_progress_line() {
    let faulty = ["canon", "specs/kitchen.eos", "nowhere"];
    assert!(on_terminal(&faulty, "").contains("\x1b[1m"));
    assert!(!on_terminal(&faulty, "1").contains('\x1b'));
    let long = ["explore", "specs/ring.eos", "-DN=30", "--timeout=2"];
    assert!(on_terminal(&long, "").contains(" edges, depth "));
    assert_eq!(eosym(&long).err, "incomplete: the time limit was reached\n");
}
