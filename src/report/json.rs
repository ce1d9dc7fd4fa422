//! Results as JSON, one object to a line.

use std::io::{Result, Write};

use super::{Report, Value};
use crate::model::{Name, Number};
use num_rational::BigRational;

pub(crate) fn write(out: &mut dyn Write, report: &Report) -> Result<()> {
    let command = (Name::from("command"), Value::from(report.command));
    write_object(out, std::iter::once((&command.0, &command.1)).chain(report.fields.iter()))?;
    writeln!(out)
}

/// A number that any program can read: an integer in full, else the digits of a float, at any magnitude.
pub(crate) fn plain_number(number: &Number) -> String {
    match number.exact() {
        Some(exact) if exact.is_integer() && exact.numer().bits() < 1000 => exact.numer().to_string(),
        Some(_) if !number.to_f64().is_normal() => number.scientific(16),
        None if !number.is_zero() && !number.to_f64().is_normal() => number.to_string(),
        _ => format!("{:?}", number.to_f64() + 0.0),
    }
}

/// A bound that the nearest float would cross, as 1 - 1e-20 would, moved to the float on its safe side.
pub(crate) fn rounded_outward(key: &str, value: &Value) -> Option<Value> {
    let is_lower = match key.rsplit('_').next() {
        Some("lower") => true,
        Some("upper") => false,
        _ => return None,
    };
    let Value::Number(number) = &value.simplified() else { return None };
    if !matches!(number, Number::Derived(_)) {
        number.near_round_number()?;
    }
    let float = number.to_f64();
    let error = number.subtract(&Number::Exact(BigRational::from_float(float)?)).ok()?;
    (!error.is_zero() && error.is_negative() == is_lower)
        .then(|| Number::float(if is_lower { float.next_down() } else { float.next_up() }).into())
}

fn write_value(out: &mut dyn Write, value: &Value) -> Result<()> {
    match value {
        Value::Null | Value::Unknown | Value::Expected(_) => write!(out, "null"),
        Value::Bool(flag) => write!(out, "{flag}"),
        Value::Number(number) if number.is_infinite() => write!(out, "null"),
        Value::Number(number) => write!(out, "{}", plain_number(number)),
        Value::Bounded(_) | Value::Quantity(_) => write_value(out, &value.number().into()),
        Value::Text(text) | Value::Element(_, text, _) => write_string(out, text),
        Value::List(items) | Value::Set(items) => write_joined(out, ["[", "]"], items.iter(), write_value),
        Value::Record(record) => write_object(out, record.iter()),
        Value::Table(table) => {
            write_joined(out, ["[", "]"], &table.rows, |out, row| write_row(out, &table.columns, row))
        }
        Value::Report(report) => write_object(out, report.fields.iter()),
    }
}

pub(super) fn write_row(out: &mut dyn Write, columns: &[Name], row: &[Value]) -> Result<()> {
    write_object(out, columns.iter().zip(row))
}

fn write_string(out: &mut dyn Write, text: &str) -> Result<()> {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\')) {
        return [b"\"", text.as_bytes(), b"\""].into_iter().try_for_each(|part| out.write_all(part));
    }
    let quoted = serde_json::to_string(text)?;
    // JSON allows these control characters raw, but a terminal may act on them.
    let is_raw_control = |c: char| c.is_control() || c == '\u{2028}' || c == '\u{2029}';
    if !quoted.contains(is_raw_control) {
        return out.write_all(quoted.as_bytes());
    }
    quoted.chars().try_for_each(|c| {
        if is_raw_control(c) { write!(out, "\\u{:04x}", u32::from(c)) } else { write!(out, "{c}") }
    })
}

fn write_object<'a>(out: &mut dyn Write, fields: impl Iterator<Item = (&'a Name, &'a Value)>) -> Result<()> {
    write_joined(out, ["{", "}"], fields, |out, (key, value)| {
        write_string(out, key)?;
        out.write_all(b":")?;
        write_value(out, rounded_outward(key, value).as_ref().unwrap_or(value))
    })
}

fn write_joined<T>(
    out: &mut dyn Write,
    [open, close]: [&str; 2],
    items: impl IntoIterator<Item = T>,
    write_item: impl Fn(&mut dyn Write, T) -> Result<()>,
) -> Result<()> {
    write!(out, "{open}")?;
    for (position, item) in items.into_iter().enumerate() {
        out.write_all(if position == 0 { b"" } else { b"," })?;
        write_item(out, item)?;
    }
    write!(out, "{close}")
}
