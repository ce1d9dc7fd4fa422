//! State-space partition (Doulliez and Jamoulle, 1972), for any measure that gives certificates.
//!
//! The best state's loss holds wherever the components of its certificate are up. The other states fall into a *box*
//! for each of those components, in which it is the first to be down, and each box is treated in the same way unless
//! it is too unlikely. The cost is one assessment for each box, and does not depend on the network's width.

use super::certificates::Certifier;
use super::enclosure::{ComponentMasses, Kept, Masses};
use crate::engine::{Algorithm, Budget, Input, Pruning, Stop};

/// In the measure of `Pruning::max_work`.
const WORK_PER_BOX: usize = 100;

impl Masses {
    fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            works: self.works + factor * other.works,
            fails: self.fails + factor * other.fails,
            left_out: self.left_out + factor * other.left_out,
        }
    }
}

struct Boxes<'a, C> {
    certifier: C,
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

/// `best` is how the state turns out in which all is up, which is the certifier's present one.
pub(super) fn split_into_boxes(
    (certifier, best): (impl Certifier, Masses),
    [inputs, guide]: [&[Input<f64>]; 2],
    pruning: Pruning,
    wants_components: bool,
    budget: &Budget,
) -> Result<Kept, Stop> {
    let (mut sides, is_fixed) = (vec![Default::default(); inputs.len()], vec![false; inputs.len()]);
    let mut boxes =
        Boxes { certifier, inputs, guide, pruning, is_fixed, sides: &mut sides, splits: 0, budget };
    let total = boxes.explore(best, [1.0; 2])?;
    let splits = boxes.splits;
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

impl<C: Certifier> Boxes<'_, C> {
    /// How the present box turns out, given how its best state does. `reach` is the box's probability by the inputs,
    /// and by the guide.
    fn explore(&mut self, best: Masses, mut reach: [f64; 2]) -> Result<Masses, Stop> {
        if best.works == 0.0 {
            return Ok(best);
        }
        self.budget.check()?;
        let (mut used, work) = self.certifier.certificate();
        used.retain(|&component| !self.is_fixed[component]);
        let work = WORK_PER_BOX + work;
        self.pruning.max_work = self.pruning.max_work.checked_sub(work).ok_or(Stop::TooWide)?;

        let mut if_down = Vec::with_capacity(used.len());
        for &component in &used {
            let (input, guide) = (self.inputs[component], self.guide[component]);
            self.is_fixed[component] = true;
            if_down.push((
                reach[0],
                self.without(component, best, [reach[0] * input.down, reach[1] * guide.down])?,
            ));
            reach = [reach[0] * input.up, reach[1] * guide.up];
        }
        let mut outcome = best;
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
    fn without(&mut self, component: usize, best: Masses, reach: [f64; 2]) -> Result<Masses, Stop> {
        if reach[1] < self.pruning.threshold && !self.certifier.is_in_series(component) {
            // It loses no less than the box that it came from.
            return Ok(Masses { works: 0.0, fails: best.fails, left_out: best.works });
        }
        let outcome = self.certifier.take_down(component).and_then(|best| self.explore(best, reach));
        self.certifier.restore(component);
        outcome
    }
}
