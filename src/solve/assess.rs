//! What a question can ask for: a total, a value for each connection, or each component's part. This file picks
//! between an exact answer and guaranteed intervals.

use num_rational::BigRational;
use num_traits::One;

use super::error::{AnalysisError, Solved};
use super::measure::demands::Demands;
use super::measure::kinds::Measure;
use super::measure::structure_function::StructureFunction;
use super::method::bounded::{ComponentEnds, Counting, Enclosure, Job, MonotoneJob, Narrowing};
use super::method::exact::diagram::Diagram;
use super::method::exact::encode::circuit;
use super::method::exact::frequency::frequencies;
use super::method::exact::gradient::{self, Sensitivity};
use super::method::exact::grouped::{Connections, Grouped};
use super::method::exact::per_source::each_connection;
use super::method::exact::precision::{Evaluator, evaluate};
use super::method::exact::rerun::exact_algorithm;
use super::method::exact::total;
use super::method::exact::traffic::{Detail, Traffic};
use super::numeric::extended_float::SMALLEST_TRUSTED;
use super::system::inputs::rational;
use super::{Outcomes, System};
use crate::engine::{Algorithm, Engine, Stop, Verdict};
use crate::model::{Interval, Number};

pub(crate) use super::method::bounded::Tolerance;

/// The narrowest interval that floats can stand behind.
pub(crate) const NARROWEST: f64 = 1e-12;
/// More than the relative rounding of any exact method.
const ROUNDING: f64 = NARROWEST / 4.0;
/// The relative width that ends a quick interval.
const QUICK_WIDTH: f64 = 1e-3;

/// The probabilities of working and of failing, each known or bounded.
#[derive(Debug, Clone)]
pub(crate) struct ReliabilityBounds {
    pub(crate) works: Interval,
    pub(crate) fails: Interval,
}

impl From<Outcomes> for ReliabilityBounds {
    fn from(Outcomes { works, fails }: Outcomes) -> Self {
        Self { works: works.into(), fails: fails.into() }
    }
}

impl ReliabilityBounds {
    /// From the lower and the upper bound on the reliability.
    pub(crate) fn between([lower, upper]: [Outcomes; 2]) -> Self {
        Self {
            works: Interval::between(lower.works, upper.works),
            fails: Interval::between(upper.fails, lower.fails),
        }
    }

    /// From an unreliability that is not near 1.
    pub(crate) fn of_failing(fails: &Interval) -> Self {
        let [least, most] = fails.ends().map(|fails| {
            let fails = if fails.exact().is_some() { fails.clone() } else { fails.to_float() };
            Outcomes { works: fails.complement(), fails }
        });
        if !fails.is_bounded() {
            return least.into();
        }
        // The nearest float to 1 minus an end may lie on the wrong side of it.
        let outward = |end: Outcomes, step: fn(f64) -> f64| match end.fails.to_f64() {
            fails if fails.is_normal() => {
                Outcomes::from_parts(step(end.works.to_f64()).clamp(0.0, 1.0), fails)
            }
            _ => end,
        };
        Self::between([outward(most, f64::next_down), outward(least, f64::next_up)])
    }

    /// From the probabilities of working and of failing, found apart.
    pub(crate) fn known([works, fails]: [Number; 2]) -> Self {
        match works.exact() {
            Some(works) => Outcomes::exact(works.clone()),
            None => Outcomes::from_fractions(&rational(&works), &rational(&fails)),
        }
        .into()
    }

    /// From such a pair at the lower bound on the reliability and one at the upper, each rounded once more.
    pub(crate) fn around([lower, upper]: [[Number; 2]; 2]) -> Self {
        let outward = |[works, fails]: [Number; 2], by: f64| {
            Outcomes::from_fractions(&moved(&works, by), &moved(&fails, -by))
        };
        Self::between([outward(lower, -4.0 * f64::EPSILON), outward(upper, 4.0 * f64::EPSILON)])
    }

    /// The logarithm of the odds of failing, which keeps its digits at both ends of the scale.
    pub(crate) fn log_odds(&self) -> f64 {
        self.fails.value.ln() - self.works.value.ln()
    }
}

/// As `Sensitivity`, but known or bounded.
pub(crate) struct ComponentBounds {
    pub(crate) if_up: Interval,
    pub(crate) if_down: Interval,
    pub(crate) birnbaum: Interval,
}

type LossTest<'a> = Box<dyn FnMut(&[bool]) -> Result<bool, Stop> + 'a>;

pub(crate) struct Solver<'a> {
    pub(crate) system: &'a System,
    /// `None` asks for exact answers.
    pub(crate) within: Option<Tolerance>,
    pub(crate) engine: &'a Engine,
}

impl Solver<'_> {
    pub(crate) fn total(&self, measure: Measure) -> Solved<ReliabilityBounds> {
        let Self { system, engine, .. } = *self;
        if let Some(works) = self.constant_outcome(measure)? {
            engine.solved_by.add([Algorithm::Inspection]);
            let works = Number::integer(u8::from(works));
            let works = if system.is_exact { works } else { works.to_float() };
            return Ok(self.bounds(Outcomes { fails: works.complement(), works }));
        }
        let exact = || match measure {
            Measure::Target(target) => total::outcomes(system, target, engine),
            Measure::Weighted(demands) => match Grouped::new(demands, false, engine)? {
                Some(grouped) => evaluate(&grouped, system, &engine.budget),
                None => evaluate(&Traffic::exact(demands, engine)?, system, &engine.budget),
            },
            Measure::Monotone(monotone) => {
                let diagram = Diagram::new(system, monotone, &engine.budget)?;
                evaluate(&diagram.circuit, &diagram.system, &engine.budget)
            }
        };
        let bounded = |enclosure: Enclosure| ReliabilityBounds::between(enclosure.total());
        self.pick(measure, Detail::None, &[], || exact().map(|outcomes| self.bounds(outcomes)), bounded)
    }

    /// For each connection: by sender, and then in the order of its amounts.
    pub(crate) fn rows(&self, demands: &Demands) -> Solved<Vec<ReliabilityBounds>> {
        let exact = || {
            let evaluator = Evaluator::new(self.system, &self.engine.budget);
            let outcomes = match Grouped::new(demands, true, self.engine)? {
                Some(grouped) => evaluator.outcomes(&Connections::new(grouped))?,
                None => each_connection(demands, self.engine, |events| evaluator.outcomes(events))?,
            };
            Ok(outcomes.into_iter().map(|outcomes| self.bounds(outcomes)).collect())
        };
        self.pick(Measure::Weighted(demands), Detail::Rows, &[], exact, |enclosure| {
            self.bounded_rows(demands, &enclosure)
        })
    }

    /// The same, each with its failures an hour. `rates` has those of each component.
    pub(crate) fn frequent_rows(
        &self,
        demands: &Demands,
        rates: &[Number],
    ) -> Solved<Vec<(ReliabilityBounds, Interval)>> {
        let (system, budget) = (self.system, &self.engine.budget);
        let exact = || {
            let rows = match Grouped::new(demands, true, self.engine)? {
                Some(grouped) => frequencies(&Connections::new(grouped), system, rates, budget)?,
                None => each_connection(demands, self.engine, |events| {
                    frequencies(events, system, rates, budget)
                })?,
            };
            let of_row =
                |(outcomes, frequency)| (self.bounds(outcomes), self.interval(frequency, f64::INFINITY));
            Ok(rows.into_iter().map(of_row).collect())
        };
        let floats: Vec<_> = rates.iter().map(Number::to_f64).collect();
        let bounded = |enclosure: Enclosure| {
            let of_row = |(bounds, ends): (ReliabilityBounds, _)| {
                let is_settled = [&bounds.works, &bounds.fails].iter().any(|own| own.ends()[1].is_zero());
                (bounds, between(if is_settled { [0.0; 2] } else { ends }))
            };
            self.bounded_rows(demands, &enclosure)
                .into_iter()
                .zip(enclosure.frequencies(&floats))
                .map(of_row)
                .collect()
        };
        self.pick(Measure::Weighted(demands), Detail::Rows, &floats, exact, bounded)
    }

    fn bounded_rows(&self, demands: &Demands, enclosure: &Enclosure) -> Vec<ReliabilityBounds> {
        let (mut rows, mut all_bounds) = (enclosure.rows(), Vec::new());
        for sender in &demands.senders {
            let prospects = demands.prospects(sender.source);
            for (to, ends) in demands.destinations(sender).into_iter().zip(rows.by_ref()) {
                all_bounds.push(
                    match [Verdict::Works, Verdict::Fails].map(|verdict| prospects.allows(to, verdict)) {
                        [true, true] => ReliabilityBounds::between(ends),
                        [works, fails] => self.bounds(Outcomes::from_parts(works.into(), fails.into())),
                    },
                );
            }
        }
        all_bounds
    }

    /// The failing total, and how it depends on each component. With `rates`, the sum of each rate times its component's
    /// Birnbaum importance is as narrow as the total.
    pub(crate) fn components(
        &self,
        measure: Measure,
        rates: &[f64],
    ) -> Solved<(Interval, Vec<ComponentBounds>)> {
        let Self { system, engine, .. } = *self;
        if self.constant_outcome(measure)? == Some(false) {
            engine.solved_by.add([Algorithm::Inspection]);
            let [zero, one] = [0, 1]
                .map(
                    |value| {
                        if system.is_exact { Number::integer(value) } else { Number::float(value.into()) }
                    },
                )
                .map(|value| self.interval(value, 1.0));
            let of_component =
                |_| ComponentBounds { if_up: one.clone(), if_down: one.clone(), birnbaum: zero.clone() };
            return Ok((one.clone(), system.components.iter().map(of_component).collect()));
        }
        let exact = || {
            let (fails, components) = match measure {
                Measure::Target(target) => {
                    gradient::sensitivities(&*circuit(system, target, engine)?, system, &engine.budget)?
                }
                Measure::Weighted(demands) => match Grouped::new(demands, false, engine)? {
                    Some(grouped) => gradient::sensitivities(&grouped, system, &engine.budget)?,
                    None => {
                        gradient::sensitivities(&Traffic::exact(demands, engine)?, system, &engine.budget)?
                    }
                },
                Measure::Monotone(monotone) => {
                    let diagram = Diagram::new(system, monotone, &engine.budget)?;
                    gradient::sensitivities(&diagram.circuit, &diagram.system, &engine.budget)?
                }
            };
            let of_component = |Sensitivity { if_up, if_down, birnbaum }| ComponentBounds {
                if_up: self.interval(if_up, 1.0),
                if_down: self.interval(if_down, 1.0),
                birnbaum: self.interval(birnbaum, 1.0),
            };
            Ok((
                self.interval(fails, 1.0),
                components.into_iter().take(system.components.len()).map(of_component).collect(),
            ))
        };
        let bounded = |enclosure: Enclosure| {
            let of_component = |ComponentEnds { if_up, if_down, birnbaum }| ComponentBounds {
                if_up: between(if_up),
                if_down: between(if_down),
                birnbaum: between(birnbaum),
            };
            (
                ReliabilityBounds::between(enclosure.total()).fails,
                enclosure.components().map(of_component).collect(),
            )
        };
        let (mut fails, mut components): (_, Vec<_>) =
            self.pick(measure, Detail::BothSlopes, rates, exact, bounded)?;
        self.settle_zeros(measure, &mut fails, &mut components)?;
        Ok((fails, components))
    }

    /// An interval from 0 does not say whether a ratio over it exists. The worst state that can occur does.
    fn settle_zeros(
        &self,
        measure: Measure,
        fails: &mut Interval,
        components: &mut [ComponentBounds],
    ) -> Result<(), Stop> {
        let is_in_doubt = |interval: &Interval| interval.ends().map(Number::is_zero) == [true, false];
        if !is_in_doubt(fails) && !components.iter().any(|own| is_in_doubt(&own.if_up)) {
            return Ok(());
        }
        let (mut loses, zero) = (self.loss_test(measure), between([0.0; 2]));
        let mut is_up: Vec<_> = self
            .system
            .components
            .iter()
            .map(|component| component.chance.certainty() == Some(true))
            .collect();
        if !loses(&is_up)? {
            *fails = zero.clone();
            for (own, never_fails) in components.iter_mut().zip(is_up) {
                own.if_up = zero.clone();
                if !never_fails {
                    (own.if_down, own.birnbaum) = (zero.clone(), zero.clone());
                }
            }
            return Ok(());
        }
        for (component, own) in components.iter_mut().enumerate().filter(|(_, own)| is_in_doubt(&own.if_up)) {
            let at_worst = std::mem::replace(&mut is_up[component], true);
            if !loses(&is_up)? {
                own.if_up = zero.clone();
            }
            is_up[component] = at_worst;
        }
        Ok(())
    }

    /// The failing total, and one component's Birnbaum importance.
    pub(crate) fn birnbaum(&self, measure: Measure, component: usize) -> Solved<(Interval, Interval)> {
        let (fails, mut components) = self.components(measure, &[])?;
        Ok((fails, components.swap_remove(component).birnbaum))
    }

    /// Whether the service falls short at all, as a function of which components are up.
    pub(crate) fn loss_test<'a>(&'a self, measure: Measure<'a>) -> LossTest<'a> {
        let budget = &self.engine.budget;
        match measure {
            Measure::Target(_) | Measure::Monotone(_) => {
                let mut structure = StructureFunction::new(self.system, measure, budget);
                Box::new(move |is_up| structure.works(is_up).map(|works| !works))
            }
            Measure::Weighted(demands) => {
                Box::new(move |is_up| budget.check().map(|()| demands.loses_any(is_up)))
            }
        }
    }

    /// The best interval on the unreliability that a moment's work gives, which may be all of 0 to 1.
    pub(crate) fn quick_interval(&self, measure: Measure) -> Result<[Number; 2], Stop> {
        let (system, mut narrowing) = (self.system, Narrowing::new(self.engine));
        let tolerance = Tolerance { width: QUICK_WIDTH, is_unasked: false };
        match measure {
            Measure::Target(target) => {
                narrowing.briefly(&Job::single(system, target, Detail::None), tolerance)
            }
            Measure::Weighted(demands) => {
                narrowing.briefly(&Job::weighted(system, demands, Detail::None), tolerance)
            }
            Measure::Monotone(measure) => narrowing.briefly_in_boxes(
                &MonotoneJob { system, measure, wants_components: false, rates: &[] },
                tolerance,
            ),
        }?;
        let [lower, upper] = narrowing.reached;
        Ok([upper.fails, lower.fails])
    }

    /// Picks the method: an exact one, unless `within` allows bounds and those are quicker.
    fn pick<T>(
        &self,
        measure: Measure,
        detail: Detail,
        rates: &[f64],
        exact: impl FnOnce() -> Solved<T>,
        bounded: impl FnOnce(Enclosure) -> T,
    ) -> Solved<T> {
        let exact = || exact().inspect(|_| self.engine.solved_by.add([exact_algorithm(measure)]));
        let Some(tolerance) = self.within else { return exact() };
        let (system, mut narrowing) = (self.system, Narrowing::new(self.engine));
        let enclosure = match measure {
            Measure::Target(target) => {
                let counting = Counting::new(system, target.clone(), None, detail);
                narrowing.enclose(
                    &Job::single(system, target, detail).with_rates(rates),
                    counting.as_ref(),
                    tolerance,
                )
            }
            Measure::Weighted(demands) => {
                let counting = Counting::new(system, demands.all_delivered(), Some(demands), detail);
                narrowing.enclose(
                    &Job::weighted(system, demands, detail).with_rates(rates),
                    counting.as_ref(),
                    tolerance,
                )
            }
            Measure::Monotone(measure) => {
                let job = MonotoneJob { system, measure, wants_components: detail != Detail::None, rates };
                narrowing.enclose_monotone(&job, tolerance)
            }
        };
        let answer = match enclosure {
            Ok(Some(enclosure)) => {
                self.engine.solved_by.add(enclosure.algorithms());
                Ok(bounded(enclosure))
            }
            Ok(None) => exact(),
            Err(stop) => Err(stop.into()),
        };
        let [lower, upper] = narrowing.reached;
        answer.map_err(|error| match error {
            AnalysisError::Stopped(stop) => {
                AnalysisError::StoppedWithin(stop, Box::new([upper.fails, lower.fails]))
            }
            other => other,
        })
    }

    /// Whether a demand is met, where no component's state changes that. The joins would find out only at length.
    fn constant_outcome(&self, measure: Measure) -> Result<Option<bool>, Stop> {
        match measure {
            Measure::Target(_) if self.system.demand.is_some() => {
                StructureFunction::new(self.system, measure, &self.engine.budget).constant(|_| None)
            }
            Measure::Target(_) | Measure::Weighted(_) | Measure::Monotone(_) => Ok(None),
        }
    }

    /// An exact answer, with room for its rounding where an interval was asked for.
    fn bounds(&self, outcomes: Outcomes) -> ReliabilityBounds {
        if self.within.is_none() {
            return outcomes.into();
        }
        if outcomes.works.is_zero() || outcomes.fails.is_zero() {
            return ReliabilityBounds::between([outcomes.clone(), outcomes]);
        }
        let ends = |by: f64| match moved_float(&outcomes.works, by).zip(moved_float(&outcomes.fails, -by)) {
            Some((works, fails)) => Outcomes::from_parts(works.min(1.0), fails.min(1.0)),
            None => Outcomes::from_fractions(&moved(&outcomes.works, by), &moved(&outcomes.fails, -by)),
        };
        ReliabilityBounds::between([-ROUNDING, ROUNDING].map(ends))
    }

    /// The same for a number from 0 to `most`.
    fn interval(&self, number: Number, most: f64) -> Interval {
        if self.within.is_none() {
            return number.into();
        }
        let end = |by: f64| match moved_float(&number, by) {
            Some(end) => Number::float(end.min(most)),
            None => Number::approximate(&moved(&number, by)),
        };
        Interval::between(end(-ROUNDING), end(ROUNDING))
    }
}

fn between([lower, upper]: [f64; 2]) -> Interval {
    Interval::between(Number::float(lower), Number::float(upper))
}

/// A probability, moved by this share of itself.
fn moved(probability: &Number, by: f64) -> BigRational {
    let [value, factor] = [probability, &Number::float(1.0 + by)].map(rational);
    let product = BigRational::new_raw(value.numer() * factor.numer(), value.denom() * factor.denom());
    if product.numer() > product.denom() { BigRational::one() } else { product }
}

/// The same, far quicker, where a float can hold it.
fn moved_float(probability: &Number, by: f64) -> Option<f64> {
    let value = probability.to_f64();
    (value > SMALLEST_TRUSTED || probability.is_zero()).then_some(value * (1.0 + by))
}
