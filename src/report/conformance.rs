//! Whether a result is what its analysis has declared. Debug builds check every one.

use super::keys::{Holds, Key};
use super::schema::Schema;
use super::value::{Report, Value};

impl Schema {
    /// The first key of a result that is not declared, or that holds something else.
    pub(crate) fn first_breach(&self, report: &Report, is_exact: bool) -> Option<String> {
        let expected = self.expected(is_exact);
        let fits = |keys: &[Key], name: &str, value: &Value| {
            keys.iter().find(|key| key.name == name).is_none_or(|key| key.holds.admits(value))
        };
        let mut fields = report.fields.iter();
        let field =
            fields.find(|(name, value)| !expected.fields.contains(name) || !fits(&self.fields, name, value));
        let column = report.rows().and_then(|table| {
            let is_right = |at: usize| {
                let name = &table.columns[at];
                expected.columns.contains(name)
                    && table.rows.iter().all(|row| fits(&self.columns, name, &row[at]))
            };
            (0..table.columns.len()).find(|&at| !is_right(at)).map(|at| &table.columns[at])
        });
        field.map(|(name, _)| name).or(column).map(ToString::to_string)
    }
}

impl Holds {
    fn admits(self, value: &Value) -> bool {
        match (self, value) {
            (_, Value::Null)
            | (Self::Flag, Value::Bool(_))
            | (Self::Text, Value::Text(_) | Value::Element(..))
            | (Self::List, Value::List(_) | Value::Set(_))
            | (Self::Record, Value::Record(_))
            | (Self::Table, Value::Table(_)) => true,
            (Self::Number(unit), _) => value.number().is_some() && value.unit().power == unit.power,
            _ => false,
        }
    }
}
