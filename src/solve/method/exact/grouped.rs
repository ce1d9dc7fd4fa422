//! Many connections over two-way links, exactly, through one circuit of groups.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::encode::{Bundling, certain};
use super::gradient::{Differentiable, Gradient};
use super::precision::{Evaluable, Weigh};
use crate::collections::sorted_distinct;
use crate::engine::{
    Budget, Engine, Goal, GroupCircuit, GroupSums, Input, Part, Purpose, Sending, Stop, Totals, Verdict,
    Weight,
};
use crate::model::Number;
use crate::solve::measure::demands::Demands;

/// A pass for one source and one for all pairs take about as long as this many plain ones.
const RUNS_FOR_ONE_SOURCE: usize = 3;
const RUNS_FOR_ALL_PAIRS: usize = 8;
/// Beyond this many pairs of rows, double-doubles would be noticed.
const HEAVY_PAIRS: usize = 100_000;

pub(in crate::solve) struct Grouped<'a> {
    demands: &'a Demands,
    circuit: GroupCircuit,
    /// For each vertex that sends or receives, its place among the circuit's destinations. Vertices that are
    /// joined by links that cannot fail share one.
    places: Vec<usize>,
    place_count: usize,
    /// How many times the circuit is run, roughly.
    passes: usize,
}

impl<'a> Grouped<'a> {
    /// `None` where there are arcs, or a boundary is too wide. `wants_rows` says that `Connections` will follow.
    pub(in crate::solve) fn new(
        demands: &'a Demands,
        wants_rows: bool,
        engine: &Engine,
    ) -> Result<Option<Self>, Stop> {
        if demands.is_directed {
            return Ok(None);
        }
        let mut graph = demands.graph.clone();
        graph.goal = Goal::Groups;
        let vertex_of = graph.contract_certain_links();
        let ends = sorted_distinct(demands.ends().into_iter().map(|end| vertex_of[end]));
        let mut problem = graph.encode_edges(Bundling::All).problem;
        problem.leaves.extend(ends.iter().map(|&end| certain(Part::Destination(end as u32))));
        // The engine needs at least one join, and a pin changes no outcome.
        problem.leaves.push(certain(match &demands.senders[..] {
            [only] => Part::Source(vertex_of[only.source] as u32),
            _ => Part::Pin(ends[0] as u32),
        }));

        let passes = if demands.is_uniform() && !wants_rows { 1 } else { demands.senders.len() };
        let runs =
            if demands.senders.len() == 1 { RUNS_FOR_ONE_SOURCE } else { RUNS_FOR_ALL_PAIRS + passes / 2 };
        let plan = engine.plan(&problem, Purpose::Exact { runs })?;
        let Some(mut circuit) = engine.group_circuit(&problem, &plan)? else { return Ok(None) };
        if passes > RUNS_FOR_ALL_PAIRS {
            circuit.expect_many_passes();
        }
        let places = vertex_of.iter().map(|vertex| ends.partition_point(|end| end < vertex)).collect();
        Ok(Some(Self { demands, circuit, places, place_count: ends.len(), passes }))
    }

    fn sums<W: Weight>(
        &self,
        inputs: &[Input<W>],
        weigh: Weigh<W>,
        wants_slopes: bool,
        budget: &Budget,
    ) -> Result<GroupSums<W>, Stop> {
        if let [only] = &self.demands.senders[..] {
            let mut weights = vec![W::zero(); self.place_count];
            for (to, amount) in self.demands.amounts(only).iter() {
                weights[self.places[*to]].add_product(&weigh(amount), &W::one());
            }
            return self.circuit.sums(inputs, &weights, wants_slopes, budget);
        }
        // What stays within one place is delivered whatever happens.
        let mut local = W::zero();
        let mut sums = if self.demands.is_uniform() {
            let (mut counts, each) = (vec![W::zero(); self.place_count], weigh(&Number::integer(1)));
            for &place in &self.places {
                local.add_product(&counts[place], &each);
                counts[place] = counts[place].plus(&W::one());
            }
            self.circuit.sums(inputs, &counts, wants_slopes, budget)?.times(&each)
        } else {
            let sendings = self.sendings(weigh, &mut local, budget)?;
            self.circuit.sums_of_sources(inputs, &sendings, wants_slopes, budget)?
        };
        sums.totals.works.add_product(&local, &sums.whole);
        Ok(sums)
    }

    fn sendings<W: Weight>(
        &self,
        weigh: Weigh<W>,
        local: &mut W,
        budget: &Budget,
    ) -> Result<Vec<Sending<W>>, Stop> {
        // Either end may stand for a pair. The senders do where they are few, and otherwise the cheaper ends.
        let ranks = (4 * self.demands.senders.len() > self.place_count).then(|| self.circuit.ranks());
        let mut sendings: Vec<_> =
            (0..self.place_count).map(|source| Sending { source, amounts: Vec::new() }).collect();
        for sender in &self.demands.senders {
            budget.check()?;
            for (to, amount) in self.demands.amounts(sender).iter() {
                match [sender.source, *to].map(|end| self.places[end]) {
                    [from, to] if from == to => local.add_product(&weigh(amount), &W::one()),
                    [from, to] if ranks.as_ref().is_some_and(|ranks| ranks[from] < ranks[to]) => {
                        sendings[to].amounts.push((from, weigh(amount)));
                    }
                    [from, to] => sendings[from].amounts.push((to, weigh(amount))),
                }
            }
        }
        sendings.retain(|sending| !sending.amounts.is_empty());
        Ok(sendings)
    }
}

impl Evaluable for Grouped<'_> {
    fn totals<W: Weight>(
        &self,
        inputs: &[Input<W>],
        weigh: Weigh<W>,
        budget: &Budget,
    ) -> Result<Vec<Totals<W>>, Stop> {
        Ok(vec![self.sums(inputs, weigh, false, budget)?.totals])
    }

    fn allows(&self, _: usize, verdict: Verdict) -> bool {
        self.demands.allows(verdict)
    }

    fn scale(&self) -> (BigRational, BigInt) {
        (self.demands.offered.clone(), self.demands.denominator.clone())
    }

    fn is_heavy(&self) -> bool {
        self.circuit.pairs() * self.passes.div_ceil(RUNS_FOR_ALL_PAIRS) > HEAVY_PAIRS
    }
}

impl Differentiable for Grouped<'_> {
    fn gradient<W: Weight>(
        &self,
        inputs: &[Input<W>],
        weigh: Weigh<W>,
        _: &dyn Fn(&Totals<W>) -> bool,
        budget: &Budget,
    ) -> Result<Gradient<W>, Stop> {
        let GroupSums { totals, slopes, .. } = self.sums(inputs, weigh, true, budget)?;
        Ok(Gradient { totals, failing: slopes, working: None })
    }
}

/// An event for each connection: by sender, and then in the order of its amounts.
pub(in crate::solve) struct Connections<'a> {
    grouped: Grouped<'a>,
    ends: Vec<[usize; 2]>,
    /// For each vertex, one that stands for those it can be connected to, and for those it certainly is.
    groups: [Vec<usize>; 2],
}

impl<'a> Connections<'a> {
    pub(in crate::solve) fn new(grouped: Grouped<'a>) -> Self {
        let demands = grouped.demands;
        let groups = [true, false].map(|is_up| demands.groups(&vec![is_up; demands.graph.component_count]));
        Self { grouped, ends: demands.connections(), groups }
    }
}

impl Evaluable for Connections<'_> {
    fn totals<W: Weight>(
        &self,
        inputs: &[Input<W>],
        _: Weigh<W>,
        budget: &Budget,
    ) -> Result<Vec<Totals<W>>, Stop> {
        let Grouped { circuit, places, demands, .. } = &self.grouped;
        if demands.senders.len() == 1 {
            let totals = circuit.each_reached(inputs, budget)?;
            return Ok(self.ends.iter().map(|&[_, to]| totals[places[to]].clone()).collect());
        }
        let (totals, ranks) = (circuit.each_pair(inputs, budget)?, circuit.ranks());
        let of_ends = |ends: &[usize; 2]| match ends.map(|end| ranks[places[end]]) {
            [a, b] if a == b => Totals { works: W::one(), fails: W::zero() },
            [a, b] => totals[a.max(b) * (a.max(b) - 1) / 2 + a.min(b)].clone(),
        };
        Ok(self.ends.iter().map(of_ends).collect())
    }

    fn allows(&self, event: usize, verdict: Verdict) -> bool {
        let [from, to] = self.ends[event];
        match verdict {
            Verdict::Works => self.groups[0][from] == self.groups[0][to],
            Verdict::Fails => self.groups[1][from] != self.groups[1][to],
        }
    }

    fn is_heavy(&self) -> bool {
        self.grouped.is_heavy()
    }
}
