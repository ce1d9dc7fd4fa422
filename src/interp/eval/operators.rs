//! Arithmetic, `and` and `or`.

use super::coerce::{as_figure, as_number, as_truth, bad_arithmetic};
use super::time::by_hand::{ConstantFactors, derivation_of, is_constant};
use super::time::kinds::{kind_of_result, refuse_yearly_times_years, sum_with_rate};
use super::time::meeting::kind_to_meet;
use super::time::traces::trace_of_result;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::state::Interpreter;
use crate::model::{Calculated, Figure, Number, TimeKind};
use crate::report::{Trace, Value};
use crate::source::Span;
use crate::syntax::ast::{Expr, Operator};

impl Interpreter {
    /// Applies the operators from the left.
    pub(super) fn chain(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Fallible<Value> {
        let (mut value, mut span) = (self.evaluate(first)?, first.span);
        let (mut constants, mut is_left_constant) = (ConstantFactors::default(), is_constant(first));
        for (step, (operator, right)) in rest.iter().enumerate() {
            let left_span = span;
            span = span.to(right.span);
            let Some(arithmetic) = arithmetic_of(*operator) else {
                let left = as_truth(&value, left_span)?;
                let is_decided = left == (*operator == Operator::Or);
                value = if is_decided { left } else { self.truth(right)? }.into();
                continue;
            };
            let right_value = self.evaluate(right)?;
            let [left_value, right_value] =
                self.in_like_units([(value, left_span), (right_value, right.span)], *operator)?;
            let (result, kind) = self.calculate(
                [(&left_value, left_span), (&right_value, right.span)],
                *operator,
                arithmetic,
            )?;

            let are_constant = [is_left_constant, is_constant(right)];
            is_left_constant = are_constant == [true; 2];
            let operands = [&left_value, &right_value];
            if may_convert(operands, *operator) {
                if step == 0 {
                    constants.note(&left_value, first, false);
                }
                constants.note(&right_value, right, *operator == Operator::Divide);
            } else {
                constants.clear();
            }
            value = with_unit(result, kind, operands, *operator, are_constant, &mut constants);
        }
        Ok(value)
    }

    /// The operands, converted where one counts in years and the other in hours.
    fn in_like_units(&mut self, operands: [(Value, Span); 2], operator: Operator) -> Fallible<[Value; 2]> {
        let [(left, left_span), (right, right_span)] = operands;
        let mut converted = |value: &Value, other: &Value, span| match operator {
            Operator::Add | Operator::Subtract => self.beside(value, other, span),
            Operator::Multiply if other.time_kind() == Some(TimeKind::Rate) => {
                self.converted_to(Some(TimeKind::Duration), value, span)
            }
            // In `1 / outages * 1 year`, the product does the converting.
            Operator::Multiply => Ok(None),
            _ => self.converted_to(kind_to_meet(other), value, span),
        };
        if operator == Operator::Per && left.time_kind() == Some(TimeKind::Rate) {
            return Err(Diagnostic::error("this is a rate already")
                .at(left_span, "so it cannot be divided by a time again")
                .help("leave out the second `per`: a rate is converted wherever that is needed"));
        }
        let (new_left, new_right) =
            (converted(&left, &right, left_span)?, converted(&right, &left, right_span)?);
        Ok([new_left.unwrap_or(left), new_right.unwrap_or(right)])
    }

    fn calculate(
        &mut self,
        [(left, left_span), (right, right_span)]: [(&Value, Span); 2],
        operator: Operator,
        arithmetic: fn(&Number, &Number) -> Calculated,
    ) -> Fallible<(Figure, Option<TimeKind>)> {
        let span = left_span.to(right_span);
        if operator == Operator::Multiply {
            refuse_yearly_times_years(left, right, span)?;
        }
        let result = if left.bounded().or(right.bounded()).is_some() {
            as_figure(left, left_span)?.combine(&as_figure(right, right_span)?, arithmetic)
        } else {
            let right_number = as_number(right, right_span)?;
            arithmetic(&*as_number(left, left_span)?, &right_number).map(Figure::from)
        };
        let result = result.map_err(|error| bad_arithmetic(error, span))?;
        if left.time_kind().or(right.time_kind()).is_none() && operator != Operator::Per {
            return Ok((result, None));
        }
        let kind = kind_of_result(left, operator, right);
        if matches!(operator, Operator::Add | Operator::Subtract)
            && kind.is_some()
            && let Some(warning) = sum_with_rate([(left, left_span), (right, right_span)])
        {
            self.tell_once(&warning);
        }
        Ok((result, kind))
    }
}

/// Whether the constants so far may convert this step's result. A duration starts a new product, but for the
/// one in `8760 / mtbf`.
fn may_convert([left, right]: [&Value; 2], operator: Operator) -> bool {
    let is_duration = |value: &Value| value.time_kind() == Some(TimeKind::Duration);
    match operator {
        Operator::Multiply => !is_duration(left) && !is_duration(right),
        Operator::Divide => !is_duration(left) && (!is_duration(right) || left.time_kind().is_none()),
        _ => false,
    }
}

/// The result, with what it has to do with time. `kind` is that by the operands' kinds alone.
fn with_unit(
    result: Figure,
    kind: Option<TimeKind>,
    operands: [&Value; 2],
    operator: Operator,
    are_constant: [bool; 2],
    constants: &mut ConstantFactors,
) -> Value {
    let Some(kind) = kind else {
        let trace = trace_of_result(operands, operator, are_constant, constants.make_a_year(false));
        if trace == Some(Trace::OverYears) {
            constants.clear();
        }
        return Value::traced(trace, result);
    };
    let derivation = derivation_of(operands, operator, are_constant, kind);
    let is_for_a_year = constants.make_a_year(false);
    match constants.converted(kind, derivation) {
        Some(converted) if converted == kind => Value::Timed(kind, result.into(), derivation),
        Some(converted) => Value::Timed(converted, result.into(), derivation.after_conversion()),
        None => {
            let trace = if kind == TimeKind::Years { Trace::Hours } else { Trace::OverYears };
            Value::traced(is_for_a_year.then_some(trace), result)
        }
    }
}

/// `None` for `and` and `or`.
fn arithmetic_of(operator: Operator) -> Option<fn(&Number, &Number) -> Calculated> {
    match operator {
        Operator::And | Operator::Or => None,
        Operator::Add => Some(Number::add),
        Operator::Subtract => Some(Number::subtract),
        Operator::Multiply => Some(Number::multiply),
        Operator::Divide | Operator::Per => Some(Number::divide),
        Operator::Power => Some(Number::power),
    }
}
