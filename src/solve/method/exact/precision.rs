//! Picks the number type in which totals are found: integers for `exact`, and otherwise double-doubles or
//! floats, with a second pass in scaled floats where those have underflowed.

use std::sync::OnceLock;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use crate::engine::{Budget, Circuit, DoubleDouble, Input, Stop, Totals, Verdict, Weight};
use crate::model::Number;
use crate::solve::numeric::extended_float::ExtendedFloat;
use crate::solve::numeric::extended_float::SMALLEST_TRUSTED;
use crate::solve::system::inputs::{numerator, rational};
use crate::solve::{Outcomes, Solved, System};

/// Turns an amount of traffic into a weight.
pub(crate) type Weigh<'a, W> = &'a (dyn Fn(&Number) -> W + Sync);

/// Something whose totals can be found in any number type.
pub(crate) trait Evaluable {
    /// One pair of totals for each event that it describes.
    fn totals<W: Weight>(
        &self,
        inputs: &[Input<W>],
        weigh: Weigh<W>,
        budget: &Budget,
    ) -> Result<Vec<Totals<W>>, Stop>;

    /// Whether any state leads that event to this verdict, which tells a true zero from an underflow.
    fn allows(&self, event: usize, verdict: Verdict) -> bool;

    /// What the two totals add up to, and a multiple of the denominators of all amounts.
    fn scale(&self) -> (BigRational, BigInt) {
        (BigInt::from(1).into(), 1.into())
    }

    /// Whether it takes long enough for plain floats to be worth their fewer digits.
    fn is_heavy(&self) -> bool {
        false
    }
}

impl Evaluable for Circuit {
    fn totals<W: Weight>(
        &self,
        inputs: &[Input<W>],
        _: Weigh<W>,
        budget: &Budget,
    ) -> Result<Vec<Totals<W>>, Stop> {
        Ok(vec![self.totals(inputs, budget)?])
    }

    fn allows(&self, _: usize, verdict: Verdict) -> bool {
        self.allows(verdict)
    }
}

/// Evaluates on one system. Each kind of input is made once, however many circuits read it.
pub(crate) struct Evaluator<'a> {
    system: &'a System,
    budget: &'a Budget,
    integers: OnceLock<Vec<Input<BigUint>>>,
    doubles: OnceLock<Vec<Input<DoubleDouble>>>,
    scaled: OnceLock<Vec<Input<ExtendedFloat>>>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(system: &'a System, budget: &'a Budget) -> Self {
        Self { system, budget, integers: OnceLock::new(), doubles: OnceLock::new(), scaled: OnceLock::new() }
    }

    /// For each event, each total's share of the two.
    pub(crate) fn outcomes(&self, events: &impl Evaluable) -> Result<Vec<Outcomes>, Stop> {
        let (whole, denominator) = events.scale();
        if self.system.is_exact {
            let inputs = self.integers.get_or_init(|| self.system.exact_inputs());
            let totals = events.totals(inputs, &|amount| numerator(amount, &denominator), self.budget)?;
            return totals.into_iter().map(|totals| Outcomes::from_numerators(totals, self.budget)).collect();
        }

        let share = |amount: &Number| share_of(amount, &whole);
        let double_share = |amount: &Number| DoubleDouble::from_fraction(&share(amount));
        let has_underflowed = |event: usize, totals: [f64; 2]| {
            let mut totals = [Verdict::Works, Verdict::Fails].into_iter().zip(totals);
            totals.any(|(verdict, total)| total <= SMALLEST_TRUSTED && events.allows(event, verdict))
        };
        if events.is_heavy() {
            let totals = events.totals(
                &self.system.float_inputs(),
                &|amount| double_share(amount).to_f64(),
                self.budget,
            )?;
            if !totals.iter().enumerate().any(|(event, own)| has_underflowed(event, [own.works, own.fails])) {
                return Ok(totals
                    .into_iter()
                    .map(|own| Outcomes::from_floats(own.works, own.fails))
                    .collect());
            }
        } else {
            let inputs = self.doubles.get_or_init(|| self.system.double_inputs());
            let totals = events.totals(inputs, &double_share, self.budget)?;
            let rounded = totals.iter().map(|own| [own.works, own.fails].map(DoubleDouble::to_f64));
            if !rounded.enumerate().any(|(event, own)| has_underflowed(event, own)) {
                return Ok(totals.into_iter().map(Outcomes::from_doubles).collect());
            }
        }

        let inputs = self.scaled.get_or_init(|| self.system.scaled_inputs());
        let totals =
            events.totals(inputs, &|amount| ExtendedFloat::from_fraction(&share(amount)), self.budget)?;
        Ok(totals.into_iter().map(Outcomes::from_scaled).collect())
    }
}

/// The outcomes of something that describes a single event.
pub(crate) fn evaluate(event: &impl Evaluable, system: &System, budget: &Budget) -> Solved<Outcomes> {
    Ok(Evaluator::new(system, budget).outcomes(event)?.remove(0))
}

/// Not reduced, since the whole may be very long.
pub(in crate::solve) fn share_of(amount: &Number, whole: &BigRational) -> BigRational {
    let (above, below) = rational(amount).into_raw();
    BigRational::new_raw(above * whole.denom(), below * whole.numer())
}
