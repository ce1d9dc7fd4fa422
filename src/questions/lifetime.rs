//! The hours until a network first fails, where all start new and nothing is repaired.
//!
//! The mean is the integral of the reliability over time. With time on a logarithmic scale, and squeezed further
//! toward 0, the integrand is smooth and dies away at both ends. The trapezoid rule then doubles its digits each time
//! that its step is halved (Takahasi and Mori, 1974).

use rayon::prelude::*;

use crate::engine::{Budget, Input, Stop};
use crate::model::{Life, Model};
use crate::solve::assess::Solver;
use crate::solve::measure::kinds::Measure;
use crate::solve::method::exact::rerun::Rerunnable;
use crate::solve::numeric::extended_float::SMALLEST_TRUSTED;
use crate::solve::{AnalysisError, Component, Solved};

/// Two sums that agree this well leave the second far better still.
const AGREEMENT: f64 = 1e-9;
const NEGLIGIBLE: f64 = 1e-13;
/// Before this point on the squeezed scale lies a negligible part of the half-life.
const FIRST_POINT: f64 = -3.5;
const FIRST_STEP: f64 = 0.5;
/// At this wear, the probability of surviving is below the smallest float.
const WORN_OUT: f64 = 750.0;
/// The logarithm of the most hours that can be handled.
const LN_LONGEST: f64 = 690.0;

/// Each is infinite where the network may well never fail.
pub(crate) struct Lifetime {
    pub(crate) mean: f64,
    pub(crate) median: f64,
}

#[derive(Clone, Copy)]
enum Ageing {
    /// It keeps these probabilities.
    Never(Input<f64>),
    Wears {
        shape: f64,
        ln_scale: f64,
    },
}

#[derive(Clone, Copy)]
enum Age {
    New,
    /// All that wears has failed.
    WornOut,
}

struct Curve<'a> {
    circuit: Rerunnable<'a>,
    components: Vec<Ageing>,
    budget: &'a Budget,
}

/// The system must keep the components that age.
pub(crate) fn lifetime(network: &Model, solver: &Solver, measure: Measure) -> Solved<Lifetime> {
    let system = solver.system;
    let of_component = |((component, input), may_matter): ((&Component, Input<f64>), bool)| match Life::of(
        &network.entry(component.element).attributes,
    ) {
        Ok(Some(life)) if may_matter => {
            Ageing::Wears { shape: life.shape.to_f64(), ln_scale: life.scale.ln() }
        }
        _ => Ageing::Never(input),
    };
    let curve = Curve {
        circuit: Rerunnable::new(system, measure, solver.engine)?,
        components: system
            .components
            .iter()
            .zip(system.float_inputs())
            .zip(measure.may_matter(system))
            .map(of_component)
            .collect(),
        budget: &solver.engine.budget,
    };

    if !curve.can_work(Age::New)? {
        return Ok(Lifetime { mean: 0.0, median: 0.0 });
    }
    let [when_new, at_last] = [curve.reliability(f64::NEG_INFINITY)?, curve.reliability(f64::INFINITY)?];
    if when_new < SMALLEST_TRUSTED {
        return Err(AnalysisError::OutOfRange(
            "even when it is new, this network works with less than 1e-280",
        ));
    }
    let median = match () {
        () if at_last >= 0.5 => f64::INFINITY,
        () if when_new <= 0.5 => 0.0,
        () => curve.ln_time_until(0.5, 1e-12)?.exp(),
    };
    let mean = if curve.can_work(Age::WornOut)? {
        f64::INFINITY
    } else {
        curve.integral(curve.ln_time_until(when_new / 2.0, 0.5)?)?
    };
    Ok(Lifetime { mean, median })
}

impl Curve<'_> {
    fn reliability(&self, ln_hours: f64) -> Result<f64, Stop> {
        let input = |component: &Ageing| match *component {
            Ageing::Wears { shape, ln_scale } => {
                let wear = (shape * (ln_hours - ln_scale)).exp();
                Input { up: (-wear).exp(), down: -(-wear).exp_m1() }
            }
            Ageing::Never(fixed) => fixed,
        };
        Ok(self.circuit.totals(&self.components.iter().map(input).collect::<Vec<_>>(), self.budget)?.works)
    }

    /// No underflow can hide this.
    fn can_work(&self, age: Age) -> Result<bool, Stop> {
        let best_case = |component: &Ageing| {
            let up = f64::from(!matches!((age, component), (Age::WornOut, Ageing::Wears { .. })));
            Input { up, down: 1.0 - up }
        };
        Ok(self
            .circuit
            .totals(&self.components.iter().map(best_case).collect::<Vec<_>>(), self.budget)?
            .works
            > 0.0)
    }

    /// For each component that wears, the logarithm of the time at which it has this much wear.
    fn ln_time_of_wear(&self, wear: f64) -> impl Iterator<Item = f64> {
        self.lives().map(move |(shape, ln_scale)| ln_scale + wear.ln() / shape)
    }

    fn lives(&self) -> impl Iterator<Item = (f64, f64)> {
        self.components.iter().filter_map(|component| match *component {
            Ageing::Wears { shape, ln_scale } => Some((shape, ln_scale)),
            Ageing::Never(_) => None,
        })
    }

    fn ln_end(&self) -> Solved<f64> {
        let end = self.ln_time_of_wear(WORN_OUT).fold(f64::NEG_INFINITY, f64::max);
        if end < LN_LONGEST {
            Ok(end)
        } else {
            Err(AnalysisError::OutOfRange("an element may last over 1e300 hours"))
        }
    }

    /// The logarithm of the time at which the reliability has fallen to `level`, or up to `tolerance` less.
    fn ln_time_until(&self, level: f64, tolerance: f64) -> Solved<f64> {
        let mut before =
            self.ln_time_of_wear(f64::EPSILON.powi(2)).fold(f64::INFINITY, f64::min).max(-LN_LONGEST);
        if self.reliability(before)? < level {
            return Err(AnalysisError::OutOfRange("this network may fail within 1e-300 hours"));
        }
        let mut after = self.ln_end()?;
        while after - before > tolerance {
            let middle = before.midpoint(after);
            if self.reliability(middle)? > level { before = middle } else { after = middle }
        }
        Ok(before)
    }

    /// At `ln_half_life` it must have at least half of its first reliability.
    fn integral(&self, ln_half_life: f64) -> Solved<f64> {
        let ln_hours = |point: f64| ln_half_life + point - (-point).exp();
        let hours_per_point = |point: f64| ln_hours(point).exp() * (1.0 + (-point).exp());

        // The first sum goes on until nothing can be left, since the reliability only falls.
        let (ln_end, mut sum, mut steps) = (self.ln_end()?, 0.0, 0);
        loop {
            let point = FIRST_POINT + FIRST_STEP * steps as f64;
            let reliability = self.reliability(ln_hours(point))?;
            sum += reliability * hours_per_point(point);
            if reliability * ln_end.exp() <= NEGLIGIBLE * sum || ln_hours(point) > ln_end {
                break;
            }
            steps += 1;
        }

        // Sums whose steps are wider than the steepest life could agree by chance.
        let steepest = self.lives().map(|(shape, _)| shape).fold(1.0, f64::max);
        let mut step = FIRST_STEP;
        loop {
            let term = |between: usize| {
                let point = FIRST_POINT + step * (between as f64 + 0.5);
                Ok(self.reliability(ln_hours(point))? * hours_per_point(point))
            };
            self.budget.reserve(steps * size_of::<f64>())?;
            let added: f64 =
                (0..steps).into_par_iter().map(term).collect::<Result<Vec<f64>, Stop>>()?.iter().sum();
            let has_settled = (added - sum).abs() <= AGREEMENT * sum && step * steepest <= 1.0;
            (sum, step, steps) = (sum + added, step / 2.0, 2 * steps);
            if has_settled {
                return Ok(sum * step);
            }
        }
    }
}
