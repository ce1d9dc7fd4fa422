//! Birnbaum importance by reverse-mode differentiation, to full relative precision. One backward pass serves all
//! components, at a few times the cost of the total.
//!
//! A backward pass gives the total with a component up and with it down. Their difference can cancel, so
//! the pass is repeated in higher precision until every difference that is not truly zero has its digits.

use num_bigint::{BigInt, BigUint};

use num_traits::Zero;

use super::precision::{Evaluable, Weigh, share_of};
use crate::engine::{
    BigFloat, Budget, Circuit, DoubleDouble, Fixed, Input, Residue, Slope, Stop, Totals, Verdict, Weight,
};
use crate::model::Number;
use crate::solve::System;
use crate::solve::error::Solved;
use crate::solve::numeric::extended_float::SMALLEST_TRUSTED;
use crate::solve::numeric::fractions::reduced;
use crate::solve::system::inputs::{numerator, rational};

/// A difference this much smaller than its terms still has 13 digits in double-double arithmetic.
const DOUBLE_CANCELLATION: f64 = 1e-17;
/// A double-double holds ten digits of this distance from 1.
const NEAREST_TO_ONE: f64 = 1e-20;
/// Bits allowed for the answer itself and for rounding along the way.
const LONG_MARGIN: u64 = 96;

pub(crate) struct Gradient<W> {
    pub(crate) totals: Totals<W>,
    /// For each component, the slopes of the failing total; `None` where the component plays no part.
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

/// The failing total with one component up and with it down, and their difference.
#[derive(Debug, Clone)]
pub(crate) struct Sensitivity {
    pub(crate) if_up: Number,
    pub(crate) if_down: Number,
    /// Birnbaum's importance: how much likelier failure is with the component down than with it up.
    pub(crate) birnbaum: Number,
}

/// Which of the wanted numbers a difference gives. Each but the first names a component.
#[derive(Clone, Copy)]
enum GradientEntry {
    Fails,
    IfUp(usize),
    IfDown(usize),
    Birnbaum(usize),
}

/// A number as two terms, because weights cannot be subtracted without a look at what cancels.
struct Difference<W> {
    entry: GradientEntry,
    larger: W,
    smaller: W,
}

impl<W: Weight> Gradient<W> {
    /// The failing total, and then for each component the three parts of its sensitivity.
    fn differences(&self) -> Vec<Difference<W>> {
        let alone = |entry, larger: W| Difference { entry, larger, smaller: W::zero() };
        let fails = &self.totals.fails;
        let mut differences = vec![alone(GradientEntry::Fails, fails.clone())];
        for (component, failing) in self.failing.iter().enumerate() {
            let Some(Slope { up, down, either }) = failing else {
                differences.push(alone(GradientEntry::IfUp(component), fails.clone()));
                differences.push(alone(GradientEntry::IfDown(component), fails.clone()));
                differences.push(alone(GradientEntry::Birnbaum(component), W::zero()));
                continue;
            };
            // `either` is the part in which the component's state makes no difference, so it counts for both.
            differences.push(alone(GradientEntry::IfUp(component), up.plus(either)));
            differences.push(alone(GradientEntry::IfDown(component), down.plus(either)));
            // What failing gains when the component goes down, working loses, so either total serves.
            let (larger, smaller) =
                match self.working.as_ref().and_then(|working| working[component].as_ref()) {
                    Some(working) => (working.up.clone(), working.down.clone()),
                    None => (down.clone(), up.clone()),
                };
            differences.push(Difference { entry: GradientEntry::Birnbaum(component), larger, smaller });
        }
        differences
    }

    /// The entry's component, if it has one that plays a part.
    fn active_component(&self, entry: GradientEntry) -> Option<usize> {
        match entry {
            GradientEntry::Fails => None,
            GradientEntry::IfUp(component)
            | GradientEntry::IfDown(component)
            | GradientEntry::Birnbaum(component) => self.failing[component].is_some().then_some(component),
        }
    }
}

/// The failing total, and each component's sensitivity. Traffic counts by its share of the whole.
pub(crate) fn sensitivities(
    model: &impl Differentiable,
    system: &System,
    budget: &Budget,
) -> Solved<(Number, Vec<Sensitivity>)> {
    let values =
        if system.is_exact { exact(model, system, budget)? } else { rounded(model, system, budget)? };
    let of_component = |[if_up, if_down, birnbaum]: &[Number; 3]| Sensitivity {
        if_up: if_up.clone(),
        if_down: if_down.clone(),
        birnbaum: birnbaum.clone(),
    };
    Ok((values[0].clone(), values[1..].as_chunks().0.iter().map(of_component).collect()))
}

fn exact(model: &impl Differentiable, system: &System, budget: &Budget) -> Result<Vec<Number>, Stop> {
    let inputs = system.exact_inputs();
    let (_, denominator) = model.scale();
    let gradient = model.gradient(&inputs, &|amount| numerator(amount, &denominator), &|_| false, budget)?;
    let whole = BigInt::from(&gradient.totals.works + &gradient.totals.fails);
    let mut values = Vec::new();
    for Difference { entry, larger, smaller } in gradient.differences() {
        budget.check()?;
        let mut numerator: BigUint = larger - smaller;
        // A slope lacks its own component's denominator.
        if let Some(component) = gradient.active_component(entry) {
            numerator *= &inputs[component].up + &inputs[component].down;
        }
        values.push(Number::Exact(reduced(numerator.into(), whole.clone(), budget)?));
    }
    Ok(values)
}

fn rounded(model: &impl Differentiable, system: &System, budget: &Budget) -> Result<Vec<Number>, Stop> {
    // The smaller total cancels less, but a second backward pass pays only where it is far smaller.
    let is_working_rare =
        |totals: &Totals<DoubleDouble>| totals.works.to_f64() < 1e-6 * totals.fails.to_f64();
    let (offered, _) = model.scale();
    let share = |amount: &Number| DoubleDouble::from_fraction(&share_of(amount, &offered));
    let gradient = model.gradient(&system.double_inputs(), &share, &is_working_rare, budget)?;
    let uses_working = gradient.working.is_some();
    let trusted = |Difference { entry, larger, smaller }: Difference<DoubleDouble>| {
        let difference = larger.minus(smaller).to_f64();
        let is_known_zero =
            matches!(entry, GradientEntry::Birnbaum(component) if gradient.failing[component].is_none());
        let has_digits = difference > SMALLEST_TRUSTED.max(DOUBLE_CANCELLATION * larger.to_f64());
        let rest = DoubleDouble::one().minus(larger.minus(smaller)).to_f64();
        let value = if (NEAREST_TO_ONE..0.5).contains(&rest) {
            Number::with_complement(difference, rest)
        } else {
            Number::float(difference)
        };
        (is_known_zero || has_digits).then_some(value)
    };
    let mut values: Vec<_> = gradient.differences().into_iter().map(trusted).collect();

    if values.contains(&None) {
        let amount = |amount: &Number| Fixed::from_fraction(&share_of(amount, &offered));
        let fixed = model.gradient(&system.fixed_inputs(), &amount, &|_| false, budget)?.differences();
        for (value, Difference { larger, smaller, .. }) in
            values.iter_mut().zip(fixed).filter(|(value, _)| value.is_none())
        {
            let difference = larger.minus(&smaller);
            *value = (difference > Fixed::SMALLEST_TRUSTED).then(|| Number::float(difference));
        }
    }

    // No precision would settle a true zero. Arithmetic modulo a large prime does not round, and finds those.
    if values.contains(&None) {
        let amount = |amount: &Number| Residue::from_fraction(&rational(amount));
        let residues = model.gradient(&system.residue_inputs(), &amount, &|_| false, budget)?.differences();
        for (value, residue) in values.iter_mut().zip(residues) {
            if residue.larger == residue.smaller {
                value.get_or_insert(Number::float(0.0));
            }
        }
    }
    // What is left is not zero, so some precision is bound to show its digits.
    let mut precision = 320;
    while values.contains(&None) {
        let amount = |amount: &Number| BigFloat::from_fraction(&share_of(amount, &offered), precision);
        let longs =
            model.gradient(&system.long_inputs(precision), &amount, &|_| uses_working, budget)?.differences();
        for (value, Difference { larger, smaller, .. }) in values.iter_mut().zip(longs) {
            if value.is_some() {
                continue;
            }
            budget.check()?;
            let difference =
                larger.minus(&smaller, precision - LONG_MARGIN).map(|difference| difference.to_fraction());
            *value = difference.filter(|difference| !difference.is_zero()).as_ref().map(Number::approximate);
        }
        precision *= 3;
    }
    Ok(values.into_iter().flatten().collect())
}
