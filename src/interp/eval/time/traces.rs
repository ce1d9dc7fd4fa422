//! What a result most likely is, where it is no duration, rate or yearly figure.
//!
//! A factor such as 24 or 365 may be a conversion by hand. It ends the trace, since a wrong guess would object to
//! a script that is right.

use super::by_hand::{A_YEAR, MOST_OF_A_YEAR, is_calendar_factor, is_whole_years, size};
use crate::model::TimeKind::{Duration, Rate, Yearly, Years};
use crate::model::{Number, TIME_UNITS};
use crate::report::Trace::{self, Hourly, Hours, OverYears, Probability};
use crate::report::Value;
use crate::syntax::ast::Operator;

/// A probability times more than this may be the hours of a day, a week or a year.
const SMALL_MULTIPLE: f64 = 20.0;

/// One side of an operator.
#[derive(Clone, Copy)]
struct Operand<'a> {
    value: &'a Value,
    is_constant: bool,
}

impl Operand<'_> {
    fn trace(self) -> Option<Trace> {
        match self.value.time_kind() {
            Some(Duration) => Some(Hours),
            Some(Rate) => Some(Hourly),
            Some(Yearly) => Some(OverYears),
            Some(Years) => None,
            None => self.value.trace(),
        }
    }

    fn size(self) -> f64 {
        size(self.value).abs()
    }

    fn is_time_spent(self) -> bool {
        self.value.derivation().is_time_spent
    }

    fn may_convert(self) -> bool {
        is_calendar_factor(self.value, self.is_constant)
    }

    /// To divide by `1 day` is to count in days.
    fn is_unit(self) -> bool {
        TIME_UNITS.iter().any(|unit| Number::Exact(unit.hours()).to_f64() == self.size())
    }
}

/// `has_year` is whether the constant factors of the product so far make the hours of a year.
pub(in crate::interp::eval) fn trace_of_result(
    values: [&Value; 2],
    operator: Operator,
    are_constant: [bool; 2],
    has_year: bool,
) -> Option<Trace> {
    if values.iter().any(|value| value.time_kind() == Some(Years)) {
        return None;
    }
    let [left, right] = [0, 1].map(|side| Operand { value: values[side], is_constant: are_constant[side] });
    match operator {
        Operator::Add | Operator::Subtract => of_sum(left, right).or_else(|| of_sum(right, left)),
        Operator::Multiply => of_product(left, right, has_year).or_else(|| of_product(right, left, has_year)),
        Operator::Divide => of_quotient(left, right, has_year),
        // Only `5 years * 0.3 per year` is no rate.
        Operator::Per => Some(OverYears),
        Operator::Power => {
            left.trace().filter(|trace| matches!(trace, Probability | Hourly) && size(right.value) >= 1.0)
        }
        Operator::And | Operator::Or => None,
    }
}

fn of_sum(term: Operand, other: Operand) -> Option<Trace> {
    match (term.trace()?, other.trace()) {
        (Probability, None) if other.size() > 1.0 => None,
        // The start of an availability, as in `1 / (1 + mttr / mtbf)`.
        (Hourly, None) if other.size() == 1.0 => None,
        (trace, None) | (trace @ Hourly, Some(Probability)) => Some(trace),
        (trace, Some(others)) => (trace == others).then_some(trace),
    }
}

fn of_product(value: Operand, factor: Operand, has_year: bool) -> Option<Trace> {
    match (value.trace()?, factor.trace()) {
        (Probability | Hourly, None) if has_year => Some(OverYears),
        (Probability, None) => (factor.size() <= SMALL_MULTIPLE).then_some(Probability),
        // Twelve repairs are still hours.
        (Hours, None) if (1.0..60.0).contains(&factor.size()) => Some(Hours),
        (_, None) if factor.may_convert() => None,
        (Hourly, Some(Hours))
            if is_whole_years(factor.value.derivation().period.unwrap_or(factor.size())) =>
        {
            Some(OverYears)
        }
        (Hourly, Some(Hourly)) => Some(Hourly),
        (trace, None | Some(Probability)) | (trace @ (Hourly | OverYears), Some(Hours)) => Some(trace),
        _ => None,
    }
}

fn of_quotient(above: Operand, below: Operand, has_year: bool) -> Option<Trace> {
    match (above.trace(), below.trace()) {
        (Some(Probability), None) => (below.size() * SMALL_MULTIPLE >= 1.0).then_some(Probability),
        (_, None) if below.may_convert() => None,
        (trace, None) => trace,
        (Some(Hours), Some(Hours)) if below.is_unit() && above.size() >= below.size() => None,
        (None, Some(Hours)) if has_year => Some(OverYears),
        (None, Some(Hours)) if above.may_convert() => None,
        (Some(Hours), Some(Hours)) if is_whole_years(above.size()) => Some(OverYears),
        (Some(Hours), Some(Hours)) if MOST_OF_A_YEAR.contains(&above.size()) => None,
        (None | Some(Hours | Probability), Some(Hours)) => Some(Hourly),
        (Some(OverYears), Some(Hours)) => Some(OverYears),
        (None | Some(Probability), Some(Hourly)) => (!below.is_time_spent()).then_some(Hours),
        (Some(OverYears), Some(OverYears)) => {
            (above.is_time_spent() && !below.is_time_spent()).then_some(Hours)
        }
        (Some(Hours), Some(OverYears)) if above.size() > A_YEAR / 2.0 => Some(Hours),
        _ => None,
    }
}
