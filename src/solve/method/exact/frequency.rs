//! How often each of many connections fails, without bounds.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use super::precision::Evaluable;
use crate::engine::{Budget, DoubleDouble, Stop, Totals, Verdict, Weight};
use crate::model::Number;
use crate::solve::numeric::dual::{Dual, frequency_terms};
use crate::solve::numeric::extended_float::SMALLEST_TRUSTED;
use crate::solve::numeric::fractions::{common_denominator, reduced};
use crate::solve::system::inputs::{double, numerator};
use crate::solve::{Outcomes, System};

/// A difference this much smaller than its terms still has 13 digits in double-doubles.
const MOST_CANCELLATION: f64 = 1e-17;

/// For each event, its outcomes and its failures an hour. `rates` has those of each component.
pub(in crate::solve) fn frequencies(
    events: &impl Evaluable,
    system: &System,
    rates: &[Number],
    budget: &Budget,
) -> Result<Vec<(Outcomes, Number)>, Stop> {
    let rounded = if system.is_exact { None } else { in_doubles(events, system, rates, budget)? };
    rounded.map_or_else(|| in_integers(events, system, rates, budget), Ok)
}

/// `None` where a result has lost its digits.
fn in_doubles(
    events: &impl Evaluable,
    system: &System,
    rates: &[Number],
    budget: &Budget,
) -> Result<Option<Vec<(Outcomes, Number)>>, Stop> {
    let inputs = system.double_inputs().into_iter().zip(rates);
    let inputs: Vec<_> = inputs.map(|(input, rate)| Dual::input(input, &double(rate))).collect();
    let totals = events.totals(&inputs, &|_| Dual::one(), budget)?;
    let of_event = |(event, totals): (usize, &Totals<Dual<DoubleDouble>>)| {
        let (works, fails) = (totals.works.value, totals.fails.value);
        let rarer = if fails.to_f64() <= works.to_f64() { Verdict::Fails } else { Verdict::Works };
        let [larger, smaller] = frequency_terms(totals, rarer == Verdict::Fails);
        let frequency = larger.minus(*smaller).to_f64();
        let has_digits = totals.of(rarer).value.to_f64() > SMALLEST_TRUSTED
            && frequency > SMALLEST_TRUSTED.max(MOST_CANCELLATION * larger.to_f64());
        (has_digits || !events.allows(event, rarer))
            .then(|| (Outcomes::from_doubles(Totals { works, fails }), Number::float(frequency)))
    };
    Ok(totals.iter().enumerate().map(of_event).collect())
}

fn in_integers(
    events: &impl Evaluable,
    system: &System,
    rates: &[Number],
    budget: &Budget,
) -> Result<Vec<(Outcomes, Number)>, Stop> {
    let denominator = common_denominator(rates, budget)?;
    let inputs = system.exact_inputs().into_iter().zip(rates);
    let inputs: Vec<_> =
        inputs.map(|(input, rate)| Dual::input(input, &numerator(rate, &denominator))).collect();
    let of_event = |totals: Totals<Dual<BigUint>>| {
        budget.check()?;
        let [larger, smaller] = frequency_terms(&totals, true);
        let (works, fails) = (&totals.works.value, &totals.fails.value);
        let whole = BigInt::from(works + fails);
        let (above, below) = (BigInt::from(larger - smaller), &whole * &denominator);
        if system.is_exact {
            let outcomes =
                Outcomes::from_numerators(Totals { works: works.clone(), fails: fails.clone() }, budget)?;
            return Ok((outcomes, Number::Exact(reduced(above, below, budget)?)));
        }
        let [works, fails] =
            [works, fails].map(|part| BigRational::new_raw(part.clone().into(), whole.clone()));
        Ok((
            Outcomes::from_fractions(&works, &fails),
            Number::approximate(&BigRational::new_raw(above, below)),
        ))
    };
    events.totals(&inputs, &|_| Dual::one(), budget)?.into_iter().map(of_event).collect()
}
