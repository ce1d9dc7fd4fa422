//! One run on a reduced graph, without its least likely states.

use super::boxes::split_into_boxes;
use super::certificates::ByFlow;
use super::corridor::sandwich;
use super::enclosure::{ComponentMasses, Frequency, Kept, Masses};
use crate::engine::{DoubleDouble, Engine, Goal, Input, Pruning, Purpose, Slope, Stop, Totals, Weight};
use crate::model::Number;
use crate::solve::measure::demands::Demands;
use crate::solve::measure::reduced_graph::ReducedGraph;
use crate::solve::method::exact::per_source::PerSource;
use crate::solve::method::exact::precision::share_of;
use crate::solve::method::exact::traffic::{Detail, Sums, Traffic};
use crate::solve::numeric::dual::Dual;
use crate::solve::{SingleTarget, System};

/// The relative error of one operation on double-doubles, and of turning a few of them into a float.
const DOUBLE_ROUNDING: f64 = 4e-31;
const FLOAT_ROUNDING: f64 = 1e-14;
/// What stands in for the probability of failing where no component has one.
const TYPICAL_FAILING: f64 = 1e-3;
/// The rows for a demand double with each vertex on the boundary.
const WIDEST_FOR_FLOW: usize = 14;

/// What is to be bounded.
#[derive(Clone)]
pub(in crate::solve) struct Job<'a> {
    pub(super) graph: ReducedGraph,
    demands: Option<&'a Demands>,
    detail: Detail,
    floats: Vec<Input<f64>>,
    doubles: Vec<Input<DoubleDouble>>,
    /// The inputs by which states are judged unlikely.
    pub(super) guide: Vec<Input<f64>>,
    /// Each component's failures an hour. Empty unless frequencies are to be bounded too.
    pub(super) rates: Vec<f64>,
}

/// How one run goes about it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Approach {
    pub(super) pruning: Pruning,
    pub(super) planning: Purpose,
    /// Whether two terminals are split into boxes, and not joined.
    pub(super) uses_boxes: bool,
    /// Whether plain floats have digits enough.
    pub(super) is_coarse: bool,
    /// Whether a plan that costs next to nothing is run in full.
    pub(super) spares_light_plans: bool,
}

impl<'a> Job<'a> {
    pub(in crate::solve) fn single(system: &System, target: &SingleTarget, detail: Detail) -> Self {
        Self::new(system, ReducedGraph::new(system, target).simplified(), None, detail)
    }

    pub(in crate::solve) fn weighted(system: &System, demands: &'a Demands, detail: Detail) -> Self {
        Self::new(system, demands.graph.clone(), Some(demands), detail)
    }

    fn new(system: &System, graph: ReducedGraph, demands: Option<&'a Demands>, detail: Detail) -> Self {
        let floats = system.float_inputs();
        let guide = guide(&floats, detail == Detail::BothSlopes);
        Self { graph, demands, detail, floats, doubles: system.double_inputs(), guide, rates: Vec::new() }
    }

    pub(in crate::solve) fn with_rates(self, rates: &[f64]) -> Self {
        if rates.is_empty() {
            self
        } else {
            Self { guide: guide(&self.floats, true), rates: rates.to_vec(), ..self }
        }
    }

    /// The same job on a better and on a worse network, if it has few terminals and those are much smaller.
    pub(super) fn sandwich(&self, radius: usize) -> Option<[Self; 2]> {
        let sides = self.demands.is_none().then(|| sandwich(&self.graph, radius))??;
        Some(sides.map(|graph| Self { graph, ..self.clone() }))
    }

    pub(super) fn suits_boxes(&self) -> bool {
        self.demands.is_none()
            && self.graph.sinks.len() == 1
            && matches!(self.graph.goal, Goal::Connected | Goal::Rooted | Goal::Flow(_))
    }

    /// The vertex from which all that matters must be reached, if there is one.
    pub(super) fn source(&self) -> Option<usize> {
        match self.demands.map(|demands| &demands.senders[..]) {
            Some([only]) => Some(only.source),
            Some(_) => None,
            None => self.graph.only_origin(),
        }
    }

    /// Whether an exact answer would take no time to speak of.
    pub(super) fn is_light(&self, engine: &Engine) -> Result<bool, Stop> {
        let is_light = match self.demands {
            Some(demands) => PerSource::new(self.graph.clone(), demands, Purpose::GLANCE, engine)
                .map(|solver| solver.plan.is_light_with_destinations()),
            None => {
                engine.plan(&self.graph.clone().into_problem(), Purpose::GLANCE).map(|plan| plan.is_light())
            }
        };
        if is_light == Err(Stop::TooWide) { Ok(false) } else { is_light }
    }

    /// `graph` stands in for the job's own.
    pub(super) fn run(
        &self,
        graph: &ReducedGraph,
        approach: Approach,
        engine: &Engine,
    ) -> Result<Kept, Stop> {
        let Some(demands) = self.demands else {
            return self.run_single(graph.clone().simplified(), approach, engine);
        };
        let mut solver = PerSource::new(graph.clone(), demands, approach.planning, engine)?;
        let is_pruned = approach.prunes(solver.plan.is_light_with_destinations());
        if is_pruned {
            solver.prune(&self.guide, approach.pruning);
        }
        let share = |amount: &Number| DoubleDouble::from_fraction(&share_of(amount, &demands.offered));
        let traffic = Traffic { solver, demands };
        if self.detail != Detail::Rows || self.rates.is_empty() {
            return Ok(kept(&traffic.sums(&self.doubles, &share, self.detail)?, is_pruned));
        }
        let rates = self.rates.iter().map(|&rate| DoubleDouble::new(rate));
        let inputs: Vec<_> =
            self.doubles.iter().zip(rates).map(|(input, rate)| Dual::input(*input, &rate)).collect();
        let sums = traffic.sums(&inputs, &|amount| Dual::constant(share(amount)), Detail::Rows)?;
        Ok(kept_with_frequencies(&sums, &traffic.solver.whole(&inputs), demands, is_pruned))
    }

    fn run_single(&self, graph: ReducedGraph, approach: Approach, engine: &Engine) -> Result<Kept, Stop> {
        let has_demand = graph.demand() > 0;
        // Contracting may have made the two terminals one.
        if approach.uses_boxes && self.suits_boxes() && !graph.sinks.is_empty() {
            let wants_components = self.detail != Detail::None;
            return split_into_boxes(
                ByFlow::new(&graph),
                [&self.floats, &self.guide],
                approach.pruning,
                wants_components,
                &engine.budget,
            );
        }
        let problem = graph.into_problem();
        let plan = engine.plan(&problem, approach.planning)?;
        if has_demand && plan.width() > WIDEST_FOR_FLOW {
            return Err(Stop::TooWide);
        }
        let is_pruned = approach.prunes(plan.is_light());
        if self.detail == Detail::None && approach.is_coarse {
            let solution = engine.solve(
                &problem,
                &plan,
                &self.floats,
                if is_pruned { approach.pruning } else { Pruning::NONE },
            )?;
            let [works, fails] =
                [solution.totals.works, solution.totals.fails].map(Option::unwrap_or_default);
            let total = Masses { works, fails, left_out: solution.dropped };
            return Ok(Kept { total, rounding: solution.rounding, is_pruned, ..Kept::default() });
        }
        let circuit = if is_pruned {
            engine.pruned_circuit(&problem, &plan, &self.guide, approach.pruning)?
        } else {
            engine.circuit(&problem, &plan)?
        };
        Ok(kept(&Sums::of(&circuit, &self.doubles, self.detail, &engine.budget)?, is_pruned))
    }
}

impl Approach {
    fn prunes(&self, is_light: bool) -> bool {
        self.pruning.threshold > 0.0 && !(self.spares_light_plans && is_light)
    }
}

/// A component's importance lies in the states where it is down, or up, however rare those are.
pub(super) fn guide(inputs: &[Input<f64>], wants_importance: bool) -> Vec<Input<f64>> {
    let floor = if wants_importance { typical_failing(inputs) } else { 0.0 };
    let raised = |input: &Input<f64>| Input {
        up: input.up.max(floor),
        down: input.down.max(floor).max(f64::MIN_POSITIVE),
    };
    inputs.iter().map(raised).collect()
}

/// The median, or less where failure is common.
fn typical_failing(inputs: &[Input<f64>]) -> f64 {
    let mut failing: Vec<_> = inputs.iter().map(|input| input.down).filter(|&down| down > 0.0).collect();
    failing.sort_by(f64::total_cmp);
    failing.get(failing.len() / 2).map_or(TYPICAL_FAILING, |median| median.min(0.1))
}

/// All states together have probability 1, so what a circuit left out is what its totals lack of that.
fn kept(sums: &Sums<DoubleDouble>, is_pruned: bool) -> Kept {
    let error = DOUBLE_ROUNDING * sums.operations as f64;
    let masses = |works: &DoubleDouble, fails: &DoubleDouble| {
        let lacking = DoubleDouble::one().minus(*works).minus(*fails).to_f64().max(0.0) + error;
        Masses {
            works: works.to_f64(),
            fails: fails.to_f64(),
            left_out: if is_pruned { lacking } else { 0.0 },
        }
    };
    let Totals { works, fails } = &sums.totals;
    let of_component = |(failing, working): (&Option<Slope<DoubleDouble>>, &Option<Slope<DoubleDouble>>)| {
        let given = |slope: &Option<Slope<DoubleDouble>>, total: &DoubleDouble| {
            slope
                .as_ref()
                .map_or([*total; 2], |slope| [slope.up.plus(&slope.either), slope.down.plus(&slope.either)])
        };
        let (fails, works) = (given(failing, fails), given(working, works));
        let given = [0, 1].map(|state| masses(&works[state].plus(&sums.certain), &fails[state]));
        ComponentMasses {
            fails: given.map(|masses| masses.fails),
            left_out: given.map(|masses| masses.left_out),
            difference: fails[1].minus(fails[0]).to_f64(),
            noise: if failing.is_some() { error * (given[0].fails + given[1].fails) } else { 0.0 },
        }
    };
    Kept {
        total: masses(&works.plus(&sums.certain), fails),
        rows: sums.rows.iter().map(|row| masses(&row.works, &row.fails)).collect(),
        components: match &sums.slopes[..] {
            [failing, working] => failing.iter().zip(working).map(of_component).collect(),
            _ => Vec::new(),
        },
        rounding: FLOAT_ROUNDING,
        is_pruned,
        ..Kept::default()
    }
}

/// `whole` is the weight of all states, so what was left out is again what the totals lack of it.
fn kept_with_frequencies(
    sums: &Sums<Dual<DoubleDouble>>,
    whole: &Dual<DoubleDouble>,
    demands: &Demands,
    is_pruned: bool,
) -> Kept {
    // Each operation on a tilted weight is two for each of its sums.
    let error = 2.0 * DOUBLE_ROUNDING * sums.operations as f64;
    let of_row = |(Totals { works, fails }, share): (&Totals<Dual<DoubleDouble>>, f64)| {
        let [below, above] = [0, 1].map(|state| {
            let lacking = whole.given[state].minus(works.given[state]).minus(fails.given[state]).to_f64();
            let left_out =
                if is_pruned { lacking.max(0.0) + error * whole.given[state].to_f64() } else { 0.0 };
            left_out + error * fails.given[0].plus(&fails.given[1]).to_f64()
        });
        Frequency { found: fails.given[1].minus(fails.given[0]).to_f64(), below, above, share }
    };
    let values =
        |totals: &Totals<Dual<DoubleDouble>>| Totals { works: totals.works.value, fails: totals.fails.value };
    let plain = Sums {
        totals: values(&sums.totals),
        certain: sums.certain.value,
        slopes: Vec::new(),
        rows: sums.rows.iter().map(values).collect(),
        operations: sums.operations,
    };
    Kept {
        frequencies: sums.rows.iter().zip(demands.shares()).map(of_row).collect(),
        ..kept(&plain, is_pruned)
    }
}
