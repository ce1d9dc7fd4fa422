//! Loops, sweeps, `--set`, help, and the manners of the command line.

use std::io::Read;
use std::process::Stdio;

use serde_json::json;

use crate::support::{BRIDGE, Folder, command, items, json, run, text};

#[test]
fn loops_share_the_enclosing_scope() {
    let script = "let total = 0\nfor x in 1..10 { if x < 3 { let total = total + 100 } else if x < 5 { let total = total + x } else {} }\nprint total";
    assert_eq!(text(script), "207\n");
}

#[test]
fn variables_stand_for_names_elements_and_sets() {
    let script = "for i in 1..2 { $i -- \"{i + 1}\" [p = 1/2, km = i] }\nlet ends = {1, 3}\n\
                  for e in links { print e, e.km, e.to, unreliability {$ends} given $e up }\n\
                  for row in importance 1 to 3 top 1 { let worst = row.element; remove $worst }\nprint links";
    assert_eq!(text(script), "1--2 1 2 0.5\n2--3 2 3 0.5\n[2--3]\n");
}

#[test]
fn each_pass_of_a_sweep_starts_from_the_same_model() {
    let results = json(&format!(
        "{BRIDGE}sweep e in [\"e1\", \"e3\"] {{ remove $e; let left = len(links); if e == \"e3\" {{ let r = reliability s to t }} }}\nshow"
    ));
    assert_eq!(
        results[0]["rows"],
        json!([{"e": "e1", "left": 4, "r": null}, {"e": "e3", "left": 4, "r": 0.9639}])
    );
    assert_eq!(results[1]["links"], 5);
}

#[test]
fn set_overrides_top_level_lets() {
    let script =
        "let p = 0.9; let city = \"Bonn\"; let other = 1; if true { let other = 2 }; print p, city, other";
    assert_eq!(
        run(&["--set", "p=1/4", "--set", "city=New York", "--set", "other=7"], script).stdout,
        "0.25 New York 2\n"
    );
    run(&["--set", "p=0,9"], script).fails_with(2, "--set p");
    let misspelt = run(&["--set", "ctiy=x"], script);
    misspelt.fails_with(2, "did you mean `city`");
    assert_eq!(misspelt.stdout, "");
}

#[test]
fn set_reaches_the_lets_of_loaded_scripts() {
    let folder = Folder::new();
    folder.write("a.nrl", "let n = 1");
    for load in ["load \"a.nrl\"", "let f = \"a\"; load \"{f}.nrl\""] {
        assert_eq!(folder.run(&["--set", "n=5"], &format!("{load}; print n")).stdout, "5\n");
        folder.run(&["--set", "m=5"], load).fails_with(2, "names no top-level `let`");
    }
}

#[test]
fn help_fits_one_screen_and_every_example_in_it_runs() {
    let overview = text("help");
    assert!(
        overview.lines().count() <= 23 && overview.lines().all(|line| line.chars().count() <= 80),
        "{overview}"
    );
    for entry in ["reliability ", "polynomial ", "models ", "scripts ", "topics ", "`help NAME`"] {
        assert!(
            overview.lines().any(|line| line.trim_start().starts_with(entry)),
            "no {entry} in {overview}"
        );
    }
    let topics = &json("help")[0]["topics"];
    let pages = json(&items(topics).iter().map(|topic| format!("help {topic}\n")).collect::<String>());
    assert_eq!(pages.len(), items(topics).len());
    let examples: Vec<_> = pages.iter().filter_map(|page| page["example"].as_str()).collect();
    assert!(examples.len() > 25);
    for example in examples {
        let run = Folder::new().run(&["-i"], &format!("{example}\n"));
        assert!(run.status == 0 && !run.stderr.contains("error"), "{example}\n{}", run.stderr);
    }
}

#[test]
fn colour_is_used_only_where_it_is_wanted() {
    let has_color = |arguments: &[&str]| run(arguments, "oops").stderr.contains('\x1b');
    assert_eq!([has_color(&[]), has_color(&["--color", "always"])], [false, true]);
}

#[test]
fn bad_arguments_are_errors_in_the_call() {
    for [flag, value] in [
        ["--time-limit", "soon"],
        ["--memory-limit", "2"],
        ["--threads", "0"],
        ["--set", "x"],
        ["--format", "xml"],
    ] {
        run(&[flag, value], "").fails_with(2, &format!("invalid value '{value}' for '{flag} "));
    }
}

#[test]
fn a_sweep_keeps_every_let_and_its_fractions() {
    let results =
        json("a -- b -- c; sweep x in [1/3] { set links [p = x]; let r = reliability all exact; let x = 2 }");
    let wanted = json!([{"x": 1.0 / 3.0, "r": 1.0 / 9.0, "x_2": 2, "x_exact": "1/3", "r_exact": "1/9", "x_2_exact": "2"}]);
    assert_eq!(results[0]["rows"], wanted);
}

#[test]
fn help_says_how_criticality_relates_to_fussell_vesely() {
    for topic in ["importance", "fussell-vesely", "\"Fussell Vesely\"", "criticality"] {
        assert!(
            text(&format!("help {topic}")).contains("improvement / Q, which PRA codes call Fussell-Vesely"),
            "{topic}"
        );
    }
}

/// A shell goes on with its loop after a program that merely exits with 130.
#[test]
#[cfg(unix)]
fn ctrl_c_ends_the_process_by_the_signal() {
    use std::os::unix::process::ExitStatusExt;
    let mut child = command()
        .args(["-e", "print 1; for i in 1..1e7 { for j in 1..1e7 {} }"])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 2]).unwrap();
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(2));
}

#[test]
#[cfg(target_os = "linux")]
fn many_threads_fit_in_a_limited_address_space() {
    let line =
        format!("ulimit -v 2000000; exec '{}' --threads 64 -e 'print 1'", env!("CARGO_BIN_EXE_netrel"));
    let output = std::process::Command::new("sh").args(["-c", &line]).output().unwrap();
    assert_eq!((&output.stdout[..], &output.stderr[..]), (&b"1\n"[..], &b""[..]));
}
