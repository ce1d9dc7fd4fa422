//! The items that a loop walks.

use num_traits::ToPrimitive;

use super::argument::Argument;
use super::coerce::bad_arithmetic;
use super::limits::MAX_ITEMS;
use super::units::meeting::Meeting;
use crate::diagnostic::{Diagnostic, Fallible, grouped};
use crate::interp::state::Interpreter;
use crate::model::Number;
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};

type Items = Box<dyn Iterator<Item = Fallible<Value>>>;

impl Interpreter {
    pub(in crate::interp) fn items(&mut self, expr: &Expr) -> Fallible<Items> {
        if let ExprKind::Range { from, to, step } = &*expr.kind {
            return self.range([from, to], step.as_ref(), expr.span);
        }
        let value = self.evaluate_rows(expr)?;
        let items = value.items().ok_or_else(|| {
            let help =
                "a loop walks a range such as `1..5`, a list, a set, `nodes`, `links` or a result's rows";
            value.mismatch("a list", expr.span).help(help)
        })?;
        Ok(Box::new((0..items.len()).map(move |at| Ok(items[at].clone()))))
    }

    /// A range is made item by item, so a long loop takes no memory.
    fn range(&mut self, [from, to]: [&Expr; 2], step: Option<&Expr>, span: Span) -> Fallible<Items> {
        let mut given = self.arguments([from, to].into_iter().chain(step))?;
        let unit = self.in_one_unit(&mut given, Meeting::Comparison)?;
        let (first, last) = (given[0].number()?, given[1].number()?);
        let step = given.get(2).map(Argument::number).transpose()?;
        let count = item_count(&first, &last, step.as_ref().unwrap_or(&Number::integer(1)), span)?;
        if step.is_none() && count == 1 && first.to_integer().is_none() && first.compare(&last).is_lt() {
            self.tell_once(
                &Diagnostic::warning(format!("this range goes in steps of 1, so it holds only {first}"))
                    .at(span, "it has no `step`")
                    .help("give one, as in `0.9..0.99 step 0.01`"),
            );
        }
        if step.is_none() && count > 1 && unit.power != 0 && unit != unit.counted() {
            let [counted, written] = [unit.counted(), unit].map(|unit| unit.words(false));
            self.tell_once(
                &Diagnostic::warning(format!("this range goes in steps of 1 {counted}"))
                    .at(span, "it has no `step`")
                    .help(format!("give one, as in `step 1 {written}`")),
            );
        }
        // Each item is found from the first, so that rounding does not add up.
        let item = move |at: usize| match &step {
            Some(step) => first.add(&step.multiply(&Number::integer(at))?),
            None => first.add(&Number::integer(at)),
        };
        Ok(Box::new((0..count).map(move |at| {
            item(at).map(|number| Value::quantity(number, unit)).map_err(|error| bad_arithmetic(error, span))
        })))
    }
}

fn item_count(first: &Number, last: &Number, step: &Number, span: Span) -> Fallible<usize> {
    if step.is_zero() {
        return Err(Diagnostic::error("a range's step cannot be zero")
            .at(span, "this would never end")
            .help("give a step such as 0.1"));
    }
    let steps = last.subtract(first).and_then(|length| length.divide(step));
    let mut steps = steps.map_err(|error| bad_arithmetic(error, span))?;
    if steps.is_negative() {
        return Ok(0);
    }
    if steps.exact().is_none() {
        // An end that is missed only by rounding is still included.
        steps = Number::float(steps.to_f64() * (1.0 + 1e-12));
    }
    match steps.to_rational().and_then(|steps| steps.to_integer().to_usize()) {
        Some(whole_steps) if whole_steps < MAX_ITEMS => Ok(whole_steps + 1),
        _ => Err(Diagnostic::error(format!(
            "this range is too long: the limit is {} items",
            grouped(MAX_ITEMS)
        ))
        .at(span, "this range")
        .help("shorten it, or give a larger `step`")),
    }
}
