//! Compares two values.

use std::cmp::Ordering;

use super::coerce::{as_interval, as_number};
use super::guards::{doubtful_limit, refuse_unlike};
use super::units::meeting::Meeting;
use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::interp::state::Interpreter;
use crate::model::{Interval, recounted};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Comparison, Expr};

impl Interpreter {
    /// Whether the comparison holds, and the two sides' values.
    pub(in crate::interp) fn compare(
        &mut self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
    ) -> Fallible<(bool, [Value; 2])> {
        let mut given = [self.argument(left)?, self.argument(right)?];
        let is_less = matches!(comparison, Comparison::Less | Comparison::AtMost);
        for (own, other, is_upper_limit) in [(0, 1, is_less), (1, 0, !is_less)] {
            let (result, limit) = (&given[own].value, &given[other]);
            refuse_unlike(result, limit, &self.sources)?;
            let warning = doubtful_limit(result, &limit.value, is_upper_limit, limit.span);
            warning.iter().for_each(|warning| self.tell_once(warning));
        }
        // Two texts are compared as texts, unless both spell a time.
        if given.iter().any(|side| side.value.text().is_none())
            || given.iter().all(|side| side.value.unit().power != 0)
        {
            self.in_one_unit(&mut given, Meeting::Comparison)?;
            for side in given.iter_mut().filter(|side| side.value.unit().power != 0) {
                side.value = side.value.spelt_quantity().map_or_else(|| side.value.clone(), Value::from);
            }
        }
        let sides = given.map(|side| side.value);
        let [a, b] = &sides;
        if sides.iter().any(Value::is_unknown) {
            return Err(Diagnostic::undecided());
        }
        if sides.iter().any(has_bounds) {
            let holds = compare_intervals([(a, left.span), (b, right.span)], comparison)?;
            return Ok((holds, sides));
        }
        let order = || match (a.text(), b.text()) {
            (Some(a), Some(b)) => Ok(a.cmp(b)),
            _ => Fallible::Ok(as_number(a, left.span)?.compare(&*as_number(b, right.span)?)),
        };
        let equality = || {
            are_equal(a, b).ok_or_else(|| {
                b.mismatch(&a.description(), right.span)
                    .help("compare like with like; a node's name is a string, as in \"7\"")
            })
        };
        let holds = match comparison {
            Comparison::Equal => equality()?,
            Comparison::NotEqual => !equality()?,
            Comparison::Less => order()?.is_lt(),
            Comparison::AtMost => order()?.is_le(),
            Comparison::Greater => order()?.is_gt(),
            Comparison::AtLeast => order()?.is_ge(),
        };
        Ok((holds, sides))
    }
}

fn has_bounds(value: &Value) -> bool {
    value.bounded().is_some() || matches!(value, Value::List(items) if items.iter().any(has_bounds))
}

/// The answer must be the same for every value in the intervals.
fn compare_intervals(sides: [(&Value, Span); 2], comparison: Comparison) -> Fallible<bool> {
    let [(a, left), (b, right)] = sides;
    if matches!(comparison, Comparison::Equal | Comparison::NotEqual)
        && [a, b].iter().any(|side| matches!(side, Value::Null))
    {
        return Ok(comparison == Comparison::NotEqual);
    }
    let figures = [as_interval(a, left)?, as_interval(b, right)?];
    let [[a_least, a_most], [b_least, b_most]] = figures.each_ref().map(Interval::ends);
    let orders = [a_least.compare(b_most), a_most.compare(b_least)];
    let holds = |order: Ordering| match comparison {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::AtMost => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::AtLeast => order.is_ge(),
    };
    let possible = [Ordering::Less, Ordering::Equal, Ordering::Greater]
        .into_iter()
        .filter(|order| (orders[0]..=orders[1]).contains(order));
    if possible.map(holds).all(|outcome| outcome == holds(orders[0])) {
        return Ok(holds(orders[0]));
    }
    let error = Diagnostic::new(Severity::TooLarge, "the interval is too wide to decide this comparison");
    let error = sides
        .iter()
        .fold(error, |error, (value, span)| error.at(*span, format!("this is {}", value.simplified())));
    Err(error.help("ask for a narrower interval with `within`, as in `within 0.001%`, or compare one of its ends, such as `.unreliability_upper`"))
}

/// `None` where the two cannot be compared.
pub(super) fn are_equal(a: &Value, b: &Value) -> Option<bool> {
    if let Some((first, second)) = a.number().zip(b.number()) {
        let (from, to) = (a.unit(), b.unit());
        let is_converted = from.power == to.power && !from.is_bare() && !to.is_bare();
        let years = if is_converted { to.counted_years() } else { from.counted_years() };
        let first = recounted(&first.clone().into(), from.counted_years(), years).ok()?;
        return Some(first.value.compare(second) == Ordering::Equal);
    }
    for (number, text) in [(a, b), (b, a)] {
        if let Some((number, spelt)) = number.number().zip(text.spelt_number()) {
            return Some(number.compare(&spelt).is_eq());
        }
    }
    let names = |items: &[Value]| items.iter().map(Value::to_string).collect::<rustc_hash::FxHashSet<_>>();
    match (a, b) {
        (Value::Null, _) | (_, Value::Null) => Some(matches!((a, b), (Value::Null, Value::Null))),
        (Value::Bool(a), Value::Bool(b)) => Some(a == b),
        (Value::List(a), Value::List(b)) => {
            Some(a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| are_equal(a, b) == Some(true)))
        }
        (Value::Set(a) | Value::List(a), Value::Set(b) | Value::List(b)) => Some(names(a) == names(b)),
        _ => a.text().zip(b.text()).map(|(a, b)| a == b),
    }
}
