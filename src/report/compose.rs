//! Builds a result, field by field and line by line.

use std::sync::Arc;

use super::column::Column;
use super::expected::BOUND_SUFFIXES;
use super::keys::Key;
use super::schema::Schema;
use super::value::{Report, Section, Table, Value};
use crate::model::Unit;

impl Report {
    pub(crate) fn new(command: &'static str, title: impl ToString) -> Self {
        Self { command, title: title.to_string(), ..Self::default() }
    }

    pub(crate) fn field(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.fields.push(key, value.into());
        self
    }

    /// Adds a field, and where it is bounded, its twins.
    pub(crate) fn bounded_field(self, key: &str, value: impl Into<Value>) -> Self {
        let value = value.into();
        let twins = value.bounded().map(|_| BOUND_SUFFIXES.into_iter().zip(value.bound_twins()));
        twins.into_iter().flatten().fold(self.field(key, value), |report, (suffix, end)| {
            report.field(&format!("{key}{suffix}"), end)
        })
    }

    pub(crate) fn line(mut self, line: impl ToString) -> Self {
        self.sections.push(Section::Line(line.to_string()));
        self
    }

    pub(crate) fn facts(mut self, rows: Vec<Vec<String>>) -> Self {
        self.sections.push(Section::Facts(rows));
        self
    }

    /// Adds rows that line up with those just before them.
    pub(crate) fn more_facts(mut self, rows: Vec<Vec<String>>) -> Self {
        match self.sections.last_mut() {
            Some(Section::Facts(earlier)) => earlier.extend(rows),
            _ => return self.facts(rows),
        }
        self
    }

    /// Makes it an analysis's result.
    pub(crate) fn declare(&mut self, schema: Arc<Schema>) {
        self.mark_shares(&schema);
        let is_shown = |name: &&str| self.rows().is_some_and(|table| table.position(name).is_some());
        self.ranked_by = schema.ranked_by.map(|key| key.name).filter(is_shown).map(Into::into);
        self.schema = Some(schema);
    }

    /// Only floats say themselves that they are shares.
    fn mark_shares(&mut self, schema: &Schema) {
        let is_share = |name: &str| schema.key(name).is_some_and(Key::is_share);
        let is_bare = |value: &Value| value.number().is_some() && value.unit().is_bare();
        for (key, value) in self.fields.iter_mut() {
            let Value::Table(table) = value else {
                *value = if is_share(key) { value.clone().with_unit(Unit::SHARE) } else { value.clone() };
                continue;
            };
            let shown = Arc::as_ptr(table);
            for column in
                (0..table.columns.len()).filter(|&at| is_share(&table.columns[at])).collect::<Vec<_>>()
            {
                if table.rows.iter().any(|row| is_bare(&row[column])) {
                    for cell in Arc::make_mut(table).rows.iter_mut().map(|row| &mut row[column]) {
                        *cell = std::mem::replace(cell, Value::Null).with_unit(Unit::SHARE);
                    }
                }
            }
            for section in &mut self.sections {
                if let Section::Table(own, _) = section
                    && Arc::as_ptr(own) == shown
                {
                    *own = table.clone();
                }
            }
        }
    }

    /// Adds a table both as a field and to the text.
    pub(crate) fn table(mut self, key: &str, mut table: Table, columns: Vec<Column>) -> Self {
        table.add_bound_twins();
        let table = Arc::new(table);
        self.sections.push(Section::Table(table.clone(), columns));
        self.field(key, Value::Table(table))
    }
}
