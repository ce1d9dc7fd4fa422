//! Arithmetic in which hours meet years.

use serde_json::json;

use crate::support::{Folder, assert_close, json, run, text};

const YEAR: f64 = 8760.0;

/// `o` is 0.5 outages a year.
const HALF_A_YEAR: &str =
    "network line { x -- y [failure_rate = 0.5 per year, mttr = 0] }; let o = outages x to y exact\n";

#[test]
fn arithmetic_on_a_yearly_figure_keeps_its_meaning() {
    for (up_time, years) in [
        ("2 / o", 4.0),
        ("0.5 / o", 1.0),
        ("30 * (1 / o)", 60.0),
        ("1 / abs(-o)", 2.0),
        ("1 / ceil(o)", 1.0),
        ("8760 / o", 2.0),
        ("24 * 365 / o", 2.0),
        ("24 / o * 365", 2.0),
        ("1 / o * 365 * 24", 2.0),
        ("1 / (o / 365 / 24)", 2.0),
        ("1 / (1 / (1 / o))", 2.0),
        ("1.365 / o", 2.73),
        ("2 * 8760 / o", 4.0),
        ("0.25 * 8760 / o", 0.5),
        ("1 / o * days * 24", 2.0),
        ("1 / o * 12 * 730", 2.0),
        ("1 / o * (1 year / 1 day) * 24", 2.0),
        ("8766 / o", 8766.0 / 4380.0),
        ("1 / o * 52 * 168", 8736.0 / 4380.0),
        ("1 / (o / days)", 730.0),
        ("1 / o * 1 year", 2.0),
        ("(8760 - 10) / o", 8750.0 / 4380.0),
        ("365.2425 * 24 / o", 2.0 * 365.2425 / 365.0),
        ("1 / (o / (2 * 8760))", 4.0),
        ("1 / o + 31536000 seconds", 3.0),
    ] {
        let printed = json(&format!(
            "{HALF_A_YEAR}let days = 365; network m {{ a -- b [mtbf = {up_time}] }}; print first(links).mtbf"
        ));
        assert_close(&printed[0]["values"][0], years * YEAR, up_time);
    }
    assert_eq!(text(&format!("{HALF_A_YEAR}print abs(-o) < 0.6 per year, 10 / o > 19 years")), "true true\n");
}

#[test]
fn only_a_constant_that_makes_a_year_converts_a_rate() {
    for (product, yearly) in [
        ("r * 364", 0.364),
        ("r * 365", 0.365),
        ("r * 12.365", 0.012_365),
        ("r * 120 * 73", 8.76),
        ("r * first(links).km", 8.76),
        ("8760 * 0.001 per year", 8.76),
        ("r * 8760", 0.001),
        ("24 * r * 365", 0.001),
    ] {
        let script =
            format!("{HALF_A_YEAR}set links [km = 8760]; let r = 0.001 per year; print o + {product}");
        let run = run(&["--format", "json"], &script);
        assert_close(&run.results("")[0]["values"][0], 0.5 + yearly, product);
        let is_doubtful = ["r * 120 * 73", "r * first(links).km"].contains(&product);
        assert_eq!(run.stderr.contains("in spite of its factor"), is_doubtful, "{product}: {}", run.stderr);
    }
}

#[test]
fn what_may_have_been_converted_already_gets_a_warning() {
    for rest in [
        "a -- b [mtbf = (8760 * 0.9) / o]",
        "define hours() = 8760; a -- b [failure_rate = o / hours()]",
        "let daily = o / 365; a -- b [failure_rate = daily / 24]",
        "a -- b [failure_rate = o * (1 / 8760)]",
        "print o < 0.2 per year * 8000",
        "print max(o, 0.2 per year * 8000)",
        "a -- b [mtbf = min(4000 / o, 5000 / o)]",
        "reliability x to y after (4000 / o)",
    ] {
        run(&[], &format!("{HALF_A_YEAR}{rest}")).fails_with(0, "in spite of its factor");
    }
    let plain =
        run(&[], &format!("{HALF_A_YEAR}print o / 365 > 0, 50000 / o; a -- b [failure_rate = o / 365]"));
    assert_eq!(plain.stderr, "");
}

#[test]
fn a_script_that_converts_a_quotient_itself_is_left_alone() {
    let script = "let y = 1 / (2 years) * 365 * 24; a -- b [mtbf = 1 / y]; print first(links).mtbf, y * 10 years / (1 year)";
    assert_eq!(text(script), "2 5\n");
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
        ("a -- b [failure_rate = 0.2 + 0.3 per year]", "added to a rate"),
        (
            "a -- b [q = 1e-6]; print unreliability all * 1 year < 7 min per year",
            "a duration is compared with a rate",
        ),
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

/// `o` is 0.5 outages a year, of 10 hours each; `m` is a duration, `lam` a rate and `e` a link.
const FIVE_HOURS_A_YEAR: &str = "x -- y [mtbf = 2 years - 10 h, mttr = 10 h]; let o = outages x to y exact
    let m = 100000 hours; let lam = 0.2 per year; let e = first(links); let km = 1200\n";

#[test]
fn textbook_formulas_come_out_in_the_right_unit() {
    for (formula, wanted) in [
        ("o + 8760 / m", 0.5876),
        ("o + 24 * 365 / m", 0.5876),
        ("o + 365 / m * 24", 0.5876),
        ("o + 1 year / m", 0.5876),
        ("o + 8760 / e.mtbf", 0.5 + 8760.0 / 17510.0),
        ("o + 1 / m", 0.5876),
        ("o + lam * 1 year", 0.7),
        ("o + lam * km", 240.5),
        ("o * 20000 + 20000 * lam", 14000.0),
        ("o * 5 + lam * 5 years", 3.5),
        ("o * 5 + 5 years * 0.2 per year", 3.5),
        ("o.downtime * 5000 per hour + 12000 per year", 37000.0),
        ("o.downtime * (100 per min) + 12000 per year", 42000.0),
        ("o.downtime + 2 per year * 4 hours", 13.0),
        ("o.downtime + 4 hours * (2 per year)", 13.0),
        ("o.downtime + 4 hours * 2 per year", 13.0),
        ("o.downtime + lam * e.mttr", 7.0),
        ("o.downtime + 0.3 * e.mttr", 8.0),
        ("o.downtime + 0.3 * o.downtime / o", 8.0),
        ("o.downtime + (lam * 2 months) per hour", 297.0),
        ("o.downtime + e.mttr / (e.mtbf + e.mttr) * 365 * 24", 10.0),
        ("o.downtime + 8760 * unreliability x to y", 10.0),
        ("o.downtime + (1 year * unreliability x to y) per year", 10.0),
        ("6 hours - o.downtime + 4 hours per year", 5.0),
        ("o + (o / 12 per month)", 1.0),
        ("1 / (1 + lam * 876 h) * 102", 100.0),
        ("1 / o - e.mttr", 17510.0),
        ("1 / o - o.downtime / o", 17510.0),
        ("1 / o + 1 / lam", 7.0 * YEAR),
        ("1 / o + e.mttr / 8760", 2.0 + 10.0 / YEAR),
        ("1 / o + m / 1 year", 2.0 + 1e5 / YEAR),
        ("1 / o / (o / (2 * o))", 4.0),
        ("1 / o * lam", 0.4),
        ("(lam + 1 / e.mttr) * 8760", 876.2),
        ("(1 / o) / (1 / o + 876 * e.mttr)", 2.0 / 3.0),
        ("e.mttr / (1 / o) * 1752", 1.0),
        ("(1 / o) / (1 / lam)", 0.4),
        ("o + (unreliability x to y) * 1 year * 5000 per hour + 500 per year", 25500.5),
        ("o + e.q * 1 year * (5000 per hour) + 500 per year", 25500.5),
        ("o + lam * (lam * 24 hours) * 365", 0.54),
        ("o + lam * 10 hours * (5000 per hour)", 10000.5),
        ("100 - 876 * o.downtime / 8760", 99.5),
        ("round(o.downtime / 8760, 4) * 1e4", 6.0),
        ("0.5 - 876 hours per year", 0.4),
        ("(unreliability x to y) / (1 / 17520) + 2 h", 12.0),
        ("min(1 / o, 1 year)", YEAR),
        ("mean(1 / o, 3 years)", 2.5 * YEAR),
        ("max(e.mtbf, 1 / o)", 2.0 * YEAR),
        ("floor(uniform(o, 0.6 per year) + 1)", 1.0),
        ("first([o.per_year, 2 per year] | sort .value)", 0.5),
        ("len((0.25 per year..1 per year step 0.25 per year) | where .value > o)", 2.0),
        ("o + round(lam * 1 year / 3, 2) per year", 0.57),
        ("-ln(exp(-(o per year) * 73 days))", 0.1),
        ("-ln(exp(-o * 73 days / 1 year))", 0.1),
    ] {
        let run = run(&["--format", "json"], &format!("{FIVE_HOURS_A_YEAR}print {formula}"));
        assert_close(&run.results(formula)[0]["values"][0], wanted, formula);
        assert_eq!(run.stderr, "", "{formula}");
    }
}

#[test]
fn a_number_in_doubtful_units_never_meets_a_time_in_silence() {
    let probabilities = "worked out from probabilities";
    for (formula, status, says) in [
        ("o.downtime + lam * 2 months", 2, "may not be one"),
        ("o > 100 / e.mtbf", 2, "may not be one"),
        ("max(o.downtime, e.mttr / e.mtbf)", 2, "may not be one"),
        ("exp(-o * 30 days)", 2, "hours a year"),
        ("exp(-o * e.mttr)", 2, "hours a year"),
        ("o < lam * lam * 20 hours", 2, "may not be one"),
        ("o < 2 * lam^2 * 10 hours", 2, "may not be one"),
        ("1; set links [failure_rate = 8760 / m]", 0, "total for a year"),
        ("e.q < 5 min", 0, probabilities),
        ("sum(links.q) < 5 min", 0, probabilities),
        ("1 - (reliability x to y exact)^2 < 5 min", 0, probabilities),
        ("8760 / m < lam", 0, "total for a year"),
        ("lam * 1 year < 0.1 per year", 0, "total for a year"),
        ("8760 * unreliability x to y < 5 min per year", 0, "total for a year"),
        ("o.downtime / 12 < 10 min per month", 0, "shorter time"),
        ("o.downtime / 365 < 10 seconds per day", 0, "shorter time"),
        ("12 / o > 36 months", 0, "its factor of 12"),
        ("round(lam * 40, 2)", 0, "rounded as so much an hour"),
        ("o + round((lam * 365) * 24, 9)", 0, "in spite of its factor"),
        ("o + max(lam, abs((lam * 365) * 24))", 0, "in spite of its factor"),
        ("o + mean(lam + (lam * 365) * 24)", 0, "in spite of its factor"),
        ("2 * unreliability x to y < 5 min", 0, probabilities),
        ("(unreliability x to y) + (unreliability all) < 5 min", 0, probabilities),
        ("mean(unreliability x to y exact, unreliability all exact) < 5 min", 0, probabilities),
    ] {
        let run = run(&[], &format!("{FIVE_HOURS_A_YEAR}print {formula}"));
        assert!(run.status == status && run.stderr.contains(says), "{formula}: {}", run.stderr);
    }
}

#[test]
fn some_columns_of_saved_outages_are_still_yearly() {
    let script = "save o | select element, per_year into \"o.csv\"; print len(table(\"o.csv\") | where .per_year > 1 per year)";
    assert_eq!(Folder::new().json(&format!("{FIVE_HOURS_A_YEAR}{script}"))[0]["values"], json!([0]));
}

#[test]
fn a_saved_downtime_over_its_outages_is_hours() {
    let script = "save [o] into \"o.csv\"; let row = first(table(\"o.csv\")); print 1 / o - row.downtime / row.per_year";
    assert_close(
        &Folder::new().json(&format!("{FIVE_HOURS_A_YEAR}{script}"))[0]["values"][0],
        17510.0,
        script,
    );
}
