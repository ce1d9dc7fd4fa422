//! Runs the binary and reads what it says.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files in one of the project's folders that have this extension, sorted.
pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    paths.sort();
    assert!(!paths.is_empty(), "no .{extension} files in {folder}");
    paths
}

pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_netrel"));
    command.env_remove("NO_COLOR");
    command
}

/// A temporary folder to run in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a copy of the examples, so that whatever they write lands here.
    pub fn with_examples() -> Self {
        let folder = Self::new();
        for entry in std::fs::read_dir(root().join("examples")).unwrap().map(Result::unwrap) {
            std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path().join(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn run(&self, arguments: &[&str], input: &str) -> Run {
        run_in(self.path(), arguments, input)
    }

    pub fn json(&self, script: &str) -> Vec<Value> {
        self.run(&["--format", "json"], script).results(script)
    }
}

fn run_in(folder: &Path, arguments: &[&str], input: &str) -> Run {
    let mut command = command();
    command
        .current_dir(folder)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A run that stops early need not read its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().expect("killed by a signal"),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// For runs that write no file.
pub fn run(arguments: &[&str], input: &str) -> Run {
    run_in(root(), arguments, input)
}

impl Run {
    /// The JSON results of a run that must have succeeded.
    pub fn results(&self, context: &str) -> Vec<Value> {
        assert_eq!(self.status, 0, "{}\n{context}", self.stderr);
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn fails_with(&self, status: i32, words: &str) {
        assert!(
            self.status == status && self.stderr.contains(words),
            "wanted exit {status} and {words:?}, got {}:\n{}",
            self.status,
            self.stderr
        );
    }
}

pub fn json(script: &str) -> Vec<Value> {
    run(&["--format", "json"], script).results(script)
}

/// What a script that must succeed prints.
pub fn text(script: &str) -> String {
    let run = run(&[], script);
    assert_eq!(run.status, 0, "{}\n{script}", run.stderr);
    run.stdout
}

pub fn float(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

/// To twelve digits, and exactly at 0.
#[track_caller]
pub fn assert_close(got: &Value, wanted: f64, context: &str) {
    assert!((float(got) - wanted).abs() <= 1e-12 * wanted.abs(), "got {got}, wanted {wanted:e}\n{context}");
}

/// A script for a square grid whose nodes are numbered from 0, row by row.
pub fn grid(side: usize, attributes: &str) -> String {
    let across = (0..side * side).filter(|node| node % side + 1 < side).map(|node| (node, node + 1));
    let down = (0..side * (side - 1)).map(|node| (node, node + side));
    across.chain(down).map(|(a, b)| format!("{a} -- {b} [{attributes}]\n")).collect()
}

/// A script for the complete graph on nodes numbered from 0.
pub fn complete(size: usize, attributes: &str) -> String {
    (0..size).flat_map(|b| (0..b).map(move |a| format!("{a} -- {b} [{attributes}]\n"))).collect()
}

pub const BRIDGE: &str =
    "default links [p = 0.9]\ne1: s -- a; e2: s -- b; e3: a -- b; e4: a -- t; e5: b -- t\n";
