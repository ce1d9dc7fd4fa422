//! The stated limits, and input that is large, deep or damaged.

use rand::{RngExt, SeedableRng};

use crate::support::{Folder, files_in, json, run, text};

#[test]
fn each_limit_is_an_error_in_the_input() {
    let nested =
        |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(5000), close.repeat(5000));
    for (script, words) in [
        (format!("print {}", nested("(", "1", ")")), "nested too deeply"),
        (nested("if true { ", "", "}"), "nested too deeply"),
        (format!("print {}", nested("\"{", "1", "}\"")), "nested too deeply"),
        (format!("print {}", nested("- ", "1", "")), "nested too deeply"),
        (format!("print {}", nested("not ", "true", "")), "nested too deeply"),
        (format!("print {}", nested("1^", "1", "")), "nested too deeply"),
        (format!("print {}", "9".repeat(10_001)), "10000 digits"),
        ("print 1e10001".to_owned(), "exponent"),
        ("print 10^10^10".to_owned(), "too large"),
        ("let x = 3; for i in 1..40 { let x = x * x }".to_owned(), "too large"),
        ("print exp(1000)".to_owned(), "too large"),
        ("for i in 1..1e18 {}".to_owned(), "limit"),
        ("let s = \"ab\"; for i in 1..99 { let s = \"{s}{s}\" }".to_owned(), "too long"),
        ("let x = []; for i in 1..999 { let x = [x] }".to_owned(), "nested too deeply"),
        (format!("{}print nowhere", "a -- b; ".repeat(20_000)), "nowhere"),
    ] {
        run(&[], &script).fails_with(2, words);
    }
}

#[test]
fn files_have_limits_too() {
    let folder = Folder::new();
    for at in 0..40 {
        folder.write(&format!("{at}.nrl"), format!("load \"{}.nrl\"", at + 1));
    }
    folder.run(&["0.nrl"], "").fails_with(2, "nested too deeply");
    folder.write("40.nrl", "load \"./39.nrl\"").run(&["39.nrl"], "").fails_with(2, "loads itself");
    for (name, content) in [
        ("a.gml", format!("graph [ node [ {}", "a [ ".repeat(100_000))),
        ("a.dot", format!("graph {}", "{".repeat(100_000))),
        ("a.graphml", "<a x='/>'>".repeat(100_000)),
    ] {
        folder.write(name, content).run(&[name], "").fails_with(2, "nested too deeply");
    }
    folder.write("a.json", "[".repeat(100_000)).run(&["a.json"], "").fails_with(2, "not valid JSON");
    std::fs::File::create(folder.path().join("huge.txt")).unwrap().set_len(300_000_000).unwrap();
    folder.run(&["huge.txt"], "").fails_with(2, "256 MB");
}

#[test]
fn what_is_within_the_limits_works() {
    assert_eq!(text(&format!("print {}1{}", "(".repeat(99), ")".repeat(99))), "1\n");
    assert_eq!(text(&format!("print 0{}", " + 1".repeat(50_000))), "50000\n");
    assert_eq!(text(&format!("if false {{}}{} else {{ print 1 }}", " else if false {}".repeat(5000))), "1\n");
}

#[test]
fn long_and_bushy_networks_need_no_deep_stack() {
    // A chain, a ladder, a tree, a star, and two hubs with many paths between them.
    for body in [
        "$i -- \"{i + 1}\"",
        "$i -- \"{i + 2}\"; if floor(i / 2) * 2 < i { $i -- \"{i + 1}\" }",
        "$i -- \"{floor(i / 3)}\"",
        "$i -- 0",
        "a -- $i -- b",
    ] {
        let script = format!(
            "default links [q = 1e-7]\nfor i in 1..10000 {{ {body} }}\nreliability all; importance all top 1; decompose; decompose 1 to 9999; bounds all associated"
        );
        let results = json(&script);
        assert!(
            results[4]["lower"].as_f64() <= results[0]["reliability"].as_f64()
                && results[0]["reliability"].as_f64() > Some(0.998),
            "{body}"
        );
    }
}

#[test]
fn control_characters_in_names_never_reach_the_terminal() {
    let script = "let v = \"a{char(27)}[2J{char(155)}{char(7)}\"; $v -- b [p = 0.5]; show; print $v; importance all; factor $v to b; decompose\nassert $v == \"\", v\nreliability $v to \"\x1b[31m\"";
    for format in ["text", "json", "csv"] {
        let run = run(&["--format", format], script);
        assert!(
            run.status == 2 && !(run.stdout + &run.stderr).contains(['\x1b', '\u{9b}', '\x07']),
            "{format}"
        );
    }
}

/// tests/fuzzed holds the inputs that fuzzing has found faults with.
#[test]
fn damaged_input_never_causes_a_panic() {
    let folder = Folder::with_examples();
    let extensions = ["nrl", "csv", "gml", "graphml", "dot", "json"];
    folder.json(
        &extensions
            .map(|extension| {
                format!("load \"cables.csv\"; Köln -> Bonn [p = 0.5]; save \"seed.{extension}\"\n")
            })
            .concat(),
    );
    let mut inputs: Vec<_> = extensions
        .iter()
        .map(|extension| (extension.to_string(), folder.read(&format!("seed.{extension}")).into_bytes()))
        .collect();
    inputs.extend(
        files_in("examples", "nrl").into_iter().map(|path| ("nrl".to_owned(), std::fs::read(path).unwrap())),
    );
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut damaged = |(extension, bytes): &(String, Vec<u8>)| {
        let (mut bytes, scraps) = (bytes.clone(), b"\"{}[]()<>&#,;\n\\-.0e\xc3");
        let at = random.random_range(0..bytes.len().min(2000));
        bytes.splice(
            at..(at + random.random_range(0..4)).min(bytes.len()),
            [scraps[random.random_range(0..scraps.len())]],
        );
        (extension.clone(), bytes)
    };
    let found = std::fs::read_dir(crate::support::root().join("tests/fuzzed"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let found = found
        .map(|path| (path.extension().unwrap().to_str().unwrap().to_owned(), std::fs::read(path).unwrap()));
    for (extension, bytes) in inputs.iter().cycle().take(400).map(&mut damaged).chain(found) {
        let name = format!("damaged.{extension}");
        let round_trip = format!("save \"{name}\"; load \"{name}\"");
        let after = if extension == "nrl" { vec!["fmt", &name] } else { vec![&name, "-e", &round_trip] };
        let [checked, rewritten] = [&["check", name.as_str()][..], &after]
            .map(|arguments| folder.write(&name, &bytes).run(arguments, ""));
        let is_sound = |run: &crate::support::Run| {
            matches!(run.status, 0 | 2) && !run.stderr.contains("a fault in netrel")
        };
        assert!(
            is_sound(&checked) && is_sound(&rewritten),
            "{}{}\n{}",
            checked.stderr,
            rewritten.stderr,
            String::from_utf8_lossy(&bytes)
        );
    }
}
