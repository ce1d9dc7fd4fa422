//! Standard streams that are closed or full.

use std::process::Stdio;

use crate::support::{Folder, Run, command};

const STUDY: &str = "a -- b [p = 0.5]\nprint 1\nreliability all\nsave \"saved.nrl\"\n";

/// A pipe whose reader has left.
fn closed() -> Stdio {
    std::io::pipe().unwrap().1.into()
}

/// Standard input is the folder's `study.nrl`.
fn run_into(folder: &Folder, arguments: &[&str], [stdout, stderr]: [Stdio; 2]) -> Run {
    let input = std::fs::File::open(folder.path().join("study.nrl")).unwrap();
    let mut command = command();
    command.current_dir(folder.path()).args(arguments).stdin(input).stdout(stdout).stderr(stderr);
    let output = command.output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    Run { status: output.status.code().expect("killed by a signal"), stdout: String::new(), stderr }
}

#[test]
fn a_script_runs_to_its_end_though_nobody_reads() {
    for (ending, status) in [("", 0), ("assert 1 > 2", 1), ("print nowhere", 2)] {
        for format in ["text", "json", "csv", "html"] {
            for stderr in [Stdio::piped(), closed()] {
                let folder = Folder::new();
                folder.write("study.nrl", format!("{STUDY}{ending}"));
                let run = run_into(&folder, &["study.nrl", "--format", format], [closed(), stderr]);
                assert_eq!(run.status, status, "{format}: {ending}");
                assert!(status > 0 || run.stderr.is_empty(), "{}", run.stderr);
                assert!(folder.read("saved.nrl").contains("a -- b"));
            }
        }
    }
}

#[test]
fn the_tools_and_the_repl_keep_their_status_though_nobody_reads() {
    let folder = Folder::new();
    folder.write("study.nrl", STUDY).write("other.nrl", "a--b");
    for (arguments, status) in [
        (&["diff", "study.nrl", "other.nrl", "--exit-code"][..], 1),
        (&["diff", "study.nrl", "study.nrl", "--exit-code"], 0),
        (&["check", "--strict", "other.nrl"], 1),
        (&["fmt", "--check", "other.nrl"], 1),
        (&["fmt", "-"], 0),
        (&["--help"], 0),
        (&["-i"], 0),
    ] {
        assert_eq!(run_into(&folder, arguments, [closed(), closed()]).status, status, "{arguments:?}");
    }
    assert!(folder.read("saved.nrl").contains("a -- b"));
}

#[test]
fn a_script_that_prints_on_and_on_says_why_it_has_not_ended() {
    let folder = Folder::new();
    folder.write("study.nrl", "for i in 1..250000 { print 1 }");
    let run = run_into(&folder, &["study.nrl"], [closed(), Stdio::piped()]);
    assert_eq!((run.status, run.stderr.matches("the script runs on").count()), (0, 1));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let folder = Folder::new();
    folder.write("study.nrl", STUDY);
    for arguments in [
        &["study.nrl"][..],
        &["study.nrl", "--format", "html"],
        &["diff", "study.nrl", "study.nrl"],
        &["fmt", "-"],
        &["completions", "bash"],
        &["--help"],
    ] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        run_into(&folder, arguments, [full.into(), Stdio::piped()]).fails_with(2, "cannot write the");
    }
}
