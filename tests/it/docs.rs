//! Runs the commands that the manual shows, and compares their output.
//!
//! In a `console` block, a line that starts with `$` is a command, and the lines after it are what
//! it prints. `...` stands for the rest of a line, or alone for the rest of the output. A block
//! with `file=NAME` after its language is saved under that name first.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Folder, feed};

fn pages() -> Vec<PathBuf> {
    let pages = std::fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    pages.filter(|path| path.is_file()).chain(["README.md".into()]).collect()
}

fn fits(wanted: &str, found: &str) -> bool {
    let mut found = found.lines();
    for line in wanted.lines() {
        match (line.strip_suffix("..."), found.next()) {
            (Some(""), _) => return true,
            (Some(start), Some(own)) if own.starts_with(start) => {}
            (None, Some(own)) if own == line => {}
            _ => return false,
        }
    }
    found.next().is_none()
}

/// Runs the blocks of one kind, page by page, and returns the number of commands.
#[cfg(unix)]
fn run_blocks(kind: &str) -> usize {
    let program = Path::new(env!("CARGO_BIN_EXE_eosym")).parent().unwrap();
    let mut commands = 0;
    for page in pages() {
        let (folder, text) = (Folder::new(), std::fs::read_to_string(&page).unwrap());
        for shipped in ["specs", "rules", "examples"] {
            std::os::unix::fs::symlink(std::path::absolute(shipped).unwrap(), folder.path(shipped))
                .unwrap();
        }
        for (info, body) in
            text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
        {
            if let Some((_, name)) = info.split_once("file=") {
                folder.write(name, body);
            }
            for session in format!("\n{body}").split("\n$ ").skip(1).filter(|_| info == kind) {
                let (line, wanted) = session.split_once('\n').unwrap_or((session, ""));
                let mut shell = Command::new("sh");
                shell.args(["-c", &format!("exec 2>&1; {line}")]).current_dir(folder.root());
                shell.env(
                    "PATH",
                    format!("{}:{}", program.display(), std::env::var("PATH").unwrap()),
                );
                let found = feed(shell, "").out;
                assert!(fits(wanted, &found), "{}: `{line}` printed:\n{found}", page.display());
                commands += 1;
            }
        }
    }
    commands
}

#[test]
#[cfg(unix)]
fn the_commands_print_what_the_manual_shows() {
    assert!(run_blocks("console") > 20);
}

#[test]
#[cfg(unix)]
#[ignore = "needs Maude"]
fn the_commands_that_run_maude_print_what_the_manual_shows() {
    assert!(run_blocks("console maude") > 2);
}

#[test]
fn links_and_the_names_of_code_and_tests_lead_somewhere() {
    let mut named = 0;
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for link in links.filter(|link| !link.starts_with("http")) {
            assert!(page.with_file_name(link).exists(), "{}: {link}", page.display());
        }
        // `file.rs::name` is something that the file defines.
        for (file, name) in prose.split('`').filter_map(|code| code.split_once(".rs::")) {
            let source = ["src", "tests/it"]
                .map(|folder| {
                    std::fs::read_to_string(format!("{folder}/{file}.rs")).unwrap_or_default()
                })
                .concat();
            assert!(
                ["fn", "struct", "type"]
                    .iter()
                    .any(|item| source.contains(&format!("{item} {name}"))),
                "{file}.rs has no {name}"
            );
            named += 1;
        }
    }
    assert!(named > 20);
}
