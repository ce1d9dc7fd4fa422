//! A number that knows whether it is exact.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::binary::Binary;
use super::decimal::{exact_decimal, scientific};
use super::derived::Derived;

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
    /// A float that has been through arithmetic, or that lies beyond the range of an `f64`.
    Derived(Arc<Derived>),
}

impl Number {
    pub(crate) const INFINITY: Self = Self::float(f64::INFINITY);

    pub(crate) const fn float(value: f64) -> Self {
        Self::Float { value, complement: None }
    }

    pub(crate) fn integer(value: impl Into<BigInt>) -> Self {
        Self::Exact(BigRational::from_integer(value.into()))
    }

    pub(crate) const fn with_complement(value: f64, complement: f64) -> Self {
        Self::Float { value, complement: Some(complement) }
    }

    /// A computed value, rounded to a float's digits at any magnitude.
    pub(crate) fn approximate(value: &BigRational) -> Self {
        match value.to_f64() {
            Some(float) if float.is_normal() || value.is_zero() => Self::float(float),
            _ => Self::rounded(&Binary::from_fraction(value, 64)),
        }
    }

    pub(super) fn rounded(value: &Binary) -> Self {
        Self::Derived(Derived::rounded(to_float_digits(value), true).into())
    }

    /// The form in which arithmetic is done. It must be finite. An exact number gets the precision of `other`.
    pub(super) fn derived(&self, other: Option<&Derived>) -> Arc<Derived> {
        let rounded = |value, is_fine| Derived::rounded(Binary::from_f64(value), is_fine);
        match *self {
            Self::Exact(ref value) => Derived::exact(value, other).into(),
            // Of a number and its complement, the smaller is the one with all its digits.
            Self::Float { value, complement: Some(rest) } if rest.abs() < value.abs() / 2.0 => {
                rounded(rest, true).complement().into()
            }
            Self::Float { value, complement } => rounded(value, complement.is_some()).into(),
            Self::Derived(ref derived) => derived.clone(),
        }
    }

    /// Both in that form. At least one must be a float, and both finite.
    pub(super) fn both_derived(&self, other: &Self) -> [Arc<Derived>; 2] {
        if self.exact().is_some() {
            let second = other.derived(None);
            [self.derived(Some(&second)), second]
        } else {
            let first = self.derived(None);
            let second = other.derived(Some(&first));
            [first, second]
        }
    }

    pub(crate) fn to_f64(&self) -> f64 {
        match self {
            Self::Exact(value) => value.to_f64().unwrap_or(f64::NAN),
            Self::Float { value, .. } => *value,
            Self::Derived(derived) => derived.value.to_f64(),
        }
    }

    pub(crate) fn exact(&self) -> Option<&BigRational> {
        match self {
            Self::Exact(value) => Some(value),
            Self::Float { .. } | Self::Derived(_) => None,
        }
    }

    /// The exact value, or the float's own binary value. `None` for `inf`.
    pub(crate) fn to_rational(&self) -> Option<BigRational> {
        match self {
            Self::Exact(value) => Some(value.clone()),
            Self::Float { value, .. } => BigRational::from_float(*value),
            Self::Derived(derived) => Some(to_float_digits(&derived.value).to_fraction()),
        }
    }

    /// The value as an integer, where it is one.
    pub(crate) fn to_integer(&self) -> Option<BigInt> {
        self.to_rational().filter(BigRational::is_integer).map(|value| value.to_integer())
    }

    pub(crate) fn is_infinite(&self) -> bool {
        matches!(self, Self::Float { value, .. } if value.is_infinite())
    }

    pub(crate) fn is_zero(&self) -> bool {
        match self {
            Self::Exact(value) => value.is_zero(),
            Self::Float { value, .. } => *value == 0.0,
            Self::Derived(derived) => derived.value.is_zero(),
        }
    }

    pub(crate) fn is_negative(&self) -> bool {
        match self {
            Self::Exact(value) => value.is_negative(),
            Self::Float { value, .. } => *value < 0.0,
            Self::Derived(derived) => derived.value.is_negative(),
        }
    }

    pub(crate) fn knows_complement(&self) -> bool {
        matches!(self, Self::Float { complement: Some(_), .. })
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
            Self::Derived(derived) => Self::Derived(derived.complement().into()),
        }
    }

    /// The natural logarithm, accurate near 1 and beyond the range of a float.
    pub(crate) fn ln(&self) -> f64 {
        let value = self.to_f64();
        if (0.5..=2.0).contains(&value) {
            // Adding 0 turns -0 into 0.
            return 0.0 + (-self.complement().to_f64()).ln_1p();
        }
        if value.is_normal() || self.is_zero() || self.is_infinite() {
            return value.ln();
        }
        let (fraction, magnitude) = self.derived(None).value.split();
        fraction.ln() + magnitude as f64 * std::f64::consts::LN_2
    }

    /// Orders two numbers as scripts see them: floats are equal within 1e-12, relative, and a
    /// reliability above 1/2 is compared by its unreliability.
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            return compare_fractions(a, b);
        }
        if self.is_infinite() || other.is_infinite() {
            let rank = |number: &Self| if number.is_infinite() { number.to_f64() } else { 0.0 };
            return rank(self).total_cmp(&rank(other));
        }
        let (a, b) = (self.to_f64(), other.to_f64());
        let in_floats = compare_floats(a, b);
        if in_floats.is_ne() && a.is_normal() && b.is_normal() {
            return in_floats;
        }
        let [first, second] = self.both_derived(other);

        let is_direct = !matches!(self, Self::Derived(_)) && !matches!(other, Self::Derived(_));
        if is_direct && (first.is_fine || second.is_fine) && (0.5..1.5).contains(&a) {
            // Straight from an analysis, the tolerance is just the stated one.
            let [own, others] = [first, second].map(|number| number.complement().value);
            let difference = others.minus(&own, 128);
            return if difference.is_within(FLOAT_TOLERANCE, &own) {
                Ordering::Equal
            } else {
                difference.sign()
            };
        }
        first.compare(&second, FLOAT_TOLERANCE)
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
        match self.to_rational() {
            Some(value) if !value.is_zero() && !self.to_f64().is_normal() => scientific(&value, digits),
            _ => format!("{:.*e}", digits - 1, self.to_f64()),
        }
    }

    /// The same number as a float that keeps its complement.
    pub(crate) fn to_float(&self) -> Self {
        let rest = self.complement();
        let is_out_of_range = |number: &Self| !number.is_zero() && !number.to_f64().is_normal();
        match (is_out_of_range(self), is_out_of_range(&rest)) {
            (true, _) => Self::rounded(&self.derived(None).value),
            (_, true) => Self::rounded(&rest.derived(None).value).complement(),
            _ => Self::with_complement(self.to_f64(), rest.to_f64()),
        }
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

fn to_float_digits(value: &Binary) -> Binary {
    let (fraction, magnitude) = value.split();
    Binary::from_f64(fraction).shifted(magnitude)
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
            _ if self.is_zero() => f.write_str("0"),
            Self::Derived(_) if !self.to_f64().is_normal() => {
                // The sixteenth digit of a float may be off by one.
                let text = self.scientific(15);
                let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
                write!(f, "{}e{exponent}", digits.trim_end_matches('0').trim_end_matches('.'))
            }
            _ if (1e-5..1e16).contains(&self.to_f64().abs()) => write!(f, "{}", self.to_f64()),
            _ => write!(f, "{:e}", self.to_f64()),
        }
    }
}
