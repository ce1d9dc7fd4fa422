//! Conversions between years and hours that a script does by hand, and that netrel must not do again.

use smallvec::SmallVec;

use crate::diagnostic::Diagnostic;
use crate::model::TimeKind::{self, Rate, Yearly, Years};
use crate::model::{HOURS_A_YEAR, Number};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};

const HOURS: [f64; 3] = [8760.0, 8766.0, 8784.0];
const DAYS: [f64; 4] = [360.0, 365.0, 365.25, 366.0];
const MINUTES: [f64; 2] = [525_600.0, 525_960.0];
/// Days, weeks and months a year, each with the hours in one.
const TWO_STEPS: [(&[f64], f64); 3] = [(&DAYS, 24.0), (&[52.0], 168.0), (&[12.0], 730.0)];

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
    pub(super) fn converted(&mut self, kind: TimeKind) -> Option<TimeKind> {
        let sizes = self.sizes(kind == Yearly);
        let has = |wanted: &[f64]| sizes.iter().any(|size| wanted.contains(size));
        let has_hours = has(&HOURS) || TWO_STEPS.iter().any(|&(parts, hours)| has(parts) && has(&[hours]));
        let is_whole_years = |size: &f64| *size > 0.0 && size % f64::from(HOURS_A_YEAR) == 0.0;
        let converted = match kind {
            Rate if has_hours => Some(Yearly),
            Yearly if has_hours => Some(Rate),
            Rate | Yearly if has(&MINUTES) => None,
            Years if has_hours || has(&DAYS) || sizes.iter().any(is_whole_years) => None,
            _ => return Some(kind),
        };
        self.clear();
        converted
    }

    /// For a finished product whose 365 may be half of a conversion, or just a number.
    pub(super) fn doubt(&self, product: &Value, span: Span) -> Option<Diagnostic> {
        let (divides, still) = match product.time_kind()? {
            Rate => (false, "a rate"),
            Yearly => (true, "a yearly figure"),
            _ => return None,
        };
        let days = self.sizes(divides).into_iter().find(|size| [365.0, 365.25].contains(size))?;
        let warning =
            Diagnostic::warning(format!("{days} is taken as a plain factor, and not as the days of a year"))
                .at(span, format!("so this is still {still}"));
        Some(warning.help(
            "netrel converts between years and hours where that is needed, so leave out any factor that does",
        ))
    }

    fn sizes(&self, dividing: bool) -> Vec<f64> {
        self.factors
            .iter()
            .filter(|(_, divides)| *divides == dividing)
            .map(|(number, _)| number.to_f64())
            .collect()
    }
}

fn is_constant(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Number(_) | ExprKind::Timed(..) | ExprKind::Variable(_) => true,
        ExprKind::Fields(inner, fields) => fields.is_empty() && is_constant(inner),
        ExprKind::Chain(first, rest) => {
            is_constant(first) && rest.iter().all(|(_, operand)| is_constant(operand))
        }
        _ => false,
    }
}
