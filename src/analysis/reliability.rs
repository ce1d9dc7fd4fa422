//! The probabilities that the network works and that it fails, each to full relative precision.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use super::encode::{circuit, encode};
use super::error::Answer;
use super::weights::{SMALLEST_TRUSTED, numerator, rational};
use super::{System, Target};
use crate::engine::{Budget, Circuit, Double, Engine, Input, Long, Purpose, Stop, Totals, Verdict, Weight};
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

    pub(super) fn from_numerators(Totals { works, fails }: Totals<BigUint>) -> Self {
        Self::exact(BigRational::new(works.clone().into(), (works + fails).into()))
    }

    pub(super) fn from_longs(totals: &Totals<Long>) -> Self {
        Self::from_fractions(&totals.works.to_fraction(), &totals.fails.to_fraction())
    }

    /// Rounds fractions, which may lie beyond the range of a float.
    pub(super) fn from_fractions(works: &BigRational, fails: &BigRational) -> Self {
        let pair = |own: &BigRational, other: &BigRational| match (
            Number::approximate(own),
            Number::approximate(other),
        ) {
            (tiny @ Number::Exact(_), _) => tiny,
            (own, Number::Exact(_)) => Number::with_complement(own.to_f64(), Number::TINY_COMPLEMENT),
            (own, other) => Number::with_complement(own.to_f64(), other.to_f64()),
        };
        Self { works: pair(works, fails), fails: pair(fails, works) }
    }

    pub(super) fn from_parts(works: f64, fails: f64) -> Self {
        Self { works: Number::with_complement(works, fails), fails: Number::with_complement(fails, works) }
    }
}

pub(crate) fn reliability(system: &System, target: &Target, engine: &Engine) -> Answer<Reliability> {
    if system.is_routed && system.demand.is_some() {
        return evaluate(&circuit(system, target, engine)?, system, &engine.budget);
    }
    let problem = encode(system, target);
    let plan = engine.plan(&problem, Purpose::ONCE)?;
    if !system.is_exact && !plan.is_light() {
        let Totals { works, fails } = engine.solve(&problem, &plan, &system.float_inputs(), 0.0)?.totals;
        if [works, fails].iter().flatten().all(|&total| total > SMALLEST_TRUSTED) {
            return Ok(Reliability::from_floats(works.unwrap_or(0.0), fails.unwrap_or(0.0)));
        }
    }
    evaluate(&engine.circuit(&problem, &plan)?, system, &engine.budget)
}

/// Something whose totals can be found in any number type.
pub(super) trait Evaluable {
    /// `amount` turns traffic into a weight.
    fn totals<W: Weight>(
        &self,
        inputs: &[Input<W>],
        amount: &(dyn Fn(&Number) -> W + Sync),
        budget: &Budget,
    ) -> Result<Totals<W>, Stop>;

    /// Whether any state leads to this verdict, which tells a true zero from an underflow.
    fn allows(&self, verdict: Verdict) -> bool;

    /// What the two totals add up to, and a multiple of the denominators of all amounts.
    fn scale(&self) -> (BigRational, BigInt) {
        (BigInt::from(1).into(), 1.into())
    }
}

impl Evaluable for Circuit {
    fn totals<W: Weight>(
        &self,
        inputs: &[Input<W>],
        _: &(dyn Fn(&Number) -> W + Sync),
        budget: &Budget,
    ) -> Result<Totals<W>, Stop> {
        self.totals(inputs, budget)
    }

    fn allows(&self, verdict: Verdict) -> bool {
        self.allows(verdict)
    }
}

/// Each total's share of the two.
pub(super) fn evaluate(model: &impl Evaluable, system: &System, budget: &Budget) -> Answer<Reliability> {
    let (whole, denominator) = model.scale();
    if system.is_exact {
        return Ok(Reliability::from_numerators(model.totals(
            &system.exact_inputs(),
            &|amount| numerator(amount, &denominator),
            budget,
        )?));
    }
    let share = |amount: &Number| rational(amount) / &whole;
    let totals =
        model.totals(&system.double_inputs(), &|amount| Double::from_fraction(&share(amount)), budget)?;
    let is_trusted = |verdict| totals.of(verdict).to_f64() > SMALLEST_TRUSTED || !model.allows(verdict);
    if is_trusted(Verdict::Works) && is_trusted(Verdict::Fails) {
        return Ok(Reliability::from_doubles(totals));
    }
    Ok(Reliability::from_longs(&model.totals(
        &system.long_inputs(128),
        &|amount| Long::from_fraction(&share(amount), 128),
        budget,
    )?))
}
