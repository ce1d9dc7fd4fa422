//! A message as one line of JSON.

use serde_json::json;

use crate::host::{Message, MessageKind, Place};

pub(super) fn json_line(message: &Message) -> String {
    let (severity, kind) = match message.kind() {
        MessageKind::Note => ("note", "note"),
        MessageKind::Warning => ("warning", "warning"),
        MessageKind::FailedAssertion => ("error", "assertion"),
        MessageKind::Error => ("error", "input"),
        MessageKind::TooLarge => ("error", "limit"),
        MessageKind::Cancelled => ("error", "interrupted"),
    };
    let places = message.places();
    let of_place = |Place { file, line, column, end_line, end_column, label }: &Place| json!({"file": file, "line": line, "column": column, "end_line": end_line, "end_column": end_column, "label": label});
    let main = places.first();
    let object = json!({
        "severity": severity,
        "kind": kind,
        "message": message.text(),
        "file": main.map(|place| &place.file),
        "line": main.map(|place| place.line),
        "column": main.map(|place| place.column),
        "help": message.help(),
        "places": places.iter().map(of_place).collect::<Vec<_>>(),
    });
    // JSON allows some control characters raw, but a terminal may act on them.
    let escaped = |c: char| {
        if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') {
            format!("\\u{:04x}", u32::from(c))
        } else {
            c.to_string()
        }
    };
    object.to_string().chars().map(escaped).collect::<String>() + "\n"
}
