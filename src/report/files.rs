//! A table as a file of its own. Text stays text there, and numbers stay numbers.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, XlsxError};
use strum::{EnumString, VariantNames};

use super::json::{plain_number, rounded_outward, write_row};
use super::{Style, Table, Value, text};
use crate::diagnostic::printable;
use crate::model::{Name, Number, defuse_formula};

#[derive(Clone, Copy, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum TableFormat {
    Csv,
    Tsv,
    Json,
    Md,
    Xlsx,
}

enum FileCell {
    Empty,
    Flag(bool),
    Number(Number),
    Text(String),
}

impl FileCell {
    fn of(key: &str, value: &Value) -> Self {
        match rounded_outward(key, value).as_ref().unwrap_or(value) {
            Value::Null => Self::Empty,
            Value::Bool(flag) => Self::Flag(*flag),
            Value::List(items) if items.is_empty() => Self::Empty,
            other => other.number().map_or_else(
                || Self::Text(text::cell(other, Style::Words)),
                |number| Self::Number(number.clone()),
            ),
        }
    }
}

impl TableFormat {
    pub(crate) fn extensions<'a>() -> impl Iterator<Item = &'a str> {
        Self::VARIANTS.iter().copied()
    }

    /// Only a workbook has limits that a table can pass.
    pub(crate) fn write(self, table: &Table) -> Result<Vec<u8>, XlsxError> {
        Ok(match self {
            Self::Csv => separated(table, ",").into_bytes(),
            Self::Tsv => separated(table, "\t").into_bytes(),
            Self::Json => json(table)?,
            Self::Md => markdown(table).into_bytes(),
            Self::Xlsx => workbook(table)?,
        })
    }
}

/// A CSV writer quotes only what would break a row. Here quotes also mark text that could pass for something else.
fn separated(table: &Table, separator: &str) -> String {
    let of_text = |text: &str| {
        let text = defuse_formula(&text::with_line_ends(text));
        let looks_like_another_type = text
            .starts_with(|c: char| c.is_ascii_digit() || matches!(c, '.' | '#' | '\''))
            || ["true", "false", "inf", "infinity", "nan", ""].contains(&&*text.to_lowercase());
        let needs_quotes =
            looks_like_another_type || text.contains([',', ';', '|', '\t', '\n', '"']) || text.trim() != text;
        if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
    };
    // Quotes around `1,5` may only guard its comma. Those in a header show that they mark text.
    let is_doubtful = |value: &Value| {
        value
            .text()
            .is_some_and(|text| text.contains(separator) && text.starts_with(|c: char| c.is_ascii_digit()))
    };
    let has_doubtful_text = table.rows.iter().flatten().any(is_doubtful);
    let of_key = |key: &Name| {
        Some(of_text(key))
            .filter(|own| !has_doubtful_text || own.starts_with('"'))
            .unwrap_or_else(|| format!("\"{key}\""))
    };
    let mut written = table.columns.iter().map(of_key).collect::<Vec<_>>().join(separator) + "\n";
    for row in &table.rows {
        let cells = table.columns.iter().zip(row).map(|(key, value)| match FileCell::of(key, value) {
            // An empty line would be no row.
            FileCell::Empty => if row.len() == 1 { "\"\"" } else { "" }.to_owned(),
            FileCell::Flag(flag) => flag.to_string(),
            FileCell::Number(number) => plain_number(&number),
            FileCell::Text(text) => of_text(&text),
        });
        written.extend([cells.collect::<Vec<_>>().join(separator).as_str(), "\n"]);
    }
    written
}

/// A list with an object on each line.
fn json(table: &Table) -> std::io::Result<Vec<u8>> {
    let mut written = b"[".to_vec();
    for (at, row) in table.rows.iter().enumerate() {
        written.extend(if at == 0 { &b"\n  "[..] } else { b",\n  " });
        write_row(&mut written, &table.columns, row)?;
    }
    written.extend(b"\n]\n");
    Ok(written)
}

fn markdown(table: &Table) -> String {
    let escaped = |text: &str| {
        let chars: Vec<_> = printable(text).chars().collect();
        // Within a word, `_` is no markup.
        let is_inner = |at: usize| {
            at > 0
                && chars[at - 1].is_alphanumeric()
                && chars.get(at + 1).is_some_and(|next| next.is_alphanumeric())
        };
        let is_markup = |at: usize| "\\`*[]<>|&~$".contains(chars[at]) || (chars[at] == '_' && !is_inner(at));
        (0..chars.len())
            .flat_map(|at| is_markup(at).then_some('\\').into_iter().chain([chars[at]]))
            .collect::<String>()
    };
    let line =
        |cells: &mut dyn Iterator<Item = String>| format!("| {} |\n", cells.collect::<Vec<_>>().join(" | "));
    let rule = |at: usize| {
        if table.rows.iter().any(|row| row[at].number().is_some()) { "---:" } else { "---" }.to_owned()
    };
    let cell = |(key, value): (&Name, &Value)| match value.number() {
        // Digits that are cut must not move a bound inward.
        Some(_) if key.ends_with("_lower") || key.ends_with("_upper") => rounded_outward(key, value)
            .unwrap_or(value.simplified())
            .number()
            .map(plain_number)
            .unwrap_or_default(),
        Some(_) => text::cell(value, Style::Computed),
        None => escaped(&text::cell(value, Style::Words)),
    };
    let mut written = line(&mut table.columns.iter().map(|key| escaped(key)))
        + &line(&mut (0..table.columns.len()).map(rule));
    written.extend(table.rows.iter().map(|row| line(&mut table.columns.iter().zip(row).map(cell))));
    written
}

fn workbook(table: &Table) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // With a fixed date, the same table gives the same file.
    workbook
        .set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
    let (sheet, bold) = (workbook.add_worksheet(), Format::new().set_bold());
    let last_column =
        u16::try_from(table.columns.len().saturating_sub(1)).map_err(|_| XlsxError::RowColumnLimitError)?;
    for (key, column) in table.columns.iter().zip(0..=last_column) {
        sheet.write_string_with_format(0, column, text::with_line_ends(key), &bold)?;
    }
    for (row, number) in table.rows.iter().zip(1..) {
        for ((key, value), column) in table.columns.iter().zip(row).zip(0..=last_column) {
            match FileCell::of(key, value) {
                FileCell::Empty => continue,
                FileCell::Flag(flag) => sheet.write_boolean(number, column, flag)?,
                FileCell::Number(own) if own.is_zero() || own.to_f64().is_normal() => {
                    sheet.write_number(number, column, own.to_f64())?
                }
                // A cell has no number for infinity, or below 1e-308.
                FileCell::Number(own) => sheet.write_string(number, column, plain_number(&own))?,
                FileCell::Text(text) => sheet.write_string(number, column, text::with_line_ends(&text))?,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, table.rows.len() as u32, last_column)?.autofit();
    workbook.save_to_buffer()
}
