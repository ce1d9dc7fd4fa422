//! The operators and functions of the language.

use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use super::binary::Binary;
use super::decimal::parse_decimal;
use super::derived::{Derived, MAX_PRECISION};
use super::fraction;
use super::value::Number;

/// About 100,000 decimal digits, above or below the line.
const MAX_BITS: u64 = 332_200;

/// Within this of 0, exp(x) is 1 + x and ln(1 + x) is x, to a float's digits.
const LINEAR: f64 = 1e-17;
/// Nearer than this to a round number, a float has fewer than seven digits of the distance.
const ROUND_NEIGHBOURHOOD: f64 = 1e-9;
/// Larger whole powers of a float go through the logarithm.
const MAX_SQUARED_EXPONENT: u32 = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ArithmeticError {
    #[error("division by zero")]
    DivisionByZero,
    #[error("this number is too large: the limit is 100,000 digits for a fraction, and 1e308 for a float")]
    TooLarge,
    #[error("this has no value as a real number")]
    Undefined,
    #[error("this has no value for some of the numbers in the interval")]
    TooWide,
}

pub(crate) type Calculated = Result<Number, ArithmeticError>;

impl Number {
    pub(crate) fn negated(&self) -> Self {
        match self {
            Self::Exact(value) => Self::Exact(-value),
            Self::Float { value, complement } if complement.is_none() || self.is_infinite() => {
                Self::float(-value)
            }
            Self::Float { .. } | Self::Derived(_) => Self::Derived(self.derived(None).negated().into()),
        }
    }

    pub(crate) fn add(&self, other: &Self) -> Calculated {
        self.combine(other, fraction::sum, Derived::plus, |a, b| a + b)
    }

    pub(crate) fn subtract(&self, other: &Self) -> Calculated {
        if self.exact().is_some_and(One::is_one) {
            Ok(other.complement())
        } else {
            self.add(&other.negated())
        }
    }

    pub(crate) fn multiply(&self, other: &Self) -> Calculated {
        self.combine(other, fraction::product, Derived::times, |a, b| a * b)
    }

    pub(crate) fn divide(&self, other: &Self) -> Calculated {
        if other.is_zero() {
            return Err(ArithmeticError::DivisionByZero);
        }
        self.combine(other, |a, b| fraction::product(a, &b.recip()), Derived::over, |a, b| a / b)
    }

    pub(crate) fn power(&self, exponent: &Self) -> Calculated {
        if self.is_zero() && exponent.is_negative() {
            return Err(ArithmeticError::DivisionByZero);
        }
        let whole = exponent.exact().filter(|exponent| exponent.is_integer());
        if let (Some(base), Some(whole)) = (self.exact(), whole) {
            let bits = base.numer().bits().max(base.denom().bits()) - 1;
            let whole = whole.to_i32().filter(|whole| bits * u64::from(whole.unsigned_abs()) <= MAX_BITS);
            return Self::exact_result(base.pow(whole.ok_or(ArithmeticError::TooLarge)?));
        }
        if self.is_infinite() || exponent.is_infinite() {
            return Self::finite(self.to_f64().powf(exponent.to_f64()));
        }
        let size = whole.and_then(|whole| whole.numer().magnitude().to_u32());
        if let Some(size @ 1..=MAX_SQUARED_EXPONENT) = size {
            let base = if exponent.is_negative() { Self::integer(1).divide(self)? } else { self.clone() };
            return Self::derived_result(base.derived(None).power(size));
        }
        if let Some((round, rest)) =
            exponent.near_round_number().filter(|_| !self.is_negative() && !self.is_zero())
        {
            return self.power(&round)?.multiply(&self.logarithm()?.multiply(&rest)?.exp()?);
        }
        if let Some((round, ratio)) = self.times_round_number() {
            return round.power(exponent)?.multiply(&ratio.power(exponent)?);
        }
        let in_floats = self.to_f64().powf(exponent.to_f64());
        let is_near_one = |value: f64| (0.5..2.0).contains(&value);
        let is_accurate = self.to_f64().is_normal()
            && in_floats.is_normal()
            && !is_near_one(self.to_f64())
            && (in_floats - 1.0).abs() > 1e-3;
        if is_accurate || self.is_zero() || self.is_negative() {
            return Self::finite(in_floats);
        }
        self.logarithm()?.multiply(exponent)?.exp()
    }

    pub(crate) fn exp(&self) -> Calculated {
        let x = self.to_f64();
        if x.abs() < LINEAR {
            return Ok(Self::Derived(self.derived(None).negated().complement().into()));
        }
        if let Some((round, rest)) = self.near_round_number() {
            return round.exp()?.multiply(&rest.exp()?);
        }
        if x.exp().is_normal() || x > 0.0 || self.is_infinite() {
            return Self::finite(x.exp()).map(|_| Self::with_complement(x.exp(), -x.exp_m1()));
        }
        // Too small for a float, so the whole powers of two are taken out first.
        let halvings = (x / std::f64::consts::LN_2).ceil().max(-2.0 * MAX_PRECISION as f64);
        let rest = Binary::from_f64(halvings.mul_add(-std::f64::consts::LN_2, x).exp());
        Self::derived_result(Derived::rounded(rest.shifted(halvings as i64), true))
    }

    /// The natural logarithm.
    pub(crate) fn logarithm(&self) -> Calculated {
        if self.is_zero() || self.is_negative() {
            return Err(ArithmeticError::Undefined);
        }
        if let Some((round, ratio)) = self.times_round_number() {
            return round.logarithm()?.add(&ratio.logarithm()?);
        }
        let rest = self.complement();
        if !rest.is_zero() && rest.to_f64().abs() < LINEAR {
            return Ok(Self::rounded(&rest.derived(None).value.negated()));
        }
        Self::finite(self.ln())
    }

    pub(crate) fn log10(&self) -> Calculated {
        if let Some((round, ratio)) = self.times_round_number() {
            return round.log10()?.add(&ratio.log10()?);
        }
        let logarithm = self.logarithm()?;
        let x = self.to_f64();
        if (0.5..2.0).contains(&x) {
            logarithm.divide(&Self::float(std::f64::consts::LN_10))
        } else if x.is_normal() {
            // This form is exact at powers of ten.
            Self::finite(x.log10())
        } else {
            let (fraction, magnitude) = self.derived(None).value.split();
            Self::finite((magnitude as f64).mul_add(std::f64::consts::LOG10_2, fraction.log10()))
        }
    }

    pub(crate) fn sqrt(&self) -> Calculated {
        if self.is_negative() || self.is_infinite() {
            return Self::finite(if self.is_negative() { f64::NAN } else { f64::INFINITY });
        }
        let x = self.to_f64();
        match self {
            Self::Exact(_) if (0.5..2.0).contains(&x) => self.to_float().sqrt(),
            Self::Exact(_) | Self::Float { complement: None, .. } if x.is_normal() => Self::finite(x.sqrt()),
            Self::Exact(value) if !self.is_zero() => Self::approximate(value).sqrt(),
            _ => Self::derived_result(self.derived(None).sqrt()),
        }
    }

    /// A whole number is exact, so that it can count and name things.
    pub(crate) fn floor(&self) -> Calculated {
        let rounded = self.to_rational().ok_or(ArithmeticError::TooLarge)?;
        let whole = Self::Exact(rounded.floor());
        // A number just below a whole one rounds to it as a float.
        if rounded.is_integer() && self.compare(&whole).is_lt() {
            whole.subtract(&Self::integer(1))
        } else {
            Ok(whole)
        }
    }

    /// For a number such as 100 times a reliability: the round number that it is very near, and its
    /// distance from that. A function of it is worked out from the two, since a float would lose the distance.
    pub(crate) fn near_round_number(&self) -> Option<(Self, Self)> {
        let is_fine = match self {
            Self::Exact(_) => false,
            Self::Float { complement, .. } => complement.is_some(),
            Self::Derived(derived) => derived.is_fine,
        };
        if !is_fine || !(1e-3..1e15).contains(&self.to_f64().abs()) {
            return None;
        }
        let round = Self::Exact(parse_decimal(&format!("{:.5e}", self.to_f64())).ok()?);
        let rest = self.subtract(&round).ok()?;
        let is_near = rest.to_f64().abs() < ROUND_NEIGHBOURHOOD * self.to_f64().abs().min(1000.0);
        (is_near && !rest.is_zero()).then_some((round, rest))
    }

    /// The same as a product, for a positive number that is not near 1 already.
    fn times_round_number(&self) -> Option<(Self, Self)> {
        let (round, _) =
            self.near_round_number().filter(|(round, _)| round.to_f64() > 0.0 && round.to_f64() != 1.0)?;
        let ratio = self.divide(&round).ok()?;
        Some((round, ratio))
    }

    fn combine(
        &self,
        other: &Self,
        exact: fn(&BigRational, &BigRational) -> BigRational,
        derived: fn(&Derived, &Derived) -> Derived,
        with_infinity: fn(f64, f64) -> f64,
    ) -> Calculated {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            return Self::exact_result(exact(a, b));
        }
        if self.is_infinite() || other.is_infinite() {
            let value = with_infinity(self.to_f64(), other.to_f64());
            return if value.is_nan() { Err(ArithmeticError::Undefined) } else { Ok(Self::float(value)) };
        }
        let [a, b] = self.both_derived(other);
        Self::derived_result(derived(&a, &b))
    }

    /// A float result, refused where it overflowed or is not a number.
    fn finite(value: f64) -> Calculated {
        match value {
            value if value.is_nan() => Err(ArithmeticError::Undefined),
            value if value.is_infinite() => Err(ArithmeticError::TooLarge),
            value => Ok(Self::float(value)),
        }
    }

    fn derived_result(result: Derived) -> Calculated {
        Self::finite(result.value.to_f64())?;
        let is_beyond_reach = result.value.magnitude() < -(MAX_PRECISION as i64);
        Ok(if is_beyond_reach { Self::float(0.0) } else { Self::Derived(result.into()) })
    }

    fn exact_result(value: BigRational) -> Calculated {
        let fits = value.numer().bits().max(value.denom().bits()) <= MAX_BITS;
        if fits { Ok(Self::Exact(value)) } else { Err(ArithmeticError::TooLarge) }
    }
}
