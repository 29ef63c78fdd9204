//! The program as it is installed: its help, its built-in files, and its terminal manners.

mod lines;
mod strategies;
mod warnings;

use crate::support::{Folder, MORE_SPECS, SPECS, command, eosym, feed};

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
        "measure",
        "simulate",
        "view",
        "export",
        "crosscheck",
        "snapshot",
        "diff",
        "show",
        "completions",
    ] {
        let args: Vec<&str> = [name, "--help"].into_iter().filter(|arg| !arg.is_empty()).collect();
        assert!(eosym(&args).exits(0).out.contains(&format!("  eosym {name}")), "{name}");
    }
    eosym(&[]).exits(2);
    eosym(&["check", "tests/release/specs/ring.eos"]).exits(2);
}

/// Each shared option, with a value.
const SHARED: [(&str, &str); 14] = [
    ("--json", ""),
    ("-D", "N=3"),
    ("--rules", "whole"),
    ("--term", "m0"),
    ("--module", "M"),
    ("--maude", "maude"),
    ("--symmetry", "net"),
    ("--canon", "graph"),
    ("--firing", "all"),
    ("--threads", "1"),
    ("--max-states", "1000"),
    ("--max-depth", "1000"),
    ("--max-memory", "4G"),
    ("--timeout", "600"),
];

#[test]
fn help_lists_only_the_options_that_a_command_uses() {
    let all = SHARED.map(|(option, _)| option);
    let search = ["--firing", "--threads", "--max-states", "--max-depth"];
    let unused = [
        ("explore", vec![]),
        ("check", vec![]),
        ("view", vec!["--json"]),
        ("measure", vec![]),
        ("simulate", [&["--symmetry", "--canon"], &search[1..]].concat()),
        ("crosscheck", vec![]),
        ("snapshot", vec![]),
        ("diff", vec![]),
        ("compare", vec!["--canon"]),
        ("canon", search.to_vec()),
        ("step", [&["--canon"], &search[..]].concat()),
        ("info", [&["--canon"], &search[..]].concat()),
        ("export", [&["--json", "--canon"], &search[..]].concat()),
        ("show", all[1..].to_vec()),
        ("completions", all.to_vec()),
    ];
    for (name, unused) in unused {
        for args in [[name, "--help"], [name, "-h"], ["help", name]] {
            let help = eosym(&args).exits(0).out;
            let listed = |option| help.lines().any(|l| l.split_whitespace().next() == Some(option));
            assert_eq!(Vec::from_iter(all.into_iter().filter(|o| !listed(o))), unused, "{help}");
            let words = Vec::from_iter(help.split_whitespace()).join(" ");
            assert_eq!(words.contains("--rules ./rules/eos.maude"), listed("--rules"));
        }
    }
}

#[test]
fn every_command_accepts_every_shared_option_on_either_side_of_its_name() {
    let options: Vec<&str> = SHARED.iter().flat_map(|(option, value)| [*option, *value]).collect();
    let options: Vec<&str> = options.into_iter().filter(|word| !word.is_empty()).collect();
    let commands: [&[&str]; 10] = [
        &["explore", "absent"],
        &["canon", "absent", "0"],
        &["step", "absent"],
        &["info", "absent"],
        &["compare", "absent"],
        &["check", "absent", "--deadlock-free"],
        &["export", "absent", "--to=eos"],
        &["crosscheck", "absent"],
        &["show", "ring"],
        &["completions", "bash"],
    ];
    for command in commands {
        for args in [[command, &options].concat(), [&options, command].concat()] {
            // A command that looks for its file has accepted its options.
            match command[1] {
                "absent" => eosym(&args).exits(2).says(&["error: absent: "]),
                _ => eosym(&args).exits(0),
            };
        }
    }
}

#[test]
fn params_on_both_sides_of_the_command_all_count() {
    let states = |before: &[&str], after: &[&str]| {
        let args = [before, &["explore", "specs/kitchen.eos", "--symmetry=off", "--json"], after];
        eosym(&args.concat()).exits(0).json()["states"].clone()
    };
    // Two cooks, each at one of three stations with a recipe in one of six markings.
    let pairs = 18 * 19 / 2;
    assert_eq!(states(&["-DCOOKS=2", "-DSTATIONS=3"], &[]), pairs);
    assert_eq!(states(&["-DCOOKS=2"], &["-DSTATIONS=3"]), pairs);
    assert_eq!(states(&["-DCOOKS=1", "-DSTATIONS=3"], &["-DCOOKS=2"]), pairs);
}

#[test]
fn an_edited_copy_of_a_built_in_rule_runs_only_by_its_path_and_a_warning_says_so() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("rules")).unwrap();
    let run = |args: &[&str]| {
        let mut explore = command(&[&["explore", "-", "--json"], args].concat());
        explore.current_dir(folder.root());
        let ran = feed(explore, eosym(&["show", "lifecycle"]).out).exits(0);
        (ran.json()["edges"].clone(), ran.err.matches("pass --rules ./rules/eos.maude").count())
    };
    let (paper, discard) = (run(&[]).0, run(&["--rules=discard"]).0);
    assert_ne!(paper, discard);
    folder.write("rules/eos.maude", format!("*** A comment.\n{}", eosym(&["show", "eos"]).out));
    assert_eq!(run(&[]), (paper.clone(), 0));
    folder.write("rules/eos.maude", eosym(&["show", "discard"]).out);
    assert_eq!(run(&[]), (paper.clone(), 1));
    assert_eq!(run(&["--rules=eos"]), (paper, 1));
    assert_eq!(run(&["--rules=./rules/eos.maude"]), (discard.clone(), 0));
    assert_eq!(run(&["--rules=discard"]), (discard, 0));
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
        let paths: Vec<_> =
            paths.filter(|path| path.extension() == Some(extension.as_ref())).collect();
        assert_eq!(listed[folder].as_array().unwrap().len(), paths.len());
        for path in paths {
            assert_eq!(
                eosym(&["show", path.file_stem().unwrap().to_str().unwrap()]).exits(0).out,
                std::fs::read_to_string(path).unwrap()
            );
        }
    }
    let tested: std::collections::BTreeSet<_> = SPECS.into_iter().chain(MORE_SPECS).collect();
    assert_eq!(listed["specs"], serde_json::json!(tested));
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

#[test]
#[cfg(not(feature = "cluster"))]
fn a_build_without_timely_names_the_feature() {
    for name in ["explore", "check"] {
        eosym(&[name, "specs/ring.eos", "--processes", "2"]).exits(2).says(&["--features cluster"]);
    }
}
