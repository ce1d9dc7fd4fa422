//! Numbers that know whether they are exact, and that keep a reliability's distance from 1.

mod arithmetic;
mod binary;
mod decimal;
mod derived;
mod fraction;
mod interval;
mod value;

pub(crate) use self::arithmetic::{ArithmeticError, Calculated};
pub(crate) use self::decimal::{DecimalError, parse_decimal};
pub(crate) use self::interval::Interval;
pub(crate) use self::value::{Number, compare_fractions, complement_fraction};
