//! Stratification by subsystems, which keeps splitting from losing a way to fail.
//!
//! At time t a population holds each way to fail in proportion to its probability at that time. A wide mesh
//! has so many cuts that it can outweigh a simple part thousands of times over at t = 1/2, and yet be the
//! safer at t = 1. The simple part then dies out in every run, and the runs agree on too low a value.
//!
//! A *subsystem* is the network with some components made perfect. With a path through the mesh perfect, the
//! simple part has a population to itself. So pilot runs bypass the cuts that a population holds, again and
//! again, and a subsystem that shows a neglected way to fail becomes a stratum. Each failing state counts
//! in just one stratum, so the sum is unbiased whichever are chosen.
//!
//! The search takes at most `MOST_PILOTS` pilot runs for each stratum, and none where failure is not very rare.

use std::cmp::Reverse;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::listed::ListedCuts;
use super::pilot::{DownComponents, Pilot};
use super::splitting::Splitting;
use crate::engine::{Budget, Stop};
use crate::random::Random;
use crate::solve::System;
use crate::solve::graph::search::marked;
use crate::solve::measure::kinds::Measure;
use crate::solve::measure::structure_function::StructureFunction;

/// A population is trusted with a way to fail whose share of it is never this many times less than its
/// share of the answer. The second is for the worst case that is possible, and the first for one that is seen.
const SEEN_NEGLECT: f64 = 8.0;
const POSSIBLE_NEGLECT: f64 = 50.0;
/// A bypass takes this share of the cuts that it meets. The rarest may be the last of those that are dying out.
const BYPASSED_SHARE: f64 = 0.9;
/// For each stratum: the places at which a bypass is begun, and the pilot runs of one bypass and of all.
const MOST_BYPASSES: usize = 8;
const MOST_PILOTS_PER_BYPASS: usize = 12;
const MOST_PILOTS: usize = 24;
const MOST_STRATA: usize = 16;

/// The failing states that splitting has to sample, and what each counts for.
#[derive(Clone, Copy)]
pub(crate) struct Unlisted<'a> {
    pub(crate) system: &'a System,
    pub(crate) measure: Measure<'a>,
    pub(crate) listed: &'a ListedCuts,
    /// At most 1.
    pub(crate) weight: &'a (dyn Fn(&[bool]) -> f64 + Sync),
    pub(crate) budget: &'a Budget,
}

pub(crate) struct Subsystem<'a> {
    perfect: Vec<usize>,
    pub(crate) splitting: Splitting<'a>,
    pilot: Pilot,
}

impl<'a> Subsystem<'a> {
    /// It must be able to fail.
    pub(crate) fn new(
        unlisted: Unlisted<'a>,
        perfect: Vec<usize>,
        random: &mut Random,
    ) -> Result<Self, Stop> {
        let Unlisted { system, measure, budget, .. } = unlisted;
        let (splitting, pilot) = Splitting::new(system, measure, &perfect, random, budget)?;
        Ok(Self { perfect, splitting, pilot })
    }

    /// A state of the whole network. The components that are perfect here fail as they really do.
    fn completed(&self, down: &DownComponents, system: &System, random: &mut Random) -> Vec<bool> {
        let mut is_up = vec![true; system.components.len()];
        down.iter().for_each(|&component| is_up[component as usize] = false);
        for &component in &self.perfect {
            is_up[component] = random.random::<f64>() >= system.components[component].chance.q;
        }
        is_up
    }

    fn fails(&self, is_up: &[bool], structure: &mut StructureFunction) -> Result<bool, Stop> {
        let mut is_up = is_up.to_vec();
        self.perfect.iter().for_each(|&component| is_up[component] = true);
        Ok(!structure.works(&is_up)?)
    }
}

pub(crate) struct Subsystems<'a> {
    unlisted: Unlisted<'a>,
    structure: StructureFunction<'a>,
    /// The least likely to fail come first, since a state is the largest share of their populations. It counts
    /// in the first in which it fails.
    pub(crate) strata: Vec<Subsystem<'a>>,
    /// The logarithm of a rough value of the answer.
    ln_answer: f64,
    /// False where a neglected way to fail was found, and there was no room for it.
    pub(crate) is_thorough: bool,
}

impl<'a> Subsystems<'a> {
    /// `ln_listed` is the logarithm of roughly what the listed cuts add to the answer. A share of the answer
    /// that is below `negligible` is not worth a stratum.
    pub(crate) fn new(
        unlisted: Unlisted<'a>,
        whole: Subsystem<'a>,
        ln_listed: f64,
        negligible: f64,
        random: &mut Random,
    ) -> Result<Self, Stop> {
        let structure = StructureFunction::new(unlisted.system, unlisted.measure, unlisted.budget);
        let mut found =
            Self { unlisted, structure, strata: Vec::new(), ln_answer: ln_listed, is_thorough: true };
        found.take_note_of(&whole, random);
        let (mut next, mut candidates) = (whole, Vec::new());
        loop {
            candidates.extend(found.bypassed(&next, random)?);
            let place = found.place_of(&next);
            found.strata.insert(place, next);

            let mut neglected = Vec::new();
            for candidate in &candidates {
                neglected.push(found.neglected_share(candidate, random)?);
            }
            let most = (0..candidates.len()).max_by(|&a, &b| neglected[a].total_cmp(&neglected[b]));
            let Some(most) = most.filter(|&most| neglected[most] > negligible) else { return Ok(found) };
            if found.strata.len() == MOST_STRATA {
                return Ok(Self { is_thorough: false, ..found });
            }
            next = candidates.swap_remove(most);
        }
    }

    /// The logarithm of the greatest probability of failing that a pilot found.
    pub(crate) fn ln_rough(&self) -> f64 {
        self.strata.iter().map(|stratum| stratum.pilot.ln_failing_at(1.0)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The logarithm of one estimate of what a stratum adds to the answer.
    pub(crate) fn run(&self, stratum: usize, random: &mut Random) -> Result<f64, Stop> {
        let Unlisted { system, listed, weight, .. } = self.unlisted;
        let (own, mut structure) = (&self.strata[stratum], self.structure.clone());
        let (ln_failing, population) = own.splitting.run(random)?;
        let mut sum = 0.0;
        for down in &population {
            let is_up = own.completed(down, system, random);
            if listed.count_down(&is_up) == 0
                && first_failing(&self.strata[..stratum], &is_up, &mut structure)?.is_none()
            {
                sum += weight(&is_up);
            }
        }
        Ok(ln_failing + (sum / population.len() as f64).ln())
    }

    fn place_of(&self, subsystem: &Subsystem) -> usize {
        let ln_failing = subsystem.pilot.mean_ln_failing();
        self.strata.partition_point(|stratum| stratum.pilot.mean_ln_failing() <= ln_failing)
    }

    /// A subsystem loses no more than the network does, so its pilot may show that the answer is larger.
    fn take_note_of(&mut self, subsystem: &Subsystem, random: &mut Random) {
        let (Unlisted { system, weight, .. }, pilot) = (self.unlisted, &subsystem.pilot);
        let sum: f64 = pilot.last.iter().map(|down| weight(&subsystem.completed(down, system, random))).sum();
        self.ln_answer = self.ln_answer.max(pilot.ln_failing_at(1.0) + (sum / pilot.last.len() as f64).ln());
    }

    /// The share of the answer that the candidate would take over from strata that neglect it.
    fn neglected_share(&mut self, candidate: &Subsystem, random: &mut Random) -> Result<f64, Stop> {
        let (Unlisted { system, listed, weight, .. }, pilot) = (self.unlisted, &candidate.pilot);
        let (place, mut sum) = (self.place_of(candidate), 0.0);
        for down in &pilot.last {
            let is_up = candidate.completed(down, system, random);
            let holder = first_failing(&self.strata, &is_up, &mut self.structure)?;
            let Some(holder) = holder.filter(|&at| at >= place && listed.count_down(&is_up) == 0) else {
                continue;
            };
            let ln_share = pilot.ln_failing_at(1.0) + weight(&is_up).ln() - self.ln_answer;
            let ln_outweighed = self.strata[holder].pilot.greatest_excess(|time| pilot.ln_failing_at(time));
            if ln_share + ln_outweighed > SEEN_NEGLECT.ln() {
                sum += ln_share.exp();
            }
        }
        Ok(sum / pilot.last.len() as f64)
    }

    /// A way to fail that has probability Q in the end has at least Q^t at time t, which limits how far a
    /// population can outweigh it.
    fn may_neglect(&self, subsystem: &Subsystem) -> bool {
        subsystem.pilot.greatest_excess(|time| time * self.ln_answer) > POSSIBLE_NEGLECT.ln()
    }

    /// Subsystems in which the cuts that fill this one's population cannot fail.
    ///
    /// A bypass must spare the other cuts, which may share components with those. So it is laid along a path that
    /// crosses some other cut just once, and each component of that cut is tried, to reach every parallel branch.
    fn bypassed(&mut self, parent: &Subsystem, random: &mut Random) -> Result<Vec<Subsystem<'a>>, Stop> {
        let mut found: Vec<Subsystem> = Vec::new();
        if !self.may_neglect(parent) {
            return Ok(found);
        }
        let component_count = self.unlisted.system.components.len();
        let counts = parent.pilot.cut_counts(self.ln_answer, component_count);
        let mut other_cut = parent.splitting.cut_avoiding(|component| counts[component] > 0)?;
        other_cut.shuffle(random);
        other_cut.sort_by_key(|&component| counts[component] > 0);

        let mut is_taken = vec![false; component_count];
        for &crossing in other_cut.iter().take(MOST_BYPASSES) {
            let mut is_open = vec![true; component_count];
            other_cut.iter().for_each(|&component| is_open[component] = component == crossing);
            let mut added = self.bypass(&counts, &mut is_open, &is_taken)?;
            if added.iter().all(|&component| is_taken[component]) {
                continue;
            }
            added.iter().for_each(|&component| is_taken[component] = true);
            // A pilot sees only some of the cuts, so the path is made perfect piece by piece.
            let mut perfect = parent.perfect.clone();
            for _ in 0..MOST_PILOTS_PER_BYPASS.min(MOST_PILOTS - found.len()) {
                perfect.append(&mut added);
                if self.structure.works(&marked(component_count, perfect.iter().copied()))? {
                    break;
                }
                let subsystem = Subsystem::new(self.unlisted, perfect.clone(), random)?;
                self.take_note_of(&subsystem, random);
                if self.may_neglect(&subsystem) {
                    let counts = subsystem.pilot.cut_counts(self.ln_answer, component_count);
                    added = self.bypass(&counts, &mut is_open, &is_taken)?;
                }
                found.push(subsystem);
                if added.is_empty() {
                    break;
                }
            }
        }
        Ok(found)
    }

    /// Closes all the components of some cuts but those that a path needs, and returns most of the ones needed.
    /// `counts` says how many of the cuts hold each component. The network works with the open components up.
    fn bypass(
        &mut self,
        counts: &[usize],
        is_open: &mut [bool],
        is_preferred: &[bool],
    ) -> Result<Vec<usize>, Stop> {
        let mut needed: Vec<_> =
            (0..counts.len()).filter(|&component| counts[component] > 0 && is_open[component]).collect();
        needed.sort_by_key(|&component| (is_preferred[component], counts[component]));
        for &component in &needed {
            is_open[component] = false;
            is_open[component] = !self.structure.works(is_open)?;
        }
        needed.retain(|&component| is_open[component]);
        needed.sort_by_key(|&component| Reverse(counts[component]));
        let mut left = BYPASSED_SHARE * needed.iter().map(|&component| counts[component] as f64).sum::<f64>();
        needed.retain(|&component| {
            let is_wanted = left > 0.0;
            left -= counts[component] as f64;
            is_wanted
        });
        Ok(needed)
    }
}

fn first_failing(
    subsystems: &[Subsystem],
    is_up: &[bool],
    structure: &mut StructureFunction,
) -> Result<Option<usize>, Stop> {
    for (at, subsystem) in subsystems.iter().enumerate() {
        if subsystem.fails(is_up, structure)? {
            return Ok(Some(at));
        }
    }
    Ok(None)
}
