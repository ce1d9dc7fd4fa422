//! One circuit that is run again and again, with other probabilities each time.

use std::sync::Arc;

use super::diagram::Diagram;
use super::encode::{circuit, encode};
use super::grouped::Grouped;
use super::precision::{Evaluable, share_of};
use super::traffic::Traffic;
use crate::engine::{Algorithm, Budget, Circuit, DoubleDouble, Engine, Input, Purpose, Stop, Totals};
use crate::solve::measure::kinds::Measure;
use crate::solve::{Solved, System};

pub(crate) struct Rerunnable<'a>(Recorded<'a>);

enum Recorded<'a> {
    Single(Arc<Circuit>),
    /// With the inputs that stand for its partial losses.
    Diagram(Circuit, Vec<Input<f64>>),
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
            Measure::Monotone(monotone) => {
                let diagram = Diagram::new(system, monotone, &engine.budget)?;
                let losses = diagram.system.float_inputs().split_off(system.components.len());
                Recorded::Diagram(diagram.circuit, losses)
            }
        };
        engine.solved_by.add([exact_algorithm(measure)]);
        Ok(Self(recorded))
    }

    /// Whether the circuit would be small, which a glance at a plan tells without making it.
    pub(crate) fn would_be_quick(system: &System, measure: Measure, engine: &Engine) -> Result<bool, Stop> {
        let Some(target) = measure.as_target() else { return Ok(false) };
        let problem = encode(system, &target);
        match engine.plan(&problem, Purpose::GLANCE) {
            Err(Stop::TooWide) => Ok(false),
            plan => Ok(plan?.is_quick_to_rerun()),
        }
    }

    pub(crate) fn totals(&self, inputs: &[Input<f64>], budget: &Budget) -> Result<Totals<f64>, Stop> {
        match &self.0 {
            Recorded::Single(circuit) => circuit.totals(inputs, budget),
            Recorded::Diagram(circuit, losses) => circuit.totals(&[inputs, losses].concat(), budget),
            Recorded::Grouped(grouped) => in_shares(grouped, inputs, budget),
            Recorded::PerSource(traffic) => in_shares(traffic, inputs, budget),
        }
    }
}

pub(in crate::solve) fn exact_algorithm(measure: Measure) -> Algorithm {
    match measure {
        Measure::Target(_) | Measure::Weighted(_) => Algorithm::Joins,
        Measure::Monotone(_) => Algorithm::Diagram,
    }
}

fn in_shares(event: &impl Evaluable, inputs: &[Input<f64>], budget: &Budget) -> Result<Totals<f64>, Stop> {
    let (whole, _) = event.scale();
    Ok(event
        .totals(inputs, &|amount| DoubleDouble::from_fraction(&share_of(amount, &whole)).to_f64(), budget)?
        .remove(0))
}
