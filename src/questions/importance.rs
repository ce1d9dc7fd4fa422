//! Which unit matters most, by the measures that reliability engineers use.

use num_rational::BigRational;

use crate::engine::Engine;
use crate::model::Number;
use crate::solve::Solved;
use crate::solve::encode::circuit;
use crate::solve::gradient::{Sensitivity, sensitivities};
use crate::solve::rank::ranked;
use crate::solve::traffic::{Demands, Traffic};
use crate::solve::weights::rational;
use crate::solve::{SingleTarget, System};

/// A ratio is `None` where it is infinite or undefined.
pub(crate) struct UnitImportance {
    pub(crate) unit: usize,
    pub(crate) birnbaum: Number,
    pub(crate) improvement: Number,
    pub(crate) criticality: Option<Number>,
    pub(crate) raw: Option<Number>,
    pub(crate) rrw: Option<Number>,
}

/// The largest Birnbaum importance first.
pub(crate) fn importance(
    system: &System,
    target: &SingleTarget,
    engine: &Engine,
) -> Solved<Vec<UnitImportance>> {
    let (fails, sensitivities) = sensitivities(&circuit(system, target, engine)?, system, &engine.budget)?;
    let one = Number::integer(1);
    let measures = |(unit, Sensitivity { if_up, if_down, birnbaum }): (usize, _)| {
        let q = system.units[unit].chance.works.complement();
        let ratio = |above: [&Number; 2], below: &Number| {
            (!below.is_zero()).then(|| scaled(above, below, system.is_exact))
        };
        engine.budget.check()?;
        Ok(UnitImportance {
            unit,
            improvement: scaled([&birnbaum, &q], &one, system.is_exact),
            criticality: ratio([&birnbaum, &q], &fails),
            raw: ratio([&if_down, &one], &fails),
            rrw: ratio([&fails, &one], &if_up),
            birnbaum,
        })
    };
    let rows = sensitivities.into_iter().enumerate().map(measures).collect::<Solved<_>>()?;
    Ok(ranked(rows, |row| row.birnbaum.ln()))
}

/// Each unit with its traffic-weighted importance, the largest first.
pub(crate) fn traffic_importance(
    system: &System,
    demands: Demands,
    engine: &Engine,
) -> Solved<Vec<(usize, Number)>> {
    let (_, sensitivities) = sensitivities(&Traffic::new(system, demands, engine)?, system, &engine.budget)?;
    let nodes = system.vertices.len();
    let (one, pairs) = (Number::integer(1), Number::integer(nodes * (nodes - 1) / 2));
    let rows = sensitivities
        .iter()
        .map(|sensitivity| scaled([&sensitivity.birnbaum, &one], &pairs, system.is_exact));
    Ok(ranked(rows.enumerate().collect(), |(_, importance)| importance.ln()))
}

/// `a * b / below`, in floats where they can hold it.
fn scaled([a, b]: [&Number; 2], below: &Number, is_exact: bool) -> Number {
    let float = a.to_f64() * b.to_f64() / below.to_f64();
    if !is_exact
        && ([a, b, below].iter().all(|number| number.to_f64().is_normal())
            && (a.to_f64() * b.to_f64()).is_normal()
            && float.is_normal())
    {
        return Number::float(float);
    }
    let [a, b, below] = [a, b, below].map(rational);
    let (above, below) = (a.numer() * b.numer() * below.denom(), a.denom() * b.denom() * below.numer());
    if is_exact {
        Number::Exact(BigRational::new(above, below))
    } else {
        Number::approximate(&BigRational::new_raw(above, below))
    }
}
