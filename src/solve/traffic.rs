//! Pairs weighted by their traffic.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::Zero;

use super::System;
use super::error::{AnalysisError, Solved};
use super::fractions::{gcd, reduced};
use super::gradient::{Differentiable, Gradient};
use super::per_source::{PerSource, partners};
use super::precision::{Evaluable, Weigh};
use super::weights::{numerator, rational};
use crate::engine::{Budget, Engine, Input, Slope, Stop, Totals, Verdict, Weight};
use crate::model::{Model, Number};

/// A source that sends traffic.
struct Sender {
    source: usize,
    /// The traffic to each destination. `None` is 1 for each pair.
    declared: Option<Vec<(usize, Number)>>,
}

/// For each source that sends any, the traffic to each destination.
pub(crate) struct Demands {
    by_source: Vec<Sender>,
    pub(crate) offered: BigRational,
    /// A common denominator of all the amounts.
    denominator: BigInt,
}

impl Demands {
    pub(crate) fn new(network: &Model, system: &System, budget: &Budget) -> Solved<Self> {
        let mut declared = vec![Vec::new(); system.vertices.len()];

        let mut denominator = BigInt::from(1);
        for (pair, amount) in network.traffic() {
            if system.is_exact && amount.exact().is_none() {
                return Err(AnalysisError::InexactAmount("some traffic"));
            }
            let from = system.vertex(pair.from);
            let to = system.vertex(pair.to);
            let amount = rational(amount);

            let shares = if !system.is_directed {
                // Both directions work or fail together, so the earlier vertex stands for the pair.
                vec![(from.min(to), from.max(to), amount)]
            } else if pair.is_one_way {
                vec![(from, to, amount)]
            } else {
                let half = amount / BigInt::from(2);
                vec![(from, to, half.clone()), (to, from, half)]
            };
            for (from, to, share) in shares {
                budget.check()?;
                denominator *= share.denom() / gcd(denominator.clone(), share.denom().clone(), budget)?;
                declared[from].push((to, Number::Exact(share)));
            }
        }
        // Over one denominator, since adding thousands of unrelated fractions would take a long gcd for each.
        let mut total = BigUint::ZERO;
        for (_, amount) in declared.iter().flatten() {
            budget.check()?;
            total += numerator(amount, &denominator);
        }
        let mut offered = reduced(total.into(), denominator.clone(), budget)?;
        let mut by_source = Vec::new();
        if network.traffic().len() == 0 {
            let nodes = system.vertices.len();
            let ordered_pairs = nodes * nodes.saturating_sub(1);
            offered = BigInt::from(if system.is_directed { ordered_pairs } else { ordered_pairs / 2 }).into();
            let sources = (0..nodes).filter(|&source| partners(system, source).next().is_some());
            by_source.extend(sources.map(|source| Sender { source, declared: None }));
        }
        for (source, amounts) in declared.into_iter().enumerate() {
            if !amounts.is_empty() {
                by_source.push(Sender { source, declared: Some(amounts) });
            }
        }
        if offered.is_zero() {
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

    fn amounts(&self, Sender { source, declared }: &Sender) -> Vec<(usize, Number)> {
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
    ) -> Result<TrafficSums<W>, Stop> {
        let solver = &self.solver;
        let budget = &solver.engine.budget;
        // Traffic within one vertex never enters a circuit. It has the weight of all states together.
        let combined = solver.problem.bundles.combined(units);
        let read = solver.problem.leaves.iter().filter_map(|leaf| combined.get(leaf.input? as usize));
        let all_states = read.fold(W::one(), |product, input| product.times(&input.up.plus(&input.down)));
        let of_source = |sender: &Sender| {
            let amounts = self.amounts(sender).into_iter().map(|(to, value)| (to, amount(&value)));
            let circuit = solver.circuit(sender.source)?;
            let inputs = solver.inputs(units, amounts);
            let pass = circuit.forward(&inputs, budget)?;
            let slopes = verdicts
                .iter()
                .map(|&verdict| pass.slopes(verdict, budget))
                .collect::<Result<Vec<_>, _>>()?;
            let mut totals = pass.totals;
            let within_vertex = &inputs[units.len() + solver.vertex_of[sender.source]].up;
            totals.works.add_product(within_vertex, &all_states);
            Ok(TrafficSums { totals, slopes })
        };
        let mut sums = TrafficSums {
            totals: Totals { works: W::zero(), fails: W::zero() },
            slopes: vec![vec![None; units.len()]; verdicts.len()],
        };
        solver.for_each(&self.demands.by_source, of_source, |_, own| sums.add(own))?;
        Ok(sums)
    }
}

struct TrafficSums<W> {
    totals: Totals<W>,
    /// By verdict, then by unit.
    slopes: Vec<Vec<Option<Slope<W>>>>,
}

impl<W: Weight> TrafficSums<W> {
    fn add(&mut self, other: Self) {
        self.totals.works = self.totals.works.plus(&other.totals.works);
        self.totals.fails = self.totals.fails.plus(&other.totals.fails);
        for (sums, slopes) in self.slopes.iter_mut().zip(other.slopes) {
            for (sum, slope) in sums.iter_mut().zip(slopes) {
                *sum = match (sum.take(), slope) {
                    (Some(a), Some(b)) => Some(Slope::plus(&a, &b)),
                    (a, b) => a.or(b),
                };
            }
        }
    }
}

impl Differentiable for Traffic<'_> {
    fn gradient<W: Weight>(
        &self,
        inputs: &[Input<W>],
        amount: Weigh<W>,
        _: &dyn Fn(&Totals<W>) -> bool,
        _: &Budget,
    ) -> Result<Gradient<W>, Stop> {
        let TrafficSums { totals, mut slopes } = self.run(inputs, amount, &[Verdict::Fails])?;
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
        Ok(vec![self.run(inputs, amount, &[])?.totals])
    }

    fn allows(&self, _: usize, verdict: Verdict) -> bool {
        self.demands.by_source.iter().any(|sender| {
            let prospects = self.solver.prospects(sender.source);
            let allows = |to: usize| prospects.allows(self.solver.vertex_of[to], verdict);
            self.amounts(sender).into_iter().any(|(to, amount)| !amount.is_zero() && allows(to))
        })
    }

    fn scale(&self) -> (BigRational, BigInt) {
        (self.demands.offered.clone(), self.demands.denominator.clone())
    }
}
