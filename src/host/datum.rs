//! Values as they cross between a script and the program that runs it.

use num_rational::BigRational;
use num_traits::Zero;

use crate::model::{Interval, Name, Number, Unit, parse_decimal};
use crate::report::json::{plain_number, rounded_outward};
use crate::report::{Record, Table, Value};

/// A value of a script, or a part of a result.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Datum {
    /// No value, as in an empty cell.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A float. A script takes it as its shortest decimal, exactly, so 0.1 is 1/10. NaN is no value.
    Float(f64),
    /// An exact number of any size, such as `12` or `81/100`.
    Exact(String),
    /// A float beyond the range of an `f64`, such as `1.5e-400`.
    WideFloat(String),
    /// A number that is known only to lie between two others.
    Bounded {
        /// The interval's middle.
        value: f64,
        /// The least that it can be.
        lower: f64,
        /// The most that it can be.
        upper: f64,
    },
    /// A string, or the name of an element.
    Text(String),
    /// A list, or a set of names.
    List(Vec<Datum>),
    /// Values under keys.
    Record(Vec<(String, Datum)>),
    /// The names of the columns, and rows that have a value for each.
    Table(Vec<String>, Vec<Vec<Datum>>),
    /// A duration for a script, as an exact number of hours. One that a script hands back is just that number.
    Hours(String),
}

/// How an exact number that is not whole is handed over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fractions {
    Kept,
    AsFloats,
}

impl Fractions {
    /// They are kept where JSON has them too, under the key's twin.
    pub(crate) fn under<'a>(key: &str, mut keys: impl Iterator<Item = &'a Name>) -> Self {
        if keys.any(|other| other.strip_suffix("_exact") == Some(key)) { Self::Kept } else { Self::AsFloats }
    }
}

impl Datum {
    /// `key` is what the value stands under, by which a bound is rounded outward.
    pub(crate) fn of(key: &str, value: &Value, fractions: Fractions) -> Self {
        let rounded = rounded_outward(key, value).filter(|_| fractions == Fractions::AsFloats);
        let value = rounded.as_ref().unwrap_or(value);
        match value {
            Value::Null | Value::Unknown | Value::Expected(_) => Self::Null,
            Value::Bool(flag) => Self::Bool(*flag),
            Value::Number(number) => Self::of_number(number, fractions),
            Value::Quantity(_) => Self::of(key, &value.simplified(), fractions),
            Value::Bounded(interval) => match Self::of_number(&interval.value, fractions) {
                wide @ Self::WideFloat(_) => wide,
                _ if interval.is_bounded() => {
                    let ends = value.bound_twins();
                    let end = |side: usize, key| {
                        rounded_outward(key, &ends[side])
                            .as_ref()
                            .unwrap_or(&ends[side])
                            .number()
                            .map_or(f64::NAN, Number::to_f64)
                    };
                    Self::Bounded {
                        value: interval.value.to_f64(),
                        lower: end(0, "lower"),
                        upper: end(1, "upper"),
                    }
                }
                known => known,
            },
            Value::Text(text) | Value::Element(_, text, _) => Self::Text(text.to_string()),
            Value::List(items) | Value::Set(items) => {
                Self::List(items.iter().map(|item| Self::of("", item, fractions)).collect())
            }
            Value::Record(record) => Self::of_record(record),
            Value::Report(report) => Self::of_record(&report.fields),
            Value::Table(table) => {
                let columns: Vec<_> = table
                    .columns
                    .iter()
                    .map(|key| (key, Fractions::under(key, table.columns.iter())))
                    .collect();
                let of_row = |row: &Vec<Value>| {
                    columns
                        .iter()
                        .zip(row)
                        .map(|((key, fractions), cell)| Self::of(key, cell, *fractions))
                        .collect()
                };
                Self::Table(
                    table.columns.iter().map(Name::to_string).collect(),
                    table.rows.iter().map(of_row).collect(),
                )
            }
        }
    }

    fn of_record(record: &Record) -> Self {
        let of_field = |(key, value): (&Name, &Value)| {
            (key.to_string(), Self::of(key, value, Fractions::under(key, record.iter().map(|(key, _)| key))))
        };
        Self::Record(record.iter().map(of_field).collect())
    }

    fn of_number(number: &Number, fractions: Fractions) -> Self {
        match number.exact() {
            Some(exact) if exact.is_integer() || fractions == Fractions::Kept => {
                Self::Exact(exact.to_string())
            }
            _ if number.to_f64().is_normal() || number.is_zero() || number.is_infinite() => {
                Self::Float(number.to_f64())
            }
            _ => Self::WideFloat(plain_number(number)),
        }
    }

    /// The error says what is wrong with it.
    pub(crate) fn to_value(&self) -> Result<Value, String> {
        let values = |items: &[Self]| items.iter().map(Self::to_value).collect::<Result<Vec<_>, _>>();
        Ok(match self {
            Self::Null => Value::Null,
            Self::Bool(flag) => Value::Bool(*flag),
            Self::Float(float) if float.is_nan() => Value::Null,
            Self::Float(float) if float.is_infinite() => Number::float(*float).into(),
            Self::Float(float) => Number::Exact(exact(&format!("{float:e}"))?).into(),
            Self::Exact(text) => Number::Exact(exact(text)?).into(),
            Self::Hours(text) => Value::quantity(Number::Exact(exact(text)?), Unit::HOURS),
            Self::WideFloat(text) => Number::approximate(&exact(text)?).into(),
            Self::Bounded { lower, upper, .. } if lower <= upper => {
                Interval::between(Number::float(*lower), Number::float(*upper)).into()
            }
            Self::Bounded { .. } => {
                return Err("an interval's lower end must not be above its upper end".to_owned());
            }
            Self::Text(text) => text.as_str().into(),
            Self::List(items) => Value::list(values(items)?),
            Self::Record(fields) => {
                let mut record = Record::default();
                for (key, value) in fields {
                    record.push(key, value.to_value()?);
                }
                record.into()
            }
            Self::Table(columns, rows) if rows.iter().any(|row| row.len() != columns.len()) => {
                return Err("each row needs a value for each column".to_owned());
            }
            Self::Table(columns, rows) => {
                let columns = columns.iter().map(|column| column.as_str().into()).collect();
                Value::Table(
                    Table { columns, rows: rows.iter().map(|row| values(row)).collect::<Result<_, _>>()? }
                        .into(),
                )
            }
        })
    }
}

fn exact(text: &str) -> Result<BigRational, String> {
    let part = |part| parse_decimal(part).map_err(|error| error.to_string());
    match text.split_once('/') {
        Some((_, below)) if part(below)?.is_zero() => {
            Err("a fraction cannot have 0 below its line".to_owned())
        }
        Some((above, below)) => Ok(part(above)? / part(below)?),
        None => part(text),
    }
}
