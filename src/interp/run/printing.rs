//! `print`, and an expression on its own.

use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Fallible, counted};
use crate::interp::eval::units::products::may_be_count;
use crate::interp::state::Interpreter;
use crate::model::{Number, Origin, Quantity, TimeUnit, Unit};
use crate::report::figures::Rounding;
use crate::report::{BOUND_SUFFIXES, Column, Report, Style, Table, Value, figures};
use crate::syntax::ast::Expr;

impl Interpreter {
    /// Shows a value, which then is `ans`.
    pub(super) fn show_value(&mut self, value: Value) -> Fallible<()> {
        if matches!(value, Value::Unknown) && !self.is_checking() {
            return Err(Diagnostic::undecided());
        }
        self.reserve_text(&value)?;
        let report = report_of(&value);
        self.workspace.last_result = Some(value);
        self.show(report)
    }

    pub(super) fn print(&mut self, exprs: &[Expr]) -> Fallible<()> {
        let values = self.values(exprs)?;
        let doubts = values.iter().zip(exprs).filter_map(|(value, expr)| may_be_count(value, expr.span));
        doubts.for_each(|warning| self.tell_once(&warning));
        let values: Vec<_> = values.iter().map(Value::simplified).collect();
        if values.iter().any(|value| matches!(value, Value::Unknown)) {
            return Err(Diagnostic::undecided());
        }
        values.iter().try_for_each(|value| self.reserve_text(value))?;
        let twins = Value::list(values.iter().map(Value::exact_twin));
        let report = match &values[..] {
            // A table has no form that fits one line.
            [Value::Report(report)] if report.summary.is_none() => laid_out(report),
            [Value::Table(table)] => laid_out(&of_table(table)),
            _ => Report::new("print", values.iter().map(Value::to_string).collect::<Vec<_>>().join(" ")),
        };
        let mut report = report.field("values", Value::list(values.clone())).field("values_exact", twins);
        for (side, suffix) in
            BOUND_SUFFIXES.iter().enumerate().filter(|_| values.iter().any(|value| value.bounded().is_some()))
        {
            report = report.field(
                &format!("values{suffix}"),
                Value::list(values.iter().map(|value| value.bound_twins()[side].clone())),
            );
        }
        self.show(report)
    }
}

/// What an expression with this value shows on its own.
pub(crate) fn report_of(value: &Value) -> Arc<Report> {
    match value {
        Value::Report(report) => report.clone(),
        Value::Table(table) => Arc::new(of_table(table)),
        Value::Number(number) => Arc::new(of_number(number)),
        Value::Quantity(_) => {
            let plain = Arc::unwrap_or_clone(report_of(&value.simplified()));
            Arc::new(match as_written(value) {
                Some(title) => Report { title, ..plain }.field("unit", value.unit().counted().words(true)),
                None => plain,
            })
        }
        other => Arc::new(Report::new("value", other).bounded_field("value", other.clone())),
    }
}

/// A number with its unit, as in `0.3 per year`, where that says more than the number does.
pub(super) fn as_written(value: &Value) -> Option<String> {
    let (unit, number) = (value.unit(), value.number()?);
    let is_plain_share = unit.power == 0 && unit.counted_years() == 0;
    let is_time_in_a_year = unit.above.is_some_and(|above| !above.is_long())
        && matches!(unit.below, Some(TimeUnit::Month | TimeUnit::Year));
    if is_plain_share && !is_time_in_a_year && unit.origin != Origin::Percentage {
        return None;
    }
    let interval = value.bounded().cloned().unwrap_or_else(|| number.clone().into());
    let quantity = Quantity::new(interval, unit);
    // A sliver of a year reads better in hours.
    let is_sliver = unit.power == 1 && quantity.count_of(unit).ok()?.value.to_f64().abs() < 0.1;
    let unit = if is_sliver && unit.above > Some(TimeUnit::Hour) { Unit::HOURS } else { unit };
    let count = quantity.count_of(unit).ok()?;
    let digits = match &count.value {
        _ if count.is_bounded() => Value::from(count.clone()).to_string(),
        exact if exact.is_decimal() || exact.is_infinite() => exact.to_string(),
        other => format!("≈ {}", figures::significant(other, 10)),
    };
    let words = unit.words(digits != "1");
    Some(format!("{digits}{}{words}", if words == "%" { "" } else { " " }))
}

/// A `print` whose text is that of the result.
fn laid_out(result: &Report) -> Report {
    Report {
        sections: result.sections.clone(),
        is_whole: true,
        network: result.network.clone(),
        ..Report::new("print", &result.title)
    }
}

fn of_table(table: &Table) -> Report {
    let is_of_bounds = table.position("family").is_some() && table.position("assumes").is_some();
    let style = |key: &str| match key {
        "lower" if is_of_bounds => Style::WorksBound(Rounding::Down),
        "upper" if is_of_bounds => Style::WorksBound(Rounding::Up),
        "unreliability_lower" if is_of_bounds => Style::FailsBound(Rounding::Down),
        "unreliability_upper" if is_of_bounds => Style::FailsBound(Rounding::Up),
        _ => Style::Computed,
    };
    let columns = table.columns.iter().map(|column| Column::new(column, style(column))).collect();
    Report::new("value", counted(table.rows.len(), "row")).table("rows", table.clone(), columns)
}

fn of_number(number: &Number) -> Report {
    let (is_exact, digits) = (number.exact().is_some(), figures::whole(number));
    let text = if !is_exact && !number.is_infinite() {
        format!("≈ {digits}")
    } else if digits.contains('/') {
        format!("{digits} ≈ {}", figures::significant(number, 10))
    } else {
        digits
    };
    Report::new("value", text)
        .field("value", number)
        .field("exact", is_exact)
        .field("value_exact", Value::from(number).exact_twin())
}
