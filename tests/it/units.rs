//! Formulas with units, and what files keep of them.

use serde_json::json;

use crate::support::{Folder, assert_close, float, json, run, text};

pub const START: &str = include_str!("../units/start.nrl");

/// `o` is 0.5 outages a year.
const HALF_A_YEAR: &str =
    "network line { x -- y [failure_rate = 0.5 per year, mttr = 0] }; let o = outages x to y exact\n";

#[test]
fn formulas_give_the_right_number_or_say_why_not() {
    let lines = include_str!("../units/formulas.txt").lines();
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let parts: Vec<_> = line.split(" => ").collect();
        let (statements, last) = parts[0].rsplit_once("; ").unwrap_or(("", parts[0]));
        let print = if last.starts_with("set ") { "" } else { "print" };
        let wanted = if matches!(parts[1], "-" | "refused") { "0" } else { parts[1] };
        let run = run(&["--format", "json"], &format!("{START}{statements}\n{print} {last}\nprint {wanted}"));

        let said = run.stderr.replace('│', " ").split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(parts.get(2).map_or(said.is_empty(), |words| said.contains(words)), "{line}\n{}", run.stderr);
        assert_eq!(run.status, if parts[1] == "refused" { 2 } else { 0 }, "{line}\n{}", run.stderr);
        if wanted == parts[1] {
            let results = run.results(line);
            let [got, wanted] = [0, 1].map(|at| &results[at]["values"][0]);
            match wanted.as_f64() {
                Some(number) => assert_close(got, number, line),
                None => assert_eq!(got, wanted, "{line}"),
            }
        }
    }
}

#[test]
fn an_expression_shows_its_unit_and_json_keeps_its_number() {
    for (expression, shown, value) in [
        ("0.3 per year", "0.3 per year", 0.3 / 8760.0),
        ("500 FIT * 2", "1000 FIT", 1e-6),
        ("90 min", "90 minutes", 1.5),
        ("1 year", "1 year", 8760.0),
        ("5 min per year", "5 minutes per year", 5.0 / 525_600.0),
        ("99.9%", "99.9%", 0.999),
        ("o.downtime", "5 hours per year", 5.0),
        ("1 / o", "2 years", 2.0),
        ("o / 3", "≈ 0.1666666667 per year", 0.5 / 3.0),
        ("lam * lam", "0.04 per year^2", 0.04 / 8760.0 / 8760.0),
        ("o * 20 years", "10", 10.0),
        ("2 days / 30 min", "96", 96.0),
        ("200 * 10%", "20", 20.0),
    ] {
        let script = format!("{START}{expression}");
        assert_eq!(text(&script).trim_end(), shown);
        assert_close(&json(&script)[0]["value"], value, expression);
    }
    run(&[], &format!("{START}assert lam > 0.3 per year")).fails_with(1, "this is 0.2 per year");
}

#[test]
fn a_cell_that_spells_a_quantity_is_one() {
    let folder = Folder::new();
    folder.write(
        "t.csv",
        "from,to,repair,often,sla\na,b,10 hours,0.5/yr,0.1%\nb,c,2 Days,500 FIT,0.01%\nc,d,90 min,1 per month,5%\n",
    );
    let script = "load \"t.csv\"; set links [failure_rate = .often, mttr = .repair]; let o = outages a to b
        print sum(links.repair), (links | sort .repair).mttr, links.often as per year, o.downtime < first(links).sla
        print len(table(\"t.csv\") | where .repair > 3 h), len(links where .repair > \"3 h\"), first(links).repair";
    let run = folder.run(&["--format", "json"], script);
    let results = run.results(script);
    assert_eq!(results[0]["values"], json!([59.5, [1.5, 10, 48], [0.5, 0.00438, 12], true]));
    assert_eq!(results[1]["values"], json!([2, 2, "10 hours"]));
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
}

#[test]
fn a_unit_after_load_is_the_name_of_the_network() {
    let folder = Folder::new();
    folder.write("t.csv", "from,to,p\na,b,0.5\n");
    let results =
        folder.json("load \"t.csv\" as days; network other { a -- b }; print reliability all in days");
    assert_eq!(results[0]["values"], json!([0.5]));
}

#[test]
fn a_saved_default_or_column_means_what_it_did() {
    let folder = Folder::new();
    let before = folder.json(&format!(
        "{HALF_A_YEAR}let km = 365; save [o] into \"o.csv\"
         save [1] | select from = \"a\", to = \"b\", MTBF = 1 / o, weibull_scale = 1 / o into \"t.csv\"
         network m {{ default links [failure_rate = .f / km, mttr = 0]; a -- b [f = o] }}; outages all; save \"m.nrl\""
    ));
    assert_close(&before[0]["per_year"], 0.5 / 365.0, "the model");
    assert_close(&folder.json("load \"m.nrl\"; outages all")[0]["per_year"], 0.5 / 365.0, "its copy");
    let printed = folder.json(
        "load \"t.csv\"; let o = first(table(\"o.csv\"))
         print first(links).mtbf, first(links).weibull_scale, o.per_year < 0.6 per year, has(o.rows)",
    );
    assert_eq!(printed[0]["values"], serde_json::json!([17520, 17520, true, false]));
}

#[test]
fn check_finds_a_guard_that_points_the_wrong_way() {
    for (guard, status) in [
        ("reliability all > 5 min per year", 1),
        ("unreliability all < 99.9%", 1),
        ("reliability all > 99.9", 1),
        ("reliability all > 1 - 5 min per year", 0),
        ("unreliability all < 5 min per year", 0),
        ("unreliability all given a down > 0.99", 0),
    ] {
        let folder = Folder::new();
        folder.write("g.nrl", format!("a -- b [q = 1e-6]; assert {guard}"));
        assert_eq!(folder.run(&["check", "--strict", "g.nrl"], "").status, status, "{guard}");
    }
}

#[test]
fn what_goes_by_years_is_saved_with_its_meaning() {
    let folder = Folder::new();
    let model = format!(
        "{HALF_A_YEAR}let life = 10 years
         network m {{ a -- b [f = o.per_year]; default links [failure_rate = .f + 1 / life, mttr = 0] }}
         save \"m.nrl\"; save \"m.gml\"; save links | select from, to, failure_rate = .f, mttr into \"m.csv\""
    );
    folder.run(&[], &model).fails_with(0, "it writes `f` as a plain number");
    assert_close(&folder.json("load \"m.nrl\"; outages a to b")[0]["per_year"], 0.6, "a script");
    assert_close(&folder.json("load \"m.csv\"; outages a to b")[0]["per_year"], 0.5, "a table");
    folder.write("plain.nrl", folder.read("m.nrl").replace(" per year * 8760", ""));
    assert_eq!(folder.run(&["diff", "--exit-code", "m.nrl", "plain.nrl"], "").status, 1);
}

#[test]
fn a_time_that_is_likely_meant_otherwise_gets_a_warning() {
    for (script, says) in [
        ("a -- b [failure_rate = 0.2 + 0.3 per year]", "has no unit"),
        ("a -- b [q = 1e-6]; print unreliability all * 1 year < 7 min per year", "do not match"),
        ("a -- b [mtbf = 1 / 0.24, mttr = 16]; outages all", "under repair most of the time"),
        ("default links [mtbf = 1000]; default links [failure_rate = 2 per year]", "is not used where"),
        (
            "a -- b [failure_rate = 1 per year]; set links [mtbf = 9]; set links [failure_rate = 0]",
            "is not used where",
        ),
        ("a -- b [p = 0.9]; assert reliability all > 5 min per year", "a limit on `unreliability`"),
        ("a -- b [p = 0.9]; assert unreliability all < 99.9%", "a limit on `reliability`"),
    ] {
        run(&[], script).fails_with(0, says);
    }
    run(&[], "a -- b [q = 1e-4]; assert unreliability all < 4 min per month")
        .fails_with(1, "48 minutes a year");
}

#[test]
fn some_columns_of_saved_outages_are_still_yearly() {
    let script = "save o | select element, per_year into \"o.csv\"; print len(table(\"o.csv\") | where .per_year > 1 per year)";
    assert_eq!(Folder::new().json(&format!("{START}{script}"))[0]["values"], json!([0]));
}

#[test]
fn a_saved_downtime_over_its_outages_is_hours() {
    let script = "save [o] into \"o.csv\"; let row = first(table(\"o.csv\")); print 1 / o - row.downtime / row.per_year";
    assert_close(&Folder::new().json(&format!("{START}{script}"))[0]["values"][0], 17510.0, script);
}

#[test]
fn a_saved_share_meets_others_as_it_did() {
    let uses = "print o.downtime + e.k, o.downtime / e.k, exp(-e.k / 1e4), 8760 * e.k";
    for share in ["u", "o * 30 h", "o * 20 years", "1000 / o.downtime", "1/3 + 1%", "2 * 5%", "o.downtime^2"]
    {
        let results = Folder::new().json(&format!(
            "{START}set links [k = {share}]; {uses}; save \"m.nrl\"; load \"m.nrl\" as copy; {uses}"
        ));
        let [before, after] = [0, 1].map(|at| results[at]["values"].as_array().unwrap());
        assert_eq!([before.len(), after.len()], [4, 4]);
        for (before, after) in before.iter().zip(after) {
            assert_close(after, float(before), share);
        }
    }
}

#[test]
fn a_downtime_in_a_table_of_ones_own_is_not_converted_in_silence() {
    let folder = Folder::new();
    folder.write("t.csv", "node,downtime\na,0.001\n");
    folder.run(&[], "a -- b [q = first(table(\"t.csv\")).downtime]").fails_with(0, "still counts as");
}
