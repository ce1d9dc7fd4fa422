//! How the probability of failing depends on each unit, to full relative precision.
//!
//! A backward pass gives the total with a unit up and with it down. Their difference can cancel, so
//! the pass is repeated in higher precision until every difference that is not truly zero has its digits.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::Zero;

use super::System;
use super::error::Solved;
use super::precision::{Evaluable, Weigh};
use super::scaled::SMALLEST_TRUSTED;
use super::weights::{double, numerator, rational};
use crate::engine::{Budget, Circuit, Double, Input, Long, Residue, Slope, Stop, Totals, Verdict, Weight};
use crate::model::Number;

/// A difference this much smaller than its terms still has 13 digits in double-double arithmetic.
const DOUBLE_CANCELLATION: f64 = 1e-17;
/// Bits allowed for the answer itself and for rounding along the way.
const LONG_MARGIN: u64 = 96;

pub(crate) struct Gradient<W> {
    pub(crate) totals: Totals<W>,
    /// For each unit, the slopes of the failing total; `None` where the unit plays no part.
    pub(crate) failing: Vec<Option<Slope<W>>>,
    /// Those of the working total, if they were asked for.
    pub(crate) working: Option<Vec<Option<Slope<W>>>>,
}

/// Something whose totals can be differentiated in any number type.
pub(crate) trait Differentiable: Evaluable {
    /// `amount` turns traffic into a weight. `wants_working` is asked with the totals, or part of them.
    fn gradient<W: Weight>(
        &self,
        inputs: &[Input<W>],
        amount: Weigh<W>,
        wants_working: &dyn Fn(&Totals<W>) -> bool,
        budget: &Budget,
    ) -> Result<Gradient<W>, Stop>;
}

impl Differentiable for Circuit {
    fn gradient<W: Weight>(
        &self,
        inputs: &[Input<W>],
        _: Weigh<W>,
        wants_working: &dyn Fn(&Totals<W>) -> bool,
        budget: &Budget,
    ) -> Result<Gradient<W>, Stop> {
        let pass = self.forward(inputs, budget)?;
        let working = wants_working(&pass.totals).then(|| pass.slopes(Verdict::Works, budget)).transpose()?;
        Ok(Gradient { failing: pass.slopes(Verdict::Fails, budget)?, working, totals: pass.totals })
    }
}

/// The failing total with one unit up and with it down, and their difference.
#[derive(Debug, Clone)]
pub(crate) struct Sensitivity {
    pub(crate) if_up: Number,
    pub(crate) if_down: Number,
    pub(crate) birnbaum: Number,
}

impl<W: Weight> Gradient<W> {
    /// The failing total, and then for each unit the three parts of its sensitivity, each as a
    /// larger term less a smaller one.
    fn differences(&self) -> Vec<(W, W)> {
        let alone = |value: W| (value, W::zero());
        let of_unit = |(unit, failing): (usize, &Option<Slope<W>>)| match failing {
            None => [alone(self.totals.fails.clone()), alone(self.totals.fails.clone()), alone(W::zero())],
            Some(Slope { up, down, either }) => {
                let working = self.working.as_ref().and_then(|working| working[unit].as_ref());
                let birnbaum = working
                    .map_or((down.clone(), up.clone()), |slope| (slope.up.clone(), slope.down.clone()));
                [alone(up.plus(either)), alone(down.plus(either)), birnbaum]
            }
        };
        std::iter::once(alone(self.totals.fails.clone()))
            .chain(self.failing.iter().enumerate().flat_map(of_unit))
            .collect()
    }
}

/// The failing total, and each unit's sensitivity.
pub(crate) fn sensitivities(
    model: &impl Differentiable,
    system: &System,
    budget: &Budget,
) -> Solved<(Number, Vec<Sensitivity>)> {
    let values =
        if system.is_exact { exact(model, system, budget)? } else { rounded(model, system, budget)? };
    let of_unit = |[if_up, if_down, birnbaum]: &[Number; 3]| Sensitivity {
        if_up: if_up.clone(),
        if_down: if_down.clone(),
        birnbaum: birnbaum.clone(),
    };
    Ok((values[0].clone(), values[1..].as_chunks().0.iter().map(of_unit).collect()))
}

fn exact(model: &impl Differentiable, system: &System, budget: &Budget) -> Result<Vec<Number>, Stop> {
    let (inputs, (offered, denominator)) = (system.exact_inputs(), model.scale());
    let gradient = model.gradient(&inputs, &|amount| numerator(amount, &denominator), &|_| false, budget)?;
    let whole = BigInt::from(&gradient.totals.works + &gradient.totals.fails) * offered.denom();
    let value = |(position, (larger, smaller)): (usize, (BigUint, BigUint))| {
        // A slope lacks its own unit's denominator.
        let own = position.checked_sub(1).map(|at| at / 3).filter(|&unit| gradient.failing[unit].is_some());
        let numerator =
            (larger - smaller) * own.map_or(1u8.into(), |unit| &inputs[unit].up + &inputs[unit].down);
        budget.check().map(|()| {
            Number::Exact(BigRational::new(BigInt::from(numerator) * offered.numer(), whole.clone()))
        })
    };
    gradient.differences().into_iter().enumerate().map(value).collect()
}

fn rounded(model: &impl Differentiable, system: &System, budget: &Budget) -> Result<Vec<Number>, Stop> {
    // The smaller total cancels less, but a second backward pass pays only where it is far smaller.
    let is_working_rare = |totals: &Totals<Double>| totals.works.to_f64() < 1e-6 * totals.fails.to_f64();
    let gradient = model.gradient(&system.double_inputs(), &double, &is_working_rare, budget)?;
    let uses_working = gradient.working.is_some();
    let trusted = |(position, (larger, smaller)): (usize, (Double, Double))| {
        let difference = larger.minus(smaller).to_f64();
        let is_absent = position > 0 && position % 3 == 0 && gradient.failing[position / 3 - 1].is_none();
        (is_absent || difference > SMALLEST_TRUSTED.max(DOUBLE_CANCELLATION * larger.to_f64()))
            .then_some(Number::float(difference))
    };
    let mut values: Vec<_> = gradient.differences().into_iter().enumerate().map(trusted).collect();

    if values.contains(&None) {
        let amount = |amount: &Number| Residue::from_fraction(&rational(amount));
        let residues = model.gradient(&system.residue_inputs(), &amount, &|_| false, budget)?.differences();
        for (value, _) in values.iter_mut().zip(residues).filter(|(_, (larger, smaller))| larger == smaller) {
            value.get_or_insert(Number::float(0.0));
        }
    }
    let mut precision = 320;
    while values.contains(&None) {
        let amount = |amount: &Number| Long::from_fraction(&rational(amount), precision);
        let longs =
            model.gradient(&system.long_inputs(precision), &amount, &|_| uses_working, budget)?.differences();
        for (value, (larger, smaller)) in values.iter_mut().zip(longs).filter(|(value, _)| value.is_none()) {
            budget.check()?;
            let difference =
                larger.minus(&smaller, precision - LONG_MARGIN).map(|difference| difference.to_fraction());
            *value = difference.filter(|difference| !difference.is_zero()).as_ref().map(Number::approximate);
        }
        precision *= 3;
    }
    Ok(values.into_iter().flatten().collect())
}
