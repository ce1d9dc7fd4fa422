//! One result of a script.

use std::fmt;
use std::io;
use std::sync::Arc;

use super::datum::{Datum, Fractions};
use crate::model::Number;
use crate::report::{Report, Value, html, json, text};
use crate::stack::with_deep_stack;

/// What one statement showed: an analysis, a printed line or a value.
///
/// It displays as the text that the `netrel` command prints.
#[derive(Clone)]
pub struct Answer(pub(crate) Arc<Report>);

impl Answer {
    /// The command that gave it, such as `reliability` or `print`, or `value` for an expression alone.
    pub fn command(&self) -> &str {
        self.0.command
    }

    /// The object that `--format json` writes, on one line.
    pub fn to_json(&self) -> String {
        written(|out| json::write(out, &self.0))
    }

    /// The number under one of its JSON keys, such as `unreliability`, as the nearest float. That is 0
    /// below 1e-308, where [`to_json`](Self::to_json) still has the digits.
    pub fn number(&self, key: &str) -> Option<f64> {
        self.0.fields.get(key)?.number().map(Number::to_f64)
    }

    /// Its JSON keys, but for `command`.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.fields.iter().map(|(key, _)| &**key)
    }

    /// What stands under one of its keys. A fraction is exact where the result has it exactly, and otherwise a float.
    pub fn get(&self, key: &str) -> Option<Datum> {
        let fractions = if key == "value" {
            Fractions::Kept
        } else {
            Fractions::under(key, self.0.fields.iter().map(|(key, _)| key))
        };
        self.0.fields.get(key).map(|value| with_deep_stack(|| Datum::of(key, value, fractions)))
    }

    /// The table that `for` would walk, if it has one.
    pub fn rows(&self) -> Option<Datum> {
        self.0
            .rows()
            .map(|table| with_deep_stack(|| Datum::of("", &Value::Table(table.clone()), Fractions::AsFloats)))
    }

    /// The number that it counts as in arithmetic, if any.
    pub fn value(&self) -> Option<Datum> {
        self.0.number.clone().map(|interval| Datum::of("", &interval.into(), Fractions::AsFloats))
    }

    /// The picture of a `plot` or a `draw`, [where pictures are results](crate::Session::set_shows_pictures).
    pub fn svg(&self) -> Option<&str> {
        self.0.picture.as_deref()
    }

    /// A piece of HTML without scripts or styles, with the head of any long table.
    pub fn to_html(&self) -> String {
        with_deep_stack(|| html::fragment(&self.0))
    }
}

/// What `write` writes, without its last line end.
fn written(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    with_deep_stack(|| write(&mut bytes)).expect("writing to memory cannot fail");
    bytes.pop();
    String::from_utf8(bytes).expect("results are written from strings")
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&written(|out| text::write(out, &self.0, None, false)))
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Answer({})", self.to_json())
    }
}
