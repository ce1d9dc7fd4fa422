//! One circuit that is run again and again, with other probabilities each time.

use std::sync::Arc;

use super::encode::{circuit, encode, exact_algorithm};
use super::grouped::Grouped;
use super::precision::{Evaluable, share_of};
use super::traffic::Traffic;
use crate::engine::{Budget, Circuit, DoubleDouble, Engine, Input, Purpose, Stop, Totals};
use crate::solve::measure::kinds::Measure;
use crate::solve::{Solved, System};

pub(crate) struct Rerunnable<'a>(Recorded<'a>);

enum Recorded<'a> {
    Single(Arc<Circuit>),
    Grouped(Grouped<'a>),
    PerSource(Traffic<'a>),
}

impl<'a> Rerunnable<'a> {
    pub(crate) fn new(system: &System, measure: Measure<'a>, engine: &'a Engine) -> Solved<Self> {
        let recorded = match measure {
            Measure::Target(target) => Recorded::Single(circuit(system, target, engine)?),
            Measure::Weighted(demands) => match Grouped::new(demands, false, engine)? {
                Some(grouped) => Recorded::Grouped(grouped),
                None => Recorded::PerSource(Traffic::exact(demands, engine)?),
            },
        };
        engine.solved_by.add([exact_algorithm(system)]);
        Ok(Self(recorded))
    }

    /// Whether the circuit would be small, which a glance at a plan tells without making it.
    pub(crate) fn would_be_quick(system: &System, measure: Measure, engine: &Engine) -> Result<bool, Stop> {
        let problem = match measure {
            Measure::Target(target) => encode(system, target),
            Measure::Weighted(demands) => encode(system, &demands.all_delivered()),
        };
        match engine.plan(&problem, Purpose::GLANCE) {
            Err(Stop::TooWide) => Ok(false),
            plan => Ok(plan?.is_quick_to_rerun()),
        }
    }

    pub(crate) fn totals(&self, inputs: &[Input<f64>], budget: &Budget) -> Result<Totals<f64>, Stop> {
        match &self.0 {
            Recorded::Single(circuit) => circuit.totals(inputs, budget),
            Recorded::Grouped(grouped) => in_shares(grouped, inputs, budget),
            Recorded::PerSource(traffic) => in_shares(traffic, inputs, budget),
        }
    }
}

fn in_shares(event: &impl Evaluable, inputs: &[Input<f64>], budget: &Budget) -> Result<Totals<f64>, Stop> {
    let (whole, _) = event.scale();
    Ok(event
        .totals(inputs, &|amount| DoubleDouble::from_fraction(&share_of(amount, &whole)).to_f64(), budget)?
        .remove(0))
}
