//! `netrel diff` and `--errors json`.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::support::{BRIDGE, Folder, Run, assert_close, items, run};

fn diff(old: &str, new: &str, arguments: &[&str]) -> Run {
    Folder::new()
        .write("old.nrl", old)
        .write("new.nrl", new)
        .run(&[&["diff", "old.nrl", "new.nrl"], arguments].concat(), "")
}

/// Each as its `change`, `kind`, `element` and `attribute`.
fn changes(old: &str, new: &str) -> Vec<String> {
    let results = diff(old, new, &["--format", "json"]).results(new);
    let words = |row: &Value| {
        ["change", "kind", "element", "attribute"]
            .iter()
            .filter_map(|key| row[key].as_str())
            .collect::<Vec<_>>()
            .join(" ")
    };
    items(&results[0]["rows"]).iter().map(words).collect()
}

#[test]
fn order_and_ends_are_no_change_and_one_edit_is_one() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let written = |links: &[[u32; 3]]| {
        links.iter().map(|[a, b, p]| format!("{a} -- {b} [p = 0.{p}]\n")).collect::<String>()
    };
    for _ in 0..30 {
        // With so few nodes there are many parallel links.
        let old: Vec<_> = (0..12)
            .map(|_| [random.random_range(0..4), random.random_range(0..4), random.random_range(1..4)])
            .collect();
        let mut new = old.clone();
        new.shuffle(&mut random);
        new.iter_mut().filter(|_| random.random()).for_each(|link| link.swap(0, 1));
        assert_eq!(changes(&written(&old), &written(&new)), [""; 0]);
        new[0][2] = 9;
        let found = changes(&written(&old), &written(&new));
        assert!(
            found.len() == 1 && found[0].starts_with("changed link") && found[0].ends_with(" p"),
            "{found:?}"
        );
    }
}

#[test]
fn every_kind_of_change_is_found() {
    let old = format!("{BRIDGE}risk duct: e1, e2 [q = 0.1]; route r: e1, e4; traffic s -- t = 2\n");
    for (edit, wanted) in [
        ("set e1 [q = 0.1]", &[][..]),
        ("t -- u", &["added node u", "added link t--u"]),
        ("remove e3", &["removed link e3"]),
        ("remove e3; e3: s -- t", &["changed link e3 ends"]),
        ("set e3 [directed = true]", &["changed link e3 directed"]),
        ("node a [site = \"x\"]", &["changed node a site"]),
        ("remove duct; risk duct: e1 [q = 0.1]", &["changed risk duct members"]),
        ("network other {}; use main", &["added network other"]),
        ("route other: e2, e5", &["added route other"]),
        ("traffic t -- s = 1", &["changed traffic s--t amount"]),
    ] {
        assert_eq!(changes(&old, &format!("{old}{edit}")), wanted, "{edit}");
    }
}

#[test]
fn a_model_is_the_same_in_another_format() {
    let folder = Folder::with_examples();
    for extension in ["nrl", "graphml", "json"] {
        let copy = format!("copy.{extension}");
        folder.json(&format!("load \"cables.csv\"; save \"{copy}\""));
        let same = folder.run(&["diff", "cables.csv", &copy, "--exit-code"], "");
        assert!(same.status == 0 && same.stdout.contains("no change"), "{}", same.stdout);
    }
}

#[test]
fn results_are_compared_and_the_models_own_are_not_run() {
    let old = format!("{BRIDGE}reliability all\nassert false\nsave \"nowhere/x.nrl\"\n");
    let new = format!("{old}remove e3");
    let code = ["-e", "reliability s to t; importance s to t"];
    let results = diff(&old, &new, &[&code[..], &["--format", "json"]].concat()).results(&new);
    assert_eq!(results.len(), 3);
    assert_close(&results[1]["old"]["unreliability"], 0.02152, "the bridge");
    assert_close(&results[1]["ratio"], 0.19 * 0.19 / 0.02152, "two chains against the bridge");
    let text = diff(&old, &new, &[&code[..], &["--exit-code"]].concat());
    assert_eq!(text.status, 1);
    insta::assert_snapshot!(text.stdout);
}

#[test]
fn a_model_that_depends_on_an_analysis_gets_it() {
    let model = |p: &str| {
        format!(
            "network part {{ a -- b [p = {p}] }}\nlet r = reliability all\nnetwork whole {{ x -- y [p = r^2] }}"
        )
    };
    assert_eq!(changes(&model("0.9"), &model("0.8")), ["changed link a--b p", "changed link x--y p"]);
}

#[test]
fn every_message_is_a_line_of_json() {
    let messages = |arguments: &[&str], script: &str| -> Vec<Value> {
        let failed = run(&[arguments, &["--errors", "json"]].concat(), script);
        failed.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let found = messages(&[], "a -- b [p = 0.9]\nassert 1 > 2\nprint \"é\", reliability a to z");
    let place =
        |message: &Value| json!(["severity", "kind", "file", "line", "column"].map(|key| &message[key]));
    assert_eq!(place(&found[0]), json!(["error", "assertion", "<stdin>", 2, 8]));
    assert_eq!(place(&found[1]), json!(["error", "input", "<stdin>", 3, 29]));
    assert!(found[1]["help"].is_string());
    assert_eq!(messages(&["check", "-"], "a -- b")[0]["severity"], "warning");
    assert!(messages(&["--no-such-flag"], "")[0]["message"].as_str().unwrap().contains("--no-such-flag"));
}

#[test]
fn changes_that_hide_well_are_found() {
    let two = "network x { a -- b }; network y { a -- b }\n";
    assert_eq!(changes(two, &format!("{two}use x")), ["changed network x current"]);
    assert_eq!(changes("a -- b [id = \"007\"]", "a -- b [id = 7]"), ["changed link a--b id"]);
    let drawn = "a -- b [p = uniform(0, 1)]";
    assert_eq!(changes(drawn, &format!("print uniform(0, 1); {drawn}")), ["changed link a--b p"]);
}

#[test]
fn any_cell_or_field_that_moves_is_listed_and_no_other() {
    let old = "for i in 1..300 { $i -- h [p = 0.9, km = 1] }\n";
    let new = format!("h -- 300 [p = 0.9, km = 1]\n{}set 200 -- h [p = 0.5]", old.replace("300", "299"));
    for (code, wanted) in [
        ("links | select name, km, p", json!([["200--h", "p"]])),
        ("links | sort .p | select km, ok = .p > 0.6", json!([["1", "ok"]])),
        ("sweep x in [1] { let k = 2; let r = reliability 200 to h }", json!([["1", "r"]])),
        ("print min(links.p)", json!([["", "text"]])),
        ("reliability 1 to 2", json!([])),
    ] {
        let results = diff(old, &new, &["-e", code, "--format", "json"]).results(code);
        let moved: Vec<_> =
            items(&results[1]["moved"]).iter().map(|row| [&row["subject"], &row["key"]]).collect();
        assert_eq!(json!(moved), wanted, "{code}");
    }
}

#[test]
fn only_the_new_model_must_pass_an_assertion() {
    let [weak, strong] = ["a -- b [p = 0.5]", "a -- b [p = 0.99]"];
    let guard = ["-e", "assert reliability all > 0.9"];
    diff(weak, strong, &guard).fails_with(0, "that was for old.nrl");
    diff(strong, weak, &guard).fails_with(1, "that was for new.nrl");
}

#[test]
fn a_file_that_the_model_would_save_is_not_read_stale() {
    let folder = Folder::new();
    folder
        .write("t.nrl", "a -- b [q = 0.5]")
        .write("m.nrl", "a -- b [q = 0.1]; save \"t.nrl\"; load \"t.nrl\"");
    folder.run(&["diff", "m.nrl", "m.nrl"], "").fails_with(2, "an earlier statement saves this");
}

#[test]
fn large_improvements_do_not_hide_what_got_worse() {
    let model = |weak: &str, others: &str| {
        format!(
            "default links [mttr = 1 h]; for i in 1..12 {{ hub -- \"w{{i}}\" [mtbf = {weak} h] }}
                 for i in 1..3 {{ hub -- \"s{{i}}\" [mtbf = {others} h / i] }}"
        )
    };
    let (old, new) = (model("10", "9000"), model("1000", "3000"));
    for (code, counts, worst) in [
        ("reliability pairs", "unreliability moved in 120 rows: 6 worse, 114 better", "s2 to s3"),
        (
            "reliability pairs | sort .reliability",
            "reliability moved in 120 rows: 6 worse, 114 better",
            "s2 to s3",
        ),
        ("reliability supply from hub", "15 rows: 3 worse, 12 better", "s3"),
        ("outages supply from hub", "15 rows: 3 worse, 12 better", "s3"),
        ("cuts all", "15 rows: 3 worse, 12 better", "hub--s3"),
        ("sweep n in nodes { let u = unreliability hub to $n }", "15 rows: 3 worse, 12 better", "s3"),
        ("links | select name, x = .q", "15 rows: 3 higher, 12 lower", "hub--s3"),
    ] {
        let text = diff(&old, &new, &["-e", code]).stdout;
        let mut rows = text.lines().skip_while(|line| !line.ends_with(counts)).skip(2);
        assert!(rows.next().is_some_and(|row| row.trim().starts_with(worst)), "{text}");
    }
    let results = diff(&old, &new, &["-e", "reliability pairs", "--format", "json"]).results("");
    let trends: Vec<_> =
        items(&results[1]["moved"]).iter().filter_map(|row| row["change"].as_str()).collect();
    assert_eq!(trends, [vec!["worse"; 6], vec!["better"; 114]].concat());
}
