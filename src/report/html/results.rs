//! One result as a part of the page.

use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::maps::Maps;
use crate::diagnostic::{grouped, printable};
use crate::model::Number;
use crate::report::schema::Method;
use crate::report::{Column, Report, Section, SortKey, Style, Table, Value, bounded, figures, text, times};

/// As many rows of a table as stand in the page itself. The script shows more.
const STATIC_ROWS: usize = 50;

/// All users' text goes through this.
pub(super) fn escaped(text: &str) -> String {
    html_escape::encode_quoted_attribute(&text::with_line_ends(text)).into_owned()
}

/// The answer in a few words, where the result has one.
pub(super) fn answer(report: &Report) -> Option<String> {
    let shown = |value: &Value, digits: fn(&Number, usize) -> String, count| {
        Some(value.bounded().map_or(digits(value.number()?, count), bounded::from_to))
    };
    let field = |key: &str| report.fields.get(key).filter(|value| value.number().is_some());
    if let Some(per_year) = field("per_year") {
        let hours = shown(field("downtime")?, figures::significant, 4)?;
        return Some(format!(
            "{} outages a year, and {hours} hours down",
            shown(per_year, figures::significant, 4)?
        ));
    }
    if let Some(mean) = field("mean").and_then(Value::number).filter(|mean| !mean.is_infinite()) {
        return Some(format!("a mean life of {}", times::how_long(mean)));
    }
    if let Some(chosen) = report.fields.get("chosen") {
        return Some(format!(
            "add {}",
            Some(text::cell(chosen, Style::Brief))
                .filter(|names| !names.is_empty())
                .unwrap_or("nothing".to_owned())
        ));
    }
    let is_answered_by_ranking = report.schema.as_ref().is_some_and(|schema| schema.is_answered_by_ranking);
    if let Some(fails) = field("unreliability").filter(|_| !is_answered_by_ranking) {
        let about = if report.is_simulated() { "about " } else { "" };
        return Some(format!("fails with probability {about}{}", shown(fails, figures::fails, 4)?));
    }
    let (first, measure) = (report.rows()?.records().next()?, report.ranked_by.as_ref()?);
    let subject = ["element", "node", "elements"].iter().find_map(|key| first.get(key))?;
    Some(format!(
        "first is {}, with {measure} {}",
        text::cell(subject, Style::Brief),
        text::cell(first.get(measure)?, Style::Significant)
    ))
}

/// How an analysis's numbers were found.
fn method(report: &Report) -> Option<String> {
    let tables = report.rows().into_iter().flat_map(|table| table.rows.iter().flatten());
    let is_bounded =
        report.fields.iter().map(|(_, value)| value).chain(tables).any(|value| value.bounded().is_some());
    let names = report.fields.get("solved_by").and_then(Value::items).filter(|names| !names.is_empty());
    let by = names.map_or(String::new(), |names| {
        format!(", by {}", names.iter().map(Value::to_string).collect::<Vec<_>>().join(", "))
    });
    Some(match report.schema.as_ref().map(|schema| schema.method) {
        Some(Method::Simulation) => format!(
            "simulation with the seed {}; the interval holds the truth 95% of the time",
            report.fields.get("seed")?
        ),
        method if is_bounded || method == Some(Method::Bounds) => format!("guaranteed bounds{by}"),
        None => return None,
        Some(Method::Integration) => "exact reliabilities, integrated to 1e-8".to_owned(),
        Some(Method::Search) => "an exact search".to_owned(),
        Some(_) => format!("exact{by}"),
    })
}

pub(super) fn facts(rows: &[Vec<String>]) -> String {
    let row = |cells: &Vec<String>| {
        format!(
            "<tr>{}</tr>",
            cells.iter().map(|cell| format!("<td>{}</td>", escaped(cell))).collect::<String>()
        )
    };
    format!("<table class=\"facts\">{}</table>\n", rows.iter().map(row).collect::<String>())
}

/// Its HTML, and its data for the script.
pub(super) fn result(number: usize, report: &Arc<Report>, maps: &mut Maps) -> (String, Json) {
    if report.sections.is_empty() && report.picture.is_none() {
        return (
            format!("<p class=\"printed\" id=\"result-{number}\">{}</p>\n", escaped(&report.title)),
            json!({"tables": []}),
        );
    }
    // A sweep has no network of its own, but may well name the elements of the last one.
    let map = match &report.network {
        Some(network) => maps.number_of(network),
        None => maps.first().filter(|_| report.command != "diff"),
    };
    let mut html =
        format!("<section class=\"result\" id=\"result-{number}\">\n<h2>{}</h2>\n", escaped(&report.title));
    html.extend(answer(report).map(|answer| format!("<p class=\"answer\">{}</p>\n", escaped(&answer))));
    let (own, tables) = body(report, map.map(|map| (&*maps, map)), true);
    html += &own;
    html.extend(
        method(report).map(|method| format!("<p class=\"method\">Method: {}.</p>\n", escaped(&method))),
    );
    let colouring = map.and_then(|map| maps.colouring(map, &Value::Report(report.clone())));
    (
        html + "</section>\n",
        json!({"title": printable(&report.title), "map": map, "colouring": colouring, "tables": tables}),
    )
}

/// For a notebook, which has styles of its own.
pub(crate) fn fragment(report: &Report) -> String {
    format!("<p><code>{}</code></p>\n{}", escaped(&report.title), body(report, None, false).0)
}

/// All below the heading, and with `has_script`, each table's data.
fn body(report: &Report, map: Option<(&Maps, usize)>, has_script: bool) -> (String, Vec<Json>) {
    let mut html: String = report.picture.iter().map(|svg| format!("<figure>{svg}</figure>\n")).collect();
    let mut tables = Vec::new();
    for section in &report.sections {
        match section {
            Section::Line(line) if line.is_empty() => {}
            Section::Line(line) => html += &format!("<p class=\"line\">{}</p>\n", escaped(line)),
            Section::Facts(rows) => html += &facts(rows),
            Section::Table(table, _) if table.rows.is_empty() => {}
            Section::Table(table, columns) => {
                let shown = ShownTable::new(report, table, columns);
                html += &shown.html();
                tables.extend(has_script.then(|| shown.data(map)));
            }
        }
    }
    (html, tables)
}

/// For each row, its place in the order of this column. Equal values share one, and an empty one has none.
fn ranks(table: &Table, column: usize) -> Vec<Option<usize>> {
    let key = |value: &Value| {
        SortKey::of(value, true).unwrap_or_else(|| SortKey::of_text(value.to_string().into()))
    };
    let mut keyed: Vec<_> = table
        .rows
        .iter()
        .map(|row| key(&row[column]))
        .zip(0..)
        .filter(|(key, _)| !matches!(key, SortKey::Missing))
        .collect();
    keyed.sort_by(|(a, _), (b, _)| a.order(b, false));
    let mut ranks = vec![None; table.rows.len()];
    for (rank, equals) in keyed.chunk_by(|(a, _), (b, _)| a.order(b, false).is_eq()).enumerate() {
        equals.iter().for_each(|(_, row): &(_, usize)| ranks[*row] = Some(rank));
    }
    ranks
}

struct ShownTable<'a> {
    table: &'a Table,
    columns: Vec<ShownColumn<'a>>,
}

struct ShownColumn<'a> {
    column: &'a Column,
    /// Its place in the table, and that of the column which orders it.
    at: usize,
    ordered_by: usize,
    has_numbers: bool,
    meaning: Option<&'static str>,
}

impl<'a> ShownTable<'a> {
    fn new(report: &Report, table: &'a Table, columns: &'a [Column]) -> Self {
        let shown = |column: &'a Column| {
            let at = table.position(&column.key)?;
            // A fraction is text, and is ordered by the number that it is the twin of.
            let ordered_by =
                column.key.strip_suffix("_exact").and_then(|key| table.position(key)).unwrap_or(at);
            Some(ShownColumn {
                column,
                at,
                ordered_by,
                meaning: report.key(&column.key).map(|key| key.meaning),
                has_numbers: table.rows.iter().any(|row| row[ordered_by].number().is_some()),
            })
        };
        Self { table, columns: columns.iter().filter_map(shown).collect() }
    }

    fn cells(&self, row: &[Value]) -> Vec<String> {
        self.columns
            .iter()
            .map(|shown| printable(&text::cell(&row[shown.at], shown.column.style)).into_owned())
            .collect()
    }

    fn line(&self, tag: &str, cells: Vec<String>) -> String {
        let cell = |(shown, cell): (&ShownColumn, String)| {
            let class = if shown.has_numbers { " class=\"number\"" } else { "" };
            let meaning = shown.meaning.filter(|_| tag == "th");
            let title = meaning.map_or(String::new(), |meaning| format!(" title=\"{}\"", escaped(meaning)));
            format!("<{tag}{class}{title}>{}</{tag}>", escaped(&cell))
        };
        format!("<tr>{}</tr>\n", self.columns.iter().zip(cells).map(cell).collect::<String>())
    }

    fn headings(&self) -> Vec<String> {
        self.columns.iter().map(|shown| printable(&shown.column.heading).into_owned()).collect()
    }

    fn html(&self) -> String {
        let rows = &self.table.rows;
        let head = self.line("th", self.headings());
        let body: String =
            rows.iter().take(STATIC_ROWS).map(|row| self.line("td", self.cells(row))).collect();
        let count = if rows.len() > STATIC_ROWS {
            format!("{STATIC_ROWS} of {} rows", grouped(rows.len()))
        } else {
            String::new()
        };
        let mut html = format!(
            "<div class=\"rows\"><table><thead>{head}</thead><tbody>\n{body}</tbody></table><p class=\"count\">{count}</p></div>\n"
        );
        if rows.iter().flatten().any(|value| value.bounded().is_some()) {
            html +=
                "<p class=\"line\">These values are bounded, and only their certain digits are shown.</p>\n";
        }
        html
    }

    fn data(&self, map: Option<(&Maps, usize)>) -> Json {
        let table = self.table;
        // Plain text names an element only in a column that is meant for names.
        let names_elements = |at: usize, value: &Value| {
            !matches!(value, Value::Text(_))
                || at == 0
                || matches!(&*table.columns[at], "element" | "node" | "name" | "from" | "to")
        };
        let picks = |row: &Vec<Value>| -> Vec<_> {
            let named = row.iter().enumerate().filter(|(at, value)| names_elements(*at, value));
            named
                .flat_map(|(_, value)| map.map_or(Vec::new(), |(maps, map)| maps.named_by(map, value)))
                .collect()
        };
        json!({
            "headings": self.headings(),
            "areNumbers": self.columns.iter().map(|shown| shown.has_numbers).collect::<Vec<_>>(),
            "ranks": self.columns.iter().map(|shown| ranks(table, shown.ordered_by)).collect::<Vec<_>>(),
            "picks": table.rows.iter().map(picks).collect::<Vec<_>>(),
            "cells": table.rows.iter().map(|row| self.cells(row)).collect::<Vec<_>>(),
        })
    }
}
