//! The library's `Session`, with no process.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use netrel::{Answer, Canceller, Host, Message, MessageKind, Output, Progress, Session};

use crate::support::{BRIDGE, grid, run};

/// Files in memory, a clock that gains a millisecond whenever it is read, and a log.
#[derive(Default)]
struct Sandbox {
    files: Mutex<HashMap<PathBuf, Vec<u8>>>,
    ticks: AtomicU64,
    log: Mutex<Vec<String>>,
    progress: Mutex<Vec<Progress>>,
    cancels_on_progress: OnceLock<Canceller>,
}

impl Host for Sandbox {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.files
            .lock()
            .unwrap()
            .get(path)
            .cloned()
            .ok_or_else(|| io::Error::other("it is not in the sandbox"))
    }

    fn write(&self, path: &Path, contents: &[u8]) -> io::Result<()> {
        self.files.lock().unwrap().insert(path.to_owned(), contents.to_vec());
        Ok(())
    }

    fn resolve(&self, _: &Path) -> Option<PathBuf> {
        None
    }

    fn now(&self) -> Duration {
        Duration::from_millis(self.ticks.fetch_add(1, Relaxed))
    }

    fn answer(&self, answer: &Answer) -> io::Result<()> {
        self.log.lock().unwrap().push(answer.to_string());
        Ok(())
    }

    fn message(&self, message: &Message) {
        self.log.lock().unwrap().push(message.text().to_owned());
    }

    fn progress(&self, progress: &Progress) {
        self.progress.lock().unwrap().push(progress.clone());
        self.cancels_on_progress.get().into_iter().for_each(Canceller::cancel);
    }
}

fn sandboxed() -> (Session, Arc<Sandbox>) {
    let sandbox = Arc::new(Sandbox::default());
    (Session::with_host(sandbox.clone()), sandbox)
}

fn shown(output: &Output) -> Vec<String> {
    output.iter().map(Answer::to_string).collect()
}

#[test]
fn results_come_in_order_and_match_the_command_line() {
    let script = format!("{BRIDGE}reliability s to t exact; importance all top 2; print 1/3; 2 + 2");
    let output = Session::new().run(&script).unwrap();
    assert_eq!(
        output.iter().map(Answer::command).collect::<Vec<_>>(),
        ["reliability", "importance", "print", "value"]
    );
    assert_eq!((output[0].number("reliability"), output[0].number("method")), (Some(0.97848), None));
    let lines: String = output.into_iter().map(|answer| answer.to_json() + "\n").collect();
    assert_eq!(lines, run(&["--format", "json"], &script).stdout);
}

#[test]
fn an_error_has_its_places_and_all_that_came_before() {
    let script = "e: é -- b; route r: e; remove e\nprint 1; assert 1 > 2\nf: é -- b; f: b -- c\nprint 2";
    let stop = Session::new().run(script).unwrap_err();
    let kinds: Vec<_> = stop.output().messages().iter().map(Message::kind).collect();
    assert_eq!(kinds, [MessageKind::Warning, MessageKind::FailedAssertion, MessageKind::Error]);
    assert_eq!((shown(stop.output()), stop.output().failed_assertions()), (vec!["1".to_owned()], 1));
    let places = stop.error().places();
    let corners: Vec<_> =
        places.iter().map(|place| [place.line, place.column, place.end_line, place.end_column]).collect();
    assert_eq!(corners, [[3, 12, 3, 13], [3, 1, 3, 10]]);
    assert_eq!((places[0].file.as_str(), places[0].label.as_str()), ("<input>", "declared again here"));
    assert_eq!(stop.error().help(), Some("give each link a name of its own"));
    assert!(stop.to_string().starts_with("error: there is already a link called `f`\n"), "{stop}");
}

#[test]
fn the_first_of_several_syntax_errors_is_the_error() {
    let stop = Session::new().run("print 1\nprint 1 +\nlet = 2").unwrap_err();
    let lines: Vec<_> = stop.output().messages().iter().map(|message| message.places()[0].line).collect();
    assert_eq!((lines, stop.error().places()[0].line, stop.output().len()), (vec![2, 3], 2, 0));
}

#[test]
fn a_session_is_whole_after_an_error_and_on_another_thread() {
    let mut session = Session::new();
    session.run("a -- b [p = 0.5]; let x = 7").unwrap();
    session.run("for i in 1..3 { let x = i; a -- b [p = i / 2] }").unwrap_err();
    let output = std::thread::spawn(move || session.run("print x, reliability all")).join().unwrap().unwrap();
    assert_eq!(shown(&output), ["7 0.5"]);
    assert_eq!(output.messages().len(), 0);
}

#[test]
fn files_and_output_go_through_the_host() {
    let (mut session, sandbox) = sandboxed();
    sandbox.write(Path::new("in/net.txt"), b"a b 0.5\na b 0.5").unwrap();
    sandbox
        .write(Path::new("in/main.nrl"), b"load \"net.txt\"; print reliability all; save \"out.csv\"")
        .unwrap();
    let output = session.set_keeps_output(false).run_file("in/main.nrl").unwrap();
    assert_eq!((output.len(), output.messages().len()), (0, 0));
    assert_eq!(*sandbox.log.lock().unwrap(), ["in/net.txt has 1 parallel link", "0.75"]);
    assert_eq!(sandbox.read(Path::new("in/out.csv")).unwrap(), b"source,target,p\na,b,0.5\na,b,0.5\n");

    let refused = session.run("load \"examples/bridge.nrl\"").unwrap_err();
    assert_eq!(refused.error().text(), "cannot read examples/bridge.nrl: it is not in the sandbox");
}

#[test]
fn limits_and_progress_follow_the_hosts_clock() {
    let (mut session, sandbox) = sandboxed();
    session.run(&grid(6, "p = 0.9")).unwrap();
    let stop = session.set_time_limit(Some(Duration::from_millis(30))).run("reliability all").unwrap_err();
    assert_eq!(
        (stop.error().kind(), stop.error().text()),
        (MessageKind::TooLarge, "this analysis reached the time limit of 30ms")
    );
    let progress = sandbox.progress.lock().unwrap().clone();
    let (last, earlier) = progress.split_last().unwrap();
    assert!(
        last.has_ended
            && !earlier.is_empty()
            && earlier.iter().all(|step| !step.has_ended && step.command == "reliability")
    );

    session.set_time_limit(None).run("reliability all").unwrap();
    let stop = session
        .set_memory_limit(Some(1_000_000))
        .run(&(grid(14, "p = 0.9") + "reliability all using joins"))
        .unwrap_err();
    assert!(stop.error().kind() == MessageKind::TooLarge && stop.error().text().ends_with("1 MB"), "{stop}");
}

#[test]
fn cancelling_stops_one_run() {
    let (mut session, sandbox) = sandboxed();
    sandbox.cancels_on_progress.set(session.canceller()).unwrap();
    let stop = session.run(&(grid(6, "p = 0.9") + "print 1; reliability all; print 2")).unwrap_err();
    assert_eq!((stop.error().kind(), shown(stop.output())), (MessageKind::Cancelled, vec!["1".to_owned()]));
    assert_eq!(shown(&session.run("print len(links)").unwrap()), ["60"]);
}

#[test]
fn the_seed_picks_the_random_stream() {
    let estimate = |seed| {
        Session::new().set_seed(seed).run(&format!("{BRIDGE}estimate all")).unwrap()[0]
            .number("unreliability_lower")
            .unwrap()
    };
    assert!(estimate(5) == estimate(5) && estimate(5) != estimate(6));
}

/// The limits allow 32 scripts, each inside 98 blocks of the one before.
#[test]
fn the_deepest_nesting_runs_on_a_small_stack() {
    let (mut session, sandbox) = sandboxed();
    for depth in 0..32 {
        let inner = if depth < 31 { format!("load \"{}.nrl\"", depth + 1) } else { "print 7".to_owned() };
        let script = format!("{}{inner}{}", "sweep i in [1] { ".repeat(98), " }".repeat(98));
        sandbox.write(Path::new(&format!("{depth}.nrl")), script.as_bytes()).unwrap();
    }
    let thread = std::thread::Builder::new()
        .stack_size(128 << 10)
        .spawn(move || shown(&session.run_file("0.nrl").unwrap()));
    let shown = thread.unwrap().join().unwrap();
    assert_eq!((shown[0].as_str(), shown.len()), ("7", 1 + 32 * 98));
}

#[test]
fn a_panic_in_the_host_leaves_the_session_usable() {
    struct Touchy;
    impl Host for Touchy {
        fn answer(&self, answer: &Answer) -> io::Result<()> {
            assert_ne!(answer.to_string(), "1");
            Ok(())
        }
    }
    let mut session = Session::with_host(Arc::new(Touchy));
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        session.run("assert false; for i in [1] { print i }")
    }))
    .unwrap_err();
    let output = session.run("i -- j; print 2").unwrap();
    assert_eq!((shown(&output), output.failed_assertions()), (vec!["2".to_owned()], 0));
}

#[test]
fn a_later_error_points_into_the_run_that_declared_the_element() {
    let mut session = Session::new();
    for code in ["print 1", "\n\na -- b", "print 2", "let x = 3"] {
        session.run(code).unwrap();
    }
    let stop = session.set_keeps_output(false).run("reliability all").unwrap_err();
    assert!(stop.error().places()[1].line == 3 && stop.to_string().contains("3 │ a -- b"), "{stop}");
    assert_eq!(session.run("print 1 1\nprint 2 2").unwrap_err().error().places()[0].line, 1);
}

#[test]
fn the_host_says_how_much_memory_is_in_use() {
    /// Gains a kilobyte whenever it is asked.
    #[derive(Default)]
    struct Leaky(Sandbox, AtomicU64);
    impl Host for Leaky {
        fn now(&self) -> Duration {
            self.0.now()
        }

        fn memory_in_use(&self) -> u64 {
            self.1.fetch_add(1000, Relaxed)
        }
    }
    let run = |limit| {
        let mut session = Session::with_host(Arc::new(Leaky::default()));
        session.set_memory_limit(Some(limit)).run("for i in 1..2000 { let x = i }").map(drop)
    };
    assert!(run(20_000).unwrap_err().to_string().contains("memory limit"));
    run(20_000_000).unwrap();
}

#[test]
fn sessions_on_threads_do_not_charge_each_other() {
    /// Once an analysis is under way, lets another thread fill a session.
    #[derive(Default)]
    struct Neighbour(Sandbox, OnceLock<Session>);
    impl Host for Neighbour {
        fn now(&self) -> Duration {
            self.0.now()
        }

        fn progress(&self, _: &Progress) {
            let fill = || {
                let mut session = Session::new();
                let long_text = "let s = \"ab\"; for i in 1..19 { let s = \"{s}{s}\" }";
                session
                    .run(&format!("{long_text}; let t = sweep i in 1..200 {{ let x = \"{{s}}{{i}}\" }}"))
                    .unwrap();
                session
            };
            self.1.get_or_init(|| std::thread::spawn(fill).join().unwrap());
        }
    }
    let host = Arc::new(Neighbour::default());
    let mut session = Session::with_host(host.clone());
    session
        .set_memory_limit(Some(100_000_000))
        .run(&(grid(6, "p = 0.9") + "reliability all using joins"))
        .unwrap();
    assert!(host.1.get().is_some());
}
