//! One result before and after a change.

use super::changes::Renames;
use super::rows::{Movement, has_moved, interval_of, is_twin, movements};
use super::trend::Trend;
use crate::diagnostic::{counted, grouped};
use crate::model::{Interval, Number};
use crate::report::{Column, Record, Report, Section, Style, Table, Value, bounded, figures, text};

/// For each trend, so that none can crowd out another.
const MOST_ROWS: usize = 10;
const MOVED_COLUMNS: [&str; 5] = ["result", "subject", "key", "before", "after"];

/// A side is `None` where the code gave fewer results there.
pub(super) fn report(results: [Option<&Report>; 2], renames: &Renames) -> Report {
    let titles = results.map(|result| result.map_or("nothing", |own| &own.title));
    let (mut report, moved) = match results {
        [Some(old), Some(new)] if !new.sections.is_empty() => compared([old, new], renames),
        _ if titles[0] == titles[1] => {
            (Report::new("diff", format!("{} (no change)", titles[1])), Vec::new())
        }
        _ => (
            Report::new("diff", format!("{} → {}", titles[0], titles[1])),
            vec![Movement::of_field("text", titles.map(Value::from), Trend::Changed)],
        ),
    };
    let trends: Vec<_> = moved.iter().map(|own| word(own.trend)).collect();
    let row = |Movement { subject, key, values: [before, after], .. }| {
        vec![titles[1].into(), subject.into(), Value::Text(key), before, after]
    };
    let mut moved = Table::new(&MOVED_COLUMNS, moved.into_iter().map(row));
    moved.add_bound_twins();
    moved.columns.push("change".into());
    moved.rows.iter_mut().zip(trends).for_each(|(row, trend)| row.push(trend.into()));
    report = report.field("moved", Value::Table(moved.into()));
    for (key, result) in ["old", "new"].into_iter().zip(results) {
        let with_command = |own: &Report| {
            let mut record = Record::from([("command", own.command.into())]);
            own.fields.iter().for_each(|(key, value)| record.push(key, value.clone()));
            record
        };
        report = report.field(key, result.map(with_command));
    }
    report
}

fn word(trend: Trend) -> &'static str {
    trend.into()
}

fn shown(key: &str, value: &Value) -> String {
    match (value.bounded(), value.number()) {
        (Some(interval), _) => bounded::from_to(interval),
        (_, Some(number)) if key == "reliability" => figures::works(number, 10),
        (_, Some(number)) if key.starts_with("unreliability") => figures::fails(number, 7),
        (_, None) => text::cell(value, Style::Brief),
        _ => text::cell(value, Style::Computed),
    }
}

/// The text, and all that has moved.
fn compared([old, new]: [&Report; 2], renames: &Renames) -> (Report, Vec<Movement>) {
    let (mut report, mut moved) = (Report::new("diff", &new.title), Vec::new());
    let mut facts = vec![["", "before", "after"].map(String::from).into()];
    let is_compared = |key: &str, value: &Value| {
        !is_twin(key, |own| new.fields.get(own).is_some())
            && !matches!(key, "seed" | "samples" | "method" | "solved_by" | "values" | "tree")
            && !matches!(value, Value::Table(_))
    };
    for (key, after) in new.fields.iter().filter(|(key, value)| is_compared(key, value)) {
        let values = [old.fields.get(key).cloned().into(), after.clone()];
        let is_different = has_moved(&values, renames).is_some();
        if is_different || after.number().is_some() {
            facts.push(vec![key.to_string(), shown(key, &values[0]), shown(key, after)]);
        }
        let trend = Trend::of(key, &values, new);
        moved.extend(is_different.then(|| Movement::of_field(key, values, trend)));
    }
    if facts.len() > 1 {
        report = report.facts(facts);
    }
    let unreliabilities = [old, new].map(|own| own.fields.get("unreliability").and_then(interval_of));
    if let [Some(before), Some(after)] = &unreliabilities {
        let ratio = after.combine(before, Number::divide).ok();
        report =
            report.line(in_words(ratio.as_ref(), after, new.is_simulated())).bounded_field("ratio", ratio);
    }
    // A table that `print` lays out is its one value.
    let table = |own: &Report| {
        own.sections.iter().find_map(|section| {
            if let Section::Table(table, _) = section { Some(table.clone()) } else { None }
        })
    };
    if let [Some(before), Some(after)] = [old, new].map(|own| own.rows().cloned().or_else(|| table(own))) {
        let of_rows = movements([&before, &after], new, renames);
        report = with_rows(report, &of_rows);
        moved.extend(of_rows);
    }
    (if report.sections.is_empty() { report.line("no change") } else { report }, moved)
}

fn with_rows(report: Report, moved: &[Movement]) -> Report {
    let Some(first) = moved.first() else { return report.line("no row has moved") };
    let by_trend = || moved.chunk_by(|a, b| a.trend == b.trend);
    let listed: Vec<_> = by_trend().flat_map(|alike| alike.iter().take(MOST_ROWS)).collect();
    let is_one_column = moved.iter().all(|own| own.key == first.key);
    let mut report = if report.sections.is_empty() { report } else { report.line("") };
    let counts: Vec<_> =
        by_trend().map(|alike| format!("{} {}", grouped(alike.len()), word(alike[0].trend))).collect();
    let what = match is_one_column {
        true => format!("{} moved in {}", first.key, counted(moved.len(), "row")),
        false => format!("{} moved", counted(moved.len(), "cell")),
    };
    report = report.line(format!("{what}: {}", counts.join(", ")));
    let rows = listed.iter().map(|Movement { subject, key, values: [before, after], trend, .. }| {
        vec![subject.as_str().into(), key.into(), before.clone(), after.clone(), word(*trend).into()]
    });
    let mut columns = vec![
        Column::headed("subject", "row", Style::Words),
        Column::new("before", Style::Significant),
        Column::new("after", Style::Significant),
        Column::new("change", Style::Words),
    ];
    if !is_one_column {
        columns.insert(1, Column::headed("key", "column", Style::Words));
    }
    let table = Table::new(&[&MOVED_COLUMNS[1..], &["change"]].concat(), rows);
    report.sections.push(Section::Table(table.into(), columns));
    if listed.len() < moved.len() {
        report = report.line(format!(
            "Of each kind, the {MOST_ROWS} that moved most are shown; --format csv lists them all."
        ));
    }
    let has_gaps = listed.iter().any(|own| matches!(own.trend, Trend::Added | Trend::Removed));
    if has_gaps { report.line("A row with `-` is listed only on the other side.") } else { report }
}

/// `ratio` is `None` where the old unreliability is, or may be, 0.
fn in_words(ratio: Option<&Interval>, after: &Interval, is_simulated: bool) -> String {
    let Some(ratio) = ratio else {
        return if after.ends()[1].is_zero() {
            "it never fails, as before"
        } else {
            "it can fail now, where before that could not be shown"
        }
        .to_owned();
    };
    let [least, most] = ratio.ends().map(|end| end.compare(&Number::integer(1)));
    let verdict = match () {
        () if is_simulated => "by simulation, so a ratio near 1 may be chance",
        () if least.is_gt() => "worse",
        () if most.is_lt() => "better",
        () if ratio.is_bounded() => "the bounds cannot tell the two apart",
        () => return "the unreliability is the same".to_owned(),
    };
    // Enough digits to set it apart from 1.
    let digits = (3..12).find(|&digits| figures::significant(&ratio.value, digits) != "1").unwrap_or(12);
    let times =
        if ratio.is_bounded() { bounded::from_to(ratio) } else { figures::significant(&ratio.value, digits) };
    format!("the unreliability is {times} times what it was: {verdict}")
}
