//! The probability that at least one of the likeliest cuts is down, by Karp and Luby's coverage estimator:
//! pick a cut in proportion to its probability, bring it down, sample the rest, and count 1 over the number
//! of listed cuts that are then down. Its relative error stays bounded however rare failure is.
//!
//! A sample costs at most one look at each listed cut.

use indexmap::IndexSet;
use rand::RngExt;

use crate::engine::Budget;
use crate::random::Random;
use crate::solve::measure::kinds::Measure;
use crate::solve::sets::{Family, Selection, logarithms, minimal_sets_within};
use crate::solve::{AnalysisError, Solved, System};

/// Ever longer lists are tried while the work lasts, which is some tenths of a second. A longer one
/// makes an estimate quicker, but none is needed to make it right.
const LENGTHS: [usize; 3] = [16, 128, 1024];
const LISTING_WORK: usize = 20_000_000;
/// A large network is allowed at least this many passes over it.
const LISTING_PASSES: usize = 2000;
/// A network in which only so many components can fail is nearly always easy to solve.
const FEW_COMPONENTS: usize = 128;

#[derive(Default)]
pub(crate) struct ListedCuts {
    cuts: Vec<Vec<usize>>,
    /// Running sums of the cuts' probabilities, relative to their total.
    shares: Vec<f64>,
    /// For each component, the cuts that start with it.
    starting_with: Vec<Vec<usize>>,
    /// The logarithm of the sum of their probabilities.
    pub(crate) ln_total: f64,
    /// Whether there is no other cut.
    pub(crate) is_complete: bool,
}

impl ListedCuts {
    /// The network must be able both to work and to fail.
    pub(crate) fn new(system: &System, measure: Measure, budget: &Budget) -> Solved<Self> {
        let mut listed = Self { starting_with: vec![Vec::new(); system.components.len()], ..Self::default() };
        let mut work = LISTING_WORK.max(LISTING_PASSES * system.channels.len());
        for top in LENGTHS {
            let selection = Selection { top: Some(top), order: None, takes_any_tie: true };
            let listing =
                match minimal_sets_within(system, measure, Family::Cuts, selection, &mut work, budget) {
                    Err(AnalysisError::TooManySets(_)) => break,
                    listing => listing?,
                };
            listed.is_complete = listing.count == Some(listing.sets.len());
            listed.cuts = listing.sets;
            if listed.is_complete {
                break;
            }
        }
        listed.weigh(&logarithms(system, Family::Cuts));
        Ok(listed)
    }

    fn weigh(&mut self, ln_fails: &[f64]) {
        let ln_cuts: Vec<f64> =
            self.cuts.iter().map(|cut| cut.iter().map(|&component| ln_fails[component]).sum()).collect();
        let ln_likeliest = ln_cuts.first().copied().unwrap_or(f64::NEG_INFINITY);
        let mut total = 0.0;
        for (number, (cut, ln_cut)) in self.cuts.iter().zip(ln_cuts).enumerate() {
            total += (ln_cut - ln_likeliest).exp();
            self.shares.push(total);
            self.starting_with[cut[0]].push(number);
        }
        self.shares.iter_mut().for_each(|share| *share /= total);
        self.ln_total = ln_likeliest + total.ln();
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.cuts.is_empty()
    }

    /// The components of the first cuts, until there are a fair number.
    pub(crate) fn likeliest_components(&self) -> Vec<usize> {
        let mut components = IndexSet::<usize>::new();
        for cut in &self.cuts {
            if components.len() >= FEW_COMPONENTS {
                break;
            }
            components.extend(cut);
        }
        components.into_iter().collect()
    }

    /// One sample of the probability, relative to the total. `is_up` holds a natural draw of every component.
    pub(crate) fn sample(&self, is_up: &mut [bool], random: &mut Random) -> f64 {
        let draw: f64 = random.random();
        let chosen = self.shares.partition_point(|&share| share <= draw).min(self.cuts.len() - 1);
        for &component in &self.cuts[chosen] {
            is_up[component] = false;
        }
        1.0 / self.count_down(is_up) as f64
    }

    /// How many of the cuts are down in this state.
    pub(super) fn count_down(&self, is_up: &[bool]) -> usize {
        let candidates = (0..is_up.len())
            .filter(|&component| !is_up[component])
            .flat_map(|component| &self.starting_with[component]);
        candidates.filter(|&&cut| self.cuts[cut].iter().all(|&component| !is_up[component])).count()
    }
}
