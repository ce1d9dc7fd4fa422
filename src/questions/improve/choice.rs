//! The best set of candidates within a budget, by branch and bound.
//!
//! No choice does better than adding all the candidates that are left, and none gains more than the sum of its
//! candidates' ceilings.
//!
//! Each set that is tried costs one evaluation of the network, and at worst all sets within the budget are tried.

use super::ceiling::Ceiling;
use super::study::{Addition, Study};
use crate::engine::{Input, Stop};
use crate::model::Number;

use crate::solve::method::exact::rerun::Rerunnable;
use crate::solve::numeric::extended_float::SMALLEST_TRUSTED;
use crate::solve::{AnalysisError, Solved, System};

/// Up to this many candidates, the search goes on until it has its proof.
const ALWAYS_PROVED: usize = 20;
/// Beyond that, it is given up after solving the network about this many times.
const MOST_SOLVES: usize = 1500;
/// A network with more candidates than this at once is likely to be too wide.
const MOST_AT_ONCE: usize = 30;
/// The ceilings take about as long as this many solves.
const SOLVES_FOR_CEILINGS: usize = 4;
/// Unreliabilities this close count as equal, unless they are exact.
const TIE: f64 = 1e-12;

pub(crate) struct Purchase {
    pub(crate) chosen: Vec<usize>,
    pub(crate) spent: Number,
    pub(crate) is_optimal: bool,
}

struct BudgetSearch<'a> {
    study: &'a Study<'a>,
    budget: &'a Number,
    /// The network with all the candidates, to be run with some of them down.
    all_at_once: Option<(&'a System, Rerunnable<'a>)>,
    ceiling: Option<Ceiling>,
    /// The best set so far, and its unreliability.
    best: Vec<usize>,
    least_fails: Number,
    solves_left: usize,
}

/// `additions` has each candidate alone, the largest gain first.
pub(crate) fn best_set(study: &Study, additions: &[Addition], budget: &Number) -> Solved<Purchase> {
    let is_affordable = |own: &&Addition| study.candidates[own.candidate].cost.compare(budget).is_le();
    let useful: Vec<_> = additions
        .iter()
        .filter(is_affordable)
        .filter(|own| study.channels[own.candidate].is_some())
        .collect();
    let open: Vec<_> = useful.iter().map(|own| own.candidate).collect();
    let is_exact = study.whole.within.is_none();
    let ceiling = Ceiling::suiting(study).filter(|_| is_exact);

    let system = study.system_with(&open);
    let measure = study.measure.on(&system);
    let measure = measure.borrowed();
    let wants_circuit = is_exact
        && open.len() <= MOST_AT_ONCE
        && (ceiling.is_none() || Rerunnable::would_be_quick(&system, measure, study.engine())?);
    let all_at_once = match wants_circuit.then(|| Rerunnable::new(&system, measure, study.engine())) {
        None | Some(Err(AnalysisError::Stopped(Stop::TooWide | Stop::CannotFit { .. }))) => None,
        Some(circuit) => Some((&system, circuit?)),
    };
    let solves_left = if open.len() <= ALWAYS_PROVED && is_exact { usize::MAX } else { MOST_SOLVES };
    let mut search = BudgetSearch {
        study,
        budget,
        all_at_once,
        ceiling,
        best: Vec::new(),
        least_fails: study.bounds_with(&[])?.fails.value,
        solves_left,
    };

    search.choose_greedily(&useful)?;
    // Intervals cannot tell near ties apart, so they prove nothing.
    let is_proved = is_exact && search.explore(&mut Vec::new(), &open)?;
    let mut chosen = search.best.clone();
    // A link that changes nothing is not worth its cost.
    for position in (0..chosen.len()).rev() {
        let without = [&chosen[..position], &chosen[position + 1..]].concat();
        if !search.is_less(&search.least_fails, &study.bounds_with(&without)?.fails.value) {
            chosen = without;
        }
    }
    chosen.sort_unstable();
    Ok(Purchase { spent: search.cost(&chosen), chosen, is_optimal: is_proved })
}

impl BudgetSearch<'_> {
    fn cost(&self, chosen: &[usize]) -> Number {
        let mut costs = chosen.iter().map(|&candidate| &self.study.candidates[candidate].cost);
        costs.try_fold(Number::integer(0), |sum, cost| sum.add(cost)).unwrap_or(Number::INFINITY)
    }

    fn is_affordable(&self, chosen: &[usize]) -> bool {
        self.cost(chosen).compare(self.budget).is_le()
    }

    fn price(&self, candidate: usize) -> f64 {
        self.study.candidates[candidate].cost.to_f64().max(f64::MIN_POSITIVE)
    }

    fn unreliability(&mut self, chosen: &[usize]) -> Solved<f64> {
        self.solves_left = self.solves_left.saturating_sub(1);
        let Some((system, circuit)) = &self.all_at_once else {
            return Ok(self.study.bounds_with(chosen)?.fails.value.to_f64());
        };
        let others = (0..self.study.candidates.len()).filter(|candidate| !chosen.contains(candidate));
        let absent: Vec<_> = others.map(|candidate| self.study.candidates[candidate].link).collect();
        let mut inputs = system.float_inputs();
        for (input, _) in inputs
            .iter_mut()
            .zip(&system.components)
            .filter(|(_, component)| absent.contains(&component.element))
        {
            *input = Input { up: 0.0, down: 1.0 };
        }
        Ok(circuit.totals(&inputs, &self.study.engine().budget)?.fails)
    }

    /// Returns its unreliability, as a float.
    fn try_out(&mut self, chosen: &[usize]) -> Solved<f64> {
        let rough = self.unreliability(chosen)?;
        if self.may_beat_best(rough) {
            let needs_more_digits = self.study.whole.system.is_exact || rough < SMALLEST_TRUSTED;
            let fails = if needs_more_digits {
                self.study.bounds_with(chosen)?.fails.value
            } else {
                Number::float(rough)
            };
            if self.is_less(&fails, &self.least_fails) {
                (self.best, self.least_fails) = (chosen.to_vec(), fails);
            }
        }
        Ok(rough)
    }

    fn is_less(&self, fails: &Number, other: &Number) -> bool {
        if self.study.whole.system.is_exact {
            fails.compare(other).is_lt()
        } else {
            fails.ln() < other.ln() - TIE
        }
    }

    /// Whether a set that fails about this often, or more, could be better than the best.
    fn may_beat_best(&self, fails: f64) -> bool {
        let share = if self.study.whole.system.is_exact { 1.0 + TIE } else { 1.0 - TIE };
        !self.least_fails.is_zero() && fails < SMALLEST_TRUSTED.max(self.least_fails.to_f64() * share)
    }

    /// Takes the most gain for the money again and again. Gains mostly shrink as links are added, so one is worked
    /// out anew only while its last value is the highest.
    fn choose_greedily(&mut self, additions: &[&Addition]) -> Solved<()> {
        struct KnownGain {
            candidate: usize,
            gain: f64,
            /// How many links had been chosen when it was found.
            chosen_then: usize,
        }
        let mut chosen = Vec::new();
        let mut fails = self.try_out(&chosen)?;
        let alone = |own: &&Addition| KnownGain {
            candidate: own.candidate,
            gain: own.gain.value.to_f64(),
            chosen_then: 0,
        };
        let mut gains: Vec<_> = additions.iter().map(alone).collect();
        // These solves do not count against those of the proof.
        let allowance = self.solves_left;
        loop {
            let worth = |at: &usize| gains[*at].gain.ln() - self.price(gains[*at].candidate).ln();
            let Some(top) = (0..gains.len()).rev().max_by(|a, b| worth(a).total_cmp(&worth(b))) else {
                break;
            };
            let with_it = [&chosen[..], &[gains[top].candidate]].concat();
            if !self.is_affordable(&with_it) {
                gains.remove(top);
            } else if gains[top].chosen_then == chosen.len() {
                gains.remove(top);
                fails = self.try_out(&with_it)?;
                chosen = with_it;
            } else {
                gains[top].gain = (fails - self.try_out(&with_it)?).max(0.0);
                gains[top].chosen_then = chosen.len();
            }
        }
        self.solves_left = allowance;
        Ok(())
    }

    /// Tries every set that has the chosen candidates and some of the open ones. Returns false if it gave up.
    fn explore(&mut self, chosen: &mut Vec<usize>, open: &[usize]) -> Solved<bool> {
        let is_in_reach = |&candidate: &usize| self.is_affordable(&[&chosen[..], &[candidate]].concat());
        let mut open: Vec<_> = open.iter().copied().filter(is_in_reach).collect();
        let with_all = |open: &[usize], chosen: &[usize]| [chosen, open].concat();
        if self.is_affordable(&with_all(&open, chosen)) {
            return self.try_out(&with_all(&open, chosen)).map(|_| true);
        }

        let room = self.budget.to_f64() - self.cost(chosen).to_f64();
        // Ceilings take a new solve, which is worth many runs of a circuit only at the start.
        let additive = match self.ceiling.filter(|_| self.all_at_once.is_none() || chosen.is_empty()) {
            Some(ceiling) => Some((self.try_out(chosen)?, self.most_gains(ceiling, chosen, &mut open)?)),
            None => None,
        };
        // The sets of each branch have one of the open candidates, and none of those before it.
        for (position, &candidate) in open.iter().enumerate() {
            let (with_it, after_it) = (&open[position..], &open[position + 1..]);
            if self.solves_left == 0 {
                return Ok(false);
            }
            if let Some((fails, gains)) = &additive {
                if !self.may_beat_best(fails - self.most_for(room, with_it, &gains[position..])) {
                    break;
                }
                let others = self.most_for(room - self.price(candidate), after_it, &gains[position + 1..]);
                if !self.may_beat_best(fails - gains[position] - others) {
                    continue;
                }
            }
            if position > 0 && self.all_at_once.is_some() {
                let with_the_rest = self.unreliability(&with_all(with_it, chosen))?;
                if !self.may_beat_best(with_the_rest) {
                    break;
                }
            }
            chosen.push(candidate);
            let is_complete = self.explore(chosen, after_it)?;
            chosen.pop();
            if !is_complete {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The most that each open candidate can add to any set that has the chosen ones. Both come back sorted by that
    /// over the price, the most first.
    fn most_gains(&mut self, ceiling: Ceiling, chosen: &[usize], open: &mut [usize]) -> Solved<Vec<f64>> {
        self.solves_left = self.solves_left.saturating_sub(SOLVES_FOR_CEILINGS);
        let mut gains: Vec<_> =
            open.iter().copied().zip(ceiling.of_each(self.study, chosen, open)?).collect();
        gains.sort_by(|a, b| (b.1 / self.price(b.0)).total_cmp(&(a.1 / self.price(a.0))));
        open.iter_mut().zip(&gains).for_each(|(place, (candidate, _))| *place = *candidate);
        Ok(gains.into_iter().map(|(_, gain)| gain).collect())
    }

    /// The most that this much money gains, if a part of a link could be bought too.
    fn most_for(&self, mut room: f64, open: &[usize], gains: &[f64]) -> f64 {
        let mut total = 0.0;
        // The margin covers the rounding of prices, and of the difference that this goes into.
        room = room.max(0.0) * (1.0 + TIE) + f64::MIN_POSITIVE * open.len() as f64;
        for (&candidate, gain) in open.iter().zip(gains) {
            total += gain * (room / self.price(candidate)).clamp(0.0, 1.0);
            room -= self.price(candidate);
        }
        total * (1.0 + TIE)
    }
}
