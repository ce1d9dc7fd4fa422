//! The changes to a model, as a reviewer reads them.

use indexmap::IndexMap;

use super::changes::Change;
use crate::diagnostic::{counted, grouped, the_first_few};
use crate::report::{Report, Style, Table, Value, text};

/// Of changes that are alike, the text lists this many.
const MOST_LISTED: usize = 20;
/// From this many on, the very same change to several elements takes one line.
const LEAST_MERGED: usize = 3;

pub(super) fn report(title: &str, changes: Vec<Change>, names_networks: bool) -> Report {
    let mut report = Report::new("diff", title).line(counts(&changes));
    for of_network in changes.chunk_by(|a, b| a.network == b.network) {
        report = report.line("");
        if names_networks {
            report = report.line(format!("in the network {}", of_network[0].network));
        }
        let mut alike = IndexMap::<_, Vec<_>>::new();
        of_network.iter().for_each(|change| {
            alike.entry((change.kind, change.verb, &change.attribute)).or_default().push(change)
        });
        report = report.facts(alike.values().flat_map(|changes| lines(changes)).collect());
    }
    let row = |Change { network, verb, kind, element, attribute, values: [old, new], .. }| {
        vec![
            verb.into(),
            kind.into(),
            Value::Text(element),
            attribute.as_ref().into(),
            old,
            new,
            Value::Text(network),
        ]
    };
    let table = Table::new(
        &["change", "kind", "element", "attribute", "old", "new", "network"],
        changes.into_iter().map(row),
    );
    report.field("rows", Value::Table(table.into()))
}

fn noun(kind: &str) -> &str {
    if kind == "traffic" { "traffic pair" } else { kind }
}

fn counts(changes: &[Change]) -> String {
    let mut counts = IndexMap::<_, usize>::new();
    // One element's changes stand together.
    for of_element in changes.chunk_by(|a, b| (a.kind, a.verb, &a.element) == (b.kind, b.verb, &b.element)) {
        *counts.entry((of_element[0].kind, of_element[0].verb)).or_default() += 1;
    }
    let parts: Vec<_> = counts
        .iter()
        .map(|((kind, verb), &count)| format!("{} {verb}", counted(count, noun(kind))))
        .collect();
    if parts.is_empty() { "no change in the model".to_owned() } else { parts.join(", ") }
}

/// What follows an element's name.
fn detail(change: &Change) -> String {
    let Some(attribute) = &change.attribute else { return change.description.clone() };
    if let ([Value::List(old), Value::List(new)], "members") = (&change.values, &**attribute) {
        let names = |list: &[Value]| list.iter().map(Value::to_string).collect::<indexmap::IndexSet<_>>();
        let (old, new) = (names(old), names(new));
        let parts =
            [("gains", the_first_few(new.difference(&old))), ("loses", the_first_few(old.difference(&new)))];
        let parts: Vec<_> = parts
            .iter()
            .filter(|(_, names)| !names.is_empty())
            .map(|(verb, names)| format!("{verb} {names}"))
            .collect();
        if !parts.is_empty() {
            return parts.join("; ");
        }
    }
    let shown = |value: &Value| match value {
        Value::Null => "none".to_owned(),
        Value::Text(own) => format!("\"{own}\""),
        Value::List(_) => text::cell(value, Style::Brief),
        other => text::cell(other, Style::Computed),
    };
    // Rounding must not hide a change.
    let [old, new] = Some(change.values.each_ref().map(shown))
        .filter(|[old, new]| old != new)
        .unwrap_or_else(|| change.values.each_ref().map(Value::to_string));
    format!("{attribute}: {old} → {new}")
}

/// For changes of one kind, and to one attribute.
fn lines(changes: &[&Change]) -> Vec<Vec<String>> {
    let Change { kind, verb, attribute, .. } = changes[0];
    let sign = match *verb {
        "added" => "+",
        "removed" => "-",
        _ => "~",
    };
    let mut same = IndexMap::<String, Vec<&Change>>::new();
    let mut single = Vec::new();
    match attribute {
        Some(_) => changes.iter().for_each(|change| same.entry(detail(change)).or_default().push(change)),
        None => single.extend(changes),
    }
    let mut merged = Vec::new();
    for (detail, changes) in same {
        if changes.len() >= LEAST_MERGED && merged.len() < MOST_LISTED {
            let names = changes.iter().take(2).map(|change| &*change.element).collect::<Vec<_>>().join(", ");
            merged.push(vec![
                format!("{sign} {}s", noun(kind)),
                format!("{names} and {} more", grouped(changes.len() - 2)),
                detail,
            ]);
        } else {
            single.extend(changes);
        }
    }
    merged.extend(
        single
            .iter()
            .take(MOST_LISTED)
            .map(|change| vec![format!("{sign} {kind}"), change.element.to_string(), detail(change)]),
    );
    if let Some(rest @ 1..) = single.len().checked_sub(MOST_LISTED) {
        merged.push(vec![
            format!("{sign} {}s", noun(kind)),
            format!("{} more", grouped(rest)),
            "--format csv lists them all".to_owned(),
        ]);
    }
    merged
}
