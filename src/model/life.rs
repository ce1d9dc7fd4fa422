//! How long one element lasts, and how often it fails where it is repaired.

use super::attributes::Attributes;
use super::number::Number;

/// The ways to give a mean up time. The first that an element has counts.
pub(crate) const UP_TIME_KEYS: [&str; 3] = ["mtbf", "mttf", "failure_rate"];
pub(crate) const LIFE_KEYS: [&str; 5] = ["mtbf", "mttf", "failure_rate", SHAPE, SCALE];
/// From this many failures an hour, a rate without a unit was probably meant for a year.
pub(crate) const DOUBTFUL_RATE: f64 = 0.01;
const SHAPE: &str = "weibull_shape";
const SCALE: &str = "weibull_scale";

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ChanceError {
    #[error("has `{has}` but no `{lacks}`")]
    HalfGiven { has: &'static str, lacks: &'static str },
    #[error("has an `mtbf` and an `mttr` that give no probability")]
    Undefined,
    /// These keys may also be a script's own, so their values are checked only where they are used.
    #[error("has a `{key}` that is not {rule}")]
    Unfit { key: &'static str, rule: &'static str },
}

/// It survives a time t with probability exp(-(t / scale)^shape). A shape of 1 is an exponential life.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Life {
    /// Above 0.
    pub(crate) shape: Number,
    /// 0 where it fails at once, and infinite where it never does.
    pub(crate) scale: Number,
}

impl Life {
    /// `None` where the attributes give none.
    pub(crate) fn of(attributes: &Attributes) -> Result<Option<Self>, ChanceError> {
        let positive = |key| {
            checked(attributes, key, "a finite number above 0", |own| !own.is_zero() && !own.is_infinite())
        };
        match (positive(SHAPE)?, positive(SCALE)?) {
            (Some(shape), Some(scale)) => Ok(Some(Self { shape: shape.clone(), scale: scale.clone() })),
            (Some(_), None) => Err(ChanceError::HalfGiven { has: SHAPE, lacks: SCALE }),
            (None, Some(_)) => Err(ChanceError::HalfGiven { has: SCALE, lacks: SHAPE }),
            (None, None) => Ok(up_time(attributes)?.map(|scale| Self { shape: Number::integer(1), scale })),
        }
    }

    /// The probability that it lasts this many hours. It knows its distance from 1, however short the time.
    pub(crate) fn survival(&self, hours: &Number) -> Number {
        if self.scale.is_zero() || self.scale.is_infinite() || hours.is_zero() {
            return Number::integer(u8::from(!self.scale.is_zero()));
        }
        let wear = hours.divide(&self.scale).and_then(|age| age.to_float().power(&self.shape));
        // Only a wear beyond the largest float can fail here.
        wear.and_then(|wear| wear.negated().exp()).map_or(Number::integer(0), |survival| survival.to_float())
    }
}

/// The mean hours that it stays up, which may be infinite.
pub(crate) fn up_time(attributes: &Attributes) -> Result<Option<Number>, ChanceError> {
    let [mtbf, mttf, rate] = UP_TIME_KEYS;
    if let Some(hours) = attributes.number(mtbf) {
        return Ok(Some(hours.clone()));
    }
    if let Some(hours) = checked(attributes, mttf, "a time of 0 or more", |_| true)? {
        return Ok(Some(hours.clone()));
    }
    let rate = checked(attributes, rate, "a finite number of 0 or more", |own| !own.is_infinite())?;
    Ok(rate.map(|rate| Number::integer(1).divide(rate).unwrap_or(Number::INFINITY)))
}

/// Its failures an hour in the long run, where it has both its times.
pub(crate) fn failure_frequency(attributes: &Attributes) -> Option<Number> {
    let cycle = attributes.number("mttr")?.add(&up_time(attributes).ok()??).ok()?;
    if cycle.is_infinite() { Some(Number::integer(0)) } else { Number::integer(1).divide(&cycle).ok() }
}

/// A number of 0 or more that passes the test, where the attribute is there.
fn checked<'a>(
    attributes: &'a Attributes,
    key: &'static str,
    rule: &'static str,
    test: fn(&Number) -> bool,
) -> Result<Option<&'a Number>, ChanceError> {
    let number = attributes.number(key).filter(|own| !own.is_negative() && test(own));
    if number.is_none() && attributes.get(key).is_some() {
        Err(ChanceError::Unfit { key, rule })
    } else {
        Ok(number)
    }
}
