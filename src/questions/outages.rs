//! How often service is lost and for how long, in the long run, where each component is repaired on its own.
//!
//! An outage begins when a component fails while it is critical. So outages an hour are the sum of each component's failures
//! an hour times its Birnbaum importance.

use super::supply::Supply;
use crate::model::{HOURS_A_YEAR, Interval, Model, Number, failure_frequency};
use crate::solve::assess::{ReliabilityBounds, Solver};
use crate::solve::measure::demands::Demands;
use crate::solve::measure::kinds::Measure;
use crate::solve::numeric::fractions::{scaled_interval, weighted_interval};
use crate::solve::numeric::rank::ranked;
use crate::solve::{AnalysisError, Solved, System};

/// Beyond this, 1 minus the unreliability has lost digits.
const LARGEST_PLAIN_UNRELIABILITY: f64 = 0.99;

pub(crate) struct Outages {
    pub(crate) bounds: ReliabilityBounds,
    pub(crate) per_year: Interval,
    /// The mean hours of one. `None` where none ever begins.
    pub(crate) duration: Option<Interval>,
    /// In hours a year.
    pub(crate) downtime: Interval,
}

impl Outages {
    fn new(bounds: ReliabilityBounds, per_hour: &Interval, solver: &Solver) -> Solved<Self> {
        let [year, one] = [HOURS_A_YEAR, 1].map(|count| Interval::from(Number::integer(count)));
        let scaled =
            |above, below| scaled_interval(above, below, solver.system.is_exact, &solver.engine.budget);
        let duration = (!per_hour.ends()[1].is_zero()).then(|| scaled([&bounds.fails, &one], per_hour));
        Ok(Self {
            per_year: scaled([per_hour, &year], &one)?,
            duration: duration.transpose()?,
            downtime: scaled([&bounds.fails, &year], &one)?,
            bounds,
        })
    }
}

/// Each component's failures an hour, where its times give them. The system must keep just the components that change.
pub(crate) struct FailureFrequencies(Vec<Option<Number>>);

impl FailureFrequencies {
    pub(crate) fn new(network: &Model, system: &System) -> Solved<Self> {
        let rates: Vec<_> = system
            .components
            .iter()
            .map(|component| failure_frequency(&network.entry(component.element).attributes))
            .collect();
        match rates.iter().flatten().any(|rate| system.is_exact && rate.exact().is_none()) {
            true => Err(AnalysisError::InexactAmount("an element's time")),
            false => Ok(Self(rates)),
        }
    }

    /// Every component's rate, which is 0 for one that cannot matter. Any other must have one.
    fn checked(&self, solver: &Solver, measure: Measure) -> Solved<Vec<Number>> {
        let components = &solver.system.components;
        let lacks_times = |component: &usize| self.0[*component].is_none();
        let mut lacking: Vec<_> = (0..components.len()).filter(lacks_times).collect();
        if !lacking.is_empty() {
            let may_matter = measure.may_matter(solver.system);
            lacking.retain(|&component| may_matter[component]);
        }
        // Only its importance shows for certain that a component never matters, as beside a perfect path.
        if !lacking.is_empty() && self.0.iter().any(Option::is_some) {
            let (_, importance) = solver.components(measure, &[])?;
            lacking.retain(|&component| !importance[component].birnbaum.ends()[1].is_zero());
        }
        match lacking.first() {
            Some(&first) => Err(AnalysisError::NoTimes(components[first].element, lacking.len() - 1)),
            None => Ok(self.0.iter().map(|rate| rate.clone().unwrap_or(Number::integer(0))).collect()),
        }
    }
}

/// With them come the outages a year that each component with times starts, the most first.
pub(crate) fn outages(
    solver: &Solver,
    measure: Measure,
    frequencies: &FailureFrequencies,
) -> Solved<(Outages, Vec<(usize, Interval)>)> {
    let (is_exact, budget) = (solver.system.is_exact, &solver.engine.budget);
    let rates = frequencies.checked(solver, measure)?;
    let (fails, components) =
        solver.components(measure, &rates.iter().map(Number::to_f64).collect::<Vec<_>>())?;
    let bounds = match fails.ends() {
        [_, most] if most.to_f64() > LARGEST_PLAIN_UNRELIABILITY => solver.total(measure)?,
        _ => ReliabilityBounds::of_failing(&fails),
    };
    let one = Number::integer(1);
    let per_hour =
        weighted_interval(rates.iter().zip(components.iter().map(|own| &own.birnbaum)), &one, budget)?;

    let hour = Interval::from(one.divide(&Number::integer(HOURS_A_YEAR)).unwrap_or(one));
    let started = |(component, rate): (usize, Number)| {
        Ok((
            component,
            scaled_interval([&components[component].birnbaum, &rate.into()], &hour, is_exact, budget)?,
        ))
    };
    let timed = rates.into_iter().enumerate().filter(|(component, _)| frequencies.0[*component].is_some());
    let rows = ranked(timed.map(started).collect::<Solved<_>>()?, |(_, per_year)| per_year.ends()[0].ln());
    Ok((Outages::new(bounds, &per_hour, solver)?, rows))
}

/// The weighted mean, and those of each consumer by its place in the supply, the most downtime first.
pub(crate) fn supply_outages(
    solver: &Solver,
    supply: &Supply,
    demands: &Demands,
    frequencies: &FailureFrequencies,
) -> Solved<(Outages, Vec<(usize, Outages)>)> {
    let rows = solver.frequent_rows(demands, &frequencies.checked(solver, Measure::Weighted(demands))?)?;
    let bounds = supply.mean(rows.iter().map(|(bounds, _)| bounds), demands, solver)?;
    let terms = supply.consumers.iter().zip(&rows).map(|((_, weight), (_, per_hour))| (weight, per_hour));
    let per_hour = weighted_interval(terms, &Number::Exact(demands.offered.clone()), &solver.engine.budget)?;

    let of_row = |(consumer, (bounds, per_hour))| Ok((consumer, Outages::new(bounds, &per_hour, solver)?));
    let rows = rows.into_iter().enumerate().map(of_row).collect::<Solved<_>>()?;
    Ok((Outages::new(bounds, &per_hour, solver)?, ranked(rows, |(_, own)| own.bounds.log_odds())))
}
