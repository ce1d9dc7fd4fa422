//! Each script in tests/diagnostics is a list of mistakes, separated by empty lines. A snapshot holds
//! what netrel says to each.

use crate::support::{Folder, files_in, root};

#[test]
fn mistakes_are_explained() {
    let folder = Folder::new();
    for path in files_in("tests/diagnostics", "txt") {
        let mut transcript = String::new();
        for script in std::fs::read_to_string(&path).unwrap().split("\n\n") {
            let run = folder.write("x.nrl", script).run(&["x.nrl"], "");
            assert!(run.status != 0 && !run.stderr.contains("panicked"), "{script}\n{}", run.stderr);
            transcript += &format!("{}[exit {}]\n\n", run.stderr, run.status);
        }
        insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), transcript);
    }
}

#[test]
fn the_help_gives_the_line_that_was_meant_and_that_line_runs() {
    let model = "default links [p = 0.9]; e1: a -- b; e2: b -- c; c -- \"New York\" -- Köln; let n = 3; reliability all\n";
    let folder = Folder::new();
    std::fs::create_dir(folder.path().join("data")).unwrap();
    folder.json(&format!("{model}save \"net.gml\"; save \"data/net-2.gml\""));
    let list = std::fs::read_to_string(root().join("tests/diagnostics/slips.list")).unwrap();
    let slips: Vec<_> = list
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.split_once(" ==> "))
        .collect();
    assert!(slips.len() > 100);
    let mut faults = Vec::new();
    for (slip, meant) in slips {
        let run = folder.run(&[], &format!("{model}{slip}\n{}", if slip.ends_with('{') { "}" } else { "" }));
        let help = run.stderr.lines().find(|line| line.trim_start().starts_with("help:")).unwrap_or_default();
        if run.status != 2 || !help.contains(&format!("`{meant}`")) {
            faults.push(format!("{slip}\n{help}"));
        }
        let mended =
            folder.run(&[], &format!("{model}{meant}\n{}", if meant.ends_with('{') { "}" } else { "" }));
        assert_eq!(mended.status, 0, "{meant}\n{}", mended.stderr);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn no_line_is_offered_that_would_fail_too_and_trying_it_changes_nothing() {
    let mut session = netrel::Session::new();
    session.run("e1: a -- b [p = 0.5]").unwrap();
    let help = |session: &mut netrel::Session, slip| {
        session.run(slip).unwrap_err().error().help().unwrap().to_owned()
    };
    assert!(!help(&mut session, "a -- c [p = 250]").contains("250%"));
    assert!(help(&mut session, "a - c").contains("`a -- c`"));
    assert_eq!(session.run("print nodes").unwrap()[0].to_string(), "[a, b]");
}
