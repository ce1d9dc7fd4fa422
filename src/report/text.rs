//! Results as aligned text.

use std::io::{Result, Write};

use unicode_width::UnicodeWidthStr;

use super::{Column, Report, Section, Style, Table, Value, bounded, figures};
use crate::diagnostic::{counted, printable, the_first_few};

/// A cell wider than this does not widen its column, so one long list cannot spoil a table.
const WIDEST_COLUMN: usize = 60;

/// `max_rows` cuts long tables short.
pub(crate) fn write(
    out: &mut dyn Write,
    report: &Report,
    max_rows: Option<usize>,
    color: bool,
) -> Result<()> {
    let (bold, plain) = if color && !report.sections.is_empty() { ("\x1b[1m", "\x1b[0m") } else { ("", "") };
    // A script may print tabs and line ends of its own. No other control character gets through.
    writeln!(out, "{bold}{}{plain}", with_line_ends(&report.title))?;
    for section in &report.sections {
        match section {
            Section::Line(line) if line.is_empty() => writeln!(out)?,
            Section::Line(line) => writeln!(out, "  {}", printable(line.trim_end()))?,
            Section::Facts(rows) => write_grid(out, rows, 3, 7)?,
            Section::Table(table, columns) => write_table(out, table, columns, max_rows)?,
        }
    }
    Ok(())
}

/// As `printable`, but line ends and tabs stay.
pub(super) fn with_line_ends(text: &str) -> String {
    let parts = text
        .split_inclusive(['\n', '\t'])
        .map(|part| part.split_at(part.trim_end_matches(['\n', '\t']).len()));
    parts.map(|(words, separator)| printable(words) + separator).collect()
}

fn write_table(
    out: &mut dyn Write,
    table: &Table,
    columns: &[Column],
    max_rows: Option<usize>,
) -> Result<()> {
    if table.rows.is_empty() {
        return Ok(());
    }
    let shown = max_rows.filter(|&most| table.rows.len() > most + 2).unwrap_or(table.rows.len());
    let places: Vec<_> =
        columns.iter().filter_map(|column| Some((table.position(&column.key)?, column))).collect();
    let header = places.iter().map(|(_, column)| column.heading.clone()).collect();
    let cells = |row: &Vec<Value>| places.iter().map(|&(at, column)| cell(&row[at], column.style)).collect();
    let grid: Vec<Vec<String>> =
        std::iter::once(header).chain(table.rows[..shown].iter().map(cells)).collect();
    write_grid(out, &grid, 2, 0)?;
    if table.rows[..shown].iter().flatten().any(|value| value.bounded().is_some()) {
        writeln!(out, "  These values are bounded, and only their certain digits are shown.")?;
    }
    match table.rows.len() - shown {
        0 => Ok(()),
        rest => writeln!(
            out,
            "  ... and {}; to see all, use `for row in ans {{ row }}`, a pipe or --format csv",
            counted(rest, "more row")
        ),
    }
}

pub(crate) fn cell(value: &Value, style: Style) -> String {
    match (value, style) {
        (Value::Null, _) => "-".to_owned(),
        (Value::Quantity(_), _) => cell(&value.simplified(), style),
        (Value::Bounded(interval), _) => bounded::certain_digits(interval),
        (Value::Number(number), Style::Significant) if (0.999..1.0).contains(&number.to_f64()) => {
            figures::works(number, 6)
        }
        (Value::Number(number), Style::Works) => figures::works(number, 7),
        (Value::Number(number), Style::WorksBound(rounding)) => figures::works_bound(number, rounding, 7),
        (Value::Number(number), Style::FailsBound(rounding)) => figures::fails_bound(number, rounding, 4),
        (Value::Number(number), Style::Fails) => figures::fails(number, 4),
        (Value::Number(number), Style::Computed)
            if number.exact().is_some() && number.to_string().len() <= 12 =>
        {
            number.to_string()
        }
        (Value::Number(number), Style::Computed) if number.is_probability() => figures::works(number, 7),
        (Value::Number(number), Style::Significant | Style::Computed) => figures::significant(number, 6),
        (Value::List(items), Style::Words | Style::Arcs) if items.is_empty() => "-".to_owned(),
        (Value::List(items), Style::Brief) => the_first_few(items.iter()),
        (Value::List(items), Style::Arcs) => {
            let arc = |ends: &Value| {
                ends.items().unwrap_or_default().iter().map(Value::to_string).collect::<Vec<_>>().join(" -> ")
            };
            items.iter().map(arc).collect::<Vec<_>>().join(", ")
        }
        (Value::List(items), Style::Words) => {
            let item = |item: &Value| match item {
                Value::List(_) => format!("{{{}}}", cell(item, style)),
                _ => item.to_string(),
            };
            items.iter().map(item).collect::<Vec<_>>().join(", ")
        }
        _ => value.to_string(),
    }
}

fn write_grid(out: &mut dyn Write, rows: &[Vec<String>], gap: usize, least_width: usize) -> Result<()> {
    let mut widths = vec![least_width; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in rows {
        // The last cell of a row is never padded, so it need not fit its column.
        for (width, cell) in widths.iter_mut().zip(&row[..row.len().saturating_sub(1)]) {
            *width = printable(cell).width().min(WIDEST_COLUMN).max(*width);
        }
    }
    for row in rows {
        let mut line = String::from("  ");
        for (cell, width) in row.iter().zip(&widths) {
            let cell = printable(cell);
            line.extend([&*cell, &" ".repeat(width.saturating_sub(cell.width()) + gap)]);
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
