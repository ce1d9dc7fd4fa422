//! Which unit matters most, by the measures that reliability engineers use.

use crate::engine::Engine;
use crate::model::Number;
use crate::solve::encode::circuit;
use crate::solve::fractions::scaled;
use crate::solve::gradient::{Sensitivity, sensitivities};
use crate::solve::rank::ranked;
use crate::solve::traffic::{Demands, Traffic};
use crate::solve::{SingleTarget, Solved, System};

/// The measures of docs/measures.md. A ratio is `None` where it is infinite or undefined.
pub(crate) struct UnitImportance {
    pub(crate) unit: usize,
    pub(crate) birnbaum: Number,
    pub(crate) improvement: Number,
    pub(crate) criticality: Option<Number>,
    /// Risk achievement worth: the factor by which failure is likelier with the unit down.
    pub(crate) raw: Option<Number>,
    /// Risk reduction worth: the factor by which it is rarer with the unit up.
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
            (!below.is_zero()).then(|| scaled(above, below, system.is_exact, &engine.budget)).transpose()
        };
        engine.budget.check()?;
        Ok(UnitImportance {
            unit,
            improvement: scaled([&birnbaum, &q], &one, system.is_exact, &engine.budget)?,
            criticality: ratio([&birnbaum, &q], &fails)?,
            raw: ratio([&if_down, &one], &fails)?,
            rrw: ratio([&fails, &one], &if_up)?,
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
    let one = Number::integer(1);
    let pairs = Number::integer(nodes * (nodes - 1) / 2);
    let rows = sensitivities
        .iter()
        .map(|sensitivity| scaled([&sensitivity.birnbaum, &one], &pairs, system.is_exact, &engine.budget));
    Ok(ranked(rows.collect::<Solved<Vec<_>>>()?.into_iter().enumerate().collect(), |(_, importance)| {
        importance.ln()
    }))
}
