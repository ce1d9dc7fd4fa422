//! The cells of a workbook as the text of a table with commas, line for row.

use std::sync::Arc;

use calamine::Data;

use crate::diagnostic::Fallible;
use crate::formats::decode::{MAX_FILE_BYTES, too_large};
use crate::model::{Number, parse_decimal};

/// Those of the largest sheet that Excel has.
const LAST_PLACE: (u32, u32) = (1 << 20, 1 << 14);

pub(super) struct WorkbookCell {
    /// The row and the column, from 0.
    pub(super) place: (u32, u32),
    pub(super) value: Data,
    pub(super) look: CellLook,
}

#[derive(Clone, Default)]
pub(super) struct CellLook {
    pub(super) is_percentage: bool,
    /// The words after the number, as in the format `0.0" years"`.
    pub(super) unit: Option<Arc<str>>,
    pub(super) is_struck_out: bool,
}

/// With `marks_text`, every text is in quotes.
pub(super) fn text_of(
    cells: &[WorkbookCell],
    has_decimal_commas: bool,
    marks_text: bool,
    name: &str,
) -> Fallible<String> {
    let (mut text, mut place) = (String::new(), (0, 0));
    for cell in cells {
        if text.len() as u64 > MAX_FILE_BYTES || cell.place.0 > LAST_PLACE.0 || cell.place.1 > LAST_PLACE.1 {
            return Err(too_large(name));
        }
        text.extend((place.0..cell.place.0).map(|_| '\n'));
        text.extend((if place.0 == cell.place.0 { place.1 } else { 0 }..cell.place.1).map(|_| ','));
        place = cell.place;
        let shown = shown(cell, has_decimal_commas).replace(['\r', '\n', '\0'], " ");
        text += &if shown.contains([',', '"']) || (marks_text && matches!(cell.value, Data::String(_))) {
            format!("\"{}\"", shown.replace('"', "\"\""))
        } else {
            shown
        };
    }
    Ok(text)
}

fn shown(cell: &WorkbookCell, has_decimal_commas: bool) -> String {
    let decimal =
        |value: f64| if has_decimal_commas { beyond_doubt(value.to_string()) } else { value.to_string() };
    // Through the shortest decimal, since 100 times the float may have other digits.
    let percent = |value: f64| {
        let exact = parse_decimal(&format!("{value:e}"))
            .map(|own| Number::Exact(own * num_bigint::BigInt::from(100)));
        exact.map_or(value.to_string(), |own| format!("{own}%"))
    };
    let hours = |seconds: f64| match (seconds * 1000.0).round() / 1000.0 {
        seconds if seconds % 36.0 == 0.0 => format!("{} h", seconds / 3600.0),
        seconds => format!("{} min", decimal(seconds / 60.0)),
    };
    match &cell.value {
        &Data::Float(value)
            if let Some(unit) = &cell.look.unit
                && !cell.look.is_percentage =>
        {
            format!("{} {unit}", decimal(value))
        }
        &Data::Float(value) if cell.look.is_percentage => percent(value),
        &Data::Int(value) if cell.look.is_percentage => percent(value as f64),
        &Data::Float(value) if value == 0.0 || (1e-5..1e18).contains(&value.abs()) => decimal(value),
        &Data::Float(value) => format!("{value:e}"),
        // A time of day, as in 04:30, is how a repair time gets typed.
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => hours(time.as_f64() * 86_400.0),
        Data::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        Data::DurationIso(duration) if let Some(seconds) = iso_seconds(duration) => hours(seconds),
        other => other.to_string(),
    }
}

/// `8.765` could pass for a number with a point between its thousands, but `8.7650` cannot.
fn beyond_doubt(decimal: String) -> String {
    if decimal.split_once('.').is_some_and(|(whole, fraction)| fraction.len() == 3 && whole != "0") {
        decimal + "0"
    } else {
        decimal
    }
}

/// From `PT04H30M00S`.
fn iso_seconds(duration: &str) -> Option<f64> {
    let part = |part: &str| {
        let (number, unit) = part.split_at_checked(part.len() - 1)?;
        Some(number.parse::<f64>().ok()? * [3600.0, 60.0, 1.0]["HMS".find(unit)?])
    };
    duration.strip_prefix("PT")?.split_inclusive(['H', 'M', 'S']).map(part).sum()
}
