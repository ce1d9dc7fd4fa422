//! What has moved between two tables.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::changes::Renames;
use super::trend::Trend;
use crate::collections::sorted_distinct;
use crate::model::{Interval, Kind, Name, Number};
use crate::report::{BOUND_SUFFIXES, Report, Table, Value};

/// The columns that say what a row is about. Without any, the first does.
const SUBJECTS: [&str; 6] = ["element", "node", "name", "from", "to", "elements"];

/// One value before and after.
pub(super) struct Movement {
    /// What its row is about. It is empty for a field.
    pub(super) subject: String,
    pub(super) key: Name,
    pub(super) values: [Value; 2],
    pub(super) trend: Trend,
    /// The logarithm of how far it has moved.
    distance: f64,
}

impl Movement {
    pub(super) fn of_field(key: &str, values: [Value; 2], trend: Trend) -> Self {
        Self { subject: String::new(), key: key.into(), values, trend, distance: 0.0 }
    }
}

/// Whether a key only repeats another, as its bound or its fraction.
pub(super) fn is_twin(key: &str, exists: impl Fn(&str) -> bool) -> bool {
    BOUND_SUFFIXES.iter().chain(&["_exact"]).filter_map(|suffix| key.strip_suffix(suffix)).any(exists)
}

pub(super) fn interval_of(value: &Value) -> Option<Interval> {
    value.bounded().cloned().or_else(|| value.number().map(|number| number.clone().into()))
}

/// With links under their new names, and sets of elements in one order.
fn spelt(value: &Value, renames: &Renames) -> String {
    match value {
        Value::Element(Kind::Link, name, _) | Value::Text(name) => {
            renames.get(name).unwrap_or(name).to_string()
        }
        Value::List(items) if matches!(items.first(), Some(Value::Element(..))) => {
            sorted_distinct(items.iter().map(|item| spelt(item, renames))).join(", ")
        }
        other => other.to_string(),
    }
}

/// The logarithm of how far a value has moved, unless it may not have.
pub(super) fn has_moved(values: &[Value; 2], renames: &Renames) -> Option<f64> {
    let figures = values.each_ref().map(interval_of);
    match &figures {
        [None, None] => {
            return (spelt(&values[0], renames) != spelt(&values[1], &Renames::default()))
                .then_some(f64::INFINITY);
        }
        [Some(before), Some(after)] => {
            let ([a_least, a_most], [b_least, b_most]) = (before.ends(), after.ends());
            if a_least.compare(b_most).is_le() && b_least.compare(a_most).is_le() {
                return None;
            }
        }
        _ => {}
    }
    let [before, after] = figures.map(|interval| interval.map_or(Number::integer(0), |own| own.value));
    Some(
        after
            .subtract(&before)
            .map_or(f64::INFINITY, |own| if own.is_negative() { own.negated().ln() } else { own.ln() }),
    )
}

fn subject_columns(table: &Table) -> Vec<usize> {
    let mut columns: Vec<_> = SUBJECTS.iter().filter_map(|key| table.position(key)).collect();
    // A link's name says its ends.
    if let Some(own) = table.position("element").or(table.position("name")) {
        columns = vec![own];
    }
    columns.extend((columns.is_empty() && table.columns.len() > 1).then_some(0));
    columns
}

/// Each row's place, by what it is about and by how many rows before it are about the same.
fn by_subject(table: &Table, renames: &Renames, are_pairs_ordered: bool) -> IndexMap<(String, usize), usize> {
    let (columns, mut repeats) = (subject_columns(table), FxHashMap::<String, usize>::default());
    let of_row = |(place, row): (usize, &Vec<Value>)| {
        let mut parts: Vec<_> = columns.iter().map(|&at| spelt(&row[at], renames)).collect();
        // Without arcs, which end of a pair comes first depends on the order of lines.
        if !are_pairs_ordered {
            parts.sort();
        }
        let subject = if parts.is_empty() { (place + 1).to_string() } else { parts.join(" to ") };
        let count = repeats.entry(subject.clone()).or_default();
        *count += 1;
        ((subject, *count), place)
    };
    table.rows.iter().enumerate().map(of_row).collect()
}

/// By their trend, and within each the largest first. Of a ranking, only those of its own measure, unless it has none.
pub(super) fn movements(tables: [&Table; 2], new: &Report, renames: &Renames) -> Vec<Movement> {
    let are_pairs_ordered = new.network.as_ref().is_some_and(|(_, network)| network.arc_count() > 0);
    let places = [
        by_subject(tables[0], renames, are_pairs_ordered),
        by_subject(tables[1], &Renames::default(), are_pairs_ordered),
    ];
    let subjects: Vec<_> = places[1]
        .keys()
        .chain(places[0].keys().filter(|subject| !places[1].contains_key(*subject)))
        .collect();
    let of_column = |key: &Name| {
        let columns = tables.map(|table| table.position(key));
        let of_subject = |&subject: &&(String, usize)| {
            let values = [0, 1].map(|side| {
                places[side]
                    .get(subject)
                    .zip(columns[side])
                    .map(|(&row, at)| tables[side].rows[row][at].clone())
                    .into()
            });
            let distance = has_moved(&values, renames)?;
            let trend = match places.each_ref().map(|side| side.contains_key(subject)) {
                [false, _] => Trend::Added,
                [_, false] => Trend::Removed,
                _ => Trend::of(key, &values, new),
            };
            let subject =
                if subject.1 > 1 { format!("{} ({})", subject.0, subject.1) } else { subject.0.clone() };
            Some(Movement { distance, trend, subject, key: key.clone(), values })
        };
        subjects.iter().filter_map(of_subject).collect::<Vec<_>>()
    };
    let mut moved = new.ranked_by.as_ref().map(of_column).unwrap_or_default();
    if moved.is_empty() {
        let (table, own) = (tables[1], subject_columns(tables[1]));
        let is_value = |(at, key): &(usize, &Name)| {
            (!own.contains(at) || own.len() == table.columns.len())
                && !is_twin(key, |key| table.position(key).is_some())
        };
        moved =
            table.columns.iter().enumerate().filter(is_value).flat_map(|(_, key)| of_column(key)).collect();
    }
    moved.sort_by(|a, b| a.trend.cmp(&b.trend).then(b.distance.total_cmp(&a.distance)));
    moved
}
