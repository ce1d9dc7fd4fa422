//! Conversions between years and hours that a script does by hand, and that netrel must not do again.

use smallvec::SmallVec;

use crate::diagnostic::Diagnostic;
use crate::model::TimeKind::{self, Duration, Rate, Yearly, Years};
use crate::model::{HOURS_A_YEAR, Number};
use crate::report::{Derivation, Value};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Operator};

const HOURS: [f64; 3] = [8760.0, 8766.0, 8784.0];
const DAYS: [f64; 4] = [360.0, 365.0, 365.25, 366.0];
const MINUTES: [f64; 2] = [525_600.0, 525_960.0];
/// Days, weeks and months a year, each with the hours in one.
const TWO_STEPS: [(&[f64], f64); 3] = [(&DAYS, 24.0), (&[52.0], 168.0), (&[12.0], 730.0)];

/// Any number of hours that someone may take for a year.
const ABOUT_A_YEAR: std::ops::RangeInclusive<f64> = 8700.0..=8790.0;
/// A larger scale may hide a conversion.
const PLAIN_SCALE: f64 = 1000.0;

/// The plain constants in one product, since it last changed its unit. Data, such as a length, is never a conversion.
#[derive(Default)]
pub(super) struct ConstantFactors {
    /// Each with whether it divides.
    factors: SmallVec<[(Number, bool); 3]>,
}

impl ConstantFactors {
    pub(super) fn note(&mut self, value: Value, expr: &Expr, divides: bool) {
        if let Value::Number(number) = value
            && is_constant(expr)
        {
            self.factors.push((number, divides));
        }
    }

    pub(super) fn clear(&mut self) {
        self.factors.clear();
    }

    /// What a product of this kind is once its constants are taken into account.
    pub(super) fn converted(&mut self, kind: TimeKind, derivation: Derivation) -> Option<TimeKind> {
        let sizes = self.sizes(kind == Yearly);
        let has = |wanted: &[f64]| sizes.iter().any(|size| wanted.contains(size));
        let has_hours = has(&HOURS)
            || TWO_STEPS.iter().any(|&(parts, hours)| has(parts) && has(&[hours]))
            || sizes.iter().any(|size| *size > 0.0 && size % f64::from(HOURS_A_YEAR) == 0.0);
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

    fn sizes(&self, dividing: bool) -> Vec<f64> {
        self.factors
            .iter()
            .filter(|(_, divides)| *divides == dividing)
            .map(|(number, _)| number.to_f64())
            .collect()
    }
}

/// That of a result which has to do with time. `are_constant` is for the left and the right operand.
pub(super) fn derivation_of(
    left: &Value,
    operator: Operator,
    right: &Value,
    are_constant: [bool; 2],
) -> Derivation {
    let scale_of = |value: &Value, is_constant: bool| match value.time_kind() {
        Some(_) => value.derivation().scale,
        None => {
            let size = value.number().map_or(1.0, |number| number.to_f64().abs());
            if is_constant || ABOUT_A_YEAR.contains(&size) { size } else { 1.0 }
        }
    };
    let [left_scale, right_scale] = [scale_of(left, are_constant[0]), scale_of(right, are_constant[1])];
    let is_quotient = [left, right].iter().any(|own| own.derivation().is_quotient);
    let scale = match (operator, right.time_kind()) {
        (Operator::Per, _) => return Derivation::default(),
        (Operator::Divide, Some(Duration)) => {
            return Derivation { scale: 1.0, is_quotient: left.time_kind().is_none() };
        }
        (Operator::Multiply, _) => left_scale * right_scale,
        (Operator::Divide, _) => left_scale / right_scale,
        _ => {
            if left.time_kind().is_some() {
                left_scale
            } else {
                right_scale
            }
        }
    };
    Derivation { scale, is_quotient }
}

/// For a value that netrel is about to turn into `wanted`, though its factors may have done so already.
pub(super) fn second_conversion(value: &Value, wanted: TimeKind, span: Span) -> Option<Diagnostic> {
    let scale = value.derivation().scale;
    let (what, factor) = match (value.time_kind()?, wanted) {
        (Rate, Yearly) => ("so much an hour", scale),
        (Years, Duration) => ("a number of years", scale),
        (Yearly, Rate) => ("so much a year", scale.recip()),
        _ => return None,
    };
    (factor > PLAIN_SCALE && factor.is_finite()).then(|| {
        Diagnostic::warning(format!("this counts as {what}, in spite of its factor of {factor:.0}"))
            .at(span, "it is converted between years and hours here")
            .help("if that factor is there to convert, leave it out, or write 8760 as a factor of its own")
    })
}

pub(super) fn is_constant(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Number(_) | ExprKind::Timed(..) | ExprKind::Variable(_) => true,
        ExprKind::Fields(inner, fields) => fields.is_empty() && is_constant(inner),
        ExprKind::Chain(first, rest) => {
            is_constant(first) && rest.iter().all(|(_, operand)| is_constant(operand))
        }
        _ => false,
    }
}
