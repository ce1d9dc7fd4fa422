//! The probabilities that the network works and that it fails, each to full relative precision.

use num_rational::BigRational;

use super::encode::encode;
use super::error::Answer;
use super::weights::SMALLEST_TRUSTED;
use super::{System, Target};
use crate::engine::{Circuit, Double, Engine, Totals, Verdict};
use crate::model::Number;

/// The probability of working and that of failing. Both are exact, or both know their complement.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Reliability {
    pub(crate) works: Number,
    pub(crate) fails: Number,
}

impl Reliability {
    pub(super) fn exact(works: BigRational) -> Self {
        let works = Number::Exact(works);
        Self { fails: works.complement(), works }
    }

    /// The larger total has gathered more rounding, so it is replaced by 1 minus the smaller.
    pub(super) fn from_floats(works: f64, fails: f64) -> Self {
        let (works, fails) = if works < fails { (works, 1.0 - works) } else { (1.0 - fails, fails) };
        Self::from_parts(works, fails)
    }

    pub(super) fn from_doubles(Totals { works, fails }: Totals<Double>) -> Self {
        Self::from_parts(works.to_f64(), fails.to_f64())
    }

    /// Rounds fractions, which may lie beyond the range of a float.
    pub(super) fn from_fractions(works: &BigRational, fails: &BigRational) -> Self {
        let pair = |own: &BigRational, other: &BigRational| match (
            Number::approximate(own),
            Number::approximate(other),
        ) {
            (tiny @ Number::Exact(_), _) => tiny,
            (own, Number::Exact(_)) => Number::with_complement(own.to_f64(), f64::MIN_POSITIVE),
            (own, other) => Number::with_complement(own.to_f64(), other.to_f64()),
        };
        Self { works: pair(works, fails), fails: pair(fails, works) }
    }

    fn from_parts(works: f64, fails: f64) -> Self {
        Self { works: Number::with_complement(works, fails), fails: Number::with_complement(fails, works) }
    }
}

pub(crate) fn reliability(system: &System, target: &Target, engine: &Engine) -> Answer<Reliability> {
    let problem = encode(system, target);
    let plan = engine.plan(&problem, 1)?;
    if !system.is_exact && !plan.is_light() {
        let Totals { works, fails } = engine.solve(&problem, &plan, &system.float_inputs())?;
        if [works, fails].iter().flatten().all(|&total| total > SMALLEST_TRUSTED) {
            return Ok(Reliability::from_floats(works.unwrap_or(0.0), fails.unwrap_or(0.0)));
        }
    }
    evaluate(&engine.circuit(&problem, &plan)?, system, engine)
}

pub(super) fn evaluate(circuit: &Circuit, system: &System, engine: &Engine) -> Answer<Reliability> {
    let budget = &engine.budget;
    if system.is_exact {
        let Totals { works, fails } = circuit.totals(&system.exact_inputs(), budget)?;
        return Ok(Reliability::exact(BigRational::new(works.clone().into(), (works + fails).into())));
    }
    let totals = circuit.totals(&system.double_inputs(), budget)?;
    let is_trusted = |verdict| totals.of(verdict).to_f64() > SMALLEST_TRUSTED || !circuit.allows(verdict);
    if is_trusted(Verdict::Works) && is_trusted(Verdict::Fails) {
        return Ok(Reliability::from_doubles(totals));
    }
    let Totals { works, fails } = circuit.totals(&system.long_inputs(128), budget)?;
    Ok(Reliability::from_fractions(&works.to_fraction(), &fails.to_fraction()))
}
