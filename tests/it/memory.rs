//! Scripts that would fill the memory. Each runs in a process of its own, which is what gets measured.

use serde_json::Value;

use crate::support::{Folder, grid, run};

const LIMIT: [&str; 2] = ["--memory-limit", "40MB"];
/// `s` is a megabyte, and `many` holds it 4,096 times over.
const SHARED: &str = "let s = \"ab\"; for i in 1..19 { let s = \"{s}{s}\" }; let many = [s]; for i in 1..12 { let many = [many, many] }";
const MODEL_LOOP: &str = "for i in 1..1e7 { $i -- \"n{i}\" }";

#[test]
fn whatever_a_script_builds_stops_at_the_limit() {
    let folder = Folder::new();
    folder.write("part.txt", (0..2000).map(|node| format!("{node} x{node}\n")).collect::<String>());
    for statement in [
        MODEL_LOOP,
        "len(1e9000..1e9000 + 5e6)",
        "len(0..5e9006 step 1e9000)",
        "sweep i in 1..1e7 { let x = i }",
        "sweep i in 1..1e7 { let x = \"{s}{i}\" }",
        "1..5000 | select x = \"{s}{.value}\"",
        "for i in 1..5000 { $i -- 0 }; set links [note = \"{s}{.name}\"]",
        "for i in 1..1e7 { load \"part.txt\" as $i }",
        "print many",
        "many",
        "assert false, many",
    ] {
        let stopped =
            folder.run(&[&LIMIT[..], &["--errors", "json"]].concat(), &format!("{SHARED}\n{statement}"));
        stopped.fails_with(3, "this script does not fit the memory limit of 40 MB");
        let error: Value = serde_json::from_str(stopped.stderr.lines().last().unwrap()).unwrap();
        assert!(error["kind"] == "limit" && error["line"] == 2, "{statement}: {error}");
    }
    run(&LIMIT, &format!("{SHARED}; let text = \"{{many}}\"")).fails_with(2, "this string is too long");
}

#[test]
fn the_tools_stop_at_the_limit_too() {
    let folder = Folder::new();
    folder.write("m.nrl", MODEL_LOOP);
    for tool in [&["check", "m.nrl"][..], &["diff", "m.nrl", "m.nrl"]] {
        folder.run(&[tool, &LIMIT].concat(), "").fails_with(3, "this script does not fit");
    }
    let repl = run(&[&LIMIT[..], &["-i"]].concat(), &format!("a -- b\n{MODEL_LOOP}\nprint len(links)\n"));
    repl.fails_with(0, "this script does not fit");
    assert_eq!(repl.stdout, "1\n");
}

#[test]
fn memory_that_is_used_again_does_not_add_up() {
    let script = format!(
        "{SHARED}\n{}for i in 1..300 {{ let x = \"{{s}}{{i}}\"; let r = reliability all }}",
        grid(5, "p = 0.9")
    );
    run(&LIMIT, &script).results("");
}

/// 4,000,000 links from a few kilobytes.
fn with_dense_file() -> Folder {
    let side = |name: char| (0..2000).map(|node| format!("{name}{node} ")).collect::<String>();
    let folder = Folder::new();
    folder.write("dense.dot", format!("graph {{ {{ {} }} -- {{ {} }} }}", side('a'), side('b')));
    folder
}

#[test]
fn one_step_that_cannot_be_stopped_ends_the_command() {
    with_dense_file().run(&[&LIMIT[..], &["dense.dot"]].concat(), "").fails_with(3, "one step of this run");
}

#[test]
#[cfg(target_os = "linux")]
fn the_systems_own_limit_never_aborts_the_command() {
    let folder = with_dense_file();
    for (script, says) in [
        (MODEL_LOOP, "this script does not fit"),
        ("len(1e9000..1e9000 + 5e6)", "this script does not fit"),
        ("load \"dense.dot\"", "one step of this run"),
    ] {
        let output = std::process::Command::new("sh")
            .args(["-c", "ulimit -v 700000 && exec \"$@\"", "sh", env!("CARGO_BIN_EXE_netrel")])
            .args(["--threads", "1", "-e", script])
            .current_dir(folder.path())
            .output()
            .unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(3) && stderr.contains(says), "{script}: {stderr}");
    }
}
