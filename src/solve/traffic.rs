//! Pairs weighted by their traffic.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;

use super::System;
use super::error::{AnalysisError, Solved};
use super::gradient::{Differentiable, Gradient};
use super::per_source::{PerSource, partners};
use super::precision::{Evaluable, Weigh};
use super::weights::rational;
use crate::engine::{Budget, Engine, Input, Slope, Stop, Totals, Verdict, Weight};
use crate::model::{Model, Number};

/// A source, and its traffic to each destination. `None` is 1 for each pair.
type Sender = (usize, Option<Vec<(usize, Number)>>);

/// For each source that sends any, the traffic to each destination.
pub(crate) struct Demands {
    by_source: Vec<Sender>,
    pub(crate) offered: BigRational,
    denominator: BigInt,
}

impl Demands {
    pub(crate) fn new(network: &Model, system: &System) -> Solved<Self> {
        let mut declared = vec![Vec::new(); system.vertices.len()];
        let (mut offered, mut denominator) = (BigRational::default(), BigInt::from(1));
        for (pair, amount) in network.traffic() {
            if system.is_exact && amount.exact().is_none() {
                return Err(AnalysisError::InexactAmount("some traffic"));
            }
            let (from, to, amount) = (system.vertex(pair.from), system.vertex(pair.to), rational(amount));
            offered += &amount;
            let shares = match (system.is_directed, pair.is_one_way) {
                (false, _) => vec![(from.min(to), from.max(to), amount)],
                (true, true) => vec![(from, to, amount)],
                (true, false) => {
                    vec![(from, to, &amount / BigInt::from(2)), (to, from, &amount / BigInt::from(2))]
                }
            };
            for (from, to, share) in shares {
                denominator = denominator.lcm(share.denom());
                declared[from].push((to, Number::Exact(share)));
            }
        }
        let by_source: Vec<_> = if network.traffic().len() == 0 {
            let nodes = system.vertices.len();
            offered =
                BigInt::from(nodes * nodes.saturating_sub(1) / if system.is_directed { 1 } else { 2 }).into();
            (0..nodes)
                .filter(|&source| partners(system, source).next().is_some())
                .map(|source| (source, None))
                .collect()
        } else {
            declared
                .into_iter()
                .enumerate()
                .filter(|(_, amounts)| !amounts.is_empty())
                .map(|(source, amounts)| (source, Some(amounts)))
                .collect()
        };
        if offered == BigRational::default() {
            Err(AnalysisError::NoTraffic)
        } else {
            Ok(Self { by_source, offered, denominator })
        }
    }
}

/// Totals that are weighted by traffic: what is delivered, and what is lost.
pub(crate) struct Traffic<'a> {
    solver: PerSource<'a>,
    demands: Demands,
}

impl<'a> Traffic<'a> {
    pub(crate) fn new(system: &'a System, demands: Demands, engine: &'a Engine) -> Solved<Self> {
        Ok(Self { solver: PerSource::new(system, demands.by_source.len(), engine)?, demands })
    }

    fn amounts(&self, (source, declared): &Sender) -> Vec<(usize, Number)> {
        declared.clone().unwrap_or_else(|| {
            partners(self.solver.system, *source).map(|to| (to, Number::integer(1))).collect()
        })
    }

    /// Sums over the sources: the totals, and the slopes of each of `verdicts`.
    fn run<W: Weight>(
        &self,
        units: &[Input<W>],
        amount: Weigh<W>,
        verdicts: &[Verdict],
    ) -> Result<Sums<W>, Stop> {
        let (solver, budget) = (&self.solver, &self.solver.engine.budget);
        // Traffic within one vertex never enters a circuit. It has the weight of all states together.
        let read = solver.problem.leaves.iter().filter_map(|leaf| units.get(leaf.input? as usize));
        let all_states = read.fold(W::one(), |product, input| product.times(&input.up.plus(&input.down)));
        let of_source = |demand: &Sender| {
            let amounts = self.amounts(demand).into_iter().map(|(to, value)| (to, amount(&value)));
            let (circuit, inputs) = (solver.circuit(demand.0)?, solver.inputs(units, amounts));
            let pass = circuit.forward(&inputs, budget)?;
            let slopes = verdicts
                .iter()
                .map(|&verdict| pass.slopes(verdict, budget))
                .collect::<Result<Vec<_>, _>>()?;
            let mut totals = pass.totals;
            totals.works.add_product(&inputs[units.len() + solver.vertex_of[demand.0]].up, &all_states);
            Ok((totals, slopes))
        };
        let mut sums =
            (Totals { works: W::zero(), fails: W::zero() }, vec![vec![None; units.len()]; verdicts.len()]);
        solver.for_each(&self.demands.by_source, of_source, |_, (totals, slopes)| {
            sums.0 =
                Totals { works: sums.0.works.plus(&totals.works), fails: sums.0.fails.plus(&totals.fails) };
            for (sum, slope) in
                sums.1.iter_mut().zip(slopes).flat_map(|(sums, slopes)| sums.iter_mut().zip(slopes))
            {
                *sum = match (sum.take(), slope) {
                    (Some(a), Some(b)) => Some(Slope::plus(&a, &b)),
                    (a, b) => a.or(b),
                };
            }
        })?;
        Ok(sums)
    }
}

type Sums<W> = (Totals<W>, Vec<Vec<Option<Slope<W>>>>);

impl Differentiable for Traffic<'_> {
    fn gradient<W: Weight>(
        &self,
        inputs: &[Input<W>],
        amount: Weigh<W>,
        _: &dyn Fn(&Totals<W>) -> bool,
        _: &Budget,
    ) -> Result<Gradient<W>, Stop> {
        let (totals, mut slopes) = self.run(inputs, amount, &[Verdict::Fails])?;
        Ok(Gradient { totals, failing: slopes.remove(0), working: None })
    }
}

impl Evaluable for Traffic<'_> {
    fn totals<W: Weight>(
        &self,
        inputs: &[Input<W>],
        amount: Weigh<W>,
        _: &Budget,
    ) -> Result<Vec<Totals<W>>, Stop> {
        self.run(inputs, amount, &[]).map(|(totals, _)| vec![totals])
    }

    fn allows(&self, _: usize, verdict: Verdict) -> bool {
        self.demands.by_source.iter().any(|demand| {
            let [is_possible, is_certain] = self.solver.prospects(demand.0);
            let mut vertices = self
                .amounts(demand)
                .into_iter()
                .filter(|(_, amount)| !amount.is_zero())
                .map(|(to, _)| self.solver.vertex_of[to]);
            vertices.any(
                |vertex| if verdict == Verdict::Works { is_possible[vertex] } else { !is_certain[vertex] },
            )
        })
    }

    fn scale(&self) -> (BigRational, BigInt) {
        (self.demands.offered.clone(), self.demands.denominator.clone())
    }
}
