//! A number that knows whether it is exact.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::decimal::{exact_decimal, rounded, scientific};

/// About 100,000 decimal digits, above or below the line.
const MAX_BITS: u64 = 332_200;
const FLOAT_TOLERANCE: f64 = 1e-12;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Number {
    Exact(BigRational),
    /// `complement` is 1 - `value` to full precision, where that is known. It keeps a
    /// reliability of 1 - 1e-18 apart from 1.
    Float {
        value: f64,
        complement: Option<f64>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ArithmeticError {
    #[error("division by zero")]
    DivisionByZero,
    #[error("this number is too large: the limit is 100,000 digits for a fraction, and 1e308 for a float")]
    TooLarge,
    #[error("this has no value as a real number")]
    Undefined,
}

pub(crate) type Calculated = Result<Number, ArithmeticError>;

impl Number {
    pub(crate) const INFINITY: Self = Self::float(f64::INFINITY);

    /// Stands for a complement that is above 0 but too small for a float.
    pub(crate) const TINY_COMPLEMENT: f64 = f64::MIN_POSITIVE;

    pub(crate) const fn float(value: f64) -> Self {
        Self::Float { value, complement: None }
    }

    pub(crate) fn integer(value: impl Into<BigInt>) -> Self {
        Self::Exact(BigRational::from_integer(value.into()))
    }

    pub(crate) const fn with_complement(value: f64, complement: f64) -> Self {
        Self::Float { value, complement: Some(complement) }
    }

    /// A float result, refused where it overflowed or is not a number.
    pub(crate) fn finite(value: f64) -> Calculated {
        match value {
            value if value.is_nan() => Err(ArithmeticError::Undefined),
            value if value.is_infinite() => Err(ArithmeticError::TooLarge),
            value => Ok(Self::float(value)),
        }
    }

    /// A computed value as a float or, where no float can hold it, as a decimal with a float's digits.
    pub(crate) fn approximate(value: &BigRational) -> Self {
        match value.to_f64() {
            Some(float) if float.is_normal() || value.is_zero() => Self::float(float),
            _ => Self::Exact(rounded(value, 16)),
        }
    }

    pub(crate) fn to_f64(&self) -> f64 {
        match self {
            Self::Exact(value) => value.to_f64().unwrap_or(f64::NAN),
            Self::Float { value, .. } => *value,
        }
    }

    pub(crate) fn exact(&self) -> Option<&BigRational> {
        match self {
            Self::Exact(value) => Some(value),
            Self::Float { .. } => None,
        }
    }

    /// The exact value, or the float's own binary value. `None` for `inf`.
    pub(crate) fn to_rational(&self) -> Option<BigRational> {
        self.exact().cloned().or_else(|| BigRational::from_float(self.to_f64()))
    }

    /// The value as an integer, where it is one.
    pub(crate) fn to_integer(&self) -> Option<BigInt> {
        self.to_rational().filter(BigRational::is_integer).map(|value| value.to_integer())
    }

    pub(crate) fn is_infinite(&self) -> bool {
        matches!(self, Self::Float { value, .. } if value.is_infinite())
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.exact().map_or_else(|| self.to_f64() == 0.0, Zero::is_zero)
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.exact().map_or_else(|| self.to_f64() < 0.0, Signed::is_negative)
    }

    pub(crate) fn is_probability(&self) -> bool {
        !self.is_negative() && !self.complement().is_negative()
    }

    /// 1 - self, with no loss of digits where they are known.
    pub(crate) fn complement(&self) -> Self {
        match self {
            Self::Exact(value) => Self::Exact(complement_fraction(value)),
            Self::Float { value, complement } => {
                Self::with_complement(complement.unwrap_or(1.0 - value), *value)
            }
        }
    }

    pub(crate) fn negated(&self) -> Self {
        self.exact().map_or_else(|| Self::float(-self.to_f64()), |value| Self::Exact(-value))
    }

    pub(crate) fn add(&self, other: &Self) -> Calculated {
        self.combine(
            other,
            |a, b| if a.is_integer() && b.is_integer() { (a.numer() + b.numer()).into() } else { a + b },
            |a, b| a + b,
        )
    }

    pub(crate) fn subtract(&self, other: &Self) -> Calculated {
        if self.exact().is_some_and(One::is_one) {
            Ok(other.complement())
        } else {
            self.add(&other.negated())
        }
    }

    pub(crate) fn multiply(&self, other: &Self) -> Calculated {
        let product = self.combine(other, |a, b| a * b, |a, b| a * b)?;
        let keeps_digits =
            |n: &Self| !matches!(n, Self::Float { complement: None, .. }) && n.is_probability();
        Ok(match product {
            // Reliabilities in series keep their unreliability: 1 - ab = (1 - a) + a (1 - b).
            Self::Float { value, .. } if keeps_digits(self) && keeps_digits(other) => {
                let complement = self.complement().to_f64() + self.to_f64() * other.complement().to_f64();
                Self::with_complement(value, complement)
            }
            product => product,
        })
    }

    pub(crate) fn divide(&self, other: &Self) -> Calculated {
        if other.is_zero() {
            return Err(ArithmeticError::DivisionByZero);
        }
        self.combine(other, |a, b| a / b, |a, b| a / b)
    }

    pub(crate) fn power(&self, exponent: &Self) -> Calculated {
        if self.is_zero() && exponent.is_negative() {
            return Err(ArithmeticError::DivisionByZero);
        }
        if let (Some(base), Some(exponent)) = (self.exact(), exponent.exact().filter(|e| e.is_integer())) {
            let bits = base.numer().bits().max(base.denom().bits()) - 1;
            let exponent = exponent.to_i32().filter(|e| bits * u64::from(e.unsigned_abs()) <= MAX_BITS);
            return Self::within_limit(base.pow(exponent.ok_or(ArithmeticError::TooLarge)?));
        }
        if self.is_probability() && self.to_f64() > 0.5 {
            return Self::exp(self.ln() * exponent.to_f64());
        }
        Self::finite(self.to_f64().powf(exponent.to_f64()))
    }

    pub(crate) fn exp(x: f64) -> Calculated {
        Self::finite(x.exp()).map(|value| Self::with_complement(value.to_f64(), -x.exp_m1()))
    }

    /// The natural logarithm, accurate near 1 and for fractions beyond the range of a float.
    pub(crate) fn ln(&self) -> f64 {
        let value = self.to_f64();
        match self.exact() {
            _ if (0.5..=2.0).contains(&value) => 0.0 + (-self.complement().to_f64()).ln_1p(),
            Some(exact) if exact.is_positive() && !value.is_normal() => {
                let ln = |n: &BigInt| {
                    let dropped = n.bits().saturating_sub(64);
                    (n >> dropped).to_f64().unwrap_or(f64::NAN).ln() + dropped as f64 * std::f64::consts::LN_2
                };
                ln(exact.numer()) - ln(exact.denom())
            }
            _ => value.ln(),
        }
    }

    /// Orders two numbers as scripts see them: floats are equal within 1e-12, relative, and a
    /// reliability above 1/2 is compared by its unreliability.
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        let knows_complement = |n: &Self| matches!(n, Self::Float { complement: Some(_), .. });
        let (a, b) = (self.to_f64(), other.to_f64());
        match (self.exact(), other.exact()) {
            (Some(a), Some(b)) => compare_fractions(a, b),
            _ if (knows_complement(self) || knows_complement(other))
                && a > 0.5
                && b > 0.5
                && a.max(b) < 1.5 =>
            {
                compare_floats(other.complement().to_f64(), self.complement().to_f64())
            }
            _ => compare_floats(a, b),
        }
    }

    /// Whether it is exact, and its decimal ends.
    pub(crate) fn is_decimal(&self) -> bool {
        self.exact().and_then(exact_decimal).is_some()
    }

    /// An expression with exactly this value, whose literals are within the limits on their length.
    pub(crate) fn to_literal(&self) -> String {
        const PART: usize = 5000;
        let in_parts = |whole: &BigInt| {
            let digits = whole.magnitude().to_string();
            let parts = digits
                .as_bytes()
                .rchunks(PART)
                .enumerate()
                .map(|(at, part)| format!("{} * 10^{}", String::from_utf8_lossy(part), at * PART));
            format!("({})", parts.collect::<Vec<_>>().join(" + "))
        };
        match self.exact().filter(|value| value.numer().bits() + value.denom().bits() > PART as u64) {
            Some(long) => format!(
                "{}{} / {}",
                if long.is_negative() { "-" } else { "" },
                in_parts(long.numer()),
                in_parts(long.denom())
            ),
            None => self.to_string(),
        }
    }

    /// As `1.234e-5`, with this many significant digits, at any magnitude.
    pub(crate) fn scientific(&self, digits: usize) -> String {
        match self.exact() {
            Some(value) if !value.is_zero() && !self.to_f64().is_normal() => scientific(value, digits),
            _ => format!("{:.*e}", digits - 1, self.to_f64()),
        }
    }

    /// The same number as a float that keeps its complement.
    pub(crate) fn to_float(&self) -> Self {
        Self::with_complement(self.to_f64(), self.complement().to_f64())
    }

    fn combine(
        &self,
        other: &Self,
        exact: impl Fn(&BigRational, &BigRational) -> BigRational,
        float: impl Fn(f64, f64) -> f64,
    ) -> Calculated {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            return Self::within_limit(exact(a, b));
        }
        match float(self.to_f64(), other.to_f64()) {
            value if value.is_infinite() && (self.is_infinite() || other.is_infinite()) => {
                Ok(Self::float(value))
            }
            value => Self::finite(value),
        }
    }

    fn within_limit(value: BigRational) -> Calculated {
        let fits = value.numer().bits().max(value.denom().bits()) <= MAX_BITS;
        if fits { Ok(Self::Exact(value)) } else { Err(ArithmeticError::TooLarge) }
    }
}

/// By cross-multiplying, because the library's own comparison recurses once for each term of the
/// continued fraction.
pub(crate) fn compare_fractions(a: &BigRational, b: &BigRational) -> Ordering {
    (a.numer() * b.denom()).cmp(&(b.numer() * a.denom()))
}

/// 1 - value over the same denominator, which spares a gcd.
pub(crate) fn complement_fraction(value: &BigRational) -> BigRational {
    BigRational::new_raw(value.denom() - value.numer(), value.denom().clone())
}

fn compare_floats(a: f64, b: f64) -> Ordering {
    let are_close = (a - b).is_finite() && (a - b).abs() <= FLOAT_TOLERANCE * a.abs().max(b.abs());
    if a == b || are_close { Ordering::Equal } else { a.total_cmp(&b) }
}

/// Every digit: a decimal where one ends, else a fraction; a float's shortest form that reads back.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact(value) => f.write_str(&exact_decimal(value).unwrap_or_else(|| value.to_string())),
            Self::Float { value, .. } if *value == 0.0 => f.write_str("0"),
            Self::Float { value, .. } if (1e-5..1e16).contains(&value.abs()) => write!(f, "{value}"),
            Self::Float { value, .. } => write!(f, "{value:e}"),
        }
    }
}
