//! Conversions between years and hours that a script does by hand, and that netrel must not do again.

use std::ops::RangeInclusive;

use smallvec::SmallVec;

use crate::diagnostic::Diagnostic;
use crate::model::TimeKind::{self, Duration, Rate, Yearly, Years};
use crate::model::{HOURS_A_YEAR, Number};
use crate::report::{Derivation, Trace, Value};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Operator};

const HOURS: [f64; 3] = [8760.0, 8766.0, 8784.0];
const DAYS: [f64; 4] = [360.0, 365.0, 365.25, 366.0];
const MINUTES: [f64; 2] = [525_600.0, 525_960.0];
/// Days, weeks and months a year, each with the hours in one.
const TWO_STEPS: [(&[f64], f64); 3] = [(&DAYS, 24.0), (&[52.0], 168.0), (&[12.0], 730.0)];

pub(super) const A_YEAR: f64 = HOURS_A_YEAR as f64;
/// Any number of hours that someone may take for a year.
const ABOUT_A_YEAR: RangeInclusive<f64> = 8700.0..=8790.0;
/// The hours of a year, less some for maintenance.
pub(super) const MOST_OF_A_YEAR: RangeInclusive<f64> = 7000.0..=8790.0;
/// How many of one unit of time make up another.
const CALENDAR: [f64; 9] = [7.0, 12.0, 24.0, 30.0, 52.0, 60.0, 168.0, 720.0, 3600.0];
/// A larger scale may hide a conversion.
const PLAIN_SCALE: f64 = 1000.0;

pub(super) fn size(value: &Value) -> f64 {
    value.number().map_or(0.0, Number::to_f64)
}

pub(super) fn is_whole_years(hours: f64) -> bool {
    hours > 0.0 && hours % A_YEAR == 0.0
}

/// Whether a factor, or 1 over it, may be there to change the unit of time.
pub(super) fn is_calendar_factor(value: &Value, is_constant: bool) -> bool {
    let size = size(value).abs();
    let count = if size < 1.0 { (size.recip() * 1e6).round() / 1e6 } else { size };
    let is_months = count % (A_YEAR / 12.0) == 0.0;
    let is_days = (360.0..=366.0).contains(&count);
    ABOUT_A_YEAR.contains(&count)
        || (is_constant
            && (CALENDAR.contains(&count) || is_days || is_months || MOST_OF_A_YEAR.contains(&count)))
}

/// Whether a yearly figure has been divided into periods of so many hours, as `outages / 12` is into months.
pub(super) fn is_for_period(yearly: &Value, hours: f64) -> bool {
    (yearly.derivation().calendar_scale * A_YEAR / hours - 1.0).abs() < 0.03
}

/// The plain constants in one product, since it last changed its unit. Data, such as a length, is never a conversion.
#[derive(Default)]
pub(in crate::interp::eval) struct ConstantFactors {
    factors: SmallVec<[ConstantFactor; 3]>,
}

struct ConstantFactor {
    size: f64,
    divides: bool,
    /// A variable may hold a length of 365 km, or a count of 24.
    is_variable: bool,
}

impl ConstantFactors {
    pub(in crate::interp::eval) fn note(&mut self, value: &Value, expr: &Expr, divides: bool) {
        if let Value::Number(number) = value
            && is_constant(expr)
        {
            let is_variable = matches!(&*expr.kind, ExprKind::Variable(_));
            self.factors.push(ConstantFactor { size: number.to_f64(), divides, is_variable });
        }
    }

    pub(in crate::interp::eval) fn clear(&mut self) {
        self.factors.clear();
    }

    /// What a product of this kind is once its constants are taken into account.
    pub(in crate::interp::eval) fn converted(
        &mut self,
        kind: TimeKind,
        derivation: Derivation,
    ) -> Option<TimeKind> {
        let divides = kind == Yearly;
        let has = |wanted: &[f64]| self.find(wanted, divides).is_some();
        let has_hours = self.make_a_year(divides);
        let converted = match kind {
            // A script with no rate but quotients does all its own conversions.
            Rate if has_hours => (!derivation.is_quotient).then_some(Yearly),
            Yearly if has_hours => Some(Rate),
            Rate | Yearly if has(&MINUTES) => None,
            Years if has_hours || has(&DAYS) || ABOUT_A_YEAR.contains(&derivation.scale) => None,
            _ => return Some(kind),
        };
        self.clear();
        converted
    }

    /// Whether those that multiply, or else those that divide, hold the hours of a year.
    pub(in crate::interp::eval) fn make_a_year(&self, divides: bool) -> bool {
        let in_two_steps = |&(parts, hours): &(&[f64], f64)| {
            let steps = self.find(parts, divides).zip(self.find(&[hours], divides));
            steps.is_some_and(|(first, second)| !(first.is_variable && second.is_variable))
        };
        self.find(&HOURS, divides).is_some()
            || TWO_STEPS.iter().any(in_two_steps)
            || self.factors.iter().any(|factor| factor.divides == divides && is_whole_years(factor.size))
    }

    fn find(&self, sizes: &[f64], divides: bool) -> Option<&ConstantFactor> {
        self.factors.iter().find(|factor| factor.divides == divides && sizes.contains(&factor.size))
    }
}

/// That of a result which has to do with time. `are_constant` is for the left and the right operand.
pub(in crate::interp::eval) fn derivation_of(
    [left, right]: [&Value; 2],
    operator: Operator,
    are_constant: [bool; 2],
    kind: TimeKind,
) -> Derivation {
    let [first, second] = [as_factor(left, are_constant[0]), as_factor(right, are_constant[1])];
    let is_duration = |value: &Value| value.time_kind() == Some(Duration);
    let joined = Derivation {
        period: first.period.or(second.period),
        is_quotient: first.is_quotient || second.is_quotient,
        has_duration: first.has_duration || second.has_duration,
        is_time_spent: first.is_time_spent || second.is_time_spent,
        ..Derivation::default()
    };
    let product = Derivation {
        scale: first.scale * second.scale,
        calendar_scale: first.calendar_scale * second.calendar_scale,
        ..joined
    };
    match operator {
        Operator::Per if kind == Yearly => first,
        Operator::Per => Derivation {
            period: Some(size(right)),
            is_time_spent: is_duration(left) || first.is_time_spent,
            ..Derivation::default()
        },
        Operator::Divide if is_duration(right) && left.time_kind().is_none() => {
            Derivation { is_quotient: true, ..first }
        }
        Operator::Divide if is_duration(right) => first.after_conversion(),
        Operator::Divide => Derivation {
            scale: first.scale / second.scale,
            calendar_scale: first.calendar_scale / second.calendar_scale,
            ..joined
        },
        Operator::Multiply if is_duration(left) || is_duration(right) => {
            let [duration, other] = if is_duration(left) { [left, right] } else { [right, left] };
            let period = match kind {
                Rate => Some(size(duration)),
                Duration => duration.derivation().period.or(Some(size(duration))),
                Yearly | Years => None,
            };
            let is_time_spent =
                product.is_time_spent || kind != Duration || other.trace() == Some(Trace::Probability);
            Derivation { period, has_duration: true, is_time_spent, ..product }
        }
        // A share of the time makes a rate of a rate, and a share of a share.
        Operator::Multiply if left.time_kind().and(right.time_kind()).is_some() && kind == Rate => {
            Derivation { is_time_spent: first.is_time_spent && second.is_time_spent, ..product }
        }
        Operator::Multiply => product,
        // A sum is as doubtful as the more doubtful of its terms.
        _ => {
            let timed = [left, right].into_iter().filter(|term| term.time_kind().is_some());
            let doubtful = timed.max_by(|a, b| doubt(a).total_cmp(&doubt(b)));
            let own = doubtful.map(Value::derivation).unwrap_or_default();
            Derivation {
                is_quotient: joined.is_quotient,
                has_duration: joined.has_duration,
                is_time_spent: joined.is_time_spent,
                period: own.period.filter(|_| kind == Rate),
                ..own
            }
        }
    }
}

fn as_factor(value: &Value, is_constant: bool) -> Derivation {
    if value.time_kind().is_some() {
        return value.derivation();
    }
    let is_hours = value.trace() == Some(Trace::Hours);
    let (size, is_calendar) = (size(value).abs(), is_calendar_factor(value, is_constant));
    Derivation {
        scale: if is_constant || is_calendar { size } else { 1.0 },
        calendar_scale: if is_calendar { size } else { 1.0 },
        has_duration: is_hours,
        is_time_spent: is_hours,
        ..Derivation::default()
    }
}

/// How far a value's factors may have moved it from its unit.
pub(super) fn doubt(value: &Value) -> f64 {
    value.derivation().calendar_scale.ln().abs()
}

/// For a value that netrel is about to turn into `wanted`, though its factors may have done so already.
pub(super) fn second_conversion(value: &Value, wanted: TimeKind, span: Span) -> Option<Diagnostic> {
    let Derivation { scale, calendar_scale, .. } = value.derivation();
    // Rates are multiplied by lengths, counts and prices of any size, but years are not.
    let of_rate = |scale: f64, calendar_scale: f64| {
        if MOST_OF_A_YEAR.contains(&scale) {
            Some(scale)
        } else {
            Some(calendar_scale).filter(|&own| own > PLAIN_SCALE)
        }
    };
    let (what, factor) = match (value.time_kind()?, wanted) {
        (Rate, Yearly) => ("so much an hour", of_rate(scale, calendar_scale)?),
        (Yearly, Rate) => ("so much a year", of_rate(scale.recip(), calendar_scale.recip())?),
        (Years, Duration) if scale > PLAIN_SCALE || [12.0, 52.0].contains(&scale) => {
            ("a number of years", scale)
        }
        _ => return None,
    };
    factor.is_finite().then(|| {
        Diagnostic::warning(format!("this counts as {what}, in spite of its factor of {factor:.0}"))
            .at(span, "it is converted between years and hours here")
            .help("if that factor is there to convert, leave it out, or write 8760 as a factor of its own")
    })
}

/// In `downtime / 12 < 10 min per month`, the rate is taken for a whole year.
pub(super) fn other_period(rate: &Value, yearly: &Value, span: Span) -> Option<Diagnostic> {
    let period = rate.derivation().period.filter(|&hours| hours < A_YEAR && is_for_period(yearly, hours))?;
    Some(
        Diagnostic::warning("this rate is taken for a whole year, but meets a figure for a shorter time")
            .at(span, format!("this is multiplied by {:.0}", A_YEAR / period))
            .help("do not divide the yearly figure: netrel converts the rate"),
    )
}

pub(in crate::interp::eval) fn is_constant(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Number(_) | ExprKind::Timed(..) | ExprKind::Variable(_) => true,
        ExprKind::Fields(inner, fields) => fields.is_empty() && is_constant(inner),
        ExprKind::Chain(first, rest) => {
            is_constant(first) && rest.iter().all(|(_, operand)| is_constant(operand))
        }
        _ => false,
    }
}
