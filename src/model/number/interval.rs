//! A number that may be known only to lie in an interval.

use super::arithmetic::{ArithmeticError, Calculated};
use super::value::Number;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Interval {
    /// The number, or the middle of its interval.
    pub(crate) value: Number,
    bounds: Option<Box<[Number; 2]>>,
}

impl From<Number> for Interval {
    fn from(value: Number) -> Self {
        Self { value, bounds: None }
    }
}

impl Interval {
    /// The truth must certainly lie between the two.
    pub(crate) fn between(lower: Number, upper: Number) -> Self {
        let halfway = |a: &Number, b: &Number| a.to_f64() / 2.0 + b.to_f64() / 2.0;
        let middle = halfway(&lower, &upper);
        let value = if lower == upper || !middle.is_normal() {
            lower.clone()
        } else if (0.5..=1.0).contains(&middle) {
            let rest = halfway(&lower.complement(), &upper.complement());
            if rest.is_normal() { Number::with_complement(middle, rest) } else { lower.clone() }
        } else {
            Number::float(middle)
        };
        Self { value, bounds: Some([lower, upper].into()) }
    }

    pub(crate) fn is_bounded(&self) -> bool {
        self.bounds.is_some()
    }

    /// The least and the most that it can be.
    pub(crate) fn ends(&self) -> [&Number; 2] {
        self.bounds.as_deref().map_or([&self.value; 2], <[_; 2]>::each_ref)
    }

    /// The part of its interval that lies between these, which must hold the truth too.
    pub(crate) fn narrowed_to(self, [least, most]: [f64; 2]) -> Self {
        let Some([lower, upper]) = self.bounds.as_deref() else { return self };
        let lower = if lower.to_f64() < least { Number::float(least) } else { lower.clone() };
        Self::between(lower, if upper.to_f64() > most { Number::float(most) } else { upper.clone() })
    }

    /// Applies a function that has no turning point but 0.
    pub(crate) fn map(&self, function: impl Fn(&Number) -> Calculated) -> Result<Self, ArithmeticError> {
        self.combine(&Number::integer(1).into(), |own, _| function(own))
    }

    /// The same for two arguments.
    pub(crate) fn combine(
        &self,
        other: &Self,
        function: impl Fn(&Number, &Number) -> Calculated,
    ) -> Result<Self, ArithmeticError> {
        let value = function(&self.value, &other.value);
        if !self.is_bounded() && !other.is_bounded() {
            return value.map(Self::from);
        }
        let others = other.extremes();
        let corners = self
            .extremes()
            .into_iter()
            .flat_map(|own| others.iter().map(|others| function(&own, others)).collect::<Vec<_>>());
        let results: Vec<_> = corners.collect();
        if results.iter().any(Result::is_ok) && results.iter().chain([&value]).any(Result::is_err) {
            return Err(ArithmeticError::TooWide);
        }
        let value = value?;
        let mut bounds = [value.clone(), value.clone()];
        for result in results {
            let result = result?;
            if result.is_below(&bounds[0]) {
                bounds[0] = result;
            } else if bounds[1].is_below(&result) {
                bounds[1] = result;
            }
        }
        Ok(Self { value, bounds: Some(bounds.into()) })
    }

    /// Where such a function can be at its least or most.
    fn extremes(&self) -> Vec<Number> {
        let Some([lower, upper]) = self.bounds.as_deref() else { return vec![self.value.clone()] };
        let zero = (lower.is_negative() && !upper.is_negative()).then(|| Number::integer(0));
        [lower.clone(), upper.clone()].into_iter().chain(zero).collect()
    }
}

impl Number {
    /// With none of the tolerance of `compare`, which would narrow an interval.
    fn is_below(&self, other: &Self) -> bool {
        self.subtract(other)
            .map_or_else(|_| self.to_f64() < other.to_f64(), |difference| difference.is_negative())
    }
}
