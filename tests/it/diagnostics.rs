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

#[test]
fn no_line_is_offered_where_the_meaning_is_in_doubt() {
    for slip in [
        "reliability a to c given e1 or e2 down",
        "reliability a to c given e1 fine",
        "reliability a to c with e1",
        "a -- c [mtbf = 6 fortnights, mttr = 4 h]",
        "a -- c [capacity = 10 Gbps]",
        "strict digraph G { a -> b }",
        "print [1, 2][0]",
        "a;c;0,9",
        "rankdir=LR",
    ] {
        let error = netrel::Session::new().run(slip).unwrap_err().to_string();
        assert!(!error.contains("help: write `") || error.contains("`let NAME"), "{error}");
    }
}

#[test]
fn a_duration_is_refused_where_it_would_give_a_wrong_number() {
    for slip in [
        "print 10^2 days",
        "print 10^-2 h",
        "print (1 + 2)/2 year",
        "let n = 3; set e [mttr = n/2 h]",
        "set e [q = 5 min]",
        "default links [capacity = 2 * 5 days]",
        "reliability a to b demand 1 h",
        "importance all top 2 h",
        "estimate all within 3 min",
        "traffic a -- b = 5 years",
    ] {
        let error =
            netrel::Session::new().run(&format!("e: a -- b [p = 0.9, capacity = 1]; {slip}")).unwrap_err();
        assert!(error.to_string().contains("duration") || error.to_string().contains("unit"), "{error}");
    }
    let sound = "let t = 5; a -- b [q = 5 min / 1 year]; b -- c [p = exp(-t / 1000 h)]; c -- d [mtbf = t * 1 year / 2, mttr = t / 1 h]";
    assert!(netrel::Session::new().run(sound).unwrap().is_empty());
}

#[test]
fn whatever_a_run_passes_over_gets_a_warning() {
    for (slip, says) in [
        ("a -- c [reliabilty = 0.5]", "not used as `p`"),
        ("a -- c [Availability_pct = 99.5]", "not used as `p`"),
        ("a -- c [unavailabilty = 0.5]", "not used as `q`"),
        ("a -- c [p_fail = 0.5]", "not used as `q`"),
        ("node b [Capacity = 1]", "not used as `capacity`"),
        ("a -- c [Directed = true]", "no direction"),
        ("a -> c [dir = \"both\"]", "no direction"),
        ("risk k: a -- b [q = 0.1, capacity = 3]", "no meaning for a risk"),
        ("for p in 0.9..0.99 { }", "holds only 0.9"),
    ] {
        let script = format!("default links [p = 0.9, capacity = 5]; a -- b -- c; {slip}; reliability all");
        let run = Folder::new().run(&[], &script);
        assert!(run.status == 0 && run.stderr.contains(says), "{slip}\n{}", run.stderr);
    }
}
