//! One total order on values. Comparisons in scripts forgive rounding, so they cannot serve a sort.

use std::cmp::Ordering;

use super::Value;
use crate::model::{Name, Number};
use num_rational::BigRational;
use num_traits::ToPrimitive;

pub(crate) enum SortKey {
    /// The nearest float, and then what tells apart the numbers that share it.
    Number([f64; 2]),
    /// With its first bytes, which settle most comparisons without a visit to the text itself.
    Text(u64, Name),
    List(Vec<SortKey>),
    Missing,
}

impl SortKey {
    pub(crate) fn of_number(number: &Number) -> Self {
        let nearest = number.to_f64() + 0.0;
        let sign = if number.is_negative() { -1.0 } else { 1.0 };
        let magnitude = || if number.is_negative() { number.negated().ln() } else { number.ln() };
        let finer = match number {
            _ if number.is_zero() => 0.0,
            // These are beyond a float's range.
            _ if nearest.abs() < f64::MIN_POSITIVE => -sign / magnitude(),
            _ if nearest.is_infinite() => sign * magnitude(),
            Number::Float { complement, .. } => {
                complement.filter(|_| nearest > 0.5).map_or(0.0, |rest| (1.0 - nearest) - rest)
            }
            // With both parts in floats, one fused step gives what rounding has lost.
            Number::Exact(exact)
                if let [Some(above), Some(below)] = [exact.numer(), exact.denom()]
                    .map(|part| part.to_f64().filter(|_| part.bits() <= 53)) =>
            {
                (-nearest).mul_add(below, above) / below
            }
            _ => number
                .to_rational()
                .zip(BigRational::from_float(nearest))
                .and_then(|(own, rounded)| (own - rounded).to_f64())
                .unwrap_or(0.0),
        };
        Self::Number([nearest, finer + 0.0])
    }

    pub(crate) fn of_text(text: Name) -> Self {
        Self::Text(
            u64::from_be_bytes(std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0))),
            text,
        )
    }

    /// Text counts as numbers where all of it spells some. The error has two values that cannot be compared.
    pub(crate) fn of_all(values: &[Value]) -> Result<Vec<Self>, [&Value; 2]> {
        let are_numbers =
            values.iter().all(|value| !matches!(value, Value::Text(_)) || value.spelt_number().is_some());
        let keys = values
            .iter()
            .map(|value| Self::of(value, are_numbers).ok_or([value; 2]))
            .collect::<Result<Vec<_>, _>>()?;
        let mut present = keys.iter().zip(values).filter(|(key, _)| !matches!(key, Self::Missing));
        match present
            .next()
            .and_then(|(first, value)| Some([value, present.find(|(key, _)| key.rank() != first.rank())?.1]))
        {
            Some(unlike) => Err(unlike),
            None => Ok(keys),
        }
    }

    pub(crate) fn of(value: &Value, reads_text: bool) -> Option<Self> {
        Some(match value {
            Value::Null => Self::Missing,
            Value::Bool(flag) => Self::Number([f64::from(*flag), 0.0]),
            Value::Text(_) if reads_text && let Some(number) = value.spelt_number() => {
                Self::of_number(&number)
            }
            Value::Text(text) | Value::Element(_, text, _) => Self::of_text(text.clone()),
            Value::List(items) | Value::Set(items) => {
                Self::List(items.iter().map(|item| Self::of(item, false)).collect::<Option<_>>()?)
            }
            _ => Self::of_number(value.number()?),
        })
    }

    fn rank(&self) -> u8 {
        match self {
            Self::Number(_) => 0,
            Self::Text(..) => 1,
            Self::List(_) => 2,
            Self::Missing => 3,
        }
    }

    /// What is missing comes last in both directions.
    pub(crate) fn order(&self, other: &Self, is_descending: bool) -> Ordering {
        let order = match (self, other) {
            (Self::Number(a), Self::Number(b)) => a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])),
            (Self::Text(a_start, a), Self::Text(b_start, b)) => a_start.cmp(b_start).then_with(|| a.cmp(b)),
            (Self::List(a), Self::List(b)) => {
                let differing = a.iter().zip(b).map(|(a, b)| a.order(b, false)).find(|order| order.is_ne());
                differing.unwrap_or(a.len().cmp(&b.len()))
            }
            _ => return self.rank().cmp(&other.rank()),
        };
        if is_descending { order.reverse() } else { order }
    }
}
