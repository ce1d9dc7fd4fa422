//! Which component matters most, by the measures that reliability engineers use.

use crate::model::{Interval, Number};
use crate::solve::Solved;
use crate::solve::assess::{ComponentBounds, Solver};
use crate::solve::measure::demands::Demands;
use crate::solve::measure::kinds::Measure;
use crate::solve::numeric::fractions::scaled_interval;
use crate::solve::numeric::rank::ranked;

/// The measures of docs/measures.md. A ratio is `None` where it is infinite or undefined.
pub(crate) struct ComponentImportance {
    pub(crate) component: usize,
    pub(crate) birnbaum: Interval,
    pub(crate) improvement: Interval,
    pub(crate) criticality: Option<Interval>,
    /// Risk achievement worth: the factor by which failure is likelier with the component down.
    pub(crate) raw: Option<Interval>,
    /// Risk reduction worth: the factor by which it is rarer with the component up.
    pub(crate) rrw: Option<Interval>,
}

/// The `top` components with the largest Birnbaum importance, or all of them, the largest first.
pub(crate) fn importance(
    solver: &Solver,
    measure: Measure,
    top: Option<usize>,
) -> Solved<Vec<ComponentImportance>> {
    let (system, budget) = (solver.system, &solver.engine.budget);
    let (fails, components) = solver.components(measure, &[])?;
    let one = Interval::from(Number::integer(1));
    let measures = |(component, ComponentBounds { if_up, if_down, birnbaum }): (usize, _)| {
        let q = Interval::from(system.components[component].chance.works.complement());
        let ratio = |above: [&Interval; 2], below: &Interval| {
            (!below.ends()[1].is_zero())
                .then(|| scaled_interval(above, below, system.is_exact, budget))
                .transpose()
        };
        budget.check()?;
        let criticality = ratio([&birnbaum, &q], &fails)?.map(|share| share.narrowed_to([0.0, 1.0]));
        // rrw is also 1 / (1 - criticality), which may be known better. The margin covers the rounding.
        let [least, most] = criticality.as_ref().map_or([0.0, 1.0], |share| share.ends().map(Number::to_f64));
        let rrw_range =
            [1.0 / (1.0 - least + 1e-15), 1.0 / (1.0 - most - 1e-15).max(0.0)].map(|end: f64| end.max(1.0));
        Ok(ComponentImportance {
            component,
            improvement: scaled_interval([&birnbaum, &q], &one, system.is_exact, budget)?,
            criticality,
            raw: ratio([&if_down, &one], &fails)?.map(|raw| raw.narrowed_to([1.0, f64::INFINITY])),
            rrw: ratio([&fails, &one], &if_up)?.map(|rrw| rrw.narrowed_to(rrw_range)),
            birnbaum,
        })
    };
    by_birnbaum(components, top).map(measures).collect()
}

/// The same for the traffic-weighted importance.
pub(crate) fn traffic_importance(
    solver: &Solver,
    demands: &Demands,
    top: Option<usize>,
) -> Solved<Vec<(usize, Interval)>> {
    let nodes = solver.system.vertices.len();
    let [offered, pairs] = [Number::Exact(demands.offered.clone()), Number::integer(nodes * (nodes - 1) / 2)]
        .map(Interval::from);
    let of_component = |(component, own): (usize, ComponentBounds)| {
        Ok((
            component,
            scaled_interval(
                [&own.birnbaum, &offered],
                &pairs,
                solver.system.is_exact,
                &solver.engine.budget,
            )?,
        ))
    };
    by_birnbaum(solver.components(Measure::Weighted(demands), &[])?.1, top).map(of_component).collect()
}

fn by_birnbaum(
    components: Vec<ComponentBounds>,
    top: Option<usize>,
) -> impl Iterator<Item = (usize, ComponentBounds)> {
    // By the lower end, since a component that is only in doubt should not pass one that is known to matter.
    let components =
        ranked(components.into_iter().enumerate().collect(), |(_, own)| own.birnbaum.ends()[0].ln());
    components.into_iter().take(top.unwrap_or(usize::MAX))
}
