//! `netrel fmt`, `netrel check` and `netrel completions`.

use crate::support::{Folder, files_in, run};

fn formatted(script: &str) -> String {
    let run = run(&["fmt", "-"], script);
    assert_eq!(run.status, 0, "{}\n{script}", run.stderr);
    run.stdout
}

#[test]
fn the_layout_is_canonical() {
    let messy = "\n\n  # head\nnetwork  n\n{ # open\n\n e1 :a->\"c  d\"[p=90 %,mttr=12h];node a ,\nb [\n x=-1 ,\n y=2^ -3\n]\n\n\n\n}\n\
                 if - -1<1 / 2{print(1+2)*max( 1,2 ) ,[ ] # why\n}\nelse{}\nfor i in 1 .. 3 step 1{ reliability{a,$i}top 3 }\n\
                 let s={ # one\na,\n# two\nb}\nprint ( ans ) .x;";
    let tidy = "# head\nnetwork n { # open\n\n  e1: a -> \"c  d\" [p = 90%, mttr = 12 h]\n  node a,\n    b [x = -1, y = 2^-3]\n}\n\
                if - -1 < 1/2 {\n  print (1 + 2) * max(1, 2), [] # why\n} else {}\nfor i in 1..3 step 1 {\n  reliability {a, $i} top 3\n}\n\
                let s = { # one\n  a,\n  # two\n  b}\nprint (ans).x\n";
    assert_eq!(formatted(messy), tidy);
    assert_eq!(formatted(tidy), tidy);
}

/// Each example is canonical, and comes back, comments and all, after its layout has been spoilt.
/// Since the very text comes back, so does its meaning.
#[test]
fn every_example_is_restored_from_a_spoilt_layout() {
    for path in files_in("examples", "nrl").into_iter().chain(files_in("tests/saved", "nrl")) {
        let tidy = std::fs::read_to_string(&path).unwrap();
        let spoil = |line: &str| {
            let is_plain = !line.contains(['"', '#']);
            let line = if is_plain {
                line.replace(" = ", "=").replace(", ", "  ,").replace(" -- ", "--").replace(" [", "[")
            } else {
                line.to_owned()
            };
            format!("\t {}  \n{}", line.trim(), if line.is_empty() { "\n\n" } else { "" })
        };
        assert_eq!(formatted(&tidy), tidy, "{path:?}");
        assert_eq!(formatted(&tidy.lines().map(spoil).collect::<String>()), tidy, "{path:?}");
    }
}

#[test]
fn fmt_rewrites_only_what_it_should() {
    let folder = Folder::new();
    folder.write("a.nrl", "a--b\r\nlonger_name--c\r\n").write("bad.nrl", "a--b\nprint (");
    folder.run(&["fmt", "--check", "a.nrl"], "").fails_with(1, "would be: a -- b");
    assert_eq!(folder.read("a.nrl"), "a--b\r\nlonger_name--c\r\n");
    folder.run(&["fmt", "bad.nrl", "a.nrl"], "").fails_with(2, "bad.nrl:2");
    assert_eq!(
        [folder.read("a.nrl"), folder.read("bad.nrl")],
        ["a -- b\r\nlonger_name -- c\r\n", "a--b\nprint ("]
    );
    assert_eq!(folder.run(&["fmt", "--check", "a.nrl"], "").status, 0);
}

#[test]
fn check_reports_many_errors_and_likely_slips_in_one_run() {
    let script = "network n {\n  default links [p = 0.9]\n  Berlin -- Bonn -- Essen -- Berlin [capcity = 2]\n  Bonn -- Berln [p = 1.5]\n  Essen -- bonn\n  \
                  a -- b [p = ]\n  x -- y [mtbf = 1 year]\n}\nprint 1 +\nlet r = relability all\nif r > 0.9 { remove Hamburg } else { print nowhere }\n\
                  for row in cuts Bonn to Essn { print row.elements, sqr(2) }\nsave \"out.gml\"\nload \"out.gml\"\n";
    let folder = Folder::new();
    let run = folder.write("x.nrl", script).run(&["check", "x.nrl"], "");
    assert_eq!((run.status, run.stdout.as_str(), folder.path().join("out.gml").exists()), (2, "", false));
    insta::assert_snapshot!(run.stderr);
}

#[test]
fn check_passes_sound_files_and_only_warns_of_a_missing_probability() {
    let mut examples = files_in("examples", "nrl");
    // Its network's pumps and closed links get a warning.
    examples.retain(|path| !path.ends_with("water.nrl"));
    let all = run(
        &["check"].into_iter().chain(examples.iter().map(|path| path.to_str().unwrap())).collect::<Vec<_>>(),
        "",
    );
    assert_eq!((all.status, all.stderr.as_str()), (0, ""));
    let folder = Folder::new();
    folder.write("model.nrl", "a -- b").write("study.nrl", "default links [p = 0.9]; reliability a to b");
    folder.run(&["check", "model.nrl", "study.nrl"], "").fails_with(0, "has no probability");
}

#[test]
fn completions_name_the_flags() {
    assert!(run(&["completions", "bash"], "").stdout.contains("--time-limit"));
}

#[test]
fn check_knows_the_fields_of_results() {
    let folder = Folder::new();
    for (code, field) in [
        ("print (reliability all).unrelability", "unrelability"),
        ("let r = reliability all; print r.reliability_exact", "reliability_exact"),
        ("for row in importance all { print row.birnbam }", "birnbam"),
        ("let c = cuts all; for row in c.rows { print row.element }", "element"),
        ("let s = sweep i in 1..2 { let r = reliability all }; print s.q", "q"),
    ] {
        let checked = folder.write("x.nrl", format!("a -- b [p = 0.5]; {code}")).run(&["check", "x.nrl"], "");
        checked.fails_with(2, &format!("there is no field called `{field}`"));
    }
    let sound = "a -- b [p = 0.5]; print (bounds all).family, (reliability all exact).reliability_exact, (factor a to b).tree.steps";
    assert_eq!(folder.write("x.nrl", sound).run(&["check", "x.nrl"], "").stderr, "");
}

#[test]
fn check_reads_a_fragment_only_where_it_is_loaded() {
    let folder = Folder::new();
    folder
        .write("part.nrl", "b -- c [p = level]")
        .write("whole.nrl", "let level = 0.9; a -- b [p = 1]; load \"part.nrl\"");
    let run = folder.run(&["check", "part.nrl", "whole.nrl"], "");
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    folder
        .write("part.nrl", "b -- c [p = levl]")
        .run(&["check", "part.nrl", "whole.nrl"], "")
        .fails_with(2, "part.nrl:1");
    folder
        .write("part.nrl", "load \"whole.nrl\"")
        .run(&["check", "part.nrl", "whole.nrl"], "")
        .fails_with(2, "loads itself");
}

#[test]
fn a_strict_check_fails_on_a_warning() {
    let status = |arguments: &[&str], script| run(&[&["check"], arguments, &["-"]].concat(), script).status;
    let [sound, doubtful] = ["a -- b [p = 0.9]", "a -- b [p = 0.9]; c -- d [p = 0.9]"];
    assert_eq!(
        [status(&["--strict"], sound), status(&[], doubtful), status(&["--strict"], doubtful)],
        [0, 0, 1]
    );
}
