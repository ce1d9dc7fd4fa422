//! The stated limits, and input that is large, deep or damaged.

use rand::{RngExt, SeedableRng};

use crate::support::{Folder, files_in, float, items, json, run, text};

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
        ("for i in 1..1e18 {}".to_owned(), "range is too long"),
        ("let s = \"ab\"; for i in 1..99 { let s = \"{s}{s}\" }".to_owned(), "too long"),
        ("let x = []; for i in 1..999 { let x = [x] }".to_owned(), "nested too deeply"),
        (format!("{}print nowhere", "a -- b; ".repeat(20_000)), "no variable called `nowhere`"),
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

/// Each link of the long networks fails with this probability.
const Q: f64 = 1e-7;
const P: f64 = 1.0 - Q;

/// That at least one of `count` independent events happens, without losing digits to `1 - x`.
fn any_of(count: u32, chance: f64) -> f64 {
    -(f64::from(count) * (-chance).ln_1p()).exp_m1()
}

/// That a ladder is not connected, and that the ends of one rail are not, found rung by rung.
fn ladder_fails(rungs: u32) -> [f64; 2] {
    // So far it is in one piece, or in two that each hold an end of the last rung, or past saving.
    let (mut whole, mut split, mut lost) = (P, Q, 0.0);
    // The source reaches both ends of the last rung, only that on its own rail, only the other, or neither.
    let (mut both, mut own, mut other, mut neither) = (P, Q, 0.0, 0.0);
    for _ in 1..rungs {
        lost += whole * Q * Q + split * any_of(2, Q);
        let needs_rung = whole * 2.0 * P * Q + split * P * P;
        (whole, split) = (whole * P * P + needs_rung * P, needs_rung * Q);

        neither += both * Q * Q + (own + other) * Q;
        let [by_own, by_other] = [own, other].map(|alone| (both * Q + alone) * P);
        (both, own, other) = (both * P * P + (by_own + by_other) * P, by_own * Q, by_other * Q);
    }
    [lost + split, neither + other]
}

/// A long network, and its answers in closed form.
struct Shape {
    body: &'static str,
    nodes: u32,
    all_fails: f64,
    /// From 1 to 9999.
    pair_fails: f64,
    top_birnbaum: f64,
    /// How many cut vertices, bridges and blocks.
    structure: [usize; 3],
    smallest_cut: i32,
}

fn long_shapes() -> [Shape; 5] {
    let tree = |body, distance, inner_nodes| Shape {
        body,
        nodes: 10_001,
        all_fails: any_of(10_000, Q),
        pair_fails: any_of(distance, Q),
        top_birnbaum: P.powi(9999),
        structure: [inner_nodes, 10_000, 10_000],
        smallest_cut: 1,
    };
    let chain = tree("$i -- \"{i + 1}\"", 9998, 9999);
    let ternary_tree = tree("$i -- \"{floor(i / 3)}\"", 8, 3334);
    let star = tree("$i -- 0", 2, 1);
    // Each rail runs one link past the last rung.
    let [rungs_fail, rail_fails] = ladder_fails(5000);
    let ladder = Shape {
        body: "$i -- \"{i + 2}\"; if floor(i / 2) * 2 < i { $i -- \"{i + 1}\" }",
        nodes: 10_002,
        all_fails: rungs_fail + (1.0 - rungs_fail) * any_of(2, Q),
        pair_fails: rail_fails,
        top_birnbaum: (1.0 - rungs_fail) * P,
        structure: [2, 2, 3],
        smallest_cut: 1,
    };
    // The hubs all but never part, so what fails is a node that loses both of its links.
    let two_hubs = Shape {
        body: "a -- $i -- b",
        nodes: 10_002,
        all_fails: any_of(10_000, Q * Q),
        pair_fails: any_of(2, Q * Q),
        top_birnbaum: Q * (1.0 - any_of(9999, Q * Q)),
        structure: [0, 0, 1],
        smallest_cut: 2,
    };
    [chain, ternary_tree, star, ladder, two_hubs]
}

#[test]
fn long_and_bushy_networks_need_no_deep_stack() {
    for shape in long_shapes() {
        let body = shape.body;
        let script = format!(
            "default links [q = {Q:e}]\nfor i in 1..10000 {{ {body} }}\nreliability all; importance all top 1; decompose; decompose 1 to 9999; bounds all associated"
        );
        let [all, importance, structure, pair, bounds] = json(&script).try_into().unwrap();
        // The best bounds are those of a spanning tree and of the smallest cut.
        let (tree_fails, cut_fails) = (any_of(shape.nodes - 1, Q), Q.powi(shape.smallest_cut));
        for (got, wanted) in [
            (&all["unreliability"], shape.all_fails),
            (&all["reliability"], 1.0 - shape.all_fails),
            (&importance["rows"][0]["birnbaum"], shape.top_birnbaum),
            (&pair["unreliability"], shape.pair_fails),
            (&bounds["lower"], 1.0 - tree_fails),
            (&bounds["upper"], 1.0 - cut_fails),
            (&bounds["unreliability_lower"], cut_fails),
            (&bounds["unreliability_upper"], tree_fails),
        ] {
            // Rounding adds up over ten thousand links.
            assert!((float(got) - wanted).abs() <= 1e-10 * wanted, "got {got}, wanted {wanted:e}: {body}");
        }
        let counts = ["cut_vertices", "bridges", "blocks"].map(|key| items(&structure[key]).len());
        assert_eq!(counts, shape.structure, "{body}");
    }
}

#[test]
fn control_characters_in_names_never_reach_the_terminal() {
    let script = "let v = \"a{char(27)}[2J{char(155)}{char(7)}\"; $v -- b [p = 0.5]; show; print $v; importance all; factor $v to b; decompose\nassert $v == \"\", v\nreliability $v to \"\x1b[31m\"";
    for format in ["text", "json", "csv"] {
        let run = run(&["--format", format], script);
        // The names must be there in escaped form, or an early error would pass too.
        run.fails_with(2, r"assertion failed: a\u{1b}[2J\u{9b}\u{7}");
        run.fails_with(2, r"no node called `\u{1b}[31m`");
        let escaped = if format == "json" { r"a\u001b[2J\u009b\u0007" } else { r"a\u{1b}[2J\u{9b}\u{7}" };
        assert!(run.stdout.contains(escaped), "{}", run.stdout);
        assert!(!(run.stdout + &run.stderr).contains(['\x1b', '\u{9b}', '\x07']), "{format}");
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
