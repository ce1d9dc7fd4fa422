//! Results, and how they are written: as text for people, or as JSON or CSV for programs.

mod console;
mod csv;
pub(crate) mod figures;
mod json;
pub(crate) mod picture;
mod progress;
mod text;
mod value;

use std::rc::Rc;

pub(crate) use self::console::{Console, Format};
pub(crate) use self::progress::Progress;
pub(crate) use self::value::{Record, Table, Value};
use crate::model::{Model, Name, Number};

/// One result. Its fields are its JSON keys, and what a script can read from it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Report {
    pub(crate) command: &'static str,
    pub(crate) fields: Record,
    /// What it counts as in arithmetic.
    pub(crate) number: Option<Number>,
    /// The text form: a first line, and sections that are indented below it.
    pub(crate) title: String,
    pub(crate) sections: Vec<Section>,
    /// Whether the user chose how many rows to see, so that a terminal shows them all.
    pub(crate) is_whole: bool,
    /// The network that it is about, with its name, for `draw`.
    pub(crate) network: Option<(Name, Rc<Model>)>,
    /// The columns that are known to hold unreliabilities, for `plot`.
    pub(crate) failure_columns: Vec<Name>,
}

#[derive(Debug, Clone)]
pub(crate) enum Section {
    Line(String),
    /// Short rows, aligned to the left, with no header.
    Facts(Vec<Vec<String>>),
    /// Some of a table's columns, under a header.
    Table(Rc<Table>, Vec<Column>),
}

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub(crate) key: String,
    pub(crate) heading: String,
    pub(crate) style: Style,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// Names, and lists of them.
    Words,
    /// The first few names of a list.
    Brief,
    /// A list of pairs, as `a -> b`.
    Arcs,
    /// A probability that is never rounded to 1.
    Works,
    /// A probability that may be very small.
    Fails,
    /// Six significant digits.
    Figure,
    /// Whatever a script computed: short exact numbers in full, and others as `Works` or `Figure`.
    Computed,
}

impl Column {
    pub(crate) fn new(key: &str, style: Style) -> Self {
        Self::headed(key, key, style)
    }

    pub(crate) fn headed(key: &str, heading: &str, style: Style) -> Self {
        Self { key: key.to_owned(), heading: heading.to_owned(), style }
    }
}

impl Report {
    pub(crate) fn new(command: &'static str, title: impl ToString) -> Self {
        Self { command, title: title.to_string(), ..Self::default() }
    }

    pub(crate) fn field(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.fields.push(key, value.into());
        self
    }

    pub(crate) fn line(mut self, line: impl ToString) -> Self {
        self.sections.push(Section::Line(line.to_string()));
        self
    }

    pub(crate) fn facts(mut self, rows: Vec<Vec<String>>) -> Self {
        self.sections.push(Section::Facts(rows));
        self
    }

    /// Adds a table both as a field and to the text.
    pub(crate) fn table(mut self, key: &str, table: Table, columns: Vec<Column>) -> Self {
        let table = Rc::new(table);
        self.sections.push(Section::Table(table.clone(), columns));
        self.field(key, Value::Table(table))
    }

    /// The table that `for` walks and CSV writes.
    pub(crate) fn rows(&self) -> Option<&Rc<Table>> {
        self.fields
            .iter()
            .find_map(|(_, value)| if let Value::Table(table) = value { Some(table) } else { None })
    }
}
