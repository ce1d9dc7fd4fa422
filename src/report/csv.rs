//! Results as CSV: a table's rows, or one row for a result that has no table.

use std::io::{Result, Write};

use super::json::{plain_number, rounded_outward};
use super::{Report, Style, Value, text};
use crate::diagnostic::printable;
use crate::model::{Name, defuse_formula};

/// `last_header` is that of the result before. Results with one header run on as one table.
pub(crate) fn write(out: &mut dyn Write, report: &Report, last_header: &mut Option<Vec<Name>>) -> Result<()> {
    let single_row;
    let (header, rows) = match (report.rows(), report.fields.get("values")) {
        (Some(table), _) => (table.columns.clone(), &table.rows[..]),
        (None, Some(Value::List(values))) => {
            // With no header, there are no columns for the ends of an interval.
            let whole = |value: &Value| {
                if value.bounded().is_some() { value.to_string().into() } else { value.clone() }
            };
            single_row = [values.iter().map(whole).collect::<Vec<_>>()];
            (Vec::new(), &single_row[..])
        }
        (None, _) => {
            single_row = [report.flat_fields().map(|(_, value)| value.clone()).collect()];
            (report.flat_fields().map(|(key, _)| key.clone()).collect(), &single_row[..])
        }
    };
    let is_new_table = last_header.as_ref() != Some(&header);
    if is_new_table && last_header.is_some() {
        writeln!(out)?;
    }
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(out);
    if is_new_table && !header.is_empty() {
        writer.write_record(header.iter().map(|key| cell(&key.into()))).map_err(io_error)?;
    }
    let of_column = |(at, value): (usize, &Value)| {
        cell(header.get(at).and_then(|key| rounded_outward(key, value)).as_ref().unwrap_or(value))
    };
    for row in rows {
        writer.write_record(row.iter().enumerate().map(of_column)).map_err(io_error)?;
    }
    *last_header = Some(header);
    writer.flush()
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::List(items) if items.is_empty() => String::new(),
        Value::Number(_) | Value::Bounded(_) | Value::Quantity(_) => {
            value.number().map(plain_number).unwrap_or_default()
        }
        _ => defuse_formula(&printable(&text::cell(value, Style::Words))),
    }
}

/// Keeps the kind of the error, by which a closed pipe is known.
fn io_error(error: csv::Error) -> std::io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => std::io::Error::other(format!("{other:?}")),
    }
}
