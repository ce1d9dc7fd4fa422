//! Multilevel splitting over repair times, a weighted form of that of Botev, L'Ecuyer, Rubino, Simard and Tuffin
//! (2013). It finds the probability of failing, and needs no list of cuts. A step costs about one search of the
//! network for each state of the population.
//!
//! Let every component start down at time 0, and come up at the rate -ln q. At time t it is then down with
//! probability q^t, so time 1 is the real network. A population of failing states is moved through time
//! in steps. A component whose repair would make a state work is held down, and the state's weight is multiplied
//! by the probability of that. After each step the population is drawn again by weight, and stirred by
//! moves that keep its distribution. The product of the mean weights is an unbiased estimate.
//!
//! Each step is only moderately unlikely, so the error grows with the logarithm of the rarity, whether
//! failure comes from a few short cuts or from very many long ones. Where it comes from both, a population
//! can lose the short ones on the way, which `subsystems` guards against.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::pilot::{DownComponents, Pilot};
use super::repair::FailingState;
use crate::engine::{Budget, Stop};
use crate::random::Random;
use crate::solve::System;
use crate::solve::graph::search::marked;
use crate::solve::measure::kinds::Measure;
use crate::solve::sets::{Family, logarithms};

const PILOT_STATES: usize = 128;
/// A run has this many states for each step, and at least `PILOT_STATES`, so that its result is not skewed.
const STATES_PER_STEP: usize = 16;
/// A step is shortened where its weights are worth less than this share of as many equal ones.
const LEAST_EVENNESS: f64 = 0.7;
/// The logarithm of a step's mean weight stays above minus this, or the step below this share of the
/// time so far. Even weights would hide a kind of state that is rare now and common later.
const STEEPEST_STEP: f64 = 3.0;
const LONGEST_STEP: f64 = 0.25;
/// A stirring move goes back by one of these shares of the time so far.
const STIR_DEPTHS: [f64; 4] = [0.1, 0.25, 0.5, 0.8];

#[derive(Clone)]
struct Walker<'a> {
    state: FailingState<'a>,
    /// The components that matter, and each component's rate of repair.
    components: Vec<u32>,
    rates: Vec<f64>,
    /// All false between moves.
    is_marked: Vec<bool>,
}

pub(crate) struct Splitting<'a> {
    walker: Walker<'a>,
    /// The end of each step. The last is 1.
    times: Vec<f64>,
}

impl<'a> Splitting<'a> {
    /// A pilot run picks the steps. Its states are not used again, so it leaves no bias.
    /// The `perfect` components are never down, and the network must be able to fail without them.
    pub(super) fn new(
        system: &System,
        measure: Measure<'a>,
        perfect: &[usize],
        random: &mut Random,
        budget: &'a Budget,
    ) -> Result<(Self, Pilot), Stop> {
        let state = FailingState::new(system, measure, budget);
        let rates: Vec<f64> = logarithms(system, Family::Cuts).into_iter().map(|ln_q| -ln_q).collect();
        let is_perfect = marked(rates.len(), perfect.iter().copied());
        let can_fail = |&component: &usize| state.matters(component) && !is_perfect[component];
        let components: Vec<u32> =
            (0..rates.len()).filter(can_fail).map(|component| component as u32).collect();
        let mut walker = Walker { state, components, is_marked: vec![false; rates.len()], rates };

        let mut population = vec![walker.components.clone(); PILOT_STATES];
        let (mut curve, mut now, mut ln_failing) = (vec![[0.0; 2]], 0.0, 0.0);
        let mut cuts = Vec::new();
        let mut length = 0.5 / walker.rates.iter().copied().fold(0.5, f64::max);
        while now < 1.0 {
            let then = f64::min(now + length, 1.0);
            let step = walker.advance(&population, then - now, random)?;
            let is_steep = step.ln_mean < -STEEPEST_STEP && then - now > LONGEST_STEP * now;
            if step.evenness() < LEAST_EVENNESS || is_steep {
                length = (then - now) * 0.6;
                continue;
            }
            length *= 1.5;
            ln_failing += step.ln_mean;
            population = walker.renewed(&step, then, random)?;
            curve.push([then, ln_failing]);
            cuts.push(population.iter().map(|down| walker.minimal_cut(down)).collect::<Result<_, _>>()?);
            now = then;
        }
        let times = curve[1..].iter().map(|&[time, _]| time).collect();
        Ok((Self { walker, times }, Pilot { curve, cuts, last: population }))
    }

    /// A minimal cut that does without the components that are `avoided` if it can, and then without the safest.
    pub(super) fn cut_avoiding(&self, is_avoided: impl Fn(usize) -> bool) -> Result<Vec<usize>, Stop> {
        let (mut order, rates) = (self.walker.components.clone(), &self.walker.rates);
        order.sort_by(|&a, &b| rates[b as usize].total_cmp(&rates[a as usize]));
        order.sort_by_key(|&component| !is_avoided(component as usize));
        Ok(self.walker.clone().minimal_cut(&order)?.into_iter().map(|component| component as usize).collect())
    }

    pub(crate) fn states_per_run(&self) -> usize {
        PILOT_STATES.max(STATES_PER_STEP * self.times.len())
    }

    pub(crate) fn tests_per_run(&self) -> usize {
        self.states_per_run() * self.times.len() * self.walker.components.len()
    }

    /// The logarithm of one estimate of the probability of failing, and a sample of the states that fail.
    pub(super) fn run(&self, random: &mut Random) -> Result<(f64, Vec<DownComponents>), Stop> {
        let mut walker = self.walker.clone();
        let mut population = vec![walker.components.clone(); self.states_per_run()];
        let (mut now, mut ln_failing) = (0.0, 0.0);
        for &then in &self.times {
            let step = walker.advance(&population, then - now, random)?;
            ln_failing += step.ln_mean;
            population = walker.renewed(&step, then, random)?;
            now = then;
        }
        Ok((ln_failing, population))
    }
}

/// A population after one step.
struct WeightedStates {
    states: Vec<DownComponents>,
    /// Relative to their mean.
    weights: Vec<f64>,
    ln_mean: f64,
}

impl WeightedStates {
    /// 1 where all weights are equal, and less as a few outweigh the rest.
    fn evenness(&self) -> f64 {
        self.weights.len() as f64 / self.weights.iter().map(|weight| weight * weight).sum::<f64>()
    }
}

impl Walker<'_> {
    /// For each component, the probability of staying down for this long.
    fn staying(&self, duration: f64) -> Vec<f64> {
        self.rates.iter().map(|rate| (-rate * duration).exp()).collect()
    }

    /// Goes through the components in order, and repairs those that are not critical unless they `stay`.
    /// Returns those left down, and the sum of the rates of the critical ones.
    fn repair(
        state: &mut FailingState,
        rates: &[f64],
        down: &[u32],
        mut stays: impl FnMut(usize) -> bool,
    ) -> Result<(DownComponents, f64), Stop> {
        state.reset(down)?;
        let (mut left, mut held_rate) = (Vec::new(), 0.0);
        for component in down.iter().map(|&component| component as usize) {
            let stays = stays(component);
            let is_critical = state.test(component, !stays)?;
            if is_critical {
                held_rate += rates[component];
            }
            if is_critical || stays {
                left.push(component as u32);
            }
        }
        Ok((left, held_rate))
    }

    /// What is left of a failing state when its components are repaired in order, as far as they can be.
    fn minimal_cut(&mut self, down: &[u32]) -> Result<DownComponents, Stop> {
        Ok(Self::repair(&mut self.state, &self.rates, down, |_| false)?.0)
    }

    fn advance(
        &mut self,
        population: &[DownComponents],
        duration: f64,
        random: &mut Random,
    ) -> Result<WeightedStates, Stop> {
        let staying = self.staying(duration);
        let (mut states, mut ln_weights) = (Vec::new(), Vec::new());
        for down in population {
            let mut order = down.clone();
            order.shuffle(random);
            let (left, held_rate) = Self::repair(&mut self.state, &self.rates, &order, |component| {
                random.random::<f64>() < staying[component]
            })?;
            states.push(left);
            ln_weights.push(-held_rate * duration);
        }
        let ln_largest = ln_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let relative_mean = ln_weights.iter().map(|ln_weight| (ln_weight - ln_largest).exp()).sum::<f64>()
            / states.len() as f64;
        let ln_mean = ln_largest + relative_mean.ln();
        Ok(WeightedStates {
            states,
            weights: ln_weights.iter().map(|ln_weight| (ln_weight - ln_mean).exp()).collect(),
            ln_mean,
        })
    }

    /// As many states of equal weight, stirred so that copies go their own ways.
    fn renewed(
        &mut self,
        step: &WeightedStates,
        time: f64,
        random: &mut Random,
    ) -> Result<Vec<DownComponents>, Stop> {
        let down_now = self.staying(time);
        let stirs = STIR_DEPTHS.map(|depth| {
            // A component that is up now was down at the earlier time with this probability.
            let was_down = self
                .staying(time * (1.0 - depth))
                .into_iter()
                .zip(&down_now)
                .map(|(earlier, now)| (earlier - now) / (1.0 - now))
                .collect();
            Stir { duration: time * depth, was_down, staying: self.staying(time * depth) }
        });
        // The weights lie end to end, and a state is copied for each of a comb's teeth that falls on it.
        let (mut tooth, mut end) = (random.random::<f64>(), 0.0);
        let mut population = Vec::with_capacity(step.states.len());
        for (position, (state, weight)) in step.states.iter().zip(&step.weights).enumerate() {
            end = if position + 1 == step.states.len() { step.states.len() as f64 } else { end + weight };
            while tooth < end && population.len() < step.states.len() {
                population.push(self.stirred(state, &stirs[random.random_range(0..stirs.len())], random)?);
                tooth += 1.0;
            }
        }
        Ok(population)
    }

    /// Goes back in time, which brings more components down, and forward again. The Metropolis rule picks
    /// between the old state and the new by their weights, which keeps the distribution.
    fn stirred(
        &mut self,
        state: &DownComponents,
        stir: &Stir,
        random: &mut Random,
    ) -> Result<DownComponents, Stop> {
        let Self { state: failing, components, rates, is_marked } = self;
        state.iter().for_each(|&component| is_marked[component as usize] = true);
        let was_down = |&component: &u32| {
            is_marked[component as usize] || random.random::<f64>() < stir.was_down[component as usize]
        };
        let mut earlier: DownComponents = components.iter().copied().filter(was_down).collect();
        earlier.shuffle(random);
        let (_, old_rate) = Self::repair(failing, rates, &earlier, |component| is_marked[component])?;
        state.iter().for_each(|&component| is_marked[component as usize] = false);
        let (new, new_rate) = Self::repair(failing, rates, &earlier, |component| {
            random.random::<f64>() < stir.staying[component]
        })?;
        let is_accepted = random.random::<f64>() < ((old_rate - new_rate) * stir.duration).exp();
        Ok(if is_accepted { new } else { state.clone() })
    }
}

/// The probabilities, by component, for going back by `duration` and forward again.
struct Stir {
    duration: f64,
    was_down: Vec<f64>,
    staying: Vec<f64>,
}
