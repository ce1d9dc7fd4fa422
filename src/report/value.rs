//! The values that scripts compute and results hold. A result is a value too, and holds values.

use std::fmt;
use std::sync::Arc;

use super::column::Column;
use super::expected::{BOUND_SUFFIXES, Expected};
use super::keys::{Key, SOLVED_BY};
use super::schema::{Method, Schema};
use super::{bounded, figures};
use crate::diagnostic::Diagnostic;
use crate::model::{Attribute, Element, Interval, Kind, Model, Name, Number, Quantity, Unit};
use crate::source::Span;

#[derive(Debug, Clone)]
pub(crate) enum Value {
    Null,
    /// While a script is only checked: whatever an analysis would have given.
    Unknown,
    /// The same, where its fields are known.
    Expected(Arc<Expected>),
    Bool(bool),
    Number(Number),
    /// A number that is known only to lie in an interval.
    Bounded(Arc<Interval>),
    /// A number, known or bounded, with its unit. The two forms above are bare, unless they are probabilities.
    Quantity(Arc<Quantity>),
    Text(Name),
    /// A name that is known to be a link's, a node's or a risk's, in the current network. A candidate of `improve`
    /// is not in that one, so it comes with a network that has it.
    Element(Kind, Name, Option<Arc<Model>>),
    List(Arc<[Value]>),
    /// Names, none of them twice.
    Set(Arc<[Value]>),
    Record(Arc<Record>),
    Table(Arc<Table>),
    Report(Arc<Report>),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Record {
    fields: Vec<(Name, Value)>,
    /// For a result's row, the network that the result is about.
    network: Option<(Name, Arc<Model>)>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    pub(crate) columns: Vec<Name>,
    pub(crate) rows: Vec<Vec<Value>>,
}

/// One result. Its fields are its JSON keys, and what a script can read from it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Report {
    pub(crate) command: &'static str,
    /// Only an analysis has one.
    pub(crate) schema: Option<Arc<Schema>>,
    pub(crate) fields: Record,
    /// What it counts as in arithmetic.
    pub(crate) number: Option<Interval>,
    /// The unit of that, unless it is a probability.
    pub(crate) unit: Option<Unit>,
    /// How it reads within a line, if it counts as no number.
    pub(crate) summary: Option<String>,
    /// The text form: a first line, and sections that are indented below it.
    pub(crate) title: String,
    pub(crate) sections: Vec<Section>,
    /// Whether the user chose how many rows to see, so that a terminal shows them all.
    pub(crate) is_whole: bool,
    /// The network that it is about, with its name, for `draw`.
    pub(crate) network: Option<(Name, Arc<Model>)>,
    /// Which of that network's links are only proposed, for `draw`.
    pub(crate) candidates: Vec<Element>,
    /// The columns that are known to hold unreliabilities, for `plot`.
    pub(crate) failure_columns: Vec<Name>,
    /// The column that its rows are ranked by, if it is an analysis's ranking.
    pub(crate) ranked_by: Option<Name>,
    /// As SVG, for a page.
    pub(crate) picture: Option<String>,
}

#[derive(Debug, Clone)]
pub(crate) enum Section {
    Line(String),
    /// Short rows, aligned to the left, with no header.
    Facts(Vec<Vec<String>>),
    /// Some of a table's columns, under a header.
    Table(Arc<Table>, Vec<Column>),
}

impl Report {
    /// As its analysis has declared it.
    pub(crate) fn key(&self, name: &str) -> Option<&Key> {
        self.schema.as_ref()?.key(name)
    }

    pub(crate) fn is_simulated(&self) -> bool {
        self.schema.as_ref().is_some_and(|schema| schema.method == Method::Simulation)
    }

    pub(crate) fn is_probability(&self) -> bool {
        self.number.is_some() && self.unit.is_none()
    }

    /// Those that make its one row in a table. Rows are appended to older files, so no column is added to them.
    pub(crate) fn flat_fields(&self) -> impl Iterator<Item = (&Name, &Value)> {
        self.fields
            .iter()
            .filter(|(key, value)| !matches!(value, Value::Table(_)) && ***key != *SOLVED_BY.name)
    }

    /// The table that `for` walks and CSV writes.
    pub(crate) fn rows(&self) -> Option<&Arc<Table>> {
        self.fields
            .iter()
            .find_map(|(_, value)| if let Value::Table(table) = value { Some(table) } else { None })
    }
}

impl Value {
    pub(crate) fn element(kind: Kind, name: Name) -> Self {
        Self::Element(kind, name, None)
    }

    pub(crate) fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }

    /// The value as a number, which for an analysis is its answer, and for an interval its middle.
    pub(crate) fn number(&self) -> Option<&Number> {
        match self {
            Self::Number(number) => Some(number),
            _ => self.bounded_or_found().map(|interval| &interval.value),
        }
    }

    /// What a text such as "12.5" or "10 hours" spells, as some programs store every attribute.
    pub(crate) fn spelt_quantity(&self) -> Option<Quantity> {
        if let Self::Text(text) = self { Quantity::parse(text) } else { None }
    }

    pub(crate) fn spelt_number(&self) -> Option<Number> {
        self.spelt_quantity().map(|quantity| quantity.interval.value)
    }

    /// The interval that a number is known to lie in, where it is known no better.
    pub(crate) fn bounded(&self) -> Option<&Interval> {
        self.bounded_or_found().filter(|interval| interval.is_bounded())
    }

    fn bounded_or_found(&self) -> Option<&Interval> {
        match self {
            Self::Bounded(interval) => Some(interval),
            Self::Quantity(quantity) => Some(&quantity.interval),
            Self::Report(report) => report.number.as_ref(),
            _ => None,
        }
    }

    /// The keys `KEY_lower` and `KEY_upper` hold these. A number that is known is both.
    pub(crate) fn bound_twins(&self) -> [Self; 2] {
        match (self.bounded(), self.number()) {
            (Some(interval), _) => interval.ends().map(|end| self.with_interval(end.clone())),
            (None, number) => {
                [number; 2].map(|number| number.map(|own| self.with_interval(own.clone())).into())
            }
        }
    }

    /// An analysis as its number, where it has one; anything else as it is.
    pub(crate) fn simplified(&self) -> Self {
        self.bounded_or_found().map_or_else(|| self.clone(), |interval| interval.clone().into())
    }

    pub(crate) fn quantity(interval: impl Into<Interval>, unit: Unit) -> Self {
        let interval = interval.into();
        let implied = if interval.ends()[0].knows_complement() { Unit::SHARE } else { Unit::BARE };
        if unit == implied { interval.into() } else { Self::Quantity(Quantity { interval, unit }.into()) }
    }

    /// Another number in the same unit as this one.
    pub(crate) fn with_interval(&self, interval: impl Into<Interval>) -> Self {
        Self::quantity(interval, self.unit())
    }

    /// The same number under another unit. What is no number stays as it is.
    pub(crate) fn with_unit(self, unit: Unit) -> Self {
        match self {
            Self::Number(number) => Self::quantity(number, unit),
            _ => self.bounded_or_found().cloned().map_or(self, |interval| Self::quantity(interval, unit)),
        }
    }

    /// Whether it is certain to be one. Only a probability knows its distance from 1.
    pub(crate) fn is_probability(&self) -> bool {
        match self {
            Self::Report(report) => report.is_probability(),
            Self::Number(number) => number.knows_complement(),
            Self::Bounded(interval) => interval.ends()[0].knows_complement(),
            _ => false,
        }
    }

    pub(crate) fn unit(&self) -> Unit {
        match self {
            Self::Quantity(quantity) => quantity.unit,
            Self::Report(report) if let Some(unit) = report.unit => unit,
            Self::Text(_) => self.spelt_quantity().map_or(Unit::BARE, |quantity| quantity.unit),
            _ if self.is_probability() => Unit::SHARE,
            _ => Unit::BARE,
        }
    }

    /// As `simplified`, but a number keeps its unit.
    pub(crate) fn cell(&self) -> Self {
        self.bounded_or_found().map_or_else(|| self.clone(), |interval| self.with_interval(interval.clone()))
    }

    pub(crate) fn is_unknown(&self) -> bool {
        matches!(self, Self::Unknown | Self::Expected(_))
    }

    pub(crate) fn text(&self) -> Option<&Name> {
        match self {
            Self::Text(text) | Self::Element(_, text, _) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn table(&self) -> Option<&Arc<Table>> {
        match self {
            Self::Table(table) => Some(table),
            Self::Report(report) => report.rows(),
            _ => None,
        }
    }

    /// What `for` walks.
    pub(crate) fn items(&self) -> Option<Arc<[Self]>> {
        match self {
            Self::List(items) | Self::Set(items) => Some(items.clone()),
            _ => self.rows().map(Iterator::collect),
        }
    }

    pub(crate) fn rows(&self) -> Option<impl Iterator<Item = Self>> {
        Some(
            self.table()?
                .records()
                .map(|record| Record { network: self.network().cloned(), ..record }.into()),
        )
    }

    /// The network that a result, or one of its rows, is about.
    pub(crate) fn network(&self) -> Option<&(Name, Arc<Model>)> {
        match self {
            Self::Report(report) => report.network.as_ref(),
            Self::Record(record) => record.network.as_ref(),
            _ => None,
        }
    }

    /// The fraction that stands beside an exact number, as the key `KEY_exact`.
    pub(crate) fn exact_twin(&self) -> Self {
        self.number().and_then(Number::exact).map_or(Self::Null, |fraction| fraction.to_string().into())
    }

    /// The error for this value standing where `wanted` should.
    pub(crate) fn mismatch(&self, wanted: &str, span: Span) -> Diagnostic {
        if self.is_unknown() {
            return Diagnostic::undecided();
        }
        Diagnostic::error(format!("expected {wanted}, but found {}", self.description()))
            .at(span, format!("this is not {wanted}"))
    }

    /// With its article, for messages.
    pub(crate) fn description(&self) -> String {
        match self {
            Self::Null | Self::Unknown | Self::Expected(_) => "an empty value".to_owned(),
            Self::Bool(flag) => format!("`{flag}`"),
            Self::Number(_) | Self::Quantity(_) => "a number".to_owned(),
            Self::Bounded(_) => "a bounded number".to_owned(),
            Self::Text(_) => "a string".to_owned(),
            Self::Element(kind, ..) => format!("a {}", kind.word()),
            Self::List(_) => "a list".to_owned(),
            Self::Set(_) => "a set".to_owned(),
            Self::Record(_) => "a row".to_owned(),
            Self::Table(_) => "a table".to_owned(),
            Self::Report(report) if report.rows().is_some() => format!("a table from `{}`", report.command),
            Self::Report(report) => format!("a result of `{}`", report.command),
        }
    }
}

/// As `print` writes it, and as a string fills it in.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = |items: &[Self]| items.iter().map(Self::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Self::Null | Self::Unknown | Self::Expected(_) => f.write_str("null"),
            Self::Bool(flag) => flag.fmt(f),
            Self::Number(number) => f.write_str(&figures::whole(number)),
            Self::Bounded(interval) => f.write_str(&bounded::from_to(interval)),
            Self::Quantity(_) => self.simplified().fmt(f),
            Self::Text(text) | Self::Element(_, text, _) => text.fmt(f),
            Self::List(items) => write!(f, "[{}]", joined(items)),
            Self::Set(items) => write!(f, "{{{}}}", joined(items)),
            Self::Record(record) => record.fmt(f),
            Self::Table(_) => write!(f, "[{}]", joined(&self.items().unwrap_or_default())),
            Self::Report(report) if let Some(summary) = &report.summary => summary.fmt(f),
            Self::Report(report) => match (&report.number, report.rows()) {
                (Some(_), _) => self.simplified().fmt(f),
                (None, Some(table)) => Self::Table(table.clone()).fmt(f),
                (None, None) => report.fields.fmt(f),
            },
        }
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "[{}]",
            self.iter().map(|(key, value)| format!("{key} = {value}")).collect::<Vec<_>>().join(", ")
        )
    }
}

impl Record {
    pub(crate) fn push(&mut self, key: &str, value: Value) {
        self.fields.push((key.into(), value));
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Value> {
        self.iter().find(|(name, _)| ***name == *key).map(|(_, value)| value)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Name, &Value)> {
        self.fields.iter().map(|(key, value)| (key, value))
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = (&Name, &mut Value)> {
        self.fields.iter_mut().map(|(key, value)| (&*key, value))
    }
}

impl<const N: usize> From<[(&str, Value); N]> for Record {
    fn from(fields: [(&str, Value); N]) -> Self {
        Self { fields: fields.into_iter().map(|(key, value)| (key.into(), value)).collect(), network: None }
    }
}

impl Table {
    pub(crate) fn new(columns: &[&str], rows: impl IntoIterator<Item = Vec<Value>>) -> Self {
        Self {
            columns: columns.iter().map(|&column| column.into()).collect(),
            rows: rows.into_iter().collect(),
        }
    }

    pub(crate) fn position(&self, key: &str) -> Option<usize> {
        self.columns.iter().position(|column| **column == *key)
    }

    pub(crate) fn column(&self, key: &str) -> Option<impl Iterator<Item = &Value>> {
        self.position(key).map(|at| self.rows.iter().map(move |row| &row[at]))
    }

    /// Adds the column `KEY_exact`, which holds the fractions of the column `key`.
    pub(crate) fn add_exact_twin(&mut self, key: &str) {
        let Some(at) = self.position(key) else { return };
        self.columns.push(format!("{key}_exact").into());
        for row in &mut self.rows {
            row.push(row[at].exact_twin());
        }
    }

    /// Adds the columns `KEY_lower` and `KEY_upper` for each column that holds a bounded number.
    pub(crate) fn add_bound_twins(&mut self) {
        for (at, key) in self.columns.clone().iter().enumerate() {
            let twins = BOUND_SUFFIXES.map(|suffix| Name::from(format!("{key}{suffix}")));
            if self.rows.iter().any(|row| row[at].bounded().is_some())
                && twins.iter().all(|twin| self.position(twin).is_none())
            {
                self.columns.extend(twins);
                self.rows.iter_mut().for_each(|row| row.extend(row[at].bound_twins()));
            }
        }
    }

    pub(crate) fn records(&self) -> impl Iterator<Item = Record> {
        self.rows.iter().map(|row| Record {
            fields: self.columns.iter().cloned().zip(row.iter().cloned()).collect(),
            network: None,
        })
    }
}

macro_rules! value_from {
    ($($source:ty => $convert:expr;)*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                $convert(value)
            }
        }
    )*};
}

value_from! {
    bool => Self::Bool;
    Number => Self::Number;
    Interval => |interval: Interval| if interval.is_bounded() { Self::Bounded(Arc::new(interval)) } else { Self::Number(interval.value) };
    Quantity => |quantity: Quantity| Self::quantity(quantity.interval, quantity.unit);
    &Number => |number: &Number| Self::Number(number.clone());
    usize => |count| Self::Number(Number::integer(count));
    &Name => |text: &Name| Self::Text(text.clone());
    &str => |text: &str| Self::Text(text.into());
    String => |text: String| Self::Text(text.into());
    Expected => |expected| Self::Expected(Arc::new(expected));
    Record => |record| Self::Record(Arc::new(record));
    Report => |report| Self::Report(Arc::new(report));
    Attribute => |attribute| match attribute {
        Attribute::Number(number) => Self::quantity(number, Unit::BARE),
        Attribute::Quantity(quantity) => Self::Quantity(quantity),
        Attribute::Text(text) => Self::Text(text),
        Attribute::Bool(flag) => Self::Bool(flag),
    };
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
