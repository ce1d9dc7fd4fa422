//! Arithmetic, `and` and `or`.

use super::coerce::{as_figure, as_number, as_truth, bad_arithmetic};
use super::conversions::{ConstantFactors, derivation_of, is_constant, second_conversion};
use super::time_kinds::{in_terms_of, kind_of_result, refuse_yearly_times_years, sum_with_rate};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::state::Interpreter;
use crate::model::{Calculated, Figure, Number, TimeKind};
use crate::report::{Derivation, Value};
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
            let operands = [(&value, left_span), (&right_value, right.span)];
            let (result, mut kind) = self.calculate(operands, *operator, arithmetic)?;

            let are_constant = [is_left_constant, is_constant(right)];
            is_left_constant = are_constant == [true; 2];
            let mut derivation = kind
                .map(|_| derivation_of(&value, *operator, &right_value, are_constant))
                .unwrap_or_default();
            let has_duration = operands.iter().any(|(own, _)| own.time_kind() == Some(TimeKind::Duration));
            if matches!(operator, Operator::Multiply | Operator::Divide) && !has_duration {
                if step == 0 {
                    constants.note(value, first, false);
                }
                constants.note(right_value, right, *operator == Operator::Divide);
                let converted = kind.and_then(|kind| constants.converted(kind, derivation));
                if converted != kind {
                    (kind, derivation) = (converted, Derivation::default());
                }
            } else {
                constants.clear();
            }
            value = match kind {
                Some(kind) => Value::Timed(kind, result.into(), derivation),
                None => result.into(),
            };
        }
        Ok(value)
    }

    /// As `in_terms_of`, with a warning where the script may have converted the value already.
    pub(super) fn converted_to(
        &mut self,
        kind: Option<TimeKind>,
        value: &Value,
        span: Span,
    ) -> Fallible<Option<Value>> {
        let converted = in_terms_of(value, kind, span)?;
        if let Some(kind) = kind.filter(|_| converted.is_some()) {
            self.doubt_conversion(value, kind, span);
        }
        Ok(converted)
    }

    pub(in crate::interp) fn doubt_conversion(&mut self, value: &Value, wanted: TimeKind, span: Span) {
        if let Some(warning) = second_conversion(value, wanted, span) {
            self.tell_once(&warning);
        }
    }

    fn calculate(
        &mut self,
        [(left, left_span), (right, right_span)]: [(&Value, Span); 2],
        operator: Operator,
        arithmetic: fn(&Number, &Number) -> Calculated,
    ) -> Fallible<(Figure, Option<TimeKind>)> {
        let span = left_span.to(right_span);
        if operator == Operator::Per && left.time_kind() == Some(TimeKind::Rate) {
            return Err(Diagnostic::error("this is a rate already")
                .at(left_span, "so it cannot be divided by a time again")
                .help("leave out the second `per`: a rate is converted wherever that is needed"));
        }
        if operator == Operator::Multiply {
            refuse_yearly_times_years(left, right, span)?;
        }
        // In `1 / outages * 1 year`, the product does the converting.
        let kind_to_meet = |other: &Value| other.time_kind().filter(|_| operator != Operator::Multiply);
        let converted_left = self.converted_to(kind_to_meet(right), left, left_span)?;
        let converted_right = self.converted_to(kind_to_meet(left), right, right_span)?;
        let (left, right) =
            (converted_left.as_ref().unwrap_or(left), converted_right.as_ref().unwrap_or(right));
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
