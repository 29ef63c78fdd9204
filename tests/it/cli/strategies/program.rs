//! `--strategy-command`

use std::time::Duration;

use eosym::Custom;
use serde_json::{Value, json};

use super::{PATIENCE, assert_is_least, on_kitchen, promising};
use crate::support::{Folder, Ran, command, eosym, on_text};

fn run(program: &str, options: &[&str]) -> Ran {
    on_kitchen(&[&["--strategy-command", program], options].concat())
}

/// The places are 0 `p`, 1 `q`, 2 `black`, 3 `N.a` and 4 `N.b`.
const SMALL: &str = "net N { place a, b } system { place p, q : N  place black  trans t : black -> black } init p[a]";

/// What `canon` makes of one fixed answer.
fn answering(guarantee: &str, marking: &str, answer: &str) -> Ran {
    let program =
        promising(guarantee, &format!("read -r line; echo why >&2; echo '{answer}'; cat"));
    on_text("canon", SMALL, &[marking, "--strategy-command", &program])
}

fn json_lines(path: &str) -> Vec<Value> {
    std::fs::read_to_string(path).unwrap().lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
#[ignore = "needs Python"]
fn the_example_finds_the_least_markings() {
    assert_is_least(&Custom::from_command("python3 examples/orbit_table.py", PATIENCE));
}

#[test]
fn the_program_reads_the_group_and_then_normal_ascending_markings() {
    let folder = Folder::new();
    let log = folder.path("log");
    let program = format!(
        r#"ask() {{ read -r line; echo "$line" >> {log}; }}
           ask; echo '{{"guarantee": "inexact"}}'; ask; echo "$line""#
    );
    let marking = "3*black + q[b] + q[a] + p[2*a + b]";
    on_text("canon", SMALL, &[marking, "--strategy-command", &program]).exits(0);
    let [group, marking] = &json_lines(&log)[..] else { panic!("two lines are written") };
    assert_eq!(
        marking,
        &json!([[0, [[3, [], 1], [4, [], 2]], 1], [1, [[3, [], 1]], 2], [2, [], 3]])
    );
    let mut group = group.clone();
    group["generators"].as_array_mut().unwrap().sort_by_key(Value::to_string);
    let wanted = json!({
        "places": ["p", "q", "black", "N.a", "N.b"],
        "generators": [[0, 1, 2, 4, 3], [1, 0, 2, 3, 4]],
        "token_wise": {"N": [[0, 1, 2, 4, 3]]},
    });
    assert_eq!(group, wanted);
}

#[test]
fn an_answer_may_come_in_any_order_and_need_not_be_normal() {
    let answer = "[[2, [], 1], [0, [[4, [], 1]], 1], [2, [], 1], [0, [[3, [], 1]], 1]]\r";
    assert_eq!(answering("least", "2*q[a] + 2*black", answer).exits(0).out, "2*p[a] + 2*black[]\n");
}

#[test]
fn nonsense_is_named_with_the_question_the_answer_and_standard_error() {
    let deep = "[".repeat(300);
    let cases = [
        ("", "an empty line"),
        ("[[0, []", "not JSON"),
        (&deep, "not JSON"),
        ("{}", "{} is not a list of [place, marking, count]"),
        ("[[0, 1]]", "[0,1] is not of the form"),
        ("[[5, [], 1]]", "there is no place 5"),
        ("[[-1, [], 1]]", "there is no place -1"),
        ("[[4294967296, [], 1]]", "there is no place 4294967296"),
        (r#"[["p", [], 1]]"#, r#"there is no place "p""#),
        ("[[3, [], 1]]", "place 3 (`N.a`) cannot stand in a marking of the system net"),
        ("[[0, [[1, [], 1]], 1]]", "place 1 (`q`) cannot stand in a marking of `N`"),
        ("[[2, [[3, [], 1]], 1]]", "place 2 (`black`) holds black tokens"),
        ("[[0, null, 1]]", "null is not a list"),
        ("[[0, [], 0]]", "the count 0 is no whole number from 1 to 4294967295"),
        ("[[0, [], 1.5]]", "the count 1.5 is no"),
        ("[[0, [], 4294967297]]", "the count 4294967297 is no"),
        ("[[0, [], 4294967295], [0, [], 2]]", "add up to more than"),
        ("[[0, [[3, [], 1]], 4294967295], [0, [[4, [], 1]], 2]]", "in another class"),
        ("[]", "takes `q[a + b]` to `0`, which is in another class"),
        ("[[1, [[3, [], 2]], 1]]", "to `q[2*a]`, which is in another class"),
    ];
    for (answer, cause) in cases {
        let ran = answering("inexact", "q[a + b]", answer).exits(2);
        let ran = ran.says(&[cause, "asked     [[1,[[3,[],1],[4,[],1]],1]]\n", "stderr    why\n"]);
        assert!(answer.is_empty() || ran.err.contains(&format!("answered  {answer}\n")), "{ran:?}");
    }
}

#[test]
fn a_broken_guarantee_stops_the_run() {
    run(&promising("least", "cat"), &[])
        .exits(2)
        .says(&["promises the least, which is `S(1)[p0]`"]);
    run(&promising("exact", "cat"), &[]).exits(2).says(&["promises to be exact"]);
    run(&promising("best", "cat"), &[]).exits(2).says(&["must answer the group with", "\"best\""]);
    run("cat", &[]).exits(2).says(&["must answer the group with"]);
}

#[test]
fn a_program_that_cannot_start_dies_or_floods_is_named() {
    run("./absent", &[]).exits(2).says(&["could not be started", "stderr    "]);
    run("", &[]).exits(2).says(&["a value is required"]);
    let dying = promising("inexact", "read -r line; echo last words >&2; kill -s KILL $$");
    run(&dying, &[])
        .exits(2)
        .says(&["ended before it answered (signal: 9", "stderr    last words"]);
    run("exec >&-; sleep 600", &[]).exits(2).says(&["closed its output"]);
    run("yes | tr -d '\\n'", &[]).exits(2).says(&["far too long", "answered  yyy"]);
    let twice = r#"printf '{"guarantee": "inexact"}\ndebug\n'; cat"#;
    run(twice, &[]).exits(2).says(&["more than one line", "\n            debug"]);
    assert!(!run("printf '\\033[2J\\n'", &[]).exits(2).err.contains('\x1b'));
}

#[test]
fn a_flood_on_standard_error_does_not_block_the_program() {
    run(&promising("inexact", "yes | head -c 1000000 >&2; cat"), &[]).exits(0);
}

#[test]
fn a_hang_ends_with_the_patience_or_with_a_limit() {
    let hanging = promising("inexact", "read -r line; printf '[['; sleep 600");
    // A small system cannot show a write that blocks: this group is larger than a pipe's buffer.
    let large = ["explore", "specs/mutex.eos", "-DN=100", "--strategy-command=sleep 600"];
    eosym(&[&large[..], &["--strategy-patience=0.2"]].concat()).exits(2).says(&["within 200ms"]);
    run(&hanging, &["--strategy-patience=2"])
        .exits(2)
        .says(&["no answer within 2s", "answered  [["]);
    run(&hanging, &["--timeout=3"]).exits(3).says(&["had not answered", "the time limit"]);
}

#[test]
fn threads_share_one_process() {
    let folder = Folder::new();
    let program = promising("inexact", &format!("echo 0 >> {}; cat", folder.path("starts")));
    let args = ["explore", "specs/ring.eos", "-DN=7", "--firing=all", "--json"];
    let full = eosym(&[&args[..], &["--symmetry=off"]].concat()).exits(0).json();
    let ran = eosym(&[&args[..], &["--threads=4", "--strategy-command", &program]].concat());
    let report = ran.exits(0).json();
    assert_eq!((&report["states"], &report["edges"]), (&full["states"], &full["edges"]));
    assert_eq!(json_lines(&folder.path("starts")).len(), 1);
}

#[test]
#[ignore = "needs Python"]
fn check_starts_a_process_for_each_group() {
    let folder = Folder::new();
    let log = folder.path("groups");
    let program = format!(
        r#"read -r group; echo "$group" >> {log}; (echo "$group"; cat) | python3 examples/orbit_table.py"#
    );
    let spec = format!(
        "{}\nproperty first : ctl AG EF count(critical(1)) == 1\n",
        std::fs::read_to_string("specs/mutex.eos").unwrap()
    );
    let wanted = on_text("check", &spec, &[]);
    let found = on_text("check", &spec, &["--strategy-command", &program]).exits(wanted.code);
    assert_eq!(found.out, wanted.out);
    let groups = json_lines(&log);
    assert!(groups.iter().any(|group| *group != groups[0]), "{found:?}");
}

#[test]
fn a_process_outlives_the_thread_that_has_started_it() {
    let mut options = eosym::Options::default();
    options.custom = Some(Custom::from_command(&promising("inexact", "cat"), PATIENCE));
    let make = move || eosym::Engine::new(&crate::support::spec("ring", &[]), &options).unwrap();
    let engine = std::thread::spawn(make).join().unwrap();
    assert_eq!(engine.explore().unwrap().counts().states, 242);
}

/// The program and a child of its own hold a named pipe open, so its end shows that both are gone.
#[test]
fn no_child_outlives_eosym_however_that_ends() {
    use std::io::{BufRead, BufReader, Read};

    let endings = [(None, Some(0)), (Some(libc::SIGINT), Some(3)), (Some(libc::SIGKILL), None)];
    for (signal, code) in endings {
        let folder = Folder::new();
        let pipe = folder.path("pipe");
        assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let work = if signal.is_some() { "" } else { "cat;" };
        let script = format!("exec 3> {pipe}; sleep 600 & echo up >&3; {work} sleep 600");
        let program = promising("inexact", &script);
        let mut eosym = command(&["explore", "specs/kitchen.eos", "--strategy-command", &program]);
        // SAFETY: `signal` is safe between fork and exec. A shell's `&` would leave Ctrl-C ignored.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut eosym, || {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            });
        }
        let child = eosym.spawn().unwrap();
        let mut held = BufReader::new(std::fs::File::open(&pipe).unwrap());
        held.read_line(&mut String::new()).unwrap();
        if let Some(signal) = signal {
            // SAFETY: `kill` takes no pointers.
            unsafe { libc::kill(child.id() as libc::pid_t, signal) };
        }
        assert_eq!(child.wait_with_output().unwrap().status.code(), code);
        let (ended, end) = std::sync::mpsc::channel();
        std::thread::spawn(move || ended.send(held.read_to_end(&mut Vec::new()).is_ok()));
        assert_eq!(end.recv_timeout(Duration::from_secs(120)), Ok(true), "{signal:?}");
    }
}
