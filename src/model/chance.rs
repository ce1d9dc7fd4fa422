//! The probability that one element works.

use super::life::{ChanceError, Life, up_time};
use super::{Attributes, Number};

/// Both `p` and `q` are held to full precision, so neither is ever found from the other's float.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Chance {
    pub(crate) p: f64,
    pub(crate) q: f64,
    pub(crate) works: Number,
}

impl Chance {
    pub(crate) fn new(works: Number) -> Self {
        Self { p: works.to_f64(), q: works.complement().to_f64(), works }
    }

    /// What the attributes say, or `None` where they give no probability.
    pub(crate) fn of(attributes: &Attributes) -> Result<Option<Self>, ChanceError> {
        let number = |key| attributes.number(key);
        let works = match (number("p"), number("q"), number("mtbf"), number("mttr")) {
            (Some(p), ..) => p.clone(),
            (_, Some(q), ..) => q.complement(),
            (.., Some(up), Some(down)) => availability(up, down).ok_or(ChanceError::Undefined)?,
            (.., Some(_), None) => return Err(ChanceError::HalfGiven { has: "mtbf", lacks: "mttr" }),
            (.., None, Some(down)) => {
                let up = up_time(attributes)?.ok_or(ChanceError::HalfGiven { has: "mttr", lacks: "mtbf" })?;
                availability(&up, down).ok_or(ChanceError::Undefined)?
            }
            (.., None, None) => return Ok(None),
        };
        Ok(Some(Self::new(works)))
    }

    /// The same, this many hours after it was new, where nothing is repaired.
    pub(crate) fn after(attributes: &Attributes, hours: &Number) -> Result<Option<Self>, ChanceError> {
        match Life::of(attributes)? {
            Some(life) => Ok(Some(Self::new(life.survival(hours)))),
            None => Self::of(attributes),
        }
    }

    /// The element's state, where it is certain.
    pub(crate) fn certainty(&self) -> Option<bool> {
        if self.p == 0.0 && self.works.is_zero() {
            Some(false)
        } else {
            (self.q == 0.0 && self.works.complement().is_zero()).then_some(true)
        }
    }
}

fn availability(up: &Number, down: &Number) -> Option<Number> {
    if up.is_infinite() {
        return Some(Number::integer(1));
    }
    let works = up.divide(&up.add(down).ok()?).ok()?;
    Some(if works.exact().is_some() { works } else { works.to_float() })
}
