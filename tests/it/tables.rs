//! Steps, the functions of lists, and tables in files.

use calamine::{Data, Reader, Xlsx};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::json;

use crate::support::{BRIDGE, Folder, assert_close, complete, float, items, json, run, text};

#[test]
fn steps_agree_with_a_stable_sort_and_a_filter() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..20 {
        let rows: Vec<[i64; 3]> =
            (0..30).map(|id| [id, random.random_range(-3..4), random.random_range(0..5)]).collect();
        let file: String = rows.iter().map(|[id, a, b]| format!("{id},{a},{b}\n")).collect();
        let folder = Folder::new();
        let results = folder.write("t.csv", format!("id,a,b\n{file}")).json(
            "table(\"t.csv\") | where .b != 2 | sort .a descending | top 12 | select id, c = .a * .b\n\
             table(\"t.csv\") | sort [.b, -.a]",
        );

        let mut picked: Vec<_> = rows.iter().filter(|[_, _, b]| *b != 2).collect();
        picked.sort_by_key(|[_, a, _]| -a);
        let picked: Vec<_> = picked.iter().take(12).map(|[id, a, b]| json!({"id": id, "c": a * b})).collect();
        assert_eq!(items(&results[0]["rows"]), picked);
        let mut sorted = rows.clone();
        sorted.sort_by_key(|&[_, a, b]| (b, -a));
        let sorted: Vec<_> = sorted.iter().map(|[id, a, b]| json!({"id": id, "a": a, "b": b})).collect();
        assert_eq!(items(&results[1]["rows"]), sorted);
    }
}

#[test]
fn a_sort_tells_apart_numbers_that_share_a_float() {
    for ascending in [
        "1 - 1e-18, 1 - 1e-19, 1",
        "0, 1e-400, 2e-400, 1e-399",
        "-1e-399, -1e-400, 0",
        "10^20, 10^20 + 1",
        "1/3, 1/3 + 1e-30",
        "10^400, 10^401",
    ] {
        let reversed = ascending.rsplit(", ").collect::<Vec<_>>().join(", ");
        assert_eq!(text(&format!("print [{reversed}] | sort .value")), text(&format!("print [{ascending}]")));
    }
}

#[test]
fn a_row_reads_its_elements_attributes_in_the_network_it_came_from() {
    let script = format!(
        "{BRIDGE}set links [km = 1]; set e3 [km = 7]\nlet ranked = importance s to t\nnetwork other {{ e3: x -- y [km = 0] }}\nprint (ranked | where .km > 5).element, max(ranked.element.km), (ranked.rows | top 0).element\nfor row in ranked.rows {{ if row.element.km > 5 {{ print row.element }} }}"
    );
    assert_eq!(text(&script), "[e3] 7 []\ne3\n");
}

#[test]
fn steps_refuse_what_they_cannot_do() {
    for (code, words) in [
        ("importance all | sort .birnbam", "birnbaum"),
        ("[1, \"a\"] | sort .value", "these values have no order"),
        ("[1] | top -1", "whole number of 0 or more"),
        ("links | select a = 1, a = 2", "two columns are called `a`"),
        ("reliability all | top 1", "expected a list or a table"),
        ("draw links | select name, v = -1 into \"x.svg\"", "0 or more"),
        ("links | where .p", "expected true or false"),
    ] {
        run(&[], &format!("{BRIDGE}{code}")).fails_with(2, words);
    }
    run(&["check", "-"], &format!("{BRIDGE}importance all | select x = .raw | sort .raw"))
        .fails_with(2, "`raw`");
}

#[test]
fn functions_give_their_textbook_values() {
    for (code, wanted) in [
        (
            "round(2.5), round(-2.5), round(2.675, 2), round(1250, -2), ceil(-1.5), ceil(1.01)",
            "3 -3 2.68 1300 -1 2",
        ),
        (
            "mean([1, 2, 6]), quantile([4, 1, 3, 2], 50%), quantile([1, 2], 0), quantile([1, 2, 11], 0.95)",
            "3 2.5 1 10.1",
        ),
        (
            "first([7, 8]), contains([1, 2], 2), contains(\"abc\", \"bd\"), split(\"a;;b\", \";\")",
            "7 true false [a, , b]",
        ),
        ("neighbours(a), if(true, 1, 1 / 0)", "[s, b, t] 1"),
    ] {
        assert_eq!(text(&format!("{BRIDGE}print {code}")).trim_end(), wanted);
    }
    let quarter = json("node a [x = 0, y = 0]; node b [x = 77, y = 90]; distance(a, b)");
    assert_close(
        &quarter[0]["value"],
        6371.0088 * std::f64::consts::FRAC_PI_2,
        "from the equator to the pole",
    );
}

#[test]
fn random_numbers_follow_their_distributions_and_the_seed() {
    let script = "let t = 1..20000 | select u = uniform(2, 4), l = lognormal(10, 3)\n\
                  print quantile(t.u, 25%), max(t.u), quantile(t.l, 50%), quantile(t.l, 95%)";
    let found = &json(script)[0]["values"];
    for (value, wanted) in items(found).iter().zip([2.5, 4.0, 10.0, 30.0]) {
        assert!((float(value) / wanted - 1.0).abs() < 0.04, "{found}");
    }
    let script =
        "a -- b -- c; set links [q = uniform(0, 1)]; print links.q, first(links).q != sum(links.q) / 2";
    let [one, again, other] = ["1", "1", "2"].map(|seed| run(&["--seed", seed], script).stdout);
    assert!(one == again && one != other && one.contains("true"));
}

const AWKWARD: &str = r##"let t = ["007", "1e5", "=1+1", "a,b", "say ""hi""", "true", "1,234", "-5", "# x", "서울", "<b>|*"] | select name = .value, n = 1 / 3, flag = true"##;

#[test]
fn saved_tables_come_back_with_their_types() {
    for extension in ["csv", "tsv", "json", "xlsx"] {
        let results = Folder::new()
            .json(&format!("{AWKWARD}\nt\nsave t into \"t.{extension}\"\ntable(\"t.{extension}\")"));
        assert_eq!(results[0]["rows"], results[1]["rows"], "{extension}");
    }
}

#[test]
fn other_programs_find_text_as_text_and_numbers_as_numbers() {
    let folder = Folder::new();
    let results = folder.json(&format!(
        "{AWKWARD}\nt\nfor e in [\"xlsx\", \"csv\", \"json\", \"md\"] {{ save t into \"t.{{e}}\" }}"
    ));
    let mut workbook: Xlsx<_> = calamine::open_workbook(folder.path().join("t.xlsx")).unwrap();
    let sheet = workbook.worksheet_range_at(0).unwrap().unwrap();
    for (row, wanted) in sheet.rows().skip(1).zip(items(&results[0]["rows"])) {
        assert_eq!(
            row,
            [Data::String(wanted["name"].as_str().unwrap().into()), Data::Float(1.0 / 3.0), Data::Bool(true)]
        );
    }
    assert_eq!(sheet.height(), 12);
    assert!(folder.read("t.csv").contains("\n\"'=1+1\",0.3333333333333333,true\n"));
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&folder.read("t.json")).unwrap(),
        results[0]["rows"]
    );
    assert!(folder.read("t.md").contains(r"| \<b\>\|\* |"));
}

#[test]
fn a_table_as_people_save_it_gives_the_clean_ones_rows() {
    let folder = Folder::new();
    folder
        .write("clean.csv", "site,km\nKöln,1.5\nBonn,2\n")
        .write("saved.csv", b"Sites in 2024;\r\n\r\nsite;km\r\nK\xf6ln;1,5\r\n;\r\nBonn;2\r\n");
    let results = folder.json("table(\"clean.csv\"); table(\"saved.csv\")");
    assert_eq!(results[0]["rows"], json!([{"site": "Köln", "km": 1.5}, {"site": "Bonn", "km": 2}]));
    assert_eq!(results[0], results[1]);
}

#[test]
fn a_failed_save_leaves_the_old_file() {
    let folder = Folder::new();
    folder
        .write("t.csv", "old")
        .run(&[], "save [1, 0] | select x = 1 / .value into \"t.csv\"")
        .fails_with(2, "for its row 2");
    assert_eq!(folder.read("t.csv"), "old");
}

#[test]
fn a_header_is_told_from_titles_comments_and_data() {
    for (file, rows) in [
        (",km\nA,1\nB,2\n", json!([{"column1": "A", "km": 1}, {"column1": "B", "km": 2}])),
        (",to\nA,B\n", json!([{"column1": "A", "to": "B"}])),
        ("# site,km\nA,1\n", json!([{"site": "A", "km": 1}])),
        ("Plan,draft\na,b,c,d\n# note\n1,2,3,4\n", json!([{"a": 1, "b": 2, "c": 3, "d": 4}])),
    ] {
        assert_eq!(Folder::new().write("t.csv", file).json("table(\"t.csv\")")[0]["rows"], rows, "{file}");
    }
    Folder::new()
        .write("t.csv", "site,km\n# 5 pump,1\nB,2")
        .run(&[], "table(\"t.csv\")")
        .fails_with(0, "is left out");
    Folder::new()
        .write("t.csv", "site,km,,\nA,1,x,y\n")
        .run(&[], "table(\"t.csv\")")
        .fails_with(2, "no header above it");
}

#[test]
fn bounds_and_fractions_outlast_steps_and_saving() {
    let folder = Folder::new();
    let results = folder.json(&format!("{BRIDGE}importance s to t exact | select birnbaum\nnetwork k {{\n{}}}\nsave [2 * unreliability all within 1%] into \"l.csv\"", complete(30, "q = 0.1")));
    assert_eq!(results[0]["rows"][0]["birnbaum_exact"], "531/5000");
    assert!(folder.read("l.csv").starts_with("value,value_lower,value_upper\n"));
}

#[test]
fn what_is_the_same_for_every_row_does_not_leak_between_calls() {
    let script = "define above(list, depth) = list | where .value > mean(list) and (depth == 0 or len(above([1, 2, 300], 0)) == 1)\nprint above([1, 2, 3, 4], 1)";
    assert_eq!(text(script), "[3, 4]\n");
}

#[test]
fn a_workbook_of_several_sheets_is_not_saved_over() {
    let (folder, mut workbook) = (Folder::new(), rust_xlsxwriter::Workbook::new());
    for name in ["Spans", "Sites"] {
        workbook.add_worksheet().set_name(name).unwrap();
    }
    let bytes = workbook.save_to_buffer().unwrap();
    folder
        .write("net.xlsx", &bytes)
        .run(&[], "save [1] into \"net.xlsx\"")
        .fails_with(2, "it has Spans, Sites");
    assert_eq!(std::fs::read(folder.path().join("net.xlsx")).unwrap(), bytes);
    folder.json("save [1] into \"own.xlsx\"; save [2] into \"own.xlsx\"");
}

#[test]
fn a_printed_interval_stays_one_in_csv() {
    let script = format!("{}print 7, unreliability all within 1%", crate::support::complete(30, "q = 0.1"));
    assert!(run(&["--format", "csv"], &script).stdout.starts_with("7,from "));
}
