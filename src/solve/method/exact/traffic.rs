//! The totals over many connections, each weighted by what it carries.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::gradient::{Differentiable, Gradient};
use super::per_source::PerSource;
use super::precision::{Evaluable, Weigh};
use crate::engine::{Budget, Circuit, Engine, Input, Slope, Stop, Totals, Verdict, Weight};
use crate::model::Number;
use crate::solve::measure::demands::{Demands, Sender};

/// What is delivered, and what is lost.
pub(in crate::solve) struct Traffic<'a> {
    pub(in crate::solve) solver: PerSource<'a>,
    pub(in crate::solve) demands: &'a Demands,
}

/// How much to find besides the totals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::solve) enum Detail {
    None,
    /// Each component's slope, for failing.
    FailingSlopes,
    /// The same for working too.
    BothSlopes,
    /// The totals of each connection.
    Rows,
}

pub(in crate::solve) struct Sums<W> {
    /// Of the connections that go through the circuits.
    pub(in crate::solve) totals: Totals<W>,
    /// What is delivered within one vertex, whatever happens.
    pub(in crate::solve) certain: W,
    /// For failing and then for working, as far as they were asked for.
    pub(in crate::solve) slopes: Vec<Vec<Option<Slope<W>>>>,
    pub(in crate::solve) rows: Vec<Totals<W>>,
    /// At least the number of roundings in any of these.
    pub(in crate::solve) operations: usize,
}

impl<W: Weight> Sums<W> {
    pub(in crate::solve) fn of(
        circuit: &Circuit,
        inputs: &[Input<W>],
        detail: Detail,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let verdicts: &[Verdict] = match detail {
            Detail::None => &[],
            Detail::FailingSlopes => &[Verdict::Fails],
            Detail::BothSlopes | Detail::Rows => &[Verdict::Fails, Verdict::Works],
        };
        let (totals, slopes) = if verdicts.is_empty() {
            (circuit.totals(inputs, budget)?, Vec::new())
        } else {
            let pass = circuit.forward(inputs, budget)?;
            let slopes =
                verdicts.iter().map(|&verdict| pass.slopes(verdict, budget)).collect::<Result<_, _>>()?;
            (pass.totals, slopes)
        };
        Ok(Self {
            totals,
            certain: W::zero(),
            slopes,
            rows: Vec::new(),
            operations: circuit.operations() + 4 * inputs.len(),
        })
    }

    fn add(&mut self, other: Self) {
        self.totals.works = self.totals.works.plus(&other.totals.works);
        self.totals.fails = self.totals.fails.plus(&other.totals.fails);
        self.certain = self.certain.plus(&other.certain);
        for (sums, slopes) in self.slopes.iter_mut().zip(other.slopes) {
            for (sum, slope) in sums.iter_mut().zip(slopes) {
                *sum = match (sum.take(), slope) {
                    (Some(a), Some(b)) => Some(Slope::plus(&a, &b)),
                    (a, b) => a.or(b),
                };
            }
        }
        self.rows.extend(other.rows);
        self.operations = self.operations.max(other.operations) + 1;
    }

    fn scale(&mut self, factor: &W) {
        let slopes = self
            .slopes
            .iter_mut()
            .flatten()
            .flatten()
            .flat_map(|Slope { up, down, either }| [up, down, either]);
        for weight in slopes.chain([&mut self.totals.works, &mut self.totals.fails, &mut self.certain]) {
            *weight = weight.times(factor);
        }
    }
}

impl<'a> Traffic<'a> {
    pub(in crate::solve) fn exact(demands: &'a Demands, engine: &'a Engine) -> Result<Self, Stop> {
        let purpose = PerSource::exact_purpose((!demands.is_uniform()).then_some(demands.senders.len()));
        Ok(Self { solver: PerSource::new(demands.graph.clone(), demands, purpose, engine)?, demands })
    }

    pub(in crate::solve) fn sums<W: Weight>(
        &self,
        components: &[Input<W>],
        amount: Weigh<W>,
        detail: Detail,
    ) -> Result<Sums<W>, Stop> {
        let mut sums = if self.demands.is_uniform() && detail != Detail::Rows {
            self.of_all_pairs(components, amount, detail)?
        } else {
            let mut sums: Option<Sums<W>> = None;
            let add = |own| match &mut sums {
                Some(sums) => sums.add(own),
                None => sums = Some(own),
            };
            self.solver.for_each(
                &self.demands.senders,
                |sender| self.of_sender(sender, components, amount, detail),
                add,
            )?;
            sums.expect("demands that offer something have a sender")
        };
        sums.certain = sums.certain.times(&self.solver.whole(components));
        Ok(sums)
    }

    fn of_sender<W: Weight>(
        &self,
        sender: &Sender,
        components: &[Input<W>],
        amount: Weigh<W>,
        detail: Detail,
    ) -> Result<Sums<W>, Stop> {
        let solver = &self.solver;
        let amounts = self.demands.amounts(sender);
        let inputs = solver.inputs(components, amounts.iter().map(|(to, value)| (*to, amount(value))));
        let mut sums =
            Sums::of(&solver.circuit(Some(sender.source))?, &inputs, detail, &solver.engine.budget)?;
        sums.certain = inputs[components.len() + solver.position(sender.source)].up.clone();
        sums.operations += amounts.len();
        if detail == Detail::Rows {
            let (nodes, slopes): (Vec<_>, _) =
                (amounts.iter().map(|(to, _)| *to).collect(), std::mem::take(&mut sums.slopes));
            sums.rows = solver.totals_of(
                sender.source,
                &nodes,
                [1, 0].map(|verdict| &slopes[verdict][components.len()..]),
                &solver.whole(components),
            );
        }
        sums.slopes.iter_mut().for_each(|slopes| slopes.truncate(components.len()));
        Ok(sums)
    }

    fn of_all_pairs<W: Weight>(
        &self,
        components: &[Input<W>],
        amount: Weigh<W>,
        detail: Detail,
    ) -> Result<Sums<W>, Stop> {
        let (solver, nodes) = (&self.solver, self.demands.ends());
        let inputs = solver.inputs(components, nodes.iter().map(|&node| (node, W::one())));
        let mut sums = Sums::of(&solver.circuit(None)?, &inputs, detail, &solver.engine.budget)?;
        // Each node makes a pair with those that came to its vertex before it.
        let mut earlier = vec![W::zero(); inputs.len() - components.len()];
        for position in nodes.iter().map(|&node| solver.position(node)) {
            sums.certain = sums.certain.plus(&earlier[position]);
            earlier[position] = earlier[position].plus(&W::one());
        }
        sums.slopes.iter_mut().for_each(|slopes| slopes.truncate(components.len()));
        sums.scale(&amount(&Number::integer(1)));
        Ok(sums)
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
        let Sums { totals: Totals { works, fails }, certain, mut slopes, .. } =
            self.sums(inputs, amount, Detail::FailingSlopes)?;
        Ok(Gradient {
            totals: Totals { works: works.plus(&certain), fails },
            failing: slopes.remove(0),
            working: None,
        })
    }
}

impl Evaluable for Traffic<'_> {
    fn totals<W: Weight>(
        &self,
        inputs: &[Input<W>],
        amount: Weigh<W>,
        _: &Budget,
    ) -> Result<Vec<Totals<W>>, Stop> {
        let Sums { totals: Totals { works, fails }, certain, .. } =
            self.sums(inputs, amount, Detail::None)?;
        Ok(vec![Totals { works: works.plus(&certain), fails }])
    }

    fn allows(&self, _: usize, verdict: Verdict) -> bool {
        self.demands.allows(verdict)
    }

    fn scale(&self) -> (BigRational, BigInt) {
        (self.demands.offered.clone(), self.demands.denominator.clone())
    }
}
