//! A value with its place, as it is handed to a function or a range.

use super::coerce::{as_interval, as_number, bad_arithmetic};
use crate::diagnostic::Fallible;
use crate::interp::state::Interpreter;
use crate::model::{Calculated, Interval, Number};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::Expr;

#[derive(Clone)]
pub(super) struct Argument {
    pub(super) value: Value,
    pub(super) span: Span,
}

impl Interpreter {
    pub(super) fn arguments<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Fallible<Vec<Argument>> {
        exprs.into_iter().map(|expr| self.argument(expr)).collect()
    }

    pub(super) fn argument(&mut self, expr: &Expr) -> Fallible<Argument> {
        Ok(Argument { value: self.evaluate(expr)?, span: expr.span })
    }
}

impl Argument {
    pub(super) fn number(&self) -> Fallible<Number> {
        as_number(&self.value, self.span).map(std::borrow::Cow::into_owned)
    }

    /// Applies a function that has no turning point but 0, to both ends where the number is bounded.
    pub(super) fn mapped(&self, function: impl Fn(&Number) -> Calculated, span: Span) -> Fallible<Interval> {
        as_interval(&self.value, self.span)?.map(function).map_err(|error| bad_arithmetic(error, span))
    }

    /// The same for an operator. It leaves the units to its caller.
    pub(super) fn combined(
        &self,
        right: &Self,
        operator: fn(&Number, &Number) -> Calculated,
    ) -> Fallible<Interval> {
        let result = if self.value.bounded().or(right.value.bounded()).is_some() {
            as_interval(&self.value, self.span)?.combine(&as_interval(&right.value, right.span)?, operator)
        } else {
            let right_number = as_number(&right.value, right.span)?;
            operator(&*as_number(&self.value, self.span)?, &right_number).map(Interval::from)
        };
        result.map_err(|error| bad_arithmetic(error, self.span.to(right.span)))
    }

    /// The items of a list, or else the value alone.
    pub(super) fn items(&self) -> &[Value] {
        if let Value::List(items) = &self.value { items } else { std::slice::from_ref(&self.value) }
    }
}
