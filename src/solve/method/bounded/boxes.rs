//! Two terminals in a network of any width, by the decomposition of Doulliez and Jamoulle (1972).
//!
//! Find one path, or one flow that meets the demand. It works wherever the components that it uses are up. The other states
//! fall into a *box* for each of those components, in which it is the first to be down, and each box is treated
//! in the same way unless it is too unlikely. After contracting, a flow uses few components, so the boxes are few.

use super::enclosure::{ComponentMasses, Kept, Masses};
use super::incremental_flow::MendedFlow;
use crate::collections::sorted_distinct;
use crate::engine::{Algorithm, Budget, Input, Pruning, Stop};
use crate::solve::measure::reduced_graph::ReducedGraph;

/// In the measure of `Pruning::max_work`.
const WORK_PER_BOX: usize = 100;
const WORK_PER_EDGE: usize = 6;

const WORKS: Masses = Masses { works: 1.0, fails: 0.0, left_out: 0.0 };
const FAILS: Masses = Masses { works: 0.0, fails: 1.0, left_out: 0.0 };
const LEFT_OUT: Masses = Masses { works: 0.0, fails: 0.0, left_out: 1.0 };

impl Masses {
    fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            works: self.works + factor * other.works,
            fails: self.fails + factor * other.fails,
            left_out: self.left_out + factor * other.left_out,
        }
    }
}

struct Boxes<'a> {
    graph: &'a ReducedGraph,
    flow: MendedFlow<'a>,
    inputs: &'a [Input<f64>],
    /// The inputs by which boxes are left out.
    guide: &'a [Input<f64>],
    pruning: Pruning,
    /// For each component, whether this box fixes its state.
    is_fixed: Vec<bool>,
    /// For each component, the sums over the boxes that are split on it: with it up, and with it down.
    sides: &'a mut [[Masses; 2]],
    splits: usize,
    budget: &'a Budget,
}

/// `graph` must have a single sink.
pub(super) fn split_into_boxes(
    graph: &ReducedGraph,
    [inputs, guide]: [&[Input<f64>]; 2],
    pruning: Pruning,
    wants_components: bool,
    budget: &Budget,
) -> Result<Kept, Stop> {
    let mut sides = vec![Default::default(); inputs.len()];
    let (total, splits) = match MendedFlow::new(graph) {
        None => (FAILS, 0),
        Some(flow) => {
            let is_fixed = vec![false; inputs.len()];
            let mut boxes =
                Boxes { graph, flow, inputs, guide, pruning, is_fixed, sides: &mut sides, splits: 0, budget };
            (boxes.explore(&[], 0, [1.0; 2])?, boxes.splits)
        }
    };
    let rounding = (8 * splits + 64) as f64 * f64::EPSILON;
    let of_component = |([up, down], input): (&[Masses; 2], &Input<f64>)| {
        // Each total is linear in the component's probability, with the difference of the sides as its slope.
        let given = |total: f64, slope: f64| [total - input.down * slope, total + input.up * slope];
        let difference = down.fails - up.fails;
        ComponentMasses {
            fails: given(total.fails, difference),
            left_out: given(total.left_out, down.left_out - up.left_out).map(|mass| mass.max(0.0)),
            difference,
            noise: rounding
                * [&total, up, down].iter().map(|masses| masses.fails + masses.left_out).sum::<f64>(),
        }
    };
    let components =
        sides.iter().zip(inputs).filter(|_| wants_components).map(of_component).collect::<Vec<_>>();
    let is_pruned = total.left_out > 0.0 || components.iter().any(|component| component.left_out != [0.0; 2]);
    Ok(Kept {
        total,
        components,
        rounding,
        is_pruned,
        algorithms: [Algorithm::Boxes].into(),
        ..Kept::default()
    })
}

impl Boxes<'_> {
    /// How the present box turns out, given the edges that carried something at the flow's `mark`. `reach`
    /// is the box's probability by the inputs, and by the guide.
    fn explore(&mut self, earlier: &[usize], mark: usize, mut reach: [f64; 2]) -> Result<Masses, Stop> {
        self.budget.check()?;
        let carrying = sorted_distinct(self.flow.carrying(earlier, mark));
        let needed = self
            .graph
            .series_components
            .iter()
            .chain(carrying.iter().flat_map(|&edge| &self.graph.edges[edge].needs));
        let used = sorted_distinct(needed.copied().filter(|&component| !self.is_fixed[component]));
        let work = WORK_PER_BOX + WORK_PER_EDGE * carrying.len() + std::mem::take(&mut self.flow.work);
        self.pruning.max_work = self.pruning.max_work.checked_sub(work).ok_or(Stop::TooWide)?;

        let mut if_down = Vec::with_capacity(used.len());
        for &component in &used {
            let (input, guide) = (self.inputs[component], self.guide[component]);
            self.is_fixed[component] = true;
            if_down.push((
                reach[0],
                self.without(component, &carrying, [reach[0] * input.down, reach[1] * guide.down])?,
            ));
            reach = [reach[0] * input.up, reach[1] * guide.up];
        }
        let mut outcome = WORKS;
        for (&component, (reach, down)) in used.iter().zip(if_down).rev() {
            let [ups, downs] = self.sides[component];
            self.sides[component] = [ups.plus(reach, outcome), downs.plus(reach, down)];
            outcome = Masses::default()
                .plus(self.inputs[component].up, outcome)
                .plus(self.inputs[component].down, down);
            self.is_fixed[component] = false;
        }
        self.splits += used.len();
        Ok(outcome)
    }

    /// How the box turns out in which this component is down.
    fn without(&mut self, component: usize, carrying: &[usize], reach: [f64; 2]) -> Result<Masses, Stop> {
        if self.graph.series_components.contains(&component) {
            return Ok(FAILS);
        }
        if reach[1] < self.pruning.threshold {
            return Ok(LEFT_OUT);
        }
        let mark = self.flow.mark();
        let outcome =
            if self.flow.take_down(component) { self.explore(carrying, mark, reach) } else { Ok(FAILS) };
        self.flow.restore(component, mark);
        outcome
    }
}
