//! Processes that disagree, die, stall or never come.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Child;
use std::time::Duration;

use crate::support::{Folder, Ran, command, eosym};

/// Far more states than any test has time for.
const ENDLESS: [&str; 5] = ["specs/mutex.eos", "-D", "N=18", "--symmetry", "off"];

struct Cluster {
    folder: Folder,
    addresses: Vec<String>,
}

fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

impl Cluster {
    fn of(processes: usize) -> Self {
        let listeners = Vec::from_iter((0..processes).map(|_| listen()));
        Self { folder: Folder::new(), addresses: listeners.into_iter().map(|own| own.1).collect() }
    }

    fn start(&self, process: usize, args: &[&str]) -> Child {
        self.start_command("explore", process, args)
    }

    fn start_command(&self, name: &str, process: usize, args: &[&str]) -> Child {
        let hosts = self.folder.write(
            &format!("hosts-{process}-{}", self.addresses.len()),
            self.addresses.join("  # a node\r\n\n"),
        );
        let seat = [
            name,
            "--json",
            "--threads",
            "1",
            "--timeout",
            "120",
            "--hosts",
            &hosts,
            "--process",
            &process.to_string(),
        ];
        command(&[&seat, args].concat()).spawn().unwrap()
    }

    /// Returns once they have met. A process stops listening then.
    fn running(&self, args: &[&str]) -> Vec<Child> {
        let mut all = vec![self.start(0, args)];
        drop(connect(&self.addresses[0]));
        all.extend((1..self.addresses.len()).map(|process| self.start(process, args)));
        while TcpStream::connect(&self.addresses[0]).is_ok() {
            pause(20);
        }
        pause(700);
        all
    }
}

fn pause(milliseconds: u64) {
    std::thread::sleep(Duration::from_millis(milliseconds));
}

fn connect(address: &str) -> TcpStream {
    (0..3000)
        .find_map(|_| TcpStream::connect(address).map_err(|_| pause(10)).ok())
        .expect("a listener")
}

fn ended(child: Child) -> Ran {
    let ran = Ran::of(child.wait_with_output().unwrap());
    assert!(!ran.err.contains("panic"), "{ran:?}");
    ran
}

#[track_caller]
fn assert_lost(child: Child, words: &[&str]) {
    let report = ended(child).exits(3).says(words).json();
    assert_eq!((&report["complete"], &report["stopped"]), (&false.into(), &"lost".into()));
}

fn signal(child: &Child, signal: i32) {
    // SAFETY: `kill` takes no pointers, and the child has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

#[test]
fn strays_neither_join_nor_end_a_run() {
    let (cluster, args) = (Cluster::of(2), ["specs/ring.eos"]);
    let first = cluster.start(0, &args);
    let strays =
        [&b""[..], b"GET / HTTP/1.1\r\n\r\n", &[0xc2; 64], b"eosym cluster 1 {\"processes\": 2}\n"]
            .map(|words| {
                let mut stream = connect(&cluster.addresses[0]);
                stream.write_all(words).unwrap();
                stream
            });
    let other = Cluster {
        folder: Folder::new(),
        addresses: vec![cluster.addresses[0].clone(), listen().1, "127.0.0.1:1".into()],
    };
    ended(other.start(1, &args)).exits(2).says(&["the host files differ"]);
    assert_eq!(ended(cluster.start(1, &args)).exits(0).out, "");
    assert_eq!(ended(first).exits(0).json()["states"], 30);
    drop(strays);
}

#[test]
fn a_mismatch_names_what_differs() {
    for (odd, words) in [
        (&["specs/kitchen.eos", "-D", "COOKS=3"][..], "the param COOKS"),
        (&["tests/release/specs/kitchen.eos"], "the system"),
        (&["specs/kitchen.eos", "--rules", "whole"], "the rules"),
        (&["specs/kitchen.eos", "--symmetry", "net"], "--symmetry"),
        (&["specs/kitchen.eos", "--list"], "explore --list"),
    ] {
        let cluster = Cluster::of(3);
        let all = [
            cluster.start(0, &["specs/kitchen.eos"]),
            cluster.start(1, &["specs/kitchen.eos"]),
            cluster.start(2, odd),
        ];
        all.into_iter().for_each(|own| {
            assert_eq!(ended(own).exits(2).says(&["the processes differ", words]).out, "")
        });
    }
}

#[test]
fn a_process_that_is_killed_ends_the_others() {
    for victim in [0, 2] {
        let mut all = Cluster::of(3).running(&ENDLESS);
        let killed = all.remove(victim);
        signal(&killed, libc::SIGKILL);
        all.into_iter()
            .for_each(|own| assert_lost(own, &[&format!("process {victim} ("), "has ended"]));
        ended(killed);
    }
}

#[test]
fn a_limit_or_an_interrupt_in_one_process_stops_all() {
    let cluster = Cluster::of(2);
    let all = [
        cluster.start(0, &ENDLESS),
        cluster.start(1, &[&ENDLESS[..], &["--max-memory", "40M"]].concat()),
    ];
    let [first, _] = all.map(|own| ended(own).exits(3).says(&["memory limit was reached"]));
    assert_eq!(first.says(&["in process 1"]).json()["complete"], false);

    let all = Cluster::of(3).running(&ENDLESS);
    signal(&all[1], libc::SIGTERM);
    all.into_iter().for_each(|own| drop(ended(own).exits(3).says(&["interrupted"])));
}

/// Each case takes the seconds that a process may be silent, so they run side by side.
#[test]
fn a_process_that_never_comes_stalls_or_is_cut_off_ends_the_others() {
    let impatient = [&ENDLESS[..], &["--peer-timeout", "6"]].concat();
    let absent = Cluster::of(3);
    let waiting = [0, 2].map(|process| absent.start(process, &impatient));

    let mut stalling = Cluster::of(3).running(&impatient);
    let stalled = stalling.remove(1);
    signal(&stalled, libc::SIGSTOP);

    // Process 1 reaches process 0 through a relay, which passes on a megabyte each way and then nothing.
    let (direct, (relay, address)) = (Cluster::of(2), listen());
    let relayed =
        Cluster { folder: Folder::new(), addresses: vec![address, direct.addresses[1].clone()] };
    let cut = [direct.start(0, &impatient), relayed.start(1, &impatient)];
    let ends = [relay.accept().unwrap().0, connect(&direct.addresses[0])];
    for (from, to) in [(0, 1), (1, 0)] {
        let [from, mut to] = [from, to].map(|end| ends[end].try_clone().unwrap());
        std::thread::spawn(move || std::io::copy(&mut std::io::Read::take(from, 1 << 20), &mut to));
    }

    waiting.into_iter().for_each(|own| assert_lost(own, &["process 1 (", "did not join"]));
    stalling.into_iter().for_each(|own| assert_lost(own, &["process 1 (", "silent for 6 seconds"]));
    cut.into_iter().for_each(|own| assert_lost(own, &["silent"]));
    signal(&stalled, libc::SIGKILL);
    ended(stalled);
}

#[test]
#[cfg(target_os = "linux")]
fn the_processes_that_one_has_started_end_with_it() {
    let state =
        |pid: &String| std::fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
    let is_alive =
        |pid: &String| state(pid).rsplit_once(") ").is_some_and(|own| !own.1.starts_with('Z'));
    for ending in [libc::SIGKILL, libc::SIGINT, libc::SIGTERM] {
        let leader =
            command(&[&["explore", "--processes", "3", "--timeout", "60"], &ENDLESS[..]].concat())
                .spawn()
                .unwrap();
        let followers = || {
            let all = std::fs::read_dir("/proc")
                .unwrap()
                .map(|own| own.unwrap().file_name().to_string_lossy().into_owned());
            Vec::from_iter(all.filter(|pid| {
                state(pid).rsplit(") ").next().unwrap().split(' ').nth(1)
                    == Some(&leader.id().to_string())
            }))
        };
        let followers = (0..1000)
            .find_map(|_| Some(followers()).filter(|own| own.len() == 2 || (pause(10), false).1))
            .unwrap();
        signal(&leader, ending);
        // A test runner in the background may have passed on that `SIGINT` is ignored.
        pause(1000);
        signal(&leader, libc::SIGKILL);
        ended(leader);
        assert!((0..500).any(|_| !followers.iter().any(is_alive) || (pause(10), false).1));
    }
}

#[test]
fn a_run_that_was_suspended_goes_on() {
    // Ctrl-Z suspends only the first of the processes, and a batch system suspends them all.
    let search = [&ENDLESS[..], &["--peer-timeout=3"]].concat();
    let local = [&["explore", "--json", "--processes=2"], &search[..]].concat();
    let mut all = vec![command(&local).spawn().unwrap()];
    pause(500);
    signal(&all[0], libc::SIGSTOP);
    all.extend(Cluster::of(2).running(&search));
    all.iter().for_each(|process| signal(process, libc::SIGSTOP));
    pause(5000);
    all.iter().for_each(|process| signal(process, libc::SIGCONT));
    // Being lost would show at once.
    pause(1500);
    all.iter().for_each(|process| signal(process, libc::SIGTERM));
    for process in all {
        ended(process).exits(3).says(&["interrupted"]);
    }
}

#[test]
fn a_build_of_other_code_is_refused() {
    // The test stands in for process 0, and returns the greeting with another digest of the code.
    let (listener, address) = listen();
    let cluster = Cluster { folder: Folder::new(), addresses: vec![address, listen().1] };
    let second = cluster.start(1, &["specs/ring.eos"]);
    let (mut stream, mut greeting) = (listener.accept().unwrap().0, String::new());
    BufReader::new(&stream).read_line(&mut greeting).unwrap();
    assert!(greeting.contains(env!("EOSYM_CODE_DIGEST")));
    let other = greeting.replace(env!("EOSYM_CODE_DIGEST"), "0123456789abcdef");
    stream.write_all(other.replace("\"process\":1", "\"process\":0").as_bytes()).unwrap();
    ended(second).exits(2).says(&["differ in the code that they were built from"]);
}

#[test]
fn the_verdicts_from_before_a_loss_or_a_time_out_are_reported() {
    let spec = "system { place p, heap  trans make : p -> p + heap } init p
        property few: invariant count(p) == 0
        property endless: deadlock_free
        property later: reach count(heap) == 2";
    let cluster = Cluster::of(2);
    let file = cluster.folder.write("m.eos", spec);
    let assert_reported = |ran: Ran, stopped: &str| {
        let results = ran.exits(1).json()["results"].clone();
        assert_eq!(results[0]["verdict"], "fails");
        assert!(results[0]["trace"].is_array());
        assert_eq!(
            (&results[1]["verdict"], &results[1]["stopped"]),
            (&"unknown".into(), &stopped.into())
        );
        assert_eq!(results[2]["verdict"], "unknown");
    };
    let [mut first, second] =
        [0, 1].map(|process| cluster.start_command("check", process, &[&file]));
    // The first property makes the same warning, so the second search gets time to begin.
    let mut errors = BufReader::new(first.stderr.take().unwrap()).lines();
    assert!(errors.any(|line| line.unwrap().contains("the system is unbounded")));
    pause(3000);
    signal(&second, libc::SIGKILL);
    assert_reported(ended(first), "lost");
    ended(second);

    assert_reported(eosym(&["check", &file, "--json", "--processes=2", "--timeout=4"]), "timeout");
}

#[test]
fn a_bad_host_file_gets_an_error_at_its_place() {
    let (folder, (_taken, address)) = (Folder::new(), listen());
    for (text, process, words) in [
        ("127.0.0.1:7100\n  localhost\n", "0", &["hosts:2:3", "HOST:PORT"][..]),
        ("127.0.0.1:7100\n127.0.0.1:7100", "0", &["hosts:2:1", "twice"]),
        ("0.0.0.0:7100", "0", &["every address"]),
        ("# nobody", "0", &["no process"]),
        ("127.0.0.1:7100", "1", &["no process 1"]),
        (&address, "0", &["cannot listen on"]),
    ] {
        eosym(&[
            "explore",
            "specs/ring.eos",
            "--hosts",
            &folder.write("hosts", text),
            "--process",
            process,
        ])
        .exits(2)
        .says(words);
    }
}
