//! Arithmetic, `and` and `or`.

use super::argument::Argument;
use super::coerce::as_truth;
use super::units::meeting::Meeting;
use super::units::products::rate_already;
use crate::diagnostic::Fallible;
use crate::interp::state::Interpreter;
use crate::model::{Calculated, Number};
use crate::report::Value;
use crate::syntax::ast::{Expr, ExprKind, Operator};

impl Interpreter {
    /// Applies the operators from the left. A run of `*` and `/` is one product, whose unit follows from all its factors.
    pub(super) fn chain(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Fallible<Value> {
        let mut left = self.argument(first)?;
        let (mut start, mut rate_before_per) = (0, None);
        for run in rest.chunk_by(|(a, _), (b, _)| a.is_product() && b.is_product()) {
            let (operator, right) = &run[run.len() - 1];
            let span = left.span.to(right.span);
            let value = match operator {
                Operator::Multiply | Operator::Divide => {
                    self.product(left, (first, &rest[..start + run.len()]), start)?
                }
                Operator::Per => {
                    // In `rate * 0.2 per year`, the unit is that of the 0.2.
                    let follows_literal = start > 0 && matches!(*rest[start - 1].1.kind, ExprKind::Number(_));
                    let unit = left.value.unit();
                    if unit.power < 0 && unit.counted_years() == 0 && !follows_literal {
                        rate_before_per = Some(left.span);
                    }
                    let period = self.argument(right)?;
                    self.per(&left, &period, (first, &rest[..start]))?
                }
                Operator::Power => self.argument(right).and_then(|exponent| self.power(&left, exponent))?,
                Operator::Add => self.sum(left, right, Number::add)?,
                Operator::Subtract => self.sum(left, right, Number::subtract)?,
                Operator::And | Operator::Or => {
                    let holds = as_truth(&left.value, left.span)?;
                    if holds == (*operator == Operator::Or) { holds } else { self.truth(right)? }.into()
                }
            };
            (left, start) = (Argument { value, span }, start + run.len());
        }
        match rate_before_per.filter(|_| left.value.unit().power < -1) {
            Some(span) => Err(rate_already(span)),
            None => Ok(left.value),
        }
    }

    fn sum(
        &mut self,
        left: Argument,
        right: &Expr,
        add: fn(&Number, &Number) -> Calculated,
    ) -> Fallible<Value> {
        let mut terms = [left, self.argument(right)?];
        let unit = self.in_one_unit(&mut terms, Meeting::Sum)?;
        Ok(Value::quantity(terms[0].combined(&terms[1], add)?, unit))
    }
}
